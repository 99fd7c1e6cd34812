//! What a trim cuts with, and which side of it a point is on.

use crate::continuity::Tolerance;
use crate::geometry::{
    Analytic, Bounds, BoxTree, Curve, Form, Plane, Support, frame, nearest_in_triangle,
};
use crate::make::flaw::Flaw;
use crate::mesh::{Density, MeshLimits, Net};
use crate::topology::FaceId;
use crate::topology::brep::Brep;
use glam::{DVec2, DVec3};

/// The triangles that say where to look are within this share of their faces' size, and turn by no more degrees.
const TOLERANCE: f64 = 1e-3;
const TURN: f64 = 25.0;
/// Faces are equally near to a point if their distances differ by less than this share.
const TIE: f64 = 1e-6;
/// A blade's edge is followed to a face in this many of Newton's steps.
const STEPS: usize = 8;

/// A plane, or some faces.
pub enum Blade<'a> {
    Plane(Support),
    Faces(Box<Net<'a>>, BoxTree),
}

/// How a point lies to a blade.
#[derive(Clone, Copy)]
pub struct Reading {
    /// How far it is above the tangent plane at the nearest place.
    pub height: f64,
    /// How far it is from that place. Past an open edge of the blade that is more.
    pub distance: f64,
    pub normal: DVec3,
    /// The face of that place, unless the blade is a plane, and its parameters.
    pub face: Option<FaceId>,
    pub uv: DVec2,
}

/// The triangles that say where to look on some faces of a size.
pub fn rough_net<'a>(brep: &'a Brep, tolerance: &Tolerance, size: f64) -> Result<Net<'a>, Flaw> {
    let limits = MeshLimits {
        tolerance: Some(TOLERANCE * size),
        max_turn: Some(TURN),
        max_edge: None,
    };
    Net::of(brep, Density::Within(limits), tolerance)
        .map_err(|error| Flaw::new(error, "trim fewer faces at once"))
}

/// The reading of a point by one surface, near some parameters.
fn reading_by(support: &Support, point: DVec3, near: DVec2) -> Reading {
    let foot = support.foot(point, near);
    let [at, u, v] = support.tangents(foot.uv);
    let normal = u.cross(v).normalize_or_zero();
    Reading {
        height: (point - at).dot(normal),
        distance: foot.distance,
        normal,
        face: None,
        uv: foot.uv,
    }
}

impl<'a> Blade<'a> {
    /// A plane with no edges.
    pub fn of_plane(plane: &Plane) -> Result<Self, Flaw> {
        let frame = frame(plane.foot(DVec3::ZERO), plane.normal, DVec3::X);
        let plane = frame.and_then(|frame| Analytic::new(frame, Form::Plane));
        Ok(Self::Plane(Support::Analytic(
            plane.ok_or_else(Flaw::numbers)?,
        )))
    }

    /// Some faces, whose shape has about this size.
    pub fn of_faces(brep: &'a Brep, tolerance: &Tolerance, size: f64) -> Result<Self, Flaw> {
        let net = rough_net(brep, tolerance, size)?;
        if net.triangles.is_empty() {
            return Err(Flaw::new(
                "what it cuts with has no area",
                "project the curve in another direction",
            ));
        }
        let tree = BoxTree::new(
            net.triangles
                .iter()
                .map(|triangle| Bounds::of(net.corners(triangle))),
        );
        Ok(Self::Faces(net.into(), tree))
    }

    /// The length under which it has no detail that is looked for.
    pub fn grain(&self) -> f64 {
        match self {
            Self::Plane(_) => f64::MAX,
            Self::Faces(net, _) => net.target.tolerance,
        }
    }

    /// The surface of a reading.
    pub fn support(&self, face: Option<FaceId>) -> &Support {
        match self {
            Self::Plane(plane) => plane,
            Self::Faces(net, _) => &net.brep.faces[face.unwrap_or(net.triangles[0].face)].support,
        }
    }

    /// How a point lies to it. Where the nearest place is on an edge, each face there has a say in the side.
    pub fn read(&self, point: DVec3) -> Reading {
        let (net, tree) = match self {
            Self::Plane(plane) => return reading_by(plane, point, DVec2::ZERO),
            Self::Faces(net, tree) => (net, tree),
        };
        let (mut near, mut least) = (Vec::new(), f64::MAX);
        for (place, bound) in tree.nearest_first(point) {
            if bound > least * (1.0 + TIE) {
                break;
            }
            let corners @ [a, b, c] = net.corners(&net.triangles[place]);
            let weights = nearest_in_triangle(point, corners);
            let distance = point.distance(weights.x * a + weights.y * b + weights.z * c);
            least = least.min(distance);
            near.push((distance, &net.triangles[place], weights));
        }
        near.retain(|own| own.0 <= least * (1.0 + TIE));
        near.sort_by_key(|own| own.1.face);
        near.dedup_by_key(|own| own.1.face);
        let readings = near.into_iter().map(|(_, triangle, weights)| {
            let own = reading_by(
                &net.brep.faces[triangle.face].support,
                point,
                triangle.place(net.brep, weights),
            );
            let way = if net.brep.bodies.is_flipped[triangle.face] {
                -1.0
            } else {
                1.0
            };
            Reading {
                height: way * own.height,
                distance: own.distance.max(least - net.target.tolerance),
                normal: way * own.normal,
                face: Some(triangle.face),
                uv: own.uv,
            }
        });
        let sum = readings.reduce(|a, b| Reading {
            height: a.height + b.height,
            normal: (a.normal + b.normal).normalize_or_zero(),
            ..if a.distance <= b.distance { a } else { b }
        });
        sum.unwrap_or_else(|| reading_by(self.support(None), point, DVec2::ZERO))
    }

    /// Where the edge between two of its faces passes through a surface, near a point that has some parameters on that.
    pub fn corner(
        &self,
        faces: [Option<FaceId>; 2],
        support: &Support,
        point: DVec3,
        uv: DVec2,
    ) -> Option<DVec3> {
        let (Self::Faces(net, _), [Some(own), Some(other)]) = (self, faces) else {
            return None;
        };
        let edges = net.brep.faces[own]
            .coedges()
            .map(|coedge| &net.brep.edges[coedge.edge]);
        let shared = edges.filter(|edge| edge.meeting().any(|each| each.face == other));
        let nearest = shared.map(|edge| (&edge.path, edge.path.closest(point)));
        let (path, start) = nearest.min_by(|a, b| a.1.distance.total_cmp(&b.1.distance))?;
        let mut t = start.t;
        for _ in 0..STEPS {
            let reading = reading_by(support, path.at(t), uv);
            t = (t - reading.height / reading.normal.dot(path.sample(t).slope)).clamp(0.0, 1.0);
            t.is_finite().then_some(())?;
        }
        Some(path.at(t))
    }
}
