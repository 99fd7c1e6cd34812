//! A closed chain of coedges on a surface: how it goes round, and what it has on its left.

use super::coedge::Coedge;
use crate::geometry::{Axis, Side, Support};
use crate::topology::ids::EdgeId;
use glam::DVec2;

/// Two edges that reach a pole within this share of a turn of each other make a cusp there. Which
/// is on which side is read at this share of the shorter one's length from the pole.
const CUSP: f64 = 0.02;
const BEFORE_CUSP: f64 = 0.05;
/// Two that are within this share of a turn even there are the two sides of a seam.
const COINCIDENT: f64 = 1e-7;
/// An area is in doubt if it is under this share of what the curving of its strides adds. It is
/// then taken again with each stride cut in so many parts.
const DOUBTFUL: f64 = 0.02;
const FINENESSES: [usize; 3] = [1, 4, 16];

/// A closed chain of coedges, with the face on its left.
#[derive(Clone, Debug)]
pub struct Loop {
    pub coedges: Vec<Coedge>,
    /// What going round it once adds to the parameters: whole periods, or nothing.
    pub turns: DVec2,
}

/// The whole turns by which `next` must move, to follow `last`.
fn alignment(support: &Support, last: &Coedge, next: &Coedge) -> DVec2 {
    let [from, to] = [last.corner(true), next.corner(false)];
    let mut shift = support.turns_in(from - to);
    let pole = last.poles[last.end(true)].filter(|&side| next.poles[next.end(false)] == Some(side));
    let Some((side, period)) = pole.and_then(|side| Some((side, support.period(side.along())?)))
    else {
        return shift;
    };
    // With the face on its left, the loop runs forward along the pole, by up to one turn.
    let sign = if side.runs_forward() { 1.0 } else { -1.0 };
    let along = side.along() as usize;
    let run = |from: DVec2, to: DVec2| sign * (to + shift - from)[along] / period;
    let is_backward = if last.edge == next.edge && last.is_forward != next.is_forward {
        // It turns back along a seam edge, with the face all round the pole.
        true
    } else if run(from, to).abs() < CUSP {
        let away = BEFORE_CUSP * last.path.polygon_length.min(next.path.polygon_length);
        let [from, to] = [(last, true), (next, false)]
            .map(|(coedge, leaving)| coedge.away_from(support, leaving, away));
        run(from, to) < COINCIDENT
    } else {
        run(from, to) < 0.0
    };
    if is_backward {
        shift[along] += sign * period;
    }
    shift
}

impl Loop {
    /// Lines coedges up, so that each starts where the one before ends.
    pub fn new(support: &Support, mut coedges: Vec<Coedge>) -> Self {
        for k in 1..coedges.len() {
            let shift = alignment(support, &coedges[k - 1], &coedges[k]);
            coedges[k].shift(shift);
        }
        let turns = alignment(support, &coedges[coedges.len() - 1], &coedges[0]);
        Self { coedges, turns }
    }

    /// The loop that has the rest of the surface on its left.
    pub(super) fn reversed(&self, support: &Support) -> Self {
        let turned = |coedge: &Coedge| Coedge {
            is_forward: !coedge.is_forward,
            ..coedge.clone()
        };
        Self::new(support, self.coedges.iter().rev().map(turned).collect())
    }

    /// Whether it goes round a closed surface.
    pub fn goes_round(&self) -> bool {
        self.turns != DVec2::ZERO
    }

    /// Its polygon, which ends with its first point again, a turn further on if it goes round.
    pub fn polygon(&self) -> Vec<DVec2> {
        let start = self.coedges[0].corner(false);
        self.coedges
            .iter()
            .flat_map(Coedge::course)
            .chain([start + self.turns])
            .collect()
    }

    /// The same, made finer near a point until that is on the same side of it as of the curves.
    /// Also says whether the point is on them, as far as can be told.
    pub fn polygon_near(&self, support: &Support, speeds: DVec2, uv: DVec2) -> (Vec<DVec2>, bool) {
        let mut polygon = Vec::new();
        let mut is_on = false;
        for coedge in &self.coedges {
            is_on |= coedge.add_course_near(support, speeds, uv, &mut polygon);
        }
        polygon.push(polygon[0] + self.turns);
        (polygon, is_on)
    }

    /// Moves it by whole turns round the surface.
    pub fn shift(&mut self, by: DVec2) {
        self.coedges.iter_mut().for_each(|coedge| coedge.shift(by));
    }

    /// The mean of its waypoints.
    pub fn centre(&self) -> DVec2 {
        let count: usize = self.coedges.iter().map(|coedge| coedge.guide.len()).sum();
        self.coedges.iter().flat_map(Coedge::course).sum::<DVec2>() / count as f64
    }

    /// The area on its left, and how much of that is in doubt. Each stride counts as a parabola.
    fn area_at(&self, support: &Support, fineness: usize) -> (f64, f64) {
        let origin = self.coedges[0].corner(false);
        let (mut reached, mut area, mut doubt) = (DVec2::ZERO, 0.0, 0.0);
        for coedge in &self.coedges {
            let points = coedge.refined(support, fineness);
            for &stride in points.array_windows().step_by(2) {
                let [from, middle, to] = stride.map(|uv| uv - origin);
                let bulge = (middle - from).perp_dot(to - from) * 2.0 / 3.0;
                area += (reached.perp_dot(from) + from.perp_dot(to)) / 2.0 + bulge;
                doubt += DOUBTFUL * bulge.abs() / 4.0;
                reached = to;
            }
        }
        (area, doubt)
    }

    /// The area on the left of one that does not go round, unless it is too thin to have a sign.
    pub(super) fn area(&self, support: &Support) -> Option<f64> {
        let areas = FINENESSES
            .into_iter()
            .map(|each| self.area_at(support, each));
        let mut sure = areas.filter(|&(area, doubt)| area.abs() > doubt);
        Some(sure.next()?.0)
    }

    /// An edge that it uses twice, and so has the face on both sides of.
    pub fn seam_edge(&self) -> Option<EdgeId> {
        let mut edges: Vec<_> = self.coedges.iter().map(|coedge| coedge.edge).collect();
        edges.sort_unstable();
        edges
            .array_windows()
            .find_map(|&[a, b]| (a == b).then_some(a))
    }

    /// Whether one of its edges ends at a pole.
    pub fn passes_pole(&self) -> bool {
        self.coedges.iter().any(|coedge| coedge.poles != [None; 2])
    }

    /// Whether it goes round the surface, or runs along one pole, for more than one turn.
    pub(super) fn overlaps_itself(&self, support: &Support) -> bool {
        let starts = self.coedges[1..].iter().map(|coedge| coedge.corner(false));
        let starts = starts.chain([self.coedges[0].corner(false) + self.turns]);
        let mut runs = [0.0; 4];
        for (coedge, next) in self.coedges.iter().zip(starts) {
            if let Some(side) = coedge.poles[coedge.end(true)] {
                runs[side] += (next - coedge.corner(true))[side.along() as usize].abs();
            }
        }
        Side::ALL.into_iter().any(|side| {
            let longest = runs[side].max(self.turns[side.along() as usize].abs());
            let period = support.period(side.along());
            period.is_some_and(|period| longest > (1.0 + CUSP) * period)
        })
    }

    /// Whether it lies across the line at which a closed surface's parameters start again.
    pub(super) fn straddles_seam(&self, support: &Support) -> bool {
        let polygon = self.polygon();
        Axis::BOTH.into_iter().any(|axis| {
            let Some(period) = support.period(axis) else {
                return false;
            };
            let turn = |point: &DVec2| (point[axis as usize] - support.domain(axis)[0]) / period;
            let low = polygon.iter().map(turn).fold(f64::MAX, f64::min);
            let high = polygon.iter().map(turn).fold(f64::MIN, f64::max);
            (low + CUSP).floor() < (high - CUSP).floor()
        })
    }

    /// Whether it passes an odd number of times between a point and the `start` of the surface,
    /// unless the point is on it.
    pub(super) fn parts(
        &self,
        support: &Support,
        speeds: DVec2,
        start: Side,
        uv: DVec2,
    ) -> Option<bool> {
        let (polygon, is_on) = self.polygon_near(support, speeds, uv);
        let [x, y] = [start.along(), start.across()].map(|axis| axis as usize);
        let mut point = uv;
        if !self.goes_round() {
            let [low, high] =
                [DVec2::min, DVec2::max].map(|pick| polygon.iter().copied().fold(polygon[0], pick));
            point += support.turns_in(low.midpoint(high) - uv);
        }
        let passes = |&&[from, to]: &&[DVec2; 2]| {
            let level = point[x] + support.turns_in(from.midpoint(to) - point)[x];
            let share = (level - from[x]) / (to[x] - from[x]);
            (from[x] > level) != (to[x] > level) && from.lerp(to, share)[y] < point[y]
        };
        (!is_on).then(|| polygon.array_windows().filter(passes).count() % 2 == 1)
    }
}
