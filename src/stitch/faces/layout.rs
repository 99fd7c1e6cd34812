//! Which face takes each edge of a part along as it moves, and which ends of edges must stay together.

use super::borders::Borders;
use super::corners::Corners;
use super::request::Request;
use super::seam::{Course, Seam};
use crate::geometry::Side;
use crate::topology::brep::{Brep, CoedgeId, Joint};
use crate::topology::{EdgeId, FaceId, VertexId};
use glam::DVec2;
use std::collections::BTreeMap;

/// The coedge that takes an edge along. It is one of the edge's own, or lies across a tear from it.
#[derive(Clone, Copy)]
pub struct Carrier {
    pub coedge: CoedgeId,
    /// The side of its surface that it runs along, if its face ends there.
    pub border: Option<Side>,
    /// Where it is to start and end, in the parameters of its face.
    pub ends: [DVec2; 2],
    /// Whether it runs against the edge.
    pub is_reversed: bool,
}

/// The edges and vertices of a part, as mending moves them.
pub struct Layout<'a> {
    brep: &'a Brep,
    request: &'a Request,
    /// The tears that it takes to be closed.
    pub closing: Vec<[CoedgeId; 2]>,
    pub borders: Borders<'a>,
    pub corners: Corners,
    /// An edge that no face has, has none.
    pub carriers: BTreeMap<EdgeId, Carrier>,
    /// For each corner, where the faces have it that carry an edge there, or have a corner of their own.
    places: BTreeMap<VertexId, Vec<(FaceId, DVec2)>>,
}

impl<'a> Layout<'a> {
    /// For when some tears are closed.
    pub fn new(brep: &'a Brep, closing: Vec<[CoedgeId; 2]>, request: &'a Request) -> Self {
        let borders = Borders::new(brep, request.tolerance.gap);
        // An open edge may be so short that those beside it on its side can run on over it.
        let may_shrink = |edge: EdgeId| {
            let &[each] = &brep.edges[edge].uses[..] else {
                return false;
            };
            let is_part_of_side =
                borders.of(each).is_some() && !(0..2).all(|end| borders.is_at_corner(each, end));
            is_part_of_side
                && brep.edges[edge].path.polygon_length < request.limit / 2.0
                && !request.held.contains(&each.face)
        };
        let corners = Corners::new(brep, &closing, may_shrink);
        let mut layout = Self {
            brep,
            request,
            closing,
            borders,
            corners,
            carriers: BTreeMap::new(),
            places: BTreeMap::new(),
        };
        // The corners of surfaces come first, and the edges near one end there.
        for each in brep.faces.ids().flat_map(|face| brep.coedges_of(face)) {
            for end in 0..2 {
                if layout.borders.is_at_corner(each, end) {
                    layout.place(each, end);
                }
            }
        }
        let partners = layout.partners();
        for (id, edge) in brep.edges.iter() {
            let candidates = edge.uses.iter().chain(partners.get(&id)).copied();
            let Some(coedge) = candidates.min_by_key(|&each| layout.rank(each)) else {
                continue;
            };
            let [own, other] =
                [id, brep.coedge(coedge).edge].map(|edge| layout.corners.at_ends(brep, edge));
            let ends = [0, 1].map(|end| layout.place(coedge, end));
            layout.carriers.insert(
                id,
                Carrier {
                    coedge,
                    border: layout.borders.of(coedge),
                    ends,
                    is_reversed: own != other,
                },
            );
        }
        layout
    }

    /// For each side of a tear that closes from end to end, the other side. The two become one edge.
    fn partners(&self) -> BTreeMap<EdgeId, CoedgeId> {
        let brep = self.brep;
        let are_alike = |tear: &&[CoedgeId; 2]| {
            let [[a, b], other] =
                tear.map(|each| self.corners.at_ends(brep, brep.coedge(each).edge));
            a != b
                && [[a, b], [b, a]].contains(&other)
                && tear
                    .iter()
                    .all(|&each| brep.edge_of(each).across_tears.len() == 1)
        };
        let orders = self
            .closing
            .iter()
            .filter(are_alike)
            .flat_map(|&[a, b]| [[a, b], [b, a]]);
        orders
            .map(|[own, other]| (brep.coedge(own).edge, other))
            .collect()
    }

    /// Sorts the fittest carrier first. An edge can slide on a face only if that runs on beyond it, as an
    /// analytic one always does. So one that does not is the carrier. Of two, it is the one with the
    /// corners, or else the narrower, whose normal would turn more under an edge that strayed.
    fn rank(&self, each: CoedgeId) -> impl Ord + use<> {
        let Self { brep, request, .. } = *self;
        let corners = (0..2)
            .filter(|&end| self.borders.is_at_corner(each, end))
            .count();
        let runs_on = self.borders.of(each).is_none();
        (
            !brep.faces[each.face].is_free_form(),
            runs_on,
            request.held.contains(&each.face),
            2 - corners,
            brep.faces[each.face].breadth().to_bits(),
            each,
        )
    }

    /// Where an end of a coedge is to be: where it is, unless its face is known to have that corner near
    /// there. A face has one at two places where it closes, or where a side of it has no length.
    fn place(&mut self, each: CoedgeId, end: usize) -> DVec2 {
        let uv = self.borders.end_of(each, end);
        let widths = DVec2::from(self.brep.faces[each.face].widths());
        let places = self
            .places
            .entry(self.corners.of[self.brep.edge_of(each).vertices[end]])
            .or_default();
        let known = places.iter().find(|&&(face, place)| {
            face == each.face && (place - uv).abs().cmplt(widths / 2.0).all()
        });
        known.map(|&(_, place)| place).unwrap_or_else(|| {
            places.push((each.face, uv));
            uv
        })
    }

    /// Whether a seam is a tear that it does not take to be closed.
    pub fn is_left_open(&self, seam: &Seam) -> bool {
        let Some(Joint::Edges([a, b])) = seam.joint() else {
            return false;
        };
        self.brep.coedge(a).edge != self.brep.coedge(b).edge
            && !self
                .closing
                .iter()
                .any(|tear| [[a, b], [b, a]].contains(tear))
    }

    /// A joint with its carrier first, and nothing known of it yet.
    fn seam_of(&self, joint: Joint) -> Seam {
        let brep = self.brep;
        let Joint::Edges(mut uses) = joint else {
            return Seam::new(
                Course::Joint {
                    joint,
                    borders: [None; 2],
                    slides: false,
                },
                joint.faces(),
                None,
            );
        };
        let [edge, other] = uses.map(|each| brep.coedge(each).edge);
        let carrier = self.carriers[&edge].coedge;
        if carrier == uses[1] {
            uses.reverse();
        }
        let joint = Joint::Edges(uses);
        let course = match self.corners.specks.contains(&edge) {
            true => Course::Wedge(uses),
            false => Course::Joint {
                joint,
                borders: uses.map(|each| self.borders.of(each)),
                slides: self.carriers[&other].coedge == carrier
                    && !brep.faces[uses[1].face].is_whole,
            },
        };
        Seam::new(
            course,
            joint.faces(),
            Some(self.corners.at_ends(brep, edge)),
        )
    }

    /// Every seam that has a free-form side, and then what holds each two faces together at each corner.
    pub fn seams(&self) -> Vec<Seam> {
        let brep = self.brep;
        let tears = brep.tears.iter().copied().map(Joint::Edges);
        let knots = brep.faces.ids().flat_map(|face| brep.knot_lines(face));
        let mut seams = Vec::from_iter(
            brep.shared_edges()
                .chain(tears)
                .chain(knots)
                .map(|joint| self.seam_of(joint)),
        );
        for (&corner, places) in &self.places {
            for pair in (0..places.len())
                .flat_map(|k| places[..k].iter().map(move |&other| [places[k], other]))
            {
                let mut seam = Seam::new(
                    Course::Vertex(pair.map(|(_, uv)| uv)),
                    pair.map(|(face, _)| face),
                    Some([corner; 2]),
                );
                let [a, b] = pair.map(|(face, uv)| brep.faces[face].support.position(uv));
                seam.peaks = [
                    a.distance(b) / self.request.tolerance.gap,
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
