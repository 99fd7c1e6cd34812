//! STEP (AP203, AP214 and AP242): faces that share their edges, in solids, shells and assemblies.
//! It is written as AP214.

mod bodies;
mod curves;
mod entities;
mod external;
mod faces;
mod geometry;
mod items;
mod products;
mod read;
mod splines;
mod styles;
mod surfaces;
mod syntax;
mod tessellated;
mod units;
mod write;

pub use read::read;
pub use syntax::is_step;
pub use write::write;
