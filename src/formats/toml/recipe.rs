//! A recipe as an entry: `[[loft]]`, `[[trim]]` and the rest, and a `[[curve]]` with `through`.

use super::cage;
use super::element::{basis_of_degree, family, point};
use super::entry::{Entry, Field};
use super::names::name;
use super::record::{Fields, Record, Value, numbers, text};
use super::source::Kind;
use crate::basis::{Basis, Family};
use crate::continuity::Continuity;
use crate::formats::text::fault::Fault;
use crate::geometry::Plane;
use crate::scene::{Cutter, Direction, Generator, Recipe, Terms};
use glam::DVec3;

/// A level of continuity.
pub fn level(field: Field) -> Result<Continuity, Fault> {
    field.choice(&Continuity::ALL, Continuity::keyword)
}

/// An axis.
pub fn direction(field: Field) -> Result<Direction, Fault> {
    field.choice(&Direction::ALL, Direction::keyword)
}

/// A list that is not empty, or one value without brackets.
fn several<T>(field: Field, read: impl Fn(Field) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
    match field.list() {
        Ok(fields) if fields.is_empty() => Err(field.fault(
            format!("this list for `{}` is empty", field.key),
            "put something in it",
        )),
        fields => fields
            .unwrap_or(vec![field])
            .into_iter()
            .map(read)
            .collect(),
    }
}

/// One value for both sides of a blend, or a list of two.
fn for_each_side<T: Copy>(
    field: Field,
    read: impl Fn(Field) -> Result<T, Fault>,
) -> Result<[T; 2], Fault> {
    match field.list().as_deref() {
        Ok(&[a, b]) => Ok([read(a)?, read(b)?]),
        Ok(_) => Err(field.fault(
            format!(
                "a list for `{}` has two: one for a and one for b",
                field.key
            ),
            "give two, or one without brackets for both",
        )),
        Err(_) => Ok([read(field)?; 2]),
    }
}

fn keys(kind: Kind) -> &'static [&'static str] {
    match kind {
        Kind::Curve => &["through", "closed", "flip"],
        Kind::Cage => &cage::KEYS,
        Kind::Revolve => &["curve", "axis"],
        Kind::Extrude => &["curve", "by"],
        Kind::Sweep => &["curve", "path", "turn", "on_path"],
        Kind::Loft => &["curves", "closed", "continuity", "family", "shape"],
        Kind::Blend => &[
            "a",
            "b",
            "continuity",
            "family",
            "shape",
            "scale",
            "reversed",
        ],
        Kind::Boundary => &["curves", "continuity"],
        Kind::Fill => &["edges", "continuity"],
        Kind::Trim => &["faces", "curve", "along", "plane", "with", "keep"],
        _ => &["faces", "by"],
    }
}

fn cutter(entry: &Entry) -> Result<Cutter, Fault> {
    let plane = |field: Field| {
        field
            .text()?
            .parse::<Plane>()
            .map_err(|error| field.fault(error, "write, say, plane = \"z=0\""))
    };
    let along = entry.read("along", |field| point(field, 3))?;
    match (
        entry.read("curve", name)?,
        entry.read("plane", plane)?,
        entry.read("with", |field| several(field, name))?,
    ) {
        (Some(name), None, None) => Ok(Cutter::Curve {
            name,
            along: point(entry.need("along", "[0, 0, 1]")?, 3)?,
        }),
        (None, Some(plane), None) if along.is_none() => Ok(Cutter::Plane(plane)),
        (None, None, Some(names)) if along.is_none() => Ok(Cutter::Faces(names)),
        _ => Err(Fault::new(
            entry.span.clone(),
            "a trim cuts with one thing",
            "give `curve` and `along`, or `plane`, or `with`",
        )),
    }
}

/// The terms of an entry, with a plain basis if they have one.
fn terms(entry: &Entry, kind: Kind) -> Result<Terms, Fault> {
    let flag = |key| Ok::<_, Fault>(entry.read(key, Field::flag)?.unwrap_or(false));
    Ok(match kind {
        Kind::Curve => {
            let points = entry.need("through", "[[0, 0], [1, 1], [2, 0]]")?.list()?;
            let points = points
                .into_iter()
                .map(|field| point(field, 2))
                .collect::<Result<_, _>>()?;
            Terms::Through {
                points,
                is_closed: flag("closed")?,
                flips: flag("flip")?,
            }
        }
        Kind::Cage => cage::terms(entry)?,
        Kind::Revolve => Terms::Revolve {
            axis: direction(entry.need("axis", "\"y\"")?)?,
        },
        Kind::Extrude => Terms::Extrude {
            by: point(entry.need("by", "[0, 0, 10]")?, 3)?,
        },
        Kind::Sweep => Terms::Sweep {
            turns: flag("turn")?,
            is_on_path: flag("on_path")?,
        },
        Kind::Loft => Terms::Loft {
            is_closed: flag("closed")?,
            basis: None,
        },
        Kind::Blend => {
            let scale = entry.read("scale", |field| for_each_side(field, |each| each.number()))?;
            Terms::Blend {
                basis: Basis::constant(),
                scale: scale.unwrap_or([1.0; 2]),
                reversed: entry.read("reversed", Field::flag)?,
            }
        }
        Kind::Boundary => Terms::Boundary,
        Kind::Fill => Terms::Fill,
        Kind::Trim => Terms::Trim {
            cutter: cutter(entry)?,
            keep: point(entry.need("keep", "[9, 9, 0]")?, 3)?,
        },
        _ => Terms::Thicken {
            by: entry.need("by", "2.0")?.number()?,
        },
    })
}

/// Reads all of an entry but its name.
pub fn read(entry: &Entry, kind: Kind) -> Result<Recipe, Fault> {
    entry.allow(&[&["name"], keys(kind)].concat())?;
    let mut recipe = Recipe::new(Vec::new(), terms(entry, kind)?);
    let source = |k: usize, example| entry.need(recipe.terms.key_of(k), example);
    recipe.sources = match kind {
        Kind::Curve | Kind::Cage => Vec::new(),
        Kind::Revolve | Kind::Extrude => vec![name(source(0, "\"profile\"")?)?],
        Kind::Sweep => vec![
            name(source(0, "\"profile\"")?)?,
            name(source(1, "\"rail\"")?)?,
        ],
        Kind::Blend => vec![
            name(source(0, "\"hood.v1\"")?)?,
            name(source(1, "\"tail.v0\"")?)?,
        ],
        _ => several(source(0, "[\"first\", \"second\"]")?, name)?,
    };
    if kind == Kind::Blend {
        recipe.levels = for_each_side(entry.need("continuity", "\"G2\"")?, level)?.into();
    } else if let Some(levels) = entry.read("continuity", |field| several(field, level))? {
        recipe.levels = levels;
    }
    if matches!(kind, Kind::Blend | Kind::Loft) {
        let family = entry.read("family", family)?.unwrap_or(Family::Bezier);
        let [least, usual] = recipe.degrees(family);
        // A Q-Bézier basis has a shape parameter for each degree.
        let listed = entry
            .get("shape")?
            .and_then(|field| field.list().ok())
            .map(|list| list.len());
        let listed = listed
            .filter(|&count| kind == Kind::Loft && family == Family::QBezier && count >= least);
        recipe
            .terms
            .set_basis(basis_of_degree(entry, family, listed.unwrap_or(usual))?);
    }
    Ok(recipe)
}

fn vector(vector: DVec3) -> Option<Value> {
    Some(numbers(vector.to_array()))
}

fn names(names: &[String]) -> Option<Value> {
    Some(Value::List(names.iter().map(|name| text(name)).collect()))
}

/// A key that is left out unless it is true.
fn flag(is_set: bool) -> Option<Value> {
    is_set.then_some(Value::Flag(true))
}

fn level_fields(recipe: &Recipe) -> Fields {
    let Recipe { levels, terms, .. } = recipe;
    let levels = match levels.iter().all(|level| *level == levels[0]) {
        _ if !terms.takes_levels() => None,
        true if levels[0] == Continuity::G0 && !matches!(terms, Terms::Blend { .. }) => None,
        true => Some(text(levels[0].keyword())),
        false => Some(Value::List(
            levels.iter().map(|level| text(level.keyword())).collect(),
        )),
    };
    let basis = terms
        .basis()
        .filter(|basis| basis.family() != Family::Bezier);
    let shape = basis.map(|basis| match *basis.shape() {
        [value] => Value::Number(value),
        ref values => numbers(values.iter().copied()),
    });
    vec![
        ("continuity", levels),
        ("family", basis.map(|basis| text(basis.family().keyword()))),
        ("shape", shape),
    ]
}

fn term_fields(terms: &Terms) -> Fields {
    match *terms {
        Terms::Through {
            ref points,
            is_closed,
            flips,
        } => {
            let points = Value::List(points.iter().filter_map(|&point| vector(point)).collect());
            vec![
                ("through", Some(points)),
                ("closed", flag(is_closed)),
                ("flip", flag(flips)),
            ]
        }
        Terms::Cage {
            ref cage,
            ref link,
            is_smooth,
            flips,
        } => {
            let flags = vec![
                ("smooth", (!is_smooth).then_some(Value::Flag(false))),
                ("flip", flag(flips)),
            ];
            [cage::fields(cage, link.as_ref()), flags].concat()
        }
        Terms::Revolve { axis } => vec![("axis", Some(text(axis.keyword())))],
        Terms::Extrude { by } => vec![("by", vector(by))],
        Terms::Sweep { turns, is_on_path } => {
            vec![("turn", flag(turns)), ("on_path", flag(is_on_path))]
        }
        Terms::Loft { is_closed, .. } => vec![("closed", flag(is_closed))],
        Terms::Blend {
            scale, reversed, ..
        } => {
            vec![
                ("scale", (scale != [1.0; 2]).then(|| numbers(scale))),
                ("reversed", reversed.map(Value::Flag)),
            ]
        }
        Terms::Boundary | Terms::Fill => Vec::new(),
        Terms::Trim { ref cutter, keep } => {
            let [curve, along, plane, with] = match cutter {
                Cutter::Curve { name, along } => [Some(text(name)), vector(*along), None, None],
                Cutter::Plane(plane) => [None, None, Some(text(&plane.to_string())), None],
                Cutter::Faces(faces) => [None, None, None, names(faces)],
            };
            vec![
                ("curve", curve),
                ("along", along),
                ("plane", plane),
                ("with", with),
                ("keep", vector(keep)),
            ]
        }
        Terms::Thicken { by } => vec![("by", Some(Value::Number(by)))],
    }
}

/// The entry of a generator.
pub fn record(Generator { name, recipe, .. }: &Generator) -> Record {
    let Recipe { sources, terms, .. } = recipe;
    let mut fields = vec![("name", Some(text(name)))];
    match terms.source_counts() {
        [least, most] if least == most => fields.extend(
            sources
                .iter()
                .enumerate()
                .map(|(k, source)| (terms.key_of(k), Some(text(source)))),
        ),
        _ => fields.push((terms.key_of(0), names(sources))),
    }
    fields.extend(level_fields(recipe).into_iter().chain(term_fields(terms)));
    let kind = Kind::ALL
        .into_iter()
        .find(|kind| kind.key() == terms.keyword());
    Record {
        kind: kind.unwrap_or(Kind::Curve),
        fields,
    }
}

/// Whether version 1 of the format has a recipe's terms.
pub fn is_of_first_version(recipe: &Recipe) -> bool {
    matches!(
        recipe.terms,
        Terms::Revolve { .. }
            | Terms::Blend { .. }
            | Terms::Sweep {
                turns: false,
                is_on_path: false
            }
    )
}
