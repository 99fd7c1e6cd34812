//! Seeded scenes of any size, for tests and benchmarks.

mod cage;
mod patches;
mod seams;

pub use crate::cage::Cage;
pub use patches::{Dice, grid_joins, nth, scene_of, terrain};
pub use seams::{all_at, creased_part, mended, with_joins};
