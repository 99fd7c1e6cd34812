//! Reads the surfaces and curves of an IGES file, with their names, transforms and units.

use super::records::{CURVE, Entity, File, NAME_FORM, PROPERTY, Parameters, SURFACE};
use crate::formats::document::Document;
use crate::formats::escape::unescape;
use crate::formats::fault::Fault;
use crate::formats::import::{Import, LIMIT_HELP, traces_border};
use crate::formats::numbers::{Word, number};
use crate::geometry::{Axis, BSpline, Knots};
use crate::scene::Units;
use glam::{DAffine3, DMat3, DVec2, DVec3};
use std::collections::HashMap;

/// Transforms and composite curves nest no deeper than this, which also ends a cycle.
const MOST_NESTED: usize = 32;
/// A loop of more control points is taken for a real trim.
const MOST_LOOP_POINTS: usize = 1024;

/// The fields of the global section that give lengths their meaning.
const SCALE: usize = 13;
const UNIT_FLAG: usize = 14;
const UNIT_NAME: usize = 15;
/// The flag that leaves the unit to its name.
const BY_NAME: usize = 3;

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

/// Entity 128 with two directions, or 126 with one.
fn spline(p: &mut Parameters, directions: usize) -> Result<BSpline, Fault> {
    let counts = (0..directions)
        .map(|_| Ok(p.whole()? + 1))
        .collect::<Result<Vec<_>, Fault>>()?;
    let degrees = (0..directions)
        .map(|_| p.whole())
        .collect::<Result<Vec<_>, _>>()?;
    p.numbers(3 + directions)?;
    let total = counts
        .iter()
        .fold(1usize, |total, &count| total.saturating_mul(count));
    if total > p.remaining() / 4 {
        return Err(p.fault(format!(
            "the entity states {total} control points, and has only {} numbers left",
            p.remaining()
        )));
    }
    let knots = (0..directions)
        .map(|k| p.numbers(counts[k] + degrees[k] + 1))
        .collect::<Result<Vec<_>, _>>()?;
    let weights = p.numbers(total)?;
    let points = p
        .numbers(3 * total)?
        .chunks_exact(3)
        .map(DVec3::from_slice)
        .collect();
    let mut both = [Knots::bezier(0), Knots::bezier(0)];
    for (k, knots) in knots.into_iter().enumerate() {
        let range = if p.remaining() >= 2 {
            [p.number()?, p.number()?]
        } else {
            [0.0; 2]
        };
        both[k] = Knots::new(degrees[k], knots, Some(range)).map_err(|error| p.fault(error))?;
    }
    if directions == 1 {
        p.numbers(p.remaining().min(3))?;
    }
    BSpline::new(both, points, weights).map_err(|error| p.fault(error))
}

fn transform(file: &File, entity: &Entity) -> Result<DAffine3, Fault> {
    let mut total = DAffine3::IDENTITY;
    let mut pointer = entity.transform;
    for _ in 0..MOST_NESTED {
        if pointer == 0 {
            return Ok(total);
        }
        let Some(matrix) = file.entity(pointer).filter(|matrix| matrix.kind == 124) else {
            break;
        };
        let m = file.parameters(matrix)?.numbers(12)?;
        let column = |k: usize| DVec3::new(m[k], m[4 + k], m[8 + k]);
        total = DAffine3::from_mat3_translation(
            DMat3::from_cols(column(0), column(1), column(2)),
            column(3),
        ) * total;
        pointer = matrix.transform;
    }
    Err(Fault::new(
        entity.span.clone(),
        "this entity's transform is missing, or leads back to itself",
        "field 7 must be 0, or point to an entity 124",
    ))
}

/// The name property among the pointers that follow an entity's own parameters.
fn name(file: &File, rest: &mut Parameters) -> Option<String> {
    let associations = rest.whole().ok()?;
    rest.numbers(associations).ok()?;
    let properties = rest.whole().ok()?.min(rest.remaining());
    let property = (0..properties).find_map(|_| {
        file.entity(rest.whole().ok()?)
            .filter(|e| (e.kind, e.form) == (PROPERTY, NAME_FORM))
    })?;
    let mut parameters = file.parameters(property).ok()?;
    parameters.whole().ok()?;
    Some(unescape(&parameters.text().ok()?.text))
}

/// Adds the control points of a curve in a surface's domain. `None` if it is not made of lines and
/// B-splines.
fn flat_curve(
    file: &File,
    pointer: usize,
    budget: &mut usize,
    points: &mut Vec<DVec2>,
) -> Option<()> {
    *budget = budget.checked_sub(1)?;
    let entity = file.entity(pointer)?;
    let mut p = file.parameters(entity).ok()?;
    match entity.kind {
        102 => (0..p.whole().ok()?)
            .try_for_each(|_| flat_curve(file, p.whole().ok()?, budget, points))?,
        110 => points.extend(p.numbers(6).ok()?.chunks_exact(3).map(DVec2::from_slice)),
        CURVE => points.extend(
            spline(&mut p, 1)
                .ok()?
                .points()
                .iter()
                .map(|point| point.truncate()),
        ),
        141 => {
            p.numbers(3).ok()?;
            for _ in 0..p.whole().ok()? {
                p.numbers(2).ok()?;
                (0..p.whole().ok()?)
                    .try_for_each(|_| flat_curve(file, p.whole().ok()?, budget, points))?;
            }
        }
        142 => flat_curve(
            file,
            p.numbers(2).ok().and_then(|_| p.whole().ok())?,
            budget,
            points,
        )?,
        _ => return None,
    }
    (points.len() <= MOST_LOOP_POINTS).then_some(())
}

/// What entities 143 and 144 add to the surface that they point to.
struct Trim {
    /// The outer loop's pointer, if it has one of its own.
    outer: Option<usize>,
    has_holes: bool,
    transform: DAffine3,
    name: Option<String>,
}

fn trim(file: &File, entity: &Entity) -> Result<(usize, Trim), Fault> {
    let mut p = file.parameters(entity)?;
    let first = p.whole()?;
    let second = p.whole()?;
    let count = p.whole()?;
    let (surface, has_outer, holes) = if entity.kind == 144 {
        (first, second != 0, count)
    } else {
        (second, true, count.saturating_sub(1))
    };
    let outer = if p.remaining() > 0 {
        Some(p.whole()?).filter(|_| has_outer)
    } else {
        None
    };
    p.numbers(holes)?;
    Ok((
        surface,
        Trim {
            outer,
            has_holes: holes > 0,
            transform: transform(file, entity)?,
            name: name(file, &mut p),
        },
    ))
}

/// The scene's units, and the factor that brings the file's lengths to them.
fn units(file: &File, warnings: &mut Vec<String>) -> (Option<Units>, f64) {
    let field = |k: usize| {
        file.global
            .get(k - 1)
            .map_or("", |parameter| parameter.text.trim())
    };
    let name = field(UNIT_NAME).to_ascii_uppercase();
    let name = if name == "IN" { "INCH" } else { &name };
    let unit = match field(UNIT_FLAG).parse() {
        Ok(BY_NAME) | Err(_) => UNITS.iter().find(|unit| unit.name == name),
        Ok(flag) => UNITS.iter().find(|unit| unit.flag == flag),
    };
    let Some(&Unit { units, factor, .. }) = unit else {
        return (None, 1.0);
    };
    let scale = number(Word {
        at: 0,
        text: field(SCALE),
    })
    .ok()
    .filter(|&scale| scale > 0.0)
    .unwrap_or(1.0);
    if factor / scale != 1.0 {
        warnings.push(format!(
            "lengths were multiplied by {}, to bring the file's units and scale to {}",
            factor / scale,
            units.keyword()
        ));
    }
    (Some(units), factor / scale)
}

/// Reads every B-spline, and counts the other geometry.
pub fn read(text: &str) -> Result<Document, Fault> {
    let file = File::new(text)?;
    let mut import = Import::default();
    let (units, factor) = units(&file, &mut import.warnings);
    let trims = file
        .entities
        .iter()
        .filter(|entity| matches!(entity.kind, 143 | 144))
        .map(|entity| trim(&file, entity));
    let trims: HashMap<usize, Trim> = trims.collect::<Result<_, _>>()?;
    for (k, entity) in file.entities.iter().enumerate() {
        match entity.kind {
            SURFACE => {}
            CURVE if entity.independent => {}
            kind => {
                match kind {
                    108 | 114 | 118 | 120 | 122 | 140 | 190..=198 => import.omit(
                        "surface",
                        "left out: only B-spline surfaces (entity 128) are read",
                    ),
                    100..=116 | 130 if entity.independent => import.omit(
                        "curve or point",
                        "left out: only B-spline curves (entity 126) are read",
                    ),
                    150..=184 => import.omit("solid primitive", "left out"),
                    408 | 412 | 414 => import.omit(
                        "instance",
                        "left out: its surfaces are read once, where they are defined",
                    ),
                    510 => import.omit("face", "of a solid read whole, without any trim"),
                    _ => {}
                }
                continue;
            }
        }
        let subject = |fault: Fault| {
            fault.within(&format!(
                "entity {} at directory line {}",
                entity.kind,
                2 * k + 1
            ))
        };
        let mut parameters = file.parameters(entity).map_err(subject)?;
        let mut spline =
            spline(&mut parameters, if entity.kind == SURFACE { 2 } else { 1 }).map_err(subject)?;
        let trim = trims.get(&(2 * k + 1));
        let placement = trim.map_or(DAffine3::IDENTITY, |trim| trim.transform)
            * transform(&file, entity).map_err(subject)?;
        for point in spline.points_mut() {
            *point = placement.transform_point3(*point) * factor;
        }
        let domain = Axis::BOTH.map(|axis| spline.knots(axis).domain());
        let name = trim
            .and_then(|trim| trim.name.clone())
            .or_else(|| name(&file, &mut parameters))
            .unwrap_or_else(|| entity.label.clone());
        import
            .add_spline(Some(&name), spline)
            .map_err(|error| subject(Fault::new(entity.span.clone(), error, LIMIT_HELP)))?;
        let is_border = |pointer: usize| {
            let mut points = Vec::new();
            flat_curve(&file, pointer, &mut (2 * MOST_NESTED), &mut points).is_some()
                && traces_border(&points, domain)
        };
        if trim.is_some_and(|trim| trim.has_holes || !trim.outer.is_none_or(is_border)) {
            import.omit("trimmed surface", "read whole, without the trim");
        }
    }
    let mut document = import.finish()?;
    document.scene.units = units;
    Ok(document)
}
