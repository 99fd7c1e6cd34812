//! A picture of a model, as the library's users ask for it.

use super::model::Model;
use crate::error::Error;
use crate::mesh::Density;
use crate::render::{
    Background, Bearing, Figure, LONGEST_SIDE, Look, Mode, Overlays, Subject, is_drawing,
};
use std::path::Path;

/// How a model is to be drawn. The default is that of `seamline render`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Picture {
    /// What the surfaces show.
    pub mode: Mode,
    /// Width and height in pixels, up to 16,384.
    pub size: [u32; 2],
    /// Degrees round from the front towards the right, and above the horizon.
    pub camera: Option<[f64; 2]>,
    /// Whether the control nets are drawn.
    pub net: bool,
    /// Whether the legend, the seams and the grid are left out.
    pub clean: bool,
    /// The values at the two ends of the colour scale. With none, all but the outliers are within it.
    pub range: Option<[f64; 2]>,
    /// Whether there is no perspective.
    pub ortho: bool,
    /// Whether the edges of the triangles are drawn.
    pub wireframe: bool,
    /// What is behind the model.
    pub background: Background,
}

impl Default for Picture {
    fn default() -> Self {
        Self {
            mode: Mode::Shaded,
            size: [1280, 800],
            camera: None,
            net: false,
            clean: false,
            range: None,
            ortho: false,
            wireframe: false,
            background: Background::Dark,
        }
    }
}

impl Model {
    /// Draws it to `.png`, which needs a graphics adapter, or its lines to `.svg`.
    pub fn render(&self, path: impl AsRef<Path>, picture: &Picture) -> Result<(), Error> {
        let path = path.as_ref();
        is_drawing(path)?;
        self.contents().need_extent("the scene")?;
        let has_size = picture
            .size
            .iter()
            .all(|side| (1..=LONGEST_SIDE).contains(side));
        if !has_size
            || !picture
                .camera
                .iter()
                .flatten()
                .all(|angle| angle.is_finite())
        {
            let help = "give sides of 1 to 16,384 pixels, and angles that are numbers";
            return Err(Error::new("no picture has this size or this camera", help));
        }
        if picture
            .range
            .is_some_and(|[low, high]| !(low < high && (high - low).is_finite()))
        {
            return Err(Error::new(
                "no colour scale has this range",
                "give two numbers, the lower first",
            ));
        }
        let model = self.measured().clone().with_preview(Density::Default)?;
        let subject = Subject::new(model, None, picture.mode).of_document(&self.document);
        let overlays = Overlays {
            net: picture.net,
            wireframe: picture.wireframe,
            ..Overlays::default()
        }
        .dressed(!picture.clean);
        let look = Look {
            range: picture.range,
            background: picture.background,
            ..Look::for_file(picture.mode, overlays)
        };
        let bearing = picture.camera.map(Bearing::from_degrees);
        self.need_room(path)?;
        Figure::framed(subject, look, bearing, picture.ortho, picture.size).save(path)
    }
}
