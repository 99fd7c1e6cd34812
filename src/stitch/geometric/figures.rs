//! The angle and the curvature at one place on a seam, with their derivatives.
//!
//! On each side, with D the derivative across and into the patch, and T the one along the seam:
//!
//! ```text
//!     k = D·T / T·T     q = D − kT     n = ±T̂ × q̂     κ = n·(DD − 2k·DT + k²·TT) / q·q
//! ```
//!
//! None of these depends on how either side is parametrised.

use crate::stitch::strip::Share;
use glam::DVec3;

/// A side's position and derivatives, or the derivatives of a figure with respect to those.
#[derive(Clone, Copy, Debug, Default)]
pub struct Jet {
    pub position: DVec3,
    /// D and T.
    pub across: DVec3,
    pub along: DVec3,
    /// DD, DT and TT.
    pub second: DVec3,
    pub twist: DVec3,
    pub turn: DVec3,
}

impl Jet {
    /// The sum of each point's shares.
    pub fn of(shares: &[Share], points: &[DVec3]) -> Self {
        let mut jet = Self::default();
        for (share, &point) in shares.iter().zip(points) {
            jet.position += share.across.x * point;
            jet.across += share.across.y * point;
            jet.second += share.across.z * point;
            jet.along += share.along * point;
            jet.twist += share.twist * point;
            jet.turn += share.turn * point;
        }
        jet
    }

    /// The derivative of a figure with respect to the point that has this share.
    pub fn slope(&self, share: &Share) -> DVec3 {
        share.across.x * self.position
            + share.across.y * self.across
            + share.across.z * self.second
            + share.along * self.along
            + share.twist * self.twist
            + share.turn * self.turn
    }
}

/// One side of a seam at one place.
pub struct Frame {
    jet: Jet,
    /// k and q.
    shear: f64,
    square: DVec3,
    normal: DVec3,
    /// DD − 2k·DT + k²·TT.
    bend: DVec3,
}

impl Frame {
    /// The frames of sides a and b, whose normals agree if the seam is smooth. `None` if a tangent
    /// is no longer than `noise`.
    pub fn pair([a, b]: [Jet; 2], noise: f64) -> Option<[Self; 2]> {
        Some([Self::new(a, 1.0, noise)?, Self::new(b, -1.0, noise)?])
    }

    fn new(jet: Jet, sign: f64, noise: f64) -> Option<Self> {
        let shear = jet.across.dot(jet.along) / jet.along.length_squared();
        let square = jet.across - shear * jet.along;
        (square.length() > noise && jet.along.length() > noise).then(|| Self {
            jet,
            shear,
            square,
            normal: sign * jet.along.cross(square).normalize(),
            bend: jet.second - 2.0 * shear * jet.twist + shear * shear * jet.turn,
        })
    }

    /// κ, the normal curvature square to the seam.
    pub fn curvature(&self) -> f64 {
        self.normal.dot(self.bend) / self.square.length_squared()
    }

    /// The derivatives of κ.
    pub fn curvature_slopes(&self) -> Jet {
        let Self {
            jet,
            shear: k,
            square: q,
            normal: n,
            bend,
        } = *self;
        let [qq, tt] = [q.length_squared(), jet.along.length_squared()];
        // The normal turns as D and T leave the tangent plane, by the dual basis of that plane.
        let dual_across = q / qq;
        let dual_along = jet.along / tt - k * dual_across;
        let by_shear = 2.0 * n.dot(k * jet.turn - jet.twist) / tt;
        let by_length = 2.0 * self.curvature() * q;
        Jet {
            position: DVec3::ZERO,
            across: (by_shear * jet.along - bend.dot(dual_across) * n - by_length) / qq,
            along: (by_shear * (q - k * jet.along) - bend.dot(dual_along) * n + k * by_length) / qq,
            second: n / qq,
            twist: -2.0 * k * n / qq,
            turn: k * k * n / qq,
        }
    }

    /// The derivatives of a figure that grows with q in one direction.
    fn through_square(&self, direction: DVec3) -> Jet {
        Jet {
            across: direction,
            along: -self.shear * direction,
            ..Jet::default()
        }
    }

    /// The derivatives of the crease, where the two sides run the same way.
    pub fn crease_slopes(&self) -> Jet {
        self.through_square(self.normal / self.square.length())
    }

    /// The logarithm of the length of q.
    pub fn reach(&self) -> f64 {
        self.square.length().ln()
    }

    /// Its derivatives.
    pub fn reach_slopes(&self) -> Jet {
        self.through_square(self.square / self.square.length_squared())
    }
}

/// The signed angle in radians from the way out of a to the way into b.
pub fn crease([a, b]: &[Frame; 2]) -> f64 {
    let leaving = -a.square.normalize();
    a.normal.dot(b.square).atan2(leaving.dot(b.square))
}
