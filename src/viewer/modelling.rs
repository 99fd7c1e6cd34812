//! Turns a modelling command and the selection into an edit, or into a tool.

use super::command::{Make, Modelling, Task};
use super::file::proposal::Proposal;
use super::selection::Selection;
use super::sources::first_recipe;
use super::tool::{Clicks, Sketch, Tape, Tool};
use super::view::View;
use crate::basis::Family;
use crate::cage::CageEdit;
use crate::continuity::Continuity;
use crate::fair::{USUAL_LIMIT, has_parameters};
use crate::geometry::{Axis, Bounds};
use crate::model::Mending;
use crate::render::Camera;
use crate::scene::{Direction, Edit, Item, Recipe, Scene, Terms, round_down, sources_of};
use crate::stitch::Method;
use crate::topology::{ElementId, Patches};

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

/// Delete takes the selected points, or else the selected recipes and the items that are not selected for their sake.
fn deletion(selection: &Selection, scene: &Scene) -> Edit {
    if selection.has_cage_points(scene) {
        return Edit::Cage(CageEdit::Delete, selection.points().into());
    }
    if !selection.points().is_empty() {
        return Edit::Thin(selection.points().into());
    }
    if selection.made().is_empty() {
        return Edit::Remove(selection.members().into());
    }
    let sources = Vec::from_iter(
        selection
            .made()
            .iter()
            .flat_map(|&maker| sources_of(scene, maker)),
    );
    let items = selection
        .members()
        .iter()
        .filter(|item| !sources.contains(item));
    Edit::Unmake(selection.made().into(), items.copied().collect())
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
pub fn edit_for(command: Modelling, view: &View, camera: &Camera) -> Edit {
    let scene = &view.edited().scene;
    let items = view.selection.members().to_vec();
    let curves = Vec::from_iter(items.iter().copied().filter(|&item| scene.is_curve(item)));
    match command {
        Modelling::Add(primitive) => Edit::Add(primitive, new_radius(scene, camera)),
        Modelling::Delete => deletion(&view.selection, scene),
        Modelling::Duplicate => Edit::Duplicate(items),
        Modelling::Revolve(axis) => {
            let axis = axis.unwrap_or_else(|| axis_for(scene, &curves));
            let revolve = |&curve: &Item| {
                Recipe::new(vec![scene.name_of(curve).into()], Terms::Revolve { axis })
            };
            Edit::Generate(curves.iter().map(revolve).collect())
        }
        Modelling::Blend(level) => {
            let mut blend = Recipe {
                levels: vec![level],
                ..first_recipe(Make::Blend, view)
            };
            blend.fit_basis(Family::Bezier);
            Edit::Generate(vec![blend])
        }
        Modelling::Mirror(plane) => Edit::Mirror(items, plane),
        Modelling::Raise => Edit::Raise(items),
        Modelling::Split(axis) => split(scene, &items, axis),
        Modelling::Cage(edit) => Edit::Cage(edit, view.selection.points().into()),
        Modelling::Flip => Edit::Flip(elements(scene, &items)),
    }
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
        Task::Draw => Tool::Draw(Sketch {
            points: Vec::new(),
            clicks: Clicks::Control(None),
        }),
        Task::DrawThrough => Tool::Draw(Sketch {
            points: Vec::new(),
            clicks: Clicks::Through,
        }),
        Task::Make(kind) => Tool::Propose(Proposal::Make(first_recipe(kind, view))),
        Task::Rename => Tool::Rename(*members.first()?, model.scene.title_of(members[0]).into()),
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
