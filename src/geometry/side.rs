//! The two directions and four edges of a patch.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Axis {
    U,
    V,
}

impl Axis {
    pub const BOTH: [Self; 2] = [Self::U, Self::V];

    pub fn other(self) -> Self {
        if self == Self::U { Self::V } else { Self::U }
    }

    pub fn keyword(self) -> &'static str {
        ["u", "v"][self as usize]
    }

    /// `[u, v]` from this direction's value and the other's.
    pub fn order<T>(self, own: T, other: T) -> [T; 2] {
        if self == Self::U {
            [own, other]
        } else {
            [other, own]
        }
    }
}

/// The edge where a parameter is 0 or 1. A curve starts at `U0` and ends at `U1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Side {
    U0,
    U1,
    V0,
    V1,
}

impl Side {
    pub const ALL: [Self; 4] = [Self::U0, Self::U1, Self::V0, Self::V1];

    /// Anticlockwise round the domain, from the corner (0, 0).
    pub const LOOP: [Self; 4] = [Self::V0, Self::U1, Self::V1, Self::U0];

    pub fn new(across: Axis, far: bool) -> Self {
        Self::ALL[2 * across as usize + usize::from(far)]
    }

    pub fn keyword(self) -> &'static str {
        ["u0", "u1", "v0", "v1"][self as usize]
    }

    /// The direction that crosses this edge.
    pub fn across(self) -> Axis {
        Axis::BOTH[self as usize / 2]
    }

    pub fn along(self) -> Axis {
        self.across().other()
    }

    /// Whether the crossing parameter is 1 here.
    pub fn is_far(self) -> bool {
        self as usize % 2 == 1
    }

    /// The value of the crossing parameter.
    pub fn level(self) -> f64 {
        f64::from(self.is_far())
    }

    /// +1 where the crossing parameter grows into the patch, else −1.
    pub fn inward(self) -> f64 {
        1.0 - 2.0 * self.level()
    }

    /// Whether the edge's parameter runs the way of [`Self::LOOP`].
    pub fn runs_forward(self) -> bool {
        matches!(self, Self::V0 | Self::U1)
    }

    pub fn uv(self, s: f64) -> [f64; 2] {
        self.across().order(self.level(), s)
    }

    /// The corner, numbered `2u + v`, at the start or far end of this edge.
    pub fn corner(self, far_end: bool) -> usize {
        let [u, v] = self.across().order(self.is_far(), far_end);
        2 * usize::from(u) + usize::from(v)
    }
}
