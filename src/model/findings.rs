//! Measures the seams of one B-rep as a model that held it would, for the stitcher of faces.

use super::joints::Joints;
use super::seam::Seam;
use crate::continuity::Tolerance;
use crate::geometry::{Curve, lerp};
use crate::mesh::crossings;
use crate::scene::{Item, Scene};
use crate::stitch::Site;
use crate::stitch::faces::{Finding, Judge};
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

impl PartJudge {
    /// The tolerance is in the part's own coordinates.
    pub fn new(tolerance: Tolerance) -> Self {
        Self {
            tolerance,
            first: None,
        }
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
            is_between_sides: true,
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
        let along_joints = joints.seams.par_iter().map(
            |Seam {
                 contact, measured, ..
             }| Finding {
                faces: contact.joint.faces(),
                knot: match contact.joint {
                    Joint::Knot { across, level, .. } => Some((across, level)),
                    Joint::Edges(_) => None,
                },
                middle: brep.points_at(&contact.joint, 0.5)[0].at.position,
                is_between_sides: false,
                measured: measured.clone(),
            },
        );
        let sites = sewing.contacts.par_iter().map(|&contact| Site {
            contact,
            declared: None,
        });
        let findings = sites
            .filter_map(|site| self.between_sides(&scene, site))
            .chain(along_joints)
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
