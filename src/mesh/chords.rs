//! Parts the diagonals that join the same two nodes.
//!
//! Two faces that meet along a curve may each cut the same corner off it. Four triangles then share
//! that chord. One face's gets a vertex in its middle.

use super::fill::{Filled, Piece, vertex};
use super::number::{Node, UNSHARED};
use crate::geometry::BezierSurface;
use crate::topology::FaceId;
use crate::topology::brep::Brep;
use glam::DVec3;
use std::collections::BTreeMap;

/// The triangles of some faces.
pub type Faces = BTreeMap<FaceId, Filled>;

/// A side of a triangle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Chord {
    /// The lower first.
    nodes: [Node; 2],
    face: FaceId,
    piece: u32,
    /// In the triangle's direction.
    vertices: [u32; 2],
}

/// Cuts the triangle that has a side in two, at a new node.
fn split(
    piece: &mut Piece,
    span: &BezierSurface,
    [from, to]: [u32; 2],
    node: Node,
    position: &mut Option<DVec3>,
) {
    let turn_of =
        |corners: &[u32; 3]| (0..3).find(|&k| [corners[k], corners[(k + 1) % 3]] == [from, to]);
    let Some((place, turn)) = piece
        .triangles
        .iter()
        .enumerate()
        .find_map(|(place, corners)| Some((place, turn_of(corners)?)))
    else {
        return;
    };
    let apex = piece.triangles[place][(turn + 2) % 3];
    let [a, b] = [from, to].map(|k| piece.vertices[k as usize].uv);
    let mut middle = vertex(span, [0, 1].map(|axis| f64::from(a[axis] + b[axis]) / 2.0));
    middle.position = *position.get_or_insert(middle.position);
    let new = piece.vertices.len() as u32;
    piece.vertices.push(middle);
    piece.nodes.push(node);
    piece.triangles[place] = [from, new, apex];
    piece.triangles.push([new, to, apex]);
}

/// The places among some chords of two that are one diagonal of a face. A plane's come last, so
/// that it keeps no vertex inside.
fn diagonal(brep: &Brep, faces: &Faces, chords: &[Chord]) -> Option<[usize; 2]> {
    let start = |chord: &Chord| {
        faces[&chord.face].pieces[chord.piece as usize].nodes[chord.vertices[0] as usize]
    };
    let pairs = (0..chords.len()).flat_map(|a| (a + 1..chords.len()).map(move |b| [a, b]));
    let pairs = pairs.filter(|&[a, b]| {
        chords[a].face == chords[b].face && start(&chords[a]) != start(&chords[b])
    });
    pairs.min_by_key(|&[a, b]| {
        let is_one =
            chords[a].piece == chords[b].piece && chords[a].vertices[0] == chords[b].vertices[1];
        (brep.faces[chords[a].face].support.is_plane(), !is_one)
    })
}

/// Calls back with each side of a triangle that may be there too often: see [`part`].
fn for_chords(faces: &Faces, [corners, shared]: [Node; 2], mut visit: impl FnMut(Chord)) {
    for (&face, filled) in faces {
        for (place, piece) in filled.pieces.iter().enumerate() {
            for &[a, b, c] in &piece.triangles[piece.inner..] {
                for vertices in [[a, b], [b, c], [c, a]] {
                    let [from, to] = vertices.map(|k| piece.nodes[k as usize]);
                    let nodes = [from.min(to), from.max(to)];
                    let is_suspect = nodes[0] < corners || filled.is_tangled || filled.is_reworked;
                    if (is_suspect && nodes[1] != UNSHARED) || nodes[1] < shared {
                        visit(Chord {
                            nodes,
                            face,
                            piece: place as u32,
                            vertices,
                        });
                    }
                }
            }
        }
    }
}

/// The pairs of nodes that more than two sides join, in order. Sides are filed under their lower
/// node, which keeps to the cache where one sort or a hash table would not.
fn crowded(faces: &Faces, limits: [Node; 2], count: Node) -> Vec<[Node; 2]> {
    let mut starts = vec![0usize; count as usize + 1];
    for_chords(faces, limits, |chord| starts[chord.nodes[0] as usize] += 1);
    for k in 1..starts.len() {
        starts[k] += starts[k - 1];
    }
    let mut higher = vec![0; starts[starts.len() - 1]];
    for_chords(faces, limits, |Chord { nodes, .. }| {
        starts[nodes[0] as usize] -= 1;
        higher[starts[nodes[0] as usize]] = nodes[1];
    });
    let mut pairs = Vec::new();
    for (lower, &[from, to]) in (0..).zip(starts.array_windows()) {
        higher[from..to].sort_unstable();
        let runs = higher[from..to].chunk_by(Node::eq);
        pairs.extend(runs.filter(|run| run.len() > 2).map(|run| [lower, run[0]]));
    }
    pairs
}

/// Leaves no two nodes joined by more than two sides, wherever that is not the doing of the edges
/// themselves. Nodes under `corners` are at the ends of edges or at poles, and those under `shared`
/// on edges. New nodes are counted on from `count`. Returns whether none are left.
pub fn part(
    brep: &Brep,
    faces: &mut Faces,
    [corners, shared]: [Node; 2],
    count: &mut Node,
) -> bool {
    let pairs = crowded(faces, [corners, shared], *count);
    if pairs.is_empty() {
        return true;
    }
    let mut chords = Vec::new();
    for_chords(faces, [corners, shared], |chord| {
        chords.extend(pairs.binary_search(&chord.nodes).map(|_| chord));
    });
    chords.sort_unstable();

    for alike in chords.chunk_by(|a, b| a.nodes == b.nodes) {
        let mut left = alike.to_vec();
        while let Some([a, b]) = diagonal(brep, faces, &left).filter(|_| left.len() > 2) {
            let mut position = None;
            for Chord {
                face,
                piece,
                vertices,
                ..
            } in [left.remove(b), left.remove(a)]
            {
                let span = &brep.faces[face].spans[piece as usize];
                let filled = faces.entry(face).or_default();
                filled.is_reworked = true;
                split(
                    &mut filled.pieces[piece as usize],
                    span,
                    vertices,
                    *count,
                    &mut position,
                );
            }
            *count += 1;
        }
    }
    crowded(faces, [corners, shared], *count).is_empty()
}
