//! The exact rational Bézier form of a patch, shared by bounds, CAD export and the shader.

use super::bezier_curve::BezierCurve;
use super::patch::{Patch, PatchError};
use crate::basis::{Basis, BezierForm, Family, MAX_DEGREE, bernstein};
use crate::geometry::derivatives::Derivatives;
use crate::geometry::measures::{Interval, Uv, WHOLE};
use crate::geometry::side::{Axis, Side};
use glam::{DAffine3, DVec3, DVec4};
use pulp::Arch;

/// Weights that differ by less than this share are one weight, but for rounding.
const SAME_WEIGHT: f64 = 1e-14;
/// Tangents whose cross product is under this share of the longer one's square give no normal.
const VANISHED: f64 = 1e-9;
/// The normal is then taken this share of the way to the middle.
const JUST_INSIDE: f64 = 1e-5;

/// A rational Bézier surface, or with degree 0 in v, a curve.
#[derive(Clone, Debug)]
pub struct BezierSurface {
    pub degrees: [usize; 2],
    /// The points are relative to this, so that a model far from the origin keeps its digits.
    pub origin: DVec3,
    /// Homogeneous, in the order of [`Patch::points`].
    pub points: Vec<DVec4>,
}

/// Whether any of the weights differs from the first.
pub fn weights_vary(weights: impl Iterator<Item = f64> + Clone) -> bool {
    let first = weights.clone().next().unwrap_or(1.0);
    weights
        .into_iter()
        .any(|weight| (weight - first).abs() > SAME_WEIGHT * weight)
}

/// The Bézier points of the curve that a basis draws from `line`.
fn convert(form: &BezierForm, line: &[DVec4]) -> Vec<DVec4> {
    let point = |k: usize| {
        let terms = line.iter().zip(&form.numerators);
        let sum: DVec4 = terms.map(|(&point, numerator)| point * numerator[k]).sum();
        // Only Bézier patches have weights of their own, so the weight is constant along this line.
        sum.truncate().extend(form.weights[k] * line[0].w)
    };
    (0..form.weights.len()).map(point).collect()
}

/// The Bernstein polynomials of a degree under `N` at `t`, and their slopes.
#[inline(always)]
fn values_and_slopes<const N: usize>(degree: usize, t: f64) -> [[f64; N]; 2] {
    let [mut values, mut slopes] = [[0.0; N]; 2];
    values[0] = 1.0;
    for level in 1..degree + 1 {
        let mut before = 0.0;
        for k in 0..level + 1 {
            slopes[k] = (before - values[k]) * level as f64;
            (values[k], before) = ((1.0 - t) * values[k] + t * before, values[k]);
        }
    }
    [values, slopes]
}

/// The homogeneous point of a net with degrees under `N`, and its two first derivatives.
#[inline(always)]
fn first_order<const N: usize>(points: &[DVec4], [m, n]: [usize; 2], [u, v]: Uv) -> [DVec4; 3] {
    let [in_u, slopes_u] = values_and_slopes::<N>(m, u);
    let [in_v, slopes_v] = values_and_slopes::<N>(n, v);
    let [mut h, mut hu, mut hv] = [DVec4::ZERO; 3];
    for i in 0..m + 1 {
        let row = &points[i * (n + 1)..][..n + 1];
        let [mut value, mut slope] = [DVec4::ZERO; 2];
        for j in 0..n + 1 {
            value += row[j] * in_v[j];
            slope += row[j] * slopes_v[j];
        }
        h += value * in_u[i];
        hu += value * slopes_u[i];
        hv += slope * in_u[i];
    }
    [h, hu, hv]
}

impl Patch {
    /// The same surface, exactly, in rational Bézier form.
    pub fn bezier_form(&self) -> BezierSurface {
        self.bezier_form_along(&[Axis::V, Axis::U])
    }

    /// The net with only some directions in that form. Rows with bases of their own go first.
    #[inline]
    pub(in crate::geometry) fn bezier_form_along(&self, axes: &[Axis]) -> BezierSurface {
        let origin = self.points()[0];
        let points = (0..self.points().len())
            .map(|k| self.homogeneous(k, origin))
            .collect();
        let mut surface = BezierSurface {
            degrees: self.degrees(),
            origin,
            points,
        };
        for &axis in axes {
            let bases = self.bases(axis);
            if bases.iter().all(Basis::is_bernstein) {
                continue;
            }
            let forms: Vec<_> = bases.iter().map(Basis::bezier_form).collect();
            let degree = forms
                .iter()
                .map(|form| form.weights.len() - 1)
                .max()
                .unwrap_or(0);
            surface = surface.map_lines(axis, |k, line| {
                let converted = convert(&forms[self.slot(axis, k)], line);
                bernstein::elevate(&converted, degree)
            });
        }
        surface
    }

    /// The Bézier form as a patch. A Bézier patch keeps every digit.
    pub fn to_bezier(&self) -> Result<Self, PatchError> {
        if self.is_bezier() {
            Ok(self.clone())
        } else {
            self.bezier_form().to_patch()
        }
    }

    /// The parameters of [`Self::bezier_form`] at the patch's own.
    pub fn bezier_parameters(&self, uv: Uv) -> Uv {
        Axis::each(|axis| self.basis(axis, 0).bezier_parameter(uv[axis]).x)
    }

    /// The inverse of [`Self::bezier_parameters`].
    pub fn own_parameters(&self, at: Uv) -> Uv {
        Axis::each(|axis| self.basis(axis, 0).own_parameter(at[axis]))
    }
}

impl BezierSurface {
    /// Homogeneous point `i` along u and `j` along v.
    pub fn at(&self, i: usize, j: usize) -> DVec4 {
        self.points[i * (self.degrees[Axis::V] + 1) + j]
    }

    /// The points that run along `axis`, at index `k` in the other direction.
    pub fn line(&self, axis: Axis, k: usize) -> Vec<DVec4> {
        let indices = (0..=self.degrees[axis]).map(|along| axis.order(along, k));
        indices.map(|[i, j]| self.at(i, j)).collect()
    }

    /// The points `depth` rows in from a side.
    pub fn row(&self, side: Side, depth: usize) -> Vec<DVec4> {
        let k = if side.is_far() {
            self.degrees[side.across()] - depth
        } else {
            depth
        };
        self.line(side.along(), k)
    }

    /// The curve along one side. A curve's whole length is its side `V0`.
    pub fn side_curve(&self, side: Side) -> BezierCurve {
        BezierCurve {
            origin: self.origin,
            points: self.row(side, 0),
        }
    }

    /// Replaces each line along `axis`. The new lines must be of one length.
    pub fn map_lines(&self, axis: Axis, change: impl Fn(usize, &[DVec4]) -> Vec<DVec4>) -> Self {
        let others = self.degrees[axis.other()];
        let lines: Vec<_> = (0..=others)
            .map(|k| change(k, &self.line(axis, k)))
            .collect();
        let count = lines[0].len();
        let points = match axis {
            Axis::V => lines.concat(),
            Axis::U => (0..count)
                .flat_map(|i| lines.iter().map(move |line| line[i]))
                .collect(),
        };
        Self {
            degrees: axis.order(count - 1, others),
            origin: self.origin,
            points,
        }
    }

    /// The same surface, of at least this degree along `axis`.
    pub fn elevated(&self, axis: Axis, degree: usize) -> Self {
        self.map_lines(axis, |_, line| bernstein::elevate(line, degree))
    }

    /// The same surface, of at least these degrees.
    pub fn raised(&self, [m, n]: [usize; 2]) -> Self {
        self.elevated(Axis::U, m).elevated(Axis::V, n)
    }

    /// Whether another surface of the same degrees has weights in the same proportions.
    pub fn has_weights_of(&self, other: &Self) -> bool {
        let ratios = self
            .points
            .iter()
            .zip(&other.points)
            .map(|(a, b)| a.w / b.w);
        !weights_vary(ratios)
    }

    /// Whether the weights differ.
    pub fn is_rational(&self) -> bool {
        weights_vary(self.points.iter().map(|point| point.w))
    }

    /// The control points relative to the origin.
    pub fn offsets(&self) -> impl Iterator<Item = DVec3> + Clone {
        self.points.iter().map(|point| point.truncate() / point.w)
    }

    /// The control points.
    pub fn positions(&self) -> impl Iterator<Item = DVec3> + Clone {
        self.offsets().map(|offset| offset + self.origin)
    }

    /// The weights, scaled so that the first is 1.
    pub fn weights(&self) -> impl Iterator<Item = f64> {
        self.points.iter().map(|point| point.w / self.points[0].w)
    }

    /// The derivatives at `(u, v)`, with the position relative to the origin.
    pub fn derivatives(&self, [u, v]: Uv) -> Derivatives {
        let in_u = bernstein::jets(self.degrees[Axis::U], u);
        let in_v = bernstein::jets(self.degrees[Axis::V], v);
        let mut sums = [DVec4::ZERO; 6];
        for (i, bu) in in_u.iter().enumerate() {
            for (j, bv) in in_v.iter().enumerate() {
                for (sum, [p, q]) in sums.iter_mut().zip(Derivatives::ORDERS) {
                    *sum += bu[p] * bv[q] * self.at(i, j);
                }
            }
        }
        Derivatives::of_quotient(sums)
    }

    /// The point at `(u, v)`, and the two first derivatives there.
    pub fn tangents(&self, uv: Uv) -> [DVec3; 3] {
        // A homogeneous point fills one register of AVX. The digits are the same without.
        Arch::new().dispatch(
            #[inline(always)]
            || self.sum_tangents(uv),
        )
    }

    #[inline(always)]
    fn sum_tangents(&self, uv: Uv) -> [DVec3; 3] {
        // With a known count the sums stay in registers.
        let [h, hu, hv] = match self.degrees {
            [3, 3] => first_order::<4>(&self.points, [3, 3], uv),
            [3, 1] => first_order::<4>(&self.points, [3, 1], uv),
            [1, 3] => first_order::<4>(&self.points, [1, 3], uv),
            [2, 2] => first_order::<3>(&self.points, [2, 2], uv),
            [2, 1] => first_order::<3>(&self.points, [2, 1], uv),
            [1, 1] => first_order::<2>(&self.points, [1, 1], uv),
            [5, 5] => first_order::<6>(&self.points, [5, 5], uv),
            [..=5, ..=5] => first_order::<6>(&self.points, self.degrees, uv),
            [..=15, ..=15] => first_order::<16>(&self.points, self.degrees, uv),
            // The Bézier form of a GT-Bézier patch has twice its degree.
            _ => first_order::<{ 2 * MAX_DEGREE + 1 }>(&self.points, self.degrees, uv),
        };
        let inverse_weight = 1.0 / h.w;
        let offset = h.truncate() * inverse_weight;
        let slope =
            |derivative: DVec4| (derivative.truncate() - offset * derivative.w) * inverse_weight;
        [self.origin + offset, slope(hu), slope(hv)]
    }

    /// The point at `(u, v)`, and the unit normal there or just inside.
    #[inline]
    pub fn point_and_normal(&self, uv: Uv) -> (DVec3, DVec3) {
        let [position, mut u, mut v] = self.tangents(uv);
        let longer = u.length_squared().max(v.length_squared());
        if u.cross(v).length_squared() <= (VANISHED * longer).powi(2) {
            [_, u, v] = self.tangents(uv.map(|t| t + JUST_INSIDE * (0.5 - t)));
        }
        (position, u.cross(v).normalize_or(DVec3::Z))
    }

    /// The part over a rising interval of each parameter.
    pub fn part(&self, window: [Interval; 2]) -> Self {
        let mut part = self.clone();
        for axis in Axis::BOTH.into_iter().filter(|&axis| window[axis] != WHOLE) {
            part = part.map_lines(axis, |_, line| bernstein::segment(line, window[axis]));
        }
        part
    }

    /// The surface moved.
    pub fn transformed(&self, transform: &DAffine3) -> Self {
        let turned = |point: &DVec4| {
            transform
                .transform_vector3(point.truncate())
                .extend(point.w)
        };
        Self {
            degrees: self.degrees,
            origin: transform.transform_point3(self.origin),
            points: self.points.iter().map(turned).collect(),
        }
    }

    /// The surface as a patch, if its degree and numbers are within the limits.
    pub fn to_patch(&self) -> Result<Patch, PatchError> {
        let points = self.positions().collect();
        let patch = match self.degrees {
            [m, 0] => Patch::curve(Basis::plain(Family::Bezier, m)?, points)?,
            degrees => Patch::bezier(degrees, points)?,
        };
        if self.is_rational() {
            patch.with_weights(self.weights().collect())
        } else {
            Ok(patch)
        }
    }
}
