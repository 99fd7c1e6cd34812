//! Works out a topology from faces and the meetings of their spans.

use super::bodies::{Bodies, Link, Skin};
use super::contact::{Border, ElementId, Meeting, Patches};
use super::coverage::Coverage;
use super::edges::Sharing;
use super::entities::{Face, Junction, SideState, Span, SpanGrid, Topology};
use super::ids::{FaceId, VertexId};
use super::poles::Poles;
use super::vertices;
use crate::geometry::{BezierSurface, Bounds, Mass, Patch, Side, Uv};
use crate::ids::Id;
use glam::DVec3;
use rayon::prelude::*;

/// The faces of a topology, with the patches that they are made of.
struct WholeFaces<'a, P>(&'a Topology, &'a P);

impl<P: Patches> WholeFaces<'_, P> {
    fn spans(&self, face: FaceId) -> &[ElementId] {
        &self.0.faces[face].grid.spans
    }

    fn patches(&self, face: FaceId) -> impl Iterator<Item = &Patch> {
        self.spans(face).iter().map(|&span| self.1.patch(span))
    }
}

impl<P: Patches> Skin for WholeFaces<'_, P> {
    fn faces(&self) -> impl Iterator<Item = FaceId> {
        self.0.faces.ids()
    }

    fn is_sealed(&self, face: FaceId) -> bool {
        Side::ALL.into_iter().all(|side| {
            self.0.faces[face].grid.along(side).all(|span| {
                let state = self.0.state(Border::new(span, side));
                !state.is_open && !state.is_branching
            })
        })
    }

    fn has_area(&self, face: FaceId) -> bool {
        !self.0.faces[face].coedges.is_empty()
    }

    fn is_stated_flipped(&self, _: FaceId) -> bool {
        false
    }

    fn turns_sheet(&self, face: FaceId) -> bool {
        self.spans(face).iter().any(|&span| self.1.flips(span))
    }

    fn stated_solid(&self, _: FaceId) -> Option<usize> {
        None
    }

    fn mass(&self, faces: &[(FaceId, bool)]) -> Mass {
        let apex = self.1.patch(self.spans(faces[0].0)[0]).points()[0];
        self.0.mass(self.1, faces, apex)
    }

    fn span_count(&self, face: FaceId) -> usize {
        self.spans(face).len()
    }

    fn span(&self, face: FaceId, span: usize) -> BezierSurface {
        self.1.patch(self.spans(face)[span]).bezier_form()
    }

    fn covers(&self, _: FaceId, _: usize, _: Uv) -> bool {
        true
    }

    fn bounds(&self, face: FaceId) -> Bounds {
        Bounds::of(self.patches(face).flat_map(Patch::points).copied())
    }

    fn samples(&self, face: FaceId) -> Vec<DVec3> {
        let grid = (0..9).map(|k| [k / 3, k % 3].map(|i| f64::from(i) / 2.0));
        let patches = self.patches(face);
        patches
            .flat_map(|patch| grid.clone().map(|uv| patch.position(uv)))
            .collect()
    }
}

impl Topology {
    /// `grids` are the faces, and `meetings` the contacts between their spans. Points within `gap`
    /// of each other along a side are one.
    pub fn new(
        patches: &impl Patches,
        grids: Vec<SpanGrid>,
        meetings: &[Meeting],
        poles: &Poles,
        gap: f64,
    ) -> Self {
        let coverage = Coverage::new(meetings.iter().map(|meeting| &meeting.contact));
        let mut topology = Self::default();
        for grid in grids {
            topology.add_face(grid, |border| {
                let is_collapsed = poles.contains(&border);
                SideState {
                    is_collapsed,
                    is_open: false,
                    is_branching: !is_collapsed && coverage.is_branching(border),
                    is_outer: false,
                }
            });
        }
        let welded: Vec<_> = meetings
            .iter()
            .filter(|meeting| topology.is_welded(meeting))
            .map(|meeting| &meeting.contact)
            .collect();
        vertices::find(&mut topology, welded.into_iter(), &coverage, patches, gap);
        topology.find_open_sides(&coverage);
        let links = meetings.iter().filter_map(|meeting| topology.link(meeting));
        topology.bodies = Bodies::oriented(&WholeFaces(&topology, patches), links, gap);
        let sharing = Sharing {
            meetings,
            coverage: &coverage,
        };
        sharing.make_loops(&mut topology);
        let oriented = std::mem::take(&mut topology.bodies);
        let edges = topology
            .edges
            .values()
            .map(|edge| (edge.face, edge.neighbour));
        topology.bodies = oriented.gathered(&WholeFaces(&topology, patches), edges, gap);
        topology
    }

    /// The area of some faces, and the volume of the cone to them from `apex`. Each comes with
    /// whether it is turned over.
    pub fn mass(&self, patches: &impl Patches, faces: &[(FaceId, bool)], apex: DVec3) -> Mass {
        let spans = faces.par_iter().flat_map(|&(face, is_flipped)| {
            let spans = self.faces[face].grid.spans.par_iter();
            spans.map(move |&span| Mass::of_patch(patches.patch(span), apex).flipped(is_flipped))
        });
        // Added in order, the sum is the same on any number of threads.
        spans.collect::<Vec<_>>().into_iter().sum()
    }

    /// What a meeting asks of its faces' outsides, unless a third face is there.
    fn link(&self, Meeting { contact, .. }: &Meeting) -> Option<Link> {
        let branches = contact
            .borders
            .iter()
            .any(|&border| self.state(border).is_branching);
        (!branches).then(|| Link {
            faces: contact.patches().map(|id| self.spans[id].face),
            normals_agree: contact.normals_agree(),
        })
    }

    /// Whether the two sides of a meeting are one curve, whose vertices a mesh shares.
    pub fn is_welded(&self, meeting: &Meeting) -> bool {
        let is_curve = |border: Border| {
            self.spans.get(border.patch).is_some() && !self.state(border).is_collapsed
        };
        meeting.is_joined && meeting.contact.borders.into_iter().all(is_curve)
    }

    fn add_face(&mut self, grid: SpanGrid, state: impl Fn(Border) -> SideState) {
        let face = FaceId::from_index(self.faces.len());
        for &patch in &grid.spans {
            let span = Span {
                face,
                sides: Side::ALL.map(|side| state(Border::new(patch, side))),
                corners: [VertexId::from_index(0); 4],
                junctions: Default::default(),
            };
            self.spans.insert(patch, span);
        }
        for side in Side::ALL {
            for patch in grid.along(side) {
                self.spans[patch].sides[side].is_outer = true;
            }
        }
        self.faces.push(Face {
            grid,
            coedges: Vec::new(),
        });
    }

    /// A side is open where it has no partner from one vertex to another. Between two places that
    /// are one vertex lies only the end of a sliver.
    fn find_open_sides(&mut self, coverage: &Coverage) {
        let is_open = |&border: &Border| {
            let covered = |[from, to]: &[Junction; 2]| {
                coverage.at(border, (from.t + to.t) / 2.0).next().is_some()
            };
            coverage.uncovered(border).next().is_some()
                && !self.stops(border).array_windows().all(covered)
        };
        let open: Vec<_> = self
            .borders(|state| !state.is_collapsed)
            .filter(is_open)
            .collect();
        for border in open {
            self.spans[border.patch].sides[border.side].is_open = true;
        }
    }
}
