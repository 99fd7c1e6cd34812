//! What measuring a seam finds.

use super::level::{Continuity, Figure, Smoothness};
use crate::geometry::Uv;
use glam::{DAffine3, DVec3};

/// A crease of more degrees than this is the surface folding back on itself.
pub const FOLDED_BACK: f64 = 179.0;
/// On a mechanical part, a crease of more degrees than this is taken to be meant.
pub const NEARLY_SMOOTH: f64 = 10.0;

/// The largest value of a figure, and where it is.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub value: f64,
    pub position: DVec3,
    /// Each side's own (u, v).
    pub uv: [Uv; 2],
    /// How far along the first side it is, from 0 to 1.
    pub share: f64,
}

/// The worst of each figure along a seam, and the levels that follow.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub gap: Peak,
    /// `None` where a side has no tangent plane.
    pub angle: Option<Peak>,
    /// `None` where a side has no finite curvature.
    pub curvature: Option<Peak>,
    pub smoothness: Smoothness,
    /// The C level, unless the sides are apart.
    pub parametric: Option<Continuity>,
}

impl Measurement {
    /// The same, of the seam under a transform that keeps angles.
    pub fn transformed(&self, transform: &DAffine3) -> Self {
        let moved = |peak: Peak| Peak {
            position: transform.transform_point3(peak.position),
            ..peak
        };
        let gap = Peak {
            value: self.gap.value * transform.matrix3.x_axis.length(),
            ..self.gap
        };
        Self {
            gap: moved(gap),
            angle: self.angle.map(moved),
            curvature: self.curvature.map(moved),
            ..*self
        }
    }

    /// Whether the seam meets a level.
    pub fn reaches(&self, level: Continuity) -> bool {
        if level.is_parametric() {
            self.parametric
                .is_some_and(|reached| reached.order() >= level.order())
        } else {
            self.smoothness >= level.smoothness()
        }
    }

    /// Whether the gap is within tolerance.
    pub fn is_joined(&self) -> bool {
        self.smoothness != Smoothness::Apart
    }

    /// The peak of one figure, if that exists.
    pub fn peak(&self, figure: Figure) -> Option<Peak> {
        [Some(self.gap), self.angle, self.curvature][figure]
    }

    /// The largest value of one figure, if that exists.
    pub fn value(&self, figure: Figure) -> Option<f64> {
        self.peak(figure).map(|peak| peak.value)
    }

    /// The peak that keeps the seam from the next level, or the last one.
    pub fn worst(&self) -> Peak {
        self.peak(self.smoothness.limiting_figure())
            .unwrap_or(self.gap)
    }
}
