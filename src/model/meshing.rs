//! Meshes a model. A part is meshed once, however often it is placed.

use super::results::Model;
use crate::mesh::{Density, MAX_TRIANGLES, MeshError, Order, Stock, Target, Tessellation};
use crate::scene::{Instance, Item};
use crate::text::{counted, listed};
use crate::topology::{ElementId, FaceId, Patches};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::sync::Arc;

/// A list of faces is cut short after this many.
const MOST_NAMED: usize = 12;

impl Model {
    /// What one of its meshes does not keep to.
    pub fn warnings_of_mesh(&self, mesh: &Tessellation) -> Vec<String> {
        let overrun = mesh.overrun.map(|shift| {
            format!(
                "closing the gaps of seams moved vertices by up to {}, so next to them the mesh may \
                 miss the tolerance by that much; stitch the seams to avoid that",
                self.scene.length(shift)
            )
        });
        let pinched = (self.is_closed() && !mesh.is_closed()).then(|| {
            "the model is closed, but more than two triangles of its mesh share a side; try another \
             tolerance"
                .to_owned()
        });
        let own = [overrun, pinched, self.describe_faults(mesh)];
        let own = own.into_iter().flatten().chain(self.flaws());
        own.chain(self.describe_touches()).collect()
    }

    /// The mesh of some faces of an instance's part, in that one's coordinates.
    fn mesh_of(
        &self,
        instance: &Instance,
        faces: &BTreeSet<FaceId>,
        target: Target,
        most_triangles: usize,
    ) -> Result<Tessellation, MeshError> {
        let patch_of = |face: FaceId| match instance.items[face] {
            Item::Element(id) => Some(self.scene.patch(id)).filter(|patch| !patch.is_bezier()),
            _ => None,
        };
        let order = Order {
            brep: &instance.part.brep,
            faces,
            patch_of: &patch_of,
            target: target.within_part(instance.scale()),
            limits: self.tolerance.scaled(1.0 / instance.scale()),
            most_triangles,
            progress: Some(&self.progress),
        };
        order.mesh()
    }

    /// The triangles of some faces of an instance's part, to say where to look on its surfaces.
    pub fn stock_of<'a>(
        &self,
        instance: &'a Instance,
        faces: &'a BTreeSet<FaceId>,
        density: Density,
    ) -> Result<Stock<'a>, MeshError> {
        let order = Order {
            brep: &instance.part.brep,
            faces,
            patch_of: &|_| None,
            target: self.preview_target(density)?.within_part(instance.scale()),
            limits: self.tolerance.scaled(1.0 / instance.scale()),
            most_triangles: MAX_TRIANGLES,
            progress: None,
        };
        order.stock()
    }

    fn add_curves(
        &self,
        mesh: &mut Tessellation,
        ids: impl Iterator<Item = ElementId>,
        target: Target,
    ) {
        for id in ids.filter(|&id| self.scene.patch(id).is_curve()) {
            mesh.add_curve(id, self.scene.patch(id), target);
        }
    }

    /// One mesh of every face and curve.
    #[cfg(any(test, feature = "internals"))]
    pub fn tessellate(&self, density: Density) -> Result<Tessellation, MeshError> {
        self.mesh_to(density.target(self.tolerance.size)?)
    }

    /// The same, with the density in this model's numbers.
    pub fn mesh_to(&self, target: Target) -> Result<Tessellation, MeshError> {
        let parts = self.parts();
        let mesh_of = |places: &Vec<&Instance>| {
            let faces = places[0].items.ids().collect();
            self.mesh_of(places[0], &faces, target, MAX_TRIANGLES / places.len())
        };
        let meshes: Vec<_> = parts.par_iter().map(mesh_of).collect::<Result<_, _>>()?;
        let triangles = meshes
            .iter()
            .zip(&parts)
            .map(|(mesh, places)| places.len() * mesh.triangle_count());
        let curves = self
            .scene
            .elements()
            .values()
            .filter(|own| own.patch.is_curve())
            .count();
        let points = target.grid.map_or(0, |cells| cells.saturating_mul(curves));
        if points.saturating_add(triangles.sum()) > MAX_TRIANGLES {
            return Err(MeshError::TooManyTriangles);
        }
        let mut whole = Tessellation::default();
        for (mesh, places) in meshes.into_iter().zip(parts) {
            for (mesh, instance) in std::iter::repeat_n(mesh, places.len()).zip(places) {
                whole.place(mesh, &instance.transform, self.scene.spans_of(instance));
            }
        }
        self.add_curves(&mut whole, self.scene.elements().ids(), target);
        Ok(whole)
    }

    /// What the faces of a preview are meshed to. Each depends on its neighbours alone, and not on
    /// the volume of its solid.
    fn preview_target(&self, density: Density) -> Result<Target, MeshError> {
        Ok(Target {
            volume_miss: None,
            ..density.target(self.tolerance.size)?
        })
    }

    /// The model with a mesh for every element, which edits keep up to date.
    pub fn with_preview(mut self, density: Density) -> Result<Self, MeshError> {
        let mesh = self.mesh_to(self.preview_target(density)?)?;
        for (id, piece) in mesh.elements.into_iter().zip(mesh.pieces) {
            self.derived.edit(id).mesh = Arc::new(piece);
        }
        self.preview = Some(density);
        Ok(self)
    }

    /// Meshes the faces and curves of the `stale` elements again, as they would be in a mesh of
    /// all. That depends on the faces that touch them, which are all among the `members`.
    pub(super) fn remesh(
        &mut self,
        stale: &BTreeSet<ElementId>,
        members: &BTreeSet<ElementId>,
        density: Density,
    ) -> Result<(), MeshError> {
        let target = self.preview_target(density)?;
        let mut groups: Vec<(&Instance, BTreeSet<FaceId>)> = Vec::new();
        for (instance, face) in members.iter().filter_map(|&id| self.face_of(id)) {
            match groups
                .iter_mut()
                .rfind(|(other, _)| std::ptr::eq(*other, instance))
            {
                Some((_, faces)) => _ = faces.insert(face),
                None => groups.push((instance, [face].into())),
            }
        }
        let mut mesh = Tessellation::default();
        for (instance, faces) in groups {
            let own = self.mesh_of(instance, &faces, target, MAX_TRIANGLES)?;
            let spans = faces
                .iter()
                .flat_map(|&face| self.scene.elements_of(&instance.items[face]));
            mesh.place(own, &instance.transform, spans.copied());
        }
        self.add_curves(&mut mesh, stale.iter().copied(), target);
        let wanted = BTreeSet::from_iter(stale.iter().map(|&id| self.scene.item_of(id)));
        let pieces = mesh.elements.into_iter().zip(mesh.pieces);
        for (id, piece) in pieces.filter(|&(id, _)| wanted.contains(&self.scene.item_of(id))) {
            self.derived.edit(id).mesh = Arc::new(piece);
        }
        Ok(())
    }

    /// A warning that names the faces whose triangles fail their own check, if any do.
    pub fn describe_faults(&self, mesh: &Tessellation) -> Option<String> {
        let each = mesh.faulty.iter().map(|&(piece, fault)| {
            let item = self.scene.item_of(mesh.elements[piece]);
            format!("{} ({fault})", self.scene.name_of(item))
        });
        (!mesh.faulty.is_empty()).then(|| {
            format!(
                "the mesh of {} is wrong, however fine it is made: {}; their loops or surfaces may \
                 cross themselves, so look at them before using it",
                counted(mesh.faulty.len(), "face"),
                listed(each, MOST_NAMED)
            )
        })
    }
}
