//! A rational Bézier curve in space, such as the edge of a patch.

use super::{Bounds, lerp, steps};
use crate::basis::bernstein;
use glam::{DVec3, DVec4};
use smallvec::SmallVec;

#[derive(Clone, Debug)]
pub struct BezierCurve {
    pub origin: DVec3,
    /// Homogeneous, relative to the origin.
    pub points: Vec<DVec4>,
}

pub fn distance_to_segment(point: DVec3, from: DVec3, to: DVec3) -> f64 {
    let chord = to - from;
    let t = (point - from).dot(chord) / chord.length_squared().max(f64::MIN_POSITIVE);
    (point - from).distance(chord * t.clamp(0.0, 1.0))
}

impl BezierCurve {
    pub fn degree(&self) -> usize {
        self.points.len() - 1
    }

    /// The offset from the origin at `t`, and the first derivative.
    #[inline]
    fn local(&self, t: f64) -> (DVec3, DVec3) {
        let mut work = SmallVec::<[DVec4; 8]>::from_slice(&self.points);
        let work = work.as_mut_slice();
        let mut slope = DVec4::ZERO;
        for level in (1..work.len()).rev() {
            slope = work[1] - work[0];
            for i in 0..level {
                work[i] = work[i] * (1.0 - t) + work[i + 1] * t;
            }
        }
        let r = 1.0 / work[0].w;
        let offset = work[0].truncate() * r;
        (
            offset,
            (slope.truncate() - offset * slope.w) * (r * self.degree() as f64),
        )
    }

    pub fn at(&self, t: f64) -> DVec3 {
        self.origin + self.local(t).0
    }

    pub fn positions(&self) -> impl Iterator<Item = DVec3> {
        self.points.iter().map(|p| self.origin + p.truncate() / p.w)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.positions())
    }

    pub fn segment(&self, span: [f64; 2]) -> Self {
        Self {
            origin: self.origin,
            points: bernstein::segment(&self.points, span),
        }
    }

    /// How many even steps follow every turn that a curve of this degree can make.
    pub fn resolution(&self) -> usize {
        let (low, high) = self
            .points
            .iter()
            .fold((f64::MAX, 0.0f64), |(low, high), p| {
                (low.min(p.w), high.max(p.w))
            });
        (3 * self.degree()).max(8) * if high > 20.0 * low { 4 } else { 1 }
    }

    pub fn length(&self, span: [f64; 2]) -> f64 {
        let mut last = self.local(span[0]).0;
        let points = steps(self.resolution())
            .skip(1)
            .map(|t| self.local(lerp(span, t)).0);
        points
            .map(|p| std::mem::replace(&mut last, p).distance(p))
            .sum()
    }

    /// The parameter within `span` nearest to `target` and the distance there, by descent from `start`.
    pub fn descend(&self, target: DVec3, start: f64, span: [f64; 2]) -> (f64, f64) {
        let (target, low, high) = (
            target - self.origin,
            span[0].min(span[1]),
            span[0].max(span[1]),
        );
        let (mut t, (mut at, mut slope)) = (start, self.local(start));
        let mut distance = at.distance_squared(target);
        'descent: for _ in 0..60 {
            let mut step = (target - at).dot(slope) / slope.length_squared();
            if !step.is_finite() {
                // The curve stands still here, as it does at a repeated control point.
                step = if distance > 0.0 {
                    0.05f64.copysign((low + high) / 2.0 - t)
                } else {
                    0.0
                };
            }
            step = (t + step.clamp(-0.25, 0.25)).clamp(low, high) - t;
            // Stop when the step cannot change the distance by more than rounding does.
            while step.abs() > 1e-15
                && (step * step * slope.length_squared() > 1e-16 * distance || step.abs() > 1e-6)
            {
                let there = self.local(t + step);
                if there.0.distance_squared(target) < distance {
                    (t, (at, slope), distance) =
                        (t + step, there, there.0.distance_squared(target));
                    continue 'descent;
                }
                step /= 4.0;
            }
            break;
        }
        (t, distance.sqrt())
    }

    /// As [`Self::descend`], from every dip in the distance along the span.
    pub fn nearest(&self, target: DVec3, span: [f64; 2]) -> (f64, f64) {
        let samples: SmallVec<[(f64, f64); 16]> = steps(self.resolution())
            .map(|t| lerp(span, t))
            .map(|t| (t, self.at(t).distance_squared(target)))
            .collect();
        let mut best = (span[0], f64::INFINITY);
        for (k, &(t, distance)) in samples.iter().enumerate() {
            if distance <= samples[k.saturating_sub(1)].1
                && samples.get(k + 1).is_none_or(|next| distance <= next.1)
            {
                let found = self.descend(target, t, span);
                if found.1 < best.1 {
                    best = found;
                }
            }
        }
        best
    }

    /// Points whose chords stay within `tolerance` of the curve: each piece's control points, and so the piece,
    /// lie that near its chord.
    pub fn flatten(&self, tolerance: f64) -> Vec<DVec3> {
        let mut out = vec![self.at(0.0)];
        let mut pending = vec![(self.clone(), 0)];
        while let Some((piece, depth)) = pending.pop() {
            let (from, to) = (piece.at(0.0), piece.at(1.0));
            if depth == 20
                || piece
                    .positions()
                    .all(|p| distance_to_segment(p, from, to) <= tolerance)
            {
                out.push(to);
            } else {
                pending
                    .extend([[0.5, 1.0], [0.0, 0.5]].map(|half| (piece.segment(half), depth + 1)));
            }
        }
        out
    }
}
