//! Lays a model out as other programs want it, for the writers that keep its structure.

pub mod forms;
pub mod pcurves;
pub mod products;
