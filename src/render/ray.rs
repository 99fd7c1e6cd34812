//! Where a line of sight meets what is drawn.

use super::camera::Camera;
use super::subject::Subject;
use crate::geometry::{Bounds, Uv};
use crate::mesh::Vertex;
use crate::topology::ElementId;
use glam::{DMat3, DVec2, DVec3, Vec2};

/// A mesh may pass outside its patch's box by the gaps that were closed: well under this share.
const BOX_MARGIN: f64 = 0.05;

/// A line of sight.
#[derive(Clone, Copy)]
pub struct Ray {
    pub origin: DVec3,
    pub direction: DVec3,
    /// The distance from which on things are seen.
    start: f64,
}

/// Where a ray meets the mesh of a span.
#[derive(Clone, Copy)]
pub struct Strike {
    pub element: ElementId,
    pub distance: f64,
    pub uv: Uv,
}

impl Ray {
    /// Through a place in a camera's picture.
    pub fn through(camera: &Camera, place: DVec2) -> Self {
        let (origin, direction) = camera.ray(place);
        Self {
            origin,
            direction,
            start: if camera.ortho { f64::NEG_INFINITY } else { 0.0 },
        }
    }

    /// Its point at a distance.
    pub fn at(self, distance: f64) -> DVec3 {
        self.origin + self.direction * distance
    }

    fn meets(self, bounds: Bounds) -> bool {
        let [a, b] = [bounds.min, bounds.max].map(|corner| (corner - self.origin) / self.direction);
        a.min(b).max_element() <= a.max(b).min_element()
    }

    fn strike(self, element: ElementId, [a, b, c]: [Vertex; 3]) -> Option<Strike> {
        let frame = DMat3::from_cols(
            b.position - a.position,
            c.position - a.position,
            -self.direction,
        );
        let [to_b, to_c, distance] = (frame.try_inverse()? * (self.origin - a.position)).into();
        let is_inside = to_b >= 0.0 && to_c >= 0.0 && to_b + to_c <= 1.0;
        (is_inside && distance > self.start).then(|| {
            let [a, b, c] = [a, b, c].map(|vertex| Vec2::from(vertex.uv).as_dvec2());
            let uv = a + to_b * (b - a) + to_c * (c - a);
            Strike {
                element,
                distance,
                uv: uv.clamp(DVec2::ZERO, DVec2::ONE).into(),
            }
        })
    }
}

/// The spans that a subject shows, each with its box, for rays to be cast at.
pub struct Scenery<'a> {
    subject: &'a Subject,
    boxes: Vec<(ElementId, Bounds)>,
}

impl<'a> Scenery<'a> {
    /// Without what is hidden.
    pub fn new(subject: &'a Subject) -> Self {
        let shown = subject
            .model
            .scene
            .surfaces()
            .filter(|&(id, _)| subject.shows(id));
        let boxes = shown.map(|(id, patch)| (id, patch.bounds()));
        Self {
            subject,
            boxes: boxes
                .map(|(id, own)| (id, own.grown(BOX_MARGIN * own.diagonal())))
                .collect(),
        }
    }

    /// All that a ray meets and is not cut away, the nearest first.
    pub fn strikes(&self, ray: Ray) -> Vec<Strike> {
        let near = self.boxes.iter().filter(|&&(_, bounds)| ray.meets(bounds));
        let strikes = near.flat_map(|&(id, _)| {
            let mesh = &self.subject.model.derived[id].mesh;
            mesh.triangles.iter().filter_map(move |corners| {
                ray.strike(id, corners.map(|k| mesh.vertices[k as usize]))
            })
        });
        let mut strikes =
            Vec::from_iter(strikes.filter(|strike| self.subject.keeps(ray.at(strike.distance))));
        strikes.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        strikes
    }
}
