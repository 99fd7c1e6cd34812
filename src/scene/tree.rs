//! The tree of subassemblies and instances, and the colours that come down it.

use super::contents::Scene;
use super::entities::assembly::{Assembly, AssemblyId, Usage};
use super::entities::instance::InstanceId;
use super::entities::item::Item;
use crate::arena::Arena;
use crate::style::{Paint, Style};
use crate::topology::ElementId;
use std::collections::BTreeMap;

/// Something that an assembly holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Node {
    Assembly(AssemblyId),
    Instance(InstanceId),
}

/// What each assembly holds, and under `None` what is at the top. One with no part is not in it.
pub type Tree = BTreeMap<Option<AssemblyId>, Vec<Node>>;

impl Scene {
    /// The subassemblies. Each comes after the one that it is within.
    pub fn assemblies(&self) -> &Arena<AssemblyId, Assembly> {
        &self.assemblies
    }

    /// Adds a subassembly, after any that it is within.
    pub fn add_assembly(&mut self, assembly: Assembly) -> AssemblyId {
        self.assemblies.push(assembly)
    }

    /// How a node is used.
    pub fn usage(&self, node: Node) -> &Usage {
        match node {
            Node::Assembly(id) => &self.assemblies[id].usage,
            Node::Instance(id) => &self.instances[id].usage,
        }
    }

    /// The assemblies round something, from the innermost out.
    pub fn around(&self, usage: &Usage) -> impl Iterator<Item = AssemblyId> + use<'_> {
        std::iter::successors(usage.within, |&id| self.assemblies[id].usage.within)
    }

    /// The tree, in the order of the instances.
    pub fn tree(&self) -> Tree {
        let mut tree = Tree::new();
        for id in self.instances.ids() {
            let mut node = Node::Instance(id);
            loop {
                let within = self.usage(node).within;
                let siblings = tree.entry(within).or_default();
                siblings.push(node);
                // An assembly joins its own when it gets its first member.
                match within {
                    Some(assembly) if siblings.len() == 1 => node = Node::Assembly(assembly),
                    _ => break,
                }
            }
        }
        tree
    }

    /// The style of a face, which all its spans have.
    pub fn style_of(&self, item: Item) -> &Style {
        &self.elements[self.elements_of(&item)[0]].style
    }

    /// Gives a whole face a style.
    pub fn restyle(&mut self, item: Item, style: &Style) {
        for span in self.elements_of(&item).to_vec() {
            self.elements.edit(span).style = style.clone();
        }
    }

    /// The colour that an element shows: its face's, its instance's, its body's, or that of the
    /// nearest assembly round it.
    pub fn colour_of(&self, id: ElementId) -> Option<Paint> {
        let style = &self.elements[id].style;
        let usage = self.instance_of(id).map(|id| &self.instances[id].usage);
        let from_above = || {
            let mut around = self.around(usage?);
            around.find_map(|id| self.assemblies[id].usage.colour)
        };
        let own = style.colour.or(usage.and_then(|usage| usage.colour));
        own.or(style.body_colour).or_else(from_above)
    }
}
