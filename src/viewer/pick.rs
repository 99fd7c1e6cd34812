//! What is selected, and what lies under the pointer.

use super::session::{Origin, State};
use crate::basis::Family;
use crate::geometry::{Bounds, Curve, Side, distance_to_segment};
use crate::render::Camera;
use crate::render::stroke::edge_points;
use crate::scene::{Scene, Snapshot};
use crate::seam::{Border, Seam};
use glam::{DMat3, DVec2, DVec3};

#[derive(Clone, Debug, PartialEq)]
pub enum Selection {
    None,
    /// The last member is the one that the inspector shows, and `point` is one of its control points.
    Elements {
        members: Vec<usize>,
        point: Option<usize>,
    },
    /// One edge, or two: a seam, or what could become one.
    Edge(Border),
    Pair([Border; 2]),
}

impl Selection {
    pub fn elements(members: Vec<usize>) -> Self {
        if members.is_empty() {
            Self::None
        } else {
            Self::Elements {
                members,
                point: None,
            }
        }
    }

    /// A built-in scene opens with sliders in view.
    pub fn to_start_with(state: &State) -> Self {
        let mut elements = state.subject.snapshot.scene.elements.iter();
        let first = elements.position(|element| {
            !element.generated && element.patch.families() != [Family::Bezier; 2]
        });
        Self::elements(
            first
                .filter(|_| matches!(state.origin, Origin::Example(_)))
                .into_iter()
                .collect(),
        )
    }

    pub fn primary(&self) -> Option<usize> {
        self.members().last().copied()
    }

    pub fn members(&self) -> &[usize] {
        if let Self::Elements { members, .. } = self {
            members
        } else {
            &[]
        }
    }

    /// After a click on an element. A generated patch stands for the curve that it is made from.
    pub fn with_element(&self, scene: &Scene, k: usize, extend: bool) -> Self {
        let k = scene
            .generators
            .iter()
            .find(|generator| generator.members().contains(&k))
            .map_or(k, |generator| generator.recipe.curves()[0]);
        let others = self
            .members()
            .iter()
            .copied()
            .filter(|&other| extend && other != k);
        Self::elements(
            others
                .chain((!extend || !self.members().contains(&k)).then_some(k))
                .collect(),
        )
    }

    /// After a click on an edge.
    pub fn with_edge(&self, snapshot: &Snapshot, side: Border, extend: bool) -> Self {
        match self {
            Self::Edge(first) if extend && *first != side => Self::Pair([*first, side]),
            _ => snapshot
                .seams()
                .find(|seam| seam.contact.borders.contains(&side))
                .map_or(Self::Edge(side), |seam| Self::Pair(seam.contact.borders)),
        }
    }

    pub fn seam<'a>(&self, snapshot: &'a Snapshot) -> Option<&'a Seam> {
        let Self::Pair([a, b]) = *self else {
            return None;
        };
        let mut seams = [a, b]
            .into_iter()
            .filter_map(|side| snapshot.parts.get(side.patch))
            .flat_map(|part| &part.seams);
        seams.find(|seam| seam.contact.borders == [a, b] || seam.contact.borders == [b, a])
    }

    /// The things of the same names in another scene.
    pub fn carried(&self, from: &Scene, to: &Scene) -> Self {
        let numbers: std::collections::HashMap<_, _> = to
            .elements
            .iter()
            .enumerate()
            .map(|(k, element)| (&element.name, k))
            .collect();
        let element = |k: usize| {
            numbers
                .get(&from.elements[k].name)
                .copied()
                .filter(|&new| to.patch(new).is_curve() == from.patch(k).is_curve())
        };
        let side = |side: Border| {
            Some(Border {
                patch: element(side.patch)?,
                ..side
            })
        };
        match self {
            Self::None => Self::None,
            Self::Elements { members, .. } => {
                Self::elements(members.iter().filter_map(|&k| element(k)).collect())
            }
            Self::Edge(edge) => side(*edge).map_or(Self::None, Self::Edge),
            Self::Pair([a, b]) => side(*a)
                .zip(side(*b))
                .map_or(Self::None, |pair| Self::Pair(pair.into())),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub element: usize,
    pub uv: [f64; 2],
    pub position: DVec3,
    /// The edge or curve end that is within reach of the pointer.
    pub edge: Option<Side>,
}

fn crosses(bounds: Bounds, (origin, direction): (DVec3, DVec3)) -> bool {
    let (low, high) = (
        (bounds.min - origin) / direction,
        (bounds.max - origin) / direction,
    );
    low.min(high).max_element() <= low.max(high).min_element()
}

/// The nearest triangle along the ray through `place`, and the patch's own point there.
fn surface(snapshot: &Snapshot, camera: &Camera, place: DVec2) -> Option<Hit> {
    let (origin, direction) = camera.ray(place);
    let near = |k: &usize| crosses(snapshot.reach(*k), (origin, direction));
    let hits = (0..snapshot.parts.len()).filter(near).flat_map(|k| {
        let piece = &snapshot.parts[k].piece;
        piece.triangles.iter().filter_map(move |triangle| {
            let [a, b, c] = triangle.map(|vertex| piece.vertices[vertex as usize]);
            let shares =
                DMat3::from_cols(b.position - a.position, c.position - a.position, -direction)
                    .try_inverse()?
                    * (origin - a.position);
            let is_inside = shares.x >= 0.0
                && shares.y >= 0.0
                && shares.x + shares.y <= 1.0
                && (camera.ortho || shares.z > 0.0);
            let blend = |axis: usize| {
                f64::from(a.uv[axis])
                    + shares.x * f64::from(b.uv[axis] - a.uv[axis])
                    + shares.y * f64::from(c.uv[axis] - a.uv[axis])
            };
            is_inside.then(|| (shares.z, k, [0, 1].map(|axis| blend(axis).clamp(0.0, 1.0))))
        })
    });
    let (distance, element, uv) = hits.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let patch = snapshot.scene.patch(element);
    let uv = patch.project(origin + direction * distance, uv);
    Some(Hit {
        element,
        uv,
        position: patch.position(uv),
        edge: None,
    })
}

/// How far `place` is in the picture from a polyline, and the nearest segment's start.
fn apart(camera: &Camera, place: DVec2, line: &[DVec3]) -> Option<(f64, DVec3)> {
    let segment = |pair: &[DVec3]| {
        let (from, to) = (camera.project(pair[0])?, camera.project(pair[1])?);
        Some((
            distance_to_segment(place.extend(0.0), from.extend(0.0), to.extend(0.0)),
            pair[0].midpoint(pair[1]),
        ))
    };
    line.windows(2)
        .filter_map(segment)
        .min_by(|a, b| a.0.total_cmp(&b.0))
}

/// `place` and `reach` are in half-heights of the picture. Curves win over the surfaces that they lie on.
pub fn pick(snapshot: &Snapshot, camera: &Camera, place: DVec2, reach: f64) -> Option<Hit> {
    let scene = &snapshot.scene;
    let curves = (0..snapshot.parts.len())
        .filter(|&k| scene.patch(k).is_curve() && !scene.is_construction(k));
    let curves = curves.filter_map(|k| {
        Some((
            k,
            apart(camera, place, &snapshot.parts[k].piece.line).filter(|found| found.0 <= reach)?,
        ))
    });
    if let Some((element, (_, near))) = curves.min_by(|a, b| a.1.0.total_cmp(&b.1.0)) {
        let (curve, (origin, direction)) = (scene.patch(element), camera.ray(place));
        let on_ray = origin + direction * (near - origin).dot(direction);
        let uv = curve.own_parameters([
            curve
                .bezier_form()
                .side_curve(Side::V0)
                .nearest(on_ray, [0.0, 1.0])
                .t,
            0.0,
        ]);
        let is_near = |edge: &Side| {
            camera
                .project(curve.position(edge.uv(0.0)))
                .is_some_and(|end| end.distance(place) <= 1.5 * reach)
        };
        return Some(Hit {
            element,
            uv,
            position: curve.position(uv),
            edge: curve.sides().iter().copied().find(is_near),
        });
    }
    // Just outside a surface, the pointer can still mean its edge.
    let tries = [DVec2::ZERO, DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y];
    let hit = tries
        .into_iter()
        .find_map(|offset| surface(snapshot, camera, place + offset * reach))?;
    let patch = scene.patch(hit.element);
    let edges = Side::ALL
        .into_iter()
        .filter(|&edge| !patch.is_collapsed(edge, snapshot.tolerance.gap));
    let is_beside = |edge: Side| (hit.uv[edge.across() as usize] - edge.level()).abs() < 0.3;
    let distances = edges.filter(|&edge| is_beside(edge)).filter_map(|edge| {
        Some((
            apart(camera, place, &edge_points(patch, edge, [0.0, 1.0]))?.0,
            edge,
        ))
    });
    Some(Hit {
        edge: distances
            .filter(|found| found.0 <= reach)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|found| found.1),
        ..hit
    })
}
