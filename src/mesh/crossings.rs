//! Finds the faces of a part that pass through each other, or through themselves.
//!
//! Triangles that cut each other only say where to look, since those of a thin wall may do so where
//! its faces do not. The surfaces decide.

use super::density::{Density, MAX_TRIANGLES, MeshError};
use super::order::Order;
use super::tessellation::Tessellation;
use crate::continuity::Tolerance;
use crate::geometry::{Bounds, BoxTree};
use crate::topology::FaceId;
use crate::topology::brep::Brep;
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Two faces are looked at in no more places than this.
const MOST_TRIES: usize = 64;
/// A side that misses a triangle by this share of it still cuts it, so none slips between two.
const MARGIN: f64 = 1e-6;

struct Triangle {
    face: FaceId,
    /// Which of the face's spans it is on, and its corners in the parameters of that.
    span: usize,
    places: [[f32; 2]; 3],
    corners: [DVec3; 3],
    /// Of its corners in the whole mesh.
    numbers: [u32; 3],
}

/// Where two triangles cut each other.
struct Cut {
    position: DVec3,
    places: [DVec2; 2],
}

impl Triangle {
    /// The parameters of its face at some weights of its corners.
    fn place(&self, brep: &Brep, weights: DVec3) -> DVec2 {
        let uv: DVec2 = (0..3)
            .map(|k| weights[k] * DVec2::from(self.places[k].map(f64::from)))
            .sum();
        brep.faces[self.face].parameters_of(self.span, uv.into())
    }

    /// The point at which a side of another passes through it, with the weights of the corners of both.
    fn pierced_by(&self, other: &Self) -> Option<(DVec3, [DVec3; 2])> {
        let [a, b, c] = self.corners;
        let normal = (b - a).cross(c - a);
        let heights = other.corners.map(|corner| (corner - a).dot(normal));
        let sides = [[0, 1], [1, 2], [2, 0]].into_iter();
        let mut apart = sides.filter(|side| {
            side.iter()
                .all(|&k| !self.numbers.contains(&other.numbers[k]))
        });
        apart.find_map(|[from, to]| {
            let share = Some(heights[from] / (heights[from] - heights[to]))
                .filter(|share| (0.0..=1.0).contains(share))?;
            let point = other.corners[from].lerp(other.corners[to], share);
            let areas =
                [[b, c], [c, a], [a, b]].map(|[p, q]| (p - point).cross(q - point).dot(normal));
            let weights = DVec3::from(areas) / normal.length_squared();
            let along = DVec3::AXES[from].lerp(DVec3::AXES[to], share);
            (weights.min_element() >= -MARGIN).then_some((point, [weights, along]))
        })
    }

    fn cut(&self, other: &Self, brep: &Brep) -> Option<Cut> {
        let swapped = || {
            other
                .pierced_by(self)
                .map(|(point, [a, b])| (point, [b, a]))
        };
        let (position, [own, others]) = self.pierced_by(other).or_else(swapped)?;
        Some(Cut {
            position,
            places: [self.place(brep, own), other.place(brep, others)],
        })
    }
}

fn triangles(brep: &Brep, mesh: &Tessellation) -> Vec<Triangle> {
    let spans = brep
        .faces
        .iter()
        .flat_map(|(id, face)| (0..face.spans.len()).map(move |span| (id, span)));
    let pieces = spans.zip(mesh.pieces.iter().zip(&mesh.numbers));
    let each = pieces.flat_map(|((face, span), (piece, numbers))| {
        piece.triangles.iter().map(move |corners| {
            let vertices = corners.map(|k| piece.vertices[k as usize]);
            Triangle {
                face,
                span,
                places: vertices.map(|vertex| vertex.uv),
                corners: vertices.map(|vertex| vertex.position),
                numbers: corners.map(|k| numbers[k as usize].position),
            }
        })
    });
    each.collect()
}

/// A place at which each two faces cross, with the lower face first. Only the pairs that `may_cross`
/// are looked at, and never those of two solids of a file, which are separate things.
pub fn crossings(
    brep: &Brep,
    tolerance: &Tolerance,
    may_cross: impl Fn([FaceId; 2]) -> bool + Sync,
) -> Result<BTreeMap<[FaceId; 2], DVec3>, MeshError> {
    let order = Order {
        brep,
        faces: &brep.faces.ids().collect(),
        patch_of: &|_| None,
        target: Density::Default.target(tolerance.size)?,
        limits: *tolerance,
        most_triangles: MAX_TRIANGLES,
    };
    let triangles = triangles(brep, &order.mesh()?);
    let bounds = |triangle: &Triangle| Bounds::of(triangle.corners);
    let tree = BoxTree::new(triangles.iter().map(bounds));
    let cuts = triangles
        .par_iter()
        .enumerate()
        .flat_map_iter(|(place, own)| {
            let others = tree
                .meeting(bounds(own))
                .filter(move |&other| other > place);
            others.map(|other| &triangles[other]).filter_map(|other| {
                let faces = [own.face, other.face];
                let cut = own.cut(other, brep)?;
                let is_one_solid = brep.faces[own.face].solid == brep.faces[other.face].solid;
                (is_one_solid && may_cross(faces)).then_some((faces, cut))
            })
        });
    let mut suspects = BTreeMap::<[FaceId; 2], Vec<Cut>>::new();
    for (faces, cut) in cuts.collect::<Vec<_>>() {
        suspects.entry(faces).or_default().push(cut);
    }
    let confirmed = |(faces, cuts): ([FaceId; 2], Vec<Cut>)| {
        let mut tried = cuts.iter().step_by(cuts.len().div_ceil(MOST_TRIES));
        Some((
            faces,
            tried.find_map(|cut| brep.piercing(faces, cut.places, cut.position, tolerance.gap))?,
        ))
    };
    Ok(suspects.into_par_iter().filter_map(confirmed).collect())
}
