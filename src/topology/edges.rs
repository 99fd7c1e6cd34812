//! Gathers the sides of spans into the edges and loops of faces.
//!
//! A side of a face is first cut into *segments*, at every vertex on it. An edge is a run of
//! segments. It must end at the same vertices for both of its faces, so the ends are decided for
//! the whole model first: edges end wherever any face has a corner, or changes its neighbour.

use super::brep::DraftCoedge;
use super::contact::{Border, Meeting};
use super::coverage::Coverage;
use super::entities::{Edge, SidePlace, Topology};
use super::ids::{EdgeId, FaceId, VertexId};
use crate::geometry::Side;
use crate::ids::Table;

/// The other face along a segment.
#[derive(Clone, Copy)]
struct Neighbour {
    face: FaceId,
    side: Side,
    meeting: usize,
}

/// A stretch of one span's side, from one vertex to the next.
#[derive(Clone, Copy)]
struct Segment {
    ends: [SidePlace; 2],
    vertices: [VertexId; 2],
    neighbour: Option<Neighbour>,
}

impl Segment {
    fn continues(&self, before: &Self) -> bool {
        let beyond = |segment: &Self| segment.neighbour.map(|other| (other.face, other.side));
        beyond(self) == beyond(before)
    }
}

/// What deciding the edges reads.
pub struct Sharing<'a> {
    pub meetings: &'a [Meeting],
    pub coverage: &'a Coverage,
}

impl Sharing<'_> {
    /// Who shares a border at parameter `t`. An edge of a shell has two faces, which are joined
    /// there and agree on their outside.
    fn neighbour(&self, topology: &Topology, border: Border, t: f64) -> Option<Neighbour> {
        let cover = self.coverage.at(border, t).next()?;
        let Meeting { contact, is_joined } = self.meetings[cover.contact];
        let can_share = |border: &Border| {
            let state = topology.state(*border);
            state.is_outer && !state.is_branching && !state.is_collapsed
        };
        let is_shared =
            is_joined && contact.borders.iter().all(can_share) && topology.winds_alike(&contact);
        is_shared.then(|| Neighbour {
            face: topology.spans[cover.partner.patch].face,
            side: cover.partner.side,
            meeting: cover.contact,
        })
    }

    /// The segments of one side of a face, in the side's direction. A pole has none.
    fn segments(&self, topology: &Topology, face: FaceId, side: Side) -> Vec<Segment> {
        let mut segments = Vec::new();
        for (span, patch) in topology.faces[face].grid.along(side).enumerate() {
            let border = Border::new(patch, side);
            if topology.state(border).is_collapsed {
                continue;
            }
            for &[from, to] in topology.stops(border).array_windows() {
                segments.push(Segment {
                    ends: [from.t, to.t].map(|t| SidePlace { span, t }),
                    vertices: [from.vertex, to.vertex],
                    neighbour: self.neighbour(topology, border, (from.t + to.t) / 2.0),
                });
            }
        }
        segments
    }

    /// For each vertex, whether edges end there.
    fn edge_ends(topology: &Topology, sides: &[[Vec<Segment>; 4]]) -> Table<VertexId, bool> {
        let mut is_end: Table<VertexId, bool> = topology.vertices.ids().map(|_| false).collect();
        for segments in sides.iter().flatten() {
            for run in segments.chunk_by(|before, next| next.continues(before)) {
                is_end[run[0].vertices[0]] = true;
                is_end[run[run.len() - 1].vertices[1]] = true;
            }
        }
        is_end
    }

    /// The edge of a run: the one that its neighbour made, or a new one. `made` has the edge of
    /// each meeting so far. The coedge runs the way of the side.
    fn coedge(
        &self,
        topology: &mut Topology,
        made: &mut [Option<EdgeId>],
        (face, side): (FaceId, Side),
        run: &[Segment],
    ) -> DraftCoedge {
        let [first, last] = [run[0], run[run.len() - 1]];
        let vertices = [first.vertices[0], last.vertices[1]];
        if let Some(Neighbour { meeting, .. }) = first.neighbour
            && let Some(id) = made[meeting]
        {
            let is_forward = !self.meetings[meeting].contact.is_reversed();
            let edge = &mut topology.edges[id];
            let [start, end] = edge.vertices;
            let fits = vertices
                == if is_forward {
                    [start, end]
                } else {
                    [end, start]
                };
            if fits && edge.neighbour.is_none() {
                edge.neighbour = Some(face);
                return DraftCoedge::new(id, is_forward);
            }
        }
        let edge = topology.edges.push(Edge {
            vertices,
            face,
            side,
            ends: [first.ends[0], last.ends[1]],
            neighbour: None,
        });
        for neighbour in run.iter().filter_map(|segment| segment.neighbour) {
            made[neighbour.meeting] = Some(edge);
        }
        DraftCoedge::new(edge, true)
    }

    /// Gives the topology its edges, and each face its loop.
    pub fn make_loops(&self, topology: &mut Topology) {
        let sides_of = |face: FaceId| Side::ALL.map(|side| self.segments(topology, face, side));
        let sides: Vec<_> = topology.faces.ids().map(sides_of).collect();
        let is_end = Self::edge_ends(topology, &sides);
        let mut made = vec![None; self.meetings.len()];
        for (face, sides) in topology.faces.ids().zip(&sides) {
            let mut coedges = Vec::with_capacity(4);
            for side in Side::LOOP {
                let start = coedges.len();
                for run in sides[side].chunk_by(|before, _| !is_end[before.vertices[1]]) {
                    coedges.push(self.coedge(topology, &mut made, (face, side), run));
                }
                if !side.runs_forward() {
                    DraftCoedge::reverse_all(&mut coedges[start..]);
                }
            }
            topology.faces[face].coedges = coedges;
        }
    }
}
