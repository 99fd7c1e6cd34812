//! How far a change has moved each point of a model, as a mesh to be coloured by it.

use super::reference::{MEASURED_TRIANGLES, Reference, add_split};
use crate::geometry::Bounds;
use crate::mesh::Vertex;
use crate::model::Model;
use crate::topology::{ElementId, Patches};
use glam::{DVec2, DVec3};
use rayon::prelude::*;

/// No triangle is split into more parts than this each way.
const MOST_PARTS: usize = 8;

/// The span of an old model that is of the same face as a span of a new one, if that face has changed.
fn former([old, new]: [&Model; 2], span: ElementId) -> Option<ElementId> {
    let item = new.scene.item_of(span);
    let former = old.scene.named(new.scene.name_of(item))?;
    (old.scene.control_points(former) != new.scene.control_points(item))
        .then(|| old.scene.elements_of(&former)[0])
}

/// The corners of the triangles of a span, each with its distance from the face that it was a part of.
fn measured(
    [old, new]: [&Model; 2],
    span: ElementId,
    former: Option<ElementId>,
    parts: usize,
) -> Vec<Vertex> {
    let (mesh, was) = (
        &new.derived[span].mesh,
        former.and_then(|former| old.face_of(former)),
    );
    let mut corners = Vec::new();
    for triangle in &mesh.triangles {
        let vertices = triangle.map(|k| mesh.vertices[k as usize]);
        let Some((instance, face)) = was else {
            corners.extend(vertices.map(|vertex| Vertex {
                uv: [0.0; 2],
                ..vertex
            }));
            continue;
        };
        let (support, inverse) = (
            &instance.part.brep.faces[face].support,
            instance.transform.inverse(),
        );
        let near = support
            .search(inverse.transform_point3(vertices[0].position))
            .uv;
        add_split(parts, &mut corners, |weights: DVec3| {
            let uv: DVec2 = (0..3)
                .map(|k| weights[k] * DVec2::from(vertices[k].uv.map(f64::from)))
                .sum();
            // The triangle is further from its own surface than that has moved.
            let on_surface = inverse.transform_point3(new.scene.patch(span).position(uv.into()));
            Vertex {
                position: (0..3).map(|k| weights[k] * vertices[k].position).sum(),
                normal: (0..3).map(|k| weights[k] as f32 * vertices[k].normal).sum(),
                uv: [
                    (support.foot(on_surface, near).distance * instance.scale()) as f32,
                    0.0,
                ],
            }
        });
    }
    corners
}

impl Reference {
    /// The preview of a new model, with the distance of each point from the like-named face of an old one.
    pub fn of_movement(models @ [_, new]: [&Model; 2]) -> Self {
        let spans = Vec::from_iter(
            new.scene
                .surfaces()
                .map(|(span, _)| (span, former(models, span))),
        );
        let moved = spans.iter().filter(|(_, former)| former.is_some());
        let triangles: usize = moved
            .map(|&(span, _)| new.derived[span].mesh.triangles.len())
            .sum();
        let parts = (MEASURED_TRIANGLES / triangles.max(1))
            .isqrt()
            .clamp(1, MOST_PARTS);
        let corners: Vec<_> = spans
            .par_iter()
            .flat_map_iter(|&(span, former)| measured(models, span, former, parts))
            .collect();
        Self {
            bounds: Bounds::of(corners.iter().map(|corner| corner.position)),
            farthest: Some(
                corners
                    .iter()
                    .map(|corner| f64::from(corner.uv[0]))
                    .fold(0.0, f64::max),
            ),
            corners,
        }
    }
}
