//! The positions of a patch at many places at once, a place to each lane of a SIMD register.

use super::bezier_surface::{BezierSurface, weights_vary};
use super::patch::Patch;
use crate::basis::bernstein::{binomial, blossom};
use crate::geometry::side::Axis;
use glam::DVec3;
use pulp::{Arch, Simd, WithSimd};
use std::borrow::Cow;

/// The work on a Bézier form whose points have `N` coordinates that vary: 4 if it is rational, or else 3.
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

fn evaluate(form: &BezierSurface, parameters: [&[f64]; 2], out: &mut [DVec3]) {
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
        evaluate(&self.bezier_form(), [&us, &vs], out);
    }

    /// The same for every u with every v, which runs fastest. Each row is then a curve.
    pub fn positions_on_grid(&self, [us, vs]: [&[f64]; 2], out: &mut [DVec3]) {
        let (form, vs) = (self.bezier_form(), self.of_form(Axis::V, vs));
        let columns = Vec::from_iter((0..=form.degrees[Axis::V]).map(|j| form.line(Axis::U, j)));
        let rows = out.chunks_mut(vs.len().max(1));
        for (&u, out) in self.of_form(Axis::U, us).iter().zip(rows) {
            let row = BezierSurface {
                degrees: [0, form.degrees[Axis::V]],
                origin: form.origin,
                points: columns.iter().map(|line| blossom(line, |_, _| u)).collect(),
            };
            evaluate(&row, [&vs; 2], out);
        }
    }
}
