//! The stretches along which two open edges run beside each other, and their contacts.
//!
//! Edge a is cut opposite the ends of b, and each piece is followed along b from its middle
//! outward. It runs beside b if it comes within reach somewhere, and most of it stays near. That
//! takes in a step, and a tear that is closed at one end, at both or in the middle.

use super::edge::OpenEdge;
use crate::geometry::{Curve, Interval, WHOLE, lerp, steps};
use crate::topology::contact::Contact;

/// Edges come within reach at this share of the shorter one's length. It is far wider than the
/// default gap tolerance, so that a seam which has come apart is reported and not lost.
pub const REACH: f64 = 0.01;
/// Half of a tear lies within this share of its length, as for a wedge of 8°. A wider opening is
/// a notch or a hole.
const TORN: f64 = 0.07;
/// Edges that part widely are a seam where they stay within reach, if that is for this many
/// reaches. Two circles that touch do so for 8.
const LONG_ENOUGH: f64 = 20.0;
/// Ends are opposite each other if they miss by no more than this many times their distance, and
/// this share of the shorter edge.
const OPPOSITE: f64 = 3.0;
const MOST_MISSED: f64 = 0.25;
/// Two stretches run the same way if the shorter has this share of the longer's length.
const PARALLEL: f64 = 0.8;
/// Among unlike knots, two are one if they miss by this share of the distance across. That widens
/// the gap by 4% at most.
const SAME_KNOT: f64 = 0.3;
/// How many steps follow an edge from its middle to an end, at least and at most.
const STEPS: [usize; 2] = [8, 32];

/// Two points that are opposite each other.
#[derive(Clone, Copy)]
pub struct Rung {
    /// The parameter on each edge.
    pub at: [f64; 2],
    pub distance: f64,
}

/// Two open edges, and how near they must come.
#[derive(Clone, Copy)]
pub struct EdgePair<'a> {
    pub edges: [&'a OpenEdge; 2],
    /// The gap tolerance.
    pub gap: f64,
}

/// A stretch along which two edges run beside each other.
pub struct Ladder {
    /// The first rises.
    pub stretches: [Interval; 2],
    /// Evenly along the first.
    rungs: Vec<Rung>,
    /// The rung that half of them are no longer than.
    pub typical: Rung,
}

impl EdgePair<'_> {
    /// The length that the edges are judged against.
    pub fn scale(&self) -> f64 {
        self.edges[0].scale.min(self.edges[1].scale)
    }

    /// How near they must come, somewhere.
    fn reach(&self) -> f64 {
        self.gap.max(REACH * self.scale())
    }

    fn shorter(&self) -> f64 {
        self.edges[0].length.min(self.edges[1].length)
    }

    /// How far two ends that are `distance` apart may miss being opposite.
    fn slack(&self, distance: f64) -> f64 {
        let wide = (OPPOSITE * distance).max(self.gap);
        wide.clamp(REACH * self.shorter(), MOST_MISSED * self.shorter())
    }

    fn steps(&self) -> usize {
        let [a, b] = self.edges.map(Curve::resolution);
        (a.max(b) / 2).clamp(STEPS[0], STEPS[1])
    }

    /// Rungs from a stretch of a to b, starting from the one at its middle.
    fn rungs(&self, stretch: Interval, middle: Rung) -> Vec<Rung> {
        let [a, b] = self.edges;
        let mut rungs = vec![middle];
        for end in stretch {
            rungs.reverse();
            let mut on_b = middle.at[1];
            let mut stride = 0.0;
            for share in steps(self.steps()).skip(1) {
                let on_a = lerp([middle.at[0], end], share);
                let mut foot = b.descend(a.at(on_a), (on_b + stride).clamp(0.0, 1.0), WHOLE);
                // At a hairpin the descent may take the wrong leg, which shows as a leap.
                if foot.distance > self.gap + 2.0 * rungs[rungs.len() - 1].distance {
                    let found = b.nearest(a.at(on_a), WHOLE);
                    if found.distance < foot.distance / 2.0 {
                        foot = found;
                    }
                }
                stride = foot.t - on_b;
                on_b = foot.t;
                rungs.push(Rung {
                    at: [on_a, on_b],
                    distance: foot.distance,
                });
            }
        }
        rungs
    }

    /// The ladder along a stretch of a, if that runs beside b.
    fn follow(&self, stretch: Interval) -> Option<Ladder> {
        let [a, b] = self.edges;
        // What is already joined of the two sides belongs to the same seam.
        let joined = (a.side_length - a.length).min(b.side_length - b.length);
        let near = |length: f64| self.reach().max(TORN * (length + joined));
        let on_a = lerp(stretch, 0.5);
        let foot = b.nearest(a.at(on_a), WHOLE);
        if foot.distance > 2.0 * near(a.length * (stretch[1] - stretch[0])) {
            return None;
        }
        let rungs = self.rungs(
            stretch,
            Rung {
                at: [on_a, foot.t],
                distance: foot.distance,
            },
        );
        let [along_a, along_b] = [0, 1].map(|which| -> f64 {
            let point = |rung: &Rung| self.edges[which].at(rung.at[which]);
            rungs
                .windows(2)
                .map(|pair| point(&pair[0]).distance(point(&pair[1])))
                .sum()
        });
        let mut sorted = rungs.clone();
        sorted.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        let [shortest, typical] = [sorted[0], sorted[sorted.len() / 2]];
        let is_beside = shortest.distance <= self.reach()
            && typical.distance <= near(along_a)
            && along_a.min(along_b) >= PARALLEL * along_a.max(along_b)
            && along_a >= self.slack(shortest.distance);

        let on_b = [rungs[0], rungs[rungs.len() - 1]].map(|Rung { at, distance }| {
            let at_end = b.snapped(at[1], &WHOLE, self.slack(distance));
            if WHOLE.contains(&at_end) {
                at_end
            } else {
                b.snapped(at[1], &b.knots, self.gap.max(distance))
            }
        });
        (is_beside && on_b[0] != on_b[1]).then_some(Ladder {
            stretches: [stretch, on_b],
            rungs,
            typical,
        })
    }

    /// The longest part of a stretch of a that is within reach of b, if that is long enough.
    fn near_part(&self, stretch: Interval) -> Option<Interval> {
        let [a, b] = self.edges;
        let count = 4 * self.steps();
        let step = a.length * (stretch[1] - stretch[0]) / count as f64;
        let fewest = (LONG_ENOUGH * self.reach() / step) as usize + 1;
        let near_box = b.bounds.grown(self.reach());
        let places: Vec<_> = steps(count).map(|share| lerp(stretch, share)).collect();
        let in_box = places
            .split(|&s| !near_box.contains(a.at(s)))
            .filter(|run| run.len() > fewest);
        let in_reach = in_box
            .flat_map(|run| run.split(|&s| b.nearest(a.at(s), WHOLE).distance > self.reach()));
        let longest = in_reach
            .max_by_key(|run| run.len())
            .filter(|run| run.len() > fewest)?;
        let ends = [longest[0], longest[longest.len() - 1]];
        let [from, to] = ends.map(|s| a.snapped(s, &a.knots, step + self.reach()));
        Some([from.max(stretch[0]), to.min(stretch[1])])
    }

    /// Every stretch along which the edges run beside each other.
    pub fn ladders(&self) -> Vec<Ladder> {
        let [a, b] = self.edges;
        let mut breaks = WHOLE.to_vec();
        for end in WHOLE {
            let foot = a.nearest(b.at(end), WHOLE);
            let is_inside = !WHOLE.contains(&a.snapped(foot.t, &WHOLE, self.slack(foot.distance)));
            if is_inside && foot.distance < self.reach().max(b.length) {
                breaks.push(a.snapped(foot.t, &a.knots, self.gap.max(SAME_KNOT * foot.distance)));
            }
        }
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        let ladder = |&stretch: &Interval| {
            self.follow(stretch)
                .or_else(|| self.follow(self.near_part(stretch)?))
        };
        breaks.array_windows().filter_map(ladder).collect()
    }

    /// The rung from parameter `s` of one edge to the other, within a ladder.
    fn rung_from(&self, ladder: &Ladder, which: usize, s: f64) -> Rung {
        let other = 1 - which;
        let off = |rung: &&Rung| (rung.at[which] - s).abs();
        let near = ladder.rungs.iter().min_by(|a, b| off(a).total_cmp(&off(b)));
        let mut at = near.unwrap_or(&ladder.typical).at;
        let foot =
            self.edges[other].descend(self.edges[which].at(s), at[other], ladder.stretches[other]);
        at[which] = s;
        at[other] = foot.t;
        Rung {
            at,
            distance: foot.distance,
        }
    }

    /// The places inside a ladder at which either edge has a knot, along the first edge.
    fn breaks(&self, ladder: &Ladder) -> Vec<[f64; 2]> {
        let [a, b] = self.edges;
        let knots = [0, 1].map(|which| self.edges[which].knots_inside(ladder.stretches[which]));
        let [from_a, from_b] = [0, 1].map(|which| -> Vec<Rung> {
            knots[which]
                .iter()
                .map(|&s| self.rung_from(ladder, which, s))
                .collect()
        });
        let is_opposite = |(rung, &knot): (&Rung, &f64)| {
            a.at(rung.at[0]).distance(b.at(knot)) <= self.gap.max(OPPOSITE * rung.distance)
        };
        if knots[0].len() == knots[1].len() && from_a.iter().zip(&knots[1]).all(is_opposite) {
            return knots[0]
                .iter()
                .zip(&knots[1])
                .map(|(&s, &t)| [s, t])
                .collect();
        }

        let onto_knot = |Rung {
                             at: [s, t],
                             distance,
                         }: Rung| {
            [
                s,
                b.snapped(t, &b.knots, self.gap.max(SAME_KNOT * distance)),
            ]
        };
        let mut breaks: Vec<_> = from_a.into_iter().map(onto_knot).collect();
        let is_taken = |rung: &Rung| breaks.iter().any(|at| at[1] == rung.at[1]);
        let others: Vec<_> = from_b.into_iter().filter(|rung| !is_taken(rung)).collect();
        breaks.extend(others.iter().map(|rung| rung.at));
        breaks.sort_by(|a, b| a[0].total_cmp(&b[0]));
        breaks
    }

    /// A ladder as the contacts between the spans along it.
    pub fn contacts(&self, ladder: &Ladder) -> Vec<Contact> {
        let end = |k: usize| ladder.stretches.map(|stretch| stretch[k]);
        let breaks = [vec![end(0)], self.breaks(ladder), vec![end(1)]].concat();
        let direction = end(1)[1] - end(0)[1];
        let advances =
            |[from, to]: &&[[f64; 2]; 2]| to[0] > from[0] && (to[1] - from[1]) * direction > 0.0;
        let contact = |[from, to]: &[[f64; 2]; 2]| {
            let legs = [0, 1].map(|k| self.edges[k].leg_at((from[k] + to[k]) / 2.0));
            Contact {
                borders: [0, 1].map(|k| self.edges[k].legs[legs[k]].border),
                stretches: [0, 1]
                    .map(|k| [from[k], to[k]].map(|s| self.edges[k].on_leg(legs[k], s))),
            }
        };
        breaks
            .array_windows()
            .filter(advances)
            .map(contact)
            .map(Contact::in_order)
            .collect()
    }
}
