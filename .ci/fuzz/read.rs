//! Reads any bytes as the file that `FUZZ_FILE` names. With `FUZZ_WHOLE` set, what opens goes
//! through every stage.
#![no_main]

use seamline::Density;
use seamline::internals::{Model, Policy, parse, parse_cage, parse_points};
use std::path::Path;

/// Larger scenes are only read, so that the fuzzer stays quick.
const MOST_POINTS: usize = 600;
const MOST_FACES: usize = 8;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let name = std::env::var("FUZZ_FILE").expect("FUZZ_FILE gives the extension, as in x.bpt");
    if name.ends_with(".csv") {
        return drop(parse_points(bytes, Path::new(&name)));
    }
    if name.ends_with(".obj")
        && let Ok(file) = parse_cage(bytes, Path::new(&name))
        && std::env::var_os("FUZZ_WHOLE").is_some()
        && file.cage.faces.len() <= MOST_FACES
    {
        drop(file.cage.smooth(&Policy::default()));
    }
    let document = match parse(bytes, Path::new(&name)) {
        Ok(document) => document,
        Err(error) => return assert!(error.to_string().contains(&name), "{error}"),
    };
    let points: usize = document
        .scene
        .elements()
        .values()
        .map(|element| element.patch.points().len())
        .sum();
    if std::env::var_os("FUZZ_WHOLE").is_none() || document.mesh.is_some() || points > MOST_POINTS {
        return;
    }
    let stitched = document.scene.stitched();
    stitched.warnings();
    let saved = document.save(&stitched.scene, Path::new("saved.toml"));
    parse(&saved, Path::new("saved.toml")).expect("a saved scene opens");
    let model = Model::new(stitched);
    if let Ok(mesh) = model.tessellate(Density::Tolerance(0.02 * model.tolerance.size)) {
        assert!(
            mesh.vertices()
                .all(|(_, vertex, _)| vertex.position.is_finite() && vertex.normal.is_finite())
        );
    }
});
