//! Chooses where to cut a patch, so that every cell's proven bound is within the tolerance and few cells are spent.

use super::bound::Errors;
use crate::geometry::{Axis, BezierSurface, Side, distance_to_segment, steps};
use glam::DVec3;

/// The cuts in u and in v, from 0 to 1, in the parameters of the Bézier form.
pub type Breakpoints = [Vec<f64>; 2];

/// The plan needs about this many cells, which is more than it was allowed.
pub struct TooMany(pub f64);

/// A grid is kept once the next would save less than this share of its cells.
const WORTH_ANOTHER_PASS: f64 = 0.04;
/// After this many passes, the cells that fail are halved, which always ends.
const PATIENCE: usize = 14;
/// One pass splits no strip into more than this.
const MOST_SPLIT: f64 = 16.0;
/// A plan of up to this many cells is always allowed.
const DRAFT: f64 = 4096.0;

/// A flat, convex patch with straight edges is two triangles, however unevenly its parameter runs.
///
/// Its control points, and so the surface, lie within ε of the quadrilateral. Its border stays within ε of the
/// quadrilateral's, so it covers all but an ε-margin. With ε a quarter of the tolerance, both directions hold.
pub fn is_flat(net: &BezierSurface, tolerance: f64) -> bool {
    let ([m, n], margin) = (net.degrees, tolerance / 4.0);
    let corners =
        [(0, 0), (m, 0), (m, n), (0, n)].map(|(i, j)| net.at(i, j).truncate() / net.at(i, j).w);
    let Some(normal) = (corners[2] - corners[0])
        .cross(corners[3] - corners[1])
        .try_normalize()
    else {
        return false;
    };
    let level = (corners[0] + corners[1]).dot(normal) / 2.0;
    net.offsets()
        .all(|p| (p.dot(normal) - level).abs() <= margin / 2.0)
        && Side::LOOP.into_iter().enumerate().all(|(k, edge)| {
            let (from, to) = (corners[k], corners[(k + 1) % 4]);
            let outward = (to - from).cross(normal).normalize_or_zero();
            net.row(edge, 0)
                .iter()
                .all(|p| distance_to_segment(p.truncate() / p.w, from, to) <= margin)
                && net
                    .offsets()
                    .all(|p| (p - from).dot(outward) <= margin / 2.0)
        })
}

/// If the patch is straight along `axis` and only its speed varies, the same surface at degree one.
fn ruled(net: &BezierSurface, axis: Axis, margin: f64) -> Option<BezierSurface> {
    let (degree, lines) = (
        net.degrees[axis as usize],
        net.degrees[axis.other() as usize] + 1,
    );
    let at = |k: usize, line: usize| {
        let [i, j] = axis.order(k, line);
        (net.at(i, j).truncate() / net.at(i, j).w, net.at(i, j).w)
    };
    let chord = |line: usize| -> DVec3 { at(degree, line).0 - at(0, line).0 };
    let longest = (0..lines).max_by(|&a, &b| {
        chord(a)
            .length_squared()
            .total_cmp(&chord(b).length_squared())
    })?;
    let straight = (1..=degree).all(|k| {
        let share = (at(k, longest).0 - at(0, longest).0).dot(chord(longest))
            / chord(longest).length_squared();
        (0..lines).all(|line| {
            at(k, line)
                .0
                .distance(at(0, line).0 + share.clamp(0.0, 1.0) * chord(line))
                <= margin
                && (at(k, line).1 * at(0, 0).1 / (at(0, line).1 * at(k, 0).1) - 1.0).abs() < 1e-12
        })
    });
    (straight && degree > 1).then(|| {
        net.map_lines(axis, |_, line| {
            vec![line[0], line[degree] * (line[0].w / line[degree].w)]
        })
    })
}

/// `scales[axis][k]` is the square of the factor by which strip k may widen. Sets those of `axis` as large as the
/// other direction's allow, or, on the first call, as if both directions took equal parts.
fn widen(errors: &Errors, axis: Axis, scales: &mut [Vec<f64>; 2], first: bool) {
    let [rows, columns] = errors.counts;
    // Reciprocals are gathered, as maxima, so that a part of zero needs no care.
    let mut needs = vec![0.0f64; errors.counts[axis as usize]];
    let need = |own: f64, taken: f64, overlap: f64| {
        own / (1.0 - overlap * taken)
            .min((1.0 - taken) / overlap)
            .max(0.02)
    };
    for row in 0..rows {
        let [u, v, overlap] = [&errors.parts[0], &errors.parts[1], &errors.overlap]
            .map(|t| &t[row * errors.stride..][..columns]);
        let cells = u.iter().zip(v).zip(overlap);
        match axis {
            Axis::U if first => {
                needs[row] = cells.fold(0.0, |most, ((u, _), overlap)| {
                    larger(most, u * (1.0 + overlap))
                })
            }
            Axis::U => {
                needs[row] = cells
                    .zip(&scales[1])
                    .fold(0.0, |most, (((u, v), o), scale)| {
                        larger(most, need(*u, v * scale, *o))
                    });
            }
            Axis::V => cells.zip(&mut needs).for_each(|(((u, v), o), most)| {
                *most = larger(*most, need(*v, u * scales[0][row], *o))
            }),
        }
    }
    scales[axis as usize] = needs
        .into_iter()
        .map(|need| 1.0 / need.clamp(0.05, 1e24))
        .collect();
}

fn larger(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

/// How many cells each present strip deserves, and the total in each direction.
fn demand(errors: &Errors, least: [usize; 2], margin: f64) -> ([Vec<f64>; 2], [f64; 2]) {
    let mut scales = [Vec::new(), Vec::new()];
    let mut counts = [0.0; 2];
    for (turn, axis) in [Axis::U, Axis::V, Axis::U].into_iter().enumerate() {
        widen(errors, axis, &mut scales, turn == 0);
        // Rounding up leaves room, which the other direction then takes.
        let k = axis as usize;
        let wanted = margin
            * scales[k]
                .iter()
                .map(|scale| scale.sqrt().recip())
                .sum::<f64>();
        counts[k] = (wanted - 1e-6).ceil().max(least[k] as f64);
        scales[k]
            .iter_mut()
            .for_each(|scale| *scale *= (wanted / counts[k]).powi(2));
    }
    (
        scales.map(|scales| {
            scales
                .into_iter()
                .map(|scale| scale.sqrt().recip())
                .collect()
        }),
        counts,
    )
}

/// `count` cells that share the demand equally.
fn spread_cuts(cuts: &[f64], demand: &[f64], count: usize) -> Vec<f64> {
    let each = demand.iter().sum::<f64>() / count as f64;
    let (mut strip, mut before) = (0, 0.0);
    let inner = (1..count).map(|k| {
        while strip + 1 < demand.len() && before + demand[strip] < each * k as f64 {
            before += demand[strip];
            strip += 1;
        }
        cuts[strip]
            + (cuts[strip + 1] - cuts[strip])
                * ((each * k as f64 - before) / demand[strip]).min(1.0)
    });
    std::iter::once(0.0).chain(inner).chain([1.0]).collect()
}

fn halve_failures(errors: &Errors, cuts: &Breakpoints) -> Breakpoints {
    let mut split = errors.counts.map(|count| vec![false; count]);
    for (row, column) in
        (0..errors.counts[0]).flat_map(|row| (0..errors.counts[1]).map(move |column| (row, column)))
    {
        let at = row * errors.stride + column;
        let (u, v) = (errors.parts[0][at], errors.parts[1][at]);
        let passes = u.max(v) + errors.overlap[at] * u.min(v) < 0.999;
        if !passes {
            *(if u > v {
                &mut split[0][row]
            } else {
                &mut split[1][column]
            }) = true;
        }
    }
    [0, 1].map(|k| {
        let cells = cuts[k].windows(2).zip(&split[k]);
        cells
            .flat_map(|(cell, &split)| [Some(cell[0]), split.then_some((cell[0] + cell[1]) / 2.0)])
            .flatten()
            .chain([1.0])
            .collect()
    })
}

/// Measures a grid, spreads its cuts by what was measured, and repeats. Only a grid that was measured is returned.
fn refine(
    net: &BezierSurface,
    tolerance: f64,
    least: [usize; 2],
    most_cells: f64,
    errors: &mut Errors,
) -> Result<Breakpoints, TooMany> {
    let cells = |cuts: &Breakpoints| ((cuts[0].len() - 1) * (cuts[1].len() - 1)) as f64;
    let mut cuts: Breakpoints = least.map(|count| steps(count).collect());
    let mut best: Option<Breakpoints> = None;
    let (mut margin, mut close_passes, mut estimate) = (1.012, 0, f64::INFINITY);
    for pass in 0.. {
        errors.measure(net, &cuts, tolerance);
        if errors.worst <= 1.0 && best.as_ref().is_none_or(|best| cells(&cuts) < cells(best)) {
            best = Some(cuts.clone());
        }
        if errors.worst < 1.5 {
            close_passes += 1;
            margin *= if errors.worst > 1.0 && close_passes > 1 {
                1.015
            } else {
                1.0
            };
        }
        let (mut demand, wanted) = demand(errors, least, margin);
        let settled = |best: &mut Breakpoints| {
            close_passes > 3
                || pass > 8
                || wanted[0] * wanted[1] > (1.0 - WORTH_ANOTHER_PASS) * cells(best)
        };
        if let Some(best) = best.take_if(settled) {
            return Ok(best);
        }
        // A coarse grid overstates the need, hugely where weights vary. So grow by stages, and trust an estimate only
        // once a finer grid has borne it out.
        let counts = [0, 1].map(|k| {
            let mut count = wanted[k];
            if demand[k].iter().any(|&cells| cells > MOST_SPLIT) {
                demand[k]
                    .iter_mut()
                    .for_each(|cells| *cells = cells.min(MOST_SPLIT));
                count = demand[k].iter().sum::<f64>().ceil().max(least[k] as f64);
            }
            count.min((8 * errors.counts[k]).max(10) as f64)
        });
        let earlier = std::mem::replace(&mut estimate, wanted[0] * wanted[1]);
        let is_trusted = (0.5..2.0).contains(&(estimate / earlier))
            && errors.counts[0].max(errors.counts[1]) >= 48;
        if is_trusted && estimate > most_cells.max(DRAFT) {
            return best.ok_or(TooMany(estimate));
        } else if counts[0] * counts[1] > most_cells.max(128.0 * DRAFT) {
            return best.ok_or(TooMany(counts[0] * counts[1]));
        }
        cuts = if pass < PATIENCE {
            [0, 1].map(|k| spread_cuts(&cuts[k], &demand[k], counts[k] as usize))
        } else {
            halve_failures(errors, &cuts)
        };
        if pass > PATIENCE + 200 || cells(&cuts) > 2.0 * most_cells.max(DRAFT) && pass >= PATIENCE {
            break;
        }
    }
    Err(TooMany(cells(&cuts).max(most_cells + 1.0)))
}

/// Cuts with at least `least` cells in each direction, unless the patch is flat.
pub fn plan(
    net: &BezierSurface,
    tolerance: f64,
    least: [usize; 2],
    most_cells: f64,
    errors: &mut Errors,
) -> Result<Breakpoints, TooMany> {
    if is_flat(net, tolerance) {
        return Ok([vec![0.0, 1.0], vec![0.0, 1.0]]);
    }
    for axis in Axis::BOTH {
        // One strip has vertices only on the two ends of the rulings, where the speed along them plays no part.
        let straight = ruled(net, axis, 0.005 * tolerance)
            .map(|net| refine(&net, 0.99 * tolerance, least, most_cells, errors));
        if let Some(cuts) = straight
            .and_then(Result::ok)
            .filter(|cuts| cuts[axis as usize].len() == 2)
        {
            return Ok(cuts);
        }
    }
    refine(net, tolerance, least, most_cells, errors)
}
