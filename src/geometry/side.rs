//! The two directions, four sides and four corners of a patch.
//!
//! ```text
//!     v       V1
//!     ^   +--------+
//!     |   |        |
//!      U0 |        | U1      The manual and the scene file call a side an edge.
//!         |        |
//!         +--------+  -> u
//!             V0
//! ```

use super::measures::Uv;
use std::ops::{Index, IndexMut};

/// One of a patch's two directions. A curve has only u.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Axis {
    /// The direction of the first index of a control point.
    U,
    /// The direction of the second.
    V,
}

impl Axis {
    /// A value for each direction. Unlike `map` on an array, this is always inlined.
    #[inline(always)]
    pub(crate) fn each<T>(mut value: impl FnMut(Self) -> T) -> [T; 2] {
        [value(Self::U), value(Self::V)]
    }

    pub(crate) const BOTH: [Self; 2] = [Self::U, Self::V];

    /// The direction that crosses this one.
    pub(crate) fn other(self) -> Self {
        match self {
            Self::U => Self::V,
            Self::V => Self::U,
        }
    }

    /// The name in a scene file.
    pub(crate) fn keyword(self) -> &'static str {
        ["u", "v"][self]
    }

    /// `[u, v]` from this direction's value and the other's.
    pub(crate) fn order<T>(self, own: T, other: T) -> [T; 2] {
        match self {
            Self::U => [own, other],
            Self::V => [other, own],
        }
    }
}

/// The edge of a patch where one parameter is 0 or 1, or an end of a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Side {
    /// Where u is 0.
    U0,
    /// Where u is 1.
    U1,
    /// Where v is 0.
    V0,
    /// Where v is 1.
    V1,
}

impl Side {
    /// Where a curve starts.
    pub const START: Self = Self::U0;
    /// Where a curve ends.
    pub const END: Self = Self::U1;

    pub(crate) const ALL: [Self; 4] = [Self::U0, Self::U1, Self::V0, Self::V1];

    /// Anticlockwise round the domain, from the corner (0, 0).
    pub(crate) const LOOP: [Self; 4] = [Self::V0, Self::U1, Self::V1, Self::U0];

    /// The side where the parameter `across` is 1 if `far`, or else 0.
    pub(crate) fn new(across: Axis, far: bool) -> Self {
        Self::ALL[2 * across as usize + usize::from(far)]
    }

    /// The name in a scene file.
    pub(crate) fn keyword(self) -> &'static str {
        ["u0", "u1", "v0", "v1"][self]
    }

    /// The name of this end of a curve in a scene file.
    pub(crate) fn end_keyword(self) -> &'static str {
        if self.is_far() { "end" } else { "start" }
    }

    /// The direction that crosses this side.
    pub(crate) fn across(self) -> Axis {
        Axis::BOTH[self as usize / 2]
    }

    /// The direction in which this side runs.
    pub(crate) fn along(self) -> Axis {
        self.across().other()
    }

    /// The side that faces this one across the patch.
    pub(crate) fn opposite(self) -> Self {
        Self::new(self.across(), !self.is_far())
    }

    /// Whether the crossing parameter is 1 here.
    pub(crate) fn is_far(self) -> bool {
        self as usize % 2 == 1
    }

    /// The value of the crossing parameter.
    pub(crate) fn level(self) -> f64 {
        f64::from(self.is_far())
    }

    /// +1 where the crossing parameter grows into the patch, else −1.
    pub(crate) fn inward(self) -> f64 {
        1.0 - 2.0 * self.level()
    }

    /// Whether the side's parameter runs the way of [`Self::LOOP`].
    pub(crate) fn runs_forward(self) -> bool {
        matches!(self, Self::V0 | Self::U1)
    }

    /// The place at parameter `s` along the side.
    pub(crate) fn uv(self, s: f64) -> Uv {
        self.across().order(self.level(), s)
    }

    /// The places of the cells along this side of a grid in which u runs fastest.
    pub(crate) fn cells(self, counts: [usize; 2]) -> impl Iterator<Item = usize> + Clone {
        let line = (counts[self.across()] - 1) * usize::from(self.is_far());
        (0..counts[self.along()]).map(move |k| {
            let [i, j] = self.across().order(line, k);
            j * counts[Axis::U] + i
        })
    }

    /// The corner at the start of this side, or at its far end.
    pub(crate) fn corner(self, far_end: bool) -> Corner {
        let [u, v] = self.across().order(self.is_far(), far_end);
        Corner::ALL[2 * usize::from(u) + usize::from(v)]
    }
}

/// Where two sides of a patch meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Corner {
    U0V0,
    U0V1,
    U1V0,
    U1V1,
}

impl Corner {
    pub const ALL: [Self; 4] = [Self::U0V0, Self::U0V1, Self::U1V0, Self::U1V1];

    /// Whether u, and whether v, is 1 here.
    pub fn is_far(self) -> [bool; 2] {
        [self as usize / 2 == 1, self as usize % 2 == 1]
    }
}

/// Lets an array with an entry for each value of `$key` be indexed by it.
macro_rules! index_by {
    ($key:ty, $count:literal) => {
        impl<T> Index<$key> for [T; $count] {
            type Output = T;

            #[inline(always)]
            fn index(&self, key: $key) -> &T {
                &self[key as usize]
            }
        }

        impl<T> IndexMut<$key> for [T; $count] {
            #[inline(always)]
            fn index_mut(&mut self, key: $key) -> &mut T {
                &mut self[key as usize]
            }
        }
    };
}

index_by!(Axis, 2);
index_by!(Side, 4);
index_by!(Corner, 4);
