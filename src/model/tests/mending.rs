//! The seams of B-reps are mended.

use crate::continuity::{Continuity, Smoothness};
use crate::model::Model;
use crate::scene::{Scene, Usage};
use crate::synthetic::{creased_part, mended};
use crate::testing::{document, reopened, sample};
use glam::{DAffine3, DVec3};
use std::sync::Arc;

/// Two bicubic faces with a hole each, 3 wide. The second starts `gap` on from the first, and rises
/// by `slope`. `parts` of them lie side by side along it, so more than one make T-junctions.
fn holed(gap: f64, slope: f64, parts: usize) -> Scene {
    let mut text = String::from(
        "vp .3 .3\nvp .7 .3\nvp .5 .7\ncstype bezier\ndeg 1\ncurv2 1 2 3 1\nparm u 0 1 2 3\nend\n",
    );
    for face in 0..=parts {
        let width = if face == 0 { 3.0 } else { 3.0 / parts as f64 };
        let start = face.saturating_sub(1) as f64 * width;
        for [i, j] in (0..16).map(|k| [k % 4, k / 4].map(f64::from)) {
            // The blossom of y², which is the same parabola on each.
            let [from, to] = [start, start + width];
            let square = [
                from * from,
                (from * from + 2.0 * from * to) / 3.0,
                (to * to + 2.0 * from * to) / 3.0,
                to * to,
            ][j as usize];
            let (x, rise) = if face == 0 {
                (i, 0.0)
            } else {
                (3.0 + gap + i, gap + slope * i)
            };
            text += &format!(
                "v {x} {} {}\n",
                start + j * width / 3.0,
                rise - 0.1 * square
            );
        }
        let indices: String = (0..16).map(|k| format!(" -{}", 16 - k)).collect();
        text += &format!("g f{face}\ndeg 3 3\nsurf 0 1 0 1{indices}\nhole 0 3 1\nend\n");
    }
    document(&text, "holed.obj").scene
}

fn lowest(model: &Model) -> Option<Smoothness> {
    model
        .worst_first()
        .iter()
        .map(|seam| seam.measured.smoothness)
        .min()
}

#[test]
fn gaps_and_creases_close_at_whole_edges_and_at_t_junctions() {
    for (gap, parts, was) in [
        (0.0, 1, Smoothness::G0),
        (1e-3, 1, Smoothness::Apart),
        (1e-3, 3, Smoothness::Apart),
    ] {
        let scene = holed(gap, 0.03, parts);
        let before = Model::unstitched(&scene);
        assert_eq!(lowest(&before), Some(was));
        let after = reopened(&mended(&scene, None), "step");
        assert!(lowest(&after) >= Some(Smoothness::G1), "{gap} {parts}");
        assert_eq!(after.worst_first().len(), before.worst_first().len());
        assert!(
            after
                .instances()
                .all(|instance| instance.part.brep.tears.is_empty())
        );
        assert!((after.mass().area / before.mass().area - 1.0).abs() < 1e-3);
    }
}

#[test]
fn a_part_that_is_placed_twice_is_mended_once() {
    let mut scene = holed(0.0, 0.03, 1);
    let first = scene.instances().ids().next().unwrap();
    let placing = DAffine3::from_translation(DVec3::Z) * DAffine3::from_rotation_x(0.3);
    scene
        .place_again(first, "copy".into(), Usage::default(), placing)
        .unwrap();
    let model = mended(&scene, None);
    model.verdict().unwrap();
    let [a, b] = Vec::from_iter(model.scene.instances().values())[..] else {
        panic!()
    };
    assert!(Arc::ptr_eq(&a.part, &b.part) && b.transform == placing);
    assert!(!Arc::ptr_eq(&a.part, &scene.instances()[first].part));
    assert_eq!(
        model
            .worst_first()
            .iter()
            .filter(|seam| seam.measured.reaches(Continuity::G1))
            .count(),
        2
    );
}

#[test]
fn whole_faces_stay_whole_under_their_names_and_a_second_mending_changes_nothing() {
    let scene = creased_part([2, 3]);
    assert_eq!(lowest(&Model::unstitched(&scene)), Some(Smoothness::G0));
    let model = mended(&scene, None);
    model.verdict().unwrap();
    assert!(model.scene.trimmed().is_empty());
    assert!(
        scene
            .items()
            .all(|item| model.scene.named(scene.name_of(item)).is_some())
    );
    assert!(lowest(&reopened(&model, "toml")) >= Some(Smoothness::G1));
    assert!(mended(&model.scene, None).scene.is_same(&model.scene));
}

#[test]
fn real_models_are_wholly_mended_and_cross_nowhere() {
    for name in [
        "pen-grip-solidworks.step",
        "bearing-euclid.igs",
        "hull-dtmb-occt.igs",
    ] {
        let Some(scene) = sample(&format!("cad/{name}")) else {
            return;
        };
        let model = mended(&scene, None);
        model
            .verdict()
            .unwrap_or_else(|error| panic!("{name}: {error}"));
        model.crossing_verdict().unwrap();
        assert_eq!(
            model.is_closed(),
            Model::unstitched(&scene).is_closed(),
            "{name}"
        );
    }
}
