//! Makes a scene of the descent's answer, has the stitcher finish it, and takes it if it is sound.

use super::batches::turns;
use super::costs::Costs;
use super::descent::Descent;
use super::held::{hold, hold_seams, pinned, spiked};
use super::nodes::Nodes;
use crate::fair::outcome::{Faired, lost, sharpened};
use crate::geometry::steps;
use crate::model::{Model, Seam};
use crate::scene::{Rejection, Scene};
use crate::stitch::{Elements, Goal, Join, Method, Policy, new_flaw};
use crate::text::{counted, listed};
use crate::topology::{ElementId, Patches};
use glam::DVec3;
use rayon::prelude::*;
use std::collections::BTreeSet;

/// The descent aims at the first share of the limit, and its answer is scaled to be within that,
/// which leaves room for the stitcher. What is written must be within the second at so many steps
/// for each degree, which leaves room for what lies between those.
const AIM: f64 = 0.96;
const WITHIN: f64 = 0.99;
const STEPS_PER_DEGREE: usize = 6;
/// The shares of the way to the answer that are offered after the whole of it, until one is taken.
const SHARES: [f64; 4] = [0.9, 0.7, 0.4, 0.1];
/// A warning names this many patches.
const MOST_NAMES: usize = 3;

/// A model's scene with the `held` points pinned, and every seam declared at the level that it has,
/// to be met by the least movement and at the same degrees.
fn firmly_declared(model: &Model, held: &Elements) -> Result<Scene, Rejection> {
    let mut scene = model.scene.unsewn();
    scene.take_pins(held);
    for seam in model
        .seams()
        .filter(|seam| !seam.is_inner || seam.declared.is_some())
    {
        let borders = seam.contact.borders;
        let is_an_image = scene.on_sources(borders) != borders;
        let Some(level) = seam.measured.smoothness.level().filter(|_| !is_an_image) else {
            continue;
        };
        let found = Join {
            reversed: Some(seam.contact.is_reversed()),
            ..Join::new(borders, level, Method::Nearest)
        };
        match scene.join_between(borders) {
            Some((id, _)) if scene.is_implied(id) => {}
            Some((id, &join)) if join.is_stated() => {
                let method = if seam.contact.is_partial() {
                    join.method
                } else {
                    Method::Nearest
                };
                scene.replace_join(
                    id,
                    Join {
                        method,
                        elevate: false,
                        ..join
                    },
                )?;
            }
            Some((id, _)) => scene.replace_join(id, found)?,
            None => drop(scene.add_join(found)?),
        }
    }
    Ok(scene)
}

/// A scene with the control points that its items have in another, if they have as many there.
fn with_points_of(scene: &Scene, other: &Scene) -> Option<Scene> {
    let points_of = |item| {
        let points = (!other.elements_of(&item).is_empty()).then(|| other.control_points(item))?;
        (points.len() == scene.control_points(item).len()).then(|| (item, points.to_vec()))
    };
    let mut items: Vec<_> = scene
        .editable_items()
        .map(points_of)
        .collect::<Option<_>>()?;
    items.retain(|(item, points)| points != scene.control_points(*item));
    scene.with_control_points(items).ok()
}

/// The farthest that any place of the `new` elements is from where it is on the `old`.
fn farthest_place(old: &Elements, new: &Elements) -> f64 {
    let of_patch = |id: ElementId| {
        let degrees = old.patch(id).degrees();
        let [us, vs] =
            degrees.map(|degree| Vec::from_iter(steps((STEPS_PER_DEGREE * degree).max(1))));
        let [before, after] = [old, new].map(|all| all.patch(id).derivatives_on_grid(&us, &vs));
        let distances = before
            .iter()
            .zip(after)
            .map(|(a, b)| a.position.distance(b.position));
        distances.fold(0.0, f64::max)
    };
    new.changes(old)
        .into_par_iter()
        .map(of_patch)
        .reduce(|| 0.0, f64::max)
}

/// Which seams are held where they are, when the guards have not kept one at its level.
#[derive(Clone, Copy, PartialEq)]
enum Chosen {
    BetweenTheSameFaces,
    All,
}

/// One fairing by points.
struct Work<'a> {
    model: &'a Model,
    limit: f64,
    policy: &'a Policy,
    /// The elements, with a pin in each point that stays.
    held: Elements,
    costs: Costs,
}

impl Work<'_> {
    /// The seams that have slipped from their levels in a scene.
    fn slipped(&self, new: &Scene) -> Vec<&Seam> {
        let Model {
            scene, tolerance, ..
        } = self.model;
        let is_lost = |seam: &&Seam| {
            let borders = seam.contact.borders;
            new.pair(borders) != scene.pair(borders)
                && new.measure(&seam.contact, tolerance).smoothness < seam.measured.smoothness
        };
        Vec::from_iter(self.model.seams())
            .into_par_iter()
            .filter(is_lost)
            .collect()
    }

    /// The patches that have folded in a model.
    fn folded(&self, new: &Model) -> BTreeSet<ElementId> {
        let [old, now] = [&self.model.scene, &new.scene];
        let changed = now.elements().changes(old.elements()).into_par_iter();
        changed
            .filter(|&id| new_flaw(old.patch(id), now.patch(id)).is_some())
            .collect()
    }

    /// Holds what an answer has spoiled, and says whether it has spoiled any. That is its folded
    /// patches, and the seams that are `chosen`.
    fn hold_spoiled(&mut self, new: &Model, chosen: Chosen) -> bool {
        let scene = &self.model.scene;
        let faces = |seam: &Seam| seam.contact.patches().map(|id| scene.item_of(id));
        let sharper = sharpened(self.model, new).into_iter().map(|(seam, _)| seam);
        let lost: BTreeSet<_> = lost(self.model, new)
            .into_iter()
            .chain(sharper)
            .map(faces)
            .collect();
        let folded = self.folded(new);
        if lost.is_empty() && folded.is_empty() {
            return false;
        }
        let is_chosen =
            |seam: &&Seam| lost.contains(&faces(seam)) || (chosen == Chosen::All && !seam.is_inner);
        hold_seams(scene, &mut self.held, self.model.seams().filter(is_chosen));
        hold(scene, &mut self.held, &folded);
        true
    }

    /// The model after the nodes' moves, with what its seams have slipped taken up. The stitcher is
    /// slow to mend a T-junction and seldom can without raising it, so it is not asked to.
    fn finished(&self, nodes: &Nodes, moves: &[DVec3]) -> Result<Model, Rejection> {
        let scene = &self.model.scene;
        let points = nodes.control_points(scene, moves);
        let mut moved = scene.with_control_points(points.clone())?;
        let slipped = self.slipped(&moved);
        if slipped.iter().any(|seam| seam.contact.is_partial()) {
            return Ok(Model::unstitched(&moved));
        }
        if !slipped.is_empty() {
            let firm = firmly_declared(self.model, &self.held)?.with_control_points(points)?;
            let policy = &Policy {
                goal: Goal::Soon,
                ..self.policy.clone()
            };
            moved = with_points_of(scene, &firm.stitched_under(policy).scene).unwrap_or(moved);
        }
        // It is stitched as it will be when it is next opened.
        moved.take_pins(&self.held);
        let reopened = moved.stitched_under(self.policy).scene;
        Ok(Model::unstitched(
            with_points_of(scene, &reopened).as_ref().unwrap_or(scene),
        ))
    }

    /// The nodes, and the moves that the descent finds for them.
    fn descend(&self) -> Result<(Nodes, Vec<DVec3>), Rejection> {
        let nodes = Nodes::new(self.model, &self.held);
        if nodes.positions.is_empty() {
            return Ok((nodes, Vec::new()));
        }
        // No more room than the model's size is of any use.
        let aim = AIM * self.limit.min(self.model.tolerance.size);
        let start = self.model.scene.elements();
        let (mut moves, mut elements) = (vec![DVec3::ZERO; nodes.positions.len()], start.clone());
        let turns = turns(self.model, &nodes).into_iter();
        for turn in turns.take_while(|_| !self.policy.progress.is_cancelled()) {
            let descend = |batch: &Vec<usize>| {
                let part = nodes.part(batch);
                let steps = Descent::new(self.model, &part, aim, &self.costs, &elements)
                    .run(&self.policy.progress)?;
                Some((part, steps))
            };
            let answers: Option<Vec<_>> = turn.par_iter().map(descend).collect();
            let no_room = || {
                Rejection::new(
                    "there is not memory enough to fair this model",
                    "pin the parts that are fair already",
                )
            };
            for (batch, (part, steps)) in turn.into_iter().zip(answers.ok_or_else(no_room)?) {
                elements = part.elements(&elements, &steps);
                batch
                    .into_iter()
                    .zip(steps)
                    .for_each(|(node, step)| moves[node] += step);
            }
        }
        let reach = farthest_place(start, &elements);
        Ok((nodes, scaled(&moves, (aim / reach).min(1.0))))
    }

    /// Offers a model if it is within the limit, and nowhere folded. Says whether it was taken.
    fn offer(&self, new: Model, faired: &mut Faired) -> bool {
        farthest_place(self.model.scene.elements(), new.scene.elements()) <= WITHIN * self.limit
            && self.folded(&new).is_empty()
            && faired.offer(new, faired.variation[0])
    }
}

fn scaled(moves: &[DVec3], share: f64) -> Vec<DVec3> {
    moves.iter().map(|&each| share * each).collect()
}

/// The model with its control points moved to lower its energy, and its surface within `limit` of
/// where it is.
pub fn by_points(model: &Model, limit: f64, policy: &Policy) -> Result<Faired, Rejection> {
    let mut faired = Faired::new(model);
    let scene = &model.scene;
    let mut work = Work {
        model,
        limit,
        policy,
        held: pinned(model),
        costs: Costs::new(model),
    };
    let spiked = spiked(scene);
    hold(scene, &mut work.held, &spiked);
    if !spiked.is_empty() {
        faired.warnings.push(format!(
            "fairing leaves {} alone, for a fold or a spike that holds most of the energy there: {}",
            counted(spiked.len(), "patch"),
            listed(spiked.iter().map(|&id| scene.elements()[id].name.clone()), MOST_NAMES)
        ));
    }

    let (mut nodes, mut moves) = work.descend()?;
    let mut whole = work.finished(&nodes, &moves)?;
    let mut is_held_back = false;
    for chosen in [Chosen::BetweenTheSameFaces, Chosen::All] {
        if !work.hold_spoiled(&whole, chosen) {
            break;
        }
        is_held_back = true;
        (nodes, moves) = work.descend()?;
        whole = work.finished(&nodes, &moves)?;
    }
    let held_back =
        "fairing leaves some places alone, where it would have made a seam worse or folded a patch";
    faired
        .warnings
        .extend(is_held_back.then(|| held_back.into()));
    let lesser = |share: f64| work.finished(&nodes, &scaled(&moves, share)).ok();
    let mut answers = std::iter::once(whole).chain(SHARES.into_iter().filter_map(lesser));
    answers.any(|new| work.offer(new, &mut faired));
    Ok(faired)
}
