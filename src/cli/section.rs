//! `seamline section`.

use super::args;
use super::console::{print, shown, stage};
use super::steps::{Steps, protect_all};
use super::table::aligned;
use crate::error::Error;
use crate::formats;
use crate::model::{Model, Section};
use crate::scene::Units;
use crate::text::{counted, precise};
use serde_json::json;

fn table(model: &Model, sections: &[Section]) -> String {
    let row = |section: &Section| {
        let area = section
            .area()
            .map(|area| precise(area) + &model.scene.unit("²"));
        [
            section.plane.to_string(),
            section.contours.len().to_string(),
            precise(section.length()) + &model.scene.unit(""),
            area.unwrap_or("open".into()),
        ]
    };
    let head = ["plane", "curves", "length", "area"].map(String::from);
    aligned(&Vec::from_iter(
        [head].into_iter().chain(sections.iter().map(row)),
    ))
}

/// Cuts a file, and writes the curves if there is somewhere to.
pub fn section(args: &args::Section, steps: &mut Steps) -> Result<(), Error> {
    let output = args.output.as_deref();
    output.map(formats::need_curve_format).transpose()?;
    let (document, scene) = steps.load(&args.file)?;
    output
        .map(|output| protect_all(&args.file, &document.value, output))
        .transpose()?;
    if !scene.has_faces() {
        let message = format!(
            "{} has only curves, and no face to cut",
            args.file.display()
        );
        return Err(Error::new(message, "open a file of surfaces").in_file(&args.file));
    }
    let stitched = steps.settle(&scene).value;
    stitched.verdict()?;
    let model = stage("measuring seams", || Model::for_meshing(stitched)).value;
    let sections = stage("cutting", || model.cut(&args.plane, args.every)).value?;
    steps.is_complete &= sections.iter().all(|own| own.warning().is_none());
    steps.warn(&model.warnings_of_cut(&args.plane, &sections));
    if let Some(output) = output {
        steps.warn(&formats::export_sections(&model, &sections, output)?);
    }
    if args.json {
        let each = sections.iter().map(|section| {
            json!({
                "plane": section.plane.to_string(),
                "curves": section.contours.len(),
                "length": section.length(),
                "area": section.area(),
            })
        });
        return steps.print_json(json!({"units": model.scene.units.map(Units::keyword), "sections": Vec::from_iter(each)}));
    }
    let curves = sections.iter().map(|section| section.contours.len()).sum();
    let written =
        output.map(|output| format!("Wrote {}: {}\n", shown(output), counted(curves, "curve")));
    print(&(table(&model, &sections) + &written.unwrap_or_default()))
}
