//! A scene as bytes, with what no scene file holds: what its reading lost, and which files it came from.

use super::scene::Scene;
use crate::error::Error;
use crate::formats;
use crate::stitch::Policy;
use serde_json::{Value, json};
use std::path::Path;

/// It stands for the file in messages, and says what format follows the first line.
const NAME: &str = "snapshot.toml";

impl Scene {
    /// All of it, to be kept or sent to another process. Unlike a saved file, this knows if it was read incompletely.
    pub fn snapshot(&self) -> Vec<u8> {
        let document = &self.document;
        let inputs = document
            .part_files
            .iter()
            .map(|path| path.to_string_lossy());
        let head = json!({
            "warnings": document.warnings,
            "losses": document.losses,
            "inputs": Vec::from_iter(inputs),
        });
        let scene = document.save(&self.contents.with_links(|_| false), Path::new(NAME));
        [format!("{head}\n").into_bytes(), scene].concat()
    }

    /// The scene of a snapshot. Its IDs are its own.
    pub fn restore(snapshot: &[u8]) -> Result<Self, Error> {
        let end = memchr::memchr(b'\n', snapshot).map_or(0, |at| at + 1);
        let (head, scene) = snapshot.split_at(end);
        let unreadable = |_| Error::new("this is no snapshot of a scene", "make it again");
        let mut head: Value = serde_json::from_slice(head).map_err(unreadable)?;
        let mut list = |key: &str| {
            let value = head.get_mut(key).map(Value::take).unwrap_or_default();
            serde_json::from_value::<Vec<String>>(value).map_err(unreadable)
        };
        let mut document = formats::parse_to_edit(scene, Path::new(NAME), &Policy::default())?;
        (document.warnings, document.losses) = (list("warnings")?, list("losses")?);
        document.part_files = list("inputs")?.into_iter().map(Into::into).collect();
        Ok(Self::of(document))
    }
}
