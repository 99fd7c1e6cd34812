mod cad;
mod dialects;
mod hostile;
mod iges;
mod pasted;
mod round_trips;
mod saving;
mod scene_file;
mod splines;

use super::*;
use crate::model::Model;
use crate::scene::Scene;
use crate::synthetic::nth;
use crate::topology::Patches;
use std::path::Path;

#[track_caller]
fn refusal(text: &str, name: &str) -> String {
    parse(text.as_bytes(), Path::new(name))
        .map(|document| document.scene.contents())
        .unwrap_err()
        .to_string()
}

/// The bytes that exporting `scene` gives.
#[track_caller]
fn exported(scene: &Scene, extension: &str) -> Vec<u8> {
    crate::testing::exported(&Model::unstitched(scene), extension)
}

/// A small valid file of each input format, by its name.
fn samples() -> Vec<(String, Vec<u8>)> {
    let files = std::fs::read_dir(crate::testing::case_path("formats"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut samples: Vec<_> = files
        .map(|path| {
            (
                path.file_name().unwrap().to_string_lossy().into_owned(),
                std::fs::read(&path).unwrap(),
            )
        })
        .collect();
    samples.sort();
    samples
}
