//! The choices for an export and for a screenshot.

use super::view::View;
use crate::error::Error;
use crate::mesh::Density;
use crate::render::{Background, Bearing, Camera, Figure, Look, Variation};
use crate::stitch::Policy;

/// They are kept from one time to the next, while a file is open.
#[derive(Clone)]
pub struct Outputs {
    /// How far a mesh may lie from the surface. With none, as far as the one in the window.
    pub tolerance: Option<f64>,
    pub background: Background,
    pub is_clean: bool,
    pub has_nets: bool,
    /// Azimuth and elevation in degrees. With none, the window's own camera.
    pub bearing: Option<[f64; 2]>,
    /// In pixels. With none, the viewport's.
    pub size: Option<[u32; 2]>,
    /// As `--vary` takes it, or nothing.
    pub vary: String,
}

impl Default for Outputs {
    fn default() -> Self {
        Self {
            tolerance: None,
            background: Background::Dark,
            is_clean: false,
            has_nets: false,
            bearing: None,
            size: None,
            vary: String::new(),
        }
    }
}

impl Outputs {
    /// How finely to mesh an export.
    pub fn density(&self, view: &View) -> Density {
        self.tolerance
            .map(Density::Tolerance)
            .or(view.edited().preview)
            .unwrap_or(Density::Default)
    }

    /// The screenshot of a viewport that has this camera, and this size in pixels.
    pub fn figure(
        &self,
        view: &View,
        camera: Camera,
        size: [u32; 2],
        policy: &Policy,
    ) -> Result<Figure, Error> {
        let mut look = Look {
            exact: true,
            background: self.background,
            ..view.settings.look
        };
        look.overlays.net = self.has_nets;
        if self.is_clean {
            look.overlays = look.overlays.dressed(false);
        }
        let mut subject = view.subject().clone();
        if !self.vary.trim().is_empty() {
            let model = view.edited();
            let density = model.preview.unwrap_or(Density::Default);
            subject = subject.varied(Variation::new(
                &model.scene,
                &self.vary.parse()?,
                policy,
                density,
            )?);
        }
        let size = self.size.unwrap_or(size);
        let stated = self.bearing.map(Bearing::from_degrees);
        if stated.is_none() && subject.variation.is_none() {
            return Ok(Figure {
                subject,
                look,
                camera,
                size,
            });
        }
        let Camera { yaw, pitch, .. } = camera;
        Ok(Figure::framed(
            subject,
            look,
            stated.or(Some(Bearing { yaw, pitch })),
            camera.ortho,
            size,
        ))
    }
}
