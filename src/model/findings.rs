//! Measures the seams of one B-rep as a model that held it would, for the stitcher of faces.

use super::joints::Joints;
use super::seam::Seam;
use crate::continuity::{JointGauge, Measurement, Tolerance, measure};
use crate::geometry::{Curve, lerp};
use crate::mesh::crossings;
use crate::scene::{Item, Scene};
use crate::stitch::Site;
use crate::stitch::faces::{Finding, Judge, View};
use crate::topology::FaceId;
use crate::topology::brep::{Brep, Joint};
use crate::topology::{Contact, Patches};
use glam::DVec3;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// Judges the mended forms of one part. Its joints are measured again only where it has changed.
pub struct PartJudge {
    tolerance: Tolerance,
    first: Option<(Scene, Joints)>,
}

fn along_joint(brep: &Brep, joint: Joint, view: View, measured: Measurement) -> Finding {
    let knot = match joint {
        Joint::Knot { across, level, .. } => Some((across, level)),
        Joint::Edges(_) => None,
    };
    Finding {
        faces: joint.faces(),
        knot,
        middle: brep.points_at(&joint, 0.5)[0].at.position,
        view,
        measured,
    }
}

impl PartJudge {
    /// The tolerance is in the part's own coordinates.
    pub fn new(tolerance: Tolerance) -> Self {
        Self {
            tolerance,
            first: None,
        }
    }

    /// A model measures some seams between the faces' own sides or curves. Another program has only the
    /// edge, and finds its feet.
    fn as_others_see(&self, brep: &Brep) -> Vec<Finding> {
        let plain = &brep.without_own_curves();
        let differs = |joint: &Joint| match joint {
            Joint::Edges(uses) => {
                let [a, b] =
                    uses.map(|each| (&brep.faces[each.face], brep.coedge(each).own.is_some()));
                (a.0.is_whole && b.0.is_whole)
                    || ((a.1 || b.1) && (a.0.is_free_form() || b.0.is_free_form()))
            }
            Joint::Knot { .. } => false,
        };
        let finding = |joint: Joint| {
            along_joint(
                plain,
                joint,
                View::Foreign,
                measure(&JointGauge {
                    brep: plain,
                    joint: &joint,
                    tolerance: &self.tolerance,
                }),
            )
        };
        Vec::from_iter(brep.shared_edges().filter(differs))
            .into_par_iter()
            .map(finding)
            .collect()
    }

    fn between_sides(&self, scene: &Scene, site: Site) -> Option<Finding> {
        let Contact {
            borders, stretches, ..
        } = site.contact;
        let [a, b] = borders.map(|border| Some(scene.face_of(border.patch)?.1));
        let line = scene.line_of(borders[0]);
        let knot = match (line.item, scene.side_of(line)) {
            (Item::Spline(id), None) => Some(
                scene.splines()[id].definition.knots(line.across).spans()[line.index].interval[0],
            ),
            _ => None,
        };
        Some(Finding {
            faces: [a?, b?],
            knot: knot.map(|level| (line.across, level)),
            middle: scene.curve(borders[0]).at(lerp(stretches[0], 0.5)),
            view: View::Sides,
            measured: Seam::new(scene, site, &self.tolerance).measured,
        })
    }
}

impl Judge for PartJudge {
    fn findings(&mut self, brep: &Brep) -> Option<Vec<Finding>> {
        let (scene, tolerance) = (Scene::of_brep(brep).ok()?, &self.tolerance);
        let sewing = scene.sew(tolerance);
        let joints = Joints::new(
            &scene,
            &sewing,
            tolerance,
            self.first.as_ref().map(|(scene, joints)| (scene, joints)),
        );
        let along_joints = joints
            .seams
            .par_iter()
            .map(|seam| along_joint(brep, seam.contact.joint, View::Joint, seam.measured.clone()));
        let sites = sewing.contacts.par_iter().map(|&contact| Site {
            contact,
            declared: None,
        });
        let findings = sites
            .filter_map(|site| self.between_sides(&scene, site))
            .chain(along_joints)
            .chain(self.as_others_see(brep))
            .collect();
        self.first.get_or_insert((scene, joints));
        Some(findings)
    }

    fn crossings(&self, brep: &Brep, moved: &BTreeSet<FaceId>) -> BTreeMap<[FaceId; 2], DVec3> {
        crossings(brep, &self.tolerance, |faces| {
            faces.iter().any(|face| moved.contains(face))
        })
        .unwrap_or_default()
    }
}
