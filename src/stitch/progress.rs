//! Lets another thread watch long work, and stop it.

use crate::error::Error;
use crate::text::counted;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize, Ordering::Relaxed};

#[derive(Debug, Default)]
struct Counts {
    done: AtomicUsize,
    due: AtomicUsize,
    steps: AtomicUsize,
    is_cancelled: AtomicBool,
}

/// How far some work has come, and the means to stop it from another thread. Copies share their state.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    counts: Arc<Counts>,
    /// The work that is left before it stops by itself, if it does.
    allowance: Option<Arc<AtomicIsize>>,
}

impl Progress {
    /// Makes it ready for another stitching.
    #[cfg(any(test, feature = "viewer"))]
    pub(crate) fn reset(&self) {
        let Counts {
            done,
            due,
            steps,
            is_cancelled,
        } = &*self.counts;
        for count in [done, due, steps] {
            count.store(0, Relaxed);
        }
        is_cancelled.store(false, Relaxed);
    }

    /// Asks the work to stop. It then fails with an error of kind [`Cancelled`](crate::ErrorKind).
    pub fn cancel(&self) {
        self.counts.is_cancelled.store(true, Relaxed);
    }

    /// Whether it was asked to stop, or has used up its work.
    pub fn is_cancelled(&self) -> bool {
        let is_spent = self
            .allowance
            .as_ref()
            .is_some_and(|left| left.load(Relaxed) <= 0);
        is_spent || self.counts.is_cancelled.load(Relaxed)
    }

    /// An error if it was. What the work returned is then to be thrown away.
    pub(crate) fn verdict(&self) -> Result<(), Error> {
        match self.is_cancelled() {
            true => Err(Error::cancelled()),
            false => Ok(()),
        }
    }

    /// A copy that counts as cancelled after so much work.
    pub(super) fn limited(&self, work: usize) -> Self {
        Self {
            counts: self.counts.clone(),
            allowance: Some(AtomicIsize::new(work as isize).into()),
        }
    }

    /// Whether it has taken more steps than an edit usually does.
    #[cfg(feature = "viewer")]
    pub(crate) fn is_long(&self) -> bool {
        const USUAL_STEPS: usize = 16;
        self.counts.steps.load(Relaxed) > USUAL_STEPS
    }

    /// `120 of 888 seams, step 31`, once stitching has begun.
    pub fn describe(&self) -> Option<String> {
        let Counts {
            done, due, steps, ..
        } = &*self.counts;
        let [done, due, steps] = [done, due, steps].map(|count| count.load(Relaxed));
        (due > 0).then(|| format!("{done} of {}, step {steps}", counted(due, "seam")))
    }

    pub(super) fn expect(&self, seams: usize) {
        self.counts.due.fetch_add(seams, Relaxed);
    }

    pub(super) fn finish(&self, seams: usize) {
        self.counts.done.fetch_add(seams, Relaxed);
    }

    pub(super) fn step(&self) {
        self.counts.steps.fetch_add(1, Relaxed);
    }

    pub(super) fn spend(&self, work: usize) {
        if let Some(left) = &self.allowance {
            left.fetch_sub(work as isize, Relaxed);
        }
    }
}
