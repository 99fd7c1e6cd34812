//! What it costs for a patch's curvature to vary: the mean of its squared third derivatives.
//!
//! At each place they are taken along the tangent plane that the patch has at rest, and not along
//! its parameters. There they are the slopes of the curvature, whatever the parameters are, and for
//! a small movement they are linear in the control points. This follows Greiner, "Surface
//! construction based on variational principles" (1994).

use crate::basis::bernstein::jets;
use crate::geometry::{Patch, Uv, gauss};
use faer::Mat;
use faer::linalg::solvers::Solve;
use glam::{DVec2, DVec3, DVec4};

/// A patch is drawn towards a shape that lies, in the mean, within the first share of the model's
/// size from it, and within the second of its least radius. So ripples go, and features stay.
const NEAR: f64 = 4e-4;
const NEAR_RADIUS: f64 = 0.01;
/// The cost of moving is doubled at most this many times to that end.
const MOST_DOUBLINGS: usize = 40;
/// The rule has this many more points each way than the degree.
const SPARE_NODES: usize = 3;
/// The directions of the four third derivatives, and how many orders each has.
const THIRDS: [([usize; 3], f64); 4] = [
    ([0, 0, 0], 1.0),
    ([0, 0, 1], 3.0),
    ([0, 1, 1], 3.0),
    ([1, 1, 1], 1.0),
];

/// The function of one control point, at one place: its derivatives in u, and in v.
#[derive(Clone, Copy)]
struct Function([[f64; 4]; 2]);

impl Function {
    /// Its derivative, once along each of some steps in the parameters.
    fn along(self, steps: &[Uv]) -> f64 {
        let Self([in_u, in_v]) = self;
        let term = |choice: usize| {
            let shares = steps
                .iter()
                .enumerate()
                .map(|(k, step)| step[choice >> k & 1]);
            let of_v = choice.count_ones() as usize;
            shares.product::<f64>() * in_u[steps.len() - of_v] * in_v[of_v]
        };
        (0..1 << steps.len()).map(term).sum()
    }
}

/// One place of a patch at rest.
struct Place {
    functions: Vec<Function>,
    /// The steps in the parameters that give two orthonormal tangents.
    steps: [Uv; 2],
    frame: [DVec3; 2],
    area: f64,
    /// The larger of its principal curvatures, with no sign.
    bend: f64,
}

impl Place {
    fn new(patch: &Patch, [u, v]: Uv) -> Option<Self> {
        let at = patch.derivatives([u, v]);
        let normal = at.regular_normal(patch.noise())?;
        let frame = [at.u.normalize(), normal.cross(at.u).normalize()];
        let [m, n] = patch.degrees();
        let in_v = jets(n, v);
        let row = |u: DVec4| in_v.iter().map(move |v| Function([u.into(), (*v).into()]));
        Some(Self {
            functions: jets(m, u).into_iter().flat_map(row).collect(),
            steps: frame.map(|tangent| at.step_towards(tangent)),
            frame,
            area: at.u.cross(at.v).length(),
            bend: DVec2::from(at.curvature(normal).principal)
                .abs()
                .max_element(),
        })
    }

    /// The derivative of each function along some of the two tangents, with the parameters straight.
    fn plain(&self, axes: &[usize]) -> Vec<f64> {
        let steps = Vec::from_iter(axes.iter().map(|&axis| self.steps[axis]));
        Vec::from_iter(self.functions.iter().map(|each| each.along(&steps)))
    }

    /// The part of a derivative of the patch that lies in the tangent plane.
    fn slide(&self, derivative: &[f64], points: &[DVec3]) -> DVec2 {
        let shares = derivative.iter().zip(points);
        let sum: DVec3 = shares
            .map(|(share, point)| *share * (*point - points[0]))
            .sum();
        self.frame.map(|tangent| tangent.dot(sum)).into()
    }

    /// Each third derivative of each function in the tangent plane, by the chain rule.
    fn thirds(&self, points: &[DVec3]) -> [Vec<f64>; 4] {
        let take = |from: &mut Vec<f64>, slide: DVec2, lower: [&Vec<f64>; 2]| {
            for (k, own) in from.iter_mut().enumerate() {
                *own -= slide.x * lower[0][k] + slide.y * lower[1][k];
            }
        };
        let firsts = [0, 1].map(|axis| self.plain(&[axis]));
        let mut seconds = [[0, 0], [0, 1], [1, 1]].map(|axes| self.plain(&axes));
        let slides = seconds.each_ref().map(|each| self.slide(each, points));
        for (second, slide) in seconds.iter_mut().zip(slides) {
            take(second, slide, firsts.each_ref());
        }
        THIRDS.map(|([a, b, c], _)| {
            let mut third = self.plain(&[a, b, c]);
            let slide = self.slide(&third, points);
            take(&mut third, slide, firsts.each_ref());
            for (pair, single) in [(a + b, c), (a + c, b), (b + c, a)] {
                take(
                    &mut third,
                    slides[pair],
                    [&seconds[single], &seconds[single + 1]],
                );
            }
            third
        })
    }
}

/// The places of a rule on a patch, each with its weight.
fn places(patch: &Patch) -> Vec<(Place, f64)> {
    let [in_u, in_v] = patch.degrees().map(|degree| gauss(degree + SPARE_NODES));
    let grid = in_u.iter().flat_map(|u| in_v.iter().map(move |v| (u, v)));
    let place = |(&(u, of_u), &(v, of_v))| Some((Place::new(patch, [u, v])?, of_u * of_v));
    grid.filter_map(place).collect()
}

/// The matrix of the cost. Lengths count in the width of the patch, which makes it a squared length.
fn variation(patch: &Patch, places: &[(Place, f64)]) -> Mat<f64> {
    let area: f64 = places.iter().map(|(at, weight)| weight * at.area).sum();
    let mut rows = Vec::new();
    let mut narrowness = 0.0;
    for (place, weight) in places {
        let [first, second] = place.steps.map(|step| DVec2::from(step).length_squared());
        narrowness += weight * (first + second) / 2.0;
        for (third, (_, orders)) in place.thirds(patch.points()).into_iter().zip(THIRDS) {
            rows.push((third, (orders * weight * place.area / area).sqrt()));
        }
    }
    let slopes = Mat::from_fn(rows.len(), patch.points().len(), |row, point| {
        rows[row].0[point] * rows[row].1 / narrowness.powf(1.5)
    });
    slopes.transpose() * &slopes
}

/// The matrix of that cost and the cost of `moving` together, and the points at which their sum is
/// least. The patch is a polynomial Bézier patch, in a model of some `size`.
pub fn with_variation(patch: &Patch, moving: &Mat<f64>, size: f64) -> (Mat<f64>, Vec<DVec3>) {
    let (places, points) = (places(patch), patch.points());
    let bend = places.iter().map(|(at, _)| at.bend).fold(0.0, f64::max);
    let near = (NEAR * size).min(NEAR_RADIUS / bend);
    let variation = variation(patch, &places);
    let offsets = Mat::from_fn(points.len(), 3, |k, axis| points[k][axis] - points[0][axis]);
    let pull = &variation * offsets;
    for doublings in 0..MOST_DOUBLINGS {
        let matrix = moving * f64::exp2(doublings as f64) + &variation;
        let moves = matrix.partial_piv_lu().solve(&pull);
        let squares = moves.transpose() * moving * &moves;
        if squares.diagonal().column_vector().sum() <= near * near {
            let calmed = |k: usize| points[k] - DVec3::from([0, 1, 2].map(|axis| moves[(k, axis)]));
            return (matrix, (0..points.len()).map(calmed).collect());
        }
    }
    (moving.clone(), points.into())
}
