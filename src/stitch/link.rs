//! Which bases a seam ties together.
//!
//! The rows that a seam reads must blend along it with the same functions. So the basis along the
//! seam is tied from a to b, and from row to row where each row has its own.

use super::join::{Join, Method};
use crate::basis::{Basis, Family};
use crate::continuity::Smoothness;
use crate::geometry::{Axis, Patch};
use crate::topology::{Contact, ElementId, Patches};

/// One basis of one patch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BasisSlot<P = ElementId> {
    pub patch: P,
    pub axis: Axis,
    /// Which of [`Patch::bases`].
    pub row: usize,
}

impl BasisSlot {
    /// The basis that it names.
    pub fn basis_in(self, patches: &impl Patches) -> &Basis {
        patches.patch(self.patch).basis(self.axis, self.row)
    }
}

/// Two bases that a seam ties.
#[derive(Clone, Copy, Debug)]
pub struct Link<P> {
    pub slots: [BasisSlot<P>; 2],
    pub reversed: bool,
    /// Between the two sides, and not between rows of one side.
    pub crosses: bool,
}

/// The parameters with which `to` holds every function of `from`, if there are any.
pub fn transfer(from: &Basis, to: &Basis, reversed: bool) -> Option<Basis> {
    if from.is_alike(to) {
        return if reversed {
            from.reversed()
        } else {
            Some(from.clone())
        };
    }
    let fits = from.is_polynomial()
        && to.is_polynomial()
        && from.bezier_form().weights.len() <= to.degree() + 1;
    fits.then(|| to.zeroed())
}

/// The bases along the seam of the rows that it reads on side a (0) or b (1).
fn slots<P: Copy + PartialEq>(join: &Join<P>, which: usize, patch: &Patch) -> Vec<BasisSlot<P>> {
    let border = join.borders[which];
    let axis = border.side.along();
    let slot = |depth: usize| BasisSlot {
        patch: border.patch,
        axis,
        row: patch.slot(axis, patch.line(border.side, depth)),
    };
    let rows = patch.rows_to_order(border.side, join.continuity.order());
    let mut slots: Vec<_> = (0..rows).map(slot).collect();
    slots.dedup();
    slots
}

/// The ties of one seam, starting with the one that crosses it.
pub fn links<P: Copy + PartialEq>(join: &Join<P>, patches: [&Patch; 2]) -> Vec<Link<P>> {
    if join.method == Method::Check || patches[0].is_curve() {
        return Vec::new();
    }
    let [a, b] = [0, 1].map(|which| slots(join, which, patches[which]));
    let mut links = vec![Link {
        slots: [a[0], b[0]],
        reversed: join.is_reversed(patches),
        crosses: true,
    }];
    let mut tie_rows = |slots: &[BasisSlot<P>]| {
        links.extend(slots[1..].iter().map(|&slot| Link {
            slots: [slots[0], slot],
            reversed: false,
            crosses: false,
        }));
    };
    // Rows of a with different γ need a polynomial b of the full degree. Any other b needs them
    // equal.
    let leader = patches[0].basis(a[0].axis, 0);
    let follower = patches[1].basis(b[0].axis, 0);
    let has_full_degree =
        follower.family() != Family::GtBezier && follower.degree() >= leader.degree() + 2;
    if !(join.elevate || has_full_degree) {
        tie_rows(&a);
    }
    tie_rows(&b);
    links
}

/// The ties of a seam as it stands, declared or not: between bases that are the same, in the rows
/// that its level reads.
pub fn standing_links(
    patches: &impl Patches,
    contact: &Contact,
    smoothness: Smoothness,
) -> Vec<Link<ElementId>> {
    let Some(level) = smoothness.level().filter(|_| !contact.is_partial()) else {
        return Vec::new();
    };
    let join = Join {
        reversed: Some(contact.is_reversed()),
        ..Join::new(contact.borders, level, Method::Nearest)
    };
    let mut links = links(&join, patches.pair(contact.borders));
    links.retain(|link| {
        let [from, to] = link.slots.map(|slot| slot.basis_in(patches));
        from.is_alike(to) && transfer(from, to, link.reversed).as_ref() == Some(to)
    });
    links
}
