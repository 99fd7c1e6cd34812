//! Follows the line in which two surfaces meet, through some of its points, as cubics with common tangents.
//!
//! Each cubic has the handles of a circular arc. Its error then falls as the fourth power of its length, and
//! on a circle as the sixth. One that misses the line is cut in two.

use crate::geometry::{BezierCurve, Curve, Support, WHOLE, intersect};
use glam::{DVec2, DVec3};

/// Surfaces that meet at a smaller sine than this give no direction.
const LEAST_SINE: f64 = 1e-6;
/// A point that misses the surfaces is off their line by that over the sine. A long cubic may be off by as much near it,
/// but for a sine under this: there it would cut the corners of the line.
const GRAZING: f64 = 0.02;
/// Within so many times that distance of the point, up to this share of the model's size, the line has no shape that is
/// worth following.
const BLUR: f64 = 6.0;
const WIDEST_BLUR: f64 = 5e-4;
/// Near a point of contact the surfaces part by the square of the sine, times their radius. A miss of that order leaves
/// the direction unknown. This is the share of the model's size that is taken for it.
const PARTING: f64 = 0.01;
/// A cubic is probed here, since on a circle its very middle is exact.
const PROBE: f64 = 0.36;
/// A cubic whose direction is wrong by one radian there strays by this share of its length elsewhere.
const SWAY: f64 = 0.15;
/// Tangents are alike if their cosine is over this.
const ALIKE: f64 = 0.7;
/// This many cuts find a corner of the line to a millionth.
const MOST_CUTS: usize = 30;

/// A point of the line.
#[derive(Clone, Copy, Debug)]
pub struct Station {
    position: DVec3,
    places: [DVec2; 2],
    /// Of unit length, or zero where the surfaces are tangent.
    pub tangent: DVec3,
    /// How far it may be from the line, as a point of an edge is that lies off its face.
    doubt: f64,
    /// See [`BLUR`].
    blur: f64,
}

/// The line of two surfaces, which runs along the first one's normal crossed with the second's.
pub struct Tracer<'a> {
    pub supports: [&'a Support; 2],
    /// How far a cubic may stray from it.
    pub allowed: f64,
    /// Of the model.
    pub size: f64,
}

/// Moves the two ends of some pieces.
pub fn pin(pieces: &mut [BezierCurve], [start, end]: [DVec3; 2]) {
    if let Some(point) = pieces
        .first_mut()
        .and_then(|piece| piece.points.first_mut())
    {
        *point = start.extend(1.0) * point.w;
    }
    if let Some(point) = pieces.last_mut().and_then(|piece| piece.points.last_mut()) {
        *point = end.extend(1.0) * point.w;
    }
}

/// Whether two stations are too near for what is known of them.
fn is_blurred(from: &Station, to: &Station) -> bool {
    from.position.distance(to.position) <= from.blur + to.blur
}

/// The cubic between two stations, or the straight line if that is as good.
fn bridge(from: &Station, to: &Station, allowed: f64) -> BezierCurve {
    let chord = to.position - from.position;
    let along = chord.normalize_or_zero();
    // With no tangent at one end it is an arc, and with none at either a line.
    let mirrored = |tangent: DVec3| 2.0 * tangent.dot(along) * along - tangent;
    let [start, end] = [[from, to], [to, from]]
        .map(|[own, other]| own.tangent.normalize_or(mirrored(other.tangent)));
    let is_straight = [start, end]
        .iter()
        .all(|tangent| tangent.cross(chord).length() <= allowed + from.doubt + to.doubt);
    if is_straight || is_blurred(from, to) {
        return BezierCurve::line(from.position, to.position);
    }
    let handle = chord.length() * 2.0 / (3.0 + 3.0 * (start + end).length() / 2.0);
    let points = [
        from.position,
        from.position + handle * start,
        to.position - handle * end,
        to.position,
    ];
    BezierCurve::of(points.map(|point| point.extend(1.0)).into())
}

impl Tracer<'_> {
    fn station_of(&self, position: DVec3, places: [DVec2; 2]) -> (Station, f64) {
        let [(a, own), (b, other)] = [0, 1].map(|k| {
            let foot = self.supports[k].foot(position, places[k]);
            let [_, u, v] = self.supports[k].tangents(foot.uv);
            (foot, u.cross(v).normalize_or_zero())
        });
        let (along, miss) = (own.cross(other), a.distance + b.distance);
        let has_direction =
            along.length() > LEAST_SINE && miss < PARTING * self.size * along.length_squared();
        let station = Station {
            position,
            places: [a.uv, b.uv],
            tangent: if has_direction {
                along.normalize()
            } else {
                DVec3::ZERO
            },
            doubt: miss / along.length().max(GRAZING),
            blur: (BLUR * miss / along.length()).min(WIDEST_BLUR * self.size),
        };
        (station, miss)
    }

    /// The station at a point that is on both surfaces or nearly so, near some places on them.
    pub fn station(&self, position: DVec3, places: [DVec2; 2]) -> Station {
        self.station_of(position, places).0
    }

    /// The station that is level with a guess between two others, unless none is found on their branch.
    fn between(&self, from: &Station, to: &Station, guess: DVec3) -> Option<Station> {
        let along = (to.position - from.position).try_normalize()?;
        let places = [0, 1].map(|k| {
            let [start, end] = [from.places[k], to.places[k]];
            start.lerp(end + self.supports[k].turns_in(start - end), PROBE)
        });
        let found = intersect(self.supports, places, guess, Some(along), LEAST_SINE);
        let (station, miss) = self.station_of(found.position, found.places);
        // The branches beside this one run the other way.
        (miss <= self.allowed && station.tangent.dot(along) > 0.0).then_some(station)
    }

    /// Adds the cubics between two stations.
    fn span(&self, from: &Station, to: &Station, cuts: usize, pieces: &mut Vec<BezierCurve>) {
        let curve = bridge(from, to, self.allowed);
        match self.miss(from, to, &curve).filter(|_| cuts < MOST_CUTS) {
            Some(middle) => {
                self.span(from, &middle, cuts + 1, pieces);
                self.span(&middle, to, cuts + 1, pieces);
            }
            None => pieces.push(curve),
        }
    }

    /// The station at the probe of a curve between two others, if the curve misses that.
    fn miss(&self, from: &Station, to: &Station, curve: &BezierCurve) -> Option<Station> {
        let (at, length) = (curve.sample(PROBE), from.position.distance(to.position));
        let allowed = self.allowed + from.doubt + to.doubt;
        let middle = Some(at.offset)
            .filter(|_| length > allowed && !is_blurred(from, to))
            .and_then(|guess| self.between(from, to, guess))?;
        let sway = SWAY * length * middle.tangent.distance(at.slope.normalize_or_zero());
        (middle.position.distance(at.offset) + sway > allowed).then_some(middle)
    }

    /// Adds the cubics through some stations, with as few of those for ends as will do.
    fn pass(&self, stations: &[Station], pieces: &mut Vec<BezierCurve>) {
        let [from, inner @ .., to] = stations else {
            return;
        };
        if inner.is_empty() {
            return self.span(from, to, 0, pieces);
        }
        let curve = bridge(from, to, self.allowed);
        let is_passed = |station: &Station| {
            curve.descend(station.position, 0.5, WHOLE).distance <= self.allowed + station.doubt
        };
        if from.tangent.dot(to.tangent) > ALIKE
            && inner.iter().all(is_passed)
            && self.miss(from, to, &curve).is_none()
        {
            return pieces.push(curve);
        }
        self.pass(&stations[..=stations.len() / 2], pieces);
        self.pass(&stations[stations.len() / 2..], pieces);
    }

    /// The line from the first of some stations to the last. The others only guide it.
    pub fn trace(&self, stations: &[Station]) -> Vec<BezierCurve> {
        // A guide may lie past an end, where a triangle reaches between an edge and its chord.
        let is_behind = |own: &Station, before: &Station| {
            let step = own.position - before.position;
            step.length() <= self.allowed
                || (own.tangent.dot(before.tangent) > ALIKE
                    && step.dot(own.tangent + before.tangent) <= 0.0)
        };
        let [first, guides @ .., last] = stations else {
            return Vec::new();
        };
        let mut kept = vec![*first];
        for guide in guides {
            kept.extend((!is_behind(guide, &kept[kept.len() - 1])).then_some(*guide));
        }
        // The last may be the first again, round a loop.
        let least = if first.position == last.position {
            kept.len().div_ceil(2)
        } else {
            1
        };
        while kept.len() > least && is_behind(last, &kept[kept.len() - 1]) {
            kept.pop();
        }
        kept.push(*last);
        let mut pieces = Vec::new();
        self.pass(&kept, &mut pieces);
        pieces
    }
}
