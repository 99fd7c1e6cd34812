//! Lists the creases of a file, and writes its mesh.
//!
//! `cargo run --release --example check_and_mesh -- scenes/levels.toml levels.obj`

use seamline::{Continuity, Density, Error, Scene};
use std::process::ExitCode;

fn run(input: &str, output: &str) -> Result<(), Error> {
    let model = Scene::open(input)?.stitch()?;
    for seam in model.seams() {
        if let (Some(Continuity::G0), Some(angle)) = (seam.geometric, seam.angle) {
            let [a, b] = seam.faces;
            println!("{a} meets {b} at {angle:.2}°, along {:.3}", seam.length);
        }
    }
    let mesh = model.mesh(Density::Default)?;
    for warning in mesh.write(output)? {
        eprintln!("warning: {warning}");
    }
    let upward = mesh.normals().filter(|&[_, _, z]| z > 0.0).count();
    println!("{upward} of {} vertices face up", mesh.positions().count());
    Ok(())
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [input, output] = &arguments[..] else {
        eprintln!("usage: check_and_mesh INPUT OUTPUT");
        return ExitCode::FAILURE;
    };
    let Err(error) = run(input, output) else {
        return ExitCode::SUCCESS;
    };
    // An error's place is data too, so a program can point an editor at it.
    match error.place().line {
        Some(line) => eprintln!("{input}:{line}: {}", error.message()),
        None => eprintln!("{error}"),
    }
    ExitCode::FAILURE
}
