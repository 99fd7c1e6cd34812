//! Takes some faces of a B-rep through settling, shaping and numbering.

use super::chords::{self, Faces};
use super::density::{Density, MAX_TRIANGLES, MeshError, SHAPING_COST};
use super::fill::{Piece, Slots};
use super::net::Net;
use super::number::{Node, UNSHARED};
use super::order::{MOST_FOR_GAPS, Order};
use super::tessellation::{PatchMesh, Tessellation};
use super::work::Work;
use crate::continuity::Tolerance;
use crate::topology::FaceId;
use crate::topology::brep::Brep;
use glam::DVec3;

/// The area of the largest triangle whose sides are at most 1.
const EQUILATERAL: f64 = 0.433;

/// The triangles of some faces, before they are shaped and numbered.
pub struct Stock<'a> {
    work: Work<'a>,
    faces: Faces,
    /// How many nodes they have.
    count: Node,
    /// Whether no two faces have a side in common that is no chord.
    is_parted: bool,
}

impl<'a> Stock<'a> {
    /// The net of those of their triangles whose corners it `keeps`.
    pub fn net(
        &self,
        faces: impl Iterator<Item = FaceId> + Clone,
        keeps: impl Fn([DVec3; 3]) -> bool,
    ) -> Net<'a> {
        let Order { brep, target, .. } = self.work.order;
        let coedges = faces.clone().flat_map(|face| brep.faces[face].coedges());
        let chords = coedges.flat_map(|coedge| self.work.chords(coedge.edge));
        Net::new(
            brep,
            target,
            faces.map(|face| (face, &self.faces[&face])),
            chords,
            keeps,
        )
    }

    /// The farthest that a triangle lies from its face, but for gaps.
    pub fn tolerance(&self) -> f64 {
        self.work.order.target.tolerance
    }

    /// The farthest that a vertex does.
    pub fn widest_gap(&self) -> f64 {
        self.work.widest_gap()
    }

    /// The faces whose triangles fail their own check.
    pub fn faulty(&self) -> impl Iterator<Item = FaceId> {
        let faulty = self
            .faces
            .iter()
            .filter(|(_, filled)| filled.fault.is_some());
        faulty.map(|(&face, _)| face)
    }

    /// The net of them all.
    pub fn whole_net(&self) -> Net<'a> {
        self.net(self.faces.keys().copied(), |_| true)
    }

    /// Makes the triangles short and well shaped.
    fn shape(&mut self) -> Result<(), MeshError> {
        let order = self.work.order;
        let most = order.most_triangles / SHAPING_COST;
        let area: f64 = self.faces.values().map(|filled| filled.audit.area).sum();
        let longest = order.target.longest;
        if longest <= 0.0 || area > most as f64 * EQUILATERAL * longest * longest {
            return Err(MeshError::TooManyShaped);
        }
        let net = self.whole_net().shaped(most, &order)?;
        let Self {
            work, faces, count, ..
        } = self;
        // A face as thin as a hair may have shrunk away.
        faces
            .values_mut()
            .for_each(|filled| filled.pieces.fill(Piece::default()));
        let new_node = || std::mem::replace(count, *count + 1);
        for (face, pieces) in net.into_pieces(new_node) {
            let filled = faces.entry(face).or_default();
            filled.pieces = pieces;
            work.audit(face, filled);
        }
        Ok(())
    }
}

impl<'a> Net<'a> {
    /// The triangles of all the faces of a B-rep, under the limits of its model.
    pub fn of(brep: &'a Brep, density: Density, limits: &Tolerance) -> Result<Self, MeshError> {
        let order = Order {
            brep,
            faces: &brep.faces.ids().collect(),
            patch_of: &|_| None,
            target: density.target(limits.size)?,
            limits: *limits,
            most_triangles: MAX_TRIANGLES,
            progress: None,
        };
        Ok(order.stock()?.whole_net().of_same(brep))
    }
}

impl<'a> Order<'a> {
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

    /// The settled triangles.
    pub fn stock(self) -> Result<Stock<'a>, MeshError> {
        let mut work = Work::new(self);
        let corners = work.positions.len() as Node;
        let mut faces = work.settle()?;

        let shared = work.positions.len() as Node;
        let mut count = shared;
        for filled in faces.values_mut() {
            let nodes = filled.pieces.iter_mut().flat_map(|piece| &mut piece.nodes);
            let own = nodes.filter(|node| (shared..UNSHARED).contains(*node));
            own.for_each(|node| *node = count + Slots::inner_node(*node));
            count += filled.slots;
        }
        let is_parted = chords::part(self.brep, &mut faces, [corners, shared], &mut count);
        Ok(Stock {
            work,
            faces,
            count,
            is_parted,
        })
    }

    /// The mesh, with a piece for each span of each face. The pieces get their elements when it is
    /// placed.
    pub fn mesh(self) -> Result<Tessellation, MeshError> {
        let mut stock = self.stock()?;
        if self.target.longest.is_finite() {
            stock.shape()?;
        }
        let Stock {
            work,
            faces,
            count,
            is_parted,
        } = stock;
        let mut first = 0;
        let mut faulty = Vec::new();
        for filled in faces.values() {
            faulty.extend(filled.fault.map(|fault| (first, fault)));
            first += filled.pieces.len();
        }
        let gap = Some(work.widest_gap()).filter(|_| self.target.grid.is_none());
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
            overrun: gap.filter(|&gap| gap > MOST_FOR_GAPS * self.target.tolerance),
            faulty,
            ..Tessellation::numbered(pieces, count as usize, self.limits.angle)
        })
    }
}
