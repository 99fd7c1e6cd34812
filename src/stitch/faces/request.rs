//! What is asked of the seams of one part, and why some cannot have it.

use crate::continuity::{Continuity, Tolerance};
use crate::stitch::progress::Progress;
use crate::topology::FaceId;
use std::collections::BTreeSet;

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
    /// A face could not be bounded again after it moved, or would cross another.
    Unsound(FaceId),
}
