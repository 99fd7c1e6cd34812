//! The area of surfaces, the volume that they hold, and the moments of both.

use super::bezier_surface::BezierSurface;
use crate::geometry::quadrature::gauss;
use glam::{DMat3, DVec3};
use std::iter::Sum;
use std::ops::Mul;

/// What a piece of surface adds to a body, seen from some apex.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mass {
    pub area: f64,
    /// The signed volume of the cone from the apex. Over a closed surface these add up to what it
    /// holds, wherever the apex is.
    pub volume: f64,
    /// Each of those, times the way from the apex to its centroid.
    pub area_moment: DVec3,
    pub volume_moment: DVec3,
}

impl Mass {
    /// Of a flat piece whose centroid is at an offset from the apex. Its normal is as long as its area.
    fn of_flat(offset: DVec3, normal: DVec3) -> Self {
        let (area, volume) = (normal.length(), offset.dot(normal) / 3.0);
        Self {
            area,
            volume,
            area_moment: area * offset,
            // A cone's centroid is three quarters of the way from its apex to that of its base.
            volume_moment: 0.75 * volume * offset,
        }
    }

    /// Of a triangle, whose corners are given from the apex.
    pub fn of_triangle([a, b, c]: [DVec3; 3]) -> Self {
        Self::of_flat((a + b + c) / 3.0, (b - a).cross(c - a) / 2.0)
    }

    /// Of a surface at one point with these tangents, for a unit of each parameter.
    pub fn of_element([position, u, v]: [DVec3; 3], apex: DVec3) -> Self {
        Self::of_flat(position - apex, u.cross(v))
    }

    /// The same, of the surface turned over if it `is_flipped`.
    pub fn flipped(self, is_flipped: bool) -> Self {
        let sign = if is_flipped { -1.0 } else { 1.0 };
        Self {
            volume: sign * self.volume,
            volume_moment: sign * self.volume_moment,
            ..self
        }
    }

    /// The same after a turn about the apex, and an even scaling.
    pub fn transformed(self, map: &DMat3) -> Self {
        let scale = map.x_axis.length();
        Self {
            area: self.area * scale.powi(2),
            volume: self.volume * scale.powi(3),
            area_moment: map * self.area_moment * scale.powi(2),
            volume_moment: map * self.volume_moment * scale.powi(3),
        }
    }

    /// The same from another apex, of which this one is at an offset. The volume and its moment are
    /// right for a closed surface.
    pub fn shifted(self, offset: DVec3) -> Self {
        Self {
            area_moment: self.area_moment + self.area * offset,
            volume_moment: self.volume_moment + self.volume * offset,
            ..self
        }
    }

    /// Of a span, by a rule of some order on so many cells each way.
    pub fn of_span(span: &BezierSurface, apex: DVec3, order: usize, cells: [usize; 2]) -> Self {
        let [in_u, in_v] = cells.map(|cells| {
            let width = 1.0 / cells as f64;
            (0..cells).flat_map(move |cell| {
                let nodes = gauss(order).iter();
                nodes.map(move |(t, weight)| ((cell as f64 + t) * width, weight * width))
            })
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
            area_moment: self.area_moment * factor,
            volume_moment: self.volume_moment * factor,
        }
    }
}

impl Sum for Mass {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            area: sum.area + part.area,
            volume: sum.volume + part.volume,
            area_moment: sum.area_moment + part.area_moment,
            volume_moment: sum.volume_moment + part.volume_moment,
        })
    }
}
