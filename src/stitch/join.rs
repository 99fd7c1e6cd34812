//! A seam as a scene declares it.

use crate::continuity::{Continuity, Flank, Measurement, SideGauge, Tolerance, measure};
use crate::geometry::Patch;
use crate::ids::id_type;
use crate::topology::{Border, Contact, ElementId, runs_against};
use std::ops::{Range, RangeInclusive};

/// Scale, bend and skew enter the conditions squared. Within these ranges, digits are left over.
const SCALES: RangeInclusive<f64> = 1e-6..=1e6;
const BENDS: RangeInclusive<f64> = -1e6..=1e6;

id_type! {
    /// Names a declared seam of a scene. It stays the same whatever else is added or removed.
    JoinId
}

/// Which points a seam may move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Side a stays, and the rows of b are computed from it.
    Follow,
    /// The shared edge stays, and each order in turn moves one row on each side.
    Balance,
    /// The least total movement over the rows of both sides.
    Nearest,
    /// Require the level, and move nothing.
    Check,
}

impl Method {
    pub(crate) const ALL: [Self; 4] = [Self::Follow, Self::Balance, Self::Nearest, Self::Check];

    /// The name in a scene file.
    pub(crate) fn keyword(self) -> &'static str {
        ["follow", "balance", "nearest", "check"][self as usize]
    }

    /// The sides, 0 for a and 1 for b, whose rows move.
    pub(crate) fn moving_sides(self) -> Range<usize> {
        match self {
            Self::Follow => 1..2,
            Self::Balance | Self::Nearest => 0..2,
            Self::Check => 0..0,
        }
    }
}

/// A level that is asked of two borders, and how to reach it. What is `None` is left to the
/// stitcher.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Join<P = ElementId> {
    pub borders: [Border<P>; 2],
    pub continuity: Continuity,
    pub method: Method,
    pub scale: Option<f64>,
    pub bend: Option<f64>,
    pub skew: Option<[f64; 2]>,
    pub reversed: Option<bool>,
    /// Whether the patches that it moves may become Bézier patches of higher degree.
    pub elevate: bool,
}

/// Why a declared seam makes no sense.
pub struct JoinFault {
    /// The key of the scene file that is at fault.
    pub key: &'static str,
    pub message: &'static str,
    pub help: &'static str,
}

impl<P: Copy + PartialEq> Join<P> {
    /// With everything else left to the stitcher.
    pub fn new(borders: [Border<P>; 2], continuity: Continuity, method: Method) -> Self {
        Self {
            borders,
            continuity,
            method,
            scale: None,
            bend: None,
            skew: None,
            reversed: None,
            elevate: false,
        }
    }

    /// Whether the seam is between these two borders, in either order.
    pub fn is_between(&self, [a, b]: [Border<P>; 2]) -> bool {
        self.borders == [a, b] || self.borders == [b, a]
    }

    /// The one or two patches that the seam joins.
    pub fn patches(&self) -> impl Iterator<Item = P> + use<P> {
        let [a, b] = self.borders.map(|border| border.patch);
        std::iter::once(a).chain((a != b).then_some(b))
    }

    /// Checks that the seam makes sense between these patches.
    pub fn validate(&self, [a, b]: [&Patch; 2]) -> Result<(), JoinFault> {
        let fault = |key, message, help| Err(JoinFault { key, message, help });
        if self.borders[0] == self.borders[1] {
            return fault("b", "a and b are the same edge", "name two different edges");
        }
        if a.is_curve() != b.is_curve() {
            let help = "join two patches, or two curves";
            return fault("b", "a seam cannot join a curve to a patch", help);
        }
        if self.scale.is_some_and(|scale| !SCALES.contains(&scale)) {
            let help = "give a positive scale, or leave it out";
            return fault("scale", "scale is outside its range [1e-6, 1e6]", help);
        }
        let mut numbers = self.bend.iter().chain(self.skew.iter().flatten());
        if numbers.any(|number| !BENDS.contains(number)) {
            let message = "bend or skew is outside its range [-1e6, 1e6]";
            return fault("bend", message, "give a smaller number, or leave it out");
        }
        let is_plain = self.scale.is_none_or(|scale| scale == 1.0)
            && self.bend.is_none_or(|bend| bend == 0.0)
            && !self.is_skewed();
        if self.continuity.is_parametric() && !is_plain {
            let message = "C continuity means scale 1, with no bend or skew";
            return fault(
                "continuity",
                message,
                "ask for G1 or G2, or leave those out",
            );
        }
        if a.is_curve() && self.is_skewed() {
            return fault(
                "skew",
                "a seam between curves has no skew",
                "leave skew out",
            );
        }
        Ok(())
    }
}

impl<P: Copy> Join<P> {
    /// Whether it states a scale, a bend or a skew.
    pub fn states_connection(&self) -> bool {
        self.scale.is_some() || self.bend.is_some() || self.skew.is_some()
    }

    fn compares_derivatives(&self) -> bool {
        self.continuity.is_parametric() && self.continuity.order() > 0
    }

    /// Whether only the linear conditions can say what it asks: a C level, a bend or a skew.
    pub fn is_linear(&self) -> bool {
        self.compares_derivatives() || self.bend.is_some() || self.skew.is_some()
    }

    /// Whether it asks more than a G level: a C level, a scale, a bend or a skew.
    pub fn is_stated(&self) -> bool {
        self.compares_derivatives() || self.states_connection()
    }

    /// Whether it may be between stretches of its sides, as at a T-junction. Any other is between
    /// whole sides.
    pub fn may_be_partial(&self) -> bool {
        self.method == Method::Check || !self.is_stated()
    }

    /// The same seam with scale, bend and skew left to the stitcher.
    pub fn unstated(self) -> Self {
        Self {
            scale: None,
            bend: None,
            skew: None,
            ..self
        }
    }

    /// Whether it states a skew other than zero.
    pub fn is_skewed(&self) -> bool {
        self.skew.is_some_and(|skew| skew != [0.0; 2])
    }

    /// Whether its sides run against each other: as it states, or else as they lie.
    pub fn is_reversed(&self, patches: [&Patch; 2]) -> bool {
        let as_they_lie = || runs_against(patches, self.borders.map(|border| border.side));
        !patches[0].is_curve() && self.reversed.unwrap_or_else(as_they_lie)
    }

    /// The same seam with `reversed` decided.
    pub fn directed(self, patches: [&Patch; 2]) -> Self {
        Self {
            reversed: Some(self.is_reversed(patches)),
            ..self
        }
    }

    /// Its two borders, from end to end.
    pub fn contact(&self, patches: [&Patch; 2]) -> Contact<P> {
        Contact::whole(self.borders, self.is_reversed(patches))
    }

    /// How well these patches meet along it.
    pub fn measure(&self, patches: [&Patch; 2], tolerance: &Tolerance) -> Measurement {
        measure(&SideGauge::new(
            Flank::of_contact(patches, &self.contact(patches)),
            tolerance,
        ))
    }

    /// The same seam, with its patches named another way.
    pub fn renamed<Q>(&self, name: impl Fn(P) -> Q) -> Join<Q> {
        Join {
            borders: self.borders.map(|border| border.renamed(&name)),
            continuity: self.continuity,
            method: self.method,
            scale: self.scale,
            bend: self.bend,
            skew: self.skew,
            reversed: self.reversed,
            elevate: self.elevate,
        }
    }

    /// The control points of side a (0) or b (1) that the conditions read.
    pub fn points(&self, which: usize, patch: &Patch) -> impl Iterator<Item = usize> {
        patch.rows(self.borders[which].side, self.continuity.order())
    }
}
