//! A picture for a file: PNG from the renderer, or its curves and edges as SVG.

use super::camera::{Bearing, Camera};
use super::legend;
use super::look::Look;
use super::marks::Marks;
use super::stroke::{CURVE, NET, Pen, SECTION};
use super::subject::Subject;
use crate::error::Error;
use crate::formats::svg::{Drawing, Ink};
use crate::geometry::{Curve, Side};
use crate::scene::{Item, Scene, Trimmed};
use crate::topology::{ElementId, Patches};
use glam::{DVec2, DVec3};
use std::path::Path;

/// The most pixels along a side.
pub const LONGEST_SIDE: u32 = 16_384;

/// In points: the width of a control point, and the height of a line of the key and its letters.
const DOT: f32 = 6.5;
const KEY_LINE: f64 = 19.0;
const LETTERS: f32 = 13.0;
const KEY_SAMPLE: f64 = 24.0;

/// All that decides a picture.
pub struct Figure {
    pub subject: Subject,
    pub look: Look,
    pub camera: Camera,
    pub marks: Marks,
    /// In pixels.
    pub size: [u32; 2],
}

/// Whether a path is of an SVG file and not a PNG, if it is of either.
pub fn is_drawing(path: &Path) -> Result<bool, Error> {
    match path.extension() {
        Some(end) if end.eq_ignore_ascii_case("svg") => Ok(true),
        Some(end) if !end.eq_ignore_ascii_case("png") => Err(Error::new(
            format!(
                "a picture is PNG or SVG, and {} names another format",
                path.display()
            ),
            "end the name in .png or .svg",
        )),
        _ => Ok(false),
    }
}

impl Figure {
    /// A subject framed in what the legend leaves of the picture.
    pub fn framed(
        subject: Subject,
        look: Look,
        bearing: Option<Bearing>,
        ortho: bool,
        size: [u32; 2],
    ) -> Self {
        let room = legend::room(&subject, &look, size);
        let [width, height] = size.map(f64::from);
        let mut camera = subject.framing(bearing, ortho, (width - room) / height, &look);
        camera.pan(DVec2::X * (-room / height));
        Self {
            subject,
            look,
            camera,
            marks: Marks::default(),
            size,
        }
    }

    fn place(&self, point: DVec3) -> DVec2 {
        let size = DVec2::from(self.size.map(f64::from));
        let seen = self.camera.project(point).unwrap_or_default();
        (size + seen * DVec2::new(size.y, -size.y)) / 2.0
    }

    fn ink(&self, pen: Pen) -> Ink {
        let [r, g, b, _] = pen.on(self.look.background).colour;
        Ink {
            colour: [r, g, b],
            width: f64::from(pen.width * legend::density(self.size)),
        }
    }

    /// A curve, or the four edges of a patch.
    fn draw_element(&self, drawing: &mut Drawing, scene: &Scene, id: ElementId, pen: Pen) {
        let patch = scene.patch(id);
        let sides: &[Side] = if patch.is_curve() {
            &[Side::V0]
        } else {
            &Side::ALL
        };
        for &side in sides {
            drawing.curve(
                &scene.elements()[id].name,
                [|t| patch.position(side.uv(t))],
                |point| self.place(point),
                self.ink(pen),
            );
        }
    }

    /// The loops of a trimmed face.
    fn draw_loops(&self, drawing: &mut Drawing, scene: &Scene, face: &Trimmed) {
        let Some((instance, id)) = scene.face_of(face.spans[0]) else {
            return;
        };
        for coedge in instance.part.brep.faces[id].coedges() {
            let pieces = coedge
                .own_path()
                .pieces()
                .iter()
                .map(|piece| |t| piece.at(t));
            let place = |point| self.place(instance.transform.transform_point3(point));
            drawing.curve(&face.name, pieces, place, self.ink(CURVE));
        }
    }

    fn draw_net(&self, drawing: &mut Drawing, scene: &Scene, item: Item) {
        for row in scene.net_rows(item) {
            drawing.line(
                "control net",
                row.into_iter().map(|point| self.place(point)),
                self.ink(NET),
            );
        }
        for &point in scene.control_points(item) {
            drawing.dot(self.place(point), self.ink(NET.wide(DOT)));
        }
    }

    fn draw_variation(&self, drawing: &mut Drawing) {
        let Some(variation) = &self.subject.variation else {
            return;
        };
        let scale = f64::from(legend::density(self.size));
        let left = f64::from(self.size[0]) - legend::room(&self.subject, &self.look, self.size);
        let at = |x: f64, line: f64| DVec2::new(left + x * scale, (line + 1.5) * KEY_LINE * scale);
        let letters = self.ink(CURVE.wide(LETTERS));
        drawing.label(&variation.title, at(0.0, 0.0), letters);
        for (layer, line) in variation.layers.iter().zip((1..).map(f64::from)) {
            for &id in &variation.changed {
                self.draw_element(drawing, &layer.model.scene, id, layer.pen);
            }
            drawing.line(
                &layer.label,
                [0.0, KEY_SAMPLE].map(|x| at(x, line - 0.25)),
                self.ink(layer.pen),
            );
            drawing.label(&layer.label, at(1.3 * KEY_SAMPLE, line), letters);
        }
    }

    /// Every curve and every edge of a face, hidden or not.
    pub(super) fn drawing(&self) -> Result<Drawing, Error> {
        let Self { subject, look, .. } = self;
        let scene = &subject.model.scene;
        if scene.elements().is_empty() {
            let message = "SVG holds curves and the edges of faces, and not meshes";
            return Err(Error::new(message, "end the name in .png"));
        }
        let mut drawing = Drawing::new(self.size.map(f64::from).into(), None);
        look.background
            .colour()
            .into_iter()
            .for_each(|colour| drawing.fill(colour));
        for item in scene.editable_items().filter(|item| {
            look.overlays.net && !subject.hidden.contains(item) && scene.shows_net(*item)
        }) {
            self.draw_net(&mut drawing, scene, item);
        }
        for (id, _) in scene.untrimmed() {
            if subject.shows(id) && !scene.is_construction(id) {
                self.draw_element(&mut drawing, scene, id, CURVE);
            }
        }
        for face in scene
            .trimmed()
            .values()
            .filter(|face| subject.shows(face.spans[0]))
        {
            self.draw_loops(&mut drawing, scene, face);
        }
        self.draw_variation(&mut drawing);
        for outline in subject.cut.iter().flat_map(|cut| &cut.outlines) {
            drawing.line(
                "section",
                outline.iter().map(|&point| self.place(point)),
                self.ink(SECTION),
            );
        }
        for stroke in &self.marks.strokes.all {
            drawing.line(
                "mark",
                stroke.ends.map(|end| self.place(end)),
                self.ink(stroke.pen),
            );
        }
        for (point, text) in legend::labels(subject, look, &self.marks) {
            drawing.label(&text, self.place(point), self.ink(CURVE.wide(LETTERS)));
        }
        Ok(drawing)
    }
}
