//! The units and axes of a scene.

use glam::DVec3;

/// What a length of one means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Units {
    /// `mm`
    Millimetre,
    /// `cm`
    Centimetre,
    /// `m`
    Metre,
    /// `in`
    Inch,
}

impl Units {
    pub(crate) const ALL: [Self; 4] = [Self::Millimetre, Self::Centimetre, Self::Metre, Self::Inch];

    /// The name in a scene file.
    pub(crate) fn keyword(self) -> &'static str {
        ["mm", "cm", "m", "in"][self as usize]
    }

    /// The name in a sentence.
    pub(crate) fn plural(self) -> &'static str {
        ["millimetres", "centimetres", "metres", "inches"][self as usize]
    }

    /// Its length in metres.
    pub(crate) fn metres(self) -> f64 {
        [1e-3, 1e-2, 1.0, 0.0254][self as usize]
    }
}

/// A coordinate axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    X,
    Y,
    Z,
}

impl Direction {
    pub const ALL: [Self; 3] = [Self::X, Self::Y, Self::Z];

    /// The name in a scene file.
    pub fn keyword(self) -> &'static str {
        ["x", "y", "z"][self as usize]
    }

    /// Its unit vector.
    pub fn vector(self) -> DVec3 {
        DVec3::AXES[self as usize]
    }
}
