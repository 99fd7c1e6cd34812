//! The panels round the viewport. Each reads a view, and adds to a list of commands.

mod bars;
mod browser;
mod dialogs;
mod element;
mod faces;
mod inspector;
mod layout;
mod plot;
mod points;
mod seam;
mod style;
mod widgets;

pub use dialogs::{Unsaved, ask_about_edits, overlays};
pub use layout::Panels;
pub use style::dress;
