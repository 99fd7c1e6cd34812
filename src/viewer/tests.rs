use super::file::proposal::Proposal;
use super::file::session::{Exporting, Job, Session, Showing};
use super::pointer::pick::Picker;
use super::selection::Selection;
use super::*;
use crate::continuity::Continuity;
use crate::geometry::Side;
use crate::mesh::Density;
use crate::model::{Along, Mending, Model, PlacedJoint};
use crate::render::{Camera, Mode, Subject, zoom};
use crate::scene::gallery::Example;
use crate::scene::{Direction, Edit, Item, Primitive, Scene};
use crate::stitch::{Join, Method, Policy, farthest};
use crate::synthetic::nth;
use crate::testing::b_spline_torus;
use crate::topology::{Border, Patches};
use glam::DVec3;
use std::fs;
use std::path::{Path, PathBuf};

fn pair() -> &'static str {
    Example::named("pair").unwrap().text
}

fn session(origin: Origin) -> Session {
    let (bytes, document) = origin.read(&Policy::default()).unwrap();
    let model = Model::new(document.scene.stitched())
        .with_preview(Density::Default)
        .unwrap();
    Session::new(
        Opened {
            origin,
            bytes,
            document,
            model,
        },
        None,
        Policy::default(),
        Mode::Shaded,
    )
}

fn open(folder: &Path, name: &str, text: &str) -> (Session, PathBuf) {
    fs::write(folder.join(name), text).unwrap();
    (session(Origin::File(folder.join(name))), folder.join(name))
}

fn lift(z: f64) -> Job {
    Job::Edit(Edit::moving(Item::Element(nth(0)), 0, DVec3::Z * z), None)
}

fn corner(session: &Session) -> f64 {
    session.state.subject.model.scene.patch(nth(0)).points()[0].z
}

#[test]
fn the_mesh_is_finer_up_close_and_that_is_no_edit() {
    let mut session = session(Origin::Example(Example::named("torus").unwrap()));
    let mut triangles_at = |pixel: f64| {
        let size = session.editor.model().tolerance.size;
        session.perform(Job::Show(Showing {
            zoom: zoom::level(pixel * size, size),
            ..Showing::new(Mode::Shaded)
        }));
        session.analyse();
        assert!(!session.state.unsaved && !session.state.can_undo);
        let derived = session.state.subject.model.derived.values();
        derived.map(|own| own.mesh.triangles.len()).sum::<usize>()
    };
    let [far, near, again] = [1e-3, 4e-5, 1e-3].map(&mut triangles_at);
    assert!(near > 8 * far && again == far, "{far}, {near}, {again}");
    assert!((near..1_200_000).contains(&triangles_at(1e-9)));
}

#[test]
fn saving_keeps_comments_and_the_shape_and_undoing_restores_the_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let (mut first, path) = open(folder.path(), "a.toml", pair());
    first.perform(lift(25.0));
    assert!(first.state.unsaved);
    first.perform(Job::Save(path.clone()));
    let second = session(Origin::File(path.clone()));
    assert!(
        !first.state.unsaved
            && fs::read_to_string(&path).unwrap().matches('#').count()
                == pair().matches('#').count()
    );
    assert!(
        second
            .state
            .subject
            .model
            .scene
            .elements()
            .values()
            .eq(first.state.subject.model.scene.elements().values())
    );
    first.perform(Job::Undo);
    assert!(first.state.unsaved);
    first.perform(Job::Save(path.clone()));
    assert_eq!(fs::read_to_string(&path).unwrap(), pair());
}

#[test]
fn an_imported_file_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let text = "1\n1 1\n0 0 0\n1 0 0\n0 1 0\n1 1 1\n";
    let (mut session, path) = open(folder.path(), "a.bpt", text);
    session.perform(Job::Edit(
        Edit::Grow {
            border: Border::new(nth(0), Side::U1),
            continuity: Continuity::G1,
        },
        None,
    ));
    assert!(session.state.save_path().is_none());
    [
        Job::Save(path.clone()),
        Job::Export(
            path.clone(),
            Exporting {
                density: Density::Default,
                units: None,
                only: Default::default(),
            },
        ),
    ]
    .into_iter()
    .for_each(|job| session.perform(job));
    assert!(session.state.unsaved && fs::read_to_string(&path).unwrap() == text);
    let scene = path.with_extension("toml");
    for (job, patches) in [(Job::Redo, 2), (Job::Undo, 1), (Job::Redo, 2)] {
        [job, Job::Save(scene.clone())]
            .into_iter()
            .for_each(|job| session.perform(job));
        assert_eq!(
            (
                session.state.save_path(),
                crate::formats::open(&scene).unwrap().scene.patch_count()
            ),
            (Some(&*scene), patches)
        );
    }
}

#[test]
fn a_change_on_disk_reloads_unless_it_is_broken_or_would_replace_edits() {
    let folder = tempfile::tempdir().unwrap();
    let (mut session, path) = open(folder.path(), "a.toml", pair());
    let write = |session: &mut Session, z: &str| {
        fs::write(&path, pair().replace("[0, 0, 20]", &format!("[0, 0, {z}]"))).unwrap();
        session.perform(Job::Notice);
    };
    write(&mut session, "21");
    write(&mut session, "2 2");
    assert!(corner(&session) == 21.0 && session.state.broken.as_ref().unwrap().contains("a.toml:"));
    session.perform(lift(5.0));
    write(&mut session, "23");
    session.perform(Job::Save(path.clone()));
    assert!(
        corner(&session) == 5.0
            && session.state.conflict
            && fs::read_to_string(&path).unwrap().contains("[0, 0, 23]")
    );
    session.perform(Job::Resolve { reload: false });
    session.perform(Job::Notice);
    assert!(corner(&session) == 5.0 && !session.state.conflict && session.state.unsaved);
    write(&mut session, "24");
    session.perform(Job::Resolve { reload: true });
    assert!(corner(&session) == 24.0 && !session.state.unsaved && session.state.openings == 0);
}

#[test]
fn a_change_to_the_file_of_a_part_reloads_its_assembly() {
    let folder = tempfile::tempdir().unwrap();
    let write_part = |name: &str| {
        let scene = session(Origin::Example(Example::named(name).unwrap()))
            .editor
            .model()
            .scene
            .clone();
        let bytes = crate::testing::exported(&Model::unstitched(&scene), "step");
        let path = folder.path().join("part.step");
        fs::write(&path, bytes).unwrap();
        fs::File::options().write(true).open(path).unwrap()
    };
    write_part("pair")
        .set_modified(std::time::UNIX_EPOCH)
        .unwrap();
    let whole = "ISO-10303-21;HEADER;ENDSEC;DATA;#1=PRODUCT('','whole','',());
        #2=PRODUCT_DEFINITION_FORMATION('','',#1);#3=PRODUCT_DEFINITION('','',#2,$);
        #4=DOCUMENT_FILE('part.step','',$,$,'',$);#5=APPLIED_DOCUMENT_REFERENCE(#4,'',(#3));
        #6=PRODUCT_DEFINITION_SHAPE('','',#3);#7=SHAPE_REPRESENTATION('',(),#8);
        #8=REPRESENTATION_CONTEXT('','');#9=SHAPE_DEFINITION_REPRESENTATION(#6,#7);
        ENDSEC;END-ISO-10303-21;";
    let (mut session, _) = open(folder.path(), "whole.step", whole);
    assert!(!session.state.subject.model.is_closed());
    write_part("torus");
    session.perform(Job::Notice);
    assert!(session.state.subject.model.is_closed());
}

#[test]
fn a_rescue_never_replaces_an_earlier_one() {
    let folder = tempfile::tempdir().unwrap();
    let (mut session, _) = open(folder.path(), "a.toml", pair());
    let paths = [1.0, 2.0].map(|z| {
        session.perform(lift(z));
        session.state.rescue().unwrap()
    });
    assert_eq!(
        paths.map(|path| corner(&self::session(Origin::File(path)))),
        [1.0, 2.0]
    );
}

/// What is picked at a place on an element, seen from above.
fn pick(model: &Model, element: usize, uv: [f64; 2]) -> super::pointer::pick::Hit {
    let camera = Camera {
        target: DVec3::ZERO,
        reach: 1.0,
        yaw: 0.0,
        pitch: 1.2,
        up: Direction::Z,
        ortho: false,
    };
    let bounds = model.scene.bounds();
    let camera = &camera.fitted(&[bounds.min, bounds.max], 1.0);
    let place = camera
        .project(model.scene.patch(nth(element)).position(uv))
        .unwrap();
    Picker {
        shows_construction: false,
        subject: &Subject::new(model.clone(), None, Mode::Shaded),
        camera,
        place,
        reach: 0.01,
    }
    .pick()
    .unwrap()
}

#[test]
fn picking_finds_the_place_and_the_edge() {
    let model = session(Origin::Example(Example::named("pair").unwrap()))
        .state
        .subject
        .model;
    for (uv, side) in [([0.3, 0.6], None), ([0.5, 0.0], Some(Side::V0))] {
        let hit = pick(&model, 0, uv);
        assert_eq!((hit.element, hit.side), (nth(0), side));
        assert!(
            (hit.uv[0] - uv[0]).hypot(hit.uv[1] - uv[1]) < 0.02,
            "{hit:?}"
        );
    }
}

#[test]
fn a_click_on_a_smooth_knot_line_selects_the_whole_face() {
    let scene = b_spline_torus([6, 4]).scene;
    let model = Model::unstitched(&scene)
        .with_preview(Density::Default)
        .unwrap();
    let hit = pick(&model, 2, [0.5, 1.0]);
    assert_eq!(hit.side, None);
    let selection = Selection::None.with_element(&scene, hit.element, false);
    assert_eq!(selection.members(), [scene.named("ring").unwrap()]);
    let (emptied, _) = scene
        .after(&Edit::Remove(selection.members().to_vec()), 0.0)
        .unwrap();
    assert_eq!(
        selection.carried([&scene, &emptied], |item| emptied
            .named(scene.name_of(item))),
        Selection::None
    );
}

#[test]
fn a_cancelled_job_changes_nothing_and_the_next_one_runs() {
    let origin = Origin::Example(Example::named("pair").unwrap());
    let (bytes, document) = origin.read(&Policy::default()).unwrap();
    let opened = Opened {
        origin,
        bytes,
        model: Model::new(document.scene.stitched()),
        document,
    };
    let policy = Policy::default();
    let mut session = Session::new(opened, None, policy.clone(), Mode::Shaded);
    let start = corner(&session);
    for job in [
        lift(7.0),
        Job::Open(Origin::Example(Example::named("vase").unwrap())),
    ] {
        policy.progress.cancel();
        session.perform(job);
        assert!(
            session
                .state
                .outcome
                .clone()
                .unwrap()
                .unwrap_err()
                .contains("cancelled")
        );
        assert_eq!(corner(&session), start);
    }
    session.perform(lift(7.0));
    assert_eq!(corner(&session), 7.0);
}

fn ask(session: &mut Session, continuity: Continuity) {
    let join = *session
        .state
        .subject
        .model
        .scene
        .joins()
        .values()
        .next()
        .unwrap();
    session.perform(Job::Edit(Edit::Join(Join { continuity, ..join }), None));
}

#[test]
fn a_level_that_is_tried_and_saved_changes_one_word_of_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let (mut session, path) = open(folder.path(), "a.toml", pair());
    for level in [Continuity::C3, Continuity::G2] {
        ask(&mut session, level);
        session.perform(Job::Save(path.clone()));
        let wanted = pair().replace("continuity = \"G2\"", &format!("continuity = \"{level}\""));
        assert_eq!(fs::read_to_string(&path).unwrap(), wanted);
    }
}

#[test]
fn undo_and_redo_lead_through_a_reload() {
    let folder = tempfile::tempdir().unwrap();
    let (mut session, path) = open(folder.path(), "a.toml", pair());
    session.perform(lift(5.0));
    fs::write(&path, pair().replace("[0, 0, 20]", "[0, 0, 23]")).unwrap();
    session.perform(Job::Resolve { reload: true });
    session.perform(lift(7.0));
    use Job::{Redo, Undo};
    for (job, z) in [
        (Undo, 23.0),
        (Undo, 5.0),
        (Undo, 20.0),
        (Redo, 5.0),
        (Redo, 23.0),
        (Redo, 7.0),
        (Undo, 23.0),
        (Undo, 5.0),
    ] {
        session.perform(job);
        assert_eq!((corner(&session), session.state.unsaved), (z, z != 23.0));
    }
    session.perform(Job::Save(path.clone()));
    assert_eq!(corner(&self::session(Origin::File(path))), 5.0);
}

#[test]
fn a_proposal_changes_nothing_until_it_is_accepted_and_is_then_one_step() {
    let folder = tempfile::tempdir().unwrap();
    let cube = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1\n\
        f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n";
    let (mut session, path) = open(folder.path(), "cube.obj", cube);
    for accept in [false, true] {
        session.perform(Job::Propose(Proposal::Smooth(Vec::new(), None)));
        let (preview, _) = session.state.preview.as_ref().unwrap();
        assert!(
            preview.model.is_closed() && !session.state.unsaved && session.state.mesh().is_some()
        );
        session.perform(Job::Settle { accept });
        assert_eq!(
            (session.state.unsaved, session.state.can_undo),
            (accept, accept)
        );
    }
    let cage = session
        .state
        .subject
        .model
        .scene
        .generators()
        .ids()
        .next()
        .unwrap();
    session.perform(Job::Edit(Edit::Bake(cage), None));
    let smooth = session.state.subject.model.clone();
    session.perform(Job::Propose(Proposal::Fair(Some(0.01))));
    session.perform(Job::Settle { accept: true });
    let moved = farthest(
        smooth.scene.elements(),
        session.state.subject.model.scene.elements(),
    );
    assert!(0.0 < moved && moved <= 0.01, "{moved}");
    session.perform(Job::Save(path.with_extension("toml")));
    let saved = self::session(Origin::File(path.with_extension("toml")));
    assert_eq!(saved.state.subject.model.tally(), "12 seams (12 G2)");
    [Job::Undo, Job::Undo, Job::Undo]
        .into_iter()
        .for_each(|job| session.perform(job));
    assert!(session.state.mesh().is_some() && !session.state.can_undo);
}

#[test]
fn a_selected_trimmed_seam_is_mended_alone_and_the_map_shows_how_far_its_faces_move() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/cowl.step");
    let mut session = session(Origin::File(path));
    let old = session.state.subject.model.clone();
    let creases = |model: &Model| {
        let seams = model
            .joints
            .seams
            .iter()
            .filter(|seam| !seam.is_sharp() && !seam.measured.reaches(Continuity::G1));
        Vec::from_iter(seams.map(|seam| seam.contact))
    };
    // The crease that runs from the bore to the wall shares no vertex with another.
    let length = |joint: &PlacedJoint| (1e3 * Along::Joint(*joint).length(&old.scene)) as u64;
    let shortest = creases(&old)
        .into_iter()
        .filter(|joint| {
            Along::Joint(*joint).readings(&old.scene, &old.tolerance, 2)[1]
                .position
                .x
                > 30.0
        })
        .min_by_key(length);
    let terms = Mending {
        level: Continuity::G1,
        method: Method::Nearest,
        within: Some(5.0),
        elevate: true,
        limit: None,
    };
    session.perform(Job::Show(Showing::new(Mode::Deviation)));
    session.perform(Job::Propose(Proposal::Mend(
        Selection::Joint(shortest.unwrap()).chosen(&old),
        terms,
    )));
    let (preview, _) = session.state.preview.as_ref().unwrap();
    assert_eq!(creases(&preview.model).len(), creases(&old).len() - 1);
    let farthest = preview.comparison().unwrap().max();
    assert!((0.01..0.3).contains(&farthest), "{farthest}");
    session.perform(Job::Settle { accept: true });
    assert_eq!(creases(&session.state.subject.model).len(), 6);
    session.perform(Job::Undo);
    assert_eq!(creases(&session.state.subject.model).len(), 7);
}

#[test]
fn an_empty_scene_is_saved_and_opened_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("empty.toml");
    session(Origin::Blank).perform(Job::Save(path.clone()));
    let mut again = session(Origin::File(path.clone()));
    again.perform(Job::Edit(Edit::Add(Primitive::Sphere, 1.0), None));
    again.perform(Job::Save(path.clone()));
    assert_eq!(crate::formats::open(&path).unwrap().scene.patch_count(), 8);
}

#[test]
fn a_probe_finds_the_ends_of_the_stretches_that_fail() {
    let found =
        super::probe::failing(|share| share > 0.0 && !(0.4..0.7).contains(&share) && share < 0.95);
    let wanted = [[0.0, 0.0], [0.4, 0.7], [0.95, 1.0]];
    assert_eq!(found.len(), wanted.len());
    assert!(
        found
            .as_flattened()
            .iter()
            .zip(wanted.as_flattened())
            .all(|(a, b)| (a - b).abs() < 0.003)
    );
}

#[test]
fn a_key_of_the_row_of_digits_picks_its_mode_whatever_it_types() {
    let context = egui::Context::default();
    // On a French keyboard, the key of 4 types an apostrophe.
    let event = egui::Event::Key {
        key: egui::Key::Quote,
        physical_key: Some(egui::Key::Num4),
        pressed: true,
        repeat: false,
        modifiers: egui::Modifiers::NONE,
    };
    let mut actions = Vec::new();
    let input = egui::RawInput {
        events: vec![event],
        ..Default::default()
    };
    let mut output = context.run_ui(input, |ui| {
        actions.extend(bindings::pressed(ui.ctx(), false, |_| true))
    });
    output.textures_delta.clear();
    assert_eq!(actions, [command::Action::Mode(Mode::Reflection)]);
}

#[test]
fn no_two_commands_have_one_key() {
    let all = Vec::from_iter(bindings::in_menus().chain(bindings::mode_bindings()));
    // Faces are isolated and a seam has combs, and no selection is of both.
    let all = Vec::from_iter(
        all.into_iter()
            .filter(|binding| binding.action != command::Action::Isolate),
    );
    for (k, binding) in all.iter().enumerate() {
        assert!(
            all[..k]
                .iter()
                .all(|other| other.shortcut != binding.shortcut),
            "{}",
            binding.label
        );
    }
}

#[test]
fn a_quarter_turn_of_a_group_is_exact_and_a_flat_curve_has_its_plane() {
    let points = [[0.0, 0.0, 0.0], [4.0, 0.0, 0.0], [4.0, 0.0, 2.0]].map(DVec3::from);
    let (scene, _) = Scene::default()
        .after(&Edit::Draw(points.into(), None), 0.0)
        .unwrap();
    let model = Model::unstitched(&scene);
    let group =
        pointer::gizmo::Group::new(&model, scene.points_of(Item::Element(nth(0))).collect())
            .unwrap();
    assert_eq!(group.plane(&model, DVec3::ONE), Some(DVec3::Y));
    let turn = group.transformed(
        glam::DMat3::from_rotation_y(90f64.to_radians()),
        DVec3::ZERO,
    );
    let (turned, _) = scene.after(&turn, 0.0).unwrap();
    assert_eq!(
        turned.patch(nth(0)).points(),
        [[1.0, 0.0, 3.0], [1.0, 0.0, -1.0], [3.0, 0.0, -1.0]].map(DVec3::from)
    );
}
