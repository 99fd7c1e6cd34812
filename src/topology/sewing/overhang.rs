//! Corners that almost line up.
//!
//! ```text
//!     ----- a -----+------ c -----      ----- a -----+
//!     ---- b ----+------- d ------      ---- b ----+
//! ```
//!
//! On the left a overhangs b onto d, and that brief contact is as real as the two beside it. On the
//! right it meets nothing. The corners were meant to be one, so that is a gap, and no T-junction.

use super::alongside::REACH;
use super::borders::Borders;
use super::edge::OpenEdge;
use super::pairing::Match;
use crate::geometry::{Curve, WHOLE, lerp};
use crate::topology::contact::{Border, Contact};
use crate::topology::coverage::Coverage;
use crate::topology::poles::{self, Poles, SPECK};
use std::cell::LazyCell;

/// All that touches, less the brief contacts that are chance: those that are not between sides
/// which also touch at length, or whose patches lie on each other.
pub fn without_strays(spans: &impl Borders, touching: &[Match]) -> Vec<Match> {
    let lasting = touching.iter().filter(|found| !found.is_brief);
    let coverage = LazyCell::new(|| Coverage::new(lasting.map(|found| &found.contact)));
    let is_real = |Contact { borders, stretches }: Contact| {
        let [a, b] = [0, 1].map(|k| spans.heading((borders[k], lerp(stretches[k], 0.5))));
        borders
            .iter()
            .all(|&border| !coverage.on(border).is_empty())
            && !a.lies_on(&b)
    };
    let real = touching
        .iter()
        .filter(|found| !found.is_brief || is_real(found.contact));
    real.copied().collect()
}

/// Whether a parameter of a border is at a corner of its face.
fn is_corner(spans: &impl Borders, border: Border, t: f64) -> bool {
    WHOLE.contains(&t) && spans.is_corner(border, t == 1.0)
}

/// The open edges, less the specks that lie opposite the ends of slivers.
pub fn without_specks<'a>(
    spans: &'a impl Borders,
    open: &'a [OpenEdge],
    poles: &'a Poles,
    gap: f64,
) -> impl Iterator<Item = &'a OpenEdge> {
    let ends = LazyCell::new(|| poles::ends(poles, |pole| WHOLE.map(|t| spans.curve(pole).at(t))));
    open.iter().filter(move |edge| {
        let near = || {
            ends.locate_within_distance(edge.at(0.5).to_array(), (edge.length + gap).powi(2))
                .next()
        };
        edge.length > SPECK * gap || near().is_none()
    })
}

/// Lengthens `contacts` over the short `open` edges beside them that are in none of the `parted`
/// contacts. `coverage` is of `contacts`.
pub fn absorb<'a>(
    spans: &impl Borders,
    open: impl Iterator<Item = &'a OpenEdge>,
    parted: &[Contact],
    contacts: &mut [Contact],
    coverage: &Coverage,
) {
    let met = Coverage::new(parted);
    for edge in open.filter(|edge| edge.length <= REACH * edge.side_length) {
        for [inner, outer] in [[0.0, 1.0], [1.0, 0.0]] {
            let (border, t) = edge.place(inner);
            let (last, corner) = edge.place(outer);
            let Some(cover) = coverage.at(border, t).next() else {
                continue;
            };
            let contact = &mut contacts[cover.contact];
            let own = usize::from(contact.borders[0] != border);
            let end = usize::from(contact.stretches[own][0] != t);
            let is_overhang = is_corner(spans, last, corner)
                && met
                    .on(border)
                    .iter()
                    .all(|other| !other.stretch.contains(&t))
                && is_corner(spans, cover.partner, contact.stretches[1 - own][end])
                && edge.length <= REACH * spans.side_length(cover.partner);
            if is_overhang {
                contact.stretches[own][end] = outer;
            }
        }
    }
}
