use crate::colour::{ColourScale, Quantity};
use crate::continuity::Continuity;
use crate::geometry::Side;
use crate::mesh::Density;
use crate::scene::gallery::{Example, GALLERY};
use crate::scene::*;
use crate::stitch::{Element, Join, Method};
use crate::synthetic::nth;
use crate::testing::{b_spline_torus, case, example, mapped, model, ramp};
use crate::topology::{Border, Patches};
use glam::DVec3;

fn names(scene: &Scene) -> Vec<&str> {
    scene.items().map(|item| scene.name_of(item)).collect()
}

#[test]
fn every_gallery_scene_holds_without_warnings_and_says_what_to_try() {
    for Example { name, text, .. } in GALLERY {
        let scene = example(name).scene;
        assert!(
            model(&scene).seams().all(|seam| seam.measured.is_joined()),
            "{name}"
        );
        assert_eq!(scene.stitched().warnings(), Vec::<String>::new(), "{name}");
        assert!(
            gallery::opening_comment(text).len() > gallery::summary(text).len(),
            "{name}"
        );
    }
    for name in ["torus", "sphere", "wine-glass", "mouse", "tap"] {
        let mesh = model(&example(name).scene).tessellate(Density::Default);
        assert!(mesh.unwrap().is_closed(), "{name}");
    }
}

#[test]
fn ids_outlast_removals_and_are_not_given_again() {
    let mut scene = Scene::default();
    let [a, b, c] = ["a", "b", "c"].map(|name| {
        scene
            .add(Element::new(name, ramp(1.0, 0.0, 0.0, 0.0)))
            .unwrap()
    });
    let join = |from, to| {
        let borders = [Border::new(from, Side::U1), Border::new(to, Side::U0)];
        Join::new(borders, Continuity::G1, Method::Follow)
    };
    let [first, second] = [join(a, b), join(b, c)].map(|join| scene.add_join(join).unwrap());
    scene.remove(&[Item::Element(a)]).unwrap();
    assert_eq!(names(&scene), ["b", "c"]);
    assert_eq!(scene.find("c").unwrap(), c);
    assert_eq!(scene.joins().ids().collect::<Vec<_>>(), [second]);

    let again = scene
        .add(Element::new("a", ramp(1.0, 0.0, 0.0, 0.0)))
        .unwrap();
    assert_ne!(again, a);
    assert!(scene.add_join(join(a, c)).is_err() && scene.remove_join(first).is_err());
}

#[test]
fn a_change_that_is_rejected_leaves_the_scene_as_it_was() {
    let original = example("canopy").scene;
    let curve = original.patch(nth(0)).clone();
    let generated = original.find("front").unwrap();
    let ends = [
        Border::new(nth(0), Side::END),
        Border::new(nth(1), Side::V0),
    ];
    let mut scene = original.clone();
    let taken = original.elements()[nth(1)].name.clone();
    let rejections = [
        (
            scene.add(Element::new(taken, curve.clone())).map(drop),
            "used twice",
        ),
        (
            scene.add(Element::new("", curve.clone())).map(drop),
            "cannot be empty",
        ),
        (scene.replace(generated, curve).map(drop), "is made from"),
        (
            scene.replace(nth(0), ramp(1.0, 0.0, 0.0, 0.0)).map(drop),
            "between a patch and a curve",
        ),
        (scene.remove(&[Item::Element(generated)]), "is made from"),
        (scene.pin(nth(0), 99, true), "control point is not"),
        (
            scene
                .after(&Edit::moving(Item::Element(nth(0)), 0, DVec3::NAN), 0.0)
                .map(drop),
            "finite",
        ),
        (
            scene
                .add_join(Join::new(ends, Continuity::G0, Method::Check))
                .map(drop),
            "no edge v0",
        ),
    ];
    for (result, cause) in rejections {
        assert!(result.unwrap_err().message.contains(cause), "{cause}");
    }
    assert!(scene.is_same(&original));
}

#[test]
fn generated_patches_follow_their_curve_and_go_with_it() {
    let mut scene = crate::testing::sphere(1.0);
    let curve = scene.find("c0").unwrap();
    scene
        .replace(curve, mapped(scene.patch(curve), |point| 2.0 * point))
        .unwrap();
    let quarter = scene.patch(scene.find("r0-3").unwrap());
    assert!((quarter.position([0.3, 0.6]).length() - 2.0).abs() < 1e-14);
    scene.remove(&[Item::Element(curve)]).unwrap();
    assert_eq!(names(&scene), ["c1", "r1-1", "r1-2", "r1-3", "r1-4"]);
}

#[test]
fn a_sweep_is_the_sum_of_its_curves() {
    let scene = example("canopy").scene;
    let [path, curve] = [0, 1].map(|k| scene.patch(nth(k)));
    let wanted = curve.position([0.3, 0.0]) + path.position([0.8, 0.0]) - path.points()[0];
    let swept = scene.patch(scene.find("front").unwrap());
    assert!(swept.position([0.3, 0.8]).distance(wanted) < 1e-13);
}

#[test]
fn a_b_spline_is_edited_as_one_until_a_span_is_torn_from_it() {
    let original = b_spline_torus([8, 6]).scene;
    let ring = original.named("ring").unwrap();
    let mut scene = original.clone();
    let to = scene.control_points(ring)[0] + DVec3::Z;
    (scene, _) = scene.after(&Edit::moving(ring, 0, to), 1e-9).unwrap();
    // A bicubic's point acts on 4 × 4 spans, here across both closures.
    assert_eq!(scene.differences(&original).len(), 16);
    assert_eq!(model(&scene).tally(), "no seams, 14 knot lines (14 G2)");
    assert_eq!(names(&scene), ["ring"]);

    let lifted = mapped(scene.patch(nth(9)), |point| point + DVec3::Z);
    let notes = scene.replace(nth(9), lifted).unwrap();
    assert!(
        notes[0].starts_with("ring is now 48 separate patches"),
        "{notes:?}"
    );
    assert_eq!(scene.items().count(), 48);
}

#[test]
fn the_colour_range_ignores_an_outlier() {
    let model = model(&case("traps/curvature-outlier.toml"));
    let scale = ColourScale::of_curvature(&model, Quantity::Gaussian);
    assert!((0.25..=1.0).contains(&scale.range[1]), "{scale:?}");
    assert!(
        scale.range[0] == -scale.range[1] && scale.clips()[0],
        "{scale:?}"
    );
}
