//! Fills one patch with triangles. Every triangle stays inside one cell of the plan, so the cell's bound covers it.
//!
//! ```text
//!     +---+---+---+      Inner cells are two triangles. A cell on the border also has
//!     | / | / | / |      the stops (o) that the neighbouring patch brings, and is cut
//!     +---+---+---+      into triangles ear by ear.
//!     |/|\| / |/ \|
//!     +-o-+---+-o-+
//! ```

use super::outline::EdgeVertex;
use super::plan::Breakpoints;
use super::sample::{Sampler, Samples};
use super::{PatchMesh, Vertex};
use crate::geometry::{Axis, Patch, Side};
use glam::DVec3;
use smallvec::SmallVec;

/// Samples are taken this many at a time, so that they stay in the cache.
const BAND: usize = 4096;

/// For each edge, the vertex of each stop.
pub type Rim = [Vec<u32>; 4];

#[derive(Clone, Copy)]
struct Corner {
    vertex: u32,
    /// A bit for each side of the cell that it lies on.
    sides: u8,
    /// Its node, if it is on the patch's border.
    node: Option<usize>,
}

/// Cuts a polygon that is convex in (u, v). No triangle lies along one side, so none has zero area. Diagonals from
/// border to border come last, because the neighbouring patch could have the same one.
fn clip_ears(
    polygon: &mut SmallVec<[Corner; 8]>,
    vertices: &[Vertex],
    mut emit: impl FnMut([u32; 3]),
) {
    while polygon.len() >= 3 {
        let count = polygon.len();
        let ear = |k: usize| {
            [
                polygon[if k == 0 { count - 1 } else { k - 1 }],
                polygon[k],
                polygon[if k + 1 == count { 0 } else { k + 1 }],
            ]
        };
        let costs = (0..count).filter_map(|k| {
            let [a, b, c] = ear(k);
            let open = if count == 3 {
                a.sides & b.sides & c.sides == 0
            } else {
                a.sides & c.sides == 0
            };
            let length = || {
                vertices[a.vertex as usize]
                    .position
                    .distance_squared(vertices[c.vertex as usize].position)
            };
            open.then(|| (a.node.is_some() && c.node.is_some(), length(), k))
        });
        let Some((.., k)) = costs.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))) else {
            return;
        };
        let [a, b, c] = ear(k);
        if [(a, b), (b, c), (c, a)]
            .iter()
            .all(|(p, q)| p.node.is_none() || p.node != q.node)
        {
            emit([a.vertex, b.vertex, c.vertex]);
        }
        polygon.remove(k);
    }
}

pub fn fill(
    patch: &Patch,
    cuts: Breakpoints,
    stops: &[Vec<EdgeVertex>; 4],
    places: &[DVec3],
    flip: bool,
    samples: &mut Samples,
) -> (PatchMesh, Rim) {
    let (rows, columns, sign) = (cuts[0].len(), cuts[1].len(), if flip { -1.0 } else { 1.0 });
    let extras = stops.iter().flatten().filter(|stop| !stop.is_cut).count();
    let own = Axis::BOTH.map(|axis| {
        cuts[axis as usize]
            .iter()
            .map(|&t| patch.basis(axis, 0).own_parameter(t))
            .collect()
    });
    let mut sampler = Sampler::new(own);
    let mut vertices = Vec::with_capacity(rows * columns + extras);
    let band = (BAND / columns).max(16);
    for first in (0..rows).step_by(band) {
        let range = first..rows.min(first + band);
        sampler.sample(patch, range.clone(), samples);
        let [us, vs] = sampler.parameters();
        for row in range {
            vertices.extend(samples.row(row - first, columns).zip(vs).map(
                |((position, normal), &v)| Vertex {
                    position,
                    normal: (normal * sign).as_vec3(),
                    uv: [us[row] as f32, v as f32],
                },
            ));
        }
    }

    // For each edge, the vertex of each stop, and the stop of each cut.
    let mut cut_stops: [Vec<usize>; 4] = Default::default();
    let rim = Side::ALL.map(|edge| {
        let (cut_stops, along) = (&mut cut_stops[edge as usize], &cuts[edge.along() as usize]);
        let line = if edge.is_far() {
            cuts[edge.across() as usize].len() - 1
        } else {
            0
        };
        let vertex = |(k, stop): (usize, &EdgeVertex)| {
            let [i, j] = edge.across().order(line, cut_stops.len());
            let index = if stop.is_cut {
                i * columns + j
            } else {
                vertices.len()
            };
            if stop.is_cut && (stop.t - along[cut_stops.len()]).abs() < 1e-9 {
                vertices[index].position = places[stop.node];
            } else {
                let uv = patch.own_parameters(edge.uv(stop.t));
                let normal = (patch.normal(uv).unwrap_or(DVec3::Z) * sign).as_vec3();
                let vertex = Vertex {
                    position: places[stop.node],
                    normal,
                    uv: uv.map(|t| t as f32),
                };
                if stop.is_cut {
                    vertices[index] = vertex
                } else {
                    vertices.push(vertex)
                }
            }
            cut_stops.extend(stop.is_cut.then_some(k));
            index as u32
        };
        stops[edge as usize]
            .iter()
            .enumerate()
            .map(vertex)
            .collect::<Vec<_>>()
    });

    let mut triangles = Vec::with_capacity(2 * (rows - 1) * (columns - 1) + extras);
    let wind = |[a, b, c]: [u32; 3]| if flip { [a, c, b] } else { [a, b, c] };
    let on_border = |edge: Side, [i, j]: [usize; 2]| {
        let [across, along] = edge.across().order(i, j);
        (across
            == if edge.is_far() {
                cuts[edge.across() as usize].len() - 1
            } else {
                0
            })
        .then_some(along)
    };
    let mut polygon = SmallVec::<[Corner; 8]>::new();
    for i in 0..rows - 1 {
        for j in 0..columns - 1 {
            let grid = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
            let [a, b, c, d] = grid.map(|[i, j]| (i * columns + j) as u32);
            if i > 0 && j > 0 && i + 2 < rows && j + 2 < columns {
                triangles.extend([wind([a, b, c]), wind([a, c, d])]);
                continue;
            }
            polygon.clear();
            for (k, edge) in Side::LOOP.into_iter().enumerate() {
                let node = [edge, Side::LOOP[(k + 3) % 4]]
                    .into_iter()
                    .find_map(|edge| {
                        on_border(edge, grid[k])
                            .map(|cut| stops[edge as usize][cut_stops[edge as usize][cut]].node)
                    });
                polygon.push(Corner {
                    vertex: [a, b, c, d][k],
                    sides: 1 << k | 1 << ((k + 3) % 4),
                    node,
                });
                if let Some((from, to)) =
                    on_border(edge, grid[k]).zip(on_border(edge, grid[(k + 1) % 4]))
                {
                    let (from, to) = (cut_stops[edge as usize][from], cut_stops[edge as usize][to]);
                    let between = (1..from.abs_diff(to))
                        .map(|step| if to > from { from + step } else { from - step });
                    let corner = |s: usize| Corner {
                        vertex: rim[edge as usize][s],
                        sides: 1 << k,
                        node: Some(stops[edge as usize][s].node),
                    };
                    polygon.extend(between.map(corner));
                }
            }
            // The two ends of a collapsed side are one corner.
            for k in (0..polygon.len()).rev() {
                let next = (k + 1) % polygon.len();
                if next != k && polygon[k].node.is_some() && polygon[k].node == polygon[next].node {
                    polygon[next].sides |= polygon[k].sides;
                    polygon.remove(k);
                }
            }
            clip_ears(&mut polygon, &vertices, |triangle| {
                triangles.push(wind(triangle))
            });
        }
    }
    (
        PatchMesh {
            vertices,
            triangles,
            line: Vec::new(),
            cuts,
        },
        rim,
    )
}
