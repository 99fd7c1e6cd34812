//! Stitches a scene's declared seams.

use super::contents::Scene;
use super::effects::Stitched;
use super::rejection::Rejection;
use super::sites::Sewn;
use crate::continuity::Continuity;
use crate::stitch::{Join, JoinId, Method, Policy, Refusal, Setting, Task, stitch};
use crate::topology::{Contact, ElementId, Patches};
use std::collections::BTreeSet;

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

    /// The scene with every declared seam stitched.
    pub fn stitched(&self) -> Stitched {
        self.stitched_under(&Policy::default())
    }

    /// The same, under a policy.
    pub fn stitched_under(&self, policy: &Policy) -> Stitched {
        if !policy.stitches || self.joins.values().all(|join| join.method == Method::Check) {
            return self.unstitched();
        }
        let tolerance = self.tolerance();
        let ids: Vec<_> = self.untrimmed().map(|(id, _)| id).collect();
        let sewing = self.sew(&tolerance);
        let contacts_at = |id| sewing.at(id).collect();
        Sewn::new(self, tolerance, &contacts_at).stitched(&ids, None, policy)
    }

    /// Declares every seam that is found and not yet declared, at the level that `level_of` gives
    /// it. C levels are between whole edges, so at a T-junction one is declared with method
    /// `check`.
    pub fn declare_all(
        &mut self,
        level_of: impl Fn(&Contact) -> Continuity,
        method: Method,
    ) -> Result<(), Rejection> {
        let mut contacts = self.sew(&self.tolerance()).contacts;
        contacts.retain(|contact| self.join_between(contact.borders).is_none());
        contacts.dedup_by_key(|contact| contact.borders);
        for mut contact in contacts {
            let level = level_of(&contact);
            if self.elements[contact.borders[1].patch].generated {
                contact = contact.swapped();
            }
            let mut join = Join::new(contact.borders, level, method);
            if contact.is_partial() && !join.may_be_partial() {
                join.method = Method::Check;
            } else if !contact.is_partial()
                && join.is_reversed(self.pair(join.borders)) != contact.is_reversed()
            {
                join.reversed = Some(contact.is_reversed());
            }
            self.add_join(join)?;
        }
        Ok(())
    }
}

impl Sewn<'_> {
    /// The scene with the seams of the `seeds` stitched. After an edit, `earlier` is the scene as
    /// it was. Curves go first, as surfaces are generated from them.
    pub fn stitched(
        &self,
        seeds: &[ElementId],
        earlier: Option<&Scene>,
        policy: &Policy,
    ) -> Stitched {
        let mut result = self.scene.unstitched();
        for curves in [true, false] {
            let unpinned = result.scene.elements.clone();
            let written = if curves {
                unpinned.clone()
            } else {
                result.scene.pinned_to_trims(&self.tolerance, policy.keeps)
            };
            let mut seeds = seeds.to_vec();
            seeds.extend(unpinned.differences(&self.scene.elements));
            seeds.retain(|&id| {
                written
                    .get(id)
                    .is_some_and(|element| element.patch.is_curve() == curves)
            });
            let task = Task {
                before: &earlier.unwrap_or(self.scene).elements,
                written: &written,
                joins: &self.scene.joins,
                earlier_joins: earlier.map(|scene| &scene.joins),
                setting: self,
                tolerance: self.tolerance,
                policy,
            };
            let outcome = stitch(&task, &seeds);
            let changed = outcome.elements.differences(&written);
            result.scene.elements = outcome.elements;
            // Those pins were for this stitching only.
            for id in written.differences(&unpinned) {
                if changed.contains(&id) {
                    result.scene.elements.edit(id).pins = unpinned[id].pins.clone();
                } else {
                    result.scene.elements.restore(id, &unpinned);
                }
            }

            result.notes.extend(outcome.notes);
            result.notes.extend(result.scene.rejoin(&changed));
            result.notes.extend(result.scene.notes_of_raising(&written));
            result.refusals.extend(outcome.refusals);
            let followed = result.scene.regenerate(&changed).and_then(|()| {
                if curves {
                    Ok(())
                } else {
                    result.scene.relay(self.scene)
                }
            });
            if let Err(Rejection { message, .. }) = followed {
                result.refusals.push(Refusal {
                    joins: Vec::new(),
                    message,
                    needs_elevating: false,
                });
            }
        }
        self.forget_slivers(&mut result);
        result
    }

    /// Takes back the declarations of T-junctions that stitching has left too short to be found.
    /// They would be read as seams between whole sides.
    fn forget_slivers(&self, result: &mut Stitched) {
        let changed = result.scene.elements.differences(&self.scene.elements);
        let mut junctions: Vec<_> = changed
            .into_iter()
            .flat_map(|id| self.sites_at(id))
            .collect();
        let is_refused = |id: &JoinId| {
            result
                .refusals
                .iter()
                .any(|refusal| refusal.joins.contains(id))
        };
        junctions.retain(|site| {
            site.contact.is_partial() && site.declared.is_some_and(|id| !is_refused(&id))
        });
        if junctions.is_empty() {
            return;
        }
        let found = result.scene.sew(&self.tolerance).contacts;
        let kept: BTreeSet<_> = found
            .iter()
            .filter_map(|contact| Some(result.scene.join_between(contact.borders)?.0))
            .collect();
        let declared: BTreeSet<_> = junctions.iter().filter_map(|site| site.declared).collect();
        for &id in declared.difference(&kept) {
            let name = self.scene.seam_name(self.scene.joins[id].borders);
            result.notes.push(format!(
                "{name} now meet only at a corner, and are no longer a seam"
            ));
            result
                .scene
                .remove_join(id)
                .expect("the seam was just read");
        }
    }
}
