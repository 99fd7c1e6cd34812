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

mod actions;
mod app;
mod bindings;
mod chooser;
mod clipboard;
mod combs;
mod command;
mod drag;
mod gizmo;
mod graphics;
mod guides;
mod marks;
mod modelling;
mod navigation;
mod origin;
mod outputs;
mod panels;
mod pick;
mod pointing;
mod probe;
mod proposal;
mod questions;
mod saving;
mod selection;
mod session;
mod snap;
mod state;
#[cfg(test)]
mod tests;
mod tool;
mod view;
mod viewport;
mod window;
mod worker;

pub use app::Start;
pub use origin::{Opened, Origin};
pub use window::Display;
