//! The faces of a B-rep on their way to a mesh: their lattices, and the rows of their edges.

use super::density::{MeshError, Target};
use super::edges::{Row, RowMaker};
use super::fill::{Corner, Filled, Filler, Outline};
use super::lattice::Lattice;
use super::number::Node;
use super::order::Order;
use super::plan::{Errors, cell_count};
use crate::topology::brep::CoedgeId;
use crate::topology::{EdgeId, FaceId, VertexId};
use glam::DVec3;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// So many edges with one curve are kept apart, each with twice the steps of the one before.
const MOST_TWINS: usize = 4;
/// Their steps are cut at this share, which no halving of the other's comes to.
const GOLDEN: f64 = 0.381_966;

/// The vertices of one edge.
#[derive(Default)]
pub struct NumberedRow {
    pub row: Row,
    /// The node of each station.
    pub nodes: Vec<Node>,
}

impl NumberedRow {
    fn ends(&self) -> [Node; 2] {
        [self.nodes[0], self.nodes[self.nodes.len() - 1]]
    }
}

/// A B-rep on its way to a mesh.
pub struct Work<'a> {
    pub order: Order<'a>,
    /// For each face, how many times nearer to its surface it is meshed than the order asks.
    pub finenesses: BTreeMap<FaceId, f64>,
    pub lattices: BTreeMap<FaceId, Lattice<'a>>,
    pub rows: BTreeMap<EdgeId, NumberedRow>,
    /// The node of each face's first cap.
    caps: BTreeMap<FaceId, Node>,
    /// Of the vertices, the caps, and then the stations inside edges.
    pub positions: Vec<DVec3>,
}

impl<'a> Work<'a> {
    /// Gives the vertices and caps of the faces a node each.
    pub fn new(order: Order<'a>) -> Self {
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
        Self {
            order,
            finenesses: order.faces.iter().map(|&face| (face, 1.0)).collect(),
            lattices: BTreeMap::new(),
            rows: edges.iter().map(ends).collect(),
            caps,
            positions,
        }
    }

    /// What is asked of one face.
    pub fn target(&self, face: FaceId) -> Target {
        self.order.target.finer(self.finenesses[&face])
    }

    /// Gives some faces their lattices, and their edges their rows, in the place of any that they
    /// had. Returns the faces of those edges.
    pub fn plan(&mut self, faces: &BTreeSet<FaceId>) -> Result<BTreeSet<FaceId>, MeshError> {
        let Order { brep, target, .. } = self.order;
        let most = self.order.most_triangles as f64 / 2.0;
        let spent = AtomicU64::new(0);
        let lattice = |errors: &mut Errors, id: FaceId| {
            let (target, left) = (self.target(id), most - spent.load(Relaxed) as f64);
            let plans = self.order.plans(id, target, left, errors)?;
            spent.fetch_add(plans.iter().map(cell_count).sum::<f64>() as u64, Relaxed);
            Ok((id, Lattice::new(&brep.faces[id], &plans, target.tolerance)))
        };
        let ids = Vec::from_iter(faces.iter().copied()).into_par_iter();
        let lattices = ids.map_init(Errors::default, lattice);
        let lattices = lattices.collect::<Result<Vec<_>, MeshError>>()?;

        let coedges = faces.iter().flat_map(|&face| brep.faces[face].coedges());
        let mut edges = Vec::from_iter(coedges.map(|coedge| coedge.edge));
        edges.sort_unstable();
        edges.dedup();
        // No curve needs more chords than this, by the square law.
        let chords = |&edge: &EdgeId| {
            let path = &brep.edges[edge].path;
            let turning = path.turning();
            (path.polygon_length * turning / (8.0 * target.tolerance)).sqrt()
                + turning / target.turn
        };
        if spent.into_inner() as f64 + edges.iter().map(chords).sum::<f64>() > most {
            return Err(MeshError::TooManyTriangles);
        }
        self.lattices.extend(lattices);
        self.sample_edges(&edges);
        edges.extend(self.part_twins());
        let uses = edges.iter().flat_map(|&edge| self.order.uses(edge));
        Ok(uses
            .map(|each| each.face)
            .chain(faces.iter().copied())
            .collect())
    }

    fn row_maker(&self, id: EdgeId, row: Row) -> RowMaker<'_> {
        let brep = self.order.brep;
        let uses = self
            .order
            .uses(id)
            .map(|each| (brep.coedge(each), &self.lattices[&each.face]));
        let finenesses = self.order.uses(id).map(|each| self.finenesses[&each.face]);
        let target = self.order.target.finer(finenesses.fold(1.0, f64::max));
        RowMaker {
            path: &brep.edges[id].path,
            uses: uses.collect(),
            tolerance: target.tolerance,
            turn: target.turn_chord(),
            speck: target.speck(),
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

    fn sample_edges(&mut self, ids: &[EdgeId]) {
        let row = |&id: &EdgeId| {
            let ends = self.rows[&id]
                .ends()
                .map(|node| self.positions[node as usize]);
            self.row_maker(id, Row::default()).sample(ends)
        };
        let rows: Vec<_> = ids.par_iter().map(row).collect();
        for (&id, row) in ids.iter().zip(rows) {
            let [a, b] = self.rows[&id].ends();
            self.rows.entry(id).or_default().nodes = vec![a, b];
            self.set_row(id, row, &[0.0, 1.0]);
            if a == b && self.row_maker(id, Row::default()).is_border {
                (self.rows[&id].nodes.len()..=3).for_each(|_| self.cut(id, &[0], 0.5));
            }
        }
    }

    /// Two edges between the same two vertices must have no chord in common, not even by its
    /// coordinates alone, which are all that STL has. Returns those that were parted for that.
    fn part_twins(&mut self) -> Vec<EdgeId> {
        let mut parted = Vec::new();
        let mut firsts = foldhash::HashSet::default();
        for id in Vec::from_iter(self.rows.keys().copied()) {
            for _ in 0..MOST_TWINS {
                let nodes = &self.rows[&id].nodes;
                let last = nodes.len() - 1;
                let chord = |[from, to]: [usize; 2]| {
                    let position = self.positions[nodes[to] as usize].as_vec3();
                    (nodes[from], position.to_array().map(f32::to_bits))
                };
                let own = [[0, 1], [last, last - 1]].map(chord);
                if !own.iter().any(|key| firsts.contains(key)) {
                    firsts.extend(own);
                    break;
                }
                self.cut(id, &Vec::from_iter(0..last), GOLDEN);
                parted.push(id);
            }
        }
        parted
    }

    /// Cuts the steps after some stations of an edge, at a share of the way.
    pub fn cut(&mut self, id: EdgeId, steps: &[usize], share: f64) {
        let row = std::mem::take(&mut self.rows.entry(id).or_default().row);
        let known: Vec<_> = row.stations.iter().map(|station| station.t).collect();
        self.set_row(id, self.row_maker(id, row).with_cuts(steps, share), &known);
    }

    /// The corners of one use of an edge, in the loop's direction.
    pub fn corners(&self, each: CoedgeId) -> impl Iterator<Item = Corner> {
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

    /// The triangles of one face, within the rows as they are.
    pub fn fill(&self, id: FaceId, filler: &mut Filler) -> Filled {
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

    /// The chords of an edge, by their nodes.
    pub fn chords(&self, edge: EdgeId) -> impl Iterator<Item = ([Node; 2], EdgeId)> {
        let nodes = self.rows[&edge].nodes.array_windows();
        nodes.map(move |&chord| (chord, edge))
    }

    /// The farthest that a vertex lies from a face that has it.
    pub fn widest_gap(&self) -> f64 {
        let gaps = self.rows.values().flat_map(|own| &own.row.gaps);
        gaps.copied().fold(0.0, f64::max)
    }
}
