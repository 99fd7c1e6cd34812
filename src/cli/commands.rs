//! The commands that need no GPU.

use super::args::{Check, Eval, Export, New, Stitch};
use super::console::{print, print_json, remarks, stage};
use super::report;
use crate::error::Error;
use crate::formats::{self, Document, Format, Options};
use crate::geometry::MAX_COORDINATE;
use crate::scene::gallery::{self, Example, GALLERY};
use crate::scene::{Model, Scene, Stitched};
use crate::stitch::{Join, Method};
use crate::text::{counted, printable};
use serde_json::{Value, json};
use std::path::Path;
use std::time::Duration;

fn load(path: &Path) -> Result<(Document, Duration), Error> {
    let (document, took) = stage("reading", || formats::open(path));
    let document = document?;
    document.need_surfaces(&path.display().to_string())?;
    remarks("warning", &document.warnings);
    Ok((document, took))
}

/// Stitches, unless told not to, and prints the notes and warnings.
pub fn settle(scene: &Scene, stitch: bool) -> (Stitched, Duration) {
    let ((stitched, warnings), took) = stage("stitching", || {
        let stitched = if stitch {
            scene.stitched()
        } else {
            scene.unstitched()
        };
        let warnings = stitched.warnings();
        (stitched, warnings)
    });
    remarks("note", &stitched.notes);
    remarks("warning", &warnings);
    (stitched, took)
}

pub fn measure(scene: Scene) -> (Model, Duration) {
    stage("measuring seams", || Model::new(scene))
}

pub fn check(args: &Check, stitch: bool) -> Result<(), Error> {
    let stitched = settle(&load(&args.file)?.0.scene, stitch).0;
    let mut model = measure(stitched.scene.clone()).0;
    args.require
        .into_iter()
        .for_each(|level| model.require(level));
    let verdict = stitched.verdict().and(model.verdict());
    if args.json {
        print_json(&report::json(&model, verdict.is_ok()))?;
    } else {
        print(
            &(movement(&stitched).map_or(String::new(), |moved| {
                format!("Measured after stitching, which {moved}.\n\n")
            }) + &report::table(&model)),
        )?;
    }
    verdict
}

fn movement(stitched: &Stitched) -> Option<String> {
    let (points, farthest) = stitched.moved();
    (points > 0).then(|| {
        format!(
            "moved {} by at most {}",
            counted(points, "point"),
            stitched.scene.length(farthest)
        )
    })
}

/// Only a scene may be saved over itself. Any other output would lose what the input holds.
pub fn protect(input: &Path, document: &Document, output: &Path) -> Result<(), Error> {
    let is_scene =
        document.source.is_some() && Format::of(output).is_ok_and(|format| format == Format::Scene);
    if formats::is_same_file(input, output) && !is_scene {
        return Err(Error::new(
            format!("{} is the input, and would be lost", output.display()),
            "give -o another name",
        ));
    }
    Ok(())
}

pub fn stitch(args: &Stitch, stitch: bool) -> Result<(), Error> {
    if !Format::of(&args.output).is_ok_and(|format| format == Format::Scene) {
        let message = format!(
            "`stitch` writes a scene, and {} is not a .toml file",
            args.output.display()
        );
        return Err(Error::new(
            message,
            "end the name in .toml; `seamline export` writes the other formats",
        ));
    }
    let document = load(&args.file)?.0;
    protect(&args.file, &document, &args.output)?;
    let mut scene = document.scene.clone();
    if let Some(level) = args.all {
        stage("finding seams", || {
            scene.declare_all(level, args.method.unwrap_or(Method::Nearest))
        });
    }
    for (k, join) in scene
        .clone()
        .declared()
        .filter(|(_, join)| join.method != Method::Check)
    {
        let method = args
            .method
            .filter(|_| args.all.is_none())
            .unwrap_or(join.method);
        *scene.joins.edit(k) = Some(Join {
            method,
            elevate: join.elevate || args.elevate,
            ..*join
        });
    }
    if scene.joins.is_empty() && args.all.is_none() {
        remarks(
            "warning",
            &["the file declares no seams; --all LEVEL stitches those that are found".to_owned()],
        );
    }
    let stitched = settle(&scene, stitch).0;
    let model = measure(stitched.scene.clone()).0;
    let verdict = if stitch {
        stitched.verdict().and(model.verdict())
    } else {
        Ok(())
    };
    if verdict.is_ok() {
        formats::replace(&args.output, |out| {
            out.write_all(&document.save(&stitched.scene))
        })?;
    }
    if args.json {
        let (mut report, (points, max)) = (report::json(&model, verdict.is_ok()), stitched.moved());
        report["moved"] = json!({"points": points, "max": max});
        report["notes"] = json!(stitched.notes);
        print_json(&report)?;
    } else if verdict.is_ok() {
        let moved = movement(&stitched).unwrap_or("moved no point".into());
        print(&format!(
            "{}Stitching {moved}. Wrote {}\n",
            report::table(&model),
            printable(&args.output.display().to_string())
        ))?;
    }
    verdict
}

pub fn export(args: &Export, stitch: bool) -> Result<(), Error> {
    let format = Format::of(&args.output)?;
    let (document, loading) = load(&args.file)?;
    protect(&args.file, &document, &args.output)?;
    let (stitched, stitching) = settle(&document.scene, stitch);
    stitched.verdict()?;
    let (scale, bounds) = (args.scale.unwrap_or(1.0), stitched.scene.bounds());
    if bounds.magnitude() * scale > MAX_COORDINATE
        || bounds.diagonal() * scale < 1.0 / MAX_COORDINATE
    {
        return Err(Error::new(
            format!("--scale {scale:e} takes the model outside the limits of 1e-30 to 1e30"),
            "give a scale nearer to 1",
        ));
    }
    let (model, measuring) = measure(if scale == 1.0 {
        stitched.scene
    } else {
        stitched.scene.scaled(scale)
    });
    if stitch {
        model.verdict()?;
    }
    if args.uv && !matches!(format, Format::Obj | Format::Glb) {
        remarks(
            "warning",
            &["--uv has no effect: only .obj and .glb hold texture coordinates".to_owned()],
        );
    }
    let options = Options {
        density: args.fineness.density(scale),
        uv: args.uv,
    };
    let (done, took) = stage(
        if format.is_mesh() {
            "meshing and writing"
        } else {
            "writing"
        },
        || formats::export(&document, &model, &args.output, options),
    );
    let done = done?;
    remarks("warning", &done.warnings);
    if args.json {
        let [load, stitch, seams, mesh, write] = [
            loading,
            stitching,
            measuring,
            done.meshing,
            took - done.meshing,
        ]
        .map(|time| time.as_secs_f64());
        return print_json(&json!({
            "vertices": done.vertices,
            "triangles": done.triangles,
            "closed": done.closed,
            "open": done.open_edges.iter().map(|&side| model.scene.edge_name(side)).collect::<Vec<_>>(),
            "seconds": {"load": load, "stitch": stitch, "seams": seams, "mesh": mesh, "write": write},
        }));
    }
    let contents = match format.is_mesh() {
        true => format!(
            "{} vertices, {}",
            done.vertices,
            counted(done.triangles, "triangle")
        ),
        false => model.scene.contents(),
    };
    let state = match (done.closed, done.open_edges.len()) {
        (true, _) => "; closed".into(),
        (false, 0) => String::new(),
        (false, count) => format!(
            "; not closed, with {}: {}",
            counted(count, "open edge"),
            report::edge_list(&model, &done.open_edges)
        ),
    };
    print(&format!(
        "Wrote {}: {contents}{state}\n",
        printable(&args.output.display().to_string())
    ))
}

pub fn eval(args: &Eval, stitch: bool) -> Result<(), Error> {
    let stitched = settle(&load(&args.file)?.0.scene, stitch).0;
    let patch = stitched.scene.locate(&args.name, args.u, args.v)?;
    stitched.verdict()?;
    let vector = |v: glam::DVec3| (v + 0.0).to_array();
    let values = if let Some(v) = args.v {
        let at = patch.surface_point([args.u, v]);
        json!({
            "position": vector(at.position),
            "normal": at.normal.map(vector),
            "gaussian": at.curvature.map(|k| k.gaussian + 0.0),
            "mean": at.curvature.map(|k| k.mean + 0.0),
            "principal": at.curvature.map(|k| k.principal.map(|k| k + 0.0)),
        })
    } else {
        let at = patch.curve_point(args.u);
        json!({"position": vector(at.position), "tangent": at.tangent.map(vector), "curvature": at.curvature.map(|k| k.length())})
    };
    if args.json {
        return print_json(&values);
    }
    let line = |(key, value): (&String, &Value)| match value {
        Value::Null => format!("{key:10} does not exist here\n"),
        _ => format!(
            "{key:10} {}\n",
            value
                .to_string()
                .trim_matches(['[', ']'])
                .replace(',', "  ")
        ),
    };
    print(
        &values
            .as_object()
            .into_iter()
            .flatten()
            .map(line)
            .collect::<String>(),
    )
}

pub fn new(args: &New) -> Result<(), Error> {
    let Some(name) = &args.example else {
        let line =
            |example: &Example| format!("{:12} {}\n", example.name, gallery::summary(example.text));
        return print(&GALLERY.iter().map(line).collect::<String>());
    };
    let example = Example::named(name)?;
    let Some(path) = &args.output else {
        return print(example.text);
    };
    if path.metadata().is_ok_and(|old| old.len() > 0)
        && !std::fs::read(path).is_ok_and(|old| old == example.text.as_bytes())
    {
        return Err(Error::new(
            format!("{} already exists", path.display()),
            "give -o another name, or remove that file",
        ));
    }
    formats::replace(path, |out| out.write_all(example.text.as_bytes()))?;
    print(&format!(
        "Wrote {0}. Open it with: seamline {0}\n",
        printable(&path.display().to_string())
    ))
}
