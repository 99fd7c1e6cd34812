//! The one path from a scene to stitched, measured and meshed results, whole or after an edit.

mod along;
mod closure;
mod editor;
mod face_seam;
mod joints;
mod loose;
mod mend;
mod meshing;
mod originals;
mod refresh;
mod requirement;
mod restitch;
mod results;
mod seam;
mod spread;
#[cfg(test)]
mod tests;
mod verdict;

pub use closure::Rim;
pub use editor::Editor;
pub use face_seam::FaceSeam;
pub use mend::Mending;
pub use requirement::{Mended, Requirement, Stitching};
pub use results::{Derived, Model};
pub use seam::Seam;

pub use along::Along;
pub use joints::{Joints, PlacedJoint};
