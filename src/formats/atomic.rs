//! Replaces a file only once its new content is whole.

use crate::error::Error;
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::NamedTempFile;

/// A longer chain of links is a loop, as it is for the system.
const MOST_LINKS: usize = 40;

/// The drafts that were begun, of which those that are done are no longer there. Whoever makes one, or
/// puts one in its place, holds the lock.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every file that is half written, and then calls `stop`, which is to end the process.
#[cfg(unix)]
pub fn abandon_drafts(stop: impl FnOnce()) {
    let drafts = drafts();
    drafts.iter().for_each(|path| _ = fs::remove_file(path));
    stop();
}

/// Whether two paths lead to one file that exists.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        fs::metadata(path).map(|file| (file.dev(), file.ino()))
    };
    #[cfg(not(unix))]
    let identity = fs::canonicalize::<&Path>;
    identity(a).is_ok_and(|a| identity(b).is_ok_and(|b| a == b))
}

/// Where a path leads through any links, whether or not a file is there yet.
fn followed(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_path_buf();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(next) => path = path.parent().unwrap_or(&path).join(next),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its links go round in a loop"))
}

/// Waits until a file is on its disk. On macOS `sync_all` asks for more than a network share can
/// do, and some file systems cannot be asked at all.
fn sync(file: &File) -> io::Result<()> {
    let synced = file.sync_all();
    #[cfg(unix)]
    {
        use rustix::io::Errno;
        let unsupported = [
            Errno::NOTSUP,
            Errno::OPNOTSUPP,
            Errno::NOTTY,
            Errno::INVAL,
            Errno::NOSYS,
        ];
        let errno = synced.as_ref().err().and_then(Errno::from_io_error);
        if errno.is_some_and(|errno| unsupported.contains(&errno)) {
            return match rustix::fs::fsync(file) {
                Err(errno) if !unsupported.contains(&errno) => Err(errno.into()),
                _ => Ok(()),
            };
        }
    }
    synced
}

/// Gives a new file the owner, group and permissions of an old one. Returns whether it can then
/// take the old one's place with nothing lost, which it cannot if that has other names.
fn inherit(new: &File, old: &Metadata) -> bool {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let is_alike = |new: Metadata| (new.uid(), new.gid()) == (old.uid(), old.gid());
        let has_owner = new.metadata().is_ok_and(is_alike)
            || fchown(new, Some(old.uid()), Some(old.gid())).is_ok();
        new.set_permissions(old.permissions()).is_ok() && has_owner && old.nlink() == 1
    }
    #[cfg(not(unix))]
    new.set_permissions(old.permissions()).is_ok()
}

/// Copies a finished file over an old one. What is longer goes first, so that a full disk is met
/// before anything is overwritten.
fn overwrite(mut old: &File, mut new: &File) -> io::Result<()> {
    let [old_length, length] = [old.metadata()?.len(), new.metadata()?.len()];
    let mut copy = |from: u64, count: u64| {
        new.seek(SeekFrom::Start(from))?;
        old.seek(SeekFrom::Start(from))?;
        io::copy(&mut new.take(count), &mut old)
    };
    let common = old_length.min(length);
    let extended = copy(common, length - common);
    if extended.is_ok() {
        copy(0, common)?;
    }
    old.set_len(if extended.is_ok() { length } else { old_length })?;
    extended.and_then(|_| sync(old))
}

fn draft_in(folder: &Path) -> io::Result<NamedTempFile> {
    fs::metadata(folder)?;
    let mut builder = tempfile::Builder::new();
    builder
        .prefix(".seamline-")
        .suffix(".part")
        .make_in(folder, |path| File::create_new(path))
}

/// Writes beside `path` and then renames, so that a full disk or a killed process leaves the old
/// file as it was. Where a rename would lose the file's owner or its other names, the finished
/// content is copied into it instead.
pub fn replace(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let write = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 20, file);
        fill(&mut out).and_then(|()| out.flush())
    };
    let attempt = || {
        let metadata = fs::metadata(path).ok();
        // A device or a pipe is written in place.
        if metadata.as_ref().is_some_and(|old| !old.is_file()) {
            return write(&File::create(path)?);
        }
        // Opening it first respects an owner who has protected it, which a rename would not.
        let old = metadata
            .as_ref()
            .map(|_| OpenOptions::new().write(true).open(path))
            .transpose()?;
        let target = std::path::absolute(followed(path)?)?;
        let mut begun = drafts();
        let (draft, is_beside) = match draft_in(target.parent().unwrap_or(&target)) {
            Err(error) if old.is_some() && error.kind() == io::ErrorKind::PermissionDenied => {
                (NamedTempFile::new()?, false)
            }
            draft => (draft?, true),
        };
        begun.retain(|path| path.exists());
        begun.push(draft.path().into());
        drop(begun);
        let can_rename = is_beside && metadata.is_none_or(|old| inherit(draft.as_file(), &old));
        write(draft.as_file())?;
        sync(draft.as_file())?;
        let _undisturbed = drafts();
        if let Some(old) = old.filter(|_| !can_rename) {
            return overwrite(&old, draft.as_file());
        }
        draft
            .persist(&target)
            .map(drop)
            .map_err(|error| error.error)
    };
    attempt().map_err(|error| Error::io("write", path, &error))
}
