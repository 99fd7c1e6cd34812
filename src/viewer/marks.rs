//! What is drawn over the scene: the selection, the curve that is being drawn, and how points move.

use super::file::proposal::Proposal;
use super::pointer::guides;
use super::pointer::navigation::Navigator;
use super::selection::Selection;
use super::tool::{Clicks, Sketch, Tool};
use super::view::View;
use crate::cage::Cage;
use crate::geometry::{Side, WHOLE};
use crate::model::{Measured, Model};
use crate::render::combs::{self, COMBS};
use crate::render::sight::Lookout;
use crate::render::stroke::{CURVE, NET, Pen, Strokes, Style, edge_points};
use crate::render::{Camera, Marks, WORST};
use crate::scene::{ControlPoint, Item, Recipe, Scene, Terms, maker_at, points_at_degrees};
use crate::topology::{Border, ElementId, Patches};
use glam::DVec3;
use std::collections::BTreeSet;

/// Of a larger selection, only so many are outlined.
const MOST_OUTLINES: usize = 500;

pub const FREE: Pen = Pen::new([255, 255, 255], 9.0).on_top();
pub const STITCHED: Pen = Pen::new([90, 200, 255], 9.0).styled(Style::Hollow).on_top();
pub const PINNED: Pen = Pen::new([255, 120, 90], 9.0).styled(Style::Square).on_top();
const CHOSEN: Pen = Pen::new([80, 235, 170], 3.0);
const CHOSEN_POINT: Pen = Pen::new([255, 225, 90], 15.0).on_top();
const CREASE: Pen = Pen::new([255, 70, 200], 3.0).on_top();
const CONSTRUCTION: Pen = Pen::new([255, 205, 120], 1.5).on_top();
const MOVEMENT: Pen = Pen::new([255, 190, 40], 2.0).on_top();

/// A point that moved less than this share of the model's size was only rounded.
const ROUNDED: f64 = 1e-12;
/// A move of less than this share of the farthest is not drawn.
const SLIGHT: f64 = 0.05;

fn outline(strokes: &mut Strokes, scene: &Scene, item: Item) {
    if scene.cage_at(item).is_some() {
        return;
    }
    if let (Item::Trimmed(_), Some((placed, face))) =
        (item, scene.face_of(scene.elements_of(&item)[0]))
    {
        return placed
            .part
            .brep
            .coedges_of(face)
            .for_each(|each| strokes.coedge(placed, each, CHOSEN.faded(150)));
    }
    for &id in scene.elements_of(&item) {
        let patch = scene.patch(id);
        if patch.is_curve() {
            strokes.line(
                &edge_points(patch, Side::V0, WHOLE, strokes.detail),
                CHOSEN.on_top(),
            );
            continue;
        }
        for border in Side::ALL.map(|side| Border::new(id, side)) {
            if scene.side_of(scene.line_of(border)).is_some() {
                strokes.edge(scene, border, WHOLE, CHOSEN.faded(150));
            }
        }
    }
}

/// The creases of a cage, and the edges between its selected points.
fn mark_edges(strokes: &mut Strokes, cage: &Cage, item: Item, selection: &Selection) {
    let own = selection.points().iter().filter(|point| point.item == item);
    let chosen = BTreeSet::from_iter(own.map(|point| point.index));
    for edge in cage.edges() {
        let ends = edge.0.map(|end| cage.vertices[end]);
        if edge.0.iter().all(|end| chosen.contains(end)) {
            strokes.line(&ends, CHOSEN_POINT.wide(6.0));
        }
        if cage.creases.contains(&edge) {
            strokes.line(&ends, CREASE);
        }
    }
}

fn control_points(strokes: &mut Strokes, scene: &Scene, selection: &Selection) {
    let netted = selection.netted(scene);
    for &item in &netted {
        strokes.cased_net(scene, item, NET.on_top());
        if let Some((_, body)) = scene.cage_at(item) {
            mark_edges(strokes, &body.design.cage, item, selection);
        }
    }
    for at in selection
        .points()
        .iter()
        .filter_map(|&point| scene.position_of(point))
    {
        strokes.dot(at, CHOSEN_POINT);
    }
    for (ControlPoint { item, index }, at) in
        netted.into_iter().flat_map(|item| scene.points_of(item))
    {
        let pen = match item {
            _ if scene.handles(item).is_some() => FREE,
            Item::Element(id) if scene.elements()[id].is_pinned(index) => PINNED,
            Item::Element(id) if scene.is_stitched(id, index) => STITCHED,
            _ => FREE,
        };
        strokes.dot(at, pen);
    }
}

/// A line from where each point is in one scene to a dot where it is in another, but for those that
/// hardly move beside the rest.
fn movements(strokes: &mut Strokes, old: &Scene, new: &Model) {
    let elements = new.scene.elements();
    let mut moves = Vec::new();
    for id in elements.differences(old.elements()) {
        let Some((before, after)) = old.elements().get(id).zip(elements.get(id)) else {
            continue;
        };
        let degrees = after.patch.degrees();
        if !after.generated && (0..2).all(|axis| degrees[axis] >= before.patch.degrees()[axis]) {
            let places = points_at_degrees(old, id, degrees).into_iter();
            moves.extend(
                places
                    .zip(after.patch.points())
                    .map(|(from, &to)| [from, to]),
            );
        }
    }
    let length = |[from, to]: &[DVec3; 2]| from.distance(*to);
    let least =
        (SLIGHT * moves.iter().map(length).fold(0.0, f64::max)).max(ROUNDED * new.tolerance.size);
    for ends in moves.iter().filter(|ends| length(ends) > least) {
        strokes.line(ends, MOVEMENT);
        strokes.dot(ends[1], MOVEMENT.wide(6.0));
    }
}

/// Every span of the seams along the same lines as some.
fn mark_seams(strokes: &mut Strokes, model: &Model, chosen: &[[Border; 2]]) {
    let lines = BTreeSet::from_iter(
        chosen
            .iter()
            .take(MOST_OUTLINES)
            .map(|&seam| model.lines_between(seam)),
    );
    for seam in model
        .seams()
        .filter(|seam| lines.contains(&model.lines_between(seam.contact.borders)))
    {
        strokes.edge(
            &model.scene,
            seam.contact.borders[0],
            seam.contact.stretches[0],
            CHOSEN.wide(5.0),
        );
    }
}

fn mark_selection(marks: &mut Marks, view: &View) {
    let (model, strokes) = (view.shown(), &mut marks.strokes);
    let scene = &model.scene;
    match &view.selection {
        Selection::None => {}
        Selection::Items { members, made, .. } => {
            let is_made = |item: &Item| {
                maker_at(scene, scene.elements_of(item)[0])
                    .is_some_and(|maker| made.contains(&maker))
            };
            let products = scene
                .products()
                .take_while(|_| !made.is_empty())
                .filter(is_made);
            for item in products
                .chain(members.iter().rev().copied())
                .take(MOST_OUTLINES)
            {
                outline(strokes, scene, item);
            }
            if !view.settings.comparing {
                control_points(strokes, scene, &view.selection);
            }
        }
        Selection::Joint(joint) => {
            strokes.joint(joint.placed(scene), &joint.joint, CHOSEN.on_top())
        }
        Selection::Edge(border) => strokes.edge(scene, *border, WHOLE, CHOSEN.on_top().wide(4.0)),
        Selection::Seams(seams) => mark_seams(strokes, model, seams),
        Selection::Pair(borders) if view.selection.seam(model).is_none() => {
            for (&border, pen) in borders.iter().zip(COMBS) {
                strokes.edge(scene, border, WHOLE, pen.wide(4.0));
            }
        }
        Selection::Pair(_) => {}
    }
    if let Some(seam) = view.selection.face_seam(model) {
        marks.seam(
            view.subject(),
            &seam,
            view.settings.seam_combs.then_some(view.settings.comb_scale),
        );
    }
}

/// The curve as it would be with one more point.
fn mark_sketch(strokes: &mut Strokes, sketch: &Sketch, next: Option<DVec3>) {
    let mut sketch = sketch.clone();
    sketch.points.extend(next);
    sketch.points.dedup();
    if sketch.clicks != Clicks::Through {
        strokes.line(&sketch.points, NET.on_top());
    }
    if let Ok((scene, _)) = Scene::default().after(&sketch.edit(), 0.0) {
        for element in scene.elements().values() {
            strokes.line(
                &edge_points(&element.patch, Side::V0, WHOLE, strokes.detail),
                CURVE.on_top(),
            );
        }
    }
    sketch
        .points
        .into_iter()
        .for_each(|point| strokes.dot(point, FREE));
}

/// The curves that surfaces are made from, which no picture has otherwise.
fn mark_construction(strokes: &mut Strokes, view: &View) {
    let (subject, scene) = (view.subject(), &view.shown().scene);
    let read = scene
        .generators()
        .values()
        .flat_map(|own| own.reads.elements.iter().copied());
    // While sources are being picked, no curve is to hide behind a face.
    let all = scene
        .elements()
        .ids()
        .take_while(|_| view.recipe().is_some());
    for id in BTreeSet::from_iter(read.chain(all)) {
        let curve = scene
            .elements()
            .get(id)
            .map(|own| &own.patch)
            .filter(|patch| patch.is_curve() && subject.shows(id));
        if let Some(curve) = curve.filter(|_| view.recipe().is_some() || scene.is_construction(id))
        {
            strokes.line(
                &edge_points(curve, Side::V0, WHOLE, strokes.detail),
                CONSTRUCTION,
            );
        }
    }
}

/// The sources that a recipe has so far.
fn mark_sources(strokes: &mut Strokes, scene: &Scene, recipe: &Recipe) {
    for line in scene
        .unsewn()
        .outlines_of(recipe.names().take(MOST_OUTLINES))
    {
        strokes.line(&line, CHOSEN.on_top());
    }
    if let (Terms::Trim { keep, .. }, false) = (&recipe.terms, recipe.sources.is_empty()) {
        strokes.dot(*keep, CHOSEN_POINT);
    }
}

/// What was picked, and the line or the angle between, with its figure.
fn mark_measured(marks: &mut Marks, measured: &Measured) {
    for outline in &measured.outlines {
        match outline[..] {
            [point] => marks.strokes.dot(point, FREE),
            _ => marks.strokes.line(outline, CHOSEN.on_top()),
        }
    }
    if let Some((line, figure)) = &measured.dimension {
        marks.strokes.line(line, MOVEMENT);
        line.iter()
            .for_each(|&end| marks.strokes.dot(end, MOVEMENT.wide(6.0)));
        marks.labels.push((
            line[line.len() / 2].midpoint(line[(line.len() - 1) / 2]),
            figure.clone(),
        ));
    }
}

/// All that is drawn over the scene. A click would add `next_point` to a curve that is being drawn.
pub fn marks(
    view: &View,
    navigator: &Navigator,
    next_point: Option<DVec3>,
    has_grid: bool,
) -> Marks {
    let (subject, model, settings) = (view.subject(), view.edited(), &view.settings);
    let mut marks = Marks::new(subject, &navigator.camera);
    let strokes = &mut marks.strokes;
    if has_grid {
        guides::grid(strokes, navigator);
    }
    if settings.combs {
        combs::of_curves(strokes, view.shown(), settings.comb_scale);
    }
    if let Some(cut) = subject.cut.as_ref().filter(|_| settings.seam_combs) {
        combs::of_section(strokes, view.shown(), &cut.section, settings.comb_scale);
    }
    if let Some(comparison) = subject.comparison() {
        strokes.dot(
            comparison.ways[comparison.worst_way()].worst.position,
            WORST,
        );
    }
    if view.shows_construction() {
        mark_construction(strokes, view);
    }
    match (&view.tool, &view.state.preview) {
        (Some(Tool::Propose(Proposal::Make(recipe))), _) => {
            mark_sources(strokes, &model.scene, recipe)
        }
        (Some(Tool::Draw(sketch)), _) => mark_sketch(strokes, sketch, next_point),
        (Some(Tool::Measure(tape)), _) => mark_measured(&mut marks, &tape.measured),
        (Some(Tool::Note(_, note)), _) => note
            .iter()
            .for_each(|note| strokes.dot(note.position, WORST)),
        (Some(Tool::Propose(Proposal::Smooth(..))), _) => {
            let facets = model.scene.surfaces().filter(|(_, patch)| patch.is_facet());
            facets.for_each(|(id, _)| strokes.net(&model.scene, model.scene.item_of(id), NET));
        }
        (Some(Tool::Propose(_)), Some((subject, _))) => {
            movements(strokes, &model.scene, &subject.model)
        }
        (Some(Tool::Propose(_)), None) => {}
        _ => {
            mark_selection(&mut marks, view);
            if settings.comparing || settings.look.overlays.net {
                movements(&mut marks.strokes, &model.written, model);
            }
        }
    }
    marks
}

/// The faces that cover the selected seam. Finding them casts rays, so it waits until the camera is at rest.
#[derive(Default)]
pub struct Fading {
    /// What they were found for, with the revision of the subject.
    found_for: Option<(Selection, Camera, u64)>,
    faces: Vec<ElementId>,
}

impl Fading {
    /// Finds them again, if anything has changed.
    pub fn follow(&mut self, view: &View, camera: Camera, revision: u64) {
        let is_seam = matches!(view.selection, Selection::Pair(_) | Selection::Joint(_));
        let now = is_seam.then(|| (view.selection.clone(), camera, revision));
        if now != self.found_for {
            let subject = &view.state.subject;
            let seam = view.selection.face_seam(&subject.model);
            self.faces = seam.map_or(Vec::new(), |seam| {
                Lookout::new(subject, &seam).covers(&camera)
            });
            self.found_for = now;
        }
    }

    /// The first span of each, while its seam is selected and no tool is in hand.
    pub fn faces(&self, view: &View) -> Vec<ElementId> {
        let is_current = view.tool.is_none()
            && self
                .found_for
                .as_ref()
                .is_some_and(|(selection, ..)| *selection == view.selection);
        if is_current {
            self.faces.clone()
        } else {
            Vec::new()
        }
    }
}
