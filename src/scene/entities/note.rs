//! Words that are pinned to a place.

use crate::ids::id_type;
use glam::DVec3;

id_type! {
    /// Names a [`Note`] of a scene.
    NoteId
}

/// Where a camera stood.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewpoint {
    /// The point in the middle of the picture.
    pub target: DVec3,
    /// Half the picture's height there.
    pub reach: f64,
    /// Degrees round from the front towards the right, and above the horizon.
    pub camera: [f64; 2],
}

/// A remark on one place of a model.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub text: String,
    pub position: DVec3,
    /// From which it is best seen.
    pub view: Option<Viewpoint>,
}

impl Note {
    /// Multiplies its lengths.
    pub fn scale(&mut self, factor: f64) {
        self.position *= factor;
        if let Some(view) = &mut self.view {
            view.target *= factor;
            view.reach *= factor;
        }
    }
}
