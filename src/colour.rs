//! Perceptually uniform colour scales, with ranges that ignore outliers.

use crate::geometry::{Corner, Curvature, Patch, Uv};
use crate::model::Model;
use crate::topology::ElementId;
use glam::DVec2;
use rayon::prelude::*;

/// The range holds at most this share of the bent area, and ends by this many medians, so that a
/// few tight fillets do not wash out the rest.
const MOST: f64 = 0.95;
const FENCE: f64 = 3.0;
/// About this many samples settle the range, with no more cells than this each way on a patch.
const SAMPLES: usize = 40_000;
const MOST_CELLS: usize = 32;
/// A value within this share of a limit is at the limit.
const ROUNDING: f64 = 1e-6;
/// The darkest twentieth at each end of the red and blue scale would hide the shading.
const HALF_SCALE: f64 = 0.45;

/// A curvature that can be shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Gaussian,
    Mean,
    Max,
    Min,
}

impl Quantity {
    pub const ALL: [Self; 4] = [Self::Gaussian, Self::Mean, Self::Max, Self::Min];

    /// Its value among the curvatures of a point.
    pub fn of(self, k: Curvature) -> f64 {
        [k.gaussian, k.mean, k.principal[0], k.principal[1]][self as usize]
    }
}

/// The values that the colours stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ColourScale {
    pub range: [f64; 2],
    /// The least and greatest values seen, which may lie outside the range.
    pub extremes: [f64; 2],
}

impl ColourScale {
    /// Centred on zero. The surfaces are sampled by area, so the mesh plays no part.
    pub fn of_curvature(model: &Model, quantity: Quantity) -> Self {
        let mut samples = survey(model, quantity);
        samples.sort_by(|a, b| a.value.abs().total_cmp(&b.value.abs()));
        // Rounding on a flat or developable surface must not fill the scale.
        let power = if quantity == Quantity::Gaussian { 2 } else { 1 };
        let least = model.tolerance.flat().powi(power);
        let bent = &samples[samples.partition_point(|sample| sample.value.abs() < least)..];
        let typical = quantile(bent, MOST).min(FENCE * quantile(bent, 0.5));
        let limit = round_up(typical.max(least));
        let values = samples.iter().map(|sample| sample.value);
        Self {
            range: [-limit, limit],
            extremes: [
                values.clone().fold(0.0, f64::min),
                values.fold(0.0, f64::max),
            ],
        }
    }

    /// Whether values lie past the low end, and the high end.
    pub fn clips(&self) -> [bool; 2] {
        let slack = ROUNDING * (self.range[1] - self.range[0]);
        [
            self.extremes[0] < self.range[0] - slack,
            self.extremes[1] > self.range[1] + slack,
        ]
    }

    /// A range that spans zero runs from blue through white at zero to red. Any other runs through
    /// viridis.
    pub fn colour(&self, value: f64) -> [u8; 3] {
        let [low, high] = self.range;
        let value = value.max(low).min(high);
        if low < 0.0 && high > 0.0 {
            colorous::RED_BLUE
                .eval_continuous(0.5 - HALF_SCALE * value / high.max(-low))
                .as_array()
        } else {
            colorous::VIRIDIS
                .eval_continuous((value - low) / (high - low))
                .as_array()
        }
    }
}

/// A curvature, and the area that it stands for.
struct Sample {
    value: f64,
    area: f64,
}

/// Samples at the middles of a grid's cells on every patch.
fn survey(model: &Model, quantity: Quantity) -> Vec<Sample> {
    let scene = &model.scene;
    let patches: Vec<_> = scene
        .untrimmed()
        .filter(|(_, patch)| !patch.is_curve())
        .collect();
    let cells = (SAMPLES / (patches.len() + scene.trimmed().len()).max(1))
        .isqrt()
        .clamp(1, MOST_CELLS);
    let middle = |k: usize| (k as f64 + 0.5) / cells as f64;
    let inside = (0..cells * cells).map(|k| [middle(k / cells), middle(k % cells)]);
    let mut places: Vec<(Uv, f64)> = inside.map(|uv| (uv, 1.0)).collect();
    if cells > 2 {
        // Corners have no area, but the extremes are often there.
        places.extend(Corner::ALL.map(|corner| (corner.is_far().map(f64::from), 0.0)));
    }
    let samples_of = |&(id, patch): &(ElementId, &Patch)| -> Vec<Sample> {
        let sample = |&(uv, weight): &(Uv, f64)| {
            let curvature = patch.surface_point(uv).curvature?;
            let at = patch.derivatives(uv);
            Some(Sample {
                value: quantity.of(curvature.flipped(model.is_flipped(id))),
                area: weight * at.u.cross(at.v).length(),
            })
        };
        places.iter().filter_map(sample).collect()
    };
    let faces: Vec<_> = scene.trimmed().values().map(|face| face.spans[0]).collect();
    let of_faces = faces
        .par_iter()
        .flat_map_iter(|&span| survey_trimmed(model, span, quantity, cells));
    patches
        .par_iter()
        .flat_map_iter(samples_of)
        .chain(of_faces)
        .collect()
}

/// The same on the trimmed face that has a span, where its loops leave any.
fn survey_trimmed(model: &Model, span: ElementId, quantity: Quantity, cells: usize) -> Vec<Sample> {
    let Some((placed, face)) = model.scene.face_of(span) else {
        return Vec::new();
    };
    let (face, scale) = (&placed.part.brep.faces[face], placed.scale());
    let window: f64 = face.widths().iter().map(|width| width * scale).product();
    let power = if quantity == Quantity::Gaussian { 2 } else { 1 };
    let sample = |uv| {
        let at = face.support.derivatives(uv, DVec2::ZERO);
        let curvature = at
            .curvature(at.regular_normal(0.0)?)
            .flipped(model.is_flipped(span));
        Some(Sample {
            value: quantity.of(curvature) / scale.powi(power),
            area: window * at.u.cross(at.v).length(),
        })
    };
    face.samples([cells; 2])
        .into_iter()
        .filter_map(sample)
        .collect()
}

/// The size that a share of the area does not pass. `samples` are in order of size.
fn quantile(samples: &[Sample], share: f64) -> f64 {
    let mut rest = share * samples.iter().map(|sample| sample.area).sum::<f64>();
    let last = samples.iter().find(|sample| {
        rest -= sample.area;
        rest < 0.0
    });
    last.map_or(0.0, |sample| sample.value.abs())
}

/// The next number that reads well on a legend.
pub fn round_up(value: f64) -> f64 {
    let decade = 10f64.powf(value.log10().floor());
    let steps = [1.0, 1.2, 1.6, 2.0, 2.4, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0];
    steps
        .into_iter()
        .map(|step| step * decade)
        .find(|&limit| limit >= value * (1.0 - ROUNDING))
        .unwrap_or(value)
}
