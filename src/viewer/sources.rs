//! Gives a recipe that is being made its sources: first from the selection, and then by clicks.

use super::command::Make;
use super::pointer::pick::Hit;
use super::selection::Selection;
use super::view::View;
use crate::basis::{Basis, Family};
use crate::continuity::Continuity;
use crate::geometry::{Axis, Bounds, Side, plane_of};
use crate::model::Model;
use crate::scene::{Cutter, Direction, Instance, Item, Maker, Recipe, Scene, Terms, round_down};
use crate::topology::brep::CoedgeId;
use crate::topology::{Border, ElementId};
use glam::DVec3;
use std::collections::{BTreeSet, HashSet};

/// A first extrusion is about this share of its curve's size, and a first wall this share of the model's.
const EXTRUSION: f64 = 0.5;
const WALL: f64 = 0.015;
/// A curve is taken to be in a plane if it is within this share of its size from it.
const PLANAR: f64 = 1e-3;

/// A click on the model.
pub struct Click {
    pub hit: Hit,
    /// How far from it an edge may be.
    pub reach: f64,
    pub is_extending: bool,
    /// The way that the camera looks.
    pub sight: DVec3,
}

/// The normal of the plane of a curve, if it has one.
fn normal_of(scene: &Scene, name: &str) -> Option<DVec3> {
    let points = scene.control_points(scene.named(name)?);
    let normal = plane_of(
        points,
        PLANAR * Bounds::of(points.iter().copied()).diagonal(),
    )?;
    Some(normal * normal[normal.abs().max_position()].signum() + 0.0)
}

/// The name by which a recipe takes a whole face: that of its own recipe, if it has one.
fn face_name(scene: &Scene, id: ElementId) -> String {
    let id = scene.beneath(id);
    match (scene.generator_of(id), scene.mirror_of(id)) {
        (Some(generator), _) => &generator.name,
        (None, Some((mirror, source))) if scene.maker_of(source).is_some() => {
            &scene.mirrors()[mirror].name
        }
        _ => scene.name_of(scene.item_of(id)),
    }
    .into()
}

/// The names of all the faces of the shell that an element is in.
fn shell_names(model: &Model, id: ElementId) -> Vec<String> {
    let Some((instance, face)) = model.face_of(id) else {
        return Vec::new();
    };
    let shells = instance.part.brep.bodies.shells.values();
    let faces = shells
        .filter(|shell| shell.faces.contains(&face))
        .flat_map(|shell| &shell.faces);
    let mut seen = HashSet::new();
    let names = faces.map(|&face| {
        face_name(
            &model.scene,
            model.scene.elements_of(&instance.items[face])[0],
        )
    });
    names.filter(|name| seen.insert(name.clone())).collect()
}

/// The open edge of an element's face that is nearest to a point, if one is within reach.
fn open_edge(
    model: &Model,
    id: ElementId,
    point: DVec3,
    reach: f64,
) -> Option<(&Instance, CoedgeId)> {
    let (instance, face) = model.face_of(id)?;
    let (brep, point) = (
        &instance.part.brep,
        instance.transform.inverse().transform_point3(point),
    );
    let open = brep
        .coedges_of(face)
        .filter(|&each| brep.edge_of(each).uses.len() == 1);
    let apart = open.map(|each| {
        (
            each,
            instance.scale() * brep.own_path(each).closest(point).distance,
        )
    });
    let (each, _) = apart
        .filter(|&(_, apart)| apart <= reach)
        .min_by(|a, b| a.1.total_cmp(&b.1))?;
    Some((instance, each))
}

/// The names of the open edges that lead on from one, at any remove.
fn hole_round(scene: &Scene, instance: &Instance, first: CoedgeId) -> Vec<String> {
    let brep = &instance.part.brep;
    let mut open = Vec::from_iter(brep.edges.values().filter(|edge| edge.uses.len() == 1));
    let mut reached = BTreeSet::from(brep.edge_of(first).vertices);
    let (mut names, mut seen) = (Vec::new(), HashSet::new());
    while let Some(place) = open
        .iter()
        .position(|edge| edge.vertices.iter().any(|vertex| reached.contains(vertex)))
    {
        let edge = open.remove(place);
        reached.extend(edge.vertices);
        names.extend(
            Some(scene.use_name(instance, edge.uses[0])).filter(|name| seen.insert(name.clone())),
        );
    }
    names
}

/// The name of an edge. The rim of a revolve is one edge, all the way round.
fn edge_name(scene: &Scene, instance: &Instance, each: CoedgeId) -> String {
    let generator = scene.generator_of(scene.elements_of(&instance.items[each.face])[0]);
    let revolve = generator.filter(|own| {
        matches!(own.recipe.terms, Terms::Revolve { .. }) && own.members.len() == Side::ALL.len()
    });
    match revolve.zip(
        instance
            .side_of(each)
            .filter(|side| side.across() == Axis::V),
    ) {
        Some((generator, side)) => format!("{}.{}", generator.name, side.keyword()),
        None => scene.use_name(instance, each),
    }
}

/// Adds some names, or takes them out if all are there.
fn toggle(names: &mut Vec<String>, new: Vec<String>) {
    if new.iter().all(|name| names.contains(name)) {
        return names.retain(|name| !new.contains(name));
    }
    names.extend(Vec::from_iter(
        new.into_iter().filter(|name| !names.contains(name)),
    ));
}

/// Brings a recipe's other terms into line with its sources.
fn settle(recipe: &mut Recipe, scene: &Scene) {
    let surplus = recipe
        .sources
        .len()
        .saturating_sub(recipe.terms.source_counts()[1]);
    recipe.sources.drain(..surplus);
    recipe.levels.truncate(1);
    recipe.fit_basis(recipe.terms.basis().map_or(Family::Bezier, Basis::family));
    if let (Terms::Extrude { by }, Some(name)) = (&mut recipe.terms, recipe.sources.first()) {
        let points = scene
            .named(name)
            .map(|item| scene.control_points(item).iter().copied());
        let size = points.map_or(scene.extent(), Bounds::of).diagonal();
        *by = normal_of(scene, name).unwrap_or(scene.up.unwrap_or(Direction::Z).vector())
            * round_down(EXTRUSION * size);
    }
}

/// The names of the selected edges or curves.
fn selected_rails(view: &View) -> Vec<String> {
    let (model, selection) = (view.edited(), &view.selection);
    let scene = &model.scene;
    let line = |border: &Border| scene.line_name(scene.line_of(*border));
    match selection {
        Selection::Edge(border) => vec![line(border)],
        Selection::Pair(borders)
            if selection
                .seam(model)
                .is_none_or(|seam| !seam.measured.is_joined()) =>
        {
            borders.iter().map(line).collect()
        }
        _ if !selection.made().is_empty() => Vec::new(),
        _ => {
            let curves = selection
                .members()
                .iter()
                .filter(|&&item| scene.is_curve(item));
            curves.map(|&item| scene.name_of(item).into()).collect()
        }
    }
}

/// The names of the selected faces.
fn selected_faces(view: &View) -> Vec<String> {
    let scene = &view.edited().scene;
    let made = view
        .selection
        .made()
        .iter()
        .filter_map(|maker| match *maker {
            Maker::Generator(id) => Some(scene.generators()[id].name.clone()),
            Maker::Mirror(_) => None,
        });
    let is_face = |item: &&Item| view.selection.made().is_empty() && !scene.is_curve(**item);
    made.chain(
        view.selection
            .members()
            .iter()
            .filter(is_face)
            .map(|&item| scene.name_of(item).into()),
    )
    .collect()
}

/// A recipe of a kind, with what is selected for its sources.
pub fn first_recipe(kind: Make, view: &View) -> Recipe {
    let (model, scene) = (view.edited(), &view.edited().scene);
    let terms = match kind {
        Make::Loft => Terms::Loft {
            is_closed: false,
            basis: None,
        },
        Make::Boundary => Terms::Boundary,
        Make::Extrude => Terms::Extrude { by: DVec3::Z },
        Make::Sweep => Terms::Sweep {
            turns: true,
            is_on_path: true,
        },
        Make::Blend => Terms::Blend {
            basis: Basis::constant(),
            scale: [1.0; 2],
            reversed: None,
        },
        Make::Fill => Terms::Fill,
        Make::Trim => Terms::Trim {
            cutter: Cutter::Faces(Vec::new()),
            keep: DVec3::ZERO,
        },
        Make::Thicken => Terms::Thicken {
            by: round_down(WALL * model.tolerance.size),
        },
    };
    let sources = match (kind, &view.selection) {
        (Make::Trim, _) => Vec::new(),
        (Make::Thicken, _) => selected_faces(view),
        (Make::Fill, &Selection::Edge(Border { patch, side })) => {
            let middle = scene.elements()[patch].patch.position(side.uv(0.5));
            open_edge(model, patch, middle, f64::MAX).map_or(Vec::new(), |(instance, each)| {
                hole_round(scene, instance, each)
            })
        }
        _ => selected_rails(view),
    };
    let level = if matches!(kind, Make::Blend | Make::Fill) {
        Continuity::G2
    } else {
        Continuity::G0
    };
    let mut recipe = Recipe {
        levels: vec![level],
        ..Recipe::new(sources, terms)
    };
    settle(&mut recipe, scene);
    recipe
}

/// What a click does to a recipe of some terms.
pub fn instructions(terms: &Terms) -> &'static str {
    match terms {
        Terms::Loft { .. } => "Click each curve or open edge, in order.",
        Terms::Boundary => "Click two to four curves or open edges that meet at their ends.",
        Terms::Sweep { .. } => "Click the profile, and then its path.",
        Terms::Blend { .. } => "Click two open edges.",
        Terms::Fill => {
            "Click an open edge of the hole, which finds the rest. Shift-click takes one edge alone."
        }
        Terms::Trim { .. } => {
            "Click the piece that is to stay. Then click a curve to project, Shift-click faces to cut with, or choose a plane."
        }
        Terms::Thicken { .. } => "Click the sheet. Shift-click takes one face alone.",
        _ => "Click a curve or an open edge.",
    }
}

/// Whether the next click for a recipe may mean a curve, which is drawn over the faces.
pub fn wants_curve(recipe: &Recipe, is_extending: bool) -> bool {
    match recipe.terms {
        Terms::Trim { .. } => !recipe.sources.is_empty() && !is_extending,
        _ => !recipe.terms.takes_faces(),
    }
}

/// A recipe after a click. A second click on a source takes it out.
pub fn after_click(recipe: &Recipe, model: &Model, click: &Click) -> Recipe {
    let (scene, mut recipe, id) = (&model.scene, recipe.clone(), click.hit.element);
    let curve = Some(scene.item_of(id))
        .filter(|&item| scene.is_curve(item))
        .map(|item| scene.name_of(item).to_owned());
    let edge = open_edge(model, id, click.hit.position, click.reach);
    let sources = &mut recipe.sources;
    match (&mut recipe.terms, curve, edge) {
        (Terms::Trim { cutter, .. }, Some(name), _) => {
            *cutter = Cutter::Curve {
                along: normal_of(scene, &name).unwrap_or(click.sight),
                name,
            };
        }
        (Terms::Trim { cutter, .. }, None, _) if click.is_extending => {
            let mut names = if let Cutter::Faces(names) = cutter {
                names.clone()
            } else {
                Vec::new()
            };
            toggle(&mut names, vec![face_name(scene, id)]);
            sources.retain(|name| !names.contains(name));
            *cutter = Cutter::Faces(names);
        }
        (Terms::Trim { cutter, keep }, None, _) => {
            // A solid's sheet is what is cut, and its wall follows.
            let is_wall = |name: &String| {
                scene.generators().values().any(|own| {
                    own.name == *name && matches!(own.recipe.terms, Terms::Thicken { .. })
                })
            };
            let cuts =
                |name: &String| matches!(&*cutter, Cutter::Faces(names) if names.contains(name));
            *sources = shell_names(model, id)
                .into_iter()
                .filter(|name| !is_wall(name) && !cuts(name))
                .collect();
            *keep = click
                .hit
                .position
                .map(|x| scene.coordinate(x, &model.tolerance).parse().unwrap_or(x));
        }
        (Terms::Thicken { .. }, None, _) if click.is_extending => {
            toggle(sources, vec![face_name(scene, id)])
        }
        (Terms::Thicken { .. }, ..) => toggle(sources, shell_names(model, id)),
        (Terms::Blend { .. }, Some(_), _) => toggle(
            sources,
            Vec::from_iter(
                click
                    .hit
                    .side
                    .map(|side| scene.edge_name(Border::new(id, side))),
            ),
        ),
        (_, Some(name), _) => toggle(sources, vec![name]),
        (Terms::Fill, _, Some((instance, each))) if !click.is_extending => {
            toggle(sources, hole_round(scene, instance, each))
        }
        (Terms::Fill | Terms::Boundary, _, Some((instance, each))) => {
            toggle(sources, vec![scene.use_name(instance, each)])
        }
        (_, _, Some((instance, each))) => toggle(sources, vec![edge_name(scene, instance, each)]),
        _ => return recipe,
    }
    settle(&mut recipe, scene);
    recipe
}
