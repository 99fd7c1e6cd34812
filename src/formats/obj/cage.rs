//! Reads the polygons of an OBJ file as a cage. Each face keeps its line, so that a flaw has a
//! place.

use crate::cage::{Cage, Edge, Polygon, UNNAMED};
use crate::error::Error;
use crate::formats::gather::import::tidied;
use crate::formats::sniff;
use crate::formats::text::decode::decode;
use crate::formats::text::fault::Fault;
use crate::formats::text::input::read_bytes;
use crate::formats::text::numbers::Word;
use crate::formats::text::statement::{for_each_statement, incomplete, numbers, place_of};
use crate::scene::{Rejection, Terms};
use crate::text::counted;
use glam::DVec3;
use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// OpenSubdiv takes a crease of this sharpness to be wholly sharp.
const WHOLLY_SHARP: f64 = 10.0;

/// A cage that is welded and has no flaw, and what was left out of it.
pub struct CageFile {
    pub cage: Cage,
    pub warnings: Vec<String>,
    /// Whether no surface was left out.
    pub is_complete: bool,
}

#[derive(Default)]
struct Reader {
    cage: Cage,
    /// Where each face is written.
    spans: Vec<Range<usize>>,
    /// The latest `o`, and the latest `g`.
    object: Option<Arc<str>>,
    group: Option<Arc<str>>,
    surfaces: usize,
    /// The two vertices of each edge that is tagged as a crease, and where that is written.
    creases: Vec<([usize; 2], Range<usize>)>,
    /// How many of those are only partly sharp, and how many tags are of other kinds.
    soft: usize,
    other_tags: usize,
}

fn name(words: &[Word]) -> Option<Arc<str>> {
    let texts: Vec<_> = words.iter().map(|word| word.text).collect();
    tidied(Some(&texts.join(" "))).map(Arc::from)
}

impl Reader {
    fn face(&mut self, keyword: Word, rest: &[Word]) -> Result<(), Fault> {
        let [_, _, .., last] = rest else {
            return Err(incomplete(keyword, "f 1 2 3"));
        };
        let count = self.cage.vertices.len();
        let corners = rest.iter().map(|&word| place_of(word, count));
        let name = self.object.as_ref().or(self.group.as_ref());
        let mut polygon = Polygon {
            corners: corners.collect::<Result<_, _>>()?,
            object: name.map_or_else(|| UNNAMED.into(), Arc::clone),
        };
        polygon.drop_repeats();
        self.cage.faces_mut().push(polygon);
        self.spans.push(keyword.at..last.span().end);
        Ok(())
    }

    /// OpenSubdiv's `t crease 2/1/0 a b sharpness`: a chain of vertices that count from 0, with one sharpness or one for each edge.
    fn crease(&mut self, keyword: Word, rest: &[Word]) -> Result<(), Fault> {
        let malformed = || incomplete(keyword, "t crease 2/1/0 0 1 10");
        let (counts, values) = rest.split_first().ok_or_else(malformed)?;
        let count = counts
            .text
            .split('/')
            .next()
            .and_then(|count| count.parse().ok());
        let (vertices, sharpness) = count
            .and_then(|count| values.split_at_checked(count))
            .ok_or_else(malformed)?;
        let sharpness = numbers(sharpness)?;
        let &last = sharpness
            .last()
            .filter(|_| vertices.len() > 1)
            .ok_or_else(malformed)?;
        for (k, &[a, b]) in vertices.array_windows().enumerate() {
            let ends = [a, b].map(|word| word.text.parse().map_err(|_| malformed()));
            let [first, second] = ends;
            let sharpness = sharpness.get(k).copied().unwrap_or(last);
            if sharpness > 0.0 {
                self.soft += usize::from(sharpness < WHOLLY_SHARP);
                self.creases.push(([first?, second?], a.at..b.span().end));
            }
        }
        Ok(())
    }

    /// Makes creases of the tagged edges.
    fn mark_creases(&mut self) -> Result<(), Fault> {
        let edges = if self.creases.is_empty() {
            BTreeSet::new()
        } else {
            self.cage.edges()
        };
        for &([a, b], ref span) in &self.creases {
            if !edges.contains(&Edge::new(a, b)) {
                let help = "name the two ends of an edge; in a crease tag, vertices count from 0";
                return Err(Fault::new(
                    span.clone(),
                    format!("no edge runs from vertex {a} to vertex {b}"),
                    help,
                ));
            }
            self.cage.creases.insert(Edge::new(a, b));
        }
        Ok(())
    }

    fn statement(&mut self, keyword: Word, rest: &[Word]) -> Result<(), Fault> {
        match keyword.text.to_ascii_lowercase().as_str() {
            "v" => match numbers(rest)?[..] {
                [x, y, z, ..] => self.cage.vertices.push(DVec3::new(x, y, z)),
                _ => return Err(incomplete(keyword, "v x y z")),
            },
            "f" => self.face(keyword, rest)?,
            "o" => self.object = name(rest),
            "g" => self.group = name(rest),
            "t" => match rest {
                [kind, rest @ ..] if kind.text.eq_ignore_ascii_case("crease") => {
                    self.crease(keyword, rest)?
                }
                [kind, ..] if ["corner", "hole"].contains(&kind.text) => self.other_tags += 1,
                _ => {}
            },
            "surf" => self.surfaces += 1,
            _ => {}
        }
        Ok(())
    }

    /// Takes out the faces that have fewer than three vertices, and counts them.
    fn drop_hairs(&mut self) -> usize {
        let count = self.spans.len();
        let faces = std::mem::take(self.cage.faces_mut()).into_iter();
        let written = faces.zip(std::mem::take(&mut self.spans));
        (*self.cage.faces_mut(), self.spans) =
            written.filter(|(face, _)| face.corners.len() > 2).unzip();
        count - self.spans.len()
    }
}

fn no_cage(path: &Path, what: &str) -> Error {
    let help = "give a polygon cage, saved as Wavefront OBJ; `seamline stitch` smooths the seams of patches";
    Error::new(format!("{} {what}", path.display()), help).in_file(path)
}

/// The cage in the bytes of a file. The path is for messages.
pub fn parse_cage(bytes: &[u8], path: &Path) -> Result<CageFile, Error> {
    if let Some(kind) = sniff::foreign_bytes(bytes) {
        return Err(no_cage(path, &format!("is {kind}")));
    }
    let decoded = decode(bytes).ok_or_else(|| no_cage(path, "is a binary file"))?;
    let text = decoded.text.as_ref();
    let mut reader = Reader::default();
    for_each_statement(text, |keyword, rest| reader.statement(keyword, rest))
        .and_then(|()| reader.mark_creases())
        .map_err(|fault| fault.locate(path, text))?;
    let mut hairs = reader.drop_hairs();
    reader.cage.weld();
    hairs += reader.drop_hairs();
    if reader.cage.faces.is_empty() {
        return Err(no_cage(path, "has no polygon faces"));
    }
    if let Some(flaw) = reader.cage.flaw() {
        return Err(match flaw.face {
            Some(face) => {
                Fault::new(reader.spans[face].clone(), flaw.message, flaw.help).locate(path, text)
            }
            None => {
                Error::new(format!("{}: {}", path.display(), flaw.message), flaw.help).in_file(path)
            }
        });
    }

    let omissions = [
        (hairs, "face", " with fewer than three vertices"),
        (reader.surfaces, "free-form surface", ""),
        (reader.other_tags, "tag", " of a corner or a hole"),
    ];
    let omissions = omissions.into_iter().filter(|&(count, ..)| count > 0);
    let warning =
        |(count, noun, which)| format!("{}{which}: left out of the cage", counted(count, noun));
    let soft = (reader.soft > 0).then(|| {
        format!(
            "{} with a sharpness under 10: made wholly sharp",
            counted(reader.soft, "crease")
        )
    });
    Ok(CageFile {
        cage: reader.cage.part(0..reader.cage.faces.len()),
        warnings: omissions.map(warning).chain(soft).collect(),
        is_complete: reader.surfaces == 0,
    })
}

/// The cage in a file.
pub fn read_cage(path: &Path) -> Result<CageFile, Error> {
    parse_cage(&read_bytes(path)?, path)
}

/// Reads the file that some terms name, if they do, from beside a scene. Returns its warnings.
pub fn load_linked(terms: &mut Terms, scene: &Path) -> Result<Vec<String>, Rejection> {
    let Terms::Cage {
        cage,
        link: Some(link),
        ..
    } = terms
    else {
        return Ok(Vec::new());
    };
    link.path = link.beside(scene);
    let file = read_cage(&link.path).map_err(|error| {
        let line = error
            .place()
            .line
            .map(|line| format!("{}, line {line}: ", link.name));
        Rejection::new(
            line.unwrap_or_default() + error.message(),
            error.help().unwrap_or_default(),
        )
        .at_key("file")
    })?;
    *cage = file.cage.into();
    Ok(file
        .warnings
        .iter()
        .map(|warning| format!("{}: {warning}", link.name))
        .collect())
}
