//! Decides which side of each face is its outside.
//!
//! Two faces that alone meet along an edge must agree. A walk over such edges settles each
//! connected group, up to one choice. A closed group then faces away from the volume that it holds.
//! An open one faces as most of its patches do.

use super::contact::{Border, Meeting, Patches};
use super::entities::{FaceId, Topology};
use crate::geometry::{Patch, Side};
use crate::ids::Table;
use glam::DVec3;

/// The nodes of Gauss's rule of two points on [0, 1].
const GAUSS: [f64; 2] = [0.211_324_865, 0.788_675_135];

/// The signed volume of the cone from `apex` to a patch. Over a closed surface these add up to
/// what it holds, wherever the apex is.
pub fn cone_volume(patch: &Patch, apex: DVec3) -> f64 {
    let [m, n] = patch.degrees();
    let cells = m.max(n).max(2);
    let node = |k: usize| ((k / 2) as f64 + GAUSS[k % 2]) / cells as f64;
    let count = 2 * cells;
    let mut sum = 0.0;
    for u in (0..count).map(node) {
        for v in (0..count).map(node) {
            let at = patch.derivatives([u, v]);
            sum += (at.position - apex).dot(at.u.cross(at.v));
        }
    }
    sum / (3 * count * count) as f64
}

/// A face that another must agree with.
#[derive(Clone, Copy)]
struct Link {
    face: FaceId,
    normals_agree: bool,
}

/// Faces that orient each other.
struct Group {
    faces: Vec<FaceId>,
    /// False for a Möbius strip, whose faces cannot all agree.
    has_two_sides: bool,
}

fn links(topology: &Topology, meetings: &[Meeting]) -> Table<FaceId, Vec<Link>> {
    let mut links: Table<FaceId, Vec<Link>> = topology.faces.ids().map(|_| Vec::new()).collect();
    for Meeting { contact, .. } in meetings {
        let is_branching = |&border: &Border| topology.state(border).is_branching;
        if contact.borders.iter().any(is_branching) {
            continue;
        }
        let [a, b] = contact.patches().map(|id| topology.spans[id].face);
        for (from, face) in [(a, b), (b, a)] {
            links[from].push(Link {
                face,
                normals_agree: contact.normals_agree(),
            });
        }
    }
    links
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
            match flips[link.face] {
                Some(settled) => group.has_two_sides &= settled == wanted,
                None => {
                    flips[link.face] = Some(wanted);
                    group.faces.push(link.face);
                }
            }
        }
    }
    group
}

/// Whether every outer side of a face is a point, or has one partner all along it.
fn is_sealed(topology: &Topology, face: FaceId) -> bool {
    Side::ALL.into_iter().all(|side| {
        topology.faces[face].grid.along(side).all(|span| {
            let state = topology.state(Border::new(span, side));
            !state.is_open && !state.is_branching
        })
    })
}

/// Sets `is_flipped` of every face, and the topology's least volume.
pub fn orient(topology: &mut Topology, meetings: &[Meeting], patches: &impl Patches) {
    let links = links(topology, meetings);
    let mut flips: Table<FaceId, Option<bool>> = topology.faces.ids().map(|_| None).collect();
    topology.least_volume = f64::INFINITY;
    for first in topology.faces.ids() {
        if flips[first].is_some() {
            continue;
        }
        let group = walk(first, &links, &mut flips);
        let is_closed =
            group.has_two_sides && group.faces.iter().all(|&face| is_sealed(topology, face));
        let apex = patches.patch(topology.faces[first].grid.spans[0]).points()[0];

        let mut votes = 0.0;
        for &face in &group.faces {
            let sign = if flips[face] == Some(true) { -1.0 } else { 1.0 };
            for &span in &topology.faces[face].grid.spans {
                let weight = if is_closed {
                    cone_volume(patches.patch(span), apex)
                } else {
                    1.0
                };
                votes += sign * weight;
            }
        }
        for face in group.faces {
            topology.faces[face].is_flipped = flips[face] == Some(votes >= 0.0);
        }
        if is_closed {
            topology.least_volume = topology.least_volume.min(votes.abs());
        }
    }
}
