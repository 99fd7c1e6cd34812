//! What is drawn over the scene for the selection: outlines, control points, combs, and how stitching moved points.

use super::app::App;
use super::pick::Selection;
use crate::geometry::{Axis, Patch, Side, lerp, steps};
use crate::render::stroke::{NET, Pen, Strokes, Style, edge_points};
use crate::scene::Snapshot;
use crate::seam::{Border, Gauge, Seam, WHOLE};
use glam::DVec3;

/// Of a larger selection, only the latest have their nets drawn, and only so many are outlined.
pub const MOST_NETS: usize = 12;
const MOST_OUTLINES: usize = 500;

pub const FREE: Pen = Pen::new([255, 255, 255], 9.0).on_top();
pub const STITCHED: Pen = Pen::new([90, 200, 255], 9.0).styled(Style::Hollow).on_top();
pub const PINNED: Pen = Pen::new([255, 120, 90], 9.0).styled(Style::Square).on_top();
const CHOSEN: Pen = Pen::new([80, 235, 170], 3.0);
/// The combs of side a and side b.
pub const COMBS: [Pen; 2] = [
    Pen::new([0, 190, 140], 1.2).on_top(),
    Pen::new([235, 110, 220], 1.2).on_top(),
];
const MOVEMENT: Pen = Pen::new([255, 190, 40], 2.0).on_top();

/// Places, each with its curvature as a vector towards the centre.
type Comb = Vec<(DVec3, DVec3)>;

/// Draws combs at one scale, on which all but the longest teeth are within `length`.
fn draw_combs(strokes: &mut Strokes, combs: &[(Comb, Pen)], length: f64, flat: f64) {
    let mut sizes: Vec<f64> = combs
        .iter()
        .flat_map(|(comb, _)| comb.iter().map(|tooth| tooth.1.length()))
        .collect();
    sizes.sort_by(f64::total_cmp);
    let scale = length
        / sizes
            .get(sizes.len() * 9 / 10)
            .map_or(flat, |typical| typical.max(flat));
    for (comb, pen) in combs {
        let tips: Vec<_> = comb
            .iter()
            .map(|&(at, bend)| at - (bend * scale).clamp_length_max(3.0 * length))
            .collect();
        comb.iter()
            .zip(&tips)
            .for_each(|(tooth, &tip)| strokes.line(&[tooth.0, tip], pen.faded(150)));
        strokes.line(&tips, Pen { width: 1.8, ..*pen });
    }
}

fn curve_comb(curve: &Patch) -> Comb {
    steps(40)
        .map(|t| curve.curve_point(t))
        .filter_map(|at| Some((at.position, at.curvature?)))
        .collect()
}

/// Normal curvature along the isocurve that leaves an edge at `uv`.
fn isocurve_comb(patch: &Patch, edge: Side, uv: [f64; 2]) -> Comb {
    let tooth = |depth: f64| {
        let at = patch.derivatives(edge.across().order(
            edge.level() + 0.45 * depth * edge.inward(),
            uv[edge.along() as usize],
        ));
        let (first, second) = if edge.across() == Axis::U {
            (at.u, at.uu)
        } else {
            (at.v, at.vv)
        };
        let normal = at.regular_normal(patch.noise())?;
        Some((
            at.position,
            normal * (second.dot(normal) / first.length_squared()),
        ))
    };
    steps(12).filter_map(tooth).collect()
}

fn seam_combs(strokes: &mut Strokes, snapshot: &Snapshot, seam: &Seam) {
    let (pair, flat) = (
        snapshot.scene.pair(seam.contact.borders),
        0.1 / snapshot.tolerance.size,
    );
    let mut combs = Vec::new();
    if pair[0].is_curve() {
        combs.extend([0, 1].map(|k| (curve_comb(pair[k]), COMBS[k])));
    } else {
        let gauge = Gauge::new(pair, seam.contact, snapshot.tolerance.size);
        let readings: Vec<_> = steps(32)
            .map(|x| gauge.read(lerp(gauge.readable(), x)))
            .collect();
        for (k, side) in seam.contact.borders.into_iter().enumerate() {
            // Side b's teeth stand between side a's, so that neither hides the other.
            let along = readings
                .iter()
                .skip(k)
                .step_by(2)
                .filter_map(|reading| Some((reading.position, reading.bends[k]?)));
            combs.push((along.collect(), COMBS[k]));
            for reading in readings.iter().skip(5).step_by(11) {
                let comb = isocurve_comb(
                    pair[k],
                    side.side,
                    pair[k].own_parameters(side.side.uv(reading.parameters[k])),
                );
                strokes.line(
                    &comb.iter().map(|tooth| tooth.0).collect::<Vec<_>>(),
                    COMBS[k],
                );
                combs.push((comb, COMBS[k]));
            }
        }
    }
    draw_combs(
        strokes,
        &combs,
        0.06 * (pair[0].bounds().diagonal() + pair[1].bounds().diagonal()),
        flat,
    );
    strokes.dot(
        seam.measured.worst().position,
        Pen {
            width: 14.0,
            ..MOVEMENT
        }
        .styled(Style::Hollow),
    );
}

fn outline(strokes: &mut Strokes, patch: &Patch, pen: Pen) {
    let edges = if patch.is_curve() {
        &[Side::V0][..]
    } else {
        &Side::ALL
    };
    edges
        .iter()
        .for_each(|&edge| strokes.line(&edge_points(patch, edge, WHOLE), pen));
}

fn control_points(
    strokes: &mut Strokes,
    snapshot: &Snapshot,
    shown: &Patch,
    k: usize,
    chosen: Option<usize>,
) {
    strokes.net(shown, NET.on_top().faded(170));
    for (point, &at) in shown.points().iter().enumerate() {
        if chosen == Some(point) {
            strokes.dot(
                at,
                Pen {
                    width: 17.0,
                    ..CHOSEN.on_top()
                },
            );
        }
        let is_pinned = snapshot.scene.elements[k].is_pinned(point);
        strokes.dot(
            at,
            if is_pinned {
                PINNED
            } else if snapshot.is_stitched(k, point) {
                STITCHED
            } else {
                FREE
            },
        );
    }
}

/// A line from where each point was to a dot where stitching put it.
fn movements(strokes: &mut Strokes, snapshot: &Snapshot) {
    for k in snapshot
        .scene
        .elements
        .differences(&snapshot.before.elements)
        .into_iter()
        .filter(|&k| !snapshot.scene.elements[k].generated)
    {
        let pairs = snapshot
            .before
            .points_like(k, snapshot.scene.patch(k))
            .into_iter()
            .zip(snapshot.scene.patch(k).points());
        for (from, &to) in
            pairs.filter(|(from, to)| from.distance(**to) > 1e-12 * snapshot.tolerance.size)
        {
            strokes.line(&[from, to], MOVEMENT);
            strokes.dot(
                from,
                Pen {
                    width: 7.0,
                    ..MOVEMENT
                }
                .styled(Style::Hollow),
            );
            strokes.dot(
                to,
                Pen {
                    width: 8.0,
                    ..MOVEMENT
                },
            );
        }
    }
}

impl App {
    pub(super) fn marks(&self) -> Strokes {
        let (mut strokes, edited, shown) = (
            Strokes::default(),
            &self.state.subject.snapshot,
            &self.subject().snapshot,
        );
        let (scene, flat) = (&shown.scene, 0.1 / shown.tolerance.size);
        let edge = |strokes: &mut Strokes, side: Border, pen: Pen| {
            strokes.edge(shown, side, WHOLE, Pen { width: 4.0, ..pen })
        };
        if self.combs {
            let curves = scene
                .elements
                .iter()
                .filter(|element| element.patch.is_curve())
                .take(MOST_OUTLINES);
            let combs: Vec<_> = curves
                .enumerate()
                .map(|(k, curve)| (curve_comb(&curve.patch), COMBS[k % 2]))
                .collect();
            draw_combs(&mut strokes, &combs, 0.08 * shown.tolerance.size, flat);
        }
        match &self.selection {
            Selection::None => {}
            Selection::Elements { members, point } => {
                for (age, &k) in members.iter().rev().enumerate().take(MOST_OUTLINES) {
                    outline(
                        &mut strokes,
                        scene.patch(k),
                        if scene.patch(k).is_curve() {
                            CHOSEN.on_top()
                        } else {
                            CHOSEN.faded(150)
                        },
                    );
                    if age < MOST_NETS && !self.comparing {
                        control_points(
                            &mut strokes,
                            edited,
                            scene.patch(k),
                            k,
                            point.filter(|_| age == 0),
                        );
                    }
                }
            }
            Selection::Edge(side) => edge(&mut strokes, *side, CHOSEN.on_top()),
            Selection::Pair(sides) => match self.selection.seam(shown) {
                Some(seam) => seam_combs(&mut strokes, shown, seam),
                None => sides
                    .iter()
                    .zip(COMBS)
                    .for_each(|(&side, pen)| edge(&mut strokes, side, pen)),
            },
        }
        if self.comparing || self.look.overlays.net {
            movements(&mut strokes, edited);
        }
        strokes
    }
}
