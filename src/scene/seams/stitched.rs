//! Stitches a scene's declared seams.

use super::effects::{Stitched, notes_of_raising};
use super::sites::Sewn;
use super::stage::{Stage, pin_whole};
use crate::continuity::Continuity;
use crate::scene::contents::Scene;
use crate::scene::follow::follow_faces;
use crate::scene::rejection::Rejection;
use crate::stitch::{Join, JoinId, Method, Policy, Refusal, Task, stitch};
use crate::topology::{Contact, ElementId, Patches};
use std::collections::BTreeSet;

/// Rounding makes the two halves of a mirrored model differ by less than this share of the gap
/// tolerance.
const ASYMMETRY: f64 = 0.01;

impl Scene {
    /// The scene with its points as written.
    pub fn unstitched(&self) -> Stitched {
        Stitched {
            written: self.unsewn(),
            scene: self.clone(),
            notes: Vec::new(),
            refusals: Vec::new(),
        }
    }

    /// The scene with every declared seam stitched.
    #[cfg(any(test, feature = "internals"))]
    pub fn stitched(&self) -> Stitched {
        self.stitched_under(&Policy::default())
    }

    /// The same, under a policy.
    pub fn stitched_under(&self, policy: &Policy) -> Stitched {
        if self.base.is_some() {
            return self.unsewn().stitched_under(policy);
        }
        if !policy.stitches || self.joins.values().all(|join| join.method == Method::Check) {
            return self.unstitched();
        }
        let tolerance = self.tolerance();
        let ids: Vec<_> = self.untrimmed().map(|(id, _)| id).collect();
        let sewing = self.sew(&tolerance);
        let contacts_at = |id| sewing.at(id).collect();
        Sewn::new(self, tolerance, &contacts_at).stitched(&ids, None, policy)
    }

    /// The seam to declare at a contact. C levels are between whole edges, so at a T-junction one
    /// is declared with method `check`.
    pub fn join_for(&self, mut contact: Contact, level: Continuity, method: Method) -> Join {
        if self.elements[contact.borders[1].patch].is_fixed() {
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
        join
    }

    /// Declares every seam that is found and not yet declared, at the level that `level_of` gives
    /// it, if that gives one.
    pub fn declare_all(
        &mut self,
        level_of: impl Fn(&Contact) -> Option<Continuity>,
        method: Method,
    ) -> Result<(), Rejection> {
        for contact in self.sew(&self.tolerance()).contacts {
            // Sources come before their images, whose seams are then there already.
            if self.join_between(contact.borders).is_none()
                && let Some(level) = level_of(&contact)
            {
                self.add_join(self.join_for(contact, level, method))?;
            }
        }
        Ok(())
    }
}

/// Puts the edges that meet their images within `gap` exactly in the plane.
fn settle_in_planes(scene: &mut Scene, changed: &[ElementId], gap: f64) {
    for &id in changed {
        let mut patch = scene.patch(id).clone();
        for (_, join) in scene.joins_of(id) {
            let Some(plane) = scene.plane_between(join.borders) else {
                continue;
            };
            for point in patch.row(join.borders[0].side, 0) {
                let offset = &mut patch.points_mut()[point][plane as usize];
                if offset.abs() < gap {
                    *offset = 0.0;
                }
            }
        }
        scene.store(id, patch);
    }
}

impl Sewn<'_> {
    /// Takes the `result` so far through one stage.
    fn stitch_stage(
        &self,
        stage: Stage,
        seeds: &[ElementId],
        earlier: Option<&Scene>,
        policy: &Policy,
        result: &mut Stitched,
    ) -> Result<(), Rejection> {
        let start = result.scene.clone();
        let unpinned = &start.elements;
        let mut written = stage.held(&start, seeds, policy.keeps);
        policy
            .held
            .iter()
            .for_each(|&id| pin_whole(&start, &mut written, id));
        let task = Task {
            before: &earlier.unwrap_or(self.scene).elements,
            written: &written,
            joins: &self.scene.joins,
            earlier_joins: earlier.map(|scene| &scene.joins),
            setting: &stage,
            tolerance: self.tolerance,
            policy,
        };
        let outcome = stitch(&task, seeds);
        let changed = outcome.elements.differences(&written);
        let scene = &mut result.scene;
        scene.elements = outcome.elements;
        // Those pins were for this stitching only.
        for id in written.differences(unpinned) {
            if changed.binary_search(&id).is_ok() {
                scene.elements.edit(id).pins = unpinned[id].pins.clone();
            } else {
                scene.elements.restore(id, unpinned);
            }
        }
        if !scene.mirrors.is_empty() {
            settle_in_planes(scene, &changed, ASYMMETRY * self.tolerance.gap);
        }

        result.notes.extend(outcome.notes);
        result.notes.extend(scene.rejoin(&changed));
        result.notes.extend(notes_of_raising(scene, &written));
        result.refusals.extend(outcome.refusals);
        follow_faces(scene, &start)?;
        let changed = scene.elements.changes(unpinned).into_iter();
        let sources = Vec::from_iter(changed.map(|id| start.original_of(id)));
        scene.regenerate(&sources)
    }

    /// The scene with the seams of the `seeds` stitched. After an edit, `earlier` is the scene as
    /// it was.
    pub fn stitched(
        &self,
        seeds: &[ElementId],
        earlier: Option<&Scene>,
        policy: &Policy,
    ) -> Stitched {
        let mut result = self.scene.unstitched();
        for stage in Stage::all(self) {
            let mut seeds = seeds.to_vec();
            seeds.extend(result.scene.elements.differences(&self.scene.elements));
            seeds.retain(|&id| stage.concerns(id));
            if seeds.is_empty() {
                continue;
            }
            let done = self.stitch_stage(stage, &seeds, earlier, policy, &mut result);
            result.refusals.extend(done.err().map(|rejection| Refusal {
                joins: Vec::new(),
                message: rejection.message,
                needs_elevating: false,
            }));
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
            result.scene.unlink_join(id);
        }
    }
}
