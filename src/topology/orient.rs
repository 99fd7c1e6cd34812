//! Decides which side of each face is its outside.
//!
//! Two faces that alone meet along an edge must agree. A walk over such edges settles each
//! connected group, up to one choice. A closed group then faces away from the volume that it holds.
//! An open one faces as most of its patches do, or the other way if any of them asks for that.

use super::contact::{Border, Meeting, Patches};
use super::entities::{FaceId, Topology};
use crate::geometry::{Mass, Side};
use crate::ids::Table;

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

/// Sets `is_flipped` of every face, and the topology's least volume. Returns, for each face,
/// whether it is in a closed group that is on average no thicker than `gap`.
pub fn orient(
    topology: &mut Topology,
    meetings: &[Meeting],
    patches: &impl Patches,
    gap: f64,
) -> Table<FaceId, bool> {
    let mut is_flat: Table<FaceId, bool> = topology.faces.ids().map(|_| false).collect();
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

        let spans_of = |&face: &FaceId| {
            let is_turned = flips[face] == Some(true);
            topology.faces[face]
                .grid
                .spans
                .iter()
                .map(move |&span| (span, is_turned))
        };
        let spans: Vec<_> = group.faces.iter().flat_map(spans_of).collect();
        let surfaces = spans
            .iter()
            .map(|&(span, is_turned)| (patches.patch(span), is_turned));
        let mass = is_closed.then(|| Mass::of_patches(surfaces, apex));
        let is_outward = match mass {
            Some(mass) => mass.volume >= 0.0,
            None => {
                let turned = spans.iter().filter(|(_, is_turned)| *is_turned).count();
                (2 * turned <= spans.len()) != spans.iter().any(|&(span, _)| patches.flips(span))
            }
        };
        for face in group.faces {
            topology.faces[face].is_flipped = flips[face] == Some(is_outward);
            is_flat[face] = mass.is_some_and(|mass| mass.volume.abs() <= gap * mass.area / 2.0);
        }
        if let Some(mass) = mass {
            topology.least_volume = topology.least_volume.min(mass.volume.abs());
        }
    }
    is_flat
}
