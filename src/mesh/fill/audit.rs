//! What the triangles of a face show of themselves, and whether that agrees with the face.
//!
//! The normals at a triangle's corners tell how the surface bends over it. A side that is `Δp`
//! long and turns by `Δn` sags by `Δn·Δp / 8`, and the surface lies on average a third of the three
//! sags above the triangle.

use super::piece::Piece;
use crate::mesh::lanes::{Lanes, Vectors, WIDEST};
use crate::mesh::number::Node;
use crate::mesh::tessellation::Fault;
use crate::topology::brep::Face;
use glam::DVec3;
use pulp::{Arch, Simd, WithSimd};

/// The rough integral of a face's area is right to this share. One that disagrees with the mesh is
/// taken again at these orders.
const ROUGH: f64 = 0.005;
const FINER: [usize; 2] = [6, 12];
/// A triangle has no side to face if it is lower than this share of its length.
const DEGENERATE: f64 = 1e-9;
/// Nor has it where the surface folds, so that the squares of the turns along its sides add up to
/// this: as when one normal is at a right angle to the others.
const FOLDED: f64 = 4.0;
/// So many triangles are laid out for the lanes at a time.
const BATCH: usize = 4 * WIDEST;

/// Sums over the triangles of one face.
#[derive(Clone, Default)]
pub struct Audit {
    pub area: f64,
    /// Of their cone from an apex.
    pub volume: f64,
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

/// A vector at each corner of some triangles: by corner, then x, y or z, then triangle.
type Corners = [[[f64; BATCH]; 3]; 3];

/// Some triangles, laid out for the lanes.
struct Batch {
    positions: Corners,
    normals: Corners,
}

impl Batch {
    /// Spare lanes get triangles without area.
    #[inline(always)]
    fn take(&mut self, piece: &Piece, triangles: &[[u32; 3]]) {
        for k in 0..triangles.len().next_multiple_of(WIDEST).min(BATCH) {
            let corners = triangles.get(k).unwrap_or(&[0; 3]);
            for (corner, &index) in corners.iter().enumerate() {
                let vertex = &piece.vertices[index as usize];
                for axis in 0..3 {
                    self.positions[corner][axis][k] = vertex.position[axis];
                    self.normals[corner][axis][k] = f64::from(vertex.normal[axis]);
                }
            }
        }
    }
}

struct Kernel<'a> {
    pieces: &'a [Piece],
    apex: DVec3,
    gap: f64,
}

impl WithSimd for Kernel<'_> {
    type Output = Audit;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Audit {
        let zero = Lanes::splat(simd, 0.0);
        let one = Lanes::splat(simd, 1.0);
        let apex = Vectors::splat(simd, self.apex);
        let [mut areas, mut volume, mut shortfall, mut bending] = [zero; 4];
        let mut inverted = Vec::new();
        let mut batch = Batch {
            positions: [[[0.0; BATCH]; 3]; 3],
            normals: [[[0.0; BATCH]; 3]; 3],
        };
        for piece in self.pieces {
            for triangles in piece.triangles.chunks(BATCH) {
                batch.take(piece, triangles);
                for at in (0..triangles.len()).step_by(Lanes::<S>::COUNT) {
                    let ([a, b, c], sides) = with_sides(simd, &batch.positions, at);
                    let ([at_a, at_b, at_c], turns) = with_sides(simd, &batch.normals, at);
                    let normal = sides[0].cross(sides[1]);
                    let area = normal.dot(normal).root() * 0.5;
                    let facing = normal.dot(at_a.plus(at_b, one).plus(at_c, one)) * (1.0 / 6.0);
                    let (mut sags, mut spread) = (zero, zero);
                    for k in 0..3 {
                        sags = sags + sides[k].dot(turns[k]);
                        spread = spread + turns[k].dot(turns[k]);
                    }
                    areas = areas + area;
                    volume = volume + a.minus(apex).dot(normal);
                    shortfall = shortfall + area * sags;
                    // One that is tilted has more area than its shadow, and a dome more than its base.
                    bending = bending + (area - facing.abs()) + area * spread * 0.5;
                    if !facing.any_at_most(zero) {
                        continue;
                    }
                    for (lane, corners) in
                        triangles[at..].iter().take(Lanes::<S>::COUNT).enumerate()
                    {
                        let positions = [a.lane(lane), b.lane(lane), c.lane(lane)];
                        let normals = [at_a.lane(lane), at_b.lane(lane), at_c.lane(lane)];
                        if is_inverted(positions, normals, self.gap) {
                            inverted.push(corners.map(|k| piece.nodes[k as usize]));
                        }
                    }
                }
            }
        }
        Audit {
            area: areas.sum(),
            volume: volume.sum() / 6.0,
            shortfall: shortfall.sum() / 24.0,
            bending: bending.sum(),
            inverted,
        }
    }
}

/// The vectors at the corners of the triangles from `at` on, and their changes along the sides.
#[inline(always)]
fn with_sides<S: Simd>(
    simd: S,
    [a, b, c]: &Corners,
    at: usize,
) -> ([Vectors<S>; 3], [Vectors<S>; 3]) {
    let a = Vectors::of_runs(simd, a, at);
    let b = Vectors::of_runs(simd, b, at);
    let c = Vectors::of_runs(simd, c, at);
    ([a, b, c], [b.minus(a), c.minus(b), a.minus(c)])
}

impl Audit {
    /// Of some pieces, whose vertices may lie a `gap` off their face.
    pub fn of(pieces: &[Piece], apex: DVec3, gap: f64) -> Self {
        Arch::new().dispatch(Kernel { pieces, apex, gap })
    }

    /// How they fail their face, if they do. `fringe` is as much area as can lie between its loops
    /// and their chords.
    pub fn fault(&self, face: &Face, fringe: f64) -> Option<Fault> {
        let differs = |&(area, doubt): &(f64, f64)| {
            (self.area - area).abs() > ROUGH * area + doubt + self.bending + fringe
        };
        // An integral is in doubt by as much as it differs from the one before.
        let finer = |last: (f64, f64), order: usize| {
            let area = differs(&last).then(|| face.mass(DVec3::ZERO, order).area)?;
            Some((area, (area - last.0).abs()))
        };
        // If its loop is known to be the border of its spans, their cells cover just that.
        let has_loops = face.coedges().any(|coedge| coedge.stretch.is_none()) || !face.is_whole;
        let rough = has_loops.then(|| (face.rough_area(), 0.0));
        let finest = rough.and_then(|rough| FINER.into_iter().try_fold(rough, finer));
        match finest.filter(differs) {
            Some((area, _)) => Some(Fault::Area(self.area / area)),
            None => (!self.inverted.is_empty()).then_some(Fault::Inverted(self.inverted.len())),
        }
    }
}
