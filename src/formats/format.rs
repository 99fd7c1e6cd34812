//! The formats that can be written, and their extensions.

use crate::error::Error;
use crate::keyword;
use std::path::Path;

/// A format of triangles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MeshFormat {
    Obj,
    Stl,
    Ply,
    Glb,
}

impl MeshFormat {
    pub const ALL: [Self; 4] = [Self::Obj, Self::Stl, Self::Ply, Self::Glb];
}

/// A format that holds the surfaces themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExactFormat {
    Step,
    Iges,
    Bv,
    Bpt,
}

/// Any format that is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Mesh(MeshFormat),
    Exact(ExactFormat),
    /// Curves alone, flat.
    Svg,
    Scene,
}

impl Format {
    pub const EXTENSIONS: [(&'static str, Self); 12] = [
        ("obj", Self::Mesh(MeshFormat::Obj)),
        ("stl", Self::Mesh(MeshFormat::Stl)),
        ("ply", Self::Mesh(MeshFormat::Ply)),
        ("glb", Self::Mesh(MeshFormat::Glb)),
        ("step", Self::Exact(ExactFormat::Step)),
        ("stp", Self::Exact(ExactFormat::Step)),
        ("igs", Self::Exact(ExactFormat::Iges)),
        ("iges", Self::Exact(ExactFormat::Iges)),
        ("bv", Self::Exact(ExactFormat::Bv)),
        ("bpt", Self::Exact(ExactFormat::Bpt)),
        ("svg", Self::Svg),
        ("toml", Self::Scene),
    ];

    /// The format that a path's extension names.
    pub fn of(path: &Path) -> Result<Self, Error> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        match keyword::choose(&extension, &Self::EXTENSIONS, |(name, _)| name) {
            Ok((_, format)) => Ok(format),
            Err(advice) => {
                let file = path.display();
                let message =
                    format!("the extension of {file} names no format that Seamline writes");
                Err(Error::new(message, advice).in_file(path))
            }
        }
    }

    /// Whether a path's extension is that of a scene file.
    pub fn is_scene(path: &Path) -> bool {
        matches!(Self::of(path), Ok(Self::Scene))
    }

    /// Whether it holds triangles.
    pub fn is_mesh(self) -> bool {
        matches!(self, Self::Mesh(_))
    }

    /// Whether it holds nothing of a model but its mesh. PLY has curvatures too.
    pub fn needs_only_triangles(self) -> bool {
        self.is_mesh() && self != Self::Mesh(MeshFormat::Ply)
    }

    /// Whether it holds texture coordinates.
    pub fn holds_uv(self) -> bool {
        matches!(self, Self::Mesh(MeshFormat::Obj | MeshFormat::Glb))
    }
}
