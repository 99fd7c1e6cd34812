//! Reads PLY, as text or in either byte order: the positions of its vertices, and its faces.

use super::mesh::PolygonMesh;
use crate::formats::text::numbers::whole;
use crate::text::excerpt;
use glam::DVec3;

const END: &[u8] = b"end_header";

/// How a number is stored, with its count of bytes.
#[derive(Clone, Copy)]
enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Scalar {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self::Signed(1),
            "short" | "int16" => Self::Signed(2),
            "int" | "int32" => Self::Signed(4),
            "uchar" | "uint8" => Self::Unsigned(1),
            "ushort" | "uint16" => Self::Unsigned(2),
            "uint" | "uint32" => Self::Unsigned(4),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => return None,
        })
    }
}

struct Property<'a> {
    name: &'a str,
    /// That of the count before it, if it is a list.
    count: Option<Scalar>,
    value: Scalar,
}

struct Element<'a> {
    name: &'a str,
    count: usize,
    properties: Vec<Property<'a>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

/// The numbers after the header that are still to be read.
struct Body<'a> {
    encoding: Encoding,
    rest: &'a [u8],
}

impl Body<'_> {
    fn next(&mut self, scalar: Scalar) -> Option<f64> {
        if self.encoding == Encoding::Text {
            self.rest = self.rest.trim_ascii_start();
            let length = self
                .rest
                .iter()
                .position(u8::is_ascii_whitespace)
                .unwrap_or(self.rest.len());
            return str::from_utf8(self.rest.split_off(..length)?)
                .ok()?
                .parse()
                .ok();
        }
        let (Scalar::Signed(size) | Scalar::Unsigned(size) | Scalar::Float(size)) = scalar;
        let bytes = self.rest.split_off(..size)?.iter();
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match self.encoding {
            Encoding::BigEndian => bytes.fold(0, append),
            _ => bytes.rfold(0, append),
        };
        let spare = 64 - 8 * size;
        Some(match scalar {
            Scalar::Unsigned(_) => bits as f64,
            Scalar::Signed(_) => ((bits << spare) as i64 >> spare) as f64,
            Scalar::Float(4) => f32::from_bits(bits as u32).into(),
            Scalar::Float(_) => f64::from_bits(bits),
        })
    }

    /// The position and the corners of the next of some element, as far as it has them.
    fn record(&mut self, element: &Element, corners: &mut Vec<f64>) -> Option<DVec3> {
        let mut position = DVec3::NAN;
        for property in &element.properties {
            let count = property
                .count
                .map_or(Some(1), |count| whole(self.next(count)?))?;
            for _ in 0..count {
                let value = self.next(property.value)?;
                match property.name {
                    "x" => position.x = value,
                    "y" => position.y = value,
                    "z" => position.z = value,
                    "vertex_indices" | "vertex_index" => corners.push(value),
                    _ => {}
                }
            }
        }
        Some(position)
    }
}

/// Adds what one line of a header says, unless it makes no sense.
fn declare<'a>(
    line: &'a str,
    encoding: &mut Encoding,
    elements: &mut Vec<Element<'a>>,
) -> Option<()> {
    match Vec::from_iter(line.split_whitespace())[..] {
        ["format", "ascii", _] => *encoding = Encoding::Text,
        ["format", "binary_little_endian", _] => *encoding = Encoding::LittleEndian,
        ["format", "binary_big_endian", _] => *encoding = Encoding::BigEndian,
        ["element", name, count] => elements.push(Element {
            name,
            count: count.parse().ok()?,
            properties: Vec::new(),
        }),
        ["property", ref kind @ .., value, name] => {
            let count = match kind {
                [] => None,
                ["list", count] => Some(Scalar::named(count)?),
                _ => return None,
            };
            elements.last_mut()?.properties.push(Property {
                name,
                count,
                value: Scalar::named(value)?,
            });
        }
        ["format" | "element" | "property", ..] => return None,
        _ => {}
    }
    Some(())
}

/// Whether a file starts as PLY does.
pub fn is_ply(bytes: &[u8]) -> bool {
    let start = bytes
        .strip_prefix(b"\xef\xbb\xbf")
        .unwrap_or(bytes)
        .trim_ascii_start();
    start
        .strip_prefix(b"ply")
        .and_then(<[u8]>::first)
        .is_some_and(u8::is_ascii_whitespace)
}

/// Its other elements and properties are passed over.
pub fn read(bytes: &[u8]) -> Result<PolygonMesh, String> {
    let end = memchr::memmem::find(bytes, END).ok_or("its header has no `end_header`")?;
    let header = String::from_utf8_lossy(&bytes[..end]);
    let lines = header.replace("\r\n", "\n");
    let (mut encoding, mut elements) = (Encoding::Text, Vec::new());
    for (line, number) in lines.split(['\n', '\r']).zip(1..) {
        declare(line, &mut encoding, &mut elements).ok_or_else(|| {
            format!(
                "line {number}, `{}`, is not of a PLY header",
                excerpt(line.trim())
            )
        })?;
    }
    let has_coordinate = |axis: &&str| {
        let vertices = elements.iter().filter(|element| element.name == "vertex");
        vertices
            .flat_map(|element| &element.properties)
            .any(|property| property.name == *axis)
    };
    if let Some(axis) = ["x", "y", "z"].iter().find(|axis| !has_coordinate(axis)) {
        return Err(format!("its header gives vertices no property `{axis}`"));
    }
    // Binary numbers start right after the line's end, which is like that of the others.
    let is_long = header.ends_with("\r\n") && !matches!(encoding, Encoding::Text);
    let line_end = if is_long { 2 } else { 1 };
    let rest = bytes.get(end + END.len() + line_end..).unwrap_or_default();
    let mut body = Body { encoding, rest };
    let (mut mesh, mut corners, mut ends) = (PolygonMesh::default(), Vec::new(), vec![0]);
    for element @ Element { name, count, .. } in elements
        .iter()
        .filter(|element| !element.properties.is_empty())
    {
        for number in 1..=*count {
            let position = body
                .record(element, &mut corners)
                .filter(|position| *name != "vertex" || position.is_finite());
            let position = position.ok_or_else(|| {
                format!(
                    "{} {number} of {count} is missing, or lacks a number",
                    excerpt(name)
                )
            })?;
            match *name {
                "vertex" => mesh.positions.push(position),
                "face" => ends.push(corners.len()),
                _ => corners.truncate(ends[ends.len() - 1]),
            }
        }
    }
    for (&[from, to], number) in ends.array_windows().zip(1..) {
        let index = |&corner: &f64| {
            whole(corner)
                .filter(|&index| index < mesh.positions.len())
                .map(|index| index as u32)
        };
        let face: Option<Vec<u32>> = corners[from..to].iter().map(index).collect();
        mesh.add_face(
            &face.ok_or_else(|| format!("face {number} has a corner that is no vertex"))?,
        );
    }
    match mesh.triangles.is_empty() {
        true => Err("it has points and no faces".into()),
        false => Ok(mesh),
    }
}
