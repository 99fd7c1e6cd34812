//! A scene's tables as keys and values, and as new text.

use crate::basis::Family;
use crate::formats::numbers::shortest;
use crate::geometry::Axis;
use crate::scene::{Recipe, Scene};
use crate::stitch::{Element, Join, Method};
use crate::text::is_unprintable;
use std::fmt::Write;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    Text(String),
    Flag(bool),
    List(Vec<Value>),
}

/// Every key that a table can have, in order. `None` is a key that is left out.
pub type Fields = Vec<(&'static str, Option<Value>)>;

fn text(text: &str) -> Option<Value> {
    Some(Value::Text(text.into()))
}

fn numbers(values: impl IntoIterator<Item = f64>) -> Value {
    Value::List(values.into_iter().map(Value::Number).collect())
}

impl Value {
    /// On one line.
    pub fn inline(&self) -> String {
        match self {
            Self::Number(value) => shortest(*value),
            Self::Flag(value) => value.to_string(),
            Self::List(items) => format!(
                "[{}]",
                items
                    .iter()
                    .map(Self::inline)
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
            Self::Text(text) => {
                let one = |c: char| match c {
                    '"' | '\\' => format!("\\{c}"),
                    _ if is_unprintable(c) => format!("\\u{:04X}", u32::from(c)),
                    _ => c.to_string(),
                };
                format!("\"{}\"", text.chars().map(one).collect::<String>())
            }
        }
    }

    /// A patch's points with a line for each row; anything else on one line.
    pub fn spread(&self) -> String {
        match self {
            Self::List(rows) if matches!(rows.first(), Some(Self::List(row)) if matches!(row.first(), Some(Self::List(_)))) => {
                rows.iter().fold("[\n".to_owned(), |out, row| {
                    out + "  " + &row.inline() + ",\n"
                }) + "]"
            }
            _ => self.inline(),
        }
    }
}

pub fn table_of(element: &Element) -> &'static str {
    if element.patch.is_curve() {
        "curve"
    } else {
        "patch"
    }
}

pub fn element_fields(element: &Element) -> Fields {
    let patch = &element.patch;
    let ([u, v], columns) = (patch.families(), patch.columns());
    let family = match patch.is_curve() || u == v {
        true => text(u.keyword()),
        false => Some(Value::List(vec![
            Value::Text(u.keyword().into()),
            Value::Text(v.keyword().into()),
        ])),
    };
    let shape = |axis: Axis| {
        let values: Vec<f64> = patch
            .bases(axis)
            .iter()
            .flat_map(|basis| basis.shape().iter().copied())
            .collect();
        match patch.families()[axis as usize] {
            Family::Bezier => None,
            _ if values.len() == 1 => Some(Value::Number(values[0])),
            _ => Some(numbers(values)),
        }
    };
    let net = |entries: Vec<Value>| {
        Value::List(if patch.is_curve() {
            entries
        } else {
            entries
                .chunks(columns)
                .map(|row| Value::List(row.to_vec()))
                .collect()
        })
    };
    let pin = |&k: &usize| {
        if patch.is_curve() {
            Value::Number(k as f64)
        } else {
            numbers([(k / columns) as f64, (k % columns) as f64])
        }
    };
    let pins = match element.pins.len() {
        0 => None,
        count if count == patch.points().len() => Some(Value::Flag(true)),
        _ => Some(Value::List(element.pins.iter().map(pin).collect())),
    };
    vec![
        ("name", text(&element.name)),
        ("family", family),
        (
            if patch.is_curve() { "shape" } else { "shape_u" },
            shape(Axis::U),
        ),
        ("shape_v", shape(Axis::V)),
        (
            "points",
            Some(net(patch
                .points()
                .iter()
                .map(|p| numbers(p.to_array()))
                .collect())),
        ),
        (
            "weights",
            patch
                .weights()
                .map(|weights| net(weights.iter().map(|&w| Value::Number(w)).collect())),
        ),
        ("pin", pins),
    ]
}

pub fn join_fields(scene: &Scene, join: &Join) -> Fields {
    vec![
        ("a", text(&scene.edge_name(join.borders[0]))),
        ("b", text(&scene.edge_name(join.borders[1]))),
        ("continuity", text(join.continuity.keyword())),
        (
            "method",
            text(join.method.keyword()).filter(|_| join.method != Method::Follow),
        ),
        ("scale", join.scale.map(Value::Number)),
        ("bend", join.bend.map(Value::Number)),
        ("skew", join.skew.map(numbers)),
        ("reversed", join.reversed.map(Value::Flag)),
        ("elevate", join.elevate.then_some(Value::Flag(true))),
    ]
}

fn lines(fields: &Fields) -> String {
    fields
        .iter()
        .filter_map(|(key, value)| Some(format!("{key} = {}\n", value.as_ref()?.spread())))
        .collect()
}

pub fn table(key: &str, fields: &Fields) -> String {
    format!("\n[[{key}]]\n{}", lines(fields))
}

pub fn inline_table(fields: &Fields) -> String {
    let pairs: Vec<_> = fields
        .iter()
        .filter_map(|(key, value)| Some(format!("{key} = {}", value.as_ref()?.inline())))
        .collect();
    format!("{{ {} }}", pairs.join(", "))
}

pub fn write(scene: &Scene) -> String {
    let mut out = lines(&vec![
        ("version", Some(Value::Number(super::VERSION as f64))),
        ("title", scene.title.as_deref().and_then(text)),
        ("units", scene.units.and_then(|units| text(units.keyword()))),
        ("up", scene.up.and_then(|up| text(up.keyword()))),
    ]);
    if scene.limits != [None; 3] {
        let fields = ["gap", "angle", "curvature"]
            .into_iter()
            .zip(scene.limits.map(|limit| limit.map(Value::Number)))
            .collect();
        let _ = write!(out, "\n[tolerance]\n{}", lines(&fields));
    }
    out.extend(
        scene
            .elements
            .iter()
            .filter(|element| !element.generated)
            .map(|element| table(table_of(element), &element_fields(element))),
    );
    for generator in scene.generators.iter() {
        let name = |k: usize| text(&scene.elements[k].name);
        let (key, last) = match generator.recipe {
            Recipe::Revolve { axis, .. } => ("revolve", ("axis", text(axis.keyword()))),
            Recipe::Sweep { path, .. } => ("sweep", ("path", name(path))),
        };
        out += &table(
            key,
            &vec![
                ("name", text(&generator.name)),
                ("curve", name(generator.recipe.curves()[0])),
                last,
            ],
        );
    }
    out.extend(
        scene
            .declared()
            .map(|(_, join)| table("seam", &join_fields(scene, join))),
    );
    out
}
