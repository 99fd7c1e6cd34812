//! Gap, angle and curvature deviation along a seam, taken on the surfaces themselves.

use super::{BoundaryJet, Contact, Continuity, Tolerance, peak};
use crate::geometry::{Curve, Patch, degrees_between, lerp, steps};
use glam::DVec3;

/// Derivatives agree when they differ by no more than this share of the first derivative.
const DERIVATIVE_TOLERANCE: f64 = 1e-6;
/// Curvatures are compared with at least this many reciprocal model sizes, so that flat meets nearly flat.
const FLAT: f64 = 0.1;
/// Where a patch is singular at the end of a seam, angle and curvature are read from this far along it.
const SINGULAR_MARGIN: f64 = 1e-3;

/// The largest value of a figure, and where it is.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub value: f64,
    pub position: DVec3,
    /// Each side's own (u, v).
    pub uv: [[f64; 2]; 2],
}

#[derive(Clone, Debug)]
pub struct Measurement {
    pub gap: Peak,
    /// `None` where a side has no tangent plane.
    pub angle: Option<Peak>,
    /// `None` where a side has no finite curvature.
    pub curvature: Option<Peak>,
    pub geometric: Option<Continuity>,
    pub parametric: Option<Continuity>,
    /// Whether equal shares of the two spans are the same points.
    pub in_step: bool,
}

impl Measurement {
    pub fn reaches(&self, level: Continuity) -> bool {
        let reached = if level.is_parametric() {
            self.parametric
        } else {
            self.geometric
        };
        reached.is_some_and(|reached| reached.order() >= level.order())
    }

    /// How many of the three figures pass, in order: 0 is apart, and 3 is G2.
    pub fn rank(&self) -> usize {
        self.geometric.map_or(0, |level| level.order() + 1)
    }

    /// Gap, angle and curvature deviation.
    pub fn peaks(&self) -> [Option<Peak>; 3] {
        [Some(self.gap), self.angle, self.curvature]
    }

    /// The peak that keeps the seam from the next level, or the last one.
    pub fn worst(&self) -> Peak {
        self.peaks()[self.rank().min(2)].unwrap_or(self.gap)
    }
}

/// The figures at one place on a seam.
pub struct Reading {
    /// Gap, angle and curvature deviation.
    pub figures: [Option<f64>; 3],
    pub position: DVec3,
    /// Each side's normal curvature across the seam, as a vector towards its centre.
    pub bends: [Option<DVec3>; 2],
    /// The parameter on each side's path.
    pub parameters: [f64; 2],
    /// How far derivatives 1 to 3 differ, and the length of the first.
    mismatch: ([f64; 3], f64),
    /// Each side's cross derivative, less its part along the seam.
    reach: [DVec3; 2],
}

/// Reads one seam anywhere along it.
pub struct Gauge<'a> {
    rims: [BoundaryJet<'a>; 2],
    contact: Contact,
    size: f64,
    noise: f64,
    is_point: bool,
}

impl<'a> Gauge<'a> {
    pub fn new(patches: [&'a Patch; 2], contact: Contact, size: f64) -> Self {
        let rims = [0, 1].map(|k| BoundaryJet::new(patches[k], contact.borders[k].side));
        let noise = 16.0 * f64::EPSILON * patches[0].bounds().magnitude();
        Self {
            rims,
            contact,
            size,
            noise,
            is_point: patches[0].is_curve(),
        }
    }

    /// The parameter on the other side that is nearest to `target`, a share `x` along side `from`, and its distance.
    fn partner(&self, from: usize, x: f64, target: DVec3) -> (f64, f64) {
        let (path, span) = (&self.rims[1 - from].path, self.contact.spans[1 - from]);
        let guess = lerp(span, x);
        let distance = path.at(guess).distance(target);
        if distance <= self.noise {
            return (guess, distance);
        }
        let local = path.descend(target, guess, span);
        let local = (local.t, local.distance);
        if local.1 <= 1e-6 * self.size || (local.0 - guess).abs() < 0.01 * (span[1] - span[0]).abs()
        {
            return local;
        }
        // Far from the guess and still apart: the descent may have stopped in the wrong dip.
        let global = path.nearest(target, span);
        let global = (global.t, global.distance);
        if global.1 < 0.99 * local.1 {
            global
        } else {
            local
        }
    }

    fn gap(&self, from: usize, x: f64) -> (f64, f64) {
        self.partner(
            from,
            x,
            self.rims[from].path.at(lerp(self.contact.spans[from], x)),
        )
    }

    /// The figures at a share `x` of the way along side a.
    pub fn read(&self, x: f64) -> Reading {
        let s = lerp(self.contact.spans[0], x);
        let a = self.rims[0].at(s);
        let (t, gap) = self.partner(0, x, a.position);
        let b = self.rims[1].at(t);
        let directions = a.inward.map(|d| -d).zip(b.inward);
        let curvature = directions
            .zip(a.bend.zip(b.bend))
            .map(|((out, into), (ka, kb))| {
                let difference = if self.is_point {
                    ka.distance(kb)
                } else {
                    // Each normal is the seam crossed with the way over it, so they are one normal on a smooth seam.
                    let signed = |k: DVec3, along: DVec3, across: DVec3| {
                        k.dot(along.cross(across)) / along.length()
                    };
                    let b_along = if self.contact.is_reversed() {
                        -b.along
                    } else {
                        b.along
                    };
                    (signed(ka, a.along, out) - signed(kb, b_along, into)).abs()
                };
                difference / (ka.length() + kb.length()).max(FLAT / self.size)
            });
        let ([a1, a2, a3], [b1, b2, b3]) = (a.derivatives, b.derivatives);
        Reading {
            figures: [
                Some(gap),
                directions.map(|(out, into)| degrees_between(out, into)),
                curvature,
            ],
            position: a.position,
            bends: [a.bend, b.bend],
            parameters: [s, t],
            mismatch: (
                [a1 + b1, a2 - b2, a3 + b3].map(DVec3::length),
                a1.length().max(b1.length()),
            ),
            reach: [&a, &b].map(|side| {
                side.inward
                    .map_or(DVec3::ZERO, |d| d * d.dot(side.derivatives[0]))
            }),
        }
    }

    /// The shares between which angle and curvature can be read.
    pub fn readable(&self) -> [f64; 2] {
        let regular =
            |end: usize| (0..2).all(|k| self.rims[k].is_regular(self.contact.spans[k][end]));
        [
            if regular(0) { 0.0 } else { SINGULAR_MARGIN },
            if regular(1) {
                1.0
            } else {
                1.0 - SINGULAR_MARGIN
            },
        ]
    }

    fn peak(&self, value: f64, [s, t]: [f64; 2]) -> Peak {
        Peak {
            value,
            position: self.rims[0].path.at(s),
            uv: [self.rims[0].uv(s), self.rims[1].uv(t)],
        }
    }

    /// The farthest that either side strays from the other.
    fn widest_gap(&self, readings: &[(f64, Reading)]) -> Peak {
        let widest = |from: usize, samples: &[(f64, f64)]| {
            let (x, value) = peak::maximum(samples, 4.0 * self.noise, |x| self.gap(from, x).1);
            let (own, other) = (lerp(self.contact.spans[from], x), self.gap(from, x).0);
            self.peak(
                value,
                if from == 0 {
                    [own, other]
                } else {
                    [other, own]
                },
            )
        };
        let mut samples: Vec<_> = readings
            .iter()
            .map(|(x, r)| (*x, r.figures[0].unwrap_or(0.0)))
            .collect();
        if samples[0].0 > 0.0 {
            samples.insert(0, (0.0, self.gap(0, 0.0).1));
        }
        if samples[samples.len() - 1].0 < 1.0 {
            samples.push((1.0, self.gap(0, 1.0).1));
        }
        let forth = widest(0, &samples);
        // If all of a lies on b, only b's ends can stray.
        let cells = if forth.value <= 1e-12 * self.size {
            1
        } else {
            readings.len()
        };
        let back = widest(
            1,
            &steps(cells)
                .map(|x| (x, self.gap(1, x).1))
                .collect::<Vec<_>>(),
        );
        if back.value > forth.value {
            back
        } else {
            forth
        }
    }

    /// Even samples, with more wherever a side's cross derivative nearly vanishes or swings: only there can a kink
    /// be narrower than the degree allows.
    fn survey(&self) -> Vec<(f64, Reading)> {
        if self.is_point {
            return vec![(0.0, self.read(0.0))];
        }
        let cells = (2 * self.rims[0]
            .path
            .resolution()
            .max(self.rims[1].path.resolution()))
        .max(32);
        let range = self.readable();
        let mut pending: Vec<_> = steps(cells)
            .rev()
            .map(|t| lerp(range, t))
            .map(|x| (x, self.read(x)))
            .collect();
        let mut done: Vec<(f64, Reading)> = Vec::with_capacity(pending.len());
        while let Some(next) = pending.pop() {
            match done.last() {
                Some((x, last))
                    if (next.0 - x) * cells as f64 > 0.02 && last.swings_to(&next.1) =>
                {
                    let middle = (x + next.0) / 2.0;
                    pending.extend([next, (middle, self.read(middle))]);
                }
                _ => done.push(next),
            }
        }
        done
    }
}

impl Reading {
    fn swings_to(&self, next: &Self) -> bool {
        (0..2).any(|k| {
            self.reach[k].distance_squared(next.reach[k])
                > 0.25
                    * self.reach[k]
                        .length_squared()
                        .min(next.reach[k].length_squared())
        })
    }
}

pub fn measure(patches: [&Patch; 2], contact: Contact, tolerance: &Tolerance) -> Measurement {
    let gauge = Gauge::new(patches, contact, tolerance.size);
    let readings = gauge.survey();
    let gap = gauge.widest_gap(&readings);
    let [angle, curvature] = [1, 2].map(|figure| {
        // A figure may lack a value at a lone singular point, but not along a stretch.
        let missing = |k: usize| {
            readings
                .get(k)
                .is_none_or(|(_, r)| r.figures[figure].is_none())
        };
        if (0..readings.len().max(2) - 1).any(|k| missing(k) && missing(k + 1)) {
            return None;
        }
        let samples: Vec<_> = readings
            .iter()
            .filter_map(|(x, r)| Some((*x, r.figures[figure]?)))
            .collect();
        let (x, value) = peak::maximum(&samples, 1e-10, |x| {
            gauge.read(x).figures[figure].unwrap_or(0.0)
        });
        value
            .is_finite()
            .then(|| gauge.peak(value, gauge.read(x).parameters))
    });
    let within =
        |(peak, limit): &(Option<Peak>, f64)| peak.is_some_and(|peak| peak.value <= *limit);
    let passed = [Some(gap), angle, curvature]
        .into_iter()
        .zip(tolerance.limits())
        .take_while(within)
        .count();
    // Next to a pole the first derivative tends to zero, and rounding does not.
    let floor = 0.01
        * readings
            .iter()
            .map(|(_, r)| r.mismatch.1)
            .fold(0.0, f64::max);
    let agrees = |order: &usize| {
        passed > (order + 1).min(2)
            && readings.iter().all(|(_, r)| {
                r.mismatch.0[*order] <= DERIVATIVE_TOLERANCE * r.mismatch.1.max(floor)
            })
    };
    Measurement {
        gap,
        angle,
        curvature,
        geometric: passed.checked_sub(1).map(|order| Continuity::ALL[order]),
        parametric: (passed > 0)
            .then(|| Continuity::ALL[Continuity::C0 as usize + (0..3).take_while(agrees).count()]),
        in_step: readings
            .iter()
            .all(|(x, r)| (r.parameters[1] - lerp(contact.spans[1], *x)).abs() < 1e-11),
    }
}
