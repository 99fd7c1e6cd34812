//! A polygon mesh as it is drawn, with its distance to the surfaces.

use crate::formats::PolygonMesh;
use crate::geometry::{Bounds, Patch, steps};
use crate::mesh::Vertex;
use crate::scene::{Instance, Scene};
use crate::topology::FaceId;
use glam::DVec3;
use rayon::prelude::*;
use rstar::{RTree, primitives::GeomWithData};

/// A mesh is usually farthest from a surface between its vertices, so triangles are split to about
/// this many.
pub(super) const MEASURED_TRIANGLES: usize = 60_000;
/// A descent starts from one of about this many points on the surfaces. The nearest few are always
/// looked at, and more for as long as the best answer is on a patch's border.
const STARTING_POINTS: usize = 200_000;
const LEAST_TRIED: usize = 6;
const MOST_TRIED: usize = 256;
/// The cosine of the widest angle that is shaded smooth.
const SMOOTH: f64 = 0.85;

/// A polygon mesh, ready to be drawn.
pub struct Reference {
    /// Three for each triangle, with the distance in `uv[0]`.
    pub corners: Vec<Vertex>,
    pub bounds: Bounds,
    /// The largest distance, if it was measured.
    pub farthest: Option<f64>,
}

/// Finds the distance from a point to the nearest patch.
struct Ruler<'a>(RTree<Sample<'a>>);

type Sample<'a> = GeomWithData<[f64; 3], (Sampled<'a>, [f64; 2])>;

/// What a descent starts on.
#[derive(Clone, Copy)]
enum Sampled<'a> {
    Patch(&'a Patch),
    Face(&'a Instance, FaceId),
}

impl Sampled<'_> {
    fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Patch(a), Self::Patch(b)) => std::ptr::eq(*a, *b),
            (Self::Face(a, own), Self::Face(b, other)) => std::ptr::eq(*a, *b) && own == other,
            _ => false,
        }
    }

    /// The distance to a point, and whether something beside this may be nearer.
    fn distance(&self, point: DVec3, start: [f64; 2]) -> (f64, bool) {
        match *self {
            Self::Patch(patch) => {
                let uv = patch.project(point, start);
                (
                    patch.position(uv).distance(point),
                    uv.iter().any(|&t| t == 0.0 || t == 1.0),
                )
            }
            Self::Face(placed, face) => {
                let own = placed.transform.inverse().transform_point3(point);
                (
                    placed.part.brep.distance(face, own, start.into()) * placed.scale(),
                    true,
                )
            }
        }
    }
}

/// Points on the trimmed faces of a part, and on their edges.
fn on_trimmed(placed: &Instance, cells: usize) -> impl Iterator<Item = Sample<'_>> {
    let trimmed = placed
        .part
        .brep
        .faces
        .ids()
        .filter(|&face| !placed.part.brep.faces[face].is_whole);
    trimmed.flat_map(move |id| {
        let face = &placed.part.brep.faces[id];
        let places = face
            .samples([cells; 2])
            .into_iter()
            .chain(face.coedges().flat_map(|coedge| coedge.course()));
        places.map(move |uv| {
            let position = placed.transform.transform_point3(face.support.position(uv));
            GeomWithData::new(position.to_array(), (Sampled::Face(placed, id), uv.into()))
        })
    })
}

impl<'a> Ruler<'a> {
    fn new(scene: &'a Scene) -> Self {
        let patches = scene
            .untrimmed()
            .map(|(_, patch)| patch)
            .filter(|patch| !patch.is_curve());
        let cells = (STARTING_POINTS / (patches.clone().count() + scene.trimmed().len()).max(1))
            .isqrt()
            .clamp(2, 24);

        // Cell centres, since a descent cannot start from a pole.
        let centres = steps(2 * cells).skip(1).step_by(2);
        let grid: Vec<_> = centres
            .clone()
            .flat_map(|u| centres.clone().map(move |v| [u, v]))
            .collect();
        let samples = patches.flat_map(|patch| {
            grid.iter().map(move |&uv| {
                GeomWithData::new(patch.position(uv).to_array(), (Sampled::Patch(patch), uv))
            })
        });
        let samples = samples.chain(
            scene
                .placed()
                .flat_map(|(_, placed)| on_trimmed(placed, cells)),
        );
        Self(RTree::bulk_load(samples.collect()))
    }

    /// The nearest sample may be on the wrong side of a seam, so a descent starts on each patch
    /// that has one near.
    fn distance(&self, point: DVec3) -> f64 {
        let mut tried: Vec<Sampled> = Vec::new();
        let mut least = f64::INFINITY;
        let mut on_edge = true;
        for (k, sample) in self
            .0
            .nearest_neighbor_iter(point.to_array())
            .take(MOST_TRIED)
            .enumerate()
        {
            let (patch, start) = sample.data;
            if k >= LEAST_TRIED && !on_edge {
                break;
            } else if !tried.iter().any(|other| patch.is(other)) {
                tried.push(patch);
                let found = patch.distance(point, start);
                if found.0 < least {
                    (least, on_edge) = found;
                }
            }
        }
        least
    }
}

/// Adds the corners of a triangle that is split into `parts` each way. `vertex` takes the weights of its own.
pub(super) fn add_split(parts: usize, corners: &mut Vec<Vertex>, vertex: impl Fn(DVec3) -> Vertex) {
    let at = |i: usize, j: usize| {
        vertex(DVec3::from(
            [parts - i - j, i, j].map(|share| share as f64 / parts as f64),
        ))
    };
    let rows =
        Vec::from_iter((0..=parts).map(|i| Vec::from_iter((0..=parts - i).map(|j| at(i, j)))));
    for [near, far] in rows.array_windows() {
        for j in 0..far.len() {
            corners.extend([near[j], far[j], near[j + 1]]);
            corners.extend(
                far.get(j + 1)
                    .into_iter()
                    .flat_map(|&next| [far[j], next, near[j + 1]]),
            );
        }
    }
}

impl Reference {
    /// Distances are measured if there are `surfaces` to measure against.
    pub fn new(mesh: &PolygonMesh, surfaces: Option<&Scene>) -> Self {
        let area = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|k| mesh.positions[k as usize]);
            (b - a).cross(c - a)
        };
        let mut sums = vec![DVec3::ZERO; mesh.positions.len()];
        mesh.triangles.iter().for_each(|triangle| {
            triangle
                .iter()
                .for_each(|&k| sums[k as usize] += area(triangle))
        });
        let ruler = surfaces.map(Ruler::new);
        let distance = |point: DVec3| ruler.as_ref().map_or(0.0, |ruler| ruler.distance(point));
        let at_vertices: Vec<f64> = mesh
            .positions
            .par_iter()
            .map(|&point| distance(point))
            .collect();
        let parts = if ruler.is_some() {
            (MEASURED_TRIANGLES / mesh.triangles.len())
                .isqrt()
                .clamp(1, 48)
        } else {
            1
        };
        let split = |triangle: &[u32; 3]| {
            let face = area(triangle).normalize_or(DVec3::Z);
            let normals = triangle.map(|k| {
                Some(sums[k as usize].normalize_or_zero())
                    .filter(|n| n.dot(face) > SMOOTH)
                    .unwrap_or(face)
            });
            let mut corners = Vec::with_capacity(3 * parts * parts);
            add_split(parts, &mut corners, |weights: DVec3| {
                let blend = |of: [DVec3; 3]| (0..3).map(|k| of[k] * weights[k]).sum::<DVec3>();
                let position = blend(triangle.map(|k| mesh.positions[k as usize]));
                let known = (0..3)
                    .find(|&k| weights[k] == 1.0)
                    .map(|k| at_vertices[triangle[k] as usize]);
                Vertex {
                    position,
                    normal: blend(normals).as_vec3(),
                    uv: [known.unwrap_or_else(|| distance(position)) as f32, 0.0],
                }
            });
            corners
        };
        let corners: Vec<Vertex> = mesh.triangles.par_iter().flat_map_iter(split).collect();
        let farthest = ruler.map(|_| {
            corners
                .iter()
                .map(|corner| f64::from(corner.uv[0]))
                .fold(0.0, f64::max)
        });
        Self {
            corners,
            bounds: Bounds::of(mesh.positions.iter().copied()),
            farthest,
        }
    }
}
