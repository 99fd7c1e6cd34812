//! The same shape, written another way, has the same verdict, area and volume.

use crate::continuity::Smoothness::{self, Apart, G0, G1, G2};
use crate::geometry::{Axis, Bounds, Patch, Side};
use crate::mesh::Density;
use crate::model::Model;
use crate::synthetic::Dice;
use crate::testing::{
    brick, document, mapped, oriented, part, patches, ramp, reopened, sphere, torus, trim_polygon,
};
use glam::{DVec2, DVec3, DVec4};

/// A B-spline surface, written out here so that its knots are inserted by other code than reads it.
struct Spline {
    degrees: [usize; 2],
    knots: [Vec<f64>; 2],
    /// Homogeneous. Each line runs along u.
    lines: Vec<Vec<DVec4>>,
}

impl Spline {
    fn new(patch: &Patch) -> Self {
        let patch = patch.to_bezier().unwrap();
        let degrees = patch.degrees();
        let [m, n] = degrees;
        let line = |j| {
            (0..=m)
                .map(|i| patch.homogeneous(i * (n + 1) + j, DVec3::ZERO))
                .collect()
        };
        Self {
            degrees,
            knots: degrees.map(|degree| [vec![0.0; degree + 1], vec![1.0; degree + 1]].concat()),
            lines: (0..=n).map(line).collect(),
        }
    }

    fn transpose(&mut self) {
        self.degrees.reverse();
        self.knots.reverse();
        let column = |i: usize| self.lines.iter().map(|line| line[i]).collect();
        self.lines = (0..self.lines[0].len()).map(column).collect();
    }

    /// Boehm's insertion, in u.
    fn insert(&mut self, t: f64) {
        let (degree, knots) = (self.degrees[0], &mut self.knots[0]);
        let span = knots.partition_point(|&knot| knot <= t) - 1;
        for line in &mut self.lines {
            let blend = |i: usize| {
                line[i - 1].lerp(line[i], (t - knots[i]) / (knots[i + degree] - knots[i]))
            };
            let new: Vec<_> = (span + 1 - degree..=span).map(blend).collect();
            line.splice(span + 1 - degree..span, new);
        }
        knots.insert(span + 1, t);
    }

    /// Its statements, as the part inside a polygon of its parameters if one is given.
    fn obj(&self, trim: Option<&[DVec2]>) -> String {
        let points = || self.lines.iter().flatten();
        let mut text = trim.map_or(String::new(), trim_polygon);
        for point in points() {
            let DVec3 { x, y, z } = point.truncate() / point.w;
            text += &format!("v {x} {y} {z} {}\n", point.w);
        }
        let indices: String = (1..=points().count())
            .rev()
            .map(|k| format!(" -{k}"))
            .collect();
        let [u, v] = self
            .knots
            .each_ref()
            .map(|knots| String::from_iter(knots.iter().map(|t| format!(" {t}"))));
        let [m, n] = self.degrees;
        let trim = trim.map_or(String::new(), |corners| {
            format!("trim 0 {} -1\n", corners.len())
        });
        text + &format!(
            "cstype rat bspline\ndeg {m} {n}\nsurf 0 1 0 1{indices}\nparm u{u}\nparm v{v}\n{trim}end\n"
        )
    }
}

/// A model, with its lowest level and whether it is closed.
struct Shape {
    patches: Vec<Patch>,
    level: Smoothness,
    is_closed: bool,
}

fn shape(number: u64) -> Shape {
    let pair = |lift, slope, bend| vec![ramp(-1.0, 0.0, 0.0, 0.5), ramp(1.0, lift, slope, bend)];
    let (patches, level, is_closed) = match number % 7 {
        0 => (patches(&sphere(1.0)).cloned().collect(), G2, true),
        1 => (patches(&torus(3.0, 1.0)).cloned().collect(), G2, true),
        2 => (brick([0.0; 3], [1.0, 2.0, 3.0]), G0, true),
        3 => (pair(0.0, 0.0, 0.5), G2, false),
        4 => (pair(0.0, 0.0, 0.8), G1, false),
        5 => (pair(0.0, 0.1, 0.5), G0, false),
        _ => (pair(0.002, 0.0, 0.5), Apart, false),
    };
    Shape {
        patches,
        level,
        is_closed,
    }
}

/// A few parameters of a patch. If `are_close`, some are almost the same, or almost at an end.
/// Where a sliver that runs into a pole meets one round it, nothing can be measured, so a patch
/// with a pole has none at its ends.
fn parameters(patch: &Patch, dice: &mut Dice, are_close: bool) -> Vec<f64> {
    let mut all: Vec<f64> = (0..dice.below(3))
        .map(|_| dice.between(0.05, 0.95))
        .collect();
    let has_pole = Side::ALL
        .into_iter()
        .any(|side| patch.is_collapsed(side, 1e-9));
    let ends = [0.0, 1.0].into_iter().filter(|_| !has_pole);
    for near in all.clone().into_iter().chain(ends).filter(|_| are_close) {
        let step = 10f64.powf(-dice.between(3.0, 9.0));
        all.extend((dice.below(2) == 0).then_some(near + step.copysign(0.5 - near)));
    }
    all
}

fn split(patch: &Patch, dice: &mut Dice, are_close: bool) -> Vec<Patch> {
    let axis = dice.pick(&Axis::BOTH);
    let mut cuts = [vec![0.0, 1.0], parameters(patch, dice, are_close)].concat();
    cuts.sort_by(f64::total_cmp);
    cuts.array_windows()
        .map(|&interval| part(patch, axis, interval))
        .collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Change {
    Knots,
    CloseKnots,
    Splits,
    Slivers,
    FarCurve,
    Units,
    SecondBody,
    /// Each face has a trim along its border.
    BorderTrims,
    /// Most faces are two, on either side of a slanting trim.
    SplitTrims,
    /// The model is saved as a scene, or as STEP, and opened again.
    Saved,
    Exported,
}

/// The loops of the faces that one surface is written as.
fn trims(dice: &mut Dice, changes: &[Change]) -> Vec<Option<Vec<DVec2>>> {
    let [a, b, c, d] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(DVec2::from);
    if changes.contains(&Change::SplitTrims) && dice.below(4) > 0 {
        let [low, high] = [0.0, 1.0].map(|v| DVec2::new(dice.between(0.2, 0.8), v));
        vec![Some(vec![a, low, high, d]), Some(vec![low, b, c, high])]
    } else {
        vec![
            changes
                .contains(&Change::BorderTrims)
                .then(|| vec![a, b, c, d]),
        ]
    }
}

/// The length of the seams that are apart, G0 and G1. A cut through a face adds only to G2.
fn rough_seams(model: &Model) -> [f64; 3] {
    [Apart, G0, G1].map(|level| {
        let seams = model.worst_first().into_iter();
        let at_level = seams.filter(|seam| seam.measured.smoothness == level);
        at_level.map(|seam| seam.contact.length(&model.scene)).sum()
    })
}

fn assert_unchanged(seed: u64, changes: &[Change]) {
    let mut dice = Dice::new(seed);
    let has = |change| changes.contains(&change);
    let Shape {
        mut patches,
        level,
        is_closed,
    } = shape(seed);
    let plain = crate::testing::found(patches.clone());
    let expected = plain.mass();
    let mut copies = 1.0;
    if has(Change::SecondBody) {
        // A closed body gets one beside it, and a sheet gets a second skin.
        let corners = patches.iter().flat_map(|patch| patch.points()).copied();
        let Bounds { min, max } = Bounds::of(corners);
        let shift = if is_closed {
            DVec3::X * 1.003 * (max - min).x
        } else {
            DVec3::Z * 0.008
        };
        patches.extend(
            patches
                .clone()
                .iter()
                .map(|patch| mapped(patch, |point| point + shift)),
        );
        copies = 2.0;
    }
    if has(Change::Splits) || has(Change::Slivers) {
        patches = patches
            .iter()
            .flat_map(|patch| split(patch, &mut dice, has(Change::Slivers)))
            .collect();
    }
    let scale = if has(Change::Units) {
        dice.pick(&[1e-3, 25.4, 1e3])
    } else {
        1.0
    };
    let mut text = String::new();
    for patch in &patches {
        let mut spline = Spline::new(&oriented(
            &mapped(patch, |point| point * scale),
            dice.below(8),
        ));
        for _ in (0..2).filter(|_| has(Change::Knots) || has(Change::CloseKnots)) {
            parameters(patch, &mut dice, has(Change::CloseKnots))
                .into_iter()
                .for_each(|t| spline.insert(t));
            spline.transpose();
        }
        for trim in trims(&mut dice, changes) {
            text += &spline.obj(trim.as_deref());
        }
    }
    if has(Change::FarCurve) {
        text += &format!(
            "v {0} 0 0\nv {0} {0} 0\ndeg 1\ncurv 0 1 -2 -1\nparm u 0 0 1 1\nend\n",
            1e4 * scale
        );
    }

    let mut model = Model::unstitched(&document(&text, "changed.obj").scene);
    for (change, extension) in [(Change::Saved, "toml"), (Change::Exported, "step")] {
        if has(change) {
            model = reopened(&model, extension);
        }
    }
    let label = format!("seed {seed}, {changes:?}");

    let seams = model.worst_first().into_iter();
    let worst = seams.min_by_key(|seam| seam.measured.smoothness).unwrap();
    let name = worst.contact.names(&model.scene).join(" and ");
    assert_eq!(
        worst.measured.smoothness,
        level,
        "{label}: {name} is {}",
        worst.describe(&model.scene)
    );
    let closure = model.closure_verdict();
    assert_eq!(closure.is_ok(), is_closed, "{label}: {closure:?}");
    assert_eq!(model.describe_branching(), None, "{label}");
    let sheets = if level == Apart { 2.0 } else { 1.0 };
    assert_eq!(model.body_count() as f64, sheets * copies, "{label}");
    for (found, wanted) in rough_seams(&model).into_iter().zip(rough_seams(&plain)) {
        let wanted = wanted * scale * copies;
        assert!(
            (found - wanted).abs() <= 5e-3 * wanted,
            "{label}: {found} of seams for {wanted}"
        );
    }

    let [area, volume] = [
        expected.area * scale.powi(2),
        expected.volume * scale.powi(3),
    ]
    .map(|x| x * copies);
    let tolerance = 1e-3 * model.tolerance.size;
    let mesh = model.tessellate(Density::Tolerance(tolerance)).unwrap();
    assert!(
        mesh.is_closed() == is_closed && mesh.overrun.is_none(),
        "{label}"
    );
    for (mass, slack) in [(model.mass(), 1e-4), (mesh.mass(), 2e-2)] {
        assert!((mass.area / area - 1.0).abs() < slack, "{label}: {mass:?}");
        assert!(
            !is_closed || (mass.volume / volume - 1.0).abs() < slack,
            "{label}: {mass:?}"
        );
    }
}

#[test]
fn no_way_of_writing_a_model_changes_its_verdict_area_or_volume() {
    use Change::*;
    let all = [
        Knots, CloseKnots, Splits, Slivers, FarCurve, Units, SecondBody,
    ];
    for seed in 0..70 {
        let mut dice = Dice::new(1000 + seed);
        // Slivers that are cut into slivers again leave pieces too small to be told apart.
        let one_kind = dice.pick(&[CloseKnots, Slivers]);
        let choices = [Knots, Splits, one_kind, FarCurve, Units, SecondBody].into_iter();
        assert_unchanged(
            seed,
            &Vec::from_iter(choices.filter(|_| dice.below(2) == 0)),
        );
        all.iter()
            .for_each(|&change| assert_unchanged(seed, &[change]));
    }
}

#[test]
fn whole_and_trimmed_faces_agree() {
    use Change::*;
    for seed in 0..70 {
        let mut dice = Dice::new(2000 + seed);
        let others = [Knots, Splits, Units, SecondBody, Saved, Exported];
        let others = Vec::from_iter(others.into_iter().filter(|_| dice.below(3) == 0));
        for trims in [BorderTrims, SplitTrims] {
            assert_unchanged(seed, &[trims]);
            assert_unchanged(seed, &[&others[..], &[trims]].concat());
        }
    }
}
