//! Lets another thread watch a long stitching, and stop it.

use crate::text::counted;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

#[derive(Debug, Default)]
struct Counts {
    done: AtomicUsize,
    due: AtomicUsize,
    steps: AtomicUsize,
    is_cancelled: AtomicBool,
}

/// How far a stitching has come. Copies share their counts.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Counts>);

impl Progress {
    /// Makes it ready for another stitching.
    #[cfg(any(test, feature = "viewer"))]
    pub fn reset(&self) {
        let Counts {
            done,
            due,
            steps,
            is_cancelled,
        } = &*self.0;
        for count in [done, due, steps] {
            count.store(0, Relaxed);
        }
        is_cancelled.store(false, Relaxed);
    }

    /// Asks the stitcher to stop. What it then returns is to be thrown away.
    #[cfg(any(test, feature = "viewer"))]
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Relaxed);
    }

    /// Whether it was asked to stop.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled.load(Relaxed)
    }

    /// Whether it has taken more steps than an edit usually does.
    #[cfg(feature = "viewer")]
    pub fn is_long(&self) -> bool {
        const USUAL_STEPS: usize = 16;
        self.0.steps.load(Relaxed) > USUAL_STEPS
    }

    /// `120 of 888 seams, step 31`, once a solve has begun.
    pub fn describe(&self) -> Option<String> {
        let Counts {
            done, due, steps, ..
        } = &*self.0;
        let [done, due, steps] = [done, due, steps].map(|count| count.load(Relaxed));
        (due > 0).then(|| format!("{done} of {}, step {steps}", counted(due, "seam")))
    }

    pub(super) fn expect(&self, seams: usize) {
        self.0.due.fetch_add(seams, Relaxed);
    }

    pub(super) fn finish(&self, seams: usize) {
        self.0.done.fetch_add(seams, Relaxed);
    }

    pub(super) fn step(&self) {
        self.0.steps.fetch_add(1, Relaxed);
    }
}
