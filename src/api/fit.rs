//! Fitting as the library's users see it.

use super::piecewise::Piecewise;
use crate::error::Error;
use crate::fit::{Fitting, Samples};
use crate::formats::read_points;
use std::path::Path;

/// A curve or a surface through measured points.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// It is one piece, unless a limit took more.
    pub pieces: Piecewise,
    /// The u and v of each point: those that were given, or else where the fit is nearest.
    pub parameters: Vec<[f64; 2]>,
    /// The distance of each point from there.
    pub distances: Vec<f64>,
    /// What the user would not expect of it.
    pub warnings: Vec<String>,
}

impl Samples {
    /// Reads a table with a point in each row, as `seamline fit` does.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(read_points(path.as_ref())?.samples)
    }

    /// Chooses control points and shape parameters, and the points' parameters if they have none. If a limit
    /// cannot be met, the error is of kind [`Continuity`](crate::ErrorKind).
    ///
    /// ```
    /// use seamline::{Family, Fitting, Samples};
    ///
    /// let arc = |k: i32| [(f64::from(k) / 20.0).cos(), (f64::from(k) / 20.0).sin(), 0.0];
    /// let mut fitting = Fitting::new(Family::QBezier, [3]);
    /// fitting.limit = Some(1e-5);
    /// let fit = Samples::new(Vec::from_iter((0..100).map(arc))).fit(&fitting)?;
    /// let [x, y, _] = fit.pieces.curve_point(0.37)?.position;
    /// assert!((x.hypot(y) - 1.0).abs() < 2e-5);
    /// # Ok::<(), seamline::Error>(())
    /// ```
    pub fn fit(&self, fitting: &Fitting) -> Result<Fit, Error> {
        let fitted = fitting.apply(self)?;
        fitted.verdict(self)?;
        Ok(Fit {
            pieces: Piecewise(fitted.pieces),
            parameters: fitted.places,
            distances: fitted.distances,
            warnings: [self.warnings.clone(), fitted.warnings].concat(),
        })
    }
}
