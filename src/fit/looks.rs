//! Some pieces at a grid of places that follows every turn of them, to see how they behave between the points.

use super::form::Form;
use crate::geometry::{Interval, Pieces, Uv, lerp};
use glam::DVec3;

/// Each piece is looked at in this many steps for each degree.
const EACH: usize = 3;
/// No part of a surface may shrink or grow in area by more than this factor, as the descent slides it along itself.
const STRETCH: f64 = 4.0;

/// The places, with v running fastest, and what is at each.
pub struct Looks {
    pub places: Vec<Uv>,
    pub positions: Vec<DVec3>,
    /// `Su × Sv`, which on a curve is zero.
    areas: Vec<DVec3>,
    columns: usize,
}

impl Looks {
    /// At the middle of each step, so none is at a pole. The v of a curve is 0.
    pub fn new(form: &Form, pieces: &Pieces) -> Self {
        let [us, vs] = form.directions.each_ref().map(|own| {
            let count = EACH * own.degree;
            let shares = (0..count).map(|k| (k as f64 + 0.5) / count as f64);
            let looks = |&piece: &Interval| shares.clone().map(move |t| lerp(piece, t));
            match own.degree {
                0 => vec![0.0],
                _ => own.breaks.array_windows().flat_map(looks).collect(),
            }
        });
        let places = Vec::from_iter(us.iter().flat_map(|&u| vs.iter().map(move |&v| [u, v])));
        let found = places.iter().map(|&uv| pieces.derivatives(uv));
        let (positions, areas) = found.map(|at| (at.position, at.u.cross(at.v))).unzip();
        Self {
            places,
            positions,
            areas,
            columns: vs.len(),
        }
    }

    /// Whether it is everywhere about as large as an earlier surface of the same form, and faces the same way.
    pub fn is_like(&self, earlier: &Self) -> bool {
        self.areas.iter().zip(&earlier.areas).all(|(new, old)| {
            STRETCH * new.dot(*old) >= old.length_squared()
                && new.length() <= STRETCH * old.length()
        })
    }

    /// Whether the normal of a surface turns over from one place to the next.
    pub fn folds(&self) -> bool {
        let opposes = |own: usize, next: usize| {
            let next = self.areas.get(next);
            next.is_some_and(|next| next.dot(self.areas[own]) < 0.0)
        };
        (0..self.areas.len()).any(|k| {
            opposes(k, k + self.columns) || ((k + 1) % self.columns > 0 && opposes(k, k + 1))
        })
    }
}
