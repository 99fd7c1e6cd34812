//! The kinds of thing that a scene holds.

pub mod assembly;
pub mod exact;
pub mod generate;
pub mod instance;
pub mod item;
pub mod mirror;
pub mod note;
pub mod recipe;
pub mod spline;
pub mod trimmed;
pub mod units;
