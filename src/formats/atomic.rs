//! Replaces a file only once its new content is whole.

use crate::error::Error;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Whether two paths lead to one file that exists.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    fs::canonicalize(a).is_ok_and(|a| fs::canonicalize(b).is_ok_and(|b| a == b))
}

/// Writes beside `path` and then renames, so that a full disk or a killed process leaves the old
/// file as it was.
pub fn replace(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let write = |file: &fs::File| {
        let mut out = BufWriter::with_capacity(1 << 20, file);
        fill(&mut out).and_then(|()| out.flush())
    };
    let attempt = || {
        // A link is followed, and a device or pipe is written in place.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let old = fs::metadata(&target).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return write(&fs::File::create(&target)?);
        }
        if old.is_some() {
            // A rename would replace even a file that its owner has protected.
            fs::OpenOptions::new().append(true).open(&target)?;
        }
        let folder = target
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        fs::metadata(folder)?;
        let mut builder = tempfile::Builder::new();
        let temporary = builder
            .prefix(".seamline-")
            .suffix(".part")
            .make_in(folder, |path| fs::File::create_new(path))?;
        old.map_or(Ok(()), |old| {
            temporary.as_file().set_permissions(old.permissions())
        })?;
        write(temporary.as_file())?;
        temporary.as_file().sync_all()?;
        temporary
            .persist(&target)
            .map(drop)
            .map_err(|error| error.error)
    };
    attempt().map_err(|error| Error::io("write", path, &error))
}
