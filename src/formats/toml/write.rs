//! A scene's entries, and a whole scene file of them.

use super::record::{Record, Value, lines, numbers, text};
use super::source::{Kind, VERSION};
use super::style::style_fields;
use super::{note, part_records, recipe};
use crate::arena::Arena;
use crate::basis::Basis;
use crate::continuity::{Continuity, Figure};
use crate::geometry::{Axis, Patch};
use crate::scene::{Generator, Mirror, Scene, Spline, SplineId};
use crate::stitch::{Element, Join, Method};
use crate::style::Style;
use crate::topology::ElementId;
use std::collections::HashSet;

fn family(patch: &Patch) -> Value {
    match patch.families().map(|family| text(family.keyword())) {
        [u, v] if u != v && !patch.is_curve() => Value::List(vec![u, v]),
        [u, _] => u,
    }
}

fn shape(bases: &[Basis]) -> Option<Value> {
    let values: Vec<f64> = bases.iter().flat_map(Basis::shape).copied().collect();
    match values[..] {
        [] => None,
        [value] => Some(Value::Number(value)),
        _ => Some(numbers(values)),
    }
}

/// An entry for each control point: in rows, or for a curve in one list.
fn net(patch: &Patch, entries: impl Iterator<Item = Value>) -> Value {
    let entries: Vec<_> = entries.collect();
    if patch.is_curve() {
        return Value::List(entries);
    }
    let rows = entries.chunks(patch.columns());
    Value::List(rows.map(|row| Value::List(row.to_vec())).collect())
}

fn pins(Element { patch, pins, .. }: &Element) -> Option<Value> {
    let pin = |&point: &usize| {
        if patch.is_curve() {
            Value::Number(point as f64)
        } else {
            numbers([point / patch.columns(), point % patch.columns()].map(|k| k as f64))
        }
    };
    match pins.len() {
        0 => None,
        count if count == patch.points().len() => Some(Value::Flag(true)),
        _ => Some(Value::List(pins.iter().map(pin).collect())),
    }
}

impl Record {
    /// A `[[patch]]` or a `[[curve]]`. The name is its first field.
    pub fn of_element(element: &Element) -> Self {
        let patch = &element.patch;
        let kind = if patch.is_curve() {
            Kind::Curve
        } else {
            Kind::Patch
        };
        let points = patch.points().iter().map(|point| numbers(point.to_array()));
        let weights = |weights: &[f64]| net(patch, weights.iter().copied().map(Value::Number));
        let mut fields = vec![
            ("name", Some(text(&element.name))),
            ("family", Some(family(patch))),
            (element.shape_key(Axis::U), shape(patch.bases(Axis::U))),
            ("shape_v", shape(patch.bases(Axis::V))),
            ("points", Some(net(patch, points))),
            ("weights", patch.weights().map(weights)),
            ("pin", pins(element)),
            ("flip", element.flips.then_some(Value::Flag(true))),
        ];
        fields.extend(style_fields(&element.style));
        Self { kind, fields }
    }

    /// A `[[mirror]]`.
    pub fn of_mirror(scene: &Scene, mirror: &Mirror) -> Self {
        // The spans of a recipe's face come and go, so that is named whole.
        let name = |&id: &ElementId| match scene.maker_of(scene.original_of(id)) {
            _ if let Some(cage) = scene.cage_name(id) => cage,
            Some(_) => scene.name_of(scene.item_of(id)),
            None => &scene.elements()[id].name,
        };
        let names = |ids: &Vec<ElementId>| {
            let mut seen = HashSet::new();
            Value::List(
                ids.iter()
                    .map(name)
                    .filter(|&name| seen.insert(name))
                    .map(text)
                    .collect(),
            )
        };
        let level = Some(mirror.continuity).filter(|&level| level != Continuity::G0);
        let fields = vec![
            ("name", Some(text(&mirror.name))),
            ("plane", Some(text(mirror.plane.keyword()))),
            ("patches", mirror.sources.as_ref().map(names)),
            ("continuity", level.map(|level| text(level.keyword()))),
        ];
        Self {
            kind: Kind::Mirror,
            fields,
        }
    }

    /// A `[[spline]]`. Its control points follow from its spans and knots.
    pub fn of_spline(scene: &Scene, spline: &Spline) -> Self {
        let knots = |axis: Axis| numbers(spline.definition.knots(axis).clamped().values().to_vec());
        let is_curve = spline.definition.is_curve();
        let spans = spline
            .spans
            .iter()
            .map(|&id| text(&scene.elements()[id].name));
        let fields = vec![
            ("name", Some(text(&spline.name))),
            (
                if is_curve { "knots" } else { "knots_u" },
                Some(knots(Axis::U)),
            ),
            ("knots_v", (!is_curve).then(|| knots(Axis::V))),
            ("spans", Some(Value::List(spans.collect()))),
        ];
        Self {
            kind: Kind::Spline,
            fields,
        }
    }

    /// A `[[seam]]`.
    pub fn of_join(scene: &Scene, join: &Join) -> Self {
        let [a, b] = join.borders.map(|border| text(&scene.edge_name(border)));
        let method = (join.method != Method::Follow).then(|| text(join.method.keyword()));
        let fields = vec![
            ("a", Some(a)),
            ("b", Some(b)),
            ("continuity", Some(text(join.continuity.keyword()))),
            ("method", method),
            ("scale", join.scale.map(Value::Number)),
            ("bend", join.bend.map(Value::Number)),
            ("skew", join.skew.map(numbers)),
            ("reversed", join.reversed.map(Value::Flag)),
            ("elevate", join.elevate.then_some(Value::Flag(true))),
        ];
        Self {
            kind: Kind::Seam,
            fields,
        }
    }
}

/// The B-splines that a scene file holds.
pub fn written_splines(scene: &Scene) -> Arena<SplineId, Spline> {
    let copies = part_records::copies(scene);
    let mut written = scene.splines().clone();
    for (id, spline) in scene.splines().iter() {
        if copies.contains(&spline.spans[0]) || scene.elements()[spline.spans[0]].generated {
            written.remove(id);
        }
    }
    written
}

/// Whether a scene has anything that version 1 of the format cannot hold.
pub fn needs_latest(scene: &Scene) -> bool {
    let is_plain = |element: &Element| element.style == Style::default();
    let is_first =
        |own: &Generator| own.exact.is_some() && recipe::is_of_first_version(&own.recipe);
    !part_records::stated_parts(scene).is_empty()
        || !scene.notes.is_empty()
        || !scene.elements().values().all(is_plain)
        || !scene.generators().values().all(is_first)
}

/// A whole scene file.
pub fn write(scene: &Scene) -> String {
    let scene = &scene.unsewn();
    let (parts, copies) = (part_records::records(scene), part_records::copies(scene));
    let version = if needs_latest(scene) { VERSION } else { 1 };
    let mut out = lines(&vec![
        ("version", Some(Value::Number(version as f64))),
        ("title", scene.title.as_deref().map(text)),
        ("units", scene.units.map(|units| text(units.keyword()))),
        ("up", scene.up.map(|up| text(up.keyword()))),
    ]);
    if scene.limits != [None; 3] {
        let limit = |figure: Figure| (figure.keyword(), scene.limits[figure].map(Value::Number));
        out += "\n[tolerance]\n";
        out += &lines(&Figure::ALL.map(limit).into());
    }
    for (id, element) in scene.elements().iter() {
        if !element.generated && !copies.contains(&id) {
            out += &Record::of_element(element).table();
        }
    }
    for generator in scene.generators().values() {
        out += &recipe::record(generator).table();
    }
    for mirror in scene.mirrors().values() {
        out += &Record::of_mirror(scene, mirror).table();
    }
    for spline in written_splines(scene).values() {
        out += &Record::of_spline(scene, spline).table();
    }
    for (_, join) in scene.written_joins() {
        out += &Record::of_join(scene, join).table();
    }
    out.extend(scene.notes.values().map(|own| note::record(own).table()));
    out.extend(parts.iter().map(Record::table));
    out
}
