use super::iges_text::Iges;
use super::{Meshed, read};
use crate::formats::tests::refusal;
use crate::geometry::Bounds;
use std::f64::consts::{PI, TAU};

#[track_caller]
fn meshed(iges: &Iges) -> Meshed {
    Meshed::new(&iges.text(), "x.igs")
}

/// A circle about z.
fn circle(iges: &mut Iges, radius: f64, z: f64) -> usize {
    iges.add(100, format!("{z},0,0,{radius},0,{radius},0"))
}

/// The wall of a can of radius 2 and height 5, as each kind of surface that can make it.
const WALLS: [fn(&mut Iges) -> usize; 3] = [
    |iges| {
        let [axis, line] = ["0,0,0,0,0,1", "2,0,0,2,0,5"].map(|ends| iges.add(110, ends));
        iges.add(120, format!("{axis},{line},0,{TAU}"))
    },
    |iges| {
        let [low, high] = [0.0, 5.0].map(|z| circle(iges, 2.0, z));
        iges.add(118, format!("{low},{high},0,1"))
    },
    |iges| {
        let low = circle(iges, 2.0, 0.0);
        iges.add(122, format!("{low},2,0,5"))
    },
];

#[test]
fn loose_faces_are_sewn_into_a_solid_wherever_their_curves_start() {
    for wall in WALLS {
        let mut iges = Iges::default();
        wall(&mut iges);
        for z in [0.0, 5.0] {
            let rim = iges.add(100, format!("{z},0,0,1.2,-1.6,1.2,-1.6"));
            iges.flat([0.0, 0.0, 1.0, z], rim);
        }
        let meshed = meshed(&iges);
        meshed.has_area(28.0 * PI).is_solid(20.0 * PI);
        let seams = meshed
            .model
            .worst_first()
            .into_iter()
            .filter(|seam| !seam.is_inner);
        let length: f64 = seams
            .map(|seam| seam.contact.length(&meshed.model.scene))
            .sum();
        assert!((length - 8.0 * PI).abs() < 1e-4);
    }
}

#[test]
fn a_trim_in_the_parameters_alone_follows_each_surfaces_own() {
    // A quarter of the way round, and half-way up.
    for (wall, [u, v]) in WALLS
        .into_iter()
        .zip([[0.5, PI / 2.0], [0.25, 0.5], [0.25, 0.5]])
    {
        let mut iges = Iges::default();
        let surface = wall(&mut iges);
        let flat = iges.polygon(&[[0.0, 0.0, 0.0], [u, 0.0, 0.0], [0.0, v, 0.0]]);
        iges.trimmed(surface, [flat, 0]);
        meshed(&iges)
            .has_area(PI * 2.5 / 2.0)
            .lies_on(|point| point.truncate().length() - 2.0);
    }
}

#[test]
fn the_curve_in_space_is_believed_unless_it_is_off_the_surface() {
    for (z, area) in [(0.0, 8.0), (3.0, 12.5)] {
        let mut iges = Iges::default();
        let square = iges.square(10.0);
        let flat = iges.polygon(&[[0.0, 0.0, 0.0], [0.5, 0.0, 0.0], [0.0, 0.5, 0.0]]);
        let in_space = iges.polygon(&[[5.0, 5.0, z], [9.0, 5.0, z], [5.0, 9.0, z]]);
        iges.trimmed(square, [flat, in_space]);
        meshed(&iges).has_area(area);
    }
}

#[test]
fn the_parameters_put_the_seams_of_a_torus_in_order() {
    let mut iges = Iges::default();
    let axis = iges.add(110, "0,0,0,0,0,1");
    let upright = iges.add(124, "1,0,0,6,0,0,-1,0,0,1,0,0");
    let [tube, rim] = [
        iges.placed(100, 0, upright, "0,0,0,2,0,2,0"),
        circle(&mut iges, 8.0, 0.0),
    ];
    let torus = iges.add(120, format!("{axis},{tube},0,{TAU}"));
    // Both uses of each circle run the same way in space.
    let in_space = iges.add(102, format!("4,{tube},{rim},{tube},{rim}"));
    let flat = iges.polygon(&[
        [0.0, 0.0, 0.0],
        [TAU, 0.0, 0.0],
        [TAU, TAU, 0.0],
        [0.0, TAU, 0.0],
    ]);
    iges.trimmed(torus, [flat, in_space]);
    meshed(&iges).is_solid(48.0 * PI * PI);
}

#[test]
fn conics_polylines_and_parametric_splines_bound_their_areas() {
    // Each ends on x = 5 or on y = 0, and a line closes it.
    let cases = [
        (104, "1,0,4,0,0,-16,0,4,0,-4,0", "-4,0,0,4,0,0", 4.0 * PI),
        (104, "0,0,1,-4,0,4,0,5,-4,5,4", "5,4,0,5,-4,0", 64.0 / 3.0),
        (
            104,
            "1,0,-1,0,0,-9,0,5,-4,5,4",
            "5,4,0,5,-4,0",
            20.0 - 9.0 * 3f64.ln(),
        ),
        (106, "1,3,0,0,0,3,6,6,0", "6,0,0,0,0,0", 18.0),
        (
            112,
            "3,1,2,1,0,2,0,3,0,0,0,6,-3,0,0,0,0,0",
            "6,0,0,0,0,0",
            12.0,
        ),
    ];
    for (kind, parameters, chord, area) in cases {
        let mut iges = Iges::default();
        let [curve, chord] = [iges.add(kind, parameters), iges.add(110, chord)];
        let outline = iges.add(102, format!("2,{curve},{chord}"));
        iges.placed(108, 1, 0, format!("0,0,1,0,{outline},0,0,0,0"));
        meshed(&iges).has_area(area);
    }
}

#[test]
fn a_parametric_spline_surface_is_read_by_its_powers() {
    // x = s, y = t and z = s·t², for s up to 2 and t up to 3.
    let mut terms = [0; 96];
    (terms[1], terms[16 + 4], terms[32 + 9]) = (1, 1, 1);
    let mut iges = Iges::default();
    iges.add(
        114,
        format!(
            "3,1,1,1,0,2,0,3,{}",
            terms.map(|term| term.to_string()).join(",")
        ),
    );
    let scene = read(&iges.text(), "x.igs").scene;
    let (_, patch) = scene.surfaces().next().unwrap();
    assert!(
        patch
            .position([0.5, 0.5])
            .abs_diff_eq([1.0, 1.5, 2.25].into(), 1e-12)
    );
}

/// A solid of one round face of entity `kind`, between flat ones at z = 0 and 3, of these radii.
fn solid(kind: usize, numbers: &str, [low, high]: [f64; 2]) -> Iges {
    let mut iges = Iges::default();
    let [origin, top, up] = [
        iges.add(116, "0,0,0"),
        iges.add(116, "0,0,3"),
        iges.add(123, "0,0,1"),
    ];
    let round = iges.add(
        kind,
        numbers
            .replace("AT", &origin.to_string())
            .replace("UP", &up.to_string()),
    );
    let vertices = iges.add(502, format!("2,{low},0,0,{high},0,3"));
    let rims = [circle(&mut iges, low, 0.0), circle(&mut iges, high, 3.0)];
    let edges = iges.add(
        504,
        format!(
            "2,{},{vertices},1,{vertices},1,{},{vertices},2,{vertices},2",
            rims[0], rims[1]
        ),
    );
    let [a, b, c] = [(1, 1), (2, 1), (2, 0)]
        .map(|(edge, sense)| iges.add(508, format!("1,0,{edges},{edge},{sense},0")));
    let [floor, lid] = [origin, top].map(|point| iges.add(190, format!("{point},{up}")));
    let faces = [
        format!("{floor},1,1,{a}"),
        format!("{lid},1,1,{b}"),
        format!("{round},2,0,{a},{c}"),
    ]
    .map(|face| iges.add(510, face));
    let shell = iges.add(
        514,
        format!("3,{},0,{},1,{},1", faces[0], faces[1], faces[2]),
    );
    iges.add(186, format!("{shell},1,0"));
    iges
}

#[test]
fn solids_on_analytic_surfaces_have_their_volumes() {
    meshed(&solid(192, "AT,UP,2", [2.0, 2.0])).is_solid(12.0 * PI);
    meshed(&solid(194, "AT,UP,2,45", [2.0, 5.0])).is_solid(39.0 * PI);
    meshed(&solid(196, "AT,5", [5.0, 4.0])).is_solid(66.0 * PI);
    // The integral of π(4 + √(9 − z²))², from 0 to 3.
    meshed(&solid(198, "AT,UP,4,3", [7.0, 4.0])).is_solid(PI * (66.0 + 18.0 * PI));
}

#[test]
fn subfigures_are_parts_and_may_be_mirrored_but_not_inside_themselves() {
    let mut iges = solid(192, "AT,UP,2", [2.0, 2.0]);
    let mirror = iges.add(124, "1,0,0,0,0,1,0,0,0,0,-1,0");
    let figure = iges.add(308, format!("0,3Hcan,1,{}", mirror - 2));
    iges.add(408, format!("{figure},10,0,0,2"));
    iges.placed(408, 0, mirror, format!("{figure},0,0,1"));
    let both = meshed(&iges);
    let bounds = Bounds::of(
        both.is_solid(108.0 * PI)
            .mesh
            .vertices()
            .map(|(_, vertex, _)| vertex.position),
    );
    assert!((bounds.min.z + 4.0).abs() < 1e-9 && (bounds.max.x - 14.0).abs() < 1e-9);
    assert_eq!(
        both.model.scene.instances().values().next().unwrap().name,
        "can-1"
    );

    let mut iges = Iges::default();
    let square = iges.square(1.0);
    let figure = iges.add(308, format!("0,1Hx,2,{square},5"));
    iges.add(408, format!("{figure},0,0,0"));
    iges.add(408, format!("{figure},0,0,0"));
    assert!(refusal(&iges.text(), "x.igs").contains("inside itself"));
}

/// Two flat faces with a slit between them. The second is shorter, and its outline is one polyline.
fn slit(width: f64) -> Meshed {
    let mut iges = Iges::default();
    let left = iges.polygon(&[[0.0, 0.0, 0.0], [0.0, 10.0, 0.0], [-9.0, 5.0, 0.0]]);
    let right = iges.add(106, format!("1,4,0,{width},2,9,5,{width},8,{width},2"));
    iges.flat([0.0, 0.0, 1.0, 0.0], left);
    iges.flat([0.0, 0.0, 1.0, 0.0], right);
    meshed(&iges)
}

#[test]
fn a_slit_in_one_plane_is_a_seam_with_its_width_for_a_gap() {
    for (width, is_joined, bodies) in [(1e-5, true, 1), (1e-3, false, 2), (0.03, false, 2)] {
        let model = slit(width).model;
        let [seam] = &model.worst_first()[..] else {
            panic!("{width}")
        };
        assert!(
            (seam.measured.gap.value / width - 1.0).abs() < 1e-3
                && (seam.contact.length(&model.scene) - 6.0).abs() < 1e-2
        );
        assert_eq!(
            (seam.measured.is_joined(), model.body_count()),
            (is_joined, bodies)
        );
    }
    assert!(slit(1.0).model.has_seams().is_err());
}

#[test]
fn a_damaged_face_is_named_by_its_line() {
    let mut iges = Iges::default();
    let square = iges.square(1.0);
    iges.add(144, format!("{square},0,0,0"));
    let endless = iges.add(102, "1,5");
    let face = iges.flat([0.0, 0.0, 1.0, 0.0], endless);
    let document = read(&iges.text(), "x.igs");
    assert_eq!(
        document.losses,
        [format!(
            "1 face could not be read: the entity at directory line {face}"
        )]
    );
    assert_eq!(document.scene.patch_count(), 1);
}

#[test]
fn a_surface_of_revolution_turns_once_at_most() {
    for (angles, sweep) in [
        ("0,1e99", TAU),
        ("5,1", TAU - 4.0),
        ("1,1", TAU),
        ("1e6,0", TAU - 1e6 % TAU),
    ] {
        let mut iges = Iges::default();
        let [axis, line] = ["0,0,0,0,0,1", "2,0,0,2,0,5"].map(|ends| iges.add(110, ends));
        iges.add(120, format!("{axis},{line},{angles}"));
        meshed(&iges).has_area(10.0 * sweep);
    }
}

#[test]
fn a_face_on_a_wildly_stretched_surface_keeps_its_area() {
    let mut iges = Iges::default();
    let points = "0,0,0,1e9,0,0,10,0,0,0,10,0,50,10,1,10,10,0";
    let spike = iges.add(
        128,
        format!("2,1,2,1,0,0,0,0,0,0,0,0,1,1,1,0,0,1,1,1,1,1,1,1,1,{points},0,1,0,1"),
    );
    let rim = iges.add(100, "0,5,5,7,5,7,5");
    iges.trimmed(spike, [0, rim]);
    assert!((meshed(&iges).mesh.mass().area / (2.0 * TAU) - 1.0).abs() < 0.02);
}
