//! A surface, the loops on it, and the Bézier spans that cover what they enclose.

use super::coedge::Coedge;
use super::draft::{Draft, DraftCoedge, DraftFace, Extent, Label, Trust};
use super::loops::Loop;
use super::winding::{Unbounded, Winding};
use crate::geometry::{Axis, BSpline, BezierSurface, Bounds, Interval, Path, Side, Support, lerp};
use crate::topology::ids::EdgeId;
use glam::DVec2;
use std::sync::{Arc, OnceLock};

/// A face is not on its surface if its edges are further away than this share of the part's size,
/// and this share of its own.
const ASTRAY_IN_PART: f64 = 5e-3;
const ASTRAY_IN_FACE: f64 = 0.05;
/// A window within this share of a period of a whole turn is one.
const WHOLE_TURN: f64 = 1e-3;
/// An edge is on the border of the domain if it stays within this share of the domain's width, as
/// in a file with five or six digits.
const ON_BORDER: f64 = 1e-4;
/// Within this share it leaves nothing out that an integral would show.
const AT_BORDER: f64 = 1e-7;
/// Within this share, it is if it stays within the gap tolerance, as when it is a neighbour's side.
const NEAR_BORDER: f64 = 0.05;
/// A window is at least this share as wide as it is long, so that its spans have normals.
const LEAST_WIDTH: f64 = 1e-6;

/// Why a face cannot be made.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum FaceError {
    #[error(transparent)]
    Unbounded(#[from] Unbounded),
    #[error("its edges lie {0:.2e} away from its surface")]
    Astray(f64),
    #[error("its edges cannot be followed on its surface")]
    Lost,
    #[error("its edges do not run round the border of its surface")]
    NotWhole,
    #[error("its numbers are outside the limits")]
    Numbers,
}

/// A part of a surface.
#[derive(Clone, Debug)]
pub struct Face {
    pub label: Label,
    /// Its surface, as its file defines it.
    pub surface: Support,
    /// What its loops lie on: that, or the plane of a B-spline that is flat.
    pub support: Support,
    pub loops: Vec<Loop>,
    /// The poles that lie inside it.
    pub caps: Vec<Side>,
    /// Whether it is all of a closed surface, but for holes.
    pub is_all_round: bool,
    /// Where its spans start and end, in u and in v.
    pub breaks: [Vec<f64>; 2],
    /// Whether its last spans meet its first.
    pub is_closed: [bool; 2],
    /// With u running fastest. Some may be wholly trimmed away.
    pub spans: Arc<[BezierSurface]>,
    /// Whether its outside is against the surface's own normal.
    pub is_flipped: bool,
    /// See [`DraftFace::turns_sheet`].
    pub turns_sheet: bool,
    /// Whether it is all of a B-spline, with no trim.
    pub is_whole: bool,
    /// See [`DraftFace::solid`].
    pub solid: Option<usize>,
    /// About how far a unit of each parameter goes.
    pub speeds: DVec2,
    /// The polygon of each loop and cap, or of the domain's border.
    pub(super) polygons: Vec<Vec<DVec2>>,
    /// See [`Self::rough_area`].
    pub(super) area: OnceLock<f64>,
}

/// The interval of one parameter that some loops take. A stride may bulge past its waypoints.
fn extent(loops: &[Loop], axis: Axis) -> Interval {
    let mut extent = [f64::MAX, f64::MIN];
    let mut include = |t: f64| extent = [extent[0].min(t), extent[1].max(t)];
    for stride in loops
        .iter()
        .flat_map(|chain| &chain.coedges)
        .flat_map(Coedge::strides)
    {
        let [from, middle, to] = stride.map(|uv| uv[axis as usize]);
        include(from);
        include(middle);
        include(to);
        let [slope, bow] = [(to - from) / 2.0, middle - (from + to) / 2.0];
        if slope.abs() < 2.5 * bow.abs() {
            include(middle + slope * slope / (4.0 * bow) + bow / 4.0);
        }
    }
    extent
}

/// The side of the domain that a trim runs along, to within `gap`, if it does.
fn side_of(support: &Support, coedge: &Coedge, gap: f64) -> Option<Side> {
    // The farthest that it strays from a side, as a share of the domain's width.
    let straying = |side: Side| {
        let across = side.across() as usize;
        let [low, high] = support.domain(side.across());
        let mut farthest = 0.0f64;
        for point in &coedge.guide {
            let mut off = DVec2::ZERO;
            off[across] = point.uv[across] - support.level(side);
            off -= support.turns_in(off);
            let share = off[across].abs() / (high - low);
            let distance = || {
                support
                    .position(point.uv)
                    .distance(support.position(point.uv - off))
            };
            if !(share <= ON_BORDER || (share <= NEAR_BORDER && distance() <= gap)) {
                return None;
            }
            farthest = farthest.max(share);
        }
        Some((farthest, side))
    };
    let run = coedge.corner(true) - coedge.corner(false);
    let has_face_inside = |side: &Side| (run[side.along() as usize] > 0.0) == side.runs_forward();
    // A short one in a corner is near two sides.
    let near = Side::ALL
        .into_iter()
        .filter(has_face_inside)
        .filter_map(straying);
    Some(near.min_by(|a, b| a.0.total_cmp(&b.0))?.1)
}

impl Face {
    /// Lays a draft's loops on its surface. `size` is that of the part, and `gap` its tolerance.
    pub fn new(draft: &Draft, face: &DraftFace, size: f64, gap: f64) -> Result<Self, FaceError> {
        if matches!(&face.support, Support::Spline(chart) if !chart.spline.can_part())
            && let Some(whole) = Self::whole(face, |edge| &draft.edges[edge].path)
        {
            return Ok(whole);
        }
        let laid = Self::on(&face.support, draft, face, size, gap)?;
        match face.support.flattened().filter(|_| !laid.is_whole) {
            Some(plane) => Self::on(&plane, draft, face, size, gap),
            None => Ok(laid),
        }
    }

    /// With its loops, and no spans yet.
    fn unframed(face: &DraftFace, support: &Support, loops: Vec<Loop>, speeds: DVec2) -> Self {
        Self {
            label: face.label.clone(),
            surface: face.support.clone(),
            support: support.clone(),
            speeds,
            loops,
            caps: Vec::new(),
            is_all_round: false,
            breaks: Default::default(),
            is_closed: [false; 2],
            spans: Arc::default(),
            is_flipped: face.is_flipped,
            turns_sheet: face.turns_sheet,
            is_whole: false,
            solid: face.solid,
            polygons: Vec::new(),
            area: OnceLock::new(),
        }
    }

    /// Lays a face whose one loop is known to be the border of its B-spline.
    pub(super) fn whole<'a>(
        face: &DraftFace,
        path_of: impl Fn(EdgeId) -> &'a Arc<Path>,
    ) -> Option<Self> {
        let (Support::Spline(chart), [chain]) = (&face.support, &face.loops[..]) else {
            return None;
        };
        let coedges = chain
            .iter()
            .map(|half| Coedge::on_side(half, path_of(half.edge), chart));
        let chain = Loop {
            coedges: coedges.collect::<Option<_>>()?,
            turns: DVec2::ZERO,
        };
        let loops = Vec::from_iter((!chain.coedges.is_empty()).then_some(chain));
        let corners = Side::LOOP.iter().chain(&Side::LOOP[..1]);
        Some(Self {
            breaks: chart.breaks.clone(),
            spans: chart.spans.clone(),
            is_whole: true,
            polygons: vec![
                corners
                    .map(|&side| chart.on_side(side, f64::from(!side.runs_forward())))
                    .collect(),
            ],
            ..Self::unframed(face, &face.support, loops, chart.speeds)
        })
    }

    fn on(
        support: &Support,
        draft: &Draft,
        face: &DraftFace,
        part_size: f64,
        gap: f64,
    ) -> Result<Self, FaceError> {
        let paths = face
            .loops
            .iter()
            .flatten()
            .map(|half| &draft.edges[half.edge].path);
        let size = Bounds::of(paths.flat_map(|path| path.control_points())).diagonal();
        let chains = face.loops.iter().filter(|halves| !halves.is_empty());
        let loops = chains.map(|halves| {
            let coedges = halves
                .iter()
                .map(|half| Coedge::new(half, &draft.edges[half.edge].path, support, size));
            Some(Loop::new(support, coedges.collect::<Option<_>>()?))
        });
        let loops: Vec<_> = loops.collect::<Option<_>>().ok_or(FaceError::Lost)?;
        let speeds = support.speeds(loops.first().map_or(DVec2::ZERO, Loop::centre), size);
        let mut winding = Winding {
            support,
            speeds,
            trust: face.trust,
            loops,
        };
        let coedges = || winding.loops.iter().flat_map(|chain| &chain.coedges);
        if !coedges().all(|coedge| {
            coedge.gap.is_finite() && coedge.guide.iter().all(|point| point.uv.is_finite())
        }) {
            return Err(FaceError::Numbers);
        }
        let away = coedges().map(|coedge| coedge.gap).fold(0.0, f64::max);
        if away > (ASTRAY_IN_PART * part_size).max(ASTRAY_IN_FACE * size) {
            return Err(FaceError::Astray(away));
        }
        let (caps, is_all_round) = winding.settle()?;
        let mut laid = Self {
            caps,
            is_all_round,
            ..Self::unframed(face, support, winding.loops, speeds)
        };
        laid.frame(face.extent, size, gap);
        if face.extent == Extent::Whole && !laid.is_whole {
            return Err(FaceError::NotWhole);
        }
        let [us, vs] = &laid.breaks;
        let rises = |breaks: &Vec<f64>| {
            breaks
                .array_windows()
                .all(|[from, to]| from < to && (to - from).is_finite())
        };
        if !rises(us) || !rises(vs) {
            return Err(FaceError::Numbers);
        }
        laid.spans = support.spans(&laid.breaks).into();
        laid.polygons = laid
            .loops
            .iter()
            .map(Loop::polygon)
            .chain(laid.caps.iter().map(|&side| laid.cap(side).into()))
            .collect();
        Ok(laid)
    }

    /// The least interval of a parameter that holds the face, and whether that is closed.
    fn window_in(&self, axis: Axis, size: f64) -> (Interval, bool) {
        let support = &self.support;
        let domain = support.domain(axis);
        let [mut low, mut high] = if self.is_all_round {
            domain
        } else {
            extent(&self.loops, axis)
        };
        for side in self.caps.iter().filter(|side| side.across() == axis) {
            [low, high] = [
                low.min(support.level(*side)),
                high.max(support.level(*side)),
            ];
        }
        let margin = (LEAST_WIDTH * size / self.speeds[axis as usize] - (high - low)).max(0.0);
        let [low, high] = [low - margin, high + margin];
        let Some(period) = support.period(axis) else {
            return ([low.max(domain[0]), high.min(domain[1])], false);
        };
        let goes_round = self
            .loops
            .iter()
            .any(|chain| chain.turns[axis as usize] != 0.0);
        if !goes_round && high - low < (1.0 - WHOLE_TURN) * period {
            return ([low, high], false);
        }
        // A vertex, and with it any seam edge, is then on the line where the spans start.
        let start = match (support, self.loops.first()) {
            (Support::Analytic(_), Some(chain)) => chain.coedges[0].corner(false)[axis as usize],
            _ => domain[0],
        };
        ([start, start + period], true)
    }

    /// Chooses the spans.
    fn frame(&mut self, extent: Extent, size: f64, gap: f64) {
        // A face that is known to be whole stays so under any tolerance.
        let gap = if extent == Extent::Whole {
            f64::INFINITY
        } else {
            gap
        };
        self.gather();
        let windows = Axis::each(|axis| self.window_in(axis, size));
        self.is_closed = windows.map(|(_, is_closed)| is_closed);

        let support = &self.support;
        let fills = |axis: Axis| {
            let ([from, to], [low, high]) = (windows[axis].0, support.domain(axis));
            to - from >= (1.0 - 2.0 * NEAR_BORDER) * (high - low)
        };
        self.is_whole = extent != Extent::Trimmed
            && matches!(support, Support::Spline(chart) if !chart.spline.can_part())
            && Axis::BOTH.into_iter().all(fills)
            && self
                .coedges()
                .all(|coedge| side_of(support, coedge, gap).is_some());
        if self.is_whole {
            for coedge in self.loops.iter_mut().flat_map(|chain| &mut chain.coedges) {
                coedge.side = side_of(support, coedge, gap);
            }
            // Its spans are the B-spline's own, so its loops belong in the domain.
            let middles =
                Axis::each(|axis| lerp(support.domain(axis), 0.5) - lerp(windows[axis].0, 0.5));
            let shift = support.turns_in(middles.into());
            self.loops.iter_mut().for_each(|chain| chain.shift(shift));
        }
        self.breaks = Axis::each(|axis| match support {
            Support::Spline(chart) if self.is_whole => chart.breaks[axis].clone(),
            _ => support.breaks(axis, windows[axis].0),
        });
    }

    /// Moves each hole by whole turns, to be between the loops that go round, or in the outer one.
    fn gather(&mut self) {
        if self.loops.len() < 2
            || Axis::BOTH
                .into_iter()
                .all(|axis| self.support.period(axis).is_none())
        {
            return;
        }
        let corners = |loops: &[Loop]| {
            let [[left, right], [bottom, top]] = Axis::each(|axis| extent(loops, axis));
            [DVec2::new(left, bottom), DVec2::new(right, top)]
        };
        let boxes: Vec<_> = self.loops.chunks(1).map(corners).collect();
        let round = boxes
            .iter()
            .zip(&self.loops)
            .filter(|(_, chain)| chain.goes_round());
        let between = round
            .map(|(&corners, _)| corners)
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let area = |[low, high]: &[DVec2; 2]| (*high - *low).element_product();
        let largest = boxes
            .iter()
            .copied()
            .max_by(|a, b| area(a).total_cmp(&area(b)));
        let [low, high] = between.or(largest).unwrap_or_default();
        for (chain, own) in self
            .loops
            .iter_mut()
            .zip(boxes)
            .filter(|(chain, _)| !chain.goes_round())
        {
            chain.shift(
                self.support
                    .turns_in(low.midpoint(high) - own[0].midpoint(own[1])),
            );
        }
    }

    /// The side of the domain that a coedge runs along, to within `gap`, if the face can reach no
    /// further there.
    pub fn border_under(&self, coedge: &Coedge, gap: f64) -> Option<Side> {
        let Support::Spline(chart) = &self.support else {
            return None;
        };
        let is_border = |side: &Side| {
            let across = side.across() as usize;
            let away =
                |uv: DVec2| (uv[across] - self.support.level(*side)).abs() * self.speeds[across];
            !chart.is_closed[across] && coedge.course().all(|uv| away(uv) <= gap)
        };
        coedge
            .side
            .or_else(|| side_of(&self.support, coedge, gap).filter(is_border))
    }

    /// Whether it reaches the very border of its surface. A whole face may stop short of that by the gap
    /// tolerance.
    pub fn fills_domain(&self) -> bool {
        let is_on_border = |coedge: &Coedge| {
            coedge.side.is_some_and(|side| {
                let across = side.across() as usize;
                let off = |uv: DVec2| (uv[across] - self.support.level(side)).abs();
                coedge
                    .course()
                    .all(|uv| off(uv) <= AT_BORDER * self.widths()[across])
            })
        };
        self.is_whole && self.coedges().all(is_on_border)
    }

    /// Whether it is more than a point or a hairline, whose sides are all poles.
    pub fn has_area(&self) -> bool {
        self.is_all_round || !self.loops.is_empty()
    }

    /// How many spans the B-spline has that its file gave it, if it gave one.
    pub fn spline_spans(&self) -> usize {
        match &self.surface {
            Support::Spline(chart) => chart.spans.len(),
            Support::Analytic(_) => 0,
        }
    }

    /// Whether it is no plane, cylinder, cone, sphere or torus.
    pub fn is_free_form(&self) -> bool {
        matches!(self.support, Support::Spline(_))
    }

    /// Whether it is a flat B-spline that lies on a plane instead.
    pub fn is_flattened(&self) -> bool {
        self.support.is_plane() && !self.surface.is_plane()
    }

    /// The draft that gives it again.
    pub(super) fn to_draft(&self) -> DraftFace {
        let drafted = |coedge: &Coedge| DraftCoedge {
            hint: (!self.is_flattened()).then(|| coedge.near(0.5)),
            own: coedge.own.clone(),
            on_side: coedge.side_stretch(),
            ..DraftCoedge::new(coedge.edge, coedge.is_forward)
        };
        let loops = self
            .loops
            .iter()
            .map(|chain| chain.coedges.iter().map(drafted).collect());
        DraftFace {
            loops: loops.collect(),
            trust: Trust::Directions,
            is_flipped: self.is_flipped,
            turns_sheet: self.turns_sheet,
            solid: self.solid,
            extent: if self.is_whole {
                Extent::Whole
            } else {
                Extent::Trimmed
            },
            ..DraftFace::new(self.label.clone(), self.surface.clone())
        }
    }

    /// Whether a draft of it still has the very same edges.
    pub(super) fn is_as_drafted(&self, draft: &Draft, face: &DraftFace) -> bool {
        let drafted = face.loops.iter().flatten().map(|own| {
            let path = Arc::as_ptr(&draft.edges[own.edge].path);
            (
                own.edge,
                own.is_forward,
                path,
                own.own.as_ref().map(Arc::as_ptr),
            )
        });
        drafted.eq(self.coedges().map(|own| {
            (
                own.edge,
                own.is_forward,
                Arc::as_ptr(&own.path),
                own.own.as_ref().map(Arc::as_ptr),
            )
        }))
    }

    /// Its surface as a B-spline. Of an analytic one, that is as much as its spans cover.
    pub fn net(&self) -> Option<BSpline> {
        match &self.surface {
            Support::Spline(chart) => Some(chart.spline.clone()),
            Support::Analytic(_) => BSpline::of_spans(&self.breaks, &self.spans).ok(),
        }
    }

    /// Every coedge of every loop.
    pub fn coedges(&self) -> impl Iterator<Item = &Coedge> + Clone {
        self.loops.iter().flat_map(|chain| &chain.coedges)
    }
}
