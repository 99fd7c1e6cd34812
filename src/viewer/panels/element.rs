//! The inspector of a patch or curve: family, shape parameters, control points and edges.

use super::{plot, section};
use crate::basis::Family;
use crate::geometry::Axis;
use crate::render::legend::colour_of;
use crate::render::stroke::Style;
use crate::scene::{Direction, Edit, Snapshot};
use crate::seam::Border;
use crate::stitch::tie::BasisSlot;
use crate::text::printable;
use crate::viewer::app::App;
use crate::viewer::marks::{FREE, PINNED, STITCHED};
use crate::viewer::pick::Selection;
use egui::Ui;

/// Changing a family is one edit for each element, so it reaches only so many of a selection.
const MOST_FAMILY_CHANGES: usize = 256;

impl App {
    /// One slider for parameter `index` of `shown`, which sets it in all of `slots`.
    fn shape_slider(
        &mut self,
        ui: &mut Ui,
        snapshot: &Snapshot,
        label: &str,
        shown: BasisSlot,
        index: usize,
        slots: impl FnOnce() -> Vec<BasisSlot>,
    ) {
        let basis = snapshot.basis(shown);
        let range = basis.family().range(basis.degree(), index);
        let hint = format!("From {} to {}", range.start(), range.end());
        let slider = |ui: &mut Ui, value: &mut f64| {
            let slider = egui::Slider::new(value, range)
                .clamping(egui::SliderClamping::Edits)
                .min_decimals(2)
                .max_decimals(3);
            ui.add(slider.update_while_editing(false).text(label))
                .on_hover_text(hint)
        };
        if let Some((id, value)) = self.number(ui, (shown, label), basis.shape()[index], slider) {
            self.edit(
                Edit::Shape {
                    slots: slots(),
                    index,
                    value,
                },
                Some(id),
            );
        }
    }

    fn direction(
        &mut self,
        ui: &mut Ui,
        snapshot: &Snapshot,
        members: &[usize],
        k: usize,
        axis: Axis,
    ) {
        let patch = snapshot.scene.patch(k);
        let (family, rows) = (patch.families()[axis as usize], patch.bases(axis).len());
        let has_axis = |&other: &usize| axis == Axis::U || !snapshot.scene.patch(other).is_curve();
        ui.horizontal(|ui| {
            ui.label(if patch.is_curve() {
                "Family".into()
            } else {
                format!("Along {}", axis.keyword())
            });
            egui::ComboBox::from_id_salt(axis)
                .selected_text(family.to_string())
                .show_ui(ui, |ui| {
                    for choice in Family::ALL {
                        if ui
                            .selectable_label(choice == family, choice.to_string())
                            .clicked()
                        {
                            let targets = members
                                .iter()
                                .rev()
                                .copied()
                                .filter(has_axis)
                                .take(MOST_FAMILY_CHANGES);
                            targets.for_each(|element| {
                                self.edit(
                                    Edit::Family {
                                        element,
                                        axis,
                                        family: choice,
                                    },
                                    None,
                                )
                            });
                        }
                    }
                });
            ui.weak(format!("degree {}", patch.degree(axis)));
        });
        plot::basis(ui, patch.basis(axis, 0));
        // The same parameter in every selected element of this family: in one row, or in all.
        let across_selection = |row: Option<usize>| {
            let alike = members
                .iter()
                .rev()
                .copied()
                .filter(has_axis)
                .filter(|&other| snapshot.scene.patch(other).families()[axis as usize] == family);
            let slots = alike.flat_map(|patch| {
                (0..snapshot.scene.patch(patch).bases(axis).len()).map(move |row| BasisSlot {
                    patch,
                    axis,
                    row,
                })
            });
            slots
                .filter(|slot| row.is_none_or(|row| row == slot.row))
                .collect()
        };
        let slot = |row: usize| BasisSlot {
            patch: k,
            axis,
            row,
        };
        if rows > 1 {
            self.shape_slider(ui, snapshot, "all γ", slot(0), 0, || {
                across_selection(None)
            });
        }
        for (row, index) in (0..rows).flat_map(|row| {
            (0..family.parameters(patch.degree(axis))).map(move |index| (row, index))
        }) {
            let symbol = if rows > 1 {
                format!("γ{row}")
            } else {
                family.symbol(index)
            };
            let tied = if snapshot.partners(slot(row)).is_empty() {
                ""
            } else {
                " tied"
            };
            self.shape_slider(ui, snapshot, &(symbol + tied), slot(row), index, || {
                across_selection(Some(row))
            });
        }
        let mut partners: Vec<_> = (0..rows)
            .flat_map(|row| snapshot.partners(slot(row)))
            .map(|(other, _)| other.patch)
            .filter(|&other| other != k)
            .collect();
        partners.sort_unstable();
        partners.dedup();
        if family == Family::Bezier {
            ui.weak("Bézier has no shape parameters. Choose another family to get some.");
        } else if !partners.is_empty() {
            let names: Vec<_> = partners
                .iter()
                .map(|&other| snapshot.scene.elements[other].name.as_str())
                .collect();
            ui.weak(printable(&format!(
                "Seams tie these to {}, which will follow.",
                names.join(" and ")
            )));
        }
    }

    fn point_controls(&mut self, ui: &mut Ui, snapshot: &Snapshot, element: usize, point: usize) {
        let patch = snapshot.scene.patch(element);
        ui.horizontal(|ui| {
            let mut indices = [point / patch.columns(), point % patch.columns()];
            ui.label("Point");
            for (index, degree) in indices
                .iter_mut()
                .zip(patch.degrees())
                .filter(|(_, degree)| *degree > 0)
            {
                ui.add(egui::DragValue::new(index).range(0..=degree).speed(0.05));
            }
            if let Selection::Elements { point, .. } = &mut self.selection {
                *point = Some(indices[0] * patch.columns() + indices[1]);
            }
            let mut pinned = snapshot.scene.elements[element].is_pinned(point);
            if ui
                .checkbox(&mut pinned, "Pinned")
                .on_hover_text("Stitching does not move a pinned point")
                .changed()
            {
                self.edit(
                    Edit::Pin {
                        element,
                        point,
                        pinned,
                    },
                    None,
                );
            }
        });
        ui.horizontal(|ui| {
            for (axis, direction) in Direction::ALL.into_iter().enumerate() {
                let (mut to, size) = (patch.points()[point], snapshot.tolerance.size);
                let field =
                    |ui: &mut Ui, value: &mut f64| {
                        let field = egui::DragValue::new(value)
                            .speed(size / 1000.0)
                            .prefix(format!("{} ", direction.keyword()))
                            .update_while_editing(false);
                        ui.add(field.custom_formatter(|x, _| {
                            snapshot.scene.coordinate(x, &snapshot.tolerance)
                        }))
                    };
                if let Some((id, value)) = self.number(ui, (element, point, axis), to[axis], field)
                {
                    to[axis] = value;
                    self.edit(Edit::Move { element, point, to }, Some(id));
                }
            }
        });
        if snapshot.is_stitched(element, point) {
            ui.weak("A seam sets this point. It moves only as far as the seam allows.");
        }
    }

    pub(super) fn element_inspector(
        &mut self,
        ui: &mut Ui,
        snapshot: &Snapshot,
        members: &[usize],
        point: Option<usize>,
    ) {
        let Some(&k) = members.last() else { return };
        let (element, patch) = (&snapshot.scene.elements[k], snapshot.scene.patch(k));
        let others = if members.len() > 1 {
            format!(", and {} more", members.len() - 1)
        } else {
            String::new()
        };
        section(ui, &format!("Shape of {}{others}", element.name));
        if members.len() > 1 {
            ui.weak("A slider moves every selected one of the same family.");
        }
        for axis in Axis::BOTH
            .into_iter()
            .take(if patch.is_curve() { 1 } else { 2 })
        {
            self.direction(ui, snapshot, members, k, axis);
        }
        section(ui, "Control points");
        ui.horizontal(|ui| {
            for (pen, label) in [
                (FREE, "free"),
                (STITCHED, "set by a seam"),
                (PINNED, "pinned"),
            ] {
                let rect = ui
                    .allocate_exact_size(egui::vec2(9.0, 9.0), egui::Sense::hover())
                    .0;
                let fill = if pen.style == Style::Hollow {
                    egui::Color32::TRANSPARENT
                } else {
                    colour_of(pen)
                };
                ui.painter().rect(
                    rect,
                    if pen.style == Style::Square { 0.0 } else { 5.0 },
                    fill,
                    (1.8, colour_of(pen)),
                    egui::StrokeKind::Inside,
                );
                ui.weak(label);
            }
        });
        ui.horizontal(|ui| {
            ui.label("Drag");
            ui.selectable_value(&mut self.viewport.lock, None, "in the view plane");
            Direction::ALL.into_iter().for_each(|axis| {
                drop(ui.selectable_value(&mut self.viewport.lock, Some(axis), axis.keyword()))
            });
        });
        match point.filter(|&point| point < patch.points().len()) {
            Some(point) => self.point_controls(ui, snapshot, k, point),
            None => drop(ui.weak("Click a point to type its coordinates or pin it.")),
        }
        ui.horizontal(|ui| {
            ui.label(if patch.is_curve() { "Ends" } else { "Edges" });
            for &edge in patch.sides() {
                if ui
                    .button(element.edge_name(edge).rsplit('.').next().unwrap_or(""))
                    .clicked()
                {
                    self.select_edges(self.selection.with_edge(
                        snapshot,
                        Border {
                            patch: k,
                            side: edge,
                        },
                        false,
                    ));
                }
            }
        });
    }
}
