//! A model that is cut open: the plane, its section, and the caps of the solids.

use super::camera::Camera;
use crate::error::Error;
use crate::geometry::Plane;
use crate::mesh::Vertex;
use crate::mesh::section::{Contour, Role, nests};
use crate::model::{Model, Section};
use glam::DVec3;

/// The outline of a cut is within this share of its own length of the section.
const SMOOTH: f64 = 1e-5;

/// A plane, and the side of it that is not drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clip {
    pub plane: Plane,
    pub removes_above: bool,
}

impl Clip {
    /// With the side removed that a camera looks from, so that it sees the cut.
    pub fn facing(plane: Plane, camera: &Camera) -> Self {
        Self {
            plane,
            removes_above: camera.axes().z_axis.dot(plane.normal) >= 0.0,
        }
    }

    /// The plane with what is removed above it.
    pub fn outward(&self) -> Plane {
        let sign = if self.removes_above { 1.0 } else { -1.0 };
        Plane::new(sign * self.plane.normal, sign * self.plane.level)
    }
}

/// What a clip plane shows of a model.
pub struct Cut {
    pub clip: Clip,
    pub section: Section,
    /// A polyline for each curve.
    pub outlines: Vec<Vec<DVec3>>,
    /// Three corners for each triangle.
    pub caps: Vec<Vertex>,
}

/// The triangles within the first of some polygons in a plane, and outside the others.
fn filled(rings: &[&[DVec3]], plane: &Plane) -> Vec<Vertex> {
    let points = rings.concat();
    let ends = rings.iter().scan(0, |reached, ring| {
        Some(std::mem::replace(reached, *reached + ring.len()))
    });
    let mut corners: Vec<usize> = Vec::new();
    let flat = points
        .iter()
        .map(|&point| plane.flat(point - points[0]).to_array());
    earcut::Earcut::new().earcut(flat, &Vec::from_iter(ends.skip(1)), &mut corners);
    let vertex = |k: usize| Vertex {
        position: points[k],
        normal: plane.normal.as_vec3(),
        uv: [0.0; 2],
    };
    corners.into_iter().map(vertex).collect()
}

/// Each loop round a solid is filled, but for the holes that no smaller one is round.
fn caps(section: &Section, outlines: &[Vec<DVec3>]) -> Vec<Vertex> {
    let is_loop =
        |(contour, _): &(&Contour, _)| contour.role == Role::Solid && contour.area.is_some();
    let (loops, outlines): (Vec<_>, Vec<_>) = section
        .contours
        .iter()
        .zip(outlines)
        .filter(is_loop)
        .unzip();
    let area = |k: usize| loops[k].area.unwrap_or(0.0);
    let mut regions = Vec::from_iter(outlines.iter().map(|outline| vec![&outline[..]]));
    let nests = nests(
        &Vec::from_iter(loops.iter().map(|own| &own.path)),
        &section.plane,
    );
    for (hole, round) in nests
        .into_iter()
        .enumerate()
        .filter(|&(k, _)| area(k) < 0.0)
    {
        // A bolt has the very outline of the hole that it fills.
        let outer = round
            .into_iter()
            .filter(|&k| area(k) > -area(hole) * (1.0 + SMOOTH));
        if let Some(k) = outer.min_by(|&a, &b| area(a).total_cmp(&area(b))) {
            regions[k].push(outlines[hole]);
        }
    }
    let solid = regions.iter().enumerate().filter(|&(k, _)| area(k) > 0.0);
    solid
        .flat_map(|(_, rings)| filled(rings, &section.plane))
        .collect()
}

impl Cut {
    /// Cuts a model. One with no face has no section.
    pub fn new(model: &Model, clip: Clip) -> Result<Self, Error> {
        let section = model.section(clip.plane)?;
        let paths = section.contours.iter().map(|contour| &contour.path);
        let outlines = Vec::from_iter(paths.map(|path| path.flatten(SMOOTH * path.polygon_length)));
        Ok(Self {
            clip,
            caps: caps(&section, &outlines),
            section,
            outlines,
        })
    }
}
