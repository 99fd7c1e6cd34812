//! Lowers the bending energy of a model: `∬ (κ₁² + κ₂²) dA` for surfaces, and `∫ κ² ds` for curves.
//!
//! The energy is a sum of squares over the points of a quadrature, and so is what it costs to let a
//! seam go. Both are read from the derivatives of patches at fixed places, and both have exact
//! derivatives with respect to those. The two ways to fair differ only in what moves them.
//!
//! | | |
//! |---|---|
//! | `local` | what is read at one place, and how that changes |
//! | `quadrature`, `energy` | the integral |
//! | `variation` | how much curvature varies, which fairing by points lowers too |
//! | `term`, `guard` | sums of squares: of a patch's bending, and of what keeps a seam at its level |
//! | `shape` | chooses shape parameters |
//! | `points` | moves control points |
//!
//! Every answer is stitched and measured as any model is, before it is believed.

mod choice;
mod energy;
mod guard;
mod local;
mod outcome;
mod points;
mod quadrature;
mod shape;
mod term;
#[cfg(test)]
mod tests;
mod variation;

pub use choice::{Fairing, USUAL_LIMIT};
pub use energy::of_scene;
pub use outcome::Faired;
#[cfg(feature = "internals")]
pub use points::by_points;
pub use shape::has_parameters;
