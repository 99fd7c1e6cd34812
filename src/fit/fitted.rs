//! What a fit came to, in the coordinates of its points.

use super::cloud::Trust;
use super::form::Form;
use super::guess::{Foot, Guess};
use super::looks::Looks;
use super::samples::Samples;
use crate::error::Error;
use crate::geometry::{Axis, Bounds, BoxTree, Pieces, Uv};
use crate::text::{counted, figure};
use rayon::prelude::*;

/// With fewer points than this for each of the net, a fit no longer evens out their errors.
const FEW_EACH: usize = 2;
/// A fit that goes this many sizes of its points from their middle is not of them.
const ASTRAY: f64 = 1.5;

const ONE_SHEET: &str =
    "fit one open sheet at a time, or list the points in rows, or give their parameters";

/// Pieces, and how near each point is to them.
#[derive(Clone, Debug)]
pub struct Fitted {
    form: Form,
    limit: Option<f64>,
    pub pieces: Pieces,
    /// The parameters of each point, and its distance from there.
    pub places: Vec<Uv>,
    pub distances: Vec<f64>,
    pub warnings: Vec<String>,
}

/// Each point's foot on the whole of a guess. During the descent, some were held to a side, and none
/// could leap to another stretch.
fn nearest_feet(
    guess: &Guess,
    Looks {
        places, positions, ..
    }: &Looks,
) -> Vec<Foot> {
    let looks = BoxTree::of_points(positions.iter().copied());
    let nearest = |(foot, &point): (&Foot, _)| {
        let [own, other] = [foot.uv, places[looks.nearest(point)]]
            .map(|start| Foot::find(&guess.pieces, point, start, [false; 2]));
        // Where the ends meet, each point keeps its own.
        let is_nearer = other.miss.length() + f64::EPSILON.sqrt() < own.miss.length();
        if is_nearer { other } else { own }
    };
    let pairs = guess.feet.par_iter().zip(&guess.cloud.points);
    pairs.map(nearest).collect()
}

impl Fitted {
    /// `bounds` are those of the points before they were scaled.
    pub(super) fn new(guess: Guess, bounds: Bounds, limit: Option<f64>) -> Result<Self, Error> {
        let looks = Looks::new(&guess.form, &guess.pieces);
        let feet = match guess.cloud.trust {
            Trust::Given => guess.feet.clone(),
            _ if looks.positions.iter().any(|own| own.length() > ASTRAY) => {
                let message = "the only fit that was found runs far away between the points";
                return Err(Error::continuity(message, Vec::new()).with_help(ONE_SHEET));
            }
            _ => nearest_feet(&guess, &looks),
        };
        let Guess {
            form,
            mut pieces,
            cloud,
            ..
        } = guess;
        let size = bounds.diagonal();
        for point in pieces.patches.iter_mut().flat_map(|own| own.points_mut()) {
            *point = bounds.centre() + size * *point;
        }
        let is_cornered = |&axis: &Axis| {
            let own = &form.directions[axis];
            own.count() > 1 && own.order() == 0
        };
        let mut warnings = Vec::new();
        if form.is_curve() && cloud.trust == Trust::Guessed {
            warnings.push("the points are not listed along one curve, so each was put beside its neighbours; if they are of a surface, give two degrees".into());
        }
        if form.axes().iter().any(is_cornered) {
            warnings
                .push("pieces of degree 1 meet at corners; a higher degree joins smoothly".into());
        }
        if !form.is_single() && FEW_EACH * form.point_count() > feet.len() {
            warnings.push("the fit has nearly a control point for each point, so it follows any noise in them".into());
        }
        if looks.folds() {
            warnings.push(format!("the surface folds back on itself; {ONE_SHEET}"));
        }
        Ok(Self {
            places: feet.iter().map(|foot| foot.uv).collect(),
            distances: feet.iter().map(|foot| size * foot.miss.length()).collect(),
            warnings,
            form,
            limit,
            pieces,
        })
    }

    /// The index of the farthest point.
    pub fn worst(&self) -> usize {
        let all = 0..self.distances.len();
        let found = all.max_by(|&a, &b| self.distances[a].total_cmp(&self.distances[b]));
        found.unwrap_or(0)
    }

    /// Its distance.
    pub fn max(&self) -> f64 {
        self.distances[self.worst()]
    }

    /// The mean distance.
    pub fn mean(&self) -> f64 {
        self.distances.iter().sum::<f64>() / self.distances.len() as f64
    }

    /// `3 Q-Bézier curves of degree 3`.
    pub fn describe(&self) -> String {
        let [u, v] = &self.form.directions;
        let (family, count) = (u.family, self.pieces.patches.len());
        match self.form.is_curve() {
            true => {
                counted(count, &format!("{family} curve")) + &format!(" of degree {}", u.degree)
            }
            false => {
                let patches = counted(count, &format!("{family} patch"));
                format!("{patches} of degree {} × {}", u.degree, v.degree)
            }
        }
    }

    /// An error if one of the samples that it was fitted to is over the limit.
    pub fn verdict(&self, samples: &Samples) -> Result<(), Error> {
        let Some(limit) = self.limit.filter(|&limit| self.max() > limit) else {
            return Ok(());
        };
        let message = format!(
            "{} is still {} from {}, over the limit of {}",
            samples.name(self.worst()),
            figure(self.max()),
            self.describe(),
            figure(limit)
        );
        let help = "take out any stray points, or give a limit above the noise of the measurements";
        Err(Error::continuity(&message, Vec::new()).with_help(help))
    }
}
