//! The rows of the list of parts, faces and curves.

use super::menus::context_menu;
use crate::scene::{InstanceId, Item, Scene};
use crate::text::{counted, printable};
use crate::topology::Patches;
use crate::viewer::command::{Action, Command, Task};
use crate::viewer::selection::Selection;
use crate::viewer::view::View;
use egui::collapsing_header::paint_default_icon;
use egui::{Button, RichText, Sense, Ui, Vec2, vec2};
use std::collections::{BTreeMap, BTreeSet};

/// One row of the list.
pub enum Row {
    /// A part of an assembly, with its faces.
    Part(InstanceId, Vec<Item>),
    Item(Item),
}

/// The rows for the items that are wanted. An assembly's are under their parts, if those are `open`.
pub fn rows(
    scene: &Scene,
    is_wanted: impl Fn(Item) -> bool,
    is_open: impl Fn(InstanceId) -> bool,
) -> Vec<Row> {
    let mut parts: BTreeMap<Option<InstanceId>, Vec<Item>> = BTreeMap::new();
    for item in scene.editable_items().filter(|&item| is_wanted(item)) {
        let part = scene
            .instance_of(scene.elements_of(&item)[0])
            .filter(|_| scene.instances().len() > 1);
        parts.entry(part).or_default().push(item);
    }
    let mut rows = Vec::new();
    for (part, items) in parts {
        rows.extend(part.map(|part| Row::Part(part, items.clone())));
        if part.is_none_or(&is_open) {
            rows.extend(items.into_iter().map(Row::Item));
        }
    }
    rows
}

/// What kind of thing an item is, in a word.
fn kind_of(scene: &Scene, item: Item) -> String {
    let Item::Element(id) = item else {
        let face = scene.face_of(scene.elements_of(&item)[0]);
        return face
            .map_or("B-spline", |(placed, face)| {
                placed.part.brep.faces[face].surface.noun()
            })
            .into();
    };
    match scene.patch(id).families() {
        _ if scene.patch(id).is_facet() => "cage".into(),
        [u, v] if u != v && !scene.is_curve(item) => "mixed".into(),
        [u, _] => u.to_string(),
    }
}

/// A box that is ticked unless all of some items are hidden.
fn shown_box(ui: &mut Ui, view: &View, items: &[Item]) -> Option<Command> {
    let mut is_shown = items
        .iter()
        .any(|item| !view.subject().hidden.contains(item));
    let response = ui.checkbox(&mut is_shown, "").on_hover_text("Shown");
    response
        .changed()
        .then(|| Command::SetShown(items.to_vec(), is_shown))
}

fn name_button(ui: &mut Ui, name: &str, kind: String, is_selected: bool) -> egui::Response {
    let button = Button::selectable(is_selected, printable(name))
        .right_text(RichText::new(kind).weak())
        .truncate()
        .min_size(vec2(ui.available_width(), 0.0));
    ui.add(button)
}

impl Row {
    /// Shows it. A click on a part's arrow opens or closes that.
    pub fn show(
        &self,
        ui: &mut Ui,
        view: &View,
        scene: &Scene,
        open: &mut BTreeSet<InstanceId>,
        out: &mut Vec<Command>,
    ) {
        let extend = ui.input(|input| input.modifiers.shift || input.modifiers.command);
        let members = view.selection.members();
        ui.spacing_mut().item_spacing.x = 2.0;
        match self {
            Self::Part(part, items) => {
                let arrow =
                    ui.allocate_response(Vec2::splat(ui.spacing().icon_width), Sense::click());
                paint_default_icon(ui, f32::from(open.contains(part)), &arrow);
                if arrow.clicked() && !open.remove(part) {
                    open.insert(*part);
                }
                out.extend(shown_box(ui, view, items));
                let is_selected = items.len() <= members.len()
                    && [items[0], items[items.len() - 1]]
                        .iter()
                        .all(|item| members.contains(item));
                if name_button(
                    ui,
                    &scene.instances()[*part].name,
                    counted(items.len(), "face"),
                    is_selected,
                )
                .clicked()
                {
                    let kept = members
                        .iter()
                        .filter(|item| extend && !items.contains(item));
                    out.push(Command::Select(Selection::items(
                        kept.chain(items).copied().collect(),
                    )));
                }
            }
            Self::Item(item) => {
                let first = scene.elements_of(item)[0];
                let part = scene
                    .instance_of(first)
                    .filter(|_| scene.instances().len() > 1);
                let name = scene.name_of(*item);
                let own = part.map(|part| scene.instances()[part].own_name(name));
                if part.is_some() {
                    ui.add_space(ui.spacing().indent + 6.0);
                }
                out.extend(shown_box(ui, view, &[*item]));
                let is_selected = members.contains(item);
                let response =
                    name_button(ui, own.unwrap_or(name), kind_of(scene, *item), is_selected);
                if response.clicked() || (response.secondary_clicked() && !is_selected) {
                    out.push(Command::Select(view.selection.with_element(
                        &view.edited().scene,
                        first,
                        extend,
                    )));
                }
                if response.double_clicked() {
                    out.push(Command::Do(Action::Begin(Task::Rename)));
                }
                response.context_menu(|ui| context_menu(ui, view, out));
            }
        }
    }
}
