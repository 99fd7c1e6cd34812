use crate::support::{Ran, Sandbox, skip};
use std::collections::HashSet;

pub fn has_adapter() -> bool {
    let found = Sandbox::with(&[]).run("render -o x.png --size 8x8 --clean");
    if found.err.contains("no graphics adapter") {
        skip("a graphics adapter");
        return false;
    }
    found.exits(0);
    true
}

pub fn pixels(sandbox: &Sandbox, name: &str) -> Vec<[u8; 3]> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(
        std::fs::read(sandbox.path(name)).unwrap(),
    ))
    .read_info()
    .unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut bytes).unwrap();
    bytes.as_chunks().0.to_vec()
}

#[test]
fn every_mode_and_overlay_draws_a_picture_of_its_own() {
    if !has_adapter() {
        return;
    }
    let sandbox = Sandbox::with(&["scenes/torus.toml"]);
    sandbox
        .run("export torus.toml -o coarse.obj --grid 2")
        .exits(0);
    let modes = [
        "shaded",
        "zebra",
        "isophote",
        "reflection",
        "gaussian",
        "mean",
        "max",
        "min",
        "draft",
        "normals",
        "patches",
    ];
    let others = [
        "",
        "--net",
        "--wireframe",
        "--clean --ortho",
        "--clean --view top",
        "--clean --mode mean --range -3,3",
        "--clean --reference coarse.obj",
        "--clean --reference coarse.obj --mode deviation",
    ];
    let flags = modes
        .map(|mode| format!("--clean --mode {mode}"))
        .into_iter()
        .chain(others.map(String::from));
    let mut seen = HashSet::new();
    for arguments in flags
        .map(|flags| format!("torus.toml {flags}"))
        .chain(["coarse.obj".into()])
    {
        assert_eq!(
            sandbox
                .run(&format!("render {arguments} -o x.png --size 200x150"))
                .exits(0)
                .err,
            ""
        );
        let picture = pixels(&sandbox, "x.png");
        assert!(
            picture.len() == 30_000
                && picture.iter().filter(|&&pixel| pixel != picture[0]).count() > 6000
                && seen.insert(picture),
            "{arguments}"
        );
    }
}

// Elsewhere there is always a display, and the window would wait for a user.
#[cfg(target_os = "linux")]
#[test]
fn with_no_display_view_prints_the_table_and_names_a_picture() {
    if has_adapter() {
        let sandbox = Sandbox::with(&[]);
        let out = sandbox.run("").exits(0).out;
        assert!(
            out.contains("belly.end – neck.start")
                && pixels(&sandbox, out.trim_end().rsplit("Wrote ").next().unwrap()).len()
                    == 1280 * 800
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_vulkan_it_draws_with_gl_and_with_neither_it_says_what_to_install() {
    let sandbox = Sandbox::with(&[]);
    let mut command = sandbox.command("render -o gl.png --size 200x200 --mode mean");
    let with_gl = Ran::of(
        command
            .env("VK_ICD_FILENAMES", "none")
            .env("VK_DRIVER_FILES", "none"),
    );
    assert!(
        Ran::of(command.env("__EGL_VENDOR_LIBRARY_FILENAMES", "none"))
            .exits(2)
            .err
            .contains("mesa-vulkan-drivers")
    );
    if with_gl.err.contains("no graphics adapter") {
        return skip("a GL adapter");
    }
    with_gl.exits(0);
    sandbox
        .run("render -o any.png --size 200x200 --mode mean")
        .exits(0);
    let gl = pixels(&sandbox, "gl.png");
    let any = pixels(&sandbox, "any.png");
    assert!(
        gl.iter()
            .zip(any)
            .filter(|(a, b)| (0..3).any(|k| a[k].abs_diff(b[k]) > 8))
            .count()
            < 1500
    );
}
