//! The bytes of an input file, within a limit.

use crate::error::Error;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

/// Reading takes several times a file's size in memory.
pub const MAX_FILE_BYTES: u64 = 256 << 20;

/// All of a file.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let fail = |error| Error::io("read", path, &error);
    let file = File::open(path).map_err(fail)?;
    let stated = file.metadata().map_err(fail)?.len();
    read_within_limit(file, stated, path, fail)
}

/// All of a source that has at least `stated` bytes. A pipe or an archive, whose size is not known,
/// is read only up to the limit.
pub fn read_within_limit(
    source: impl Read,
    stated: u64,
    path: &Path,
    fail: impl Fn(io::Error) -> Error,
) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    if stated <= MAX_FILE_BYTES {
        bytes.reserve(stated as usize);
        let mut source = source.take(MAX_FILE_BYTES + 1);
        source.read_to_end(&mut bytes).map_err(fail)?;
    }
    if stated.max(bytes.len() as u64) > MAX_FILE_BYTES {
        let message = format!(
            "{} is past the limit of 256 MiB for an input file",
            path.display()
        );
        return Err(Error::new(message, "split the model into several files").in_file(path));
    }
    Ok(bytes)
}

/// The file that another at `from` names, if that is in the folder of `root` or below it. A name
/// with the folders of another machine is looked for by its last part. No link is followed out.
pub fn beside(root: &Path, from: &Path, name: &str) -> Option<PathBuf> {
    let folder_of = |file: &Path| {
        std::path::absolute(file)
            .ok()?
            .parent()?
            .canonicalize()
            .ok()
    };
    let (folder, own) = (folder_of(root)?, folder_of(from)?);
    let name = name.replace('\\', "/");
    let is_relative = |name: &&str| {
        Path::new(name)
            .components()
            .all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
    };
    let names = [name.as_str(), name.rsplit('/').next()?]
        .into_iter()
        .filter(is_relative);
    let mut paths = names.filter_map(|name| own.join(name).canonicalize().ok());
    paths.find(|path| path.starts_with(&folder) && path.is_file())
}
