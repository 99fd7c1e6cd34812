//! The window: input, panels and file watching.
//!
//! A [`session::Session`] owns the file and its edits, on a thread of its own. The [`app::App`] sends it jobs and
//! shows the latest state that it has reported, so the window never waits for stitching.

mod app;
mod chooser;
mod clipboard;
mod command;
mod marks;
mod panels;
mod pick;
mod session;
#[cfg(test)]
mod tests;
mod viewport;
mod window;
mod worker;

pub use session::{Opened, Origin};
pub use window::Display;

use crate::formats::PolygonMesh;
use crate::render::{Look, StandardView};
use std::sync::Arc;

/// What the window opens with.
pub struct Start {
    pub opened: Opened,
    pub reference: Option<Arc<PolygonMesh>>,
    pub look: Look,
    pub view: Option<StandardView>,
    pub ortho: bool,
    /// Whether files are stitched as they are read.
    pub stitch: bool,
}
