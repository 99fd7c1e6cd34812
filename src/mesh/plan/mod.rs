//! Chooses where to cut the spans of a face: `face` by the kind of its surface, `torus` in closed form,
//! and `span` by the bound that `bound` proves, and the guesses of `demand`. `turn` adds cuts where
//! the normal turns too far.

mod bound;
mod demand;
mod face;
mod shortcut;
mod span;
mod torus;
mod turn;

pub use bound::{Errors, SLACK};
pub use face::plans;
pub use span::{Breakpoints, cell_count};
