//! Decides, from their triangles, which shells are solids, which are cavities, and which of them
//! are inside out.

use super::fill::Filled;
use crate::geometry::{Bounds, BoxTree, Mass, solid_angle};
use crate::ids::Table;
use crate::topology::FaceId;
use crate::topology::brep::Brep;
use glam::DVec3;
use std::f64::consts::TAU;

/// A closed shell holds no volume if it is on average thinner than this share of its size.
const FLAT: f64 = 1e-9;
/// A shell is inside another if about this many of its vertices, evenly chosen, all are.
const PROBES: usize = 8;
/// A shell is looked for in this many others at most, so that a pile of copies is quick.
const MOST_ROUND: usize = 64;

/// What the shells of a B-rep make, each known by its place among them.
#[derive(Clone, Debug, Default)]
pub struct Solids {
    /// Whether each is closed round some volume.
    pub is_solid: Vec<bool>,
    /// For each body, its outer shell and then its cavities.
    pub bodies: Vec<Vec<usize>>,
    /// Whether each face's outside is against its surface's own normal.
    pub is_flipped: Table<FaceId, bool>,
}

/// The triangles of one shell, anticlockwise as its faces agree.
struct Skin<'a> {
    brep: &'a Brep,
    faces: &'a Table<FaceId, Filled>,
    members: &'a [FaceId],
}

impl Skin<'_> {
    fn points(&self) -> impl Iterator<Item = DVec3> {
        let pieces = self
            .members
            .iter()
            .flat_map(|&face| &self.faces[face].pieces);
        pieces
            .flat_map(|piece| &piece.vertices)
            .map(|vertex| vertex.position)
    }

    /// Calls `visit` with each triangle's corners, from a point.
    fn each(&self, origin: DVec3, mut visit: impl FnMut([DVec3; 3])) {
        for &face in self.members {
            let is_flipped = self.brep.faces[face].is_flipped;
            for piece in &self.faces[face].pieces {
                for corners in &piece.triangles {
                    let [a, b, c] = corners.map(|k| piece.vertices[k as usize].position - origin);
                    visit(if is_flipped { [a, c, b] } else { [a, b, c] });
                }
            }
        }
    }

    fn mass(&self) -> Mass {
        let mut sum = Mass::default();
        self.each(self.points().next().unwrap_or_default(), |corners| {
            sum = [sum, Mass::of_triangle(corners)].into_iter().sum()
        });
        sum
    }

    fn holds(&self, other: &Self) -> bool {
        let stride = other.points().count().div_ceil(PROBES).max(1) | 1;
        other.points().step_by(stride).all(|point| {
            let mut view = 0.0;
            self.each(point, |corners| view += solid_angle(corners));
            view.abs() > TAU
        })
    }
}

impl Solids {
    /// Each shell a body of its own, facing as its faces do.
    pub fn as_stated(brep: &Brep) -> Self {
        Self {
            is_solid: brep.shells.iter().map(|shell| shell.is_closed).collect(),
            bodies: (0..brep.shells.len()).map(|shell| vec![shell]).collect(),
            is_flipped: brep.faces.values().map(|face| face.is_flipped).collect(),
        }
    }

    /// `tolerance` is that of the triangles.
    pub(super) fn new(brep: &Brep, faces: &Table<FaceId, Filled>, tolerance: f64) -> Self {
        let skins: Vec<_> = brep
            .shells
            .iter()
            .map(|shell| Skin {
                brep,
                faces,
                members: &shell.faces,
            })
            .collect();
        let stated = |shell: usize| brep.faces[brep.shells[shell].faces[0]].solid;
        let masses: Vec<_> = brep
            .shells
            .iter()
            .zip(&skins)
            .map(|(shell, skin)| {
                if shell.is_closed {
                    skin.mass()
                } else {
                    Mass::default()
                }
            })
            .collect();
        let is_solid: Vec<_> = masses
            .iter()
            .map(|mass| mass.volume.abs() > FLAT * mass.area.powf(1.5))
            .collect();

        let solids: Vec<usize> = (0..skins.len()).filter(|&shell| is_solid[shell]).collect();
        let mut round = vec![Vec::new(); skins.len()];
        if solids.len() > 1 {
            let boxes: Vec<_> = solids
                .iter()
                .map(|&shell| Bounds::of(skins[shell].points()))
                .collect();
            let tree = BoxTree::new(boxes.iter().copied());
            for (&own, &bounds) in solids.iter().zip(&boxes) {
                let covering = tree.meeting(bounds).filter(|&other| {
                    boxes[other].contains(bounds.min) && boxes[other].contains(bounds.max)
                });
                let is_larger = |other: &usize| {
                    stated(*other) == stated(own)
                        && masses[*other].volume.abs() > masses[own].volume.abs()
                };
                let larger = covering
                    .map(|other| solids[other])
                    .filter(is_larger)
                    .take(MOST_ROUND);
                round[own] = larger
                    .filter(|&other| skins[other].holds(&skins[own]))
                    .collect();
            }
        }

        let Self {
            mut bodies,
            mut is_flipped,
            ..
        } = Self::as_stated(brep);
        for own in solids {
            let innermost = round[own]
                .iter()
                .copied()
                .max_by_key(|&other| round[other].len());
            let outer =
                innermost.filter(|&outer| round[own].len() % 2 == 1 && round[outer].len() % 2 == 0);
            if let Some(outer) = outer {
                bodies[own].clear();
                bodies[outer].push(own);
            }
            // A wall that is thinner than the tolerance has no volume to go by. The file decides.
            let Mass { area, volume } = masses[own];
            let is_sure = stated(own).is_none() || volume.abs() > tolerance * area;
            if is_sure && (volume < 0.0) != outer.is_some() {
                brep.shells[own]
                    .faces
                    .iter()
                    .for_each(|&face| is_flipped[face] ^= true);
            }
        }
        bodies.retain(|shells| !shells.is_empty());
        for shells in &mut bodies {
            shells.sort_by_key(|&shell| round[shell].len());
        }
        Self {
            is_solid,
            bodies,
            is_flipped,
        }
    }
}
