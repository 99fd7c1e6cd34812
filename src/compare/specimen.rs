//! One of two things that are compared.

use crate::error::Error;
use crate::formats::{self, Document, PolygonMesh};
use crate::model::Model;
use crate::scene::Units;
use crate::stitch::Policy;
use std::path::Path;
use std::sync::Arc;

/// Surfaces, or triangles with none behind them.
#[derive(Clone, Debug)]
pub enum Specimen {
    Surfaces(Arc<Model>),
    Polygons(Arc<PolygonMesh>),
}

impl Specimen {
    /// Reads a file, and stitches its declared seams as a policy has it.
    pub fn open(path: &Path, policy: &Policy) -> Result<(Document, Self), Error> {
        let document = formats::open_under(path, policy)?;
        let specimen = Self::of(&document, path, policy)?;
        Ok((document, specimen))
    }

    fn of(document: &Document, path: &Path, policy: &Policy) -> Result<Self, Error> {
        if let Some(mesh) = &document.mesh {
            return Ok(Self::Polygons(mesh.clone()));
        }
        if !document.scene.has_faces() {
            let message = format!(
                "{} has only curves, and no surface to compare",
                path.display()
            );
            return Err(Error::new(message, "give a file of surfaces, or a mesh").in_file(path));
        }
        let stitched = document
            .scene
            .with_limits(policy.limits)
            .stitched_under(policy);
        stitched.verdict().map_err(|error| error.in_file(path))?;
        Ok(Self::Surfaces(Model::for_meshing(stitched).into()))
    }

    /// Its model, if it is of surfaces.
    pub fn model(&self) -> Option<&Model> {
        match self {
            Self::Surfaces(model) => Some(model),
            Self::Polygons(_) => None,
        }
    }

    /// Its units, if it states any.
    pub fn units(&self) -> Option<Units> {
        match self {
            Self::Surfaces(model) => model.scene.units,
            Self::Polygons(mesh) => mesh.units,
        }
    }

    /// The same in other units, if it states its own. Otherwise its numbers are taken to be in those.
    pub fn in_units(self, units: Option<Units>) -> Self {
        let Some((own, new)) = self.units().zip(units).filter(|(own, new)| own != new) else {
            return self;
        };
        let factor = own.metres() / new.metres();
        match self {
            Self::Surfaces(model) => {
                let mut scene = model.scene.scaled(factor);
                scene.units = units;
                Self::Surfaces(Model::for_meshing(scene.unstitched()).into())
            }
            Self::Polygons(mesh) => Self::Polygons(Arc::new(PolygonMesh {
                positions: mesh
                    .positions
                    .iter()
                    .map(|&position| position * factor)
                    .collect(),
                triangles: mesh.triangles.clone(),
                units,
            })),
        }
    }
}
