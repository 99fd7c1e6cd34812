//! Brings the patches of irregular quads nearer to the limit surface than bicubics can be.
//!
//! Two more steps of subdivision give sixteen bicubics for each quad, of which only those at an
//! irregular vertex are not exact. A quintic is then passed through the places on those that are
//! nearest to a grid on the quad's own bicubic. So it keeps that even parameter, where the limit
//! surface's own is singular.

use super::incidence::Incidence;
use super::polygons::Cage;
use crate::basis::bernstein;
use crate::geometry::{Patch, Uv, WHOLE, chebyshev};
use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use glam::DVec3;
use rayon::prelude::*;

/// The degree at which G2 has freedom enough at any corner.
const DEGREE: usize = 5;
const STEPS: usize = 2;

/// The quad that holds a place of a quad after one step, and the place in that.
fn in_quarter(quad: usize, [u, v]: Uv) -> (usize, Uv) {
    let (corner, place) = match [u > 0.5, v > 0.5] {
        [false, false] => (0, [u, v]),
        [true, false] => (1, [v, 1.0 - u]),
        [true, true] => (2, [1.0 - u, 1.0 - v]),
        [false, true] => (3, [1.0 - v, u]),
    };
    (4 * quad + corner, place.map(|t| 2.0 * t))
}

/// The place on the limit surface of a quad that is nearest to a `point`, which is at about `uv`.
fn foot(fine: &Incidence, quad: usize, uv: Uv, point: DVec3) -> DVec3 {
    let (quad, uv) = (0..STEPS).fold((quad, uv), |(quad, uv), _| in_quarter(quad, uv));
    let patch = fine.bicubic(quad);
    let uv = patch.project(point, uv);
    // That may have stopped at a side, and the tangent plane reaches further.
    let normal = patch.normal(uv).unwrap_or_default();
    point + normal * normal.dot(patch.position(uv) - point)
}

/// The quintic that has these points over a Chebyshev grid. `inverse` takes values to coefficients.
fn through(points: &[DVec3], inverse: &Mat<f64>) -> Option<Patch> {
    let count = DEGREE + 1;
    let coefficient = |own: usize| {
        let share =
            |k: usize| inverse[(own / count, k / count)] * inverse[(own % count, k % count)];
        let offsets = (0..points.len()).map(|k| share(k) * (points[k] - points[0]));
        points[0] + offsets.sum::<DVec3>()
    };
    Patch::bezier([DEGREE; 2], (0..points.len()).map(coefficient).collect()).ok()
}

impl Incidence<'_> {
    /// A cage of some faces, and after them those that they touch. Their limit surface is the same.
    fn neighbourhood(&self, faces: &[usize]) -> Cage {
        let ring = self.widened(faces.iter().copied()).into_iter();
        let others = ring.filter(|face| faces.binary_search(face).is_err());
        self.cage.part(faces.iter().copied().chain(others))
    }

    /// For each of some quads, given in rising order, a patch close to its limit surface. That is
    /// the bicubic if it is `near` enough.
    pub fn fitted(&self, quads: &[usize], near: f64) -> Vec<Patch> {
        let fine = (0..STEPS).fold(self.neighbourhood(quads), |cage, _| cage.subdivided());
        let fine = Incidence::new(&fine);
        let nodes: Vec<f64> = chebyshev(DEGREE + 1).collect();
        let values = Mat::from_fn(nodes.len(), nodes.len(), |i, j| {
            bernstein::jets(DEGREE, nodes[i])[j].x
        });
        let inverse = values.partial_piv_lu().inverse();
        let fit = |(place, &quad): (usize, &usize)| {
            let bicubic = self.bicubic(quad);
            let grid = nodes
                .iter()
                .flat_map(|&u| nodes.iter().map(move |&v| [u, v]));
            let mut farthest = 0.0f64;
            let lifted = |uv: Uv| {
                let point = bicubic.position(uv);
                let is_corner = uv.iter().all(|t| WHOLE.contains(t));
                let foot = if is_corner {
                    point
                } else {
                    foot(&fine, place, uv, point)
                };
                farthest = farthest.max(foot.distance(point));
                foot
            };
            let points: Vec<_> = grid.map(lifted).collect();
            let quintic = (farthest > near).then(|| through(&points, &inverse));
            quintic.flatten().unwrap_or(bicubic)
        };
        quads.par_iter().enumerate().map(fit).collect()
    }
}
