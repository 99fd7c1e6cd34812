//! The vertices along one edge. They lie on its curve, and all its faces have them.

use super::lattice::{Lattice, Line, Place, SPAN};
use super::strides::strides;
use crate::geometry::{Axis, Curve, Interval, Path, lerp};
use crate::topology::brep::Coedge;
use glam::DVec3;
use smallvec::SmallVec;

/// No chord is further from its arc than this share of its length, so that the smallest hole is
/// still a triangle.
const MOST_BULGE: f64 = 0.3;
/// The crossing of a line is found in this many tries at most.
const MOST_TRIES: usize = 40;
/// Each level halves the lines that are left to cross, or the sag. Only a leap can reach this.
const DEEPEST: usize = 60;

/// A direction is taken this share of a stretch from its end, where a curve may stand still.
const INSET: f64 = 1e-6;
/// Parameters nearer than this are one.
const SAME_PARAMETER: f64 = 1e-9;
/// The two uses of one edge by one face are at the same place if they are this near.
const SAME_PLACE: i64 = SPAN / 1000;
/// Two stations at one place are parted by this part of the way to the next.
const APART: i64 = 1 << 12;

/// A vertex of an edge.
#[derive(Clone)]
pub struct Station {
    pub t: f64,
    pub position: DVec3,
    /// For each use of the edge.
    pub places: SmallVec<[Place; 2]>,
}

impl Station {
    /// Steps off any place that it shares with a station beside it, as when both were taken to be
    /// on one line. A triangle could otherwise not tell the two apart.
    fn part_from(&mut self, [before, after]: [&Self; 2]) {
        for (k, place) in self.places.iter_mut().enumerate() {
            let others =
                [[before, after], [after, before]].map(|pair| pair.map(|end| end.places[k]));
            if let Some([_, other]) = others.into_iter().find(|[same, _]| same == place) {
                *place = Axis::each(|axis| place[axis] + (other[axis] - place[axis]) / APART);
            }
        }
    }
}

/// The vertices of an edge, its two ends among them.
#[derive(Clone, Default)]
pub struct Row {
    pub stations: Vec<Station>,
    /// For each use, the farthest that any of them is from the surface.
    pub gaps: SmallVec<[f64; 2]>,
}

/// Makes the row of one edge.
pub struct RowMaker<'a> {
    pub path: &'a Path,
    pub uses: SmallVec<[(&'a Coedge, &'a Lattice<'a>); 2]>,
    pub tolerance: f64,
    /// The distance between unit tangents that one chord may have at its ends.
    pub turn: f64,
    /// The length of a stretch that is never cut further.
    pub speck: f64,
    /// Whether it is the border of every face that has it. Their cells then keep its chords within
    /// tolerance, and its crossings are exact.
    pub is_border: bool,
    pub row: Row,
}

impl RowMaker<'_> {
    fn place(&mut self, which: usize, t: f64, position: DVec3) -> Place {
        let (coedge, lattice) = self.uses[which];
        if (t == 0.0 || t == 1.0) && coedge.poles[t as usize].is_some() {
            return lattice.place(coedge.near(t));
        }
        let foot = coedge.foot(&lattice.face.support, t, position);
        self.row.gaps[which] = self.row.gaps[which].max(foot.distance);
        lattice.place(foot.uv)
    }

    /// `known` is its place for one of the uses.
    fn station(&mut self, t: f64, position: DVec3, known: Option<(usize, Place)>) -> Station {
        let mut places: SmallVec<[Place; 2]> = SmallVec::new();
        for which in 0..self.uses.len() {
            let own = known.filter(|&(other, _)| other == which);
            places.push(own.map_or_else(|| self.place(which, t, position), |(_, place)| place));
        }
        // The two uses of a seam edge are at one place, but for whole turns.
        if let [(_, a), (_, b)] = self.uses[..]
            && std::ptr::eq(a, b)
            && 0.0 < t
            && t < 1.0
        {
            let kept = known.map_or(0, |(which, _)| which);
            for axis in Axis::BOTH {
                let apart = places[1 - kept][axis] - places[kept][axis];
                let turns = a
                    .period(axis)
                    .map_or(0, |period| (apart + period / 2).div_euclid(period) * period);
                if (apart - turns).abs() < SAME_PLACE {
                    places[1 - kept][axis] = places[kept][axis] + turns;
                }
            }
        }
        Station {
            t,
            position,
            places,
        }
    }

    fn is_speck(&self, [from, to]: Interval) -> bool {
        match self.is_border {
            true => to - from <= SAME_PARAMETER,
            false => (to - from) * self.path.polygon_length <= self.speck,
        }
    }

    /// The station at which the edge crosses a line of one face, by the Illinois method.
    fn crossing(&mut self, ends: [&Station; 2], which: usize, line: Line) -> Station {
        let (coedge, lattice) = self.uses[which];
        let mut bracket =
            ends.map(|end| (end.t, (end.places[which][line.across] - line.level) as f64));
        let mut last_side = None;
        let mut tries = 0;
        loop {
            let [(low, below), (high, above)] = bracket;
            let t = low + (high - low) * below / (below - above);
            let position = self.path.at(t);
            let foot = coedge.foot(&lattice.face.support, t, position);
            let miss = lattice.coordinate(line.across, foot.uv) - line.level;
            tries += 1;
            if miss.abs() <= line.reach / 4 || tries == MOST_TRIES {
                self.row.gaps[which] = self.row.gaps[which].max(foot.distance);
                let mut place = lattice.place(foot.uv);
                place[line.across] = line.level;
                return self.station(t, position, Some((which, place)));
            }
            let side = usize::from((miss > 0) == (above > 0.0));
            if last_side.replace(side) == Some(side) {
                bracket[1 - side].1 /= 2.0;
            }
            bracket[side] = (t, miss as f64);
        }
    }

    /// A stretch's distance from its chord, as a share of what is allowed.
    fn sag(&self, stretch: Interval) -> f64 {
        let [from, to] = stretch.map(|t| self.path.at(t));
        self.path.sag(stretch, from, to) / self.tolerance
    }

    /// How far a stretch turns, as the square of a share of what is allowed. A kink is passed by a
    /// speck.
    fn turn(&self, stretch: Interval) -> f64 {
        if self.turn.is_infinite() {
            return 0.0;
        }
        let [from, to] = [INSET, 1.0 - INSET].map(|share| self.path.sample(lerp(stretch, share)));
        let turn = from
            .slope
            .normalize_or_zero()
            .distance(to.slope.normalize_or_zero());
        let length = (stretch[1] - stretch[0]) * self.path.polygon_length;
        (turn / self.turn).min(length / self.speck).powi(2)
    }

    /// Adds the stations between two. `is_near` says that the chord is known to be within tolerance.
    fn fill(&mut self, from: &Station, to: &Station, is_near: bool, depth: usize) {
        if depth == DEEPEST || self.is_speck([from.t, to.t]) {
            return;
        }
        let crossed = self
            .uses
            .iter()
            .enumerate()
            .find_map(|(which, (coedge, lattice))| {
                let [a, b] = [from.places[which], to.places[which]];
                Some((
                    which,
                    if coedge.is_forward {
                        lattice.line_between(a, b)
                    } else {
                        lattice.line_between(b, a)
                    }?,
                ))
            });
        if let Some((which, line)) = crossed {
            let middle = self.crossing([from, to], which, line);
            // A crossing that is all but at one end is taken to be there.
            let moved = |end: &Station| {
                let mut end = end.clone();
                end.places[which][line.across] = line.level;
                end
            };
            return if self.is_speck([from.t, middle.t]) {
                self.fill(&moved(from), to, is_near, depth + 1)
            } else if self.is_speck([middle.t, to.t]) {
                self.fill(from, &moved(to), is_near, depth + 1)
            } else {
                self.fill_through(from, [middle], to, false, depth)
            };
        }
        if is_near || self.path.is_line() {
            return;
        }
        let sag = if self.is_border {
            0.0
        } else {
            self.sag([from.t, to.t])
        };
        let whole = sag.max(self.turn([from.t, to.t]));
        if sag * self.tolerance > MOST_BULGE * from.position.distance(to.position) {
            self.cut(from, to, 0.5, depth);
        } else if whole > 1.0 {
            let error = |stretch| self.sag(stretch).max(self.turn(stretch));
            let cuts = strides([from.t, to.t], whole, error);
            let stations: Vec<_> = cuts
                .into_iter()
                .map(|t| self.station(t, self.path.at(t), None))
                .collect();
            self.fill_through(from, stations, to, true, depth);
        }
    }

    fn fill_through(
        &mut self,
        from: &Station,
        middles: impl IntoIterator<Item = Station>,
        to: &Station,
        is_near: bool,
        depth: usize,
    ) {
        let mut last = from.clone();
        for mut next in middles {
            next.part_from([&last, to]);
            self.fill(&last, &next, is_near, depth + 1);
            self.row.stations.push(next.clone());
            last = next;
        }
        self.fill(&last, to, is_near, depth + 1);
    }

    fn cut(&mut self, from: &Station, to: &Station, share: f64, depth: usize) {
        let t = lerp([from.t, to.t], share);
        let middle = self.station(t, self.path.at(t), None);
        self.fill_through(from, [middle], to, false, depth);
    }

    /// The row between the vertices at the edge's two ends.
    pub fn sample(mut self, vertices: [DVec3; 2]) -> Row {
        self.row.gaps = smallvec::smallvec![0.0; self.uses.len()];
        let [start, end] = [0, 1].map(|end| self.station(end as f64, vertices[end], None));
        self.row.stations.push(start.clone());
        self.fill(&start, &end, false, 0);
        self.row.stations.push(end);
        self.row
    }

    /// The row with the steps after some of its stations cut at a share of the way. They are in
    /// rising order.
    pub fn with_cuts(mut self, steps: &[usize], share: f64) -> Row {
        let old = std::mem::take(&mut self.row.stations);
        for (k, station) in old.iter().enumerate() {
            self.row.stations.push(station.clone());
            if steps.binary_search(&k).is_ok() {
                self.cut(station, &old[k + 1], share, 0);
            }
        }
        self.row
    }
}
