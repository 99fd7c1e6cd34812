//! The bytes of an input file, within a limit.

use crate::error::Error;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Reading takes several times a file's size in memory.
pub const MAX_FILE_BYTES: u64 = 256 << 20;

/// All of a file. A pipe, whose size is not known, is read only up to the limit.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let fail = |error| Error::io("read", path, &error);
    let file = File::open(path).map_err(fail)?;
    let mut bytes = Vec::new();
    let stated = file.metadata().map_err(fail)?.len();
    if stated <= MAX_FILE_BYTES {
        file.take(MAX_FILE_BYTES + 1)
            .read_to_end(&mut bytes)
            .map_err(fail)?;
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
