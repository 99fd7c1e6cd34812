//! IGES 5.3: rational B-spline surfaces (entity 128) and curves (126).

mod lengths;
mod read;
mod records;
mod write;

pub use read::read;
pub use records::is_iges;
pub use write::write;
