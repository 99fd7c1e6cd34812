//! Meets seams exactly, by conditions that are linear in the control points.
//!
//! A *network* is a set of patches joined by seams. Its shape parameters are tied first. Its seams
//! then fall into *pieces* that share no moving point, and each piece is one sparse least-movement
//! problem.

mod cause;
mod commit;
mod condition;
mod connection;
mod corners;
mod elevate;
mod exact;
mod partition;
mod piece;
mod ribbons;
mod run;
mod solve;

mod weights;

pub use cause::{lack_of_control, unlike_bases};
pub use condition::{Equation, dot, equations_of, orthogonal};
pub use connection::Connection;
pub use corners::at_odd_corners;
pub use exact::{as_met, holds, rounding, settled};
pub use run::stitch;
pub use solve::System;
