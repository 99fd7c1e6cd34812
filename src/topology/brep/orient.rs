//! Decides which side of each face is its outside.
//!
//! Two faces that alone meet along an edge must agree. A walk over such edges settles each
//! connected group, up to one choice. A closed group then faces away from the volume that it holds.
//! An open one faces as most of its spans do in their file, or the other way if any asks for that.

use super::bodies::{Bodies, Shell};
use super::entities::{Brep, CoedgeId};
use super::nest;
use crate::geometry::{Bounds, Mass};
use crate::ids::{Id, Table};
use crate::topology::ids::FaceId;
use crate::union_find::UnionFind;

/// A rough volume is sure of its sign if the wall is thicker than this share of the part's size,
/// which is ten times the error of that integral.
const THICK: f64 = 1e-2;

/// Two faces that must agree.
#[derive(Clone, Copy)]
struct Link {
    faces: [FaceId; 2],
    /// Whether their surfaces' own normals are on the same side.
    normals_agree: bool,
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

/// For each face, those that it alone meets along an edge or across a tear.
fn links(brep: &Brep) -> Table<FaceId, Vec<Link>> {
    let mut links: Table<FaceId, Vec<Link>> = brep.faces.ids().map(|_| Vec::new()).collect();
    let shared = brep
        .edges
        .values()
        .filter_map(|edge| <[CoedgeId; 2]>::try_from(&edge.uses[..]).ok());
    for pair in shared.chain(brep.tears.iter().copied()) {
        let link = Link {
            faces: pair.map(|each| each.face),
            normals_agree: brep.run_against(pair),
        };
        link.faces
            .into_iter()
            .for_each(|face| links[face].push(link));
    }
    links
}

/// For each face, the first of the group that it is in, and whether it is turned against that.
pub(super) fn sheets(brep: &Brep) -> Table<FaceId, (FaceId, bool)> {
    let links = links(brep);
    let mut flips: Table<FaceId, Option<bool>> = brep.faces.ids().map(|_| None).collect();
    let mut sheets: Table<FaceId, _> = brep.faces.ids().map(|face| (face, false)).collect();
    for first in brep.faces.ids() {
        if flips[first].is_none() {
            for face in walk(first, &links, &mut flips).faces {
                sheets[face] = (first, flips[face] == Some(true));
            }
        }
    }
    sheets
}

/// Whether each edge of a face has one partner, near or apart.
fn is_sealed(brep: &Brep, face: FaceId) -> bool {
    let mut edges = brep.faces[face]
        .coedges()
        .map(|coedge| &brep.edges[coedge.edge]);
    edges.all(|edge| edge.uses.len() == 2 || !edge.across_tears.is_empty())
}

/// The mass of some faces that close round a volume, as finely as its sign needs.
fn enclosed(brep: &Brep, faces: &[(FaceId, bool)]) -> Mass {
    let spans = faces
        .iter()
        .flat_map(|&(face, _)| brep.faces[face].spans.iter());
    let bounds = Bounds::of(spans.flat_map(|span| span.positions().take(1)));
    let rough = brep.mass_of(faces, |face| face.rough_mass(bounds.centre()));
    if rough.volume.abs() > THICK * bounds.diagonal() * rough.area / 2.0 {
        return rough;
    }
    brep.mass_of(faces, |face| face.exact_mass(bounds.centre()))
}

/// Whether some faces, each turned over or not, face the way that their file and their user ask.
fn is_as_stated(brep: &Brep, faces: &[(FaceId, bool)]) -> bool {
    let mut votes = [0, 0];
    for &(id, is_turned) in faces {
        let face = &brep.faces[id];
        votes[usize::from(is_turned == face.is_flipped)] += face.spans.len();
    }
    let [against, with] = votes;
    // A tie goes to the first face.
    let agrees = with > against || (with == against && !brep.faces[faces[0].0].is_flipped);
    agrees != faces.iter().any(|&(face, _)| brep.faces[face].turns_sheet)
}

/// The outside of every face, with no shell yet, and whether each face is in a closed group that
/// is on average no thicker than `gap`.
fn oriented(brep: &Brep, gap: f64) -> (Bodies, Table<FaceId, bool>) {
    let links = links(brep);
    let mut flips: Table<FaceId, Option<bool>> = brep.faces.ids().map(|_| None).collect();
    let mut is_flat: Table<FaceId, bool> = brep.faces.ids().map(|_| false).collect();
    let mut bodies = Bodies {
        is_flipped: is_flat.clone(),
        least_volume: f64::INFINITY,
        ..Bodies::default()
    };
    for first in brep.faces.ids() {
        if flips[first].is_some() {
            continue;
        }
        let group = walk(first, &links, &mut flips);
        let faces = Vec::from_iter(
            group
                .faces
                .iter()
                .map(|&face| (face, flips[face] == Some(true))),
        );
        let is_closed =
            group.has_two_sides && group.faces.iter().all(|&face| is_sealed(brep, face));
        let mass = is_closed.then(|| enclosed(brep, &faces));
        let is_thin = mass.is_some_and(|mass| mass.volume.abs() <= gap * mass.area / 2.0);
        // The gap tolerance is the whole model's, and a foil in it may be thinner. Then its
        // volume is no guide, and the file's word that it is a solid stands.
        let is_foil = is_thin && brep.faces[first].solid.is_some();
        let is_outward = match mass {
            Some(mass) if !is_foil => mass.volume >= 0.0,
            _ => is_as_stated(brep, &faces),
        };
        for (face, is_turned) in faces {
            bodies.is_flipped[face] = is_turned == is_outward;
            is_flat[face] = is_thin && !is_foil;
        }
        if let Some(mass) = mass {
            bodies.least_volume = bodies.least_volume.min(mass.volume.abs());
        }
    }
    (bodies, is_flat)
}

impl Brep {
    /// Works out the outsides, the shells and the bodies.
    pub(super) fn work_out_bodies(&mut self, gap: f64) {
        let (mut bodies, is_flat) = oriented(self, gap);
        // Whether an edge is shared depends on the outsides of its faces.
        self.bodies = bodies.clone().into();
        let mut connected = UnionFind::new(self.faces.len());
        let mut has_free_edge: Table<FaceId, bool> = self.faces.ids().map(|_| false).collect();
        for edge in self.edges.values() {
            if self.is_shared(edge) {
                connected.join(edge.uses[0].face.index(), edge.uses[1].face.index());
            } else {
                edge.uses
                    .iter()
                    .for_each(|each| has_free_edge[each.face] = true);
            }
        }
        for members in connected.sets() {
            let faces = Vec::from_iter(members.into_iter().map(FaceId::from_index));
            if self.faces[faces[0]].has_area() {
                let is_closed = !faces.iter().any(|&face| has_free_edge[face]);
                let is_solid = is_closed && !is_flat[faces[0]];
                bodies.shells.push(Shell {
                    faces,
                    is_closed,
                    is_solid,
                });
            }
        }
        nest::gather_bodies(&mut bodies, self, gap);
        self.bodies = bodies.into();
    }
}
