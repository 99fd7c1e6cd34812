//! What is drawn over the scene for the selection: outlines, control points, combs, and how
//! stitching moved points.

use super::selection::Selection;
use super::view::View;
use crate::geometry::{Axis, Patch, Side, Uv, WHOLE, lerp, steps};
use crate::model::{Along, Model, PlacedJoint, Seam};
use crate::render::stroke::{NET, Pen, Strokes, Style, edge_points};
use crate::scene::{Item, Scene};
use crate::topology::{Border, Patches};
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

const WORST: Pen = MOVEMENT.wide(14.0).styled(Style::Hollow);

/// The usual tooth of a seam's combs, as a share of the sum of its patches' diagonals, and of a
/// curve's, as a share of the model's size. No tooth is more than [`LONGEST_TOOTH`] times that.
const SEAM_TOOTH: f64 = 0.06;
const CURVE_TOOTH: f64 = 0.08;
const LONGEST_TOOTH: f64 = 3.0;
/// A comb across a seam reaches this far into the parameter, so that those of opposite sides do
/// not meet.
const COMB_DEPTH: f64 = 0.45;
/// A point that moved less than this share of the model's size was only rounded.
const ROUNDED: f64 = 1e-12;

/// A place, with its curvature as a vector towards the centre.
struct Tooth {
    root: DVec3,
    bend: DVec3,
}

struct Comb {
    teeth: Vec<Tooth>,
    pen: Pen,
}

/// Draws combs at one scale, on which nine teeth in ten are within `length`.
fn draw_combs(strokes: &mut Strokes, combs: &[Comb], length: f64, flat: f64) {
    let teeth = combs.iter().flat_map(|comb| &comb.teeth);
    let mut sizes: Vec<f64> = teeth.map(|tooth| tooth.bend.length()).collect();
    sizes.sort_by(f64::total_cmp);
    let typical = sizes
        .get(sizes.len() * 9 / 10)
        .map_or(flat, |size| size.max(flat));
    for Comb { teeth, pen } in combs {
        let mut tips = Vec::with_capacity(teeth.len());
        for Tooth { root, bend } in teeth {
            let tip = root - (bend * length / typical).clamp_length_max(LONGEST_TOOTH * length);
            strokes.line(&[*root, tip], pen.faded(150));
            tips.push(tip);
        }
        strokes.line(&tips, pen.wide(1.8));
    }
}

fn curve_comb(curve: &Patch, pen: Pen) -> Comb {
    let tooth = |t: f64| {
        let at = curve.curve_point(t);
        Some(Tooth {
            root: at.position,
            bend: at.curvature?,
        })
    };
    let teeth = steps(40).filter_map(tooth).collect();
    Comb { teeth, pen }
}

/// Normal curvature along the isocurve that leaves a side at `uv`.
fn isocurve_comb(patch: &Patch, side: Side, uv: Uv, pen: Pen) -> Comb {
    let tooth = |depth: f64| {
        let across = side.level() + COMB_DEPTH * depth * side.inward();
        let at = patch.derivatives(side.across().order(across, uv[side.along()]));
        let [first, second] = match side.across() {
            Axis::U => [at.u, at.uu],
            Axis::V => [at.v, at.vv],
        };
        let normal = at.regular_normal(patch.noise())?;
        Some(Tooth {
            root: at.position,
            bend: normal * (second.dot(normal) / first.length_squared()),
        })
    };
    let teeth = steps(12).filter_map(tooth).collect();
    Comb { teeth, pen }
}

/// For each side, a comb along the seam and three across it, whose spines are drawn here.
fn surface_combs(strokes: &mut Strokes, model: &Model, seam: &Seam) -> Vec<Comb> {
    let gauge = seam.gauge(&model.scene, &model.tolerance);
    let range = gauge.readable();
    let readings: Vec<_> = steps(32).map(|t| gauge.read(lerp(range, t))).collect();
    let mut combs = Vec::new();
    for (which, Border { patch, side }) in seam.contact.borders.into_iter().enumerate() {
        let patch = model.scene.patch(patch);
        let pen = COMBS[which];
        // Side b's teeth stand between side a's, so that neither hides the other.
        let own = readings.iter().skip(which).step_by(2);
        let teeth = own.filter_map(|at| {
            Some(Tooth {
                root: at.position,
                bend: at.bends[which]?,
            })
        });
        combs.push(Comb {
            teeth: teeth.collect(),
            pen,
        });
        for at in readings.iter().skip(5).step_by(11) {
            let uv = patch.own_parameters(side.uv(at.parameters[which]));
            let comb = isocurve_comb(patch, side, uv, pen);
            let spine: Vec<_> = comb.teeth.iter().map(|tooth| tooth.root).collect();
            strokes.line(&spine, pen);
            combs.push(comb);
        }
    }
    combs
}

fn mark_seam(strokes: &mut Strokes, model: &Model, seam: &Seam) {
    let [a, b] = model.scene.pair(seam.contact.borders);
    let combs = if a.is_curve() {
        vec![curve_comb(a, COMBS[0]), curve_comb(b, COMBS[1])]
    } else {
        surface_combs(strokes, model, seam)
    };
    let length = SEAM_TOOTH * (a.bounds().diagonal() + b.bounds().diagonal());
    draw_combs(strokes, &combs, length, model.tolerance.flat());
    strokes.dot(seam.measured.worst().position, WORST);
}

fn mark_joint(strokes: &mut Strokes, model: &Model, seam: &Seam<PlacedJoint>) {
    let readings = seam.readings(&model.scene, &model.tolerance, 48);
    let combs = [0, 1].map(|which| {
        let own = readings.iter().skip(which).step_by(2);
        let teeth = own.filter_map(|at| {
            Some(Tooth {
                root: at.position,
                bend: at.bends[which]?,
            })
        });
        Comb {
            teeth: teeth.collect(),
            pen: COMBS[which],
        }
    });
    let length = 2.0 * SEAM_TOOTH * Along::Joint(seam.contact).length(&model.scene);
    draw_combs(strokes, &combs, length, model.tolerance.flat());
    strokes.joint(
        seam.contact.placed(&model.scene),
        &seam.contact.joint,
        CHOSEN.on_top(),
    );
    strokes.dot(seam.measured.worst().position, WORST);
}

fn outline(strokes: &mut Strokes, scene: &Scene, item: Item) {
    if let (Item::Trimmed(_), Some((placed, face))) =
        (item, scene.face_of(scene.elements_of(&item)[0]))
    {
        return placed
            .shape
            .uses_of(face)
            .for_each(|each| strokes.trim(placed, each, CHOSEN.faded(150)));
    }
    for &id in scene.elements_of(&item) {
        let patch = scene.patch(id);
        if patch.is_curve() {
            strokes.line(&edge_points(patch, Side::V0, WHOLE), CHOSEN.on_top());
            continue;
        }
        for border in Side::ALL.map(|side| Border::new(id, side)) {
            if scene.side_of(scene.line_of(border)).is_some() {
                strokes.edge(scene, border, WHOLE, CHOSEN.faded(150));
            }
        }
    }
}

fn control_points(strokes: &mut Strokes, scene: &Scene, item: Item, chosen: Option<usize>) {
    strokes.net(scene, item, NET.on_top().faded(170));
    for (point, &at) in scene.control_points(item).iter().enumerate() {
        if chosen == Some(point) {
            strokes.dot(at, CHOSEN.on_top().wide(17.0));
        }
        let pen = match item {
            Item::Element(id) if scene.elements()[id].is_pinned(point) => PINNED,
            Item::Element(id) if scene.is_stitched(id, point) => STITCHED,
            _ => FREE,
        };
        strokes.dot(at, pen);
    }
}

/// A line from where each point was to a dot where stitching put it.
fn movements(strokes: &mut Strokes, model: &Model) {
    let elements = model.scene.elements();
    let changed = elements.differences(model.written.elements()).into_iter();
    for id in changed.filter(|&id| !elements[id].generated) {
        let after = model.scene.patch(id);
        let before = model.written.points_at_degrees(id, after.degrees());
        for (from, &to) in before.into_iter().zip(after.points()) {
            if from.distance(to) > ROUNDED * model.tolerance.size {
                strokes.line(&[from, to], MOVEMENT);
                strokes.dot(from, MOVEMENT.wide(7.0).styled(Style::Hollow));
                strokes.dot(to, MOVEMENT.wide(8.0));
            }
        }
    }
}

fn mark_selection(strokes: &mut Strokes, view: &View) {
    let scene = &view.shown().scene;
    match &view.selection {
        Selection::None => {}
        Selection::Items { members, point } => {
            for (age, &item) in members.iter().rev().enumerate().take(MOST_OUTLINES) {
                outline(strokes, scene, item);
                if age < MOST_NETS && !view.settings.comparing {
                    control_points(strokes, scene, item, point.filter(|_| age == 0));
                }
            }
        }
        Selection::Joint(_) => view
            .selection
            .joint(view.shown())
            .into_iter()
            .for_each(|seam| mark_joint(strokes, view.shown(), seam)),
        Selection::Edge(border) => strokes.edge(scene, *border, WHOLE, CHOSEN.on_top().wide(4.0)),
        Selection::Pair(borders) => match view.selection.seam(view.shown()) {
            Some(seam) => mark_seam(strokes, view.shown(), seam),
            None => {
                for (&border, pen) in borders.iter().zip(COMBS) {
                    strokes.edge(scene, border, WHOLE, pen.wide(4.0));
                }
            }
        },
    }
}

/// All that is drawn over the scene.
pub fn marks(view: &View) -> Strokes {
    let mut strokes = Strokes::default();
    let Model {
        scene, tolerance, ..
    } = view.shown();
    if view.settings.combs {
        let patches = scene.elements().values().map(|element| &element.patch);
        let curves = patches.filter(|patch| patch.is_curve()).take(MOST_OUTLINES);
        let pens = COMBS.into_iter().cycle();
        let combs: Vec<_> = curves
            .zip(pens)
            .map(|(curve, pen)| curve_comb(curve, pen))
            .collect();
        draw_combs(
            &mut strokes,
            &combs,
            CURVE_TOOTH * tolerance.size,
            tolerance.flat(),
        );
    }
    mark_selection(&mut strokes, view);
    if view.settings.comparing || view.settings.look.overlays.net {
        movements(&mut strokes, view.edited());
    }
    strokes
}
