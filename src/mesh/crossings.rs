//! Finds the faces of a part that pass through each other, or through themselves.
//!
//! Triangles that cut each other only say where to look, since those of a thin wall may do so where
//! its faces do not. The surfaces decide.

use super::density::{Density, MeshError};
use super::net::{Net, Triangle};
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

/// Where two triangles cut each other.
struct Cut {
    position: DVec3,
    places: [DVec2; 2],
}

impl Net<'_> {
    /// The point at which a side of the other triangle passes through one, with the weights of the corners of both.
    fn piercing(&self, own: &Triangle, other: &Triangle) -> Option<(DVec3, [DVec3; 2])> {
        let ([a, b, c], others) = (self.corners(own), self.corners(other));
        let normal = (b - a).cross(c - a);
        let heights = others.map(|corner| (corner - a).dot(normal));
        let sides = [[0, 1], [1, 2], [2, 0]].into_iter();
        let mut apart = sides.filter(|side| {
            side.iter().all(|&k| {
                own.corners
                    .iter()
                    .all(|corner| corner.point != other.corners[k].point)
            })
        });
        apart.find_map(|[from, to]| {
            let share = Some(heights[from] / (heights[from] - heights[to]))
                .filter(|share| (0.0..=1.0).contains(share))?;
            let point = others[from].lerp(others[to], share);
            let areas =
                [[b, c], [c, a], [a, b]].map(|[p, q]| (p - point).cross(q - point).dot(normal));
            let weights = DVec3::from(areas) / normal.length_squared();
            let along = DVec3::AXES[from].lerp(DVec3::AXES[to], share);
            (weights.min_element() >= -MARGIN).then_some((point, [weights, along]))
        })
    }

    fn cut(&self, own: &Triangle, other: &Triangle) -> Option<Cut> {
        let swapped = || {
            self.piercing(other, own)
                .map(|(point, [a, b])| (point, [b, a]))
        };
        let (position, [a, b]) = self.piercing(own, other).or_else(swapped)?;
        Some(Cut {
            position,
            places: [own.place(self.brep, a), other.place(self.brep, b)],
        })
    }
}

/// A place at which each two faces cross, with the lower face first. Only the pairs that `may_cross`
/// are looked at, and never those of two solids of a file, which are separate things.
pub fn crossings(
    brep: &Brep,
    tolerance: &Tolerance,
    may_cross: impl Fn([FaceId; 2]) -> bool + Sync,
) -> Result<BTreeMap<[FaceId; 2], DVec3>, MeshError> {
    let net = Net::of(brep, Density::Default, tolerance)?;
    let triangles = &net.triangles;
    let bounds = |triangle: &Triangle| Bounds::of(net.corners(triangle));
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
                let cut = net.cut(own, other)?;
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
