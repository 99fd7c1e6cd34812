//! The families of blending functions: values, derivatives, ranges and exact Bézier form.
//!
//! Each family is one file that fills in a [`definition::Definition`].

pub mod bernstein;
mod bezier;
mod bezier_like;
mod definition;
mod family;
mod functions;
mod gt_bezier;
mod q_bezier;
#[cfg(test)]
mod tests;

pub use bernstein::{Jets, MAX_DEGREE, Tabulated};
pub use definition::BezierForm;
pub use family::Family;
pub use functions::{Basis, BasisError};
