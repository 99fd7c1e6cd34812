//! The levels of continuity, and measuring them along any edge.
//!
//! A [`Gauge`] reads a seam anywhere along it, and [`measure`] finds the worst of each figure. A
//! [`SideGauge`] reads the sides of two patches, quickly and with their C levels. A [`JointGauge`]
//! reads any edge of a B-rep.

mod gauge;
mod jet;
mod joint;
mod level;
mod measure;
mod measurement;
mod sides;
#[cfg(test)]
mod tests;
mod tolerance;

pub use gauge::{Gauge, Reading};
pub use jet::BoundaryJet;
pub use joint::{END_MARGIN, JointGauge};
pub use level::{Continuity, Figure, Figures, Smoothness};
pub use measure::measure;
pub use measurement::{FOLDED_BACK, Measurement, NEARLY_SMOOTH, Peak};
pub use sides::{Flank, SideGauge, remeasure};
pub use tolerance::Tolerance;
