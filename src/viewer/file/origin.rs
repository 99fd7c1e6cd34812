//! Where a scene comes from.

use crate::error::Error;
use crate::formats::{self, Document};
use crate::model::Model;
use crate::scene::gallery::Example;
use crate::stitch::Policy;
use crate::text::printable;
use std::path::{Path, PathBuf};

const BLANK: &str = "version = 1\nunits = \"mm\"\n";

/// An empty scene, a built-in one, or a file.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    Blank,
    Example(Example),
    File(PathBuf),
}

impl Origin {
    /// Its bytes as they are now, and what they hold.
    pub fn read(&self, policy: &Policy) -> Result<(Vec<u8>, Document), Error> {
        let bytes = match self {
            Self::Blank => BLANK.into(),
            Self::Example(example) => formats::scene_text(*example)?.into_owned().into(),
            Self::File(path) => formats::read_bytes(path)?,
        };
        let document = formats::parse_to_edit(&bytes, self.path(), policy)?;
        Ok((bytes, document))
    }

    /// Its path, or the name of a built-in scene.
    pub fn path(&self) -> &Path {
        match self {
            Self::Blank => Path::new("untitled"),
            Self::Example(example) => Path::new(example.name),
            Self::File(path) => path,
        }
    }

    /// Its path, if it is a file.
    pub fn file(&self) -> Option<&Path> {
        matches!(self, Self::File(_)).then(|| self.path())
    }

    /// Its name without the folder, safe to show.
    pub fn name(&self) -> String {
        let name = self.path().file_name().unwrap_or_default();
        printable(&name.to_string_lossy())
    }
}

/// A scene that is ready to be shown.
pub struct Opened {
    pub origin: Origin,
    pub bytes: Vec<u8>,
    pub document: Document,
    /// With a preview.
    pub model: Model,
}

impl Opened {
    /// An error if it is an empty scene, which only a window has a use for.
    pub fn need_contents(&self) -> Result<(), Error> {
        formats::need_contents(&self.document, self.origin.path())
    }
}
