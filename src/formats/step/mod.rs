//! STEP (AP203, AP214 and AP242): faces that share their edges, in solids, shells and assemblies.
//! It is written as AP214.

mod curves;
mod entities;
mod faces;
mod geometry;
mod products;
mod read;
mod shape;
mod splines;
mod surfaces;
mod syntax;
mod trimmed;
mod units;

pub use read::read;
pub use shape::write;
pub use syntax::is_step;
