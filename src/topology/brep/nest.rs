//! Finds the closed shells that lie inside others, and makes them cavities.
//!
//! A point is inside a shell if the shell fills its whole view, and outside if the solid angles
//! cancel. A piece of surface that is small beside its distance fills nearly the same view as the
//! four corners of it do. So pieces are halved only near the point, and a thin wall costs little.

use super::bodies::{Bodies, Body};
use super::entities::Brep;
use super::face::Face;
use crate::basis::bernstein;
use crate::geometry::{Axis, BezierSurface, Bounds, BoxTree, Interval, WHOLE, lerp, solid_angle};
use crate::ids::Table;
use crate::topology::ids::{FaceId, ShellId};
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

/// Where on a face a piece is.
#[derive(Clone, Copy)]
struct Window {
    face: FaceId,
    span: usize,
    intervals: [Interval; 2],
}

/// A part of a shell's surface.
struct Piece {
    window: Window,
    surface: BezierSurface,
    bounds: Bounds,
    /// Anticlockwise, seen from outside.
    corners: [DVec3; 4],
    is_flipped: bool,
}

impl Piece {
    fn new(window: Window, surface: BezierSurface, is_flipped: bool) -> Self {
        let [m, n] = surface.degrees;
        let mut corners = [(0, 0), (m, 0), (m, n), (0, n)].map(|(i, j)| {
            let point = surface.at(i, j);
            surface.origin + point.truncate() / point.w
        });
        if is_flipped {
            corners.reverse();
        }
        Self {
            window,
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
            let mut window = self.window;
            window.intervals[axis] = half.map(|share| lerp(self.window.intervals[axis], share));
            Self::new(window, surface, self.is_flipped)
        })
    }

    /// How much of the view from a point it fills, unless the point is within `gap` of it.
    fn view_from(&self, point: DVec3, brep: &Brep, gap: f64, budget: &mut usize) -> Option<f64> {
        let distance = self.bounds.distance_to(point);
        if distance > FAR * self.bounds.diagonal() {
            // A piece that a loop cuts counts as its middle does. It fills under a fiftieth of the
            // view, and only half of the view has to be told from all or none.
            let Window {
                face,
                span,
                intervals,
            } = self.window;
            let face = &brep.faces[face];
            let window = face.window_of(span);
            let middle = Axis::each(|axis| lerp(window[axis], lerp(intervals[axis], 0.5)));
            if !face.contains(middle.into()) {
                return Some(0.0);
            }
            let [a, b, c, d] = self.corners.map(|corner| corner - point);
            return Some(solid_angle([a, b, c]) + solid_angle([a, c, d]));
        }
        *budget = budget
            .checked_sub(2)
            .filter(|_| self.bounds.diagonal() > gap / 2.0)?;
        self.halves()
            .iter()
            .map(|half| half.view_from(point, brep, gap, budget))
            .sum()
    }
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
    pieces: OnceLock<Vec<Piece>>,
}

impl Solid {
    fn new(bodies: &Bodies, shell: ShellId, brep: &Brep) -> Self {
        let faces = bodies.shells[shell].faces.clone();
        let spans = faces.iter().flat_map(|&face| brep.faces[face].spans.iter());
        Self {
            shell,
            bounds: Bounds::of(spans.flat_map(BezierSurface::positions)),
            faces,
            pieces: OnceLock::new(),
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

    /// Whether some of the points are inside, and none is outside.
    fn holds(&self, points: &[DVec3], bodies: &Bodies, brep: &Brep, gap: f64) -> bool {
        let near_box = self.bounds.grown(gap);
        if !points.iter().all(|&point| near_box.contains(point)) {
            return false;
        }
        let pieces_of = |&face: &FaceId| {
            (0..brep.faces[face].spans.len()).map(move |span| {
                let window = Window {
                    face,
                    span,
                    intervals: [WHOLE; 2],
                };
                Piece::new(
                    window,
                    brep.faces[face].spans[span].clone(),
                    bodies.is_flipped[face],
                )
            })
        };
        let pieces = self
            .pieces
            .get_or_init(|| self.faces.iter().flat_map(pieces_of).collect());
        let is_inside = |&point: &DVec3| {
            let mut budget = MOST_PIECES;
            let views = pieces
                .iter()
                .map(|piece| piece.view_from(point, brep, gap, &mut budget));
            Some(views.sum::<Option<f64>>()? > TAU)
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
        let stated = |place: usize| brep.faces[solids[place].faces[0]].solid;
        found.filter(move |&other| other != own && stated(other) == stated(own))
    };
    let round = |own: usize| {
        if near(own).next().is_none() {
            return Vec::new();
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
