//! Solids of revolution in STEP, as each kind of writer has them.

use super::Meshed;
use super::step_text::{Corner, Habits, Step, can};
use crate::continuity::{Continuity, Figure, Smoothness};
use crate::formats::tests::exported;
use crate::geometry::{distance_to_segment, lerp, steps};
use crate::mesh::Density;
use crate::model::{Requirement, Scope};
use glam::{DAffine3, DQuat, DVec2, DVec3};
use std::f64::consts::{PI, TAU};

/// A knob with a fillet at its foot, a side that leans in by 3° half-way up, and a flat top.
fn knob() -> Vec<Corner> {
    let top = 10.0 - 6.0 * 3f64.to_radians().tan();
    vec![
        ([0.0, 0.0], None),
        ([8.0, 0.0], None),
        ([10.0, 2.0], Some([8.0, 2.0])),
        ([10.0, 6.0], None),
        ([top, 12.0], None),
        ([0.0, 12.0], None),
    ]
}

fn profiles() -> Vec<Vec<Corner>> {
    vec![
        knob(),
        // A cone, a sphere, a ball with a flat, a ring, an apple, a lemon, and a tube.
        vec![([0.0, 0.0], None), ([4.0, 0.0], None), ([0.0, 9.0], None)],
        vec![([0.0, -5.0], None), ([0.0, 5.0], Some([0.0, 0.0]))],
        vec![
            ([0.0, -3.0], None),
            ([4.0, -3.0], None),
            ([0.0, 5.0], Some([0.0, 0.0])),
        ],
        vec![
            ([6.0, -2.0], None),
            ([4.0, 0.0], Some([6.0, 0.0])),
            ([6.0, -2.0], None),
        ],
        vec![
            ([0.0, 0.0], None),
            ([8.0, 0.0], None),
            ([0.0, 4.0], Some([3.0, 0.0])),
        ],
        vec![
            ([0.0, 0.0], None),
            ([2.0, 0.0], None),
            ([0.0, 4.0], Some([-3.0, 0.0])),
        ],
        [
            [9.99, 0.0],
            [10.0, 0.0],
            [10.0, 30.0],
            [9.99, 30.0],
            [9.99, 0.0],
        ]
        .map(|corner| (corner, None))
        .into(),
    ]
}

/// A profile as a fine polygon.
fn polygon(profile: &[Corner]) -> Vec<DVec2> {
    let stretch = |&[(from, _), (to, centre)]: &[Corner; 2]| {
        let [from, to] = [from, to].map(DVec2::from);
        let Some(centre) = centre.map(DVec2::from) else {
            return vec![from, to];
        };
        let sweep = (from - centre).angle_to(to - centre).rem_euclid(TAU);
        steps(200)
            .map(|share| {
                centre + DVec2::from_angle(lerp([0.0, sweep], share)).rotate(from - centre)
            })
            .collect()
    };
    profile.array_windows().flat_map(stretch).collect()
}

#[test]
fn turned_solids_are_closed_and_within_tolerance_in_every_writers_habits() {
    let mut random = fastrand::Rng::with_seed(13);
    for profile in profiles() {
        let polygon = polygon(&profile);
        let sides = || polygon.array_windows::<2>();
        let area: f64 = sides()
            .map(|[a, b]| PI * (a.x + b.x) * a.distance(*b))
            .sum();
        let volume: f64 = sides()
            .map(|[a, b]| PI * (b.y - a.y) * (a.x * a.x + a.x * b.x + b.x * b.x) / 3.0)
            .sum();
        for round in 0..6 {
            let [
                seam_edges,
                vertex_loops,
                degrees,
                against_curves,
                trimmed_curves,
                all_outer,
            ] = [(); 6].map(|()| random.bool());
            let habits = Habits {
                seam_edges,
                vertex_loops,
                degrees,
                against_curves,
                trimmed_curves,
                all_outer,
                revolves: round > 3,
            };
            let mut vector = || DVec3::new(random.f64(), random.f64(), random.f64());
            let moved = DAffine3::from_rotation_translation(
                DQuat::from_scaled_axis(4.0 * vector()),
                500.0 * vector(),
            );
            let frame = if round == 0 {
                DAffine3::IDENTITY
            } else {
                moved
            };
            let distance = |point: DVec3| {
                let own = frame.inverse().transform_point3(point);
                let flat = DVec3::new(own.truncate().length(), own.z, 0.0);
                sides()
                    .map(|[a, b]| distance_to_segment(flat, a.extend(0.0), b.extend(0.0)))
                    .fold(f64::MAX, f64::min)
            };
            println!("{profile:?} {habits:?}");
            let meshed = Meshed::new(
                &Step {
                    habits,
                    frame,
                    ..Step::default()
                }
                .turned_part(&profile),
                "x.step",
            );
            meshed.has_area(area).is_solid(volume);
            if round % 2 == 1 {
                meshed.lies_on(distance);
            }
            let again = String::from_utf8(exported(&meshed.model.scene, "step")).unwrap();
            Meshed::new(&again, "again.step")
                .has_area(area)
                .is_solid(volume);
        }
    }
}

#[test]
fn a_plane_takes_no_inner_vertex_and_a_cylinder_none_along_its_axis() {
    for (seam_edges, revolves) in [(false, false), (true, false), (false, true)] {
        let habits = Habits {
            seam_edges,
            revolves,
            ..Habits::default()
        };
        let meshed = Meshed::new(
            &Step {
                habits,
                ..Step::default()
            }
            .turned_part(&can(10.0, 300.0)),
            "x.step",
        );
        for (_, vertex, _) in meshed.mesh.vertices() {
            let point = vertex.position;
            assert!(
                (point.truncate().length() - 10.0).abs() < 1e-9
                    && (point.z.abs() < 1e-9 || (point.z - 300.0).abs() < 1e-9)
            );
        }
        let fewest = PI / (1.0 - meshed.tolerance / 10.0).acos();
        assert!(
            (meshed.mesh.positions as f64) < 2.0 * (fewest + 4.0),
            "{}",
            meshed.mesh.positions
        );
    }
}

#[test]
fn seams_have_their_true_figures_and_what_is_nearly_smooth_comes_first() {
    let mut model = Meshed::new(&Step::default().turned_part(&knob()), "x.step").model;
    let seams = model.worst_first();
    let levels: Vec<_> = seams.iter().map(|seam| seam.measured.smoothness).collect();
    assert_eq!(
        levels,
        [
            Smoothness::G0,
            Smoothness::G1,
            Smoothness::G1,
            Smoothness::G0
        ]
    );
    let figure = |k: usize, figure| seams[k].measured.value(figure).unwrap();
    assert!(
        (figure(0, Figure::Angle) - 3.0).abs() < 1e-9
            && (figure(3, Figure::Angle) - 87.0).abs() < 1e-9
    );
    assert!((figure(1, Figure::Curvature) - 1.0).abs() < 1e-9 && figure(1, Figure::Gap) < 1e-12);
    assert!((seams[0].contact.length(&model.scene) - 20.0 * PI).abs() < 1e-6);

    model.require(
        &Requirement {
            level: Some(Continuity::G1),
            within: Some(10.0),
            ..Requirement::default()
        },
        &Scope::default(),
    );
    let error = model.verdict().unwrap_err();
    assert!(
        error.place().seams.len() == 1 && error.to_string().contains("which creases are meant")
    );
    model.require(
        &Requirement {
            level: Some(Continuity::G1),
            within: Some(2.0),
            ..Requirement::default()
        },
        &Scope::default(),
    );
    model.verdict().unwrap();
}

#[test]
fn a_tolerance_that_is_too_fine_is_refused() {
    for profile in [can(1.0, 2.0).into(), knob()] {
        let model = Meshed::new(&Step::default().turned_part(&profile), "x.step").model;
        assert!(model.tessellate(Density::Tolerance(1e-15)).is_err());
    }
}
