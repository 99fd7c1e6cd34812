//! The bases whose shape parameters a scene states, and changing many at once.

use crate::basis::Basis;
use crate::geometry::Axis;
use crate::scene::contents::Scene;
use crate::scene::entities::generate::GeneratorId;
use crate::scene::rejection::Rejection;
use crate::stitch::{BasisSlot, Element};
use crate::topology::ElementId;
use std::collections::{BTreeMap, BTreeSet};

/// Where a basis is stated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ShapeOf {
    Element(BasisSlot),
    /// The direction across a blend or a loft.
    Across(GeneratorId),
}

fn bases_of((patch, element): (ElementId, &Element)) -> impl Iterator<Item = (ShapeOf, &Basis)> {
    Axis::BOTH.into_iter().flat_map(move |axis| {
        let bases = element.patch.bases(axis).iter().enumerate();
        bases.map(move |(row, basis)| (ShapeOf::Element(BasisSlot { patch, axis, row }), basis))
    })
}

impl Scene {
    /// Every basis of the written elements, and of the blends and lofts.
    pub fn shapes(&self) -> impl Iterator<Item = (ShapeOf, &Basis)> {
        let written = self
            .elements
            .iter()
            .filter(|(_, element)| !element.generated);
        let of_blends = self.generators.iter().filter_map(|(id, generator)| {
            generator.members.first()?;
            Some((ShapeOf::Across(id), generator.recipe.terms.basis()?))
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
            ShapeOf::Across(id) => self.generators.get(id)?.recipe.terms.basis(),
        }
    }

    /// The element that one of those belongs to.
    pub fn shaped_by(&self, shape: ShapeOf) -> ElementId {
        match shape {
            ShapeOf::Element(slot) => slot.patch,
            ShapeOf::Across(id) => self.spans_made(id)[0],
        }
    }

    /// The scene with other shape parameters in some bases. Nothing is passed on by ties, and a
    /// basis that the scene does not have, of that family and degree, is passed over.
    pub fn with_shapes(&self, bases: BTreeMap<ShapeOf, Basis>) -> Result<Self, Rejection> {
        let mut scene = self.unsewn();
        let (mut changed, mut due) = (Vec::new(), BTreeSet::new());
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
                ShapeOf::Across(id) => {
                    scene.generators.edit(id).recipe.terms.set_basis(new);
                    due.insert(id);
                }
            }
        }
        scene.regenerate(&changed)?;
        scene.remake(due)?;
        Ok(scene)
    }
}
