//! Whether two faces pass through each other at a place, or only touch or meet there.

use super::entities::Brep;
use crate::geometry::{Intersection, TANGENT, intersect};
use crate::topology::ids::FaceId;
use glam::{DVec2, DVec3};

/// Each face must run on past the other by this many times all that the file leaves in doubt.
const DEPTH: f64 = 3.0;
/// A step along a face has stayed on it if it ends within this share of its length from it.
const STAYS_ON: f64 = 0.25;

impl Brep {
    /// The point of a face under a target, or of one that carries it on smoothly and is not `other`.
    fn reached(
        &self,
        [face, other]: [FaceId; 2],
        near: DVec2,
        target: DVec3,
        within: f64,
    ) -> Option<DVec3> {
        let neighbours = self.with_neighbours(&[face].into()).into_iter();
        let neighbours = neighbours.filter(|&id| id != face && id != other);
        let feet = neighbours.map(|id| (id, self.faces[id].support.search(target)));
        let mut feet = [(face, self.faces[face].support.foot(target, near))]
            .into_iter()
            .chain(feet);
        let (id, foot) =
            feet.find(|&(id, foot)| foot.distance <= within && self.faces[id].contains(foot.uv))?;
        Some(self.faces[id].support.position(foot.uv))
    }

    /// A point at which two faces, or two parts of one, pass through each other, if there is one near
    /// some `places` on them. Each must come out on both sides of the other, by more than `gap`.
    pub fn piercing(
        &self,
        faces: [FaceId; 2],
        places: [DVec2; 2],
        near: DVec3,
        gap: f64,
    ) -> Option<DVec3> {
        let supports = faces.map(|face| &self.faces[face].support);
        let Intersection {
            position,
            places,
            normals,
        } = intersect(supports, places, near, None, TANGENT);
        let along = normals[0].cross(normals[1]);
        // An edge that is off its faces lets each of them run on past the other by as much.
        let doubt = faces
            .iter()
            .flat_map(|&face| self.gaps_of(&self.faces[face]))
            .fold(gap, f64::max);
        let stride = DEPTH * doubt / along.length();
        let pierces = |own: usize| {
            let (other, across) = (1 - own, along.cross(normals[own]).normalize());
            let heights = [stride, -stride].map(|step| {
                let point = self.reached(
                    [faces[own], faces[other]],
                    places[own],
                    position + step * across,
                    STAYS_ON * stride,
                )?;
                let [foot, u, v] =
                    supports[other].tangents(supports[other].foot(point, places[other]).uv);
                Some((point - foot).dot(u.cross(v).normalize_or_zero()))
            });
            matches!(heights, [Some(a), Some(b)] if a * b < 0.0 && a.abs().min(b.abs()) > doubt)
        };
        (along.length() > TANGENT && pierces(0) && pierces(1)).then_some(position)
    }
}
