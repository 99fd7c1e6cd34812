//! Which face takes each edge of a part along as it moves, and which ends of edges must stay together.

use super::request::Request;
use super::seam::{Course, Seam};
use crate::geometry::{Curve, Side};
use crate::ids::{Id, Table};
use crate::topology::brep::{Brep, CoedgeId, Edge, Joint};
use crate::topology::{EdgeId, FaceId, VertexId};
use crate::union_find::UnionFind;
use glam::DVec2;
use std::collections::{BTreeMap, BTreeSet};

/// The two sides of a tear end together if they do so within this many times its width.
const SAME_END: f64 = 4.0;
/// A tear is a wedge if it is wider than this share of its length.
const WEDGE: f64 = 0.05;

/// The coedge that takes an edge along.
#[derive(Clone, Copy)]
pub struct Carrier {
    pub coedge: CoedgeId,
    /// The side of its surface that it runs along, if its face ends there.
    pub border: Option<Side>,
    /// Where the edge is to start and end, in the parameters of its face.
    pub ends: [DVec2; 2],
}

/// The edges and vertices of a part, as mending moves them.
pub struct Layout {
    /// An edge that no face has, has none.
    pub carriers: BTreeMap<EdgeId, Carrier>,
    /// For each vertex, the first of those that are to be one with it.
    pub corners: Table<VertexId, VertexId>,
    /// The edges that are to shrink to a point.
    pub shrunk: BTreeSet<EdgeId>,
    /// For each corner, where the faces have it that carry an edge there, or have a corner of their own.
    places: BTreeMap<VertexId, Vec<(FaceId, DVec2)>>,
}

fn border(brep: &Brep, each: CoedgeId, request: &Request) -> Option<Side> {
    brep.faces[each.face].border_under(brep.coedge(each), request.tolerance.gap)
}

/// The parameters of a coedge's own curve on its face.
pub fn place_of(brep: &Brep, each: CoedgeId, t: f64) -> DVec2 {
    let coedge = brep.coedge(each);
    coedge.place(&brep.faces[each.face].support, t, coedge.own_path().at(t))
}

/// The parameters at an end of a coedge, and whether its face there turns from one side of its surface
/// to the next. They are then those of the very corner, though the edge may stop a little short of it.
fn end_of(brep: &Brep, each: CoedgeId, end: usize, request: &Request) -> (DVec2, bool) {
    let (face, mut uv) = (&brep.faces[each.face], place_of(brep, each, end as f64));
    let Some(side) = border(brep, each, request) else {
        return (uv, false);
    };
    let (count, is_leaving) = (
        face.loops[each.chain].coedges.len(),
        brep.coedge(each).end(true) == end,
    );
    let place = (each.place + if is_leaving { 1 } else { count - 1 }) % count;
    let ahead = Side::new(side.along(), is_leaving == side.runs_forward());
    let next = border(brep, CoedgeId { place, ..each }, request);
    let turns = next == Some(ahead) || next == Some(side.opposite());
    for side in [side].into_iter().chain(turns.then_some(ahead)) {
        uv[side.across() as usize] = face.support.level(side);
    }
    (uv, turns)
}

/// An edge can slide on a face only if that runs on beyond it, as an analytic one always does. So one
/// that does not is the carrier.
fn carrier(brep: &Brep, edge: &Edge, request: &Request) -> Option<CoedgeId> {
    edge.uses.iter().copied().min_by_key(|&each| {
        let corners = (0..2)
            .filter(|&end| end_of(brep, each, end, request).1)
            .count();
        let runs_on = border(brep, each, request).is_none();
        (
            !brep.faces[each.face].is_free_form(),
            runs_on,
            request.held.contains(&each.face),
            2 - corners,
        )
    })
}

/// The short tears that open so fast that their faces would have to turn sharply to close them. Such a
/// one is a vertex at which the faces stop short of each other.
pub fn wedges(brep: &Brep, request: &Request) -> Vec<[CoedgeId; 2]> {
    let is_wedge = |&tear: &[CoedgeId; 2]| {
        let may_shrink = |each: CoedgeId| {
            let (edge, length) = (brep.edge_of(each), brep.own_path(each).polygon_length);
            let is_short = length < request.limit / 2.0 && WEDGE * length < brep.width_of(tear);
            let is_whole_side = (0..2).all(|end| end_of(brep, each, end, request).1);
            is_short
                && !is_whole_side
                && edge.across_tears.len() == 1
                && border(brep, each, request).is_some()
                && !request.held.contains(&each.face)
        };
        request.has_chosen(tear.map(|each| each.face)) && tear.into_iter().all(may_shrink)
    };
    brep.tears.iter().copied().filter(is_wedge).collect()
}

/// The ends of tears are joined, the nearest first, unless that would leave an edge with one end.
fn corners(brep: &Brep, shrunk: &BTreeSet<EdgeId>) -> Table<VertexId, VertexId> {
    let mut corners = UnionFind::new(brep.vertices.len());
    for [start, end] in shrunk.iter().map(|&edge| brep.edges[edge].vertices) {
        corners.join(start.index(), end.index());
    }
    let distance = |[a, b]: [VertexId; 2]| brep.vertices[a].distance(brep.vertices[b]);
    let mut pairs = Vec::new();
    for &tear in &brep.tears {
        let [own, other] = tear.map(|each| brep.edge_of(each));
        let reach = (SAME_END * brep.width_of(tear)).min(own.path.polygon_length / SAME_END);
        let ends = own.vertices.into_iter().flat_map(|a| other.vertices.map(|b| [a, b]));
        pairs.extend(ends.filter(|&pair| distance(pair) <= reach));
    }
    pairs.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
    let longest = SAME_END * pairs.last().map_or(0.0, |&pair| distance(pair));
    let lasting = brep.edges.iter().filter(|(id, edge)| !edge.uses.is_empty() && !shrunk.contains(id));
    let short = Vec::from_iter(lasting.map(|(_, edge)| edge.vertices).filter(|&ends| distance(ends) <= longest));
    for pair in pairs {
        let mut corners_of = |ends: [VertexId; 2]| BTreeSet::from(ends.map(|vertex| corners.find(vertex.index())));
        let joined = corners_of(pair);
        if short.iter().all(|&ends| corners_of(ends) != joined) {
            corners.join(pair[0].index(), pair[1].index());
        }
    }
    (0..corners.count()).map(|vertex| VertexId::from_index(corners.find(vertex))).collect()
}

impl Layout {
    /// With some `wedges` shrunk.
    pub fn new(brep: &Brep, wedges: &[[CoedgeId; 2]], request: &Request) -> Self {
        let shrunk = wedges.iter().flatten().map(|&each| brep.coedge(each).edge).collect();
        let mut layout = Self { corners: corners(brep, &shrunk), shrunk, carriers: BTreeMap::new(), places: BTreeMap::new() };
        // The corners of surfaces come first, and the edges near one end there.
        for edge in brep.edges.values() {
            for (&each, end) in edge.uses.iter().flat_map(|each| [(each, 0), (each, 1)]) {
                if let (uv, true) = end_of(brep, each, end, request) {
                    layout.place(brep, edge.vertices[end], each.face, uv);
                }
            }
        }
        for (id, edge) in brep.edges.iter() {
            let Some(coedge) = carrier(brep, edge, request) else { continue };
            let ends = [0, 1].map(|end| layout.place(brep, edge.vertices[end], coedge.face, end_of(brep, coedge, end, request).0));
            layout.carriers.insert(id, Carrier { coedge, border: border(brep, coedge, request), ends });
        }
        layout
    }

    /// Where a face has a vertex: at some parameters, unless it is known to have it near those. It has
    /// one at two places where it closes, or where a side of it has no length.
    fn place(&mut self, brep: &Brep, vertex: VertexId, face: FaceId, uv: DVec2) -> DVec2 {
        let (places, widths) = (self.places.entry(self.corners[vertex]).or_default(), DVec2::from(brep.faces[face].widths()));
        let known = places.iter().find(|&&(other, place)| other == face && (place - uv).abs().cmplt(widths / 2.0).all());
        known.map(|&(_, place)| place).unwrap_or_else(|| {
            places.push((face, uv));
            uv
        })
    }

    /// A joint with its carrier first, and nothing known of it yet.
    fn seam_of(&self, brep: &Brep, mut joint: Joint, request: &Request) -> Seam {
        let Joint::Edges(uses) = &mut joint else {
            return Seam::new(Course::Joint(joint, [None; 2]), joint.faces(), None);
        };
        let edge = brep.coedge(uses[0]).edge;
        if self.carriers[&edge].coedge == uses[1] {
            uses.reverse();
        }
        let borders = uses.map(|each| border(brep, each, request));
        let course = if self.shrunk.contains(&edge) {
            Course::Wedge(*uses)
        } else {
            Course::Joint(joint, borders)
        };
        Seam::new(
            course,
            joint.faces(),
            Some(brep.edges[edge].vertices.map(|vertex| self.corners[vertex])),
        )
    }

    /// Every seam that has a free-form side, and then what holds each two carriers together at each corner.
    pub fn seams(&self, brep: &Brep, request: &Request) -> Vec<Seam> {
        let tears = brep.tears.iter().copied().map(Joint::Edges);
        let knots = brep.faces.ids().flat_map(|face| brep.knot_lines(face));
        let joints = brep.shared_edges().chain(tears).chain(knots);
        let mut seams = Vec::from_iter(joints.map(|joint| self.seam_of(brep, joint, request)));
        for (&corner, places) in &self.places {
            let pairs = (0..places.len()).flat_map(|k| places[..k].iter().map(move |&other| [places[k], other]));
            for pair in pairs {
                let mut seam = Seam::new(
                    Course::Vertex(pair.map(|(_, uv)| uv)),
                    pair.map(|(face, _)| face),
                    Some([corner; 2]),
                );
                let [a, b] = pair.map(|(face, uv)| brep.faces[face].support.position(uv));
                seam.peaks = [
                    a.distance(b) / request.tolerance.gap,
                    f64::INFINITY,
                    f64::INFINITY,
                ];
                seams.push(seam);
            }
        }
        seams.retain(|seam| {
            seam.faces
                .iter()
                .any(|&face| brep.faces[face].is_free_form())
        });
        seams
    }
}
