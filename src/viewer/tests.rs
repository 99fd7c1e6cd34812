use super::session::{Job, Session};
use super::*;
use crate::geometry::Side;
use crate::mesh::Density;
use crate::render::{Camera, Mode};
use crate::scene::gallery::Example;
use crate::scene::{Edit, Snapshot};
use glam::DVec3;
use std::fs;
use std::path::{Path, PathBuf};

fn pair() -> &'static str {
    Example::named("pair").unwrap().text
}

fn session(origin: Origin) -> Session {
    let (bytes, document) = origin.read().unwrap();
    let snapshot = Snapshot::of(document.scene.stitched(), Density::Default).unwrap();
    Session::new(
        Opened {
            origin,
            bytes,
            document,
            snapshot,
        },
        None,
        true,
        Mode::Shaded,
    )
}

fn open(folder: &Path, name: &str, text: &str) -> (Session, PathBuf) {
    fs::write(folder.join(name), text).unwrap();
    (session(Origin::File(folder.join(name))), folder.join(name))
}

fn lift(z: f64) -> Job {
    Job::Edit(
        Edit::Move {
            element: 0,
            point: 0,
            to: DVec3::Z * z,
        },
        None,
    )
}

fn corner(session: &Session) -> f64 {
    session.state.subject.snapshot.scene.patch(0).points()[0].z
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
        second.state.subject.snapshot.scene.elements.iter().eq(first
            .state
            .subject
            .snapshot
            .scene
            .elements
            .iter())
    );
    first.perform(Job::Undo);
    assert!(first.state.unsaved);
    first.perform(Job::Save(path.clone()));
    assert_eq!(fs::read_to_string(&path).unwrap(), pair());
}

#[test]
fn an_imported_file_is_never_overwritten() {
    let (folder, text) = (
        tempfile::tempdir().unwrap(),
        "1\n1 1\n0 0 0\n1 0 0\n0 1 0\n1 1 1\n",
    );
    let (mut session, path) = open(folder.path(), "a.bpt", text);
    session.perform(Job::Edit(
        Edit::Grow {
            side: crate::seam::Border {
                patch: 0,
                side: Side::U1,
            },
            continuity: crate::Continuity::G1,
        },
        None,
    ));
    assert!(session.state.save_path().is_none());
    [Job::Save(path.clone()), Job::Export(path.clone())]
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

#[test]
fn picking_finds_the_place_and_the_edge() {
    let subject = session(Origin::Example(Example::named("pair").unwrap()))
        .state
        .subject;
    let camera = Camera {
        target: DVec3::ZERO,
        reach: 1.0,
        yaw: 0.0,
        pitch: 1.2,
        up: crate::scene::Direction::Z,
        ortho: false,
    };
    let camera = camera.fitted(&[subject.bounds().min, subject.bounds().max], 1.0);
    for (uv, edge) in [([0.3, 0.6], None), ([0.5, 0.0], Some(Side::V0))] {
        let hit = pick::pick(
            &subject.snapshot,
            &camera,
            camera
                .project(subject.snapshot.scene.patch(0).position(uv))
                .unwrap(),
            0.01,
        )
        .unwrap();
        assert!(
            hit.element == 0
                && hit.edge == edge
                && (hit.uv[0] - uv[0]).hypot(hit.uv[1] - uv[1]) < 0.02,
            "{hit:?}"
        );
    }
}
