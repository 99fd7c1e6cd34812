//! Meets seams within tolerance, by asking for the measured figures themselves.
//!
//! The linear conditions assume a simple relation between the two sides' parameters, which does not
//! exist round a corner of three or five patches, at a T-junction, or between most real faces. The
//! gap, the crease and the jump in curvature assume nothing. So they are taken at Chebyshev points
//! along each seam (`collocation`, `figures`), and with δ the movement of the surface this is
//! minimised:
//!
//! ```text
//!     Σ patches  ∬ |δ|² + ε · bending of δ   +   μ Σ places  (figure / its tolerance)²
//! ```
//!
//! No case is needed for valence, family, weights or T-junctions. From the inside out:
//!
//! | | |
//! |---|---|
//! | `energy`, `calm` | What it costs to move, and for a cage's patches, what it costs for curvature to vary |
//! | `descent` | One Gauss–Newton step: a sparse Cholesky solve in x, y and z together |
//! | `problem`, `unknowns` | What can be exact is so. Like edges share their unknowns. Other linear conditions, such as C levels and knot lines, are stiff residuals, and are projected on at the end |
//! | `tighten`, `judge` | μ rises until the figures are met. The seams are then measured as any are, and a peak that the places missed becomes a place |
//! | `region`, `rise`, `refine` | Only the patches round a failing seam move. If that is not enough, more are freed, or are raised where that is allowed. Their other seams keep their levels |
//! | `concede`, `blame` | If not all can be had, kept seams give way before declared ones |
//! | `batches` | A large model is solved a few dozen patches at a time |
//!
//! # Literature
//!
//! - G1 and G2 as equal tangent planes and equal curvature across the seam: Pegna and Wolter,
//!   "Geometrical criteria to guarantee curvature continuity of blend surfaces", 1992.
//! - Why exact answers at odd corners need high degrees: Peters, "Geometric continuity", in the
//!   Handbook of Computer Aided Geometric Design, 2002.
//! - Continuity as a penalty in the design of a network of patches: Moreton and Séquin, "Functional
//!   optimization for fair surface design", 1992.
//! - The quadratic penalty, Levenberg–Marquardt and the second-order correction: Nocedal and
//!   Wright, Numerical Optimization, second edition, chapters 10, 15 and 17.

mod aim;
mod batches;
mod blame;
mod calm;
mod collocation;
mod concede;
mod descent;
mod energy;
mod figures;
mod judge;
mod near;

mod problem;
mod refine;
mod region;
mod rise;
mod singular;
mod term;
#[cfg(test)]
mod tests;
mod tighten;
mod unknowns;

pub use batches::mend;

pub use singular::singular_points;
