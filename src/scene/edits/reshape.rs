//! Changes the shape of elements, and of all that follows from them: generated patches, and the
//! definitions of B-splines. Each method makes all of its change, or none, and returns notes of
//! anything else that it had to do.

use crate::basis::Basis;
use crate::geometry::{Axis, Patch};
use crate::scene::contents::Scene;
use crate::scene::entities::item::Item;
use crate::scene::entities::spline::SplineId;
use crate::scene::follow::follow_faces;
use crate::scene::rejection::Rejection;
use crate::stitch::{BasisSlot, Elements, links, transfer};
use crate::text::counted;
use crate::topology::{ElementId, Patches};
use glam::{DAffine3, DVec3};
use std::collections::{BTreeSet, VecDeque};

/// What a change did that was not asked for.
pub type Notes = Vec<String>;

/// A basis that a seam ties to another.
pub struct Partner {
    pub slot: BasisSlot,
    /// Whether it runs the other way.
    pub reversed: bool,
}

impl Scene {
    /// Stores a patch, unless that would change nothing.
    pub(in crate::scene) fn store(&mut self, id: ElementId, patch: Patch) {
        if patch != *self.patch(id) {
            self.elements.edit(id).patch = patch;
        }
    }

    /// The scene with a B-spline made again of its spans, if they make one. If some have risen in
    /// degree, all do.
    fn with_spline_rejoined(&self, id: SplineId) -> Option<Self> {
        let spline = &self.splines[id];
        let degrees = Axis::each(|axis| {
            let own = spline
                .spans
                .iter()
                .map(|&span| self.patch(span).degree(axis));
            own.fold(spline.definition.degrees()[axis], usize::max)
        });
        let mut scene = self.clone();
        for &span in &spline.spans {
            let element = &self.elements[span];
            if element.patch.degrees() != degrees
                && element.patch.is_bezier()
                && element.pins.is_empty()
            {
                scene.store(
                    span,
                    element
                        .patch
                        .bezier_form()
                        .raised(degrees)
                        .to_patch()
                        .ok()?,
                );
            }
        }
        let like = Axis::each(|axis| spline.definition.knots(axis).raised(degrees[axis]));
        scene.splines.edit(id).definition = scene.rejoined(like.each_ref(), &spline.spans)?;
        Some(scene)
    }

    /// Brings the B-splines of the `changed` elements into line with their spans. One whose spans
    /// no longer make a B-spline is split.
    pub(in crate::scene) fn rejoin(&mut self, changed: &[ElementId]) -> Notes {
        let items: BTreeSet<Item> = changed.iter().map(|&id| self.item_of(id)).collect();
        let mut notes = Notes::new();
        for item in items {
            let Item::Spline(id) = item else { continue };
            if let Some(whole) = self.with_spline_rejoined(id) {
                *self = whole;
                continue;
            }
            let spline = &self.splines[id];
            let noun = if self.is_curve(item) {
                "separate curve"
            } else {
                "separate patch"
            };
            notes.push(format!(
                "{} is now {}, which no longer make one B-spline",
                spline.name,
                counted(spline.spans.len(), noun)
            ));
            self.split(id).expect("the B-spline was just read");
        }
        notes
    }

    /// Becomes a copy of itself whose elements have changed shape, if all that follows them can.
    pub(in crate::scene) fn adopt(&mut self, mut next: Self) -> Result<(), Rejection> {
        next.follow(self)?;
        next.imply_seams_since(self);
        *self = next;
        Ok(())
    }

    /// Brings parts and generated patches into line with what has changed shape since `old`.
    pub(in crate::scene) fn follow(&mut self, old: &Self) -> Result<(), Rejection> {
        follow_faces(self, old)?;
        let mut changed = self.elements.differences(&old.elements);
        changed.retain(|&id| self.elements.get(id).is_some());
        self.regenerate(&changed)
    }

    /// Makes a change to the shapes of elements on a copy, and keeps it if all that follows can.
    pub(in crate::scene) fn reshape(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<(), Rejection>,
    ) -> Result<Notes, Rejection> {
        let mut next = self.clone();
        change(&mut next)?;
        let changed = next.elements.differences(&self.elements);
        let notes = next.rejoin(&changed);
        self.adopt(next)?;
        Ok(notes)
    }

    /// Puts a patch in the place of a patch, or a curve in that of a curve. Its name and seams
    /// stay, and so do its pins if it has the same degrees.
    pub fn replace(&mut self, id: ElementId, patch: Patch) -> Result<Notes, Rejection> {
        let old = self.editable(id)?;
        if old.patch.is_curve() != patch.is_curve() {
            let message = format!("{} cannot change between a patch and a curve", old.name);
            let help = "remove it, and add the new one";
            return Err(Rejection::new(message, help).in_element(&old.name));
        }
        let keeps_pins = old.patch.degrees() == patch.degrees();
        self.reshape(|scene| {
            if !keeps_pins {
                scene.elements.edit(id).pins.clear();
            }
            scene.store(id, patch);
            Ok(())
        })
    }

    /// Gives some elements the patches that they have among `others`, and the pins too if those are
    /// of other degrees.
    pub fn take_patches(
        &mut self,
        ids: &[ElementId],
        others: &Elements,
    ) -> Result<Notes, Rejection> {
        self.reshape(|scene| {
            for &id in ids {
                if scene.patch(id).degrees() != others.patch(id).degrees() {
                    scene.elements.edit(id).pins = others[id].pins.clone();
                }
                scene.store(id, others.patch(id).clone());
            }
            Ok(())
        })
    }

    /// The bases that one seam ties directly to `slot`.
    pub fn partners(&self, slot: BasisSlot) -> Vec<Partner> {
        let mut partners = Vec::new();
        for (_, join) in self.joins_of(slot.patch) {
            for link in links(join, self.pair(join.borders)) {
                let other = match link.slots {
                    [a, b] if a == slot => b,
                    [a, b] if b == slot => a,
                    _ => continue,
                };
                if other != slot && self.basis(slot).is_alike(self.basis(other)) {
                    partners.push(Partner {
                        slot: other,
                        reversed: link.reversed,
                    });
                }
            }
        }
        partners
    }

    /// Gives each of some bases the shape that `shape` makes of it, and passes that on to those
    /// that seams tie to it.
    pub fn set_shape(
        &mut self,
        slots: &[BasisSlot],
        shape: impl Fn(BasisSlot, &Basis) -> Basis,
    ) -> Result<Notes, Rejection> {
        for slot in slots {
            if slot.row >= self.editable(slot.patch)?.patch.bases(slot.axis).len() {
                return Err(Rejection::gone("row"));
            }
        }
        self.reshape(|scene| {
            let mut settled = BTreeSet::new();
            for &first in slots {
                let mut queue = VecDeque::from([(first, shape(first, scene.basis(first)))]);
                while let Some((slot, basis)) = queue.pop_front() {
                    if scene.elements[slot.patch].generated || !settled.insert(slot) {
                        continue;
                    }
                    for partner in scene.partners(slot) {
                        let tied = transfer(&basis, scene.basis(partner.slot), partner.reversed);
                        queue.extend(tied.map(|tied| (partner.slot, tied)));
                    }
                    if basis != *scene.basis(slot) {
                        let patch = &mut scene.elements.edit(slot.patch).patch;
                        patch.set_shape(slot.axis, slot.row, basis);
                    }
                }
            }
            Ok(())
        })
    }

    /// Gives each element the pins that it has among `others`, which have the same degrees.
    pub fn take_pins(&mut self, others: &Elements) {
        for (id, other) in others.iter() {
            if self
                .elements
                .get(id)
                .is_some_and(|own| own.pins != other.pins)
            {
                self.elements.edit(id).pins = other.pins.clone();
            }
        }
    }

    /// Holds a control point still while seams are stitched, or lets it go.
    pub fn pin(&mut self, id: ElementId, point: usize, pinned: bool) -> Result<(), Rejection> {
        let element = self.editable(id)?;
        if point >= element.patch.points().len() {
            return Err(Rejection::gone("control point").in_element(&element.name));
        }
        let found = element.pins.binary_search(&point);
        for member in self.family_of(id) {
            match found {
                Ok(at) if !pinned => drop(self.elements.edit(member).pins.remove(at)),
                Err(at) if pinned => self.elements.edit(member).pins.insert(at, point),
                _ => {}
            }
        }
        Ok(())
    }

    /// The scene with every length multiplied by `factor`.
    pub fn scaled(&self, factor: f64) -> Self {
        let mut scene = self.unsewn();
        for id in self.generators.ids() {
            let generator = scene.generators.edit(id);
            generator
                .recipe
                .terms
                .transform(|point| point * factor, factor);
            if let Some(laid) = &mut generator.laid {
                laid.transform = DAffine3::from_scale(DVec3::splat(factor)) * laid.transform;
            }
        }
        let [gap, ..] = &mut scene.limits;
        *gap = gap.map(|gap| gap * factor);
        let scale = |points: &mut [DVec3]| points.iter_mut().for_each(|point| *point *= factor);
        for id in scene.elements.clone().ids() {
            scale(scene.elements.edit(id).patch.points_mut());
        }
        for id in self.splines.ids() {
            scale(scene.splines.edit(id).definition.points_mut());
        }
        for id in scene.instances.clone().ids() {
            let transform = &mut scene.instances.edit(id).transform;
            *transform = DAffine3::from_scale(DVec3::splat(factor)) * *transform;
        }
        for id in self.assemblies.ids() {
            scene.assemblies.edit(id).frame.translation *= factor;
        }
        self.notes
            .ids()
            .for_each(|id| scene.notes.edit(id).scale(factor));
        for id in scene.trimmed.clone().ids() {
            scene.trimmed.edit(id).net.take();
        }
        scene
    }
}
