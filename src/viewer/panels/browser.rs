//! The lists of patches and of seams.

use super::FAILURE;
use crate::render::legend::colour_of;
use crate::render::stroke::{FAILING, LEVELS};
use crate::scene::{Chunks, Part, Snapshot};
use crate::seam::Seam;
use crate::text::figure;
use crate::text::printable;
use crate::viewer::app::App;
use crate::viewer::pick::Selection;
use egui::{Button, RichText, Ui};
use std::cmp::Reverse;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Order {
    #[default]
    Worst,
    Name,
    /// By gap, angle or curvature deviation.
    Figure(usize),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Kind {
    #[default]
    All,
    Failing,
    Declared,
    /// By [`crate::seam::Measurement::rank`].
    Level(usize),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Query {
    pub text: String,
    pub order: Order,
    pub kind: Kind,
}

#[derive(Default)]
pub struct Browser {
    query: Query,
    /// The rows of both lists, and what they were made from.
    elements: Vec<usize>,
    seams: Vec<Seam>,
    listed: Option<(Chunks<Part>, Query)>,
}

impl Query {
    fn matches(&self, name: impl Fn() -> String) -> bool {
        self.text.is_empty()
            || name()
                .to_lowercase()
                .contains(&self.text.trim().to_lowercase())
    }

    pub fn seams(&self, snapshot: &Snapshot) -> Vec<Seam> {
        let is_of_kind = |seam: &&Seam| match self.kind {
            Kind::All => true,
            Kind::Failing => snapshot.fails(seam),
            Kind::Declared => seam.declared.is_some(),
            Kind::Level(rank) => seam.measured.rank() == rank,
        };
        let name = |seam: &Seam| snapshot.scene.seam_name(seam.contact.borders);
        let mut seams: Vec<_> = snapshot
            .seams()
            .filter(is_of_kind)
            .filter(|seam| self.matches(|| name(seam)))
            .cloned()
            .collect();
        match self.order {
            Order::Worst => {
                seams.sort_by_cached_key(|seam| (!snapshot.fails(seam), seam.badness()))
            }
            Order::Name => seams.sort_by_cached_key(name),
            Order::Figure(k) => seams.sort_by_cached_key(|seam| {
                Reverse(seam.measured.peaks()[k].map_or(u64::MAX, |peak| peak.value.to_bits()))
            }),
        }
        seams
    }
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
            choices
                .iter()
                .for_each(|&(choice, label)| drop(ui.selectable_value(value, choice, label)));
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

impl App {
    fn seam_row(&mut self, ui: &mut Ui, snapshot: &Snapshot, seam: &Seam) {
        let ((level, pen), fails) = (LEVELS[seam.measured.rank()], snapshot.fails(seam));
        let tag = match self.browser.query.order {
            Order::Figure(k) => seam.measured.peaks()[k].map_or("none".into(), |peak| {
                figure(peak.value * [1.0, 1.0, 100.0][k]) + ["", "°", "%"][k]
            }),
            _ if fails => "FAILS".into(),
            _ => level.into(),
        };
        let is_selected = self
            .selection
            .seam(snapshot)
            .is_some_and(|selected| selected.contact.borders == seam.contact.borders);
        let colour = if is_selected {
            egui::Color32::WHITE
        } else if fails {
            FAILURE
        } else {
            colour_of(pen).lerp_to_gamma(egui::Color32::WHITE, 0.25)
        };
        let name = printable(&snapshot.scene.seam_name(seam.contact.borders));
        let button = Button::selectable(is_selected, name.as_str())
            .right_text(RichText::new(tag).color(colour))
            .truncate();
        let response = ui.add(button.min_size(egui::vec2(ui.available_width(), 0.0)));
        if fails {
            ui.painter().rect_stroke(
                response.rect,
                2.0,
                (1.0, colour_of(FAILING)),
                egui::StrokeKind::Inside,
            );
        }
        if response
            .on_hover_text(format!("{name}\n{}", snapshot.scene.describe(seam)))
            .clicked()
        {
            self.select_edges(Selection::Pair(seam.contact.borders));
        }
    }

    pub(super) fn browser_panel(&mut self, ui: &mut Ui) {
        let snapshot = self.subject().snapshot.clone();
        let (scene, browser) = (&snapshot.scene, &mut self.browser);
        ui.add_space(6.0);
        ui.add(
            egui::TextEdit::singleline(&mut browser.query.text)
                .hint_text("Filter by name")
                .desired_width(f32::INFINITY),
        );
        // Sorting a long list again would slow every step of a drag.
        let can_wait = |parts: &Chunks<Part>| {
            parts.len() == snapshot.parts.len()
                && parts.len() > 2000
                && ui.input(|input| input.pointer.any_down())
        };
        if !browser.listed.as_ref().is_some_and(|(parts, query)| {
            *query == browser.query && (parts.is_same(&snapshot.parts) || can_wait(parts))
        }) {
            let is_listed = |&k: &usize| {
                !scene.elements[k].generated
                    && browser.query.matches(|| scene.elements[k].name.clone())
            };
            browser.elements = (0..scene.elements.len()).filter(is_listed).collect();
            browser.seams = browser.query.seams(&snapshot);
            browser.listed = Some((snapshot.parts.clone(), browser.query.clone()));
        }
        ui.strong("Patches and curves");
        rows(
            ui,
            "elements",
            self.browser.elements.len(),
            0.4 * ui.available_height(),
            |ui, row| {
                let k = self.browser.elements[row];
                let (element, [u, v]) = (&scene.elements[k], scene.patch(k).families());
                let family = if u == v || element.patch.is_curve() {
                    u.to_string()
                } else {
                    "mixed".into()
                };
                let button = Button::selectable(
                    self.selection.members().contains(&k),
                    printable(&element.name),
                )
                .right_text(RichText::new(family).weak());
                if ui
                    .add(
                        button
                            .truncate()
                            .min_size(egui::vec2(ui.available_width(), 0.0)),
                    )
                    .clicked()
                {
                    self.selection = self.selection.with_element(
                        scene,
                        k,
                        ui.input(|input| input.modifiers.shift || input.modifiers.command),
                    );
                }
            },
        );
        super::section(ui, "Seams");
        ui.horizontal(|ui| {
            let levels = LEVELS
                .iter()
                .enumerate()
                .map(|(rank, level)| (Kind::Level(rank), level.0));
            let kinds: Vec<_> = [
                (Kind::All, "all"),
                (Kind::Failing, "failing"),
                (Kind::Declared, "declared"),
            ]
            .into_iter()
            .chain(levels)
            .collect();
            choice(ui, "kind", &mut self.browser.query.kind, &kinds);
            let figures = ["by gap", "by angle", "by curvature"]
                .into_iter()
                .enumerate()
                .map(|(k, label)| (Order::Figure(k), label));
            let orders: Vec<_> = [(Order::Worst, "worst first"), (Order::Name, "by name")]
                .into_iter()
                .chain(figures)
                .collect();
            choice(ui, "order", &mut self.browser.query.order, &orders);
        });
        rows(
            ui,
            "seams",
            self.browser.seams.len(),
            f32::INFINITY,
            |ui, row| self.seam_row(ui, &snapshot, &self.browser.seams[row].clone()),
        );
        if self.browser.seams.is_empty() {
            ui.weak("None");
        }
    }
}
