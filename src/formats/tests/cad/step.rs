use super::step_text::{Habits, Id, MILLIMETRE, Step, can, list};
use super::{Meshed, read};
use crate::formats::tests::{exported, refusal};
use glam::DVec3;
use std::f64::consts::{PI, TAU};

#[test]
fn faces_that_the_file_joins_are_meshed_closed_and_reported_apart() {
    let text = Step::default().turned_part(&can(10.0, 5.0));
    let (before, after) = text.split_once("CYLINDRICAL_SURFACE").unwrap();
    let text = format!(
        "{before}CYLINDRICAL_SURFACE{}",
        after.replacen("10.0", "10.03", 1)
    );
    let meshed = Meshed::new(&text, "x.step");
    assert!(meshed.is_closed() && (meshed.mesh.overrun.unwrap() - 0.03).abs() < 1e-6);
    for seam in &meshed.model.joints.seams {
        assert!(!seam.measured.is_joined() && (seam.measured.gap.value - 0.03).abs() < 1e-9);
    }
    let stated = Meshed::new(&text.replace("1.E-07", "0.05"), "x.step").model;
    assert!(
        stated.tolerance.gap == 0.05
            && stated
                .joints
                .seams
                .iter()
                .all(|seam| seam.measured.is_joined())
    );
}

/// A ball of radius 5, less what lies past a plane that is `cut` along `axis` from its middle.
fn cut_ball(axis: DVec3, cut: f64, habits: Habits) -> String {
    let mut step = Step {
        habits,
        ..Step::default()
    };
    let radius = (25.0 - cut * cut).sqrt();
    let vertex =
        step.vertex(cut * axis + radius * axis.cross(DVec3::new(0.3, 0.2, 1.0)).normalize());
    let rim = step.ring(&vertex, cut * axis, axis, radius);
    let (at, plane) = (step.upright(0.0), step.plane(cut * axis, axis));
    let sphere = step.add(format!("SPHERICAL_SURFACE('',{at},5.)"));
    let faces = [(plane, true), (sphere, false)].map(|(surface, sense)| {
        let chain = step.edge_loop(&[(&rim, sense)]);
        step.face(&[chain], &surface, true)
    });
    let solid = step.solid(&faces);
    step.part(&[solid])
}

#[test]
fn one_circle_bounds_the_side_of_a_sphere_that_its_direction_says() {
    // Beside the poles, round one, through both, and through one.
    for axis in [DVec3::X, DVec3::NEG_Z, DVec3::new(0.8, 0.0, 0.6)] {
        for (cut, all_outer) in [(3.0, false), (0.0, true), (-4.0, false), (4.9, true)] {
            let height: f64 = 5.0 + cut;
            let meshed = Meshed::new(
                &cut_ball(
                    axis,
                    cut,
                    Habits {
                        all_outer,
                        ..Habits::default()
                    },
                ),
                "x.step",
            );
            println!("{axis} {cut}");
            meshed.is_solid(PI * height * height * (15.0 - height) / 3.0);
            meshed.lies_on(|point| {
                (point.length() - 5.0)
                    .abs()
                    .min((point.dot(axis) - cut).abs())
            });
        }
    }
}

#[test]
fn a_torus_with_only_a_vertex_is_whole_whatever_the_sign_of_its_major_radius() {
    for major in [6.0, -6.0] {
        let mut step = Step::default();
        let (at, vertex) = (step.upright(0.0), step.vertex([8.0, 0.0, 0.0]));
        let torus = step.add(format!("TOROIDAL_SURFACE('',{at},{major:?},2.)"));
        let chain = step.add(format!("VERTEX_LOOP('',{vertex})"));
        let face = step.face(&[chain], &torus, true);
        let solid = step.solid(&[face]);
        Meshed::new(&step.part(&[solid]), "x.step")
            .has_area(48.0 * PI * PI)
            .is_solid(48.0 * PI * PI);
    }
}

/// A flat face between a curve and the chord from `to` back to `from`.
fn segment(curve: impl Fn(&mut Step) -> Id, [from, to]: [[f64; 3]; 2]) -> Meshed {
    let mut step = Step::default();
    let [start, end] = [step.vertex(from), step.vertex(to)];
    let [curve, line] = [curve(&mut step), step.line(to.into(), from.into())];
    let edges = [
        step.edge([&start, &end], curve, true),
        step.edge([&end, &start], line, true),
    ];
    let (chain, plane) = (
        step.edge_loop(&[(&edges[0], true), (&edges[1], true)]),
        step.plane(DVec3::ZERO, DVec3::Z),
    );
    let face = step.face(&[chain], &plane, true);
    let shell = step.add(format!("OPEN_SHELL('',({face}))"));
    let model = step.add(format!("SHELL_BASED_SURFACE_MODEL('',({shell}))"));
    Meshed::new(&step.part(&[model]), "x.step")
}

#[test]
fn every_kind_of_curve_bounds_its_area() {
    let conic = |kind: &'static str, numbers: &'static str| {
        move |step: &mut Step| {
            let at = step.upright(0.0);
            step.add(format!("{kind}('',{at},{numbers})"))
        }
    };
    segment(
        conic("ELLIPSE", "4.,2."),
        [[4.0, 0.0, 0.0], [-4.0, 0.0, 0.0]],
    )
    .has_area(4.0 * PI);
    segment(conic("PARABOLA", "1."), [[4.0, -4.0, 0.0], [4.0, 4.0, 0.0]]).has_area(64.0 / 3.0);
    segment(
        conic("HYPERBOLA", "3.,3."),
        [[5.0, -4.0, 0.0], [5.0, 4.0, 0.0]],
    )
    .has_area(20.0 - 9.0 * 3f64.ln());

    let through = |form: &'static str| {
        move |step: &mut Step| {
            let points = list(
                [[0.0, 0.0, 0.0], [3.0, 6.0, 0.0], [6.0, 0.0, 0.0]].map(|point| step.point(point)),
            );
            step.add(form.replace("POINTS", &points))
        }
    };
    let ends = [[0.0, 0.0, 0.0], [6.0, 0.0, 0.0]];
    segment(through("POLYLINE('',POINTS)"), ends).has_area(18.0);
    for kind in [
        "BEZIER_CURVE('',2,POINTS,.UNSPECIFIED.,.F.,.F.)",
        "QUASI_UNIFORM_CURVE('',2,POINTS,.UNSPECIFIED.,.F.,.F.)",
    ] {
        segment(through(kind), ends).has_area(12.0);
    }
    // Unclamped, it runs between the middles of the sides, and has half the width and a quarter of
    // the height.
    segment(
        through("UNIFORM_CURVE('',2,POINTS,.UNSPECIFIED.,.F.,.F.)"),
        [[1.5, 3.0, 0.0], [4.5, 3.0, 0.0]],
    )
    .has_area(3.0);
    // A weight of cos 60° makes a third of an ellipse.
    let rational = "(BOUNDED_CURVE() B_SPLINE_CURVE(2,POINTS,.UNSPECIFIED.,.F.,.F.) \
        B_SPLINE_CURVE_WITH_KNOTS((3,3),(0.,1.),.UNSPECIFIED.) /* ; */ RATIONAL_B_SPLINE_CURVE((1.,0.5,1.)) REPRESENTATION_ITEM(''))";
    segment(through(rational), ends).has_area(24.0 / 3f64.sqrt() * (PI / 3.0 - 3f64.sqrt() / 4.0));
}

#[test]
fn a_closed_unclamped_profile_is_extruded_and_its_edges_start_anywhere() {
    let mut step = Step::default();
    let corners = [
        [2.0, 2.0],
        [-2.0, 2.0],
        [-2.0, -2.0],
        [2.0, -2.0],
        [2.0, 2.0],
        [-2.0, 2.0],
    ];
    let [low, high] = [0.0, 7.0].map(|z| {
        let points = list(corners.map(|[x, y]| step.point([x, y, z])));
        let curve = step.add(format!(
            "UNIFORM_CURVE('',2,{points},.UNSPECIFIED.,.T.,.F.)"
        ));
        let vertex = step.vertex([if z > 0.0 { 1.5 } else { -1.5 }, -1.5, z]);
        (
            step.edge([&vertex; 2], curve.clone(), true),
            curve,
            step.plane([0.0, 0.0, z], DVec3::Z),
        )
    });
    let up = step.direction(DVec3::Z);
    let up = step.add(format!("VECTOR('',{up},1.)"));
    let wall = step.add(format!("SURFACE_OF_LINEAR_EXTRUSION('',{},{up})", low.1));
    let [a, b, c, d] = [
        (&low.0, false),
        (&high.0, true),
        (&low.0, true),
        (&high.0, false),
    ]
    .map(|each| step.edge_loop(&[each]));
    let faces = [
        step.face(&[a], &low.2, false),
        step.face(&[b], &high.2, true),
        step.face(&[c, d], &wall, true),
    ];
    let solid = step.solid(&faces);
    let meshed = Meshed::new(&step.part(&[solid]), "x.step");
    meshed.is_solid(7.0 * (8.0 + 16.0 / 3.0));
    assert!(
        meshed
            .mesh
            .vertices()
            .all(|(_, vertex, _)| (vertex.position.z * (vertex.position.z - 7.0)).abs() < 1e-9)
    );
}

#[test]
fn a_faceted_solid_with_a_void_is_one_body() {
    let mut step = Step::default();
    let [outer, inner] = [(0.0, 12.0), (1.0, 3.0)].map(|(start, side)| {
        let corners = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z]
            .map(|corner| step.point(corner * side + start));
        let faces = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]].map(|face: [usize; 3]| {
            let chain = step.add(format!("POLY_LOOP('',{})", list(face.map(|k| &corners[k]))));
            let bound = step.add(format!("FACE_OUTER_BOUND('',{chain},.T.)"));
            step.add(format!("FACE('',({bound}))"))
        });
        step.shell(&faces)
    });
    let void = step.add(format!("ORIENTED_CLOSED_SHELL('',*,{inner},.F.)"));
    let solid = step.add(format!("(BREP_WITH_VOIDS(({void})) FACETED_BREP() MANIFOLD_SOLID_BREP({outer}) REPRESENTATION_ITEM(''))"));
    let meshed = Meshed::new(&step.part(&[solid]), "x.step");
    meshed.is_solid((1728.0 - 27.0) / 6.0);
    assert_eq!(
        [meshed.model.body_count(), meshed.mesh.triangle_count()],
        [1, 8]
    );
    let again = Meshed::new(
        &String::from_utf8(exported(&meshed.model.scene, "step")).unwrap(),
        "x.step",
    );
    assert_eq!(again.is_solid((1728.0 - 27.0) / 6.0).model.body_count(), 1);
}

#[test]
fn surfaces_with_no_faces_are_bounded_by_their_parameters_or_by_curves() {
    let mut step = Step {
        habits: Habits {
            degrees: true,
            ..Habits::default()
        },
        ..Step::default()
    };
    let at = step.upright(0.0);
    let cylinder = step.add(format!("CYLINDRICAL_SURFACE('',{at},2.)"));
    let quarter = step.add(format!(
        "RECTANGULAR_TRIMMED_SURFACE('',{cylinder},0.,90.,0.,10.,.T.,.T.)"
    ));
    let offset = step.add(format!("OFFSET_SURFACE('',{quarter},1.,.F.)"));
    let (plane, circle) = (
        step.plane([0.0, 0.0, 20.0], DVec3::Z),
        step.circle([0.0, 0.0, 20.0], DVec3::Z, 3.0),
    );
    let part = step.add(format!(
        "COMPOSITE_CURVE_SEGMENT(.CONTINUOUS.,.F.,{circle})"
    ));
    let boundary = step.add(format!("OUTER_BOUNDARY_CURVE('',({part}),.F.)"));
    let disc = step.add(format!(
        "CURVE_BOUNDED_SURFACE('disc',{plane},({boundary}),.F.)"
    ));
    let point = step.point(DVec3::ZERO);
    let set = step.add(format!(
        "GEOMETRIC_SET('',({quarter},{offset},{disc},{point},{circle}))"
    ));
    let millimetre = step.add(MILLIMETRE);
    let foot = step.add(format!(
        "LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(304.8),{millimetre})"
    ));
    step.product(
        "set",
        &[set],
        &format!("(CONVERSION_BASED_UNIT('FOOT',{foot}) LENGTH_UNIT() NAMED_UNIT(*))"),
    );

    let meshed = Meshed::new(&step.text(), "x.step");
    meshed.has_area(144.0 * (10.0 * PI + 15.0 * PI + 9.0 * PI));
    let scene = &meshed.model.scene;
    assert_eq!(
        (scene.units.unwrap().keyword(), scene.trimmed().len()),
        ("in", 1)
    );
    assert_eq!(
        read(&step.text(), "x.step").warnings,
        ["2 point or construction elements left out"]
    );
}

#[test]
fn a_curve_that_stops_short_is_carried_along_its_two_faces() {
    // Three quarters of the rim of a flat on a ball, of which the start is given. The rest sets out
    // away from the edge's end.
    let mut step = Step::default();
    let [a, b, c] = [[4.0, 0.0, 3.0], [0.0, -4.0, 3.0], [2.4, 3.2, 3.0]];
    let [start, end, cut] = [step.vertex(a), step.vertex(b), step.point(c)];
    let (from, circle) = (step.point(a), step.circle([0.0, 0.0, 3.0], DVec3::Z, 4.0));
    let short = step.add(format!(
        "TRIMMED_CURVE('',{circle},({from}),({cut}),.T.,.CARTESIAN.)"
    ));
    let short = step.add(format!("SURFACE_CURVE('',{short},(),.CURVE_3D.)"));
    let [near, far] = [
        step.edge([&start, &end], short, true),
        step.edge([&end, &start], circle, true),
    ];
    let (at, plane) = (step.upright(0.0), step.plane([0.0, 0.0, 3.0], DVec3::Z));
    let sphere = step.add(format!("SPHERICAL_SURFACE('',{at},5.)"));
    let loops = [
        step.edge_loop(&[(&near, true), (&far, true)]),
        step.edge_loop(&[(&far, false), (&near, false)]),
    ];
    let faces = [
        step.face(&loops[..1], &plane, true),
        step.face(&loops[1..], &sphere, true),
    ];
    let solid = step.solid(&faces);
    Meshed::new(&step.part(&[solid]), "x.step").lies_on(|point| {
        (point.length() - 5.0)
            .abs()
            .min((point.z - 3.0).abs() + (point.truncate().length() - 4.0).max(0.0))
    });
}

#[test]
fn a_plane_with_hundreds_of_holes_has_its_area_and_no_inner_vertex() {
    const ROW: usize = 21;
    let mut step = Step::default();
    let mut round = |centre: DVec3, radius: f64, is_outer: bool| {
        let vertex = step.vertex(centre + radius * DVec3::X);
        let ring = step.ring(&vertex, centre, DVec3::Z, radius);
        step.edge_loop(&[(&ring, is_outer)])
    };
    let mut loops = vec![round(DVec3::new(30.0, 30.0, 0.0), 50.0, true)];
    let centre = |k: usize| 3.0 * DVec3::new((k % ROW) as f64, (k / ROW) as f64, 0.0);
    loops.extend((0..ROW * ROW).map(|k| round(centre(k), 1.0, false)));
    let plane = step.plane(DVec3::ZERO, DVec3::Z);
    let face = step.face(&loops, &plane, true);
    let meshed = Meshed::new(&step.part(&[face]), "x.step");
    let (mesh, holes) = (&meshed.mesh, ROW * ROW);
    // Euler's formula, for vertices that are all on the border.
    assert_eq!(mesh.triangle_count(), mesh.positions + 2 * holes - 2);
    let area = PI * (2500 - holes) as f64;
    let rims = TAU * (50 + holes) as f64;
    assert!((mesh.mass().area - area).abs() < rims * meshed.tolerance);
}

#[test]
fn names_are_decoded_and_lines_may_break_anywhere() {
    let text = Step::default().turned_part(&can(1.0, 2.0));
    let named = text.replacen(
        "'NONE'",
        "'f\\X2\\00FC4E2D\\X0\\\\S\\i\\X\\E4 it''s\n; (x)'",
        1,
    );
    let wrapped: Vec<_> = named
        .replace('\n', "")
        .as_bytes()
        .chunks(31)
        .map(|line| String::from_utf8(line.into()).unwrap())
        .collect();
    for text in [named, wrapped.join("\r\n")] {
        let meshed = Meshed::new(&text, "x.txt");
        assert!(
            meshed
                .is_solid(TAU)
                .model
                .scene
                .named("fü中éä it's; (x)")
                .is_some()
        );
    }
}

#[test]
fn a_face_that_cannot_be_read_is_named_and_the_rest_is_shown() {
    let text = Step::default().turned_part(&can(1.0, 2.0));
    let face = text
        .lines()
        .filter(|line| line.contains("ADVANCED_FACE"))
        .nth(1)
        .unwrap()
        .split('=')
        .next()
        .unwrap();
    let cylinder = text
        .lines()
        .find(|line| line.contains("CYLINDRICAL"))
        .unwrap();
    let id = cylinder.split('=').next().unwrap();
    for damaged in [
        cylinder.replace("CYLINDRICAL", "DUPIN_CYCLIDE"),
        cylinder.replace("1.0", "9.0"),
        cylinder.replace("1.0", "x"),
        format!("{id}=OFFSET_SURFACE('',{id},1.,.F.);"),
        String::new(),
    ] {
        let document = read(&text.replace(cylinder, &damaged), "x.step");
        assert_eq!(
            document.losses,
            [format!("1 face could not be read: {face}")]
        );
        assert_eq!(document.scene.trimmed().len(), 2);
    }
    assert!(refusal(&text[..text.len() / 2], "x.step").contains("cut short"));
    assert_eq!(
        read(text.split("ENDSEC;\nEND").next().unwrap(), "x.step")
            .losses
            .len(),
        1
    );
}
