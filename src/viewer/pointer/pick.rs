//! What lies under the pointer.

use crate::geometry::{Curve, Side, Uv, WHOLE, distance_to_segment};
use crate::model::PlacedJoint;
use crate::render::stroke::{Detail, edge_points, joint_points};
use crate::render::{Camera, Ray, Scenery, Subject};
use crate::topology::{Border, ElementId, Patches};
use glam::{DVec2, DVec3};

/// The end of a curve is easier to hit than its line, by this factor.
const END_REACH: f64 = 1.5;
/// A side counts only within this much of the parameter, or one behind the surface could.
const BESIDE: f64 = 0.3;
/// A joint counts only within this many reaches of the surface under the pointer, for that reason.
const DEPTH_REACHES: f64 = 8.0;

/// A place on a patch or curve.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub element: ElementId,
    pub uv: Uv,
    pub position: DVec3,
    /// The side, or the end of a curve, that is within reach of the pointer.
    pub side: Option<Side>,
    /// The seam along a joint that is.
    pub joint: Option<PlacedJoint>,
}

/// The part of a polyline that is nearest to the pointer.
struct Approach {
    /// In the picture.
    apart: f64,
    middle: DVec3,
}

/// The pointer over a model. Lengths in the picture are in halves of its height.
pub struct Picker<'a> {
    pub subject: &'a Subject,
    pub camera: &'a Camera,
    pub place: DVec2,
    /// How near the pointer must come to a line.
    pub reach: f64,
    /// Whether the curves that surfaces are made from are drawn.
    pub shows_construction: bool,
}

impl Picker<'_> {
    /// The nearest triangle along the ray through `place`, and the patch's own point there.
    fn surface(&self, scenery: &Scenery, place: DVec2) -> Option<Hit> {
        let ray = Ray::through(self.camera, place);
        let crossing = *scenery.strikes(ray).first()?;
        let element = crossing.element;
        let patch = self.subject.model.scene.patch(element);
        let uv = patch.project(ray.at(crossing.distance), crossing.uv);
        Some(Hit {
            element,
            uv,
            position: patch.position(uv),
            side: None,
            joint: None,
        })
    }

    fn detail(&self) -> Detail {
        Detail::new(self.camera, self.subject.model.tolerance.size)
    }

    /// The nearest segment of a polyline, if it is within reach.
    fn approach(&self, line: &[DVec3]) -> Option<Approach> {
        let flat = |point: DVec3| Some(self.camera.project(point)?.extend(0.0));
        let segment = |&[from, to]: &[DVec3; 2]| {
            Some(Approach {
                apart: distance_to_segment(self.place.extend(0.0), flat(from)?, flat(to)?),
                middle: from.midpoint(to),
            })
        };
        let segments = line.array_windows().filter_map(segment);
        let nearest = segments.min_by(|a, b| a.apart.total_cmp(&b.apart));
        nearest.filter(|nearest| nearest.apart <= self.reach)
    }

    /// Whether a border is drawn, which a pole and a smooth knot line are not.
    fn is_visible(&self, border: Border) -> bool {
        let scene = &self.subject.model.scene;
        let is_outer = scene.side_of(scene.line_of(border)).is_some();
        let has_shown_seam = || {
            let mut seams = self.subject.model.seams();
            seams.any(|seam| seam.contact.borders.contains(&border) && seam.is_shown())
        };
        !self.subject.model.sewing.poles.contains(&border) && (is_outer || has_shown_seam())
    }

    fn curve(&self, is_construction: bool) -> Option<Hit> {
        let scene = &self.subject.model.scene;
        let drawn = self.subject.model.derived.iter().filter(|&(id, _)| {
            scene.is_construction(id) == is_construction && self.subject.shows(id)
        });
        let near = drawn.filter_map(|(id, part)| Some((id, self.approach(&part.mesh.line)?)));
        let (element, approach) = near.min_by(|(_, a), (_, b)| a.apart.total_cmp(&b.apart))?;

        let curve = scene.patch(element);
        let ray = Ray::through(self.camera, self.place);
        let on_ray = ray.at((approach.middle - ray.origin).dot(ray.direction));
        let nearest = curve
            .bezier_form()
            .side_curve(Side::V0)
            .nearest(on_ray, WHOLE);
        let uv = curve.own_parameters([nearest.t, 0.0]);
        let is_at = |&end: &Side| {
            let seen = self.camera.project(curve.position(end.uv(0.0)));
            seen.is_some_and(|seen| seen.distance(self.place) <= END_REACH * self.reach)
                && self.is_visible(Border::new(element, end))
        };
        Some(Hit {
            element,
            uv,
            position: curve.position(uv),
            side: curve.sides().iter().copied().find(is_at),
            joint: None,
        })
    }

    /// The side of a hit's patch that is nearest to the pointer, if one is within reach.
    fn side(&self, hit: &Hit) -> Option<Side> {
        let patch = self.subject.model.scene.patch(hit.element);
        let apart = |side: Side| {
            Some((
                side,
                self.approach(&edge_points(patch, side, WHOLE, self.detail()))?
                    .apart,
            ))
        };
        Side::ALL
            .into_iter()
            .filter(|side| (hit.uv[side.across()] - side.level()).abs() < BESIDE)
            .filter_map(apart)
            .filter(|&(side, _)| self.is_visible(Border::new(hit.element, side)))
            .min_by(|(_, a), (_, b)| a.total_cmp(b))
            .map(|(side, _)| side)
    }

    /// The seam along a joint of a hit's face that is nearest to the pointer, if one is within
    /// reach and not on the far side of the face.
    fn joint(&self, hit: &Hit) -> Option<PlacedJoint> {
        let scene = &self.subject.model.scene;
        let (instance, (placed, face)) = scene
            .instance_of(hit.element)
            .zip(scene.face_of(hit.element))?;
        let joints = self
            .subject
            .model
            .joints
            .seams
            .iter()
            .map(|seam| seam.contact);
        let own =
            joints.filter(|own| own.instance == instance && own.joint.faces().contains(&face));
        let apart = |own: PlacedJoint| {
            let line = joint_points(placed, &own.joint, self.detail());
            let nearest = line
                .array_windows()
                .map(|&[from, to]| distance_to_segment(hit.position, from, to))
                .reduce(f64::min)?;
            (nearest <= DEPTH_REACHES * self.reach * self.camera.reach)
                .then_some((own, self.approach(&line)?.apart))
        };
        own.filter_map(apart)
            .min_by(|(_, a), (_, b)| a.total_cmp(b))
            .map(|(own, _)| own)
    }

    /// What is under the pointer. Curves win over the surfaces that they lie on, and edges over the curves that they are made from.
    pub fn pick(&self) -> Option<Hit> {
        let hit = self.curve(false).or_else(|| {
            // Just outside a surface, the pointer can still mean its edge.
            let tries = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y];
            let mut places = tries
                .into_iter()
                .map(|offset| self.place + offset * self.reach);
            let scenery = Scenery::new(self.subject);
            let hit = places.find_map(|place| self.surface(&scenery, place))?;
            let joint = self.joint(&hit);
            let side = self
                .side(&hit)
                .filter(|_| joint.is_none() && !self.subject.model.scene.is_trimmed(hit.element));
            Some(Hit { side, joint, ..hit })
        });
        let is_on_line = hit.is_some_and(|hit| {
            hit.side.is_some()
                || hit.joint.is_some()
                || self.subject.model.scene.patch(hit.element).is_curve()
        });
        (self.shows_construction && !is_on_line)
            .then(|| self.curve(true))
            .flatten()
            .or(hit)
    }
}
