//! Making and mending a model in the real window, with the pointer and keys alone.

use crate::support::Sandbox;
use crate::window::{ACCENT, INSPECTOR};
use crate::xvfb::{Desktop, Region, wait_for};

const VIEWPORT: Region = [260..965, 30..770];
/// Where the upright axis is in a front view of an empty scene.
const AXIS: usize = 613;

/// Presses a key, and waits for what it does to a region.
fn press(desktop: &Desktop, key: &str, region: Region) {
    let before = desktop.see("the picture to rest", |_| true);
    desktop.send(&format!("key {key}"));
    desktop.see(key, |screen| screen.apart(&before, region.clone()) > 50);
}

/// Presses a key that asks for a path, and answers with a bare name. The caret blinks, so the
/// picture does not rest meanwhile.
fn answer(desktop: &Desktop, key: &str, name: &str) {
    desktop.see("the picture to rest", |_| true);
    desktop.send(&format!("key {key}"));
    let is_selected = |pixel: [u8; 3]| pixel == ACCENT;
    wait_for("a path", || {
        (desktop
            .screen()
            .find([380..900, 400..680], is_selected)
            .len()
            > 300)
            .then_some(())
    });
    desktop.send(&format!("type {name}"));
    desktop.send("key Return");
}

/// The same, for a file that is to appear in a folder.
fn write(desktop: &Desktop, sandbox: &Sandbox, key: &str, folder: &str, name: &str) {
    answer(desktop, key, name);
    wait_for(name, || {
        sandbox.path(folder).join(name).exists().then_some(())
    });
}

#[test]
fn a_vase_is_drawn_revolved_reshaped_and_exported_closed_from_an_empty_scene() {
    let sandbox = Sandbox::with(&[]);
    let Some(desktop) = Desktop::open(&sandbox, "", &[]) else {
        return;
    };
    press(&desktop, "ctrl+n", INSPECTOR);
    press(&desktop, "o", VIEWPORT);
    press(&desktop, "shift+c", VIEWPORT);
    let belly = [805, 527];
    let outside = [
        [AXIS, 680],
        [720, 680],
        belly,
        [790, 400],
        [650, 260],
        [720, 130],
    ];
    let inside = [
        [700, 130],
        [635, 260],
        [765, 410],
        [770, 530],
        [700, 650],
        [AXIS, 650],
    ];
    for place in outside.into_iter().chain(inside) {
        desktop.click(place);
        desktop.see("the point", |_| true);
    }
    press(&desktop, "Return", INSPECTOR);
    press(&desktop, "shift+r", VIEWPORT);
    write(&desktop, &sandbox, "ctrl+s", "", "slim.toml");
    desktop.drag(belly, [860, 540]);
    write(&desktop, &sandbox, "ctrl+shift+s", "", "vase.toml");
    write(&desktop, &sandbox, "ctrl+e", "", "vase.stl");

    let volume = |name: &str| {
        let report = sandbox
            .run(&format!("export {name} -o again.obj --json"))
            .exits(0)
            .json();
        report["volume"].as_f64().unwrap()
    };
    assert!(volume("vase.toml") > 1.1 * volume("slim.toml"));
    sandbox
        .run("check vase.toml --closed --require G2")
        .exits(0);

    // In a closed mesh, each edge is run along once each way.
    let stl = std::fs::read(sandbox.path("vase.stl")).unwrap();
    let mut edges = [Vec::new(), Vec::new()];
    for triangle in stl[84..].chunks(50) {
        for k in 0..3 {
            let [from, to] = [k, (k + 1) % 3].map(|corner| &triangle[12 + 12 * corner..][..12]);
            edges[0].push([from, to]);
            edges[1].push([to, from]);
        }
    }
    edges.iter_mut().for_each(|edges| edges.sort());
    assert!(edges[0].len() > 3000 && edges[0] == edges[1]);
}

#[test]
fn all_of_a_creased_model_is_mended_in_one_step_and_saved_beside_its_file() {
    let sandbox = Sandbox::with(&["tests/cases/networks/tripod.toml"]);
    std::fs::create_dir(sandbox.path("parts")).unwrap();
    sandbox
        .run("export tripod.toml -o parts/creased.bpt --no-stitch")
        .exits(0);
    sandbox.run("check parts/creased.bpt --require G1").exits(1);
    let Some(desktop) = Desktop::open(&sandbox, "parts/creased.bpt", &[]) else {
        return;
    };
    let is_crease = |pixel: [u8; 3]| pixel == [213, 94, 0];
    desktop.see("creases", |screen| {
        screen.find(VIEWPORT, is_crease).len() > 200
    });
    for answer in ["Escape", "Return"] {
        desktop.send("key shift+j");
        desktop.see("no crease", |screen| {
            screen.find(VIEWPORT, is_crease).is_empty()
        });
        assert!(!desktop.title().starts_with('*'));
        press(&desktop, answer, INSPECTOR);
    }
    write(&desktop, &sandbox, "ctrl+s", "parts", "mended.toml");
    sandbox
        .run("check parts/mended.toml --no-stitch --require G1")
        .exits(0);
    desktop.send("key ctrl+z");
    desktop.see("creases again", |screen| {
        screen.find(VIEWPORT, is_crease).len() > 200
    });
}

#[test]
fn a_number_that_is_being_typed_marks_the_title_and_is_saved_by_the_key() {
    let sandbox = Sandbox::with(&["scenes/pair.toml"]);
    let Some(mut desktop) = Desktop::open(&sandbox, "pair.toml", &[]) else {
        return;
    };
    press(&desktop, "ctrl+a", INSPECTOR);
    let rails = desktop
        .see("sliders", |_| true)
        .find([985..1000, 100..770], |pixel| pixel == ACCENT);
    desktop.click([1175, rails[0][1] + 3]);
    desktop.send("type -- -1.25");
    wait_for("a star", || desktop.title().starts_with('*').then_some(()));
    desktop.send("key ctrl+s");
    wait_for("the save", || {
        sandbox
            .read("pair.toml")
            .contains("shape_u = [-1.25")
            .then_some(())
    });

    // Escape closes a menu, and leaves the selection to be deleted.
    desktop.click([20, 12]);
    press(&desktop, "Escape", [0..250, 30..200]);
    press(&desktop, "Delete", VIEWPORT);
    // With the file changed meanwhile, Enter asks for another name and then quits.
    sandbox.write("pair.toml", "# Theirs.\nversion = 1\n");
    desktop.see("a banner", |screen| {
        screen
            .find([260..800, 30..140], |pixel| pixel == [255, 196, 80])
            .len()
            > 100
    });
    press(&desktop, "ctrl+q", INSPECTOR);
    answer(&desktop, "Return", "mine");
    assert_eq!(wait_for("the exit", || desktop.exit_status()), 0);
    assert!(
        sandbox.read("pair.toml").contains("Theirs")
            && !sandbox.read("mine.toml").contains("[[patch]]")
    );
}

#[test]
fn curves_are_lofted_by_clicks_and_one_that_is_being_drawn_is_saved_with_them() {
    let sandbox = Sandbox::with(&[]);
    let Some(desktop) = Desktop::open(&sandbox, "", &[]) else {
        return;
    };
    let draw = |y: usize| {
        press(&desktop, "shift+h", INSPECTOR);
        for place in [[450, y], [550, y - 30], [680, y - 30], [780, y]] {
            desktop.click(place);
            desktop.see("the point", |_| true);
        }
    };
    press(&desktop, "ctrl+n", INSPECTOR);
    press(&desktop, "o", VIEWPORT);
    for y in [560, 330] {
        draw(y);
        press(&desktop, "Return", INSPECTOR);
    }
    press(&desktop, "shift+y", INSPECTOR);
    desktop.click([615, 526]);
    desktop.see("the preview", |_| true);
    press(&desktop, "Return", INSPECTOR);
    desktop.click([450, 560]);
    press(&desktop, "Delete", VIEWPORT);
    draw(200);
    write(&desktop, &sandbox, "ctrl+s", "", "sail.toml");
    let text = sandbox.read("sail.toml");
    let curves = text.lines().filter(|line| line.starts_with("through"));
    assert_eq!(
        Vec::from_iter(curves.map(|line| line.matches('[').count() - 1)),
        [3, 4, 4],
        "{text}"
    );
    assert_eq!(
        sandbox.run("check sail.toml --json").exits(0).json()["faces"],
        1
    );
}
