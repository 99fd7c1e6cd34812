//! The commands that need no GPU, but for `stitch`.

use super::args::{Check, Eval, Export, New};
use super::console::{print, shown, stage};
use super::json::{crossings, report};
use super::report::{file_name, need_room, write_report};
use super::steps::{Steps, measure, protect};
use super::table::{describe_export, describe_movement, properties, table};
use crate::error::Error;
use crate::formats::{self, Format, MeshFormat, Options};
use crate::geometry::Patch;
use crate::model::Rim;
use crate::report::Verdict;
use crate::scene::gallery::{self, Example, GALLERY};
use crate::scene::{Resized, Units};

use crate::model::{Model, Requirement};
use glam::DVec3;
use serde_json::{Value, json};
use std::path::Path;

/// `seamline check`.
pub fn check(args: &Check, steps: &mut Steps) -> Result<(), Error> {
    let (document, scene) = steps.load(&args.file)?;
    need_room(args.report.as_deref(), &args.file, &document.value)?;
    let stitched = steps.settle(&scene).value;
    let moved = stitched.moved();
    let mut model = measure(stitched).value;
    let requirement = Requirement {
        level: args.require,
        within: args.within,
        free_form: args.free_form,
        closed: args.closed,
    };
    let verdict = document.value.check(&mut model, &requirement);
    if let Some(path) = &args.report {
        let verdict = Verdict {
            asked: requirement.demands(&scene),
            outcome: &verdict,
        };
        write_report(path, &file_name(&args.file), verdict, steps, |report| {
            report.model(&model);
            Ok(())
        })?;
    }
    if args.json {
        let mut report = report(&model, verdict.is_ok());
        if args.closed {
            report["crossings"] = crossings(&model);
        }
        steps.print_json(report)?;
        return verdict;
    }
    if let Some(moved) = describe_movement(moved, &model.scene) {
        print(&format!("Measured after stitching, which {moved}.\n\n"))?;
    }
    print(&(table(&model) + &properties(&model)))?;
    verdict
}

/// `seamline export`.
pub fn export(args: &Export, steps: &mut Steps) -> Result<(), Error> {
    let format = Format::of(&args.output)?;
    let (loaded, scene) = steps.load(&args.file)?;
    let document = &loaded.value;
    protect(&args.file, document, &args.output)?;
    let settled = steps.settle(&scene);
    settled.value.verdict()?;
    let resized = settled
        .value
        .resized(args.scale.unwrap_or(1.0), args.units)?;
    let Resized {
        stitched,
        factor,
        warning,
    } = resized;
    steps.warn(warning.as_slice());
    let measured = if format.needs_only_triangles() {
        stage("measuring seams", || Model::for_meshing(stitched))
    } else {
        measure(stitched)
    };
    let model = &measured.value;
    if steps.policy.stitches {
        model.levels_met()?;
    }
    if args.uv && !format.holds_uv() {
        let text = "--uv has no effect: only .obj and .glb hold texture coordinates";
        steps.warn(&[text.into()]);
    }

    if args.units.is_some() && format == Format::Mesh(MeshFormat::Glb) {
        steps.warn(&["glTF is always in metres, so the model keeps its size there".into()]);
    }

    let options = Options {
        density: args.fineness.density(args.max_edge).scaled(factor),
        uv: args.uv,
    };
    let name = if format.is_mesh() {
        "meshing and writing"
    } else {
        "writing"
    };
    let written = stage(name, || {
        formats::export(document, model, &args.output, options)
    });
    let done = written.value?;
    steps.warn(&done.warnings);
    steps.is_complete &= !done.is_faulty;
    if !args.json {
        let what = describe_export(&done, format, model);
        return print(&format!("Wrote {}: {what}\n", shown(&args.output)));
    }
    let mass = done.mass.unwrap_or_else(|| model.mass());
    steps.print_json(json!({
        "vertices": done.vertices,
        "triangles": done.triangles,
        "units": model.scene.units.map(Units::keyword),
        "closed": done.closed,
        "open": model.rim_span_names(Rim::Free),
        "area": mass.area,
        "volume": done.closed.then_some(mass.volume),
        "seconds": {
            "load": loaded.took.as_secs_f64(),
            "stitch": settled.took.as_secs_f64(),
            "seams": measured.took.as_secs_f64(),
            "mesh": done.meshing.as_secs_f64(),
            "write": (written.took - done.meshing).as_secs_f64(),
        },
    }))
}

/// What `eval` prints. Adding zero turns −0 into 0.
fn values_at(patch: &Patch, u: f64, v: Option<f64>) -> Value {
    let vector = |vector: DVec3| (vector + 0.0).to_array();
    let Some(v) = v else {
        let at = patch.curve_point(u);
        return json!({
            "position": vector(at.position),
            "tangent": at.tangent.map(vector),
            "curvature": at.curvature.map(DVec3::length),
        });
    };
    let at = patch.surface_point([u, v]);
    json!({
        "position": vector(at.position),
        "normal": at.normal.map(vector),
        "gaussian": at.curvature.map(|all| all.gaussian + 0.0),
        "mean": at.curvature.map(|all| all.mean + 0.0),
        "principal": at.curvature.map(|all| all.principal.map(|one| one + 0.0)),
    })
}

/// `seamline eval`.
pub fn eval(args: &Eval, steps: &mut Steps) -> Result<(), Error> {
    let (_, scene) = steps.load(&args.file)?;
    let stitched = steps.settle(&scene).value;
    let scene = stitched.scene.sewn(None);
    scene.recipe_verdict()?;
    let (patch, [u, v]) = scene.locate(&args.name, args.u, args.v)?;
    stitched.verdict()?;
    if scene.is_trimmed_away(&args.name, patch.position([u, v])) {
        steps.warn(&[format!(
            "that place is on the surface of {}, and outside its trims",
            args.name
        )]);
    }
    let values = values_at(&patch, u, args.v.and(Some(v)));
    if args.json {
        return steps.print_json(values);
    }
    let mut lines = String::new();
    for (key, value) in values.as_object().into_iter().flatten() {
        let text = match value {
            Value::Null => "does not exist here".into(),
            _ => value
                .to_string()
                .trim_matches(['[', ']'])
                .replace(',', "  "),
        };
        lines += &format!("{key:10} {text}\n");
    }
    print(&lines)
}

/// `seamline new`.
pub fn new(args: &New) -> Result<(), Error> {
    let Some(name) = &args.example else {
        let line =
            |example: &Example| format!("{:12} {}\n", example.name, gallery::summary(example.text));
        return print(&GALLERY.iter().map(line).collect::<String>());
    };
    let example = Example::named(name)?;
    let wanted = args.output.as_deref().unwrap_or(Path::new(name));
    let wants_cage = example.crease.is_some()
        && wanted
            .extension()
            .is_some_and(|end| end.eq_ignore_ascii_case("obj"));
    let text = if wants_cage {
        example.text.into()
    } else {
        formats::scene_text(example)?
    };
    let Some(path) = &args.output else {
        return print(&text);
    };
    let has_contents = path.metadata().is_ok_and(|old| old.len() > 0);
    if has_contents && !std::fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Err(Error::new(
            format!("{} already exists", path.display()),
            "give -o another name, or remove that file",
        ));
    }
    formats::replace(path, |out| out.write_all(text.as_bytes()))?;
    print(&format!(
        "Wrote {0}. Open it with: seamline {0}\n",
        shown(path)
    ))
}
