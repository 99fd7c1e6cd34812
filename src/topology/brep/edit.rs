//! The draft of a B-rep whose faces have changed.
//!
//! A face keeps its loops where they are on its surface. A coedge that this leaves in its place
//! keeps its edge. One that it takes elsewhere gets an edge of its own, and sewing then decides
//! what that meets, as it would in a file.

use super::coedge::Coedge;
use super::draft::{Draft, DraftEdge, DraftFace, Extent};
use super::entities::Brep;
use super::face::Face;
use crate::geometry::{Axis, BSpline, Curve, Path, Support, fit, lerp, steps};
use crate::ids::Table;
use crate::topology::ids::FaceId;
use glam::{DAffine3, DVec2, DVec3};
use std::sync::Arc;

/// A coedge has not moved if it stays within this share of the gap tolerance.
const STILL: f64 = 1e-3;
/// That is tried in this many steps between two waypoints, and across each span.
const PROBES: usize = 4;

/// What has become of a face, in its part's coordinates.
pub enum Change {
    None,
    /// It has been moved, turned or scaled as a whole.
    Placed(DAffine3),
    /// Its surface was the first B-spline, and is now the second.
    Reshaped(Box<[BSpline; 2]>),
    /// These whole faces take its place. With none it is deleted.
    Replaced(Vec<BSpline>),
}

/// The parameters on one B-spline that are at the same shares of its domain as `uv` is on another.
fn carried(uv: DVec2, [from, to]: [&Support; 2]) -> DVec2 {
    Axis::each(|axis| {
        let [low, high] = from.domain(axis);
        lerp(to.domain(axis), (uv[axis as usize] - low) / (high - low))
    })
    .into()
}

/// The new course of a coedge, if it has one, and its parameters at its middle.
struct Course {
    path: Option<Path>,
    hint: Option<DVec2>,
}

/// Where a coedge goes when its face's surface goes from `old` to `new`. It moves as the surface
/// under it does, so that it lies no further off that than it did.
fn reshaped(face: &Face, coedge: &Coedge, [old, new]: [&Support; 2], gap: f64) -> Course {
    let path = coedge.own_path();
    let place = |t: f64| match face.is_flattened() {
        true => old.search(path.at(t)).uv,
        false => old.foot(path.at(t), coedge.near(t)).uv,
    };
    let shift = |t: f64| -> DVec3 {
        let uv = place(t);
        new.position(carried(uv, [old, new])) - old.position(uv)
    };
    let count = PROBES
        * (coedge.guide.len() + face.spline_spans().isqrt() + face.counts().iter().sum::<usize>());
    let has_moved = steps(count).any(|t| shift(t).length() > STILL * gap);
    Course {
        path: match (new, coedge.side_stretch()) {
            _ if !has_moved => None,
            (Support::Spline(chart), Some((side, stretch))) => chart.side_path(side, stretch),
            _ => Path::new(fit::curve(|t| path.at(t) + shift(t), path.breaks()).1),
        },
        hint: Some(carried(place(0.5), [old, new])),
    }
}

impl Draft {
    /// Takes the loops of a drafted face along their new courses.
    fn reroute(
        &mut self,
        drafted: &mut DraftFace,
        face: &Face,
        course: impl Fn(&Coedge) -> Course,
    ) {
        for (chain, laid) in drafted.loops.iter_mut().zip(&face.loops) {
            for (own, coedge) in chain.iter_mut().zip(&laid.coedges) {
                let Course { path, hint } = course(coedge);
                if let Some(path) = path {
                    let vertices = path.ends().map(|end| self.vertices.push(end));
                    (own.edge, own.own) = (self.add_edge(path, vertices), None);
                }
                own.hint = hint;
            }
            for (own, next) in chain.iter().zip(chain.iter().cycle().skip(1)) {
                self.same.push([self.ends(own)[1], self.ends(next)[0]]);
            }
        }
        drafted.earlier = None;
    }

    /// Gives each edge that only one face still has the curve that this face has along it.
    pub fn release_edges(&mut self) {
        let uses = self.use_counts();
        for coedge in self
            .faces
            .iter_mut()
            .flat_map(|face| face.loops.iter_mut().flatten())
        {
            if let Some(own) = coedge.own.take_if(|_| uses[coedge.edge] == 1) {
                self.edges[coedge.edge].path = own;
            }
        }
    }
}

impl Brep {
    /// The draft that gives this B-rep again.
    pub fn to_draft(&self) -> Draft {
        let edges = self.edges.values().map(|edge| DraftEdge {
            path: Arc::clone(&edge.path),
            vertices: edge.vertices,
        });
        // A sheet that is turned over is turned again from how its faces were.
        let is_turned = self.faces.values().any(|face| face.turns_sheet);
        let faces = self.faces.ids().map(|id| DraftFace {
            is_flipped: if is_turned {
                self.faces[id].is_flipped
            } else {
                self.bodies.is_flipped[id]
            },
            earlier: Some(id),
            ..self.faces[id].to_draft()
        });
        Draft {
            vertices: self.vertices.values().copied().collect(),
            edges: edges.collect(),
            faces: faces.collect(),
            same: Vec::new(),
        }
    }

    /// The same after a change to each face, unless one flattens a surface. `gap` is its tolerance.
    pub fn edited(&self, changes: &Table<FaceId, Change>, gap: f64) -> Option<Draft> {
        let mut draft = self.to_draft();
        for (id, mut drafted) in self.faces.ids().zip(std::mem::take(&mut draft.faces)) {
            let face = &self.faces[id];
            match &changes[id] {
                Change::None => {}
                Change::Placed(transform) => {
                    drafted.support = drafted.support.transformed(transform)?;
                    let keeps_hints = matches!(face.support, Support::Spline(_));
                    draft.reroute(&mut drafted, face, |coedge| Course {
                        path: coedge.own_path().transformed(transform),
                        hint: keeps_hints.then(|| coedge.near(0.5)),
                    });
                }
                Change::Reshaped(splines) => {
                    let [old, new] = splines.clone().map(Support::of_spline);
                    draft.reroute(&mut drafted, face, |coedge| {
                        reshaped(face, coedge, [&old, &new], gap)
                    });
                    drafted.support = new;
                }
                Change::Replaced(splines) => {
                    for support in splines.iter().cloned().map(Support::of_spline) {
                        let loops = vec![draft.border_of(&support)?];
                        draft.faces.push(DraftFace {
                            support,
                            loops,
                            extent: Extent::Whole,
                            earlier: None,
                            ..drafted.clone()
                        });
                    }
                    continue;
                }
            }
            draft.faces.push(drafted);
        }
        draft.release_edges();
        Some(draft)
    }
}
