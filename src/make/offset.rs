//! The surface at a distance along the normal of a face, and whether there is one.

use super::flaw::Flaw;
use super::interpolate::polynomial;
use super::knotting::{Break, Knotting, Rows, SLIDE};
use crate::geometry::{Axis, Chart, Derivatives, Interval, Knots, Side, Support, lerp, steps};
use crate::topology::brep::Face;
use glam::{DVec2, DVec3};

/// An offset is fitted to this share of the gap tolerance, along at least and at most this many lines each way.
const ALLOWED: f64 = 0.15;
const LINES: [usize; 2] = [6, 24];
/// At a pole, the normal is taken this share of the way to the middle.
const OFF_POLE: f64 = 1e-8;
/// Curvature is looked at in this many places each way, and in each span in at least this many. The worst is then
/// climbed, by steps that are halved this often.
const PLACES: usize = 24;
const PLACES_A_SPAN: usize = 3;
const HALVINGS: usize = 12;

/// The place in a face where it bends most tightly towards the side of its normal that has a sign, and its curvature there.
pub fn tightest(face: &Face, sign: f64) -> (DVec3, f64) {
    let bend = |uv: DVec2| {
        let at = face.support.derivatives(uv, DVec2::ZERO);
        let noise = f64::EPSILON.powf(0.25) * (at.u.length() + at.v.length());
        let principal = at
            .regular_normal(noise)
            .map_or([0.0; 2], |normal| at.curvature(normal).principal);
        (uv, (-sign * principal[0]).max(-sign * principal[1]))
    };
    let counts = face.counts().map(|spans| PLACES.max(PLACES_A_SPAN * spans));
    let on_edges = face
        .coedges()
        .flat_map(|coedge| coedge.refined(&face.support, PLACES_A_SPAN));
    let tighter = |a: (DVec2, f64), b: (DVec2, f64)| if b.1 > a.1 { b } else { a };
    let mut best = face
        .samples(counts)
        .into_iter()
        .chain(on_edges)
        .map(bend)
        .fold((DVec2::ZERO, 0.0), tighter);
    let mut step = DVec2::from(face.widths()) / DVec2::from(counts.map(|count| count as f64));
    for _ in (0..HALVINGS).filter(|_| face.is_free_form()) {
        step /= 2.0;
        let round =
            [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].map(|way| bend(best.0 + way * step));
        best = round
            .into_iter()
            .filter(|own| own.1 > best.1 && face.contains(own.0))
            .fold(best, tighter);
    }
    (face.support.position(best.0), best.1)
}

/// A B-spline's offset, over a window that may reach past its domain.
struct Offset<'a> {
    chart: &'a Chart,
    window: [Interval; 2],
    distance: f64,
}

impl Offset<'_> {
    /// The B-spline at some shares of the window. Past an open side, its last span runs on.
    fn base(&self, shares: [f64; 2]) -> Derivatives {
        let uv = Axis::each(|axis| {
            let (t, [low, high]) = (
                lerp(self.window[axis], shares[axis]),
                self.chart.domain(axis),
            );
            if self.chart.is_closed[axis] && !(low..=high).contains(&t) {
                low + (t - low).rem_euclid(high - low)
            } else {
                t
            }
        });
        self.chart.spline.derivatives(uv, [0.0; 2])
    }

    fn at(&self, shares: [f64; 2]) -> DVec3 {
        let is_at_pole =
            |side: Side| self.chart.poles[side].is_some() && shares[side.across()] == side.level();
        let at = self.base(shares);
        let beside = match Side::ALL.into_iter().any(is_at_pole) {
            true => self.base(shares.map(|share| lerp([share, 0.5], OFF_POLE))),
            false => at,
        };
        at.position + self.distance * beside.u.cross(beside.v).normalize_or_zero()
    }

    /// The knots that follow it in one direction.
    fn knotting(&self, axis: Axis, gap: f64) -> Result<Knotting, Flaw> {
        let (knots, [low, high]) = (self.chart.spline.knots(axis), self.window[axis]);
        let inner = knots.spans()[1..]
            .iter()
            .enumerate()
            .map(|(k, span)| Break {
                at: (span.interval[0] - low) / (high - low),
                order: knots.degree().saturating_sub(knots.multiplicity(k)),
            });
        let mut knotting = Knotting::of_frames(
            inner
                .filter(|own| (OFF_POLE..1.0 - OFF_POLE).contains(&own.at))
                .collect(),
        );
        knotting.is_periodic = false;
        let lines = (2 * self.chart.counts()[axis.other()]).clamp(LINES[0], LINES[1]);
        let rows = Rows {
            across: &Knots::bezier(lines),
            weights: &vec![1.0; lines + 1],
            column: &|t| {
                Ok(steps(lines)
                    .map(|line| self.at(axis.order(t, line)))
                    .collect())
            },
        };
        let across = |t: f64, line: usize, error: DVec3| {
            let at = self.base(axis.order(t, line as f64 / lines as f64));
            at.u.cross(at.v)
                .try_normalize()
                .map_or(error, |normal| error.project_onto_normalized(normal))
        };
        knotting.fit_within(&rows, ALLOWED * gap, across)?;
        Ok(knotting)
    }

    /// Its fit, under the B-spline's own parameters.
    fn fitted(&self, gap: f64) -> Result<Support, Flaw> {
        let [in_u, in_v] = [self.knotting(Axis::U, gap)?, self.knotting(Axis::V, gap)?];
        let across = std::cell::RefCell::new(in_v.interpolation()?);
        let (knots, sites) = { (across.borrow().knots(), across.borrow().sites.clone()) };
        let column = |u: f64| {
            let values = Vec::from_iter(sites.iter().map(|site| self.at([u, site.t])));
            Ok(across.borrow_mut().curve(&values)?.points().into())
        };
        let surface = in_u.surface(&Rows {
            across: &knots,
            weights: &vec![1.0; sites.len()],
            column: &column,
        })?;
        let knots = Axis::each(|axis| {
            let (own, window) = (surface.knots(axis), self.window[axis]);
            Knots::over(
                own.degree(),
                window,
                &Vec::from_iter(own.inner().iter().map(|&share| lerp(window, share))),
            )
        });
        Ok(Support::of_spline(polynomial(
            knots,
            surface.points().into(),
        )?))
    }
}

/// The surface at a distance along a face's own normal, which reaches about a `margin` past the face. That of a B-spline
/// that is not flat has the same parameters.
pub fn offset(face: &Face, distance: f64, margin: f64, gap: f64) -> Result<Support, Flaw> {
    let chart = match face
        .support
        .flattened()
        .unwrap_or_else(|| face.support.clone())
    {
        Support::Spline(chart) => chart,
        Support::Analytic(surface) => {
            return surface
                .offset(distance)
                .map(Support::Analytic)
                .ok_or_else(Flaw::numbers);
        }
    };
    let margin = margin + SLIDE * ALLOWED * gap;
    let window = Axis::each(|axis| {
        let ends = [false, true].map(|is_far| {
            (
                face.window(axis)[usize::from(is_far)],
                Side::new(axis, is_far),
            )
        });
        ends.map(|(end, side)| {
            let is_stopped = face.is_closed[axis]
                || (chart.poles[side].is_some() && end == face.support.level(side));
            end - f64::from(!is_stopped) * side.inward() * margin / face.speeds[axis as usize]
        })
    });
    Offset {
        chart: &chart,
        window,
        distance,
    }
    .fitted(gap)
}
