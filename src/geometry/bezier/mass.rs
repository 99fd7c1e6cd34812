//! The area of surfaces, and the volume that they hold.

use super::bezier_surface::BezierSurface;
use crate::geometry::measures::GAUSS;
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

    /// Of a surface at one point with these tangents, for a unit of each parameter.
    pub fn of_element([position, u, v]: [DVec3; 3], apex: DVec3) -> Self {
        let normal = u.cross(v);
        Self {
            area: normal.length(),
            volume: (position - apex).dot(normal) / 3.0,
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

    /// Of a span, by quadrature on so many cells each way.
    pub fn of_span(span: &BezierSurface, apex: DVec3, cells: [usize; 2]) -> Self {
        let [in_u, in_v] = cells.map(|cells| {
            let width = 1.0 / cells as f64;
            let nodes =
                move |cell| GAUSS.map(|(t, weight)| ((cell as f64 + t) * width, weight * width));
            (0..cells).flat_map(nodes)
        });
        let nodes = in_u.flat_map(|u| in_v.clone().map(move |v| ([u.0, v.0], u.1 * v.1)));
        nodes
            .map(|(uv, weight)| Self::of_element(span.tangents(uv), apex) * weight)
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
