//! Tells STL and PLY from other files, and reads them.

use super::mesh::{PolygonMesh, UNSOUND};
use super::{ply, stl};
use crate::error::Error;
use crate::formats::text::decode::decode;
use std::path::Path;

/// The mesh of a file, if that is STL or PLY. A binary STL has no mark but its length, so one that is cut short is
/// known by its extension.
pub fn read_scan(bytes: &[u8], path: &Path, extension: &str) -> Option<Result<PolygonMesh, Error>> {
    let unreadable = |why: String| {
        Error::new(
            format!("{}: {why}", path.display()),
            "export the mesh again, with its faces",
        )
    };
    let text = || decode(bytes).map(|decoded| decoded.text);
    let mesh = if ply::is_ply(bytes) {
        ply::read(bytes).map_err(unreadable)
    } else if stl::is_binary(bytes) || (extension == "stl" && text().is_none()) {
        stl::read_binary(bytes).map_err(unreadable)
    } else {
        // Any encoding has the word within so many bytes.
        let head = decode(&bytes[..bytes.len().min(256)])?;
        let text = stl::is_text(&head.text).then(text)??;
        stl::read_text(&text).map_err(|fault| fault.locate(path, &text))
    };
    Some(mesh.and_then(|mesh| {
        Some(mesh)
            .filter(PolygonMesh::is_sound)
            .ok_or_else(|| unreadable(UNSOUND.into()))
    }))
}
