//! How fine a mesh is asked to be, and why it may not be.

use crate::error::{Error, Remedy};

/// A larger mesh takes over 3 GiB, and few programs can open it.
pub const MAX_TRIANGLES: usize = 50_000_000;
/// The default tolerance, as a share of the model's size: about a pixel when it fills a window.
const DEFAULT_TOLERANCE: f64 = 1e-3;

/// How finely to mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Density {
    /// A tolerance of a thousandth of the model's size.
    Default,
    /// No point of any triangle lies further than this from the surface.
    Tolerance(f64),
    /// This many cells each way on every patch.
    Grid(usize),
}

impl Density {
    /// The tolerance for a model of this size. A grid promises none, and gives the default.
    pub(crate) fn distance(self, size: f64) -> f64 {
        match self {
            Self::Tolerance(distance) => distance,
            Self::Default | Self::Grid(_) => DEFAULT_TOLERANCE * size,
        }
    }

    /// An error if no mesh could have this density.
    pub(crate) fn validate(self) -> Result<(), MeshError> {
        match self {
            Self::Default | Self::Grid(1..) => Ok(()),
            Self::Tolerance(distance) if distance > 0.0 && distance.is_finite() => Ok(()),
            Self::Tolerance(_) | Self::Grid(0) => Err(MeshError::NotPositive),
        }
    }
}

/// Why there is no mesh.
#[derive(Clone, Debug, thiserror::Error)]
pub enum MeshError {
    #[error("the mesh would pass the limit of 50 million triangles")]
    TooManyTriangles,
    #[error(
        "a tolerance of {0:e} cannot be kept: the model's coordinates resolve no less than {1:.1e}"
    )]
    TooFine(f64, f64),
    #[error("the tolerance must be a positive number, and the grid at least 1")]
    NotPositive,
}

impl From<MeshError> for Error {
    fn from(error: MeshError) -> Self {
        let help = "give a larger tolerance, or a smaller grid";
        Self::new(error.to_string(), help).with_remedy(Remedy::CoarserMesh)
    }
}
