//! Measured points, and the checks that they can be fitted.

use super::form::Form;
use crate::error::Error;
use crate::geometry::{Axis, Bounds, MAX_COORDINATE, Uv, distance_to_segment, is_coordinate};
use crate::text::counted;
use glam::DVec3;

/// Points that are all within this share of their size of one line have no breadth.
const NO_BREADTH: f64 = 1e-9;

/// Measured points.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Samples {
    /// Along a curve or in the rows of a grid, if they have such an order. Otherwise one is found.
    pub points: Vec<[f64; 3]>,
    /// The u of each point, and for a surface then the v of each, from 0 to 1. With none, the fit chooses them.
    pub parameters: Vec<Vec<f64>>,
    /// How many points a row of the grid has. With none, that is found.
    pub columns: Option<usize>,
    /// What was left out or changed in reading them.
    pub warnings: Vec<String>,
    /// The line of its file that each is on.
    pub(crate) lines: Vec<usize>,
}

impl Samples {
    /// With no parameters.
    pub fn new(points: impl Into<Vec<[f64; 3]>>) -> Self {
        Self {
            points: points.into(),
            ..Self::default()
        }
    }

    /// Which point has an index, in words.
    pub(crate) fn name(&self, index: usize) -> String {
        match self.lines.get(index) {
            Some(line) if self.lines.len() == self.points.len() => {
                format!("the point on line {line}")
            }
            _ => format!("the point at index {index}"),
        }
    }

    /// The parameters of each point, if there are any.
    pub(super) fn places(&self, form: &Form) -> Result<Option<Vec<Uv>>, Error> {
        let (lists, count) = (&self.parameters, self.points.len());
        if lists.is_empty() {
            return Ok(None);
        }
        if lists.len() != form.axes().len() {
            let message = format!(
                "each point has {}, and the fit has {}",
                counted(lists.len(), "parameter"),
                counted(form.axes().len(), "degree")
            );
            let help = "give one degree and t for a curve, or two degrees, u and v for a surface";
            return Err(Error::new(message, help));
        }
        for list in lists {
            let message = if list.len() != count {
                format!("there are {count} points, and {} parameters", list.len())
            } else if let Some(k) = list.iter().position(|t| !(0.0..=1.0).contains(t)) {
                format!("{} has the parameter {}", self.name(k), list[k])
            } else if list.iter().all(|&t| t == list[0]) {
                format!("every point has the parameter {}", list[0])
            } else {
                continue;
            };
            let help = "give each point its own parameter from 0 to 1, or leave them all out";
            return Err(Error::new(message, help));
        }
        let place =
            |k: usize| Axis::each(|axis| lists.get(axis as usize).map_or(0.0, |own| own[k]));
        Ok(Some((0..count).map(place).collect()))
    }

    /// The box round the points, unless they cannot decide a form.
    pub(super) fn bounds(&self, form: &Form) -> Result<Bounds, Error> {
        let (count, needed) = (self.points.len(), form.point_count());
        let is_sound = |point: &[f64; 3]| point.iter().all(|&x| is_coordinate(x));
        if let Some(k) = self.points.iter().position(|point| !is_sound(point)) {
            let message = format!("{} is {:?}", self.name(k), self.points[k]);
            return Err(Error::new(message, "give finite numbers within ±1e30"));
        }
        if count < needed {
            return Err(Error::new(
                format!(
                    "{} cannot decide {needed} control points",
                    counted(count, "point")
                ),
                "give more points, or a lower degree",
            ));
        }
        let is_grid = |columns: usize| columns > 1 && count > columns && count % columns == 0;
        if let Some(columns) = self.columns.filter(|&columns| !is_grid(columns)) {
            let message = format!("{count} points make no grid with rows of {columns}");
            return Err(Error::new(message, "give two rows or more, of one length"));
        }
        let points = self.points.iter().copied().map(DVec3::from);
        let bounds = Bounds::of(points.clone());
        if bounds.diagonal() <= bounds.rounding().max(1.0 / MAX_COORDINATE) {
            let help = "give points that are apart";
            return Err(Error::new("the points are all in one place", help));
        }
        let farthest = |from: DVec3| {
            let apart = |point: &DVec3| point.distance_squared(from);
            let found = points.clone().max_by(|a, b| apart(a).total_cmp(&apart(b)));
            found.unwrap_or(from)
        };
        let start = farthest(bounds.min);
        let (end, near) = (farthest(start), NO_BREADTH * bounds.diagonal());
        let is_on_line = |point: DVec3| distance_to_segment(point, start, end) <= near;
        if !form.is_curve() && points.clone().all(is_on_line) {
            let message = "the points are all on one line, and decide no surface";
            return Err(Error::new(message, "give one degree, to fit a curve"));
        }
        Ok(bounds)
    }
}
