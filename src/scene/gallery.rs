//! The built-in scenes.

use crate::error::Error;
use crate::keyword;

/// A built-in scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Example {
    pub name: &'static str,
    /// A scene file, or a cage in OBJ.
    pub text: &'static str,
    /// Of a cage, the degrees past which its edges stay sharp.
    pub crease: Option<f64>,
}

macro_rules! example {
    ($name:literal) => {
        example!($name, ".toml", None)
    };
    ($name:literal, $extension:literal, $crease:expr) => {
        Example {
            name: $name,
            text: include_str!(concat!("../../scenes/", $name, $extension)),
            crease: $crease,
        }
    };
}

/// The first is what opens when no file is named.
pub const GALLERY: [Example; 19] = [
    example!("ewer"),
    example!("mouse"),
    example!("tap", ".obj", Some(120.0)),
    example!("mug"),
    example!("boat"),
    example!("bonnet"),
    example!("panel"),
    example!("wine-glass"),
    example!("vase"),
    example!("hull"),
    example!("canopy"),
    example!("torus"),
    example!("sphere"),
    example!("butterfly"),
    example!("levels"),
    example!("q-bezier"),
    example!("bezier-like"),
    example!("gt-bezier"),
    example!("pair"),
];

impl Example {
    /// The one with a name, or advice.
    pub fn named(name: &str) -> Result<Self, Error> {
        keyword::choose(
            name.trim_end_matches(".toml").trim_end_matches(".obj"),
            &GALLERY,
            |example| example.name,
        )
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
