use super::counts;
use crate::continuity::Smoothness;
use crate::geometry::{Axis, Patch};
use crate::model::{Model, Rim};
use crate::synthetic::{Dice, nth};
use crate::testing::{b_spline_torus, case, found, oriented, part, patches, ramp, sheet, sphere};
use crate::topology::Patches;
use crate::topology::brep::{CoedgeId, Edge};
use std::collections::HashSet;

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
fn euler_characteristic(model: &Model) -> i64 {
    let brep = &model.loose.instance.part.brep;
    for face in brep.faces.values() {
        let coedges = &face.loops[0].coedges;
        let end = |k: usize, leaving: bool| {
            let coedge = &coedges[k % coedges.len()];
            brep.edges[coedge.edge].vertices[coedge.end(leaving)]
        };
        assert!((0..coedges.len()).all(|k| end(k, true) == end(k + 1, false)));
    }
    for edge in edges(model) {
        let runs_with =
            |each: &CoedgeId| brep.coedge(*each).is_forward != brep.bodies.is_flipped[each.face];
        let passes = Vec::from_iter(edge.uses.iter().map(runs_with));
        assert!(matches!(passes[..], [_] | [true, false] | [false, true]));
    }
    let vertices: HashSet<_> = edges(model).flat_map(|edge| edge.vertices).collect();
    (vertices.len() + brep.faces.len()) as i64 - edges(model).count() as i64
}

fn edges(model: &Model) -> impl Iterator<Item = &Edge> {
    let all = model.loose.instance.part.brep.edges.values();
    all.filter(|edge| !edge.uses.is_empty())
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
    assert_eq!(model.rim_span_names(Rim::Open).len(), 7);
    assert_eq!(edges(&model).count(), 7 + 3);
    assert_eq!(euler_characteristic(&model), 1);
}

#[test]
fn a_small_overhang_is_a_gap_unless_it_meets_the_next_patch() {
    let pair = [tile(0.0, [0.0, 1.0]), tile(1.0, [0.0, 1.005])];
    let alone = found(pair.clone());
    let gaps: Vec<_> = alone.seams().map(|seam| seam.measured.gap.value).collect();
    assert!(gaps.len() == 1 && (gaps[0] - 0.005).abs() < 1e-12);
    assert_eq!(alone.body_count(), 2);

    let bricks = found(
        pair.into_iter()
            .chain([tile(0.0, [1.0, 2.0]), tile(1.0, [1.005, 2.0])]),
    );
    assert!(is_smooth(&bricks));
    assert_eq!(counts(&bricks), [5, 8]);
    assert_eq!(bricks.body_count(), 1);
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
    assert_eq!(euler_characteristic(&model), 1);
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
    assert_eq!(euler_characteristic(&tube), 0);
}

#[test]
fn three_fins_branch_and_stay_three_bodies() {
    let fin = |turn: f64| sheet([1, 1], |u, v| [u * turn.cos(), u * turn.sin(), v]);
    let fins = found([0.0, 2.0, 4.0].map(fin));
    assert_eq!(fins.seams().count(), 3);
    assert_eq!(fins.rim_span_names(Rim::Branching).len(), 3);
    assert_eq!(fins.body_count(), 3);
}

#[test]
fn a_closed_body_faces_outward_however_its_patches_do() {
    let ball = sphere(2.0);
    for shift in 0..8 {
        let turned = |(k, patch)| oriented(patch, (k * shift + shift) % 8);
        let model = found(patches(&ball).enumerate().map(turned));
        assert!(is_smooth(&model) && model.is_closed());
        assert_eq!(counts(&model), [12, 0]);
        assert_eq!(model.collapsed().count(), 8);
        assert_eq!(model.body_count(), 1);
        assert_eq!(euler_characteristic(&model), 2);
        for (id, patch) in model.scene.surfaces() {
            let curvature = patch.surface_point([0.4; 2]).curvature.unwrap();
            assert!((curvature.flipped(model.is_flipped(id)).mean - 0.5).abs() < 1e-12);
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
        assert!(model.is_closed() && model.body_count() == 1, "seed {seed}");
        assert_eq!(euler_characteristic(&model), 2, "seed {seed}");
    }
}

#[test]
fn a_periodic_b_spline_is_one_face_with_two_edges_at_one_vertex() {
    let model = Model::unstitched(&b_spline_torus([5, 4]).scene);
    assert_eq!([model.face_count(), edges(&model).count()], [1, 2]);
    assert!(model.is_closed());
    assert_eq!(euler_characteristic(&model), 0);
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
    assert_eq!(
        [model.seams().count(), model.rims(Rim::Twisted).count()],
        [8, 2]
    );
    assert_eq!(model.body_count(), 1);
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
