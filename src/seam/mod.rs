//! Finding seams and measuring them.

mod coverage;
mod find;
mod jet;
mod measure;
mod orient;
mod peak;
#[cfg(test)]
mod tests;

pub use coverage::Coverage;
pub use find::find;
pub use jet::BoundaryJet;
pub use measure::{Gauge, Measurement, Peak, measure};
pub use orient::{Shell, orient};

use crate::geometry::{Patch, Side};
use std::fmt;

/// How smoothly two surfaces or curves meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Continuity {
    /// They touch.
    G0,
    /// They share a tangent plane.
    G1,
    /// They also bend alike.
    G2,
    /// They touch; the same as `G0`.
    C0,
    /// `G1`, with equal first derivatives across the seam.
    C1,
    /// `G2`, with equal first and second derivatives.
    C2,
    /// `C2`, with equal third derivatives.
    C3,
}

impl Continuity {
    pub(crate) const ALL: [Self; 7] = [
        Self::G0,
        Self::G1,
        Self::G2,
        Self::C0,
        Self::C1,
        Self::C2,
        Self::C3,
    ];

    pub(crate) fn keyword(self) -> &'static str {
        ["G0", "G1", "G2", "C0", "C1", "C2", "C3"][self as usize]
    }

    pub(crate) fn order(self) -> usize {
        [0, 1, 2, 0, 1, 2, 3][self as usize]
    }

    pub(crate) fn is_parametric(self) -> bool {
        self as usize >= Self::C0 as usize
    }
}

impl fmt::Display for Continuity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.keyword())
    }
}

/// The limits within which a seam's figures pass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance {
    /// A distance.
    pub gap: f64,
    /// Degrees.
    pub angle: f64,
    /// A share of the two curvatures' sum.
    pub curvature: f64,
    /// The model's size. Curvatures far below `1 / size` count as flat.
    pub size: f64,
}

impl Tolerance {
    pub fn for_size(size: f64) -> Self {
        Self {
            gap: 1e-5 * size,
            angle: 0.1,
            curvature: 0.01,
            size,
        }
    }

    /// The limits of gap, angle and curvature deviation.
    pub fn limits(&self) -> [f64; 3] {
        [self.gap, self.angle, self.curvature]
    }
}

/// One edge of a patch, or one end of a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Border {
    pub patch: usize,
    pub side: Side,
}

pub const WHOLE: [f64; 2] = [0.0, 1.0];

/// Two stretches of edge that meet, or should.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contact {
    pub borders: [Border; 2],
    /// Each side's stretch, in the parameter of its Bézier form. The first rises; the second falls if reversed.
    pub spans: [[f64; 2]; 2],
}

impl Contact {
    pub fn whole(a: Border, b: Border, reversed: bool) -> Self {
        Self {
            borders: [a, b],
            spans: [WHOLE, if reversed { [1.0, 0.0] } else { WHOLE }],
        }
    }

    pub fn is_reversed(&self) -> bool {
        self.spans[1][0] > self.spans[1][1]
    }

    /// Whether an edge runs on past the contact, as at a T-junction.
    pub fn is_partial(&self) -> bool {
        self.spans
            .iter()
            .any(|span| (span[1] - span[0]).abs() < 1.0)
    }

    /// One side's stretch, rising.
    pub fn stretch(&self, side: usize) -> [f64; 2] {
        let [from, to] = self.spans[side];
        [from.min(to), from.max(to)]
    }

    pub fn swapped(&self) -> Self {
        let turn = |[from, to]: [f64; 2]| {
            if self.is_reversed() {
                [to, from]
            } else {
                [from, to]
            }
        };
        Self {
            borders: [self.borders[1], self.borders[0]],
            spans: [turn(self.spans[1]), turn(self.spans[0])],
        }
    }

    /// Whether the two patches' own normals are on the same side.
    pub fn normals_agree(&self) -> bool {
        (self.borders[0].side.runs_forward() == self.borders[1].side.runs_forward())
            == self.is_reversed()
    }

    pub fn renumbered(mut self, number: impl Fn(usize) -> usize) -> Self {
        self.borders
            .iter_mut()
            .for_each(|side| side.patch = number(side.patch));
        self
    }
}

/// A contact with its figures.
#[derive(Clone, Debug)]
pub struct Seam {
    pub contact: Contact,
    pub measured: Measurement,
    pub required: Option<Continuity>,
    /// Its place among the scene's declared seams.
    pub declared: Option<usize>,
}

impl Seam {
    pub fn passes(&self) -> bool {
        self.required
            .is_none_or(|level| self.measured.reaches(level))
    }
}

/// Whether edge `b` runs against edge `a`: the nearer pairing of their ends, or for closed edges of their insides.
pub fn runs_against(a: &Patch, a_edge: Side, b: &Patch, b_edge: Side) -> bool {
    let apart = |s: f64, t: f64| {
        a.position(a_edge.uv(s))
            .distance_squared(b.position(b_edge.uv(t)))
    };
    let costs = |s: f64| {
        (
            apart(s, s) + apart(1.0 - s, 1.0 - s),
            apart(s, 1.0 - s) + apart(1.0 - s, s),
        )
    };
    let (ends, inside) = (costs(0.0), costs(0.25));
    let decisive = (ends.0 - ends.1).abs() > 0.05 * (inside.0 - inside.1).abs();
    let (with, against) = if decisive { ends } else { inside };
    against < with * (1.0 - 1e-9)
}
