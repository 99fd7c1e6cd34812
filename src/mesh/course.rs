//! The curves on a model that the sides of its net stand for.

use super::net::{Link, Net, unwound};
use crate::geometry::{Curve, Interval, Path, Support, WHOLE, lerp};
use glam::{DVec2, DVec3};

/// A root is found in so many steps at most.
const MOST_STEPS: usize = 60;

/// The curve on the model that a side of a net stands for.
pub enum Course<'a> {
    Edge(&'a Path, Interval),
    /// The feet of the side's points, whose ends have these parameters.
    Face(&'a Support, [DVec3; 2], [DVec2; 2]),
}

impl Course<'_> {
    /// The point at a share of the way.
    pub fn at(&self, share: f64) -> DVec3 {
        match *self {
            Self::Edge(path, stretch) => path.at(lerp(stretch, share)),
            Self::Face(support, [from, to], [start, end]) => support.position(
                support
                    .foot(from.lerp(to, share), start.lerp(end, share))
                    .uv,
            ),
        }
    }

    /// The point at which a height that has opposite signs at its `ends` is within some distance of zero, by the
    /// Illinois rule.
    pub fn root(&self, height: impl Fn(DVec3) -> f64, ends: [f64; 2], within: f64) -> DVec3 {
        let [mut far, mut last] = [(0.0, ends[0]), (1.0, ends[1])];
        let mut point = DVec3::ZERO;
        for _ in 0..MOST_STEPS {
            let share = lerp([far.0, last.0], far.1 / (far.1 - last.1));
            point = self.at(share);
            let height = height(point);
            // An end may be off its face by a gap, so that the height leaps there.
            if height.abs() <= within || share == last.0 {
                break;
            }
            far = if height * last.1 < 0.0 {
                last
            } else {
                (far.0, far.1 / 2.0)
            };
            last = (share, height);
        }
        point
    }
}

impl<'a> Net<'a> {
    /// The curve of a side, from its first point.
    pub fn course(&self, side: Link) -> Course<'a> {
        let ends = side.map(|point| self.position(point));
        if let Some(edge) = self.edge(side) {
            let path = &self.brep.edges[edge].path;
            // From the middle, since the two ends of a closed edge are one point.
            let middle = path.closest(ends[0].midpoint(ends[1])).t;
            return Course::Edge(path, ends.map(|end| path.descend(end, middle, WHOLE).t));
        }
        let triangle = self.triangles[self.at(side)[0] as usize];
        let (face, [a, b, _]) = (
            &self.brep.faces[triangle.face],
            triangle.starting_with(side),
        );
        let [a, b] = if a.point == side[0] { [a, b] } else { [b, a] };
        Course::Face(&face.support, ends, [a.uv, unwound(face, b.uv, a.uv)])
    }
}
