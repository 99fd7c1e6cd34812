//! A demand as one solve pursues it.

use super::collocation::Pairing;
use crate::continuity::{Figure, Flank, Gauge, Measurement, SideGauge, Smoothness, Tolerance};
use crate::geometry::{Curve, Patch, Side, WHOLE, lerp, steps, weights_vary};
use crate::stitch::demand::Demand;
use crate::stitch::element::Elements;
use crate::stitch::task::{Site, Task};
use crate::topology::{Border, Contact, Patches};

/// Two edges are in step if equal shares of them are no further apart than this many times their
/// gap, at this many steps along them.
const NEARLY_IN_STEP: f64 = 10.0;
const PAIRING_STEPS: usize = 6;
/// Two neighbours on one side end at the same place if their ends are within this share of the
/// shorter stretch. Sewing finds each end apart, so on a rough model they differ a little.
const SAME_END: f64 = 0.03;
/// Weights are in proportion if their ratios agree to this, which is the rounding of five digits.
const SAME_RATIO: f64 = 1e-5;

/// A demand, with how it stood at the start.
#[derive(Clone, Debug)]
pub struct Aim {
    pub demand: Demand,
    /// Whether the seam is to be mended, and not only kept.
    pub is_target: bool,
    pub pairing: Pairing,
    /// Whether the edges could be one curve at equal shares.
    pub can_step: bool,
    /// The scale of a change there.
    pub length: f64,
    /// Its worst figure at the start, in tolerances, if it met its level then.
    pub standing: Option<f64>,
    pub was_joined: bool,
}

/// The worst figure of those that a level needs, and how many tolerances it is.
pub fn worst_figure(
    measured: &Measurement,
    level: Smoothness,
    tolerance: &Tolerance,
) -> (Figure, f64) {
    let excess = |figure: Figure| {
        (
            figure,
            measured
                .value(figure)
                .map_or(f64::INFINITY, |value| value / tolerance.limit(figure)),
        )
    };
    let figures = Figure::ALL.into_iter().take(level as usize).map(excess);
    figures
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap_or((Figure::Gap, 0.0))
}

/// Whether the two edges blend with the same functions, so that they are one if their points are.
pub fn are_alike(demand: &Demand, patches: [&Patch; 2]) -> bool {
    let contact = demand.contact;
    let [a, b] = [0, 1].map(|which| {
        let side = contact.borders[which].side;
        patches[which].basis(side.along(), patches[which].line(side, 0))
    });
    let facing = if contact.is_reversed() {
        a.reversed()
    } else {
        Some(a.clone())
    };
    let ratios: Vec<_> = facing_points(demand, patches)
        .map(|[a, b]| patches[0].weight(a) / patches[1].weight(b))
        .collect();
    !contact.is_partial()
        && facing.is_some_and(|a| a.same_functions(b))
        && ratios
            .iter()
            .all(|ratio| (ratio / ratios[0] - 1.0).abs() < SAME_RATIO)
}

/// The points of a's edge, each with the one of b's that is as far from the seam's start.
pub fn facing_points(
    demand: &Demand,
    patches: [&Patch; 2],
) -> impl Iterator<Item = [usize; 2]> + use<> {
    let [a, b] = [0, 1].map(|which| patches[which].row(demand.contact.borders[which].side, 0));
    let mut b: Vec<_> = b.collect();
    if demand.contact.is_reversed() {
        b.reverse();
    }
    a.zip(b).map(<[usize; 2]>::from)
}

/// Whether the two edges can be one curve at equal shares: they are alike, or both polynomial.
fn can_step(demand: &Demand, patches: [&Patch; 2]) -> bool {
    let is_polynomial = |which: usize| {
        let side = demand.contact.borders[which].side;
        let row = patches[which].bezier_form().row(side, 0);
        !weights_vary(row.iter().map(|point| point.w))
    };
    are_alike(demand, patches) || (is_polynomial(0) && is_polynomial(1))
}

/// Whether one edge lies whole in the other, and ends there. Spans whose knots do not line up could
/// be one curve only by losing those knots.
fn is_nested(task: &Task, contact: &Contact) -> bool {
    let is_knot_line = |site: Site| task.setting.is_knot_line(&site.contact);
    let has_knots = |id| task.setting.sites_at(id).into_iter().any(is_knot_line);
    let has_whole_edge = (0..2).any(|which| contact.rising(which) == WHOLE);
    !contact.is_partial() || (has_whole_edge && !contact.patches().into_iter().any(has_knots))
}

/// The length of the longer edge, or the width of the narrower patch if that is more.
fn scale_of_change(borders: [Border; 2], patches: [&Patch; 2]) -> f64 {
    let extent = |which: usize, side: Side| match patches[which] {
        curve if curve.is_curve() => curve.bounds().diagonal(),
        patch => patch.bezier_form().side_curve(side).rough_length(WHOLE),
    };
    let crossing = |which: usize| Side::new(borders[which].side.along(), false);
    let [along_a, along_b] = [0, 1].map(|which| extent(which, borders[which].side));
    let [across_a, across_b] = [0, 1].map(|which| extent(which, crossing(which)));
    along_a.max(along_b).max(across_a.min(across_b))
}

/// Whether two edges run at nearly the same speed.
fn run_alike(contact: &Contact, patches: [&Patch; 2], tolerance: &Tolerance) -> bool {
    let gauge = SideGauge::new(Flank::of_contact(patches, contact), tolerance);
    let [a, b] = [0, 1].map(|which| {
        patches[which]
            .bezier_form()
            .side_curve(contact.borders[which].side)
    });
    let [mut gap, mut mismatch] = [tolerance.gap, 0.0];
    for share in steps(PAIRING_STEPS) {
        let [s, t] = contact.stretches.map(|stretch| lerp(stretch, share));
        gap = gap.max(gauge.read(share).figures[Figure::Gap].unwrap_or(0.0));
        mismatch = a.at(s).distance(b.at(t)).max(mismatch);
    }
    mismatch <= NEARLY_IN_STEP * gap
}

/// A contact whose ends, where they are inside a side, are halfway to those of the next contact.
fn with_shared_ends(task: &Task, site: &Site) -> Contact {
    let mut contact = site.contact;
    for which in (0..2).filter(|_| site.contact.is_partial()) {
        let border = contact.borders[which];
        let [low, high] = site.contact.rising(which);
        let others = task
            .setting
            .sites_at(border.patch)
            .into_iter()
            .filter(|other| other != site);
        for other in others.map(|other| other.contact) {
            for side in (0..2).filter(|&side| other.borders[side] == border) {
                let [from, to] = other.rising(side);
                let reach = SAME_END * (to - from).min(high - low);
                let ends = contact.stretches[which].iter_mut();
                for end in ends.filter(|end| !WHOLE.contains(end)) {
                    let facing = if *end == low { to } else { from };
                    if (facing - *end).abs() < reach && [low, high].contains(end) {
                        *end = (*end + facing) / 2.0;
                    }
                }
            }
        }
    }
    contact
}

impl Aim {
    /// A seam that is no target is asked only for what it has `now`.
    pub fn new(task: &Task, mut demand: Demand, is_target: bool, now: &Elements) -> Self {
        let borders = demand.contact.borders;
        let patches = now.pair(borders);
        let measured = task.measure(now, &demand.contact);
        if demand.has_vanished(now) {
            demand = demand.lowered(Smoothness::Apart);
        }
        if !is_target && !demand.is_met(task, now, &measured) {
            demand = Demand {
                exact: None,
                scale: None,
                ..demand
            }
            .lowered(measured.smoothness);
        }
        // A point that was dragged along an edge has not changed how the edges are paired.
        let past = task.past_of(&demand.contact).pair(borders);
        let can_step = is_nested(task, &demand.contact) && can_step(&demand, patches);
        let is_in_step = can_step
            && [past, patches]
                .into_iter()
                .any(|patches| run_alike(&demand.contact, patches, &task.tolerance));
        if is_in_step {
            demand.contact = with_shared_ends(task, &demand.site);
        }
        let (_, excess) = worst_figure(&measured, demand.level, &task.tolerance);
        Self {
            is_target,
            can_step,
            pairing: if is_in_step {
                Pairing::InStep
            } else {
                Pairing::Sliding
            },
            length: scale_of_change(borders, patches),
            standing: (excess <= 1.0).then_some(excess),
            was_joined: measured.is_joined(),
            demand,
        }
    }
}
