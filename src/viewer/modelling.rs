//! Turns a modelling command and the selection into an edit, or into a tool.

use super::command::{Modelling, Task};
use super::file::proposal::Proposal;
use super::selection::Selection;
use super::tool::{Sketch, Tape, Tool};
use super::view::View;
use crate::basis::{Basis, Family};
use crate::continuity::Continuity;
use crate::error::Error;
use crate::fair::{USUAL_LIMIT, has_parameters};
use crate::geometry::{Axis, Bounds, PatchError};
use crate::model::Mending;
use crate::render::Camera;
use crate::scene::{Blend, Direction, Edit, Item, Recipe, Rejection, Scene, round_down};
use crate::stitch::{Element, Method};
use crate::topology::{Border, ElementId, Patches};

/// A new shape has a radius of about this share of half the picture's height.
const NEW_RADIUS: f64 = 0.6;

fn elements(scene: &Scene, items: &[Item]) -> Vec<ElementId> {
    items
        .iter()
        .flat_map(|item| scene.elements_of(item))
        .copied()
        .collect()
}

/// A round radius that suits the picture, and is no more than suits what is there. Shapes line up
/// along x, so that way does not count.
fn new_radius(scene: &Scene, camera: &Camera) -> f64 {
    let Bounds { min, max } = scene.bounds();
    let own = Some((max.y - min.y).max(max.z - min.z) / 2.0).filter(|&own| own > 0.0);
    round_down((NEW_RADIUS * camera.reach).min(own.unwrap_or(f64::MAX)))
}

/// The vertical, unless the curves lie flat on the ground.
fn axis_for(scene: &Scene, curves: &[Item]) -> Direction {
    let up = scene.up.unwrap_or(Direction::Z);
    let bounds = Bounds::of(
        curves
            .iter()
            .flat_map(|&item| scene.control_points(item))
            .copied(),
    );
    match up {
        _ if (bounds.max - bounds.min)[up as usize] > 0.0 => up,
        Direction::Y => Direction::Z,
        _ => Direction::Y,
    }
}

/// A sweep follows its sources only along a path of one span. Along several it is plain patches.
fn sweep(scene: &Scene, [profile, rail]: [Item; 2]) -> Result<Edit, Rejection> {
    let paths = scene.elements_of(&rail);
    let along = |path| {
        scene
            .elements_of(&profile)
            .iter()
            .map(move |&curve| Recipe::Sweep { curve, path })
    };
    if let [path] = *paths {
        return Ok(Edit::Generate(along(path).collect()));
    }
    let mut part = Scene::default();
    for &path in paths {
        let shift = scene.patch(path).points()[0] - scene.patch(paths[0]).points()[0];
        for recipe in along(path) {
            for mut patch in recipe.patches(scene).map_err(Rejection::of_patch)? {
                patch
                    .points_mut()
                    .iter_mut()
                    .for_each(|point| *point += shift);
                part.add(Element::new(
                    format!("sweep-{}", part.elements().len() + 1),
                    patch,
                ))?;
            }
        }
    }
    Ok(Edit::Exchange(Vec::new(), part.into()))
}

/// The blend between two edges at a level, in a family, with all else as it is by default.
pub fn blend(borders: [Border; 2], level: Continuity, family: Family) -> Result<Blend, Rejection> {
    let levels = [level; 2];
    let basis = Basis::plain(family, Blend::<()>::degree(family, levels));
    let basis = basis.map_err(|error| Rejection::of_patch(PatchError::Basis(error)))?;
    Ok(Blend {
        borders,
        levels,
        basis,
        scale: [1.0; 2],
        reversed: None,
    })
}

/// A B-spline comes apart into its spans. Anything else is cut, and a curve has only u.
fn split(scene: &Scene, items: &[Item], axis: Axis) -> Edit {
    if let Some(&Item::Spline(id)) = items.last() {
        return Edit::Split(id);
    }
    let cut = |id: ElementId| {
        (
            id,
            if scene.patch(id).is_curve() {
                Axis::U
            } else {
                axis
            },
        )
    };
    Edit::Cut(elements(scene, items).into_iter().map(cut).collect())
}

/// The edit of a command that the view allows.
pub fn edit_for(command: Modelling, view: &View, camera: &Camera) -> Result<Edit, Error> {
    let scene = &view.edited().scene;
    let items = view.selection.members().to_vec();
    let curves = Vec::from_iter(items.iter().copied().filter(|&item| scene.is_curve(item)));
    Ok(match (command, &view.selection, &curves[..]) {
        (Modelling::Add(primitive), ..) => Edit::Add(primitive, new_radius(scene, camera)),
        (Modelling::Delete, ..) => Edit::Remove(items),
        (Modelling::Duplicate, ..) => Edit::Duplicate(items),
        (Modelling::Revolve(axis), ..) => {
            let axis = axis.unwrap_or_else(|| axis_for(scene, &curves));
            let revolve = |curve| Recipe::Revolve { curve, axis };
            Edit::Generate(elements(scene, &curves).into_iter().map(revolve).collect())
        }
        (Modelling::Sweep, _, &[profile, rail]) => sweep(scene, [profile, rail])?,
        (Modelling::Blend(level), &Selection::Pair(borders), _) => {
            Edit::Generate(vec![Recipe::Blend(blend(borders, level, Family::Bezier)?)])
        }
        (Modelling::Sweep | Modelling::Blend(_), ..) => {
            return Err(Rejection::gone("selection").into());
        }
        (Modelling::Mirror(plane), ..) => Edit::Mirror(items, plane),
        (Modelling::Raise, ..) => Edit::Raise(items),
        (Modelling::Split(axis), ..) => split(scene, &items, axis),
        (Modelling::Flip, ..) => Edit::Flip(elements(scene, &items)),
    })
}

/// How far fairing by points may move a surface, until the user says otherwise.
pub fn usual_limit(view: &View) -> f64 {
    USUAL_LIMIT * view.edited().tolerance.size
}

/// The sharpest crease of a CAD model that is taken for a slip, until the user says otherwise. A seam
/// that is selected alone is one.
fn slight(view: &View) -> f64 {
    const SLIGHT: f64 = 5.0;
    let seam = view.selection.face_seam(view.edited());
    let degrees = seam
        .and_then(|seam| seam.worst.measured.angle)
        .map_or(0.0, |peak| peak.value);
    (degrees + 1.0).floor().max(SLIGHT)
}

/// The tool of a task that the view allows, with its first terms.
pub fn tool_for(task: Task, view: &View) -> Option<Tool> {
    let model = view.edited();
    let members = view.selection.members();
    Some(match task {
        Task::Draw => Tool::Draw(Sketch::default()),
        Task::Rename => Tool::Rename(*members.first()?, model.scene.name_of(members[0]).into()),
        Task::Measure => Tool::Measure(Tape::default()),
        Task::Note => Tool::Note(model.scene.notes.next_id(), None),
        Task::Mend => {
            let terms = Mending {
                level: Continuity::G1,
                method: Method::Nearest,
                within: model.is_mechanical().then(|| slight(view)),
                elevate: true,
                limit: None,
            };
            Tool::Propose(Proposal::Mend(view.selection.chosen(model), terms))
        }
        Task::Smooth => Tool::Propose(Proposal::Smooth(members.to_vec(), None)),
        Task::Fair => Tool::Propose(Proposal::Fair(
            (!has_parameters(&model.scene)).then(|| usual_limit(view)),
        )),
    })
}
