//! Finds the closed shells that lie inside others, and makes them cavities.
//!
//! A file that has a shell of a solid face into itself has said that it is one. Otherwise a point
//! is inside a shell if it is behind the nearest point of that, however thin the wall between.

use super::bodies::{Bodies, Body};
use super::entities::{Brep, CoedgeId};
use super::face::Face;
use crate::geometry::{BezierSurface, Bounds, BoxTree, Curve, WHOLE, lerp};
use crate::ids::Table;
use crate::topology::ids::{FaceId, ShellId};
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use std::sync::OnceLock;

/// A shell is tried at its farthest point in each of 26 directions, and at this many more.
const SPREAD: usize = 38;
/// A shell is looked for in this many others at most, so that a pile of copies is quick.
const MOST_ROUND: usize = 64;

/// The nearest point of a shell to another.
struct Landing {
    position: DVec3,
    /// Towards the outside. On an edge it is the sum of two normals, and at a vertex nothing.
    normal: DVec3,
}

/// Points that are spread over a face and along its edges.
fn points_of(face: &Face) -> Vec<DVec3> {
    let on_edges = face
        .coedges()
        .flat_map(|coedge| [coedge.corner(false), coedge.near(0.5)]);
    let places = face
        .samples(face.counts().map(|count| 2 * count + 1))
        .into_iter();
    places
        .chain(on_edges)
        .map(|uv| face.support.position(uv))
        .collect()
}

/// A closed shell, with what is worked out only if another is near.
struct Solid {
    shell: ShellId,
    faces: Vec<FaceId>,
    bounds: Bounds,
    /// The number that its file gave the solid that it bounds.
    stated: Option<usize>,
    /// Whether most of its faces point inward in the file.
    faces_inward: bool,
    /// The box of each span of each face.
    spans: OnceLock<Vec<(Bounds, FaceId, usize)>>,
}

impl Solid {
    fn new(bodies: &Bodies, shell: ShellId, brep: &Brep) -> Self {
        let faces = bodies.shells[shell].faces.clone();
        let spans = faces.iter().flat_map(|&face| brep.faces[face].spans.iter());
        let is_turned = |&&face: &&FaceId| brep.faces[face].is_flipped != bodies.is_flipped[face];
        Self {
            shell,
            stated: brep.faces[faces[0]].solid,
            faces_inward: 2 * faces.iter().filter(is_turned).count() > faces.len(),
            bounds: Bounds::of(spans.flat_map(BezierSurface::positions)),
            faces,
            spans: OnceLock::new(),
        }
    }

    /// Points of the surface, among which are those that would stick out first.
    fn samples(&self, brep: &Brep) -> Vec<DVec3> {
        let points = Vec::from_iter(
            self.faces
                .iter()
                .flat_map(|&face| points_of(&brep.faces[face])),
        );
        let directions = (0..27)
            .filter(|&k| k != 13)
            .map(|k| DVec3::from([k / 9, k / 3 % 3, k % 3].map(f64::from)) - 1.0);
        let farthest = directions.filter_map(|way| {
            points
                .iter()
                .max_by(|a, b| a.dot(way).total_cmp(&b.dot(way)))
        });
        // An odd stride takes every place of a patch in turn.
        let spread = points.iter().step_by((points.len() / SPREAD) | 1);
        farthest.chain(spread).copied().collect()
    }

    /// The nearest point of its faces.
    fn landing(&self, point: DVec3, bodies: &Bodies, brep: &Brep) -> Option<Landing> {
        let normal = |face: FaceId, uv: DVec2| {
            let at = brep.faces[face].support.derivatives(uv, DVec2::ZERO);
            at.u.cross(at.v).normalize_or_zero() * if bodies.is_flipped[face] { -1.0 } else { 1.0 }
        };
        let boxes = self.spans.get_or_init(|| {
            let of_face = |&face: &FaceId| {
                let spans = brep.faces[face].spans.iter().enumerate();
                spans.map(move |(k, span)| (Bounds::of(span.positions()), face, k))
            };
            self.faces.iter().flat_map(of_face).collect()
        });
        let away = |&(bounds, face, k): &(Bounds, _, _)| (bounds.distance_to(point), face, k);
        let mut spans = Vec::from_iter(boxes.iter().map(away));
        spans.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (mut least, mut best) = (f64::INFINITY, None);
        let mut seen = Vec::new();
        for (bound, id, span) in spans {
            if bound >= least {
                break;
            }
            let face = &brep.faces[id];
            let middle = face.window_of(span).map(|interval| lerp(interval, 0.5));
            let foot = face.support.foot(point, middle.into());
            if foot.distance < least && face.contains(foot.uv) {
                let (position, normal) = (face.support.position(foot.uv), normal(id, foot.uv));
                (least, best) = (foot.distance, Some(Landing { position, normal }));
            }
            if seen.contains(&id) {
                continue;
            }
            seen.push(id);
            for edge in face.coedges().map(|coedge| &brep.edges[coedge.edge]) {
                let nearest = edge.path.closest(point);
                // A foot that stopped at the border of its surface is as near, and tells less.
                if nearest.distance > least + edge.path.bounds().rounding() {
                    continue;
                }
                let position = edge.path.at(nearest.t);
                let of_use = |&each: &CoedgeId| {
                    let support = &brep.faces[each.face].support;
                    normal(
                        each.face,
                        brep.coedge(each).foot(support, nearest.t, position).uv,
                    )
                };
                let inner_uses = edge.uses.iter().filter(|_| !WHOLE.contains(&nearest.t));
                let normal = inner_uses.map(of_use).sum();
                (least, best) = (nearest.distance, Some(Landing { position, normal }));
            }
        }
        best
    }

    /// Whether some of the points are inside, and none is outside.
    fn holds(&self, points: &[DVec3], bodies: &Bodies, brep: &Brep, gap: f64) -> bool {
        let near_box = self.bounds.grown(gap);
        if !points.iter().all(|&point| near_box.contains(point)) {
            return false;
        }
        let is_inside = |&point: &DVec3| {
            let Landing { position, normal } = self.landing(point, bodies, brep)?;
            let height = (point - position).dot(normal.try_normalize()?);
            (height.abs() > gap).then_some(height < 0.0)
        };
        let mut verdicts = points.iter().filter_map(is_inside).peekable();
        verdicts.peek().is_some() && verdicts.all(|is_inside| is_inside)
    }
}

/// For each of some solids, the others that it lies in. `None` if no two are even near.
fn enclosures(solids: &[Solid], bodies: &Bodies, brep: &Brep, gap: f64) -> Option<Vec<Vec<usize>>> {
    let tree = BoxTree::new(solids.iter().map(|solid| solid.bounds));
    let near = |own: usize| {
        let found = tree.meeting(solids[own].bounds);
        // Two solids of a file stay two, even if one is inside the other.
        found.filter(move |&other| other != own && solids[other].stated == solids[own].stated)
    };
    let round = |own: usize| {
        if near(own).next().is_none() {
            return Vec::new();
        }
        let outward = Vec::from_iter(
            near(own)
                .filter(|&other| !solids[other].faces_inward)
                .take(2),
        );
        if solids[own].stated.is_some() && solids[own].faces_inward && outward.len() == 1 {
            return outward;
        }
        let samples = solids[own].samples(brep);
        let is_covering = |&other: &usize| {
            samples
                .iter()
                .take(1)
                .any(|&point| solids[other].bounds.grown(gap).contains(point))
        };
        let covering = near(own).filter(is_covering);
        covering
            .take(MOST_ROUND)
            .filter(|&other| solids[other].holds(&samples, bodies, brep, gap))
            .collect()
    };
    let any_near = (0..solids.len()).any(|own| near(own).next().is_some());
    any_near.then(|| (0..solids.len()).into_par_iter().map(round).collect())
}

/// Makes bodies of the shells. A solid shell inside an odd number of others is a cavity of the
/// innermost, and is turned to face into itself.
pub fn gather_bodies(bodies: &mut Bodies, brep: &Brep, gap: f64) {
    let solid_shells = bodies
        .shells
        .ids()
        .filter(|&shell| bodies.shells[shell].is_solid);
    let solids: Vec<_> = solid_shells
        .map(|shell| Solid::new(bodies, shell, brep))
        .collect();
    let mut members: Table<ShellId, Vec<ShellId>> =
        bodies.shells.ids().map(|shell| vec![shell]).collect();
    if let Some(enclosures) = enclosures(&solids, bodies, brep, gap) {
        // The least edit can now take one shell into another.
        bodies.least_volume = 0.0;
        for (solid, round) in solids.iter().zip(&enclosures) {
            let depth = |other: &&usize| enclosures[**other].len();
            let innermost = round.iter().max_by_key(depth);
            let Some(&outer) =
                innermost.filter(|outer| round.len() % 2 == 1 && depth(outer) % 2 == 0)
            else {
                continue;
            };
            members[solid.shell].clear();
            members[solids[outer].shell].push(solid.shell);
            for &face in &bodies.shells[solid.shell].faces {
                bodies.is_flipped[face] ^= true;
            }
        }
    }
    for shells in members.values().filter(|shells| !shells.is_empty()) {
        bodies.all.push(Body {
            shells: shells.clone(),
        });
    }
}
