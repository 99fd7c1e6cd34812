//! Bernstein polynomials, and the algebra of curves written in them.

use glam::DVec4;
use smallvec::SmallVec;
use std::ops::{Add, Mul, Sub};

/// The highest degree in one direction.
pub const MAX_DEGREE: usize = 32;

/// One entry for each basis function: its value in `x`, and derivatives 1 to 3 in `y`, `z` and `w`.
pub type Jets = SmallVec<[DVec4; 8]>;

/// Every function of a basis at `count` parameters, indexed `function·count + sample`.
pub struct Tabulated {
    pub values: Vec<f64>,
    pub slopes: Vec<f64>,
}

impl Tabulated {
    /// A table of zeros for `count` parameters.
    pub fn zeros(degree: usize, count: usize) -> Self {
        let size = count * (degree + 1);
        Self {
            values: vec![0.0; size],
            slopes: vec![0.0; size],
        }
    }
}

/// What a Bézier curve can have for coefficients.
pub trait Coefficient: Copy + Default + Add<Output = Self> + Mul<f64, Output = Self> {}
impl<T: Copy + Default + Add<Output = T> + Mul<f64, Output = T>> Coefficient for T {}

/// Enough for the product of two GT-Bézier forms of the highest degree.
const ROWS: usize = 4 * MAX_DEGREE + 2;

static PASCAL: [[f64; ROWS]; ROWS] = {
    let mut table = [[0.0; ROWS]; ROWS];
    let mut n = 0;
    while n < ROWS {
        table[n][0] = 1.0;
        let mut i = 1;
        while i <= n {
            table[n][i] = table[n - 1][i - 1] + table[n - 1][i];
            i += 1;
        }
        n += 1;
    }
    table
};

/// `C(n, i)`, which is zero for `i > n`.
pub fn binomial(n: usize, i: usize) -> f64 {
    PASCAL[n][i]
}

/// The polynomials of one degree at `t`, with three derivatives.
#[inline]
pub fn jets(degree: usize, t: f64) -> Jets {
    let mut jets = Jets::from_elem(DVec4::ZERO, degree + 1);
    let all = jets.as_mut_slice();
    all[0] = DVec4::X;
    for k in 1..=degree {
        let mut before = DVec4::ZERO;
        for jet in &mut all[..=k] {
            // Each derivative is k times a difference of those of one degree lower.
            let slope = (before - *jet) * k as f64;
            let value = (1.0 - t) * jet.x + t * before.x;
            before = *jet;
            *jet = DVec4::new(value, slope.x, slope.y, slope.z);
        }
    }
    jets
}

/// The values and slopes of the polynomials of one degree, at many parameters.
pub fn tabulate(degree: usize, parameters: &[f64]) -> Tabulated {
    let count = parameters.len();
    let Tabulated {
        mut values,
        mut slopes,
    } = Tabulated::zeros(degree, count);
    values[..count].fill(1.0);
    for k in 1..=degree {
        if k == degree {
            for (at, &value) in values[..k * count].iter().enumerate() {
                slopes[at] -= k as f64 * value;
                slopes[at + count] += k as f64 * value;
            }
        }
        for i in (0..k).rev() {
            let (own, next) = values[i * count..].split_at_mut(count);
            for ((own, next), t) in own.iter_mut().zip(next).zip(parameters) {
                *next += t * *own;
                *own *= 1.0 - t;
            }
        }
    }
    Tabulated { values, slopes }
}

/// The polar form of a curve: de Casteljau's algorithm with a parameter for each step.
pub fn blossom<T: Coefficient>(curve: &[T], step: impl Fn(usize, usize) -> f64) -> T {
    let mut points = SmallVec::<[T; 8]>::from_slice(curve);
    for level in 1..curve.len() {
        for i in 0..curve.len() - level {
            let t = step(level, i);
            points[i] = points[i] * (1.0 - t) + points[i + 1] * t;
        }
    }
    points[0]
}

/// The part of a curve between two parameters, as a curve of its own.
pub fn segment<T: Coefficient>(curve: &[T], [from, to]: [f64; 2]) -> Vec<T> {
    let point = |k: usize| blossom(curve, |level, _| if level <= k { to } else { from });
    (0..curve.len()).map(point).collect()
}

/// The product of a curve and a scalar polynomial.
pub fn product<T: Coefficient>(curve: &[T], factor: &[f64]) -> Vec<T> {
    let m = curve.len() - 1;
    let n = factor.len() - 1;
    let mut out = vec![T::default(); m + n + 1];
    for (i, &p) in curve.iter().enumerate() {
        for (j, &q) in factor.iter().enumerate() {
            let share = q * binomial(m, i) * binomial(n, j) / binomial(m + n, i + j);
            out[i + j] = out[i + j] + p * share;
        }
    }
    out
}

/// The same curve at a degree of at least `degree`.
pub fn elevate<T: Coefficient>(curve: &[T], degree: usize) -> Vec<T> {
    let rise = (degree + 1).saturating_sub(curve.len());
    product(curve, &vec![1.0; rise + 1])
}

/// Fills `table[k·(n+1) + i]` with the coefficient of `xᵏ` in `Bᵢ(centre + reach·x)`. Generic so
/// that it runs in SIMD.
#[inline(always)]
pub fn taylor<T>(degree: usize, [zero, one]: [T; 2], centre: T, reach: T, table: &mut [T])
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T>,
{
    let width = degree + 1;
    table.fill(zero);
    table[0] = one;
    // Each step multiplies by the linear factors 1 − t and t, from the top so that it works in
    // place.
    for n in 1..=degree {
        for k in (0..=n).rev() {
            for i in (0..=n).rev() {
                let at = k * width + i;
                let mut value = (one - centre) * table[at];
                if i > 0 {
                    value = value + centre * table[at - 1];
                }
                if k > 0 {
                    let before = if i > 0 { table[at - width - 1] } else { zero };
                    value = value + reach * (before - table[at - width]);
                }
                table[at] = value;
            }
        }
    }
}
