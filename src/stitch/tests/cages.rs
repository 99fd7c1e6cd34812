//! Networks from random cages are stitched, and no seam of theirs gets worse.

use super::support::assert_mends;
use crate::basis::Family;
use crate::continuity::Continuity::{G1, G2};
use crate::geometry::{Axis, Patch};
use crate::synthetic::{Cage, Dice, all_at, nth, scene_of};
use crate::testing::{mapped, oriented, part};
use crate::topology::Patches;
use glam::DVec3;

/// One seed for each valence from 3 to 8.
const SEEDS: std::ops::Range<u64> = 0..6;
/// No network moves further than this share of its size.
const MOST: f64 = 6e-3;

/// A closed tower, a tower with a face gone, or open ground. Seeds in turn give corners of 3 to 8.
fn network(seed: u64, dice: &mut Dice) -> Vec<Patch> {
    let mut cage = Cage::tower(dice, 3 + seed as usize % 6);
    match dice.below(3) {
        0 => drop(cage.faces_mut().remove(0)),
        1 if seed.is_multiple_of(2) => cage = Cage::ground(seed, [3, 2], 0.5),
        _ => {}
    }
    let patches = cage.bicubics().into_iter();
    patches
        .map(|patch| oriented(&patch, dice.below(8)))
        .collect()
}

#[test]
fn bicubics_reach_g1_and_g2_at_every_valence() {
    for seed in SEEDS {
        let mut dice = Dice::new(seed);
        let patches = network(seed, &mut dice);
        assert_mends(
            &all_at(scene_of(patches.clone(), []), G1, false),
            MOST,
            &format!("plain G1 {seed}"),
        );
        assert_mends(
            &all_at(scene_of(patches, []), G2, true),
            MOST,
            &format!("plain G2 {seed}"),
        );
    }
}

#[test]
fn rough_and_rounded_networks_are_stitched() {
    for seed in SEEDS {
        let mut dice = Dice::new(100 + seed);
        let patches = network(seed, &mut dice);
        let round = |point: DVec3| point.map(|x| format!("{x:.5e}").parse().unwrap());
        let rounded: Vec<_> = patches
            .iter()
            .map(|patch| {
                mapped(
                    &patch
                        .bezier_form()
                        .raised([3 + dice.below(2); 2])
                        .to_patch()
                        .unwrap(),
                    round,
                )
            })
            .collect();
        assert_mends(
            &all_at(scene_of(rounded, []), G2, true),
            MOST,
            &format!("rounded {seed}"),
        );
        let mut rough = patches;
        for point in rough.iter_mut().flat_map(Patch::points_mut) {
            *point += dice.jitter(5e-4);
        }
        assert_mends(
            &all_at(scene_of(rough, []), G2, true),
            MOST,
            &format!("rough {seed}"),
        );
    }
}

#[test]
fn t_junctions_are_stitched() {
    for seed in SEEDS {
        let mut dice = Dice::new(200 + seed);
        let mut patches = Vec::new();
        for patch in network(seed, &mut dice) {
            let cut = dice.pick(&[0.3, 0.5, 0.65]);
            let axis = dice.pick(&Axis::BOTH);
            match dice.below(4) {
                0 => patches.extend([[0.0, cut], [cut, 1.0]].map(|half| part(&patch, axis, half))),
                _ => patches.push(patch),
            }
        }
        for point in patches
            .iter_mut()
            .flat_map(Patch::points_mut)
            .filter(|_| seed % 2 == 1)
        {
            *point += dice.jitter(1e-4);
        }
        let model = assert_mends(
            &all_at(scene_of(patches, []), G2, true),
            MOST,
            &format!("cut {seed}"),
        );
        assert!(model.seams().any(|seam| seam.contact.is_partial()));
    }
}

#[test]
fn every_family_is_stitched() {
    for (seed, family) in (0..8).zip(Family::ALL.into_iter().cycle()) {
        let mut dice = Dice::new(300 + seed);
        // GT-Bézier is not symmetric, so its edges that run against each other are unlike.
        let elevate = seed >= 4 || family == Family::GtBezier;
        let mut scene = all_at(scene_of(network(seed, &mut dice), []), G2, elevate);
        let degree = if elevate { 3 } else { 5 };
        for id in (0..scene.elements().len()).map(nth) {
            let plain = scene
                .patch(id)
                .bezier_form()
                .raised([degree; 2])
                .to_patch()
                .unwrap();
            let [u, v] = [(); 2].map(|()| dice.basis(family, degree, 0.2));
            let mut patch = Patch::new(u, v, plain.points().to_vec()).unwrap();
            if family == Family::Bezier {
                let weights = plain.points().iter().map(|_| dice.between(0.98, 1.02));
                patch = patch.with_weights(weights.collect()).unwrap();
            }
            scene.replace(id, patch).unwrap();
        }
        let model = assert_mends(&scene, MOST, &format!("{family} {seed}"));
        let is_as_written = |(id, patch): (_, &Patch)| {
            let written = scene.patch(id);
            patch.families() == written.families() && patch.degrees() == written.degrees()
        };
        assert!(elevate || model.scene.surfaces().all(is_as_written));
    }
}
