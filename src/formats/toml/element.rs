//! Reads one `[[patch]]` or `[[curve]]`.

use super::entry::{Entry, Field};
use super::style::{STYLE_KEYS, style};
use crate::basis::{Basis, BasisError, Family};
use crate::formats::text::fault::Fault;
use crate::geometry::{Axis, MAX_COORDINATE, Patch};
use crate::stitch::Element;
use glam::DVec3;

/// One family.
pub fn family(field: Field) -> Result<Family, Fault> {
    field.choice(&Family::ALL, Family::keyword)
}

fn families(field: Field) -> Result<[Family; 2], Fault> {
    match field.list().as_deref() {
        Ok(&[u, v]) => Ok([family(u)?, family(v)?]),
        Ok(_) => Err(field.fault(
            "a list of families has two: one for u and one for v",
            "write, say, family = [\"q-bezier\", \"bezier\"]",
        )),
        Err(_) => Ok([family(field)?; 2]),
    }
}

/// A point of at least so many coordinates.
pub fn point(field: Field, least: usize) -> Result<DVec3, Fault> {
    let coordinates = field.list()?;
    if !(least..=3).contains(&coordinates.len()) {
        let help = if coordinates.len() > 3 {
            "write [x, y, z]; decimals take a point, not a comma, and weights go in `weights`"
        } else {
            "write [x, y, z]"
        };
        return Err(field.fault(
            format!("this point has {} coordinates", coordinates.len()),
            help,
        ));
    }
    let mut point = DVec3::ZERO;
    for (k, coordinate) in coordinates.into_iter().enumerate() {
        point[k] = coordinate.number()?;
        if point[k].abs() > MAX_COORDINATE {
            return Err(coordinate.fault(
                format!("this coordinate is past the limit of {MAX_COORDINATE:e}"),
                "scale the model down",
            ));
        }
    }
    Ok(point)
}

/// The entries of a net, row after row, and how many rows and columns it has. A curve's is one flat
/// list.
pub fn net(field: Field, is_curve: bool) -> Result<(Vec<Field>, [usize; 2]), Fault> {
    let rows = field.list()?;
    let count = rows.len();
    let mut entries = Vec::new();
    let mut columns = 1;
    if is_curve {
        return Ok((rows, [count, 1]));
    }
    for (i, row) in rows.into_iter().enumerate() {
        let own = row.list()?;
        if i > 0 && own.len() != columns {
            return Err(row.fault(
                format!(
                    "the net is ragged: row {i} has {} entries, and row 0 has {columns}",
                    own.len()
                ),
                "give every row the same number",
            ));
        }
        columns = own.len();
        entries.extend(own);
    }
    Ok((entries, [count, columns]))
}

/// The bases of one direction: one, or `rows` of them for Bézier-like in v.
fn bases(
    entry: &Entry,
    key: &'static str,
    family: Family,
    points: usize,
    rows: usize,
) -> Result<Vec<Basis>, Fault> {
    let degree = points.saturating_sub(1);
    let plain = Basis::plain(family, degree).map_err(|error| {
        let help = if matches!(error, BasisError::DegreeTooHigh(_)) {
            "split it into several, of at most 33 points each way"
        } else {
            "add points"
        };
        Fault::new(entry.key_span("points"), error, help)
    })?;
    let Some(field) = entry.get(key)? else {
        return Ok(vec![plain; rows]);
    };
    let each = family.parameters(degree);
    let fields = field
        .list()
        .unwrap_or_else(|_| vec![field; (each * rows).max(1)]);
    if each == 0
        && fields
            .iter()
            .all(|field| field.number().is_ok_and(|value| value == 0.0))
    {
        return Ok(vec![plain]);
    }
    if fields.len() != each * rows {
        return Err(match family {
            Family::Bezier => field.fault(
                format!("a Bézier direction has no `{key}`"),
                "set `family` to q-bezier, bezier-like or gt-bezier, or leave it out",
            ),
            _ => field.fault(
                format!(
                    "`{key}` has {} numbers, and {family} with {points} points takes {} here",
                    fields.len(),
                    each * rows
                ),
                format!(
                    "give {}, or one number without brackets for all",
                    each * rows
                ),
            ),
        });
    }
    let basis = |fields: &[Field]| {
        let values = fields
            .iter()
            .map(|field| field.number())
            .collect::<Result<Vec<_>, _>>()?;
        Basis::new(family, degree, &values).map_err(|error| match &error {
            BasisError::Range { index, range, .. } => fields[*index].fault(
                format!("in `{key}`, {error}"),
                format!("choose a value from {} to {}", range.start(), range.end()),
            ),
            _ => field.fault(&error, "check the family and the number of points"),
        })
    };
    fields.chunks(each).map(basis).collect()
}

/// The basis of a family and degree that has an entry's `shape`.
pub fn basis_of_degree(entry: &Entry, family: Family, degree: usize) -> Result<Basis, Fault> {
    Ok(bases(entry, "shape", family, degree + 1, 1)?.swap_remove(0))
}

fn pins(field: Field, [rows, columns]: [usize; 2]) -> Result<Vec<usize>, Fault> {
    if let Ok(all) = field.flag() {
        return Ok(if all {
            (0..rows * columns).collect()
        } else {
            Vec::new()
        });
    }
    let pin = |pin: Field| {
        let indices = pin.list().unwrap_or_else(|_| vec![pin]);
        let indices: Option<Vec<usize>> = indices
            .iter()
            .map(|k| k.value.as_integer().and_then(|k| k.try_into().ok()))
            .collect();
        match indices.as_deref() {
            Some(&[i]) if columns == 1 && i < rows => Ok(i),
            Some(&[i, j]) if i < rows && j < columns => Ok(i * columns + j),
            _ if columns == 1 => Err(pin.fault(
                "this pin names no point",
                format!("give indices from 0 to {}, or `pin = true`", rows - 1),
            )),
            _ => Err(pin.fault(
                "this pin names no point",
                format!(
                    "give pairs from [0, 0] to [{}, {}], or `pin = true`",
                    rows - 1,
                    columns - 1
                ),
            )),
        }
    };
    let mut pins = field
        .list()?
        .into_iter()
        .map(pin)
        .collect::<Result<Vec<_>, _>>()?;
    pins.sort_unstable();
    pins.dedup();
    Ok(pins)
}

/// The element's name is left empty.
pub fn read(entry: &Entry, is_curve: bool) -> Result<Element, Fault> {
    let shape_u = if is_curve { "shape" } else { "shape_u" };
    let mut keys = vec![
        "name", "family", "points", "weights", "pin", "flip", shape_u,
    ];
    if !is_curve {
        keys.push("shape_v");
        keys.extend(STYLE_KEYS);
    }
    entry.allow(&keys)?;
    let [u, v] = entry
        .read("family", |field| {
            if is_curve {
                family(field).map(|f| [f; 2])
            } else {
                families(field)
            }
        })?
        .unwrap_or([Family::Bezier; 2]);
    let field = entry.need(
        "points",
        if is_curve {
            "[[0, 0], [1, 1], [2, 0]]"
        } else {
            "[[[0, 0, 0], [0, 1, 0]], [[1, 0, 0], [1, 1, 0]]]"
        },
    )?;
    let (entries, counts) = net(field, is_curve)?;
    let points = entries
        .into_iter()
        .map(|entry| point(entry, if is_curve { 2 } else { 3 }))
        .collect::<Result<_, _>>()?;
    let in_u = bases(entry, shape_u, u, counts[0], 1)?.swap_remove(0);
    let in_v = match is_curve {
        true => vec![Basis::constant()],
        false => bases(
            entry,
            "shape_v",
            v,
            counts[1],
            if v == Family::BezierLike {
                counts[0]
            } else {
                1
            },
        )?,
    };
    let mut patch = Patch::new(in_u, in_v[0].clone(), points)
        .map_err(|error| field.fault(error, "check the points"))?;
    in_v.into_iter()
        .enumerate()
        .for_each(|(row, basis)| patch.set_shape(Axis::V, row, basis));
    if let Some(field) = entry.get("weights")? {
        let (weights, shape) = net(field, is_curve)?;
        if shape != counts {
            return Err(field.fault(
                "the weights are not laid out as the points are",
                "give one weight for each point, in the same rows",
            ));
        }
        let weights = weights
            .into_iter()
            .map(Field::number)
            .collect::<Result<_, _>>()?;
        patch = patch.with_weights(weights).map_err(|error| {
            field.fault(error, "give positive weights, with family = \"bezier\"")
        })?;
    }
    Ok(Element {
        pins: entry
            .read("pin", |field| pins(field, counts))?
            .unwrap_or_default(),
        flips: entry.read("flip", Field::flag)?.unwrap_or(false),
        style: style(entry)?,
        ..Element::new("", patch)
    })
}
