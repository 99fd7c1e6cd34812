//! Curves, surfaces and loops in the forms that STEP and IGES have, and that their readers expect.

use super::products::Shape;
use crate::geometry::{
    Analytic, Axis, BSpline, Bounds, Curve, Form, Knots, Path, Support, frame, steps,
};
use crate::style::Origin;
use crate::topology::FaceId;
use crate::topology::brep::{Coedge, Face, Loop};
use glam::{DAffine3, DMat3, DVec2, DVec3};

/// A curve or a surface has a form if it is within this share of its own size of that. Files give
/// placements to eight or nine digits.
const EXACT: f64 = 1e-8;

/// The surface of a face, by the kind that it has or was read as.
pub enum Written {
    /// A cone widens along its axis, from a radius that is not negative.
    Analytic(Analytic),
    /// A curve, and the step by which it moves.
    Extruded(BSpline, DVec3),
    /// A curve, and a frame about whose z axis it turns.
    Revolved(BSpline, DAffine3),
    Spline(BSpline),
}

/// The frame and radius of the circle that a path runs anticlockwise round, if it does.
pub fn circle(path: &Path) -> Option<(DAffine3, f64)> {
    let first = path
        .pieces()
        .first()
        .filter(|_| path.pieces().iter().all(|piece| piece.degree() == 2))?;
    let [start, middle, end] = [0.0, 0.5, 1.0].map(|t| first.at(t));
    let [a, b] = [middle - start, end - start];
    let normal = a.cross(b);
    let centre = start
        + (b.length_squared() * normal.cross(a) - a.length_squared() * normal.cross(b))
            / (2.0 * normal.length_squared());
    let (frame, radius) = (
        frame(centre, normal, start - centre)?,
        start.distance(centre),
    );
    let is_on = |point: DVec3| {
        (point.distance(centre) - radius)
            .abs()
            .max((point - centre).dot(frame.z_axis).abs())
            <= EXACT * radius.min(path.polygon_length)
    };
    let mut points = path
        .pieces()
        .iter()
        .flat_map(|piece| steps(4).map(|t| piece.at(t)));
    points.all(is_on).then_some((frame, radius))
}

/// The frame and the two radii, the longer first, of the ellipse that a path runs anticlockwise round,
/// if it does.
pub fn ellipse(path: &Path) -> Option<(DAffine3, DVec2)> {
    let arcs = path.pieces();
    let [first, middle, last] = arcs[0].points[..] else {
        return None;
    };
    let [start, corner, end] = [first, middle, last].map(|point| point.truncate() / point.w);
    // The arc is the image of one of a circle, and this is the cosine of half the angle of that.
    let cosine = middle.w / (first.w * last.w).sqrt();
    let sine = (1.0 - cosine * cosine).sqrt();
    let outward = (corner - start.midpoint(end)) * cosine / (sine * sine);
    let (centre, onward) = (corner - outward / cosine, (end - start) / (2.0 * sine));
    let excess = outward.length_squared() - onward.length_squared();
    let turn = DVec2::from_angle((2.0 * outward.dot(onward)).atan2(excess) / 2.0);
    let [long, short] = [turn, turn.perp()].map(|to| to.x * outward + to.y * onward);
    let frame = frame(centre, long.cross(short), long)?;
    let (inward, radii) = (frame.inverse(), DVec2::new(long.length(), short.length()));
    let is_on = |point: DVec3| {
        let own = inward.transform_point3(point);
        let miss = ((own.truncate() / radii).length() - 1.0) * radii.x;
        miss.hypot(own.z) <= EXACT * radii.y.min(path.polygon_length)
    };
    let mut points = arcs.iter().flat_map(|arc| steps(4).map(|t| arc.at(t)));
    points.all(is_on).then_some((frame, radii))
}

/// A B-spline with nothing that is not used, and no inner knot more often than its degree, which the
/// standards forbid.
pub fn standard(spline: &BSpline) -> BSpline {
    let cropped = spline.cropped();
    if !cropped.can_part() {
        return cropped;
    }
    let patches: Result<Vec<_>, _> = cropped.spans().iter().map(|span| span.to_patch()).collect();
    let like = Axis::each(|axis| cropped.knots(axis));
    let joined = patches
        .ok()
        .and_then(|patches| BSpline::rejoined(like, &Vec::from_iter(&patches)));
    joined.unwrap_or(cropped)
}

/// The vertex that stands for a loop round a pole of a B-spline, or for the loops of a face that has
/// none. A face must have a loop, and without this one a reader takes a hole for the face.
pub fn lone_vertex(face: &Face) -> Option<DVec3> {
    let corner = DVec2::from(Axis::each(|axis| face.surface.domain(axis)[0]));
    let cap = face
        .caps
        .last()
        .filter(|_| matches!(face.support, Support::Spline(_)));
    let pole = cap.and_then(|&side| face.support.pole(side));
    pole.or_else(|| face.loops.is_empty().then(|| face.surface.position(corner)))
}

/// The coedges of a loop, from one along a seam of its face if it has any. Readers choose by the first
/// on which side of the seam the loop lies.
pub fn from_seam(chain: &Loop) -> impl Iterator<Item = &Coedge> {
    let seam = chain.seam_edge();
    let first = chain
        .coedges
        .iter()
        .position(|coedge| Some(coedge.edge) == seam);
    let (before, after) = chain.coedges.split_at(first.unwrap_or(0));
    after.iter().chain(before)
}

/// The curve of one line of a surface's control points.
fn line_of(spline: &BSpline, axis: Axis, line: usize) -> Option<BSpline> {
    let places =
        (0..spline.point_counts()[axis]).map(|along| spline.index(axis.order(along, line)));
    let (points, weights) = places
        .map(|k| (spline.points()[k], spline.weights()[k]))
        .unzip();
    BSpline::new(
        [spline.knots(axis).clone(), Knots::bezier(0)],
        points,
        weights,
    )
    .ok()
}

/// As a curve along u that moves along v, if it still is one.
fn extruded(spline: &BSpline) -> Option<Written> {
    if spline.point_counts()[Axis::V] != 2 {
        return None;
    }
    let [near, far] = [line_of(spline, Axis::U, 0)?, line_of(spline, Axis::U, 1)?];
    let step = far.points()[0] - near.points()[0];
    let size = Bounds::of(spline.points().iter().copied()).diagonal();
    let mut pairs = near.points().iter().zip(far.points());
    let is_straight = pairs.all(|(&from, &to)| (from + step).distance(to) <= EXACT * size);
    (is_straight && near.weights() == far.weights()).then_some(Written::Extruded(near, step))
}

/// As a curve along v that turns with u, if it still is one. Each line of points along u is then an
/// arc about one axis, and all pass through the same angles.
pub fn revolved(spline: &BSpline) -> Option<(BSpline, DAffine3)> {
    let rows = (0..spline.point_counts()[Axis::V]).map(|line| line_of(spline, Axis::U, line));
    let rows: Vec<_> = rows.collect::<Option<_>>()?;
    let extent = |row: &&BSpline| Bounds::of(row.points().iter().copied()).diagonal();
    let guide = rows.iter().max_by(|a, b| extent(a).total_cmp(&extent(b)))?;
    let arc = Path::new(guide.pieces())?;
    let (axis, radius) = circle(&arc)?;
    let inward = axis.inverse();
    let size = Bounds::of(spline.points().iter().copied()).diagonal();
    // As complex numbers about the axis, each row is its first point times the widest over its own.
    let is_turned = |row: &BSpline| {
        let start = inward.transform_point3(row.points()[0]);
        let mut pairs = row.points().iter().zip(guide.points());
        pairs.all(|(&own, &guiding)| {
            let turn = inward.transform_point3(guiding).truncate() / radius;
            let expected = turn.rotate(start.truncate()).extend(start.z);
            inward.transform_point3(own).distance(expected) <= EXACT * size
        })
    };
    let profile = line_of(spline, Axis::V, 0).filter(|_| rows.iter().all(is_turned))?;
    if arc.at(0.0).distance(arc.at(1.0)) <= EXACT * radius {
        return Some((profile, axis));
    }
    // A face that goes only part of the way round lies half-way, far from where the angle starts again.
    let middle = inward.transform_point3(arc.at(0.5));
    let back = DAffine3::from_rotation_z((-middle).truncate().to_angle());
    Some((profile.transformed(&(axis * back * inward)), axis))
}

/// A cone as the formats have it. Its face's widest vertex has a radius, which its apex would not.
fn widening(surface: Analytic, face: &Face) -> Analytic {
    let Form::Cone { radius, slope } = surface.form else {
        return surface;
    };
    if slope == 0.0 {
        return surface;
    }
    let ends = face.coedges().flat_map(|coedge| coedge.path.ends());
    let heights = ends.map(|end| surface.foot(end, [0.0; 2]).0[1]);
    let height = heights
        .max_by(|a, b| (slope * a).total_cmp(&(slope * b)))
        .unwrap_or(0.0);
    let mut frame = surface.frame;
    frame.translation += height * frame.z_axis;
    frame.matrix3 *= DMat3::from_diagonal(DVec3::new(1.0, slope.signum(), slope.signum()));
    Analytic {
        frame,
        form: Form::Cone {
            radius: radius + slope * height,
            slope: slope.abs(),
        },
    }
}

impl Written {
    /// Of a face of a shape. Its normal is that of the face's own surface.
    pub fn of(shape: &Shape, id: FaceId) -> Self {
        let face = &shape.brep().faces[id];
        // Readers fit curves to the loops on a B-spline, and those would cross where holes touch.
        let surface = if shape.holes_may_touch && face.loops.len() > 1 {
            &face.support
        } else {
            &face.surface
        };
        let spline = match surface {
            Support::Analytic(surface) => return Self::Analytic(widening(*surface, face)),
            Support::Spline(chart) => standard(&chart.spline),
        };
        let swept = match shape.style_of(id).origin {
            Some(Origin::Extruded) => extruded(&spline),
            Some(Origin::Revolved) => {
                revolved(&spline).map(|(profile, axis)| Self::Revolved(profile, axis))
            }
            _ => None,
        };
        swept.unwrap_or(Self::Spline(spline))
    }
}
