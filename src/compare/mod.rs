//! How far one model is from another. Either may be surfaces, or a polygon mesh.
//!
//! A `Specimen` is one of the two. Its `Ruler` finds its nearest point to any other: triangles say where to look,
//! and the surfaces and their edges decide. `deviation` measures points all over one ruler's model with the other.

mod comparison;
mod deviation;
mod ruler;
mod specimen;
#[cfg(test)]
mod tests;

pub use comparison::Comparison;
pub use specimen::Specimen;
