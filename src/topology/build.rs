//! Works out a topology from faces and the meetings of their spans.

use super::contact::{Border, Meeting, Patches};
use super::coverage::Coverage;
use super::edges::Sharing;
use super::entities::{
    Face, FaceId, Junction, Shell, SideState, Span, SpanGrid, Topology, VertexId,
};
use super::poles::Poles;
use super::{nest, orient, vertices};
use crate::geometry::Side;
use crate::ids::{Id, Table};
use crate::union_find::UnionFind;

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
        let is_flat = orient::orient(&mut topology, meetings, patches, gap);
        let sharing = Sharing {
            meetings,
            coverage: &coverage,
        };
        sharing.make_loops(&mut topology);
        topology.gather_shells(&is_flat);
        nest::gather_bodies(&mut topology, patches, gap);
        topology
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
            is_flipped: false,
            loops: Default::default(),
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

    fn gather_shells(&mut self, is_flat: &Table<FaceId, bool>) {
        let mut connected = UnionFind::new(self.faces.len());
        let mut has_free_edge = vec![false; self.faces.len()];
        for edge in self.edges.values() {
            match edge.neighbour {
                Some(neighbour) => connected.join(edge.face.index(), neighbour.index()),
                None => has_free_edge[edge.face.index()] = true,
            }
        }
        for members in connected.sets() {
            let faces: Vec<_> = members.iter().copied().map(FaceId::from_index).collect();
            let is_point = self.faces[faces[0]].loops.is_empty();
            if is_point {
                continue;
            }
            let is_closed = !members.iter().any(|&face| has_free_edge[face]);
            self.shells.push(Shell {
                is_solid: is_closed && !is_flat[faces[0]],
                is_closed,
                faces,
            });
        }
    }
}
