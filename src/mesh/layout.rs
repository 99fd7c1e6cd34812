//! The patches to be meshed, with what the topology says that they share.

use crate::continuity::Tolerance;
use crate::geometry::{BezierSurface, Patch, Side};
use crate::topology::{Border, Contact, ElementId, Patches, Topology, VertexId};
use glam::DVec3;
use rayon::prelude::*;
use std::collections::HashMap;

/// A position that several patches may use, by its place in a list of them.
pub type Node = usize;

/// A contact whose two sides share their vertices.
#[derive(Clone, Copy)]
pub struct Weld<P = ElementId> {
    pub contact: Contact<P>,
    pub gap: f64,
    /// Whether the outsides of the two patches are on the same side.
    pub winds_alike: bool,

    /// Whether equal shares of the two stretches are the same points.
    pub in_step: bool,
}

/// A node inside a side, where other patches have a corner.
#[derive(Clone, Copy)]
pub struct Anchor {
    pub t: f64,
    pub node: Node,
}

/// One patch or curve.
pub struct Sheet<'a> {
    pub id: ElementId,
    pub patch: &'a Patch,
    pub surface: BezierSurface,
    pub is_flipped: bool,
    /// Whether it gets triangles. A curve does not, nor a patch whose sides are all points, and those
    /// share nothing.
    pub has_area: bool,
    /// Which sides are one point.
    pub poles: [bool; 4],
    pub corners: [Node; 4],
    /// For each side, in rising order.
    pub anchors: [Vec<Anchor>; 4],
}

/// What the mesher needs of a model, or of a part of one. Its borders name sheets by their place.
pub struct Layout<'a> {
    pub(super) sheets: Vec<Sheet<'a>>,
    /// The position of each node.
    pub(super) places: Vec<DVec3>,
    pub(super) welds: Vec<Weld<usize>>,
    pub(super) tolerance: Tolerance,
}

impl<'a> Layout<'a> {
    /// `members` are in rising order. A weld to any other patch is ignored.
    pub fn new(
        patches: &'a impl Patches,
        members: &[ElementId],
        topology: &Topology,
        welds: impl IntoIterator<Item = Weld>,
        tolerance: Tolerance,
    ) -> Self {
        let sheet = |&id: &ElementId| {
            let patch = patches.patch(id);
            let poles = Side::ALL.map(|side| topology.state(Border::new(id, side)).is_collapsed);
            let has_area = !patch.is_curve() && poles.contains(&false);
            Sheet {
                id,
                patch,
                surface: patch.bezier_form(),
                is_flipped: topology.is_flipped(id),
                has_area,
                poles: poles.map(|is_pole| is_pole && has_area),
                corners: [0; 4],
                anchors: Default::default(),
            }
        };
        let mut sheets: Vec<_> = members.par_iter().map(sheet).collect();

        let mut places = Vec::new();
        let mut nodes: HashMap<VertexId, Node> = HashMap::with_capacity(members.len());
        let mut node_of = |vertex: VertexId| {
            *nodes.entry(vertex).or_insert_with(|| {
                places.push(topology.position(vertex, patches));
                places.len() - 1
            })
        };
        for sheet in sheets.iter_mut().filter(|sheet| sheet.has_area) {
            sheet.corners = topology.corners(sheet.id).map(&mut node_of);
            for side in Side::ALL {
                for junction in topology.junctions(Border::new(sheet.id, side)) {
                    sheet.anchors[side].push(Anchor {
                        t: junction.t,
                        node: node_of(junction.vertex),
                    });
                }
            }
        }

        let local = |weld: Weld| {
            let [a, b] = weld
                .contact
                .patches()
                .map(|id| members.binary_search(&id).ok());
            let [first, second] = weld.contact.borders;
            Some(Weld {
                contact: Contact {
                    borders: [Border::new(a?, first.side), Border::new(b?, second.side)],
                    stretches: weld.contact.stretches,
                },
                gap: weld.gap,
                winds_alike: weld.winds_alike,

                in_step: weld.in_step,
            })
        };
        Self {
            sheets,
            places,
            welds: welds.into_iter().filter_map(local).collect(),
            tolerance,
        }
    }
}
