//! Writes the surfaces themselves, in one of the formats that can hold them.

use super::atomic::replace;

use super::format::ExactFormat;
use super::iges;
use super::lists::bpt;
use super::lists::bv;
use super::step;
use super::text::escape::ascii;
use crate::error::{Error, Remedy};
use crate::geometry::Patch;
use crate::model::Model;
use crate::scene::Scene;
use crate::stitch::Element;
use crate::text::counted;
use std::path::Path;

/// Open CASCADE refuses B-splines above this degree.
const CAD_DEGREE: usize = 25;

/// A warning, if a format of surfaces would lose curves.
pub fn curves_left_out(scene: &Scene) -> Option<String> {
    let count = scene
        .products()
        .filter(|&item| scene.is_curve(item))
        .count();
    (count > 0).then(|| {
        format!(
            "{} left out: this format holds only surfaces",
            counted(count, "curve")
        )
    })
}

/// An error if a scene has trimmed faces, which a list of patches cannot hold.
fn need_untrimmed(scene: &Scene) -> Result<(), Error> {
    let Some(first) = scene.trimmed().values().next() else {
        return Ok(());
    };
    let count = counted(scene.trimmed().len(), "trimmed face");
    let message = format!(
        "the model has {count} ({} first), which Seamline cannot write to a list of patches",
        first.name
    );
    let error = Error::new(
        message,
        "write .step, .igs, a scene or a mesh, or read the file untrimmed",
    );
    Err(error
        .with_remedy(Remedy::Untrim)
        .in_element(Some(&first.name)))
}

fn degree_too_high(scene: &Scene) -> Option<String> {
    let is_high = |element: &&Element| {
        let degrees = element.patch.bezier_form().degrees;
        degrees.iter().any(|&degree| degree > CAD_DEGREE)
    };
    let high: Vec<_> = scene.elements().values().filter(is_high).collect();
    Some(format!(
        "the Bézier form of {} ({} first) has a degree above {CAD_DEGREE}, \
         which Open CASCADE refuses",
        counted(high.len(), "patch"),
        high.first()?.name
    ))
}

fn names_changed(scene: &Scene) -> Option<String> {
    let faces = scene.products().flat_map(|item| {
        [
            Some(scene.name_of(item)),
            scene.style_of(item).body.as_deref(),
        ]
    });
    let parts = scene
        .instances()
        .values()
        .map(|own| [&own.part.name, &own.usage.label]);
    let assemblies = scene
        .assemblies()
        .values()
        .map(|own| [&own.name, &own.usage.label]);
    let mut names = faces
        .flatten()
        .chain(parts.chain(assemblies).flatten().map(String::as_str));
    let name = names.find(|&name| ascii(name) != name)?;
    Some(format!(
        "IGES holds only ASCII, so names such as {name} are written as {}",
        ascii(name)
    ))
}

/// Every patch as a Bézier patch with its name, if the format can hold them all exactly.
fn bezier_patches(scene: &Scene, format: ExactFormat) -> Result<Vec<(&str, Patch)>, Error> {
    let mut patches = Vec::new();
    for (id, patch) in scene.surfaces() {
        let name = scene.elements()[id].name.as_str();
        let refuse = |why: &str, help: &str| {
            let message = format!("{name} cannot be written exactly in this format: {why}");
            Error::new(message, help).in_element(Some(name))
        };
        let unfit = |error| {
            refuse(
                &format!("as a Bézier patch, its {error}"),
                "write .step or .igs",
            )
        };
        let patch = patch.to_bezier().map_err(unfit)?;
        if format == ExactFormat::Bpt && patch.weights().is_some() {
            let why = "it is rational, and .bpt has no weights";
            return Err(refuse(why, "write .bv, .step or .igs"));
        }
        patches.push((name, patch));
    }
    if patches.is_empty() {
        let message = "the scene has only curves, and this format holds only patches";
        return Err(Error::new(message, "write .obj, .step or .igs"));
    }
    Ok(patches)
}

/// Writes a model, and returns any warnings.
pub fn write_exact(model: &Model, format: ExactFormat, path: &Path) -> Result<Vec<String>, Error> {
    let scene = &model.scene;
    let warnings = match format {
        ExactFormat::Step => {
            replace(path, |out| step::write(model, out))?;
            [degree_too_high(scene), None]
        }
        ExactFormat::Iges => {
            replace(path, |out| iges::write(model, out))?;
            [degree_too_high(scene), names_changed(scene)]
        }
        ExactFormat::Bv | ExactFormat::Bpt => {
            need_untrimmed(scene)?;
            let patches = bezier_patches(scene, format)?;
            let write = if format == ExactFormat::Bv {
                bv::write
            } else {
                bpt::write
            };
            replace(path, |out| write(&patches, out))?;
            [curves_left_out(scene), None]
        }
    };
    Ok(warnings.into_iter().flatten().collect())
}
