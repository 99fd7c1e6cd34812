//! Reads STL, binary or text. Each triangle has its own corners there, so those that are equal are made one.

use super::mesh::PolygonMesh;
use crate::formats::text::fault::Fault;
use crate::formats::text::numbers::{Word, number};
use crate::scene::Units;
use foldhash::HashMap;
use glam::DVec3;

/// In bytes: the heading, which the count of triangles follows, and each triangle.
const HEADING: usize = 80;
const RECORD: usize = 50;

/// A mesh, and the number of each of its positions.
#[derive(Default)]
struct Welder {
    mesh: PolygonMesh,
    known: HashMap<[u64; 3], u32>,
}

impl Welder {
    fn number(&mut self, position: DVec3) -> u32 {
        // Adding zero turns −0 into 0.
        *self
            .known
            .entry((position + 0.0).to_array().map(f64::to_bits))
            .or_insert_with(|| {
                self.mesh.positions.push(position);
                self.mesh.positions.len() as u32 - 1
            })
    }
}

/// The count of triangles that a binary file states, and the bytes after that.
fn records(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let (count, rest) = bytes.get(HEADING..)?.split_first_chunk()?;
    Some((u32::from_le_bytes(*count) as usize, rest))
}

/// Whether a file is just as long as a binary STL says that it is. Its heading may well start with `solid`.
pub fn is_binary(bytes: &[u8]) -> bool {
    records(bytes).is_some_and(|(count, rest)| count.checked_mul(RECORD) == Some(rest.len()))
}

/// Whether a text starts as STL does.
pub fn is_text(text: &str) -> bool {
    text.split_whitespace()
        .next()
        .is_some_and(|word| word.eq_ignore_ascii_case("solid"))
}

/// Anything after the last triangle is left.
pub fn read_binary(bytes: &[u8]) -> Result<PolygonMesh, String> {
    let (count, rest) = records(bytes).ok_or("it ends within the heading of an STL mesh")?;
    let (all, _) = rest.as_chunks::<RECORD>();
    let all = all.get(..count).ok_or(format!(
        "it is cut short, after {} of its {count} triangles",
        all.len()
    ))?;
    let mut welder = Welder::default();
    for record in all {
        let (numbers, _) = record.as_chunks();
        // The normal comes first.
        let corner = |k: usize| {
            DVec3::from([0, 1, 2].map(|axis| f32::from_le_bytes(numbers[3 * k + axis]).into()))
        };
        let corners = [1, 2, 3].map(|k| welder.number(corner(k)));
        welder.mesh.add_face(&corners);
    }
    let heading = String::from_utf8_lossy(&bytes[..HEADING]);
    let is_named = |units: &Units| {
        heading
            .trim_end()
            .ends_with(&format!(", in {}", units.plural()))
    };
    Ok(PolygonMesh {
        units: Units::ALL.into_iter().find(is_named),
        ..welder.mesh
    })
}

/// A file may hold several solids.
pub fn read_text(text: &str) -> Result<PolygonMesh, Fault> {
    let (mut welder, mut corners) = (Welder::default(), Vec::new());
    let mut last = Word { at: 0, text: "" };
    for line in (Word { at: 0, text }).split(|c| c == '\n' || c == '\r') {
        let mut words = line.split(char::is_whitespace);
        while let Some(word) = words.next() {
            last = word;
            let is = |keyword: &str| word.text.eq_ignore_ascii_case(keyword);
            if is("solid") || is("endsolid") {
                // The rest of the line is a name.
                break;
            } else if is("vertex") {
                let few = || word.fault("this vertex has too few numbers", "write `vertex x y z`");
                let [x, y, z] = [(); 3].map(|()| number(words.next().ok_or_else(few)?));
                corners.push(welder.number(DVec3::new(x?, y?, z?)));
            } else if is("endloop") && corners.len() < 3 {
                return Err(word.fault(
                    "this loop has fewer than three vertices",
                    "add those that are missing",
                ));
            } else if is("endloop") {
                welder.mesh.add_face(&std::mem::take(&mut corners));
            }
        }
    }
    match last.text.eq_ignore_ascii_case("endsolid") {
        true => Ok(welder.mesh),
        false => Err(last.fault(
            "the mesh ends here, with no `endsolid`",
            "the file may be cut short; export it again",
        )),
    }
}
