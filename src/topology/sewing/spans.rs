//! The sides of spans, and the ends of curves, as sewing sees them.

use super::borders::{BorderCurve, BorderPoint, Borders};
use super::heading::{Heading, is_short_way};
use crate::geometry::{Side, lerp};
use crate::ids::Id;
use crate::topology::contact::{Border, Contact, ElementId, Spans};
use crate::topology::poles::{self, Poles};
use glam::DVec2;
use std::cell::LazyCell;
use std::ops::Range;

/// Directions are chords over this much of a parameter. Unlike a derivative, a chord is there at a
/// repeated control point too.
const CHORD: f64 = 1e-3;

impl<S: Spans> Borders for S {
    fn sides(&self, id: ElementId) -> &[Side] {
        self.patch(id).sides()
    }

    fn curves(&self, id: ElementId) -> impl Fn(Side) -> BorderCurve {
        let surface = LazyCell::new(move || self.patch(id).bezier_form());
        move |side| BorderCurve::Side(surface.side_curve(side))
    }

    fn is_curve(&self, id: ElementId) -> bool {
        self.patch(id).is_curve()
    }

    fn poles(&self, members: &[ElementId], gap: f64) -> Poles {
        poles::find(self, members, gap)
    }

    fn given(&self, border: Border) -> Option<Contact> {
        let other = Border::new(self.beyond(border)?, border.side.opposite());
        Some(Contact::whole([border, other], false))
    }

    fn may_meet(&self, borders: [Border; 2]) -> bool {
        Spans::may_meet(self, borders)
    }

    fn whole_side(&self, border: Border) -> impl Iterator<Item = Border> {
        Spans::whole_side(self, border)
    }

    fn is_corner(&self, border: Border, far_end: bool) -> bool {
        let end = Side::new(border.side.along(), far_end);
        self.beyond(Border::new(border.patch, end)).is_none()
    }

    fn fellows(&self, id: ElementId) -> Range<usize> {
        id.index()..id.index() + 1
    }

    fn heading(&self, (Border { patch, side }, t): BorderPoint) -> Heading {
        let patch = self.patch(patch);
        let point = |depth: f64, t: f64| {
            let across = side.level() + side.inward() * depth;
            let at = side.across().order(across, t.clamp(0.0, 1.0));
            patch.position(patch.own_parameters(at))
        };
        let position = point(0.0, t);
        let along = (point(0.0, t + CHORD) - point(0.0, t - CHORD)).normalize_or_zero();
        let into = point(CHORD, t) - position;
        Heading {
            position,
            forward: if side.runs_forward() { along } else { -along },
            inward: (into - along * into.dot(along)).normalize_or_zero(),
        }
    }

    fn width(&self, (Border { patch, side }, t): BorderPoint) -> f64 {
        let patch = self.patch(patch);
        if patch.is_curve() {
            return patch.bounds().diagonal();
        }
        let ends = [false, true].map(|far| patch.extent(Side::new(side.along(), far)));
        lerp(ends, t)
    }

    fn is_thin_between(&self, ends: [BorderPoint; 2], distance: f64) -> bool {
        let patch = self.patch(ends[0].0.patch);
        let ends = ends.map(|(border, t)| DVec2::from(patch.own_parameters(border.side.uv(t))));
        is_short_way(
            |uv| patch.position(uv.into()),
            ends,
            distance,
            patch.noise(),
        )
    }
}
