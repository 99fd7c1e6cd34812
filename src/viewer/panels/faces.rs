//! The rows of the list of subassemblies, parts, faces, curves and recipes.

use super::menus::context_menu;
use crate::scene::{InstanceId, Item, Maker, Node, Scene, Tree};
use crate::text::{counted, printable};
use crate::topology::Patches;
use crate::viewer::command::{Action, Command, Task};
use crate::viewer::selection::Selection;
use crate::viewer::view::View;
use egui::collapsing_header::paint_default_icon;
use egui::{Button, RichText, Sense, Ui, Vec2, vec2};
use std::collections::{BTreeMap, BTreeSet};

/// What a row of the list is of.
enum Subject {
    /// A subassembly or a part, with its faces.
    Node(Node, Vec<Item>),
    Item(Item),
    Maker(Maker),
}

/// One row of the list.
pub struct Row {
    subject: Subject,
    /// How many rows it is under.
    depth: usize,
    is_open: bool,
}

/// Lays out the tree of an assembly.
struct Lister<'a> {
    tree: Tree,
    /// The wanted items of each part.
    items: BTreeMap<Option<InstanceId>, Vec<Item>>,
    is_open: &'a dyn Fn(Node) -> bool,
}

impl Lister<'_> {
    /// The rows of a node, and its wanted items. With none of those it has no row.
    fn rows_of(&mut self, node: Node, depth: usize) -> (Vec<Row>, Vec<Item>) {
        let (mut rows, mut items) = (Vec::new(), Vec::new());
        match node {
            Node::Instance(id) => {
                items = self.items.remove(&Some(id)).unwrap_or_default();
                rows.extend(items.iter().map(|&item| Row::of_item(item, depth + 1)));
            }
            Node::Assembly(id) => {
                for inner in self.tree.remove(&Some(id)).unwrap_or_default() {
                    let (own_rows, own_items) = self.rows_of(inner, depth + 1);
                    rows.extend(own_rows);
                    items.extend(own_items);
                }
            }
        }
        let is_open = (self.is_open)(node);
        rows.retain(|_| is_open);
        if !items.is_empty() {
            let subject = Subject::Node(node, items.clone());
            rows.insert(
                0,
                Row {
                    subject,
                    depth,
                    is_open,
                },
            );
        }
        (rows, items)
    }
}

/// Whether a scene's faces are listed under its parts.
pub fn has_tree(scene: &Scene) -> bool {
    scene.instances().len() > 1 || !scene.assemblies().is_empty()
}

/// The name of a recipe or a mirror, and its kind.
fn label_of(scene: &Scene, maker: Maker) -> (&str, &'static str) {
    match maker {
        Maker::Mirror(id) => (&scene.mirrors()[id].name, "mirror"),
        Maker::Generator(id) => {
            let own = &scene.generators()[id];
            (
                &own.name,
                own.fault
                    .as_ref()
                    .map_or(own.recipe.terms.keyword(), |_| "FAILS"),
            )
        }
    }
}

/// The rows for the recipes and the items whose names are wanted. An assembly's are under its subassemblies and parts, where
/// those are open.
pub fn rows(
    scene: &Scene,
    is_wanted: impl Fn(&str) -> bool,
    is_open: &dyn Fn(Node) -> bool,
) -> Vec<Row> {
    let mut lister = Lister {
        tree: scene.tree(),
        items: BTreeMap::new(),
        is_open,
    };
    for item in scene
        .editable_items()
        .filter(|&item| is_wanted(scene.title_of(item)))
    {
        let part = scene.instance_of(scene.elements_of(&item)[0]);
        lister
            .items
            .entry(part.filter(|_| has_tree(scene)))
            .or_default()
            .push(item);
    }
    let loose = lister.items.remove(&None).unwrap_or_default();
    let recipes = scene
        .generators()
        .iter()
        .filter(|(_, own)| !own.recipe.sources.is_empty() || own.fault.is_some());
    let makers = recipes
        .map(|(id, _)| Maker::Generator(id))
        .chain(scene.mirrors().ids().map(Maker::Mirror));
    let wanted = makers.filter(|&maker| is_wanted(label_of(scene, maker).0));
    let mut rows = Vec::from_iter(wanted.map(|maker| Row {
        subject: Subject::Maker(maker),
        depth: 0,
        is_open: false,
    }));
    rows.extend(loose.into_iter().map(|item| Row::of_item(item, 0)));
    for node in lister.tree.remove(&None).unwrap_or_default() {
        rows.extend(lister.rows_of(node, 0).0);
    }
    rows
}

/// The name of a subassembly or an instance, and its label if that says more.
fn title_of(scene: &Scene, node: Node) -> String {
    let name = match node {
        Node::Assembly(id) => &scene.assemblies()[id].name,
        Node::Instance(id) => &scene.instances()[id].name,
    };
    match &scene.usage(node).label {
        label if label.is_empty() || label == name => name.clone(),
        label => format!("{name} ({label})"),
    }
}

/// What kind of thing an item is, in a word.
fn kind_of(scene: &Scene, item: Item) -> String {
    if scene.handles(item).is_some() {
        return if scene.is_curve(item) {
            "through"
        } else {
            "cage"
        }
        .into();
    }
    let Item::Element(id) = item else {
        let face = scene.face_of(scene.elements_of(&item)[0]);
        return face
            .map_or("B-spline", |(placed, face)| {
                placed.part.brep.faces[face].surface.noun()
            })
            .into();
    };
    match scene.patch(id).families() {
        _ if scene.patch(id).is_facet() => "facet".into(),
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
    fn of_item(item: Item, depth: usize) -> Self {
        Self {
            subject: Subject::Item(item),
            depth,
            is_open: false,
        }
    }

    /// Shows it. A click on its arrow opens or closes it.
    pub fn show(
        &self,
        ui: &mut Ui,
        view: &View,
        scene: &Scene,
        open: &mut BTreeSet<Node>,
        out: &mut Vec<Command>,
    ) {
        let extend = ui.input(|input| input.modifiers.shift || input.modifiers.command);
        let members = view.selection.members();
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.add_space(self.depth as f32 * ui.spacing().icon_width);
        match &self.subject {
            Subject::Node(node, items) => {
                let arrow =
                    ui.allocate_response(Vec2::splat(ui.spacing().icon_width), Sense::click());
                paint_default_icon(ui, f32::from(self.is_open), &arrow);
                if arrow.clicked() && !open.remove(node) {
                    open.insert(*node);
                }
                out.extend(shown_box(ui, view, items));
                let is_selected = items.len() <= members.len()
                    && [items[0], items[items.len() - 1]]
                        .iter()
                        .all(|item| members.contains(item));
                if name_button(
                    ui,
                    &title_of(scene, *node),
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
            &Subject::Maker(maker) => {
                let (name, kind) = label_of(scene, maker);
                ui.add_space(ui.spacing().icon_width + ui.spacing().icon_spacing);
                if name_button(
                    ui,
                    name,
                    kind.into(),
                    view.selection.made().contains(&maker),
                )
                .clicked()
                    && view.tool.is_none()
                {
                    out.push(Command::Select(
                        view.selection.with_maker(scene, maker, extend),
                    ));
                }
            }
            Subject::Item(item) => {
                let first = scene.elements_of(item)[0];
                let part = scene.instance_of(first).filter(|_| has_tree(scene));
                let name = scene.title_of(*item);
                let own = part.map(|part| scene.instances()[part].own_name(name));
                if part.is_some() {
                    ui.add_space(ui.spacing().icon_width / 2.0);
                }
                out.extend(shown_box(ui, view, &[*item]));
                let is_selected = members.contains(item) && view.selection.made().is_empty();
                let response =
                    name_button(ui, own.unwrap_or(name), kind_of(scene, *item), is_selected);
                let is_clicked =
                    response.clicked() || (response.secondary_clicked() && !is_selected);
                if is_clicked && view.edited().scene.elements().get(first).is_some() {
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
