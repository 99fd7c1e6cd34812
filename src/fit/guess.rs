//! One answer to a fit: its pieces, and where each point's foot is on them.

use super::cloud::{Cloud, Trust};
use super::form::Form;
use super::looks::Looks;
use crate::geometry::{Axis, BoxTree, Derivatives, Pieces, Uv, project};
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use std::sync::Arc;

/// One thread takes no fewer points than this.
pub const RUN: usize = 256;
/// A foot may be out by this share of its miss, which lengthens that by half the square of it.
const SLACK: f64 = 1e-3;

/// Where a point is matched.
#[derive(Clone, Copy, Debug)]
pub struct Foot {
    pub uv: Uv,
    /// From the point to there.
    pub miss: DVec3,
    /// The tangents along which it is free to slide. The others are zero.
    pub slides: [DVec3; 2],
}

impl Foot {
    /// The nearest place to a point, by descent from `start` in the parameters that are not held.
    pub fn find(pieces: &Pieces, point: DVec3, start: Uv, held: [bool; 2]) -> Self {
        let [u, v] = held.map(|is_held| f64::from(!is_held));
        let surface = |uv: Uv| {
            let at = pieces.derivatives(uv);
            Derivatives {
                u: u * at.u,
                v: v * at.v,
                ..at
            }
        };
        let (uv, at) = project(surface, point, start, SLACK);
        let is_inside = |axis: Axis| f64::from(0.0 < uv[axis] && uv[axis] < 1.0);
        Self {
            uv,
            miss: at.position - point,
            slides: Axis::each(|axis| is_inside(axis) * [at.u, at.v][axis]),
        }
    }
}

/// What the pieces were like at the first parameters. To be far from that is a sign of folds.
#[derive(Default)]
pub struct Expected {
    pub bending: f64,
    /// Of a surface whose feet slide.
    pub looks: Option<Looks>,
}

/// A form with values for its unknowns, beside some points.
#[derive(Clone)]
pub struct Guess {
    pub cloud: Arc<Cloud>,
    pub form: Form,
    pub net: Vec<DVec3>,
    pub shape: Vec<f64>,
    pub pieces: Pieces,
    pub feet: Vec<Foot>,
    /// The sum of the squares of the misses.
    pub squares: f64,
    pub expected: Arc<Expected>,
}

impl Guess {
    /// With a net that is all zero, and a foot at each of some places.
    pub fn new(cloud: Arc<Cloud>, form: Form, shape: Vec<f64>, places: &[Uv]) -> Option<Self> {
        let net = vec![DVec3::ZERO; form.point_count()];
        let foot = |(&uv, point): (&Uv, &DVec3)| Foot {
            uv,
            miss: -point,
            slides: [DVec3::ZERO; 2],
        };
        Some(Self {
            pieces: form.pieces(&net, &shape)?,
            feet: places.iter().zip(&cloud.points).map(foot).collect(),
            squares: cloud.points.iter().map(|own| own.length_squared()).sum(),
            expected: Arc::default(),
            cloud,
            form,
            net,
            shape,
        })
    }

    /// The same form with other values. Each foot is at its start, or if it `slides` as near to its point
    /// as it comes from there. `None` if the numbers make no pieces.
    pub fn changed(
        &self,
        cloud: Arc<Cloud>,
        (net, shape): (Vec<DVec3>, Vec<f64>),
        starts: &[Uv],
        slides: bool,
    ) -> Option<Self> {
        let form = self.form.clone();
        let pieces = form.pieces(&net, &shape)?;
        let foot = |(k, &start): (usize, &Uv)| {
            let held = cloud.held(k).map(|is_held| is_held || !slides);
            Foot::find(&pieces, cloud.points[k], start, held)
        };
        let starts = starts.par_iter().enumerate().with_min_len(RUN);
        let mut feet: Vec<Foot> = starts.map(foot).collect();
        if slides && cloud.trust == Trust::Guessed {
            for &axis in form.axes() {
                reach_sides(&pieces, &cloud.points, &mut feet, axis);
            }
        }
        Some(Self {
            squares: feet.iter().map(|foot| foot.miss.length_squared()).sum(),
            expected: self.expected.clone(),
            cloud,
            form,
            net,
            shape,
            pieces,
            feet,
        })
    }

    /// The mean square of the second derivatives where there are points. Elsewhere they may be wild.
    pub fn bending_at_feet(&self) -> f64 {
        let bending = |foot: &Foot| {
            let at = self.pieces.derivatives(foot.uv);
            [at.uu, at.uv, at.vv].map(DVec3::length_squared)
        };
        self.feet.iter().flat_map(bending).sum::<f64>() / self.feet.len() as f64
    }

    /// Whether its surface is still like the one that was expected.
    pub fn is_sound(&self) -> bool {
        let expected = self.expected.looks.as_ref();
        expected.is_none_or(|old| Looks::new(&self.form, &self.pieces).is_like(old))
    }

    /// The parameters of the feet.
    pub fn places(&self) -> Vec<Uv> {
        self.feet.iter().map(|foot| foot.uv).collect()
    }

    /// The root of the mean square of the misses.
    pub fn error(&self) -> f64 {
        (self.squares / self.feet.len() as f64).sqrt()
    }

    /// The longest miss.
    pub fn worst(&self) -> f64 {
        let misses = self.feet.iter().map(|foot| foot.miss.length());
        misses.fold(0.0, f64::max)
    }

    /// The same pieces beside other points of the same layout. Each foot starts from that of the point
    /// whose first parameters are nearest to its own.
    pub fn beside(&self, cloud: Arc<Cloud>) -> Option<Self> {
        let flat = |&uv: &Uv| DVec2::from(uv).extend(0.0);
        let known = BoxTree::of_points(self.cloud.layout.iter().map(flat));
        let start = |(k, own): (usize, &Uv)| match cloud.held(k) {
            [true, true] => *own,
            held => {
                let near = self.feet[known.nearest(flat(own))].uv;
                Axis::each(|axis| if held[axis] { own[axis] } else { near[axis] })
            }
        };
        let starts: Vec<Uv> = cloud.layout.par_iter().enumerate().map(start).collect();
        let values = (self.net.clone(), self.shape.clone());
        self.changed(cloud, values, &starts, true)
    }
}

/// Puts the foot that is nearest to each side of a direction on that side. Nothing else would keep the
/// pieces from running on far past the points.
fn reach_sides(pieces: &Pieces, points: &[DVec3], feet: &mut [Foot], axis: Axis) {
    for side in [0.0, 1.0] {
        let apart = |k: usize| (feet[k].uv[axis] - side).abs();
        if let Some(k) = (0..feet.len()).min_by(|&a, &b| apart(a).total_cmp(&apart(b))) {
            let start = axis.order(side, feet[k].uv[axis.other()]);
            let is_on_other = feet[k].slides[axis.other()] == DVec3::ZERO;
            feet[k] = Foot::find(pieces, points[k], start, axis.order(true, is_on_other));
        }
    }
}
