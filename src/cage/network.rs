//! Stitches the patches of a cage to G2, and then calms their curvature round its irregular vertices.

use super::incidence::Incidence;
use super::mirror::Reflection;
use super::polygons::Cage;
use super::quads::Quads;
use crate::arena::Arena;
use crate::continuity::{Measurement, Tolerance};
use crate::geometry::{Bounds, Patch};
use crate::ids::Id;
use crate::stitch::{
    Element, Elements, Goal, Join, JoinId, Policy, Refusal, Setting, Site, Task, stitch,
};
use crate::topology::{Contact, ElementId, Patches};
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

/// A cage is smoothed at most this many times.
const MOST_TRIES: usize = 3;
/// The patches at an irregular vertex are calmed, and the ring round them. The limit surface ripples further out
/// as the vertex has more faces, so from each of these counts on, one more ring is.
const MORE_RINGS: [usize; 2] = [7, 10];
/// The degree of a calmed patch, and that of the narrow ones at a vertex of so many faces.
const CALM_DEGREE: usize = 5;
const CROWDED_DEGREE: usize = 6;

/// What a body is made from.
#[derive(Clone, Debug)]
pub struct Design {
    /// It has no flaw.
    pub cage: Arc<Cage>,
    /// Whether it is smoothed, and not shown as its flat faces.
    pub is_smooth: bool,
    pub mirrors: Vec<Reflection>,
}

/// What the network of some of a cage's faces takes from that of the whole.
pub struct Surroundings<'a> {
    pub tolerance: Tolerance,
    pub plane_gap: f64,
    pub is_quartered: bool,
    /// For each face, its patches if they are to stay.
    pub held: Vec<Option<Vec<&'a Patch>>>,
}

/// The patches of a cage, and after them those of its images.
pub struct Network {
    pub elements: Elements,
    pub joins: Arena<JoinId, Join>,
    pub refusals: Vec<Refusal>,
    pub(super) quads: Quads,
    pub(super) tolerance: Tolerance,
    /// The vertices at which the edges were left straight, so that the seams could be met.
    pub(super) straight: BTreeSet<usize>,
    /// The axes of the planes at which the cage is joined to an image.
    axes: Vec<usize>,
    /// The seams of each patch.
    sites: Vec<Vec<Site>>,
}

impl Setting for Network {
    fn sites_at(&self, id: ElementId) -> Vec<Site> {
        self.sites[id.index()].clone()
    }

    fn twins_of(&self, id: ElementId) -> Vec<ElementId> {
        let count = self.sites.len() >> self.axes.len();
        let all = (id.index() % count..self.sites.len()).step_by(count);
        all.map(ElementId::from_index).collect()
    }

    fn is_knot_line(&self, _: &Contact) -> bool {
        false
    }

    fn is_closure(&self, _: &Contact) -> bool {
        false
    }

    fn describe(&self, measured: &Measurement) -> String {
        format!("its {}", measured.smoothness.limiting_figure().keyword())
    }
}

/// The quads round which curvature is calmed, and those of them that are narrow.
fn seeds(around: &Incidence) -> [BTreeSet<usize>; 2] {
    let [mut seeds, mut crowded] = [BTreeSet::new(), BTreeSet::new()];
    for (vertex, faces) in around.faces_of_vertex.iter().enumerate() {
        if faces.iter().any(|&face| !around.is_regular(face, vertex)) {
            let rings = MORE_RINGS
                .iter()
                .filter(|&&least| faces.len() >= least)
                .count();
            let fan = BTreeSet::from_iter(faces.iter().copied());
            crowded.extend(fan.iter().filter(|_| rings > 0));
            seeds.extend((0..rings).fold(fan, |near, _| around.widened(near)));
        }
    }
    [seeds, crowded]
}

/// The patches that are held, for each quad of a cage and of its images in some planes. `None` if a face now has
/// another number of them.
fn held_patches(
    quads: &Quads,
    held: &[Option<Vec<&Patch>>],
    axes: &[usize],
) -> Option<Vec<Option<Patch>>> {
    let mut all = Vec::new();
    for origins in quads.origins.chunk_by(|a, b| a == b) {
        let (face, image) = (origins[0] % held.len(), origins[0] / held.len());
        let reflected = |&patch: &&Patch| {
            let mut patch = patch.clone();
            for (_, &axis) in axes.iter().enumerate().filter(|(k, _)| image >> k & 1 == 1) {
                patch
                    .points_mut()
                    .iter_mut()
                    .for_each(|point| point[axis] = -point[axis]);
            }
            Some(patch)
        };
        match &held[face] {
            None => all.extend(origins.iter().map(|_| None)),
            Some(patches) if patches.len() == origins.len() => {
                all.extend(patches.iter().map(reflected))
            }
            Some(_) => return None,
        }
    }
    Some(all)
}

impl Network {
    /// Lets some patches be moved, or not.
    fn set_fixed(&mut self, quads: impl IntoIterator<Item = usize>, is_fixed: bool) {
        for quad in quads {
            self.elements.edit(ElementId::from_index(quad)).generated = is_fixed;
        }
    }

    fn raise(&mut self, quads: impl IntoIterator<Item = usize>, degree: usize) {
        for id in quads.into_iter().map(ElementId::from_index) {
            if let Ok(patch) = self
                .elements
                .patch(id)
                .bezier_form()
                .raised([degree; 2])
                .to_patch()
            {
                self.elements.edit(id).patch = patch;
            }
        }
    }

    /// Keeps the borders and creases of a patch where they are. Nothing beyond them would hold them.
    fn pin_sharp_sides(&mut self, around: &Incidence, quad: usize) {
        let element = self.elements.edit(ElementId::from_index(quad));
        for side in around.sharp_sides(quad) {
            element.pin(element.patch.row(side, 0));
        }
    }

    /// Stitches the seams of some patches.
    fn stitch(&mut self, quads: &BTreeSet<usize>, goal: Goal, policy: &Policy) {
        let task = Task {
            before: &self.elements,
            written: &self.elements,
            joins: &self.joins,
            earlier_joins: None,
            setting: self,
            tolerance: self.tolerance,
            policy: &Policy {
                goal,
                ..policy.clone()
            },
        };
        let outcome = stitch(
            &task,
            &Vec::from_iter(quads.iter().copied().map(ElementId::from_index)),
        );
        self.elements = outcome.elements;
        if goal != Goal::Calm {
            self.refusals = outcome.refusals;
        }
    }

    /// The quads of the seams that are refused.
    pub(super) fn refused(&self) -> BTreeSet<usize> {
        let joins = self.refusals.iter().flat_map(|refusal| &refusal.joins);
        joins
            .flat_map(|&id| self.joins[id].patches())
            .map(Id::index)
            .collect()
    }

    /// Makes the patches that are `due` G2 with each other and with the rest, and calm. Those that are exact move for G2 only
    /// if a seam cannot be met without them, or if their neighbours may have been calmed already.
    fn smooth(&mut self, around: &Incidence, due: &BTreeSet<usize>, policy: &Policy) {
        let [mut seeds, crowded] = seeds(around);
        seeds.retain(|&seed| !around.widened([seed]).is_disjoint(due));
        let calmed = &around.widened(seeds.iter().copied()) & due;
        let raise = |network: &mut Self| {
            network.raise(calmed.iter().copied(), CALM_DEGREE);
            network.raise(&crowded & due, CROWDED_DEGREE);
        };
        let mut loose =
            BTreeSet::from_iter(due.iter().copied().filter(|&quad| !around.is_exact(quad)));
        if due.len() < self.sites.len() {
            raise(self);
            loose.clone_from(&calmed);
        }
        self.set_fixed(loose.iter().copied(), false);
        self.stitch(due, Goal::Soon, policy);
        self.set_fixed(due.iter().copied(), false);
        if !(&around.widened(self.refused()) & due).is_subset(&loose) {
            self.stitch(due, Goal::Soon, policy);
        }
        if self.refusals.is_empty() {
            raise(self);
            calmed
                .iter()
                .for_each(|&quad| self.pin_sharp_sides(around, quad));
            self.stitch(&seeds, Goal::Calm, policy);
        }
    }

    /// Puts the edges that the cage shares with its images exactly in their planes.
    fn settle_in_planes(&mut self) {
        let count = self.sites.len() >> self.axes.len();
        for join in self.joins.values() {
            let [own, other] = join.borders;
            for (k, &axis) in self.axes.iter().enumerate() {
                if other.patch.index() == own.patch.index() + (count << k) {
                    let patch = &mut self.elements.edit(own.patch).patch;
                    patch
                        .row(own.side, 0)
                        .for_each(|point| patch.points_mut()[point][axis] = 0.0);
                }
            }
        }
    }

    /// One try, with the tolerance of a scene that has `others` in it too, unless it has `surroundings`. `None` if it does not fit those.
    pub(super) fn attempt(
        design: &Design,
        others: Bounds,
        surroundings: Option<&Surroundings>,
        policy: &Policy,
    ) -> Option<Self> {
        let gap = surroundings.map_or_else(|| design.cage.plane_gap(), |round| round.plane_gap);
        let (mut whole, mut axes) = (Cage::clone(&design.cage), Vec::new());
        for &mirror in &design.mirrors {
            if let Some(doubled) = whole.doubled(mirror, gap) {
                whole = doubled;
                axes.push(mirror.axis);
            }
        }
        let quads = Quads::new(
            &whole,
            design.is_smooth,
            surroundings.is_some_and(|round| round.is_quartered),
        );
        let held = match surroundings {
            Some(round) => held_patches(&quads, &round.held, &axes)?,
            None => vec![None; quads.origins.len()],
        };
        let due = BTreeSet::from_iter((0..held.len()).filter(|&quad| held[quad].is_none()));
        let cage = quads.cage.clone();
        let around = Incidence::new(&cage);
        let patches = match design.is_smooth {
            true => around.patches(|quad| due.contains(&quad)),
            false => quads.facets(),
        };
        let extent = others.union(Bounds::of(patches.iter().flat_map(Patch::points).copied()));
        let mut network = Self {
            elements: Elements::default(),
            joins: Arena::default(),
            refusals: Vec::new(),
            tolerance: surroundings
                .map_or(Tolerance::new(extent.diagonal(), policy.limits), |round| {
                    round.tolerance
                }),
            straight: design.cage.straight.clone(),
            sites: vec![Vec::new(); patches.len()],
            quads,
            axes,
        };
        let mut counts = HashMap::new();
        for ((patch, held), quad) in patches.into_iter().zip(held).zip(cage.faces.iter()) {
            let count = counts.entry(&quad.object).or_insert(0);
            *count += 1;
            let element = Element::new(format!("{}-{count}", quad.object), held.unwrap_or(patch));
            network.elements.push(element);
        }
        let is_due =
            |join: &Join| design.is_smooth && join.patches().any(|id| due.contains(&id.index()));
        for join in around
            .faces_of_edge
            .keys()
            .filter_map(|&edge| around.join(edge))
            .filter(is_due)
        {
            let site = Site {
                contact: join.contact(network.elements.pair(join.borders)),
                declared: Some(network.joins.push(join)),
            };
            join.patches()
                .for_each(|id| network.sites[id.index()].push(site));
        }
        if design.is_smooth && policy.stitches {
            network.set_fixed(0..cage.faces.len(), true);
            network.smooth(&around, &due, policy);
            network.settle_in_planes();
        }
        Some(network)
    }

    /// The network of a design, in a scene that has `others` in it too. Where seams cannot be met, it starts again with the
    /// edges there left straight, for as long as that helps.
    pub fn new(design: &Design, others: Bounds, policy: &Policy) -> Self {
        let attempt =
            |design: &Design| Self::attempt(design, others, None, policy).expect("nothing is held");
        let mut design = design.clone();
        let mut best = attempt(&design);
        for _ in 1..MOST_TRIES {
            let (refused, cage) = (best.refused(), Arc::make_mut(&mut design.cage));
            let (count, known) = (cage.vertices.len(), cage.straight.len());
            let vertices = refused
                .iter()
                .flat_map(|&quad| &best.quads.cage.faces[quad].corners);
            cage.straight
                .extend(vertices.filter(|&&vertex| vertex < count));
            let next = (cage.straight.len() > known).then(|| attempt(&design));
            match next.filter(|next| next.refused().len() < refused.len()) {
                Some(next) => best = next,
                None => break,
            }
        }
        best
    }

    /// For each quad, whether it is to be smooth at each side.
    pub(super) fn smooth_sides(&self) -> Vec<[bool; 4]> {
        let around = Incidence::new(&self.quads.cage);
        let of_quad = |quad: usize| {
            let mut sides = [true; 4];
            around
                .sharp_sides(quad)
                .for_each(|side| sides[side as usize] = false);
            sides
        };
        (0..self.quads.cage.faces.len()).map(of_quad).collect()
    }
}
