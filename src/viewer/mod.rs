//! The window: input, panels and file watching.
//!
//! A `Session` owns the file and its edits, on a thread of its own. The `App` sends it jobs and
//! shows the latest state that it has reported, so the window never waits for stitching.
//!
//! Panels and the viewport do not hold the app. Each is given a `View` to read, and adds to a list
//! of `Command`s, which the app then carries out.
//!
//! A `Tool` is a task that is under way: a curve that is being drawn, or a `Proposal` that the
//! session has worked out and not yet made.

mod bindings;
mod command;
mod file;
mod marks;
mod modelling;
mod outputs;
mod panels;
mod pointer;
mod probe;
mod selection;
mod shell;
mod sources;
#[cfg(test)]
mod tests;
mod tool;
mod view;
mod viewport;

pub use file::origin::{Opened, Origin};
pub use shell::app::Start;
pub use shell::window::Display;
