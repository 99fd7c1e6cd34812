//! Reads AP242's tessellated shapes. Each triangle becomes a flat face.

use super::faces::own_name;
use super::geometry::Geometry;
use super::styles::Styles;
use super::syntax::{Entity, Value};
use crate::formats::text::fault::Fault;
use crate::geometry::{Analytic, Bounds, Form, Path, Support, frame, is_coordinate};
use crate::style::{Origin, Style};
use crate::topology::brep::{Draft, DraftCoedge, DraftFace, Label, Trust};
use crate::topology::{EdgeId, VertexId};
use foldhash::HashMap;
use glam::DVec3;
use std::rc::Rc;

/// Triangles are a copy of some exact faces if this many of their corners are each within this
/// share of their size of one.
const PROBES: usize = 24;
const ON_FACE: f64 = 1e-3;

/// The triangles of one tessellated face.
struct Sheet {
    label: Label,
    triangles: Vec<[DVec3; 3]>,
}

/// A tessellated solid, shell or face.
pub struct Triangles {
    sheets: Vec<Sheet>,
    /// See [`DraftFace::solid`].
    solid: Option<usize>,
    /// Whether it names the exact item that it stands for.
    pub is_linked: bool,
}

/// Whether items of a kind are triangles, or hold some.
pub fn is_tessellated(kind: &str) -> bool {
    matches!(kind, "TESSELLATED_SOLID" | "TESSELLATED_SHELL") || kind.contains("TRIANGULATED_")
}

/// The places of the corners of each triangle that a strip or a fan makes.
fn unrolled(count: usize, is_fan: bool) -> impl Iterator<Item = [usize; 3]> {
    (2..count).map(move |k| match (is_fan, k % 2) {
        (true, _) => [0, k - 1, k],
        (false, 0) => [k - 2, k - 1, k],
        (false, _) => [k - 1, k - 2, k],
    })
}

/// Reads the triangles of one item.
struct Reader<'a> {
    geometry: Geometry<'a>,
    /// The lists of coordinates, which faces share.
    lists: HashMap<usize, Rc<[DVec3]>>,
}

impl Reader<'_> {
    fn coordinates(&mut self, reference: Value) -> Result<Rc<[DVec3]>, Fault> {
        if let Some(known) = reference.id().and_then(|id| self.lists.get(&id)) {
            return Ok(known.clone());
        }
        let list = self.geometry.file.entity(reference)?;
        let point = |value: Value| {
            let point = <[f64; 3]>::try_from(value.numbers()?).ok();
            let point = point.map(|point| DVec3::from(point) * self.geometry.length);
            point
                .filter(|point| is_coordinate(point.abs().max_element()))
                .ok_or_else(|| {
                    list.fault("a point here lacks a coordinate, or is past the limit of 1e30")
                })
        };
        let points: Rc<[DVec3]> = list.last::<1>()?[0]
            .list()?
            .into_iter()
            .map(point)
            .collect::<Result<_, _>>()?;
        self.lists.insert(list.id, points.clone());
        Ok(points)
    }

    fn triangles(&mut self, face: &Entity) -> Result<Vec<[DVec3; 3]>, Fault> {
        if !face.kind.contains("TRIANGULATED_") {
            return Err(face.unread("triangles"));
        }
        let points = self.coordinates(face.first::<2>()?[1])?;
        // A plain triangle is a strip of one.
        let (chosen, strips, fans) = if face.kind.starts_with("COMPLEX_") {
            let [chosen, strips, fans] = face.last()?;
            (chosen.list()?, strips.list()?, fans.list()?)
        } else {
            let [chosen, triangles] = face.last()?;
            (chosen.list()?, triangles.list()?, Default::default())
        };
        let corner = |number: &Value| {
            let missing = || face.fault("a triangle here has a corner that is not in the list");
            let mut index = number.whole()?.checked_sub(1).ok_or_else(missing)?;
            if !chosen.is_empty() {
                index = chosen
                    .get(index)
                    .ok_or_else(missing)?
                    .whole()?
                    .wrapping_sub(1);
            }
            points.get(index).copied().ok_or_else(missing)
        };
        let mut triangles = Vec::new();
        for (runs, is_fan) in [(strips, false), (fans, true)] {
            for run in runs {
                let corners: Vec<_> = run.list()?.iter().map(corner).collect::<Result<_, _>>()?;
                triangles.extend(
                    unrolled(corners.len(), is_fan).map(|places| places.map(|k| corners[k])),
                );
            }
        }
        Ok(triangles)
    }
}

impl Triangles {
    /// Reads an item of which [`is_tessellated`] holds. `style` is that of its body.
    pub fn read(
        geometry: Geometry,
        item: Entity,
        styles: &Styles,
        style: &Style,
    ) -> Result<Self, Fault> {
        let (members, link) = match item.kind {
            "TESSELLATED_SOLID" | "TESSELLATED_SHELL" => {
                let [members, link] = item.last()?;
                (geometry.file.all(members)?, link.id())
            }
            kind if kind.ends_with("_FACE") => (vec![item], item.first::<5>()?[4].id()),
            _ => (vec![item], None),
        };
        let mut reader = Reader {
            geometry,
            lists: HashMap::default(),
        };
        let mut sheets = Vec::new();
        // The edges and vertices that it lists are those of its faces.
        for face in members
            .iter()
            .filter(|member| !member.kind.ends_with("_EDGE") && !member.kind.ends_with("_VERTEX"))
        {
            let style = Style {
                colour: styles.colour(face.id),
                origin: Some(Origin::Facet),
                ..style.clone()
            };
            sheets.push(Sheet {
                label: Label {
                    name: own_name(face),
                    number: face.id,
                    style,
                },
                triangles: reader.triangles(face)?,
            });
        }
        Ok(Self {
            sheets,
            solid: (item.kind == "TESSELLATED_SOLID").then_some(item.id),
            is_linked: link.is_some(),
        })
    }

    /// Whether it only repeats the first `count` faces of a draft.
    pub fn is_copy_of(&self, draft: &Draft, count: usize) -> bool {
        let corners = Vec::from_iter(
            self.sheets
                .iter()
                .flat_map(|sheet| sheet.triangles.as_flattened()),
        );
        let reach = ON_FACE * Bounds::of(corners.iter().map(|&&corner| corner)).diagonal();
        // A plane or a cone has no end, and reaches furthest on its edges.
        let is_on = |face: &DraftFace, point: DVec3| {
            let is_endless =
                matches!(face.support, Support::Analytic(_)) && !face.support.is_torus();
            let edges = || {
                Bounds::of(
                    draft
                        .paths_of(face.loops.iter().flatten())
                        .into_iter()
                        .flat_map(Path::control_points),
                )
            };
            (!is_endless || edges().distance_to(point) <= reach)
                && face.support.search(point).distance <= reach
        };
        let mut probes = corners.iter().step_by(corners.len() / PROBES + 1);
        count > 0
            && probes.all(|&&point| draft.faces[..count].iter().any(|face| is_on(face, point)))
    }

    /// Adds a face for each triangle that has an area. Corners at one place are one vertex.
    pub fn add_to(self, draft: &mut Draft) {
        let mut vertices: HashMap<[u64; 3], VertexId> = HashMap::default();
        let mut edges: HashMap<[VertexId; 2], Option<EdgeId>> = HashMap::default();
        for Sheet { label, triangles } in self.sheets {
            let stem = label
                .name
                .clone()
                .unwrap_or_else(|| format!("face-{}", label.number));
            for (number, &[a, b, c]) in (1..).zip(&triangles) {
                let Some(plane) = frame(a, (b - a).cross(c - a), b - a)
                    .and_then(|frame| Analytic::new(frame, Form::Plane))
                else {
                    continue;
                };
                let corners = [a, b, c].map(|point| {
                    // Adding zero takes the sign off a negative one.
                    let known = vertices.entry((point + 0.0).to_array().map(f64::to_bits));
                    *known.or_insert_with(|| draft.vertices.push(point))
                });
                let sides = (0..3).filter_map(|k| {
                    let [from, to] = [corners[k], corners[(k + 1) % 3]];
                    let ends = [from.min(to), from.max(to)];
                    let edge = edges.entry(ends).or_insert_with(|| {
                        let line = Path::line(draft.vertices[ends[0]], draft.vertices[ends[1]]);
                        line.map(|line| draft.add_edge(line, ends))
                    });
                    edge.map(|edge| DraftCoedge::new(edge, from < to))
                });
                let loops = vec![sides.collect()];
                let name = match triangles.len() {
                    1 => stem.clone(),
                    _ => format!("{stem}-{number}"),
                };
                let label = Label {
                    name: Some(name),
                    ..label.clone()
                };
                draft.faces.push(DraftFace {
                    loops,
                    trust: Trust::OuterLoop,
                    solid: self.solid,
                    ..DraftFace::new(label, Support::Analytic(plane))
                });
            }
        }
    }
}
