//! The built-in scenes.

use crate::error::Error;
use crate::keyword;

/// A built-in scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Example {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! examples {
    ($($name:literal),*) => {
        [$(Example { name: $name, text: include_str!(concat!("../../scenes/", $name, ".toml")) }),*]
    };
}

/// The first is what opens when no file is named.
pub const GALLERY: [Example; 13] = examples![
    "ewer",
    "wine-glass",
    "vase",
    "hull",
    "canopy",
    "torus",
    "sphere",
    "butterfly",
    "levels",
    "q-bezier",
    "bezier-like",
    "gt-bezier",
    "pair"
];

impl Example {
    /// The one with a name, or advice.
    pub fn named(name: &str) -> Result<Self, Error> {
        keyword::choose(name.trim_end_matches(".toml"), &GALLERY, |example| {
            example.name
        })
        .map_err(|advice| Error::new(format!("there is no built-in scene `{name}`"), advice))
    }
}

/// The comment that opens a scene file, as one paragraph.
pub fn opening_comment(text: &str) -> String {
    text.lines()
        .map_while(|line| line.strip_prefix('#'))
        .map(str::trim)
        .collect::<Vec<_>>()
        .join(" ")
}

/// The first sentence of that comment.
pub fn summary(text: &str) -> String {
    opening_comment(text)
        .split_inclusive(". ")
        .next()
        .unwrap_or("")
        .trim()
        .into()
}
