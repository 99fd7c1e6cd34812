//! The changes that can be made to a scene.

pub mod build;
mod cage;
pub mod change;
pub mod derive;
pub mod edit;
pub mod grow;
pub mod merge;
mod only;
pub mod points;
pub mod primitive;
pub mod refine;
pub mod rename;
pub mod reshape;
pub mod shapes;
