//! The mends of errors, in terms of commands and flags.

use crate::error::{Error, Remedy};
use crate::text::figure;

/// The error with its help as a user of the command line needs it.
pub fn advised(error: Error) -> Error {
    let help = match error.remedy() {
        None => return error,
        Some(Remedy::CoarserMesh) => "give a larger --tolerance, or a smaller --grid",
        Some(Remedy::Enlarge(factor)) => &format!(
            "enlarge the model with --scale {}, or write .ply, .stl or .glb",
            figure(factor)
        ),
        Some(Remedy::StitchSeams) => {
            "`seamline stitch` mends declared seams whose method is not check, and with \
             --all LEVEL the undeclared; or ask for a lower level"
        }
        Some(Remedy::MendTrimmed) => {
            "`seamline stitch --all LEVEL --elevate` mends seams with a free-form side, as far as --limit allows, and \
             --partial writes what it can. --within DEGREES and --free-form pass the creases that are meant"
        }
        Some(Remedy::Untrim) => {
            "write .step, .igs, a scene or a mesh, or give --untrim to take each trimmed surface whole"
        }
        Some(Remedy::CloseGaps) => {
            "`seamline stitch --all G0` closes seams, and --gap sets their tolerance"
        }
        Some(Remedy::WidenGap) => {
            "move the edges together, declare the seams in a scene, or give a --gap that spans them"
        }
        Some(Remedy::Elevate) => {
            "`seamline stitch --elevate` lets the patches there rise in degree"
        }
        Some(Remedy::EvenCage) => {
            "the cage's own surface is folded or pinched there: cut concave faces into convex ones, even \
             out thin ones, or change --crease. --partial writes the patches as they are"
        }
        Some(Remedy::ShowAsMesh) => {
            "open it with `view` or `render`, `compare` it with a model, or make patches of an OBJ cage with `smooth`"
        }
        Some(Remedy::StartFromExample) => {
            "`seamline new pair -o scene.toml` writes a scene to start from"
        }
    };
    error.with_help(help)
}
