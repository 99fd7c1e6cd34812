//! Finds where on each slider stitching would fail, on a thread of its own.

use crate::geometry::{Axis, Interval, lerp, steps};
use crate::model::Model;
use crate::scene::Edit;
use crate::stitch::{BasisSlot, Policy, Progress};
use crate::topology::{ElementId, Patches};
use std::collections::HashMap;
use std::sync::mpsc::{Receiver, channel};

/// A slider is tried at this many steps, and each change of verdict is halved this often.
const CELLS: usize = 12;
const HALVINGS: usize = 4;

/// A shape parameter of one row of an element, or of all its rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Parameter {
    pub element: ElementId,
    pub axis: Axis,
    pub row: Option<usize>,
    pub index: usize,
}

/// The stretches of each slider, as shares of its range, on which a seam would be lost.
pub type Failures = HashMap<Parameter, Vec<Interval>>;

fn parameters(model: &Model, element: ElementId) -> Vec<Parameter> {
    let mut all = Vec::new();
    for axis in Axis::BOTH {
        let bases = model.scene.patch(element).bases(axis);
        let rows = (0..bases.len())
            .map(Some)
            .chain((bases.len() > 1).then_some(None));
        for row in rows {
            all.extend((0..bases[0].shape().len()).map(|index| Parameter {
                element,
                axis,
                row,
                index,
            }));
        }
    }
    all
}

/// The stretches of the unit interval on which a test fails, as far as some tries show them.
pub fn failing(holds: impl Fn(f64) -> bool) -> Vec<Interval> {
    let tries = Vec::from_iter(steps(CELLS).map(|share| (share, holds(share))));
    let mut ends = Vec::from_iter((!tries[0].1).then_some(0.0));
    for &[(mut low, holds_low), (mut high, holds_high)] in tries.array_windows() {
        if holds_low != holds_high {
            for _ in 0..HALVINGS {
                let middle = low.midpoint(high);
                *(if holds(middle) == holds_low {
                    &mut low
                } else {
                    &mut high
                }) = middle;
            }
            ends.push(low.midpoint(high));
        }
    }
    ends.push(1.0);
    ends.as_chunks().0.to_vec()
}

fn try_out(
    model: &Model,
    Parameter {
        element,
        axis,
        row,
        index,
    }: Parameter,
    policy: &Policy,
) -> Vec<Interval> {
    let bases = model.scene.patch(element).bases(axis);
    let rows = (0..bases.len()).filter(|&own| row.is_none_or(|row| row == own));
    let slots = Vec::from_iter(rows.map(|row| BasisSlot {
        patch: element,
        axis,
        row,
    }));
    let range = bases[0]
        .family()
        .range(bases[0].degree(), index)
        .into_inner();
    failing(|share| {
        let edit = Edit::Shape {
            slots: slots.clone(),
            index,
            value: lerp(range.into(), share),
        };
        policy.progress.is_cancelled() || model.holds_after(&edit, policy)
    })
}

/// The trying of one element's sliders in one model. It stops when it is dropped.
pub struct Probe {
    model: Model,
    element: ElementId,
    progress: Progress,
    results: Receiver<(Parameter, Vec<Interval>)>,
}

impl Probe {
    /// Starts. `wake` is called when all the results are in.
    pub fn new(
        model: &Model,
        element: ElementId,
        policy: &Policy,
        wake: impl FnOnce() + Send + 'static,
    ) -> Self {
        let (sender, results) = channel();
        let progress = Progress::default();
        let (own, policy) = (
            model.clone(),
            Policy {
                progress: progress.clone(),
                ..policy.clone()
            },
        );
        std::thread::spawn(move || {
            for parameter in parameters(&own, element) {
                let stretches = try_out(&own, parameter, &policy);
                sender.send((parameter, stretches)).ok()?;
            }
            wake();
            Some(())
        });
        Self {
            model: model.clone(),
            element,
            progress,
            results,
        }
    }

    /// Whether it is of this element of this model.
    pub fn is_of(&self, model: &Model, element: ElementId) -> bool {
        self.element == element && self.model.scene.is_same(&model.scene)
    }

    /// Adds what has been found since it was last asked.
    pub fn report(&self, failures: &mut Failures) {
        failures.extend(self.results.try_iter());
    }
}

impl Drop for Probe {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}
