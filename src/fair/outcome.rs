//! What fairing came to, and the test that an answer must pass.

use super::energy;
use crate::model::{Model, Seam};
use crate::scene::Stitched;

/// An answer must lower the energy by more than this share, which is above its accuracy.
const WORTHWHILE: f64 = 10.0 * energy::ACCURACY;

/// A model, and the energy that it had and has.
pub struct Faired {
    pub model: Model,
    pub before: f64,
    pub after: f64,
}

impl Faired {
    /// With nothing done yet.
    pub(super) fn new(model: &Model) -> Self {
        let energy = energy::of_scene(&model.scene);
        Self {
            model: model.clone(),
            before: energy,
            after: energy,
        }
    }

    /// Takes an answer if it is fairer, meets every declared level, and leaves no seam lower than it
    /// is. Says whether it did.
    pub(super) fn offer(&mut self, stitched: Stitched) -> bool {
        let model = Model::new(stitched);
        let keeps = |old: &Seam| {
            let new = model.seam_between(old.contact.borders);
            !old.measured.is_joined()
                || new.is_some_and(|new| new.measured.smoothness >= old.measured.smoothness)
        };
        if model.verdict().is_err() || !self.model.seams().all(keeps) {
            return false;
        }
        let after = energy::of_scene(&model.scene);
        let is_fairer = after < (1.0 - WORTHWHILE) * self.after;
        if is_fairer {
            self.model = model;
            self.after = after;
        }
        is_fairer
    }
}
