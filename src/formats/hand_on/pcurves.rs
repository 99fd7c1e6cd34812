//! Coedges as curves in the parameters of their surfaces.

use crate::geometry::{Axis, BSpline, Curve, Path, Support, fit, lerp, steps, widths};
use crate::topology::brep::{Coedge, Face, Loop};
use glam::{DVec2, DVec3};

/// A curve in the parameters is within this share of its edge's length of the true one.
const ERROR: f64 = 1e-6;
/// A loop leaves its domain if it is outside by this share of that.
const OUTSIDE: f64 = 1e-4;
/// Whether it is straight is tried in this many steps.
const PROBES: usize = 7;

/// A coedge, with its loop brought into the domain of its surface.
struct Trim<'a> {
    support: &'a Support,
    coedge: &'a Coedge,
    shift: DVec2,
}

impl<'a> Trim<'a> {
    fn new(face: &'a Face, chain: &Loop, coedge: &'a Coedge) -> Self {
        let support = &face.support;
        let middle = DVec2::from(Axis::each(|axis| lerp(support.domain(axis), 0.5)));
        Self {
            support,
            coedge,
            shift: support.turns_in(middle - chain.centre()),
        }
    }

    fn at(&self, t: f64) -> DVec3 {
        let coedge = self.coedge;
        // At a pole every parameter has the same point, and the guide knows which the edge comes by.
        let is_pole = (t == 0.0 || t == 1.0) && coedge.poles[t as usize].is_some();
        let uv = match coedge.side_stretch() {
            _ if is_pole => coedge.near(t),
            Some(_) => coedge.foot(self.support, t, coedge.path.at(t)).uv,
            None => coedge.place(self.support, t, coedge.path.at(t)),
        };
        (uv + self.shift).extend(0.0)
    }
}

/// A coedge in step with its edge's path, if a reader cannot do without. That is in a loop with a seam
/// and a pole, where points do not tell how far round it runs.
pub fn needed(face: &Face, chain: &Loop, coedge: &Coedge) -> Option<BSpline> {
    let trim = Some(Trim::new(face, chain, coedge))
        .filter(|_| face.is_free_form() && chain.passes_pole() && chain.seam_edge().is_some())?;
    let (breaks, pieces) = fit::curve(|t| trim.at(t), coedge.path.breaks());
    Some(Path::paced(pieces, widths(&breaks))?.to_spline())
}

/// A coedge over a parameter from 0 to 1, of which `pace` gives that of its edge's path, if a reader
/// would do better with it. One that fits its own can be so far out that a tight fillet shows a crease.
///
/// Readers get a straight one right, unless it runs to the pole of a sphere. A loop that goes round,
/// leaves the domain, or has a seam and a pole, they mend in ways that a given curve would hinder.
pub fn helpful(
    face: &Face,
    chain: &Loop,
    coedge: &Coedge,
    pace: impl Fn(f64) -> f64,
) -> Option<BSpline> {
    let is_mended = chain.goes_round() || (chain.passes_pole() && chain.seam_edge().is_some());
    if is_mended || chain.seam_edge() == Some(coedge.edge) || !face.caps.is_empty() {
        return None;
    }
    let trim = Trim::new(face, chain, coedge);
    let is_inside = |uv: DVec2| {
        Axis::BOTH.into_iter().all(|axis| {
            let domain = trim.support.domain(axis);
            (lerp(domain, -OUTSIDE)..=lerp(domain, 1.0 + OUTSIDE))
                .contains(&(uv + trim.shift)[axis as usize])
        })
    };
    let at = |share: f64| trim.at(pace(share));
    let allowed =
        (ERROR * coedge.path.polygon_length + coedge.gap / 100.0) / face.speeds.max_element();
    let [start, end] = [at(0.0), at(1.0)];
    let is_straight =
        steps(PROBES).all(|share| at(share).distance(start.lerp(end, share)) <= allowed);
    let is_to_sphere_pole = !face.is_free_form() && coedge.poles != [None; 2];
    if is_straight && !is_to_sphere_pole
        || face.is_free_form() && !chain.coedges.iter().flat_map(Coedge::course).all(is_inside)
    {
        return None;
    }
    let (breaks, pieces) = fit::curve_within(at, coedge.path.breaks(), allowed);
    Some(Path::paced(pieces, widths(&breaks))?.to_spline())
}
