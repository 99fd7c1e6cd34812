//! IGES 5.3. Surfaces, trims, solids, groups and subfigures are read. Whole faces are written as
//! B-splines, and trimmed ones in solids and shells.

mod bodies;
mod curves;
mod entities;
mod faces;
mod lengths;
mod read;
mod records;
mod structure;
mod surfaces;
mod write;

pub use read::read;
pub use records::is_iges;
pub use write::write;
