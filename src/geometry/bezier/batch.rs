//! The positions of a patch at many places at once.

use super::bezier_surface::{BezierSurface, weights_vary};
use super::patch::Patch;
use crate::basis::bernstein::binomial;
use crate::geometry::side::Axis;
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use glam::{DVec3, DVec4};
use pulp::{Arch, Simd, WithSimd};
use std::borrow::Cow;

/// The work at scattered places, one to each lane of a SIMD register, on a Bézier form whose points have `N` coordinates that vary: 4 if it is rational, or else 3.
struct Kernel<'a, const N: usize> {
    form: &'a BezierSurface,
    parameters: [&'a [f64]; 2],
    out: &'a mut [DVec3],
}

/// Fills a table with the Bernstein polynomials, of the degree that suits its length.
#[inline(always)]
fn tabulate<S: Simd>(simd: S, t: S::f64s, table: &mut [S::f64s]) {
    let (one, degree) = (simd.splat_f64s(1.0), table.len() - 1);
    let mut power = one;
    for (i, value) in table.iter_mut().enumerate() {
        *value = simd.mul_f64s(power, simd.splat_f64s(binomial(degree, i)));
        power = simd.mul_f64s(power, t);
    }
    let (rest, mut power) = (simd.sub_f64s(one, t), one);
    for value in table.iter_mut().rev() {
        *value = simd.mul_f64s(*value, power);
        power = simd.mul_f64s(power, rest);
    }
}

impl<const N: usize> WithSimd for Kernel<'_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (form, [us, vs]) = (self.form, self.parameters);
        let (lanes, zero) = (S::F64_LANES, simd.splat_f64s(0.0));
        let [mut in_u, mut in_v] = form.degrees.map(|degree| vec![zero; degree + 1]);
        let places = us.chunks(lanes).zip(vs.chunks(lanes));
        for ((us, vs), out) in places.zip(self.out.chunks_mut(lanes)) {
            tabulate(simd, simd.partial_load_f64s(us), &mut in_u);
            tabulate(simd, simd.partial_load_f64s(vs), &mut in_v);
            let mut sums = [zero; N];
            for (row, &of_row) in form.points.chunks(in_v.len()).zip(&in_u) {
                let mut along = [zero; N];
                for (point, &of_point) in row.iter().zip(&in_v) {
                    for (k, sum) in along.iter_mut().enumerate() {
                        *sum = simd.mul_add_e_f64s(simd.splat_f64s(point[k]), of_point, *sum);
                    }
                }
                for (sum, along) in sums.iter_mut().zip(along) {
                    *sum = simd.mul_add_e_f64s(along, of_row, *sum);
                }
            }
            let inverse_weight = match sums.get(3) {
                Some(&weight) => simd.div_f64s(simd.splat_f64s(1.0), weight),
                None => simd.splat_f64s(1.0 / form.points[0].w),
            };
            for (k, sum) in sums[..3].iter_mut().enumerate() {
                *sum = simd.mul_add_e_f64s(*sum, inverse_weight, simd.splat_f64s(form.origin[k]));
            }
            let numbers: &[f64] = bytemuck::cast_slice(&sums);
            for (lane, position) in out.iter_mut().enumerate() {
                *position = DVec3::new(
                    numbers[lane],
                    numbers[lanes + lane],
                    numbers[2 * lanes + lane],
                );
            }
        }
    }
}

impl Patch {
    /// The parameters of the Bézier form at some of the patch's own.
    fn of_form<'a>(&self, axis: Axis, own: &'a [f64]) -> Cow<'a, [f64]> {
        let basis = self.basis(axis, 0);
        if basis.is_polynomial() {
            return own.into();
        }
        own.iter().map(|&t| basis.bezier_parameter(t).x).collect()
    }

    /// Fills `out` with the position at each pair of a u and a v.
    pub fn positions(&self, [us, vs]: [&[f64]; 2], out: &mut [DVec3]) {
        let [us, vs] = [self.of_form(Axis::U, us), self.of_form(Axis::V, vs)];
        let (form, parameters) = (&self.bezier_form(), [&us[..], &vs[..]]);
        if weights_vary(form.points.iter().map(|point| point.w)) {
            Arch::new().dispatch(Kernel::<4> {
                form,
                parameters,
                out,
            });
        } else {
            Arch::new().dispatch(Kernel::<3> {
                form,
                parameters,
                out,
            });
        }
    }

    /// The same for every u with every v, which runs fastest. That is a product of two matrices: the curve of
    /// each row of points at every v, and the functions at every u.
    pub fn positions_on_grid(&self, [us, vs]: [&[f64]; 2], out: &mut [DVec3]) {
        if out.is_empty() {
            return;
        }
        let rows = self.degree(Axis::U) + 1;
        let tables = Vec::from_iter(
            self.bases(Axis::V)
                .iter()
                .map(|own| own.tabulate(vs).values),
        );
        let mut curves = vec![DVec4::ZERO; rows * vs.len()];
        for (i, curve) in curves.chunks_mut(vs.len()).enumerate() {
            for (j, function) in tables[self.slot(Axis::V, i)].chunks(vs.len()).enumerate() {
                let point = self.homogeneous(i * self.columns() + j, DVec3::ZERO);
                for (sum, value) in curve.iter_mut().zip(function) {
                    *sum += value * point;
                }
            }
        }
        let in_u = self.basis(Axis::U, 0).tabulate(us).values;
        let blend = |curves: &[f64], out: &mut [f64]| {
            let length = curves.len() / rows;
            matmul(
                MatMut::from_column_major_slice_mut(out, length, us.len()),
                Accum::Replace,
                MatRef::from_column_major_slice(curves, length, rows),
                MatRef::from_row_major_slice(&in_u, rows, us.len()),
                1.0,
                Par::Seq,
            );
        };
        let positions = Vec::from_iter(curves.iter().map(|sum| sum.truncate()));
        blend(
            bytemuck::cast_slice(&positions),
            bytemuck::cast_slice_mut(out),
        );
        if self.weights().is_some() {
            let mut weights = vec![0.0; out.len()];
            blend(
                &Vec::from_iter(curves.iter().map(|sum| sum.w)),
                &mut weights,
            );
            out.iter_mut()
                .zip(weights)
                .for_each(|(position, weight)| *position /= weight);
        }
    }
}
