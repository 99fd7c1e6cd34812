//! Which patches are near a seam.

use crate::geometry::{Corner, WHOLE};
use crate::stitch::task::{Site, Task};
use crate::topology::ElementId;
use std::collections::BTreeSet;

/// A point near the side of a cubic B-spline acts on this many spans beyond the first. They must
/// all be free for it to move.
const SPANS_OF_A_POINT: usize = 2;

/// The patches that have a corner at one of a patch's, or a side through it.
fn fan(task: &Task, first: (ElementId, Corner)) -> BTreeSet<ElementId> {
    let mut patches = BTreeSet::new();
    let mut seen = BTreeSet::from([first]);
    let mut pending = vec![first];
    while let Some(here) = pending.pop() {
        for contact in task
            .setting
            .sites_at(here.0)
            .iter()
            .map(|site| site.contact)
        {
            for (which, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let corner = |which: usize| {
                    let border = contact.borders[which];
                    let t = contact.stretches[which][end];
                    WHOLE
                        .contains(&t)
                        .then(|| (border.patch, border.side.corner(t == 1.0)))
                };
                if corner(which) == Some(here) {
                    patches.extend(contact.patches());
                    pending.extend(corner(1 - which).filter(|&next| seen.insert(next)));
                }
            }
        }
    }
    patches
}

/// The patches of a seam, all those at its two ends, and the spans that share points with them.
/// With their twins, so that both halves of a mirrored model are in one solve.
pub fn surroundings(task: &Task, site: &Site) -> BTreeSet<ElementId> {
    let contact = site.contact;
    let mut patches = BTreeSet::from(contact.patches());
    for (border, stretch) in contact.borders.into_iter().zip(contact.stretches) {
        let corners = stretch.into_iter().filter(|t| WHOLE.contains(t));
        for corner in corners.map(|t| border.side.corner(t == 1.0)) {
            patches.extend(fan(task, (border.patch, corner)));
        }
    }
    for _ in 0..SPANS_OF_A_POINT {
        let contacts = patches
            .iter()
            .flat_map(|&id| task.setting.sites_at(id))
            .map(|site| site.contact);
        let knot_lines = contacts.filter(|contact| task.setting.is_knot_line(contact));
        let spans: Vec<_> = knot_lines.flat_map(|contact| contact.patches()).collect();
        patches.extend(spans);
    }
    let twins = patches.into_iter().flat_map(|id| task.setting.twins_of(id));
    twins.collect()
}

/// Some patches, with those across their seams.
pub fn with_neighbours(task: &Task, patches: &BTreeSet<ElementId>) -> BTreeSet<ElementId> {
    let sites = patches.iter().flat_map(|&id| task.setting.sites_at(id));
    sites
        .flat_map(|site| site.contact.patches())
        .chain(patches.iter().copied())
        .collect()
}
