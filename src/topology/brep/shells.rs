//! Gathers a B-rep's faces into shells whose faces agree on an outside.
//!
//! Each shell faces as most of its faces do in the file. Whether a closed one then faces outward
//! takes its volume, which is left to the mesh.

use super::draft::{Draft, Label};
use super::entities::{Brep, Shell};
use super::face::FaceError;
use crate::ids::Table;
use crate::topology::entities::FaceId;

impl Brep {
    /// Makes a B-rep of a draft, whose free edges are joined within `gap`. The faces that cannot be
    /// made are given back with the reason.
    pub fn new(draft: Draft, gap: f64) -> (Self, Vec<(Label, FaceError)>) {
        let (mut brep, lost) = draft.lay(gap);
        let mut is_reached: Table<FaceId, bool> = brep.faces.ids().map(|_| false).collect();
        for first in brep.faces.ids() {
            if !is_reached[first] {
                let shell = brep.walk(first, &mut is_reached);
                brep.shells.push(shell);
            }
        }
        (brep, lost)
    }

    /// The shell of a face, with each other face turned to agree.
    fn walk(&mut self, first: FaceId, is_reached: &mut Table<FaceId, bool>) -> Shell {
        let mut shell = Shell {
            faces: vec![first],
            is_closed: true,
        };
        is_reached[first] = true;
        let (mut visited, mut turned) = (0, 0);
        while let Some(&face) = shell.faces.get(visited) {
            visited += 1;
            let coedges = self.faces[face].coedges();
            for edge in Vec::from_iter(coedges.map(|coedge| coedge.edge)) {
                let [a, b] = self.edges[edge].uses[..] else {
                    shell.is_closed = false;
                    continue;
                };
                let other = if a.face == face { b.face } else { a.face };
                let agrees = self.winds_alike([a, b]);
                if is_reached[other] {
                    shell.is_closed &= agrees;
                } else {
                    is_reached[other] = true;
                    shell.faces.push(other);
                    self.faces[other].is_flipped ^= !agrees;
                    turned += usize::from(!agrees);
                }
            }
        }
        if 2 * turned > shell.faces.len() {
            shell
                .faces
                .iter()
                .for_each(|&face| self.faces[face].is_flipped ^= true);
        }
        shell.faces.sort_unstable();
        shell
    }
}
