//! The application round the panels: its window, its dialogs, and the commands that it carries out.

pub mod actions;
pub mod app;
pub mod chooser;
pub mod clipboard;
pub mod graphics;
pub mod questions;
pub mod window;
