//! What the lengths of an IGES file mean: their units, scale and resolution.

use super::records::File;

use crate::formats::text::numbers::{Word, number};
use crate::scene::Units;

/// The fields of the global section that give lengths their meaning.
const SCALE: usize = 13;
const UNIT_FLAG: usize = 14;
const UNIT_NAME: usize = 15;
const RESOLUTION: usize = 19;

/// A unit of IGES, as a multiple of one that a scene has.
struct Unit {
    flag: usize,
    name: &'static str,
    units: Units,
    factor: f64,
}

const fn unit(flag: usize, name: &'static str, factor: f64, units: Units) -> Unit {
    Unit {
        flag,
        name,
        units,
        factor,
    }
}

const UNITS: [Unit; 10] = [
    unit(1, "INCH", 1.0, Units::Inch),
    unit(2, "MM", 1.0, Units::Millimetre),
    unit(4, "FT", 12.0, Units::Inch),
    unit(5, "MI", 63_360.0, Units::Inch),
    unit(6, "M", 1.0, Units::Metre),
    unit(7, "KM", 1e3, Units::Metre),
    unit(8, "MIL", 1e-3, Units::Inch),
    unit(9, "UM", 1e-3, Units::Millimetre),
    unit(10, "CM", 1.0, Units::Centimetre),
    unit(11, "UIN", 1e-6, Units::Inch),
];

/// What the global section says of lengths.
pub struct Lengths {
    pub units: Option<Units>,
    /// What brings the file's lengths to those units.
    pub factor: f64,
    /// The least distance that the writer tells from none, in those units.
    pub resolution: Option<f64>,
}

impl Lengths {
    /// A file that states no units is in inches.
    pub fn of(file: &File, warnings: &mut Vec<String>) -> Self {
        let field = |k: usize| {
            file.global
                .get(k - 1)
                .map_or("", |parameter| parameter.text.trim())
        };
        let positive = |k: usize| {
            number(Word {
                at: 0,
                text: field(k),
            })
            .ok()
            .filter(|&x| x > 0.0)
        };
        let name = field(UNIT_NAME).to_ascii_uppercase();
        let is_unstated = name.is_empty() && field(UNIT_FLAG).is_empty();
        let name = if name == "IN" || is_unstated {
            "INCH"
        } else {
            &name
        };
        let by_flag =
            positive(UNIT_FLAG).and_then(|flag| UNITS.iter().find(|unit| unit.flag as f64 == flag));
        let unit = by_flag.or_else(|| UNITS.iter().find(|unit| unit.name == name));
        let factor = unit.map_or(1.0, |unit| unit.factor / positive(SCALE).unwrap_or(1.0));
        match unit {
            None => {
                warnings.push("the file's unit is not one of IGES's, so the model has none".into())
            }
            Some(unit) if factor != 1.0 => warnings.push(format!(
                "lengths were multiplied by {factor}, to bring the file's units and scale to {}",
                unit.units.keyword()
            )),
            Some(_) => {}
        }
        Self {
            units: unit.map(|unit| unit.units),
            factor,
            resolution: positive(RESOLUTION).map(|resolution| resolution * factor),
        }
    }
}
