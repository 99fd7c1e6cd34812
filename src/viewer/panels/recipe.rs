//! The terms of a recipe, whether it is in the scene or still being made.

use super::widgets::{choices, number};
use crate::basis::{Basis, Family};
use crate::continuity::Continuity;
use crate::geometry::Plane;
use crate::scene::{Cutter, Direction, Recipe, Terms};
use crate::text::{figure, listed, printable};
use crate::viewer::command::Pending;
use crate::viewer::view::View;
use egui::{DragValue, Slider, Ui};
use glam::DVec3;
use std::ops::RangeInclusive;

/// The levels of a recipe or a mirror.
pub const LEVELS: [Continuity; 3] = [Continuity::G0, Continuity::G1, Continuity::G2];
/// This many sources are named, and have a level of their own.
const MOST_SOURCES: usize = 8;
/// A point of dragging changes a length by this share of the model's size.
const LENGTH_SPEED: f64 = 1e-3;

/// The controls of one recipe.
struct Form<'a> {
    view: &'a View,
    /// Tells its controls from those of any other.
    key: &'a str,
    /// The number that was changed, if one was.
    pending: Option<Pending>,
}

impl Form<'_> {
    fn number(
        &mut self,
        ui: &mut Ui,
        label: &str,
        value: &mut f64,
        widget: impl FnOnce(&mut Ui, &mut f64) -> egui::Response,
    ) {
        if let Some(pending) = number(ui, self.view, (self.key, label), *value, widget) {
            (*value, self.pending) = (pending.value, Some(pending));
        }
    }

    fn slider(&mut self, ui: &mut Ui, label: &str, value: &mut f64, range: RangeInclusive<f64>) {
        self.number(ui, label, value, |ui, value| {
            let slider = Slider::new(value, range).clamping(egui::SliderClamping::Edits);
            ui.add(slider.update_while_editing(false).text(label))
        });
    }

    fn length(&mut self, ui: &mut Ui, label: &str, value: &mut f64) {
        let speed = LENGTH_SPEED * self.view.edited().tolerance.size;
        self.number(ui, label, value, |ui, value| {
            let field = DragValue::new(value)
                .speed(speed)
                .update_while_editing(false);
            ui.add(field.custom_formatter(|value, _| figure(value)))
        });
    }

    fn vector(&mut self, ui: &mut Ui, label: &str, vector: &mut DVec3) {
        ui.horizontal(|ui| {
            ui.label(label);
            for axis in Direction::ALL {
                self.length(
                    ui,
                    &format!("{label} {}", axis.keyword()),
                    &mut vector[axis as usize],
                );
            }
        });
    }

    fn cutter(&mut self, ui: &mut Ui, cutter: &mut Cutter) {
        match cutter {
            Cutter::Curve { name, along } => {
                ui.label(printable(&format!("By {name}")));
                self.vector(ui, "along", along);
            }
            Cutter::Faces(names) if names.is_empty() => {}
            Cutter::Faces(names) => drop(ui.label(printable(&format!(
                "By {}",
                listed(names.iter().cloned(), MOST_SOURCES)
            )))),
            Cutter::Plane(_) => {}
        }
        ui.horizontal(|ui| {
            ui.label("By the plane");
            let is_lit = |axis: &Direction| matches!(cutter, Cutter::Plane(plane) if plane.normal == axis.vector());
            if let Some(axis) = choices(ui, &Direction::ALL, Direction::ALL.into_iter().find(is_lit), Direction::keyword) {
                let middle = self.view.edited().scene.extent().centre();
                *cutter = Cutter::Plane(Plane::new(axis.vector(), middle[axis as usize]));
            }
            if let Cutter::Plane(plane) = cutter {
                let mut level = plane.level;
                self.length(ui, "level", &mut level);
                *plane = plane.at_level(level);
            }
        });
    }

    fn terms(&mut self, ui: &mut Ui, terms: &mut Terms) {
        match terms {
            Terms::Through { is_closed, .. } | Terms::Loft { is_closed, .. } => {
                drop(ui.checkbox(is_closed, "Closed"))
            }
            Terms::Revolve { axis } => {
                let chosen = ui.horizontal(|ui| {
                    ui.label("About");
                    choices(ui, &Direction::ALL, Some(*axis), Direction::keyword)
                });
                *axis = chosen.inner.unwrap_or(*axis);
            }
            Terms::Extrude { by } => self.vector(ui, "by", by),
            Terms::Sweep { turns, is_on_path } => {
                ui.checkbox(turns, "The profile turns with the path");
                ui.checkbox(is_on_path, "It starts on the path");
            }
            Terms::Blend { scale: [a, b], .. } => {
                self.slider(ui, "scale a", a, 0.2..=3.0);
                self.slider(ui, "scale b", b, 0.2..=3.0);
            }
            Terms::Cage { .. } | Terms::Boundary | Terms::Fill => {}
            Terms::Trim { cutter, keep } => {
                self.cutter(ui, cutter);
                self.vector(ui, "keep", keep);
            }
            Terms::Thicken { by } => drop(ui.horizontal(|ui| {
                ui.label("Wall");
                self.length(ui, "by", by);
                if ui.button("Other side").clicked() {
                    *by = -*by;
                }
            })),
        }
    }

    fn levels(ui: &mut Ui, recipe: &mut Recipe) {
        let common =
            Some(recipe.levels[0]).filter(|first| recipe.levels.iter().all(|level| level == first));
        let chosen = ui.horizontal(|ui| {
            ui.label("Meet faces at");
            choices(ui, &LEVELS, common, Continuity::keyword)
        });
        recipe.levels = chosen
            .inner
            .map_or(recipe.levels.clone(), |level| vec![level]);
        let count = recipe.sources.len();
        let met = match recipe.terms {
            Terms::Loft { .. } if count > 1 => vec![0, count - 1],
            _ => (0..count).collect(),
        };
        if !(2..=MOST_SOURCES).contains(&met.len()) {
            return;
        }
        ui.collapsing("Each edge", |ui| {
            let mut levels = Vec::from_iter(met.iter().map(|&k| recipe.level(k)));
            for (place, &k) in met.iter().enumerate() {
                ui.horizontal(|ui| {
                    if let Some(level) =
                        choices(ui, &LEVELS, Some(levels[place]), Continuity::keyword)
                    {
                        levels[place] = level;
                        recipe.levels = levels.clone();
                    }
                    ui.label(printable(&recipe.sources[k]));
                });
            }
        });
    }

    fn family(&mut self, ui: &mut Ui, recipe: &mut Recipe) {
        let family = recipe.terms.basis().map_or(Family::Bezier, Basis::family);
        let chosen = ui.horizontal(|ui| choices(ui, &Family::ALL, Some(family), Family::keyword));
        recipe.fit_basis(chosen.inner.unwrap_or(family));
        let Some(mut basis) = recipe.terms.basis().cloned() else {
            return;
        };
        for (index, mut value) in basis.shape().to_vec().into_iter().enumerate() {
            self.slider(
                ui,
                &basis.family().symbol(index),
                &mut value,
                basis.family().range(basis.degree(), index),
            );
            basis = basis.with_parameter(index, value);
        }
        recipe.terms.set_basis(basis);
    }
}

/// Shows the controls of a recipe, and changes it as they say. Returns the number that is being dragged, if one is.
pub fn show(ui: &mut Ui, view: &View, key: &str, recipe: &mut Recipe) -> Option<Pending> {
    let mut form = Form {
        view,
        key,
        pending: None,
    };
    ui.push_id(key, |ui| {
        if !recipe.sources.is_empty() {
            ui.weak(printable(&format!(
                "Of {}",
                listed(recipe.sources.iter().cloned(), MOST_SOURCES)
            )));
        }
        if recipe.terms.takes_levels() {
            Form::levels(ui, recipe);
        }
        form.terms(ui, &mut recipe.terms);
        if matches!(recipe.terms, Terms::Loft { .. } | Terms::Blend { .. }) {
            form.family(ui, recipe);
        }
    });
    form.pending
}
