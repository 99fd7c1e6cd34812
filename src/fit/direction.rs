//! One direction of a fit: its pieces, and how their control points follow from those of the net.
//!
//! Each piece has a window of the net, and cuts its corners, as Boehm's construction does for a cubic B-spline:
//!
//! ```text
//!     W0 ----x---- W1 --P1---P2-- W2 ----x---- W3      x belongs to a neighbour;
//!             `-P0--------'   `--------P3-'            P0 and P3 are shared with those
//! ```
//!
//! Only the shares of the cuts depend on the family, through its derivatives at the two ends of each piece.

use crate::basis::{Basis, Family};
use crate::geometry::{WHOLE, lerp};
use faer::Mat;

/// Where two pieces meet.
#[derive(Clone, Copy, Default)]
struct Joint {
    /// How far it is along the line from the point before it to the point after.
    share: f64,
    /// For C2, the legs beyond those two points, made longer by these shares, end at one point of the net.
    reach: [f64; 2],
}

impl Joint {
    fn between([before, after]: [Basis; 2], [left, right]: [f64; 2], order: usize) -> Self {
        let (end, start, n) = (before.jets(1.0), after.jets(0.0), before.degree());
        let [arriving, leaving] = [end[n].y / left, -start[0].y / right];
        let share = leaving / (arriving + leaving);
        if order < 2 {
            return Self {
                share,
                ..Self::default()
            };
        }
        let [left, right] = [left * left, right * right];
        let bend = share * end[n].z / left + (1.0 - share) * start[0].z / right;
        Self {
            share,
            reach: [end[n - 2].z / left / bend, start[2].z / right / bend],
        }
    }
}

/// How the last piece of a direction meets the first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ends {
    Apart,
    /// They share one point of the net.
    Corner,
    /// As any other two do.
    Smooth,
}

/// The pieces along u or along v. A curve has degree 0 in v.
#[derive(Clone, Debug)]
pub struct Direction {
    pub family: Family,
    pub degree: usize,
    pub breaks: Vec<f64>,
    pub ends: Ends,
}

impl Direction {
    /// Of one piece.
    pub fn new(family: Family, degree: usize) -> Self {
        Self {
            family: if degree == 0 { Family::Bezier } else { family },
            degree,
            breaks: WHOLE.into(),
            ends: Ends::Apart,
        }
    }

    /// How many pieces there are.
    pub fn count(&self) -> usize {
        self.breaks.len() - 1
    }

    /// The highest derivative that is continuous between pieces. GT-Bézier is lopsided, and its
    /// `Joint::reach` would be infinite.
    pub fn order(&self) -> usize {
        let most = if self.family == Family::GtBezier {
            1
        } else {
            2
        };
        self.degree.saturating_sub(1).min(most)
    }

    /// How many points of the net each piece adds.
    fn stride(&self) -> usize {
        self.degree - self.order()
    }

    /// How many points the net has, if those that come round again are counted again.
    pub fn unrolled_count(&self) -> usize {
        self.stride() * self.count() + self.order() + 1
    }

    /// How many points it has.
    pub fn point_count(&self) -> usize {
        let repeated = match self.ends {
            Ends::Apart => 0,
            Ends::Corner => 1,
            Ends::Smooth => self.order() + 1,
        };
        self.unrolled_count() - repeated
    }

    /// The points of the net that act on a piece.
    pub fn window(&self, piece: usize) -> impl Iterator<Item = usize> + Clone {
        (0..=self.degree).map(move |k| (piece * self.stride() + k) % self.point_count())
    }

    /// The parameter near which a point of the unrolled net acts most: the mean of its knots.
    pub fn site(&self, point: usize) -> f64 {
        let count = self.count() as isize;
        let knot = |k: usize| {
            let at = (k as isize - self.order() as isize - 1).div_euclid(self.stride() as isize);
            match self.ends == Ends::Smooth {
                true => self.breaks[at.rem_euclid(count) as usize] + at.div_euclid(count) as f64,
                false => self.breaks[at.clamp(0, count) as usize],
            }
        };
        (point + 1..=point + self.degree).map(knot).sum::<f64>() / self.degree.max(1) as f64
    }

    /// The piece that is some steps on from another, if there is one.
    fn beside(&self, piece: usize, steps: isize) -> Option<usize> {
        let (other, count) = (piece as isize + steps, self.count() as isize);
        (self.ends == Ends::Smooth || (0..count).contains(&other))
            .then(|| other.rem_euclid(count) as usize)
    }

    /// The pieces whose shape parameters change a piece.
    pub fn shapers(&self, piece: usize) -> impl Iterator<Item = usize> {
        let reach = self.order() as isize;
        (-reach..=reach).filter_map(move |steps| self.beside(piece, steps))
    }

    /// The matrix that takes a piece's window to its control points. `basis` gives that of any piece.
    pub fn cutting(&self, piece: usize, basis: impl Fn(usize) -> Basis) -> Mat<f64> {
        let (n, order) = (self.degree, self.order());
        let mut matrix = Mat::identity(n + 1, n + 1);
        if order == 0 || self.count() == 1 {
            return matrix;
        }
        // Those of this piece are the middle two.
        let joints = [-2, -1, 0, 1].map(|steps| {
            let pair = [self.beside(piece, steps)?, self.beside(piece, steps + 1)?];
            let widths = pair.map(|k| self.breaks[k + 1] - self.breaks[k]);
            Some(Joint::between(pair.map(&basis), widths, order))
        });
        // How far the second point of each of three pieces, and its last but one, are from the net's.
        let [before, own, after] = [0, 1, 2].map(|k| {
            let [start, end] =
                [(k, 1), (k + 1, 0)].map(|(at, side)| joints[at].unwrap_or_default().reach[side]);
            // In a cubic, each is where the leg of the other starts.
            let both = f64::from(n == 3);
            [
                start / (1.0 + start + both * end),
                end / (1.0 + end + both * start),
            ]
        });
        for mut column in matrix.col_iter_mut() {
            let net = Vec::from_iter(column.as_ref().iter().copied());
            let [mut previous, mut next] = [net[0], net[n]];
            if order == 2 {
                column[1] = lerp([net[1], net[2]], own[0]);
                column[n - 1] = lerp([net[n - 1], net[n - 2]], own[1]);
                previous = lerp([net[1], net[0]], before[1]);
                next = lerp([net[n - 1], net[n]], after[0]);
            }
            if let Some(joint) = joints[1] {
                column[0] = lerp([previous, column[1]], joint.share);
            }
            if let Some(joint) = joints[2] {
                column[n] = lerp([column[n - 1], next], joint.share);
            }
        }
        matrix
    }
}
