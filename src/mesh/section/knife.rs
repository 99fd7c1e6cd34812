//! Which side of a plane each point of a net is on, and the points that a net needs to show that.

use crate::geometry::peak::{Sample, maximum};
use crate::geometry::{Bounds, Plane, steps};
use crate::mesh::course::Course;
use crate::mesh::net::{Link, Net, sorted};
use crate::topology::brep::Face;
use foldhash::HashSet;
use glam::{DVec2, DVec3};
use std::collections::VecDeque;

/// A point is on the plane if it is within this share of the model's size: a hundredth of the default
/// gap tolerance, and more than a file of eight digits rounds away.
const ON_PLANE: f64 = 1e-7;
/// A crossing is found to this share of that.
const AT_CROSSING: f64 = 1e-3;
/// A side is searched for a turn from this many steps along it.
const SIDE_STEPS: usize = 3;
/// A point is near a side if the opposite corner weighs less than this in it.
const BESIDE: f64 = 0.15;
/// No side is split that is shorter than so many times [`ON_PLANE`], and no net grows by more than so many
/// triangles: a face that ripples about the plane could ask for any number.
const SHORTEST: f64 = 100.0;
const MOST_ADDED: usize = 200_000;

/// Where a point is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Below,
    On,
    Above,
}

/// Whether a plane may touch a face of a model of some size, or one of its edges.
pub fn touches(plane: &Plane, face: &Face, size: f64) -> bool {
    let on_edges = face
        .coedges()
        .flat_map(|coedge| coedge.path.control_points());
    let points = face
        .spans
        .iter()
        .flat_map(|span| span.positions())
        .chain(on_edges);
    let (mut is_low, mut is_high) = (false, false);
    points.map(|point| plane.height(point)).any(|height| {
        is_low |= height <= ON_PLANE * size;
        is_high |= height >= -ON_PLANE * size;
        is_low && is_high
    })
}

/// A plane, and the triangles that are near it.
pub struct Knife<'a> {
    pub net: Net<'a>,
    pub plane: Plane,
    /// The greatest height that is on the plane.
    pub flush: f64,
    /// Of the model.
    pub size: f64,
}

impl<'a> Knife<'a> {
    /// The net is of a model of some size, and gains the points that it needs.
    pub fn new(net: Net<'a>, plane: Plane, size: f64) -> Self {
        let flush = ON_PLANE * size + Bounds::of(net.positions()).rounding();
        let mut knife = Self {
            net,
            plane,
            flush,
            size,
        };
        knife.refine();
        knife
    }

    fn sign_at(&self, position: DVec3) -> Sign {
        match self.plane.height(position) {
            height if height > self.flush => Sign::Above,
            height if height < -self.flush => Sign::Below,
            _ => Sign::On,
        }
    }

    /// Where a point of the net is.
    pub fn sign(&self, point: u32) -> Sign {
        self.sign_at(self.net.position(point))
    }

    /// The point at which a side whose ends are on opposite sides of the plane passes it.
    pub fn crossing(&self, side: Link) -> DVec3 {
        let height = |point: DVec3| self.plane.height(point);
        let ends = side.map(|end| height(self.net.position(end)));
        self.net
            .course(side)
            .root(height, ends, AT_CROSSING * self.flush)
    }

    /// The greatest height of some points, or for a `way` of −1 their greatest depth.
    fn top(&self, points: &[u32], way: f64) -> f64 {
        points
            .iter()
            .map(|&point| way * self.plane.height(self.net.position(point)))
            .fold(f64::MIN, f64::max)
    }

    /// A point of a side's curve whose sign neither end has, if its ends hide one.
    fn turn_on(&self, side: Link) -> Option<DVec3> {
        let is_straight = |course: &Course| match course {
            Course::Edge(path, _) => path.is_line(),
            Course::Face(support, ..) => support.is_plane(),
        };
        let is_long = self.net.length(side) > SHORTEST * self.flush;
        // It may go either way in which it is near the plane, and not yet beyond it.
        let is_open = |&way: &f64| {
            is_long && (-self.net.target.tolerance..=self.flush).contains(&self.top(&side, way))
        };
        [1.0, -1.0].into_iter().filter(is_open).find_map(|way| {
            let course = Some(self.net.course(side)).filter(|course| !is_straight(course))?;
            // What is further from the plane than the tolerance is not worth a climb.
            let rise =
                |share: f64| way * self.plane.height(course.at(share)) + self.net.target.tolerance;
            let samples = Vec::from_iter(steps(SIDE_STEPS).map(|x| Sample { x, value: rise(x) }));
            let top = maximum(&samples, self.flush / 2.0, rise).x;
            let point = course.at(top);
            let is_new = side
                .iter()
                .all(|&end| self.sign(end) != self.sign_at(point));
            (is_new && 0.0 < top && top < 1.0).then_some(point)
        })
    }

    /// The parameters of a summit, a pit or a saddle by a triangle, if that is near the plane. With a point there,
    /// a small loop round it is seen, branches that pass it are kept apart, and no leg turns back on itself.
    fn level_point_in(&self, place: u32) -> Option<DVec2> {
        let triangle = &self.net.triangles[place as usize];
        let (brep, corners) = (self.net.brep, self.net.corners(triangle));
        let support = &brep.faces[triangle.face].support;
        // Round such a point, the surface slopes every way.
        let [p, q, r] = triangle
            .corners
            .map(|corner| corner.normal.as_dvec3().cross(self.plane.normal));
        if support.is_ruled() || p.dot(q).min(q.dot(r)).min(r.dot(p)) > 0.0 {
            return None;
        }
        let middle = triangle.place(brep, DVec3::splat(1.0 / 3.0));
        let uv = support.level_point(self.plane.normal, middle, Bounds::of(corners).diagonal())?;
        let at = support.position(uv);
        let is_new = corners
            .iter()
            .all(|corner| corner.distance(at) > SHORTEST * self.flush);
        (is_new && self.plane.height(at).abs() < self.net.target.tolerance).then_some(uv)
    }

    /// Adds the point at some parameters, if it is in a triangle. One that is near a side splits that, since the sliver
    /// between them could later be turned over.
    fn add_point(&mut self, place: u32, uv: DVec2) {
        let triangle = self.net.triangles[place as usize];
        let [at, u, v] = self.net.brep.faces[triangle.face].support.tangents(uv);
        let sides = triangle.links();
        let areas = DVec3::from(sides.map(|side| {
            let [from, to] = side.map(|end| self.net.position(end));
            (to - from).cross(at - from).dot(u.cross(v))
        }));
        let (nearest, share) = (
            sides[areas.min_position()],
            areas.min_element() / areas.element_sum(),
        );
        if (-f64::EPSILON.sqrt()..BESIDE).contains(&share) && !self.net.is_chord(nearest) {
            self.net.split_near(nearest, at);
        } else if share > 0.0 {
            self.net.pierce(place, uv);
        }
    }

    /// Adds points until the signs of the corners tell all that the surface does.
    fn refine(&mut self) {
        for place in 0..self.net.triangles.len() as u32 {
            if let Some(uv) = self.level_point_in(place) {
                self.add_point(place, uv);
            }
        }
        let most = self.net.triangles.len() + MOST_ADDED;
        let mut pending = VecDeque::from_iter(0..self.net.triangles.len() as u32);
        let mut searched = HashSet::default();
        while let Some(place) = pending
            .pop_front()
            .filter(|_| self.net.triangles.len() < most)
        {
            let sides = self.net.triangles[place as usize].links().map(sorted);
            let mut fresh = sides.into_iter().filter(|&side| searched.insert(side));
            if let Some((side, point)) = fresh.find_map(|side| Some((side, self.turn_on(side)?))) {
                pending.extend(self.net.split_near(side, point));
            }
        }
    }
}
