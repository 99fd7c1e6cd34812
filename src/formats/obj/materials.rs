//! The library of materials that stands beside an OBJ with colours.

use crate::error::Error;
use crate::formats::atomic::replace;
use crate::formats::text::escape::one_word;
use crate::scene::Scene;
use crate::style::Paint;
use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// A library that starts so is Seamline's own, and may be replaced.
const FIRST_LINE: &str = "# Colours, written by Seamline";
/// Red, green and blue of a face with no colour.
const PLAIN: [f64; 3] = [0.85, 0.86, 0.88];

/// The name of the material for a colour, or for none.
pub fn material(paint: Option<Paint>) -> String {
    paint.map_or("plain".into(), Paint::name)
}

/// Whether nothing of the user's is at a path.
fn is_free(path: &Path) -> bool {
    let mut start = [0; FIRST_LINE.len()];
    let is_own =
        |mut file: File| file.read_exact(&mut start).is_ok() && start == FIRST_LINE.as_bytes();
    path.symlink_metadata().is_err() || (path.is_file() && File::open(path).is_ok_and(is_own))
}

/// Writes the library for an OBJ at a path, if the scene has colours, and returns its name. That is
/// the OBJ's own, with a number if another's file has it.
pub fn write_library(scene: &Scene, obj: &Path) -> Result<Option<String>, Error> {
    let paints = BTreeSet::from_iter(scene.surfaces().map(|(id, _)| scene.colour_of(id)));
    if paints.iter().all(Option::is_none) {
        return Ok(None);
    }
    // The OBJ names it in one word.
    let stem = one_word(&obj.file_stem().unwrap_or_default().to_string_lossy());
    let numbered = (2..).map(|number: usize| format!("{stem}-{number}.mtl"));
    let mut names = [format!("{stem}.mtl")].into_iter().chain(numbered);
    let name = names
        .find(|name| is_free(&obj.with_file_name(name)))
        .unwrap_or_default();
    replace(&obj.with_file_name(&name), |out| {
        writeln!(out, "{FIRST_LINE}")?;
        let mut names = BTreeSet::new();
        for &paint in paints
            .iter()
            .filter(|&&paint| names.insert(material(paint)))
        {
            let [red, green, blue] = paint.map_or(PLAIN, Paint::rgb);
            let opacity = paint.map_or(1.0, Paint::opacity);
            writeln!(
                out,
                "\nnewmtl {}\nKd {red} {green} {blue}\nd {opacity}",
                material(paint)
            )?;
        }
        Ok(())
    })?;
    Ok(Some(name))
}
