//! How a file is to be read, as the library's users ask for it.

use crate::error::Error;
use crate::stitch::{Policy, Progress};

/// What the flags of every command say of reading. The default is to take a file as it is.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Opening {
    /// Whether each trimmed surface is taken whole.
    pub untrim: bool,
    /// Whether what a STEP or IGES file hides is read too.
    pub hidden: bool,
    /// The parts, bodies or faces that alone are taken. With none, all are.
    pub only: Vec<String>,
    /// The widest gap at which edges still touch, in place of the file's.
    pub gap: Option<f64>,
    /// The sharpest crease that is still tangent, in degrees.
    pub angle: Option<f64>,
    /// The largest jump in curvature that is still G2, as a share.
    pub curvature: Option<f64>,
    /// To watch and to stop any stitching that reading takes.
    pub progress: Progress,
}

impl Opening {
    pub(super) fn policy(&self) -> Result<Policy, Error> {
        let limits = [self.gap, self.angle, self.curvature];
        for limit in limits {
            Error::need_positive("tolerance", limit)?;
        }
        Ok(Policy {
            untrims: self.untrim,
            reads_hidden: self.hidden,
            only: self.only.clone().into(),
            limits,
            progress: self.progress.clone(),
            ..Policy::default()
        })
    }
}
