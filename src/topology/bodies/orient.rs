//! Decides which side of each face is its outside.
//!
//! Two faces that alone meet along an edge must agree. A walk over such edges settles each
//! connected group, up to one choice. A closed group then faces away from the volume that it holds.
//! An open one faces as most of its spans do in their file, or the other way if any asks for that.

use super::entities::{Bodies, Shell, Skin};
use super::nest;
use crate::ids::{Id, Table};
use crate::topology::ids::FaceId;
use crate::union_find::UnionFind;

/// Two faces that must agree.
#[derive(Clone, Copy)]
pub struct Link {
    pub faces: [FaceId; 2],
    /// Whether their surfaces' own normals are on the same side.
    pub normals_agree: bool,
}

/// Faces that orient each other.
struct Group {
    faces: Vec<FaceId>,
    /// False for a Möbius strip, whose faces cannot all agree.
    has_two_sides: bool,
}

/// Settles every face that is linked to `first`, which stays as it is.
fn walk(
    first: FaceId,
    links: &Table<FaceId, Vec<Link>>,
    flips: &mut Table<FaceId, Option<bool>>,
) -> Group {
    let mut group = Group {
        faces: vec![first],
        has_two_sides: true,
    };
    flips[first] = Some(false);
    let mut visited = 0;
    while let Some(&face) = group.faces.get(visited) {
        visited += 1;
        let own = flips[face] == Some(true);
        for link in &links[face] {
            let wanted = if link.normals_agree { own } else { !own };
            let other = link.faces[usize::from(link.faces[0] == face)];
            match flips[other] {
                Some(settled) => group.has_two_sides &= settled == wanted,
                None => {
                    flips[other] = Some(wanted);
                    group.faces.push(other);
                }
            }
        }
    }
    group
}

impl Bodies {
    /// The outside of every face, with no shell yet. A closed group is flat if it is on average no
    /// thicker than `gap`.
    pub fn oriented(skin: &impl Skin, links: impl Iterator<Item = Link>, gap: f64) -> Self {
        let mut links_of: Table<FaceId, Vec<Link>> = skin.faces().map(|_| Vec::new()).collect();
        for link in links {
            link.faces
                .into_iter()
                .for_each(|face| links_of[face].push(link));
        }
        let mut flips: Table<FaceId, Option<bool>> = skin.faces().map(|_| None).collect();
        let mut bodies = Self {
            is_flipped: skin.faces().map(|_| false).collect(),
            is_flat: skin.faces().map(|_| false).collect(),
            least_volume: f64::INFINITY,
            ..Self::default()
        };
        for first in skin.faces() {
            if flips[first].is_some() {
                continue;
            }
            let group = walk(first, &links_of, &mut flips);
            let faces = Vec::from_iter(
                group
                    .faces
                    .iter()
                    .map(|&face| (face, flips[face] == Some(true))),
            );
            let is_closed =
                group.has_two_sides && group.faces.iter().all(|&face| skin.is_sealed(face));
            let mass = is_closed.then(|| skin.mass(&faces));
            let is_thin = mass.is_some_and(|mass| mass.volume.abs() <= gap * mass.area / 2.0);
            // The gap tolerance is the whole model's, and a foil in it may be thinner. Then its
            // volume is no guide, and the file's word that it is a solid stands.
            let is_foil = is_thin && skin.stated_solid(first).is_some();
            let is_outward = match mass {
                Some(mass) if !is_foil => mass.volume >= 0.0,
                _ => is_as_stated(skin, &faces),
            };
            for (face, is_turned) in faces {
                bodies.is_flipped[face] = is_turned == is_outward;
                bodies.is_flat[face] = is_thin && !is_foil;
            }
            if let Some(mass) = mass {
                bodies.least_volume = bodies.least_volume.min(mass.volume.abs());
            }
        }
        bodies
    }

    /// With their shells and bodies. Each of the `edges` is given by a face that has it, and by
    /// the second face if it has just two, which agree on their outside.
    pub fn gathered(
        mut self,
        skin: &impl Skin,
        edges: impl Iterator<Item = (FaceId, Option<FaceId>)>,
        gap: f64,
    ) -> Self {
        let mut connected = UnionFind::new(self.is_flipped.len());
        let mut has_free_edge: Table<FaceId, bool> = skin.faces().map(|_| false).collect();
        for (face, neighbour) in edges {
            match neighbour {
                Some(neighbour) => connected.join(face.index(), neighbour.index()),
                None => has_free_edge[face] = true,
            }
        }
        for members in connected.sets() {
            let faces = Vec::from_iter(members.into_iter().map(FaceId::from_index));
            if skin.has_area(faces[0]) {
                let is_closed = !faces.iter().any(|&face| has_free_edge[face]);
                let is_solid = is_closed && !self.is_flat[faces[0]];
                self.shells.push(Shell {
                    faces,
                    is_closed,
                    is_solid,
                });
            }
        }
        nest::gather_bodies(&mut self, skin, gap);
        self
    }
}

/// Whether some faces, each turned over or not, face the way that their file and their user ask.
fn is_as_stated(skin: &impl Skin, faces: &[(FaceId, bool)]) -> bool {
    let mut votes = [0, 0];
    for &(face, is_turned) in faces {
        votes[usize::from(is_turned == skin.is_stated_flipped(face))] += skin.span_count(face);
    }
    let [against, with] = votes;
    // A tie goes to the first face.
    let agrees = with > against || (with == against && !skin.is_stated_flipped(faces[0].0));
    agrees != faces.iter().any(|&(face, _)| skin.turns_sheet(face))
}
