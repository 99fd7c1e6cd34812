//! Perceptually uniform colour scales, with ranges that ignore outliers.

use crate::geometry::Curvature;
use crate::scene::Scene;
use rayon::prelude::*;

/// The range holds at most this share of the bent area, and ends by this many medians, so that a few tight
/// fillets do not wash out the rest.
const MOST: f64 = 0.95;
const FENCE: f64 = 3.0;
const SAMPLES: usize = 40_000;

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

    pub fn of(self, k: Curvature) -> f64 {
        [k.gaussian, k.mean, k.principal[0], k.principal[1]][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ColourScale {
    pub range: [f64; 2],
    /// The least and greatest values seen, which may lie outside the range.
    pub extremes: [f64; 2],
}

impl ColourScale {
    /// Centred on zero. The surfaces are sampled by area, so the mesh plays no part.
    pub fn of_curvature(scene: &Scene, flips: &[bool], quantity: Quantity) -> Self {
        let patches: Vec<_> = scene
            .elements
            .iter()
            .zip(flips)
            .filter(|(element, _)| !element.patch.is_curve())
            .collect();
        let cells = ((SAMPLES / patches.len().max(1)) as f64)
            .sqrt()
            .clamp(1.0, 32.0) as usize;
        let mut samples: Vec<(f64, f64)> = (patches.par_iter())
            .flat_map_iter(|&(element, &flip)| {
                let inside = (0..cells * cells).map(move |k| {
                    (
                        [k / cells, k % cells].map(|k| (k as f64 + 0.5) / cells as f64),
                        1.0,
                    )
                });
                // Corners have no area, but the extremes are often there.
                let corners = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]].map(|uv| (uv, 0.0));
                inside
                    .chain(corners.into_iter().take(if cells > 2 { 4 } else { 0 }))
                    .filter_map(move |(uv, weight)| {
                        let (at, curvature) = (
                            element.patch.derivatives(uv),
                            element.patch.surface_point(uv).curvature?,
                        );
                        Some((
                            quantity.of(curvature.flipped(flip)),
                            weight * at.u.cross(at.v).length(),
                        ))
                    })
            })
            .collect();
        samples.sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        // Rounding on a flat or developable surface must not fill the scale.
        let least = (0.1 / scene.bounds().diagonal()).powi(if quantity == Quantity::Gaussian {
            2
        } else {
            1
        });
        let bent = &samples[samples.partition_point(|sample| sample.0.abs() < least)..];
        let limit = round_up(
            quantile(bent, MOST)
                .min(FENCE * quantile(bent, 0.5))
                .max(least),
        );
        let extremes = samples.iter().fold([0.0f64; 2], |[low, high], sample| {
            [low.min(sample.0), high.max(sample.0)]
        });
        Self {
            range: [-limit, limit],
            extremes,
        }
    }

    /// Whether values lie past the low end, and the high end.
    pub fn clips(&self) -> [bool; 2] {
        let slack = 1e-6 * (self.range[1] - self.range[0]);
        [
            self.extremes[0] < self.range[0] - slack,
            self.extremes[1] > self.range[1] + slack,
        ]
    }

    /// A range that spans zero runs from blue through white at zero to red. Any other runs through viridis.
    pub fn colour(&self, value: f64) -> [u8; 3] {
        let [low, high] = self.range;
        let value = value.max(low).min(high);
        if low < 0.0 && high > 0.0 {
            colorous::RED_BLUE
                .eval_continuous(0.5 - 0.45 * value / high.max(-low))
                .as_array()
        } else {
            colorous::VIRIDIS
                .eval_continuous((value - low) / (high - low))
                .as_array()
        }
    }
}

/// The size that a share of the area does not pass. `samples` are values with their areas, in order of size.
fn quantile(samples: &[(f64, f64)], share: f64) -> f64 {
    let mut rest = share * samples.iter().map(|sample| sample.1).sum::<f64>();
    let last = samples.iter().find(|sample| {
        rest -= sample.1;
        rest < 0.0
    });
    last.map_or(0.0, |sample| sample.0.abs())
}

/// The next number that reads well on a legend.
pub fn round_up(value: f64) -> f64 {
    let decade = 10f64.powf(value.log10().floor());
    let steps = [1.0, 1.2, 1.6, 2.0, 2.4, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0];
    steps
        .into_iter()
        .map(|step| step * decade)
        .find(|&limit| limit >= value * (1.0 - 1e-6))
        .unwrap_or(value)
}
