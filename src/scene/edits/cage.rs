//! The edits that are made to cages.

use super::points::ControlPoint;
use crate::cage::{Cage, CageEdit};
use crate::continuity::Continuity;
use crate::geometry::Corner;
use crate::scene::contents::Scene;
use crate::scene::entities::generate::GeneratorId;
use crate::scene::entities::item::Item;
use crate::scene::entities::mirror::Mirror;
use crate::scene::entities::recipe::{Recipe, Terms};
use crate::scene::entities::units::Direction;
use crate::scene::rejection::Rejection;
use crate::stitch::{Join, Method};
use crate::topology::{ElementId, Patches};
use std::collections::{BTreeMap, BTreeSet};

const ROUND: [Corner; 4] = [Corner::U0V0, Corner::U1V0, Corner::U1V1, Corner::U0V1];

/// The cages that some items are of.
fn cages_of(scene: &Scene, items: &[Item]) -> BTreeSet<GeneratorId> {
    items
        .iter()
        .filter_map(|&item| Some(scene.cage_at(item)?.0))
        .collect()
}

/// The cage of a generator that has one.
fn cage_in(scene: &Scene, id: GeneratorId) -> Result<&Cage, Rejection> {
    let body = scene.generators.get(id).and_then(|own| own.body.as_ref());
    Ok(&body.ok_or_else(|| Rejection::gone("cage"))?.design.cage)
}

/// Gives a generator another cage, unless it has that. Its body has yet to follow.
fn restate(scene: &mut Scene, id: GeneratorId, new: Cage) -> Result<(), Rejection> {
    if *cage_in(scene, id)? != new
        && let Some(cage) = scene.generators.edit(id).recipe.terms.cage_mut()
    {
        *cage = new;
    }
    Ok(())
}

/// Adds a cage under a name that is free.
pub fn add_cage(
    scene: &mut Scene,
    stem: &str,
    cage: Cage,
    is_smooth: bool,
) -> Result<GeneratorId, Rejection> {
    let terms = Terms::Cage {
        cage: cage.into(),
        link: None,
        is_smooth,
        flips: false,
    };
    scene.add_generator(&scene.free_name(stem), Recipe::new(Vec::new(), terms))
}

/// Makes an edit at some points of cages.
pub fn edit_cages(
    scene: &mut Scene,
    edit: CageEdit,
    points: &[ControlPoint],
) -> Result<(), Rejection> {
    let mut chosen: BTreeMap<GeneratorId, BTreeSet<usize>> = BTreeMap::new();
    for point in points {
        if let Some((id, _)) = scene.cage_at(point.item) {
            chosen.entry(id).or_default().insert(point.index);
        }
    }
    let mut has_edited = false;
    for (id, vertices) in chosen {
        let mirrors = scene.reflections(&scene.generators[id].members);
        match cage_in(scene, id)?.edited(edit, &vertices, &mirrors) {
            None => continue,
            Some(new) if new.faces.is_empty() => scene.discard_generator(id),
            Some(new) => restate(scene, id, new).and_then(|()| scene.remake([id].into()))?,
        }
        has_edited = true;
    }
    let part = if matches!(edit, CageEdit::Extrude | CageEdit::Delete) {
        "face"
    } else {
        "edge"
    };
    match has_edited {
        false => Err(Rejection::new(
            format!("the selected points make up no {part} of a cage"),
            format!(
                "select the cage, and then click the {part}, or Shift-click each of its points"
            ),
        )),
        true => Ok(()),
    }
}

/// Leaves of the cages among some items the half that a mirror in a plane needs.
pub fn halve(scene: &mut Scene, items: &[Item], plane: Direction) -> Result<(), Rejection> {
    for id in cages_of(scene, items) {
        let (cage, name) = (cage_in(scene, id)?, &scene.generators[id].name);
        let half = cage.half(plane as usize).map_err(|face| {
            let place = scene.describe_point(cage.centre(face), &scene.tolerance());
            Rejection::new(
                format!("the face of {name} at {place} crosses the plane {} = 0, and would overlap its image", plane.keyword()),
                "insert a loop there and put it in the plane, or move the cage to one side",
            )
        })?;
        if !half.faces.is_empty() {
            restate(scene, id, half)?;
            scene.remake([id].into())?;
        }
    }
    Ok(())
}

/// Makes a flat cage of some written faces of degree 1, in their place and in their mirrors.
fn gather_facets(scene: &mut Scene, facets: &[ElementId]) -> Result<GeneratorId, Rejection> {
    let cage = Cage::of_loose(
        facets
            .iter()
            .map(|&id| ROUND.map(|corner| scene.patch(id).corner(corner))),
    );
    let images = scene.links[facets[0]]
        .images
        .iter()
        .filter_map(|&image| scene.mirror_of(image));
    let mirrors = Vec::from_iter(images.map(|(id, _)| scene.mirrors[id].clone()));
    scene.remove(&Vec::from_iter(facets.iter().copied().map(Item::Element)))?;
    let id = add_cage(scene, "body", cage, false)?;
    for mirror in mirrors
        .into_iter()
        .filter(|mirror| mirror.sources.is_some())
    {
        let (name, sources) = (scene.free_name(&mirror.name), Some(scene.spans_made(id)));
        scene.add_mirror(Mirror {
            name,
            sources,
            ..mirror
        })?;
    }
    Ok(id)
}

/// Shows a cage as its smooth body or as its flat faces. A change between the two takes its mirrors along, to G2 or to G0.
pub fn set_smooth(scene: &mut Scene, id: GeneratorId, wanted: bool) -> Result<(), Rejection> {
    cage_in(scene, id)?;
    if let Terms::Cage { is_smooth, .. } = &mut scene.generators.edit(id).recipe.terms
        && std::mem::replace(is_smooth, wanted) != wanted
    {
        let images = scene.family_of(scene.spans_made(id)[0]).into_iter();
        for (mirror, _) in Vec::from_iter(images.filter_map(|image| scene.mirror_of(image))) {
            scene.mirrors.edit(mirror).continuity = if wanted {
                Continuity::G2
            } else {
                Continuity::G0
            };
        }
    }
    scene.remake([id].into())
}

/// Smooths the cages among some items, and one that is made of the faces of degree 1 among them. Edges sharper than `crease` degrees stay.
pub fn smooth(scene: &mut Scene, items: &[Item], crease: Option<f64>) -> Result<(), Rejection> {
    let is_facet = |&id: &ElementId| {
        scene.patch(id).is_facet() && !scene.elements[id].generated && !scene.is_in_brep(id)
    };
    let facets = Vec::from_iter(
        items
            .iter()
            .flat_map(|item| scene.elements_of(item))
            .copied()
            .filter(is_facet),
    );
    let mut cages = cages_of(scene, items);
    if !facets.is_empty() {
        cages.insert(gather_facets(scene, &facets)?);
    }
    if cages.is_empty() {
        return Err(Rejection::new(
            "there is no cage to smooth here",
            "add a box cage, or open a polygon mesh",
        ));
    }
    for id in cages {
        let mut cage = cage_in(scene, id)?.clone();
        crease.into_iter().for_each(|degrees| cage.crease(degrees));
        restate(scene, id, cage)?;
        set_smooth(scene, id, true)?;
    }
    Ok(())
}

/// Gives up a cage, and keeps its patches as written ones, with their seams declared.
pub fn bake(scene: &mut Scene, id: GeneratorId) -> Result<(), Rejection> {
    cage_in(scene, id)?;
    let (old, spans) = (scene.clone(), scene.spans_made(id));
    scene.generators.remove(id);
    for &span in &spans {
        scene.links.edit(span).maker = None;
        scene.elements.edit(span).generated = false;
    }
    for contact in old.sew(&old.tolerance()).contacts {
        let is_own = contact
            .patches()
            .iter()
            .all(|&span| old.maker_of(span) == Some(id));
        if let Some(level) = old
            .asked_at(&contact)
            .filter(|_| is_own && scene.join_between(contact.borders).is_none())
        {
            scene.add_join(Join {
                elevate: true,
                ..scene.join_for(contact, level, Method::Nearest)
            })?;
        }
    }
    scene.regenerate(&spans)
}
