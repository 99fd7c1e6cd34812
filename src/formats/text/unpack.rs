//! The STEP or IGES file inside a zip or gzip archive.

use super::input::read_within_limit;
use crate::error::Error;
use crate::text::{excerpt, listed};
use flate2::read::MultiGzDecoder;
use std::borrow::Cow;
use std::io::{self, Cursor};
use std::path::Path;
use zip::ZipArchive;

/// What ISO 10303-21 calls the main file of an archive that has several.
const ROOT: &str = "ISO-10303.p21";
const EXTENSIONS: [&str; 6] = ["step", "stp", "p21", "stpz", "igs", "iges"];
/// An error names this many of an archive's files.
const MOST_NAMES: usize = 4;

fn is_model(name: &&String) -> bool {
    let extension = name.rsplit('.').next().unwrap_or_default();
    // The Finder adds a file of attributes for each.
    !name.starts_with("__MACOSX/") && EXTENSIONS.contains(&&*extension.to_ascii_lowercase())
}

/// Which of an archive's files is the model.
fn main_file<'a>(names: &'a [String], path: &Path) -> Result<&'a str, Error> {
    let models = Vec::from_iter(names.iter().filter(is_model));
    match (names, &models[..]) {
        ([only], _) | (_, &[only]) => Ok(only),
        _ if names.iter().any(|name| name == ROOT) => Ok(ROOT),
        _ => Err(Error::new(
            format!(
                "{} is a zip archive, and not of one STEP or IGES file: it holds {}",
                path.display(),
                listed(names.iter().map(|name| excerpt(name)), MOST_NAMES)
            ),
            "unpack it, and open the file that you want",
        )),
    }
}

/// What an archive holds, or else the bytes as they are. The limit on a file's size is applied as
/// they unpack, since an archive's own word on that can be false.
pub fn unpacked<'a>(bytes: &'a [u8], path: &Path) -> Result<Cow<'a, [u8]>, Error> {
    let damaged = |error: io::Error| {
        let message = format!(
            "{} is an archive that cannot be unpacked: {error}",
            path.display()
        );
        Error::new(message, "copy it again, or unpack it with another program")
    };
    Ok(Cow::Owned(match bytes {
        [0x1f, 0x8b, ..] => read_within_limit(MultiGzDecoder::new(bytes), 0, path, damaged)?,
        [b'P', b'K', 3, 4, ..] => {
            let archive = ZipArchive::new(Cursor::new(bytes));
            let mut archive = archive.map_err(|error| damaged(error.into()))?;
            let names = Vec::from_iter(archive.file_names().flatten().map(String::from));
            let file = archive.by_name(main_file(&names, path)?);
            read_within_limit(
                file.map_err(|error| damaged(error.into()))?,
                0,
                path,
                damaged,
            )?
        }
        _ => return Ok(Cow::Borrowed(bytes)),
    }))
}
