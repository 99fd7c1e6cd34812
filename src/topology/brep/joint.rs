//! The curves along which a B-rep's continuity is measured, and the surfaces on their two sides.

use super::entities::{Brep, CoedgeId, Edge};
use super::face::Face;
use crate::geometry::{
    Axis, Bounds, Curve, Derivatives, Interval, Path, Support, WHOLE, fit, lerp, steps,
};
use crate::topology::ids::FaceId;
use glam::{DVec2, DVec3};

/// A knot line is in a face where the face is on both sides of it, by this share of the window.
const BESIDE: f64 = 1e-4;
/// A knot line is drawn in this many steps for each span, and no more in all than this.
const STEPS_PER_SPAN: usize = 8;
const MOST_STEPS: usize = 4096;

/// It is measured along a polyline within this share of its size.
const MEASURED: f64 = 1e-5;
/// Of the faces at one edge, no more than this many are measured against all the others.
const MOST_BRANCHES: usize = 8;

/// Where two pieces of surface meet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Joint {
    /// Along the first coedge. The second is of the same edge, or across a tear.
    Edges([CoedgeId; 2]),
    /// A stretch of a knot line, inside a face.
    Knot {
        face: FaceId,
        across: Axis,
        level: f64,
        stretch: Interval,
    },
}

/// One side of a joint, at one place.
#[derive(Clone, Copy, Debug)]
pub struct JointPoint {
    pub uv: DVec2,
    pub at: Derivatives,
    /// The direction of the joint that has this side on its left, seen against the surface's own
    /// normal.
    pub along: DVec3,
}

impl Joint {
    /// The face on each side.
    pub fn faces(&self) -> [FaceId; 2] {
        match *self {
            Self::Edges(uses) => uses.map(|each| each.face),
            Self::Knot { face, .. } => [face; 2],
        }
    }
}

/// The stretches that two rising lists have in common.
fn common(these: &[Interval], those: &[Interval]) -> Vec<Interval> {
    let pairs = these
        .iter()
        .flat_map(|a| those.iter().map(move |b| [a[0].max(b[0]), a[1].min(b[1])]));
    pairs.filter(|[from, to]| from < to).collect()
}

/// The levels, across one direction, of the knots at which a face may be less than C2.
fn rough_knots(face: &Face, across: Axis) -> Vec<f64> {
    let Support::Spline(chart) = &face.support else {
        return Vec::new();
    };
    let knots = chart.spline.knots(across);
    let is_rough = |level: &f64| {
        let [low, high] = chart.domain(across);
        let level = low + (level - low).rem_euclid(high - low);
        let reach = BESIDE * BESIDE * (high - low);
        let next = chart.breaks[across].partition_point(|&knot| knot < level - reach);
        next == 0
            || next >= knots.spans().len()
            || knots.multiplicity(next - 1) + 2 > knots.degree()
    };
    let breaks = &face.breaks[across];
    let first = usize::from(!face.is_closed[across]);
    breaks[first..breaks.len() - 1]
        .iter()
        .copied()
        .filter(is_rough)
        .collect()
}

impl Brep {
    /// A face at the point of its own curve at `t`, which is near that of its edge at `near`.
    fn point_of(&self, each: CoedgeId, t: f64, near: f64) -> JointPoint {
        let support = &self.faces[each.face].support;
        let coedge = self.coedge(each);
        let sample = self.own_path(each).sample(t);
        let uv = coedge.place(support, near, sample.offset);
        let sign = if coedge.is_forward { 1.0 } else { -1.0 };
        let heading = coedge.near((t + BESIDE).min(1.0)) - coedge.near((t - BESIDE).max(0.0));
        let mut at = support.derivatives(uv, sign * heading.perp());
        if matches!(support, Support::Spline(_)) {
            at.position = support.position(uv);
        }
        JointPoint {
            uv,
            at,
            along: sign * sample.slope,
        }
    }

    /// The two sides of a joint, at a share of the way along it.
    pub fn points_at(&self, joint: &Joint, share: f64) -> [JointPoint; 2] {
        match *joint {
            Joint::Edges([a, b]) => {
                let t = share;
                let [own, other] = [a, b].map(|each| self.own_path(each));
                let is_one_edge = self.coedge(a).edge == self.coedge(b).edge;
                let opposite = if std::ptr::eq(own, other) {
                    t
                } else {
                    other.closest(own.at(t)).t
                };
                // On a closed edge, the nearest point to one end may be the other end.
                let has_wrapped = is_one_edge && (opposite - t).abs() > 0.9;
                let opposite = if has_wrapped {
                    other.descend(own.at(t), t, WHOLE).t
                } else {
                    opposite
                };
                let near = if is_one_edge { t } else { opposite };
                [self.point_of(a, t, t), self.point_of(b, opposite, near)]
            }
            Joint::Knot {
                face,
                across,
                level,
                stretch,
            } => [1.0, -1.0].map(|side: f64| {
                let uv = DVec2::from(across.order(level, lerp(stretch, share)));
                let at = self.faces[face]
                    .support
                    .derivatives(uv, across.order(side, 0.0).into());
                let along = if across == Axis::U {
                    -side * at.v
                } else {
                    side * at.u
                };
                JointPoint { uv, at, along }
            }),
        }
    }

    /// The share of a joint that is nearest to a point of it.
    pub fn share_near(&self, joint: &Joint, point: DVec3) -> f64 {
        match *joint {
            Joint::Edges([own, _]) => self.own_path(own).closest(point).t,
            Joint::Knot {
                face,
                across,
                stretch: [from, to],
                ..
            } => {
                let (support, along) = (&self.faces[face].support, across.other() as usize);
                let uv = support.search(point).uv;
                let turns = support.turns_in(DVec2::splat(from.midpoint(to)) - uv);
                (((uv + turns)[along] - from) / (to - from)).clamp(0.0, 1.0)
            }
        }
    }

    /// Rising shares of a joint, between which neither side turns far or passes many knots.
    pub fn stations(&self, joint: &Joint) -> Vec<f64> {
        let count = match *joint {
            Joint::Edges(uses) => {
                let steps_on = |each: CoedgeId| {
                    let face = &self.faces[each.face];
                    let guide = &self.coedge(each).guide;
                    let Support::Spline(_) = face.support else {
                        return guide.len() - 1;
                    };
                    let spans =
                        |uv: DVec2| Axis::each(|axis| face.span_of(axis, uv[axis as usize]));
                    let passed = guide.array_windows().map(|[from, to]| {
                        let [[a, b], [c, d]] = [from.uv, to.uv].map(spans);
                        (a.abs_diff(c) + b.abs_diff(d)) as usize
                    });
                    2 * guide.len() + STEPS_PER_SPAN / 2 * (1 + passed.sum::<usize>())
                };
                steps_on(uses[0]).max(steps_on(uses[1]))
            }
            Joint::Knot {
                face,
                across,
                stretch,
                ..
            } => {
                let [from, to] = stretch.map(|t| self.faces[face].locate(across.other(), t).0);
                STEPS_PER_SPAN * (1 + from.abs_diff(to) as usize)
            }
        };
        steps(count.min(MOST_STEPS)).collect()
    }

    /// A joint as a polyline. `sag` tells from its box how far that may stray.
    pub fn polyline(&self, joint: &Joint, sag: impl Fn(Bounds) -> f64) -> Vec<DVec3> {
        match *joint {
            Joint::Edges([own, _]) => {
                let path = self.own_path(own);
                path.flatten(sag(path.bounds()))
            }
            Joint::Knot {
                face,
                across,
                level,
                stretch,
            } => {
                let at = |share: f64| {
                    self.faces[face]
                        .support
                        .position(across.order(level, lerp(stretch, share)).into())
                };
                let stations = self.stations(joint);
                let sag = sag(Bounds::of(stations.iter().copied().map(at)));
                let (_, pieces) = fit::curve_within(at, &stations, sag / 2.0);
                Path::new(pieces).map_or(vec![at(0.0)], |path| path.flatten(sag / 2.0))
            }
        }
    }

    /// The length of a joint.
    pub fn length(&self, joint: &Joint) -> f64 {
        match *joint {
            Joint::Edges([own, _]) => self.own_path(own).true_length(),
            Joint::Knot { .. } => self
                .polyline(joint, |bounds| MEASURED * bounds.diagonal())
                .array_windows()
                .map(|[from, to]| from.distance(*to))
                .sum(),
        }
    }

    /// A joint for each two faces of an edge.
    pub fn shared_edges(&self) -> impl Iterator<Item = Joint> {
        self.edges.values().flat_map(|Edge { uses, .. }| {
            let pairs = (0..uses.len().min(MOST_BRANCHES))
                .flat_map(|a| (a + 1..uses.len()).map(move |b| [a, b]));
            pairs.map(|pair| Joint::Edges(pair.map(|k| uses[k])))
        })
    }

    /// Whether the curve of a coedge runs on past one of its ends into a coedge that meets another
    /// face than `other`, as the long side of a T-junction does.
    pub fn runs_on(&self, each: CoedgeId, other: FaceId) -> bool {
        let chain = &self.faces[each.face].loops[each.chain].coedges;
        let meets_other = |next: CoedgeId| {
            let mut partners = self.edges[self.coedge(next).edge].meeting();
            partners.any(|used| used != next && used.face == other)
        };
        [(1, true), (chain.len() - 1, false)]
            .into_iter()
            .any(|(step, leaving)| {
                let place = (each.place + step) % chain.len();
                !meets_other(CoedgeId { place, ..each })
                    && chain[each.place].carries_on(&chain[place], leaving)
            })
    }

    /// Whether the two sides of a joint run against each other, each the way of whichever
    /// parameter changes more along it.
    pub fn is_reversed(&self, joint: &Joint) -> bool {
        let [a, b] = self
            .points_at(joint, 0.5)
            .map(|JointPoint { at, along, .. }| {
                let [in_u, in_v] = [at.u, at.v].map(DVec3::normalize_or_zero);
                let nearer = if in_u.dot(along).abs() > in_v.dot(along).abs() {
                    in_u
                } else {
                    in_v
                };
                along * along.dot(nearer).signum()
            });
        a.dot(b) < 0.0
    }

    /// The knot lines inside a face along which it may be less than C2.
    pub fn knot_lines(&self, id: FaceId) -> Vec<Joint> {
        let face = &self.faces[id];
        let mut joints = Vec::new();
        for across in Axis::BOTH {
            let [low, high] = face.window(across);
            // A seam edge is measured as an edge.
            let coedges = face.coedges();
            let mut is_seam = coedges.map(|coedge| {
                self.edges[coedge.edge]
                    .uses
                    .iter()
                    .filter(|each| each.face == id)
                    .count()
                    > 1
            });
            let has_seam_edge = is_seam.any(|is_seam| is_seam);
            for level in rough_knots(face, across)
                .into_iter()
                .filter(|&level| level > low || !has_seam_edge)
            {
                let [before, after] = [-BESIDE, BESIDE]
                    .map(|share| face.inside(across, level + share * (high - low)));
                joints.extend(
                    common(&before, &after)
                        .into_iter()
                        .map(|stretch| Joint::Knot {
                            face: id,
                            across,
                            level,
                            stretch,
                        }),
                );
            }
        }
        joints
    }
}
