//! The names in a scene file, and the edges that they stand for.

use super::entry::Field;
use crate::formats::text::fault::Fault;
use crate::geometry::Side;
use crate::keyword;
use crate::scene::{Rejection, Scene};
use crate::text::excerpt;
use crate::topology::{Border, Patches};

/// Text that is not empty.
pub fn name(field: Field) -> Result<String, Fault> {
    match field.text()? {
        "" => Err(field.fault("a name cannot be empty", "give it a name")),
        text => Ok(text.into()),
    }
}

/// The patch that `text` names whole, with the side that a `direction` gives it.
pub fn directed_border(scene: &Scene, text: &str, side: Side) -> Result<Border, Rejection> {
    let is_edge = text
        .rsplit_once('.')
        .is_some_and(|(name, _)| scene.named(name).is_some());
    if is_edge && scene.named(text).is_none() {
        let message = "this names an edge, and so does `direction`";
        return Err(Rejection::new(message, "leave out one of the two"));
    }
    let id = scene.find(text)?;
    if scene.patch(id).is_curve() {
        let help = format!("name an end, as in \"{}.end\"", excerpt(text));
        return Err(Rejection::new("curves have no `direction`", help));
    }
    Ok(Border::new(id, side))
}

/// `hood.v1`. A name may itself have a dot in it.
pub fn named_border(scene: &Scene, text: &str) -> Result<Border, Rejection> {
    let is_known = |name: &str| scene.named(name).is_some();
    let parts = text
        .rsplit_once('.')
        .filter(|(name, _)| is_known(name) || !is_known(text));
    let Some((name, word)) = parts else {
        let example = excerpt(&scene.edge_name(Border::new(scene.find(text)?, Side::U1)));
        let help = format!("write, say, \"{example}\", or give patches a `direction`");
        return Err(Rejection::new("this names no edge", help));
    };
    let id = scene.find(name)?;
    let element = &scene.elements()[id];
    match keyword::choose(word, element.patch.sides(), |side| {
        element.side_keyword(side)
    }) {
        Ok(side) => Ok(Border::new(id, side)),
        Err(advice) => {
            let message = format!("\"{}\" has no edge `{}`", excerpt(name), excerpt(word));
            Err(Rejection::new(message, advice).in_element(name))
        }
    }
}
