//! What recipes make, against closed forms, and what they say when they cannot.

use crate::continuity::Smoothness;
use crate::formats::Document;
use crate::geometry::{Axis, Curve, Path, steps};
use crate::model::{Model, Rim};
use crate::testing::{case_path, document, model, reopened};
use glam::{DVec2, DVec3};
use std::f64::consts::PI;

pub fn text_of(name: &str) -> String {
    std::fs::read_to_string(case_path(&format!("recipes/{name}.toml"))).unwrap()
}

pub fn read(text: &str) -> Document {
    document(text, "made.toml")
}

fn made(name: &str) -> Model {
    model(&read(&text_of(name)).scene)
}

/// The first of the warnings of a scene, and then its error.
fn complaints(text: &str) -> (Model, String) {
    let document = read(text);
    let model = Model::new(document.scene.stitched());
    let error = model.verdict().err().map(|error| error.to_string());
    (
        model,
        Vec::from_iter(document.warnings.into_iter().take(1).chain(error)).join("\n"),
    )
}

#[test]
fn areas_and_volumes_are_those_of_their_formulas() {
    for (name, area, share) in [
        ("cone", 4.0 * PI * 20f64.sqrt(), 1e-3),
        ("half-torus", 10.0 * PI * PI, 3e-3),
    ] {
        let found = made(name).mass().area;
        assert!((found / area - 1.0).abs() < share, "{name}: {found}");
    }
    for (name, volume) in [
        ("plate", 2.0 * (100.0 - 4.0 * PI)),
        ("bowl", 2.0 / 3.0 * PI * (1000.0 - 729.0)),
        ("cap", PI * (4000.0 - 25.0 * 25.0) / 3.0),
        ("tray", 4.5 * 3.5 * 2.25 - 24.0),
        ("ring", 10.0 * PI * PI),
    ] {
        let model = made(name);
        let found = model.mass().volume;
        assert!(
            model.is_closed() && (found / volume - 1.0).abs() < 1e-3,
            "{name}: {found}"
        );
        let twice = Model::unstitched(&model.scene.scaled(2.0)).mass().volume;
        assert!((twice / found - 8.0).abs() < 1e-6, "{name}: {twice}");
    }
}

#[test]
fn a_wall_is_on_the_side_that_its_sheet_faces_and_makes_a_cad_solid_hollow() {
    for (flip, top) in [(false, 2.0), (true, 0.0)] {
        let text = text_of("plate").replace(
            "name = \"plate\"",
            &format!("name = 'plate'\nflip = {flip}"),
        );
        assert!((model(&read(&text).scene).scene.extent().max.z - top).abs() < 1e-9);
    }
    let solid = reopened(&made("cap"), "step").scene;
    let text = String::from_utf8(Document::default().save(&solid, "saved.toml".as_ref())).unwrap();
    let faces = Vec::from_iter(solid.items().map(|item| solid.name_of(item)));
    let volume = |by: f64| {
        PI * (10.0 + by + 5.0 + by).powi(2) * (3.0 * (10.0 + by) - (15.0 + 2.0 * by)) / 3.0
    };
    for by in [-1.0, 1.0] {
        let hollow = model(
            &read(&format!(
                "{text}[[thicken]]\nname = 'wall'\nfaces = {faces:?}\nby = {by}"
            ))
            .scene,
        );
        assert!(
            (hollow.mass().volume / (volume(by) - volume(0.0)).abs() - 1.0).abs() < 1e-4,
            "{by}"
        );
    }
}

#[test]
fn every_case_holds_its_levels_with_no_warning_and_is_written_as_it_was_read() {
    for entry in case_path("recipes").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let first = read(&std::fs::read_to_string(&path).unwrap());
        assert_eq!(first.warnings, [""; 0], "{path:?}");
        let made = model(&first.scene);
        assert!(
            made.seams()
                .all(|seam| !seam.is_inner || seam.measured.smoothness == Smoothness::G2),
            "{path:?}"
        );
        let again = read(
            &String::from_utf8(Document::default().save(&made.scene, "saved.toml".as_ref()))
                .unwrap(),
        );
        let recipes = |own: &Document| {
            Vec::from_iter(
                own.scene
                    .generators()
                    .values()
                    .map(|own| (own.name.clone(), own.recipe.clone())),
            )
        };
        assert_eq!(recipes(&again), recipes(&first), "{path:?}");
    }
}

#[test]
fn a_curve_passes_through_its_points_and_is_c2_all_round() {
    let points =
        "[[0, 0, 0], [1, 2, 0], [1.2, 2.1, 1], [5, 0, 2], [3, -2, 0], [3, -2, 0], [1, -1, -1]]";
    for is_closed in [false, true] {
        let scene = read(&format!(
            "[[curve]]\nname = 'c'\nthrough = {points}\nclosed = {is_closed}"
        ))
        .scene;
        let item = scene.named("c").unwrap();
        let curve = scene.definition(item).unwrap();
        let path = Path::new(curve.pieces()).unwrap();
        assert!(
            scene
                .control_points(item)
                .iter()
                .all(|&point| path.closest(point).distance < 1e-7)
        );
        let knots = curve.knots(Axis::U);
        assert!(
            knots.degree() == 3 && (1..knots.spans().len()).all(|k| knots.multiplicity(k - 1) == 1)
        );
        let [start, end] = [0.0, 1.0].map(|t| curve.derivatives([t, 0.0], [0.0; 2]));
        let jump = start.position.distance(end.position)
            + start.u.distance(end.u)
            + start.uu.distance(end.uu);
        assert_eq!(jump < 1e-8, is_closed);
    }
}

#[test]
fn a_loft_passes_through_its_curves_whatever_its_shape_parameters_are() {
    let lofts = ["-0.5", "0.5"].map(|shape| {
        model(&read(&text_of("shaped").replace("shape = 0.5", &format!("shape = {shape}"))).scene)
    });
    for loft in &lofts {
        let (instance, face) = loft
            .face_of(loft.scene.elements_of(&loft.scene.named("tail").unwrap())[0])
            .unwrap();
        for name in ["middle", "end"] {
            let path = Path::new(
                loft.scene
                    .definition(loft.scene.named(name).unwrap())
                    .unwrap()
                    .pieces(),
            )
            .unwrap();
            let misses = steps(17).map(|t| {
                instance
                    .part
                    .brep
                    .nearest(face, path.at(t))
                    .distance(path.at(t))
            });
            assert!(misses.fold(0.0, f64::max) < loft.tolerance.gap, "{name}");
        }
    }
    assert!((lofts[0].mass().area / lofts[1].mass().area - 1.0).abs() > 1e-4);
}

#[test]
fn a_profile_that_is_carried_along_a_helix_does_not_twist() {
    let helix = Vec::from_iter(
        (0..=48)
            .map(|k| f64::from(k) * PI / 24.0)
            .map(|t| [3.0 * t.cos(), 3.0 * t.sin(), 4.0 * t]),
    );
    let text = format!(
        "curve = [{{ name = 'path', through = {helix:?} }}, {{ name = 'bar', points = [[3, 0, 0], [4, 0, 0]] }}]
         sweep = [{{ name = 'band', curve = 'bar', path = 'path', turn = true }}]"
    );
    let scene = read(&text).scene;
    let (patch, uv) = scene.locate("band", 1.0, Some(1.0)).unwrap();
    // Frenet's frame comes back to where it was, having twisted by the torsion times the length.
    let turned = (patch.position(uv) - DVec3::from(helix[48])).angle_between(DVec3::X);
    assert!(
        (turned - (2.0 * PI - 4.0 / 25.0 * 10.0 * PI)).abs() < 1e-3,
        "{turned}"
    );
}

#[test]
fn holes_across_the_seams_and_the_pole_of_a_sphere_are_filled_to_g2_with_that_sphere() {
    let ball = text_of("bowl").split("[[trim]]").next().unwrap().to_owned();
    for sides in [3, 5, 6, 8] {
        let corner = |k: usize| {
            (DVec2::new(1.0, 0.5) + 5.0 * DVec2::from_angle(2.0 * PI * k as f64 / sides as f64))
                .to_array()
        };
        let spans = Vec::from_iter((0..sides).map(|k| format!("side{k}")));
        let side = |k: usize| {
            format!(
                "[[curve]]\nname = 'side{k}'\npoints = {:?}\n",
                [k, (k + 1) % sides].map(corner)
            )
        };
        let knots = Vec::from_iter([0].into_iter().chain(0..=sides).chain([sides]));
        let outline = String::from_iter((0..sides).map(side))
            + &format!("[[spline]]\nname = 'outline'\nknots = {knots:?}\nspans = {spans:?}\n");
        let cut = format!(
            "{ball}{outline}[[trim]]\nname = 'hole'\nfaces = ['high']\ncurve = 'outline'\nalong = [0, 0, 1]\nkeep = [10, 0, 1]\n"
        );
        let edges = model(&read(&cut).scene).rim_names(Rim::Open);
        let filled = model(
            &read(&format!(
                "{cut}[[fill]]\nname = 'cap'\nedges = {edges:?}\ncontinuity = 'G2'"
            ))
            .scene,
        );
        assert!(
            filled.is_closed()
                && filled
                    .worst_first()
                    .iter()
                    .all(|seam| seam.measured.smoothness == Smoothness::G2)
        );
        assert!(
            (filled.mass().volume / (4000.0 / 3.0 * PI) - 1.0).abs() < 1e-3,
            "{sides}"
        );
    }
}

#[test]
fn a_blend_to_a_trimmed_edge_has_fewer_points_under_a_wider_tolerance() {
    let count = |limits: &str| {
        let scene = model(&read(&(text_of("neck") + limits)).scene).scene;
        scene.control_points(scene.named("neck").unwrap()).len()
    };
    assert!(2 * count("[tolerance]\ngap = 0.01\nangle = 1\ncurvature = 0.2") < count(""));
}

#[test]
fn a_recipe_that_cannot_be_built_says_why_and_where_and_the_rest_is_whole() {
    let follower = "[[fill]]\nname = 'more'\nedges = ['wall-1.e1']\n[[mirror]]\nname = 'm'\nplane = 'x'\npatches = ['wall']";
    for (text, faces, words) in [
        (
            text_of("bowl").replace("by = -1", "by = -11") + follower,
            4,
            "a wall of 11 is thicker than the curvature allows, where the radius is 10, at (",
        ),
        (
            text_of("bowl")
                .replace("x=0", "x=-11")
                .replace("by = -1", "by = 0"),
            8,
            "\"half\" cannot be built: it misses the faces",
        ),
        (
            text_of("hole-5").replace(", \"sheet.e9\"", ""),
            1,
            "the edges do not close: sheet.e8 ends 5.88 short of sheet.e5, at (",
        ),
        (
            text_of("funnel").replace(
                "[[loft]]",
                "[[sweep]]\nname = 's'\ncurve = 'round'\npath = 'square'\nturn = true\n[[loft]]",
            ),
            6,
            "square has a corner",
        ),
    ] {
        let (model, said) = complaints(&text);
        assert!(
            said.contains(words) && model.face_count() == faces,
            "{said}, {}",
            model.face_count()
        );
    }
}

#[test]
fn a_surface_that_is_flat_or_crosses_itself_is_made_with_a_warning() {
    let looped = "curve = [{ name = 'c', through = [[0, 0], [4, 2], [2, 3], [2, -1], [6, 0]] }]\nextrude = [{ name = 'e', curve = 'c', by = [0, 0, 1] }]";
    for (text, words) in [
        (
            text_of("half-torus").replace("turn = true", ""),
            "in the sweep \"tube\", it is squeezed flat",
        ),
        (looped.into(), "e crosses itself, at ("),
    ] {
        let said = complaints(&text).1;
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn where_neighbours_disagree_a_fill_names_the_corner_closes_it_and_fails_its_level() {
    let text = text_of("tray")
        .split("[[thicken]]")
        .next()
        .unwrap()
        .to_owned()
        + "[[fill]]\nname = 'lid'\nedges = ['sides.v1']\ncontinuity = 'G1'";
    let (model, said) = complaints(&text);
    assert!(
        said.contains("disagree at their corner, by 90°, so only G0 holds near it, at (")
            && said.contains("FAILS G1"),
        "{said}"
    );
    assert!(model.is_closed());
}
