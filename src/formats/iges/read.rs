//! Reads the surfaces and curves of an IGES file, with their names, transforms and units.

use super::records::{CURVE, Entity, File, NAME_FORM, PROPERTY, Parameters, SURFACE};
use crate::formats::document::Document;
use crate::formats::escape::unescape;
use crate::formats::fault::Fault;
use crate::formats::import::{Import, LIMIT_HELP, traces_border};

use super::lengths::Lengths;
use crate::geometry::{Axis, BSpline, Knots};
use glam::{DAffine3, DMat3, DVec2, DVec3};
use std::collections::HashMap;

/// Transforms and composite curves nest no deeper than this, which also ends a cycle.
const MOST_NESTED: usize = 32;
/// A loop of more control points is taken for a real trim.
const MOST_LOOP_POINTS: usize = 1024;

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
    is_hidden: bool,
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
            is_hidden: entity.is_hidden,
        },
    ))
}

/// Counts an entity that is not read.
fn pass_over(entity: &Entity, import: &mut Import) {
    match entity.kind {
        108 | 114 | 118 | 120 | 122 | 140 | 190..=198 => import.lose(
            "surface",
            "left out: only B-spline surfaces (entity 128) are read",
        ),
        100..=116 | 130 if entity.independent => import.omit(
            "curve or point",
            "left out: only B-spline curves (entity 126) are read",
        ),
        150..=184 => import.lose("solid primitive", "left out"),
        408 | 412 | 414 => import.lose(
            "instance",
            "left out: its surfaces are read once, where they are defined",
        ),
        510 => import.lose("face", "of a solid read whole, without any trim"),
        _ => {}
    }
}

/// Adds a B-spline, with its lengths multiplied by `factor`.
fn add_spline(
    file: &File,
    entity: &Entity,
    trim: Option<&Trim>,
    factor: f64,
    import: &mut Import,
) -> Result<(), Fault> {
    let mut parameters = file.parameters(entity)?;
    let mut spline = spline(&mut parameters, if entity.kind == SURFACE { 2 } else { 1 })?;
    let placement =
        trim.map_or(DAffine3::IDENTITY, |trim| trim.transform) * transform(file, entity)?;
    for point in spline.points_mut() {
        *point = placement.transform_point3(*point) * factor;
    }
    let domain = Axis::BOTH.map(|axis| spline.knots(axis).domain());
    let name = trim
        .and_then(|trim| trim.name.clone())
        .or_else(|| name(file, &mut parameters))
        .unwrap_or_else(|| entity.label.clone());
    import
        .add_spline(Some(&name), spline)
        .map_err(|error| Fault::new(entity.span.clone(), error, LIMIT_HELP))?;
    let is_border = |pointer: usize| {
        let mut points = Vec::new();
        flat_curve(file, pointer, &mut (2 * MOST_NESTED), &mut points).is_some()
            && traces_border(&points, domain)
    };
    if trim.is_some_and(|trim| trim.has_holes || !trim.outer.is_none_or(is_border)) {
        import.lose("trimmed surface", "read whole, without the trim");
    }
    Ok(())
}

/// Reads every B-spline that is shown, and counts the other geometry.
pub fn read(text: &str) -> Result<Document, Fault> {
    let file = File::new(text)?;
    let mut import = Import::default();
    let lengths = Lengths::of(&file, &mut import.warnings);
    let trims = file
        .entities
        .iter()
        .filter(|entity| matches!(entity.kind, 143 | 144))
        .map(|entity| trim(&file, entity));
    let mut trims = trims.collect::<Result<Vec<_>, _>>()?;
    // Of several faces on one surface, one that is shown is kept.
    trims.sort_by_key(|(_, trim)| !trim.is_hidden);
    let trims = HashMap::<usize, Trim>::from_iter(trims);

    // The surface of a face is often blanked, while the face is shown.
    let is_hidden = |pointer: usize, entity: &Entity| {
        let own = entity.is_hidden && entity.independent;
        trims.get(&pointer).map_or(own, |trim| trim.is_hidden)
    };
    let entities = || (1..).step_by(2).zip(&file.entities);
    let surfaces = || entities().filter(|(_, entity)| entity.kind == SURFACE);
    let shows_nothing =
        surfaces().count() > 0 && surfaces().all(|(pointer, entity)| is_hidden(pointer, entity));
    if shows_nothing {
        import
            .warnings
            .push("all the surfaces are hidden, and were read nonetheless".into());
    }
    for (pointer, entity) in entities() {
        match entity.kind {
            SURFACE if shows_nothing => {}
            108 | 114 | 118 | 120 | 122 | SURFACE | 140 | 190..=198
                if is_hidden(pointer, entity) =>
            {
                import.omit("hidden or construction surface", "left out");
                continue;
            }
            CURVE if is_hidden(pointer, entity) => {
                import.omit("hidden or construction curve", "left out");
                continue;
            }
            SURFACE => {}
            CURVE if entity.independent => {}
            _ => {
                pass_over(entity, &mut import);
                continue;
            }
        }
        let subject = format!("entity {} at directory line {pointer}", entity.kind);
        add_spline(
            &file,
            entity,
            trims.get(&pointer),
            lengths.factor,
            &mut import,
        )
        .map_err(|fault| fault.within(&subject))?;
    }
    let mut document = import.finish()?;
    lengths.state_in(&mut document.scene);
    Ok(document)
}
