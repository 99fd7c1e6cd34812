//! Makes one B-spline again of Bézier spans, after they were moved or saved apart.
//!
//! Spans that share their sides are already a B-spline, whose inner knots each repeat as often as
//! the degree. A knot can lose one repeat for each order to which the spans beside it agree. So
//! each knot gets back the multiplicity that it had, or as near to that as the spans now allow.
//!
//! The result is split again and compared with the spans before it is believed.

use super::bspline::BSpline;
use super::knots::{Knots, Span};
use super::refine::control_points;
use crate::basis::bernstein;
use crate::geometry::bezier::patch::Patch;
use crate::geometry::bounds::Bounds;
use crate::geometry::side::Axis;
use glam::{DVec3, DVec4};

/// Points are the same within this share of the B-spline's size: well above what splitting and
/// exact stitching leave, and far below any gap that is measured.
const SAME_POINT: f64 = 1e-10;

/// Says whether two homogeneous points are the same.
#[derive(Clone, Copy)]
struct Likeness {
    distance: f64,
    size: f64,
}

impl Likeness {
    fn holds(self, a: DVec4, b: DVec4) -> bool {
        let apart = (a - b).truncate().length() + (a.w - b.w).abs() * self.size;
        apart <= self.distance * a.w
    }
}

/// The Bézier points of span `k`, in a line whose spans share their ends.
fn piece(line: &[DVec4], degree: usize, k: usize) -> &[DVec4] {
    &line[k * degree..=(k + 1) * degree]
}

/// The order to which span `k` of a line and the next agree where they meet.
fn smoothness(line: &[DVec4], knots: &Knots, k: usize, same: Likeness) -> usize {
    let [before, after] = [k, k + 1].map(|k| piece(line, knots.degree(), k));
    let ratio = knots.spans()[k + 1].width() / knots.spans()[k].width();
    // The wider span is continued over the narrower. Each further point that they share, from the
    // knot outward, is one more order.
    let (continued, actual) = if ratio <= 1.0 {
        (
            bernstein::segment(before, [1.0, 1.0 + ratio]),
            after.to_vec(),
        )
    } else {
        (
            bernstein::segment(after, [0.0, -1.0 / ratio]),
            before.iter().rev().copied().collect(),
        )
    };
    let pairs = continued.into_iter().zip(actual).skip(1);
    pairs.take_while(|&(a, b)| same.holds(b, a)).count()
}

/// Whether `points` under `knots` split into `line`.
fn reproduces(points: &[DVec4], knots: &Knots, line: &[DVec4], same: Likeness) -> bool {
    let agrees = |(k, &span): (usize, &Span)| {
        let split = knots.bezier_points(span, &points[span.first..=span.first + knots.degree()]);
        piece(line, knots.degree(), k)
            .iter()
            .zip(split)
            .all(|(&a, b)| same.holds(a, b))
    };
    points.iter().all(|point| point.w > 0.0) && knots.spans().iter().enumerate().all(agrees)
}

/// Takes from the lines of one direction the repeated knots that `like` lacks, where they allow it.
fn remove_knots(lines: &mut Vec<Vec<DVec4>>, like: &Knots, same: Likeness) -> Knots {
    let degree = like.degree();
    let knots = Knots::with_breaks(degree, like.spans(), |k| {
        let order = lines
            .iter()
            .map(|line| smoothness(line, like, k, same))
            .min()
            .unwrap_or(0);
        like.multiplicity(k).clamp(degree - order, degree)
    });
    let fewer: Vec<_> = lines
        .iter()
        .map(|line| control_points(knots.spans(), |k| piece(line, degree, k), &knots))
        .collect();
    if fewer
        .iter()
        .zip(&*lines)
        .all(|(points, line)| reproduces(points, &knots, line, same))
    {
        *lines = fewer;
        return knots;
    }
    Knots::with_breaks(degree, like.spans(), |_| degree)
}

/// The lines along u of the one net that the spans make, if they share their sides.
fn shared_net(
    like: [&Knots; 2],
    spans: &[&Patch],
    origin: DVec3,
    same: Likeness,
) -> Option<Vec<Vec<DVec4>>> {
    let [m, n] = like.map(Knots::degree);
    let [rows, columns] = like.map(|knots| knots.spans().len());
    let mut lines = vec![vec![None; rows * m + 1]; columns * n + 1];
    for (k, span) in spans.iter().enumerate() {
        let [first_i, first_j] = [k % rows * m, k / rows * n];
        // Each span's weights have a scale of their own. Its first corner tells the common one.
        let corner: Option<DVec4> = lines[first_j][first_i];
        let scale = corner.map_or(1.0, |corner| corner.w / span.weight(0));
        for index in 0..span.points().len() {
            let point = span.homogeneous(index, origin) * scale;
            let place = &mut lines[first_j + index % (n + 1)][first_i + index / (n + 1)];
            if !same.holds(*place.get_or_insert(point), point) {
                return None;
            }
        }
    }
    lines
        .into_iter()
        .map(|line| line.into_iter().collect())
        .collect()
}

impl BSpline {
    /// The B-spline whose spans these are, with u running fastest, under knots as near to `like` as
    /// they allow. `None` if they are not Bézier patches of its degrees that share their sides.
    pub fn rejoined(like: [&Knots; 2], spans: &[&Patch]) -> Option<Self> {
        let fits = |span: &&Patch| span.is_bezier() && span.degrees() == like.map(Knots::degree);
        if spans.len() != like[0].spans().len() * like[1].spans().len() || !spans.iter().all(fits) {
            return None;
        }
        let origin = spans[0].points()[0];
        let bounds = Bounds::of(spans.iter().flat_map(|span| span.points()).copied());
        let size = bounds.diagonal();
        let same = Likeness {
            distance: SAME_POINT * size + bounds.rounding(),
            size,
        };

        let mut along_u = shared_net(like, spans, origin, same)?;
        let u = remove_knots(&mut along_u, like[Axis::U], same);
        let column = |i: usize| along_u.iter().map(|line| line[i]).collect();
        let mut along_v = (0..u.point_count()).map(column).collect();
        let v = remove_knots(&mut along_v, like[Axis::V], same);
        Some(Self::from_lines([u, v], Axis::V, &along_v, origin))
    }
}
