//! What fairing came to, and the test that an answer must pass.

use super::energy::{self, Fairness};
use crate::model::{Model, Seam};
use crate::text::{counted, figure};

/// An answer must lower the energy by more than this share, which is above its accuracy.
const WORTHWHILE: f64 = 10.0 * energy::EFFORT.accuracy;

/// A crease has grown much if it is this many times what it was, and these degrees more.
const MUCH_SHARPER: f64 = 1.25;
const NOTICEABLE: f64 = 0.5;

/// A model, and the energy that it had and has.
pub struct Faired {
    pub model: Model,
    pub before: f64,
    pub after: f64,
    /// How much its curvature varied, and varies.
    pub variation: [f64; 2],
    /// What the user would not expect of it.
    pub warnings: Vec<String>,
}

impl Faired {
    /// With nothing done yet.
    pub(super) fn new(model: &Model) -> Self {
        let Fairness { bending, variation } = energy::of_scene(&model.scene);
        Self {
            model: model.clone(),
            before: bending,
            after: bending,
            variation: [variation; 2],
            warnings: Vec::new(),
        }
    }

    /// Takes an answer if it is fairer, meets every declared level, leaves no seam lower than it is,
    /// and makes no faces cross. Says whether it did. Fairer is with less energy, and no more than `most_variation`.
    pub(super) fn offer(&mut self, model: Model, most_variation: f64) -> bool {
        if model.verdict().is_err() || !lost(&self.model, &model).is_empty() {
            return false;
        }
        let Fairness {
            bending: after,
            variation,
        } = energy::of_scene(&model.scene);
        let is_fairer = after < (1.0 - WORTHWHILE) * self.after
            && variation <= most_variation
            && model.crossings_since(|| self.model.clone()).is_empty();
        if is_fairer {
            self.warnings
                .extend(warning_of_creases(&self.model, &model));
            self.model = model;
            self.after = after;
            self.variation[1] = variation;
        }
        is_fairer
    }
}

/// The seams of a model that are lower in a `new` one, or are gone. The end of a T-junction may
/// slide off a span, and is then no loss.
pub fn lost<'a>(old: &'a Model, new: &Model) -> Vec<&'a Seam> {
    let is_lost = |seam: &&Seam| {
        let levels = new
            .seams_between(seam.contact.borders)
            .map(|now| now.measured.smoothness);
        match levels.max() {
            Some(level) => level < seam.measured.smoothness,
            None => seam.measured.is_joined() && !seam.contact.is_partial(),
        }
    };
    old.seams().filter(is_lost).collect()
}

/// The creases of a model that have grown much in a `new` one, which their level does not show.
/// Each comes with its degrees before and after.
pub fn sharpened<'a>(old: &'a Model, new: &Model) -> Vec<(&'a Seam, [f64; 2])> {
    let grown = |seam: &'a Seam| {
        let angles = new
            .seams_between(seam.contact.borders)
            .filter_map(|now| now.measured.angle);
        let after = angles.map(|angle| angle.value).reduce(f64::min)?;
        let before = seam.measured.angle?.value;
        (after > MUCH_SHARPER * before + NOTICEABLE).then_some((seam, [before, after]))
    };
    old.seams().filter_map(grown).collect()
}

fn warning_of_creases(old: &Model, new: &Model) -> Option<String> {
    let all = sharpened(old, new);
    let (seam, angles) = all
        .iter()
        .max_by(|(_, [_, a]), (_, [_, b])| a.total_cmp(b))?;
    let [before, after] = angles.map(figure);
    Some(format!(
        "fairing sharpened {}, most at {}: from {before}° to {after}°. Stitch them to G1 first, if they are meant to be smooth",
        counted(all.len(), "crease"),
        old.scene.seam_name(seam.contact.borders)
    ))
}
