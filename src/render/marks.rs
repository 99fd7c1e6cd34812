//! What is drawn over a subject to point things out.

use super::camera::Camera;
use super::combs;
use super::sight;
use super::stroke::{Detail, Pen, Strokes, Style};
use super::subject::Subject;
use crate::model::FaceSeam;
use crate::topology::ElementId;
use glam::DVec3;

/// The ring round a worst place.
pub const WORST: Pen = Pen::new([255, 190, 40], 14.0)
    .styled(Style::Hollow)
    .on_top();

/// Lines, words and fading that belong to one picture, and not to its model.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Marks {
    pub strokes: Strokes,
    /// Words, each beside a point.
    pub labels: Vec<(DVec3, String)>,
    /// The first span of each face that is drawn like glass.
    pub faded: Vec<ElementId>,
}

impl Marks {
    /// With none yet, for a camera.
    pub fn new(subject: &Subject, camera: &Camera) -> Self {
        Self {
            strokes: Strokes::new(Detail::new(camera, subject.model.tolerance.size)),
            ..Self::default()
        }
    }

    /// Rings the worst point of a seam, and gives it combs if their teeth have a scale.
    pub fn seam(&mut self, subject: &Subject, seam: &FaceSeam, comb_scale: Option<f64>) {
        if let Some(scale) = comb_scale {
            combs::of_seam(
                &mut self.strokes,
                &subject.model,
                seam,
                sight::size_of(&subject.model, seam),
                scale,
            );
        }
        self.strokes
            .dot(seam.worst.measured.worst().position, WORST);
    }
}
