//! The menus, and the key of each entry.

use super::command::Action::{self, *};
use super::command::{Make, Modelling, Purpose, Switch, Task};
use crate::cage::CageEdit;
use crate::geometry::Axis;
use crate::render::{self, StandardView};
use crate::scene::{Direction, Primitive};
use egui::{Event, Key, KeyboardShortcut, Modifiers};

/// One press makes this many times as many stripes, or as few.
const STRIPE_STEP: f64 = 1.25;

/// An action, with its name and its key.
#[derive(Clone, Copy)]
pub struct Binding {
    pub action: Action,
    pub label: &'static str,
    pub shortcut: KeyboardShortcut,
}

/// A menu of the bar.
pub struct Menu {
    pub title: &'static str,
    pub entries: &'static [Binding],
}

const fn bind(modifiers: Modifiers, key: Key, label: &'static str, action: Action) -> Binding {
    Binding {
        action,
        label,
        shortcut: KeyboardShortcut::new(modifiers, key),
    }
}

const fn plain(key: Key, label: &'static str, action: Action) -> Binding {
    bind(Modifiers::NONE, key, label, action)
}

const fn shift(key: Key, label: &'static str, action: Action) -> Binding {
    bind(Modifiers::SHIFT, key, label, action)
}

const fn add(key: Key, label: &'static str, primitive: Primitive) -> Binding {
    shift(key, label, Model(Modelling::Add(primitive)))
}

const fn make(key: Key, label: &'static str, kind: Make) -> Binding {
    shift(key, label, Begin(Task::Make(kind)))
}

const fn control(key: Key, label: &'static str, action: Action) -> Binding {
    bind(Modifiers::COMMAND, key, label, action)
}

const fn control_shift(key: Key, label: &'static str, action: Action) -> Binding {
    bind(
        Modifiers::COMMAND.plus(Modifiers::SHIFT),
        key,
        label,
        action,
    )
}

pub const MENUS: [Menu; 9] = [
    Menu {
        title: "File",
        entries: &[
            control(Key::N, "New", New),
            control(Key::O, "Open…", Choose(Purpose::Open)),
            control(Key::S, "Save", Save),
            control_shift(Key::S, "Save As…", Choose(Purpose::SaveAs)),
            control(Key::E, "Export…", Choose(Purpose::Export)),
            control(Key::P, "Screenshot…", Choose(Purpose::Screenshot)),
            control(Key::Q, "Quit", Quit),
        ],
    },
    Menu {
        title: "Edit",
        entries: &[
            control(Key::Z, "Undo", Undo),
            control_shift(Key::Z, "Redo", Redo),
            plain(Key::F2, "Rename…", Begin(Task::Rename)),
            control(Key::D, "Duplicate", Model(Modelling::Duplicate)),
            plain(Key::Delete, "Delete", Model(Modelling::Delete)),
            control(Key::A, "Select all", SelectAll),
            control(Key::L, "Select connected", SelectConnected),
            control_shift(Key::A, "Select all seams", SelectSeams),
            plain(Key::Escape, "Select none", Deselect),
            plain(Key::Q, "Snap", Toggle(Switch::Snap)),
        ],
    },
    Menu {
        title: "Add",
        entries: &[
            shift(Key::H, "Curve through points", Begin(Task::DrawThrough)),
            shift(Key::C, "Curve by control points", Begin(Task::Draw)),
            add(Key::P, "Patch", Primitive::Patch),
            add(Key::B, "Box cage", Primitive::Cage),
            add(Key::S, "Sphere", Primitive::Sphere),
            add(Key::I, "Cylinder", Primitive::Cylinder),
            add(Key::T, "Torus", Primitive::Torus),
        ],
    },
    Menu {
        title: "Surface",
        entries: &[
            shift(Key::R, "Revolve", Model(Modelling::Revolve(None))),
            make(Key::Q, "Extrude…", Make::Extrude),
            make(Key::W, "Sweep…", Make::Sweep),
            make(Key::Y, "Loft…", Make::Loft),
            control(Key::B, "Boundary…", Begin(Task::Make(Make::Boundary))),
            make(Key::L, "Blend…", Make::Blend),
            make(Key::O, "Fill a hole…", Make::Fill),
            make(Key::Z, "Trim…", Make::Trim),
            make(Key::K, "Thicken…", Make::Thicken),
        ],
    },
    Menu {
        title: "Shape",
        entries: &[
            shift(
                Key::M,
                "Mirror in x",
                Model(Modelling::Mirror(Direction::X)),
            ),
            shift(Key::E, "Raise the degree", Model(Modelling::Raise)),
            shift(Key::U, "Split at half u", Model(Modelling::Split(Axis::U))),
            shift(Key::V, "Split at half v", Model(Modelling::Split(Axis::V))),
            shift(Key::N, "Flip the normal", Model(Modelling::Flip)),
            shift(Key::J, "Mend seams…", Begin(Task::Mend)),
            shift(Key::F, "Fair…", Begin(Task::Fair)),
        ],
    },
    Menu {
        title: "Cage",
        entries: &[
            shift(Key::G, "Smooth the cage…", Begin(Task::Smooth)),
            control(
                Key::F,
                "Extrude the face",
                Model(Modelling::Cage(CageEdit::Extrude)),
            ),
            control(
                Key::I,
                "Insert a loop",
                Model(Modelling::Cage(CageEdit::Loop)),
            ),
            control(
                Key::K,
                "Crease, or not",
                Model(Modelling::Cage(CageEdit::Crease)),
            ),
        ],
    },
    Menu {
        title: "View",
        entries: &[
            plain(Key::F, "Fit", Fit),
            plain(Key::I, "From a corner", View(StandardView::Iso)),
            plain(Key::A, "Front", View(StandardView::Front)),
            plain(Key::R, "Right", View(StandardView::Right)),
            plain(Key::T, "Top", View(StandardView::Top)),
            plain(Key::O, "Orthographic", Toggle(Switch::Ortho)),
            control_shift(Key::G, "Restart graphics", RestartGraphics),
        ],
    },
    Menu {
        title: "Show",
        entries: &[
            plain(Key::V, "Hide selected", Hide),
            plain(Key::K, "Isolate selected", Isolate),
            plain(Key::U, "Show all", ShowAll),
            plain(Key::S, "Seams", Toggle(Switch::Seams)),
            plain(Key::N, "Control nets", Toggle(Switch::Nets)),
            plain(Key::W, "Wireframe", Toggle(Switch::Wireframe)),
            plain(Key::G, "Floor", Toggle(Switch::Floor)),
            plain(Key::J, "Axes and grid", Toggle(Switch::Axes)),
            plain(Key::C, "Combs on curves", Toggle(Switch::Combs)),
            plain(Key::B, "Before stitching", Toggle(Switch::Before)),
            plain(Key::E, "Exact pixels", Toggle(Switch::Exact)),
            plain(Key::M, "More stripes", Stripes(STRIPE_STEP)),
            plain(Key::L, "Fewer stripes", Stripes(1.0 / STRIPE_STEP)),
            plain(Key::H, "Key list", Toggle(Switch::Keys)),
        ],
    },
    Menu {
        title: "Review",
        entries: &[
            shift(Key::X, "Clip plane", Clip),
            plain(Key::K, "Combs on seam, cut", Toggle(Switch::SeamCombs)),
            shift(Key::D, "Measure…", Begin(Task::Measure)),
            shift(Key::A, "Pin a note…", Begin(Task::Note)),
            control_shift(Key::O, "Compare with…", Choose(Purpose::Compare)),
            control_shift(Key::E, "Export the section…", Choose(Purpose::Section)),
            control(Key::R, "Report…", Choose(Purpose::Report)),
        ],
    },
];

/// Keys that other programs have taught, and that no menu shows.
const HABITS: [Binding; 2] = [
    control(Key::Y, "Redo", Redo),
    plain(Key::F1, "Key list", Toggle(Switch::Keys)),
];

/// A binding for each of [`render::Mode::ALL`].
pub fn mode_bindings() -> impl Iterator<Item = Binding> {
    use Key::{D, Num0, Num1, Num2, Num3, Num4, Num5, Num6, Num7, Num8, Num9, P};
    let keys = [
        Num1, Num2, Num3, Num4, Num5, Num6, Num7, Num8, Num9, Num0, P, D,
    ];
    let modes = render::Mode::ALL.into_iter().zip(keys);
    modes.map(|(mode, key)| plain(key, mode.keyword(), Mode(mode)))
}

/// The keys of a tool that is in hand. At other times they are left to the panels.
const OF_TOOLS: [Binding; 2] = [
    plain(Key::Enter, "Accept", Accept),
    plain(Key::Backspace, "Undo", Undo),
];

/// The entries of all the menus.
pub fn in_menus() -> impl Iterator<Item = Binding> {
    MENUS.iter().flat_map(|menu| menu.entries).copied()
}

/// Makes each key of the row of digits its digit, as on a French layout it is not.
fn read_digits_by_place(events: &mut [Event]) {
    for event in events {
        if let Event::Key {
            key,
            physical_key: Some(place),
            modifiers,
            ..
        } = event
            && !modifiers.command
            && (Key::Num0..=Key::Num9).contains(place)
        {
            *key = *place;
        }
    }
}

fn take(
    context: &egui::Context,
    bindings: impl Iterator<Item = Binding>,
    allows: impl Fn(Action) -> bool,
) -> Vec<Action> {
    let mut bindings = Vec::from_iter(bindings);
    // A shortcut also matches with Shift held, so those that need Shift go first. Of two with one key, it is the
    // one that suits the selection.
    bindings
        .sort_by_cached_key(|binding| (!binding.shortcut.modifiers.shift, !allows(binding.action)));
    bindings.retain(|binding| context.input_mut(|input| input.consume_shortcut(&binding.shortcut)));
    bindings.into_iter().map(|binding| binding.action).collect()
}

/// Takes this frame's shortcuts from the input.
pub fn pressed(
    context: &egui::Context,
    has_tool: bool,
    allows: impl Fn(Action) -> bool,
) -> Vec<Action> {
    context.input_mut(|input| read_digits_by_place(&mut input.events));
    let of_tools = OF_TOOLS.into_iter().filter(|_| has_tool);
    take(
        context,
        in_menus()
            .chain(mode_bindings())
            .chain(HABITS)
            .chain(of_tools),
        allows,
    )
}

/// The same, of the File menu alone, whose keys mean nothing to a field that is being typed in.
pub fn pressed_in_field(context: &egui::Context) -> Vec<Action> {
    take(context, MENUS[0].entries.iter().copied(), |_| true)
}
