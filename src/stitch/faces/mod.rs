//! Stitches the faces of a B-rep, trimmed or not.
//!
//! The other solvers move the points of Bézier spans that meet side to side. Here a seam is any
//! curve in the domains of two faces, and each free-form face moves by a smooth `displacement` with
//! knots of its own. Analytic faces stay, and edges slide on them.
//!
//! 1. `layout` finds the seams, and each `seam` is given a bound for each figure at each `sample`.
//! 2. `solve` finds the displacements of least `energy` that bring each `residual` within its bound.
//! 3. `rounds` adds knots and faces where that fails, and `blame` gives up what would do harm.
//! 4. `relay` lays the edges again, and `proof` has the result measured as `check` would.

mod blame;
mod borders;
mod corners;
mod displacement;
mod energy;
mod layout;
mod mend;
mod mending;
mod motion;
mod proof;
mod relay;
mod request;
mod residual;
mod rounds;
mod sample;
mod seam;
mod solve;
mod tangent;
#[cfg(test)]
mod tests;

pub use mend::{Mended, mend};
pub use proof::Laid;
pub use request::{Finding, Judge, Obstacle, Request, View};
