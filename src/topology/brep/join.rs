//! Makes one edge of two free ones that coincide, where a file does not say what meets.
//!
//! Each edge is first cut opposite the ends of the others, so that partners match from end to end.
//! The nearest partners go first. That is done for exact matches, then within the gap tolerance, and
//! then within a wider reach, so that the two sides of a narrow face are not taken for each other.

use super::draft::{Draft, DraftCoedge};
use crate::geometry::{Bounds, BoxTree, Curve, Path};
use crate::ids::Table;
use crate::topology::entities::EdgeId;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Trim curves are approximations, which other programs sew within this share of a part's size. A
/// seam that is wider than the gap tolerance is still reported as apart.
const WIDE_REACH: f64 = 1e-4;
/// Edges within this share of it are the same curve, in a file with seven digits.
const EXACT: f64 = 1e-6;
/// The ends of partners may be this many reaches apart, since neither is cut that near its end.
const END_REACHES: f64 = 2.0;
/// Where along an edge its distance to a partner is taken. The steps are uneven, against symmetry.
const PROBES: [f64; 5] = [0.47, 0.23, 0.71, 0.08, 0.91];
/// An edge is compared with no more others than this, so that a pile of copies is quick.
const MOST_NEAR: usize = 256;

/// An edge that one face uses.
#[derive(Clone, Copy)]
struct Free {
    edge: EdgeId,
    face: usize,
}

/// Two free edges that coincide.
struct Pair {
    edges: [EdgeId; 2],
    is_reversed: bool,
    is_one_face: bool,
    distance: f64,
}

/// The farthest that the probes of one path are from another, unless that is out of reach.
fn distance_within(own: &Path, other: &Path, probes: &[f64], reach: f64) -> Option<f64> {
    probes.iter().try_fold(0.0f64, |farthest, &t| {
        let distance = other.closest(own.at(t)).distance;
        (distance <= reach).then_some(farthest.max(distance))
    })
}

impl Draft {
    fn free_edges(&self) -> Vec<Free> {
        let mut uses: Table<EdgeId, usize> = self.edges.ids().map(|_| 0).collect();
        let mut all = Vec::new();
        for (face, draft) in self.faces.iter().enumerate() {
            for &DraftCoedge { edge, .. } in draft.loops.iter().flatten() {
                uses[edge] += 1;
                all.push(Free { edge, face });
            }
        }
        all.retain(|free| uses[free.edge] == 1);
        all
    }

    fn path(&self, free: Free) -> &Path {
        &self.edges[free.edge].path
    }

    fn may_join(&self, a: Free, b: Free) -> bool {
        a.edge != b.edge && self.faces[a.face].solid == self.faces[b.face].solid
    }

    /// Cuts each free edge wherever another that runs along it ends.
    fn cut_opposite_ends(&mut self, reach: f64) {
        let free = self.free_edges();
        let ends = free.iter().flat_map(|&free| self.path(free).ends());
        let ends: Vec<_> = ends.collect();
        let tree = BoxTree::new(ends.iter().map(|&end| Bounds::of([end])));
        let cuts_of = |&own: &Free| {
            let path = self.path(own);
            let is_inside = |point: glam::DVec3| {
                path.ends()
                    .iter()
                    .all(|end| end.distance(point) > END_REACHES * reach)
            };
            let near = tree.meeting(path.bounds().grown(reach));
            let near =
                near.filter(|&end| self.may_join(own, free[end / 2]) && is_inside(ends[end]));
            let feet = near.map(|end| path.closest(ends[end]));
            let mut cuts: Vec<f64> = feet
                .filter(|foot| foot.distance <= reach)
                .map(|foot| foot.t)
                .take(MOST_NEAR)
                .collect();
            cuts.sort_by(f64::total_cmp);
            cuts.dedup_by(|next, before| {
                path.at(*next).distance(path.at(*before)) <= END_REACHES * reach
            });
            (!cuts.is_empty()).then_some((own.edge, cuts))
        };
        let cuts: BTreeMap<_, _> = free.par_iter().filter_map(cuts_of).collect();
        self.split(cuts);
    }

    fn pair(&self, a: Free, b: Free, reach: f64) -> Option<Pair> {
        let [own, other] = [a, b].map(|free| self.path(free));
        let [[start, end], [other_start, other_end]] = [own, other].map(Path::ends);
        let with = start.distance(other_start).max(end.distance(other_end));
        let against = start.distance(other_end).max(end.distance(other_start));
        if with.min(against) > 2.0 * END_REACHES * reach {
            return None;
        }
        let distance = distance_within(own, other, &PROBES, reach)?;
        let back = distance_within(other, own, &PROBES[..3], reach)?;
        let opposite = other.closest(own.at(PROBES[0])).t;
        Some(Pair {
            edges: [a.edge, b.edge],
            is_reversed: own
                .sample(PROBES[0])
                .slope
                .dot(other.sample(opposite).slope)
                < 0.0,
            is_one_face: a.face == b.face,
            distance: distance.max(back).max(with.min(against)),
        })
    }

    /// Joins the free edges that match from end to end.
    fn join_pairs(&mut self, reach: f64) {
        let mut free = self.free_edges();
        free.retain(|&free| self.path(free).polygon_length > END_REACHES * reach);
        let starts = free.iter().flat_map(|&free| self.path(free).ends());
        let tree = BoxTree::new(starts.map(|end| Bounds::of([end])));
        let pairs_of = |(place, &own): (usize, &Free)| {
            let start = Bounds::of([self.path(own).ends()[0]]).grown(2.0 * END_REACHES * reach);
            let later = tree
                .meeting(start)
                .map(|end| end / 2)
                .filter(|&other| other > place);
            let mut near: Vec<_> = later.take(MOST_NEAR).collect();
            near.sort_unstable();
            near.dedup();
            let others = near
                .into_iter()
                .map(|other| free[other])
                .filter(|&other| self.may_join(own, other));
            others
                .filter_map(|other| self.pair(own, other, reach))
                .collect::<Vec<_>>()
        };
        let mut pairs: Vec<_> = free
            .par_iter()
            .enumerate()
            .flat_map_iter(pairs_of)
            .collect();
        pairs.sort_by(|a, b| {
            a.is_one_face
                .cmp(&b.is_one_face)
                .then(a.distance.total_cmp(&b.distance))
        });

        let mut is_taken: Table<EdgeId, bool> = self.edges.ids().map(|_| false).collect();
        let mut joined = BTreeMap::new();
        for Pair {
            edges: [kept, gone],
            is_reversed,
            ..
        } in pairs
        {
            if is_taken[kept] || is_taken[gone] {
                continue;
            }
            (is_taken[kept], is_taken[gone]) = (true, true);
            let mut own = self.edges[gone].clone();
            if is_reversed {
                own.vertices.reverse();
                own.path = Arc::new(Path::clone(&own.path).reversed());
            }
            self.same
                .extend([0, 1].map(|end| [self.edges[kept].vertices[end], own.vertices[end]]));
            joined.insert(
                gone,
                DraftCoedge {
                    own: Some(own.path),
                    ..DraftCoedge::new(kept, !is_reversed)
                },
            );
        }
        self.replace(|edge| joined.get(&edge).map(|half| vec![half.clone()]));
    }

    /// Shrinks to a point each free edge that is too short to have found a partner within `reach`,
    /// if the joining has made its ends one, or it is no longer than `least`.
    fn drop_specks(&mut self, reach: f64, least: f64) {
        self.merge_vertices();
        let mut specks: Vec<_> = self
            .free_edges()
            .into_iter()
            .map(|free| free.edge)
            .collect();
        specks.retain(|&edge| {
            let [start, end] = self.edges[edge].vertices;
            self.edges[edge].path.polygon_length
                <= if start == end {
                    2.0 * END_REACHES * reach
                } else {
                    least
                }
        });
        specks.sort_unstable();
        self.same
            .extend(specks.iter().map(|&edge| self.edges[edge].vertices));
        self.replace(|edge| specks.binary_search(&edge).ok().map(|_| Vec::new()));
    }

    /// Joins the free edges that are within `gap` of each other, or a little more.
    pub(super) fn join(&mut self, gap: f64) {
        if self.free_edges().is_empty() {
            return;
        }
        let [exact, wide] = [EXACT, WIDE_REACH].map(|share| share * self.bounds().diagonal());
        let reaches = (exact < gap)
            .then_some(exact)
            .into_iter()
            .chain([gap])
            .chain((wide > gap).then_some(wide));
        for reach in reaches {
            self.join_pairs(reach);
            self.cut_opposite_ends(reach);
            self.join_pairs(reach);
        }
        self.drop_specks(gap.max(wide), END_REACHES * wide);
    }
}
