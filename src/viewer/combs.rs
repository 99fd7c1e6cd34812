//! Curvature combs: along curves, and along and across seams.

use crate::geometry::{Axis, Patch, Side, Uv, steps};
use crate::model::{Along, FaceSeam, Model};
use crate::render::stroke::{Pen, Strokes};
use crate::topology::{Border, Contact, Patches};
use glam::DVec3;

/// The combs of side a and side b.
pub const COMBS: [Pen; 2] = [
    Pen::new([0, 190, 140], 1.2).on_top(),
    Pen::new([235, 110, 220], 1.2).on_top(),
];
/// No more curves than this get combs.
const MOST_CURVES: usize = 500;
/// The usual tooth of a seam's combs, as a share of the sum of its patches' diagonals, and of a
/// curve's, as a share of the model's size. No tooth is more than [`LONGEST_TOOTH`] times that.
const SEAM_TOOTH: f64 = 0.06;
const CURVE_TOOTH: f64 = 0.08;
const LONGEST_TOOTH: f64 = 3.0;
/// A comb across a seam reaches this far into the parameter, so that those of opposite sides do
/// not meet.
const COMB_DEPTH: f64 = 0.45;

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

/// Three combs across a seam on each side, whose spines are drawn here.
fn combs_across(strokes: &mut Strokes, model: &Model, contact: Contact) -> Vec<Comb> {
    let readings = Along::Sides(contact).readings(&model.scene, &model.tolerance, 32);
    let mut combs = Vec::new();
    for (which, Border { patch, side }) in contact.borders.into_iter().enumerate() {
        let patch = model.scene.patch(patch);
        for at in readings.iter().skip(5).step_by(11) {
            let uv = patch.own_parameters(side.uv(at.parameters[which]));
            let comb = isocurve_comb(patch, side, uv, COMBS[which]);
            let spine: Vec<_> = comb.teeth.iter().map(|tooth| tooth.root).collect();
            strokes.line(&spine, comb.pen);
            combs.push(comb);
        }
    }
    combs
}

/// The comb of each side along all of a seam.
fn combs_along(model: &Model, seam: &FaceSeam) -> [Comb; 2] {
    let readings = seam.readings(model, 32);
    [0, 1].map(|which| {
        // Side b's teeth stand between side a's, so that neither hides the other.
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
    })
}

/// Draws the combs of a seam, with teeth `scale` times as long as usual.
pub fn of_seam(strokes: &mut Strokes, model: &Model, seam: &FaceSeam, scale: f64) {
    let along = seam.worst.contact;
    let (mut combs, size) = match along {
        Along::Sides(contact) => {
            let [a, b] = model.scene.pair(contact.borders);
            let combs = match a.is_curve() {
                true => vec![curve_comb(a, COMBS[0]), curve_comb(b, COMBS[1])],
                false => combs_across(strokes, model, contact),
            };
            (combs, a.bounds().diagonal() + b.bounds().diagonal())
        }
        Along::Joint(_) => (Vec::new(), 2.0 * along.length(&model.scene)),
    };
    if !model.scene.is_curve(along.items(&model.scene)[0]) {
        combs.extend(combs_along(model, seam));
    }
    draw_combs(
        strokes,
        &combs,
        scale * SEAM_TOOTH * size,
        model.tolerance.flat(),
    );
}

/// Draws a comb on every curve.
pub fn of_curves(strokes: &mut Strokes, model: &Model, scale: f64) {
    let patches = model
        .scene
        .elements()
        .values()
        .map(|element| &element.patch);
    let curves = patches.filter(|patch| patch.is_curve()).take(MOST_CURVES);
    let combs = curves
        .zip(COMBS.into_iter().cycle())
        .map(|(curve, pen)| curve_comb(curve, pen));
    let length = scale * CURVE_TOOTH * model.tolerance.size;
    draw_combs(
        strokes,
        &Vec::from_iter(combs),
        length,
        model.tolerance.flat(),
    );
}
