//! Writes curves as SVG, in cubic pieces.

use super::atomic::replace;
use crate::error::Error;
use crate::geometry::{BezierCurve, Bounds, Curve, lerp, plane_of};
use crate::model::{Model, Section};
use crate::scene::{Item, Scene, Units};
use crate::text::{counted, escaped};
use glam::{DVec2, DVec3};
use std::path::Path;

/// A piece lies within this share of the drawing's size of its curve, or is halved, this often.
const ACCURACY: f64 = 1e-6;
const MOST_HALVINGS: usize = 10;
/// An export has this margin round its curves, and lines this wide, as shares of its size.
const MARGIN: f64 = 0.03;
const LINE: f64 = 0.003;
const MILLIMETRE: f64 = 1e-3;

/// How a line is drawn.
#[derive(Clone, Copy)]
pub struct Ink {
    pub colour: [u8; 3],
    pub width: f64,
}

/// An SVG file in the making. y runs down.
pub struct Drawing {
    text: String,
    size: f64,
}

fn hex([r, g, b]: [u8; 3]) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// The Bézier points of cubics that follow a curve over an interval to within a distance.
fn cubics(
    at: &impl Fn(f64) -> DVec2,
    interval: [f64; 2],
    within: f64,
    depth: usize,
) -> Vec<[DVec2; 4]> {
    let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|k| at(lerp(interval, k / 3.0)));
    let inner = |a: DVec2, b: DVec2, c: DVec2, d: DVec2| {
        a + (18.0 * (b - a) - 9.0 * (c - a) + 2.0 * (d - a)) / 6.0
    };
    let points = [a, inner(a, b, c, d), inner(d, c, b, a), d];
    let is_near = |t: f64| {
        let s = 1.0 - t;
        let shares = [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
        let on_cubic: DVec2 = points
            .iter()
            .zip(shares)
            .map(|(&point, share)| point * share)
            .sum();
        on_cubic.distance(at(lerp(interval, t))) <= within
    };
    if depth == MOST_HALVINGS || [0.13, 0.5, 0.87].into_iter().all(is_near) {
        return vec![points];
    }
    let middle = lerp(interval, 0.5);
    [[interval[0], middle], [middle, interval[1]]]
        .map(|half| cubics(at, half, within, depth + 1))
        .concat()
}

impl Drawing {
    /// An empty one, from zero to `size`. If that is in some units, it prints at its true size.
    pub fn new(size: DVec2, units: Option<Units>) -> Self {
        let mut drawing = Self {
            text: String::new(),
            size: size.length(),
        };
        let [width, height] = size.to_array().map(|side| match units {
            Some(units) => format!("{}mm", (side * units.metres() / MILLIMETRE) as f32),
            None => drawing.number(side),
        });
        drawing.text = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n",
            drawing.pair(size)
        );
        drawing
    }

    fn number(&self, value: f64) -> String {
        let decimals = (-(ACCURACY * self.size).log10().floor()).clamp(0.0, 40.0) as usize + 1;
        format!("{value:.decimals$}")
            .trim_end_matches('0')
            .trim_end_matches('.')
            .into()
    }

    fn pair(&self, point: DVec2) -> String {
        format!("{} {}", self.number(point.x), self.number(point.y))
    }

    fn path(&mut self, name: &str, steps: &str, Ink { colour, width }: Ink) {
        self.text += &format!(
            "<path d=\"{steps}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"><title>{}</title></path>\n",
            hex(colour),
            self.number(width),
            escaped(name)
        );
    }

    /// Fills all of it with a colour.
    pub fn fill(&mut self, colour: [u8; 3]) {
        self.text += &format!(
            "<rect width=\"100%\" height=\"100%\" fill=\"{}\"/>\n",
            hex(colour)
        );
    }

    /// One path along some curves that follow each other, as `place` puts it on paper. Each is given
    /// by its point at a parameter from 0 to 1.
    pub fn curve(
        &mut self,
        name: &str,
        pieces: impl IntoIterator<Item = impl Fn(f64) -> DVec3>,
        place: impl Fn(DVec3) -> DVec2,
        ink: Ink,
    ) {
        let mut steps = String::new();
        for piece in pieces {
            let at = |t: f64| place(piece(t));
            for [first, rest @ ..] in cubics(&at, [0.0, 1.0], ACCURACY * self.size, 0) {
                if steps.is_empty() {
                    steps = format!("M {}", self.pair(first));
                }
                steps += &format!(" C {}", rest.map(|point| self.pair(point)).join(" "));
            }
        }
        self.path(name, &steps, ink);
    }

    /// Straight lines through some points.
    pub fn line(&mut self, name: &str, points: impl IntoIterator<Item = DVec2>, ink: Ink) {
        let points = Vec::from_iter(points.into_iter().map(|point| self.pair(point)));
        self.path(name, &format!("M {}", points.join(" L ")), ink);
    }

    /// A dot as wide as the ink.
    pub fn dot(&mut self, at: DVec2, Ink { colour, width }: Ink) {
        let [x, y, radius] = [at.x, at.y, width / 2.0].map(|value| self.number(value));
        self.text += &format!(
            "<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\" fill=\"{}\"/>\n",
            hex(colour)
        );
    }

    /// Letters as high as the ink is wide, from a place on their base line.
    pub fn label(&mut self, text: &str, at: DVec2, Ink { colour, width }: Ink) {
        let [x, y, height] = [at.x, at.y, width].map(|value| self.number(value));
        self.text += &format!(
            "<text x=\"{x}\" y=\"{y}\" font-family=\"sans-serif\" font-size=\"{height}\" fill=\"{}\">{}</text>\n",
            hex(colour),
            escaped(text)
        );
    }

    /// Writes the file.
    pub fn save(self, path: &Path) -> Result<(), Error> {
        replace(path, |out| writeln!(out, "{}</svg>", self.text))
    }
}

/// The directions to the right and up in which a plane with a unit normal is seen square on, as nearly as can be
/// in the front, right or top view.
fn paper_of(normal: DVec3) -> [DVec3; 2] {
    let plain = [
        [DVec3::Y, DVec3::Z],
        [DVec3::X, DVec3::Z],
        [DVec3::X, DVec3::Y],
    ][normal.abs().max_position()];
    let right = plain[0].reject_from_normalized(normal).normalize();
    let up = normal.cross(right);
    [right, up * 1f64.copysign(up.dot(plain[1]))]
}

/// Some named curves, to be seen along a unit normal.
struct Sheet {
    normal: DVec3,
    curves: Vec<(String, Vec<BezierCurve>)>,
}

impl Sheet {
    /// Where on its own paper a point is.
    fn flat(&self, point: DVec3) -> DVec3 {
        let [right, up] = paper_of(self.normal);
        DVec3::new(point.dot(right), -point.dot(up), 0.0)
    }

    fn points(&self) -> impl Iterator<Item = DVec3> {
        self.curves
            .iter()
            .flat_map(|(_, pieces)| pieces)
            .flat_map(BezierCurve::positions)
    }
}

/// Writes some sheets side by side, at their true size. The drawing is no smaller than `least`.
fn write_sheets(
    sheets: &[Sheet],
    units: Option<Units>,
    least: f64,
    path: &Path,
) -> Result<(), Error> {
    let boxes = Vec::from_iter(
        sheets
            .iter()
            .map(|sheet| Bounds::of(sheet.points().map(|point| sheet.flat(point)))),
    );
    let size = boxes
        .iter()
        .map(|bounds| bounds.diagonal())
        .fold(least, f64::max);
    let frames = Vec::from_iter(boxes.iter().map(|bounds| bounds.grown(MARGIN * size)));
    let sides = frames
        .iter()
        .map(|frame| (frame.max - frame.min).truncate());
    let whole = sides.reduce(|row, next| DVec2::new(row.x + next.x, row.y.max(next.y)));
    let mut drawing = Drawing::new(whole.unwrap_or(DVec2::splat(size)), units);
    let ink = Ink {
        colour: [0; 3],
        width: LINE * size,
    };
    let mut left = 0.0;
    for (sheet, frame) in sheets.iter().zip(frames) {
        let place = |point| (sheet.flat(point) - frame.min).truncate() + left * DVec2::X;
        for (name, pieces) in &sheet.curves {
            drawing.curve(name, pieces.iter().map(|piece| |t| piece.at(t)), place, ink);
        }
        left += frame.max.x - frame.min.x;
    }
    drawing.save(path)
}

/// Writes the sections of a model at their true size. Those of parallel planes are drawn over each other.
pub fn write_sections(model: &Model, sections: &[Section], path: &Path) -> Result<(), Error> {
    let mut sheets: Vec<Sheet> = Vec::new();
    for Section {
        plane, contours, ..
    } in sections
        .iter()
        .filter(|section| !section.contours.is_empty())
    {
        let curves = contours
            .iter()
            .map(|contour| (plane.to_string(), contour.path.pieces().to_vec()));
        match sheets
            .iter_mut()
            .find(|sheet| sheet.normal.cross(plane.normal).length() < ACCURACY)
        {
            Some(sheet) => sheet.curves.extend(curves),
            None => sheets.push(Sheet {
                normal: plane.normal,
                curves: curves.collect(),
            }),
        }
    }
    write_sheets(&sheets, model.scene.units, model.tolerance.gap, path)
}

/// Writes every curve of a scene, profiles too, at its true size: in their own plane if they have one, and else
/// as seen along the axis in which they are thinnest. Returns any warnings.
pub fn write_curves(scene: &Scene, gap: f64, path: &Path) -> Result<Vec<String>, Error> {
    let curve = |item: Item| Some((scene.name_of(item).into(), scene.definition(item)?.pieces()));
    let curves = scene
        .items()
        .filter(|&item| scene.is_curve(item))
        .filter_map(curve)
        .collect();
    let mut sheet = Sheet {
        normal: DVec3::Z,
        curves,
    };
    let points = Vec::from_iter(sheet.points());
    if points.is_empty() {
        let help = "write a mesh or STEP; `seamline render` draws the edges of patches to SVG";
        return Err(Error::new("SVG holds curves, and the model has none", help));
    }
    let bounds = Bounds::of(points.iter().copied());
    let extents = bounds.max - bounds.min;
    let thinnest = [2, 1, 0]
        .into_iter()
        .min_by(|&a, &b| extents[a].total_cmp(&extents[b]))
        .unwrap_or(2);
    let normal = (extents[thinnest] <= gap)
        .then_some(DVec3::AXES[thinnest])
        .or_else(|| plane_of(&points, gap));
    sheet.normal = normal.unwrap_or(DVec3::AXES[thinnest]);
    write_sheets(&[sheet], scene.units, gap, path)?;
    let patches = scene.patch_count();
    let warnings = [
        normal.is_none().then(|| {
            "the curves lie in no one plane, and are drawn as seen along their thinnest axis".into()
        }),
        (patches > 0).then(|| {
            format!(
                "SVG holds curves alone: {} left out",
                counted(patches, "patch")
            )
        }),
    ];
    Ok(warnings.into_iter().flatten().collect())
}
