//! A curve or an edge to build on, under a parameter that goes as its length.

use super::interpolate::shares;
use super::knotting::Break;
use super::spot::{Beside, Spot};
use crate::continuity::Continuity;
use crate::geometry::{
    Axis, BSpline, BezierCurve, Bounds, Curve, Interval, KINK, Knots, Path, Side, Support, WHOLE,
    degrees_between, lerp, rising,
};
use crate::topology::brep::{Coedge, Face};
use glam::{DAffine3, DVec2, DVec3};
use std::sync::Arc;

/// Directions are read this far into a piece, whose very end may stand still. At a pole, the surface is read this far in.
const INSIDE: f64 = 1e-6;
const OFF_POLE: f64 = 1e-4;
/// A curvature is the turn of the tangent over this share of a piece. Two are alike if they differ
/// by no more than this share of their sum.
const BEND_STEP: f64 = 1e-4;
const ALIKE: f64 = 0.01;
/// A piece with less than this share of the length is left out, and ends that near are one.
const SPECK: f64 = 1e-7;
const CLOSED: f64 = 1e-5;
/// A length is found to this share of its piece, in so many steps at most.
const AT_LENGTH: f64 = 1e-12;
const MOST_STEPS: usize = 40;

/// Where an edge lies on its surface.
enum Track {
    Side(Side),
    Trim(Coedge),
}

/// The surface that an edge bounds.
struct Flank {
    support: Support,
    track: Track,
    placement: DAffine3,
}

#[derive(Clone)]
struct Piece {
    curve: BezierCurve,
    length: f64,
    /// With the stretch of its edge that this is.
    flank: Option<(Arc<Flank>, Interval)>,
}

/// A chain of pieces, with a parameter from 0 to 1.
#[derive(Clone)]
pub struct Rail {
    pub name: String,
    /// How what is built on it is to meet the surface beside it.
    pub level: Continuity,
    pieces: Vec<Piece>,
    /// Where each piece starts, and the last ends.
    breaks: Vec<f64>,
    /// The knots of the polynomial B-spline that it is, if it is one, and whether it runs against them.
    knots: Option<(Knots, bool)>,
    is_by_length: bool,
}

impl Flank {
    /// Its parameters at one of its edge, where that is at a point.
    fn place(&self, t: f64, point: DVec3) -> DVec2 {
        match (&self.track, &self.support) {
            (Track::Side(side), Support::Spline(chart)) => chart.on_side(*side, t),
            (Track::Side(_), _) => DVec2::ZERO,
            (Track::Trim(coedge), support) => {
                coedge.place(support, t, self.placement.inverse().transform_point3(point))
            }
        }
    }

    /// Whether it is on the left of its edge, seen against its own normal.
    fn is_on_left(&self) -> bool {
        match &self.track {
            Track::Side(side) => side.runs_forward(),
            Track::Trim(coedge) => coedge.is_forward,
        }
    }
}

impl Piece {
    fn new(curve: BezierCurve, flank: Option<(Arc<Flank>, Interval)>) -> Self {
        let length = curve.length(WHOLE);
        Self {
            curve,
            length,
            flank,
        }
    }

    /// A stretch, which may run either way.
    fn part(&self, stretch: Interval) -> Self {
        let mut curve = self.curve.segment(rising(stretch));
        if stretch[0] > stretch[1] {
            curve.points.reverse();
        }
        let flank = self.flank.clone();
        Self::new(
            curve,
            flank.map(|(flank, own)| (flank, stretch.map(|t| lerp(own, t)))),
        )
    }

    /// Whether it is of the same trim curve as another.
    fn has_trim_of(&self, other: &Self) -> bool {
        let both = self.flank.as_ref().zip(other.flank.as_ref());
        both.is_some_and(|((own, _), (other, _))| {
            Arc::ptr_eq(own, other) && matches!(own.track, Track::Trim(_))
        })
    }

    fn tangent(&self, t: f64) -> DVec3 {
        let slope = self.curve.sample(t.clamp(INSIDE, 1.0 - INSIDE)).slope;
        slope.normalize_or_zero()
    }

    /// The curvature beside an end, as a vector.
    fn bend(&self, end: f64) -> DVec3 {
        let [from, to] = rising([end, (end - BEND_STEP).abs()]);
        (self.tangent(to) - self.tangent(from)) / self.curve.at(from).distance(self.curve.at(to))
    }

    /// The parameter at a share of its length, by Newton's method within a bracket.
    fn parameter(&self, share: f64) -> f64 {
        let (mut t, mut bracket) = (share, WHOLE);
        for _ in 0..MOST_STEPS {
            let miss = self.curve.length([0.0, t]) - share * self.length;
            if miss.abs() <= AT_LENGTH * self.length {
                break;
            }
            bracket[usize::from(miss > 0.0)] = t;
            t -= miss / self.curve.sample(t).slope.length();
            if !(bracket[0]..=bracket[1]).contains(&t) {
                t = lerp(bracket, 0.5);
            }
        }
        t
    }

    fn spot(&self, t: f64) -> Spot {
        let mut spot = Spot {
            position: self.curve.at(t),
            tangent: self.tangent(t),
            beside: None,
        };
        let Some((flank, stretch)) = &self.flank else {
            return spot;
        };
        let Flank {
            support, placement, ..
        } = &**flank;
        let place = |t: f64| flank.place(lerp(*stretch, t), self.curve.at(t));
        let mut uv = place(t);
        // A trim curve may lie off its face, which is what has to be met.
        let [position, u, v] = support.tangents(uv);
        spot.position = placement.transform_point3(position);
        if u.cross(v).length() < OFF_POLE * OFF_POLE * (u.length_squared() + v.length_squared()) {
            uv = place(t.clamp(OFF_POLE, 1.0 - OFF_POLE));
        }
        let placed = |leaning| {
            let own = support.derivatives(uv, leaning);
            own.map(|vector| placement.transform_vector3(vector))
        };
        let at = placed(DVec2::ZERO);
        let way = if flank.is_on_left() == (stretch[0] < stretch[1]) {
            1.0
        } else {
            -1.0
        };
        let own_normal = at.u.cross(at.v).normalize_or_zero();
        spot.beside = (way * spot.tangent.cross(own_normal))
            .try_normalize()
            .map(|outward| Beside {
                outward,
                normal: -way * own_normal,
                at: placed(at.step_towards(-outward).into()),
                least_bend: 0.0,
            });
        spot.beside
            .iter_mut()
            .for_each(|beside| beside.least_bend = beside.bend().abs());
        spot
    }
}

/// How many derivatives by length are continuous from one piece into the next, up to two.
fn order_between(before: &Piece, after: &Piece) -> usize {
    let [own, other] = [before.bend(1.0), after.bend(0.0)];
    let flat = 1.0 / (before.length + after.length);
    if degrees_between(before.tangent(1.0), after.tangent(0.0)) > KINK {
        0
    } else if own.distance(other) > ALIKE * flat.max(own.length() + other.length()) {
        1
    } else {
        2
    }
}

impl Rail {
    fn new(name: &str, mut pieces: Vec<Piece>, knots: Option<&Knots>) -> Self {
        let (count, length) = (
            pieces.len(),
            pieces.iter().map(|piece| piece.length).sum::<f64>(),
        );
        match pieces[0].curve.bounds().rounding() < length {
            true => pieces.retain(|piece| piece.length > SPECK * length),
            false => pieces.truncate(1),
        }
        Self {
            name: name.into(),
            level: Continuity::G0,
            breaks: shares(
                pieces
                    .iter()
                    .map(|piece| piece.length.max(f64::MIN_POSITIVE)),
            ),
            knots: knots
                .filter(|_| pieces.len() == count)
                .map(|knots| (knots.clamped(), false)),
            is_by_length: true,
            pieces,
        }
    }

    fn along(name: &str, path: &Path, flank: Flank, knots: Option<&Knots>) -> Self {
        let flank = Arc::new(flank);
        let stretches = path.breaks().array_windows();
        let pieces = path
            .pieces()
            .iter()
            .zip(stretches)
            .map(|(curve, &stretch)| {
                Piece::new(
                    curve.transformed(&flank.placement),
                    Some((flank.clone(), stretch)),
                )
            });
        Self::new(name, pieces.collect(), knots)
    }

    /// Another of the same name and level.
    fn with_pieces(&self, pieces: Vec<Piece>) -> Self {
        Self {
            level: self.level,
            ..Self::new(&self.name, pieces, None)
        }
    }

    /// A curve, which may be one point.
    pub fn of_curve(name: &str, curve: &BSpline) -> Self {
        let pieces = curve
            .pieces()
            .into_iter()
            .map(|piece| Piece::new(piece, None));
        let knots = (!curve.is_rational()).then(|| curve.knots(Axis::U));
        Self::new(name, pieces.collect(), knots)
    }

    /// A side of a whole face, unless that is a pole.
    pub fn of_side(name: &str, surface: BSpline, side: Side) -> Option<Self> {
        let knots = (!surface.is_rational()).then(|| surface.knots(side.along()).clone());
        let support = Support::of_spline(surface);
        let Support::Spline(chart) = &support else {
            return None;
        };
        let path = chart
            .side_path(side, WHOLE)
            .filter(|_| chart.poles[side].is_none())?;
        let flank = Flank {
            support,
            track: Track::Side(side),
            placement: DAffine3::IDENTITY,
        };
        Some(Self::along(name, &path, flank, knots.as_ref()))
    }

    /// An edge of a face that has a placement.
    pub fn of_coedge(name: &str, face: &Face, coedge: &Coedge, placement: DAffine3) -> Self {
        let flank = Flank {
            support: face.support.clone(),
            track: Track::Trim(coedge.clone()),
            placement,
        };
        Self::along(name, coedge.own_path(), flank, None)
    }

    /// Some rails, each of which starts where the one before ends.
    pub fn joined(name: &str, rails: Vec<Self>) -> Self {
        Self::new(
            name,
            rails.into_iter().flat_map(|rail| rail.pieces).collect(),
            None,
        )
    }

    /// The length along it.
    pub fn length(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.length).sum()
    }

    /// How many polynomial pieces it has.
    pub fn piece_count(&self) -> usize {
        self.pieces.len()
    }

    /// The box round its control points.
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.pieces.iter().flat_map(|piece| piece.curve.positions()))
    }

    /// Where it starts, and where it ends.
    pub fn ends(&self) -> [DVec3; 2] {
        WHOLE.map(|share| self.point(share))
    }

    /// Whether it has a length, and ends where it starts.
    pub fn is_closed(&self) -> bool {
        let [start, end] = self.ends();
        start.distance(end) < CLOSED * self.length()
    }

    /// The order of the derivatives that are to be met, which is zero beside no surface.
    pub fn order(&self) -> usize {
        self.pieces[0]
            .flank
            .as_ref()
            .map_or(0, |_| self.level.order())
    }

    /// The piece at a share of the way, and its own parameter there.
    fn locate(&self, share: f64) -> (usize, f64) {
        let k = self.breaks[1..self.pieces.len()].partition_point(|&start| start <= share);
        let within =
            ((share - self.breaks[k]) / (self.breaks[k + 1] - self.breaks[k])).clamp(0.0, 1.0);
        (
            k,
            if self.is_by_length {
                self.pieces[k].parameter(within)
            } else {
                within
            },
        )
    }

    /// The point of its curve at a share of the way.
    pub fn point(&self, share: f64) -> DVec3 {
        let (k, t) = self.locate(share);
        self.pieces[k].curve.at(t)
    }

    /// All that is known of it there.
    pub fn spot(&self, share: f64) -> Spot {
        let (k, t) = self.locate(share);
        self.pieces[k].spot(t)
    }

    /// The share of its length that is nearest to a point, and how far that is.
    pub fn nearest(&self, point: DVec3) -> (f64, f64) {
        let each = self
            .pieces
            .iter()
            .zip(self.breaks.array_windows())
            .map(|(piece, &stretch)| {
                let found = piece.curve.nearest(point, WHOLE);
                (
                    lerp(stretch, piece.curve.length([0.0, found.t]) / piece.length),
                    found.distance,
                )
            });
        each.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }

    /// Where its pieces meet. A closed one has a break at 1. The pieces of a trim curve only stand for a smooth one, and have
    /// none between them but at a corner.
    pub fn breaks(&self) -> Vec<Break> {
        let next = self
            .pieces
            .iter()
            .skip(1)
            .chain(self.is_closed().then_some(&self.pieces[0]));
        let pairs = self.pieces.iter().zip(next).zip(&self.breaks[1..]);
        let between =
            |((before, after), &at): ((&Piece, &Piece), &f64)| match order_between(before, after) {
                1.. if before.has_trim_of(after) => (at == 1.0).then_some(Break { at, order: 2 }),
                order => Some(Break { at, order }),
            };
        pairs.filter_map(between).collect()
    }

    /// The shares at which it has corners.
    pub fn kinks(&self) -> Vec<f64> {
        let breaks = self.breaks().into_iter();
        breaks
            .filter(|own| own.order == 0)
            .map(|own| own.at)
            .collect()
    }

    /// The same from its end to its start.
    pub fn reversed(&self) -> Self {
        let pieces = self.pieces.iter().rev().map(|piece| piece.part([1.0, 0.0]));
        Self {
            knots: self
                .knots
                .clone()
                .map(|(knots, is_against)| (knots, !is_against)),
            ..self.with_pieces(pieces.collect())
        }
    }

    /// A rising stretch.
    pub fn part(&self, stretch: Interval) -> Self {
        let [(first, from), (last, to)] = stretch.map(|share| self.locate(share));
        let own = |k: usize| {
            [
                if k == first { from } else { 0.0 },
                if k == last { to } else { 1.0 },
            ]
        };
        self.with_pieces(
            (first..=last)
                .map(|k| self.pieces[k].part(own(k)))
                .collect(),
        )
    }

    /// A closed one, from another start.
    pub fn started_at(&self, share: f64) -> Self {
        if share <= 0.0 || share >= 1.0 {
            return self.clone();
        }
        let halves = [[share, 1.0], [0.0, share]].map(|stretch| self.part(stretch).pieces);
        self.with_pieces(halves.concat())
    }

    /// The stretches that have no corner, and one face beside them.
    pub fn strands(&self) -> Vec<Self> {
        let flank = |piece: &Piece| piece.flank.as_ref().map(|(flank, _)| Arc::as_ptr(flank));
        let runs = self
            .pieces
            .chunk_by(|a, b| flank(a) == flank(b) && order_between(a, b) > 0);
        runs.map(|run| self.with_pieces(run.into())).collect()
    }

    /// Its curve, if that has a length.
    pub fn path(&self) -> Option<Path> {
        let pieces = self
            .pieces
            .iter()
            .map(|piece| piece.curve.transformed(&DAffine3::IDENTITY));
        Path::new(pieces.collect())
    }

    /// The degree and the inner knots, as shares, of the polynomial B-spline that it is, if it is one.
    pub fn own_knots(&self) -> Option<(usize, Vec<f64>)> {
        let (knots, is_against) = self.knots.as_ref()?;
        let [low, high] = knots.domain();
        let share = |knot: &f64| if *is_against { high - knot } else { knot - low } / (high - low);
        let mut inner = Vec::from_iter(knots.inner().iter().map(share));
        inner.sort_by(f64::total_cmp);
        Some((knots.degree(), inner))
    }

    /// Takes the parameter of that B-spline.
    pub fn keep_own_pace(&mut self) {
        if let Some((_, mut inner)) = self.own_knots() {
            inner.dedup();
            self.breaks = [&[0.0], &inner[..], &[1.0]].concat();
            self.is_by_length = false;
        }
    }

    /// Stretches its parameter so that each of some rising shares, from 0 to 1, comes to another.
    pub fn pace(&mut self, [from, to]: [&[f64]; 2]) {
        for share in &mut self.breaks {
            let k = from[1..from.len() - 1].partition_point(|start| start <= share);
            *share = lerp(
                [to[k], to[k + 1]],
                (*share - from[k]) / (from[k + 1] - from[k]),
            );
        }
    }
}
