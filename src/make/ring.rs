//! Some rails, put end to end.

use super::flaw::Flaw;
use super::rail::Rail;
use crate::geometry::{Bounds, WHOLE};
use crate::text::figure;
use crate::topology::brep::chained;
use glam::DVec3;

/// Ends meet if they are within this share of the ring's size, or this many gap tolerances.
const MEETING: f64 = 1e-3;
const GAPS: f64 = 10.0;

/// Rails round a hole, each of which starts where the one before ends.
pub struct Ring {
    pub rails: Vec<Rail>,
}

fn slack(rails: &[Rail], gap: f64) -> f64 {
    let corners = rails
        .iter()
        .map(Rail::bounds)
        .flat_map(|own| [own.min, own.max]);
    (MEETING * Bounds::of(corners).diagonal()).max(GAPS * gap)
}

/// Some rails in the order and the directions in which they follow each other.
fn in_order(rails: &[Rail]) -> Vec<Rail> {
    let order = chained(
        &Vec::from_iter(rails.iter().map(Rail::ends)),
        0.0,
        DVec3::distance,
    );
    let turned = |(k, keeps): (usize, bool)| {
        if keeps {
            rails[k].clone()
        } else {
            rails[k].reversed()
        }
    };
    order.into_iter().map(turned).collect()
}

/// The distance from the end of each rail to the start of the next.
fn gaps(rails: &[Rail]) -> Vec<f64> {
    let pairs = rails.iter().zip(rails.iter().cycle().skip(1));
    pairs
        .map(|(own, next)| own.ends()[1].distance(next.ends()[0]))
        .collect()
}

/// The part of a rail between the places where the others meet it, as at a T-junction.
fn between_others(rails: &[Rail], own: usize, slack: f64) -> Rail {
    let rail = &rails[own];
    let others = || {
        rails
            .iter()
            .enumerate()
            .filter(|&(k, _)| k != own)
            .map(|(_, other)| other)
    };
    let is_met = |&end: &f64| others().any(|other| other.nearest(rail.point(end)).1 <= slack);
    let met = Vec::from_iter(WHOLE.into_iter().filter(is_met));
    if met.len() == 2 {
        return rail.clone();
    }
    let feet = others().flat_map(Rail::ends).map(|end| rail.nearest(end));
    let touched = feet
        .filter(|&(_, distance)| distance <= slack)
        .map(|(share, _)| share);
    let [from, to] = touched
        .chain(met)
        .fold([1.0, 0.0], |[from, to]: [f64; 2], share| {
            [from.min(share), to.max(share)]
        });
    match (to - from) * rail.length() > slack {
        true => rail.part([from, to]),
        false => rail.clone(),
    }
}

impl Rail {
    /// Some rails as one, if they follow each other.
    pub fn chain(name: &str, rails: &[Self], gap: f64) -> Option<Self> {
        let mut sorted = in_order(rails);
        let apart = gaps(&sorted);
        let slack = slack(rails, gap);
        match Vec::from_iter((0..apart.len()).filter(|&k| apart[k] > slack))[..] {
            [] => {}
            [last] => sorted.rotate_left(last + 1),
            _ => return None,
        }
        Some(Self::joined(name, sorted))
    }
}

impl Ring {
    /// Of some rails in any order and direction, which may run on past the hole's corners.
    pub fn new(rails: &[Rail], gap: f64) -> Result<Self, Flaw> {
        let slack = slack(rails, gap);
        if let Some(point) = rails.iter().find(|rail| rail.length() == 0.0) {
            return Err(
                Flaw::new(format!("{} has no length", point.name), "leave it out")
                    .at(point.point(0.0)),
            );
        }
        let mut sorted = in_order(rails);
        if gaps(&sorted).iter().any(|&apart| apart > slack) {
            sorted = in_order(&Vec::from_iter(
                (0..rails.len()).map(|k| between_others(rails, k, slack)),
            ));
        }
        let apart = gaps(&sorted);
        if let Some(k) = apart.iter().position(|&apart| apart > slack) {
            let [own, next] = [k, (k + 1) % sorted.len()].map(|k| &sorted[k].name);
            let what = format!(
                "the edges do not close: {own} ends {} short of {next}",
                figure(apart[k])
            );
            let help = "name every edge round one hole, or move their ends together";
            return Err(Flaw::new(what, help).at(sorted[k].ends()[1]));
        }
        Ok(Self { rails: sorted })
    }

    /// A warning for each corner that is open by more than a gap.
    pub fn open_corners(&self, gap: f64) -> impl Iterator<Item = Flaw> {
        let corners = self.rails.iter().zip(gaps(&self.rails));
        corners
            .filter(move |&(_, apart)| apart > gap)
            .map(|(rail, apart)| {
                let what = format!(
                    "{} ends {} short of the next curve, so neither is met there",
                    rail.name,
                    figure(apart)
                );
                Flaw::new(what, "move their ends together").at(rail.ends()[1])
            })
    }
}
