//! From where a seam is seen well, and what covers it.

use super::camera::Camera;
use super::frame::MOST_FADED;
use super::ray::{Ray, Scenery, Strike};
use super::subject::Subject;
use crate::geometry::{plane_of, steps};
use crate::mesh::Density;
use crate::model::{Along, FaceSeam, Model};
use crate::scene::Item;
use crate::topology::{ElementId, Patches};
use glam::{DMat3, DVec2, DVec3};
use rayon::prelude::*;

/// A camera on a seam reaches this share of the seam's size.
const REACH: f64 = 0.6;
/// What its length adds to that size is within these shares of the model's.
const SIZES: [f64; 2] = [1e-4, 0.3];
/// The directions that are tried: across the seam, along it, and out of the surface. The first shows the combs across
/// it from the side, and the last looks into a groove.
const SLANTS: [DVec3; 3] = [
    DVec3::new(0.35, 0.8, 0.5),
    DVec3::new(0.25, 0.5, 0.85),
    DVec3::new(0.05, 0.1, 1.0),
];
/// A seam is looked for at so many points, and its faces on a grid of so many cells within this share of the reach.
const POINTS: usize = 16;
const CELLS: usize = 4;
const SURROUNDINGS: f64 = 0.5;
/// What is nearer to the eye than a point by so many mesh tolerances covers it, and does not only touch it.
const CLEARANCE: f64 = 4.0;

/// How large the surroundings of a seam are, for its camera and its combs.
pub fn size_of(model: &Model, seam: &FaceSeam) -> f64 {
    let [least, most] = SIZES.map(|share| share * model.tolerance.size);
    let length = seam.length(&model.scene);
    match seam.worst.contact {
        // The patches beside it may be small spans of large faces.
        Along::Sides(contact) => {
            let patches = model
                .scene
                .pair(contact.borders)
                .map(|patch| patch.bounds().diagonal());
            patches
                .into_iter()
                .fold(length.clamp(least, most), f64::max)
        }
        Along::Joint(_) => (2.0 * length).clamp(least, most),
    }
}

/// The direction of a seam at its worst point, and the outward normal of its first side there, unless it is between
/// curves.
pub fn frame_of(model: &Model, seam: &FaceSeam) -> Option<[DVec3; 2]> {
    let (scene, worst, along) = (
        &model.scene,
        seam.worst.measured.worst(),
        seam.worst.contact,
    );
    let [u, v, tangent] = match along {
        Along::Sides(contact) => {
            let at = scene
                .patch(contact.borders[0].patch)
                .derivatives(worst.uv[0]);
            [at.u, at.v, [at.u, at.v][contact.borders[0].side.along()]]
        }
        Along::Joint(joint) => {
            let instance = joint.placed(scene);
            let [point, _] = instance.part.brep.points_at(&joint.joint, worst.share);
            [point.at.u, point.at.v, point.along]
                .map(|each| instance.transform.transform_vector3(each))
        }
    };
    let is_flipped = model.is_flipped(scene.elements_of(&along.items(scene)[0])[0]);
    let normal = if is_flipped { v.cross(u) } else { u.cross(v) }.try_normalize()?;
    Some([
        tangent.normalize_or(normal.any_orthonormal_vector()),
        normal,
    ])
}

/// The directions to try, each with its place among the slants. A solid is seen from outside, and two curves square
/// on to their plane.
fn sights(model: &Model, seam: &FaceSeam) -> Vec<(usize, DVec3)> {
    let Some([along, normal]) = frame_of(model, seam) else {
        let points = seam
            .worst
            .contact
            .items(&model.scene)
            .map(|item| model.scene.control_points(item))
            .concat();
        let normal = plane_of(&points, model.tolerance.gap);
        return normal
            .into_iter()
            .flat_map(|normal| [(0, normal), (0, -normal)])
            .collect();
    };
    let frame = DMat3::from_cols(along.cross(normal), along, normal);
    let count = if model.is_closed() { 4 } else { 8 };
    let signs =
        (0..count).map(|k| DVec3::from([1, 2, 4].map(|bit| if k & bit == 0 { 1.0 } else { -1.0 })));
    signs
        .flat_map(|signs| {
            SLANTS
                .into_iter()
                .map(move |slant| (frame * (slant * signs)).normalize())
                .enumerate()
        })
        .collect()
}

/// A seam in what is drawn.
pub struct Lookout<'a> {
    model: &'a Model,
    scenery: Scenery<'a>,
    seam: &'a FaceSeam,
    /// Along it, with the worst first.
    points: Vec<DVec3>,
}

impl<'a> Lookout<'a> {
    /// The seam is one of the subject's model.
    pub fn new(subject: &'a Subject, seam: &'a FaceSeam) -> Self {
        let model = &subject.model;
        let readings = seam.readings(model, POINTS);
        let along = readings
            .iter()
            .step_by(readings.len().div_ceil(POINTS).max(1))
            .map(|reading| reading.position);
        Self {
            model,
            scenery: Scenery::new(subject),
            seam,
            points: [seam.worst.measured.worst().position]
                .into_iter()
                .chain(along)
                .collect(),
        }
    }

    fn is_own(&self, face: Item) -> bool {
        self.seam
            .worst
            .contact
            .items(&self.model.scene)
            .contains(&face)
    }

    /// The faces in front of a point that is in a camera's picture.
    fn before(&self, camera: &Camera, point: DVec3) -> Vec<Item> {
        let Some(ray) = camera
            .project(point)
            .filter(|place| place.length() < 2.0)
            .map(|place| Ray::through(camera, place))
        else {
            return Vec::new();
        };
        let clearance = CLEARANCE
            * self
                .model
                .preview
                .unwrap_or(Density::Default)
                .distance(self.model.tolerance.size);
        let (scene, distance) = (&self.model.scene, (point - ray.origin).dot(ray.direction));
        let part =
            scene.instance_of(scene.elements_of(&self.seam.worst.contact.items(scene)[0])[0]);
        // A face of another part that only touches it covers it too, as a hole does a bolt.
        let covers = |strike: &Strike| {
            let way = if scene.instance_of(strike.element) == part {
                -1.0
            } else {
                1.0
            };
            strike.distance < distance + way * clearance.min(SURROUNDINGS * camera.reach)
        };
        self.scenery
            .strikes(ray)
            .into_iter()
            .filter(covers)
            .map(|strike| scene.item_of(strike.element))
            .collect()
    }

    /// The camera on its worst point from which least of it is covered, and that takes the least turning from another.
    pub fn camera(&self, from: Camera) -> Camera {
        let near = Camera {
            target: self.points[0],
            reach: REACH * size_of(self.model, self.seam),
            ..from
        };
        let judge = |(slant, sight): (usize, DVec3)| {
            let camera = near.facing(sight);
            let covers =
                Vec::from_iter(self.points.iter().map(|&point| self.before(&camera, point)));
            // Its own faces cannot be faded, so those count most.
            let by_own = covers
                .iter()
                .filter(|faces| faces.iter().any(|&face| self.is_own(face)))
                .count();
            let by_any = covers.iter().filter(|faces| !faces.is_empty()).count();
            let faults = (
                covers[0].iter().any(|&face| self.is_own(face)),
                !covers[0].is_empty(),
                (by_own + by_any) * 4 / covers.len(),
                slant,
            );
            (faults, -sight.dot(from.axes().z_axis), camera)
        };
        let judged: Vec<_> = sights(self.model, self.seam)
            .into_par_iter()
            .map(judge)
            .collect();
        let best = judged
            .into_iter()
            .min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        best.map_or(near, |(.., camera)| camera)
    }

    /// The first span of each face that hides it from a camera, or hides its own faces round its worst point.
    pub fn covers(&self, camera: &Camera) -> Vec<ElementId> {
        let scene = &self.model.scene;
        let offsets = || steps(CELLS).map(|share| SURROUNDINGS * (2.0 * share - 1.0));
        let middle = camera.project(self.points[0]);
        let grid =
            offsets().flat_map(|x| offsets().filter_map(move |y| Some(middle? + DVec2::new(x, y))));
        let on_own = grid.filter_map(|place| {
            let ray = Ray::through(camera, place);
            let own = self
                .scenery
                .strikes(ray)
                .into_iter()
                .find(|strike| self.is_own(scene.item_of(strike.element)))?;
            Some(ray.at(own.distance))
        });
        let mut spans = Vec::new();
        for face in self
            .points
            .iter()
            .copied()
            .chain(on_own)
            .flat_map(|point| self.before(camera, point))
        {
            let first = scene.elements_of(&face)[0];
            spans.extend((!self.is_own(face) && !spans.contains(&first)).then_some(first));
        }
        spans.truncate(MOST_FADED);
        spans
    }
}
