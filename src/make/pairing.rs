//! Decides which places on several rails go together.

use super::knotting::{DEGREE, Knotting};
use super::rail::Rail;
use crate::geometry::peak::{Sample, maximum};
use crate::geometry::{Knots, WHOLE, steps};
use glam::DVec3;

/// Rails are compared in this many steps, and a closed one is tried from as many starts.
const STEPS: usize = 24;
/// A closed rail keeps its start unless another fits better by this share, as a turn of 1° does.
const WORTH_TURNING: f64 = 1.5e-4;
/// Knots that differ by less than this are the same.
const SAME_KNOT: f64 = 1e-9;

/// The points of a rail from a start on, less their mean.
fn outline(rail: &Rail, start: f64) -> Vec<DVec3> {
    let share = |k: usize| (start + (k as f64 + 0.5) / STEPS as f64).rem_euclid(1.0);
    let points = Vec::from_iter((0..STEPS).map(|k| rail.point(share(k))));
    let mean = points.iter().sum::<DVec3>() / STEPS as f64;
    points.into_iter().map(|point| point - mean).collect()
}

/// How well two outlines go together, from −1 to 1.
fn likeness(a: &[DVec3], b: &[DVec3]) -> f64 {
    let dot = |a: &[DVec3], b: &[DVec3]| a.iter().zip(b).map(|(p, q)| p.dot(*q)).sum::<f64>();
    dot(a, b) / (dot(a, a) * dot(b, b)).sqrt().max(f64::MIN_POSITIVE)
}

/// The start from which a rail goes best with another, and how well. One with corners starts at one.
fn best_start(rail: &Rail, like: &Rail) -> Sample {
    let wanted = outline(like, 0.0);
    let from = |x: f64| Sample {
        x,
        value: likeness(&wanted, &outline(rail, x)),
    };
    if !(rail.is_closed() && like.is_closed()) {
        return from(0.0);
    }
    let kinks = rail.kinks().into_iter().map(from);
    let at_kink = kinks.max_by(|a, b| a.value.total_cmp(&b.value));
    if let Some(best) = at_kink.filter(|_| like.kinks().contains(&1.0)) {
        return best;
    }
    let mut own = outline(rail, 0.0);
    let mut samples = Vec::new();
    for x in steps(STEPS) {
        samples.push(Sample {
            x,
            value: likeness(&wanted, &own),
        });
        own.rotate_left(1);
    }
    let best = maximum(&samples, 0.0, |x| from(x).value);
    if best.value > samples[0].value + WORTH_TURNING {
        best
    } else {
        samples[0]
    }
}

/// Makes each rail run as the one before it does, and start where that does if both are closed.
/// Whether they run against each other may be given.
pub fn line_up(rails: &mut [Rail], is_reversed: Option<bool>) {
    if let Some(&kink) = rails[0].kinks().last().filter(|_| rails[0].is_closed()) {
        rails[0] = rails[0].started_at(kink);
    }
    for k in 1..rails.len() {
        let ways = [rails[k].clone(), rails[k].reversed()];
        let starts = ways.each_ref().map(|way| best_start(way, &rails[k - 1]));
        let way = usize::from(is_reversed.unwrap_or(starts[1].value > starts[0].value));
        rails[k] = ways[way].started_at(starts[way].x);
    }
}

/// The knots of rails that are polynomials, if they differ in no more than their degrees.
fn common_knots(rails: &[Rail], least_degree: usize) -> Option<Knots> {
    let all = rails
        .iter()
        .map(Rail::own_knots)
        .collect::<Option<Vec<_>>>()?;
    let degree = all.iter().map(|own| own.0).fold(least_degree, usize::max);
    let raised = |(own, inner): &(usize, Vec<f64>)| Knots::over(*own, WHOLE, inner).raised(degree);
    let first = raised(&all[0]);
    let is_alike = |other: Knots| {
        let mut pairs = other.inner().iter().zip(first.inner());
        other.inner().len() == first.inner().len() && pairs.all(|(a, b)| (a - b).abs() < SAME_KNOT)
    };
    all.iter().map(raised).all(is_alike).then_some(first)
}

/// Gives rails that are lined up a common parameter, and returns the knots to start a fit from. Alike
/// B-splines keep their own, and are then met exactly. Others go by length, from corner to corner.
pub fn common_pace(rails: &mut [Rail]) -> Knotting {
    let is_smooth = rails.iter().any(|rail| rail.order() > 0);
    if let Some(knots) = common_knots(rails, if is_smooth { DEGREE } else { 1 }) {
        rails.iter_mut().for_each(Rail::keep_own_pace);
        return Knotting {
            degree: knots.degree(),
            inner: knots.inner().into(),
            is_periodic: false,
            breaks: Vec::new(),
        };
    }
    let corners = |rail: &Rail| {
        let inner = rail.kinks().into_iter().filter(|&share| share < 1.0);
        Vec::from_iter([0.0].into_iter().chain(inner).chain([1.0]))
    };
    let all = Vec::from_iter(rails.iter().map(corners));
    let most = all
        .iter()
        .max_by_key(|own| own.len())
        .cloned()
        .unwrap_or_default();
    for (rail, own) in rails
        .iter_mut()
        .zip(&all)
        .filter(|(_, own)| own.len() == most.len())
    {
        rail.pace([own, &most]);
    }
    let mut knotting = Knotting::new(rails.iter().flat_map(Rail::breaks).collect());
    knotting.is_periodic &= rails
        .iter()
        .all(|rail| rail.is_closed() || rail.length() == 0.0);
    knotting
}
