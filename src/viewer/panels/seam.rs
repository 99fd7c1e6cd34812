//! The inspectors of an open edge and of a seam.

use super::{FAILURE, plot, section};
use crate::geometry::{lerp, steps};
use crate::render::legend::colour_of;
use crate::scene::{Edit, Snapshot};
use crate::seam::{Border, Continuity, Gauge, Seam};
use crate::stitch::{Connection, Join, Method};
use crate::text::figure;
use crate::text::printable;
use crate::viewer::app::App;
use crate::viewer::marks::COMBS;
use egui::Ui;

/// A button for each level. Returns the one clicked.
fn levels(ui: &mut Ui, current: Option<Continuity>) -> Option<Continuity> {
    let button = |ui: &mut Ui, level: Continuity| {
        ui.add(egui::Button::new(level.keyword()).selected(current == Some(level)))
            .clicked()
    };
    ui.horizontal(|ui| Continuity::ALL.map(|level| button(ui, level).then_some(level)))
        .inner
        .into_iter()
        .flatten()
        .next()
}

fn figures(ui: &mut Ui, snapshot: &Snapshot, seam: &Seam) {
    let (scene, pair) = (&snapshot.scene, snapshot.scene.pair(seam.contact.borders));
    let verdict = egui::RichText::new(scene.describe(seam));
    ui.label(if seam.passes() {
        verdict
    } else {
        verdict.color(FAILURE)
    });
    let gauge = Gauge::new(pair, seam.contact, snapshot.tolerance.size);
    let readings: Vec<_> = steps(96)
        .map(|x| gauge.read(lerp(gauge.readable(), x)).figures)
        .collect();
    for (k, name) in ["Gap", "Angle", "Curvature jump"].into_iter().enumerate() {
        let show = |value: f64| {
            [
                scene.length(value),
                figure(value) + "°",
                figure(100.0 * value) + "%",
            ][k]
                .clone()
        };
        let (peak, limit) = (
            seam.measured.peaks()[k].map(|peak| peak.value),
            snapshot.tolerance.limits()[k],
        );
        ui.horizontal(|ui| {
            ui.label(format!("{name} {}", peak.map_or("undefined".into(), show)));
            ui.colored_label(super::WARNING, format!("limit {}", show(limit)));
        });
        if !pair[0].is_curve() {
            plot::figure(
                ui,
                &readings
                    .iter()
                    .map(|figures| figures[k])
                    .collect::<Vec<_>>(),
                peak.unwrap_or(0.0),
                limit,
            );
        }
    }
}

impl App {
    pub(super) fn edge_inspector(&mut self, ui: &mut Ui, snapshot: &Snapshot, side: Border) {
        section(ui, &format!("Open edge {}", snapshot.scene.edge_name(side)));
        ui.label(format!(
            "Grow a new {} from here, already stitched to:",
            if snapshot.scene.patch(side.patch).is_curve() {
                "curve"
            } else {
                "patch"
            }
        ));
        if let Some(continuity) = levels(ui, None) {
            self.edit(Edit::Grow { side, continuity }, None);
        }
        ui.weak("Or Shift-click another edge to join the two.");
    }

    /// Scale or bend: left to the stitcher, or set by a slider.
    fn coupling_control(&mut self, ui: &mut Ui, join: &Join, is_scale: bool, fitted: f64) {
        let (name, stated) = if is_scale {
            ("scale", join.scale)
        } else {
            ("bend", join.bend)
        };
        let with = |value: Option<f64>| {
            Edit::Join(if is_scale {
                Join {
                    scale: value,
                    ..*join
                }
            } else {
                Join {
                    bend: value,
                    ..*join
                }
            })
        };
        ui.horizontal(|ui| {
            ui.spacing_mut().slider_width = 130.0;
            let slider = |ui: &mut Ui, value: &mut f64| {
                let slider =
                    egui::Slider::new(value, if is_scale { 0.2..=5.0 } else { -6.0..=6.0 })
                        .logarithmic(is_scale);
                ui.add(
                    slider
                        .clamping(egui::SliderClamping::Never)
                        .min_decimals(2)
                        .max_decimals(2)
                        .update_while_editing(false)
                        .text(name),
                )
            };
            if let Some((id, value)) =
                self.number(ui, (join.borders, name), stated.unwrap_or(fitted), slider)
            {
                self.edit(with(Some(value)), Some(id));
            }
            if ui
                .checkbox(&mut stated.is_none(), "auto")
                .on_hover_text("Chosen to move the points least")
                .changed()
            {
                self.edit(with(stated.xor(Some(fitted))), None);
            }
        });
    }

    fn join_controls(&mut self, ui: &mut Ui, snapshot: &Snapshot, join: &Join) {
        ui.horizontal(|ui| {
            let hints = [
                "a stays, and b follows it",
                "The edge stays, and both borders give way",
                "Both borders move, as little as can be",
                "Require the level, and move nothing",
            ];
            for (method, hint) in Method::ALL.into_iter().zip(hints) {
                if ui
                    .add(egui::Button::new(method.keyword()).selected(join.method == method))
                    .on_hover_text(hint)
                    .clicked()
                {
                    self.edit(Edit::Join(Join { method, ..*join }), None);
                }
            }
        });
        if !join.continuity.is_parametric() && join.method != Method::Check {
            let fit = Connection::fit(join, snapshot.scene.pair(join.borders), true);
            let controls = [(true, fit.scale), (false, fit.bend)]
                .into_iter()
                .take(join.continuity.order());
            controls
                .for_each(|(is_scale, fitted)| self.coupling_control(ui, join, is_scale, fitted));
        }
        ui.horizontal(|ui| {
            if ui.button("Swap a and b").clicked() {
                let swapped = Join {
                    borders: [join.borders[1], join.borders[0]],
                    scale: None,
                    bend: None,
                    skew: None,
                    ..*join
                };
                self.edit(Edit::Join(swapped), None);
            }
            if ui
                .button("Remove")
                .on_hover_text("The points stay where they are")
                .clicked()
            {
                self.edit(Edit::Unjoin(join.borders), None);
            }
            if ui
                .checkbox(&mut { join.elevate }, "elevate")
                .on_hover_text("b may become a Bézier patch of higher degree")
                .changed()
            {
                self.edit(
                    Edit::Join(Join {
                        elevate: !join.elevate,
                        ..*join
                    }),
                    None,
                );
            }
        });
    }

    pub(super) fn seam_inspector(
        &mut self,
        ui: &mut Ui,
        snapshot: &Snapshot,
        borders: [Border; 2],
    ) {
        let shown = self.subject().snapshot.clone();
        let seam = self.selection.seam(&shown);
        let join = snapshot
            .joins_of(borders[0].patch)
            .map(|(_, join)| join)
            .find(|join| join.joins(borders));
        let borders = seam.map_or(borders, |seam| seam.contact.borders);
        section(ui, if seam.is_some() { "Seam" } else { "Two edges" });
        for ((letter, side), pen) in ["a", "b"].into_iter().zip(borders).zip(COMBS) {
            ui.colored_label(
                colour_of(pen),
                format!("{letter}: {}", printable(&snapshot.scene.edge_name(side))),
            );
        }
        seam.into_iter().for_each(|seam| figures(ui, &shown, seam));
        section(
            ui,
            if join.is_some() {
                "Stitched to"
            } else {
                "Not stitched. Stitch to:"
            },
        );
        if let Some(continuity) = levels(ui, join.map(|join| join.continuity)) {
            let is_partial = seam.is_some_and(|seam| seam.contact.is_partial());
            let plain = Join::new(
                borders,
                continuity,
                if is_partial {
                    Method::Check
                } else {
                    Method::Follow
                },
            );
            let new = join.map_or(plain, |join| match continuity.is_parametric() {
                true => Join {
                    continuity,
                    scale: None,
                    bend: None,
                    skew: None,
                    ..*join
                },
                false => Join {
                    continuity,
                    ..*join
                },
            });
            self.edit(Edit::Join(new), None);
        }
        join.into_iter()
            .for_each(|join| self.join_controls(ui, snapshot, join));
    }
}
