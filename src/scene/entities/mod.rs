//! The kinds of thing that a scene holds.

pub mod assembly;
pub mod generate;
pub mod instance;
pub mod item;
pub mod mirror;
pub mod note;
pub mod spline;
pub mod trimmed;
pub mod units;
