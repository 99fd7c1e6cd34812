//! Lines and dots: seams, open edges, curves, control nets and the floor.

use super::Overlays;
use crate::geometry::{Bounds, Patch, Side};
use crate::scene::{Direction, Snapshot};
use crate::seam::{Border, Seam};
use glam::DVec3;

/// In the order of the constants in `shaders/stroke.wgsl`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Solid,
    Dashed,
    Square,
    Hollow,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: [u8; 4],
    /// In points.
    pub width: f32,
    pub style: Style,
    /// Whether it shows through the surfaces.
    pub on_top: bool,
}

impl Pen {
    pub const fn new([r, g, b]: [u8; 3], width: f32) -> Self {
        Self {
            colour: [r, g, b, 255],
            width,
            style: Style::Solid,
            on_top: false,
        }
    }

    pub const fn on_top(self) -> Self {
        Self {
            on_top: true,
            ..self
        }
    }

    pub const fn styled(self, style: Style) -> Self {
        Self { style, ..self }
    }

    pub const fn faded(self, alpha: u8) -> Self {
        Self {
            colour: [self.colour[0], self.colour[1], self.colour[2], alpha],
            ..self
        }
    }
}

/// By [`crate::seam::Measurement::rank`]. The hues are Okabe and Ito's, which colour-blind eyes tell apart; the
/// widths differ too.
pub const LEVELS: [(&str, Pen); 4] = [
    ("apart", Pen::new([204, 121, 167], 4.5)),
    ("G0", Pen::new([213, 94, 0], 3.4)),
    ("G1", Pen::new([240, 228, 66], 2.4)),
    ("G2", Pen::new([40, 140, 220], 1.6)),
];
pub const FAILING: Pen = Pen::new([235, 20, 40], 6.0).styled(Style::Dashed);
pub const OPEN_EDGE: Pen = Pen::new([12, 14, 18], 1.4);
pub const CURVE: Pen = Pen::new([245, 245, 240], 2.2);
pub const NET: Pen = Pen::new([110, 200, 170], 1.0);
const FLOOR: Pen = Pen::new([255, 255, 255], 1.0);

/// A line, or a dot if its ends are one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stroke {
    pub ends: [DVec3; 2],
    pub pen: Pen,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Strokes(pub Vec<Stroke>);

/// A stretch of an edge as a polyline that looks smooth.
pub fn edge_points(patch: &Patch, edge: Side, span: [f64; 2]) -> Vec<DVec3> {
    let path = patch.bezier_form().side_curve(edge).segment(span);
    path.flatten(1e-3 * path.bounds().diagonal() + patch.noise())
}

impl Strokes {
    pub fn line(&mut self, points: &[DVec3], pen: Pen) {
        self.0.extend(points.windows(2).map(|pair| Stroke {
            ends: [pair[0], pair[1]],
            pen,
        }));
    }

    pub fn dot(&mut self, at: DVec3, pen: Pen) {
        self.line(&[at, at], pen);
    }

    /// A stretch of an edge, or the end of a curve.
    pub fn edge(&mut self, snapshot: &Snapshot, side: Border, span: [f64; 2], pen: Pen) {
        let patch = snapshot.scene.patch(side.patch);
        match patch.is_curve() {
            true => self.dot(
                patch.position(side.side.uv(0.0)),
                Pen {
                    width: pen.width + 6.0,
                    ..pen
                },
            ),
            false => self.line(&edge_points(patch, side.side, span), pen),
        }
    }

    pub fn net(&mut self, patch: &Patch, pen: Pen) {
        let (points, columns) = (patch.points(), patch.columns());
        points.chunks(columns).for_each(|row| self.line(row, pen));
        points
            .iter()
            .zip(&points[columns..])
            .for_each(|(&from, &to)| self.line(&[from, to], pen));
    }

    fn seam(&mut self, snapshot: &Snapshot, seam: &Seam) {
        let pen = if snapshot.fails(seam) {
            FAILING
        } else {
            LEVELS[seam.measured.rank()].1
        };
        for k in 0..if seam.measured.rank() == 0 { 2 } else { 1 } {
            self.edge(
                snapshot,
                seam.contact.borders[k],
                seam.contact.spans[k],
                pen,
            );
            if pen == FAILING {
                self.edge(
                    snapshot,
                    seam.contact.borders[k],
                    seam.contact.spans[k],
                    Pen::new([235, 20, 40], 1.5).on_top(),
                );
            }
        }
    }

    /// The overlays of one element.
    pub fn element(&mut self, snapshot: &Snapshot, k: usize, overlays: Overlays) {
        let (patch, part) = (snapshot.scene.patch(k), &snapshot.parts[k]);
        let is_drawn = !snapshot.scene.is_construction(k);
        if patch.is_curve() && overlays.curves && is_drawn {
            self.line(&edge_points(patch, Side::V0, [0.0, 1.0]), CURVE);
        }
        if overlays.seams {
            let open = Side::ALL
                .into_iter()
                .filter(|&edge| part.open[edge as usize]);
            open.for_each(|edge| {
                self.edge(
                    snapshot,
                    Border {
                        patch: k,
                        side: edge,
                    },
                    [0.0, 1.0],
                    OPEN_EDGE,
                )
            });
            part.seams
                .iter()
                .filter(|seam| is_drawn || snapshot.fails(seam))
                .for_each(|seam| self.seam(snapshot, seam));
        }
        if overlays.net && !snapshot.scene.elements[k].generated {
            self.net(patch, NET);
            patch
                .points()
                .iter()
                .for_each(|&point| self.dot(point, Pen { width: 5.0, ..NET }));
        }
    }

    /// A grid under the model, which fades away from it.
    pub fn floor(&mut self, bounds: Bounds, up: Direction) {
        let (size, vertical) = (bounds.diagonal(), up.vector());
        let axes = [DVec3::X, DVec3::X.cross(vertical)];
        let decade = 10f64.powf((size / 8.0).log10().floor());
        let cell = [5.0, 2.0, 1.0]
            .into_iter()
            .map(|k| k * decade)
            .find(|&cell| cell <= size / 8.0)
            .unwrap_or(decade);
        let middle: DVec3 = axes
            .iter()
            .map(|&axis| axis * (bounds.centre().dot(axis) / cell).round() * cell)
            .sum();
        let middle = middle + vertical * (bounds.min.dot(vertical) - 0.02 * size);
        let count = (0.8 * size / cell) as i32;
        for (i, j) in (-count..=count)
            .flat_map(|i| (-count..count).map(move |j| (f64::from(i), f64::from(j))))
        {
            let strength = 1.0 - i.hypot(j + 0.5) / f64::from(count);
            for (across, along) in [(axes[0], axes[1]), (axes[1], axes[0])]
                .into_iter()
                .filter(|_| strength > 0.0)
            {
                self.line(
                    &[j, j + 1.0].map(|j| middle + (across * i + along * j) * cell),
                    FLOOR.faded((42.0 * strength) as u8),
                );
            }
        }
    }
}
