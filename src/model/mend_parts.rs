//! Mends the parts of a scene that have a B-rep, each once however often it is placed.

use super::face_seam::FaceSeam;
use super::findings::PartJudge;
use super::results::Model;
use super::scope::{FaceNames, Scope};
use crate::continuity::Continuity;
use crate::error::Error;
use crate::geometry::{Axis, BSpline};
use crate::scene::{Instance, Item, Movement, Scene};
use crate::stitch::faces::{self, Laid, Obstacle, Request};
use crate::stitch::{Method, Policy};
use crate::text::counted;
use crate::topology::{Contact, FaceId};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Unless a limit is given, a face of a CAD model moves by no more than this share of the model's size.
pub const USUAL_LIMIT: f64 = 1.0 / 500.0;

/// What is asked of the seams that are mended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mending {
    pub level: Continuity,
    pub method: Method,
    /// A crease of more degrees than this is meant, and is only closed.
    pub within: Option<f64>,
    pub elevate: bool,
    /// The farthest that a face of a B-rep may move, if not as far as usual.
    pub limit: Option<f64>,
}

/// The same, of the seams that are mended with their parts.
#[derive(Clone, Copy, Debug)]
pub struct PartTerms {
    asked: Mending,
    /// Whether it is also for the faces that are in no B-rep.
    pub is_for_plain: bool,
}

/// A face that stitching has moved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MovedFace {
    /// Its name.
    pub name: String,
    /// The farthest that any of it went.
    pub distance: f64,
    /// How many control points it had, and has.
    pub points: [usize; 2],
}

/// `12 faces moved by at most 0.05 mm (hood), with 340 control points added.`, if any did.
pub fn describe_faces(faces: &[MovedFace], scene: &Scene) -> Option<String> {
    let farthest = faces
        .iter()
        .max_by(|a, b| a.distance.total_cmp(&b.distance))?;
    let added: usize = faces
        .iter()
        .map(|face| face.points[1].saturating_sub(face.points[0]))
        .sum();
    Some(format!(
        "{} moved by at most {} ({}), with {} added.",
        counted(faces.len(), "face"),
        scene.length(farthest.distance),
        farthest.name,
        counted(added, "control point")
    ))
}

/// A scene with its parts mended.
pub struct MendedParts {
    pub scene: Scene,
    pub faces: Vec<MovedFace>,
    pub movement: Movement,
    /// Why the seams between two faces were left, by their names in rising order.
    reasons: BTreeMap<[String; 2], String>,
}

impl MendedParts {
    /// With nothing mended.
    pub fn none(file: &Scene) -> Self {
        Self {
            scene: file.clone(),
            faces: Vec::new(),
            movement: Movement::default(),
            reasons: BTreeMap::new(),
        }
    }

    /// Why each seam of a B-rep fails in the model that came of it.
    pub fn reasons(&self, model: &Model) -> Vec<String> {
        if self.reasons.is_empty() {
            return Vec::new();
        }
        let reason = |seam: FaceSeam| {
            let mut names = seam
                .worst
                .contact
                .items(&model.scene)
                .map(|item| model.scene.name_of(item).to_owned());
            names.sort();
            Some(format!(
                "{} was left: {}",
                seam.name(&model.scene),
                self.reasons.get(&names)?
            ))
        };
        let failing = model
            .face_seams()
            .into_iter()
            .filter(|seam| !seam.worst.passes());
        failing.filter_map(reason).collect()
    }
}

/// How the points of a B-spline have moved, when it has gained knots too.
fn movement([old, new]: [&BSpline; 2], scale: f64) -> Movement {
    let old = old.under(&Axis::each(|axis| new.knots(axis).clone()));
    let distances = old
        .points()
        .iter()
        .zip(new.points())
        .map(|(a, b)| scale * a.distance(*b));
    distances.collect()
}

impl PartTerms {
    /// `None` if what is asked is something that only the rows of patches can give.
    pub fn new(asked: Mending) -> Option<Self> {
        let is_geometric = !asked.level.is_parametric() || asked.level.order() == 0;
        (is_geometric && asked.method == Method::Nearest).then_some(Self {
            asked,
            is_for_plain: false,
        })
    }

    /// Whether the seam at a contact is mended with its part, and so is not to be declared.
    pub fn takes(&self, scene: &Scene, contact: &Contact) -> bool {
        let may_move = |id| {
            (self.is_for_plain || scene.is_in_brep(id)) && scene.is_reshapable(scene.item_of(id))
        };
        contact.patches().into_iter().any(may_move)
    }

    fn request(
        &self,
        scene: &Scene,
        places: &[&Instance],
        scope: &Scope,
        policy: &Policy,
    ) -> Request {
        let (first, tolerance) = (places[0], scene.tolerance());
        let instances = || places.iter().copied();
        let must_stay =
            |item: Item| scope.held.contains(scene.name_of(item)) || !scene.is_reshapable(item);
        let among = |names: &FaceNames| {
            let faces = first.items.ids();
            Vec::from_iter(faces.filter(|&face| {
                instances().any(|instance| names.contains(scene.name_of(instance.items[face])))
            }))
        };
        let pairs = |[these, those]: &[FaceNames; 2]| {
            let those = among(those);
            let pairs = among(these)
                .into_iter()
                .flat_map(|a| those.iter().map(move |&b| [a.min(b), a.max(b)]));
            Vec::from_iter(pairs)
        };
        let largest = instances().map(Instance::scale).fold(0.0, f64::max);
        Request {
            level: self.asked.level,
            within: self.asked.within,
            chosen: (!scope.seams.is_empty()).then(|| scope.seams.iter().flat_map(pairs).collect()),
            held: first
                .items
                .ids()
                .filter(|&face| instances().any(|instance| must_stay(instance.items[face])))
                .collect(),
            limit: self.asked.limit.unwrap_or(USUAL_LIMIT * tolerance.size) / largest,
            elevate: self.asked.elevate,
            keeps: policy.keeps,
            tolerance: tolerance.scaled(1.0 / first.scale()),
            progress: policy.progress.clone(),
        }
    }

    fn reason(&self, obstacle: Obstacle, name: impl Fn(FaceId) -> String) -> String {
        let cause = match obstacle {
            Obstacle::Fixed => return "neither face may move: each is analytic, or is held".into(),
            Obstacle::Sharp => return "it is so sharp that it must be meant".into(),
            Obstacle::Degenerate => return "a face has no tangent plane along it".into(),
            Obstacle::Unsound(face) => return format!("{} would no longer be sound", name(face)),
            Obstacle::Crossing([a, b]) if a == b => format!("{} would cross itself", name(a)),
            Obstacle::Crossing([a, b]) => format!("{} would cross {}", name(a), name(b)),
            Obstacle::Limit(face) => format!("{} would move past the limit", name(face)),
            Obstacle::Wrinkle(face) => format!("{} would wrinkle", name(face)),
            Obstacle::Neighbour([a, b]) if a == b => {
                format!("a seam inside {} would get worse", name(a))
            }
            Obstacle::Neighbour([a, b]) => format!(
                "the seam between {} and {} would get worse",
                name(a),
                name(b)
            ),
            Obstacle::Unreached => "its faces cannot meet there and keep their other seams".into(),
        };
        match self.asked.elevate {
            true => cause,
            false => format!("{cause}, with the knots that the faces have"),
        }
    }

    /// The scene with the seams of its B-reps at a level, as far as that does no harm.
    pub fn apply(
        &self,
        file: &Scene,
        scope: &Scope,
        policy: &Policy,
    ) -> Result<MendedParts, Error> {
        let mut all = MendedParts::none(file);
        let loose = file.loose_part();
        let parts = file.parts().into_iter().map(|places| {
            (
                Some(places[0].0),
                places.into_iter().map(|(_, instance)| instance).collect(),
            )
        });
        let parts: Vec<(_, Vec<_>)> = parts.chain([(None, vec![&loose])]).collect();
        let mend = |places: &[&Instance]| {
            let first = places[0];
            let brep = match first.part.brep.is_empty() {
                true => self.is_for_plain.then(|| file.brep_of(first)).flatten()?,
                false => first.part.brep.clone(),
            };
            let request = self.request(file, places, scope, policy);
            let mended = faces::mend(&brep, &request, &mut PartJudge::new(request.tolerance));
            Some((brep, mended))
        };
        let results: Vec<_> = parts.par_iter().map(|(_, places)| mend(places)).collect();
        for ((id, places), result) in parts.iter().zip(results) {
            let Some((old, faces::Mended { laid, left })) = result else {
                continue;
            };
            for instance in places {
                let name = |face: FaceId| file.name_of(instance.items[face]).to_owned();
                for &(faces, obstacle) in &left {
                    let mut names = faces.map(name);
                    names.sort();
                    all.reasons.insert(names, self.reason(obstacle, name));
                }
            }
            let (Some(Laid { brep, moved }), first) = (laid, places[0]) else {
                continue;
            };
            for (&face, &distance) in &moved {
                let [Some(old), Some(new)] = [&old, &brep].map(|brep| brep.faces[face].net())
                else {
                    continue;
                };
                all.movement = all.movement.and(movement([&old, &new], first.scale()));
                all.faces.extend(places.iter().map(|instance| MovedFace {
                    name: file.name_of(instance.items[face]).into(),
                    distance: distance * instance.scale(),
                    points: [&old, &new].map(|net| net.points().len()),
                }));
                if id.is_none() {
                    all.scene.redefine(first.items[face], new)?;
                }
            }
            if let Some(id) = *id {
                all.scene
                    .replace_part(id, brep, |face| moved.contains_key(&face))?;
            }
        }
        Ok(all)
    }
}
