//! The bases whose shape parameters a scene states, and changing many at once.

use crate::basis::Basis;
use crate::geometry::Axis;
use crate::scene::contents::Scene;
use crate::scene::entities::generate::{GeneratorId, Recipe};
use crate::scene::rejection::Rejection;
use crate::stitch::{BasisSlot, Element};
use crate::topology::ElementId;
use std::collections::BTreeMap;

/// Where a basis is stated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ShapeOf {
    Element(BasisSlot),
    /// The direction across a blend.
    Blend(GeneratorId),
}

fn bases_of((patch, element): (ElementId, &Element)) -> impl Iterator<Item = (ShapeOf, &Basis)> {
    Axis::BOTH.into_iter().flat_map(move |axis| {
        let bases = element.patch.bases(axis).iter().enumerate();
        bases.map(move |(row, basis)| (ShapeOf::Element(BasisSlot { patch, axis, row }), basis))
    })
}

impl Scene {
    /// Every basis of the written elements, and of the blends.
    pub fn shapes(&self) -> impl Iterator<Item = (ShapeOf, &Basis)> {
        let written = self
            .elements
            .iter()
            .filter(|(_, element)| !element.generated);
        let of_blends = self.generators.iter().filter_map(|(id, generator)| {
            Some((ShapeOf::Blend(id), &generator.recipe.blend()?.basis))
        });
        written.flat_map(bases_of).chain(of_blends)
    }

    /// One of those, if the scene has it.
    pub fn shape(&self, shape: ShapeOf) -> Option<&Basis> {
        match shape {
            ShapeOf::Element(slot) => self
                .elements
                .get(slot.patch)?
                .patch
                .bases(slot.axis)
                .get(slot.row),
            ShapeOf::Blend(id) => Some(&self.generators.get(id)?.recipe.blend()?.basis),
        }
    }

    /// The element that one of those belongs to.
    pub fn shaped_by(&self, shape: ShapeOf) -> ElementId {
        match shape {
            ShapeOf::Element(slot) => slot.patch,
            ShapeOf::Blend(id) => self.generators[id].members[0],
        }
    }

    /// The scene with other shape parameters in some bases. Nothing is passed on by ties, and a
    /// basis that the scene does not have, of that family and degree, is passed over.
    pub fn with_shapes(&self, bases: BTreeMap<ShapeOf, Basis>) -> Result<Self, Rejection> {
        let mut scene = self.clone();
        let mut changed = Vec::new();
        for (shape, new) in bases {
            if self
                .shape(shape)
                .is_none_or(|old| *old == new || !old.is_alike(&new))
            {
                continue;
            }
            match shape {
                ShapeOf::Element(BasisSlot { patch, axis, row }) => {
                    scene.elements.edit(patch).patch.set_shape(axis, row, new);
                    changed.push(patch);
                }
                ShapeOf::Blend(id) => {
                    if let Recipe::Blend(blend) = &mut scene.generators.edit(id).recipe {
                        blend.basis = new;
                        changed.push(blend.borders[0].patch);
                    }
                }
            }
        }
        scene.regenerate(&changed)?;
        Ok(scene)
    }
}
