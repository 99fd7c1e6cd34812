//! Tells a file's format by its content, with the extension as a hint.

use super::document::Document;
use super::iges;
use super::lists::bez;
use super::lists::bpt;
use super::lists::bv;
use super::lists::newell;
use super::step;
use super::text::fault::Fault;
use super::text::numbers::{Lines, Word};
use super::toml;

/// Reads one format.
pub type Reader = fn(&str) -> Result<Document, Fault>;

/// What a text is taken to be.
pub enum Kind {
    Scene,
    Iges,
    Step,
    Obj,
    /// The readers to try, in order. The first one's fault is reported.
    Numbers(Vec<Reader>),
    Foreign(&'static str),
}

/// The name of a format that is not read, if its first bytes give it away.
pub fn foreign_bytes(bytes: &[u8]) -> Option<&'static str> {
    let marks: [(&[u8], &str); 5] = [
        (b"3D Geometry File Format", "a Rhino 3DM file"),
        (b"glTF", "a glTF mesh"),
        (b"\x89PNG", "a PNG picture"),
        (b"%PDF", "a PDF document"),
        (b"Kaydara FBX", "an FBX file"),
    ];
    marks
        .into_iter()
        .find(|(mark, _)| bytes.starts_with(mark))
        .map(|(_, name)| name)
}

/// The name of a format that is not read, by its extension.
pub fn foreign_extension(extension: &str) -> Option<&'static str> {
    Some(match extension {
        "glb" | "gltf" => "a glTF mesh",
        "3dm" => "a Rhino 3DM file",
        "dxf" | "dwg" => "an AutoCAD drawing",
        "off" => "an OFF mesh",
        "wire" => "an Alias wire file",
        "sat" | "sab" => "an ACIS file",
        "x_t" | "x_b" => "a Parasolid file",
        _ => return None,
    })
}

/// A format shows itself within this many lines that are not blank.
const HEAD_LINES: usize = 200;

/// The format that keywords or punctuation give away.
fn by_words(head: &[Word], extension: &str) -> Option<Kind> {
    let first = head.first()?.text.trim();
    let opening = first.split_whitespace().next()?;
    let mut openings = head
        .iter()
        .filter_map(|line| line.text.split_whitespace().next());
    let is_geomview = opening
        .trim_start_matches(['C', 'S', 'T'])
        .starts_with("BEZ")
        || opening.ends_with("BBP");
    let is_table = first.starts_with('[') && !first.starts_with("[{");
    let is_key = first
        .split_once('=')
        .is_some_and(|(key, _)| key.split_whitespace().count() == 1);
    Some(if is_geomview {
        Kind::Foreign("a Geomview patch file, not a Berkeley .bez")
    } else if is_table || is_key {
        Kind::Scene
    } else if first.starts_with(['{', '<']) {
        Kind::Foreign(foreign_extension(extension).unwrap_or("JSON or XML"))
    } else if openings
        .clone()
        .any(|word| ["v", "cstype", "mtllib"].contains(&word))
    {
        Kind::Obj
    } else if openings.any(|word| word.eq_ignore_ascii_case("group")) {
        Kind::Numbers(vec![bv::read])
    } else {
        return None;
    })
}

/// What the line after a patch count holds.
#[derive(Clone, Copy)]
enum SecondLine {
    Degrees,
    Indices,
    Points,
}

impl SecondLine {
    fn of(head: &[Word]) -> Option<Self> {
        match head.get(1)?.values().count() {
            2 => Some(Self::Degrees),
            16 => Some(Self::Indices),
            // A point, a row or a patch.
            3 | 12 | 48 if head[0].values().count() == 1 => Some(Self::Points),
            _ => None,
        }
    }

    fn reader(self) -> Reader {
        match self {
            Self::Degrees => bpt::read,
            Self::Indices => newell::read,
            Self::Points => bez::read,
        }
    }
}

/// The format of a text. Bare numbers are told apart by their layout and the extension together.
pub fn kind(text: &str, extension: &str) -> Kind {
    if step::is_step(text) {
        return Kind::Step;
    }
    if iges::is_iges(text) {
        return Kind::Iges;
    }
    let lines = Lines::new(text).filter(|line| !line.text.trim().is_empty());
    let head: Vec<Word> = lines.take(HEAD_LINES).collect();
    if let Some(kind) = by_words(&head, extension) {
        return kind;
    }
    let first = head.first().map_or("", |line| line.text.trim());
    let is_numbers = first.starts_with(|c: char| c.is_ascii_digit());
    let second = SecondLine::of(&head).filter(|_| is_numbers);
    let readers: Vec<Reader> = match (extension, second) {
        ("bez", None) => vec![bez::read],
        ("bez", Some(second)) => vec![second.reader()],
        ("bpt", Some(SecondLine::Points)) => vec![bpt::read, bez::read_counted],
        ("bpt", Some(SecondLine::Indices)) => vec![bpt::read, newell::read],
        ("bpt", _) => vec![bpt::read],
        ("bv", None | Some(SecondLine::Points)) => vec![bv::read],
        ("bv", Some(second)) => vec![bv::read, second.reader()],
        (_, Some(second)) => vec![second.reader(), bpt::read, bv::read],
        ("toml", _) => return Kind::Scene,
        ("obj", _) => return Kind::Obj,
        ("igs" | "iges", _) => return Kind::Iges,
        ("step" | "stp", _) => return Kind::Step,
        _ if toml::is_fenced(text) => return Kind::Scene,
        _ => match foreign_extension(extension) {
            None if is_numbers => vec![bpt::read, bv::read, bez::read_counted, newell::read],
            name => return Kind::Foreign(name.unwrap_or("text of an unknown format")),
        },
    };
    Kind::Numbers(readers)
}
