//! What the public types share: shape parameters as a list of numbers, and the errors of arguments.

use crate::basis::{Basis, BasisError, Family};
use crate::error::Error;
use crate::geometry::{Axis, Patch, PatchError};
use crate::scene::Rejection;

/// Why some numbers make no patch, with a mend.
pub fn unfit(error: impl Into<PatchError>) -> Error {
    match error.into() {
        PatchError::Basis(ref error @ BasisError::Range { ref range, .. }) => {
            let help = format!("choose a value from {} to {}", range.start(), range.end());
            Error::new(error.to_string(), help)
        }
        error => Rejection::of_patch(error).into(),
    }
}

/// The basis for a line of this many points, with every shape parameter zero.
pub fn plain(family: Family, points: usize) -> Result<Basis, Error> {
    Basis::plain(family, points.saturating_sub(1)).map_err(unfit)
}

/// The shape parameters of one direction, in the order of a scene file.
pub fn parameters(patch: &Patch, axis: Axis) -> Vec<f64> {
    let bases = patch.bases(axis).iter();
    bases.flat_map(Basis::shape).copied().collect()
}

/// The bases of one direction under new shape parameters: one value for each, or one for all.
pub fn bases(patch: &Patch, axis: Axis, values: &[f64]) -> Result<Vec<Basis>, Error> {
    let family = patch.families()[axis];
    let degree = patch.degree(axis);
    let count = parameters(patch, axis).len();
    if count == 0 {
        let message = format!("there are no shape parameters along {}", axis.keyword());
        let help = "choose a family other than Bézier; a curve has only the direction u";
        return Err(Error::new(message, help));
    }
    let values = match *values {
        [value] => vec![value; count],
        _ if values.len() == count => values.to_vec(),
        _ => {
            let given = values.len();
            return Err(Error::new(
                format!(
                    "{given} shape parameters were given, and this {family} direction has {count}"
                ),
                format!("give {count}, or one for all"),
            ));
        }
    };
    let rows = values.chunks(family.parameters(degree));
    rows.map(|shape| Basis::new(family, degree, shape).map_err(unfit))
        .collect()
}

/// A patch under new shape parameters in one direction.
pub fn reshaped(mut patch: Patch, axis: Axis, values: &[f64]) -> Result<Patch, Error> {
    for (row, basis) in bases(&patch, axis, values)?.into_iter().enumerate() {
        patch.set_shape(axis, row, basis);
    }
    Ok(patch)
}

/// An error unless the degrees of a crease, if any are given, are an angle.
pub fn need_crease(degrees: Option<f64>) -> Result<(), Error> {
    match degrees.filter(|degrees| degrees.is_nan() || *degrees < 0.0) {
        Some(degrees) => Err(Error::new(
            format!("{degrees} is no angle for a crease"),
            "give degrees from 0 to 180",
        )),
        None => Ok(()),
    }
}

/// An error unless derivatives of an order can be had.
pub fn need_order(order: usize) -> Result<(), Error> {
    if order > 3 {
        let message = format!("there is no derivative of order {order}");
        return Err(Error::new(message, "give an order from 0 to 3"));
    }
    Ok(())
}
