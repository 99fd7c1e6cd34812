//! One geometry has one verdict, whether its faces are whole or trimmed, and in whatever file.

use crate::support::Sandbox;

fn cases(names: &[&str]) -> Sandbox {
    let paths = Vec::from_iter(names.iter().map(|name| format!("tests/cases/alike/{name}")));
    Sandbox::with(&Vec::from_iter(paths.iter().map(String::as_str)))
}

#[test]
fn no_command_writes_over_a_part_of_the_assembly_that_it_read() {
    let sandbox = cases(&["ext_source_folder.step"]);
    let leaf = include_str!("../../examples/knob.step");
    sandbox.write("ext_source_folder_leaf.step", leaf);
    let path = sandbox.path("ext_source_folder_leaf.step");
    std::fs::hard_link(path, sandbox.path("twin.step")).unwrap();
    std::fs::create_dir(sandbox.path("below")).unwrap();
    for command in ["export", "stitch", "fair"] {
        for output in [
            "ext_source_folder_leaf.step",
            "below/../ext_source_folder_leaf.step",
            "twin.step",
        ] {
            let ran = sandbox.run(&format!("{command} ext_source_folder.step -o {output}"));
            assert!(ran.exits(2).err.contains("is an input"));
            assert_eq!(sandbox.read("ext_source_folder_leaf.step"), leaf);
        }
    }
    sandbox
        .run("export ext_source_folder.step -o other.step")
        .exits(0);
}
