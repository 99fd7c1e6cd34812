//! The vertices of a part that become one as its tears close, and the edges that go with that.

use crate::ids::{Id, Table};
use crate::topology::brep::{Brep, CoedgeId};
use crate::topology::{EdgeId, VertexId};
use crate::union_find::UnionFind;
use std::collections::BTreeSet;

/// The two sides of a tear end together if they do so within this many times its width.
const SAME_END: f64 = 4.0;
/// A tear is a wedge if it is wider than this share of its length.
const WEDGE: f64 = 0.05;

/// A *corner* is a set of vertices that are to be one.
pub struct Corners {
    /// For each vertex, the first of its corner.
    pub of: Table<VertexId, VertexId>,
    /// The edges that shrink to a point, since both their ends are in one corner.
    pub specks: BTreeSet<EdgeId>,
}

impl Corners {
    /// Joins the ends of some tears, the nearest first, unless that would shrink an edge that may not.
    pub fn new(brep: &Brep, tears: &[[CoedgeId; 2]], may_shrink: impl Fn(EdgeId) -> bool) -> Self {
        let distance = |[a, b]: [VertexId; 2]| brep.vertices[a].distance(brep.vertices[b]);
        let mut pairs = Vec::new();
        for &tear in tears {
            let ([own, other], width) = (tear.map(|each| brep.edge_of(each)), brep.width_of(tear));
            // The faces at a wedge would have to turn sharply to close it. They only stop short of a vertex.
            let is_wedge = tear.iter().all(|&each| {
                let edge = brep.edge_of(each);
                may_shrink(brep.coedge(each).edge)
                    && edge.across_tears.len() == 1
                    && WEDGE * edge.path.polygon_length < width
            });
            let reach = if is_wedge {
                f64::INFINITY
            } else {
                (SAME_END * width).min(own.path.polygon_length / SAME_END)
            };
            let ends = own
                .vertices
                .into_iter()
                .flat_map(|a| other.vertices.map(|b| [a, b]));
            pairs.extend(ends.filter(|&pair| distance(pair) <= reach));
        }
        pairs.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let longest = SAME_END * pairs.last().map_or(0.0, |&pair| distance(pair));
        let short = brep.edges.iter().filter(|(_, edge)| {
            let [start, end] = edge.vertices;
            !edge.uses.is_empty() && start != end && distance(edge.vertices) <= longest
        });
        let (yielding, lasting): (Vec<_>, Vec<_>) = short.partition(|&(id, _)| may_shrink(id));

        let mut sets = UnionFind::new(brep.vertices.len());
        for pair in pairs {
            let mut corners_of =
                |ends: [VertexId; 2]| BTreeSet::from(ends.map(|vertex| sets.find(vertex.index())));
            let joined = corners_of(pair);
            if lasting
                .iter()
                .all(|(_, edge)| corners_of(edge.vertices) != joined)
            {
                sets.join(pair[0].index(), pair[1].index());
            }
        }
        let of: Table<VertexId, VertexId> = (0..sets.count())
            .map(|vertex| VertexId::from_index(sets.find(vertex)))
            .collect();
        let specks = yielding
            .into_iter()
            .filter(|(_, edge)| of[edge.vertices[0]] == of[edge.vertices[1]]);
        Self {
            specks: specks.map(|(id, _)| id).collect(),
            of,
        }
    }

    /// Those at the start and the end of an edge.
    pub fn at_ends(&self, brep: &Brep, edge: EdgeId) -> [VertexId; 2] {
        brep.edges[edge].vertices.map(|vertex| self.of[vertex])
    }
}
