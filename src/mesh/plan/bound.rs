//! A proven bound on how far any triangle within a cell lies from the surface.
//!
//! Write the patch on a cell as `S = Σ cᵢⱼ xⁱ yʲ`, with x and y in [−1, 1]. The sum is exact:
//! nothing is probed, so no bump is missed. A point p of a triangle is a weighted mean `E S(X)`
//! over its three corners; let `x̄ = E X`.
//!
//! 1. `p − S(x̄) = Σ cᵢⱼ Jᵢⱼ`, where `Jᵢⱼ = E xⁱyʲ − x̄ⁱȳʲ`. It is zero below order two. `J₂₀` lies
//!    in `[0, 1 − x̄²]`, `J₀₂` in `[0, 1 − ȳ²]`, and `|J₁₁|` is under both. So order two gives at
//!    most `max(|c₂₀|, |c₀₂|, |c₂₀ + c₀₂|) + |c₁₁|`.
//! 2. Higher terms have `|Jᵢⱼ| ≤` [`spread`].
//! 3. Much of order two only slides p along the surface. Split `c₂₀ = α·c₁₀ + A`, `c₀₂ = β·c₀₁ + B`
//!    and `c₁₁ = γ·c₁₀ + δ·c₀₁ + M`, with `|α| + |γ| ≤ ½` and `|β| + |δ| ≤ ½`. Compare p with
//!    `S(x, y)`, where `x + αx² + γxȳ = E(x + αx² + γxy)`, and likewise y. The left side rises with
//!    x, so x is in the cell. It is within `μ = (|α| + |γ|)/(1 − |γ|)` of x̄, and `E x² − x²` lies in
//!    `[−κ, 1]`, with `κ = γ²/((1 − |γ|)(1 − |γ| − 2|α|))`; likewise ν and λ for y. Order two now has
//!    A, B and M in it. The slide costs `κ|A| + λ|B| + (μ + ν)|M| + ν|γ·c₁₀| + μ|δ·c₀₁|`, and
//!    `Σ (iμ + jν)|cᵢⱼ|` over higher terms. The smaller of the two bounds is used.
//! 4. A rational patch `N/w` has the same triangles as the polynomial `(N, w)`. With
//!    `G = N − S(0)·w` in the place of S, the distance is at most
//!    `(bound of G + radius of the cell × the like bound of w) / least w`.
//!
//! The comparison maps each cell onto itself, so the surface is as near to the mesh as the mesh is
//! to it.

use crate::basis::bernstein::taylor;
use crate::geometry::BezierSurface;
use crate::mesh::lanes::{Lanes, Vectors, WIDEST};
use glam::{DVec3, DVec4};
use pulp::{Arch, Simd, WithSimd};

/// Cells are bounded this share wider on each side, so that a vertex may slide that far along a
/// seam.
pub const SLACK: f64 = 0.002;

/// The most of `|α| + |γ|` in step 3. It is under ½, so that κ is a number.
const MOST_SLIDE: f64 = 0.49;
/// Added to the metric, as a share of its trace and outright, so that it has an inverse at a pole.
const METRIC_SHARE: f64 = 1e-9;
const METRIC_FLOOR: f64 = 1e-140;
/// The overlap only guides the next plan. These keep it finite and above zero.
const LEAST_PART: f64 = 1e-9;
const LEAST_OVERLAP: f64 = 0.01;
/// Stands for a bound that is infinite, or is not a number.
const HOPELESS: f64 = 1e300;

/// The largest `|Jᵢⱼ|`. If a power is even, `xⁱyʲ` lies under `(1 + t)/2` for the other variable t,
/// or under 1, and that gives 1. A chord of `x³` strays by ½ at most. Otherwise the range, 2,
/// serves.
pub fn spread(i: usize, j: usize) -> f64 {
    match (i, j) {
        (3, 0) | (0, 3) => 0.5,
        _ if i % 2 == 1 && j % 2 == 1 => 2.0,
        _ => 1.0,
    }
}

/// One cell's bound, as a share of the tolerance. The parts u and v grow as the square of the
/// cell's width in their direction.
#[derive(Clone, Copy)]
pub struct CellError {
    pub u: f64,
    pub v: f64,
    /// How much of the smaller part adds to the larger.
    pub overlap: f64,
}

impl CellError {
    /// The bound itself.
    pub fn total(self) -> f64 {
        self.u.max(self.v) + self.overlap * self.u.min(self.v)
    }
}

/// The bound of every cell of a grid.
#[derive(Default)]
pub struct Errors {
    /// The instructions to use. By default, the widest that the processor has.
    pub arch: Arch,
    /// Cells in u and v.
    pub counts: [usize; 2],
    /// The largest total.
    pub worst: f64,
    stride: usize,
    parts: [Vec<f64>; 2],
    overlap: Vec<f64>,
}

impl Errors {
    /// The cells of one row, along v.
    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = CellError> {
        let tables = [&self.parts[0], &self.parts[1], &self.overlap];
        let [u, v, overlap] = tables.map(|table| &table[row * self.stride..][..self.counts[1]]);
        let cells = u.iter().zip(v).zip(overlap);
        cells.map(|((&u, &v), &overlap)| CellError { u, v, overlap })
    }

    /// The same as u, v and overlap, a cell to a lane. Spare lanes repeat the last cell.
    #[inline(always)]
    pub fn blocks<S: Simd>(&self, simd: S, row: usize) -> impl Iterator<Item = [Lanes<S>; 3]> {
        let lanes = Lanes::<S>::COUNT;
        let range = row * self.stride..row * self.stride + self.counts[1].next_multiple_of(lanes);
        let u = self.parts[0][range.clone()].chunks_exact(lanes);
        let v = self.parts[1][range.clone()].chunks_exact(lanes);
        let overlap = self.overlap[range].chunks_exact(lanes);
        u.zip(v).zip(overlap).map(
            #[inline(always)]
            move |((u, v), overlap)| {
                [
                    Lanes::load(simd, u, 0),
                    Lanes::load(simd, v, 0),
                    Lanes::load(simd, overlap, 0),
                ]
            },
        )
    }

    /// Bounds every cell between the `cuts`.
    pub fn measure(&mut self, net: &BezierSurface, cuts: &[Vec<f64>; 2], tolerance: f64) {
        self.counts = [cuts[0].len() - 1, cuts[1].len() - 1];
        self.stride = self.counts[1].next_multiple_of(WIDEST);
        let [u, v] = &mut self.parts;
        [u, v, &mut self.overlap]
            .into_iter()
            .for_each(|table| table.resize(self.counts[0] * self.stride, 0.0));
        let arch = self.arch;
        arch.dispatch(Kernel {
            net,
            cuts,
            tolerance,
            out: self,
        });
    }
}

struct Kernel<'a> {
    net: &'a BezierSurface,
    cuts: &'a [Vec<f64>; 2],
    tolerance: f64,
    out: &'a mut Errors,
}

impl WithSimd for Kernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        match (self.net.is_rational(), self.net.degrees) {
            (false, [3, 3]) => self.run::<S, false>(simd, 3, 3),
            (false, [m, n]) => self.run::<S, false>(simd, m, n),
            (true, [2, 2]) => self.run::<S, true>(simd, 2, 2),
            (true, [m, n]) => self.run::<S, true>(simd, m, n),
        }
    }
}

/// The Taylor table of the cells from `first` on, one to a lane. Spare lanes repeat the last cell.
#[inline(always)]
fn tabulate<S: Simd>(simd: S, degree: usize, cuts: &[f64], first: usize, table: &mut [Lanes<S>]) {
    let (mut centres, mut reaches) = ([0.0; WIDEST], [0.0; WIDEST]);
    for lane in 0..Lanes::<S>::COUNT {
        let cell = (first + lane).min(cuts.len() - 2);
        let margin = SLACK * (cuts[cell + 1] - cuts[cell]);
        let from = (cuts[cell] - margin).max(0.0);
        let to = (cuts[cell + 1] + margin).min(1.0);
        (centres[lane], reaches[lane]) = ((from + to) / 2.0, (to - from) / 2.0);
    }
    let constants = [Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0)];
    taylor(
        degree,
        constants,
        Lanes::load(simd, &centres, 0),
        Lanes::load(simd, &reaches, 0),
        table,
    );
}

/// Sums over the terms of a polynomial, one for each direction.
#[derive(Clone, Copy)]
struct Sums<S: Simd> {
    /// `Σ spread·|c|`, shared between the directions by their powers.
    straying: [Lanes<S>; 2],
    /// `Σ i·|c|` and `Σ j·|c|`.
    slope: [Lanes<S>; 2],
    all: Lanes<S>,
}

/// The powers of one term, and what it counts for in the [`Sums`].
#[derive(Clone, Copy)]
struct Term {
    powers: [usize; 2],
    straying: [f64; 2],
    slope: [f64; 2],
}

impl Term {
    #[inline(always)]
    fn new(i: usize, j: usize) -> Self {
        let share = if i + j < 2 {
            0.0
        } else {
            spread(i, j) / (i + j) as f64
        };
        Self {
            powers: [i, j],
            straying: [share * i as f64, share * j as f64],
            slope: [i as f64, j as f64],
        }
    }

    /// Those of some degrees that are above order two.
    fn higher(m: usize, n: usize) -> Vec<Self> {
        let all = (0..=m).flat_map(|i| (0..=n).map(move |j| (i, j)));
        let higher = all.filter(|(i, j)| i + j > 2);
        higher.map(|(i, j)| Self::new(i, j)).collect()
    }
}

impl<S: Simd> Sums<S> {
    #[inline(always)]
    fn zero(simd: S) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        Self {
            straying: [zero; 2],
            slope: [zero; 2],
            all: zero,
        }
    }

    #[inline(always)]
    fn add(&mut self, simd: S, term: &Term, size: Lanes<S>) {
        for k in 0..2 {
            self.straying[k] = size.mul_add(Lanes::splat(simd, term.straying[k]), self.straying[k]);
            self.slope[k] = size.mul_add(Lanes::splat(simd, term.slope[k]), self.slope[k]);
        }
        self.all = self.all + size;
    }
}

/// The series of G in step 4, on one cell in each lane.
struct Series<'a, S: Simd, const RATIONAL: bool> {
    simd: S,
    /// The patch's terms in u, on these cells' row, and the Taylor table in v.
    strip: &'a [DVec4],
    table: &'a [Lanes<S>],
    degrees: [usize; 2],
    centre: Vectors<S>,
    /// Of the terms of w that have been taken.
    weights: Sums<S>,
}

impl<S: Simd, const RATIONAL: bool> Series<'_, S, RATIONAL> {
    /// One term of N, and of w.
    #[inline(always)]
    fn homogeneous(&self, [i, j]: [usize; 2]) -> (Vectors<S>, Lanes<S>) {
        let mut c = Vectors::splat(self.simd, DVec3::ZERO);
        let mut w = Lanes::splat(self.simd, 0.0);
        let [m, n] = self.degrees;
        if i > m || j > n {
            return (c, w);
        }
        let points = &self.strip[i * (n + 1)..][..n + 1];
        let factors = &self.table[j * (n + 1)..][..n + 1];
        for l in 0..n + 1 {
            c = c.plus(Vectors::splat(self.simd, points[l].truncate()), factors[l]);
            if RATIONAL {
                w = factors[l].mul_add(Lanes::splat(self.simd, points[l].w), w);
            }
        }
        (c, w)
    }

    /// One term of G. Each must be taken once.
    #[inline(always)]
    fn take(&mut self, term: &Term) -> Vectors<S> {
        let (c, w) = self.homogeneous(term.powers);
        if !RATIONAL {
            return c;
        }
        self.weights.add(self.simd, term, w.abs());
        c.plus(self.centre, w * -1.0)
    }
}

/// Step 1 for the terms A, M and B: the bound, and its parts in u and v.
#[inline(always)]
fn second_order<S: Simd>(a: Vectors<S>, m: Vectors<S>, b: Vectors<S>) -> [Lanes<S>; 3] {
    let aa = a.dot(a);
    let bb = b.dot(b);
    let twist = m.length_above();
    let whole = aa.max(bb).max(aa + bb + a.dot(b) * 2.0).root_above();
    [
        whole + twist,
        aa.root_above() + twist * 0.5,
        bb.root_above() + twist * 0.5,
    ]
}

/// Step 3 in one direction.
struct Slide<S: Simd> {
    /// −α and −γ.
    square: Lanes<S>,
    mixed: Lanes<S>,
    /// μ and κ.
    reach: Lanes<S>,
    shortfall: Lanes<S>,
}

impl<S: Simd> Slide<S> {
    /// From the α and γ that would take out all that lies along the tangent.
    #[inline(always)]
    fn new(one: Lanes<S>, square: Lanes<S>, mixed: Lanes<S>) -> Self {
        let most = one * MOST_SLIDE;
        let kept = most / (square.abs() + mixed.abs()).max(most);
        let [alpha, gamma] = [square.abs() * kept, mixed.abs() * kept];
        let least_slope = one - gamma - alpha * 2.0;
        let inverse = one / ((one - gamma) * least_slope);
        Self {
            square: square * kept * -1.0,
            mixed: mixed * kept * -1.0,
            reach: (alpha + gamma) * least_slope * inverse,
            shortfall: gamma * gamma * inverse,
        }
    }
}

impl Kernel<'_> {
    #[inline(always)]
    fn run<S: Simd, const RATIONAL: bool>(self, simd: S, m: usize, n: usize) {
        let zero = Lanes::splat(simd, 0.0);
        let one = Lanes::splat(simd, 1.0);
        let nothing = Vectors::splat(simd, DVec3::ZERO);
        let lanes = Lanes::<S>::COUNT;
        let width = n + 1;
        let mut in_v = vec![zero; self.out.counts[1].div_ceil(lanes) * width * width];
        for (block, table) in in_v.chunks_exact_mut(width * width).enumerate() {
            tabulate(simd, n, &self.cuts[1], block * lanes, table);
        }
        let least_weight = Lanes::splat(
            simd,
            self.net.points.iter().map(|p| p.w).fold(f64::MAX, f64::min),
        );
        let (mut in_u, mut strip) = (
            vec![zero; (m + 1) * (m + 1)],
            vec![DVec4::ZERO; (m + 1) * width],
        );
        let points = &self.net.points[..(m + 1) * width];
        let higher = Term::higher(m, n);
        let mut worst = zero;
        for row in 0..self.out.counts[0] {
            if row % lanes == 0 {
                tabulate(simd, m, &self.cuts[0], row, &mut in_u);
            }
            for i in 0..m + 1 {
                for l in 0..width {
                    let mut sum = DVec4::ZERO;
                    for k in 0..m + 1 {
                        sum +=
                            in_u[i * (m + 1) + k].as_slice()[row % lanes] * points[k * width + l];
                    }
                    strip[i * width + l] = sum;
                }
            }
            for (block, table) in in_v.chunks_exact(width * width).enumerate() {
                let mut series = Series::<S, RATIONAL> {
                    simd,
                    strip: &strip,
                    table,
                    degrees: [m, n],
                    centre: nothing,
                    weights: Sums::zero(simd),
                };
                let mut middle = one;
                if RATIONAL {
                    let (c, w) = series.homogeneous([0, 0]);
                    (series.centre, middle) = (c.times(one / w), w);
                }
                let mut high = Sums::zero(simd);
                for term in &higher {
                    let c = series.take(term);
                    high.add(simd, term, c.dot(c).root_well_above());
                }
                let su = series.take(&Term::new(1, 0));
                let sv = series.take(&Term::new(0, 1));
                let suu = series.take(&Term::new(2, 0));
                let suv = series.take(&Term::new(1, 1));
                let svv = series.take(&Term::new(0, 2));
                let weights = series.weights;
                let e = su.dot(su);
                let f = su.dot(sv);
                let g = sv.dot(sv);
                let tiny = (e + g) * METRIC_SHARE + METRIC_FLOOR;
                let e = e + tiny;
                let g = g + tiny;
                let p = suv.dot(su);
                let q = suv.dot(sv);
                let inverse = one / (e * g - f * f);
                let along_u = Slide::new(one, suu.dot(su) / e, (p * g - q * f) * inverse);
                let along_v = Slide::new(one, svv.dot(sv) / g, (q * e - p * f) * inverse);
                let [mu, nu] = [along_u.reach, along_v.reach];
                let twist = suv.plus(su, along_u.mixed).plus(sv, along_v.mixed);
                let slid = second_order(
                    suu.plus(su, along_u.square),
                    twist,
                    svv.plus(sv, along_v.square),
                );
                let plain = second_order(suu, suv, svv);
                let speeds = [e.root_above(), g.root_above()];
                let shared = ((mu + nu) * twist.length_above()
                    + nu * along_u.mixed.abs() * speeds[0]
                    + mu * along_v.mixed.abs() * speeds[1])
                    * 0.5;
                let mut cost = [
                    along_u.shortfall * slid[1] + mu * high.slope[0] + shared,
                    along_v.shortfall * slid[2] + nu * high.slope[1] + shared,
                ];
                let mut rest = high.straying;
                let mut scale = one * (1.0 / (points[0].w * self.tolerance));
                if RATIONAL {
                    let least = (middle - weights.all).max(least_weight);
                    let second = plain[1] + plain[2];
                    let radius = (speeds[0] + speeds[1] + second + high.all) / least;
                    cost = [
                        cost[0] + radius * mu * weights.slope[0],
                        cost[1] + radius * nu * weights.slope[1],
                    ];
                    rest = [
                        rest[0] + radius * weights.straying[0],
                        rest[1] + radius * weights.straying[1],
                    ];
                    scale = one / (least * self.tolerance);
                }
                let with_slide = slid[0] + cost[0] + cost[1];
                let total = (with_slide.min(plain[0]) + rest[0] + rest[1]) * scale;
                let u = (with_slide.below(plain[0], slid[1] + cost[0], plain[1]) + rest[0]) * scale;
                let v = (with_slide.below(plain[0], slid[2] + cost[1], plain[2]) + rest[1]) * scale;
                let at = row * self.out.stride + block * lanes;
                u.store(&mut self.out.parts[0], at);
                v.store(&mut self.out.parts[1], at);
                ((total - u.max(v)) / (u.min(v) + LEAST_PART))
                    .max(one * LEAST_OVERLAP)
                    .min(one)
                    .store(&mut self.out.overlap, at);
                // Written so that a value that is not a number counts as too large.
                worst = worst.max(total.min(one * HOPELESS));
            }
        }
        self.out.worst = worst.greatest();
    }
}
