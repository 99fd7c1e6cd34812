//! Surfaces that are defined by others, and the trims that a file gives in their parameters.

use super::Meshed;
use super::iges_text::Iges;
use super::step_text::{Habits, Id, Step};
use glam::DVec3;
use std::f64::consts::{PI, SQRT_2, TAU};

/// The file of one surface, with its angles in degrees.
fn sheet(surface: impl Fn(&mut Step) -> String) -> Meshed {
    let mut step = Step {
        habits: Habits {
            degrees: true,
            ..Habits::default()
        },
        ..Step::default()
    };
    let surface = surface(&mut step);
    let surface = step.add(surface);
    let set = step.add(format!("GEOMETRIC_SET('',({surface}))"));
    Meshed::new(&step.part(&[set]), "x.step")
}

fn within(step: &mut Step, surface: String, window: &str) -> String {
    let surface = step.add(surface);
    format!("RECTANGULAR_TRIMMED_SURFACE('',{surface},{window},.T.,.T.)")
}

fn extruded(step: &mut Step, curve: &Id) -> String {
    let up = step.direction(DVec3::Z);
    let step = step.add(format!("VECTOR('',{up},2.)"));
    format!("SURFACE_OF_LINEAR_EXTRUSION('',{curve},{step})")
}

fn revolved(step: &mut Step, curve: &Id) -> String {
    let (origin, up) = (step.point(DVec3::ZERO), step.direction(DVec3::Z));
    let axis = step.add(format!("AXIS1_PLACEMENT('',{origin},{up})"));
    format!("SURFACE_OF_REVOLUTION('',{curve},{axis})")
}

fn trimmed(step: &mut Step, curve: &Id, [from, to]: [f64; 2]) -> Id {
    step.add(format!(
        "TRIMMED_CURVE('',{curve},(PARAMETER_VALUE({from:?})),(PARAMETER_VALUE({to:?})),.T.,.PARAMETER.)"
    ))
}

#[test]
fn a_rectangle_is_in_the_parameters_of_its_own_surface() {
    let on_arc = sheet(|step| {
        let circle = step.circle(DVec3::ZERO, DVec3::Z, 3.0);
        let arc = trimmed(step, &circle, [30.0, 200.0]);
        let wall = extruded(step, &arc);
        within(step, wall, "40.,100.,0.,1.")
    });
    on_arc.has_area(TAU);
    let on_offset = sheet(|step| {
        let circle = step.circle(DVec3::ZERO, DVec3::Z, 3.0);
        let wall = extruded(step, &circle);
        let wall = step.add(wall);
        within(
            step,
            format!("OFFSET_SURFACE('',{wall},1.,.F.)"),
            "0.,90.,0.,1.",
        )
    });
    on_offset.has_area(2.0 * TAU);
    let past_the_apex = sheet(|step| {
        let at = step.upright(0.0);
        within(
            step,
            format!("CONICAL_SURFACE('',{at},1.,45.)"),
            "0.,180.,-4.,1.",
        )
    });
    past_the_apex.has_area(PI / 2.0 * SQRT_2 * (9.0 + 4.0));
    let lemon = sheet(|step| {
        let at = step.upright(0.0);
        let torus = format!("DEGENERATE_TOROIDAL_SURFACE('',{at},1.,4.,.F.)");
        within(step, torus, "0.,90.,150.,210.")
    });
    let area = PI / 2.0 * 4.0 * (4.0 - PI / 3.0);
    lemon.has_area(area);
    for extension in ["step", "igs"] {
        Meshed::new(&lemon.exported(extension), &format!("x.{extension}")).has_area(area);
    }
}

#[test]
fn a_profile_that_crosses_its_axis_makes_both_sheets() {
    let cones = sheet(|step| {
        let line = step.line(DVec3::new(-1.0, 0.0, -1.0), DVec3::new(2.0, 0.0, 2.0));
        let profile = trimmed(step, &line, [0.0, 1.5 * SQRT_2]);
        revolved(step, &profile)
    });
    cones.has_area(5.0 * PI * SQRT_2);
    for (kind, profile, area) in [
        (100, "0,0,0,0,-2,0,-2", 16.0 * PI),
        (110, "-3,0,0,3,0,0", 9.0 * PI),
    ] {
        let mut iges = Iges::default();
        let [axis, profile] = [iges.add(110, "0,0,0,0,1,0"), iges.add(kind, profile)];
        iges.add(120, format!("{axis},{profile},0,{PI}"));
        Meshed::new(&iges.text(), "x.igs").has_area(area);
    }
}

#[test]
fn a_swept_surface_is_written_as_one() {
    let wall = |sweep: fn(&mut Step, &Id) -> String, window: &'static str| {
        sheet(move |step| {
            let points = [[1.0, 0.0, 0.0], [3.0, 1.0, 1.0], [2.0, 0.0, 3.0]];
            let points = points.map(|point| step.point(point)).join(",");
            let curve = step.add(format!(
                "B_SPLINE_CURVE_WITH_KNOTS('',2,({points}),.UNSPECIFIED.,.F.,.F.,(3,3),(0.,1.),.UNSPECIFIED.)"
            ));
            let surface = sweep(step, &curve);
            within(step, surface, window)
        })
    };
    for (meshed, kind) in [
        (wall(extruded, "0.,1.,0.,1."), "LINEAR_EXTRUSION"),
        (wall(revolved, "0.,100.,0.,1."), "REVOLUTION"),
    ] {
        let text = meshed.exported("step");
        assert!(text.contains(&format!("SURFACE_OF_{kind}")), "{kind}");
        Meshed::new(&text, "x.step").has_area(meshed.mesh.mass().area);
    }
}

#[test]
fn an_ellipse_is_written_as_one() {
    let wall = sheet(|step| {
        let at = step.placement([1.0, 2.0, 3.0], DVec3::Z, DVec3::new(0.6, 0.8, 0.0));
        let rim = step.add(format!("ELLIPSE('',{at},5.,3.)"));
        let wall = extruded(step, &rim);
        within(step, wall, "20.,200.,0.,1.")
    });
    let text = wall.exported("step");
    assert_eq!(text.matches("=ELLIPSE(").count(), 3, "{text}");
    // Twice half of its perimeter, by Ramanujan's formula.
    Meshed::new(&text, "x.step").has_area(PI * (24.0 - 252f64.sqrt()));
}

#[test]
fn iges_has_its_own_parameters_on_a_torus_and_rules_to_a_point() {
    let mut iges = Iges::default();
    let origin = iges.add(116, "0,0,0,0");
    let [z, x] = ["0,0,1", "1,0,0"].map(|axis| iges.add(123, axis));
    let torus = iges.placed(198, 1, 0, format!("{origin},{z},5,1,{x}"));
    let window = [[0.0, 0.0], [90.0, 0.0], [90.0, 30.0], [0.0, 30.0]];
    let window = iges.polygon(&window.map(|[u, v]| [u, v, 0.0]));
    iges.trimmed(torus, [window, 0]);
    // The first parameter goes round the tube.
    Meshed::new(&iges.text(), "x.igs").has_area(PI / 6.0 * (5.0 * PI / 2.0 + 1.0));

    let mut iges = Iges::default();
    let [rim, apex] = [iges.add(100, "0,0,0,6,0,6,0"), iges.add(116, "0,0,8,0")];
    iges.add(118, format!("{rim},{apex},0,0"));
    Meshed::new(&iges.text(), "x.igs").has_area(60.0 * PI);
}

#[test]
fn a_ruled_surface_of_form_0_pairs_points_by_length() {
    let mut iges = Iges::default();
    let straight = iges.add(110, "0,0,0,4,0,0");
    // A straight quadratic that starts slowly.
    let uneven = iges.add(126, "2,2,0,0,1,0,0,0,0,1,1,1,1,1,1,0,2,0,0,2,0.2,0,2,4,0,1");
    iges.add(118, format!("{straight},{uneven},0,0"));
    // Each rule runs from (4t, 0, 0) to (0, 2, 4t).
    Meshed::new(&iges.text(), "x.igs").lies_on(|point| {
        let share = point.y / 2.0;
        (point.x * share - point.z * (1.0 - share)) / 2.0
    });
}

#[test]
fn a_circle_is_whole_if_its_ends_differ_by_rounding() {
    let mut iges = Iges::default();
    let [square, hole] = [iges.square(10.0), iges.add(100, "0,5,5,7,5,7,5.000000001")];
    let boundary = iges.add(142, format!("0,{square},0,{hole},2"));
    iges.add(144, format!("{square},0,1,0,{boundary}"));
    Meshed::new(&iges.text(), "x.igs").has_area(100.0 - 4.0 * PI);
}

#[test]
fn a_hole_in_a_whole_sphere_leaves_the_rest_of_it() {
    let mut iges = Iges::default();
    let origin = iges.add(116, "0,0,0,0");
    let [z, x] = ["0,0,1", "1,0,0"].map(|axis| iges.add(123, axis));
    let sphere = iges.placed(196, 1, 0, format!("{origin},13,{z},{x}"));
    let rim = iges.add(100, "12,0,0,5,0,5,0");
    let boundary = iges.add(142, format!("0,{sphere},0,{rim},2"));
    iges.add(144, format!("{sphere},0,1,0,{boundary}"));
    Meshed::new(&iges.text(), "x.igs").has_area(TAU * 13.0 * 25.0);
}

#[test]
fn no_inner_knot_is_written_more_often_than_the_degree() {
    let mut iges = Iges::default();
    let rows = [0, 1]
        .map(|y| format!("0,{y},0,4,{y},3,4,{y},3,8,{y},0"))
        .join(",");
    iges.add(
        128,
        format!("3,1,1,1,0,0,1,0,0,0,0,1,1,2,2,0,0,1,1,1,1,1,1,1,1,1,1,{rows},0,2,0,1"),
    );
    let text = Meshed::new(&iges.text(), "x.igs").exported("step");
    assert!(text.contains("(2,1,2),(2,2)"), "{text}");
    Meshed::new(&text, "x.step").has_area(10.0);
}
