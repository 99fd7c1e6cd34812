//! The sparse, positive definite equations of one step.
//!
//! Each unknown is a point, so the pattern is one of 3 × 3 blocks. It is ordered by blocks, which
//! is nine times less work, and once for all the steps.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LltRef, SymbolicCholesky, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::linalg::{SupernodalThreshold, amd};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Accum, Conj, Mat, MatMut, MatRef, Par, Side};
use glam::DVec3;
use rayon::prelude::*;

/// If rounding spoils the factors, the diagonal is multiplied by each of these in turn.
const BOOSTS: [f64; 4] = [1.0, 1.0 + 1e-13, 1.0 + 1e-10, 1.0 + 1e-7];

/// Terms are multiplied out this many at a time, which bounds the memory that takes.
pub const AT_ONCE: usize = 64;

/// The derivatives of one term's residuals.
pub struct Slopes {
    /// The unknowns that the term reads, which all act on each other.
    pub clique: Vec<usize>,
    /// A column for each residual, and three rows for each member of the clique.
    pub matrix: Mat<f64>,
}

impl Slopes {
    /// Adds the pull of some residuals on each unknown: half the gradient of their squares, negated.
    pub fn add_forces(&self, residuals: &[f64], forces: &mut [DVec3]) {
        for (k, &residual) in residuals.iter().enumerate() {
            let column: &[DVec3] = bytemuck::cast_slice(self.matrix.col_as_slice(k));
            for (&unknown, &slope) in self.clique.iter().zip(column) {
                forces[unknown] -= residual * slope;
            }
        }
    }
}

/// For each unknown, those from it on that share a clique with it, in rising order.
fn neighbours(count: usize, cliques: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut cliques_of = vec![Vec::new(); count];
    for clique in cliques {
        clique
            .iter()
            .for_each(|&unknown| cliques_of[unknown].push(clique));
    }
    let mut seen_by = vec![usize::MAX; count];
    let list = |(own, cliques): (usize, Vec<&Vec<usize>>)| {
        let members = cliques.into_iter().flatten().copied();
        let is_new =
            |&other: &usize| other >= own && std::mem::replace(&mut seen_by[other], own) != own;
        let mut list: Vec<_> = members.filter(is_new).collect();
        list.sort_unstable();
        list
    };
    cliques_of.into_iter().enumerate().map(list).collect()
}

/// The place of each unknown in an order that keeps the factors sparse.
fn ordering(count: usize, cliques: &[Vec<usize>]) -> Option<Vec<usize>> {
    let mut starts = vec![0];
    let mut rows = Vec::new();
    for list in neighbours(count, cliques) {
        rows.extend(list);
        starts.push(rows.len());
    }
    let pattern = SymbolicSparseColMatRef::new_checked(count, count, &starts, None, &rows);
    let mut buffer = MemBuffer::new(amd::order_scratch::<usize>(count, rows.len()));
    let [mut order, mut places] = [vec![0; count], vec![0; count]];
    amd::order(
        &mut order,
        &mut places,
        pattern,
        Default::default(),
        MemStack::new(&mut buffer),
    )
    .ok()?;
    Some(places)
}

/// The lower half of a matrix, and its Cholesky factors.
pub struct NormalEquations {
    /// The place of each unknown in the matrix.
    places: Vec<usize>,
    neighbours: Vec<Vec<usize>>,
    starts: Vec<u32>,
    rows: Vec<u32>,
    values: Vec<f64>,
    /// The values that every step starts from.
    constant: Vec<f64>,
    symbolic: SymbolicCholesky<u32>,
    factors: Vec<f64>,
    buffer: MemBuffer,
}

impl NormalEquations {
    /// All zero, with room for terms over some cliques. `None` if it is too large to factor.
    pub fn new<'a>(count: usize, cliques: impl Iterator<Item = &'a [usize]>) -> Option<Self> {
        let alone = (0..count).map(|unknown| vec![unknown]);
        let mut cliques = Vec::from_iter(cliques.map(<[usize]>::to_vec).chain(alone));
        let places = ordering(count, &cliques)?;
        for unknown in cliques.iter_mut().flatten() {
            *unknown = places[*unknown];
        }
        let neighbours = neighbours(count, &cliques);
        let mut starts = vec![0];
        let mut rows = Vec::new();
        for list in &neighbours {
            for axis in 0..3 {
                let all = list
                    .iter()
                    .flat_map(|&other| 3 * other as u32..3 * other as u32 + 3);
                rows.extend(all.skip(axis));
                starts.push(u32::try_from(rows.len()).ok()?);
            }
        }
        let pattern =
            SymbolicSparseColMatRef::new_checked(3 * count, 3 * count, &starts, None, &rows);
        // With no ordering of its own, faer analyses the upper half, and factors the lower.
        let upper = pattern.transpose().to_col_major().ok()?;
        let params = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let symbolic = factorize_symbolic_cholesky(
            upper.as_ref(),
            Side::Upper,
            SymmetricOrdering::Identity,
            params,
        )
        .ok()?;
        let factoring = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let solving = symbolic.solve_in_place_scratch::<f64>(1, Par::Seq);
        Some(Self {
            places,
            neighbours,
            values: vec![0.0; rows.len()],
            constant: vec![0.0; rows.len()],
            starts,
            rows,
            factors: vec![0.0; symbolic.len_val()],
            buffer: MemBuffer::try_new(factoring.or(solving)).ok()?,
            symbolic,
        })
    }

    /// Adds a symmetric matrix over a clique. `entry` takes a row and a column of its lower half,
    /// three for each member.
    pub fn add(&mut self, clique: &[usize], entry: impl Fn(usize, usize) -> f64) {
        let mut members =
            Vec::from_iter(clique.iter().map(|&unknown| self.places[unknown]).zip(0..));
        members.sort_unstable();
        for (first, &(own, j)) in members.iter().enumerate() {
            let list = &self.neighbours[own];
            let starts = [0, 1, 2].map(|axis| self.starts[3 * own + axis] as usize);
            let mut block = 0;
            for &(other, i) in &members[first..] {
                while list[block] < other {
                    block += 1;
                }
                for (column, start) in starts.into_iter().enumerate() {
                    // A column starts at the diagonal.
                    for row in (0..3).filter(|&row| block > 0 || row >= column) {
                        let [a, b]: [usize; 2] = [3 * i + row, 3 * j + column];
                        self.values[start + 3 * block + row - column] += entry(a.max(b), a.min(b));
                    }
                }
            }
        }
    }

    /// Adds Gauss and Newton's matrix of some terms.
    pub fn add_squares(&mut self, terms: &[Slopes]) {
        for terms in terms.chunks(AT_ONCE) {
            let squares = terms
                .par_iter()
                .map(|term| lower_square(term.matrix.as_ref()));
            for (square, term) in squares.collect::<Vec<_>>().iter().zip(terms) {
                self.add(&term.clique, |i, j| square[(i, j)]);
            }
        }
    }

    /// Keeps what has been added so far for every step.
    pub fn hold(&mut self) {
        self.constant.copy_from_slice(&self.values);
    }

    /// Starts a step, with only what is held.
    pub fn reset(&mut self) {
        self.values.copy_from_slice(&self.constant);
    }

    /// Factors the matrix, and says whether that could be done.
    pub fn factor(&mut self) -> bool {
        let size = self.starts.len() - 1;
        BOOSTS.into_iter().any(|boost| {
            for &start in &self.starts[..size] {
                self.values[start as usize] *= boost;
            }
            let pattern =
                SymbolicSparseColMatRef::new_checked(size, size, &self.starts, None, &self.rows);
            let factored = self.symbolic.factorize_numeric_llt(
                &mut self.factors,
                SparseColMatRef::new(pattern, &self.values),
                Side::Lower,
                Default::default(),
                Par::Seq,
                MemStack::new(&mut self.buffer),
                Default::default(),
            );
            factored.is_ok()
        })
    }

    /// The step that some forces make, under the matrix that was last factored.
    pub fn solve(&mut self, forces: &[DVec3]) -> Vec<DVec3> {
        let mut step = vec![DVec3::ZERO; forces.len()];
        for (&place, &force) in self.places.iter().zip(forces) {
            step[place] = force;
        }
        let column = MatMut::from_column_major_slice_mut(
            bytemuck::cast_slice_mut(&mut step),
            3 * forces.len(),
            1,
        );
        let factors = LltRef::<u32, f64>::new(&self.symbolic, &self.factors);
        factors.solve_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            MemStack::new(&mut self.buffer),
        );
        self.places.iter().map(|&place| step[place]).collect()
    }
}

/// The lower half of a matrix times its transpose.
fn lower_square(matrix: MatRef<f64>) -> Mat<f64> {
    use BlockStructure::{Rectangular, TriangularLower};
    let mut square = Mat::zeros(matrix.nrows(), matrix.nrows());
    matmul(
        &mut square,
        TriangularLower,
        Accum::Replace,
        matrix,
        Rectangular,
        matrix.transpose(),
        Rectangular,
        1.0,
        Par::Seq,
    );
    square
}
