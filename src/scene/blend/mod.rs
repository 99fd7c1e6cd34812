//! One patch that bridges two edges, exactly, at G0, G1 or G2 on each side.
//!
//! u runs across, from edge a to edge b, and v along a. With P the edge, D and DD the derivatives
//! out of its patch, and k(v) how far the blend reaches, the rows beside each edge are
//!
//! ```text
//!     P,     P + k·D,     P + m·D + (b₁′)² / b₂″ · k²·DD
//! ```
//!
//! where b₁ and b₂ are the functions across that weigh the last two. The blend then leaves the edge
//! at b₁′·k times the speed of its source, with the same curvature, whatever k, m and the shape
//! parameters are. Those parameters change b₁′, and so the fullness.
//!
//! k follows the gap, and m spaces the rows evenly. Near an end of the edges both depend on nothing
//! else, so two blends side by side meet each other as their sources do.

mod bridge;
mod profile;
mod rim;
#[cfg(test)]
mod tests;

pub use bridge::{Blend, SCALES};
