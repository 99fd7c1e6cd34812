//! Writes curves as SVG, in cubic pieces.

use super::atomic::replace;
use crate::error::Error;
use crate::geometry::{Bounds, Patch, lerp, plane_of};
use crate::scene::{Scene, Units};
use crate::text::{counted, printable};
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

fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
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

/// The directions to the right and up in which some points are seen square on: in their own plane
/// if they have one, and else along the axis in which they are thinnest.
fn paper_of(points: &[DVec3], gap: f64) -> ([DVec3; 2], bool) {
    let bounds = Bounds::of(points.iter().copied());
    let extents = bounds.max - bounds.min;
    let thinnest = [2, 1, 0]
        .into_iter()
        .min_by(|&a, &b| extents[a].total_cmp(&extents[b]))
        .unwrap_or(2);
    let plain = [
        [DVec3::Y, DVec3::Z],
        [DVec3::X, DVec3::Z],
        [DVec3::X, DVec3::Y],
    ][thinnest];
    match plane_of(points, gap) {
        Some(normal) if extents[thinnest] > gap => {
            let right = plain[0]
                .reject_from_normalized(normal)
                .normalize_or(normal.any_orthonormal_vector());
            let up = normal.cross(right);
            ([right, up * 1f64.copysign(up.dot(plain[1]))], true)
        }
        _ => (plain, extents[thinnest] <= gap),
    }
}

/// Writes every curve of a scene, profiles too, at its true size. Returns any warnings.
pub fn write_curves(scene: &Scene, gap: f64, path: &Path) -> Result<Vec<String>, Error> {
    let curves = Vec::from_iter(scene.items().filter(|&item| scene.is_curve(item)));
    let spans = |item| {
        scene
            .elements_of(item)
            .iter()
            .map(|&id| &scene.elements()[id].patch)
    };
    let points = Vec::from_iter(
        curves
            .iter()
            .flat_map(spans)
            .flat_map(Patch::points)
            .copied(),
    );
    if points.is_empty() {
        let help = "write a mesh or STEP; `seamline render` draws the edges of patches to SVG";
        return Err(Error::new("SVG holds curves, and the model has none", help));
    }
    let ([right, up], is_flat) = paper_of(&points, gap);
    let flat = |point: DVec3| DVec2::new(point.dot(right), -point.dot(up));
    let bounds = Bounds::of(points.iter().map(|&point| flat(point).extend(0.0)));
    let size = bounds.diagonal().max(gap);
    let frame = bounds.grown(MARGIN * size);
    let mut drawing = Drawing::new((frame.max - frame.min).truncate(), scene.units);
    let ink = Ink {
        colour: [0; 3],
        width: LINE * size,
    };
    for item in &curves {
        let place = |point| flat(point) - frame.min.truncate();
        let pieces = spans(item).map(|span| |t| span.position([t, 0.0]));
        drawing.curve(scene.name_of(*item), pieces, place, ink);
    }
    drawing.save(path)?;
    let patches = scene.patch_count();
    let warnings = [
        (!is_flat).then(|| {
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
