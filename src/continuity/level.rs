//! The levels that can be asked of a seam, and the three figures that decide them.

use std::fmt;
use std::ops::{Index, IndexMut};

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

    /// The C levels, by their order.
    pub(crate) const PARAMETRIC: [Self; 4] = [Self::C0, Self::C1, Self::C2, Self::C3];

    /// The name in a scene file.
    pub(crate) fn keyword(self) -> &'static str {
        ["G0", "G1", "G2", "C0", "C1", "C2", "C3"][self as usize]
    }

    /// The highest derivative that it speaks of.
    pub(crate) fn order(self) -> usize {
        match self {
            Self::G0 | Self::C0 => 0,
            Self::G1 | Self::C1 => 1,
            Self::G2 | Self::C2 => 2,
            Self::C3 => 3,
        }
    }

    /// Whether it is a C level.
    pub(crate) fn is_parametric(self) -> bool {
        Self::PARAMETRIC.contains(&self)
    }

    /// What it asks of the shape alone.
    pub(crate) fn smoothness(self) -> Smoothness {
        match self.order() {
            0 => Smoothness::G0,
            1 => Smoothness::G1,
            _ => Smoothness::G2,
        }
    }
}

impl fmt::Display for Continuity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.keyword())
    }
}

/// How smooth the shape of a seam was found to be, from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Smoothness {
    Apart,
    G0,
    G1,
    G2,
}

impl Smoothness {
    pub const ALL: [Self; 4] = [Self::Apart, Self::G0, Self::G1, Self::G2];

    /// The G level, unless the sides are apart.
    pub fn level(self) -> Option<Continuity> {
        match self {
            Self::Apart => None,
            Self::G0 => Some(Continuity::G0),
            Self::G1 => Some(Continuity::G1),
            Self::G2 => Some(Continuity::G2),
        }
    }

    /// The next level down, if there is one.
    pub fn lower(self) -> Self {
        Self::ALL[(self as usize).saturating_sub(1)]
    }

    /// The word for it in a report.
    pub fn name(self) -> &'static str {
        self.level().map_or("apart", Continuity::keyword)
    }

    /// The figure that keeps a seam from the next level, or at G2 the last one.
    pub fn limiting_figure(self) -> Figure {
        match self {
            Self::Apart => Figure::Gap,
            Self::G0 => Figure::Angle,
            Self::G1 | Self::G2 => Figure::Curvature,
        }
    }
}

/// One of the three things measured along a seam.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Figure {
    /// The distance between the sides.
    Gap,
    /// The crease, in degrees.
    Angle,
    /// The jump in curvature across the seam, as a share of the two curvatures' sum.
    Curvature,
}

impl Figure {
    /// In the order in which they must pass.
    pub const ALL: [Self; 3] = [Self::Gap, Self::Angle, Self::Curvature];

    /// The name in a scene file and in JSON.
    pub fn keyword(self) -> &'static str {
        ["gap", "angle", "curvature"][self]
    }
}

/// A value for each [`Figure`], which indexes it.
pub type Figures<T> = [T; 3];

impl<T> Index<Figure> for Figures<T> {
    type Output = T;

    fn index(&self, figure: Figure) -> &T {
        &self[figure as usize]
    }
}

impl<T> IndexMut<Figure> for Figures<T> {
    fn index_mut(&mut self, figure: Figure) -> &mut T {
        &mut self[figure as usize]
    }
}
