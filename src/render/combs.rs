//! Curvature combs: along curves and sections, and along and across seams.

use super::stroke::{Pen, Strokes};
use crate::geometry::{
    Axis, BezierCurve, Bounds, Curve, Interval, Patch, Path, Side, Uv, WHOLE, degrees_between,
    lerp, steps,
};
use crate::model::{Along, FaceSeam, Model, PlacedJoint, Section};
use crate::topology::{Border, Contact, Patches};
use glam::{DVec2, DVec3};

/// The combs of side a and side b.
pub const COMBS: [Pen; 2] = [
    Pen::new([0, 190, 140], 1.2).on_top(),
    Pen::new([235, 110, 220], 1.2).on_top(),
];
/// No more curves than this get combs.
const MOST_CURVES: usize = 500;
/// The usual tooth of a seam's combs, as a share of its size, and of a
/// curve's, as a share of the model's size. No tooth is more than [`LONGEST_TOOTH`] times that.
const SEAM_TOOTH: f64 = 0.12;
const CURVE_TOOTH: f64 = 0.08;
const LONGEST_TOOTH: f64 = 3.0;
/// A comb across a seam reaches this far into the parameter, so that those of opposite sides do
/// not meet.
const COMB_DEPTH: f64 = 0.45;

/// Across a joint it has this many teeth, a step of this share of the seam's size apart.
const JOINT_TEETH: usize = 12;
const JOINT_STEP: f64 = 0.025;
/// A section has about so many teeth, and one for each turn of so many degrees. They are this share of its size long.
const SECTION_TEETH: f64 = 240.0;
const SECTION_TURN: f64 = 10.0;
const SECTION_TOOTH: f64 = 0.04;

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

/// Three combs across a seam between sides, on each of them.
fn combs_across(model: &Model, contact: Contact) -> Vec<Comb> {
    let readings = Along::Sides(contact).readings(&model.scene, &model.tolerance, 32);
    let mut combs = Vec::new();
    for (which, Border { patch, side }) in contact.borders.into_iter().enumerate() {
        let patch = model.scene.patch(patch);
        for at in readings.iter().skip(5).step_by(11) {
            let uv = patch.own_parameters(side.uv(at.parameters[which]));
            combs.push(isocurve_comb(patch, side, uv, COMBS[which]));
        }
    }
    combs
}

/// Normal curvature along the way that leaves a joint square at a share of it, on one side, for as long as that stays
/// in the face.
fn joint_comb(model: &Model, joint: PlacedJoint, share: f64, which: usize, size: f64) -> Comb {
    let instance = joint.placed(&model.scene);
    let (brep, scale) = (&instance.part.brep, instance.scale());
    let face = &brep.faces[joint.joint.faces()[which]];
    let start = brep.points_at(&joint.joint, share)[which];
    let (mut uv, mut at, mut teeth) = (start.uv, start.at, Vec::new());
    while let Some(normal) = at.regular_normal(0.0).filter(|_| teeth.len() < JOINT_TEETH) {
        let step = at.step_towards(normal.cross(start.along).normalize_or_zero());
        teeth.push(Tooth {
            root: instance.transform.transform_point3(at.position),
            bend: instance
                .transform
                .transform_vector3(at.second(step, step).project_onto_normalized(normal))
                / (scale * scale),
        });
        uv += DVec2::from(step) * JOINT_STEP * size / scale;
        if !face.contains(uv) {
            break;
        }
        at = face.support.derivatives(uv, DVec2::ZERO);
    }
    Comb {
        teeth,
        pen: COMBS[which],
    }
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

/// Draws the combs of a seam whose surroundings have some size, with teeth `scale` times as long as usual.
pub fn of_seam(strokes: &mut Strokes, model: &Model, seam: &FaceSeam, size: f64, scale: f64) {
    let along = seam.worst.contact;
    let is_of_curves = model.scene.is_curve(along.items(&model.scene)[0]);
    let mut combs = match along {
        Along::Sides(contact) if is_of_curves => model
            .scene
            .pair(contact.borders)
            .into_iter()
            .zip(COMBS)
            .map(|(curve, pen)| curve_comb(curve, pen))
            .collect(),
        Along::Sides(contact) => combs_across(model, contact),
        Along::Joint(joint) => {
            // One crosses at the worst point, or just inside if that is a corner of the faces.
            let (worst, apart) = (
                seam.worst.measured.worst().share.clamp(0.02, 0.98),
                (0.25 * size / along.length(&model.scene)).min(0.3),
            );
            let shares = (-2..=2)
                .map(|k| worst + f64::from(k) * apart)
                .filter(|share| (0.0..=1.0).contains(share));
            shares
                .flat_map(|share| [0, 1].map(|which| joint_comb(model, joint, share, which, size)))
                .collect()
        }
    };
    if !is_of_curves {
        for Comb { teeth, pen } in &combs {
            strokes.line(&Vec::from_iter(teeth.iter().map(|tooth| tooth.root)), *pen);
        }
        combs.extend(combs_along(model, seam));
    }
    draw_combs(
        strokes,
        &combs,
        scale * SEAM_TOOTH * size,
        model.tolerance.flat(),
    );
}

/// Draws a comb on each curve of a section. Every piece has a tooth, so that no small fillet is missed.
pub fn of_section(strokes: &mut Strokes, model: &Model, section: &Section, scale: f64) {
    let paths = || section.contours.iter().map(|contour| &contour.path);
    let spacing = paths().map(|path| path.polygon_length).sum::<f64>() / SECTION_TEETH;
    let comb = |path: &Path| {
        let on_piece = |(&piece, curve): (&Interval, &BezierCurve)| {
            let [start, end] = WHOLE.map(|t| curve.sample(t).slope);
            let turns = degrees_between(start, end) / SECTION_TURN;
            let count = ((piece[1] - piece[0]) * path.polygon_length / spacing)
                .max(turns)
                .round()
                .max(1.0) as usize;
            (0..count).map(move |k| lerp(piece, (k as f64 + 0.5) / count as f64))
        };
        let teeth = path
            .breaks()
            .array_windows()
            .zip(path.pieces())
            .flat_map(on_piece)
            .map(|t| Tooth {
                root: path.at(t),
                bend: path.bend(t),
            });
        Comb {
            teeth: teeth.collect(),
            pen: COMBS[0],
        }
    };
    let size = Bounds::of(paths().flat_map(Path::control_points)).diagonal();
    draw_combs(
        strokes,
        &Vec::from_iter(paths().map(comb)),
        scale * SECTION_TOOTH * size,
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
