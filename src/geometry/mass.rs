//! The area of surfaces, and the volume that they hold.

use super::derivatives::Derivatives;
use super::measures::GAUSS;
use super::patch::Patch;
use glam::DVec3;
use std::iter::Sum;
use std::ops::Mul;

/// What a piece of surface adds to a body.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mass {
    pub area: f64,
    /// The signed volume of the cone from some apex. Over a closed surface these add up to what it
    /// holds, wherever the apex is.
    pub volume: f64,
}

impl Mass {
    /// Of a triangle, whose corners are given from the apex.
    pub fn of_triangle([a, b, c]: [DVec3; 3]) -> Self {
        let normal = (b - a).cross(c - a);
        Self {
            area: normal.length() / 2.0,
            volume: a.dot(normal) / 6.0,
        }
    }

    /// Of a surface at one place, for a unit of each parameter.
    pub fn of_element(at: &Derivatives, apex: DVec3) -> Self {
        let normal = at.u.cross(at.v);
        Self {
            area: normal.length(),
            volume: (at.position - apex).dot(normal) / 3.0,
        }
    }

    /// The same, of the surface turned over if it `is_flipped`.
    pub fn flipped(self, is_flipped: bool) -> Self {
        let volume = if is_flipped {
            -self.volume
        } else {
            self.volume
        };
        Self { volume, ..self }
    }

    /// Of a patch, by quadrature.
    pub fn of_patch(patch: &Patch, apex: DVec3) -> Self {
        let [in_u, in_v] = patch.degrees().map(|degree| -> Vec<(f64, f64)> {
            let cells = degree as f64;
            let nodes = |cell: usize| {
                GAUSS.map(|(node, weight)| ((cell as f64 + node) / cells, weight / cells))
            };
            (0..degree).flat_map(nodes).collect()
        });
        let [us, vs] = [&in_u, &in_v].map(|rule| Vec::from_iter(rule.iter().map(|node| node.0)));
        let weights = in_u
            .iter()
            .flat_map(|u| in_v.iter().map(move |v| u.1 * v.1));
        let samples = patch.derivatives_on_grid(&us, &vs).into_iter().zip(weights);
        samples
            .map(|(at, weight)| Self::of_element(&at, apex) * weight)
            .sum()
    }
}

impl Mul<f64> for Mass {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            area: self.area * factor,
            volume: self.volume * factor,
        }
    }
}

impl Sum for Mass {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            area: sum.area + part.area,
            volume: sum.volume + part.volume,
        })
    }
}
