//! Makes a scene of the descent's answer, has the stitcher finish it, and takes it if it is sound.

use super::descent::Descent;
use super::held::pinned;
use super::nodes::Nodes;
use crate::fair::outcome::Faired;
use crate::geometry::steps;
use crate::model::Model;
use crate::scene::{Rejection, Scene};
use crate::stitch::{Elements, Join, Method, Policy, new_flaw};
use crate::topology::{ElementId, Patches};
use glam::DVec3;
use rayon::prelude::*;

/// The descent aims at the first share of the limit, and its answer is scaled to be within that, which
/// leaves room for the stitcher. What is written must be within the second at so many steps for each
/// degree, which leaves room for what lies between those.
const AIM: f64 = 0.96;
const WITHIN: f64 = 0.99;
const STEPS_PER_DEGREE: usize = 6;
/// The shares of the way to that answer that are offered, until one is taken.
const SHARES: [f64; 5] = [1.0, 0.9, 0.7, 0.4, 0.1];

/// A model's scene with the `held` points pinned, and every seam declared at the level that it has, to
/// be met by the least movement and at the same degrees.
fn firmly_declared(model: &Model, held: &Elements) -> Result<Scene, Rejection> {
    let mut scene = model.scene.clone();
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
    new.differences(old)
        .into_par_iter()
        .map(of_patch)
        .reduce(|| 0.0, f64::max)
}

/// Whether no place has moved further than a distance, and no patch has folded.
fn is_sound(old: &Elements, new: &Elements, distance: f64) -> bool {
    let is_unfolded = |id: ElementId| new_flaw(old.patch(id), new.patch(id)).is_none();
    farthest_place(old, new) <= distance && new.differences(old).into_par_iter().all(is_unfolded)
}

/// The model with its control points moved to lower its energy, and its surface within `limit` of
/// where it is.
pub fn by_points(model: &Model, limit: f64, policy: &Policy) -> Result<Faired, Rejection> {
    let mut faired = Faired::new(model);
    let scene = &model.scene;
    let held = pinned(model);
    let nodes = Nodes::new(model, &held);
    if nodes.positions.is_empty() || faired.before == 0.0 {
        return Ok(faired);
    }
    // No more room than the model's size is of any use.
    let aim = AIM * limit.min(model.tolerance.size);
    let too_large = || {
        Rejection::new(
            "the model is too large to fair at once",
            "fair a part of it",
        )
    };
    let moves = Descent::new(model, &nodes, aim)
        .run()
        .ok_or_else(too_large)?;
    let reach = farthest_place(scene.elements(), &nodes.elements(scene.elements(), &moves));
    let firm = firmly_declared(model, &held)?;
    let answer = |share: f64| {
        let moves = moves
            .iter()
            .map(|&each| share * (aim / reach).min(1.0) * each);
        let moved = firm.with_control_points(nodes.control_points(scene, &Vec::from_iter(moves)));
        let finished = moved.ok()?.stitched_under(policy);
        // It is stitched once more, as it will be when it is next opened.
        let mut saved = with_points_of(scene, &finished.scene)?;
        saved.take_pins(&held);
        saved = saved.stitched_under(policy).scene;
        saved.take_pins(scene.elements());
        is_sound(scene.elements(), saved.elements(), WITHIN * limit).then(|| saved.unstitched())
    };
    SHARES
        .into_iter()
        .filter_map(answer)
        .any(|stitched| faired.offer(stitched));
    Ok(faired)
}
