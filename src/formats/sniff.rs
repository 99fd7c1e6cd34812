//! Tells a file's format by its content, with the extension as a hint.

use super::document::Document;
use super::fault::Fault;
use super::numbers::{Lines, words};
use super::{bez, bpt, bv, iges, newell};

pub type Reader = fn(&str) -> Result<Document, Fault>;

pub enum Kind {
    Scene,
    Iges,
    Obj,
    /// The readers to try, in order. The first one's fault is reported.
    Numbers(Vec<Reader>),
    Foreign(&'static str),
}

pub fn foreign_bytes(bytes: &[u8]) -> Option<&'static str> {
    let marks: [(&[u8], &str); 9] = [
        (b"3D Geometry File Format", "a Rhino 3DM file"),
        (b"glTF", "a glTF mesh"),
        (b"ply\n", "a PLY mesh"),
        (b"ply\r", "a PLY mesh"),
        (b"PK\x03\x04", "a zip archive"),
        (b"\x1f\x8b", "a gzip archive"),
        (b"\x89PNG", "a PNG picture"),
        (b"%PDF", "a PDF document"),
        (b"Kaydara FBX", "an FBX file"),
    ];
    let stl_count = bytes
        .get(80..84)
        .and_then(|count| count.try_into().ok())
        .map(u32::from_le_bytes);
    let is_stl = stl_count.is_some_and(|count| 84 + 50 * u64::from(count) == bytes.len() as u64);
    marks
        .into_iter()
        .find(|(mark, _)| bytes.starts_with(mark))
        .map(|(_, name)| name)
        .or(is_stl.then_some("an STL mesh"))
}

pub fn foreign_extension(extension: &str) -> Option<&'static str> {
    Some(match extension {
        "step" | "stp" => "a STEP file",
        "stl" => "an STL mesh",
        "ply" => "a PLY mesh",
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

pub fn kind(text: &str, extension: &str) -> Kind {
    if iges::is_iges(text) {
        return Kind::Iges;
    }
    let head: Vec<&str> = Lines::new(text)
        .map(|(_, line)| line.trim())
        .filter(|line| !line.is_empty())
        .take(200)
        .collect();
    let first = head.first().copied().unwrap_or("");
    let opening = first.split_whitespace().next().unwrap_or("");
    let starts = |test: &dyn Fn(&str) -> bool| {
        head.iter()
            .any(|line| line.split_whitespace().next().is_some_and(test))
    };
    let is_key = |line: &str| {
        line.split_once('=')
            .is_some_and(|(key, _)| key.split_whitespace().count() == 1)
    };
    if first.starts_with("ISO-10303") {
        return Kind::Foreign("a STEP file");
    } else if opening
        .trim_start_matches(['C', 'S', 'T'])
        .starts_with("BEZ")
        || opening.ends_with("BBP")
    {
        return Kind::Foreign("a Geomview patch file, not a Berkeley .bez");
    } else if opening == "solid" {
        return Kind::Foreign("an STL mesh");
    } else if first.starts_with('[') && !first.starts_with("[{") || is_key(first) {
        return Kind::Scene;
    } else if first.starts_with(['{', '<']) {
        return Kind::Foreign(foreign_extension(extension).unwrap_or("JSON or XML"));
    } else if starts(&|word| ["v", "cstype", "mtllib"].contains(&word)) {
        return Kind::Obj;
    } else if starts(&|word| word.eq_ignore_ascii_case("group")) {
        return Kind::Numbers(vec![bv::read]);
    }
    // The line after the count holds two degrees, sixteen indices, or points.
    let by_shape: Option<(&str, Reader)> = match head.get(1).map(|line| words(line, 0).count()) {
        _ if !opening.starts_with(|c: char| c.is_ascii_digit()) => None,
        Some(2) => Some(("bpt", bpt::read)),
        Some(16) => Some(("newell", newell::read)),
        Some(3 | 12 | 48) if words(first, 0).count() == 1 => Some(("bez", bez::read)),
        _ => None,
    };
    let others = by_shape.map(|(_, reader)| reader);
    match (extension, by_shape) {
        ("bez", Some(("bpt" | "newell", reader))) => Kind::Numbers(vec![reader]),
        ("bez", _) => Kind::Numbers(vec![bez::read]),
        ("bpt", Some(("bez", _))) => Kind::Numbers(vec![bpt::read, bez::read_counted]),
        ("bpt", _) => Kind::Numbers([bpt::read as Reader].into_iter().chain(others).collect()),
        ("bv", _) => Kind::Numbers(
            [bv::read as Reader]
                .into_iter()
                .chain(others.filter(|_| by_shape.is_some_and(|s| s.0 != "bez")))
                .collect(),
        ),
        (_, Some((_, reader))) => Kind::Numbers(vec![reader, bpt::read, bv::read]),
        ("toml", _) => Kind::Scene,
        ("obj", _) => Kind::Obj,
        ("igs" | "iges", _) => Kind::Iges,
        _ if opening.starts_with(|c: char| c.is_ascii_digit())
            && foreign_extension(extension).is_none() =>
        {
            Kind::Numbers(vec![bpt::read, bv::read, bez::read_counted, newell::read])
        }
        _ => Kind::Foreign(foreign_extension(extension).unwrap_or("text of an unknown format")),
    }
}
