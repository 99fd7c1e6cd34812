//! A B-spline of several spans, which is one face or one curve.

use crate::geometry::{Axis, BSpline, Side};
use crate::ids::id_type;
use crate::topology::ElementId;

id_type! {
    /// Names a [`Spline`] of a scene.
    SplineId
}

/// A B-spline and its spans. Each span is a Bézier element of the scene, and that is what is
/// measured, stitched, meshed and drawn. The scene keeps the definition and the spans the same
/// surface.
#[derive(Clone, Debug, PartialEq)]
pub struct Spline {
    pub name: String,
    pub definition: BSpline,
    /// With u running fastest.
    pub spans: Vec<ElementId>,
}

impl Spline {
    /// Which span along u, and which along v, is at a place in `spans`.
    pub fn cell(&self, place: usize) -> [usize; 2] {
        let along_u = self.definition.span_counts()[Axis::U];
        [place % along_u, place / along_u]
    }

    /// The span beyond one side of the span at a place in `spans`, if there is one.
    pub fn beyond(&self, place: usize, side: Side) -> Option<ElementId> {
        let counts = self.definition.span_counts();
        let mut cell = self.cell(place);
        let index = &mut cell[side.across()];
        *index = index.checked_add_signed(if side.is_far() { 1 } else { -1 })?;
        (*index < counts[side.across()]).then(|| self.spans[cell[1] * counts[0] + cell[0]])
    }

    /// Whether a control point acts on the span at a place in `spans`.
    pub fn acts_on(&self, point: usize, place: usize) -> bool {
        let along_u = self.definition.point_counts()[Axis::U];
        let indices = [point % along_u, point / along_u];
        Axis::BOTH.into_iter().all(|axis| {
            let knots = self.definition.knots(axis);
            let first = knots.spans()[self.cell(place)[axis]].first;
            (first..=first + knots.degree()).contains(&indices[axis])
        })
    }
}
