//! Patches or curves side by side, under one pair of parameters.

use super::bezier::patch::{Patch, PatchError};
use super::derivatives::Derivatives;
use super::measures::{Uv, WHOLE};
use super::side::Axis;
use super::spline::bspline::BSpline;
use glam::DVec3;

/// A grid of patches, or a row of curves, over u and v from 0 to 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Pieces {
    /// Where each piece starts, and the last ends.
    pub breaks: [Vec<f64>; 2],
    /// With u running fastest.
    pub patches: Vec<Patch>,
}

/// A place in one of the pieces.
#[derive(Clone, Copy)]
pub struct Within {
    pub piece: usize,
    /// In that piece's own parameters.
    pub uv: Uv,
    /// How much of each parameter the piece takes.
    pub widths: Uv,
}

impl Pieces {
    /// One piece alone.
    pub fn single(patch: Patch) -> Self {
        Self {
            breaks: [WHOLE.into(), WHOLE.into()],
            patches: vec![patch],
        }
    }

    /// The spans of a B-spline, over shares of its domain.
    pub fn of_spline(spline: &BSpline) -> Result<Self, PatchError> {
        let shares = |axis: Axis| {
            let knots = spline.knots(axis);
            let [low, high] = knots.domain();
            Vec::from_iter(knots.breaks().iter().map(|t| (t - low) / (high - low)))
        };
        let spans = spline.spans();
        Ok(Self {
            breaks: Axis::each(shares),
            patches: spans
                .iter()
                .map(|span| span.to_patch())
                .collect::<Result<_, _>>()?,
        })
    }

    /// On a break, the piece is the one after it.
    pub fn locate(&self, uv: Uv) -> Within {
        let [(i, u, width), (j, v, height)] = Axis::each(|axis| {
            let (breaks, t) = (&self.breaks[axis], uv[axis]);
            let k = breaks[1..breaks.len() - 1].partition_point(|&start| start <= t);
            let width = breaks[k + 1] - breaks[k];
            (k, ((t - breaks[k]) / width).clamp(0.0, 1.0), width)
        });
        Within {
            piece: j * (self.breaks[Axis::U].len() - 1) + i,
            uv: [u, v],
            widths: [width, height],
        }
    }

    /// Fills `out` with the position at each pair of a u and a v.
    pub fn positions(&self, [us, vs]: [&[f64]; 2], out: &mut [DVec3]) {
        if let [only] = &self.patches[..] {
            return only.positions([us, vs], out);
        }
        for ((&u, &v), position) in us.iter().zip(vs).zip(out) {
            *position = self.derivatives([u, v]).position;
        }
    }

    /// The same for every u with every v, which runs fastest.
    pub fn positions_on_grid(&self, [us, vs]: [&[f64]; 2], out: &mut [DVec3]) {
        if let [only] = &self.patches[..] {
            return only.positions_on_grid([us, vs], out);
        }
        for (&u, row) in us.iter().zip(out.chunks_mut(vs.len().max(1))) {
            self.positions([&vec![u; vs.len()], vs], row);
        }
    }

    /// The position, and its derivatives in the parameters of the whole.
    pub fn derivatives(&self, uv: Uv) -> Derivatives {
        let Within { piece, uv, widths } = self.locate(uv);
        let (at, [a, b]) = (self.patches[piece].derivatives(uv), widths.map(f64::recip));
        Derivatives {
            position: at.position,
            u: a * at.u,
            v: b * at.v,
            uu: a * a * at.uu,
            uv: a * b * at.uv,
            vv: b * b * at.vv,
        }
    }
}
