//! The faces that make a solid of a sheet: its offset, and a wall along each open edge.
//!
//! Each face is offset alone, a little past its edges. A point of an edge or a vertex then goes to where the offsets
//! of all its faces meet, so creases are mitred.

use super::flaw::Flaw;
use super::knotting::{AIM, Knotting, Rows};
use super::offset::{offset, tightest};
use super::rail::Rail;
use crate::continuity::Tolerance;
use crate::geometry::{BSpline, Curve, Knots, Path, Side, Support, WHOLE, steps};
use crate::ids::Table;
use crate::text::figure;
use crate::topology::brep::{Brep, CoedgeId, Draft, DraftFace, Edge, Extent, Label, Stroke, Trust};
use crate::topology::{EdgeId, FaceId, VertexId};
use glam::{DAffine3, DMat3, DVec2, DVec3};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The wall may take this share of the least radius. What is left is then still a surface with a normal.
const MOST_OF_RADIUS: f64 = 0.99;
/// Faces count as tangent where the square of their sine is well under this.
const TANGENT: f64 = 1e-4;
/// A point is brought to its offsets in this many steps.
const STEPS: usize = 4;
/// A crease is looked at in this many steps along it, and its faces reach so many times as far as it needs.
const CREASE_STEPS: usize = 6;
const SPARE: f64 = 1.5;
/// A normal is read this far from the end of an edge, which may be a pole.
const INSIDE: f64 = 1e-7;

/// A sheet and its offset.
struct Thickening<'a> {
    brep: &'a Brep,
    distance: f64,
    gap: f64,
    offsets: Table<FaceId, Support>,
    /// Where each vertex goes.
    vertices: BTreeMap<VertexId, DVec3>,
}

/// One face at a point of an edge.
#[derive(Clone, Copy)]
struct Footing {
    face: FaceId,
    uv: DVec2,
    /// Towards its outside.
    normal: DVec3,
}

/// The sign of a face's outside, against its surface's own normal.
fn way_of(brep: &Brep, face: FaceId) -> f64 {
    if brep.bodies.is_flipped[face] {
        -1.0
    } else {
        1.0
    }
}

fn footing(brep: &Brep, each: CoedgeId, t: f64) -> Footing {
    let (coedge, support, t) = (
        brep.coedge(each),
        &brep.faces[each.face].support,
        t.clamp(INSIDE, 1.0 - INSIDE),
    );
    let uv = coedge.place(support, t, coedge.path.at(t));
    let [_, u, v] = support.tangents(uv);
    Footing {
        face: each.face,
        uv,
        normal: way_of(brep, each.face) * u.cross(v).normalize_or_zero(),
    }
}

fn footings(brep: &Brep, edge: &Edge, t: f64) -> Vec<Footing> {
    edge.uses
        .iter()
        .map(|&each| footing(brep, each, t))
        .collect()
}

/// The shortest step that rises by a height along each of some unit normals.
fn step_to(planes: impl Iterator<Item = (DVec3, f64)>) -> DVec3 {
    let (mut matrix, mut pull) = (DMat3::IDENTITY * TANGENT, DVec3::ZERO);
    for (normal, height) in planes {
        matrix += DMat3::from_cols(normal * normal.x, normal * normal.y, normal * normal.z);
        pull += height * normal;
    }
    matrix.inverse() * pull
}

/// How far a face must reach past its edges, for a unit of thickness.
fn mitre(brep: &Brep, face: FaceId) -> f64 {
    let edges = brep.coedges_of(face).map(|each| brep.edge_of(each));
    let sites = edges
        .filter(|edge| edge.uses.len() > 1)
        .flat_map(|edge| steps(CREASE_STEPS).map(|t| footings(brep, edge, t)));
    sites
        .map(|own| (own[0].normal.angle_between(own[1].normal) / 2.0).tan())
        .fold(0.0, f64::max)
}

impl Thickening<'_> {
    /// The point near a guess that is on the offsets of some faces.
    fn settled(&self, mut point: DVec3, footings: &[Footing]) -> DVec3 {
        for _ in 0..STEPS {
            let planes = footings.iter().map(|own| {
                let support = &self.offsets[own.face];
                let [at, u, v] = support.tangents(support.foot(point, own.uv).uv);
                let normal = u.cross(v).try_normalize().unwrap_or(own.normal);
                (normal, normal.dot(at - point))
            });
            let step = step_to(planes);
            point += step;
            if step.length() < TANGENT * self.gap {
                break;
            }
        }
        point
    }

    /// Where a point with some faces goes, if those were flat.
    fn lifted(&self, point: DVec3, footings: &[Footing]) -> DVec3 {
        let first = step_to(footings.iter().map(|own| (own.normal, self.distance)));
        point
            + first
            + step_to(
                footings
                    .iter()
                    .map(|own| (own.normal, self.distance - own.normal.dot(first))),
            )
    }

    fn lift_vertices(&mut self) {
        let mut round: BTreeMap<VertexId, Vec<Footing>> = BTreeMap::new();
        for edge in self
            .brep
            .edges
            .values()
            .filter(|edge| !edge.uses.is_empty())
        {
            for (vertex, t) in edge.vertices.into_iter().zip(WHOLE) {
                round
                    .entry(vertex)
                    .or_default()
                    .extend(footings(self.brep, edge, t));
            }
        }
        let lifted = |(vertex, own): (VertexId, Vec<Footing>)| {
            (
                vertex,
                self.settled(self.lifted(self.brep.vertices[vertex], &own), &own),
            )
        };
        self.vertices = round.into_iter().map(lifted).collect();
    }

    /// The ruled surface from an edge, at v = 0, to its offset.
    fn wall(&self, edge: &Edge) -> Result<BSpline, Flaw> {
        let coedge = self.brep.coedge(edge.uses[0]);
        let rail = Rail::of_coedge(
            "",
            &self.brep.faces[edge.uses[0].face],
            coedge,
            DAffine3::IDENTITY,
        );
        let site = |share: f64| {
            let point = rail.point(share);
            let t = match rail.is_closed() {
                true => edge.path.descend(point, share, WHOLE),
                false => edge.path.closest(point),
            };
            let own = footings(self.brep, edge, t.t);
            (point, self.lifted(point, &own), own)
        };
        // A mitre at an end makes the whole edge longer or shorter.
        let shifts = [0, 1].map(|end| self.vertices[&edge.vertices[end]] - site(end as f64).1);
        let column = |share: f64| {
            let (point, lifted, own) = site(share);
            Ok(vec![
                point,
                self.settled(lifted + shifts[0].lerp(shifts[1], share), &own),
            ])
        };
        let rows = Rows {
            across: &Knots::bezier(1),
            weights: &[1.0; 2],
            column: &column,
        };
        let wall =
            Knotting::new(rail.breaks()).fit_within(&rows, AIM * self.gap, |_, _, error| error)?;
        let [before, after] = [0.0, 1.0].map(|v| wall.derivatives([0.5, v], [0.0; 2]));
        if before.u.dot(after.u) <= 0.0 {
            let flaw = Flaw::new(
                "the wall is thicker than a face is wide, between two creases",
                "make it thinner",
            );
            return Err(flaw.at(before.position));
        }
        Ok(wall)
    }

    /// The offset of a face, within the upper sides of the walls of its edges.
    fn add_offset(&self, id: FaceId, tops: &BTreeMap<EdgeId, Path>, draft: &mut Draft) {
        let face = &self.brep.faces[id];
        let is_spline = matches!(self.offsets[id], Support::Spline(_));
        let loops = face.loops.iter().map(|chain| {
            let strokes = chain.coedges.iter().filter_map(|coedge| {
                let path = tops.get(&coedge.edge)?.clone();
                Some(Stroke {
                    path: if coedge.is_forward {
                        path
                    } else {
                        path.reversed()
                    },
                    hint: is_spline.then(|| coedge.near(0.5)),
                })
            });
            draft.loop_of(strokes.collect())
        });
        let label = Label {
            style: face.label.style.clone(),
            ..Label::default()
        };
        let face = DraftFace {
            loops: loops.collect(),
            trust: Trust::Directions,
            is_flipped: self.brep.bodies.is_flipped[id],
            extent: Extent::Trimmed,
            ..DraftFace::new(label, self.offsets[id].clone())
        };
        draft.faces.push(face);
    }
}

fn add_wall(support: Support, draft: &mut Draft) {
    let mut chain = draft.border_of(&support).unwrap_or_default();
    chain.iter_mut().for_each(|coedge| coedge.on_side = None);
    draft.faces.push(DraftFace {
        loops: vec![chain],
        trust: Trust::Directions,
        extent: Extent::Trimmed,
        ..DraftFace::new(Label::default(), support)
    });
}

/// An error where a sheet cannot have a wall of some thickness.
fn check(brep: &Brep, distance: f64) -> Result<(), Flaw> {
    if let Some(edge) = brep
        .edges
        .values()
        .find(|edge| edge.uses.len() > 1 && !brep.is_shared(edge))
    {
        let help = "thicken a sheet with two sides, and no more than two faces at an edge";
        return Err(
            Flaw::new("the faces have no one outside at this edge", help).at(edge.path.at(0.5)),
        );
    }
    let faces = Vec::from_iter(brep.faces.ids()).into_par_iter();
    let bends =
        faces.map(|face| tightest(&brep.faces[face], way_of(brep, face) * distance.signum()));
    match bends.max_by(|a, b| a.1.total_cmp(&b.1)) {
        Some((place, bend)) if bend * distance.abs() > MOST_OF_RADIUS => {
            let [wall, radius] = [distance.abs(), bend.recip()].map(figure);
            let what = format!(
                "a wall of {wall} is thicker than the curvature allows, where the radius is {radius}"
            );
            Err(Flaw::new(
                what,
                format!("keep it under {radius}, or put it on the other side"),
            )
            .at(place))
        }
        _ => Ok(()),
    }
}

/// The faces that close a sheet into a solid, with its wall on the outside if the distance is positive: the offset of
/// each face, and then the walls.
pub fn thickened(brep: &Brep, distance: f64, tolerance: &Tolerance) -> Result<Draft, Flaw> {
    if distance.abs() <= tolerance.gap {
        return Err(Flaw::new(
            "the wall is thinner than the gap tolerance",
            "give it a thickness",
        ));
    }
    check(brep, distance)?;
    let offset_of = |face: FaceId| {
        let margin = SPARE * distance.abs() * mitre(brep, face);
        offset(
            &brep.faces[face],
            way_of(brep, face) * distance,
            margin,
            tolerance.gap,
        )
    };
    let offsets: Result<Vec<_>, _> = Vec::from_iter(brep.faces.ids())
        .into_par_iter()
        .map(offset_of)
        .collect();
    let mut work = Thickening {
        brep,
        distance,
        gap: tolerance.gap,
        offsets: offsets?.into_iter().collect(),
        vertices: BTreeMap::new(),
    };
    work.lift_vertices();
    let edges = Vec::from_iter(brep.edges.iter().filter(|(_, edge)| !edge.uses.is_empty()));
    let walls = edges
        .par_iter()
        .map(|(_, edge)| work.wall(edge).map(Support::of_spline));
    let walls = walls.collect::<Result<Vec<_>, _>>()?;
    let top = |(&(id, _), wall): (&(EdgeId, &Edge), &Support)| match wall {
        Support::Spline(chart) => Some((id, chart.side_path(Side::V1, WHOLE)?)),
        Support::Analytic(_) => None,
    };
    let tops = edges.iter().zip(&walls).filter_map(top).collect();
    let mut draft = Draft::default();
    brep.faces
        .ids()
        .for_each(|face| work.add_offset(face, &tops, &mut draft));
    for (_, wall) in edges
        .iter()
        .zip(walls)
        .filter(|((_, edge), _)| edge.uses.len() == 1)
    {
        add_wall(wall, &mut draft);
    }
    Ok(draft)
}
