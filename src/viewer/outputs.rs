//! The choices for an export and for a screenshot.

use super::file::session::Exporting;
use super::view::View;
use crate::error::Error;
use crate::mesh::{Density, MeshLimits};
use crate::render::{Background, Bearing, Camera, Figure, Look, Marks, Variation};
use crate::scene::Units;
use crate::stitch::Policy;

/// They are kept from one time to the next, while a file is open.
#[derive(Clone)]
pub struct Outputs {
    /// Each that is not given is as the window was opened with.
    pub limits: MeshLimits,
    pub units: Option<Units>,
    pub is_only_selected: bool,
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
            limits: MeshLimits::default(),
            units: None,
            is_only_selected: false,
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
        let own = view.state.density.limits();
        match self.limits == MeshLimits::default() {
            true => view.state.density,
            false => Density::Within(MeshLimits {
                tolerance: self.limits.tolerance.or(own.tolerance),
                max_turn: self.limits.max_turn.or(own.max_turn),
                ..self.limits
            }),
        }
    }

    /// What an export is to write.
    pub fn export(&self, view: &View) -> Exporting {
        let selected = view.selection.members().iter().copied();
        Exporting {
            density: self.density(view),
            units: self.units,
            only: selected.filter(|_| self.is_only_selected).collect(),
        }
    }

    /// The screenshot of a viewport that has this camera, and this size in pixels.
    pub fn figure(
        &self,
        view: &View,
        camera: Camera,
        marks: Marks,
        size: [u32; 2],
        policy: &Policy,
    ) -> Result<Figure, Error> {
        let mut look = Look {
            exact: true,
            background: self.background,
            ..view.settings.look
        };
        look.overlays.floor &= !view.has_grid();
        look.overlays.net = self.has_nets;
        if self.is_clean {
            look.overlays = look.overlays.dressed(false);
        }
        let mut subject = view.subject().clone();
        if !self.vary.trim().is_empty() {
            let model = view.edited();
            let density = view.state.density;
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
                marks,
                size,
            });
        }
        let Camera { yaw, pitch, .. } = camera;
        Ok(Figure {
            marks,
            ..Figure::framed(
                subject,
                look,
                stated.or(Some(Bearing { yaw, pitch })),
                camera.ortho,
                size,
            )
        })
    }
}
