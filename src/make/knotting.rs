//! Fits a family of curves under common knots, with as few of those as its tolerance needs.

use super::flaw::Flaw;
use super::interpolate::Interpolation;
use crate::geometry::{Axis, BSpline, Interval, Knots, lerp};
use glam::DVec3;
use std::iter::repeat_n;

/// A curvature is followed well at this degree, with few spans.
pub const DEGREE: usize = 5;
/// A fit may miss by this share of a tolerance, which leaves room for what is between its probes.
pub const AIM: f64 = 0.3;
/// It may slide so many times as far as it may stray.
pub const SLIDE: f64 = 100.0;
/// Where in a span a fit is probed.
const PROBES: [f64; 3] = [0.15, 0.5, 0.85];
/// A span is cut at a break that is this share of it from its ends, if it has no more breaks than this.
const CLEAR: f64 = 0.03;
const FEW_BREAKS: usize = 2;
/// No span is narrower than this, and there are no more of them than this.
const NARROWEST: f64 = 1e-6;
const MOST_SPANS: usize = 2000;

/// A place at which a curve is not smooth.
#[derive(Clone, Copy, Debug)]
pub struct Break {
    pub at: f64,
    /// How many derivatives are continuous there.
    pub order: usize,
}

/// The knots that a fit has so far, and where it may want more.
#[derive(Clone)]
pub struct Knotting {
    pub degree: usize,
    pub inner: Vec<f64>,
    pub is_periodic: bool,
    pub breaks: Vec<Break>,
}

/// Some curves in u, which are the rows of a surface.
pub struct Rows<'a> {
    /// The knots in v.
    pub across: &'a Knots,
    /// The weight of each row.
    pub weights: &'a [f64],
    /// The point of each row at a parameter.
    pub column: &'a dyn Fn(f64) -> Result<Vec<DVec3>, Flaw>,
}

/// The point of each row of a B-spline whose weights are even along u.
fn column_at(spline: &BSpline, t: f64) -> impl Iterator<Item = DVec3> {
    let knots = spline.knots(Axis::U);
    let span = knots.span_at(t, 0.0);
    let functions = knots.functions(span, t);
    spline.points().chunks(knots.point_count()).map(move |row| {
        let terms = functions.iter().zip(&row[span.first..]);
        terms.map(|(jet, &point)| jet.x * point).sum()
    })
}

impl Knotting {
    /// With knots at the kinks alone. A break at 1 says that the curves are closed, and how smoothly.
    pub fn new(mut breaks: Vec<Break>) -> Self {
        breaks.sort_by(|a, b| a.at.total_cmp(&b.at));
        breaks.dedup_by(|next, kept| {
            let is_same = next.at - kept.at < NARROWEST;
            kept.order = kept
                .order
                .min(if is_same { next.order } else { usize::MAX });
            is_same
        });
        let closure = breaks.pop_if(|last| last.at > 1.0 - NARROWEST);
        let kinks = breaks.iter().filter(|own| own.order == 0);
        Self {
            degree: DEGREE,
            inner: kinks.flat_map(|own| repeat_n(own.at, DEGREE)).collect(),
            is_periodic: closure.is_some_and(|own| own.order > 1),
            breaks,
        }
    }

    /// The same for what turns with the curves' tangents, and so is one order less smooth. Where they are C2, it
    /// only changes its pace, and smooth knots follow its shape.
    pub fn of_frames(mut breaks: Vec<Break>) -> Self {
        for own in &mut breaks {
            own.order = own.order.saturating_sub(usize::from(own.order != 2));
        }
        Self::new(breaks)
    }

    /// What finds curves under these knots.
    pub fn interpolation(&self) -> Result<Interpolation, Flaw> {
        Interpolation::sampling(self.degree, &self.inner, self.is_periodic)
    }

    /// Cuts a span: at a break if it has only a few, since no smooth knot follows that well.
    fn cut(&mut self, span: Interval) {
        let [low, middle, high] = [CLEAR, 0.5, 1.0 - CLEAR].map(|share| lerp(span, share));
        let inside = self
            .breaks
            .iter()
            .filter(|own| low < own.at && own.at < high);
        let nearest = (inside.clone().count() <= FEW_BREAKS)
            .then(|| inside.min_by(|a, b| (a.at - middle).abs().total_cmp(&(b.at - middle).abs())));
        self.inner.extend(match nearest.flatten() {
            Some(own) => repeat_n(own.at, self.degree.saturating_sub(own.order).max(1)),
            None => repeat_n(middle, 1),
        });
    }

    /// The surface of some rows, under the knots as they are.
    pub fn surface(&self, rows: &Rows) -> Result<BSpline, Flaw> {
        let mut interpolation = self.interpolation()?;
        let columns = interpolation.sites.iter().map(|site| (rows.column)(site.t));
        let columns = columns.collect::<Result<Vec<_>, _>>()?;
        let (mut points, mut weights) = (Vec::new(), Vec::new());
        for (row, &weight) in rows.weights.iter().enumerate() {
            let values = Vec::from_iter(columns.iter().map(|column| column[row]));
            points.extend(interpolation.curve(&values)?.points());
            weights.resize(points.len(), weight);
        }
        let knots = [interpolation.knots(), rows.across.clone()];
        BSpline::new(knots, points, weights).map_err(|_| Flaw::numbers())
    }

    /// Adds knots until the surface of some rows `misses` nowhere. That is given the surface, a
    /// parameter, and the width of its span.
    pub fn fit(
        &mut self,
        rows: &Rows,
        misses: impl Fn(&BSpline, f64, f64) -> bool,
    ) -> Result<BSpline, Flaw> {
        loop {
            let surface = self.surface(rows)?;
            let spans = surface.knots(Axis::U).spans();
            let count = self.inner.len();
            for span in spans {
                let [from, to] = span.interval;
                let breaks = self.breaks.iter().map(|own| own.at);
                let inside = breaks.filter(|&at| from < at && at < to);
                let mut probes = PROBES
                    .map(|t| lerp(span.interval, t))
                    .into_iter()
                    .chain(inside);
                let Some(t) = probes.find(|&t| misses(&surface, t, span.width())) else {
                    continue;
                };
                if span.width() < NARROWEST || spans.len() > MOST_SPANS {
                    let help = "smooth its sources there, or widen the gap tolerance";
                    let flaw = Flaw::new("no surface follows it within the tolerance", help);
                    return Err(flaw.at((rows.column)(t)?[0]));
                }
                self.cut(span.interval);
            }
            if self.inner.len() == count {
                return Ok(surface);
            }
            self.inner.sort_by(f64::total_cmp);
        }
    }

    /// The same, until every row is within a distance of where it should be. `across` is given a parameter, a row and its
    /// error there, and returns the part of that which is not a mere slide over the surface.
    pub fn fit_within(
        &mut self,
        rows: &Rows,
        allowed: f64,
        across: impl Fn(f64, usize, DVec3) -> DVec3,
    ) -> Result<BSpline, Flaw> {
        self.fit(rows, |surface, t, _| {
            let wanted = (rows.column)(t).unwrap_or_default();
            let mut errors = column_at(surface, t)
                .zip(wanted)
                .map(|(fitted, wanted)| fitted - wanted)
                .enumerate();
            errors.any(|(row, error)| {
                error.length() > allowed
                    && (error.length() > SLIDE * allowed
                        || across(t, row, error).length() > allowed)
            })
        })
    }
}
