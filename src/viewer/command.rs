//! Everything that the user can ask of the app.

use super::origin::Origin;
use super::selection::Selection;
use crate::render::{Look, Mode, StandardView};
use crate::scene::{Direction, Edit, Item};

/// Something that is on or off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Switch {
    Seams,
    Nets,
    Wireframe,
    Floor,
    Combs,
    Before,
    Exact,
    Ortho,
    Keys,
}

/// What a path is wanted for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Open,
    SaveAs,
    Export,
    Screenshot,
}

/// What a key or a menu can do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Choose(Purpose),
    Save,
    Quit,
    Undo,
    Redo,
    Delete,
    SelectAll,
    Deselect,
    /// Hides what is selected, or all else.
    Hide,
    Isolate,
    ShowAll,
    Fit,
    View(StandardView),
    Mode(Mode),
    Toggle(Switch),
    /// Multiplies the number of stripes.
    Stripes(f64),
    RestartGraphics,
}

/// The value that a control shows until the session has caught up with it.
#[derive(Clone, Copy, Debug)]
pub struct Pending {
    pub control: egui::Id,
    pub value: f64,
}

/// What a panel or the viewport asks for.
#[derive(Clone, Debug)]
pub enum Command {
    Do(Action),
    /// One step of undo.
    Edit(Edit),
    /// A step of a drag. All those of one control during one press are one step of undo.
    Drag(Edit, egui::Id),
    /// The same, of a number that the control goes on showing.
    Adjust(Edit, Pending),
    Select(Selection),
    /// Selects, and flies to the worst point if that is a seam.
    Inspect(Selection),
    SetLook(Look),
    /// Shows some faces and curves, or hides them.
    SetShown(Vec<Item>, bool),
    /// Keeps dragged points to an axis.
    Lock(Option<Direction>),
    Open(Origin),
    /// Settles a conflict with the file on disk.
    Resolve {
        reload: bool,
    },
    /// Stops the stitching that is under way.
    Cancel,
    DismissError,
    DismissWarnings,
}
