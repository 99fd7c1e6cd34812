//! Arithmetic on as many `f64` at once as the processor allows, chosen at run time.
//!
//! Everything here must inline into the function that `pulp` compiles for each instruction set. So
//! kernels use plain loops: a closure would be compiled apart, without the instructions.

use glam::DVec3;
use pulp::Simd;
use std::ops::{Add, Div, Mul, Sub};

/// The most lanes of any instruction set. Tables are padded to a multiple of it.
pub const WIDEST: usize = 8;

/// A number in each lane.
#[derive(Clone, Copy)]
pub struct Lanes<S: Simd>(S, S::f64s);

macro_rules! operator {
    ($name:ident, $method:ident, $simd:ident) => {
        impl<S: Simd> $name for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$simd(self.1, other.1))
            }
        }
        impl<S: Simd> $name<f64> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::splat(self.0, other))
            }
        }
    };
}
operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: Simd> Lanes<S> {
    pub const COUNT: usize = S::F64_LANES;

    /// The same number in every lane.
    #[inline(always)]
    pub fn splat(simd: S, x: f64) -> Self {
        Self(simd, simd.splat_f64s(x))
    }

    /// The numbers from place `at` on.
    #[inline(always)]
    pub fn load(simd: S, from: &[f64], at: usize) -> Self {
        Self(
            simd,
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(&from[at..at + Self::COUNT])),
        )
    }

    /// A number for each lane.
    #[inline(always)]
    pub fn as_slice(&self) -> &[f64] {
        bytemuck::cast_slice(std::slice::from_ref(&self.1))
    }

    /// The largest number in any lane.
    #[inline(always)]
    pub fn greatest(self) -> f64 {
        self.0.reduce_max_f64s(self.1)
    }

    /// The sum over the lanes.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.reduce_sum_f64s(self.1)
    }

    /// Puts the numbers from place `at` on.
    #[inline(always)]
    pub fn store(self, to: &mut [f64], at: usize) {
        to[at..at + Self::COUNT].copy_from_slice(self.as_slice());
    }

    /// `self·factor + addend`
    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0, self.0.mul_add_e_f64s(self.1, factor.1, addend.1))
    }

    /// `self − a·b`
    #[inline(always)]
    fn less_product(self, a: Self, b: Self) -> Self {
        Self(self.0, self.0.negate_mul_add_e_f64s(a.1, b.1, self.1))
    }

    /// `1 / √self` to within a share of 2⁻¹⁴, on processors where that is far quicker than a true
    /// root.
    #[inline(always)]
    fn rough_inverse_root(self) -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        if let Some(wide) = (&self.0 as &dyn std::any::Any).downcast_ref::<pulp::x86::V4>() {
            return Some(Self(
                self.0,
                bytemuck::cast(wide.avx512f._mm512_rsqrt14_pd(bytemuck::cast(self.1))),
            ));
        }
        None
    }

    /// `√self`
    #[inline(always)]
    pub fn root(self) -> Self {
        Self(self.0, self.0.sqrt_f64s(self.1))
    }

    /// At least `√self`, and at most 0.013% more. For bounds.
    #[inline(always)]
    pub fn root_above(self) -> Self {
        match (self + f64::MIN_POSITIVE).rough_inverse_root() {
            Some(guess) => self * 1.000_062 * guess,
            None => self.root(),
        }
    }

    /// At least `√self`, and at most 6.1% more. For the small terms of bounds. What is not a number
    /// gives a huge one.
    #[inline(always)]
    pub fn root_well_above(self) -> Self {
        let Self(simd, mut numbers) = self.abs();
        // Half-way to the bits of 1 lies the tangent to the root at the nearest power of four.
        for bits in bytemuck::cast_slice_mut::<_, u64>(std::slice::from_mut(&mut numbers)) {
            *bits = (*bits >> 1) + (1f64.to_bits() >> 1) + 1;
        }
        Self(simd, numbers)
    }

    /// `1 / √self`, for positive numbers.
    #[inline(always)]
    pub fn inverse_root(self) -> Self {
        let one = Self::splat(self.0, 1.0);
        let Some(guess) = self.rough_inverse_root() else {
            return one / self.root();
        };
        // The series of `(1 − e)^−½` to e³ turns 14 good bits into 54.
        let e = one.less_product(self * guess, guess);
        let series = e.mul_add(e.mul_add(one * 0.3125, one * 0.375), one * 0.5);
        (guess * e).mul_add(series, guess)
    }

    /// Whether `self ≤ other` in any lane.
    #[inline(always)]
    pub fn any_at_most(self, other: Self) -> bool {
        self.0
            .first_true_m64s(self.0.less_than_or_equal_f64s(self.1, other.1))
            < Self::COUNT
    }

    /// The size of each number.
    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0, self.0.abs_f64s(self.1))
    }

    /// `yes` where `self < other`, else `no`.
    #[inline(always)]
    pub fn below(self, other: Self, yes: Self, no: Self) -> Self {
        Self(
            self.0,
            self.0
                .select_f64s(self.0.less_than_f64s(self.1, other.1), yes.1, no.1),
        )
    }

    /// The larger in each lane, or `other` if either is not a number.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        other.below(self, self, other)
    }

    /// The smaller in each lane, or `other` if either is not a number.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.below(other, self, other)
    }
}

/// A vector in each lane.
#[derive(Clone, Copy)]
pub struct Vectors<S: Simd>(pub [Lanes<S>; 3]);

/// Where the x, y and z of one [`Vectors`] are kept.
pub type VectorSlot<'a, S> = (
    (&'a mut <S as Simd>::f64s, &'a mut <S as Simd>::f64s),
    &'a mut <S as Simd>::f64s,
);

/// The slots of three equal runs of numbers.
#[inline(always)]
pub fn slots<S: Simd>(runs: &mut [f64]) -> impl Iterator<Item = VectorSlot<'_, S>> {
    let runs = S::as_mut_simd_f64s(runs).0;
    let (x, rest) = runs.split_at_mut(runs.len() / 3);
    let (y, z) = rest.split_at_mut(x.len());
    x.iter_mut().zip(y).zip(z)
}

impl<S: Simd> Vectors<S> {
    /// The vectors in a slot.
    #[inline(always)]
    pub fn load(simd: S, ((x, y), z): &VectorSlot<S>) -> Self {
        Self([Lanes(simd, **x), Lanes(simd, **y), Lanes(simd, **z)])
    }

    /// Puts the vectors in a slot.
    #[inline(always)]
    pub fn store(self, ((x, y), z): VectorSlot<S>) {
        (*x, *y, *z) = (self.0[0].1, self.0[1].1, self.0[2].1);
    }

    /// The same vector in every lane.
    #[inline(always)]
    pub fn splat(simd: S, v: DVec3) -> Self {
        Self([
            Lanes::splat(simd, v.x),
            Lanes::splat(simd, v.y),
            Lanes::splat(simd, v.z),
        ])
    }

    /// A vector for each lane, from three runs of numbers.
    #[inline(always)]
    pub fn of_runs<const N: usize>(simd: S, [x, y, z]: &[[f64; N]; 3], at: usize) -> Self {
        Self([
            Lanes::load(simd, x, at),
            Lanes::load(simd, y, at),
            Lanes::load(simd, z, at),
        ])
    }

    /// The vector in one lane.
    #[inline(always)]
    pub fn lane(self, k: usize) -> DVec3 {
        DVec3::new(
            self.0[0].as_slice()[k],
            self.0[1].as_slice()[k],
            self.0[2].as_slice()[k],
        )
    }

    /// `self + other·factor`
    #[inline(always)]
    pub fn plus(self, other: Self, factor: Lanes<S>) -> Self {
        let a = self.0;
        let b = other.0;
        Self([
            b[0].mul_add(factor, a[0]),
            b[1].mul_add(factor, a[1]),
            b[2].mul_add(factor, a[2]),
        ])
    }

    /// `self − other`
    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        let a = self.0;
        let b = other.0;
        Self([a[0] - b[0], a[1] - b[1], a[2] - b[2]])
    }

    /// `self·factor`
    #[inline(always)]
    pub fn times(self, factor: Lanes<S>) -> Self {
        Self([self.0[0] * factor, self.0[1] * factor, self.0[2] * factor])
    }

    /// The dot product.
    #[inline(always)]
    pub fn dot(self, other: Self) -> Lanes<S> {
        self.0[0].mul_add(
            other.0[0],
            self.0[1].mul_add(other.0[1], self.0[2] * other.0[2]),
        )
    }

    /// At least the length, and hardly more.
    #[inline(always)]
    pub fn length_above(self) -> Lanes<S> {
        self.dot(self).root_above()
    }

    /// The cross product.
    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        let a = self.0;
        let b = other.0;
        Self([
            (a[1] * b[2]).less_product(a[2], b[1]),
            (a[2] * b[0]).less_product(a[0], b[2]),
            (a[0] * b[1]).less_product(a[1], b[0]),
        ])
    }
}
