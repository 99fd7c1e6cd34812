//! Random polygon cages, and the networks of bicubics that follow their Catmull–Clark surfaces.
//!
//! The bicubics are those of Loop and Schaefer, "Approximating Catmull-Clark subdivision surfaces
//! with bicubic patches" (2008). They are C2 at corners of four, and only touch at the others.

use super::patches::Dice;
use crate::geometry::Patch;
use glam::{DVec2, DVec3};
use std::collections::BTreeMap;
use std::f64::consts::TAU;

/// A polygon mesh, with no edge on more than two faces.
#[derive(Clone, Debug)]
pub struct Cage {
    pub vertices: Vec<DVec3>,
    pub faces: Vec<Vec<usize>>,
}

/// What meets at each edge and vertex of a cage.
struct Incidence {
    faces_of_edge: BTreeMap<[usize; 2], Vec<usize>>,
    faces_of_vertex: Vec<Vec<usize>>,
    /// Each vertex's neighbours along the border.
    border: Vec<Vec<usize>>,
}

fn edge(a: usize, b: usize) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

fn mean(points: impl IntoIterator<Item = DVec3>) -> DVec3 {
    let points: Vec<_> = points.into_iter().collect();
    points.iter().sum::<DVec3>() / points.len() as f64
}

impl Cage {
    /// A closed tower with some sides, whose ends are each one face or a fan of triangles.
    pub fn tower(dice: &mut Dice, sides: usize) -> Self {
        let ring =
            |k: usize| DVec2::from_angle(TAU * k as f64 / sides as f64).extend((k / sides) as f64);
        let mut vertices: Vec<_> = (0..2 * sides).map(ring).collect();
        let next = |k: usize| (k + 1) % sides;
        let mut faces: Vec<_> = (0..sides)
            .map(|k| vec![k, next(k), sides + next(k), sides + k])
            .collect();
        for (first, height) in [(0, -0.6), (sides, 1.6)] {
            if dice.below(2) == 0 {
                faces.push((first..first + sides).collect());
            } else {
                faces.extend((0..sides).map(|k| vec![first + k, first + next(k), vertices.len()]));
                vertices.push(DVec3::Z * height);
            }
        }
        vertices
            .iter_mut()
            .for_each(|vertex| *vertex += dice.jitter(0.1));
        Self { vertices, faces }
    }

    /// Rolling ground of square cells, of which a `share` are cut along a diagonal. More ground of
    /// the same seed only adds to it.
    pub fn ground(seed: u64, [rows, columns]: [usize; 2], share: f64) -> Self {
        let dice_at =
            |row: usize, column: usize| Dice::new(seed << 40 | (row as u64) << 20 | column as u64);
        let place = |k: usize| {
            let [row, column] = [k / (columns + 1), k % (columns + 1)];
            let [x, y] = [row as f64, column as f64];
            DVec3::new(x, y, 0.5 * (0.9 * x).sin() * (0.7 * y).cos())
                + dice_at(row, column).jitter(0.1)
        };
        let vertices = (0..(rows + 1) * (columns + 1)).map(place).collect();
        let mut faces = Vec::new();
        for cell in 0..rows * columns {
            let mut dice = dice_at(cell / columns, cell % columns);
            let first = cell + cell / columns;
            let mut quad = [first, first + columns + 1, first + columns + 2, first + 1];
            quad.rotate_left(dice.below(2));
            if dice.between(0.0, 1.0) < share {
                faces.extend([
                    vec![quad[0], quad[1], quad[2]],
                    vec![quad[2], quad[3], quad[0]],
                ]);
            } else {
                faces.push(quad.into());
            }
        }
        Self { vertices, faces }
    }

    fn incidence(&self) -> Incidence {
        let mut faces_of_edge: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        let mut faces_of_vertex = vec![Vec::new(); self.vertices.len()];
        for (number, face) in self.faces.iter().enumerate() {
            for (k, &vertex) in face.iter().enumerate() {
                faces_of_edge
                    .entry(edge(vertex, face[(k + 1) % face.len()]))
                    .or_default()
                    .push(number);
                faces_of_vertex[vertex].push(number);
            }
        }
        let mut border = vec![Vec::new(); self.vertices.len()];
        for (&[a, b], _) in faces_of_edge.iter().filter(|(_, faces)| faces.len() == 1) {
            border[a].push(b);
            border[b].push(a);
        }
        Incidence {
            faces_of_edge,
            faces_of_vertex,
            border,
        }
    }

    /// The cage with each face cut into quads at its centre. Nothing moves.
    fn quartered(&self) -> Self {
        let mut vertices = self.vertices.clone();
        let mut middles = BTreeMap::new();
        for &ends in self.incidence().faces_of_edge.keys() {
            middles.insert(ends, vertices.len());
            vertices.push(mean(ends.map(|end| self.vertices[end])));
        }
        let mut faces = Vec::new();
        for face in &self.faces {
            for (k, &vertex) in face.iter().enumerate() {
                let middle = |step: usize| middles[&edge(vertex, face[(k + step) % face.len()])];
                faces.push(vec![
                    vertex,
                    middle(1),
                    vertices.len(),
                    middle(face.len() - 1),
                ]);
            }
            vertices.push(mean(face.iter().map(|&vertex| self.vertices[vertex])));
        }
        Self { vertices, faces }
    }

    /// A patch for each corner of each face.
    pub fn bicubics(&self) -> Vec<Patch> {
        let quads = self.quartered();
        let around = quads.incidence();
        let Self { vertices, faces } = quads;
        let inner = |face: usize, vertex: usize| {
            let k = faces[face]
                .iter()
                .position(|&own| own == vertex)
                .unwrap_or(0);
            let [next, opposite, last] =
                [1, 2, 3].map(|step| vertices[faces[face][(k + step) % 4]]);
            let valence = match around.faces_of_vertex[vertex].len() {
                count if around.border[vertex].is_empty() => count,
                count => 2 * count.max(2),
            } as f64;
            (valence * vertices[vertex] + 2.0 * (next + last) + opposite) / (valence + 5.0)
        };
        let towards =
            |vertex: usize, other: usize| match around.faces_of_edge[&edge(vertex, other)][..] {
                [a, b] => (inner(a, vertex) + inner(b, vertex)) / 2.0,
                _ => (2.0 * vertices[vertex] + vertices[other]) / 3.0,
            };
        let corner = |vertex: usize| match (
            &around.faces_of_vertex[vertex][..],
            &around.border[vertex][..],
        ) {
            ([_], _) => vertices[vertex],
            (_, &[a, b]) => (4.0 * vertices[vertex] + vertices[a] + vertices[b]) / 6.0,
            (faces, _) => mean(faces.iter().map(|&face| inner(face, vertex))),
        };
        let patch = |face: usize| {
            let [a, b, c, d] = [0, 1, 2, 3].map(|k| faces[face][k]);
            let rows = [
                [corner(a), towards(a, d), towards(d, a), corner(d)],
                [towards(a, b), inner(face, a), inner(face, d), towards(d, c)],
                [towards(b, a), inner(face, b), inner(face, c), towards(c, d)],
                [corner(b), towards(b, c), towards(c, b), corner(c)],
            ];
            Patch::bezier([3, 3], rows.concat()).expect("there are sixteen points")
        };
        (0..faces.len()).map(patch).collect()
    }
}
