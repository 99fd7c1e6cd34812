//! Gauss–Newton steps on a sum of squares, for all that stitches or fairs.
//!
//! A caller gives its terms and their derivatives, and gets a step: from `normal` if the unknowns
//! are points, which are many and each touch few others, or from `bounded` if they are a few numbers
//! with ranges. `line` then shortens that step until it pays. See Nocedal and Wright, Numerical
//! Optimization, second edition, chapters 3, 10 and 16.

mod bounded;
mod line;
mod normal;
#[cfg(test)]
mod tests;

pub use bounded::{Quadratic, shortest};
pub use line::shortened;
pub use normal::{AT_ONCE, NormalEquations, Slopes};
