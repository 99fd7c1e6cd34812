//! Brings a model up to date round an edit, with the result that a fresh start would give.
//!
//! The sewing is kept while the same sides touch, and only the seams that changed are measured.
//! The B-rep of the loose faces is kept while the same sides meet, and follows those that moved.
//! Only the faces that touch what changed are meshed again.

use super::joints::Joints;
use super::loose::Loose;
use super::results::{Derived, Model};
use super::seam::Seam;
use crate::geometry::{Mass, Patch, Side};
use crate::mesh::MeshError;
use crate::scene::Stitched;
use crate::stitch::Site;
use crate::topology::{Border, ElementId, Patches};
use rayon::prelude::*;
use std::collections::BTreeSet;

/// The tolerance follows the scene's size once that has changed by this factor.
const RESIZED: f64 = 2.0;

/// Gaps that differ by less than this share of their tolerance differ by rounding.
const SAME_GAP: f64 = 1e-7;

type Region = BTreeSet<ElementId>;

/// One update, from `old` to `new`.
pub struct Refresh<'a, Near> {
    pub old: &'a Model,
    /// It has the new scene, and otherwise starts as a copy.
    pub new: Model,
    /// The elements that differ, those that were removed among them.
    pub changed: Region,
    /// The elements of the old scene that are near one, as it was or as it is.
    pub near: Near,
}

fn is_within(region: &Region, borders: [Border; 2]) -> bool {
    borders.iter().all(|border| region.contains(&border.patch))
}

fn seams_within<'a>(model: &'a Model, region: &'a Region) -> impl Iterator<Item = &'a Seam> {
    let derived = region.iter().filter_map(|&id| model.derived.get(id));
    let seams = derived.flat_map(|part| &part.seams);
    seams.filter(|seam| is_within(region, seam.contact.borders))
}

impl<Near: Fn(ElementId) -> Vec<ElementId>> Refresh<'_, Near> {
    /// A region with all that can touch it. `near` knows nothing of where the changed elements now
    /// are, so those are always in.
    fn widened(&self, region: &Region) -> Region {
        let mut wider: Region = region.union(&self.changed).copied().collect();
        for &id in region {
            wider.extend((self.near)(id));
            wider.extend(
                self.new
                    .scene
                    .joins_of(id)
                    .flat_map(|(_, join)| join.patches()),
            );
        }
        wider.retain(|&id| self.new.scene.elements().get(id).is_some());
        wider
    }

    /// The same for all of each face in a region, since a face is meshed whole.
    fn faces_round(&self, region: &Region) -> Region {
        let scene = &self.new.scene;
        let present = region
            .iter()
            .filter(|&&id| scene.elements().get(id).is_some());
        let items = BTreeSet::from_iter(present.map(|&id| scene.item_of(id)));
        let spans = items.iter().flat_map(|item| scene.elements_of(item));
        self.widened(&spans.chain(region).copied().collect())
    }

    /// Brings the sewing up to date. Returns the elements at both ends of every seam that may now
    /// differ.
    fn sew(&mut self) -> Region {
        let mut region = self.widened(&self.changed);
        let Model {
            scene, tolerance, ..
        } = &self.new;
        let old = &self.old.sewing;
        let near = scene.sewable(region.iter().copied());
        let members = || scene.sewable(scene.elements().ids());
        if let Some(new) = old.after(scene, &self.changed, &near, members, tolerance.gap) {
            region.extend(
                scene
                    .elements()
                    .ids()
                    .filter(|&id| !old.at(id).eq(new.at(id))),
            );
            self.new.sewing = new.into();
        }
        let contacts = self.changed.iter().flat_map(|&id| self.new.sewing.at(id));
        region.extend(contacts.flat_map(|contact| contact.patches()));
        // A declared seam goes from one patch to another, however far.
        let joins = self
            .changed
            .iter()
            .flat_map(|&id| self.old.scene.joins_of(id));
        let partners = joins.flat_map(|(_, join)| join.patches());
        region.extend(partners.filter(|&id| self.new.scene.elements().get(id).is_some()));
        region
    }

    /// The sites within a region.
    fn sites(&self, region: &Region) -> Vec<Site> {
        let scene = &self.new.scene;
        let starting_at = |&id: &ElementId| {
            let contacts = self.new.sewing.at(id);
            contacts.filter(move |contact| contact.borders[0].patch == id)
        };
        let found = region.iter().flat_map(starting_at);
        let found = found
            .filter(|contact| is_within(region, contact.borders))
            .collect();
        let joins = region.iter().flat_map(|&id| scene.joins_of(id));
        let declared: BTreeSet<_> = joins
            .filter(|(_, join)| is_within(region, join.borders))
            .map(|(id, _)| id)
            .collect();
        scene.sites(found, declared.into_iter(), &self.new.tolerance)
    }

    /// The seams within a region. Those of unchanged patches are not measured again.
    fn seams(&self, region: &Region) -> Vec<Seam> {
        let sites = self.sites(region);
        let Self {
            old, new, changed, ..
        } = self;
        let seam = |site: Site| {
            let [a, b] = site.contact.patches();
            let is_untouched = !changed.contains(&a) && !changed.contains(&b);
            let known = is_untouched
                .then(|| old.derived[a].seams.iter().find(|seam| seam.site() == site))
                .flatten();
            known
                .cloned()
                .unwrap_or_else(|| Seam::new(&new.scene, site, &new.tolerance))
        };
        sites.into_par_iter().map(seam).collect()
    }

    /// Sews and measures round the changed elements. Returns the patches of the meetings that came
    /// or went.
    fn resew(&mut self) -> Region {
        let region = self.sew();
        let seams = self.seams(&region);

        let old_region: Region = region.union(&self.changed).copied().collect();
        let before: Vec<_> = seams_within(self.old, &old_region)
            .map(Seam::meeting)
            .collect();
        let after: Vec<_> = seams.iter().map(Seam::meeting).collect();
        let mut rejoined = Region::new();
        if before != after {
            for (these, those) in [(&before, &after), (&after, &before)] {
                for meeting in these {
                    let borders = meeting.contact.borders;
                    let start = those.partition_point(|other| other.contact.borders < borders);
                    let mut alike = those[start..]
                        .iter()
                        .take_while(|other| other.contact.borders == borders);
                    if !alike.any(|other| other == meeting) {
                        rejoined.extend(meeting.contact.patches());
                    }
                }
            }
        }

        let derived = &mut self.new.derived;
        for &id in &self.changed {
            if !region.contains(&id) {
                derived.remove(id);
            } else if derived.get(id).is_none() {
                derived.insert(id, Derived::default());
            }
        }
        for &id in &region {
            let is_outside = |seam: &Seam| !is_within(&old_region, seam.contact.borders);
            derived.edit(id).seams.retain(is_outside);
        }
        for seam in seams {
            let own = &mut derived.edit(seam.contact.borders[0].patch).seams;
            let place = own.partition_point(|other| other.contact.borders <= seam.contact.borders);
            own.insert(place, seam);
        }
        rejoined
    }

    /// Whether the changed elements are the same faces with the same poles, and cannot have turned
    /// a solid inside out. Adds to the swept volume.
    fn keeps_faces(&mut self) -> bool {
        let [old, new] = [&self.old.scene, &self.new.scene];
        let least_volume = self.old.loose.instance.part.brep.bodies.least_volume;
        let mut apex = None;
        for &id in &self.changed {
            let exists = old.elements().get(id).and(new.elements().get(id)).is_some();
            if !exists || old.item_of(id) != new.item_of(id) || old.flips(id) != new.flips(id) {
                return false;
            }
            if old.is_in_brep(id) != new.is_in_brep(id) || old.is_covered(id) != new.is_covered(id)
            {
                return false;
            }
            let [before, after] = [old.patch(id), new.patch(id)];
            let keeps_pole = |side| {
                let [old, new] = [&self.old.sewing, &self.new.sewing];
                old.poles.contains(&Border::new(id, side))
                    == new.poles.contains(&Border::new(id, side))
            };
            if !Side::ALL.into_iter().all(keeps_pole) {
                return false;
            }
            if least_volume.is_finite() && !after.is_curve() && !new.is_in_brep(id) {
                let apex = *apex.get_or_insert(before.points()[0]);
                let volume = |patch: &Patch| {
                    let span = patch.bezier_form();
                    Mass::of_span(&span, apex, 3, span.degrees).volume
                };
                self.new.swept += (volume(after) - volume(before)).abs();
            }
        }
        self.new.swept < least_volume
    }

    /// The new model from nothing, under the tolerance that suits its size.
    fn afresh(self) -> Result<Model, MeshError> {
        let mut model = Model::new(Stitched {
            written: self.new.written,
            scene: self.new.scene,
            notes: self.new.notes.to_vec(),
            refusals: self.new.refusals.to_vec(),
        });
        model.originals = self.new.originals;
        match self.old.preview {
            Some(density) => model.with_preview(density),
            None => Ok(model),
        }
    }

    /// The B-rep of the loose faces from nothing, unless the scene has outgrown its tolerance.
    fn loose_afresh(&mut self) -> Option<Loose> {
        let Model {
            scene,
            sewing,
            tolerance,
            ..
        } = &self.new;
        let growth = scene.extent().diagonal() / tolerance.size;
        if !(1.0 / RESIZED..RESIZED).contains(&growth) {
            return None;
        }
        let meetings = Vec::from_iter(self.new.seams().map(Seam::meeting));
        let loose = Loose::new(scene, sewing, &meetings, tolerance.gap);
        self.new.swept = 0.0;
        Some(loose)
    }

    /// The elements whose meshes are out of date, given those that changed or were rejoined and the
    /// faces near those.
    fn outdated(&self, mut stale: Region, near: Region, keeps_bodies: bool) -> Region {
        // A face's gaps come out of its tolerance. Once it is cut elsewhere, so are its neighbours.
        let gaps = |model: &Model, id| {
            model.face_of(id).map_or(0.0, |(instance, face)| {
                let brep = &instance.part.brep;
                brep.gaps_of(&brep.faces[face]).sum()
            })
        };
        stale.extend(near.into_iter().filter(|&id| {
            (gaps(self.old, id) - gaps(&self.new, id)).abs() > SAME_GAP * self.new.tolerance.gap
        }));
        let mut stale = self.faces_round(&stale);
        if !keeps_bodies {
            let has_turned = |&id: &ElementId| self.old.is_flipped(id) != self.new.is_flipped(id);
            stale.extend(self.new.derived.ids().filter(has_turned));
        }
        stale
    }

    /// The new model, with its seams, bodies and preview up to date.
    pub fn run(mut self) -> Result<Model, MeshError> {
        if self.new.scene.elements().is_empty() {
            return self.afresh();
        }
        let mut stale = self.resew();
        let is_alike = stale.is_empty() && self.keeps_faces();
        stale.extend(&self.changed);
        let near = self.faces_round(&stale);
        let moved = is_alike
            .then(|| {
                self.old
                    .loose
                    .after_moves(&self.new.scene, &self.changed, &near)
            })
            .flatten();
        let keeps_instances = self
            .new
            .scene
            .instances()
            .is_same(self.old.scene.instances());
        let keeps_bodies = moved.is_some() && keeps_instances;
        let Some(loose) = moved.or_else(|| self.loose_afresh()) else {
            return self.afresh();
        };
        let new = &mut self.new;
        new.loose = loose.into();
        if !keeps_instances {
            let earlier = (&self.old.scene, &*self.old.joints);
            new.joints = Joints::new(&new.scene, &new.sewing, &new.tolerance, Some(earlier)).into();
        }
        if let Some(density) = self.new.preview {
            let stale = self.outdated(stale, near, keeps_bodies);
            self.new
                .remesh(&stale, &self.faces_round(&stale), density)?;
        }
        Ok(self.new)
    }
}
