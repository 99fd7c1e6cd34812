//! The places along a seam at which its figures are asked for, and the residuals there.

use super::figures::{Frame, Jet, crease};
use super::term::{Residual, Residuals, Wanted};
use crate::continuity::{Flank, Gauge, Peak, SideGauge, Tolerance};
use crate::geometry::{Axis, Patch, chebyshev, lerp};
use crate::stitch::demand::{Demand, SCALE_TOLERANCE};
use crate::stitch::linear::{Equation, dot, orthogonal};
use crate::stitch::strip::{Share, Strip};
use crate::topology::Contact;
use glam::DVec3;

/// A seam of degree d has 2d and this many places. A peak between them is found by measuring.
const SPARE_PLACES: usize = 4;
/// Where the sides slide, a slip along the seam counts for this share of a gap. That keeps a step
/// within the reach of the tangent line.
const SLIP: f64 = 0.003;
/// An equation shorter than this is not scaled up in full, since that would scale up its rounding.
const FAINTEST: f64 = 1e-4;
/// Newton steps that bring a place on b opposite its place on a, after each step of the solver.
const SLIDES: usize = 2;
/// An inflection is sought by this many secant steps at most, to this share of what counts as flat.
const SECANTS: usize = 8;
const NEAR_INFLECTION: f64 = 0.2;

/// How the places on side b are paired with those on side a.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pairing {
    /// By equal shares of the two stretches. The gap is then linear, and is closed apart.
    InStep,
    /// By nearest distance, found again after each step.
    Sliding,
}

/// One place on the seam.
struct Place {
    /// How far along a's stretch, from 0 to 1.
    share: f64,
    /// The parameter of b's Bézier form.
    facing: f64,
    /// Of a's points, then of b's.
    shares: Vec<Share>,
    /// The sum of the two curvatures, and the direction of the seam. Both are held during a step.
    curvature: f64,
    tangent: DVec3,
}

/// One residual, whose derivatives are each side's `slopes` times its factor.
struct Reading {
    residual: Residual,
    slopes: [Jet; 2],
    factors: [f64; 2],
}

/// The factors of a difference between side a and side b, in units of a tolerance.
fn opposed(tolerance: f64) -> [f64; 2] {
    [1.0 / tolerance, -1.0 / tolerance]
}

/// One seam's figures, as functions of the points of its two strips.
pub struct Collocation<'a> {
    patches: [&'a Patch; 2],
    contact: Contact,
    strips: [Strip<'a>; 2],
    order: usize,
    pairing: Pairing,
    scale: Option<f64>,
    tolerance: Tolerance,
    noise: f64,
    /// At first, curvatures are compared with at least this, that of a circle as wide as the seam.
    usual: f64,
    /// Whether they are now compared as the verdict compares them.
    is_strict: bool,
    /// In rising order, and then the inflections.
    places: Vec<Place>,
    inflections: usize,
}

/// The shares of a strip's points at a parameter of its Bézier form.
fn shares_at(
    strip: &Strip,
    patch: &Patch,
    along: Axis,
    t: f64,
    rate: f64,
) -> impl Iterator<Item = Share> + use<> {
    let own = patch.basis(along, 0).own_parameter(t);
    strip
        .sample(own, rate, 0)
        .into_iter()
        .map(|(_, share)| share)
}

/// How many places a contact between these patches needs.
fn place_count(patches: [&Patch; 2], contact: &Contact) -> usize {
    let degree = |which: usize| patches[which].degree(contact.borders[which].side.along());
    2 * degree(0).max(degree(1)) + SPARE_PLACES
}

/// The equations that close the gap between two edges that are in step, in their points.
pub fn gap_equations(patches: [&Patch; 2], contact: &Contact) -> Vec<Equation> {
    let equation = |share: f64| {
        let side = |which: usize, sign: f64| {
            let side = contact.borders[which].side;
            let strip = Strip::inward(patches[which], side, 0);
            let t = lerp(contact.stretches[which], share);
            shares_at(&strip, patches[which], side.along(), t, 1.0)
                .map(move |share| sign * share.across.x)
        };
        side(0, 1.0).chain(side(1, -1.0)).enumerate().collect()
    };
    // A polynomial vanishes if it does at one place more than its degree, which a family can raise
    // by two.
    let mut equations = orthogonal(
        chebyshev(place_count(patches, contact) / 2 + 1)
            .map(equation)
            .collect(),
    );
    // A ripple in the points hardly shows in the gap, and does in the curvature. So each counts in
    // full.
    for equation in &mut equations {
        let length = dot(equation, equation).sqrt().max(FAINTEST);
        equation.iter_mut().for_each(|(_, x)| *x /= length);
    }
    equations
}

impl<'a> Collocation<'a> {
    /// `length` is the scale of a change there. The patches are as they now lie.
    pub fn new(
        demand: &Demand,
        patches: [&'a Patch; 2],
        pairing: Pairing,
        length: f64,
        tolerance: &Tolerance,
    ) -> Self {
        let contact = demand.contact;
        let order = demand.order().unwrap_or(0);
        let mut seam = Self {
            patches,
            contact,
            strips: [0, 1]
                .map(|which| Strip::inward(patches[which], contact.borders[which].side, order)),
            order,
            pairing,
            scale: demand.scale,
            tolerance: *tolerance,
            noise: patches[0].noise().max(patches[1].noise()),
            usual: (1.0 / length).max(tolerance.flat()),
            is_strict: false,
            places: Vec::new(),
            inflections: 0,
        };
        let gauge = SideGauge::new(Flank::of_contact(patches, &contact), tolerance);
        let readable = gauge.readable();
        for share in chebyshev(place_count(patches, &contact)).map(|t| lerp(readable, t)) {
            let facing = if pairing == Pairing::Sliding {
                gauge.read(share).parameters[1]
            } else {
                lerp(contact.stretches[1], share)
            };
            seam.places.push(seam.place(share, facing));
        }
        seam
    }

    /// −1 if b runs against a.
    fn rate(&self) -> f64 {
        if self.contact.is_reversed() {
            -1.0
        } else {
            1.0
        }
    }

    fn place(&self, share: f64, facing: f64) -> Place {
        let side = |which: usize, t: f64, rate: f64| {
            let along = self.contact.borders[which].side.along();
            shares_at(&self.strips[which], self.patches[which], along, t, rate)
        };

        let own = side(0, lerp(self.contact.stretches[0], share), 1.0);
        Place {
            share,
            facing,
            shares: own.chain(side(1, facing, self.rate())).collect(),
            curvature: 0.0,
            tangent: DVec3::ZERO,
        }
    }

    fn columns_of_a(&self) -> usize {
        self.strips[0].rows * self.strips[0].width
    }

    fn jets(&self, place: &Place, points: &[DVec3]) -> [Jet; 2] {
        let split = self.columns_of_a();
        [
            Jet::of(&place.shares[..split], points),
            Jet::of(&place.shares[split..], &points[split..]),
        ]
    }

    fn curvatures(&self, place: &Place, points: &[DVec3]) -> [f64; 2] {
        let frames = Frame::pair(self.jets(place, points), self.noise);
        frames.map_or([0.0; 2], |frames| frames.map(|frame| frame.curvature()))
    }

    /// The place with b's point brought opposite a's, if it slides.
    fn slid(&self, mut place: Place, points: &[DVec3]) -> Place {
        let basis = self.patches[1].basis(self.contact.borders[1].side.along(), 0);
        for _ in (0..SLIDES).filter(|_| self.pairing == Pairing::Sliding) {
            let [a, b] = self.jets(&place, points);
            let step =
                self.rate() * (a.position - b.position).dot(b.along) / b.along.length_squared();
            if step.is_finite() && step != 0.0 {
                let own = (basis.own_parameter(place.facing) + step).clamp(0.0, 1.0);
                place = self.place(place.share, basis.bezier_parameter(own).x);
            }
        }
        place
    }

    /// The place at a share of the way from one to another.
    fn between(&self, from: &Place, to: &Place, t: f64, points: &[DVec3]) -> Place {
        let place = self.place(
            lerp([from.share, to.share], t),
            lerp([from.facing, to.facing], t),
        );
        self.slid(place, points)
    }

    /// The place between two where the curvature changes sign, if it does. The jump is a share of
    /// next to nothing there, and so has a peak that no fixed place would meet.
    fn inflection(&self, ends: &[Place], points: &[DVec3]) -> Option<Place> {
        let sum = |place: &Place| self.curvatures(place, points).iter().sum::<f64>();
        let mut shares = [0.0, 1.0];
        let mut sums = [sum(&ends[0]), sum(&ends[1])];
        if sums[0] * sums[1] >= 0.0 || sums.iter().all(|sum| sum.abs() < self.tolerance.flat()) {
            return None;
        }
        let mut found = None;
        for _ in 0..SECANTS {
            let t = lerp(shares, sums[0] / (sums[0] - sums[1]));
            let place = self.between(&ends[0], &ends[1], t, points);
            let here = sum(&place);
            found = Some(place);
            if here.abs() < NEAR_INFLECTION * self.tolerance.flat() {
                break;
            }
            // Shrinking the value at the far end keeps that end from holding the search back.
            let end = usize::from(here * sums[0] < 0.0);
            sums[1 - end] *= (1.0 - here / sums[end]).max(0.5);
            shares[end] = t;
            sums[end] = here;
        }
        found
    }

    /// Sets all that is held during a step.
    pub fn refresh(&mut self, points: &[DVec3]) {
        let mut places = std::mem::take(&mut self.places);
        places.truncate(places.len() - self.inflections);
        let mut places: Vec<_> = places
            .into_iter()
            .map(|place| self.slid(place, points))
            .collect();

        let pairs = places
            .windows(2)
            .filter(|_| self.order > 1 && self.is_strict);
        let inflections: Vec<_> = pairs
            .filter_map(|ends| self.inflection(ends, points))
            .collect();
        self.inflections = inflections.len();
        places.extend(inflections);
        for place in &mut places {
            let [a, b] = self.curvatures(place, points);
            place.curvature = a.abs() + b.abs();
            place.tangent = self.jets(place, points)[0].along.normalize_or(DVec3::X);
        }
        self.places = places;
    }

    /// From the next refresh on, compares curvatures as the verdict does.
    pub fn be_strict(&mut self) {
        self.is_strict = true;
    }

    /// Adds a place at a peak that the others missed.
    pub fn add_place(&mut self, peak: &Peak, points: &[DVec3]) {
        let along = self.contact.borders[0].side.along();
        let [from, to] = self.contact.stretches[0];
        let share = (self.patches[0].bezier_parameters(peak.uv[0])[along] - from) / (to - from);
        let fixed = &self.places[..self.places.len() - self.inflections];
        let next = fixed.partition_point(|place| place.share < share);
        if (1..fixed.len()).contains(&next) && fixed[next].share > share {
            let [before, after] = [&fixed[next - 1], &fixed[next]];
            let t = (share - before.share) / (after.share - before.share);
            self.places
                .insert(next, self.between(before, after, t, points));
        }
    }

    /// The gap at a place, in two directions square to the seam, and the slip along it.
    fn gaps(&self, place: &Place, points: &[DVec3]) -> [Reading; 3] {
        let [a, b] = self.jets(place, points);
        let (up, aside) = place.tangent.any_orthonormal_pair();
        [up, aside, SLIP * place.tangent].map(|position| Reading {
            residual: Residual::gap((a.position - b.position).dot(position) / self.tolerance.gap),
            slopes: [Jet {
                position,
                ..Jet::default()
            }; 2],
            factors: opposed(self.tolerance.gap),
        })
    }

    /// Each figure that is asked for at a place. Where a side is singular, they are zero.
    fn figures(
        &self,
        place: &Place,
        points: &[DVec3],
        wanted: Wanted,
    ) -> impl Iterator<Item = Reading> {
        let frames = Frame::pair(self.jets(place, points), self.noise);
        let read = |value: &dyn Fn(&[Frame; 2]) -> f64,
                    slopes: fn(&Frame) -> Jet,
                    factors: [f64; 2]| {
            let sloped = frames.as_ref().filter(|_| wanted == Wanted::Slopes);
            Reading {
                residual: Residual::shape(factors[0] * frames.as_ref().map_or(0.0, value)),
                slopes: sloped.map_or_else(Default::default, |both| both.each_ref().map(slopes)),
                factors,
            }
        };
        let angle = read(
            &crease,
            Frame::crease_slopes,
            [1.0 / self.tolerance.angle.to_radians(); 2],
        );
        let jump = (self.order > 1).then(|| {
            let usual = place.curvature.max(self.usual);
            let strict = place.curvature.max(self.tolerance.flat());
            let whole = if self.is_strict { strict } else { usual };
            let difference = |[a, b]: &[Frame; 2]| a.curvature() - b.curvature();
            let factors = opposed(self.tolerance.curvature * whole);
            let mut jump = read(&difference, Frame::curvature_slopes, factors);
            jump.residual.narrowing = whole / usual;
            jump
        });
        let scale = self.scale.map(|scale| {
            let excess = |[a, b]: &[Frame; 2]| a.reach() - b.reach() - scale.ln();
            read(&excess, Frame::reach_slopes, opposed(SCALE_TOLERANCE))
        });
        std::iter::once(angle).chain(jump).chain(scale)
    }

    /// The gaps if the sides slide, and the other figures. Their count does not depend on the
    /// points.
    pub fn residuals(&self, points: &[DVec3], wanted: Wanted) -> Residuals {
        let mut residuals = Residuals::default();
        for place in &self.places {
            let (of_a, of_b) = place.shares.split_at(self.columns_of_a());
            let mut record = |reading: Reading| {
                residuals.each.push(reading.residual);
                if wanted == Wanted::Slopes {
                    for (which, shares) in [of_a, of_b].into_iter().enumerate() {
                        let slope =
                            |share| reading.factors[which] * reading.slopes[which].slope(share);
                        residuals.slopes.extend(shares.iter().map(slope));
                    }
                }
            };
            if self.pairing == Pairing::Sliding {
                self.gaps(place, points).into_iter().for_each(&mut record);
            }
            if self.order > 0 {
                self.figures(place, points, wanted).for_each(record);
            }
        }
        residuals
    }
}
