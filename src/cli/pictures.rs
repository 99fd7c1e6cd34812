//! The commands that draw: `view` and `render`.

use super::args::{Picture, Render};
use super::console::{print, remark, stage, watched};
use super::report::file_name;
use super::steps::{Steps, measure, protect};
use super::table::table;
use crate::compare::Specimen;
use crate::error::Error;
use crate::geometry::Plane;
use crate::keyword;
use crate::render::{
    Background, Bearing, Clip, Cut, Figure, Look, Mode, Overlays, Reference, StandardView, Subject,
    Variation, Varying, is_drawing,
};
use crate::scene::gallery::GALLERY;
use crate::text::printable;
use crate::viewer::{self, Opened, Origin};
use std::path::Path;
use std::sync::Arc;

/// A file ready to be shown, as the flags ask.
struct Setting {
    opened: Opened,
    reference: Option<(String, Specimen)>,
    look: Look,
    bearing: Option<Bearing>,
    clip: Option<Plane>,
}

fn choice<T: Copy>(
    flag: &str,
    word: &str,
    choices: &[T],
    name: fn(T) -> &'static str,
) -> Result<T, Error> {
    keyword::choose(word, choices, name)
        .map_err(|advice| Error::new(format!("`{word}` is not a value of {flag}"), advice))
}

/// A seam that cannot be stitched is an error only if `strict`.
fn prepare(args: &Picture, steps: &mut Steps, strict: bool) -> Result<Setting, Error> {
    let mode = choice("--mode", &args.mode, &Mode::ALL, Mode::keyword)?;
    let view = args
        .view
        .as_ref()
        .map(|word| choice("--view", word, &StandardView::ALL, StandardView::keyword))
        .transpose()?;
    let bearing = args
        .camera
        .map(Bearing::from_degrees)
        .or(view.map(StandardView::bearing));
    let origin = args
        .file
        .clone()
        .map_or(Origin::Example(GALLERY[0]), Origin::File);
    let (bytes, document) = watched("reading", steps.policy.progress.clone(), || {
        origin.read(&steps.policy)
    })
    .value?;
    let reference = match &args.reference {
        Some(path) => Some((file_name(path), steps.load_specimen(path)?.1)),
        None => None,
    };
    if mode == Mode::Deviation
        && (reference.is_none() || (!document.scene.has_faces() && document.mesh.is_none()))
    {
        return Err(Error::new(
            "mode deviation compares two models or meshes",
            "name a file with faces, and add --reference with another",
        ));
    }
    let scene = steps.take(&document);
    let stitched = steps.settle(&scene).value;
    match stitched.verdict() {
        Err(error) if strict => return Err(error),
        Err(error) => remark("warning", &error.to_string()),
        Ok(()) => {}
    }
    let model = measure(stitched).value;
    let model = stage("meshing", || {
        model.with_preview(args.fineness.density(None))
    })
    .value?;
    let overlays = Overlays {
        net: args.net,
        wireframe: args.wireframe,
        ..Overlays::default()
    };
    let look = Look {
        range: args.range,
        stripes: args.stripes.into(),
        stripe_angle: args.stripe_angle,
        ..Look::for_file(mode, overlays.dressed(!args.clean))
    };
    Ok(Setting {
        opened: Opened {
            origin,
            bytes,
            document,
            model,
        },
        reference,
        look,
        bearing,
        clip: args.clip,
    })
}

fn draw(
    setting: &Setting,
    variation: Option<Variation>,
    ortho: bool,
    size: [u32; 2],
    path: &Path,
) -> Result<(), Error> {
    let Setting { opened, look, .. } = setting;
    let work = || {
        let reference = setting.reference.as_ref().map(|(_, specimen)| specimen);
        let polygons = Reference::of(
            &opened.model,
            opened.document.mesh.as_ref(),
            reference,
            look.mode,
        )?;
        let mut subject = Subject::new(opened.model.clone(), polygons.map(Arc::new), look.mode)
            .of_document(&opened.document);
        if let Some(variation) = variation {
            subject = subject.varied(variation);
        }
        let mut figure = Figure::framed(subject, *look, setting.bearing, ortho, size);
        if let Some(plane) = setting.clip {
            figure.subject.cut =
                Some(Cut::new(&figure.subject.model, Clip::facing(plane, &figure.camera))?.into());
        }
        figure.save(path)
    };
    stage("drawing", work).value
}

/// `seamline render`.
pub fn render(args: &Render, steps: &mut Steps) -> Result<(), Error> {
    is_drawing(&args.output)?;
    let background = choice(
        "--background",
        &args.background,
        &Background::ALL,
        Background::keyword,
    )?;
    let varying = args
        .vary
        .as_deref()
        .map(str::parse::<Varying>)
        .transpose()?;
    let mut setting = prepare(&args.picture, steps, varying.is_none())?;
    setting.look.background = background;
    setting.opened.need_contents()?;
    if let Some(file) = &args.picture.file {
        protect(file, &setting.opened.document, &args.output)?;
    }
    let vary = |varying: Varying| {
        let (scene, density) = (
            &setting.opened.model.written,
            args.picture.fineness.density(None),
        );
        stage("varying", || {
            Variation::new(scene, &varying, &steps.policy, density)
        })
        .value
    };
    draw(
        &setting,
        varying.map(vary).transpose()?,
        args.picture.ortho,
        args.size,
        &args.output,
    )?;
    print(&format!(
        "Wrote {}: {} × {} pixels\n",
        printable(&args.output.display().to_string()),
        args.size[0],
        args.size[1]
    ))
}

/// `seamline view`. With no display, it prints the table and draws to a file.
pub fn view(args: &Picture, steps: &mut Steps) -> Result<(), Error> {
    let setting = prepare(args, steps, false)?;
    if let Some(display) = viewer::Display::connect() {
        let Setting {
            opened,
            reference,
            look,
            bearing,
            clip,
        } = setting;
        return display.run(viewer::Start {
            opened,
            reference,
            look,
            bearing,
            clip,
            ortho: args.ortho,
            policy: steps.policy.clone(),
        });
    }
    setting.opened.need_contents()?;
    remark(
        "note",
        "there is no display to open a window on, so the scene is drawn to a file",
    );
    if setting.opened.document.mesh.is_none() {
        print(&table(&setting.opened.model))?;
    }
    let folder = std::env::temp_dir();
    let failed = |error: std::io::Error| Error::io("write in", &folder, &error);
    let path = tempfile::Builder::new()
        .prefix("seamline-")
        .suffix(".png")
        .tempfile_in(&folder)
        .map_err(failed)?
        .into_temp_path();
    draw(&setting, None, args.ortho, [1280, 800], &path)?;
    print(&format!(
        "Wrote {}\n",
        path.keep().map_err(|error| failed(error.error))?.display()
    ))
}
