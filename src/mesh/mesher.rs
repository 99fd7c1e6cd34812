//! Takes some faces of a B-rep through planning, sampling, filling and numbering.

use super::chords::{self, Faces};
use super::density::MeshError;
use super::edges::{Row, RowMaker};
use super::fill::{Corner, Filled, Filler, Outline, Piece, Slots, crossings};
use super::lattice::{Lattice, SNAP};
use super::number::{Node, UNSHARED};
use super::plan::{Breakpoints, Errors, cell_count, plans};
use super::tessellation::{PatchMesh, Tessellation};
use crate::continuity::Tolerance;
use crate::geometry::{Axis, Curve, Patch, steps};
use crate::topology::brep::{Brep, CoedgeId, Face};
use crate::topology::{EdgeId, FaceId, VertexId};
use glam::DVec3;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Evaluation loses this share of the model's size, and [`ROUNDING`] of the largest coordinate.
const EVALUATION: f64 = 1e-13;
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// A tolerance is refused if those would take more than this share of it.
const MOST_FOR_ROUNDING: f64 = 0.9;
/// The edges of a face may lie off it. Up to this share of the tolerance is left for that. Past it
/// no number of triangles is worth the rest, and the mesh says that it overran.
const MOST_FOR_GAPS: f64 = 0.5;
/// What is left is rounded down to steps of this share, so that noise in the gap of a neighbour
/// does not change a face's mesh.
const STEP: f64 = 1.0 / (1 << 20) as f64;
/// Chords that cross are halved this often at most, while they are further than this share of the
/// tolerance from their curves. Then the curves themselves cross.
const MOST_ROUNDS: usize = 8;
const LEAST_SAG: f64 = 1e-4;

/// The mesh that is asked of a B-rep, in its own coordinates.
#[derive(Clone, Copy)]
pub struct Order<'a> {
    pub brep: &'a Brep,
    /// A face that has all its neighbours among these comes out as it would in a mesh of all.
    pub faces: &'a BTreeSet<FaceId>,
    /// The patch that a face is, if that has other parameters than its Bézier form.
    pub patch_of: &'a (dyn Fn(FaceId) -> Option<&'a Patch> + Sync),
    pub tolerance: f64,
    /// The cells each way on every span, in the place of a plan.
    pub grid: Option<usize>,
    /// The model's size, and the angle within which two normals are one.
    pub limits: Tolerance,
    pub most_triangles: usize,
}

/// A step of an edge's row, by the station before it.
type Step = (EdgeId, usize);

/// The vertices of one edge.
#[derive(Default)]
struct NumberedRow {
    row: Row,
    /// The node of each station.
    nodes: Vec<Node>,
}

/// A B-rep on its way to a mesh.
struct Work<'a> {
    order: Order<'a>,
    lattices: BTreeMap<FaceId, Lattice<'a>>,
    rows: BTreeMap<EdgeId, NumberedRow>,
    /// The node of each face's first cap.
    caps: BTreeMap<FaceId, Node>,
    /// Of the vertices, the caps, and then the stations inside edges.
    positions: Vec<DVec3>,
}

impl<'a> Order<'a> {
    /// How much of the tolerance is left to a face for the gap to its edges and vertices.
    fn allowance(&self, face: &Face) -> f64 {
        let gap = self.brep.gaps_of(face).fold(0.0, f64::max);
        if gap <= MOST_FOR_GAPS * self.tolerance {
            gap
        } else {
            0.0
        }
    }

    /// How far a face's triangles may lie from it, before any vertex is moved or rounded.
    fn tolerance_of(&self, face: &Face) -> Result<f64, MeshError> {
        let corner = face.spans[0].positions().next().unwrap_or_default();
        let lost = EVALUATION * self.limits.size + ROUNDING * corner.abs().max_element();
        if lost > MOST_FOR_ROUNDING * self.tolerance {
            return Err(MeshError::TooFine(self.tolerance, lost / MOST_FOR_ROUNDING));
        }
        // As a product, the two shares leave something however large both are.
        let share = (1.0 - SNAP - lost / self.tolerance)
            * (1.0 - self.allowance(face) / ((1.0 - SNAP) * self.tolerance));
        Ok(self.tolerance * (share / STEP).floor() * STEP)
    }

    /// The breakpoints of each span of a face, with no more than `most` cells in all.
    fn plans(
        &self,
        id: FaceId,
        most: f64,
        errors: &mut Errors,
    ) -> Result<Vec<Breakpoints>, MeshError> {
        let face = &self.brep.faces[id];
        let Some(cells) = self.grid else {
            return plans(face, self.tolerance_of(face)?, most, errors)
                .map_err(|_| MeshError::TooManyTriangles);
        };
        if (cells as f64).powi(2) * face.spans.len() as f64 > most {
            return Err(MeshError::TooManyTriangles);
        }
        let even = |axis: Axis| match (self.patch_of)(id) {
            Some(patch) => steps(cells)
                .map(|t| patch.basis(axis, 0).bezier_parameter(t).x)
                .collect(),
            None => steps(cells).collect(),
        };
        Ok(vec![Axis::each(even); face.spans.len()])
    }

    fn lattices(
        &self,
        edges: &BTreeSet<EdgeId>,
    ) -> Result<BTreeMap<FaceId, Lattice<'a>>, MeshError> {
        let most = self.most_triangles as f64 / 2.0;
        let spent = AtomicU64::new(0);
        let lattice = |errors: &mut Errors, id: FaceId| {
            let plans = self.plans(id, most - spent.load(Relaxed) as f64, errors)?;
            spent.fetch_add(plans.iter().map(cell_count).sum::<f64>() as u64, Relaxed);
            Ok((
                id,
                Lattice::new(&self.brep.faces[id], &plans, self.tolerance),
            ))
        };
        let faces = Vec::from_iter(self.faces.iter().copied()).into_par_iter();
        let all = faces
            .map_init(Errors::default, lattice)
            .collect::<Result<_, MeshError>>()?;
        // No curve needs more chords than this, by the square law.
        let chords = |&edge: &EdgeId| {
            let path = &self.brep.edges[edge].path;
            (path.polygon_length * path.turning() / (8.0 * self.tolerance)).sqrt()
        };
        match spent.into_inner() as f64 + edges.iter().map(chords).sum::<f64>() > most {
            true => Err(MeshError::TooManyTriangles),
            false => Ok(all),
        }
    }

    /// The uses of an edge by the faces that are meshed.
    fn uses(&self, edge: EdgeId) -> impl Iterator<Item = CoedgeId> {
        let uses = self.brep.edges[edge].uses.iter().copied();
        uses.filter(|each| self.faces.contains(&each.face))
    }

    /// Turns the triangles of a span to face outward, and gives them its patch's own parameters.
    fn finished(&self, face: FaceId, piece: Piece) -> (PatchMesh, Vec<Node>) {
        let Piece {
            mut vertices,
            nodes,
            mut triangles,
            ..
        } = piece;
        if self.brep.bodies.is_flipped[face] {
            vertices.iter_mut().for_each(|vertex| vertex.normal *= -1.0);
            triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
        }
        if let Some(patch) = (self.patch_of)(face) {
            for vertex in &mut vertices {
                vertex.uv = patch
                    .own_parameters(vertex.uv.map(f64::from))
                    .map(|t| t as f32);
            }
        }
        (
            PatchMesh {
                vertices,
                triangles,
                line: Vec::new(),
            },
            nodes,
        )
    }

    /// The mesh, with a piece for each span of each face. The pieces get their elements when it is
    /// placed.
    pub fn mesh(self) -> Result<Tessellation, MeshError> {
        let mut work = Work::new(self)?;
        let corners = work.positions.len() as Node;
        work.sample_edges();
        let mut faces = work.fill_untangled();

        let shared = work.positions.len() as Node;
        let mut count = shared;
        for filled in faces.values_mut() {
            let nodes = filled.pieces.iter_mut().flat_map(|piece| &mut piece.nodes);
            let own = nodes.filter(|node| (shared..UNSHARED).contains(*node));
            own.for_each(|node| *node = count + Slots::inner_node(*node));
            count += filled.slots;
        }
        let is_parted = chords::part(self.brep, &mut faces, [corners, shared], &mut count);
        let pieces = faces.into_iter().flat_map(|(face, filled)| {
            filled
                .pieces
                .into_iter()
                .map(move |piece| self.finished(face, piece))
        });
        Ok(Tessellation {
            is_open: !is_parted
                || work
                    .rows
                    .keys()
                    .any(|&edge| !self.brep.is_shared(&self.brep.edges[edge])),
            overrun: work.overrun(),
            ..Tessellation::numbered(pieces, count as usize, self.limits.angle)
        })
    }
}

impl<'a> Work<'a> {
    /// Plans the faces, and gives their vertices and caps a node each.
    fn new(order: Order<'a>) -> Result<Self, MeshError> {
        let brep = order.brep;
        let coedges = order
            .faces
            .iter()
            .flat_map(|&face| brep.faces[face].coedges());
        let edges = BTreeSet::from_iter(coedges.map(|coedge| coedge.edge));
        let mut vertices: Vec<VertexId> = edges
            .iter()
            .flat_map(|&edge| brep.edges[edge].vertices)
            .collect();
        vertices.sort_unstable();
        vertices.dedup();
        let ends = |&edge: &EdgeId| {
            let nodes = brep.edges[edge]
                .vertices
                .map(|own| vertices.partition_point(|&other| other < own) as Node);
            (
                edge,
                NumberedRow {
                    nodes: nodes.into(),
                    ..NumberedRow::default()
                },
            )
        };
        let mut positions = Vec::from_iter(vertices.iter().map(|&vertex| brep.vertices[vertex]));
        let mut caps = BTreeMap::new();
        for (&id, face) in order
            .faces
            .iter()
            .map(|id| (id, &brep.faces[*id]))
            .filter(|(_, face)| !face.caps.is_empty())
        {
            caps.insert(id, positions.len() as Node);
            positions.extend(
                face.caps
                    .iter()
                    .map(|&side| face.support.position(face.cap(side)[0])),
            );
        }
        Ok(Self {
            order,
            lattices: order.lattices(&edges)?,
            rows: edges.iter().map(ends).collect(),
            caps,
            positions,
        })
    }

    fn row_maker(&self, id: EdgeId, row: Row) -> RowMaker<'_> {
        let brep = self.order.brep;
        let uses = self
            .order
            .uses(id)
            .map(|each| (brep.coedge(each), &self.lattices[&each.face]));
        RowMaker {
            path: &brep.edges[id].path,
            uses: uses.collect(),
            tolerance: self.order.tolerance,
            is_border: brep.edges[id]
                .uses
                .iter()
                .all(|&each| brep.coedge(each).stretch.is_some()),
            row,
        }
    }

    /// Gives an edge a row, and each new station a node. `known` has the parameters of the others.
    fn set_row(&mut self, id: EdgeId, row: Row, known: &[f64]) {
        let own = self.rows.entry(id).or_default();
        let mut known = known.iter().zip(std::mem::take(&mut own.nodes)).peekable();
        for station in &row.stations {
            let node = known
                .next_if(|&(&t, _)| t == station.t)
                .map(|(_, node)| node);
            own.nodes.push(node.unwrap_or_else(|| {
                self.positions.push(station.position);
                self.positions.len() as Node - 1
            }));
        }
        own.row = row;
    }

    fn sample_edges(&mut self) {
        let ids = Vec::from_iter(self.rows.keys().copied());
        let row = |&id: &EdgeId| {
            let ends = [0, 1].map(|end| self.positions[self.rows[&id].nodes[end] as usize]);
            self.row_maker(id, Row::default()).sample(ends)
        };
        let rows: Vec<_> = ids.par_iter().map(row).collect();
        // Two edges between the same two vertices must not be the same chord.
        let mut chords = BTreeSet::new();
        for (id, row) in ids.into_iter().zip(rows) {
            self.set_row(id, row, &[0.0, 1.0]);
            let nodes = &self.rows[&id].nodes;
            let [a, b] = [nodes[0], nodes[nodes.len() - 1]];
            let least_steps = match nodes.len() {
                ..=3 if a == b && self.row_maker(id, Row::default()).is_border => 3,
                2 if a != b && !chords.insert([a.min(b), a.max(b)]) => 2,
                _ => 1,
            };
            for _ in nodes.len()..=least_steps {
                self.halve(id, &[0]);
            }
        }
    }

    fn halve(&mut self, id: EdgeId, steps: &[usize]) {
        let row = std::mem::take(&mut self.rows.entry(id).or_default().row);
        let known: Vec<_> = row.stations.iter().map(|station| station.t).collect();
        self.set_row(id, self.row_maker(id, row).halved(steps), &known);
    }

    /// The corners of one use of an edge, in the loop's direction.
    fn corners(&self, each: CoedgeId) -> impl Iterator<Item = Corner> {
        let coedge = self.order.brep.coedge(each);
        let which = self
            .order
            .uses(coedge.edge)
            .take_while(|&other| other != each)
            .count();
        let NumberedRow { row, nodes } = &self.rows[&coedge.edge];
        (0..nodes.len()).map(move |k| {
            let k = if coedge.is_forward {
                k
            } else {
                nodes.len() - 1 - k
            };
            Corner {
                place: row.stations[k].places[which],
                node: nodes[k],
                slot: 0,
            }
        })
    }

    fn fill(&self, id: FaceId, filler: &mut Filler) -> Filled {
        let lattice = &self.lattices[&id];
        let face = lattice.face;
        let mut outline = Outline::new(face, lattice);
        for (chain, each) in face.loops.iter().enumerate() {
            let uses = (0..each.coedges.len()).map(|place| CoedgeId {
                face: id,
                chain,
                place,
            });
            outline.add_loop(each, uses.flat_map(|each| self.corners(each)));
        }
        for (k, &side) in face.caps.iter().enumerate() {
            outline.add_cap(side, self.caps[&id] + k as Node);
        }
        filler.fill(lattice, &outline.rings, outline.slots, &self.positions)
    }

    /// Of each two steps that cross in a face, the one that is further from its curve.
    fn crossing_steps(&self, face: FaceId) -> Vec<Step> {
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
                steps.push((
                    coedge.edge,
                    if coedge.is_forward {
                        k
                    } else {
                        corners.len() - 2 - k
                    },
                ));
                sides.push(side);
            }
        }
        let sag = |&(edge, k): &Step| {
            let [from, to] = [k, k + 1].map(|k| &self.rows[&edge].row.stations[k]);
            let path = &self.order.brep.edges[edge].path;
            path.sag([from.t, to.t], path.at(from.t), path.at(to.t))
        };
        let worse = |pair: [usize; 2]| {
            pair.map(|side| steps[side])
                .into_iter()
                .max_by(|a, b| sag(a).total_cmp(&sag(b)))
        };
        let pairs = crossings(&sides).into_iter();
        pairs
            .filter_map(worse)
            .filter(|step| sag(step) > LEAST_SAG * self.order.tolerance)
            .collect()
    }

    /// Fills every face, with finer edges where chords cross that their curves do not.
    fn fill_untangled(&mut self) -> Faces {
        let mut faces = Faces::new();
        let mut fresh = Vec::from_iter(self.order.faces.iter().copied());
        for round in 0..=MOST_ROUNDS {
            let fill = |filler: &mut Filler, &face: &FaceId| (face, self.fill(face, filler));
            faces.extend(
                fresh
                    .par_iter()
                    .map_init(Filler::default, fill)
                    .collect::<Vec<_>>(),
            );
            let tangled = fresh
                .iter()
                .filter(|&face| faces[face].is_tangled && round < MOST_ROUNDS);
            let mut halved: BTreeMap<EdgeId, Vec<usize>> = BTreeMap::new();
            for (edge, step) in tangled.flat_map(|&face| self.crossing_steps(face)) {
                halved.entry(edge).or_default().push(step);
            }
            let uses = halved.keys().flat_map(|&edge| self.order.uses(edge));
            fresh = Vec::from_iter(BTreeSet::from_iter(uses.map(|each| each.face)));
            for (edge, steps) in halved {
                self.halve(edge, &steps);
            }
        }
        faces
    }

    /// The farthest that a vertex lies from a face, if that is more than was left for it.
    fn overrun(&self) -> Option<f64> {
        let gaps = self
            .rows
            .values()
            .flat_map(|own| own.row.gaps.iter().copied());
        let over = gaps.filter(|&gap| gap > MOST_FOR_GAPS * self.order.tolerance);
        over.reduce(f64::max).filter(|_| self.order.grid.is_none())
    }
}
