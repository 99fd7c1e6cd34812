//! A surface through some rails, which meets the faces beside the first and the last.
//!
//! u runs along the rails. At each u, a C2 curve in v passes through them. It leaves a face square to
//! the edge, leaning along that as far as the next rail does, and with the face's curvature that way.

use super::across::{rows, sound_basis};
use super::flaw::Flaw;
use super::interpolate::{Interpolation, shares};
use super::knotting::{AIM, Rows};
use super::pairing::{common_pace, line_up};
use super::rail::Rail;
use super::spot::Spot;
use crate::basis::{Basis, Family};
use crate::continuity::Tolerance;
use crate::geometry::{Axis, BSpline, Knots, Patch, WHOLE, steps, widths};
use glam::DVec3;
use std::cell::RefCell;
use std::iter::repeat_n;

/// The distance between two rails is the mean over this many steps.
const STEPS: usize = 8;
/// A probe stands for this share of its span on each side.
const NEAR: f64 = 0.2;
/// No narrower span is cut for the sake of an angle or a curvature. The seam's verdict then tells.
const FINEST: f64 = 1e-3;

/// A whole face or curve.
#[derive(Clone, Debug)]
pub enum Shape {
    Patch(Patch),
    Spline(BSpline),
}

/// How to pass through some rails.
pub struct Skin<'a> {
    /// Whether it goes on from the last to the first.
    pub is_closed: bool,
    /// The functions from each rail to the next, unless it is a plain B-spline.
    pub basis: Option<&'a Basis>,
    /// How far the tangent reaches from each end.
    pub scale: [f64; 2],
    /// Whether each rail runs against the one before, if that is not left to their shapes.
    pub is_reversed: Option<bool>,
    /// The direction that runs along the rails.
    pub along: Axis,
}

/// The curves that cross some rails.
struct Crossing<'a> {
    rails: &'a [Rail],
    /// Where each rail is, and then 1 if it is closed.
    levels: Vec<f64>,
    orders: [usize; 2],
    scale: [f64; 2],
    interpolation: RefCell<Interpolation>,
}

/// The first and second derivative with which to leave a spot for a point, in a unit of the parameter.
fn leaving(spot: &Spot, towards: DVec3, scale: f64) -> [DVec3; 2] {
    let chord = towards - spot.position;
    let Some(beside) = spot.beside else {
        return [chord, DVec3::ZERO];
    };
    let square = chord.reject_from_normalized(spot.tangent);
    // A cubic follows a circular arc with tangents this much longer than the chord.
    let cosine = square.normalize_or_zero().dot(beside.outward);
    let reach = 2.0 * square.length() / (1.0 + cosine.max(0.0));
    let first = scale * (reach * beside.outward + chord - square);
    [first, beside.normal * beside.form([first; 2])]
}

/// Where each rail is across the surface, by the distances between them.
fn levels_of(rails: &[Rail], is_closed: bool, gap: f64) -> Result<Vec<f64>, Flaw> {
    let next = rails.iter().skip(1).chain(is_closed.then_some(&rails[0]));
    let apart = |(a, b): (&Rail, &Rail)| {
        let sum: f64 = steps(STEPS).map(|t| a.point(t).distance(b.point(t))).sum();
        if sum > gap * STEPS as f64 {
            return Ok(sum);
        }
        let what = format!("{} and {} lie on each other", a.name, b.name);
        Err(Flaw::new(what, "move them apart, or leave one out").at(a.point(0.5)))
    };
    Ok(shares(
        rails
            .iter()
            .zip(next)
            .map(apart)
            .collect::<Result<Vec<_>, _>>()?,
    ))
}

impl Crossing<'_> {
    /// The C2 curve across at a place.
    fn curve(&self, t: f64) -> Result<BSpline, Flaw> {
        let spots = Vec::from_iter(self.rails.iter().map(|rail| rail.spot(t)));
        let mut values = Vec::from_iter(spots.iter().map(|spot| spot.position));
        let last = spots.len() - 1;
        for (end, [own, next]) in [[0, 1], [last, last - 1]].into_iter().enumerate() {
            let width = self.levels[next] - self.levels[own];
            let [first, second] = leaving(&spots[own], spots[next].position, self.scale[end]);
            values.extend(&[first / width, second / (width * width)][..self.orders[end]]);
        }
        self.interpolation.borrow_mut().curve(&values)
    }

    /// The control points of a basis from each rail to the next, with that curve's derivatives at both.
    fn rows(&self, t: f64, basis: &Basis, orders: [usize; 2]) -> Result<Vec<Vec<DVec3>>, Flaw> {
        let curve = self.curve(t)?;
        let between = |&[low, high]: &[f64; 2]| {
            let jets = [[low, high], [high, low]].map(|[own, other]| {
                let (at, width) = (curve.derivatives([own, 0.0], [0.0; 2]), other - own);
                [at.position, width * at.u, width * width * at.uu]
            });
            rows(basis, jets, orders)
        };
        Ok(self.levels.array_windows().map(between).collect())
    }

    /// Whether a surface misses a rail at a place in a span of some width.
    fn misses(&self, surface: &BSpline, t: f64, width: f64, tolerance: &Tolerance) -> bool {
        let last = self.rails.len() - 1;
        self.rails.iter().enumerate().any(|(k, rail)| {
            let is_end = (k == 0 || k == last) && width > FINEST;
            let order = if is_end { self.orders[k / last] } else { 0 };
            let at = surface.derivatives([t, self.levels[k]], [0.0; 2]);
            let mut spot = rail.spot(t);
            for side in [-1.0, 1.0].into_iter().filter(|_| order > 1) {
                spot.mind(&rail.spot((t + side * NEAR * width).clamp(0.0, 1.0)));
            }
            spot.misfit(order, &at, tolerance)
                .iter()
                .any(|&miss| miss > AIM)
        })
    }
}

impl Skin<'_> {
    fn spline(&self, surface: BSpline) -> Shape {
        Shape::Spline(match self.along {
            Axis::U => surface,
            Axis::V => surface.transposed(),
        })
    }

    /// The surface through at least two rails, or three if it is closed.
    pub fn through(&self, mut rails: Vec<Rail>, tolerance: &Tolerance) -> Result<Shape, Flaw> {
        line_up(&mut rails, self.is_reversed);
        let mut knotting = common_pace(&mut rails);
        let levels = levels_of(&rails, self.is_closed, tolerance.gap)?;
        let ends = [&rails[0], &rails[rails.len() - 1]];
        let orders = ends.map(|rail| if self.is_closed { 0 } else { rail.order() });
        let interpolation = Interpolation::passing(&levels[..rails.len()], orders, self.is_closed)?;
        let across = interpolation.knots();
        let crossing = Crossing {
            rails: &rails,
            levels,
            orders,
            scale: self.scale,
            interpolation: interpolation.into(),
        };
        let misses = |surface: &BSpline, t, width| crossing.misses(surface, t, width, tolerance);
        let Some(basis) = self.basis else {
            let rows = Rows {
                weights: &vec![1.0; across.point_count()],
                across: &across,
                column: &|t| Ok(crossing.curve(t)?.points().into()),
            };
            return Ok(self.spline(knotting.fit(&rows, misses)?));
        };

        let count = widths(&crossing.levels).len();
        let orders = if count == 1 {
            orders
        } else {
            [((basis.degree() - 1) / 2).min(2); 2]
        };
        let basis = sound_basis(basis, orders);
        let form = basis.bezier_form();
        let degree = form.weights.len() - 1;
        let inner = crossing.levels[1..count]
            .iter()
            .flat_map(|&level| repeat_n(level, degree));
        let column = |t: f64| {
            let mut column = Vec::new();
            for own in crossing.rows(t, &basis, orders)? {
                let point = |k: usize| {
                    let terms = own.iter().zip(&form.numerators);
                    terms
                        .map(|(point, shares)| *point * shares[k])
                        .sum::<DVec3>()
                        / form.weights[k]
                };
                column.pop();
                column.extend((0..=degree).map(point));
            }
            Ok(column)
        };
        let onward = form.weights[degree] / form.weights[0];
        let weight = |k: usize| form.weights[k % degree] * onward.powi((k / degree) as i32);
        let rows = Rows {
            across: &Knots::over(degree, WHOLE, &Vec::from_iter(inner)),
            weights: &Vec::from_iter((0..=count * degree).map(weight)),
            column: &column,
        };
        let surface = knotting.fit(&rows, misses)?;
        if surface.span_counts() != [1, 1] {
            return Ok(self.spline(surface));
        }
        // One span can be a patch of the family itself.
        let net = knotting.surface(&Rows {
            across: &Knots::bezier(basis.degree()),
            weights: &vec![1.0; basis.degree() + 1],
            column: &|t| Ok(crossing.rows(t, &basis, orders)?.concat()),
        })?;
        let net = if self.along == Axis::U {
            net.transposed()
        } else {
            net
        };
        let plain = Basis::plain(Family::Bezier, knotting.degree).map_err(|_| Flaw::numbers())?;
        let [u, v] = self.along.order(plain, basis);
        let patch = Patch::new(u, v, net.points().into());
        patch.map(Shape::Patch).map_err(|_| Flaw::numbers())
    }
}
