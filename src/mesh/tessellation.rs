//! A finished mesh: the triangles of each patch, and the numbers that join them.

use super::density::Target;
use crate::geometry::{Mass, Patch, Side, steps};
use crate::topology::ElementId;
use glam::{DAffine3, DVec3, Vec3};

/// A point of a patch's mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vertex {
    pub position: DVec3,
    /// Towards the outside.
    pub normal: Vec3,
    /// The patch's own parameters.
    pub uv: [f32; 2],
}

/// The mesh of one patch, or the polyline of one curve.
#[derive(Clone, Debug, Default)]
pub struct PatchMesh {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
    pub line: Vec<DVec3>,
}

/// A vertex's numbers in the whole mesh. Each is given in the order of first use.
#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub position: u32,
    /// The two sides of a crease share a position and not a normal.
    pub normal: u32,
}

/// How the triangles of a face fail it.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    #[error("its triangles have {:.1}% of its area", 100.0 * .0)]
    Area(f64),
    #[error("{0} of its triangles face the wrong way")]
    Inverted(usize),
}

/// The meshes of several patches and curves, as one.
#[derive(Clone, Default)]
pub struct Tessellation {
    /// The element of each piece.
    pub elements: Vec<ElementId>,
    pub pieces: Vec<PatchMesh>,
    /// For each piece and vertex.
    pub numbers: Vec<Vec<Number>>,
    /// How many different positions the patches have.
    pub positions: usize,
    /// How many different normals they have.
    pub normals: usize,
    /// Whether some edge has not exactly two triangles, of like winding.
    pub(super) is_open: bool,
    /// If closing gaps moved vertices too far for the tolerance: the farthest that it moved any.
    pub overrun: Option<f64>,
    /// The first piece of each face whose triangles fail their own check.
    pub faulty: Vec<(usize, Fault)>,
}

impl Tessellation {
    /// Adds the mesh of a part, with the element of each of its pieces. The transform keeps angles,
    /// and does not mirror.
    pub fn place(
        &mut self,
        mut part: Self,
        transform: &DAffine3,
        elements: impl Iterator<Item = ElementId>,
    ) {
        let scale = transform.matrix3.x_axis.length();
        if *transform != DAffine3::IDENTITY {
            let turn = (transform.matrix3 / scale).as_mat3();
            for vertex in part.pieces.iter_mut().flat_map(|piece| &mut piece.vertices) {
                vertex.position = transform.transform_point3(vertex.position);
                vertex.normal = turn * vertex.normal;
            }
        }
        for Number { position, normal } in part.numbers.iter_mut().flatten() {
            *position += self.positions as u32;
            *normal += self.normals as u32;
        }
        let faulty = part.faulty.into_iter();
        self.faulty
            .extend(faulty.map(|(piece, fault)| (self.pieces.len() + piece, fault)));
        self.positions += part.positions;
        self.normals += part.normals;
        self.elements.extend(elements);
        self.pieces.extend(part.pieces);
        self.numbers.extend(part.numbers);
        self.is_open |= part.is_open;
        if let Some(gap) = part.overrun {
            self.overrun = Some(self.overrun.unwrap_or(0.0).max(gap * scale));
        }
    }

    /// Adds the polyline of a curve.
    pub fn add_curve(&mut self, id: ElementId, patch: &Patch, target: Target) {
        let line = match target.grid {
            Some(cells) => steps(cells).map(|t| patch.position([t, 0.0])).collect(),
            None => patch
                .bezier_form()
                .side_curve(Side::V0)
                .flatten(target.tolerance),
        };
        self.elements.push(id);
        self.pieces.push(PatchMesh {
            line,
            ..PatchMesh::default()
        });
        self.numbers.push(Vec::new());
    }

    /// The number of triangles.
    pub fn triangle_count(&self) -> usize {
        self.pieces.iter().map(|piece| piece.triangles.len()).sum()
    }

    /// Whether there are triangles, and every edge has exactly two.
    pub fn is_closed(&self) -> bool {
        !self.is_open && self.triangle_count() > 0
    }

    /// The area of the triangles, and the volume that they hold if they are closed.
    pub fn mass(&self) -> Mass {
        let first = self.vertices().next();
        let apex = first.map_or(DVec3::ZERO, |(_, vertex, _)| vertex.position);
        let mass =
            |corners: [&Vertex; 3]| Mass::of_triangle(corners.map(|vertex| vertex.position - apex));
        self.corners().map(mass).sum()
    }

    /// Every vertex of every piece, with its element and its numbers.
    pub fn vertices(&self) -> impl Iterator<Item = (ElementId, &Vertex, Number)> {
        let pieces = self.elements.iter().zip(&self.pieces).zip(&self.numbers);
        pieces.flat_map(|((&element, piece), numbers)| {
            let vertices = piece.vertices.iter().zip(numbers);
            vertices.map(move |(vertex, &number)| (element, vertex, number))
        })
    }

    /// The first vertex with each value of one of the numbers, in the order of that number.
    pub fn distinct(&self, key: fn(Number) -> u32) -> impl Iterator<Item = (ElementId, &Vertex)> {
        let mut next = 0;
        let firsts = self.vertices().filter(move |&(.., number)| {
            let is_new = key(number) == next;
            next += u32::from(is_new);
            is_new
        });
        firsts.map(|(element, vertex, _)| (element, vertex))
    }

    /// Every triangle, by one of the numbers.
    pub fn triangles(&self, key: fn(Number) -> u32) -> impl Iterator<Item = [u32; 3]> {
        let pieces = self.pieces.iter().zip(&self.numbers);
        pieces.flat_map(move |(piece, numbers)| {
            let number = move |vertex: u32| key(numbers[vertex as usize]);
            piece
                .triangles
                .iter()
                .map(move |corners| corners.map(number))
        })
    }

    /// Every triangle, by its vertices.
    pub fn corners(&self) -> impl Iterator<Item = [&Vertex; 3]> {
        self.pieces.iter().flat_map(|piece| {
            let vertex = move |k: u32| &piece.vertices[k as usize];
            piece
                .triangles
                .iter()
                .map(move |corners| corners.map(vertex))
        })
    }

    /// One unit normal for each position. On a crease it lies between those of the two sides.
    pub fn mean_normals(&self) -> Vec<Vec3> {
        let mut sums = vec![Vec3::ZERO; self.positions];
        for (_, vertex, number) in self.vertices() {
            sums[number.position as usize] += vertex.normal;
        }
        let firsts = self.distinct(|number| number.position);
        let mean = |(sum, (_, first)): (Vec3, (_, &Vertex))| sum.normalize_or(first.normal);
        sums.into_iter().zip(firsts).map(mean).collect()
    }
}
