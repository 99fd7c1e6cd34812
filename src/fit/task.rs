//! What a fit is asked for.

use super::cloud::{Cloud, Trust};
use super::fitted::Fitted;
use super::form::Form;
use super::layout;
use super::samples::Samples;
use super::search::Search;
use crate::basis::{Basis, Family};
use crate::error::Error;
use crate::stitch::Progress;
use glam::DVec3;

/// What to fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fitting {
    /// The family of every piece.
    pub family: Family,
    /// Their degree along u, and for a surface then along v.
    pub degrees: Vec<usize>,
    /// The farthest that any point may be from the fit, which then has as many pieces as that takes.
    /// With none it has one.
    pub limit: Option<f64>,
    /// To stop it by.
    pub progress: Progress,
}

impl Fitting {
    /// One piece: a curve of one degree, or a patch of two.
    pub fn new(family: Family, degrees: impl Into<Vec<usize>>) -> Self {
        Self {
            family,
            degrees: degrees.into(),
            limit: None,
            progress: Progress::default(),
        }
    }

    fn form(&self) -> Result<Form, Error> {
        let family = self.family;
        let plain = |degree: usize| {
            Basis::plain(family, degree).map_err(|_| {
                let help = format!("give a degree from {} to 32", family.min_degree());
                Error::new(format!("there is no {family} of degree {degree}"), help)
            })
        };
        match self.degrees[..] {
            [m] => Ok(Form::single([plain(m)?, Basis::constant()])),
            [m, n] => Ok(Form::single([plain(m)?, plain(n)?])),
            _ => Err(Error::new(
                format!("a fit cannot have {} degrees", self.degrees.len()),
                "give one for a curve, or two for a surface",
            )),
        }
    }

    /// The nearest fit that is found. Whether that is within the limit is left to its verdict.
    pub(crate) fn apply(&self, samples: &Samples) -> Result<Fitted, Error> {
        Error::need_positive("limit", self.limit)?;
        let form = self.form()?;
        let bounds = samples.bounds(&form)?;
        let scaled = |&point: &[f64; 3]| (DVec3::from(point) - bounds.centre()) / bounds.diagonal();
        let points = Vec::from_iter(samples.points.iter().map(scaled));
        let clouds = match samples.places(&form)? {
            Some(layout) => vec![Cloud {
                points,
                layout,
                trust: Trust::Given,
            }],
            None if form.is_curve() => layout::of_curve(&points),
            None => layout::of_surface(&points, samples.columns),
        };
        let search = Search {
            limit: self.limit.unwrap_or(f64::INFINITY) / bounds.diagonal(),
            progress: &self.progress,
        };
        let guess = search.run(&form, clouds);
        self.progress.verdict()?;
        let guess = guess.ok_or_else(|| {
            let message = "the equations of this fit cannot be solved";
            Error::new(message, "give a lower degree, or more points")
        })?;
        Fitted::new(guess, bounds, self.limit)
    }
}
