//! The inspector of a patch, a curve or a B-spline: its families, shape parameters and edges.

use super::style::FAILURE;
use super::widgets::{number, section};
use super::{making, plot, points, transform};
use crate::basis::Family;
use crate::geometry::{Axis, Interval};
use crate::scene::{Edit, Item, Scene, SplineId};
use crate::stitch::BasisSlot;
use crate::text::{counted, printable};
use crate::topology::{Border, ElementId, Patches};
use crate::viewer::command::Command;
use crate::viewer::probe::Parameter;
use crate::viewer::view::View;
use egui::{Slider, SliderClamping, Ui};
use std::collections::BTreeSet;

/// Changing a family is one edit for each element, so it reaches only so many of a selection.
const MOST_FAMILY_CHANGES: usize = 256;

/// Paints some stretches, as shares of its range, under the rail of the slider in a rectangle.
fn mark_failures(ui: &Ui, slider: egui::Rect, stretches: &[Interval]) {
    // The middle of the handle stops this far short of each end.
    let inset = slider.height() / 2.5 * 0.75;
    let x = |share: f64| {
        slider.left() + inset + share as f32 * (ui.spacing().slider_width - 2.0 * inset)
    };
    for &[from, to] in stretches {
        ui.painter().hline(
            x(from) - 2.0..=x(to) + 2.0,
            slider.bottom() - 1.0,
            (3.0, FAILURE),
        );
    }
}

/// The controls of one direction of the shown element. They act on the whole selection.
struct Controls<'a> {
    view: &'a View,
    scene: &'a Scene,
    shown: ElementId,
    axis: Axis,
}

impl Controls<'_> {
    fn family(&self, id: ElementId) -> Family {
        self.scene.patch(id).families()[self.axis]
    }

    /// The selected elements that have this direction, the latest first.
    fn selected(&self) -> impl Iterator<Item = ElementId> {
        let members = self.view.selection.members().iter().rev();
        members.filter_map(|&item| match item {
            Item::Element(id) if self.axis == Axis::U || !self.scene.is_curve(item) => Some(id),
            _ => None,
        })
    }

    fn slots(&self, patch: ElementId) -> impl Iterator<Item = BasisSlot> + use<> {
        let axis = self.axis;
        let rows = 0..self.scene.patch(patch).bases(axis).len();
        rows.map(move |row| BasisSlot { patch, axis, row })
    }

    fn family_choice(&self, ui: &mut Ui, out: &mut Vec<Command>) {
        let axis = self.axis;
        let patch = self.scene.patch(self.shown);
        let current = self.family(self.shown);
        ui.label(if patch.is_curve() {
            "Family".into()
        } else {
            format!("Along {}", axis.keyword())
        });
        let list = egui::ComboBox::from_id_salt(axis).selected_text(current.to_string());
        list.show_ui(ui, |ui| {
            for family in Family::ALL {
                if ui
                    .selectable_label(family == current, family.to_string())
                    .clicked()
                {
                    let edit = |element| {
                        Command::Edit(Edit::Family {
                            element,
                            axis,
                            family,
                        })
                    };
                    out.extend(self.selected().take(MOST_FAMILY_CHANGES).map(edit));
                }
            }
        });
        ui.weak(format!("degree {}", patch.degree(axis)));
    }

    /// A slider for parameter `index` of one row, or of all. It sets that in every selected element
    /// of the same family.
    fn slider(
        &self,
        ui: &mut Ui,
        label: &str,
        row: Option<usize>,
        index: usize,
    ) -> Option<Command> {
        let shown = BasisSlot {
            patch: self.shown,
            axis: self.axis,
            row: row.unwrap_or(0),
        };
        let basis = self.scene.basis(shown);
        let range = basis.family().range(basis.degree(), index);
        let parameter = Parameter {
            element: self.shown,
            axis: self.axis,
            row,
            index,
        };
        let failures = self
            .view
            .failures
            .get(&parameter)
            .map_or(&[][..], Vec::as_slice);
        let caution = if failures.is_empty() {
            ""
        } else {
            ". A seam cannot be kept where it is red"
        };
        let hint = format!("From {} to {}{caution}", range.start(), range.end());
        let pending = number(
            ui,
            self.view,
            (shown, label),
            basis.shape()[index],
            |ui, value| {
                let slider = Slider::new(value, range)
                    .clamping(SliderClamping::Edits)
                    .min_decimals(2)
                    .max_decimals(3)
                    .update_while_editing(false);
                let response = ui.add(slider.text(label)).on_hover_text(hint);
                mark_failures(ui, response.rect, failures);
                response
            },
        )?;
        let alike = self
            .selected()
            .filter(|&id| self.family(id) == basis.family());
        let slots = alike.flat_map(|id| self.slots(id));
        let edit = Edit::Shape {
            slots: slots
                .filter(|slot| row.is_none_or(|row| row == slot.row))
                .collect(),
            index,
            value: pending.value,
        };
        Some(Command::Adjust(edit, pending))
    }

    fn show(&self, ui: &mut Ui, out: &mut Vec<Command>) {
        let bases = self.scene.patch(self.shown).bases(self.axis);
        let family = self.family(self.shown);
        ui.horizontal(|ui| self.family_choice(ui, out));
        if family == Family::Bezier {
            ui.weak("Choose another family to get shape parameters.");
            return;
        }
        plot::basis(ui, &bases[0]);
        let has_rows = bases.len() > 1;
        if has_rows {
            out.extend(self.slider(ui, "all γ", None, 0));
        }
        let mut followers = BTreeSet::new();
        for slot in self.slots(self.shown) {
            let partners = self.scene.partners(slot);
            let tied = if partners.is_empty() { "" } else { " tied" };
            for index in 0..bases[slot.row].shape().len() {
                let symbol = if has_rows {
                    format!("γ{}", slot.row)
                } else {
                    family.symbol(index)
                };
                out.extend(self.slider(ui, &(symbol + tied), Some(slot.row), index));
            }
            followers.extend(partners.iter().map(|partner| partner.slot.patch));
        }
        followers.remove(&self.shown);
        if !followers.is_empty() {
            let names = followers
                .iter()
                .map(|&id| self.scene.name_of(Item::Element(id)));
            let names = names.collect::<Vec<_>>().join(" and ");
            ui.weak(printable(&format!(
                "Seams tie these to {names}, which will follow."
            )));
        }
    }
}

fn edge_buttons(ui: &mut Ui, view: &View, id: ElementId, out: &mut Vec<Command>) {
    let element = &view.edited().scene.elements()[id];
    ui.label(if element.patch.is_curve() {
        "Ends"
    } else {
        "Edges"
    });
    for &side in element.patch.sides() {
        if ui.button(element.side_keyword(side)).clicked() {
            let selection = view
                .selection
                .with_edge(view.edited(), Border::new(id, side), false);
            out.push(Command::Inspect(selection));
        }
    }
}

fn spline_facts(ui: &mut Ui, scene: &Scene, id: SplineId, out: &mut Vec<Command>) {
    let spline = &scene.splines()[id];
    let definition = &spline.definition;
    let both = |[u, v]: [usize; 2]| {
        if definition.is_curve() {
            u.to_string()
        } else {
            format!("{u} × {v}")
        }
    };
    ui.label(format!(
        "A {}B-spline of degree {}, with {} points and {}.",
        if definition.is_rational() {
            "rational "
        } else {
            ""
        },
        both(definition.degrees()),
        both(definition.point_counts()),
        counted(spline.spans.len(), "span")
    ));
    let hint = "Each span becomes a Bézier patch or curve of its own, which can take any family";
    if ui.button("Split into spans").on_hover_text(hint).clicked() {
        out.push(Command::Edit(Edit::Split(id)));
    }
}

fn trimmed_facts(ui: &mut Ui, scene: &Scene, item: Item) {
    let Some((instance, face)) = scene.face_of(scene.elements_of(&item)[0]) else {
        return;
    };
    let face = &instance.part.brep.faces[face];
    ui.label(format!(
        "A trimmed {}, with {}.",
        face.surface.noun(),
        counted(face.coedges().count(), "edge")
    ));
    if !scene.shows_net(item) {
        ui.weak("Moved as a whole it stays one. Moving some of its points makes it a B-spline.");
    }
}

/// Shows the last of the selected items.
pub fn show(ui: &mut Ui, view: &View, members: &[Item], out: &mut Vec<Command>) {
    making::selected(ui, view, out);
    let Some((&item, others)) = members.split_last() else {
        return making::surfaces(ui, view, out);
    };
    let scene = &view.edited().scene;
    let name = scene.title_of(item);
    if let Some((id, body)) = scene.cage_at(item) {
        section(ui, &format!("Cage {name}"));
        making::cage(ui, view, id, body, out);
        making::made(ui, view, out);
        transform::show(ui, view, out);
        return points::show(ui, view, out);
    }

    // What the user has just picked comes first.
    let has_points = !view.selection.points().is_empty();
    if has_points {
        points::show(ui, view, out);
        transform::show(ui, view, out);
    }
    let is_facet = matches!(item, Item::Element(id) if scene.patch(id).is_facet());
    if others.is_empty() {
        section(ui, &format!("Shape of {name}"));
    } else {
        section(ui, &format!("Shape of {name}, and {} more", others.len()));
    }
    match item {
        _ if let Some((id, points)) = scene.handles(item) => {
            ui.label(format!(
                "A curve through {}.",
                counted(points.len(), "point")
            ));
            making::recipe_rows(ui, view, id, out);
        }
        Item::Spline(id) => spline_facts(ui, scene, id, out),
        Item::Trimmed(_) => trimmed_facts(ui, scene, item),
        Item::Element(_) if is_facet => {
            drop(ui.weak("A flat face. Smoothing makes a cage of it, and of those that it meets."))
        }
        Item::Element(shown) => {
            let directions = if scene.is_curve(item) { 1 } else { 2 };
            for axis in Axis::BOTH.into_iter().take(directions) {
                Controls {
                    view,
                    scene,
                    shown,
                    axis,
                }
                .show(ui, out);
            }
        }
    }
    if let Item::Element(id) = item {
        ui.horizontal(|ui| edge_buttons(ui, view, id, out));
    }
    making::made(ui, view, out);
    making::commands(ui, view, is_facet, out);
    if !has_points {
        transform::show(ui, view, out);
        points::show(ui, view, out);
    }
}
