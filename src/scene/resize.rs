//! A scene at another size, or in other units.

use super::entities::units::Units;
use super::seams::effects::Stitched;
use crate::error::Error;
use crate::geometry::MAX_COORDINATE;

/// A scene whose lengths were multiplied.
pub struct Resized {
    pub stitched: Stitched,
    pub factor: f64,
    pub warning: Option<String>,
}

impl Stitched {
    /// The scene `scale` times as large, and then in other `units` if any are given.
    pub fn resized(self, scale: f64, units: Option<Units>) -> Result<Resized, Error> {
        let own = self.scene.units;
        let conversion = own.zip(units).map(|(from, to)| from.metres() / to.metres());
        let factor = scale * conversion.unwrap_or(1.0);
        let bounds = self.scene.bounds();
        let is_too_large = bounds.magnitude() * factor > MAX_COORDINATE;
        if is_too_large || bounds.diagonal() * factor < 1.0 / MAX_COORDINATE {
            return Err(Error::new(
                format!("a scale of {scale:e} takes the model outside the limits of 1e-30 to 1e30"),
                "give a scale nearer to 1",
            ));
        }
        let mut stitched = match factor == 1.0 {
            true => self,
            false => self.scene.scaled(factor).unstitched(),
        };
        stitched.scene.units = units.or(own);
        let warning = units.filter(|_| own.is_none()).map(|units| {
            let units = units.plural();
            format!("the model has no units, so its numbers are taken to be in {units} as they are")
        });
        Ok(Resized {
            stitched,
            factor,
            warning,
        })
    }
}
