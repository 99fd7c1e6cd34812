//! The seams, solids and meshes of a scene's B-reps. Each is worked out once, however often its
//! part is placed.

use super::seam::Seam;
use crate::continuity::{JointGauge, JointReading, Smoothness, Tolerance};
use crate::geometry::{Bounds, steps};
use crate::mesh::{BrepMesh, Density, Fineness, MAX_TRIANGLES, MeshError, Solids, Tessellation};
use crate::scene::{InstanceId, Placed, Scene};
use crate::topology::brep::{Brep, Joint};
use crate::topology::{Contact, Sewing};
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

/// A mesh within this share of a part's size tells its inside from its outside.
const COARSE: f64 = 1e-3;

/// A joint of one placed B-rep.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlacedJoint {
    pub instance: InstanceId,
    pub joint: Joint,
}

impl PlacedJoint {
    /// The B-rep that it is in, in a scene that has it.
    pub fn placed<'a>(&self, scene: &'a Scene) -> &'a Placed {
        let placed = scene.instances()[self.instance].placed.as_ref();
        placed.expect("a joint is of a part that has a shape")
    }
}

impl Seam<PlacedJoint> {
    /// Its figures at even steps along it, in the model's place.
    pub fn readings(
        &self,
        scene: &Scene,
        tolerance: &Tolerance,
        cells: usize,
    ) -> Vec<JointReading> {
        let placed = self.contact.placed(scene);
        let tolerance = &tolerance.scaled(1.0 / placed.scale());
        let gauge = JointGauge {
            brep: &placed.brep,
            joint: &self.contact.joint,
            tolerance,
        };
        steps(cells)
            .map(|share| gauge.read(share).transformed(&placed.transform))
            .collect()
    }
}

/// What is known of the B-reps of a scene.
#[derive(Clone, Debug, Default)]
pub struct Joints {
    /// But for those between whole faces that are found between their spans.
    pub seams: Vec<Seam<PlacedJoint>>,
    pub solids: BTreeMap<InstanceId, Arc<Solids>>,
}

/// The places of each B-rep, in the order in which the B-reps first come.
pub fn placings(scene: &Scene) -> Vec<Vec<(InstanceId, &Placed)>> {
    let mut all: Vec<Vec<_>> = Vec::new();
    let mut known = HashMap::new();
    for (id, placed) in scene.placed() {
        let place = *known.entry(Arc::as_ptr(&placed.brep)).or_insert(all.len());
        all.resize_with(all.len().max(place + 1), Vec::new);
        all[place].push((id, placed));
    }
    all
}

/// The seams of a B-rep in its own coordinates. A joint inside one face counts only if it falls
/// short of G2.
fn measure(brep: &Brep, tolerance: &Tolerance) -> Vec<Seam<Joint>> {
    let trimmed = brep.faces.ids().filter(|&face| !brep.faces[face].is_whole);
    let knot_lines = trimmed.flat_map(|face| brep.knot_lines(face));
    let joints: Vec<_> = brep
        .shared_edges()
        .chain(brep.tears())
        .chain(knot_lines)
        .collect();
    let seam = |joint: Joint| {
        let measured = JointGauge {
            brep,
            joint: &joint,
            tolerance,
        }
        .measure();
        let [a, b] = joint.faces();
        (a != b || measured.smoothness < Smoothness::G2).then_some(Seam {
            contact: joint,
            measured,
            required: None,
            declared: None,
            is_inner: a == b,
        })
    };
    joints.into_par_iter().filter_map(seam).collect()
}

fn solids(brep: &Brep) -> Solids {
    let tolerance = COARSE * Bounds::of(brep.outline.iter().copied()).diagonal();
    let fineness = Fineness {
        tolerance,
        grid: None,
        angle: 0.0,
        most_triangles: MAX_TRIANGLES,
    };
    let has_closed = brep.shells.iter().any(|shell| shell.is_closed);
    let mesh = has_closed.then(|| BrepMesh::new(brep, fineness).ok());
    mesh.flatten()
        .map_or_else(|| Solids::as_stated(brep), |mesh| mesh.solids)
}

impl Joints {
    /// Measures every B-rep. `sewing` has what was found between the spans of whole faces.
    pub fn new(scene: &Scene, sewing: &Sewing, tolerance: &Tolerance) -> Self {
        let placings = placings(scene);
        if placings.is_empty() {
            return Self::default();
        }
        let sides = |contact: &Contact| {
            contact
                .borders
                .map(|border| (scene.item_of(border.patch), border.side))
        };
        let is_outer =
            |contact: &&Contact| scene.side_of(scene.line_of(contact.borders[0])).is_some();
        let sewn: HashSet<_> = sewing
            .contacts
            .iter()
            .filter(is_outer)
            .map(sides)
            .flat_map(|[a, b]| [[a, b], [b, a]])
            .collect();

        let work_out = |places: &Vec<(InstanceId, &Placed)>| {
            let (_, first) = places[0];
            (
                measure(&first.brep, &tolerance.scaled(1.0 / first.scale())),
                Arc::new(solids(&first.brep)),
            )
        };
        let results: Vec<_> = placings.par_iter().map(work_out).collect();
        let mut joints = Self::default();
        for (places, (seams, solids)) in placings.into_iter().zip(results) {
            for (instance, placed) in places {
                let is_sewn = |seam: &&Seam<Joint>| match seam.contact {
                    Joint::Edges { uses, .. } => match uses
                        .map(|each| Some((placed.items[each.face], placed.side_of(each)?)))
                    {
                        [Some(a), Some(b)] => sewn.contains(&[a, b]),
                        _ => false,
                    },
                    Joint::Knot { .. } => false,
                };
                joints
                    .seams
                    .extend(seams.iter().filter(|seam| !is_sewn(seam)).map(|seam| Seam {
                        measured: seam.measured.transformed(&placed.transform),
                        ..seam.with(PlacedJoint {
                            instance,
                            joint: seam.contact,
                        })
                    }));
                joints.solids.insert(instance, solids.clone());
            }
        }
        joints
    }
}

/// Adds the mesh of every B-rep of a scene to one of its other elements.
pub fn tessellate(
    scene: &Scene,
    tolerance: &Tolerance,
    density: Density,
    whole: &mut Tessellation,
) -> Result<(), MeshError> {
    let placings = placings(scene);
    let room = MAX_TRIANGLES - whole.triangle_count();
    let mesh_of = |places: &Vec<(InstanceId, &Placed)>| {
        let (_, first) = places[0];
        let fineness = Fineness {
            tolerance: density.distance(tolerance.size) / first.scale(),
            grid: if let Density::Grid(cells) = density {
                Some(cells)
            } else {
                None
            },
            angle: tolerance.angle.to_radians(),
            most_triangles: room / places.len(),
        };
        BrepMesh::new(&first.brep, fineness)
    };
    let meshes: Vec<_> = placings.par_iter().map(mesh_of).collect::<Result<_, _>>()?;
    let count = |(mesh, places): (&BrepMesh, &Vec<_>)| {
        places.len()
            * mesh
                .pieces
                .iter()
                .map(|piece| piece.triangles.len())
                .sum::<usize>()
    };
    if meshes.iter().zip(&placings).map(count).sum::<usize>() > room {
        return Err(MeshError::TooManyTriangles);
    }
    for (mesh, places) in meshes.into_iter().zip(placings) {
        for (mesh, (_, placed)) in std::iter::repeat_n(mesh, places.len()).zip(places) {
            let elements = placed
                .items
                .values()
                .flat_map(|item| scene.elements_of(item));
            whole.place(mesh, &placed.transform, elements.copied());
        }
    }
    Ok(())
}
