//! The seams along the edges of a scene's parts. Each is measured once, however often its part is
//! placed, and after an edit only for the faces that changed.

use super::seam::Seam;
use crate::continuity::{JointGauge, Smoothness, Tolerance, measure};
use crate::scene::{Instance, InstanceId, Placings, Scene};
use crate::topology::brep::{Brep, CoedgeId, Joint};
use crate::topology::{Contact, FaceId, Sewing};
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

/// A joint of one instance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlacedJoint {
    pub instance: InstanceId,
    pub joint: Joint,
}

impl PlacedJoint {
    /// The instance that it is in, in a scene that has it.
    pub fn placed<'a>(&self, scene: &'a Scene) -> &'a Instance {
        &scene.instances()[self.instance]
    }
}

/// The seams along the edges of a scene's B-reps.
#[derive(Clone, Debug, Default)]
pub struct Joints {
    /// But for those between whole faces that are found between their spans.
    pub seams: Vec<Seam<PlacedJoint>>,
    /// Every joint of the part of each instance, in the part's coordinates.
    measured: BTreeMap<InstanceId, Arc<Vec<Seam<Joint>>>>,
}

/// The instances of each part that has a B-rep.
fn placings(scene: &Scene) -> Vec<Placings<'_>> {
    let mut parts = scene.parts();
    parts.retain(|places| !places[0].1.part.brep.is_empty());
    parts
}

/// For each face that two B-reps share, its ID in the second by that in the first.
fn shared_faces([old, new]: [&Brep; 2]) -> HashMap<FaceId, FaceId> {
    let ids: HashMap<_, _> = new
        .faces
        .ids()
        .map(|id| (Arc::as_ptr(&new.faces[id]), id))
        .collect();
    let counterpart = |id: FaceId| Some((id, *ids.get(&Arc::as_ptr(&old.faces[id]))?));
    old.faces.ids().filter_map(counterpart).collect()
}

/// Every joint of a B-rep. `earlier` is what it was made from, with the joints of that.
fn measure_all(
    brep: &Brep,
    tolerance: &Tolerance,
    earlier: Option<(&Brep, &[Seam<Joint>])>,
) -> Vec<Seam<Joint>> {
    let kept = earlier.map_or(HashMap::new(), |(old, _)| shared_faces([old, brep]));
    let mut known = HashMap::new();
    let mut seams = Vec::new();
    for seam in earlier.into_iter().flat_map(|(_, seams)| seams) {
        let [Some(&a), Some(&b)] = seam.contact.faces().map(|face| kept.get(&face)) else {
            continue;
        };
        match seam.contact {
            Joint::Edges([own, other]) => {
                known.insert(
                    [CoedgeId { face: a, ..own }, CoedgeId { face: b, ..other }],
                    &seam.measured,
                );
            }
            Joint::Knot {
                across,
                level,
                stretch,
                ..
            } => seams.push(seam.with(Joint::Knot {
                face: a,
                across,
                level,
                stretch,
            })),
        }
    }
    let kept = HashSet::<FaceId>::from_iter(kept.into_values());
    let fresh = brep
        .faces
        .ids()
        .filter(|face| !brep.faces[*face].is_whole && !kept.contains(face));
    let tears = brep.tears.iter().copied().map(Joint::Edges);
    // The sides of a mesh's triangles are no seams.
    let is_seam = |joint: &Joint| {
        !joint
            .faces()
            .iter()
            .all(|&face| brep.faces[face].label.style.is_facet())
    };
    let joints = brep
        .shared_edges()
        .filter(is_seam)
        .chain(tears)
        .chain(fresh.flat_map(|face| brep.knot_lines(face)));
    let seam = |joint: Joint| {
        let known = match joint {
            Joint::Edges(uses) => known.get(&uses).copied().cloned(),
            Joint::Knot { .. } => None,
        };
        let [a, b] = joint.faces();
        Seam {
            contact: joint,
            measured: known.unwrap_or_else(|| {
                measure(&JointGauge {
                    brep,
                    joint: &joint,
                    tolerance,
                })
            }),
            required: None,
            declared: None,
            is_inner: a == b,
        }
    };
    let mut all: Vec<_> = Vec::from_iter(joints).into_par_iter().map(seam).collect();
    all.extend(seams);
    all
}

impl Joints {
    /// Measures every B-rep, but for what an `earlier` scene had under the same tolerance. `sewing`
    /// has what was found between the spans of whole faces.
    pub fn new(
        scene: &Scene,
        sewing: &Sewing,
        tolerance: &Tolerance,
        earlier: Option<(&Scene, &Self)>,
    ) -> Self {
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
        let work_out = |places: &Placings| {
            let (id, first) = places[0];
            let old = earlier.and_then(|(scene, joints)| {
                scene.instances().get(id).zip(joints.measured.get(&id))
            });
            match old.filter(|(old, _)| old.scale() == first.scale()) {
                Some((old, seams)) if old.is_like(first) => seams.clone(),
                old => {
                    let earlier = old.map(|(old, seams)| (&old.part.brep, &seams[..]));
                    Arc::new(measure_all(
                        &first.part.brep,
                        &tolerance.scaled(1.0 / first.scale()),
                        earlier,
                    ))
                }
            }
        };
        let results: Vec<_> = placings.par_iter().map(work_out).collect();
        let mut joints = Self::default();
        for (places, seams) in placings.into_iter().zip(results) {
            for (instance, placed) in places {
                let is_sewn = |joint: Joint| match joint {
                    Joint::Edges(uses) => match uses
                        .map(|each| Some((placed.items[each.face], placed.side_of(each)?)))
                    {
                        [Some(a), Some(b)] => sewn.contains(&[a, b]),
                        _ => false,
                    },
                    Joint::Knot { .. } => false,
                };
                // A joint inside one face is a seam only if it falls short of G2.
                let shown = seams
                    .iter()
                    .filter(|seam| !seam.is_inner || seam.measured.smoothness < Smoothness::G2);
                joints.seams.extend(
                    shown
                        .filter(|seam| !is_sewn(seam.contact))
                        .map(|seam| Seam {
                            measured: seam.measured.transformed(&placed.transform),
                            required: scene
                                .asked_between(seam.contact.faces().map(|face| placed.items[face])),
                            ..seam.with(PlacedJoint {
                                instance,
                                joint: seam.contact,
                            })
                        }),
                );
                joints.measured.insert(instance, seams.clone());
            }
        }
        joints
    }
}
