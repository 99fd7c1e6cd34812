use super::counts;
use crate::continuity::Smoothness;
use crate::geometry::{Axis, Patch};
use crate::model::Model;
use crate::synthetic::{Dice, nth};
use crate::testing::{b_spline_torus, case, found, oriented, part, patches, ramp, sheet, sphere};
use crate::topology::{EdgeId, Patches, Topology};
use std::collections::{HashMap, HashSet};

/// The unit square from `x`, over a range of y.
fn tile(x: f64, [from, to]: [f64; 2]) -> Patch {
    sheet([1, 1], |u, v| [x + u, from + (to - from) * v, 0.0])
}

fn is_smooth(model: &Model) -> bool {
    model
        .seams()
        .all(|seam| seam.measured.smoothness == Smoothness::G2)
}

/// Asserts that each loop is a closed chain, and that the two faces of an edge pass along it in
/// opposite directions. Returns the Euler characteristic.
#[track_caller]
fn euler_characteristic(topology: &Topology) -> i64 {
    let mut passes: HashMap<EdgeId, Vec<bool>> = HashMap::new();
    for face in topology.faces.ids() {
        let coedges = &topology.faces[face].coedges;
        let end = |k: usize, is_head: bool| {
            let coedge = &coedges[k % coedges.len()];
            topology.edges[coedge.edge].vertices[usize::from(is_head == coedge.is_forward)]
        };
        for (k, coedge) in coedges.iter().enumerate() {
            assert_eq!(end(k, true), end(k + 1, false));
            passes
                .entry(coedge.edge)
                .or_default()
                .push(coedge.is_forward != topology.bodies.is_flipped[face]);
        }
    }
    for (id, passes) in passes {
        match topology.edges[id].neighbour {
            Some(_) => assert!(passes == [true, false] || passes == [false, true]),
            None => assert_eq!(passes.len(), 1),
        }
    }
    let vertices: HashSet<_> = topology
        .edges
        .values()
        .flat_map(|edge| edge.vertices)
        .collect();
    (vertices.len() + topology.faces.len()) as i64 - topology.edges.len() as i64
}

#[test]
fn t_junctions_are_found_and_split_the_long_edge() {
    let whole = ramp(1.0, 0.0, 0.0, 0.5);
    let [near, far] = [[0.0, 0.3], [0.3, 1.0]].map(|interval| part(&whole, Axis::V, interval));
    let model = found([ramp(-1.0, 0.0, 0.0, 0.5), near, far]);
    let partial: Vec<_> = model
        .seams()
        .map(|seam| seam.contact.is_partial())
        .collect();
    assert_eq!(partial, [true, true, false]);
    assert!(is_smooth(&model));
    assert_eq!(model.topology.borders(|state| state.is_open).count(), 7);
    assert_eq!(model.topology.edges.len(), 7 + 3);
    assert_eq!(euler_characteristic(&model.topology), 1);
}

#[test]
fn a_small_overhang_is_a_gap_unless_it_meets_the_next_patch() {
    let pair = [tile(0.0, [0.0, 1.0]), tile(1.0, [0.0, 1.005])];
    let alone = found(pair.clone());
    let gaps: Vec<_> = alone.seams().map(|seam| seam.measured.gap.value).collect();
    assert!(gaps.len() == 1 && (gaps[0] - 0.005).abs() < 1e-12);
    assert_eq!(alone.topology.bodies.all.len(), 2);

    let bricks = found(
        pair.into_iter()
            .chain([tile(0.0, [1.0, 2.0]), tile(1.0, [1.005, 2.0])]),
    );
    assert!(is_smooth(&bricks));
    assert_eq!(counts(&bricks), [5, 8]);
    assert_eq!(bricks.topology.bodies.all.len(), 1);
}

#[test]
fn one_long_edge_meets_hundreds_of_short_ones() {
    let tooth = |k: usize| sheet([1, 1], |u, v| [0.01 * u, (k as f64 + v) / 700.0, 0.0]);
    let model = found(
        [tile(-1.0, [0.0, 1.0])]
            .into_iter()
            .chain((0..700).map(tooth)),
    );
    assert_eq!(counts(&model), [700 + 699, 700 + 5]);
    assert_eq!(euler_characteristic(&model.topology), 1);
}

#[test]
fn thin_patches_and_near_misses_are_not_seams() {
    let strip = |from: f64, to: f64| sheet([1, 1], |u, v| [from + (to - from) * u, v, 0.0]);
    assert_eq!(found([strip(0.0, 0.002)]).seams().count(), 0);
    let model = found([strip(-1.0, 0.0), strip(0.0, 0.002), strip(0.002, 1.0)]);
    let pairs: Vec<_> = model.seams().map(|seam| seam.contact.patches()).collect();
    assert_eq!(pairs, [[0, 1].map(nth), [1, 2].map(nth)]);
}

#[test]
fn a_tube_meets_itself() {
    let round = [
        [0.0, 0.0],
        [1.0, 0.0],
        [1.0, 2.0],
        [-1.0, 2.0],
        [-1.0, 0.0],
        [0.0, 0.0],
    ];
    let tube = found([sheet([5, 1], |u, v| {
        let [x, y] = round[(5.0 * u).round() as usize];
        [x, y, v]
    })]);
    assert!(is_smooth(&tube));
    assert_eq!(counts(&tube), [1, 2]);
    assert_eq!(euler_characteristic(&tube.topology), 0);
}

#[test]
fn three_fins_branch_and_stay_three_bodies() {
    let fin = |turn: f64| sheet([1, 1], |u, v| [u * turn.cos(), u * turn.sin(), v]);
    let fins = found([0.0, 2.0, 4.0].map(fin));
    assert_eq!(fins.seams().count(), 3);
    assert_eq!(fins.topology.borders(|state| state.is_branching).count(), 3);
    assert_eq!(fins.topology.bodies.all.len(), 3);
}

#[test]
fn a_closed_body_faces_outward_however_its_patches_do() {
    let ball = sphere(2.0);
    for shift in 0..8 {
        let turned = |(k, patch)| oriented(patch, (k * shift + shift) % 8);
        let model = found(patches(&ball).enumerate().map(turned));
        let topology = &model.topology;
        assert!(is_smooth(&model) && model.is_closed());
        assert_eq!(counts(&model), [12, 0]);
        assert_eq!(topology.borders(|state| state.is_collapsed).count(), 8);
        assert_eq!(topology.bodies.all.len(), 1);
        assert_eq!(euler_characteristic(topology), 2);
        for (id, patch) in model.scene.surfaces() {
            let curvature = patch.surface_point([0.4; 2]).curvature.unwrap();
            assert!((curvature.flipped(topology.is_flipped(id)).mean - 0.5).abs() < 1e-12);
        }
    }
}

#[test]
fn a_sphere_is_one_solid_however_it_is_cut() {
    for seed in 0..24 {
        let mut dice = Dice::new(seed);
        let mut parts = Vec::new();
        for patch in patches(&sphere(1.0)) {
            let axis = dice.pick(&Axis::BOTH);
            let at = dice.pick(&[0.3, 0.5, 0.500_05, 0.62]);
            for interval in [[0.0, at], [at, 1.0]] {
                parts.push(oriented(&part(patch, axis, interval), dice.below(8)));
            }
        }
        let model = found(parts);
        let topology = &model.topology;
        assert!(
            model.is_closed() && topology.bodies.all.len() == 1,
            "seed {seed}"
        );
        assert_eq!(euler_characteristic(topology), 2, "seed {seed}");
    }
}

#[test]
fn a_periodic_b_spline_is_one_face_with_two_edges_at_one_vertex() {
    let model = Model::unstitched(&b_spline_torus([5, 4]).scene);
    let topology = &model.topology;
    assert_eq!([topology.faces.len(), topology.edges.len()], [1, 2]);
    assert!(model.is_closed());
    assert_eq!(euler_characteristic(topology), 0);
    assert_eq!(counts(&model), [40, 0]);
    assert!(model.seams().all(|seam| seam.is_inner && !seam.is_shown()));
    assert_eq!(model.tally(), "no seams, 9 knot lines (9 G2)");
}

#[test]
fn a_moebius_strip_has_one_edge_that_no_two_faces_share() {
    let piece = |k: usize| {
        sheet([1, 1], |u, v| {
            let turn = std::f64::consts::TAU * (k as f64 + u) / 8.0;
            let across = glam::DVec2::from_angle(turn / 2.0) * (v - 0.5);
            (glam::DVec2::from_angle(turn) * (3.0 + across.x))
                .extend(across.y)
                .into()
        })
    };
    let model = found((0..8).map(piece));
    let shared = model
        .topology
        .edges
        .values()
        .filter(|edge| edge.neighbour.is_some());
    assert_eq!([model.seams().count(), shared.count()], [8, 7]);
    assert_eq!(model.topology.bodies.shells.len(), 1);
}

#[test]
fn mirrored_domes_curve_alike() {
    let model = Model::unstitched(&case("traps/mirrored.toml"));
    let flips = [0, 1].map(|k| model.is_flipped(nth(k)));
    let [a, b] = [0, 1].map(|k| {
        let curvature = model.scene.patch(nth(k)).surface_point([0.5; 2]).curvature;
        curvature.unwrap().flipped(flips[k]).mean
    });
    assert!(flips[0] != flips[1] && (a - b).abs() < 1e-12);
}
