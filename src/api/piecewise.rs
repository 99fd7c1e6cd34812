//! A curve or a surface of any number of pieces, as the library's users see it.

use super::curve::{Curve, CurvePoint};
use super::patch::{Patch, Point};
use super::shape::need_order;
use crate::error::Error;
use crate::geometry::{Axis, Pieces};
use crate::scene::check_parameter;

/// Curves end to end, or a grid of patches, with u and v from 0 to 1 across them all. The v of a curve is 0.
///
/// It is also the quick way to evaluate one [`Curve`] or [`Patch`] at many places.
#[derive(Clone, Debug, PartialEq)]
pub struct Piecewise(pub(super) Pieces);

impl From<Curve> for Piecewise {
    fn from(curve: Curve) -> Self {
        Self(Pieces::single(curve.0))
    }
}

impl From<Patch> for Piecewise {
    fn from(patch: Patch) -> Self {
        Self(Pieces::single(patch.0))
    }
}

/// An error unless they are all parameters, and there is room for so many positions.
fn check_places(parameters: [&[f64]; 2], count: Option<usize>, room: usize) -> Result<(), Error> {
    // With no way out of the loop, it runs in SIMD.
    let is_sound = |all: &[f64]| {
        all.iter()
            .fold(true, |is, &t| is & (0.0..=1.0).contains(&t))
    };
    for all in parameters.into_iter().filter(|all| !is_sound(all)) {
        all.iter().try_for_each(|&t| check_parameter(t))?;
    }
    if count != Some(room) {
        let [us, vs] = parameters.map(<[f64]>::len);
        let message = format!("{us} values of u and {vs} of v do not make {room} positions");
        return Err(Error::new(message, "give room for one at each place"));
    }
    Ok(())
}

impl Piecewise {
    /// Of some pieces that are each one curve, or each one patch, with u running fastest. `breaks` rise
    /// from 0 to 1: where each starts along u and along v, and the last ends.
    pub fn new(breaks: [Vec<f64>; 2], pieces: Vec<Self>) -> Result<Self, Error> {
        let rises = |own: &Vec<f64>| {
            (own.first(), own.last()) == (Some(&0.0), Some(&1.0)) && own.is_sorted_by(|a, b| a < b)
        };
        let is_alike =
            |own: &Self| own.0.patches.len() == 1 && own.is_curve() == pieces[0].is_curve();
        let is_sound = breaks.iter().all(rises)
            && pieces.len() == (breaks[0].len() - 1) * (breaks[1].len() - 1)
            && pieces.iter().all(is_alike)
            && !(pieces[0].is_curve() && breaks[Axis::V].len() > 2);
        if !is_sound {
            return Err(Error::new(
                "these breaks and pieces make no curve and no surface",
                "give breaks that rise from 0 to 1, and one curve or one patch between each two",
            ));
        }
        let patches = pieces.into_iter().flat_map(|own| own.0.patches).collect();
        Ok(Self(Pieces { breaks, patches }))
    }

    /// Whether its pieces are curves.
    pub fn is_curve(&self) -> bool {
        self.0.patches[0].is_curve()
    }

    /// Where each piece starts along one direction, and the last ends.
    pub fn breaks(&self, axis: Axis) -> &[f64] {
        &self.0.breaks[axis]
    }

    /// Its pieces, if they are curves.
    pub fn curves(&self) -> impl Iterator<Item = Curve> {
        let curves = self.0.patches.iter().filter(|own| own.is_curve());
        curves.cloned().map(Curve)
    }

    /// Its pieces, with u running fastest, if they are patches.
    pub fn patches(&self) -> impl Iterator<Item = Patch> {
        let patches = self.0.patches.iter().filter(|own| !own.is_curve());
        patches.cloned().map(Patch)
    }

    /// Fills `out` with the position at each pair of a u and a v.
    pub fn positions(&self, us: &[f64], vs: &[f64], out: &mut [[f64; 3]]) -> Result<(), Error> {
        let count = (us.len() == vs.len()).then_some(us.len());
        check_places([us, vs], count, out.len())?;
        self.0.positions([us, vs], bytemuck::cast_slice_mut(out));
        Ok(())
    }

    /// The same for every u with every v, which runs fastest.
    pub fn grid(&self, us: &[f64], vs: &[f64], out: &mut [[f64; 3]]) -> Result<(), Error> {
        check_places([us, vs], us.len().checked_mul(vs.len()), out.len())?;
        self.0
            .positions_on_grid([us, vs], bytemuck::cast_slice_mut(out));
        Ok(())
    }

    /// One derivative, of an order up to 3 in u and in v. On a break it is that of the piece after.
    pub fn derivative(&self, orders: [usize; 2], u: f64, v: f64) -> Result<[f64; 3], Error> {
        check_parameter(u).and(check_parameter(v))?;
        orders.into_iter().try_for_each(need_order)?;
        let at = self.0.locate([u, v]);
        let [a, b] = Axis::each(|axis| at.widths[axis].powi(orders[axis] as i32));
        Ok((self.0.patches[at.piece].partial(orders, at.uv) / (a * b)).into())
    }

    /// The position, normal and curvature of a surface.
    pub fn point(&self, u: f64, v: f64) -> Result<Point, Error> {
        check_parameter(u).and(check_parameter(v))?;
        if self.is_curve() {
            return Err(Error::new("a curve has no normal", "ask for its tangent"));
        }
        let at = self.0.locate([u, v]);
        Ok(Point::of(&self.0.patches[at.piece], at.uv[0], at.uv[1]))
    }

    /// The position, tangent and curvature of a curve.
    pub fn curve_point(&self, t: f64) -> Result<CurvePoint, Error> {
        check_parameter(t)?;
        if !self.is_curve() {
            return Err(Error::new("a surface has two parameters", "give v after u"));
        }
        let at = self.0.locate([t, 0.0]);
        Ok(CurvePoint::of(
            &self.0.patches[at.piece],
            at.uv[0],
            at.widths[0],
        ))
    }
}
