//! What the lengths and angles of a representation mean.

use super::syntax::{Entity, Exchange, Value};
use crate::formats::text::fault::Fault;
use crate::scene::Units;

/// The description of an uncertainty that is a model's gap tolerance, and no writer's habit.
pub const GAP_TOLERANCE: &str = "Seamline gap tolerance";
/// A unit is defined through no more others than this, which also ends a cycle.
const MOST_NESTED: usize = 8;
/// A unit within this share of one that a scene has is that one.
const SAME_UNIT: f64 = 1e-6;
const PREFIXES: [(&str, f64); 12] = [
    ("", 1.0),
    // OpenVSP's word for none.
    ("UNSET", 1.0),
    ("MEGA", 1e6),
    ("KILO", 1e3),
    ("HECTO", 1e2),
    ("DECA", 1e1),
    ("DECI", 1e-1),
    ("CENTI", 1e-2),
    ("MILLI", 1e-3),
    ("MICRO", 1e-6),
    ("NANO", 1e-9),
    ("PICO", 1e-12),
];

/// The units of one representation.
#[derive(Clone, Copy, Debug)]
pub struct Context {
    /// The unit of length in metres, if it states one.
    pub metres: Option<f64>,
    /// The unit of angle in radians.
    pub radians: f64,
    /// In metres.
    pub uncertainty: Option<f64>,
    /// Whether that is described as [`GAP_TOLERANCE`].
    pub is_gap_tolerance: bool,
}

/// The units of a scene for a file whose unit is this many metres.
pub fn units_for(metres: f64) -> Units {
    let same = Units::ALL
        .into_iter()
        .find(|units| (metres / units.metres() - 1.0).abs() < SAME_UNIT);
    // An inch is 254 tenths of a millimetre, so only metric units are a power of ten of a metre.
    let is_whole = |x: f64, slack: f64| (x - x.round()).abs() < slack;
    let inches = metres / Units::Inch.metres();
    let ratio = inches.max(1.0 / inches);
    let is_imperial = !is_whole(metres.log10(), SAME_UNIT) && is_whole(ratio, SAME_UNIT * ratio);
    same.unwrap_or(if is_imperial {
        Units::Inch
    } else {
        Units::Millimetre
    })
}

impl Context {
    /// What takes its lengths to some units.
    pub fn factor(&self, units: Option<Units>) -> f64 {
        let factor = self
            .metres
            .zip(units)
            .map_or(1.0, |(metres, units)| metres / units.metres());
        if (factor - 1.0).abs() < SAME_UNIT {
            1.0
        } else {
            factor
        }
    }
}

impl Exchange<'_> {
    /// A number with a unit, in metres or radians.
    fn measure(&self, measure: Entity, depth: usize) -> Result<f64, Fault> {
        let [value, unit] = measure.part("MEASURE_WITH_UNIT")?.first()?;
        Ok(value.number()? * self.unit(self.entity(unit)?, depth + 1)?)
    }

    /// A unit in metres or radians.
    fn unit(&self, unit: Entity, depth: usize) -> Result<f64, Fault> {
        let size = if depth > MOST_NESTED {
            None
        } else if unit.is("SI_UNIT") {
            let [prefix, _] = unit.part("SI_UNIT")?.last()?;
            PREFIXES
                .into_iter()
                .find(|(name, _)| *name == prefix.word())
                .map(|(_, size)| size)
        } else {
            let [name, measure] = unit.part("CONVERSION_BASED_UNIT")?.last()?;
            // Writers round this factor, and some give it upside down.
            let is_degree = name.string().to_ascii_lowercase().starts_with("degree");
            Some(if is_degree {
                1f64.to_radians()
            } else {
                self.measure(self.entity(measure)?, depth)?
            })
        };
        size.filter(|size| size.is_normal() && *size > 0.0)
            .ok_or_else(|| unit.fault("this unit has no size, or is defined by itself"))
    }

    /// The units that a representation's context states.
    pub fn context(&self, reference: Value) -> Result<Context, Fault> {
        let entity = self.entity(reference)?;
        let listed = |kind: &str| match entity.is(kind) {
            true => self.all(entity.part(kind)?.last::<1>()?[0]),
            false => Ok(Vec::new()),
        };
        let mut context = Context {
            metres: None,
            radians: 1.0,
            uncertainty: None,
            is_gap_tolerance: false,
        };
        for unit in listed("GLOBAL_UNIT_ASSIGNED_CONTEXT")? {
            if unit.is("LENGTH_UNIT") {
                context.metres = Some(self.unit(unit, 0)?);
            } else if unit.is("PLANE_ANGLE_UNIT") {
                context.radians = self.unit(unit, 0)?;
            }
        }
        let is_length = |measure: &Entity| {
            let unit = measure
                .part("MEASURE_WITH_UNIT")
                .and_then(|part| self.entity(part.first::<2>()?[1]));
            unit.is_ok_and(|unit| unit.is("LENGTH_UNIT"))
        };
        let uncertainties = listed("GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT")
            .unwrap_or_default()
            .into_iter()
            .filter(is_length);
        let is_described = |measure: Entity| {
            measure
                .last::<1>()
                .is_ok_and(|[text]| text.string() == GAP_TOLERANCE)
        };
        context.is_gap_tolerance = uncertainties.clone().any(is_described);
        context.uncertainty = uncertainties
            .filter_map(|measure| self.measure(measure, 0).ok())
            .reduce(f64::max);
        Ok(context)
    }
}
