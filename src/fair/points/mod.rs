//! Moves control points to lower the bending energy and the variation of curvature, within a limit.
//!
//! The unknowns are the control points that a user could drag (`nodes`), less those that must stay
//! (`held`). So a B-spline stays one, and images and revolved surfaces follow. Gauss–Newton steps
//! (`descent`, `entry`) lower the energy and the guards of the seams, with each patch kept within
//! the limit (`tether`), a few hundred patches at a time (`batches`). The stitcher then takes up what the seams have slipped (`settle`).

mod batches;
mod costs;
mod descent;
mod entry;
mod held;
mod nodes;
mod settle;
mod tether;

pub use settle::by_points;
