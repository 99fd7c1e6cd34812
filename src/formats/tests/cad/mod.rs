//! Small CAD files, each with one of the traps of real ones, against closed forms.

mod assemblies;
mod attached;
mod derived;
mod iges;
mod iges_text;
mod products;
mod step;
mod step_text;
mod trims;
mod turned;

use crate::formats::{Document, parse};
use crate::mesh::{Density, Tessellation};
use crate::model::Model;
use glam::DVec3;
use std::collections::HashSet;
use std::path::Path;

/// Of the meshes here, as a share of the size.
const TOLERANCE: f64 = 5e-4;

#[track_caller]
fn read(text: &str, name: &str) -> Document {
    parse(text.as_bytes(), Path::new(name)).unwrap_or_else(|error| panic!("{error}"))
}

/// A whole file, measured and meshed.
struct Meshed {
    model: Model,
    mesh: Tessellation,
    tolerance: f64,
}

impl Meshed {
    #[track_caller]
    fn new(text: &str, name: &str) -> Self {
        let document = read(text, name);
        assert_eq!(document.losses, [""; 0]);
        let model = Model::unstitched(&document.scene);
        let tolerance = TOLERANCE * model.tolerance.size;
        let mesh = model.tessellate(Density::Tolerance(tolerance)).unwrap();
        Self {
            model,
            mesh,
            tolerance,
        }
    }

    /// Its export, in a format that is text.
    #[track_caller]
    fn exported(&self, extension: &str) -> String {
        String::from_utf8(super::exported(&self.model.scene, extension)).unwrap()
    }

    /// Whether each side of a triangle has its reverse. None may be there twice.
    #[track_caller]
    fn is_closed(&self) -> bool {
        let triangles = self.mesh.triangles(|number| number.position);
        let sides: HashSet<_> = triangles
            .flat_map(|[a, b, c]| [(a, b), (b, c), (c, a)])
            .collect();
        assert_eq!(sides.len(), 3 * self.mesh.triangle_count());
        let is_closed = sides.iter().all(|&(a, b)| sides.contains(&(b, a)));
        assert_eq!(
            [self.mesh.is_closed(), self.model.is_closed()],
            [is_closed; 2]
        );
        is_closed
    }

    #[track_caller]
    fn has_area(&self, area: f64) -> &Self {
        let found = self.mesh.mass().area;
        assert!((found / area - 1.0).abs() < 6e-3, "{found} for {area}");
        self
    }

    #[track_caller]
    fn is_solid(&self, volume: f64) -> &Self {
        assert!(self.is_closed());
        let mass = self.mesh.mass();
        assert!(
            (mass.volume - volume).abs() < mass.area * self.tolerance,
            "{} for {volume}",
            mass.volume
        );
        self
    }

    /// Every triangle is within tolerance by a function that gives the distance to the true faces.
    #[track_caller]
    fn lies_on(&self, distance: impl Fn(DVec3) -> f64) -> &Self {
        for corners in self.mesh.corners() {
            let [a, b, c] = corners.map(|vertex| vertex.position);
            for point in [
                a,
                a.midpoint(b),
                b.midpoint(c),
                c.midpoint(a),
                (a + b + c) / 3.0,
            ] {
                assert!(
                    distance(point).abs() <= self.tolerance,
                    "{point} is {} away",
                    distance(point)
                );
            }
        }
        self
    }
}
