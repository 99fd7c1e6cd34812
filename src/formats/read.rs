//! Reads a file of any input format.

use super::document::Document;
use super::iges;
use super::lists::bpt;
use super::obj::cage::load_linked;
use super::obj::freeform;
use super::polygons::read_scan;
use super::sniff::{self, Kind};
use super::step;
use super::text::decode::{Encoding, decode};
use super::text::fault::Fault;
use super::text::input::read_bytes;
use super::text::unpack::unpacked;
use super::toml;
use crate::error::{Error, Remedy};
use crate::scene::Scene;
use crate::stitch::Policy;
use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

fn read_scene(
    text: &str,
    encoding: Encoding,
    path: &Path,
    policy: &Policy,
) -> Result<Document, Fault> {
    let read = toml::read(
        Scene::default(),
        text,
        encoding,
        |terms| load_linked(terms, path),
        policy,
    )?;
    let links = read
        .scene
        .generators()
        .values()
        .filter_map(|own| own.recipe.terms.link());
    Ok(Document {
        part_files: links.map(|link| link.path.clone()).collect(),
        scene: read.scene,
        warnings: read.warnings,
        source: Some(Arc::new(read.source)),
        ..Document::default()
    })
}

/// A scene with some more tables of a scene file, and the warnings of those. Files that they name are found from `path`.
pub fn with_tables(
    scene: &Scene,
    tables: &str,
    path: &Path,
    policy: &Policy,
) -> Result<(Scene, Vec<String>), Error> {
    let load = |terms: &mut _| load_linked(terms, path);
    let read = toml::read(scene.clone(), tables, Encoding::UTF_8, load, policy);
    let mut read = read.map_err(|fault| fault.locate(path, tables))?;
    if scene.recipe_verdict().is_ok() {
        read.scene.recipe_verdict()?;
    }
    (read.scene.title, read.scene.units, read.scene.up) =
        (scene.title.clone(), scene.units, scene.up);
    Ok((read.scene, read.warnings))
}

/// Reads a scene that has a fault again, as it was before it was pasted, if it was.
fn read_pasted(
    text: &str,
    encoding: Encoding,
    path: &Path,
    policy: &Policy,
) -> Option<Result<Document, Error>> {
    let (text, warnings) = toml::tidied(text);
    if warnings.is_empty() {
        return None;
    }
    let read = read_scene(&text, encoding, path, policy).map_err(|fault| fault.locate(path, &text));
    Some(read.map(|mut document| {
        document.warnings.extend(warnings);
        document
    }))
}

fn unread(path: &Path, what: &str) -> Error {
    Error::new(
        format!("{} is {what}, which Seamline does not read", path.display()),
        "Seamline reads its TOML scenes, .bpt, .bez, Newell's patch lists, .bv, OBJ, IGES and STEP; \
         save the surfaces as STEP or IGES",
    )
}

/// An error if a document has nothing to show.
pub fn need_contents(document: &Document, path: &Path) -> Result<(), Error> {
    if document.mesh.is_some() {
        return Ok(());
    }
    let file = path.display().to_string();
    if document.scene.elements().is_empty() {
        let reasons = document
            .warnings
            .iter()
            .map(|warning| format!("; {warning}"));
        return Err(Error::new(
            format!(
                "{file} has no patches or curves{}",
                reasons.collect::<String>()
            ),
            "add a tensor-product patch, or start from a built-in scene",
        )
        .in_file(path));
    }
    document
        .scene
        .need_extent(&file)
        .map_err(|error| error.in_file(path))
}

fn interpret(bytes: &[u8], path: &Path, policy: &Policy) -> Result<Document, Error> {
    let extension = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let bytes = &unpacked(bytes, path)?;
    if let Some(mesh) = read_scan(bytes, path, &extension) {
        return Ok(Document {
            mesh: Some(mesh?.into()),
            ..Document::default()
        });
    }
    if let Some(name) = sniff::foreign_bytes(bytes) {
        return Err(unread(path, name));
    }
    let Some(decoded) = decode(bytes) else {
        let what = sniff::foreign_extension(&extension).unwrap_or("a binary file");
        return Err(unread(path, what));
    };
    let text = decoded.text.as_ref();
    if text.trim().is_empty() {
        let help = "start from a built-in scene, such as `pair`";
        let error = Error::new(format!("{} is empty", path.display()), help);
        return Err(error.with_remedy(Remedy::StartFromExample));
    }
    let kind = sniff::kind(text, &extension);
    let is_scene = matches!(kind, Kind::Scene);
    let read = match kind {
        Kind::Iges => iges::read(text, policy),
        Kind::Step => step::read(text, path, policy),
        _ if matches!(bytes, Cow::Owned(_)) => {
            return Err(unread(path, "an archive of neither STEP nor IGES"));
        }
        Kind::Foreign(name) => return Err(unread(path, name)),
        Kind::Scene => read_scene(text, decoded.encoding, path, policy),
        Kind::Obj => freeform::read(text, policy),
        // Bare numbers may be any of several formats. If none fits, the likeliest says why.
        Kind::Numbers(readers) => {
            let mut results = readers.into_iter().map(|read| read(text));
            let likeliest = results.next().unwrap_or_else(|| bpt::read(text));
            likeliest.or_else(|fault| results.find_map(Result::ok).ok_or(fault))
        }
    };
    let mut document = read.or_else(|fault| {
        let pasted = is_scene
            .then(|| read_pasted(text, decoded.encoding, path, policy))
            .flatten();
        pasted.unwrap_or_else(|| match &extension[..] {
            "csv" => Err(fault.locate(path, text).with_help(
                "if this is a table of measured points, `fit` makes a curve or a surface of them",
            )),
            _ => Err(fault.locate(path, text)),
        })
    })?;
    // A guess at the encoding matters only to names that are not ASCII.
    let names = document
        .scene
        .elements()
        .values()
        .map(|element| &element.name);
    let is_affected = names
        .chain(&document.scene.title)
        .any(|name| !name.is_ascii());
    document
        .warnings
        .extend(decoded.warning.filter(|_| is_affected));
    document.narrowed(policy)
}

/// Reads any input format. The content decides which; the path gives a hint, and a name for
/// messages.
pub fn parse(bytes: &[u8], path: &Path) -> Result<Document, Error> {
    parse_under(bytes, path, &Policy::default())
}

/// The same, with trims and the sewing of trimmed faces as a policy has them.
fn parse_under(bytes: &[u8], path: &Path, policy: &Policy) -> Result<Document, Error> {
    let document = interpret(bytes, path, policy).map_err(|error| error.in_file(path))?;
    need_contents(&document, path)?;
    Ok(document)
}

/// The same, but a scene file may have nothing in it yet.
pub fn parse_to_edit(bytes: &[u8], path: &Path, policy: &Policy) -> Result<Document, Error> {
    let document = interpret(bytes, path, policy).map_err(|error| error.in_file(path))?;
    if document.source.is_none() || !document.scene.elements().is_empty() {
        need_contents(&document, path)?;
    }
    Ok(document)
}

/// Reads a file of any input format.
#[cfg(any(test, feature = "internals"))]
pub fn open(path: &Path) -> Result<Document, Error> {
    open_under(path, &Policy::default())
}

/// The same, as [`parse_under`] has it.
pub fn open_under(path: &Path, policy: &Policy) -> Result<Document, Error> {
    parse_under(&read_bytes(path)?, path, policy)
}
