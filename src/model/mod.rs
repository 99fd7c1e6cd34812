//! The one path from a scene to stitched, measured and meshed results, whole or after an edit.

mod along;
mod closure;
mod crossings;
mod editor;
mod face_seam;
mod findings;
mod joints;
mod loose;
mod measuring;
mod mend;
mod mend_parts;
mod meshing;
mod originals;
mod properties;
mod refresh;
mod requirement;
mod restitch;
mod results;
mod scope;
mod seam;
mod sections;
mod spread;
mod stitching;
#[cfg(test)]
mod tests;
mod verdict;

pub use closure::Rim;
pub use editor::Editor;
pub use face_seam::FaceSeam;
pub use measuring::{Measured, Pick};
pub use mend_parts::{Mending, MovedFace, USUAL_LIMIT, describe_faces};
pub use properties::{Properties, Survey};
pub use requirement::Requirement;
pub use results::{Crossing, Derived, Model};
pub use scope::{Chosen, Scope};
pub use seam::Seam;
pub use sections::Section;
pub use stitching::{Mended, Stitching};

pub use along::Along;
pub use joints::{Joints, PlacedJoint};
