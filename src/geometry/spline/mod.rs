//! B-splines, and curves of several pieces.

pub mod bspline;
pub mod chart;
pub mod fit;
pub mod knots;
pub mod path;
pub mod rejoin;
