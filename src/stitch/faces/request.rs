//! What is asked of the seams of one part, and why some cannot have it.

use crate::continuity::{Continuity, Measurement, Tolerance};
use crate::geometry::Axis;
use crate::stitch::progress::Progress;
use crate::topology::FaceId;
use crate::topology::brep::Brep;
use glam::DVec3;
use std::collections::{BTreeMap, BTreeSet};

/// Lengths are in the part's own coordinates.
#[derive(Clone, Debug)]
pub struct Request {
    /// G0, G1 or G2.
    pub level: Continuity,
    /// Creases of more degrees than this are meant, and are only closed.
    pub within: Option<f64>,
    /// The only pairs of faces whose seams are mended, the lower first.
    pub chosen: Option<BTreeSet<[FaceId; 2]>>,
    /// Faces that must stay as they are.
    pub held: BTreeSet<FaceId>,
    /// The farthest that any point of a face may move.
    pub limit: f64,
    /// Whether a face may gain knots, and rise in degree.
    pub elevate: bool,
    /// Whether the other seams keep their levels. They stay closed in any case.
    pub keeps: bool,
    pub tolerance: Tolerance,
    pub progress: Progress,
}

impl Request {
    /// Whether the seams between two faces are to be mended.
    pub fn has_chosen(&self, [a, b]: [FaceId; 2]) -> bool {
        self.chosen
            .as_ref()
            .is_none_or(|chosen| chosen.contains(&[a.min(b), a.max(b)]))
    }
}

/// How a seam is measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum View {
    /// From the side of one whole face to that of another.
    Sides,
    /// Between the curves that the faces have along it.
    Joint,
    /// Between the feet of its edge, as another program would. That is no part of the verdict, and only
    /// its crease is heeded.
    Foreign,
}

/// A seam, or a piece of one, as it is measured.
#[derive(Clone, Debug)]
pub struct Finding {
    pub faces: [FaceId; 2],
    /// The direction across it and its level, if it is on a knot line.
    pub knot: Option<(Axis, f64)>,
    pub middle: DVec3,
    pub view: View,
    pub measured: Measurement,
}

/// Whatever gives the verdict on a part. Mending believes that, and not its own samples.
pub trait Judge {
    /// Every seam, but for knot lines that are G2. `None` if a face is outside the limits.
    fn findings(&mut self, brep: &Brep) -> Option<Vec<Finding>>;

    /// A place at which each two faces cross, if one of them is among those that `moved`.
    fn crossings(&self, brep: &Brep, moved: &BTreeSet<FaceId>) -> BTreeMap<[FaceId; 2], DVec3>;
}

/// Why a seam was left short of its level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// Each side is analytic, or held.
    Fixed,
    /// It is so sharp that it must be meant.
    Sharp,
    /// A side has no tangent plane along it.
    Degenerate,
    /// This face would move past the limit.
    Limit(FaceId),
    /// This face would wrinkle.
    Wrinkle(FaceId),
    /// The seam or the vertex between these faces would get worse.
    Neighbour([FaceId; 2]),
    /// Its faces cannot take the shape that it needs.
    Unreached,
    /// These faces would pass through each other.
    Crossing([FaceId; 2]),
    /// A face could not be bounded again after it moved.
    Unsound(FaceId),
}
