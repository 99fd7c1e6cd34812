//! Puts the mesh of a B-rep in its place in a model's.

use super::brep::BrepMesh;
use super::tessellation::{Number, Tessellation};
use crate::topology::ElementId;
use glam::DAffine3;

impl Tessellation {
    /// Adds a B-rep's mesh, with the element of each of its pieces. The transform keeps angles,
    /// and does not mirror.
    pub fn place(
        &mut self,
        mut mesh: BrepMesh,
        transform: &DAffine3,
        elements: impl Iterator<Item = ElementId>,
    ) {
        let scale = transform.matrix3.x_axis.length();
        if *transform != DAffine3::IDENTITY {
            let turn = (transform.matrix3 / scale).as_mat3();
            for vertex in mesh.pieces.iter_mut().flat_map(|piece| &mut piece.vertices) {
                vertex.position = transform.transform_point3(vertex.position);
                vertex.normal = turn * vertex.normal;
            }
        }
        for Number { position, normal } in mesh.numbers.iter_mut().flatten() {
            *position += self.positions as u32;
            *normal += self.normals as u32;
        }
        self.positions += mesh.counts.position as usize;
        self.normals += mesh.counts.normal as usize;
        self.elements.extend(elements);
        self.pieces.extend(mesh.pieces);
        self.numbers.extend(mesh.numbers);
        self.has_open_trims |= !mesh.is_closed;
        self.overrun = mesh
            .overrun
            .map(|gap| gap * scale)
            .into_iter()
            .chain(self.overrun)
            .reduce(f64::max);
    }
}
