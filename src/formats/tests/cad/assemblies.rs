use super::step_text::{Id, MILLIMETRE, Step, can};
use super::{Meshed, read};
use crate::formats::open;
use crate::formats::tests::refusal;
use crate::geometry::Bounds;
use glam::DVec3;
use std::f64::consts::PI;

/// A pin of radius 1 and height 2, in centimetres.
pub fn pin(step: &mut Step) -> [Id; 2] {
    let faces = step.lathe(&can(1.0, 2.0));
    let solid = step.solid(&faces);
    step.product(
        "pin",
        &[solid],
        "(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.CENTI.,.METRE.))",
    )
}

pub fn place(step: &mut Step, [inner, outer]: [&[Id; 2]; 2], at: Id, is_swapped: bool) {
    let origin = step.upright(0.0);
    let [(first, from), (second, to)] = if is_swapped {
        [(outer, &at), (inner, &origin)]
    } else {
        [(inner, &origin), (outer, &at)]
    };
    let transform = step.add(format!("ITEM_DEFINED_TRANSFORMATION('','',{from},{to})"));
    let relation = step.add(format!(
        "(REPRESENTATION_RELATIONSHIP('','',{},{}) REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({transform}) SHAPE_REPRESENTATION_RELATIONSHIP())",
        first[1], second[1]
    ));
    let usage = step.add(format!(
        "NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',{},{},$)",
        outer[0], inner[0]
    ));
    let shape = step.add(format!("PRODUCT_DEFINITION_SHAPE('','',{usage})"));
    step.add(format!(
        "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relation},{shape})"
    ));
}

pub fn box_of(meshed: &Meshed) -> Bounds {
    Bounds::of(meshed.mesh.vertices().map(|(_, vertex, _)| vertex.position))
}

#[test]
fn parts_that_touch_are_not_sewn_and_share_one_shape() {
    let mut step = Step::default();
    let (part, stack) = (pin(&mut step), step.product("stack", &[], MILLIMETRE));
    for (k, is_swapped) in [(0.0, false), (1.0, true), (2.0, false)] {
        let at = step.placement([20.0 * k, 0.0, 0.0], DVec3::X, DVec3::Y);
        place(&mut step, [&part, &stack], at, is_swapped);
    }
    let first = Meshed::new(&step.text(), "x.step");
    let again = Meshed::new(&first.exported("step"), "x.step");
    for meshed in [first, again] {
        let model = &meshed.is_solid(6000.0 * PI).model;
        assert!(
            box_of(&meshed)
                .max
                .abs_diff_eq(DVec3::new(60.0, 10.0, 10.0), meshed.tolerance)
        );
        assert_eq!(
            [
                model.body_count(),
                model.joints.seams.len(),
                model.scene.parts().len()
            ],
            [3, 6, 1]
        );
        let names: Vec<_> = model
            .scene
            .instances()
            .values()
            .map(|part| part.name.as_str())
            .collect();
        assert_eq!(names, ["pin-1", "pin-2", "pin-3"]);
    }
}

#[test]
fn a_mapped_item_may_mirror_and_stretch() {
    let mut step = Step::default();
    let [_, shape] = pin(&mut step);
    let origin = step.upright(0.0);
    let map = step.add(format!("REPRESENTATION_MAP({origin},{shape})"));
    let [x, y, z] = [DVec3::X, DVec3::Y, DVec3::NEG_Z].map(|axis| step.direction(axis));
    let point = step.point([0.0, 0.0, -5.0]);
    let mirror = step.add(format!(
        "CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',{x},{y},{point},2.,{z})"
    ));
    let items =
        [&origin, &mirror].map(|target| step.add(format!("MAPPED_ITEM('',{map},{target})")));
    let meshed = Meshed::new(&step.part(&items), "x.step");
    meshed.is_solid(9.0 * 2000.0 * PI);
    assert!((box_of(&meshed).min.z + 45.0).abs() < 1e-9);
    for [a, b, c] in meshed.mesh.corners() {
        assert!(
            (b.position - a.position)
                .cross(c.position - a.position)
                .as_vec3()
                .dot(a.normal)
                > 0.0
        );
    }
}

/// Some levels of assemblies, each of which places the one below some times.
fn tower(levels: usize, copies: usize, is_circle: bool) -> String {
    let mut step = Step::default();
    let mut all = vec![pin(&mut step)];
    for level in 0..levels {
        all.push(step.product("level", &[], MILLIMETRE));
        for copy in 0..copies {
            let at = step.upright(30.0 * copy as f64);
            place(&mut step, [&all[level], &all[level + 1]], at, false);
        }
    }
    if is_circle {
        let at = step.upright(0.0);
        place(&mut step, [&all[levels], &all[1]], at, false);
    }
    step.text()
}

#[test]
fn circles_deep_nesting_and_endless_multiplying_are_refused() {
    assert_eq!(
        read(&tower(60, 1, false), "x.step").scene.trimmed().len(),
        3
    );
    assert!(refusal(&tower(3, 1, true), "x.step").contains("inside itself"));
    assert!(refusal(&tower(500, 1, false), "x.step").contains("limit of 64 levels"));
    assert!(refusal(&tower(30, 10, false), "x.step").contains("limit of 200,000 parts"));
}

/// An assembly whose one part is in the file of a name.
fn referring_to(name: &str) -> String {
    let mut step = Step::default();
    let [part, whole] = ["outside", "whole"].map(|name| step.product(name, &[], MILLIMETRE));
    let at = step.upright(100.0);
    place(&mut step, [&part, &whole], at, false);
    let document = step.add(format!("DOCUMENT_FILE('{name}','',$,$,'',$)"));
    step.add(format!(
        "APPLIED_DOCUMENT_REFERENCE({document},'',({}))",
        part[0]
    ));
    step.text()
}

#[test]
fn another_file_is_fetched_only_from_the_folder_of_the_assembly() {
    let outer = tempfile::tempdir().unwrap();
    let folder = outer.path().join("model");
    std::fs::create_dir_all(folder.join("parts")).unwrap();
    let mut part = Step::default();
    pin(&mut part);
    let secret = outer.path().join("secret.step");
    for path in [&secret, &folder.join("parts/pin.step")] {
        std::fs::write(path, part.text()).unwrap();
    }
    let opened = |name: &str| {
        std::fs::write(folder.join("whole.step"), referring_to(name)).unwrap();
        open(&folder.join("whole.step"))
    };
    let scene = opened("parts/pin.step").unwrap().scene;
    assert!((scene.extent().max.z - 120.0).abs() < 1e-9);

    #[cfg(unix)]
    std::os::unix::fs::symlink(&secret, folder.join("link.step")).unwrap();
    for name in [
        "../secret.step",
        "parts/../../secret.step",
        secret.to_str().unwrap(),
        "link.step",
        "none.step",
    ] {
        assert!(
            opened(name)
                .unwrap_err()
                .to_string()
                .contains("not a file in the folder"),
            "{name}"
        );
    }
    assert!(
        opened("whole.step")
            .unwrap_err()
            .to_string()
            .contains("in a circle")
    );
}
