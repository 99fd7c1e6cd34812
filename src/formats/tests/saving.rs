use super::*;
use std::fs;

#[test]
fn a_failed_write_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old.obj");
    fs::write(&path, "old").unwrap();
    let error = replace(&path, |out| {
        out.write_all(&[0; 3 << 20])
            .and(Err(std::io::ErrorKind::StorageFull.into()))
    })
    .unwrap_err();
    assert!(error.to_string().contains("free some space"));
    assert_eq!(
        (
            fs::read_to_string(&path).unwrap().as_str(),
            folder.path().read_dir().unwrap().count()
        ),
        ("old", 1)
    );
}

#[cfg(unix)]
#[test]
fn a_file_keeps_its_other_names_its_owner_and_its_mode() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    let folder = tempfile::tempdir().unwrap();
    let [path, twin] = ["scene.toml", "twin.toml"].map(|name| folder.path().join(name));
    fs::write(&path, "the first text").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o660)).unwrap();
    // Only root can give a file away. For any other user it stays their own.
    chown(&path, Some(4321), Some(8765)).ok();
    let standing = || {
        let file = fs::metadata(&path).unwrap();
        (file.uid(), file.gid(), file.mode())
    };
    let before = standing();
    replace(&path, |out| out.write_all(b"the second")).unwrap();
    assert_eq!(standing(), before);

    fs::hard_link(&path, &twin).unwrap();
    assert!(is_same_file(&path, &twin));
    for text in ["a third, which is the longest", "short"] {
        replace(&path, |out| out.write_all(text.as_bytes())).unwrap();
        assert_eq!(
            (fs::read_to_string(&twin).unwrap().as_str(), standing()),
            (text, before)
        );
    }
    replace(&path, |out| {
        out.write_all(b"half")
            .and(Err(std::io::ErrorKind::Other.into()))
    })
    .unwrap_err();
    assert_eq!(fs::read_to_string(&twin).unwrap(), "short");
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

#[cfg(unix)]
#[test]
fn a_link_to_nothing_is_written_through() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::create_dir(path("models")).unwrap();
    for (link, target) in [
        ("first", "models/second"),
        ("models/second", "real"),
        ("loop", "loop"),
    ] {
        std::os::unix::fs::symlink(target, path(link)).unwrap();
    }
    replace(&path("first"), |out| out.write_all(b"text")).unwrap();
    assert_eq!(fs::read_to_string(path("models/real")).unwrap(), "text");
    assert!(path("first").is_symlink() && path("models/second").is_symlink());
    assert!(replace(&path("loop"), |_| Ok(())).is_err() && path("loop").is_symlink());
}

#[test]
fn changed_tolerances_are_saved_in_the_table_that_the_scene_has() {
    let patch = "[[patch]]\npoints = [[[0,0,0],[0,1,0]],[[1,0,0],[1,1,0]]] # flat";
    for heading in [
        "",
        "tolerance = { gap = 1 }\n",
        "tolerance.gap = 1\n",
        "[tolerance]\r\ngap = 1 # mine\r\n",
    ] {
        let text = format!("{heading}{patch}");
        let document = crate::testing::document(&text, "x.toml");
        let limits = [Some(0.25), Some(2.0), None];
        let saved = String::from_utf8(
            document.save(&document.scene.with_limits(limits), "saved.toml".as_ref()),
        )
        .unwrap();
        assert_eq!(
            crate::testing::document(&saved, "x.toml").scene.limits,
            limits,
            "{saved}"
        );
        assert_eq!(
            saved.matches('#').count(),
            text.matches('#').count(),
            "{saved}"
        );
    }
}
