//! Takes a B-rep through planning, sampling, filling and numbering.

use super::chords;

use super::crossing::crossings;
use super::cuts::plans;
use super::edges::{Row, Sampler};
use super::fill::{Filled, Filler, Piece};
use super::lattice::{Lattice, SNAP};
use super::outline::Outline;
use super::rings::Corner;
use super::slice::Slots;
use crate::geometry::{Axis, Curve, steps};
use crate::ids::{Id, Table};
use crate::mesh::bound::Errors;
use crate::mesh::density::MeshError;
use crate::mesh::number::Node;
use crate::mesh::plan::cell_count;
use crate::mesh::tessellation::{PatchMesh, Tessellation};
use crate::topology::brep::{Brep, CoedgeId, Edge, Face};
use crate::topology::{EdgeId, FaceId};
use glam::DVec3;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The edges of a face may lie off it. Up to this share of the tolerance is left for that. Past it
/// no number of triangles is worth the rest, and the mesh says that it overran.
const MOST_FOR_GAPS: f64 = 0.5;
/// Chords that cross are halved this often at most, while they are further than this share of the
/// tolerance from their curves. Then the curves themselves cross.
const MOST_ROUNDS: usize = 8;
const LEAST_SAG: f64 = 1e-4;

/// What is asked of a B-rep's mesh.
#[derive(Clone, Copy, Debug)]
pub struct Fineness {
    pub tolerance: f64,
    /// The cells each way on every span, in the place of a plan.
    pub grid: Option<usize>,
    /// Normals that differ by fewer degrees than this are one.
    pub angle: f64,
    pub most_triangles: usize,
}

/// A step of an edge's row, by the station before it.
type Step = (EdgeId, usize);

/// A B-rep on its way to a mesh.
struct Work<'a> {
    brep: &'a Brep,
    fineness: Fineness,
    lattices: Table<FaceId, Lattice<'a>>,
    rows: Table<EdgeId, Row>,
    /// The node of each station.
    nodes: Table<EdgeId, Vec<Node>>,
    /// The node of each face's first cap.
    caps: Table<FaceId, Node>,
    /// Of the vertices, the caps, and then the stations inside edges.
    positions: Vec<DVec3>,
}

/// How much of the tolerance is left to a face for the gap to its edges.
fn allowance(face: &Face, tolerance: f64) -> f64 {
    let gap = face.coedges().map(|coedge| coedge.gap).fold(0.0, f64::max);
    if gap <= MOST_FOR_GAPS * tolerance {
        gap
    } else {
        0.0
    }
}

fn lattices(brep: &Brep, fineness: Fineness) -> Result<Table<FaceId, Lattice<'_>>, MeshError> {
    let most = fineness.most_triangles as f64 / 2.0;
    let spent = AtomicU64::new(0);
    let lattice = |errors: &mut Errors, face| {
        let face: &Face = Arc::as_ref(face);
        let left = most - spent.load(Relaxed) as f64;
        let tolerance = (1.0 - SNAP) * fineness.tolerance - allowance(face, fineness.tolerance);
        let plans = match fineness.grid {
            Some(cells) if (cells as f64).powi(2) * face.spans.len() as f64 > left => None,
            Some(cells) => Some(vec![
                Axis::BOTH.map(|_| steps(cells).collect());
                face.spans.len()
            ]),
            None => plans(face, tolerance, left, errors).ok(),
        };
        let plans = plans.ok_or(MeshError::TooManyTriangles)?;
        spent.fetch_add(plans.iter().map(cell_count).sum::<f64>() as u64, Relaxed);
        Ok(Lattice::new(face, &plans, fineness.tolerance))
    };
    let faces = brep.faces.values().as_slice().par_iter();
    let all: Vec<_> = faces
        .map_init(Errors::default, lattice)
        .collect::<Result<_, MeshError>>()?;
    // No curve needs more chords than this, by the square law.
    let chords = |edge: &Edge| {
        (edge.path.polygon_length * edge.path.turning() / (8.0 * fineness.tolerance)).sqrt()
    };
    if spent.into_inner() as f64 + brep.edges.values().map(chords).sum::<f64>() > most {
        return Err(MeshError::TooManyTriangles);
    }
    Ok(all.into_iter().collect())
}

impl<'a> Work<'a> {
    fn sampler(&self, id: EdgeId, row: Row) -> Sampler<'_> {
        let edge = &self.brep.edges[id];
        let uses = edge
            .uses
            .iter()
            .map(|&each| (self.brep.coedge(each), &self.lattices[each.face]));
        Sampler {
            path: &edge.path,
            uses: uses.collect(),
            tolerance: self.fineness.tolerance,
            row,
        }
    }

    fn new(brep: &'a Brep, fineness: Fineness) -> Result<Self, MeshError> {
        let mut positions: Vec<_> = brep.vertices.values().copied().collect();
        let first_cap = |face: &Arc<Face>| {
            let first = positions.len() as Node;
            positions.extend(
                face.caps
                    .iter()
                    .map(|&side| face.support.position(face.cap(side)[0])),
            );
            first
        };
        let caps = brep.faces.values().map(first_cap).collect();
        let lattices = lattices(brep, fineness)?;
        Ok(Self {
            brep,
            fineness,
            lattices,
            rows: Table::default(),
            nodes: Table::default(),
            caps,
            positions,
        })
    }

    /// Gives each station of a row a node. `known` has the parameters of those that had one.
    fn number_row(&mut self, id: EdgeId, known: &[f64]) {
        let old = std::mem::take(&mut self.nodes[id]);
        let mut known = known.iter().zip(old).peekable();
        for station in &self.rows[id].stations {
            let node = known
                .next_if(|&(&t, _)| t == station.t)
                .map(|(_, node)| node);
            self.nodes[id].push(node.unwrap_or_else(|| {
                self.positions.push(station.position);
                self.positions.len() as Node - 1
            }));
        }
    }

    fn sample_edges(&mut self) {
        let brep = self.brep;
        let row = |k: usize| {
            let id = EdgeId::from_index(k);
            let edge = &brep.edges[id];
            if edge.uses.is_empty() {
                return Row::default();
            }
            self.sampler(id, Row::default())
                .sample(edge.vertices.map(|vertex| brep.vertices[vertex]))
        };
        self.rows =
            Vec::into_iter((0..brep.edges.len()).into_par_iter().map(row).collect()).collect();
        self.nodes = brep
            .edges
            .values()
            .map(|edge| edge.vertices.map(|vertex| vertex.index() as Node).into())
            .collect();
        for id in brep.edges.ids() {
            self.number_row(id, &[0.0, 1.0]);
        }
        // Two edges between the same two vertices must not be the same chord.
        let mut chords = BTreeSet::new();
        for id in brep.edges.ids() {
            if let [a, b] = self.nodes[id][..]
                && a != b
                && !chords.insert([a.min(b), a.max(b)])
            {
                self.halve(id, &[0]);
            }
        }
    }

    fn halve(&mut self, id: EdgeId, steps: &[usize]) {
        let row = std::mem::take(&mut self.rows[id]);
        let known: Vec<_> = row.stations.iter().map(|station| station.t).collect();
        self.rows[id] = self.sampler(id, row).halved(steps);
        self.number_row(id, &known);
    }

    /// The corners of one use of an edge, in the loop's direction.
    fn corners(&self, each: CoedgeId) -> impl Iterator<Item = Corner> {
        let coedge = self.brep.coedge(each);
        let which = self.brep.edges[coedge.edge]
            .uses
            .iter()
            .position(|&other| other == each)
            .unwrap_or(0);
        let (stations, nodes) = (&self.rows[coedge.edge].stations, &self.nodes[coedge.edge]);
        (0..stations.len()).map(move |k| {
            let k = if coedge.is_forward {
                k
            } else {
                stations.len() - 1 - k
            };
            Corner {
                place: stations[k].places[which],
                node: nodes[k],
                slot: 0,
            }
        })
    }

    fn fill(&self, id: FaceId, filler: &mut Filler) -> Filled {
        let (face, lattice) = (&self.brep.faces[id], &self.lattices[id]);
        let mut outline = Outline::new(face, lattice);
        for (chain, each) in face.loops.iter().enumerate() {
            let uses = (0..each.coedges.len()).map(|place| CoedgeId {
                face: id,
                chain,
                place,
            });
            outline.add_loop(each, uses.flat_map(|each| self.corners(each)));
        }
        for (node, &side) in (self.caps[id]..).zip(&face.caps) {
            outline.add_cap(side, node);
        }
        filler.fill(lattice, &outline.rings, outline.slots, &self.positions)
    }

    fn fill_all(&self, faces: &[FaceId]) -> Vec<Filled> {
        faces
            .par_iter()
            .map_init(Filler::default, |filler, &face| self.fill(face, filler))
            .collect()
    }

    /// Of each two steps that cross in a face, the one that is further from its curve.
    fn crossing_steps(&self, face: FaceId) -> Vec<Step> {
        let lattice = &self.lattices[face];
        let mut steps = Vec::new();
        let mut sides = Vec::new();
        for each in self.brep.coedges_of(face) {
            let coedge = self.brep.coedge(each);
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
            let [from, to] = [k, k + 1].map(|k| &self.rows[edge].stations[k]);
            let path = &self.brep.edges[edge].path;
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
            .filter(|step| sag(step) > LEAST_SAG * self.fineness.tolerance)
            .collect()
    }

    /// Fills every face, with finer edges where chords cross that their curves do not.
    fn fill_untangled(&mut self) -> Table<FaceId, Filled> {
        let mut fresh: Vec<_> = self.brep.faces.ids().collect();
        let mut faces: Table<FaceId, Filled> = self.fill_all(&fresh).into_iter().collect();
        for _ in 0..MOST_ROUNDS {
            let mut halved: BTreeMap<EdgeId, Vec<usize>> = BTreeMap::new();
            for (edge, step) in fresh
                .iter()
                .filter(|&&face| faces[face].is_tangled)
                .flat_map(|&face| self.crossing_steps(face))
            {
                halved.entry(edge).or_default().push(step);
            }
            let uses = halved.keys().flat_map(|&edge| &self.brep.edges[edge].uses);
            fresh = BTreeSet::from_iter(uses.map(|each| each.face))
                .into_iter()
                .collect();
            for (edge, steps) in halved {
                self.halve(edge, &steps);
            }
            for (&face, filled) in fresh.iter().zip(self.fill_all(&fresh)) {
                faces[face] = filled;
            }
        }
        faces
    }

    /// The farthest that a vertex lies from a face, if that is more than was left for it.
    fn overrun(&self) -> Option<f64> {
        let edges = self.brep.edges.values().zip(self.rows.values());
        let gaps = edges.flat_map(|(edge, row)| edge.uses.iter().zip(&row.gaps));
        let tolerance = self.fineness.tolerance;
        let is_over = |&(each, &gap): &(&CoedgeId, &f64)| {
            gap > MOST_FOR_GAPS * tolerance
                && gap > allowance(&self.brep.faces[each.face], tolerance)
        };
        gaps.filter(is_over)
            .map(|(_, &gap)| gap)
            .reduce(f64::max)
            .filter(|_| self.fineness.grid.is_none())
    }
}

impl Tessellation {
    /// The mesh of a B-rep in its own coordinates, with a piece for each span of each face. The
    /// pieces get their elements when it is placed.
    pub fn of_brep(brep: &Brep, fineness: Fineness) -> Result<Self, MeshError> {
        let mut work = Work::new(brep, fineness)?;
        let corners = work.positions.len() as Node;
        work.sample_edges();
        let mut faces = work.fill_untangled();

        let shared = work.positions.len() as Node;
        let mut count = shared;
        for face in faces.ids() {
            let nodes = faces[face]
                .pieces
                .iter_mut()
                .flat_map(|piece| &mut piece.nodes);
            nodes
                .filter(|node| **node >= shared)
                .for_each(|node| *node = count + Slots::inner_node(*node));
            count += faces[face].slots;
        }
        let is_parted = chords::part(brep, &mut faces, [corners, shared], &mut count);

        let mut pieces = Vec::new();
        for face in faces.ids() {
            for Piece {
                mut vertices,
                nodes,
                mut triangles,
            } in std::mem::take(&mut faces[face].pieces)
            {
                if brep.bodies.is_flipped[face] {
                    vertices.iter_mut().for_each(|vertex| vertex.normal *= -1.0);
                    triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
                }
                pieces.push((
                    PatchMesh {
                        vertices,
                        triangles,
                        ..PatchMesh::default()
                    },
                    nodes,
                ));
            }
        }
        Ok(Self {
            has_open_trims: !(is_parted && brep.bodies.are_closed()),
            overrun: work.overrun(),
            ..Self::numbered(pieces, count as usize, fineness.angle)
        })
    }
}
