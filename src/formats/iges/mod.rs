//! IGES 5.3. Surfaces, trims, solids and subfigures are read. B-spline surfaces (entity 128) and
//! curves (126) are written.

mod curves;
mod faces;
mod lengths;
mod read;
mod records;
mod surfaces;
mod write;

pub use read::read;
pub use records::is_iges;
pub use write::write;
