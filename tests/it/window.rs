use crate::support::Sandbox;
use crate::xvfb::{Desktop, Region, Screen, wait_for};
use seamline::{Continuity, Scene};

/// Within the viewport, clear of its banners and legends.
const SCENE: Region = [330..900, 150..720];
pub const INSPECTOR: Region = [975..1275, 30..770];
const FACES: Region = [0..250, 75..160];
const BANNERS: Region = [240..800, 30..140];
pub const ACCENT: [u8; 3] = [0, 112, 158];
const G2: [u8; 3] = [40, 140, 220];
const FAILURE: [u8; 3] = [255, 120, 120];
/// A place on the hood of the pair.
const HOOD: [usize; 2] = [520, 380];
const FIRST_SEAM: [usize; 2] = [120, 190];

fn count(screen: &Screen, region: Region, colour: [u8; 3]) -> usize {
    screen
        .find(region, |pixel| {
            (0..3).all(|k| pixel[k].abs_diff(colour[k]) <= 16)
        })
        .len()
}

fn shows_a_model(screen: &Screen) -> bool {
    screen
        .find(SCENE, |pixel| pixel.iter().all(|&channel| channel > 110))
        .len()
        > 10_000
}

/// Picks the hood, drags its first slider, and returns the screens before and after the drag.
fn reshape(desktop: &Desktop) -> [Screen; 2] {
    desktop.see("the model", shows_a_model);
    desktop.click(HOOD);
    let sliders = |screen: &Screen| screen.find([985..1000, 100..770], |pixel| pixel == ACCENT);
    let before = desktop.see("sliders", |screen| !sliders(screen).is_empty());
    let y = sliders(&before)[0][1] + 3;
    desktop.drag([1110, y], [1010, y]);
    let after = desktop.see("a new shape", |screen| screen.apart(&before, SCENE) > 3000);
    [before, after]
}

#[test]
fn a_drag_orbits_a_key_shows_zebra_and_at_rest_nothing_is_drawn() {
    let sandbox = Sandbox::with(&[]);
    let Some(desktop) = Desktop::open(&sandbox, "", &[]) else {
        return;
    };
    let first = desktop.see("the model", shows_a_model);
    assert!(count(&first, INSPECTOR, ACCENT) > 500 && count(&first, SCENE, [0; 3]) < 500);
    desktop.drag([300, 300], [420, 340]);
    desktop.see("another side", |screen| {
        shows_a_model(screen) && screen.apart(&first, SCENE) > 10_000
    });
    desktop.send("key 2");
    desktop.see("stripes", |screen| {
        count(screen, SCENE, [0; 3]) > 5000 && count(screen, SCENE, [247; 3]) > 2000
    });
    let mut last = 0;
    wait_for("a second without any work", || {
        std::thread::sleep(std::time::Duration::from_secs(1));
        (std::mem::replace(&mut last, desktop.ticks()) == last).then_some(())
    });
}

#[test]
fn a_face_of_a_step_file_is_hidden_isolated_and_shown_again() {
    let sandbox = Sandbox::with(&["examples/knob.step"]);
    let Some(desktop) = Desktop::open(&sandbox, "knob.step --mode normals --view top", &[]) else {
        return;
    };
    let (up, [x, y]) = ([128, 128, 255], [610, 420]);
    let whole = desktop.see("the model", |screen| count(screen, SCENE, up) > 50_000);
    desktop.click([x, y]);
    desktop.see("a selection", |screen| {
        screen.apart(&whole, INSPECTOR) > 500
    });
    desktop.send("key v");
    let holed = desktop.see("no top", |screen| {
        count(screen, [x - 9..x + 9, y - 9..y + 9], up) == 0
    });
    desktop.send("key u key Escape");
    desktop.see("all", |screen| screen.apart(&whole, SCENE) == 0);
    desktop.click([x, y]);
    desktop.see("a selection", |screen| {
        screen.apart(&whole, INSPECTOR) > 500
    });
    desktop.send("key k");
    desktop.see("only the top", |screen| {
        count(screen, SCENE, up) > 50_000 && screen.apart(&whole, FACES) > 50
    });
    desktop.send("key v");
    desktop.see("nothing under it", |screen| {
        count(screen, SCENE, up) == 0 && screen.apart(&holed, SCENE) > 200_000
    });
}

#[test]
fn a_slider_reshapes_a_patch_the_seam_holds_and_the_saved_file_is_that_shape() {
    let sandbox = Sandbox::with(&["scenes/pair.toml"]);
    let original = sandbox.read("pair.toml");
    let Some(mut desktop) = Desktop::open(&sandbox, "pair.toml", &[]) else {
        return;
    };
    reshape(&desktop);
    desktop.send("key Escape");
    let edited = desktop.see("a G2 seam", |screen| {
        count(screen, INSPECTOR, ACCENT) == 0 && count(screen, SCENE, G2) > 30
    });

    desktop.send("key ctrl+q");
    desktop.see("a question", |screen| screen.apart(&edited, SCENE) > 10_000);
    assert!(desktop.exit_status().is_none() && sandbox.read("pair.toml") == original);
    desktop.send("key Escape");
    desktop.see("the question to go", |screen| {
        screen.apart(&edited, SCENE) == 0
    });
    desktop.send("key ctrl+s");
    wait_for("the save", || {
        (sandbox.read("pair.toml") != original).then_some(())
    });
    desktop.send("key f");
    let saved = desktop.see("a fitted view", |screen| screen.apart(&edited, SCENE) > 100);
    desktop.send("key ctrl+q");
    assert_eq!(wait_for("the exit", || desktop.exit_status()), 0);
    drop(desktop);

    let text = sandbox.read("pair.toml");
    assert!(text.contains("# the hood stays") && text.matches("shape_u = [-").count() == 2);
    assert_eq!(
        Scene::parse(text, "pair.toml").unwrap().measure().seams()[0].geometric,
        Some(Continuity::G2)
    );
    Desktop::open(&sandbox, "pair.toml", &[])
        .unwrap()
        .see("the same shape", |screen| {
            screen.apart(&saved, SCENE) < 2500
        });
}

#[test]
fn saves_by_rename_reload_with_the_camera_kept_and_a_broken_one_shows_its_error() {
    let sandbox = Sandbox::with(&["scenes/pair.toml"]);
    let original = sandbox.read("pair.toml");
    let save = |text: &str| {
        sandbox.write("next", text);
        std::fs::rename(sandbox.path("next"), sandbox.path("pair.toml")).unwrap();
    };
    let Some(desktop) = Desktop::open(&sandbox, "pair.toml", &[]) else {
        return;
    };
    let first = desktop.see("the model", shows_a_model);
    desktop.drag([300, 200], [380, 230]);
    let turned = desktop.see("another side", |screen| {
        screen.apart(&first, SCENE) > 10_000
    });
    save(&original.replace("[80, 0, 50]", "[80, 0, 110]"));
    desktop.see("a raised hood", |screen| {
        screen.apart(&turned, SCENE) > 3000
    });
    save("version = ");
    desktop.see("an error over the model", |screen| {
        count(screen, BANNERS, FAILURE) > 200 && shows_a_model(screen)
    });
    save(&original.replace("[80, 0, 50]", "[80, 0, 0]"));
    save(&original);
    desktop.see("the first shape from the same side", |screen| {
        screen.apart(&turned, SCENE) == 0 && count(screen, BANNERS, FAILURE) == 0
    });
}

#[test]
fn a_lost_device_leaves_a_recovery_file_and_the_window_goes_on() {
    let sandbox = Sandbox::with(&["scenes/pair.toml"]);
    let Some(desktop) = Desktop::open(&sandbox, "pair.toml", &[]) else {
        return;
    };
    let [_, edited] = reshape(&desktop);
    desktop.send("key ctrl+shift+g");
    desktop.see("the same picture", |screen| {
        count(screen, BANNERS, FAILURE) > 200
            && screen.apart(&edited, SCENE) == 0
            && screen.apart(&edited, INSPECTOR) < 200
    });
    assert_eq!(
        sandbox
            .read("pair.recovered.toml")
            .matches("shape_u = [-")
            .count(),
        2
    );
}

#[test]
fn export_and_screenshot_ask_for_a_path() {
    let sandbox = Sandbox::with(&["scenes/pair.toml"]);
    let Some(desktop) = Desktop::open(&sandbox, "pair.toml", &[]) else {
        return;
    };
    for (key, file) in [("e", "pair.obj"), ("p", "pair.png")] {
        desktop.see("the model", shows_a_model);
        desktop.send(&format!("key ctrl+{key}"));
        desktop.see("a selected path", |screen| {
            count(screen, SCENE, ACCENT) > 300
        });
        desktop.send("key Return");
        wait_for(file, || sandbox.path(file).exists().then_some(()));
    }
    assert!(
        sandbox.read("pair.obj").contains("g wing")
            && crate::pictures::pixels(&sandbox, "pair.png").len() > 400_000
    );
}

#[test]
fn a_note_is_saved_with_its_view_and_a_screenshot_has_the_combs_of_a_seam() {
    let sandbox = Sandbox::with(&["scenes/pair.toml"]);
    let Some(desktop) = Desktop::open(&sandbox, "pair.toml", &[]) else {
        return;
    };
    let plain = desktop.see("the model", shows_a_model);
    desktop.send("key shift+a");
    desktop.see("the tool", |screen| screen.apart(&plain, INSPECTOR) > 500);
    desktop.click(HOOD);
    desktop.see("a question", |screen| screen.apart(&plain, SCENE) > 10_000);
    desktop.send("type dent");
    desktop.send("key Return");
    wait_for("a change", || desktop.title().contains('*').then_some(()));
    desktop.send("key ctrl+s");
    wait_for("the note", || {
        sandbox.read("pair.toml").contains("\"dent\"").then_some(())
    });
    assert!(sandbox.read("pair.toml").contains("camera = ["));

    let screenshot = || {
        let before = desktop.screen();
        desktop.send("key ctrl+p");
        desktop.see("a path", |screen| screen.apart(&before, SCENE) > 10_000);
        desktop.send("key Return");
        wait_for("a picture", || {
            sandbox.path("pair.png").exists().then_some(())
        });
        let pixels = crate::pictures::pixels(&sandbox, "pair.png");
        std::fs::remove_file(sandbox.path("pair.png")).unwrap();
        pixels
    };
    desktop.click(FIRST_SEAM);
    desktop.see("the seam", |screen| screen.apart(&plain, SCENE) > 10_000);
    let (one, before) = (screenshot(), desktop.screen());
    desktop.send("key k");
    desktop.see("other combs", |screen| screen.apart(&before, SCENE) > 1000);
    let other = screenshot();
    assert!(one.iter().zip(&other).filter(|(a, b)| a != b).count() > 1000);
}

#[test]
fn it_survives_odd_sizes_scale_factors_and_weak_adapters() {
    let weak = [
        ("SEAMLINE_MAX_TEXTURE", "1024"),
        ("SEAMLINE_MAX_SAMPLES", "1"),
        ("SEAMLINE_MAX_BUFFER", "1"),
    ];
    let only_gl = [("VK_ICD_FILENAMES", "none"), ("VK_DRIVER_FILES", "none")];
    for variables in [
        &weak[..],
        &only_gl,
        &[("WINIT_X11_SCALE_FACTOR", "1.25")],
        &[("WINIT_X11_SCALE_FACTOR", "2")],
    ] {
        let sandbox = Sandbox::with(&["scenes/sphere.toml"]);
        let Some(mut desktop) = Desktop::open(&sandbox, "sphere.toml", variables) else {
            return;
        };
        let first = desktop.see("the model", shows_a_model);
        for size in ["1 1", "3000 90"] {
            desktop.send(&format!("windowsize {} {size}", desktop.window));
            desktop.see("a small window", |screen| !shows_a_model(screen));
        }
        desktop.send(&format!("windowsize {} 1280 800", desktop.window));
        desktop.see("the same picture", |screen| {
            screen.apart(&first, SCENE) == 0
        });
        assert_eq!(desktop.exit_status(), None, "{variables:?}");
    }
}
