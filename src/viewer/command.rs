//! Everything that the user can ask of the app.

use super::file::origin::Origin;
use super::selection::Selection;
use super::tool::Tool;
use crate::cage::CageEdit;
use crate::continuity::Continuity;
use crate::geometry::Axis;
use crate::render::{Clip, Look, Mode, StandardView};
use crate::scene::{Direction, Edit, Item, NoteId, Primitive};
use glam::DVec3;

/// Something that is on or off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Switch {
    Seams,
    Nets,
    Wireframe,
    Floor,
    Axes,
    Snap,
    Combs,
    /// Those of the selected seam, and of the cut.
    SeamCombs,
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
    Compare,
    Section,
    Report,
}

/// An edit that is made of the selection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Modelling {
    Add(Primitive),
    Delete,
    Duplicate,
    /// About an axis, or the one that suits the curves.
    Revolve(Option<Direction>),
    Mirror(Direction),
    Blend(Continuity),
    Raise,
    Split(Axis),
    Flip,
    /// At the selected points of a cage.
    Cage(CageEdit),
}

/// A kind of recipe that is shown before it is made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Make {
    Loft,
    Boundary,
    Extrude,
    Sweep,
    Blend,
    Fill,
    Trim,
    Thicken,
}

/// A tool to take up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Task {
    /// A curve, by its control points or through its points.
    Draw,
    DrawThrough,
    Make(Make),
    Rename,
    Mend,
    Smooth,
    Fair,
    Measure,
    Note,
}

/// What a key or a menu can do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    New,
    Choose(Purpose),
    Save,
    Quit,
    Undo,
    Redo,
    Model(Modelling),
    Begin(Task),
    /// Finishes with the tool in hand.
    Accept,
    SelectAll,
    SelectConnected,
    SelectSeams,
    /// Gives up the tool in hand, or else the selection.
    Deselect,
    /// Hides what is selected, or all else.
    Hide,
    Isolate,
    ShowAll,
    /// Cuts the model open, or closes it.
    Clip,
    Fit,
    View(StandardView),
    Mode(Mode),
    Toggle(Switch),
    /// Multiplies the number of stripes.
    Stripes(f64),
    RestartGraphics,
}

impl Action {
    /// Whether it saves the scene or leaves it, so that any tool in hand must first finish its work.
    pub fn takes_stock(self) -> bool {
        matches!(
            self,
            Self::New
                | Self::Save
                | Self::Quit
                | Self::Choose(Purpose::Open | Purpose::SaveAs | Purpose::Export)
        )
    }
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
    SetClip(Clip),
    /// Flies to a point, from the same direction.
    Approach(DVec3),
    /// Flies to the view of a note.
    Visit(NoteId),
    /// Multiplies the length of the teeth of combs.
    ScaleCombs(f64),
    /// Changes the terms of the tool in hand.
    SetTool(Tool),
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
    /// Puts away what the last job had to say.
    Dismiss,
    DismissWarnings,
}
