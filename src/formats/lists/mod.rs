//! The formats that are lists of Bézier patches.

pub mod bez;
pub mod bpt;
pub mod bv;
pub mod newell;
