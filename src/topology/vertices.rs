//! Finds which corners of spans are one vertex, and where vertices lie inside sides.
//!
//! Corners are one if a joined contact ends at both, or a collapsed side runs between them. Mere
//! nearness joins nothing. Where a contact ends inside a side, that side gets a junction.

use super::contact::{Border, Contact, ElementId, Patches};
use super::coverage::Coverage;
use super::entities::{Junction, PerElement, Topology, Vertex};
use super::ids::VertexId;
use super::poles::SPECK;
use crate::geometry::{Corner, Curve, Side};
use crate::union_find::UnionFind;
use std::collections::BTreeMap;

/// Two ends are taken for one only within this share of either contact's length, so that no
/// contact shrinks to a point.
const MOST_SHIFT: f64 = 0.25;

/// The end of a contact, inside a side.
#[derive(Clone, Copy)]
struct InnerEnd {
    t: f64,
    point: usize,
    /// How far from it another end may be, and still be the same.
    radius: f64,
}

/// Every corner and inner end, numbered, and which of them are one.
struct Points {
    places: Vec<Vertex>,
    same: UnionFind,
    /// The number of each span's first corner.
    first_corner: PerElement<usize>,
    inner_ends: BTreeMap<Border, Vec<InnerEnd>>,
}

impl Points {
    fn of_corners(spans: &[ElementId]) -> Self {
        let mut places = Vec::with_capacity(4 * spans.len());
        let mut first_corner = PerElement::default();
        for &span in spans {
            first_corner.insert(span, places.len());
            places.extend(Corner::ALL.map(|corner| {
                let [far_u, far_v] = corner.is_far();
                Vertex {
                    border: Border::new(span, if far_u { Side::U1 } else { Side::U0 }),
                    t: far_v.into(),
                }
            }));
        }
        Self {
            same: UnionFind::new(places.len()),
            places,
            first_corner,
            inner_ends: BTreeMap::new(),
        }
    }

    fn corner(&self, border: Border, far_end: bool) -> usize {
        self.first_corner[border.patch] + border.side.corner(far_end) as usize
    }

    /// The point at parameter `t` of a border, which is new unless it is a corner.
    fn at(&mut self, border: Border, t: f64, radius: f64) -> usize {
        if t == 0.0 || t == 1.0 {
            return self.corner(border, t == 1.0);
        }
        self.places.push(Vertex { border, t });
        let point = self.same.add();
        let ends = self.inner_ends.entry(border).or_default();
        ends.push(InnerEnd { t, point, radius });
        point
    }

    fn join_ends(&mut self, contact: &Contact, patches: &impl Patches, gap: f64) {
        let mut radius = gap;
        if contact.is_partial() {
            let curve = patches.curve(contact.borders[0]);
            radius = gap.min(MOST_SHIFT * curve.rough_length(contact.stretches[0]));
        }
        for end in 0..2 {
            let a = self.at(contact.borders[0], contact.stretches[0][end], radius);
            let b = self.at(contact.borders[1], contact.stretches[1][end], radius);
            self.same.join(a, b);
        }
    }

    /// Merges the inner ends of one side with their near neighbours, the corners among them, and
    /// returns those that are left.
    fn merge(
        &mut self,
        border: Border,
        ends: &[InnerEnd],
        patches: &impl Patches,
        coverage: &Coverage,
        gap: f64,
    ) -> Vec<InnerEnd> {
        let curve = patches.curve(border);
        let [start, finish] = [false, true].map(|far_end| InnerEnd {
            t: far_end.into(),
            point: self.corner(border, far_end),
            radius: f64::INFINITY,
        });
        let mut ends = ends.to_vec();
        ends.sort_by(|a, b| a.t.total_cmp(&b.t));

        let mut kept: Vec<InnerEnd> = Vec::new();
        for end in ends {
            let is_same = |other: &InnerEnd| {
                let is_bare = coverage
                    .at(border, (other.t + end.t) / 2.0)
                    .next()
                    .is_none();
                let radius = if is_bare {
                    gap
                } else {
                    end.radius.min(other.radius)
                };
                curve.rough_length([other.t, end.t]) <= radius
            };
            let before = kept.last().copied().unwrap_or(start);
            match [before, finish].into_iter().find(is_same) {
                Some(other) => self.same.join(other.point, end.point),
                None => kept.push(end),
            }
        }
        kept
    }
}

/// Gives the topology its vertices, and each span its corners and junctions. `welded` are the
/// contacts whose sides are one.
pub fn find<'a>(
    topology: &mut Topology,
    welded: impl Iterator<Item = &'a Contact>,
    coverage: &Coverage,
    patches: &impl Patches,
    gap: f64,
) {
    let spans: Vec<_> = topology.spans.iter().map(|(id, _)| id).collect();
    let mut points = Points::of_corners(&spans);
    for pole in topology.borders(|state| state.is_collapsed) {
        let [start, end] = [false, true].map(|far_end| points.corner(pole, far_end));
        points.same.join(start, end);
    }
    for contact in welded {
        points.join_ends(contact, patches, gap);
    }
    let mut inner_ends = std::mem::take(&mut points.inner_ends);
    for (&border, ends) in &mut inner_ends {
        *ends = points.merge(border, ends, patches, coverage, gap);
    }

    // A set is named by its lowest member, so that one comes first and gives the position.
    let mut vertex_of: Vec<VertexId> = Vec::with_capacity(points.places.len());
    for (point, &place) in points.places.iter().enumerate() {
        let first = points.same.find(point);
        vertex_of.push(if first == point {
            topology.vertices.push(place)
        } else {
            vertex_of[first]
        });
    }
    for span in spans {
        let first = points.first_corner[span];
        topology.spans[span].corners = Corner::ALL.map(|corner| vertex_of[first + corner as usize]);
    }
    for (border, ends) in inner_ends {
        let junction = |end: &InnerEnd| Junction {
            t: end.t,
            vertex: vertex_of[end.point],
        };
        let mut junctions: Vec<_> = ends.iter().map(junction).collect();
        junctions.dedup_by_key(|junction| junction.vertex);
        let curve = patches.curve(border);
        let corners = topology.corners(border.patch);
        junctions.retain(|junction| {
            let is_corner = |far_end: bool| {
                junction.vertex == corners[border.side.corner(far_end)]
                    && curve.rough_length([junction.t, far_end.into()]) <= SPECK * gap
            };
            !is_corner(false) && !is_corner(true)
        });
        topology.spans[border.patch].junctions[border.side] = junctions;
    }
    let is_speck = |&border: &Border| {
        let [start, end] = [false, true]
            .map(|far_end| topology.corners(border.patch)[border.side.corner(far_end)]);
        start == end
            && coverage.on(border).is_empty()
            && patches.patch(border.patch).extent(border.side) <= SPECK * gap
    };
    for border in Vec::from_iter(topology.borders(|_| true).filter(is_speck)) {
        topology.spans[border.patch].sides[border.side].is_collapsed = true;
    }
}
