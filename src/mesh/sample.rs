//! Positions and normals on a grid: bases tabulated once, then v and u summed in turn, in SIMD
//! along v.
//!
//! The tables hide the family, so a Q-Bézier, Bézier-like or GT patch costs what a Bézier patch
//! does.

use super::lanes::{Lanes, Vectors, WIDEST, slots};
use crate::basis::{Basis, Tabulated};
use crate::geometry::{Axis, Patch, Side};
use glam::{DVec3, DVec4};
use pulp::{Arch, Simd, WithSimd};
use smallvec::SmallVec;
use std::ops::Range;

/// A pole's normal is taken from `Suv` if that is this many times the patch's noise.
const WELL_ABOVE_NOISE: f64 = 1e3;
/// A sample is looked at again if its area is within this many times what noise could make.
const DOUBTFUL_AREA: f64 = 10.0;

/// A basis and its first derivative at given parameters: `values[function·stride + sample]`.
struct Table {
    basis: Basis,
    stride: usize,
    values: Vec<f64>,
    slopes: Vec<f64>,
}

impl Table {
    fn new(basis: &Basis, parameters: &[f64]) -> Self {
        let stride = parameters.len().next_multiple_of(WIDEST);
        // The padding repeats the last sample.
        let padded: Vec<_> = (0..stride)
            .map(|sample| parameters[sample.min(parameters.len() - 1)])
            .collect();
        let Tabulated { values, slopes } = basis.tabulate(&padded);
        Self {
            basis: basis.clone(),
            stride,
            values,
            slopes,
        }
    }
}

/// Samples patches at one grid of their own parameters, and keeps the tables of the bases that it
/// has met.
pub struct Sampler {
    parameters: [Vec<f64>; 2],
    tables: [Vec<Table>; 2],
}

/// Rows of samples. Each row holds x, y, z and the normal's x, y, z, as six runs of `stride`
/// numbers.
#[derive(Default)]
pub struct Samples {
    stride: usize,
    /// Rows start here, on a cache line.
    start: usize,
    data: Vec<f64>,
}

impl Samples {
    /// The position and unit normal in each of the first `count` columns of a row.
    #[inline]
    pub fn row(&self, row: usize, count: usize) -> impl Iterator<Item = (DVec3, DVec3)> {
        let runs: [&[f64]; 6] = std::array::from_fn(|k| {
            &self.data[self.start + (6 * row + k) * self.stride..][..count]
        });
        (0..count).map(move |j| {
            (
                DVec3::new(runs[0][j], runs[1][j], runs[2][j]),
                DVec3::new(runs[3][j], runs[4][j], runs[5][j]),
            )
        })
    }
}

impl Sampler {
    /// A sampler for the grid of these parameters in u and in v.
    pub fn new(parameters: [Vec<f64>; 2]) -> Self {
        Self {
            parameters,
            tables: Default::default(),
        }
    }

    /// The parameters in u and in v.
    pub fn parameters(&self) -> &[Vec<f64>; 2] {
        &self.parameters
    }

    fn table(&mut self, axis: Axis, basis: &Basis) -> usize {
        let tables = &mut self.tables[axis];
        tables
            .iter()
            .position(|table| table.basis == *basis)
            .unwrap_or_else(|| {
                tables.push(Table::new(basis, &self.parameters[axis]));
                tables.len() - 1
            })
    }

    /// Fills `out` with the given rows of the grid. Where `Su × Sv` vanishes, the normal is its
    /// limit.
    pub fn sample(&mut self, patch: &Patch, rows: Range<usize>, out: &mut Samples) {
        self.sample_with(Arch::new(), patch, rows, out);
    }

    /// As [`Self::sample`], with a given set of instructions.
    pub(crate) fn sample_with(
        &mut self,
        arch: Arch,
        patch: &Patch,
        rows: Range<usize>,
        out: &mut Samples,
    ) {
        let u = self.table(Axis::U, patch.basis(Axis::U, 0));
        let v: Vec<_> = (0..=patch.degree(Axis::U))
            .map(|i| self.table(Axis::V, patch.basis(Axis::V, i)))
            .collect();
        let u = &self.tables[Axis::U][u];
        let v: Vec<_> = v.into_iter().map(|k| &self.tables[Axis::V][k]).collect();
        out.stride = v[0].stride;
        out.data.resize(6 * rows.len() * out.stride + WIDEST, 0.0);
        out.start = out.data.as_ptr().align_offset(8 * WIDEST).min(WIDEST);
        let columns = self.parameters[1].len();
        let data = &mut out.data[out.start..];
        let singular = arch.dispatch(Kernel {
            patch,
            u,
            v: &v,
            rows: rows.clone(),
            columns,
            out: &mut *data,
        });
        if singular.is_empty() {
            return;
        }
        let noise = patch.noise();
        let poles: Vec<_> = Side::ALL
            .into_iter()
            .filter(|&side| patch.is_collapsed(side, noise))
            .collect();
        for at in singular {
            let uv = [
                self.parameters[0][rows.start + at.row],
                self.parameters[1][at.column],
            ];
            let pole = poles.iter().find(|side| uv[side.across()] == side.level());
            let normal = pole
                .and_then(|&side| at.pole_normal(side, noise))
                .or_else(|| patch.normal(uv));
            let normal = normal.unwrap_or(DVec3::Z);
            (0..3).for_each(|k| data[(6 * at.row + 3 + k) * out.stride + at.column] = normal[k]);
        }
    }
}

/// A sample where `Su × Sv` may be mere rounding.
struct Singular {
    row: usize,
    column: usize,
    su: DVec3,
    sv: DVec3,
    suv: DVec3,
}

impl Singular {
    /// Off a collapsed side, the tangent along it grows as `Suv`, unless that vanishes too.
    fn pole_normal(&self, side: Side, noise: f64) -> Option<DVec3> {
        let Self { su, sv, suv, .. } = *self;
        let growth = side.inward()
            * if side.across() == Axis::U {
                su.cross(suv)
            } else {
                suv.cross(sv)
            };
        let scale = su.length_squared() + sv.length_squared() + suv.length_squared();
        (growth.length_squared() > (WELL_ABOVE_NOISE * noise).powi(2) * scale)
            .then(|| growth.normalize())
    }
}

struct Kernel<'a> {
    patch: &'a Patch,
    u: &'a Table,
    v: &'a [&'a Table],
    rows: Range<usize>,
    columns: usize,
    out: &'a mut [f64],
}

/// A homogeneous curve and its derivative, in each lane. The vector types do not align themselves,
/// and a load that straddles two cache lines is slower.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Curve<S: Simd> {
    point: Vectors<S>,
    slope: Vectors<S>,
    weight: Lanes<S>,
    weight_slope: Lanes<S>,
}

impl<S: Simd> Curve<S> {
    /// The curve of a row of homogeneous points, at the block of samples that starts at `column`.
    #[inline(always)]
    fn of_row(simd: S, row: &[DVec4], table: &Table, column: usize) -> Self {
        let mut point = Vectors::splat(simd, DVec3::ZERO);
        let mut slope = point;
        let mut weight = Lanes::splat(simd, 0.0);
        let mut weight_slope = weight;
        for (j, control) in row.iter().enumerate() {
            let at = j * table.stride + column;
            let value = Lanes::load(simd, &table.values, at);
            let rate = Lanes::load(simd, &table.slopes, at);
            let weighted = Vectors::splat(simd, control.truncate());
            point = point.plus(weighted, value);
            slope = slope.plus(weighted, rate);
            weight = weight + value * control.w;
            weight_slope = weight_slope + rate * control.w;
        }
        Self {
            point,
            slope,
            weight,
            weight_slope,
        }
    }

    #[inline(always)]
    fn minus(self, simd: S, other: Self) -> Self {
        let back = Lanes::splat(simd, -1.0);
        Self {
            point: self.point.plus(other.point, back),
            slope: self.slope.plus(other.slope, back),
            weight: self.weight - other.weight,
            weight_slope: self.weight_slope - other.weight_slope,
        }
    }
}

impl WithSimd for Kernel<'_> {
    type Output = Vec<Singular>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        match (self.patch.weights().is_some(), self.v.len()) {
            (false, 4) => self.run::<S, false>(simd, 4),
            (false, count) => self.run::<S, false>(simd, count),
            (true, count) => self.run::<S, true>(simd, count),
        }
    }
}

/// `S`, relative to the patch's first point, and `Su`, `Sv` and `Suv`. What a caller leaves unused
/// is not computed.
#[inline(always)]
fn across<S: Simd, const RATIONAL: bool>(
    simd: S,
    curves: &[Curve<S>],
    blend: &[(f64, f64)],
) -> [Vectors<S>; 4] {
    let zero = Lanes::splat(simd, 0.0);
    let nothing = Vectors::splat(simd, DVec3::ZERO);
    let Curve {
        point: mut p,
        slope: mut sv,
        weight: mut w,
        weight_slope: mut wv,
    } = curves[0];
    let mut su = nothing;
    let mut suv = nothing;
    let mut wu = zero;
    let mut wuv = zero;
    for (curve, &(value, slope)) in curves[1..].iter().zip(&blend[1..]) {
        let value = Lanes::splat(simd, value);
        let slope = Lanes::splat(simd, slope);
        p = p.plus(curve.point, value);
        su = su.plus(curve.point, slope);
        sv = sv.plus(curve.slope, value);
        suv = suv.plus(curve.slope, slope);
        w = curve.weight.mul_add(value, w);
        wu = curve.weight.mul_add(slope, wu);
        wv = curve.weight_slope.mul_add(value, wv);
        wuv = curve.weight_slope.mul_add(slope, wuv);
    }
    if RATIONAL {
        let r = Lanes::splat(simd, 1.0) / w;
        p = p.times(r);
        (su, sv) = (
            su.plus(p, zero - wu).times(r),
            sv.plus(p, zero - wv).times(r),
        );
        suv = suv
            .plus(su, zero - wv)
            .plus(sv, zero - wu)
            .plus(p, zero - wuv)
            .times(r);
    }
    [p, su, sv, suv]
}

impl Kernel<'_> {
    /// For each block of columns, the curve of each row of points. The u functions sum to one, so
    /// the later curves are taken relative to the first, which then needs no product.
    #[inline(always)]
    fn along<S: Simd>(&self, simd: S, origin: DVec3) -> Vec<Curve<S>> {
        let points: SmallVec<[DVec4; 16]> = (0..self.patch.points().len())
            .map(|k| self.patch.homogeneous(k, origin))
            .collect();
        let (first_row, later_rows) = points.split_at(self.patch.columns());
        let blocks = self.columns.div_ceil(Lanes::<S>::COUNT);
        let mut curves = Vec::with_capacity(blocks * self.v.len());
        for block in 0..blocks {
            let column = block * Lanes::<S>::COUNT;
            let first = Curve::of_row(simd, first_row, self.v[0], column);
            curves.push(first);
            for (row, table) in later_rows.chunks_exact(first_row.len()).zip(&self.v[1..]) {
                curves.push(Curve::of_row(simd, row, table, column).minus(simd, first));
            }
        }
        curves
    }

    /// Each row takes two short passes, which the processor overlaps far better than one long one.
    #[inline(always)]
    fn run<S: Simd, const RATIONAL: bool>(self, simd: S, count: usize) -> Vec<Singular> {
        let origin = self.patch.points()[0];
        let stride = self.v[0].stride;
        let lanes = Lanes::<S>::COUNT;
        let curves = self.along(simd, origin);
        // No tangent is longer than this, so a larger area is no rounding.
        let spread = self.patch.weights().map_or(1.0, |w| {
            w.iter().copied().fold(0.0, f64::max) / w.iter().copied().fold(f64::INFINITY, f64::min)
        });
        let longest = 2.0
            * (count.max(self.patch.columns()) + 1) as f64
            * self.patch.bounds().diagonal()
            * spread;
        let least = (DOUBTFUL_AREA * self.patch.noise() * longest).powi(2);
        let mut singular = Vec::new();
        let mut blend = [(0.0, 0.0); crate::basis::MAX_DEGREE + 1];
        for (row, (sample, out)) in self
            .rows
            .zip(self.out.chunks_exact_mut(6 * stride))
            .enumerate()
        {
            let blend = &mut blend[..count];
            for (i, entry) in blend.iter_mut().enumerate() {
                *entry = (
                    self.u.values[i * self.u.stride + sample],
                    self.u.slopes[i * self.u.stride + sample],
                );
            }
            let (positions, normals) = out.split_at_mut(3 * stride);
            let places = slots::<S>(positions).zip(slots::<S>(normals));
            for (curves, (position, normal)) in curves.chunks_exact(count).zip(places) {
                let [p, su, sv, _] = across::<S, RATIONAL>(simd, curves, blend);
                Vectors([p.0[0] + origin.x, p.0[1] + origin.y, p.0[2] + origin.z]).store(position);
                su.cross(sv).store(normal);
            }
            for (block, (curves, normal)) in curves
                .chunks_exact(count)
                .zip(slots::<S>(normals))
                .enumerate()
            {
                let cross = Vectors::load(simd, &normal);
                let area = cross.dot(cross);
                cross.times(area.inverse_root()).store(normal);
                if area.any_at_most(Lanes::splat(simd, least)) {
                    let [_, su, sv, suv] = across::<S, RATIONAL>(simd, curves, blend);
                    for k in 0..lanes.min(self.columns - block * lanes) {
                        if area.as_slice()[k] <= least {
                            let column = block * lanes + k;
                            singular.push(Singular {
                                row,
                                column,
                                su: su.lane(k),
                                sv: sv.lane(k),
                                suv: suv.lane(k),
                            });
                        }
                    }
                }
            }
        }
        singular
    }
}
