//! Keeps scale, bend and skew consistent round each corner that seams enclose.
//!
//! Let `tᵢ` be the tangents of the seams that leave a corner. G1 there says `−tₐ = f·t_b + g·tᵢ`,
//! where `tₐ` and `t_b` are the neighbours of `tᵢ`. So f is the ratio of the two patches' corner
//! areas, and the f round a corner must multiply to one. With four patches and no skew, opposite
//! seams share f and c, and form a *ribbon*. With any other number, the skews are read from a flat
//! star of tangents that has those areas. Other choices leave only the answer in which the tangents
//! vanish.
//!
//! Where a skewed seam ends at a corner of four, g is zero, and the twists agree only if its slope
//! matches that of the opposite seam. A linear g can seldom do that, so it may *fade* instead, as a
//! square that ends level.

use super::connection::{Connection, EdgeFrame};
use super::solve::System;
use crate::continuity::Continuity;
use crate::geometry::{Patch, Side};
use crate::stitch::join::Join;
use crate::union_find::UnionFind;
use glam::{DVec2, DVec3};
use std::collections::BTreeMap;
use std::f64::consts::TAU;

/// One seam where it leaves a corner.
#[derive(Clone, Copy)]
struct Spoke {
    seam: usize,
    /// The end of edge a that is at the corner.
    end: usize,
    /// Whether the walk round the corner crosses from a to b.
    from_a: bool,
}

/// A number that the search may vary.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Knob {
    /// `ln f` of the ribbon named by a seam.
    Scale(usize),
    /// `c / f^1.5` of a ribbon, which is the same seen from either side.
    Bend(usize),
    Skew(usize, usize),
    Drift(usize, usize),
}

/// The connections of a piece, as a function of the numbers that are left free.
#[derive(Clone)]
pub struct Freedom {
    stated: Vec<Join<usize>>,
    /// For each seam: its ribbon, and −1 if its f is the reciprocal of the ribbon's.
    ribbons: Vec<(usize, f64)>,
    /// Ribbons' values that a seam states.
    fixed: BTreeMap<Knob, f64>,
    knobs: Vec<Knob>,
    /// The knobs as fitted to the surfaces.
    pub fitted: Vec<f64>,
    /// Irregular corners, with their tangents laid flat.
    stars: Vec<(Vec<Spoke>, Vec<DVec2>)>,
    skew_is_stated: Vec<bool>,
    /// The seams that run from an irregular corner to one of four, and the end at the irregular
    /// one.
    fading: Vec<(usize, usize)>,
    /// Whether their skew fades. If not, it is linear.
    fades: bool,
    /// Whether each seam can come to have skew.
    pub skewed: Vec<bool>,
}

/// The corners that smooth seams enclose, each as a walk round it.
fn closed_corners(joins: &[&Join<usize>], patches: &[&Patch]) -> Vec<Vec<Spoke>> {
    let corner = |spoke: Spoke, on_a: bool| {
        let side = joins[spoke.seam].borders[usize::from(!on_a)];
        let far = (spoke.end == 1) != (!on_a && joins[spoke.seam].reversed == Some(true));
        (side.patch, side.side.corner(far), side.side.across())
    };
    let smooth = |k: &usize| {
        joins[*k].continuity.order() > 0 && !patches[joins[*k].borders[0].patch].is_curve()
    };
    let spokes = || {
        (0..joins.len()).filter(smooth).flat_map(|seam| {
            [0, 1].map(|end| Spoke {
                seam,
                end,
                from_a: true,
            })
        })
    };
    let leaving: std::collections::HashMap<_, _> = spokes()
        .flat_map(|spoke| {
            [true, false].map(|from_a| (corner(spoke, from_a), Spoke { from_a, ..spoke }))
        })
        .collect();
    let mut seen = vec![[false; 2]; joins.len()];
    let mut corners = Vec::new();
    for first in spokes() {
        let (mut walk, mut next) = (Vec::new(), Some(first));
        while let Some(spoke) = next.filter(|spoke| !seen[spoke.seam][spoke.end]) {
            seen[spoke.seam][spoke.end] = true;
            walk.push(spoke);
            let (patch, at, across) = corner(spoke, !spoke.from_a);
            next = leaving.get(&(patch, at, across.other())).copied();
        }
        if walk.len() > 2
            && next.is_some_and(|s| (s.seam, s.end, s.from_a) == (first.seam, first.end, true))
        {
            corners.push(walk);
        }
    }
    corners
}

/// Whether a seam that asks for more than G1 leaves a corner where three, or five or more, patches
/// meet.
pub fn overasks_at_a_star(joins: &[&Join<usize>], patches: &[&Patch]) -> bool {
    let overasks = |spoke: &Spoke| joins[spoke.seam].continuity != Continuity::G1;
    closed_corners(joins, patches)
        .iter()
        .any(|walk| walk.len() != 4 && walk.iter().any(overasks))
}

/// The tangents at a corner laid flat, with their lengths kept and their angles scaled to a full
/// turn.
fn flatten(walk: &[Spoke], joins: &[&Join<usize>], patches: &[&Patch]) -> Vec<DVec2> {
    let tangents: Vec<DVec3> = (walk.iter())
        .map(|spoke| {
            let side = joins[spoke.seam].borders[0];
            EdgeFrame::new(
                patches[side.patch],
                side.side,
                spoke.end as f64,
                1.0,
                1.0 - 2.0 * spoke.end as f64,
            )
            .along
        })
        .collect();
    let count = walk.len();
    let angles: Vec<f64> = (0..count)
        .map(|k| {
            crate::geometry::degrees_between(tangents[k], tangents[(k + 1) % count])
                .clamp(10.0, 170.0)
        })
        .collect();
    let total: f64 = angles.iter().sum();
    let even = angles.iter().any(|angle| angle / total > 0.48);
    let longest = tangents
        .iter()
        .map(|t| t.length())
        .fold(f64::MIN_POSITIVE, f64::max);
    let turn = |k: usize| {
        if even {
            k as f64 / count as f64
        } else {
            angles[..k].iter().sum::<f64>() / total
        }
    };
    (0..count)
        .map(|k| DVec2::from_angle(TAU * turn(k)) * (tangents[k].length() / longest).max(0.01))
        .collect()
}

/// Moves a flat star as little as Newton's method does until each `(i, j, value)` has
/// `tᵢ × tⱼ = value`.
fn settle(star: &mut [DVec2], products: &[(usize, usize, f64)]) {
    let mobility = vec![1.0; 2 * star.len()];
    for _ in 0..30 {
        let mut system = System::default();
        for &(i, j, value) in products {
            let terms = [
                (2 * i, star[j].y),
                (2 * i + 1, -star[j].x),
                (2 * j, -star[i].y),
                (2 * j + 1, star[i].x),
            ];
            system.push(
                terms.into_iter(),
                DVec3::X * (value - star[i].perp_dot(star[j])),
                &mobility,
            );
        }
        let step = system.solve(&mobility, 4e-16);
        let longest = step.iter().map(|d| d.x.abs()).fold(0.0, f64::max);
        if longest < 1e-15 {
            break;
        }
        let damping = (0.3 / longest).min(1.0);
        star.iter_mut()
            .enumerate()
            .for_each(|(k, t)| *t += damping * DVec2::new(step[2 * k].x, step[2 * k + 1].x));
    }
}

/// Whether `g(s)·T` stays among the functions along an edge, so that skew asks nothing more of the
/// edge itself.
fn carries_skew(patch: &Patch, edge: Side) -> bool {
    !patch.is_curve()
        && patch.weights().is_none()
        && patch
            .bases(edge.along())
            .iter()
            .all(|basis| basis.is_bernstein())
}

impl Freedom {
    /// Those seams that `may_skew`, and touch no enclosed corner, get a skew of their own.
    pub fn new(
        joins: &[&Join<usize>],
        patches: &[&Patch],
        may_skew: fn(&Join<usize>) -> bool,
    ) -> Self {
        let stated: Vec<_> = joins.iter().map(|join| Connection::stated(join)).collect();
        let skew_is_stated: Vec<_> = joins
            .iter()
            .map(|j| j.continuity.is_parametric() || j.skew.is_some())
            .collect();
        let mut skewed: Vec<_> = stated.iter().map(Connection::is_skewed).collect();
        let mut cornered = vec![false; joins.len()];
        // Member 2k is the f of seam k, and 2k + 1 its reciprocal.
        let mut equal = UnionFind::new(2 * joins.len());
        let (mut stars, mut regular) = (Vec::new(), vec![[false; 2]; joins.len()]);
        for walk in closed_corners(joins, patches) {
            walk.iter().for_each(|spoke| cornered[spoke.seam] = true);
            if walk.len() == 4
                && walk
                    .iter()
                    .all(|spoke| stated[spoke.seam].skew[spoke.end] == 0.0)
            {
                walk.iter()
                    .for_each(|spoke| regular[spoke.seam][spoke.end] = true);
                for (one, opposite) in [(walk[0], walk[2]), (walk[1], walk[3])] {
                    let like = 2 * opposite.seam + usize::from(one.from_a == opposite.from_a);
                    equal.join(2 * one.seam, like);
                    equal.join(2 * one.seam + 1, like ^ 1);
                }
            } else {
                walk.iter()
                    .for_each(|spoke| skewed[spoke.seam] |= !skew_is_stated[spoke.seam]);
                let star = flatten(&walk, joins, patches);
                stars.push((walk, star));
            }
        }
        let ribbons: Vec<_> = (0..joins.len())
            .map(|k| equal.find(2 * k))
            .map(|m| (m / 2, 1.0 - 2.0 * (m % 2) as f64))
            .collect();

        let (mut fixed, mut fits) = (BTreeMap::new(), BTreeMap::<Knob, Vec<f64>>::new());
        for (k, join) in joins
            .iter()
            .enumerate()
            .filter(|(_, join)| join.continuity.order() > 0)
        {
            let (pair, (ribbon, sign)) = (join.borders.map(|side| patches[side.patch]), ribbons[k]);
            let own_skew = may_skew(join)
                && !cornered[k]
                && !skew_is_stated[k]
                && (0..2).all(|s| carries_skew(pair[s], join.borders[s].side));
            let fit = Connection::fit(join, pair, own_skew || skewed[k]);
            let parametric = join.continuity.is_parametric();
            let mut offer = |knob: Knob, value: f64, is_stated: bool| {
                if is_stated {
                    fixed.entry(knob).or_insert(value);
                }
                fits.entry(knob).or_default().push(value);
            };
            if equal.find(2 * k) == equal.find(2 * k + 1) {
                offer(Knob::Scale(ribbon), 0.0, true);
            }
            offer(
                Knob::Scale(ribbon),
                sign * fit.scale.ln(),
                parametric || join.scale.is_some(),
            );
            skewed[k] |= own_skew;
            if join.continuity.order() > 1 {
                offer(
                    Knob::Bend(ribbon),
                    fit.bend / fit.scale.powf(1.5),
                    parametric || join.bend.is_some(),
                );
            }
            for end in 0..2 {
                if own_skew {
                    offer(Knob::Skew(k, end), fit.skew[end], false);
                }
                if skewed[k] && !cornered[k] && join.continuity.order() > 1 {
                    offer(Knob::Drift(k, end), fit.drift[end], false);
                }
            }
        }
        fits.retain(|knob, _| !fixed.contains_key(knob));
        let fitted = fits
            .values()
            .map(|values| values.iter().sum::<f64>() / values.len() as f64)
            .collect();
        let stated = joins.iter().map(|join| **join).collect();
        let fading = (stars.iter().flat_map(|(walk, _)| walk))
            .filter(|spoke| regular[spoke.seam][1 - spoke.end] && !skew_is_stated[spoke.seam])
            .map(|spoke| (spoke.seam, spoke.end))
            .collect();
        let knobs = fits.into_keys().collect();
        Self {
            stated,
            ribbons,
            fixed,
            knobs,
            fitted,
            stars,
            skew_is_stated,
            fading,
            fades: false,
            skewed,
        }
    }

    /// The same with fading skew, if that makes a difference.
    pub fn faded(&self) -> Option<Self> {
        (!self.fading.is_empty()).then(|| Self {
            fades: true,
            ..self.clone()
        })
    }

    /// The fitted scales alone, with no bend or free skew.
    pub fn scales_only(&self) -> Vec<f64> {
        self.knobs
            .iter()
            .zip(&self.fitted)
            .map(|(knob, &x)| {
                if matches!(knob, Knob::Scale(_)) {
                    x
                } else {
                    0.0
                }
            })
            .collect()
    }

    /// Holds each scale within a factor of four of its fit. Beyond that the least movement is a
    /// vanishing tangent.
    pub fn confine(&self, values: &mut [f64]) {
        for ((knob, fitted), value) in self.knobs.iter().zip(&self.fitted).zip(values) {
            if matches!(knob, Knob::Scale(_)) {
                *value = value.clamp(fitted - 4f64.ln(), fitted + 4f64.ln());
            }
        }
    }

    pub fn connections(&self, values: &[f64]) -> Vec<Connection> {
        let mut values = values.to_vec();
        let index = |knob: Knob| self.knobs.binary_search(&knob).ok();
        let read = |values: &[f64], knob: Knob| {
            index(knob)
                .map(|k| values[k])
                .or(self.fixed.get(&knob).copied())
                .unwrap_or(0.0)
        };

        let mobility = vec![1.0; values.len()];
        let mut products = System::default();
        for (walk, _) in &self.stars {
            let terms = walk.iter().map(|spoke| {
                let (ribbon, sign) = self.ribbons[spoke.seam];
                (Knob::Scale(ribbon), if spoke.from_a { sign } else { -sign })
            });
            let sum: f64 = terms
                .clone()
                .map(|(knob, sign)| sign * read(&values, knob))
                .sum();
            products.push(
                terms.filter_map(|(knob, sign)| Some((index(knob)?, sign))),
                DVec3::X * -sum,
                &mobility,
            );
        }
        values
            .iter_mut()
            .zip(products.solve(&mobility, 1e-16))
            .for_each(|(value, step)| *value += step.x);

        let mut connections: Vec<_> = (self.stated.iter().zip(&self.ribbons).enumerate())
            .map(|(k, (join, &(ribbon, sign)))| {
                let stated = Connection::stated(join);
                if join.continuity.is_parametric() {
                    return stated;
                }
                let scale = join
                    .scale
                    .unwrap_or_else(|| (sign * read(&values, Knob::Scale(ribbon))).exp());
                let bend = join
                    .bend
                    .unwrap_or_else(|| read(&values, Knob::Bend(ribbon)) * scale.powf(1.5));
                let skew = [0, 1].map(|end| stated.skew[end] + read(&values, Knob::Skew(k, end)));
                let drift = [0, 1].map(|end| read(&values, Knob::Drift(k, end)));
                Connection {
                    scale,
                    bend,
                    skew,
                    sag: 0.0,
                    drift,
                }
            })
            .collect();
        self.stars
            .iter()
            .for_each(|(walk, star)| self.read_skews(walk, star.clone(), &mut connections));
        for &(seam, end) in self.fading.iter().filter(|_| self.fades) {
            connections[seam].sag = -connections[seam].skew[end];
        }
        connections
    }

    fn read_skews(&self, walk: &[Spoke], mut star: Vec<DVec2>, connections: &mut [Connection]) {
        let count = walk.len();
        let (before, after) = (
            |k: usize| (k + count - 1) % count,
            |k: usize| (k + 1) % count,
        );
        // `areas[k]` belongs to the patch between spokes k and k + 1.
        let mut areas = vec![1.0; count];
        for k in 1..count {
            let f = connections[walk[k].seam].scale;
            areas[k] = if walk[k].from_a {
                areas[k - 1] / f
            } else {
                areas[k - 1] * f
            };
        }
        let unit = (0..count)
            .map(|k| star[k].perp_dot(star[after(k)]))
            .sum::<f64>()
            / areas.iter().sum::<f64>();
        // `t_before × t_after = lever·g`.
        let lever = |k: usize| {
            unit * areas[if walk[k].from_a { k } else { before(k) }]
                * (2.0 * walk[k].end as f64 - 1.0)
        };
        let mut products: Vec<_> = (0..count).map(|k| (k, after(k), unit * areas[k])).collect();
        let (stated, free): (Vec<usize>, Vec<usize>) =
            (0..count).partition(|&k| self.skew_is_stated[walk[k].seam]);
        products.extend(stated.into_iter().map(|k| {
            (
                before(k),
                after(k),
                lever(k) * connections[walk[k].seam].skew[walk[k].end],
            )
        }));
        settle(&mut star, &products);
        for k in free {
            connections[walk[k].seam].skew[walk[k].end] =
                star[before(k)].perp_dot(star[after(k)]) / lever(k);
        }
    }
}
