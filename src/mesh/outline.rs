//! The vertices along the edges of patches. A seam owns them: both sides get the cuts of both, as the same nodes.

use super::bound::SLACK;
use super::plan::Breakpoints;
use crate::geometry::{BezierCurve, BezierSurface, Curve, Patch, Side, lerp};
use crate::seam::{Border, Contact};
use crate::union_find::UnionFind;
use glam::DVec3;

/// A contact that is closed tightly enough to share vertices.
#[derive(Clone, Copy)]
pub struct Weld {
    pub contact: Contact,
    pub gap: f64,
    /// Both sides share one normal.
    pub smooth: bool,
    pub in_step: bool,
}

/// A vertex on one edge of one patch.
#[derive(Clone, Copy)]
pub struct EdgeVertex {
    /// The parameter on the edge's Bézier form.
    pub t: f64,
    /// Stops with one node have one position.
    pub node: usize,
    /// Stops with one shade have one normal.
    pub shade: usize,
    /// Whether a line of the patch's own grid ends here.
    pub is_cut: bool,
    /// How far the stop may still slide to meet one of the other side.
    slack: f64,
    /// The welds that cover the way to the next stop: how many, and the last.
    pub welds: (u8, usize),
}

pub struct Outlines {
    /// For each patch and edge, in rising order.
    pub stops: Vec<[Vec<EdgeVertex>; 4]>,
    pub paths: Vec<[BezierCurve; 4]>,
    pub places: Vec<DVec3>,
    pub shades: UnionFind,
    nodes: UnionFind,
}

fn corner_point(patch: &Patch, corner: usize) -> DVec3 {
    let [m, n] = patch.degrees();
    patch.points()[corner / 2 * m * (n + 1) + corner % 2 * n]
}

/// Joins the corners, numbered `4·patch + corner`, that are one vertex, and returns how far that moves any of them.
pub fn join_corners(patches: &[&Patch], poles: &[[bool; 4]], welds: &[Weld]) -> (UnionFind, f64) {
    let mut corners = UnionFind::new(4 * patches.len());
    for (p, poles) in poles.iter().enumerate() {
        for edge in Side::ALL.into_iter().filter(|&edge| poles[edge as usize]) {
            corners.join(
                4 * p + edge.corner(false) as usize,
                4 * p + edge.corner(true) as usize,
            );
        }
    }
    for (contact, end) in welds
        .iter()
        .flat_map(|weld| [(weld.contact, 0), (weld.contact, 1)])
    {
        let corner = |k: usize| {
            let t = contact.spans[k][end];
            (t == 0.0 || t == 1.0).then(|| {
                4 * contact.borders[k].patch + contact.borders[k].side.corner(t == 1.0) as usize
            })
        };
        if let Some((a, b)) = corner(0).zip(corner(1)) {
            corners.join(a, b);
        }
    }
    let point = |corner: usize| corner_point(patches[corner / 4], corner % 4);
    let moved = (0..4 * patches.len())
        .map(|corner| point(corner).distance(point(corners.find(corner))))
        .fold(0.0, f64::max);
    (corners, moved)
}

impl Outlines {
    pub fn new(
        patches: &[&Patch],
        nets: &[BezierSurface],
        cuts: &[Breakpoints],
        poles: &[[bool; 4]],
        welds: &[Weld],
    ) -> Self {
        let mut this = Self {
            stops: Vec::with_capacity(patches.len()),
            paths: nets
                .iter()
                .map(|net| Side::ALL.map(|edge| net.side_curve(edge)))
                .collect(),
            places: patches
                .iter()
                .flat_map(|patch| (0..4).map(|corner| corner_point(patch, corner)))
                .collect(),
            shades: UnionFind::new(4 * patches.len()),
            nodes: join_corners(patches, poles, welds).0,
        };
        for (p, cuts) in cuts.iter().enumerate() {
            let stops = Side::ALL.map(|edge| {
                this.own_stops(
                    Border {
                        patch: p,
                        side: edge,
                    },
                    &cuts[edge.along() as usize],
                    poles[p][edge as usize],
                )
            });
            this.stops.push(stops);
        }
        let widest = welds.iter().map(|weld| weld.gap).fold(0.0, f64::max);
        for (weld, end) in welds
            .iter()
            .filter(|weld| weld.contact.is_partial())
            .flat_map(|weld| [(weld, 0), (weld, 1)])
        {
            let [a, b] = [0, 1]
                .map(|k| this.anchor(weld.contact.borders[k], weld.contact.spans[k][end], widest));
            this.nodes.join(a, b);
        }
        // Where three patches share an edge, a later pair brings stops that an earlier pair lacks.
        for _ in 0..4 {
            if welds.iter().filter(|weld| this.interleave(weld)).count() == 0 {
                break;
            }
        }
        welds
            .iter()
            .enumerate()
            .for_each(|(k, weld)| this.pair_up(k, weld));
        this.stops
            .iter_mut()
            .flatten()
            .flatten()
            .for_each(|stop| stop.node = this.nodes.find(stop.node));
        this
    }

    fn path(&self, side: Border) -> &BezierCurve {
        &self.paths[side.patch][side.side as usize]
    }

    fn on(&mut self, side: Border) -> &mut Vec<EdgeVertex> {
        &mut self.stops[side.patch][side.side as usize]
    }

    fn new_node(&mut self, side: Border, t: f64) -> usize {
        self.places.push(self.path(side).at(t));
        self.nodes.add()
    }

    fn extra(&mut self, t: f64, node: usize) -> EdgeVertex {
        EdgeVertex {
            t,
            node,
            shade: self.shades.add(),
            is_cut: false,
            slack: 0.0,
            welds: (0, 0),
        }
    }

    fn own_stops(&mut self, side: Border, cuts: &[f64], is_pole: bool) -> Vec<EdgeVertex> {
        let corner = |far: bool| 4 * side.patch + side.side.corner(far) as usize;
        let stop = |(k, &t): (usize, &f64)| {
            if k == 0 || k == cuts.len() - 1 {
                return EdgeVertex {
                    t,
                    node: corner(k > 0),
                    shade: corner(k > 0),
                    is_cut: true,
                    slack: 0.0,
                    welds: (0, 0),
                };
            }
            let node = if is_pole {
                corner(false)
            } else {
                self.new_node(side, t)
            };
            EdgeVertex {
                is_cut: true,
                slack: SLACK * (t - cuts[k - 1]).min(cuts[k + 1] - t),
                ..self.extra(t, node)
            }
        };
        cuts.iter().enumerate().map(stop).collect()
    }

    fn nearest(&mut self, side: Border, t: f64) -> usize {
        let stops = self.on(side);
        let next = stops
            .partition_point(|stop| stop.t < t)
            .clamp(1, stops.len() - 1);
        if t - stops[next - 1].t < stops[next].t - t {
            next - 1
        } else {
            next
        }
    }

    /// The node at the end of a contact, which at a T-junction lies inside the longer edge.
    fn anchor(&mut self, side: Border, t: f64, gap: f64) -> usize {
        let k = self.nearest(side, t);
        let near = self.on(side)[k];
        if (near.t - t).abs() <= near.slack {
            if near.slack > 0.0 {
                self.places[near.node] = self.path(side).at(t);
                self.on(side)[k] = EdgeVertex {
                    t,
                    slack: 0.0,
                    ..near
                };
            }
            return near.node;
        }
        if (near.t - t).abs() < 1e-9
            || self.path(side).at(near.t).distance(self.path(side).at(t)) <= 2.0 * gap
        {
            return near.node;
        }
        let node = self.new_node(side, t);
        let stop = self.extra(t, node);
        self.on(side).insert(k + usize::from(t > near.t), stop);
        node
    }

    /// One side's stops under a contact, both ends included.
    fn under(&mut self, contact: &Contact, side: usize) -> std::ops::RangeInclusive<usize> {
        let [from, to] = contact
            .stretch(side)
            .map(|t| self.nearest(contact.borders[side], t));
        from..=to
    }

    /// Gives each side the stops of the other. Returns whether anything was added.
    fn interleave(&mut self, weld: &Weld) -> bool {
        let contact = weld.contact;
        let ranges = [0, 1]
            .map(|k| self.under(&contact, k))
            .map(|range| range.start() + 1..(*range.end()).max(range.start() + 1));
        let mut lists = [0, 1].map(|k| self.on(contact.borders[k])[ranges[k].clone()].to_vec());
        if contact.is_reversed() {
            lists[1].reverse();
        }
        if lists[0].len() == lists[1].len()
            && lists[0]
                .iter()
                .zip(&lists[1])
                .all(|(a, b)| self.nodes.find(a.node) == self.nodes.find(b.node))
        {
            return false;
        }
        // Each stop's parameter on the other side.
        let across = [0, 1].map(|k| {
            let (own, other) = (contact.spans[k], contact.spans[1 - k]);
            let carry = |stop: &EdgeVertex| match weld.in_step {
                true => lerp(other, (stop.t - own[0]) / (own[1] - own[0])),
                false => {
                    self.path(contact.borders[1 - k])
                        .nearest(self.path(contact.borders[k]).at(stop.t), other)
                        .t
                }
            };
            lists[k].iter().map(carry).collect::<Vec<_>>()
        });
        let mut merged = [0, 1].map(|_| Vec::with_capacity(lists[0].len() + lists[1].len()));
        let (mut next, mut added) = ([0, 0], false);
        loop {
            let heads = [0, 1].map(|k| {
                lists[k]
                    .get(next[k])
                    .map(|&stop| (stop, across[k][next[k]]))
            });
            let keeper = match heads {
                [None, None] => break,
                [Some((a, _)), Some((b, _))]
                    if self.nodes.find(a.node) == self.nodes.find(b.node) =>
                {
                    Some(0)
                }
                [Some((_, a_on_b)), Some((b, _))] if (a_on_b - b.t).abs() <= b.slack.max(1e-9) => {
                    Some(0)
                }
                [Some((a, _)), Some((_, b_on_a))] if (b_on_a - a.t).abs() <= a.slack => Some(1),
                _ => None,
            };
            let first = keeper.unwrap_or(match heads {
                [Some((a, _)), Some((_, b_on_a))] => usize::from(b_on_a < a.t),
                _ => usize::from(heads[0].is_none()),
            });
            let Some((stop, t)) = heads[first] else { break };
            merged[first].push(EdgeVertex { slack: 0.0, ..stop });
            next[first] += 1;
            if let Some((other, _)) = heads[1 - first].filter(|_| keeper.is_some()) {
                let place = self.places[self.nodes.find(stop.node)];
                self.nodes.join(stop.node, other.node);
                self.places[self.nodes.find(stop.node)] = place;
                merged[1 - first].push(EdgeVertex {
                    t,
                    slack: 0.0,
                    ..other
                });
                next[1 - first] += 1;
            } else {
                merged[1 - first].push(self.extra(t, stop.node));
                added = true;
            }
        }
        if contact.is_reversed() {
            merged[1].reverse();
        }
        for (k, stops) in merged.into_iter().enumerate() {
            self.on(contact.borders[k]).splice(ranges[k].clone(), stops);
        }
        added
    }

    fn pair_up(&mut self, number: usize, weld: &Weld) {
        let [a, b] = [0, 1].map(|k| self.under(&weld.contact, k));
        if a.end() - a.start() != b.end() - b.start() {
            return;
        }
        for (side, range) in weld.contact.borders.into_iter().zip([&a, &b]) {
            let covered = &mut self.on(side)[*range.start()..*range.end()];
            covered
                .iter_mut()
                .for_each(|stop| stop.welds = (stop.welds.0.saturating_add(1), number));
        }
        for (offset, k) in a.enumerate().filter(|_| weld.smooth) {
            let l = if weld.contact.is_reversed() {
                b.end() - offset
            } else {
                b.start() + offset
            };
            let shades = (
                self.on(weld.contact.borders[0])[k].shade,
                self.on(weld.contact.borders[1])[l].shade,
            );
            self.shades.join(shades.0, shades.1);
        }
    }
}
