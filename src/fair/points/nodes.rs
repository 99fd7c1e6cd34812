//! The unknowns of fairing by points, and how each moves the points of patches.
//!
//! A *handle* is a control point of a written patch, curve or B-spline. Handles that lie together
//! at a seam move as one *node*.

use crate::geometry::{Axis, BSpline, Patch};
use crate::model::{Model, Seam};
use crate::scene::{Generator, Item, Scene, Spline, free_spans};
use crate::stitch::Elements;
use crate::topology::{Border, ElementId, Patches};
use crate::union_find::UnionFind;
use glam::{DMat3, DVec3};
use std::collections::BTreeMap;

/// A share of a point below this is the rounding of none.
const NO_SHARE: f64 = 1e-12;

/// How a node, or at first a handle, moves one point of a patch.
#[derive(Clone, Copy, Debug)]
pub struct Influence {
    pub node: usize,
    pub point: usize,
    pub matrix: DMat3,
}

/// The influences on each element, in the order of their nodes.
type Influences = BTreeMap<ElementId, Vec<Influence>>;

/// The unknowns of one model.
pub struct Nodes {
    /// Where each is at the start.
    pub positions: Vec<DVec3>,
    /// For each, 1 in the coordinates that may change and 0 in the others.
    pub freedoms: Vec<DVec3>,
    pub influences: Influences,
    /// Each item, with the node of each of its handles that may move.
    handles: Vec<(Item, Vec<Option<usize>>)>,
}

/// The influences of a B-spline's handles, which count from `first`, on its spans. Handles that are
/// a span's width apart act on no span together, so each trial moves many at once.
/// A span that is given no element must stay as it is, and so the handles that act on it have none.
fn of_spline(
    definition: &BSpline,
    spans: &[Option<ElementId>],
    first: usize,
    all: &mut Influences,
) {
    let [along_u, _] = definition.span_counts();
    let mut own: Vec<(ElementId, Influence)> = Vec::new();
    let mut is_held = vec![false; definition.points().len()];
    let [rows, _] = definition.point_counts();
    let widths = definition.degrees().map(|degree| degree + 1);
    let starts = Axis::each(|axis| definition.knots(axis).spans());
    for class in (0..widths[0]).flat_map(|i| (0..widths[1]).map(move |j| [i, j])) {
        let mut trial = definition.clone();
        for (k, point) in trial.points_mut().iter_mut().enumerate() {
            *point = DVec3::X * f64::from([k % rows % widths[0], k / rows % widths[1]] == class);
        }
        for (place, span) in trial.spans().into_iter().enumerate() {
            let handle = Axis::each(|axis| {
                let start = starts[axis][[place % along_u, place / along_u][axis]].first;
                start + (class[axis] + widths[axis] - start % widths[axis]) % widths[axis]
            });
            let shares = span
                .positions()
                .enumerate()
                .filter(|(_, share)| share.x.abs() > NO_SHARE);
            let handle = trial.index(handle);
            let Some(id) = spans[place] else {
                is_held[handle] = true;
                continue;
            };
            own.extend(shares.map(|(point, share)| {
                let matrix = DMat3::IDENTITY * share.x;
                (
                    id,
                    Influence {
                        node: first + handle,
                        point,
                        matrix,
                    },
                )
            }));
        }
    }
    for (id, influence) in own
        .into_iter()
        .filter(|(_, each)| !is_held[each.node - first])
    {
        all.entry(id).or_default().push(influence);
    }
}

/// The influences on the patches of a revolve, an extrusion or a sweep, which move in step with their curves' points.
fn of_generator(scene: &Scene, generator: &Generator, all: &mut Influences) {
    let mut sources = generator.reads.elements.clone();
    sources.dedup();
    let mut still = scene.elements().clone();
    for &id in &sources {
        still.edit(id).patch.points_mut().fill(DVec3::ZERO);
    }
    let patches = |all: &Elements| {
        generator
            .exact
            .iter()
            .flat_map(|exact| exact.patches(all))
            .flatten()
            .collect::<Vec<_>>()
    };
    let at_rest = patches(&still);
    let of_sources = sources
        .iter()
        .flat_map(|id| all.get(id).into_iter().flatten().map(|&each| (*id, each)));
    for (
        source,
        Influence {
            node,
            point,
            matrix,
        },
    ) in of_sources.collect::<Vec<_>>()
    {
        let trials = [0, 1, 2].map(|axis| {
            let mut trial = still.clone();
            trial.edit(source).patch.points_mut()[point] = matrix.col(axis);
            patches(&trial)
        });
        let members = generator
            .members
            .iter()
            .flat_map(|item| scene.elements_of(item));
        for (k, (&member, rest)) in members.zip(&at_rest).enumerate() {
            let [x, y, z] = trials
                .each_ref()
                .map(|patches| patches.get(k).map_or(&[][..], Patch::points));
            let matrices = x
                .iter()
                .zip(y)
                .zip(z)
                .zip(rest.points())
                .map(|(((x, y), z), rest)| DMat3::from_cols(x - rest, y - rest, z - rest));
            let moved = matrices
                .enumerate()
                .filter(|(_, matrix)| !matrix.abs_diff_eq(DMat3::ZERO, NO_SHARE));
            all.entry(member)
                .or_default()
                .extend(moved.map(|(point, matrix)| Influence {
                    node,
                    point,
                    matrix,
                }));
        }
    }
}

/// The influences of the handles of some items, numbered one item after another. A blend has none:
/// what it is made from is held.
fn of_handles(scene: &Scene, items: &[Item]) -> Influences {
    let mut all = Influences::new();
    let mut first = 0;
    for &item in items {
        let count = scene.control_points(item).len();
        let own = |point: usize| Influence {
            node: first + point,
            point,
            matrix: DMat3::IDENTITY,
        };
        match item {
            Item::Element(id) => drop(all.insert(id, (0..count).map(own).collect())),
            Item::Spline(id) => {
                let Spline {
                    definition, spans, ..
                } = &scene.splines()[id];
                of_spline(
                    definition,
                    &Vec::from_iter(spans.iter().copied().map(Some)),
                    first,
                    &mut all,
                );
            }
            Item::Trimmed(id) => {
                let free =
                    free_spans(scene, id).filter(|(_, spans)| spans.iter().any(Option::is_some));
                free.into_iter()
                    .for_each(|(net, spans)| of_spline(net, &spans, first, &mut all));
            }
        }
        first += count;
    }
    for id in scene.elements().ids() {
        if let Some((mirror, source)) = scene.mirror_of(id) {
            let reflection =
                DMat3::from_diagonal(1.0 - 2.0 * scene.mirrors()[mirror].plane.vector());
            let reflected = |each: &Influence| Influence {
                matrix: reflection * each.matrix,
                ..*each
            };
            all.insert(
                id,
                all.get(&source)
                    .into_iter()
                    .flatten()
                    .map(reflected)
                    .collect(),
            );
        }
        let is_due = |generator: &&Generator| {
            generator.exact.is_some()
                && generator.blend().is_none()
                && generator.members[0] == Item::Element(id)
        };
        if let Some(generator) = scene.generator_of(id).filter(is_due) {
            of_generator(scene, generator, &mut all);
        }
    }
    all
}

/// The handles that move the edge of a border.
fn handles_on(scene: &Scene, influences: &Influences, border: Border) -> Vec<usize> {
    let row: Vec<usize> = scene.patch(border.patch).row(border.side, 0).collect();
    let on_edge = influences
        .get(&border.patch)
        .into_iter()
        .flatten()
        .filter(|each| row.contains(&each.point));
    on_edge.map(|each| each.node).collect()
}

impl Nodes {
    /// The nodes of a model, whose elements have the pins of `pinned`.
    pub fn new(model: &Model, pinned: &Elements) -> Self {
        let scene = &model.scene;
        let items = Vec::from_iter(
            scene
                .editable_items()
                .filter(|&item| scene.handles(item).is_none()),
        );
        let positions: Vec<DVec3> = items
            .iter()
            .flat_map(|&item| scene.control_points(item))
            .copied()
            .collect();
        let mut influences = of_handles(scene, &items);

        let mut same = UnionFind::new(positions.len());
        let mut freedoms = vec![DVec3::ONE; positions.len()];
        for Seam { contact, .. } in model.seams().filter(|seam| seam.measured.is_joined()) {
            let [of_a, of_b] = contact
                .borders
                .map(|border| handles_on(scene, &influences, border));
            for (&a, &b) in of_a.iter().flat_map(|a| of_b.iter().map(move |b| (a, b))) {
                if positions[a].distance(positions[b]) <= model.tolerance.gap {
                    same.join(a, b);
                }
            }
            if let Some(plane) = scene.plane_between(contact.borders) {
                let is_in_plane = |&handle: &usize| {
                    positions[handle][plane as usize].abs() <= model.tolerance.gap
                };
                for handle in of_a.into_iter().filter(is_in_plane) {
                    freedoms[handle][plane as usize] = 0.0;
                }
            }
        }
        let mut is_used = vec![false; positions.len()];
        for (&id, list) in &influences {
            for each in list {
                is_used[each.node] = true;
                freedoms[each.node] *=
                    f64::from(pinned[id].pins.binary_search(&each.point).is_err());
            }
        }

        let mut nodes = Self {
            positions: Vec::new(),
            freedoms: Vec::new(),
            influences: Influences::new(),
            handles: Vec::new(),
        };
        let mut node_of = vec![None; positions.len()];
        for set in same.sets() {
            let freedom: DVec3 = set.iter().map(|&handle| freedoms[handle]).product();
            if freedom != DVec3::ZERO && is_used[set[0]] {
                set.iter()
                    .for_each(|&handle| node_of[handle] = Some(nodes.positions.len()));
                nodes.positions.push(positions[set[0]]);
                nodes.freedoms.push(freedom);
            }
        }
        for list in influences.values_mut() {
            let of_node = |each: &Influence| {
                let node = node_of[each.node]?;
                let matrix = each.matrix * DMat3::from_diagonal(nodes.freedoms[node]);
                Some(Influence {
                    node,
                    matrix,
                    ..*each
                })
            };
            *list = list.iter().filter_map(of_node).collect();
            list.sort_by_key(|each| each.node);
        }
        influences.retain(|_, list| !list.is_empty());
        let mut node_of = node_of.into_iter();
        let handles = |item: Item| {
            (
                item,
                node_of
                    .by_ref()
                    .take(scene.control_points(item).len())
                    .collect(),
            )
        };
        Self {
            handles: items.into_iter().map(handles).collect(),
            influences,
            ..nodes
        }
    }

    /// The elements that each node moves.
    pub fn patches(&self) -> Vec<Vec<ElementId>> {
        let mut patches = vec![Vec::new(); self.freedoms.len()];
        for (&id, list) in &self.influences {
            for of_node in list.chunk_by(|a, b| a.node == b.node) {
                patches[of_node[0].node].push(id);
            }
        }
        patches
    }

    /// Some nodes alone, which are in rising order and are numbered by their places in that.
    pub fn part(&self, chosen: &[usize]) -> Self {
        let renumbered = |each: &Influence| {
            Some(Influence {
                node: chosen.binary_search(&each.node).ok()?,
                ..*each
            })
        };
        let lists = self
            .influences
            .iter()
            .map(|(&id, list)| (id, Vec::from_iter(list.iter().filter_map(renumbered))));
        Self {
            positions: chosen.iter().map(|&node| self.positions[node]).collect(),
            freedoms: chosen.iter().map(|&node| self.freedoms[node]).collect(),
            influences: lists.filter(|(_, list)| !list.is_empty()).collect(),
            handles: Vec::new(),
        }
    }

    /// Some elements, after each node has made its move.
    pub fn elements(&self, start: &Elements, moves: &[DVec3]) -> Elements {
        let mut elements = start.clone();
        for (&id, list) in &self.influences {
            let points = elements.edit(id).patch.points_mut();
            for each in list {
                points[each.point] += each.matrix * moves[each.node];
            }
        }
        elements
    }

    /// The control points of each item that moves, after each node has made its move.
    pub fn control_points(&self, scene: &Scene, moves: &[DVec3]) -> Vec<(Item, Vec<DVec3>)> {
        let moved = |(&point, node): (&DVec3, &Option<usize>)| {
            node.map_or(point, |node| point + moves[node])
        };
        let mobile = self
            .handles
            .iter()
            .filter(|(_, nodes)| nodes.iter().any(Option::is_some));
        let points = |(item, nodes): &(Item, Vec<_>)| {
            (
                *item,
                scene
                    .control_points(*item)
                    .iter()
                    .zip(nodes)
                    .map(moved)
                    .collect(),
            )
        };
        mobile.map(points).collect()
    }
}
