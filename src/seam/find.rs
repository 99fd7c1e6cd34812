//! Finds the edges that meet, whatever their degree, direction or parameter.

use super::{Border, Contact, Tolerance, WHOLE};
use crate::geometry::{Axis, BezierCurve, Bounds, Curve, Patch, Side, lerp, steps};
use glam::DVec3;
use rayon::prelude::*;
use rstar::{
    RTree,
    primitives::{GeomWithData, Rectangle},
};
use std::collections::{BTreeMap, BTreeSet};

/// Edges meet when they stay within this share of the shorter one's length.
pub const REACH: f64 = 0.01;
/// A shared stretch is at least this many reaches long; less is two corners touching.
const SHORTEST: f64 = 3.0;
/// A second partner is merely near when its gap is this many times the first one's.
const MERELY_NEAR: f64 = 3.0;
/// An edge keeps its nearest partners only, so that a pile of copies cannot make work without bound.
const MOST_PARTNERS: usize = 512;
/// Each partner counts by its share of the edge, and by at least this much.
const LEAST_SHARE: f64 = 1.0 / 32.0;
const MOST_BRANCHES: usize = 8;

struct Candidate {
    side: Border,
    path: BezierCurve,
    ends: [DVec3; 2],
    length: f64,
    bounds: Bounds,
}

impl Candidate {
    /// The parameter of the point within `reach` of `target`, if there is one.
    fn locate(&self, target: DVec3, reach: f64) -> Option<f64> {
        let found = self
            .bounds
            .grown(reach)
            .contains(target)
            .then(|| self.path.nearest(target, WHOLE))?;
        (found.distance <= reach).then_some(found.t)
    }

    fn end_near(&self, target: DVec3, reach: f64) -> bool {
        self.ends.iter().any(|end| end.distance(target) <= reach)
    }
}

fn borders(index: usize, patch: &Patch, tolerance: &Tolerance) -> Vec<Candidate> {
    let net = patch.bezier_form();
    let edges = patch
        .sides()
        .iter()
        .filter(|&&edge| !patch.is_collapsed(edge, tolerance.gap));
    edges
        .map(|&edge| {
            let path = net.side_curve(edge);
            let length = if patch.is_curve() {
                net.side_curve(Side::V0).rough_length(WHOLE)
            } else {
                path.rough_length(WHOLE)
            };
            let ends = WHOLE.map(|t| path.at(t));
            Candidate {
                side: Border {
                    patch: index,
                    side: edge,
                },
                bounds: path.bounds(),
                ends,
                length,
                path,
            }
        })
        .collect()
}

/// Follows the stretch `span` of `a` along `b`, and returns b's stretch and the widest gap seen.
fn follow(a: &Candidate, span: [f64; 2], b: &Candidate, reach: f64) -> Option<([f64; 2], f64)> {
    let middle = b.locate(a.path.at(lerp(span, 0.5)), reach)?;
    let cells = a.path.resolution().max(b.path.resolution()) / 2;
    let mut gap = 0.0f64;
    let mut ends = [middle; 2];
    for (end, t) in span.into_iter().zip(&mut ends) {
        let mut stride = 0.0;
        for share in steps(cells) {
            let target = a.path.at(lerp([lerp(span, 0.5), end], share));
            let mut found = b.path.descend(target, (*t + stride).clamp(0.0, 1.0), WHOLE);
            if found.distance > reach {
                found =
                    Some(b.path.nearest(target, WHOLE)).filter(|found| found.distance <= reach)?;
            }
            (stride, *t, gap) = (found.t - *t, found.t, gap.max(found.distance));
        }
        let nearer = usize::from(*t > 0.5);
        if b.ends[nearer].distance(b.path.at(*t)) <= reach
            && b.path.rough_length([*t, WHOLE[nearer]]) <= 2.0 * reach
        {
            gap = gap.max(b.ends[nearer].distance(a.path.at(end)));
            *t = WHOLE[nearer];
        }
    }
    (ends[0] != ends[1]).then_some((ends, gap))
}

/// The stretches that two edges share, no further apart than `most`. Each ends where one of the edges does.
fn shared(a: &Candidate, b: &Candidate, most: f64) -> Vec<(Contact, f64)> {
    let reach = most.min(REACH * a.length.min(b.length));
    if a.path.degree() == 0 || b.path.degree() == 0 {
        let gap = a.ends[0].distance(b.ends[0]);
        let meets = a.path.degree() == b.path.degree() && gap <= reach;
        return meets
            .then_some((Contact::whole(a.side, b.side, false), gap))
            .into_iter()
            .collect();
    }
    let mut breaks = WHOLE.to_vec();
    breaks.extend(
        b.ends
            .iter()
            .filter(|end| !a.end_near(**end, reach))
            .filter_map(|end| a.locate(*end, reach)),
    );
    breaks.sort_by(f64::total_cmp);
    let on_b = |t: f64| b.end_near(a.path.at(t), reach) || b.locate(a.path.at(t), reach).is_some();
    let spans = breaks.windows(2).map(|pair| [pair[0], pair[1]]);
    spans
        .filter(|&span| {
            b.bounds.grown(reach).contains(a.path.at(lerp(span, 0.5))) && span.into_iter().all(on_b)
        })
        .filter(|&span| span == WHOLE || a.path.rough_length(span) >= most.min(SHORTEST * reach))
        .filter_map(|span| {
            let (other, gap) = follow(a, span, b, reach)?;
            Some((
                Contact {
                    borders: [a.side, b.side],
                    spans: [span, other],
                },
                gap,
            ))
        })
        .collect()
}

/// Whether two edges of one patch are near only because the patch is thin: no way round lies between them.
fn is_sliver(patch: &Patch, contact: &Contact, gap: f64) -> bool {
    let [from, to] = [0, 1]
        .map(|k| patch.own_parameters(contact.borders[k].side.uv(lerp(contact.spans[k], 0.5))));
    let between: Vec<_> = steps(8)
        .map(|t| patch.position(Axis::BOTH.map(|a| lerp([from[a as usize], to[a as usize]], t))))
        .collect();
    let way: f64 = between
        .windows(2)
        .map(|pair| pair[0].distance(pair[1]))
        .sum();
    way <= 4.0 * gap + patch.noise()
}

pub fn overlap(a: [f64; 2], b: [f64; 2]) -> bool {
    a[1].min(b[1]) - a[0].max(b[0]) > 0.25 * (a[1] - a[0]).min(b[1] - b[0])
}

/// Where the corners on two sides of a line almost line up, each edge overhangs its partner a little, onto the next.
/// The reach takes such an overhang for a gap, or for corners that touch. So these edges are matched again, as closely
/// as the tolerance. An overhang that meets nothing stays a gap.
fn resolve_overhangs<I: Iterator<Item = usize>>(
    candidates: &mut Vec<(Contact, f64)>,
    borders: &[Candidate],
    neighbours: impl Fn(&Candidate) -> I + Sync,
    gap: f64,
) {
    let number = |side: Border| borders.partition_point(|border| border.side < side);
    let closely = |[a, b]: [usize; 2]| shared(&borders[a.min(b)], &borders[a.max(b)], gap);
    let doubtful = candidates.par_iter().filter(|(contact, apart)| {
        if *apart > gap {
            !closely(contact.borders.map(number)).is_empty()
        } else {
            contact.is_partial()
        }
    });
    let doubtful: BTreeSet<usize> = doubtful
        .flat_map_iter(|(contact, _)| contact.borders.map(number))
        .collect();
    let pairs: BTreeSet<[usize; 2]> = (doubtful.par_iter())
        .flat_map_iter(|&a| {
            let others = neighbours(&borders[a])
                .filter(move |&b| borders[b].side.patch != borders[a].side.patch);
            others
                .take(MOST_PARTNERS)
                .map(move |b| [a.min(b), a.max(b)])
        })
        .collect();
    let mut close: BTreeMap<[Border; 2], Vec<(Contact, f64)>> = pairs
        .into_par_iter()
        .map(closely)
        .filter_map(|found| Some((found.first()?.0.borders, found)))
        .collect();
    let mut met: BTreeMap<Border, Vec<[f64; 2]>> = BTreeMap::new();
    for (contact, _) in close.values().flatten() {
        (0..2).for_each(|k| {
            met.entry(contact.borders[k])
                .or_default()
                .push(contact.stretch(k))
        });
    }
    let is_met = |side: Border, t: f64| {
        met[&side]
            .iter()
            .any(|span| (span[0]..=span[1]).contains(&t))
    };
    for (contact, apart) in candidates.iter_mut() {
        let Some([(exact, closer)]) = close
            .remove(&contact.borders)
            .and_then(|found| <[_; 1]>::try_from(found).ok())
        else {
            continue;
        };
        let overhangs_meet = (0..2).all(|k| {
            let (loose, tight, path) = (
                contact.stretch(k),
                exact.stretch(k),
                &borders[number(contact.borders[k])].path,
            );
            (0..2).all(|end| {
                path.at(loose[end]).distance(path.at(tight[end])) <= gap
                    || is_met(contact.borders[k], (loose[end] + tight[end]) / 2.0)
            })
        });
        if *apart > gap && overhangs_meet && overlap(contact.stretch(0), exact.stretch(0)) {
            (*contact, *apart) = (exact, closer);
        }
    }
    let is_short = |contact: &Contact| {
        let [a, b] = contact.borders.map(|side| &borders[number(side)]);
        a.path.rough_length(contact.spans[0]) < SHORTEST * REACH * a.length.min(b.length)
    };
    candidates.extend(
        close
            .into_values()
            .flatten()
            .filter(|(contact, _)| is_short(contact)),
    );
}

/// Every contact between the given patches and curves, in the order of their sides.
pub fn find(patches: &[(usize, &Patch)], tolerance: &Tolerance) -> Vec<Contact> {
    let borders: Vec<Candidate> = patches
        .par_iter()
        .enumerate()
        .flat_map_iter(|(k, (_, patch))| borders(k, patch, tolerance))
        .collect();
    let reach_of = |border: &Candidate| border.bounds.grown(REACH * border.length).envelope();
    let boxes = borders
        .iter()
        .enumerate()
        .map(|(k, border)| GeomWithData::new(Rectangle::from_aabb(border.bounds.envelope()), k));
    let tree = RTree::bulk_load(boxes.collect());
    let mut candidates: Vec<(Contact, f64)> = (borders.par_iter().enumerate())
        .flat_map_iter(|(k, a)| {
            let near = tree
                .locate_in_envelope_intersecting(reach_of(a))
                .filter(|other| other.data > k);
            let mut spent = 0.0;
            let contacts = near
                .flat_map(|other| shared(a, &borders[other.data], f64::INFINITY))
                .take_while(|(contact, _)| {
                    spent += (contact.spans[0][1] - contact.spans[0][0]).max(LEAST_SHARE);
                    spent <= MOST_PARTNERS as f64
                });
            let mut found: Vec<_> = contacts
                .filter(|(contact, gap)| {
                    let [a, b] = contact.borders.map(|side| side.patch);
                    a != b || !is_sliver(patches[a].1, contact, *gap)
                })
                .collect();
            found.sort_by(|a, b| a.1.total_cmp(&b.1));
            let mut kept: Vec<(Contact, f64)> = Vec::new();
            for next in found {
                if kept
                    .iter()
                    .filter(|(c, _)| overlap(c.spans[0], next.0.spans[0]))
                    .count()
                    < MOST_BRANCHES
                {
                    kept.push(next);
                }
            }
            kept
        })
        .collect();

    let neighbours = |border: &Candidate| {
        tree.locate_in_envelope_intersecting(reach_of(border))
            .map(|other| other.data)
    };
    resolve_overhangs(&mut candidates, &borders, neighbours, tolerance.gap);

    // Nearest first: a contact stands unless an edge of it already has a much nearer partner there.
    candidates.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut taken: Vec<Vec<([f64; 2], f64)>> = vec![Vec::new(); 4 * patches.len()];
    let slot = |side: Border| 4 * side.patch + side.side as usize;
    let mut contacts = Vec::with_capacity(candidates.len());
    for (contact, gap) in candidates {
        let beaten = (0..2).any(|k| {
            let rivals = &taken[slot(contact.borders[k])];
            // Within tolerance is a true meeting, unless the patch itself is that thin.
            let width = patches[contact.borders[k].patch].1.bounds().diagonal();
            let meets = tolerance.gap.min(1e-3 * width);
            rivals.iter().any(|&(span, best)| {
                overlap(span, contact.stretch(k)) && gap > meets.max(MERELY_NEAR * best)
            })
        });
        if !beaten {
            (0..2).for_each(|k| taken[slot(contact.borders[k])].push((contact.stretch(k), gap)));
            contacts.push(contact.renumbered(|k| patches[k].0));
        }
    }
    contacts.sort_by(|a, b| {
        a.borders
            .cmp(&b.borders)
            .then(a.spans[0][0].total_cmp(&b.spans[0][0]))
    });
    contacts
}
