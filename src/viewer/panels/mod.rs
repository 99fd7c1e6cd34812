//! The panels round the viewport. Each reads a view, and adds to a list of commands.

mod browser;
mod dialogs;
mod element;
mod faces;
mod inspector;
mod keys;
mod layout;
mod making;
mod menus;
mod outputs;
mod plot;
mod points;
mod recipe;
mod review;
mod seam;
mod status;
mod style;
mod tools;
mod transform;
mod widgets;

pub use browser::filter_id;
pub use dialogs::{Unsaved, ask_about_edits, overlays};
pub use layout::Panels;
pub use menus::context_menu;
pub use outputs::{export_choices, screenshot_choices};
pub use style::dress;
pub use widgets::focus_all;
