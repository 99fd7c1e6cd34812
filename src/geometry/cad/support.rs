//! The whole surface that a trimmed face is a part of.

use super::analytic::{Analytic, Form, frame};
use crate::geometry::arc;
use crate::geometry::bezier::bezier_surface::BezierSurface;
use crate::geometry::derivatives::Derivatives;
use crate::geometry::measures::{Interval, Uv, lerp};
use crate::geometry::side::{Axis, Side};
use crate::geometry::spline::bspline::BSpline;
use crate::geometry::spline::chart::Chart;
use glam::{DAffine3, DVec2, DVec3};
use std::sync::Arc;

/// A B-spline is a plane if its control points are within this share of its size of one.
const FLAT: f64 = 1e-7;
/// A window that reaches past a knot by less than this share of the span there stops at the knot.
const HAIRLINE: f64 = 1e-5;
/// Otherwise it takes at least this share of the span, which leaves its curvature some digits.
const LEAST_PART: f64 = 0.02;

/// A surface under the parameters of its definition. Where it is closed, they run on round it.
#[derive(Clone, Debug)]
pub enum Support {
    Analytic(Analytic),
    Spline(Arc<Chart>),
}

/// The nearest point of a surface to another.
#[derive(Clone, Copy, Debug)]
pub struct Foot {
    pub uv: DVec2,
    pub distance: f64,
}

impl Foot {
    fn new((uv, distance): (Uv, f64)) -> Self {
        Self {
            uv: uv.into(),
            distance,
        }
    }
}

impl Support {
    /// A B-spline surface.
    pub fn of_spline(spline: BSpline) -> Self {
        let spline = spline.without_hairlines();
        let spans = spline.spans().into();
        Self::Spline(Arc::new(Chart::new(spline, spans)))
    }

    /// Whether it is defined as a plane.
    pub fn is_plane(&self) -> bool {
        matches!(
            self,
            Self::Analytic(Analytic {
                form: Form::Plane,
                ..
            })
        )
    }

    /// Whether it is defined as a plane, a cylinder or a cone. A straight line on it then runs through any
    /// point, so it has no summit but an apex.
    pub fn is_ruled(&self) -> bool {
        matches!(
            self,
            Self::Analytic(Analytic {
                form: Form::Plane | Form::Cone { .. },
                ..
            })
        )
    }

    /// Whether it is defined as a torus, and is no sphere.
    pub fn is_torus(&self) -> bool {
        matches!(self, Self::Analytic(Analytic { form: Form::Torus { major, .. }, .. }) if *major != 0.0)
    }

    /// What kind of surface it is, in a word.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Spline(_) => "B-spline",
            Self::Analytic(surface) => match surface.form {
                Form::Plane => "plane",
                Form::Cone { slope: 0.0, .. } => "cylinder",
                Form::Cone { .. } => "cone",
                Form::Torus { major: 0.0, .. } => "sphere",
                Form::Torus { .. } => "torus",
            },
        }
    }

    /// The interval of a parameter, which may have no ends.
    pub fn domain(&self, axis: Axis) -> Interval {
        match self {
            Self::Analytic(surface) => surface.domain(axis),
            Self::Spline(chart) => chart.domain(axis),
        }
    }

    /// How far a parameter runs before the surface repeats, if it is closed.
    pub fn period(&self, axis: Axis) -> Option<f64> {
        let is_closed = match self {
            Self::Analytic(surface) => surface.is_closed(axis),
            Self::Spline(chart) => chart.is_closed[axis],
        };
        is_closed
            .then(|| self.domain(axis))
            .map(|[low, high]| high - low)
    }

    /// The whole turns round the surface that come nearest to a step in its parameters.
    pub fn turns_in(&self, step: DVec2) -> DVec2 {
        let turns = |axis: Axis| {
            let period = self.period(axis);
            period.map_or(0.0, |period| {
                period * (step[axis as usize] / period).round()
            })
        };
        Axis::each(turns).into()
    }

    /// The value of the parameter that is constant along a side of the domain.
    pub fn level(&self, side: Side) -> f64 {
        self.domain(side.across())[usize::from(side.is_far())]
    }

    /// The one point of a side of the domain, if it is collapsed.
    pub fn pole(&self, side: Side) -> Option<DVec3> {
        match self {
            Self::Analytic(surface) => {
                let level = self.level(side);
                let is_pole = level.is_finite() && !surface.is_closed(side.across());
                is_pole.then(|| surface.derivatives([0.0, level]).position)
            }
            Self::Spline(chart) => chart.poles[side],
        }
    }

    /// About how far a unit of each parameter goes, on a face of about this size round `uv`.
    pub fn speeds(&self, uv: DVec2, size: f64) -> DVec2 {
        match self {
            Self::Analytic(surface) => match surface.form {
                Form::Plane => DVec2::ONE,
                Form::Cone { radius, slope } => {
                    let steepness = slope.hypot(1.0);
                    DVec2::new(
                        (radius + slope * uv.y).max(size * slope.abs() / steepness / 4.0),
                        steepness,
                    )
                }
                Form::Torus { major, minor } => DVec2::new(
                    (major + minor * uv.y.cos()).max((major + minor) / 4.0),
                    minor,
                ),
            },
            Self::Spline(chart) => chart.speeds,
        }
    }

    /// The point at some parameters.
    pub fn position(&self, uv: DVec2) -> DVec3 {
        match self {
            Self::Analytic(surface) => surface.derivatives(uv.into()).position,
            Self::Spline(chart) => chart.position(uv.into()),
        }
    }

    /// The point, and its two first derivatives.
    pub fn tangents(&self, uv: DVec2) -> [DVec3; 3] {
        match self {
            Self::Analytic(surface) => {
                let at = surface.derivatives(uv.into());
                [at.position, at.u, at.v]
            }
            Self::Spline(chart) => chart.tangents(uv.into()),
        }
    }

    /// The point and its derivatives. On a knot they are those of the side that `leaning` points to.
    pub fn derivatives(&self, uv: DVec2, leaning: DVec2) -> Derivatives {
        match self {
            Self::Analytic(surface) => surface.derivatives(uv.into()),
            Self::Spline(chart) => chart.derivatives(uv.into(), leaning.into()),
        }
    }

    /// The foot of a target that lies near some parameters.
    pub fn foot(&self, target: DVec3, near: DVec2) -> Foot {
        Foot::new(match self {
            Self::Analytic(surface) => surface.foot(target, near.into()),
            Self::Spline(chart) => chart.foot(target, near.into()),
        })
    }

    /// The foot of a target, wherever that is.
    pub fn search(&self, target: DVec3) -> Foot {
        Foot::new(match self {
            Self::Analytic(surface) => surface.foot(target, [0.0; 2]),
            Self::Spline(chart) => chart.search(target),
        })
    }

    /// Where the spans that cover a window start and end. The window is one period wide at most.
    pub fn breaks(&self, axis: Axis, [from, to]: Interval) -> Vec<f64> {
        let chart = match self {
            Self::Analytic(surface) if surface.is_angle(axis) => return arc::breaks([from, to]),
            Self::Analytic(_) => return vec![from, to],
            Self::Spline(chart) => chart,
        };
        let own = &chart.breaks[axis];
        let knots: Vec<f64> = match self.period(axis) {
            None => own.clone(),
            Some(period) => {
                let first = ((from - own[0]) / period).floor();
                let turn = |turn: f64| own[1..].iter().map(move |knot| knot + turn * period);
                [first - 1.0, first, first + 1.0]
                    .into_iter()
                    .flat_map(turn)
                    .collect()
            }
        };
        let is_used =
            |&&span: &&Interval| from < lerp(span, 1.0 - HAIRLINE) && to > lerp(span, HAIRLINE);
        let mut used: Vec<Interval> = knots.array_windows().filter(is_used).copied().collect();
        if used.is_empty() {
            let next = knots
                .partition_point(|&knot| knot <= from)
                .clamp(1, knots.len() - 1);
            used.push([knots[next - 1], knots[next]]);
        }
        let [first, last] = [used[0], used[used.len() - 1]];
        let start = if from < lerp(first, HAIRLINE) {
            first[0]
        } else {
            from.min(lerp(first, 1.0 - LEAST_PART))
        };
        let end = if to > lerp(last, 1.0 - HAIRLINE) {
            last[1]
        } else {
            to.max(lerp(last, LEAST_PART))
        };
        let inner = used[1..].iter().map(|span| span[0]);
        [start].into_iter().chain(inner).chain([end]).collect()
    }

    /// The exact Bézier forms between some [`Self::breaks`], with u running fastest.
    pub fn spans(&self, [us, vs]: &[Vec<f64>; 2]) -> Vec<BezierSurface> {
        let windows = vs
            .array_windows()
            .flat_map(|&v| us.array_windows().map(move |&u| [u, v]));
        match self {
            Self::Analytic(surface) => windows.map(|window| surface.span(window)).collect(),
            Self::Spline(chart) => windows.map(|window| chart.span(window)).collect(),
        }
    }

    /// The parameter of a span's Bézier form at a share of its width.
    #[inline]
    pub fn bezier_parameter(&self, axis: Axis, width: f64, share: f64) -> f64 {
        match self {
            Self::Analytic(surface) if surface.is_angle(axis) => arc::parameter(width, share),
            _ => share,
        }
    }

    /// The inverse of [`Self::bezier_parameter`].
    pub fn share_at(&self, axis: Axis, width: f64, t: f64) -> f64 {
        match self {
            Self::Analytic(surface) if surface.is_angle(axis) => arc::share(width, t),
            _ => t,
        }
    }

    /// The plane that a B-spline lies in, if there is one, with its normal on the same side.
    pub fn flattened(&self) -> Option<Self> {
        let Self::Spline(chart) = self else {
            return None;
        };
        let middle = Axis::each(|axis| lerp(chart.domain(axis), 0.5));
        let at = chart.derivatives(middle, [0.0; 2]);
        let frame = frame(at.position, at.u.cross(at.v), at.u)?;
        let is_level =
            |&point: &DVec3| (point - at.position).dot(frame.z_axis).abs() <= FLAT * chart.size;
        let is_flat = chart.spline.points().iter().all(is_level);
        is_flat.then_some(Self::Analytic(Analytic {
            frame,
            form: Form::Plane,
        }))
    }

    /// The surface moved, unless that flattens it. An analytic one must keep its angles.
    pub fn transformed(&self, transform: &DAffine3) -> Option<Self> {
        match self {
            Self::Analytic(surface) => surface.transformed(transform).map(Self::Analytic),
            Self::Spline(chart) => Some(Self::of_spline(chart.spline.transformed(transform))),
        }
    }
}
