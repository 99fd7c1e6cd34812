//! The cage that the faces of degree 1 in a scene make, and the edit that smooths it.

use super::polygons::{Cage, Polygon};
use crate::continuity::Continuity;
use crate::error::Error;
use crate::geometry::Corner;
use crate::model::Model;
use crate::scene::{Edit, Item, Mirror, Scene, is_cage_face};
use crate::stitch::Policy;
use crate::topology::{ElementId, Patches};
use glam::DVec3;
use std::collections::BTreeSet;

/// The objects of the written faces, and of their images.
const WRITTEN: &str = "body";
const IMAGE: &str = "image";

const ROUND: [Corner; 4] = [Corner::U0V0, Corner::U1V0, Corner::U1V1, Corner::U0V1];

/// The faces of the cages that some items are in, or with none of all cages.
fn facets(model: &Model, chosen: &[Item]) -> BTreeSet<Item> {
    let scene = &model.scene;
    let mut pending = if chosen.is_empty() {
        scene.items().collect()
    } else {
        chosen.to_vec()
    };
    let mut found = BTreeSet::new();
    while let Some(item) = pending.pop() {
        let is_face =
            matches!(item, Item::Element(id) if is_cage_face(scene, id) && !scene.is_in_brep(id));
        if is_face && found.insert(item) {
            pending.extend(model.neighbours(item));
        }
    }
    found
}

fn cage_of(scene: &Scene, faces: &[ElementId], has_half: bool) -> Result<Cage, Error> {
    let mut cage = Cage::default();
    for &id in faces {
        let first = cage.vertices.len();
        cage.vertices
            .extend(ROUND.map(|corner| scene.patch(id).corner(corner)));
        let object = if has_half && scene.elements()[id].generated {
            IMAGE
        } else {
            WRITTEN
        };
        cage.faces.push(Polygon {
            corners: (first..cage.vertices.len()).collect(),
            object: object.into(),
        });
    }
    cage.weld();
    match cage.flaw() {
        Some(flaw) => Err(Error::new(flaw.message, flaw.help)),
        None => Ok(cage),
    }
}

/// The patches of the written faces, with a mirror that makes the rest, if that can be stitched.
fn halved(whole: &Scene, like: &Mirror, policy: &Policy) -> Result<Scene, Error> {
    let written = whole
        .items()
        .filter(|&item| whole.name_of(item).starts_with(WRITTEN));
    let mut half = Scene::default();
    half.copy_from(whole, &Vec::from_iter(written), DVec3::ZERO, "")?;
    half.add_mirror(Mirror {
        continuity: Continuity::G2,
        sources: None,
        ..like.clone()
    })?;
    let stitched = half.stitched_under(policy);
    stitched.verdict()?;
    Ok(stitched.scene)
}

/// The edit that puts G2 patches in the place of the cages that some items are in, or with none of
/// all cages. Edges sharper than `crease` degrees stay. A cage in one mirror stays a half in it.
pub fn smoothing(
    model: &Model,
    chosen: &[Item],
    crease: Option<f64>,
    policy: &Policy,
) -> Result<Edit, Error> {
    let scene = &model.scene;
    let items = Vec::from_iter(facets(model, chosen));
    if items.is_empty() {
        let message = "there is no cage to smooth here: a cage is made of faces of degree 1";
        return Err(Error::new(
            message,
            "add a box cage, or open a polygon mesh",
        ));
    }
    let faces = Vec::from_iter(
        items
            .iter()
            .flat_map(|item| scene.family_of(scene.elements_of(item)[0])),
    );
    let mirrors = BTreeSet::from_iter(faces.iter().filter_map(|&id| Some(scene.mirror_of(id)?.0)));
    let mirror = mirrors
        .first()
        .filter(|_| mirrors.len() == 1 && faces.len() == 2 * items.len());

    let smooth = |has_half: bool| -> Result<Scene, Error> {
        let mut cage = cage_of(scene, &faces, has_half)?;
        crease.into_iter().for_each(|degrees| cage.crease(degrees));
        Ok(cage.smooth(policy)?.scene)
    };
    let half =
        mirror.and_then(|&id| halved(&smooth(true).ok()?, &scene.mirrors()[id], policy).ok());
    Ok(Edit::Exchange(
        items,
        half.map_or_else(|| smooth(false), Ok)?.into(),
    ))
}
