//! The tree, the names and the colours of a product, through each format that holds them.

use super::step_text::{Id, MILLIMETRE, Step, can};
use super::{Meshed, assemblies::place};
use crate::formats::tests::exported;
use crate::scene::Scene;
use serde_json::Value;
use std::collections::BTreeSet;
use std::f64::consts::PI;

fn paint(step: &mut Step, item: &Id, colour: &str) {
    let mut style = step.add(colour);
    for wrapper in [
        "FILL_AREA_STYLE_COLOUR('',@)",
        "FILL_AREA_STYLE('',(@))",
        "SURFACE_STYLE_FILL_AREA(@)",
        "SURFACE_SIDE_STYLE('',(@))",
        "SURFACE_STYLE_USAGE(.BOTH.,@)",
        "PRESENTATION_STYLE_ASSIGNMENT((@))",
    ] {
        style = step.add(wrapper.replace('@', &style));
    }
    step.add(format!("STYLED_ITEM('',({style}),{item})"));
}

/// Two axles of two orange wheels, each with one blue face.
fn cart() -> Meshed {
    let mut step = Step::default();
    let faces = step.lathe(&can(2.0, 1.0));
    let shell = step.shell(&faces);
    let solid = step.add(format!("MANIFOLD_SOLID_BREP('tyre',{shell})"));
    paint(&mut step, &solid, "COLOUR_RGB('',1.,0.5,0.)");
    paint(
        &mut step,
        &faces[0],
        "DRAUGHTING_PRE_DEFINED_COLOUR('blue')",
    );
    let wheel = step.product("wheel", &[solid], MILLIMETRE);
    let [axle, cart] = ["axle", "cart"].map(|name| step.product(name, &[], MILLIMETRE));
    for (pair, label, height) in [
        ([&wheel, &axle], "left", 0.0),
        ([&wheel, &axle], "right", 5.0),
        ([&axle, &cart], "front", 10.0),
        ([&axle, &cart], "back", 30.0),
    ] {
        let at = step.upright(height);
        place(&mut step, pair, at, false);
        let usage = step.lines.len() - 3;
        step.lines[usage] = step.lines[usage].replacen("('',''", &format!("('','{label}'"), 1);
    }
    Meshed::new(&step.text(), "x.step")
}

/// A line for each instance with its place in the tree, and one for each colour and body.
fn described(scene: &Scene) -> BTreeSet<String> {
    let instances = scene.instances().values().map(|own| {
        let around = scene.around(&own.usage).map(|id| &scene.assemblies()[id]);
        let around = around.map(|outer| format!(" in {} {}", outer.usage.label, outer.name));
        let (label, height) = (&own.usage.label, own.transform.translation.z);
        format!(
            "{label} {}{} at {height}",
            own.part.name,
            String::from_iter(around)
        )
    });
    let faces = scene.surfaces().map(|(id, _)| {
        let body = scene.elements()[id].style.body.as_deref().unwrap();
        format!("{body} in {}", scene.colour_of(id).unwrap().name())
    });
    instances.chain(faces).collect()
}

#[test]
fn the_tree_the_names_and_the_colours_come_back_from_every_exact_format() {
    let wanted = [
        "left wheel in back axle at 30",
        "left wheel in front axle at 10",
        "right wheel in back axle at 35",
        "right wheel in front axle at 15",
        "tyre in colour-0000ff",
        "tyre in colour-ff8000",
    ];
    let cart = cart();
    assert_eq!(Vec::from_iter(described(&cart.model.scene)), wanted);
    for extension in ["step", "igs", "toml"] {
        let again = Meshed::new(&cart.exported(extension), &format!("x.{extension}"));
        let found = described(&again.is_solid(16.0 * PI).model.scene);
        assert_eq!(Vec::from_iter(found), wanted, "{extension}");
    }
    let step = cart.exported("step");
    let counts = ["MANIFOLD_SOLID_BREP(", "=PRODUCT("].map(|word| step.matches(word).count());
    assert_eq!(counts, [1, 3]);
}

#[test]
fn gltf_has_each_mesh_once_and_a_node_for_each_instance() {
    let bytes = exported(&cart().model.scene, "glb");
    let mut chunks = serde_json::Deserializer::from_slice(&bytes[20..]).into_iter::<Value>();
    let description = chunks.next().unwrap().unwrap();
    let all = |key: &str| description[key].as_array().unwrap();
    let placed = all("nodes").iter().filter(|node| node["mesh"] == 0);
    let names = Vec::from_iter(placed.map(|node| node["name"].as_str().unwrap()));
    assert_eq!(names, ["left", "right", "left", "right"]);
    assert_eq!([all("meshes").len(), all("materials").len()], [1, 2]);
}
