//! Stitches a scene's declared seams, and tells what that did.

use super::contents::Scene;
use super::rejection::Rejection;
use crate::continuity::{Continuity, Flank, Measurement, Tolerance, measure};
use crate::error::Error;
use crate::geometry::Axis;
use crate::stitch::{Join, JoinId, Method, Refusal, stitch};
use crate::text::counted;
use crate::topology::{Contact, ElementId, Patches};
use glam::DVec3;
use rayon::prelude::*;

/// Warnings of one kind past this many are counted and not listed.
const MOST_WARNINGS: usize = 8;
/// A seam that keeps its level has still got worse if the figure that holds it there grew by this
/// factor, and by its tolerance besides.
const MUCH_WORSE: f64 = 1.5;

/// A scene before and after stitching.
#[derive(Clone, Debug)]
pub struct Stitched {
    pub written: Scene,
    pub scene: Scene,
    /// Changes other than moved points.
    pub notes: Vec<String>,
    pub refusals: Vec<Refusal>,
}

/// How far stitching moved the control points.
#[derive(Clone, Copy, Debug, Default)]
pub struct Movement {
    /// How many moved at all.
    pub points: usize,
    pub farthest: f64,
}

impl Scene {
    /// The scene with its points as written.
    pub fn unstitched(&self) -> Stitched {
        Stitched {
            written: self.clone(),
            scene: self.clone(),
            notes: Vec::new(),
            refusals: Vec::new(),
        }
    }

    /// The scene with some seams stitched. Curves go first, as surfaces are generated from them.
    pub fn stitched_at(&self, joins: &[(JoinId, Join)], tolerance: &Tolerance) -> Stitched {
        let mut result = self.unstitched();
        for curves in [true, false] {
            let is_chosen =
                |(_, join): &(JoinId, Join)| self.patch(join.borders[0].patch).is_curve() == curves;
            let chosen = joins.iter().copied().filter(is_chosen);
            let outcome = stitch(&result.scene.elements, chosen, tolerance);
            let changed: Vec<_> = outcome.changed.iter().map(|(id, _)| *id).collect();
            for (id, patch) in outcome.changed {
                result.scene.store(id, patch);
            }
            result.notes.extend(outcome.notes);
            result.notes.extend(result.scene.rejoin(&changed));
            result.refusals.extend(outcome.refusals);
            if let Err(Rejection { message, .. }) = result.scene.regenerate(&changed) {
                let joins = Vec::new();
                result.refusals.push(Refusal { joins, message });
            }
        }
        result
    }

    /// The scene with every declared seam stitched.
    pub fn stitched(&self) -> Stitched {
        let joins: Vec<_> = self.joins.iter().map(|(id, &join)| (id, join)).collect();
        self.stitched_at(&joins, &self.tolerance())
    }

    /// An element's control points, raised to `degrees` if stitching elevated it to those.
    pub fn points_at_degrees(&self, id: ElementId, [m, n]: [usize; 2]) -> Vec<DVec3> {
        let patch = self.patch(id);
        if patch.degrees() == [m, n] {
            return patch.points().to_vec();
        }
        let raised = patch
            .bezier_form()
            .elevated(Axis::U, m)
            .elevated(Axis::V, n);
        raised.positions().collect()
    }

    fn undeclared_contacts(&self, tolerance: &Tolerance) -> Vec<Contact> {
        let mut contacts = self.contacts_among(self.elements.ids(), tolerance);
        contacts.retain(|contact| self.join_between(contact.borders).is_none());
        contacts
    }

    /// Declares every seam that is found and not yet declared. The stitcher joins whole edges only,
    /// so a T-junction is declared with method `check`.
    pub fn declare_all(&mut self, level: Continuity, method: Method) -> Result<(), Rejection> {
        let mut contacts = self.undeclared_contacts(&self.tolerance());
        contacts.dedup_by_key(|contact| contact.borders);
        for mut contact in contacts {
            if self.elements[contact.borders[1].patch].generated {
                contact = contact.swapped();
            }
            let mut join = Join::new(contact.borders, level, method);
            if contact.is_partial() {
                join.method = Method::Check;
            } else if join.is_reversed(self.pair(join.borders)) != contact.is_reversed() {
                join.reversed = Some(contact.is_reversed());
            }
            self.add_join(join)?;
        }
        Ok(())
    }
}

fn abridged(mut warnings: Vec<String>) -> Vec<String> {
    let more = warnings.len().saturating_sub(MOST_WARNINGS);
    warnings.truncate(MOST_WARNINGS);
    warnings.extend((more > 0).then(|| format!("… and {more} more of that kind")));
    warnings
}

/// An error if any of a scene's seams was refused.
pub fn refusal_verdict(scene: &Scene, refusals: &[Refusal]) -> Result<(), Error> {
    if refusals.is_empty() {
        return Ok(());
    }
    let edges = |&id: &JoinId| {
        scene.joins[id]
            .borders
            .map(|border| scene.edge_name(border))
    };
    let refused = refusals.iter().flat_map(|refusal| &refusal.joins);
    let seams: Vec<_> = refused.map(edges).collect();
    let message = format!("{} cannot be stitched", counted(seams.len(), "seam"));
    let causes = refusals
        .iter()
        .map(|refusal| format!("  {}", refusal.message));
    Err(Error::continuity(&message, seams).with_evidence(abridged(causes.collect())))
}

impl Stitched {
    /// For each changed element, how far each of its points moved. An elevated patch is compared
    /// with the written one at the same degree.
    pub fn movements(&self) -> Vec<(ElementId, Vec<f64>)> {
        let distances = |id: ElementId| {
            let [before, after] = [self.written.patch(id), self.scene.patch(id)];
            let is_elevated = before.degrees() != after.degrees();
            let noise = if is_elevated { before.noise() } else { 0.0 };
            let old = self.written.points_at_degrees(id, after.degrees());
            let distances = old.iter().zip(after.points()).map(|(a, b)| a.distance(*b));
            distances
                .map(|far| if far > noise { far } else { 0.0 })
                .collect()
        };
        let changed = self.scene.elements.differences(&self.written.elements);
        changed
            .into_iter()
            .filter(|&id| !self.scene.elements[id].generated)
            .map(|id| (id, distances(id)))
            .collect()
    }

    /// How many points moved, and how far.
    pub fn moved(&self) -> Movement {
        let mut moved = Movement::default();
        for distance in self
            .movements()
            .into_iter()
            .flat_map(|(_, distances)| distances)
        {
            moved.points += usize::from(distance > 0.0);
            moved.farthest = moved.farthest.max(distance);
        }
        moved
    }

    /// A warning if an undeclared contact got worse.
    fn worsening(&self, contact: &Contact, tolerance: &Tolerance) -> Option<String> {
        let [before, after] = [&self.written, &self.scene].map(|scene| {
            measure(
                Flank::of_contact(scene.pair(contact.borders), contact),
                tolerance,
            )
        });
        let figure = after.smoothness.limiting_figure();
        let value = |measured: &Measurement| measured.value(figure).unwrap_or(0.0);
        let has_grown = after.smoothness == before.smoothness
            && value(&after) > MUCH_WORSE * value(&before) + tolerance.limit(figure);
        (after.smoothness < before.smoothness || has_grown).then(|| {
            format!(
                "the seam {} is not declared, and got worse: it was {} and is now {}, with {}. \
                 Declare it to keep it",
                self.scene.seam_name(contact.borders),
                before.smoothness.name(),
                after.smoothness.name(),
                self.scene.describe_figure(&after, figure)
            )
        })
    }

    /// A warning if a point of an element moved further than that is wide.
    fn far_movement(&self, id: ElementId, distances: &[f64]) -> Option<String> {
        let farthest = distances.iter().copied().fold(0.0, f64::max);
        let width = self.written.patch(id).bounds().diagonal();
        let name = &self.scene.elements[id].name;
        (farthest > width).then(|| {
            format!(
                "a point of {name} moved {}, further than {name} is wide ({}). \
                 Method \"nearest\" moves less",
                self.scene.length(farthest),
                self.scene.length(width)
            )
        })
    }

    /// What stitching did that the user did not ask for.
    pub fn warnings(&self) -> Vec<String> {
        let changed = self.scene.elements.differences(&self.written.elements);
        if changed.is_empty() {
            return Vec::new();
        }
        let tolerance = self.written.tolerance();
        let has_changed = |id: &ElementId| changed.binary_search(id).is_ok();
        let worse = self
            .written
            .undeclared_contacts(&tolerance)
            .par_iter()
            .filter(|contact| contact.patches().iter().any(has_changed))
            .filter_map(|contact| self.worsening(contact, &tolerance))
            .collect();
        let movements = self.movements().into_iter();
        let far = movements.filter_map(|(id, distances)| self.far_movement(id, &distances));
        [abridged(worse), abridged(far.collect())].concat()
    }

    /// An error if any seam was refused.
    pub fn verdict(&self) -> Result<(), Error> {
        refusal_verdict(&self.scene, &self.refusals)
    }
}
