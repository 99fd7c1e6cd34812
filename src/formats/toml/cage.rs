//! A `[[cage]]`: the name of its file, or its points, faces and creases.

use super::element::point;
use super::entry::{Entry, Field};
use super::record::{Fields, Value, numbers, text};
use crate::cage::{Cage, Edge};
use crate::formats::text::fault::Fault;
use crate::scene::{CageLink, Terms};

pub const KEYS: [&str; 6] = ["file", "points", "faces", "creases", "smooth", "flip"];

/// The numbers of some of `count` points.
fn vertices(field: Field, count: usize) -> Result<Vec<usize>, Fault> {
    let vertex = |field: Field| {
        let number = field
            .value
            .as_integer()
            .and_then(|number| usize::try_from(number).ok());
        number.filter(|&number| number < count).ok_or_else(|| {
            let help = format!("the {count} points count from 0, and not from 1 as in OBJ");
            field.fault("this is not the number of a point", help)
        })
    };
    field.list()?.into_iter().map(vertex).collect()
}

fn written_out(entry: &Entry) -> Result<Cage, Fault> {
    let points = entry
        .need("points", "[[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]")?
        .list()?;
    let points: Vec<_> = points
        .into_iter()
        .map(|field| point(field, 3))
        .collect::<Result<_, _>>()?;
    let count = points.len();
    let face = |field: Field| match vertices(field, count)? {
        corners if corners.len() < 3 => Err(field.fault(
            "a face has three corners or more",
            "list its points, in order round it",
        )),
        corners => Ok(corners),
    };
    let fields = entry.need("faces", "[[0, 1, 2, 3]]")?.list()?;
    let mut cage = Cage::of(
        points,
        fields
            .iter()
            .copied()
            .map(face)
            .collect::<Result<Vec<_>, _>>()?,
    );
    if let Some(flaw) = cage.flaw() {
        let span = flaw
            .face
            .map_or(entry.key_span("faces"), |face| fields[face].span());
        return Err(Fault::new(span, flaw.message, flaw.help));
    }
    let edges = cage.edges();
    for field in entry.read("creases", Field::list)?.into_iter().flatten() {
        match vertices(field, count)?[..] {
            [a, b] if edges.contains(&Edge::new(a, b)) => cage.creases.insert(Edge::new(a, b)),
            _ => {
                return Err(field.fault(
                    "this is no edge of the cage",
                    "give the numbers of its two ends, as in [0, 1]",
                ));
            }
        };
    }
    Ok(cage)
}

/// The terms of an entry. A cage in a file is empty until that is read.
pub fn terms(entry: &Entry) -> Result<Terms, Fault> {
    let link = entry.read("file", |field| {
        field.text().map(|name| CageLink {
            name: name.into(),
            path: name.into(),
        })
    })?;
    let written = ["points", "faces", "creases"]
        .into_iter()
        .find(|key| entry.table.contains_key(key));
    let cage = match (&link, written) {
        (Some(_), None) => Cage::default(),
        (None, Some(_)) => written_out(entry)?,
        (_, key) => {
            let help = "give `file`, as in file = \"body.obj\", or else `points`, `faces` and any `creases`";
            return Err(Fault::new(
                entry.key_span(key.unwrap_or("name")),
                "a cage is either in a file or written out",
                help,
            ));
        }
    };
    Ok(Terms::Cage {
        cage: cage.into(),
        link,
        is_smooth: entry.read("smooth", Field::flag)?.unwrap_or(true),
        flips: entry.read("flip", Field::flag)?.unwrap_or(false),
    })
}

/// The keys that state a cage.
pub fn fields(cage: &Cage, link: Option<&CageLink>) -> Fields {
    let list = |rows: Vec<Value>| (link.is_none() && !rows.is_empty()).then_some(Value::List(rows));
    let indices = |vertices: &[usize]| numbers(vertices.iter().map(|&vertex| vertex as f64));
    vec![
        ("file", link.map(|link| text(&link.name))),
        (
            "points",
            list(
                cage.vertices
                    .iter()
                    .map(|point| numbers(point.to_array()))
                    .collect(),
            ),
        ),
        (
            "faces",
            list(
                cage.faces
                    .iter()
                    .map(|face| indices(&face.corners))
                    .collect(),
            ),
        ),
        (
            "creases",
            list(cage.creases.iter().map(|edge| indices(&edge.0)).collect()),
        ),
    ]
}
