//! The pictures of a report.

use super::html::{Html, row};
use crate::compare::Comparison;
use crate::error::Error;
use crate::mesh::Density;
use crate::model::{FaceSeam, Model};
use crate::render::sight::Lookout;
use crate::render::{
    Background, Bearing, Figure, Gpu, Look, Marks, Mode, Overlays, Reference, Renderer,
    StandardView, Subject, WORST, zoom,
};
use crate::scene::{Note, Scene};
use std::f64::consts::PI;

/// In pixels: enough for half the width of a page at 210 to the inch.
const SIZE: [u32; 2] = [740, 490];
/// How many levels finer than the default the meshes are, so that one serves the close-ups too.
const FINER: u8 = 1;
/// How stripes meet is seen from this share of the distance that suits combs, and they are then this many.
const CLOSER: f64 = 0.3;
const CLOSE_STRIPES: f64 = 22.0;

/// Takes pictures, for as long as it can.
pub struct Studio {
    renderer: Option<Renderer>,
    /// Why some pictures are missing, if they are.
    pub failure: Option<String>,
    /// Each model that was drawn, with its preview.
    previews: Vec<Model>,
}

fn look(mode: Mode) -> Look {
    let overlays = Overlays {
        floor: false,
        ..Overlays::default().dressed(true)
    };
    Look {
        background: Background::White,
        ..Look::for_file(mode, overlays)
    }
}

/// The view from a corner, and the one from the far side and below.
fn both_sides() -> [Bearing; 2] {
    let front @ Bearing { yaw, pitch } = StandardView::Iso.bearing();
    [
        front,
        Bearing {
            yaw: yaw + PI,
            pitch: -pitch,
        },
    ]
}

/// What tells one of some versions of a model from the other.
fn titled(caption: &str, which: usize, count: usize) -> String {
    if count == 1 {
        caption.into()
    } else {
        format!("{}. {caption}", ["Before", "After"][which])
    }
}

impl Studio {
    /// With the best adapter, if there is any.
    pub fn new() -> Self {
        let gpu = Gpu::headless();
        Self {
            failure: gpu.as_ref().err().map(|error| error.message().into()),
            renderer: gpu.ok().map(Renderer::new),
            previews: Vec::new(),
        }
    }

    /// The value, unless there is no way to draw or this is a failure, which is then kept.
    fn attempt<T>(&mut self, work: impl FnOnce(&mut Renderer) -> Result<T, Error>) -> Option<T> {
        work(self.renderer.as_mut()?)
            .map_err(|error| self.failure = Some(error.message().into()))
            .ok()
    }

    fn subject(&mut self, model: &Model, mode: Mode) -> Option<Subject> {
        let known = self
            .previews
            .iter()
            .find(|known| known.scene.is_same(&model.scene))
            .cloned();
        let preview = known.or_else(|| {
            let preview = self.attempt(|_| {
                let coarse = model.clone().with_preview(Density::Default)?;
                let density = zoom::density(Density::Default, FINER, &coarse);
                Ok(coarse.with_preview(density)?)
            })?;
            self.previews.push(preview.clone());
            Some(preview)
        })?;
        Some(Subject::new(preview, None, mode))
    }

    fn take(&mut self, figure: &Figure, caption: &str) -> Html {
        let png = self.attempt(|renderer| {
            let mut png = Vec::new();
            renderer.forget();
            renderer
                .encode(figure, &mut png)
                .map_err(|error| Gpu::failure(&error.to_string()))?;
            Ok(png)
        });
        png.map(|png| Html::picture(&png, caption))
            .unwrap_or_default()
    }

    /// All of a model from both sides, and in stripes. Two versions of it stand side by side.
    pub fn overviews(&mut self, versions: &[&Model]) -> Html {
        let [front, back] = both_sides();
        let mut shots = vec![
            (Mode::Shaded, front, "The seams, by level"),
            (Mode::Shaded, back, "From the far side"),
            (Mode::Zebra, front, Mode::Zebra.title()),
        ];
        shots.extend((versions.len() == 1).then_some((
            Mode::Zebra,
            back,
            "Stripes, from the far side",
        )));
        let mut pictures = Vec::new();
        for (mode, bearing, caption) in shots {
            for (which, model) in versions.iter().enumerate() {
                let Some(subject) = self.subject(model, mode) else {
                    continue;
                };
                let mut look = look(mode);
                look.overlays.seams = mode == Mode::Shaded;
                let figure = Figure::framed(subject, look, Some(bearing), false, SIZE);
                pictures.push(self.take(&figure, &titled(caption, which, versions.len())));
            }
        }
        pictures
            .chunks(2)
            .map(|pair| row(pair.iter().cloned()))
            .collect()
    }

    /// The worst point of a seam, uncovered: with its combs and in stripes, or in stripes before and after a change.
    pub fn close_ups(&mut self, versions: &[(&Model, &FaceSeam)]) -> Html {
        let shots = match *versions {
            [only] => vec![
                (
                    only,
                    Mode::Shaded,
                    "Its worst point, with combs of curvature",
                ),
                (only, Mode::Zebra, "Closer, in stripes"),
            ],
            _ => versions
                .iter()
                .zip(["Before", "After"])
                .map(|(&version, caption)| (version, Mode::Zebra, caption))
                .collect(),
        };
        let (mut camera, mut pictures) = (None, Vec::new());
        for ((model, seam), mode, caption) in shots {
            let Some(subject) = self.subject(model, mode) else {
                continue;
            };
            let mut look = Look {
                stripes: CLOSE_STRIPES,
                ..look(mode)
            };
            // A line along the seam would hide how the stripes meet.
            (look.overlays.legend, look.overlays.seams) = (false, mode == Mode::Shaded);
            let lookout = Lookout::new(&subject, seam);
            let mut camera = *camera
                .get_or_insert_with(|| lookout.camera(subject.framing(None, false, 1.0, &look)));
            camera.reach *= if mode == Mode::Zebra { CLOSER } else { 1.0 };
            let mut marks = Marks {
                faded: lookout.covers(&camera),
                ..Marks::new(&subject, &camera)
            };
            match mode {
                Mode::Shaded => marks.seam(&subject, seam, Some(1.0)),
                _ => marks.strokes.dot(camera.target, WORST),
            }
            pictures.push(self.take(
                &Figure {
                    subject,
                    look,
                    camera,
                    marks,
                    size: SIZE,
                },
                caption,
            ));
        }
        row(pictures)
    }

    /// The colour map of a comparison, from both sides.
    pub fn maps(&mut self, comparison: &Comparison) -> Html {
        let which = Comparison::mapped(&comparison.specimens);
        let mut scene = Scene::default();
        scene.up = comparison
            .specimens
            .iter()
            .find_map(|specimen| specimen.model()?.scene.up);
        let map = Reference::of_comparison(comparison.clone());
        let subject = Subject::new(Model::unstitched(&scene), Some(map.into()), Mode::Deviation);
        let pictures = both_sides()
            .into_iter()
            .zip([
                "The signed distance, with a ring at its peak",
                "From the far side",
            ])
            .map(|(bearing, caption)| {
                let mut figure = Figure::framed(
                    subject.clone(),
                    look(Mode::Deviation),
                    Some(bearing),
                    false,
                    SIZE,
                );
                figure
                    .marks
                    .strokes
                    .dot(comparison.ways[which].worst.position, WORST);
                self.take(&figure, caption)
            });
        row(pictures)
    }

    /// The view of a note.
    pub fn note(&mut self, model: &Model, note: &Note) -> Html {
        let Some(subject) = self.subject(model, Mode::Shaded) else {
            return Html::default();
        };
        let mut figure = Figure::framed(subject, look(Mode::Shaded), None, false, SIZE);
        figure.camera = figure.camera.on_note(note);
        self.take(&figure, "")
    }
}
