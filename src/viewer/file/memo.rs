//! The slow results that are kept for as long as their scene stays the same.

use crate::render::{Clip, Cut, Reference};
use crate::scene::Scene;
use std::sync::Arc;

/// The last result of some work, with the scene and the terms that it is for.
pub struct Memo<Terms, T>(Option<(Scene, Terms, T)>);

impl<Terms, T> Default for Memo<Terms, T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<Terms: PartialEq, T: Clone> Memo<Terms, T> {
    /// The result for a scene and some terms, which `work` gives unless they are those of the last.
    pub fn get<E>(
        &mut self,
        scene: &Scene,
        terms: Terms,
        work: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        match &self.0 {
            Some((known, own, result)) if known.is_same(scene) && *own == terms => {
                Ok(result.clone())
            }
            _ => work().inspect(|result| self.0 = Some((scene.clone(), terms, result.clone()))),
        }
    }
}

/// Those of one model that is shown.
#[derive(Default)]
pub struct Kept {
    /// By whether the mode is deviation.
    pub polygons: Memo<bool, Option<Arc<Reference>>>,
    pub cut: Memo<Clip, Arc<Cut>>,
}

/// Those of the model, of what is proposed, and of the model before stitching.
#[derive(Default)]
pub struct Memos {
    pub present: Kept,
    pub proposed: Kept,
    pub before: Kept,
}
