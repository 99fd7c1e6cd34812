//! B-splines, and curves of several pieces.

pub mod bspline;
pub mod chart;
pub mod fit;
pub mod functions;
pub mod knots;
pub mod path;
pub mod refine;
mod rejoin;
