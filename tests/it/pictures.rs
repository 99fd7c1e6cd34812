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

const ARCH: &str = "[[curve]]\nname = 'arch'\nfamily = 'bezier-like'\npoints = [[0, 0], [10, 40], [50, 40], [60, 0]]";

/// The numbers of each path of an SVG file that has a title.
fn paths(svg: &str, title: &str) -> Vec<Vec<f64>> {
    let numbers = |line: &str| {
        line.split('"')
            .nth(1)
            .unwrap()
            .split(' ')
            .filter_map(|word| word.parse().ok())
            .collect()
    };
    svg.lines()
        .filter(|line| line.contains(&format!("<title>{title}<")))
        .map(numbers)
        .collect()
}

#[test]
fn a_curve_goes_out_as_svg_at_its_true_size_and_a_circle_stays_round() {
    let sandbox = Sandbox::with(&["scenes/sphere.toml", "scenes/pair.toml"]);
    sandbox.write("arch.toml", ARCH);
    sandbox.run("export arch.toml -o arch.svg").exits(0);
    let cubic = &paths(&sandbox.read("arch.svg"), "arch")[0];
    let offsets = cubic
        .iter()
        .enumerate()
        .map(|(k, value)| (value - cubic[k % 2]).round());
    assert_eq!(
        Vec::from_iter(offsets),
        [0.0, 0.0, 10.0, -40.0, 50.0, -40.0, 60.0, 0.0]
    );

    assert!(
        sandbox
            .run("export sphere.toml -o ball.svg")
            .exits(0)
            .err
            .contains("8 patches left out")
    );
    let arc = &paths(&sandbox.read("ball.svg"), "north")[0];
    for piece in arc.windows(8).step_by(6) {
        let [x, y] =
            [0, 1].map(|k| (piece[k] + 3.0 * (piece[k + 2] + piece[k + 4]) + piece[k + 6]) / 8.0);
        assert!(((x - arc[0] + 10.0).hypot(y - arc[1]) - 10.0).abs() < 1e-4);
    }
    assert!(
        sandbox
            .run("export pair.toml -o pair.svg")
            .exits(2)
            .err
            .contains("has none")
    );
}

#[test]
fn vary_draws_a_curve_at_each_value_over_its_net_with_a_legend() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("arch.toml", ARCH);
    let flags = "--net --clean --background white --vary";
    sandbox
        .run(&format!(
            "render arch.toml -o a.svg {flags} arch.shape=-1,0,1"
        ))
        .exits(0);
    let svg = sandbox.read("a.svg");
    let tops = paths(&svg, "arch")
        .into_iter()
        .map(|path| path.into_iter().skip(1).step_by(6).fold(f64::MAX, f64::min));
    let tops = Vec::from_iter(tops);
    assert!(tops.len() == 3 && tops[2] < tops[0] - 20.0, "{tops:?}");
    assert!(svg.matches("<circle").count() == 4 && svg.contains(">λ = −1</text>"));
    for (vary, advice) in [
        ("arch.shape_u=0,1", "use shape"),
        ("arch.shape=0,2", "outside its range"),
        ("arch.shape[1]=0", "from 0 to 0"),
        ("arc.shape=0", "did you mean"),
        ("arch", "NAME.KEY"),
    ] {
        let ran = sandbox
            .run(&format!("render arch.toml -o b.svg {flags} {vary}"))
            .exits(2);
        assert!(ran.err.contains(advice), "{}", ran.err);
    }
    if has_adapter() {
        sandbox
            .run(&format!(
                "render arch.toml -o a.png {flags} arch.shape=-1,0,1"
            ))
            .exits(0);
        let picture = pixels(&sandbox, "a.png");
        let count = |colour: [u8; 3]| picture.iter().filter(|&&pixel| pixel == colour).count();
        assert!(count([255; 3]) > picture.len() * 9 / 10);
        assert!(
            [[0, 114, 178], [213, 94, 0], [0, 158, 115]]
                .into_iter()
                .all(|colour| count(colour) > 500)
        );
    }
}

#[test]
fn no_background_is_transparent_and_camera_angles_are_those_of_the_views() {
    if !has_adapter() {
        return;
    }
    let sandbox = Sandbox::with(&["scenes/pair.toml"]);
    let draw = |name: &str, flags: &str| {
        sandbox
            .run(&format!(
                "render pair.toml -o {name} --clean --size 160x100 {flags}"
            ))
            .exits(0)
    };
    for (view, angles) in [("front", "0,0"), ("right", "-270,0"), ("top", "0,90")] {
        draw("a.png", &format!("--view {view}"));
        draw("b.png", &format!("--camera {angles}"));
        let both = pixels(&sandbox, "a.png")
            .into_iter()
            .zip(pixels(&sandbox, "b.png"));
        assert!(both.filter(|(a, b)| a != b).count() < 20, "{view}");
    }
    draw("c.png", "--view top --background none");
    let file = std::io::Cursor::new(std::fs::read(sandbox.path("c.png")).unwrap());
    let mut rgba = vec![0; 4 * 160 * 100];
    png::Decoder::new(file)
        .read_info()
        .unwrap()
        .next_frame(&mut rgba)
        .unwrap();
    let middle = 50 * 160 + 80;
    assert_eq!((rgba[3], rgba[4 * middle + 3]), (0, 255));
    assert_eq!(rgba[4 * middle..][..3], pixels(&sandbox, "a.png")[middle]);
}
