//! The surface of straight lines between two curves.

use super::chain::Chain;
use super::sweep::checked;
use crate::geometry::curve::Curve;
use crate::geometry::measures::{Uv, WHOLE, lerp, steps};
use crate::geometry::side::Axis;
use crate::geometry::spline::bspline::BSpline;
use crate::geometry::spline::fit;
use crate::geometry::spline::knots::Knots;
use crate::geometry::spline::path::joined;
use glam::DVec3;

/// Two rails are cut alike if their breaks differ by less than this share of the whole.
const SAME_BREAK: f64 = 1e-6;
/// The search for a length halves its interval at worst, and ends within this share of the rail's.
const MOST_STEPS: usize = 50;
const SAME_LENGTH: f64 = 1e-12;

/// Two curves, whose points at like shares u are joined by straight lines in v.
#[derive(Clone, Debug)]
pub struct Rails {
    chains: [Chain; 2],
    /// Where the pieces of each start and end, as shares of it.
    breaks: [Vec<f64>; 2],
    /// Whether shares are of length, and not of the parameter.
    is_by_length: bool,
}

impl Chain {
    /// Where its pieces start and end, as shares of its parameter.
    fn shares(&self) -> Vec<f64> {
        let [low, high] = self.domain();
        self.breaks()
            .iter()
            .map(|t| (t - low) / (high - low))
            .collect()
    }

    /// The same as shares of its length, if it has one.
    fn length_shares(&self) -> Option<Vec<f64>> {
        let mut reached = vec![0.0];
        let mut total = 0.0;
        for link in &self.links {
            total += link.curve.length(WHOLE);
            reached.push(total);
        }
        (total > 0.0).then(|| reached.iter().map(|length| length / total).collect())
    }
}

/// The parameter at a share of a curve's length, by Newton's method within a bracket.
fn at_length(curve: &impl Curve, share: f64) -> f64 {
    let whole = curve.length(WHOLE);
    let (mut t, mut bracket) = (share, WHOLE);
    for _ in 0..MOST_STEPS {
        let excess = curve.length([0.0, t]) - share * whole;
        if excess.abs() <= SAME_LENGTH * whole {
            break;
        }
        bracket[usize::from(excess > 0.0)] = t;
        let next = t - excess / curve.sample(t).slope.length();
        t = if bracket[0] < next && next < bracket[1] {
            next
        } else {
            lerp(bracket, 0.5)
        };
    }
    t
}

/// The exact surface between two rails, if their pieces are cut and weighted alike.
fn exact(rails: &[Chain; 2]) -> Option<BSpline> {
    let [a, b] = rails.each_ref().map(Chain::shares);
    if a.len() != b.len() || a.iter().zip(&b).any(|(a, b)| (a - b).abs() > SAME_BREAK) {
        return None;
    }
    // Joined as one, the two come to the same degree.
    let pieces = joined(&rails.each_ref().map(Chain::pieces).concat());
    let (first, second) = pieces.split_at(a.len() - 1);
    let curves = [first, second].map(|pieces| BSpline::of_pieces(&a, pieces));
    let [own, other] = curves.each_ref().map(|curve| {
        curve
            .weights()
            .iter()
            .map(|weight| weight / curve.weights()[0])
    });
    if own
        .clone()
        .zip(other)
        .any(|(own, other)| (own - other).abs() > SAME_BREAK)
    {
        return None;
    }
    let knots = [curves[0].knots(Axis::U).clone(), Knots::bezier(1)];
    let points = curves.each_ref().map(BSpline::points).concat();
    checked(BSpline::new(knots, points, own.clone().chain(own).collect()).ok()?)
}

impl Rails {
    /// Between like shares of the curves' lengths, or of their parameters.
    pub fn new(chains: [Chain; 2], is_by_length: bool) -> Self {
        let breaks = chains.each_ref().map(|chain| {
            let by_length = is_by_length.then(|| chain.length_shares()).flatten();
            by_length.unwrap_or_else(|| chain.shares())
        });
        Self {
            chains,
            breaks,
            is_by_length,
        }
    }

    /// Which piece of a rail has a share of it, and the Bézier parameter there.
    fn place(&self, rail: usize, share: f64) -> (usize, f64) {
        let (breaks, links) = (&self.breaks[rail], &self.chains[rail].links);
        let piece = breaks
            .partition_point(|&start| start <= share)
            .clamp(1, links.len())
            - 1;
        let width = (breaks[piece + 1] - breaks[piece]).max(f64::MIN_POSITIVE);
        let (link, own) = (
            &links[piece],
            ((share - breaks[piece]) / width).clamp(0.0, 1.0),
        );
        match self.is_by_length {
            true => (piece, at_length(&link.curve, own)),
            false => (piece, link.parameter(own * link.width)),
        }
    }

    /// The point at `(u, v)`.
    pub fn at(&self, [u, v]: Uv) -> DVec3 {
        let [from, to] = [0, 1].map(|rail| {
            let (piece, t) = self.place(rail, u);
            self.chains[rail].links[piece].curve.at(t)
        });
        from.lerp(to, v)
    }

    /// The surface: exact if the lines join like Bézier parameters, and otherwise fitted.
    pub fn spline(&self) -> Option<BSpline> {
        let mut breaks = self.breaks.concat();
        breaks.sort_by(f64::total_cmp);
        breaks.dedup_by(|a, b| *a - *b < SAME_BREAK);
        let is_point = |chain: &Chain| chain.length_shares().is_none();
        let is_paired = |share: f64| {
            let [(piece, t), (other, s)] = [0, 1].map(|rail| self.place(rail, share));
            piece == other && (t - s).abs() <= SAME_BREAK
        };
        let inner = |&piece: &[f64; 2]| steps(5).skip(1).take(4).map(move |t| lerp(piece, t));
        let is_alike = self.chains.iter().any(is_point)
            || breaks.array_windows().flat_map(inner).all(is_paired);
        let exact = is_alike.then(|| exact(&self.chains)).flatten();
        exact.or_else(|| checked(fit::surface(|uv| self.at(uv), [breaks, WHOLE.into()])?))
    }
}
