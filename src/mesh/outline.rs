//! The vertices along the sides of patches.
//!
//! A seam owns its vertices: both sides get the breakpoints of both, as the same nodes. So there is
//! no crack, and nothing is welded afterwards by distance. A vertex may slide a little to meet one
//! across from it, since every cell's bound allows for that, and this avoids slivers.

use super::bound::SLACK;
use super::interleave::{Cover, EdgeVertex, Facing, interleave};
use super::layout::{Anchor, Layout, Node, Weld};
use super::plan::Breakpoints;
use crate::geometry::{BezierCurve, Curve, Side, lerp};
use crate::topology::{Border, Contact};
use crate::union_find::UnionFind;
use glam::DVec3;
use std::ops::Range;

/// Where three patches share an edge, a later pair brings vertices that an earlier pair lacks. Each
/// round carries them one patch further.
const MOST_ROUNDS: usize = 4;

/// The vertices of every side of a layout.
pub struct Outlines {
    /// For each sheet and side, in rising order. A curve has none.
    pub sides: Vec<[Vec<EdgeVertex>; 4]>,
    /// The position of each node.
    pub places: Vec<DVec3>,

    nodes: UnionFind,
    curves: Vec<[BezierCurve; 4]>,
}

/// A vertex that a side has from a neighbour.
fn borrowed(t: f64, node: Node) -> EdgeVertex {
    EdgeVertex {
        t,
        node,
        is_breakpoint: false,
        slack: 0.0,
        onward: Cover::None,
    }
}

/// The place in a row of the vertex that is nearest to parameter `t`.
fn nearest(row: &[EdgeVertex], t: f64) -> usize {
    let next = row.partition_point(|vertex| vertex.t < t);
    let next = next.clamp(1, row.len() - 1);
    if t - row[next - 1].t < row[next].t - t {
        next - 1
    } else {
        next
    }
}

/// The parameter of the corner or anchor at which a contact ends, given roughly.
fn snapped(anchors: &[Anchor], t: f64) -> f64 {
    let next = anchors.partition_point(|anchor| anchor.t < t);
    let before = next.checked_sub(1).map_or(0.0, |k| anchors[k].t);
    let after = anchors.get(next).map_or(1.0, |anchor| anchor.t);
    if t - before < after - t {
        before
    } else {
        after
    }
}

impl Outlines {
    /// The outlines of sheets that are cut at `plans`.
    pub fn new(layout: &Layout, plans: &[Breakpoints]) -> Self {
        let sheets = layout.sheets.iter();
        let mut outlines = Self {
            sides: Vec::with_capacity(plans.len()),
            places: layout.places.clone(),

            nodes: UnionFind::new(layout.places.len()),
            curves: sheets
                .map(|sheet| Side::ALL.map(|side| sheet.surface.side_curve(side)))
                .collect(),
        };
        for (place, plan) in plans.iter().enumerate() {
            let rows = Side::ALL.map(|side| {
                outlines.own_row(layout, Border::new(place, side), &plan[side.along()])
            });
            outlines.sides.push(rows);
        }
        for _ in 0..MOST_ROUNDS {
            let mut has_lent = false;
            for weld in &layout.welds {
                has_lent |= outlines.share(layout, weld);
            }
            if !has_lent {
                break;
            }
        }
        for weld in &layout.welds {
            outlines.seal(layout, weld);
        }
        for vertex in outlines.sides.iter_mut().flatten().flatten() {
            vertex.node = outlines.nodes.find(vertex.node);
        }
        outlines
    }

    /// How many vertices the sheets have from their neighbours. Each makes one more triangle.
    pub fn borrowed_count(&self) -> usize {
        let vertices = self.sides.iter().flatten().flatten();
        vertices.filter(|vertex| !vertex.is_breakpoint).count()
    }

    fn curve(&self, border: Border<usize>) -> &BezierCurve {
        &self.curves[border.patch][border.side]
    }

    fn row(&mut self, border: Border<usize>) -> &mut Vec<EdgeVertex> {
        &mut self.sides[border.patch][border.side]
    }

    /// The sides along which the mesh is not closed by exactly one neighbour of like winding.
    pub fn open_edges(&self, layout: &Layout) -> Vec<Border> {
        let mut open = Vec::new();
        for (sheet, sides) in layout.sheets.iter().zip(&self.sides) {
            for side in Side::ALL.into_iter().filter(|&side| !sheet.poles[side]) {
                let is_sealed = |step: &[EdgeVertex]| step[0].onward.is_sealed();
                if !sides[side].windows(2).all(is_sealed) {
                    open.push(Border::new(sheet.id, side));
                }
            }
        }
        open
    }

    /// A side's corners, breakpoints and anchors.
    fn own_row(&mut self, layout: &Layout, border: Border<usize>, cuts: &[f64]) -> Vec<EdgeVertex> {
        let sheet = &layout.sheets[border.patch];
        if !sheet.has_area {
            return Vec::new();
        }
        let [start, end] = [false, true].map(|far_end| {
            let node = sheet.corners[border.side.corner(far_end)];
            EdgeVertex {
                is_breakpoint: true,
                ..borrowed(cuts[if far_end { cuts.len() - 1 } else { 0 }], node)
            }
        });
        let mut row = Vec::with_capacity(cuts.len());
        row.push(start);
        for &[before, t, after] in cuts.array_windows() {
            let node = if sheet.poles[border.side] {
                start.node
            } else {
                self.places.push(self.curve(border).at(t));
                self.nodes.add()
            };
            row.push(EdgeVertex {
                is_breakpoint: true,
                slack: SLACK * (t - before).min(after - t),
                ..borrowed(t, node)
            });
        }
        row.push(end);

        for &Anchor { t, node } in &sheet.anchors[border.side] {
            let k = nearest(&row, t);
            let near = row[k];
            if (near.t - t).abs() < near.slack {
                row[k] = EdgeVertex {
                    t,
                    node,
                    slack: 0.0,
                    ..near
                };
            } else {
                row.insert(k + usize::from(t > near.t), borrowed(t, node));
            }
        }
        row
    }

    /// The places, in one side's row, of the two ends of a contact.
    fn ends(&self, layout: &Layout, contact: &Contact<usize>, which: usize) -> [usize; 2] {
        let Border { patch, side } = contact.borders[which];
        let anchors = &layout.sheets[patch].anchors[side];
        let row = &self.sides[patch][side];
        contact
            .rising(which)
            .map(|t| nearest(row, snapped(anchors, t)))
    }

    /// One side's vertices inside a weld, in the direction of the first side, with their nodes as
    /// they now stand.
    fn inside(&mut self, weld: &Weld<usize>, which: usize, range: Range<usize>) -> Vec<EdgeVertex> {
        let mut vertices = self.row(weld.contact.borders[which])[range].to_vec();
        for vertex in &mut vertices {
            vertex.node = self.nodes.find(vertex.node);
        }
        if which == 1 && weld.contact.is_reversed() {
            vertices.reverse();
        }
        vertices
    }

    /// The parameter, on the other side of a weld, of the point at `t` on side `which`.
    fn across(&self, weld: &Weld<usize>, which: usize, t: f64) -> f64 {
        let Contact { borders, stretches } = weld.contact;
        let [from, to] = stretches[which];
        let other = stretches[1 - which];
        if weld.in_step {
            return lerp(other, (t - from) / (to - from));
        }
        let point = self.curve(borders[which]).at(t);
        self.curve(borders[1 - which]).nearest(point, other).t
    }

    /// Makes two nodes one, at the position of the first.
    fn unite(&mut self, kept: Node, other: Node) {
        let place = self.places[self.nodes.find(kept)];
        self.nodes.join(kept, other);
        self.places[self.nodes.find(kept)] = place;
    }

    /// Gives each side of a weld the vertices of the other. Returns whether either borrowed any.
    fn share(&mut self, layout: &Layout, weld: &Weld<usize>) -> bool {
        let ranges = [0, 1].map(|which| {
            let [first, last] = self.ends(layout, &weld.contact, which);
            first + 1..last.max(first + 1)
        });
        let rows = [0, 1].map(|which| self.inside(weld, which, ranges[which].clone()));
        let nodes = |which: usize| rows[which].iter().map(|vertex| vertex.node);
        if nodes(0).eq(nodes(1)) {
            return false;
        }
        let [a, b] = [0, 1].map(|which| -> Vec<Facing> {
            let facing = |&vertex: &EdgeVertex| Facing {
                vertex,
                across: self.across(weld, which, vertex.t),
            };
            rows[which].iter().map(facing).collect()
        });

        let mut merged = [(); 2].map(|()| Vec::with_capacity(a.len() + b.len()));
        let mut has_lent = false;
        for step in interleave([&a, &b]) {
            let Facing { vertex, across } = step.kept;
            let counterpart = match step.paired {
                Some(paired) => {
                    self.unite(vertex.node, paired.node);
                    EdgeVertex {
                        t: across,
                        ..paired
                    }
                }
                None => borrowed(across, vertex.node),
            };
            has_lent |= step.paired.is_none();
            let fixed = |vertex: EdgeVertex| EdgeVertex {
                slack: 0.0,
                ..vertex
            };
            merged[step.keeper].push(fixed(vertex));
            merged[1 - step.keeper].push(fixed(counterpart));
        }
        if weld.contact.is_reversed() {
            merged[1].reverse();
        }
        for ((border, range), row) in weld.contact.borders.into_iter().zip(ranges).zip(merged) {
            self.row(border).splice(range, row);
        }
        has_lent
    }

    /// Marks the steps that a weld covers.
    fn seal(&mut self, layout: &Layout, weld: &Weld<usize>) {
        let [a, b] = weld.contact.borders;
        let [[a_first, a_last], [b_first, b_last]] =
            [0, 1].map(|which| self.ends(layout, &weld.contact, which));
        if a_last - a_first != b_last - b_first {
            return;
        }
        for (border, steps) in [(a, a_first..a_last), (b, b_first..b_last)] {
            for vertex in &mut self.row(border)[steps] {
                vertex.onward = vertex.onward.and(weld.winds_alike);
            }
        }
    }
}
