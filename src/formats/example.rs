//! The text of a built-in scene, which for a cage is made when it is asked for.

use super::obj::cage::parse_cage;
use super::toml;
use crate::error::Error;
use crate::scene::gallery::Example;
use crate::stitch::Policy;
use std::borrow::Cow;
use std::path::Path;

/// A scene file for an example. That of a cage opens with the cage's own comment.
pub fn scene_text(example: Example) -> Result<Cow<'static, str>, Error> {
    let Some(degrees) = example.crease else {
        return Ok(example.text.into());
    };
    let mut cage = parse_cage(example.text.as_bytes(), Path::new(example.name))?.cage;
    cage.crease(degrees);
    let scene = cage.smooth(&Policy::default())?.scene;
    let comment = example
        .text
        .split_inclusive('\n')
        .take_while(|line| line.starts_with('#'));
    Ok((String::from_iter(comment) + &toml::write(&scene)).into())
}
