//! What the triangles of a face show of themselves, and whether that agrees with the face.
//!
//! The normals at a triangle's corners tell how the surface bends over it. A side that is `Δp`
//! long and turns by `Δn` sags by `Δn·Δp / 8`, and the surface lies on average a third of the three
//! sags above the triangle.

use super::piece::Piece;
use crate::geometry::Mass;
use crate::mesh::number::Node;
use crate::mesh::tessellation::Fault;
use crate::topology::brep::Face;
use glam::DVec3;

/// The rough integral of a face's area is right to this share. One that disagrees with the mesh is
/// taken again at these finenesses.
const ROUGH: f64 = 0.005;
const FINER: [usize; 2] = [2, 4];
/// A triangle has no side to face if it is lower than this share of its length.
const DEGENERATE: f64 = 1e-9;
/// Nor has it where the surface folds, so that the squares of the turns along its sides add up to
/// this: as when one normal is at a right angle to the others.
const FOLDED: f64 = 4.0;

/// Sums over the triangles of one face.
#[derive(Clone, Default)]
pub struct Audit {
    /// With the volume of their cone from an apex.
    pub mass: Mass,
    /// The volume between them and the surface, which is positive on the side of its normal.
    pub shortfall: f64,
    /// How far the area of the surface over them may differ from theirs, for its bending.
    bending: f64,
    /// The nodes of those that face against their normals.
    pub inverted: Vec<[Node; 3]>,
}

/// Whether a triangle faces against the normals at its corners. Those may lie a `gap` off their
/// face, and one that is lower than twice that may face either way.
pub fn is_inverted([a, b, c]: [DVec3; 3], [at_a, at_b, at_c]: [DVec3; 3], gap: f64) -> bool {
    let normal = (b - a).cross(c - a);
    let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
    let turns = [at_b - at_a, at_c - at_b, at_a - at_c];
    normal.dot(at_a + at_b + at_c) < 0.0
        && normal.length() > longest * (2.0 * gap).max(DEGENERATE * longest)
        && turns.map(DVec3::length_squared).iter().sum::<f64>() < FOLDED
}

impl Audit {
    /// Of some pieces, whose vertices may lie a `gap` off their face.
    pub fn of(pieces: &[Piece], apex: DVec3, gap: f64) -> Self {
        let mut audit = Self::default();
        for piece in pieces {
            for corners in &piece.triangles {
                let vertices = corners.map(|k| &piece.vertices[k as usize]);
                let [a, b, c] = vertices.map(|vertex| vertex.position);
                let [at_a, at_b, at_c] = vertices.map(|vertex| vertex.normal.as_dvec3());
                let sides = [b - a, c - b, a - c];
                let turns = [at_b - at_a, at_c - at_b, at_a - at_c];
                let normal = sides[0].cross(sides[1]);
                let area = normal.length() / 2.0;
                let facing = normal.dot(at_a + at_b + at_c) / 6.0;
                audit.mass.area += area;
                audit.mass.volume += (a - apex).dot(normal) / 6.0;
                audit.shortfall +=
                    area * (0..3).map(|k| sides[k].dot(turns[k])).sum::<f64>() / 24.0;
                // One that is tilted has more area than its shadow, and a dome more than its base.
                let spread: f64 = turns.iter().map(|turn| turn.length_squared()).sum();
                audit.bending += (area - facing.abs()) + area * spread / 2.0;
                if facing < 0.0 && is_inverted([a, b, c], [at_a, at_b, at_c], gap) {
                    audit
                        .inverted
                        .push(corners.map(|k| piece.nodes[k as usize]));
                }
            }
        }
        audit
    }

    /// How they fail their face, if they do. `fringe` is as much area as can lie between its loops
    /// and their chords.
    pub fn fault(&self, face: &Face, fringe: f64) -> Option<Fault> {
        let differs = |&(area, doubt): &(f64, f64)| {
            (self.mass.area - area).abs() > ROUGH * area + doubt + self.bending + fringe
        };
        // An integral is in doubt by as much as it differs from the one before.
        let finer = |last: (f64, f64), fineness: usize| {
            let area = differs(&last).then(|| face.mass(DVec3::ZERO, fineness).area)?;
            Some((area, (area - last.0).abs()))
        };
        // If its loop is known to be the border of its spans, their cells cover just that.
        let has_loops = face.coedges().any(|coedge| coedge.stretch.is_none()) || !face.is_whole;
        let rough = has_loops.then(|| (face.rough_area(), 0.0));
        let finest = rough.and_then(|rough| FINER.into_iter().try_fold(rough, finer));
        match finest.filter(differs) {
            Some((area, _)) => Some(Fault::Area(self.mass.area / area)),
            None => (!self.inverted.is_empty()).then_some(Fault::Inverted(self.inverted.len())),
        }
    }
}
