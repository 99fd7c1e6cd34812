//! Gap, angle and curvature jump at any one place on a seam.

use super::jet::JetPoint;
use super::level::{Figure, Figures};
use super::measurement::Peak;
use super::tolerance::Tolerance;
use crate::geometry::peak::Sample;

use glam::{DAffine3, DVec3};

/// In a sliver, a jump in curvature that the rounding of the coordinates explains is none. That is
/// heeded once rounding is over this share of the curvature.
const LEAST_BLUR: f64 = 1e-4;

/// The figures at one place on a seam.
pub struct Reading {
    /// How far along the first flank it was taken, from 0 to 1.
    pub share: f64,
    pub figures: Figures<Option<f64>>,
    pub position: DVec3,
    /// Each side's normal curvature across the seam, as a vector towards its centre.
    pub bends: [Option<DVec3>; 2],
    /// The parameter along each side.
    pub parameters: [f64; 2],
    /// How far derivatives 1 to 3 differ across the seam.
    pub(super) mismatches: [f64; 3],
    /// The length of the longer first derivative.
    pub(super) speed: f64,
    /// Each side's first derivative across, less its part along the seam.
    pub crossings: [DVec3; 2],
}

impl Reading {
    /// Its figures, position and bends under a transform that keeps angles.
    pub fn transformed(mut self, transform: &DAffine3) -> Self {
        let scale = transform.matrix3.x_axis.length();
        self.figures[Figure::Gap] = self.figures[Figure::Gap].map(|gap| gap * scale);
        Self {
            position: transform.transform_point3(self.position),
            bends: self
                .bends
                .map(|bend| bend.map(|bend| transform.transform_vector3(bend) / (scale * scale))),
            ..self
        }
    }
}

/// Reads one seam anywhere along it.
pub trait Gauge {
    /// The limits that its figures are held to.
    fn tolerance(&self) -> &Tolerance;

    /// The figures at a share of the way along its first side.
    fn read(&self, share: f64) -> Reading;

    /// Readings in rising order, close enough that no summit hides between them.
    fn survey(&self) -> Vec<Reading>;

    /// The highest value of a figure that is too small to be worth finding exactly.
    fn noise(&self, figure: Figure) -> f64;

    /// A value of a figure, placed at a share of the way along.
    fn peak(&self, top: Sample) -> Peak;

    /// The farthest that either side strays from the other.
    fn widest_gap(&self, readings: &[Reading]) -> Peak;
}

/// The jump in curvature between two sides, whose `along` run the same way.
pub(super) fn curvature_jump(a: &JetPoint, b: &JetPoint, tolerance: &Tolerance) -> Option<f64> {
    let [a_bend, b_bend] = [a.bend?, b.bend?];
    let [leaving, entering] = [-a.inward?, b.inward?];
    // Each normal is the seam crossed with the way over it, so on a smooth seam they are one
    // normal. The end of a curve has no `along`, and its whole curvature counts.
    let signed =
        |bend: DVec3, along: DVec3, over: DVec3| bend.dot(along.cross(over)) / along.length();
    let difference = if a.along == DVec3::ZERO {
        a_bend.distance(b_bend)
    } else {
        (signed(a_bend, a.along, leaving) - signed(b_bend, b.along, entering)).abs()
    };
    let scale = (a_bend.length() + b_bend.length()).max(tolerance.flat());
    let blur = a.blur + b.blur;
    let is_rounding = difference <= blur && blur > LEAST_BLUR * scale;
    Some(if is_rounding { 0.0 } else { difference / scale })
}
