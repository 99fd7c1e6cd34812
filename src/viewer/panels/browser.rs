//! The lists of faces and of seams.

use super::faces::{self, Row};
use super::style::FAILURE;
use super::widgets::{action_button, section};
use crate::continuity::{Figure, Smoothness};
use crate::model::{FaceSeam, Model};
use crate::render::legend::colour_of;
use crate::render::stroke::{FAILING, seam_pen};
use crate::scene::Node;
use crate::text::printable;
use crate::topology::Border;
use crate::viewer::command::{Action, Command, Task};
use crate::viewer::selection::Selection;
use crate::viewer::view::View;
use egui::{Button, Color32, RichText, Ui, vec2};
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// With more elements than this, sorting the lists again would slow every step of a drag.
const LONG_LIST: usize = 2000;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Order {
    #[default]
    Worst,
    Name,
    By(Figure),
}

const ORDERS: [(Order, &str); 5] = [
    (Order::Worst, "worst first"),
    (Order::Name, "by name"),
    (Order::By(Figure::Gap), "by gap"),
    (Order::By(Figure::Angle), "by angle"),
    (Order::By(Figure::Curvature), "by curvature"),
];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Kind {
    #[default]
    All,
    Failing,
    Declared,
    Level(Smoothness),
}

/// Which rows the user wants, and in what order.
#[derive(Clone, Debug, Default, PartialEq)]
struct Query {
    text: String,
    order: Order,
    kind: Kind,
    /// The subassemblies and parts whose contents are listed.
    open: BTreeSet<Node>,
}

impl Query {
    fn matches(&self, name: impl FnOnce() -> String) -> bool {
        self.text.is_empty()
            || name()
                .to_lowercase()
                .contains(&self.text.trim().to_lowercase())
    }

    fn seams(&self, model: &Model) -> Vec<FaceSeam> {
        let is_of_kind = |FaceSeam { worst, .. }: &FaceSeam| match self.kind {
            Kind::All => worst.is_shown() || model.fails(worst),
            Kind::Failing => model.fails(worst),
            Kind::Declared => worst.declared.is_some(),
            Kind::Level(level) => worst.is_shown() && worst.measured.smoothness == level,
        };
        let mut seams = model.face_seams();
        seams.retain(|seam| is_of_kind(seam) && self.matches(|| seam.name(&model.scene)));
        match self.order {
            Order::Worst => seams.sort_by_cached_key(|seam| !model.fails(&seam.worst)),
            Order::Name => seams.sort_by_cached_key(|seam| seam.name(&model.scene)),
            // A figure is never negative, so its bits are in its order.
            Order::By(figure) => seams.sort_by_cached_key(|seam| {
                Reverse(
                    seam.worst
                        .measured
                        .value(figure)
                        .map_or(u64::MAX, f64::to_bits),
                )
            }),
        }
        seams
    }
}

/// The rows of both lists, with what they were made from.
struct Listing {
    model: Model,
    query: Query,
    items: Vec<Row>,
    seams: Vec<FaceSeam>,
}

impl Listing {
    fn new(model: &Model, query: &Query) -> Self {
        let scene = &model.scene;
        let is_wanted = |name: &str| query.matches(|| name.into());
        Self {
            model: model.clone(),
            query: query.clone(),
            items: faces::rows(scene, is_wanted, &|node| {
                !query.text.is_empty() || query.open.contains(&node)
            }),
            seams: query.seams(model),
        }
    }
}

/// The field that filters the lists.
pub fn filter_id() -> egui::Id {
    egui::Id::unique("filter")
}

/// The panel on the left.
#[derive(Default)]
pub struct Browser {
    query: Query,
    listing: Option<Listing>,
}

fn choice<T: Copy + PartialEq>(ui: &mut Ui, id: &str, value: &mut T, choices: &[(T, &str)]) {
    let current = choices
        .iter()
        .find(|choice| choice.0 == *value)
        .map_or("", |choice| choice.1);
    egui::ComboBox::from_id_salt(id)
        .width(60.0)
        .selected_text(current)
        .show_ui(ui, |ui| {
            for &(choice, label) in choices {
                ui.selectable_value(value, choice, label);
            }
        });
}

/// A list of any length: only the rows in view are laid out.
fn rows(ui: &mut Ui, id: &str, count: usize, height: f32, mut row: impl FnMut(&mut Ui, usize)) {
    let area = egui::ScrollArea::vertical()
        .id_salt(id)
        .max_height(height)
        .auto_shrink([false, true]);
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        area.show_rows(ui, ui.spacing().interact_size.y, count, |ui, range| {
            range.for_each(|k| row(ui, k))
        });
    });
}

fn seam_row(ui: &mut Ui, view: &View, listing: &Listing, seam: &FaceSeam) -> Option<Command> {
    let scene = &listing.model.scene;
    let measured = &seam.worst.measured;
    let fails = listing.model.fails(&seam.worst);
    let (kind, pen) = seam_pen(&listing.model, &seam.worst);
    let tag = match listing.query.order {
        Order::By(figure) => listing.model.figure_text(measured, figure),
        _ if fails => "FAILS".into(),
        _ => kind.into(),
    };
    let own = seam.worst.contact.contact().map(|contact| contact.borders);
    let chosen = match &view.selection {
        _ if view.is_proposing() => &[][..],
        Selection::Pair(borders) => std::slice::from_ref(borders),
        Selection::Seams(seams) => seams,
        _ => &[],
    };
    let is_along = |&borders: &[Border; 2]| {
        let [a, b] = view.edited().lines_between(borders);
        seam.lines == Some([a, b]) || seam.lines == Some([b, a])
    };
    let is_selected =
        chosen.iter().any(is_along) || view.selection == Selection::of_seam(seam.worst.contact);
    let colour = match (is_selected, fails) {
        (true, _) => Color32::WHITE,
        (false, true) => FAILURE,
        (false, false) => {
            colour_of(pen).lerp_to_gamma(Color32::WHITE, if kind == "sharp" { 0.5 } else { 0.25 })
        }
    };
    let name = printable(&seam.name(scene));
    let button = Button::selectable(is_selected, name.as_str())
        .right_text(RichText::new(tag).color(colour))
        .truncate()
        .min_size(vec2(ui.available_width(), 0.0));
    let response = ui.add(button);
    if fails {
        let stroke = (1.0, colour_of(FAILING));
        ui.painter()
            .rect_stroke(response.rect, 2.0, stroke, egui::StrokeKind::Inside);
    }
    let response = response.on_hover_text(format!("{name}\n{}", seam.worst.describe(scene)));
    let extend = ui.input(|input| input.modifiers.shift || input.modifiers.command);
    response.clicked().then(|| match own {
        Some(borders) if extend => {
            Command::Select(view.selection.with_seam(view.edited(), borders))
        }
        _ => Command::Inspect(Selection::of_seam(seam.worst.contact)),
    })
}

impl Browser {
    /// Shows the panel.
    pub fn show(&mut self, ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
        ui.add_space(6.0);
        let filter = egui::TextEdit::singleline(&mut self.query.text).hint_text("Filter by name");
        ui.add(filter.id(filter_id()).desired_width(f32::INFINITY));

        let model = view.shown();
        let is_dragging = ui.input(|input| input.pointer.any_down());
        let can_wait = is_dragging && model.derived.len() > LONG_LIST;
        self.listing.take_if(|old| {
            old.query != self.query
                || !(can_wait
                    || (old.model.derived.is_same(&model.derived)
                        && old.model.scene.is_same(&model.scene)))
        });
        let listing = self
            .listing
            .get_or_insert_with(|| Listing::new(model, &self.query));

        ui.strong(match faces::has_tree(&model.scene) {
            true => "Parts and faces",
            _ if model.is_mechanical() => "Faces",
            _ => "Patches and curves",
        });
        let height = 0.4 * ui.available_height();
        rows(ui, "elements", listing.items.len(), height, |ui, row| {
            ui.horizontal(|ui| {
                listing.items[row].show(ui, view, &listing.model.scene, &mut self.query.open, out)
            });
        });

        section(ui, "Seams");
        ui.horizontal(|ui| {
            let mut kinds = vec![
                (Kind::All, "all"),
                (Kind::Failing, "failing"),
                (Kind::Declared, "declared"),
            ];
            kinds.extend(Smoothness::ALL.map(|level| (Kind::Level(level), level.name())));
            choice(ui, "kind", &mut self.query.kind, &kinds);
            choice(ui, "order", &mut self.query.order, &ORDERS);
            action_button(ui, view, "Mend…", Action::Begin(Task::Mend), out);
        });
        rows(
            ui,
            "seams",
            listing.seams.len(),
            f32::INFINITY,
            |ui, row| {
                out.extend(seam_row(ui, view, listing, &listing.seams[row]));
            },
        );
        if listing.seams.is_empty() {
            ui.weak("None");
        }
    }
}
