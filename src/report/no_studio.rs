//! What stands for the studio in a build that cannot draw.

use super::html::Html;
use crate::compare::Comparison;
use crate::model::{FaceSeam, Model};
use crate::scene::Note;

/// It takes no picture.
pub struct Studio {
    /// Why not.
    pub failure: Option<String>,
}

impl Studio {
    pub fn new() -> Self {
        Self {
            failure: Some("this build of Seamline cannot draw".into()),
        }
    }

    pub fn overviews(&mut self, _: &[&Model]) -> Html {
        Html::default()
    }

    pub fn close_ups(&mut self, _: &[(&Model, &FaceSeam)]) -> Html {
        Html::default()
    }

    pub fn maps(&mut self, _: &Comparison) -> Html {
        Html::default()
    }

    pub fn note(&mut self, _: &Model, _: &Note) -> Html {
        Html::default()
    }
}
