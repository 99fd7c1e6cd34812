//! The levels of continuity, and measuring them along any edge.
//!
//! A [`Flank`] is one side of a seam: a stretch of a patch's side. A [`Gauge`] reads two flanks
//! anywhere along them, and [`measure`] finds the worst of each figure. A [`JointGauge`] does both
//! along a trim edge.

mod evident;
mod gauge;
mod jet;
mod joint;
mod level;
mod measure;
mod measurement;
mod peak;
#[cfg(test)]
mod tests;
mod tolerance;

pub use evident::evidently_tangent;
pub use gauge::{Flank, Gauge};
pub use jet::BoundaryJet;
pub use joint::{JointGauge, JointReading};
pub use level::{Continuity, Figure, Figures, Smoothness};
pub use measure::{measure, remeasure};
pub use measurement::{FOLDED_BACK, Measurement, Peak};
pub use tolerance::Tolerance;
