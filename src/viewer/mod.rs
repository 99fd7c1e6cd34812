//! The window: input, panels and file watching.
//!
//! A `Session` owns the file and its edits, on a thread of its own. The `App` sends it jobs and
//! shows the latest state that it has reported, so the window never waits for stitching.
//!
//! Panels and the viewport do not hold the app. Each is given a `View` to read, and adds to a list
//! of `Command`s, which the app then carries out.

mod app;
mod bindings;
mod chooser;
mod clipboard;
mod command;
mod graphics;
mod marks;
mod navigation;
mod origin;
mod panels;
mod pick;
mod selection;
mod session;
mod state;
#[cfg(test)]
mod tests;
mod view;
mod viewport;
mod window;
mod worker;

pub use app::Start;
pub use origin::{Opened, Origin};
pub use window::Display;
