//! Stitches a scene's declared seams, and tells what that did.

use super::Scene;
use crate::error::Error;
use crate::geometry::{Axis, Patch};
use crate::seam::{self, Contact, Continuity, Measurement, Tolerance};
use crate::stitch::{self, Join, Method, Refusal};
use crate::text::counted;
use glam::DVec3;
use rayon::prelude::*;
use std::collections::HashSet;

/// Warnings of one kind past this many are counted and not listed.
const MOST_WARNINGS: usize = 8;

#[derive(Clone, Debug)]
pub struct Stitched {
    pub written: Scene,
    pub scene: Scene,
    /// Changes other than moved points.
    pub notes: Vec<String>,
    pub refusals: Vec<Refusal>,
}

impl Scene {
    /// Stitches the given seams, by their numbers. Curves go first, as surfaces are generated from them.
    pub fn stitch_joins(
        &mut self,
        joins: &[(usize, Join)],
        tolerance: &Tolerance,
    ) -> (Vec<String>, Vec<Refusal>) {
        let (mut notes, mut refusals) = (Vec::new(), Vec::new());
        for curves in [true, false] {
            let chosen: Vec<_> = joins
                .iter()
                .filter(|(_, join)| self.patch(join.borders[0].patch).is_curve() == curves)
                .collect();
            let mut members: Vec<_> = chosen
                .iter()
                .flat_map(|(_, join)| join.borders.map(|side| side.patch))
                .collect();
            members.sort_unstable();
            members.dedup();
            let local: Vec<_> = chosen
                .iter()
                .map(|(_, join)| join.renumbered(|p| members.partition_point(|&m| m < p)))
                .collect();
            let outcome = stitch::stitch(
                &members
                    .iter()
                    .map(|&k| &self.elements[k])
                    .collect::<Vec<_>>(),
                &local,
                tolerance,
            );
            outcome
                .changed
                .into_iter()
                .for_each(|(k, patch)| self.elements.edit(members[k]).patch = patch);
            notes.extend(outcome.notes);
            let renumber = |refusal: Refusal| Refusal {
                joins: refusal.joins.iter().map(|&k| chosen[k].0).collect(),
                ..refusal
            };
            refusals.extend(outcome.refusals.into_iter().map(renumber));
            if curves {
                refusals.extend(self.regenerate());
            }
        }
        (notes, refusals)
    }

    /// Makes the generated patches again from their curves.
    fn regenerate(&mut self) -> Vec<Refusal> {
        let mut refusals = Vec::new();
        for generator in self.generators.clone().iter() {
            match generator.recipe.patches(&self.elements) {
                Ok(patches) => {
                    for (k, patch) in generator.members().zip(patches) {
                        if patch != *self.patch(k) {
                            self.elements.edit(k).patch = patch;
                        }
                    }
                }
                Err(error) => refusals.push(Refusal {
                    joins: Vec::new(),
                    message: format!("cannot make {}: {error}", generator.name),
                }),
            }
        }
        refusals
    }

    pub fn stitched(&self) -> Stitched {
        let mut scene = self.clone();
        let joins: Vec<_> = self.declared().map(|(k, join)| (k, join.clone())).collect();
        let (notes, refusals) = scene.stitch_joins(&joins, &self.tolerance());
        Stitched {
            written: self.clone(),
            scene,
            notes,
            refusals,
        }
    }

    /// An element's control points, raised to the degrees of `like` if stitching elevated it to that.
    pub fn points_like(&self, element: usize, like: &Patch) -> Vec<DVec3> {
        let (patch, [m, n]) = (self.patch(element), like.degrees());
        match patch.degrees() == [m, n] {
            true => patch.points().to_vec(),
            false => patch
                .bezier_form()
                .elevated(Axis::U, m)
                .elevated(Axis::V, n)
                .positions()
                .collect(),
        }
    }

    /// The scene with its points as written.
    pub fn unstitched(&self) -> Stitched {
        Stitched {
            written: self.clone(),
            scene: self.clone(),
            notes: Vec::new(),
            refusals: Vec::new(),
        }
    }

    /// The contacts among some elements. Construction curves have none.
    pub fn contacts_among(
        &self,
        members: impl Iterator<Item = usize>,
        tolerance: &Tolerance,
    ) -> Vec<Contact> {
        let patches: Vec<_> = members
            .filter(|&k| !self.is_construction(k))
            .map(|k| (k, self.patch(k)))
            .collect();
        seam::find(&patches, tolerance)
    }

    fn undeclared_contacts(&self, tolerance: &Tolerance) -> Vec<Contact> {
        let declared: HashSet<_> = self
            .declared()
            .flat_map(|(_, join)| [join.borders, [join.borders[1], join.borders[0]]])
            .collect();
        let mut contacts = self.contacts_among(0..self.elements.len(), tolerance);
        contacts.retain(|contact| !declared.contains(&contact.borders));
        contacts
    }

    /// Declares every seam that is found and not yet declared. The stitcher joins whole edges only, so a
    /// T-junction is declared with method `check`.
    pub fn declare_all(&mut self, level: Continuity, method: Method) {
        let mut contacts = self.undeclared_contacts(&self.tolerance());
        contacts.dedup_by_key(|contact| contact.borders);
        for contact in contacts {
            let contact = if self.elements[contact.borders[1].patch].generated {
                contact.swapped()
            } else {
                contact
            };
            let mut join = Join::new(
                contact.borders,
                level,
                if contact.is_partial() {
                    Method::Check
                } else {
                    method
                },
            );
            if !contact.is_partial()
                && join.is_reversed(self.pair(join.borders)) != contact.is_reversed()
            {
                join.reversed = Some(contact.is_reversed());
            }
            self.joins.push(Some(join));
        }
    }
}

/// How a seam got worse, in words, if it did.
fn worsening(
    before: &Measurement,
    after: &Measurement,
    scene: &Scene,
    tolerance: &Tolerance,
) -> Option<String> {
    let rank = Measurement::rank;
    let figure = rank(after).min(2);
    let value = |m: &Measurement| m.peaks()[figure].map_or(0.0, |peak| peak.value);
    let grew = rank(after) == rank(before)
        && value(after) > 1.5 * value(before) + tolerance.limits()[figure];
    let name = |m: &Measurement| m.geometric.map_or("apart", Continuity::keyword);
    (rank(after) < rank(before) || grew).then(|| {
        format!(
            "it was {} and is now {}, with {}",
            name(before),
            name(after),
            scene.describe_figure(after, figure)
        )
    })
}

fn abridged(mut warnings: Vec<String>) -> Vec<String> {
    let more = warnings.len().saturating_sub(MOST_WARNINGS);
    warnings.truncate(MOST_WARNINGS);
    warnings.extend((more > 0).then(|| format!("… and {more} more of that kind")));
    warnings
}

impl Stitched {
    /// For each changed element, how far each of its points moved. An elevated patch is compared with the written
    /// one at the same degree.
    pub fn movements(&self) -> Vec<(usize, Vec<f64>)> {
        let changed = self
            .scene
            .elements
            .differences(&self.written.elements)
            .into_iter();
        let distances = |k: usize| {
            let (before, after) = (self.written.patch(k), self.scene.patch(k));
            let old = self.written.points_like(k, after);
            let noise = if before.degrees() == after.degrees() {
                0.0
            } else {
                before.noise()
            };
            old.iter()
                .zip(after.points())
                .map(|(a, b)| a.distance(*b))
                .map(|d| if d > noise { d } else { 0.0 })
                .collect()
        };
        changed
            .filter(|&k| !self.scene.elements[k].generated)
            .map(|k| (k, distances(k)))
            .collect()
    }

    /// How many points moved, and the farthest.
    pub fn moved(&self) -> (usize, f64) {
        let distances = self
            .movements()
            .into_iter()
            .flat_map(|(_, distances)| distances)
            .filter(|&d| d > 0.0);
        distances.fold((0, 0.0), |(count, max), d| (count + 1, d.max(max)))
    }

    /// What stitching did that the user did not ask for.
    pub fn warnings(&self) -> Vec<String> {
        let changed = self.scene.elements.differences(&self.written.elements);
        if changed.is_empty() {
            return Vec::new();
        }
        let tolerance = self.written.tolerance();
        let contacts = self.written.undeclared_contacts(&tolerance);
        let worse = (contacts.par_iter())
            .filter(|contact| {
                contact
                    .borders
                    .iter()
                    .any(|side| changed.binary_search(&side.patch).is_ok())
            })
            .filter_map(|&contact| {
                let [before, after] = [&self.written, &self.scene]
                    .map(|scene| seam::measure(scene.pair(contact.borders), contact, &tolerance));
                let how = worsening(&before, &after, &self.scene, &tolerance)?;
                Some(format!(
                    "the seam {} is not declared, and got worse: {how}. Declare it to keep it",
                    self.scene.seam_name(contact.borders)
                ))
            });
        let far = self.movements().into_iter().filter_map(|(k, distances)| {
            let (farthest, width) = (distances.into_iter().fold(0.0, f64::max), self.written.patch(k).bounds().diagonal());
            (farthest > width).then(|| {
                let (name, farthest, width) = (&self.scene.elements[k].name, self.scene.length(farthest), self.scene.length(width));
                format!("a point of {name} moved {farthest}, further than {name} is wide ({width}). Method \"nearest\" moves less")
            })
        });
        [abridged(worse.collect()), abridged(far.collect())].concat()
    }

    /// An error if any seam was refused.
    pub fn verdict(&self) -> Result<(), Error> {
        if self.refusals.is_empty() {
            return Ok(());
        }
        let count = self
            .refusals
            .iter()
            .map(|refusal| refusal.joins.len())
            .sum();
        let lines = abridged(
            self.refusals
                .iter()
                .map(|refusal| format!("  {}", refusal.message))
                .collect(),
        );
        let joins = self
            .refusals
            .iter()
            .flat_map(|refusal| &refusal.joins)
            .filter_map(|&k| self.scene.joins[k].as_ref());
        let seams = joins.map(|join| join.borders.map(|border| self.scene.edge_name(border)));
        Err(Error::continuity(
            &format!("{} cannot be stitched", counted(count, "seam")),
            seams.collect(),
        )
        .with_evidence(lines))
    }
}
