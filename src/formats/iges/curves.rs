//! Reads the curves of an IGES file, and its transforms.

use super::records::{CURVE, Entity, File, Parameters};
use crate::formats::text::fault::Fault;
use crate::geometry::{BSpline, BezierCurve, Chain, Conic, Formula, Knots};
use glam::{DAffine3, DMat2, DMat3, DVec2, DVec3};
use std::f64::consts::TAU;

/// Transforms and composite curves nest no deeper than this, which also ends a cycle.
pub const MOST_NESTED: usize = 32;
/// A range runs past its knots if it does so by this share of itself.
const PAST_KNOTS: f64 = 1e-4;
/// A conic's coefficient that is under this share of the others is zero.
const NO_TERM: f64 = 1e-9;

/// Entity 128 with two directions, or 126 with one.
pub fn spline(p: &mut Parameters, directions: usize) -> Result<BSpline, Fault> {
    let counts = (0..directions)
        .map(|_| Ok(p.whole()? + 1))
        .collect::<Result<Vec<_>, Fault>>()?;
    let degrees = (0..directions)
        .map(|_| p.whole())
        .collect::<Result<Vec<_>, _>>()?;
    let flags = p.numbers(3 + directions)?;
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
        // The range of a periodic surface may start anywhere, and run on past its knots.
        let is_periodic = directions == 2 && (flags[k] == 1.0 || flags[3 + k] == 1.0);
        let slack = PAST_KNOTS * (range[1] - range[0]);
        let [first, last] =
            [degrees[k], counts[k]].map(|place| knots.get(place).copied().unwrap_or(0.0));
        let wraps = is_periodic && (range[0] < first - slack || range[1] > last + slack);
        both[k] = Knots::new(degrees[k], knots, (!wraps).then_some(range))
            .map_err(|error| p.fault(error))?;
    }
    if directions == 1 {
        p.numbers(p.remaining().min(3))?;
    }
    BSpline::new(both, points, weights).map_err(|error| p.fault(error))
}

/// The transform of an entity, with those of that transform.
pub fn transform(file: &File, entity: &Entity) -> Result<DAffine3, Fault> {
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

/// The Bézier points of `a + b·s + c·s² + d·s³`, for s from 0 to `width`.
pub fn from_powers([a, b, c, d]: [DVec3; 4], width: f64) -> [DVec3; 4] {
    let [b, c, d] = [b * width, c * width.powi(2), d * width.powi(3)];
    [a, a + b / 3.0, a + (2.0 * b + c) / 3.0, a + b + c + d]
}

/// The breaks of a parametric spline, which must rise.
pub fn breaks(p: &mut Parameters, pieces: usize) -> Result<Vec<f64>, Fault> {
    let breaks = p.numbers(pieces + 1)?;
    let rises = pieces > 0 && breaks.array_windows().all(|[from, to]| from < to);
    rises
        .then_some(breaks)
        .ok_or_else(|| p.fault("the breakpoints do not rise"))
}

/// Entity 100.
fn arc(p: &mut Parameters, is_closed: bool) -> Result<Chain, Fault> {
    let [z, x, y, start_x, start_y, end_x, end_y] = p.array()?;
    let [start, end] = [
        DVec2::new(start_x - x, start_y - y),
        DVec2::new(end_x - x, end_y - y),
    ];
    let circle = Conic {
        formula: Formula::Ellipse,
        centre: DVec3::new(x, y, z),
        axes: [DVec3::X, DVec3::Y].map(|axis| axis * start.length()),
    };
    let angles = [start, end].map(DVec2::to_angle);
    Ok(circle.between(
        [
            angles[0] + if angles[0] < -NO_TERM { TAU } else { 0.0 },
            angles[1],
        ],
        true,
        is_closed,
    ))
}

/// Entity 104: `A·x² + B·x·y + C·y² + D·x + E·y + F = 0`, from one point anticlockwise to another.
fn conic(p: &mut Parameters, is_closed: bool) -> Result<Chain, Fault> {
    let [a, b, c, d, e, f, z, start_x, start_y, end_x, end_y] = p.array()?;
    let turn = DMat2::from_angle(if b == 0.0 { 0.0 } else { b.atan2(a - c) / 2.0 });
    let axes = [turn.x_axis, turn.y_axis];
    // In those axes it is Σ squares·t² + linears·t + f.
    let squares = axes.map(|axis| a * axis.x * axis.x + b * axis.x * axis.y + c * axis.y * axis.y);
    let linears = axes.map(|axis| DVec2::new(d, e).dot(axis));
    let middle = |k: usize| -linears[k] / (2.0 * squares[k]);
    let ends = [DVec3::new(start_x, start_y, z), DVec3::new(end_x, end_y, z)];
    let along = |k: usize, length: f64| (length * axes[k]).extend(0.0);

    let bent = usize::from(squares[1].abs() > squares[0].abs());
    let other = 1 - bent;
    let mut conic = if squares[other].abs() <= NO_TERM * squares[bent].abs() {
        let vertex = (squares[bent] * middle(bent).powi(2) - f) / linears[other];
        let centre = along(bent, middle(bent)) + along(other, vertex) + z * DVec3::Z;
        Conic {
            formula: Formula::Parabola,
            centre,
            axes: [
                along(other, -squares[bent] / linears[other]),
                along(bent, 1.0),
            ],
        }
    } else {
        let centre = along(0, middle(0)) + along(1, middle(1)) + z * DVec3::Z;
        let level = squares[0] * middle(0).powi(2) + squares[1] * middle(1).powi(2) - f;
        let radius = |k: usize| along(k, (level / squares[k]).abs().sqrt());
        if squares[0] * squares[1] > 0.0 {
            Conic {
                formula: Formula::Ellipse,
                centre,
                axes: [radius(0), radius(1)],
            }
        } else {
            let real = usize::from(level / squares[1] > 0.0);
            let branch = (ends[0] - centre).dot(radius(real)).signum();
            Conic {
                formula: Formula::Secant,
                centre,
                axes: [branch * radius(real), radius(1 - real)],
            }
        }
    };
    // On an open conic, the parameter rises from the first end to the second.
    if conic.formula != Formula::Ellipse
        && conic.parameter_of(ends[0]) > conic.parameter_of(ends[1])
    {
        conic.axes[1] *= -1.0;
    }
    let [from, to] = ends.map(|end| conic.parameter_of(end));
    let from = from
        + if conic.formula == Formula::Ellipse && from < -NO_TERM {
            TAU
        } else {
            0.0
        };
    Ok(conic.between([from, to], true, is_closed))
}

/// Entity 106, as a line through its points.
fn polyline(p: &mut Parameters) -> Result<Option<Chain>, Fault> {
    let (layout, count) = (p.whole()?, p.whole()?);
    let z = if layout == 1 { p.number()? } else { 0.0 };
    let point = |_| match layout {
        1 => p.array().map(|[x, y]| DVec3::new(x, y, z)),
        2 => p.array().map(DVec3::from),
        _ => p.array::<6>().map(|numbers| DVec3::from_slice(&numbers)),
    };
    Ok(Chain::polyline(
        &(0..count).map(point).collect::<Result<Vec<_>, _>>()?,
    ))
}

/// Entity 112.
fn cubics(p: &mut Parameters) -> Result<Chain, Fault> {
    p.array::<3>()?;
    let count = p.whole()?;
    let breaks = breaks(p, count)?;
    let piece = |&[from, to]: &[f64; 2]| {
        let terms = p.array::<12>()?;
        let powers = [0, 1, 2, 3].map(|k| DVec3::new(terms[k], terms[4 + k], terms[8 + k]));
        Ok(BezierCurve::of(
            from_powers(powers, to - from)
                .map(|point| point.extend(1.0))
                .into(),
        ))
    };
    Ok(Chain::of_pieces(
        &breaks,
        breaks
            .array_windows()
            .map(piece)
            .collect::<Result<_, Fault>>()?,
    ))
}

/// Entity 130, at one distance from another curve.
fn offset(file: &File, p: &mut Parameters, depth: usize) -> Result<Chain, Fault> {
    let base = whole_curve(file, p.whole()?, depth + 1, false)?;
    let [kind, _, _, _, distance, _, _, _, x, y, z, from, to] = p.array()?;
    if kind != 1.0 {
        return Err(p.fault("an offset curve is read only if its distance is constant"));
    }
    let base = base.part([from, to]).unwrap_or(base);
    Ok(base.offset(distance, DVec3::new(x, y, z)))
}

/// The curve that a pointer leads to, in its place. A composite one gives each of its own.
/// `is_closed` says that it ends where it starts, but for rounding.
pub fn curves(
    file: &File,
    pointer: usize,
    depth: usize,
    is_closed: bool,
) -> Result<Vec<Chain>, Fault> {
    let entity = file.follow(pointer, depth < MOST_NESTED)?;
    let mut p = file.parameters(entity)?;
    let chains = match entity.kind {
        100 => vec![arc(&mut p, is_closed)?],
        102 => {
            let count = p.whole()?;
            let parts =
                (0..count).map(|_| curves(file, p.whole()?, depth + 1, is_closed && count == 1));
            parts.collect::<Result<Vec<_>, _>>()?.concat()
        }
        104 => vec![conic(&mut p, is_closed)?],
        106 => Vec::from_iter(polyline(&mut p)?),
        110 => Vec::from_iter(Chain::polyline(&[p.array()?.into(), p.array()?.into()])),
        112 => vec![cubics(&mut p)?],
        116 | 132 => Vec::new(),
        CURVE => vec![Chain::of_spline(&spline(&mut p, 1)?)],
        130 => vec![offset(file, &mut p, depth)?],
        142 => curves(
            file,
            p.array::<3>().and_then(|_| p.whole())?,
            depth + 1,
            is_closed,
        )?,
        kind => return Err(entity.fault(format!("entity {kind} is not read as a curve"))),
    };
    if entity.transform == 0 {
        return Ok(chains);
    }
    let placement = transform(file, entity)?;
    Ok(chains
        .into_iter()
        .map(|chain| chain.transformed(&placement))
        .collect())
}

/// The same as one curve.
pub fn whole_curve(
    file: &File,
    pointer: usize,
    depth: usize,
    is_closed: bool,
) -> Result<Chain, Fault> {
    let mut chains = curves(file, pointer, depth, is_closed)?;
    let whole = if chains.len() == 1 {
        chains.pop()
    } else {
        Chain::joined(chains)
    };
    whole.ok_or(
        file.follow(pointer, true)?
            .fault("this curve has no length"),
    )
}
