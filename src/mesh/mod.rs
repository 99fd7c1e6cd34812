//! Choosing samples, evaluating them fast, and joining patches by shared indices.

mod bound;
mod fill;
mod lanes;
mod outline;
mod plan;
mod sample;
#[cfg(test)]
mod tests;

pub use outline::{Outlines, Weld};
pub use plan::Breakpoints;
#[cfg(any(test, feature = "internals"))]
pub use sample::Sampler;
pub use sample::Samples;

use crate::geometry::{Axis, BezierSurface, Patch, Side, steps};
use crate::seam::{Border, Continuity, Seam, Tolerance};
use glam::{DVec3, Vec3};
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub const MAX_TRIANGLES: usize = 50_000_000;

/// How finely to mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Density {
    /// A tolerance of a thousandth of the model's size.
    Default,
    /// No point of any triangle lies further than this from the surface.
    Tolerance(f64),
    /// This many cells each way on every patch.
    Grid(usize),
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum MeshError {
    #[error("the mesh would pass the limit of 50 million triangles")]
    TooManyTriangles,
    #[error(
        "a tolerance of {0:e} cannot be kept: the model's coordinates resolve no less than {1:.1e}"
    )]
    TooFine(f64, f64),
    #[error("the tolerance must be a positive number, and the grid at least 1")]
    NotPositive,
}

#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    pub position: DVec3,
    pub normal: Vec3,
    /// The patch's own parameters.
    pub uv: [f32; 2],
}

/// The mesh of one patch, or the polyline of one curve.
#[derive(Clone, Debug, Default)]
pub struct PatchMesh {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
    pub line: Vec<DVec3>,
    pub cuts: Breakpoints,
}

/// A vertex's numbers in the whole mesh. Each is given in the order of first use.
#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub position: u32,
    /// The two sides of a crease share a position and not a normal.
    pub normal: u32,
}

pub struct Tessellation {
    pub pieces: Vec<PatchMesh>,
    /// For each piece and vertex.
    pub numbers: Vec<Vec<Number>>,
    pub positions: usize,

    /// Edges along which the mesh is not closed by exactly one neighbour of like winding.
    pub open_edges: Vec<Border>,
}

/// What the mesher needs of a model.
pub struct Surfaces<'a> {
    pub patches: Vec<&'a Patch>,
    pub flips: Vec<bool>,
    pub seams: Vec<&'a Seam>,
    pub tolerance: Tolerance,
}

impl Surfaces<'_> {
    /// The seams that are G0 with a gap of at most `most`.
    pub fn welds(&self, most: f64) -> Vec<Weld> {
        let closed = self
            .seams
            .iter()
            .filter(|seam| seam.measured.geometric.is_some() && seam.measured.gap.value <= most);
        (closed.filter(|seam| !self.patches[seam.contact.borders[0].patch].is_curve()))
            .filter(|seam| {
                seam.contact.borders.iter().all(|side| {
                    !self.patches[side.patch].is_collapsed(side.side, self.tolerance.gap)
                })
            })
            .map(|seam| Weld {
                contact: seam.contact,
                gap: seam.measured.gap.value,
                smooth: seam.measured.reaches(Continuity::G1) && self.winds_alike(&seam.contact),
                in_step: seam.measured.in_step,
            })
            .collect()
    }

    pub fn winds_alike(&self, contact: &crate::seam::Contact) -> bool {
        contact.normals_agree()
            == (self.flips[contact.borders[0].patch] == self.flips[contact.borders[1].patch])
    }

    /// For each patch, which edges are one point to within `most`.
    pub fn poles(&self, most: f64) -> Vec<[bool; 4]> {
        self.patches
            .iter()
            .map(|patch| {
                Side::ALL.map(|edge| patch.is_collapsed(edge, most.min(self.tolerance.gap)))
            })
            .collect()
    }

    /// The fewest cells with which no two different edges or diagonals join the same two corners.
    fn least_cells(
        &self,
        corners: &mut crate::union_find::UnionFind,
        poles: &[[bool; 4]],
        welds: &[Weld],
    ) -> Vec<[usize; 2]> {
        let mut partners = vec![[0; 4]; self.patches.len()];
        let whole = welds
            .iter()
            .filter(|weld| !weld.contact.is_partial())
            .flat_map(|weld| weld.contact.borders);
        whole.for_each(|side| partners[side.patch][side.side as usize] += 1);
        let mut least = vec![[1, 1]; self.patches.len()];
        let mut chords = Vec::new();
        for p in (0..self.patches.len()).filter(|&p| !self.patches[p].is_curve()) {
            let mut chord = |a: usize, b: usize| {
                let (a, b) = (corners.find(4 * p + a), corners.find(4 * p + b));
                (a.min(b), a.max(b))
            };
            for edge in Side::ALL
                .into_iter()
                .filter(|&edge| !poles[p][edge as usize])
            {
                chords.push((
                    chord(edge.corner(false) as usize, edge.corner(true) as usize),
                    p,
                    Some(edge),
                ));
            }
            if !poles[p].contains(&true) {
                chords.extend([(chord(0, 3), p, None), (chord(1, 2), p, None)]);
            }
        }
        chords.sort_unstable();
        for alike in chords.chunk_by(|a, b| a.0 == b.0) {
            for &((a, b), p, edge) in alike {
                let rivals = alike.len() > 1 + edge.map_or(0, |edge| partners[p][edge as usize]);
                match edge {
                    Some(edge) if a == b => least[p][edge.along() as usize] = 3,
                    Some(edge) if rivals => {
                        least[p][edge.along() as usize] = least[p][edge.along() as usize].max(2)
                    }
                    None if rivals => least[p] = least[p].map(|cells| cells.max(2)),
                    _ => {}
                }
            }
        }
        // A patch between two poles needs a waist, and a width.
        let spindles = least
            .iter_mut()
            .zip(poles)
            .filter(|(_, poles)| poles.iter().filter(|&&pole| pole).count() > 1);
        spindles.for_each(|(least, _)| *least = least.map(|cells| cells.max(2)));
        least
    }

    fn plan(
        &self,
        nets: &[BezierSurface],
        tolerance: f64,
        least: &[[usize; 2]],
        known: &[Option<&Breakpoints>],
    ) -> Result<Vec<Breakpoints>, MeshError> {
        let most = (MAX_TRIANGLES / 2) as f64;
        // Large plans are first only estimated, so that a refusal comes before the memory is taken.
        let spent = AtomicU64::new(0);
        let drafts: Vec<Option<Breakpoints>> = (nets.par_iter().enumerate())
            .map_init(bound::Errors::default, |errors, (p, net)| {
                if self.patches[p].is_curve() {
                    return Ok(Some([vec![0.0, 1.0], vec![0.0, 1.0]]));
                }
                let draft = match known.get(p).copied().flatten() {
                    Some(cuts) => Ok(cuts.clone()),
                    None => plan::plan(net, tolerance, least[p], 0.0, errors),
                };
                let cells = draft.as_ref().map_or_else(
                    |estimate| 0.7 * estimate.0,
                    |cuts| ((cuts[0].len() - 1) * (cuts[1].len() - 1)) as f64,
                );
                let cells = cells.min(2.0 * most) as u64;
                if spent.fetch_add(cells, Relaxed) + cells > most as u64 {
                    Err(MeshError::TooManyTriangles)
                } else {
                    Ok(draft.ok())
                }
            })
            .collect::<Result<_, _>>()?;
        (drafts.into_par_iter().enumerate())
            .map_init(bound::Errors::default, |errors, (p, draft)| {
                draft.map_or_else(
                    || plan::plan(&nets[p], tolerance, least[p], 1.3 * most, errors),
                    Ok,
                )
            })
            .collect::<Result<_, _>>()
            .map_err(|_| MeshError::TooManyTriangles)
    }

    /// Meshes every patch. A patch with `known` cuts keeps them.
    pub fn tessellate(
        &self,
        density: Density,
        known: &[Option<&Breakpoints>],
    ) -> Result<Tessellation, MeshError> {
        let distance = match density {
            Density::Default => 1e-3 * self.tolerance.size,
            Density::Tolerance(distance) if distance > 0.0 && distance.is_finite() => distance,
            Density::Grid(cells) if cells > 0 => f64::INFINITY,
            Density::Tolerance(_) | Density::Grid(_) => return Err(MeshError::NotPositive),
        };
        let (welds, poles) = (self.welds(distance / 4.0), self.poles(distance / 8.0));
        let nets: Vec<BezierSurface> = self
            .patches
            .par_iter()
            .map(|patch| patch.bezier_form())
            .collect();
        let cuts = if let Density::Grid(cells) = density {
            let count = |patch: &&Patch| {
                if patch.is_curve() {
                    cells as f64
                } else {
                    2.0 * (cells as f64).powi(2)
                }
            };
            if self.patches.iter().map(count).sum::<f64>() > MAX_TRIANGLES as f64 {
                return Err(MeshError::TooManyTriangles);
            }
            let even = |patch: &Patch, axis: Axis| {
                steps(if patch.is_curve() { 1 } else { cells })
                    .map(|t| patch.basis(axis, 0).bezier_parameter(t).x)
                    .collect()
            };
            self.patches
                .iter()
                .map(|patch| Axis::BOTH.map(|axis| even(patch, axis)))
                .collect()
        } else {
            // Sharing a vertex moves it, and rounding blurs it. Both come out of the tolerance first.
            let (mut corners, moved) = outline::join_corners(&self.patches, &poles, &welds);
            let pole_sizes = (nets.iter().zip(&poles)).flat_map(|(net, poles)| {
                Side::ALL
                    .into_iter()
                    .filter(|&e| poles[e as usize])
                    .map(|e| net.side_curve(e).bounds().diagonal())
            });
            let gap = welds
                .iter()
                .map(|weld| weld.gap)
                .chain(pole_sizes)
                .fold(0.0, f64::max);
            let magnitude = self
                .patches
                .iter()
                .map(|patch| patch.bounds().magnitude())
                .fold(0.0, f64::max);
            let spent = moved + gap + 1e-13 * self.tolerance.size + 8.0 * f64::EPSILON * magnitude;
            if spent > 0.9 * distance {
                return Err(MeshError::TooFine(distance, spent / 0.9));
            }
            self.plan(
                &nets,
                distance - spent,
                &self.least_cells(&mut corners, &poles, &welds),
                known,
            )?
        };
        let outlines = Outlines::new(&self.patches, &nets, &cuts, &poles, &welds);
        let triangles = |(cuts, stops): (&Breakpoints, &[Vec<outline::EdgeVertex>; 4])| {
            2 * (cuts[0].len() - 1) * (cuts[1].len() - 1)
                + stops.iter().flatten().filter(|stop| !stop.is_cut).count()
        };
        if cuts
            .iter()
            .zip(&outlines.stops)
            .map(triangles)
            .sum::<usize>()
            > MAX_TRIANGLES
        {
            return Err(MeshError::TooManyTriangles);
        }
        let (pieces, rims): (Vec<_>, Vec<_>) = (cuts.into_par_iter().enumerate())
            .map_init(Samples::default, |samples, (p, cuts)| {
                let patch = self.patches[p];
                if !patch.is_curve() {
                    return fill::fill(
                        patch,
                        cuts,
                        &outlines.stops[p],
                        &outlines.places,
                        self.flips[p],
                        samples,
                    );
                }
                let line = match density {
                    Density::Grid(cells) => {
                        steps(cells).map(|t| patch.position([t, 0.0])).collect()
                    }
                    _ => nets[p].side_curve(Side::V0).flatten(distance),
                };
                (
                    PatchMesh {
                        line,
                        cuts,
                        ..PatchMesh::default()
                    },
                    Default::default(),
                )
            })
            .unzip();
        Ok(self.number(pieces, &rims, outlines, &poles, &welds))
    }

    /// Numbers the vertices across pieces, and gives the two sides of a smooth seam one normal.
    fn number(
        &self,
        mut pieces: Vec<PatchMesh>,
        rims: &[fill::Rim],
        mut outlines: Outlines,
        poles: &[[bool; 4]],
        welds: &[Weld],
    ) -> Tessellation {
        let mut open_edges = Vec::new();
        let level = self.tolerance.angle.to_radians() as f32;
        for (p, piece) in pieces
            .iter()
            .enumerate()
            .filter(|(p, _)| !self.patches[*p].is_curve())
        {
            for edge in Side::ALL {
                let (stops, rim) = (&outlines.stops[p][edge as usize], &rims[p][edge as usize]);
                let normal = |vertex: u32| piece.vertices[vertex as usize].normal;
                let sealed = |stop: &outline::EdgeVertex| {
                    stop.welds.0 == 1 && self.winds_alike(&welds[stop.welds.1].contact)
                };
                if poles[p][edge as usize] {
                    if rim
                        .iter()
                        .all(|&vertex| normal(vertex).distance(normal(rim[0])) <= level)
                    {
                        stops
                            .iter()
                            .for_each(|stop| outlines.shades.join(stop.shade, stops[0].shade));
                    }
                } else if !stops[..stops.len() - 1].iter().all(sealed) {
                    open_edges.push(Border {
                        patch: p,
                        side: edge,
                    });
                }
            }
        }
        const NONE: u32 = u32::MAX;
        let mut position_of = vec![NONE; outlines.places.len()];
        let mut normal_of = vec![(NONE, Vec3::ZERO); outlines.shades.add()];
        let (mut positions, mut normals) = (0, 0);
        let take = |counter: &mut u32| std::mem::replace(counter, *counter + 1);
        let numbers = (pieces.iter_mut().zip(rims).zip(&outlines.stops))
            .map(|((piece, rim), stops)| {
                // Until its turn, a border vertex holds its node and shade in place of its numbers.
                let mut numbers = vec![
                    Number {
                        position: NONE,
                        normal: NONE
                    };
                    piece.vertices.len()
                ];
                for (&vertex, stop) in rim.iter().flatten().zip(stops.iter().flatten()) {
                    numbers[vertex as usize] = Number {
                        position: stop.node as u32,
                        normal: outlines.shades.find(stop.shade) as u32,
                    };
                }
                for (number, vertex) in numbers.iter_mut().zip(&mut piece.vertices) {
                    if number.position == NONE {
                        *number = Number {
                            position: take(&mut positions),
                            normal: take(&mut normals),
                        };
                        continue;
                    }
                    let (position, normal) = (
                        &mut position_of[number.position as usize],
                        &mut normal_of[number.normal as usize],
                    );
                    if *position == NONE {
                        *position = take(&mut positions);
                    }
                    if normal.0 == NONE {
                        *normal = (take(&mut normals), vertex.normal);
                    }
                    (*number, vertex.normal) = (
                        Number {
                            position: *position,
                            normal: normal.0,
                        },
                        normal.1,
                    );
                }
                numbers
            })
            .collect();
        Tessellation {
            pieces,
            numbers,
            positions: positions as usize,
            open_edges,
        }
    }
}

impl Tessellation {
    pub fn triangle_count(&self) -> usize {
        self.pieces.iter().map(|piece| piece.triangles.len()).sum()
    }

    pub fn is_closed(&self) -> bool {
        self.open_edges.is_empty() && self.triangle_count() > 0
    }

    /// Every vertex of every piece, with the piece and its numbers.
    pub fn vertices(&self) -> impl Iterator<Item = (usize, &Vertex, Number)> {
        let pieces = self.pieces.iter().zip(&self.numbers).enumerate();
        pieces.flat_map(|(p, (piece, numbers))| {
            piece
                .vertices
                .iter()
                .zip(numbers)
                .map(move |(vertex, &number)| (p, vertex, number))
        })
    }

    /// The first vertex with each value of one of the numbers, in the order of that number.
    pub fn distinct(&self, key: fn(Number) -> u32) -> impl Iterator<Item = (usize, &Vertex)> {
        let mut next = 0;
        let firsts = self.vertices().filter(move |&(.., number)| {
            let is_new = key(number) == next;
            next += u32::from(is_new);
            is_new
        });
        firsts.map(|(p, vertex, _)| (p, vertex))
    }

    /// Every triangle, by one of the numbers.
    pub fn triangles(&self, key: fn(Number) -> u32) -> impl Iterator<Item = [u32; 3]> {
        let pieces = self.pieces.iter().zip(&self.numbers);
        pieces.flat_map(move |(piece, numbers)| {
            piece
                .triangles
                .iter()
                .map(move |t| t.map(|k| key(numbers[k as usize])))
        })
    }
}
