//! Fills the faces, and meshes again more finely wherever the result is not yet right.
//!
//! Chords cut corners. Where one passes a vertex of another edge on the wrong side, the polygon no
//! longer has the shape of the loops, and that chord is halved. A face that still fails its check
//! gets finer cells, and so do all the faces of a solid that would miss its volume.

use super::chords::Faces;
use super::density::MeshError;
use super::fill::{Audit, Filled, Filler, Slots, crossings};
use super::net::Net;
use super::number::Node;
use super::tessellation::Fault;
use super::work::Work;
use crate::geometry::{Axis, Bounds, BoxTree, Curve, distance_to_segment};
use crate::topology::brep::CoedgeId;
use crate::topology::{EdgeId, FaceId};
use glam::DVec3;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// Each round brings a chord four times nearer to its curve. Past this many, or once it is within
/// this share of the tolerance or well within the face's gap, the curves themselves cross.
const MOST_ROUNDS: usize = 10;
const LEAST_SAG: f64 = 1e-4;
/// So many sides are split for each triangle that faces the wrong way, at most.
const SPLITS_EACH: usize = 16;
/// A face that fails is meshed this many times nearer to its surface, up to the second in all.
const RETRIES: [f64; 2] = [4.0, 16.0];
/// A solid that misses more of its volume than it may is aimed at this share of that.
const AIM: f64 = 0.53;
/// The misses of its faces may cancel, but add up to no more than this share of the volume. Its
/// walls then keep clear of each other, and the error of each estimate does not hide the sum.
const MOST_CANCELLED: f64 = 0.25;
/// For that it is meshed up to this many times nearer, while it has fewer triangles than this.
const FINEST: f64 = 1000.0;
const MOST_FOR_VOLUME: f64 = 1e6;

/// A step of an edge's row, by the station before it.
type Step = (EdgeId, usize);

impl Work<'_> {
    /// The steps of a face, with the nodes at their ends. Those of a seam edge are there twice.
    fn steps(&self, face: FaceId) -> Vec<(Step, [Node; 2])> {
        let coedges = self.order.brep.faces[face].coedges();
        let chords = coedges.flat_map(|coedge| self.chords(coedge.edge).enumerate());
        chords
            .map(|(k, (nodes, edge))| ((edge, k), nodes))
            .collect()
    }

    /// The ends of a step, and how far its curve strays from the chord between them.
    fn chord(&self, (edge, k): Step) -> ([DVec3; 2], f64) {
        let [from, to] = [k, k + 1].map(|k| &self.rows[&edge].row.stations[k]);
        let path = &self.order.brep.edges[edge].path;
        let sag = path.sag([from.t, to.t], path.at(from.t), path.at(to.t));
        ([from.position, to.position], sag)
    }

    /// The same for the step's chord in the parameters of a face, which may bend where it does not.
    fn sag_within(&self, each: CoedgeId, k: usize) -> f64 {
        let (coedge, brep) = (self.order.brep.coedge(each), self.order.brep);
        let support = &brep.faces[each.face].support;
        let ends = [k, k + 1].map(|k| &self.rows[&coedge.edge].row.stations[k]);
        let [from, to] = ends.map(|end| coedge.foot(support, end.t, end.position).uv);
        let [start, end] = ends.map(|end| end.t);
        let middle = support.position(from.midpoint(to));
        coedge
            .path
            .descend(middle, start.midpoint(end), [start, end])
            .distance
    }

    /// The farthest that a vertex of a face's edges lies from a face that has it.
    fn gap(&self, face: FaceId) -> f64 {
        let coedges = self.order.brep.faces[face].coedges();
        let gaps = coedges.flat_map(|coedge| &self.rows[&coedge.edge].row.gaps);
        gaps.copied().fold(0.0, f64::max)
    }

    /// Checks the triangles of a face.
    pub fn audit(&self, id: FaceId, filled: &mut Filled) {
        let face = &self.order.brep.faces[id];
        let gap = self.gap(id);
        let length: f64 = face
            .coedges()
            .map(|coedge| coedge.path.polygon_length)
            .sum();
        let apex = self.positions.first().copied().unwrap_or_default();
        // Loops that cross by less than the tolerance are as good as touching.
        let target = self.order.target;
        let crossing = f64::from(filled.is_tangled) * target.tolerance / 2.0;
        filled.audit = Audit::of(&filled.pieces, apex, (gap + target.shift()).max(crossing));
        // A grid is as coarse as it was asked to be.
        if self.order.target.grid.is_none() && face.has_area() {
            let fringe = length * (self.target(id).tolerance + gap);
            filled.fault = filled.audit.fault(face, fringe);
        }
    }

    /// Fills a face and checks it. A sliver along an edge can face the right way in the parameters
    /// and the wrong way in space, and is flipped away.
    fn fill_checked(&self, id: FaceId, filler: &mut Filler) -> Filled {
        let mut filled = self.fill(id, filler);
        self.audit(id, &mut filled);
        if matches!(filled.fault, Some(Fault::Inverted(_))) {
            let chords = self
                .steps(id)
                .into_iter()
                .map(|((edge, _), nodes)| (nodes, edge));
            let own = [(id, &filled)].into_iter();
            let mut net = Net::new(self.order.brep, self.order.target, own, chords, |_| true);
            let splits = if filled.is_tangled { 0 } else { SPLITS_EACH };
            net.right_inverted(self.gap(id), splits * filled.audit.inverted.len());
            let mut slots = Slots(filled.slots);
            for (_, pieces) in net.into_pieces(|| Slots::inner_node(slots.next())) {
                filled.pieces = pieces;
            }
            (filled.slots, filled.is_reworked) = (slots.0, true);
            self.audit(id, &mut filled);
        }
        filled
    }

    /// Each two steps of a face that cross in its parameters, by their coedges.
    fn crossing_steps(&self, face: FaceId) -> Vec<[(CoedgeId, usize); 2]> {
        let lattice = &self.lattices[&face];
        let mut steps = Vec::new();
        let mut sides = Vec::new();
        for each in self.order.brep.coedges_of(face) {
            let coedge = self.order.brep.coedge(each);
            let corners: Vec<_> = self.corners(each).collect();
            for (k, &(mut side)) in corners.array_windows::<2>().enumerate() {
                for (axis, period) in Axis::BOTH
                    .into_iter()
                    .filter_map(|axis| Some((axis, lattice.period(axis)?)))
                {
                    let turns = side[0].place[axis]
                        .min(side[1].place[axis])
                        .div_euclid(period);
                    side.iter_mut()
                        .for_each(|corner| corner.place[axis] -= turns * period);
                }
                let last = corners.len() - 2;
                steps.push((each, if coedge.is_forward { k } else { last - k }));
                sides.push(side);
            }
        }
        let pairs = crossings(&sides).into_iter();
        pairs.map(|pair| pair.map(|side| steps[side])).collect()
    }

    /// The steps of a face that are to be halved: those that cross, those that may have a vertex
    /// between their chord and their curve, and those of triangles that face the wrong way.
    fn coarse_steps(&self, face: FaceId, filled: &Filled) -> Vec<Step> {
        let least = (LEAST_SAG * self.target(face).tolerance).max(self.gap(face) / 4.0);
        let steps = self.steps(face);
        let nodes = Vec::from_iter(steps.iter().flat_map(|(_, nodes)| *nodes));
        let position = |node: Node| self.positions[node as usize];
        let tree = BoxTree::new(nodes.iter().map(|&node| Bounds::of([position(node)])));
        // In a tangle, they are its doing.
        let triangles = filled.audit.inverted.iter().filter(|_| !filled.is_tangled);
        let sides = triangles.flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let inverted = BTreeSet::from_iter(sides.flat_map(|[a, b]| [[a, b], [b, a]]));
        // Edges that lie on each other are not parted by any number of steps.
        let edges = &self.order.brep.edges;
        let is_on = |edge: EdgeId, point: DVec3| edges[edge].path.closest(point).distance <= least;
        let is_coarse = |&&(step, own): &&(Step, [Node; 2])| {
            let ([from, to], sag) = self.chord(step);
            let is_passed = |point: DVec3| {
                (point - from).dot(point - to) < 0.0
                    && distance_to_segment(point, from, to) < sag
                    && !is_on(step.0, point)
            };
            let mut near = tree.meeting(Bounds::of([from, to]).grown(sag));
            sag > least && (inverted.contains(&own) || near.any(|k| is_passed(position(nodes[k]))))
        };
        let coarse = steps.iter().filter(is_coarse).map(|&(step, _)| step);
        let step = |(each, k): (CoedgeId, usize)| (self.order.brep.coedge(each).edge, k);
        let pairs = self.crossing_steps(face).into_iter();
        let crossing = pairs
            .flat_map(|[a, b]| [[a, b], [b, a]])
            .filter_map(|[own, other]| {
                let (ends, _) = self.chord(step(other));
                let is_apart = !ends.iter().all(|&end| is_on(step(own).0, end));
                (is_apart && self.sag_within(own.0, own.1) > least).then(|| step(own))
            });
        coarse.chain(crossing).collect()
    }

    /// Fills some faces, with finer edges while their polygons are tangled.
    fn fill_untangled(&mut self, mut fresh: BTreeSet<FaceId>, faces: &mut Faces) {
        for round in 0..=MOST_ROUNDS {
            let fill = |filler: &mut Filler, face: FaceId| {
                let filled = self.fill_checked(face, filler);
                // The sides of a whole face have the right shape, however few their steps.
                let is_tangled = filled.is_tangled && !self.order.brep.faces[face].is_whole;
                let is_wrong = (is_tangled || filled.fault.is_some()) && round < MOST_ROUNDS;
                let steps = is_wrong.then(|| self.coarse_steps(face, &filled));
                (face, filled, steps.unwrap_or_default())
            };
            let all = Vec::from_iter(fresh).into_par_iter();
            let all = all.filter(|_| self.order.need_wanted().is_ok());
            let mut halved: BTreeMap<EdgeId, Vec<usize>> = BTreeMap::new();
            for (face, filled, steps) in all.map_init(Filler::default, fill).collect::<Vec<_>>() {
                faces.insert(face, filled);
                for (edge, step) in steps {
                    halved.entry(edge).or_default().push(step);
                }
            }
            if halved.is_empty() || self.order.need_wanted().is_err() {
                return;
            }
            let uses = halved.keys().flat_map(|&edge| self.order.uses(edge));
            fresh = uses.map(|each| each.face).collect();
            for (edge, mut steps) in halved {
                steps.sort_unstable();
                self.cut(edge, &steps, 0.5);
            }
        }
    }

    /// How many times nearer a solid's faces must come to their surfaces for it to have its volume.
    fn need_of(&self, members: &[FaceId], faces: &Faces) -> Option<f64> {
        let share = self.order.target.volume_miss?;
        let (mut volume, mut shortfall, mut misses, mut triangles) = (0.0, 0.0, 0.0, 0);
        for face in members {
            let Filled { audit, pieces, .. } = faces.get(face)?;
            let sign = if self.order.brep.bodies.is_flipped[*face] {
                -1.0
            } else {
                1.0
            };
            volume += sign * (audit.volume + audit.shortfall);
            shortfall += sign * audit.shortfall;
            misses += audit.shortfall.abs();
            triangles += pieces
                .iter()
                .map(|piece| piece.triangles.len())
                .sum::<usize>();
        }
        let allowed = share * volume.abs();
        let need = (shortfall.abs() / allowed).max(misses / (MOST_CANCELLED * volume.abs()));
        // The volume of a coarse mesh says little of a thin wall's, so that is neared in steps.
        let factor = (need / AIM)
            .min(RETRIES[1])
            .min(MOST_FOR_VOLUME / triangles as f64);
        (need > 1.0 && factor > 1.0 / AIM).then_some(factor)
    }

    /// The faces that are to be meshed more finely, with the fineness of each.
    fn wanting(&self, faces: &Faces) -> BTreeMap<FaceId, f64> {
        let mut wanting = BTreeMap::new();
        let [factor, finest] = RETRIES;
        for (&face, _) in faces.iter().filter(|(_, filled)| filled.fault.is_some()) {
            let next = factor * self.finenesses[&face];
            wanting.extend((next <= finest).then_some((face, next)));
        }
        let bodies = &self.order.brep.bodies;
        for body in &bodies.all {
            let members = Vec::from_iter(bodies.faces_of(body));
            let is_solid = bodies.shells[body.shells[0]].is_solid;
            if let Some(factor) = self.need_of(&members, faces).filter(|_| is_solid) {
                let next = members
                    .iter()
                    .map(|face| (*face, factor * self.finenesses[face]));
                wanting.extend(next.filter(|&(_, fineness)| fineness <= FINEST));
            }
        }
        wanting
    }

    /// The triangles of every face.
    pub fn settle(&mut self) -> Result<Faces, MeshError> {
        let mut faces = Faces::new();
        let mut fresh = self.plan(self.order.faces)?;
        while !fresh.is_empty() {
            self.fill_untangled(fresh, &mut faces);
            self.order.need_wanted()?;
            let wanting = self.wanting(&faces);
            if wanting.is_empty() {
                break;
            }
            self.finenesses.extend(&wanting);
            // What cannot be finer stays as it is.
            fresh = self
                .plan(&wanting.into_keys().collect())
                .unwrap_or_default();
        }
        Ok(faces)
    }
}
