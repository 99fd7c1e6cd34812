//! Where each place of a ring lies in the parameters of its fill, which go about as lengths do.

use crate::geometry::{Side, lerp, steps};
use crate::make::rail::Rail;
use crate::make::spot::Spot;
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;

/// A ring starts with about this many stations, and each rail with at least this many steps, and this many a piece.
const STATIONS: f64 = 96.0;
const LEAST_STEPS: usize = 6;
const STEPS_A_PIECE: usize = 2;
/// The ring has a corner where it turns by more than this many radians.
const CORNER: f64 = 0.4;
/// The surface reaches past a ring by this share of its length each way.
const MARGIN: f64 = 0.05;
/// The least rectangle round a ring is looked for in this many directions.
const TURNS: usize = 45;

/// A place of the ring at which the surface is held.
#[derive(Clone, Copy)]
pub struct Station {
    pub rail: usize,
    pub share: f64,
    pub spot: Spot,
    pub uv: DVec2,
    /// The unit direction of the parameters that leads into the hole.
    pub inward: DVec2,
    /// How fast the surface should leave its neighbour that way.
    pub speed: f64,
}

/// The stations of a ring, anticlockwise within a rectangle that starts at zero. The end of one rail and
/// the start of the next are two stations.
pub struct Layout {
    pub stations: Vec<Station>,
    pub extent: DVec2,
}

/// The stations of some rails, which are not yet laid flat.
fn stations_of(rails: &[Rail]) -> Vec<Station> {
    let length: f64 = rails.iter().map(Rail::length).sum();
    let along = |(k, rail): (usize, &Rail)| {
        let count = ((STATIONS * rail.length() / length) as usize).max(LEAST_STEPS);
        let station = |share: f64| Station {
            rail: k,
            share,
            spot: rail.spot(share),
            uv: DVec2::ZERO,
            inward: DVec2::ZERO,
            speed: 1.0,
        };
        Vec::from_iter(steps(count.max(STEPS_A_PIECE * rail.piece_count())).map(station))
    };
    rails.iter().enumerate().flat_map(along).collect()
}

/// The angle through which the ring turns left from each station to the next, as seen from the faces that
/// are to be met, or else against the area that it goes round.
fn turns(rails: &[Rail], stations: &[Station]) -> Vec<f64> {
    let pairs = || stations.iter().zip(stations.iter().cycle().skip(1));
    let origin = stations[0].spot.position;
    let area: DVec3 = pairs()
        .map(|(a, b)| (a.spot.position - origin).cross(b.spot.position - origin))
        .sum();
    let normal = |station: &Station| match station.spot.beside {
        Some(beside) if rails[station.rail].order() > 0 => beside.normal,
        _ => area.normalize_or_zero(),
    };
    let turn = |(a, b): (&Station, &Station)| {
        let normal = (normal(a) + normal(b)).normalize_or_zero();
        let [from, to] = [a, b].map(|station| station.spot.tangent);
        // A ring that doubles back does so round its hole.
        let angle = from.cross(to).dot(normal).atan2(from.dot(to));
        if angle < CORNER - TAU / 2.0 {
            angle + TAU
        } else {
            angle
        }
    };
    pairs().map(turn).collect()
}

fn chords(stations: &[Station]) -> Vec<f64> {
    let pairs = stations.iter().zip(stations.iter().cycle().skip(1));
    pairs
        .map(|(a, b)| a.spot.position.distance(b.spot.position))
        .collect()
}

/// Whether a polygon crosses itself.
fn is_tangled(points: &[DVec2]) -> bool {
    let next = points.iter().cycle().skip(1);
    let sides = Vec::from_iter(points.iter().zip(next).map(|(&a, &b)| [a, b]));
    let parts = |[a, b]: [DVec2; 2], others: [DVec2; 2]| {
        let [p, q] = others.map(|point| (b - a).perp_dot(point - a));
        p * q < -f64::EPSILON * (b - a).length_squared().powi(2)
    };
    let is_apart = |k: usize| {
        let others = sides[..k]
            .iter()
            .filter(|other| other[1].distance(sides[k][0]) > 0.0);
        others
            .into_iter()
            .all(|&other| !(parts(sides[k], other) && parts(other, sides[k])))
    };
    !(0..sides.len()).all(is_apart)
}

/// The polygon with some sides, and a share of some turns. What those lack of a whole turn is spread evenly, and so
/// is what it then lacks of closing.
fn unrolled(lengths: &[f64], turns: &[f64], share: f64) -> Vec<DVec2> {
    let length: f64 = lengths.iter().sum();
    let lack = (TAU - share * turns.iter().sum::<f64>()) / length;
    let (mut heading, mut point, mut gone) = (0.0, DVec2::ZERO, 0.0);
    let mut points = Vec::new();
    for (&side, &turn) in lengths.iter().zip(turns) {
        points.push((point, gone / length));
        let turn = share * turn + lack * side;
        point += side * DVec2::from_angle(heading + turn / 2.0);
        (heading, gone) = (heading + turn, gone + side);
    }
    points
        .into_iter()
        .map(|(own, share)| own - share * point)
        .collect()
}

impl Layout {
    /// A ring as the border of a rectangle, each of whose sides starts with one of four rails.
    pub fn square(rails: &[Rail], firsts: [usize; 4]) -> Self {
        let mut stations = stations_of(rails);
        let members = |side: usize| {
            let count = (firsts[(side + 1) % 4] + rails.len() - firsts[side]) % rails.len();
            (0..count).map(move |k| (firsts[side] + k) % rails.len())
        };
        let lengths =
            [0, 1, 2, 3].map(|side| members(side).map(|k| rails[k].length()).sum::<f64>());
        let extent = DVec2::new(lengths[0] + lengths[2], lengths[1] + lengths[3]) / 2.0;
        for (number, side) in Side::LOOP.into_iter().enumerate() {
            let opposite = (number + 2) % 4;
            let opposite = Rail::joined("", members(opposite).map(|k| rails[k].clone()).collect());
            let mut gone = 0.0;
            for k in members(number) {
                let stretch = [gone, gone + rails[k].length() / lengths[number]];
                for station in stations.iter_mut().filter(|station| station.rail == k) {
                    let share = lerp(stretch, station.share).min(1.0);
                    station.uv = extent
                        * DVec2::from(side.uv(if side.runs_forward() {
                            share
                        } else {
                            1.0 - share
                        }));
                    station.inward = side.across().order(side.inward(), 0.0).into();
                    let chord = opposite.point(1.0 - share) - station.spot.position;
                    let across = chord.reject_from_normalized(station.spot.tangent).length();
                    let sides = lerp(
                        [lengths[(number + 3) % 4], lengths[(number + 1) % 4]],
                        share,
                    );
                    station.speed = across.max(sides) / extent[side.across() as usize];
                }
                gone = stretch[1];
            }
        }
        Self { stations, extent }
    }

    /// A ring of four corners as a rectangle. Any other is unrolled, as paper would be that lay along it.
    pub fn new(rails: &[Rail]) -> Self {
        let mut stations = stations_of(rails);
        let turns = turns(rails, &stations);
        let ends = stations
            .iter()
            .zip(&turns)
            .filter(|(station, turn)| station.share == 1.0 && turn.abs() > CORNER);
        let corners = Vec::from_iter(
            ends.map(|(station, &turn)| (turn > 0.0).then_some((station.rail + 1) % rails.len())),
        );
        if let [Some(a), Some(b), Some(c), Some(d)] = corners[..] {
            return Self::square(rails, [a, b, c, d]).with_margin();
        }
        let chords = chords(&stations);
        let mut tries = steps(4).rev().map(|share| unrolled(&chords, &turns, share));
        let points = tries
            .find(|points| !is_tangled(points))
            .unwrap_or_else(|| unrolled(&chords, &turns, 0.0));
        let boxed = |share: f64| {
            let turn = DVec2::from_angle(share * TAU / 4.0);
            let turned = || points.iter().map(|&point| turn.rotate(point));
            let low = turned().fold(DVec2::MAX, DVec2::min);
            (turn, low, turned().fold(DVec2::MIN, DVec2::max) - low)
        };
        let area = |own: &(DVec2, DVec2, DVec2)| own.2.element_product();
        let (turn, low, extent) = steps(TURNS)
            .map(boxed)
            .fold(boxed(0.0), |a, b| if area(&b) < area(&a) { b } else { a });
        for k in 0..stations.len() {
            let share = stations[k].share;
            let along = points[k + usize::from(share < 1.0)] - points[k - usize::from(share > 0.0)];
            stations[k].uv = turn.rotate(points[k]) - low;
            stations[k].inward = turn.rotate(along).perp().normalize_or_zero();
        }
        Self { stations, extent }.with_margin()
    }

    fn with_margin(mut self) -> Self {
        let margin = MARGIN * self.extent;
        self.stations
            .iter_mut()
            .for_each(|station| station.uv += margin);
        self.extent += 2.0 * margin;
        self
    }

    /// Adds stations between those that are `too_far` apart.
    pub fn thicken(&mut self, rails: &[Rail], is_too_far: impl Fn([DVec2; 2]) -> bool) {
        let mut pending = Vec::from_iter(self.stations.drain(..).rev());
        while let Some(next) = pending.pop() {
            match self.stations.last() {
                Some(last) if last.rail == next.rail && is_too_far([last.uv, next.uv]) => {
                    let share = last.share.midpoint(next.share);
                    let middle = Station {
                        share,
                        spot: rails[next.rail].spot(share),
                        uv: last.uv.midpoint(next.uv),
                        inward: (last.inward + next.inward).normalize_or_zero(),
                        speed: last.speed.midpoint(next.speed),
                        ..next
                    };
                    pending.extend([next, middle]);
                }
                _ => self.stations.push(next),
            }
        }
    }
}
