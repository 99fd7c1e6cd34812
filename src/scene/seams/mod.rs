//! A scene's seams: which there are, the order in which they are stitched, and what that did.

pub mod effects;
pub mod held;
pub mod implied;
pub mod sites;
mod smoothed;
pub mod stage;
pub mod stitched;
