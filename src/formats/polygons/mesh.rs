//! Triangles with no surface behind them.

use crate::geometry::{Bounds, MAX_COORDINATE, is_coordinate, triangles_of};
use crate::scene::Units;
use glam::DVec3;

/// Why some polygons make no mesh.
pub const UNSOUND: &str = "the mesh has no faces of a size between 1e-30 and 1e30";

/// The polygons of a file, as triangles.
#[derive(Clone, Debug, Default)]
pub struct PolygonMesh {
    pub positions: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    /// If its file says.
    pub units: Option<Units>,
}

impl PolygonMesh {
    /// Adds the triangles of a polygon, which may be concave.
    pub(super) fn add_face(&mut self, corners: &[u32]) {
        if let Ok(triangle) = corners.try_into() {
            return self.triangles.push(triangle);
        }
        let positions = Vec::from_iter(corners.iter().map(|&k| self.positions[k as usize]));
        let triangles = triangles_of(&positions).into_iter();
        self.triangles
            .extend(triangles.map(|triangle| triangle.map(|k| corners[k])));
    }

    /// Whether it has faces, and numbers within the limits.
    pub fn is_sound(&self) -> bool {
        let size = Bounds::of(self.positions.iter().copied()).diagonal();
        !self.triangles.is_empty()
            && (1.0 / MAX_COORDINATE..MAX_COORDINATE).contains(&size)
            && self
                .positions
                .iter()
                .flat_map(DVec3::to_array)
                .all(is_coordinate)
    }
}
