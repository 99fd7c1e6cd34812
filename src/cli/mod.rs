//! Arguments and printing.

mod advice;
mod args;
mod commands;
mod compare;
mod console;
mod fair;
mod fit;
mod json;
mod output;
#[cfg(feature = "viewer")]
mod pictures;
mod report;
mod run;
mod section;
mod smooth;
mod steps;
mod stitch;
mod table;

pub use run::{run_command, run_command_line};
