//! Reads one `[[part]]`, `[[edge]]`, `[[face]]`, `[[instance]]` or `[[assembly]]` alone.

use super::element::{net, point};
use super::entry::{Entry, Field};
use super::names::name;
use super::source::Kind;
use super::style::{STYLE_KEYS, paint, style};
use crate::basis::MAX_DEGREE;
use crate::formats::text::fault::Fault;
use crate::geometry::{
    Analytic, Axis, BSpline, BezierCurve, Form, Knots, Path, Support, frame, similarity,
};
use crate::ids::Id;
use crate::scene::{Assembly, AssemblyId, Usage};
use crate::style::Style;
use glam::{DAffine3, DVec2, DVec3};

/// A placement may miss keeping its angles by this share of its scale, as when typed in six digits.
const SQUARE: f64 = 1e-5;
/// The keys that an instance and an assembly have alike.
const PLACED_KEYS: [&str; 5] = ["name", "placement", "within", "label", "colour"];
/// The kinds of surface, each with the keys that it takes.
const SURFACES: [(&str, &[&str]); 6] = [
    ("plane", &["frame"]),
    ("cylinder", &["frame", "radius"]),
    ("cone", &["frame", "radius", "slope"]),
    ("sphere", &["frame", "radius"]),
    ("torus", &["frame", "radius", "major_radius"]),
    (
        "B-spline",
        &[
            "knots_u", "knots_v", "range_u", "range_v", "points", "weights",
        ],
    ),
];

/// Where an edge ends.
pub enum Ends {
    /// At these vertices, counted from 0.
    Vertices([usize; 2]),
    /// Where this edge does, to which it is sewn.
    SewnTo(usize),
}

/// What a face lies on.
pub enum FaceSurface {
    /// All of the patch or B-spline of this name.
    Whole(String),
    /// With the face's name.
    Trimmed(String, Support, Style),
}

/// A `[[face]]`.
pub struct WrittenFace {
    pub surface: FaceSurface,
    /// Each edge, counted from 0, and whether the loop runs its way.
    pub loops: Vec<Vec<(usize, bool)>>,
    /// For each of those, about where its middle is, as shares of a B-spline's domain.
    pub near: Vec<DVec2>,
    pub is_flipped: bool,
    pub solid: Option<usize>,
}

/// An `[[instance]]`.
pub struct WrittenInstance {
    pub name: String,
    pub usage: Usage,
    pub transform: DAffine3,
}

/// What an entry says of its part.
pub enum Detail {
    /// Its vertices, or if it has no B-rep the names of its faces.
    Part(Vec<DVec3>, Vec<String>),
    Edge(Path, Ends),
    Face(WrittenFace),
    Instance(WrittenInstance),
}

/// One such entry.
pub struct PartEntry {
    /// The name of the part.
    pub part: String,
    pub detail: Detail,
}

fn each<'a, T>(
    field: Field<'a>,
    read: impl Fn(Field<'a>) -> Result<T, Fault>,
) -> Result<Vec<T>, Fault> {
    field.list()?.into_iter().map(read).collect()
}

fn exactly<'a, T, const N: usize>(
    field: Field<'a>,
    read: impl Fn(Field<'a>) -> Result<T, Fault>,
) -> Result<[T; N], Fault> {
    each(field, read)?.try_into().map_err(|found: Vec<T>| {
        field.fault(
            format!("this list has {} entries, and needs {N}", found.len()),
            format!("give {N}"),
        )
    })
}

fn position(field: Field) -> Result<DVec3, Fault> {
    point(field, 3)
}

/// What a number that counts from 1 names, counted from 0, and whether it has no minus sign.
fn signed(field: Field) -> Result<(usize, bool), Fault> {
    match field.value.as_integer() {
        Some(number) if number != 0 => Ok((number.unsigned_abs() as usize - 1, number > 0)),
        _ => Err(field.fault("this names nothing", "give a whole number, counted from 1")),
    }
}

fn ordinal(field: Field) -> Result<usize, Fault> {
    match signed(field)? {
        (index, true) => Ok(index),
        _ => Err(field.fault("this number cannot be negative", "count from 1")),
    }
}

/// A Bézier curve, whose points have a weight after their coordinates unless that is 1.
fn piece(field: Field) -> Result<BezierCurve, Fault> {
    let points = each(field, |point| match each(point, Field::number)?[..] {
        [x, y, z] => Ok(DVec3::new(x, y, z).extend(1.0)),
        [x, y, z, weight] => Ok(DVec3::new(x, y, z).extend(1.0) * weight),
        _ => Err(point.fault("this is no point", "write [x, y, z] or [x, y, z, weight]")),
    })?;
    if !(2..=MAX_DEGREE + 1).contains(&points.len()) {
        return Err(field.fault(
            format!("this piece has {} points", points.len()),
            format!("give from 2 to {}", MAX_DEGREE + 1),
        ));
    }
    Ok(BezierCurve::of(points))
}

fn edge(entry: &Entry) -> Result<Detail, Fault> {
    entry.allow(&["part", "vertices", "sewn_to", "pieces"])?;
    let pieces = entry.need("pieces", "[[[0, 0, 0], [1, 0, 0]]]")?;
    let path = Path::new(each(pieces, piece)?).ok_or_else(|| {
        pieces.fault(
            "these pieces make no curve",
            "give them a length, weights above zero, and coordinates under 1e30",
        )
    })?;
    let ends = match entry.read("sewn_to", ordinal)? {
        Some(other) => Ends::SewnTo(other),
        None => Ends::Vertices(exactly(entry.need("vertices", "[1, 2]")?, ordinal)?),
    };
    Ok(Detail::Edge(path, ends))
}

fn spline(entry: &Entry) -> Result<BSpline, Fault> {
    let rows = entry.need("points", "[[[0, 0, 0], [0, 1, 0]], [[1, 0, 0], [1, 1, 0]]]")?;
    let (points, counts) = net(rows, false)?;
    let [u, v] = [("knots_u", "range_u", counts[Axis::U]), ("knots_v", "range_v", counts[Axis::V])].map(|(key, range, count)| {
        let field = entry.need(key, "[0, 0, 1, 1]")?;
        let values = each(field, Field::number)?;
        let range = entry.read(range, |range| exactly(range, Field::number))?;
        let help = "list the knots in rising order: as many as the points that way, and the degree, and one";
        Knots::new(values.len().saturating_sub(count + 1), values, range).map_err(|error| field.fault(error, help))
    });
    let weights = match entry.get("weights")? {
        Some(field) => match net(field, false)? {
            (weights, own) if own == counts => weights
                .into_iter()
                .map(Field::number)
                .collect::<Result<_, _>>()?,
            _ => {
                return Err(field.fault(
                    "the weights are not laid out as the points are",
                    "give one for each point",
                ));
            }
        },
        None => vec![1.0; points.len()],
    };
    // The file has v running fastest, as for a patch, and a B-spline has u.
    let order = || {
        (0..counts[Axis::V])
            .flat_map(|j| (0..counts[Axis::U]).map(move |i| i * counts[Axis::V] + j))
    };
    let points = order()
        .map(|k| position(points[k]))
        .collect::<Result<_, _>>()?;
    BSpline::new([u?, v?], points, order().map(|k| weights[k]).collect())
        .map_err(|error| rows.fault(error, "check the points and their weights"))
}

fn analytic(entry: &Entry, kind: &str) -> Result<Analytic, Fault> {
    let field = entry.need("frame", "[[0, 0, 0], [0, 0, 1], [1, 0, 0]]")?;
    let [origin, axis, towards] = exactly(field, position)?;
    let number = |key| entry.need(key, "1")?.number();
    let form = match kind {
        "plane" => Form::Plane,
        "cylinder" => Form::Cone {
            radius: number("radius")?,
            slope: 0.0,
        },
        "cone" => Form::Cone {
            radius: number("radius")?,
            slope: number("slope")?,
        },
        "sphere" => Form::Torus {
            major: 0.0,
            minor: number("radius")?,
        },
        _ => Form::Torus {
            major: number("major_radius")?,
            minor: number("radius")?,
        },
    };
    let surface = frame(origin, axis, towards).and_then(|frame| Analytic::new(frame, form));
    surface.ok_or_else(|| {
        field.fault(
            format!("these numbers make no {kind}"),
            "give the axis a direction, and a radius above zero",
        )
    })
}

fn face(entry: &Entry) -> Result<Detail, Fault> {
    const COMMON: [&str; 5] = ["part", "loops", "near", "flip", "solid"];
    let surface = if let Some(whole) = entry.read("whole", name)? {
        entry.allow(&[&COMMON[..], &["whole"]].concat())?;
        FaceSurface::Whole(whole)
    } else {
        let (kind, keys) = entry
            .need("surface", "\"plane\"")?
            .choice(&SURFACES, |(kind, _)| kind)?;
        entry.allow(&[&COMMON[..], &["name", "surface"], keys, &STYLE_KEYS].concat())?;
        let support = match kind {
            "B-spline" => Support::of_spline(spline(entry)?),
            _ => Support::Analytic(analytic(entry, kind)?),
        };
        FaceSurface::Trimmed(
            name(entry.need("name", "\"cover\"")?)?,
            support,
            style(entry)?,
        )
    };
    let place = |field| exactly(field, Field::number).map(DVec2::from_array);
    Ok(Detail::Face(WrittenFace {
        surface,
        loops: each(entry.need("loops", "[[1, 2, -3]]")?, |chain| {
            each(chain, signed)
        })?,
        near: entry
            .read("near", |field| each(field, place))?
            .unwrap_or_default(),
        is_flipped: entry.read("flip", Field::flag)?.unwrap_or(false),
        solid: entry.read("solid", ordinal)?,
    }))
}

fn placement(field: Field) -> Result<DAffine3, Fault> {
    let [origin, x, y, z] = exactly(field, position)?;
    let axes = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z];
    let map = similarity(&axes, &[DVec3::ZERO, x, y, z], SQUARE * x.length());
    let map = map.ok_or_else(|| field.fault("this placement mirrors, flattens or shears the part", "give the origin, and then x, y and z: square to each other, of one length, and right-handed"))?;
    Ok(DAffine3::from_translation(origin) * map)
}

fn usage(entry: &Entry) -> Result<Usage, Fault> {
    let within = entry.read("within", ordinal)?;
    Ok(Usage {
        within: within.map(|index| AssemblyId::from_index(index.min(u32::MAX as usize))),
        label: entry.read("label", name)?.unwrap_or_default(),
        colour: entry.read("colour", paint)?,
    })
}

/// Reads an `[[assembly]]`. The one that it is within may not be there.
pub fn assembly(entry: &Entry) -> Result<Assembly, Fault> {
    entry.allow(&PLACED_KEYS)?;
    let placed = entry.read("placement", placement)?.unwrap_or_default();
    Ok(Assembly {
        name: name(entry.need("name", "\"axle\"")?)?,
        usage: usage(entry)?,
        frame: frame(placed.translation, placed.z_axis, placed.x_axis).unwrap_or_default(),
    })
}

impl PartEntry {
    /// Reads an entry of one of the four kinds.
    pub fn read(entry: &Entry, kind: Kind) -> Result<Self, Fault> {
        let detail = match kind {
            Kind::Part => {
                let is_plain = entry.table.contains_key("whole");
                entry.allow(&["name", if is_plain { "whole" } else { "vertices" }])?;
                Detail::Part(
                    entry
                        .read("vertices", |field| each(field, position))?
                        .unwrap_or_default(),
                    entry
                        .read("whole", |field| each(field, name))?
                        .unwrap_or_default(),
                )
            }
            Kind::Edge => edge(entry)?,
            Kind::Face => face(entry)?,
            _ => {
                entry.allow(&[&PLACED_KEYS[..], &["part"]].concat())?;
                Detail::Instance(WrittenInstance {
                    name: name(entry.need("name", "\"bolt-1\"")?)?,
                    usage: usage(entry)?,
                    transform: entry.read("placement", placement)?.unwrap_or_default(),
                })
            }
        };
        let key = if kind == Kind::Part { "name" } else { "part" };
        Ok(Self {
            part: name(entry.need(key, "\"bolt\"")?)?,
            detail,
        })
    }
}
