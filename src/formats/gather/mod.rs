//! Makes a scene of what a reader finds in another program's file.

pub mod assembly;
pub mod import;
pub mod trims;
