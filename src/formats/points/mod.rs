//! Tables of measured points, as spreadsheets and instruments save them.
//!
//! `rows` finds the separator, `columns` says which hold what, and `decimals` reads their numbers.

mod columns;
mod decimals;
mod read;
mod rows;
#[cfg(test)]
mod tests;

#[cfg(feature = "internals")]
pub use read::parse_points;
pub use read::{PointFile, read_points};
