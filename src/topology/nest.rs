//! Finds the closed shells that lie inside others, and makes them cavities.
//!
//! A point is inside a shell if the shell fills its whole view, and outside if the solid angles
//! cancel. A piece of surface that is small beside its distance fills nearly the same view as the
//! four corners of it do. So pieces are halved only near the point, and a thin wall costs little.

use super::contact::{ElementId, Patches};
use super::entities::{Body, ShellId, Topology};
use crate::basis::bernstein;
use crate::geometry::{Axis, BezierSurface, Bounds, BoxTree, solid_angle};
use crate::ids::Table;
use glam::DVec3;
use rayon::prelude::*;

use std::f64::consts::TAU;
use std::sync::OnceLock;

/// A piece stands for its corners once its box is this many of its own diagonals from the point.
const FAR: f64 = 1.5;
/// A shell is tried at its farthest point in each of 26 directions, and at this many more.
const SPREAD: usize = 38;
/// A point that needs more pieces than this lies along the surface, and is given up.
const MOST_PIECES: usize = 20_000;
/// A shell is looked for in this many others at most, so that a pile of copies is quick.
const MOST_ROUND: usize = 64;

/// A part of a shell's surface.
struct Piece {
    surface: BezierSurface,
    bounds: Bounds,
    /// Anticlockwise, seen from outside.
    corners: [DVec3; 4],
    is_flipped: bool,
}

impl Piece {
    fn new(surface: BezierSurface, is_flipped: bool) -> Self {
        let [m, n] = surface.degrees;
        let mut corners = [(0, 0), (m, 0), (m, n), (0, n)].map(|(i, j)| {
            let point = surface.at(i, j);
            surface.origin + point.truncate() / point.w
        });
        if is_flipped {
            corners.reverse();
        }
        Self {
            bounds: Bounds::of(surface.positions()),
            surface,
            corners,
            is_flipped,
        }
    }

    /// Cut across its longer direction.
    fn halves(&self) -> [Self; 2] {
        let length = |axis: Axis| -> f64 {
            let lines =
                (0..=self.surface.degrees[axis.other()]).map(|k| self.surface.line(axis, k));
            let extent = |line: Vec<glam::DVec4>| {
                Bounds::of(line.iter().map(|point| point.truncate() / point.w)).diagonal()
            };
            lines.map(extent).sum()
        };
        let axis = if length(Axis::U) > length(Axis::V) {
            Axis::U
        } else {
            Axis::V
        };
        [[0.0, 0.5], [0.5, 1.0]].map(|half| {
            let surface = self
                .surface
                .map_lines(axis, |_, line| bernstein::segment(line, half));
            Self::new(surface, self.is_flipped)
        })
    }

    /// How much of the view from a point it fills, unless the point is within `gap` of it.
    fn view_from(&self, point: DVec3, gap: f64, budget: &mut usize) -> Option<f64> {
        let distance = self.bounds.distance_to(point);
        if distance > FAR * self.bounds.diagonal() {
            let [a, b, c, d] = self.corners.map(|corner| corner - point);
            return Some(solid_angle([a, b, c]) + solid_angle([a, c, d]));
        }
        *budget = budget
            .checked_sub(2)
            .filter(|_| self.bounds.diagonal() > gap / 2.0)?;
        self.halves()
            .iter()
            .map(|half| half.view_from(point, gap, budget))
            .sum()
    }
}

/// A closed shell, with what is worked out only if another is near.
struct Solid {
    shell: ShellId,
    spans: Vec<ElementId>,
    bounds: Bounds,
    pieces: OnceLock<Vec<Piece>>,
}

impl Solid {
    fn new(topology: &Topology, shell: ShellId, patches: &impl Patches) -> Self {
        let faces = topology.shells[shell].faces.iter();
        let spans: Vec<_> = faces
            .flat_map(|&face| &topology.faces[face].grid.spans)
            .copied()
            .collect();
        let points = spans.iter().flat_map(|&span| patches.patch(span).points());
        Self {
            shell,
            bounds: Bounds::of(points.copied()),
            spans,
            pieces: OnceLock::new(),
        }
    }

    /// Points of the surface, among which are those that would stick out first.
    fn samples(&self, patches: &impl Patches) -> Vec<DVec3> {
        let on_patch = |&span: &ElementId| {
            (0..9).map(move |k| {
                patches
                    .patch(span)
                    .position([k / 3, k % 3].map(|i| f64::from(i) / 2.0))
            })
        };
        let points: Vec<_> = self.spans.iter().flat_map(on_patch).collect();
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

    /// Whether some of the points are inside, and none is outside.
    fn holds(
        &self,
        points: &[DVec3],
        topology: &Topology,
        patches: &impl Patches,
        gap: f64,
    ) -> bool {
        let near_box = self.bounds.grown(gap);
        if !points.iter().all(|&point| near_box.contains(point)) {
            return false;
        }
        let piece = |&span: &ElementId| {
            Piece::new(patches.patch(span).bezier_form(), topology.is_flipped(span))
        };
        let pieces = self
            .pieces
            .get_or_init(|| self.spans.iter().map(piece).collect());
        let is_inside = |&point: &DVec3| {
            let mut budget = MOST_PIECES;
            let views = pieces
                .iter()
                .map(|piece| piece.view_from(point, gap, &mut budget));
            Some(views.sum::<Option<f64>>()? > TAU)
        };
        let mut verdicts = points.iter().filter_map(is_inside).peekable();
        verdicts.peek().is_some() && verdicts.all(|is_inside| is_inside)
    }
}

/// For each of some solids, the others that it lies in. `None` if no two are even near.
fn enclosures(
    solids: &[Solid],
    topology: &Topology,
    patches: &impl Patches,
    gap: f64,
) -> Option<Vec<Vec<usize>>> {
    let tree = BoxTree::new(solids.iter().map(|solid| solid.bounds));
    let near = |own: usize| {
        let found = tree.meeting(solids[own].bounds);
        found.filter(move |&other| other != own)
    };
    let round = |own: usize| {
        if near(own).next().is_none() {
            return Vec::new();
        }
        let samples = solids[own].samples(patches);
        let covering =
            near(own).filter(|&other| solids[other].bounds.grown(gap).contains(samples[0]));
        covering
            .take(MOST_ROUND)
            .filter(|&other| solids[other].holds(&samples, topology, patches, gap))
            .collect()
    };
    let any_near = (0..solids.len()).any(|own| near(own).next().is_some());
    any_near.then(|| (0..solids.len()).into_par_iter().map(round).collect())
}

/// Gives the topology its bodies. A solid shell inside an odd number of others is a cavity of the
/// innermost, and is turned to face into itself.
pub fn gather_bodies(topology: &mut Topology, patches: &impl Patches, gap: f64) {
    let solid_shells = topology
        .shells
        .ids()
        .filter(|&shell| topology.shells[shell].is_solid);
    let solids: Vec<_> = solid_shells
        .map(|shell| Solid::new(topology, shell, patches))
        .collect();
    let mut members: Table<ShellId, Vec<ShellId>> =
        topology.shells.ids().map(|shell| vec![shell]).collect();
    if let Some(enclosures) = enclosures(&solids, topology, patches, gap) {
        // The least edit can now take one shell into another.
        topology.least_volume = 0.0;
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
            for &face in &topology.shells[solid.shell].faces {
                topology.faces[face].is_flipped ^= true;
            }
        }
    }
    for shells in members.values().filter(|shells| !shells.is_empty()) {
        topology.bodies.push(Body {
            shells: shells.clone(),
        });
    }
}
