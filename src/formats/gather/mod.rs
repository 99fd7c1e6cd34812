//! Makes a scene of what a reader finds in another program's file.

pub mod import;
pub mod parts;
pub mod products;
pub mod trims;
