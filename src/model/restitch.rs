//! Stitches a scene again after an edit, as near to the edit as it can.
//!
//! The seams of the touched elements are stitched first. If that disturbs a seam further out, the
//! region grows, and is stitched again from the edited scene. Seams keep the scale, bend and skew
//! that they had, and a dragged point stays where it is put, for as long as an answer exists.

use super::results::Model;
use crate::scene::{Scene, Stitched};
use crate::stitch::{Connection, Join, JoinId, Method, Refusal, holds};
use crate::topology::{ElementId, Patches};
use std::collections::{BTreeMap, BTreeSet};

/// A fitted skew below this is the rounding of none, and stating it would change the conditions.
const NO_SKEW: f64 = 1e-9;

/// A control point of an element.
#[derive(Clone, Copy)]
pub struct Handle {
    pub element: ElementId,
    pub point: usize,
}

/// What one attempt keeps as it is.
#[derive(Clone, Copy)]
struct Attempt {
    keeps_connections: bool,
    held: Option<Handle>,
}

/// The work on one edit.
pub struct Restitch<'a> {
    pub old: &'a Model,
    /// The old scene with the edit made.
    pub edited: &'a Scene,
    pub dragged: Option<Handle>,
}

impl Restitch<'_> {
    /// A seam with the connection that it had, if it held then and is itself unchanged.
    fn as_it_was(&self, id: JoinId, join: &Join) -> Option<Join> {
        if self.old.scene.joins().get(id) != Some(join) || join.continuity.is_parametric() {
            return None;
        }
        let pair = self.old.scene.pair(join.borders);
        let fit = Connection::fit(join, pair, true);
        let stated = Join {
            scale: Some(fit.scale),
            bend: Some(fit.bend),
            skew: Some(
                fit.skew
                    .map(|skew| if skew.abs() < NO_SKEW { 0.0 } else { skew }),
            ),
            ..*join
        };
        holds(&stated, pair, &self.old.tolerance).then_some(stated)
    }

    /// Stitches some seams, with a point pinned meanwhile.
    fn stitch(&self, joins: &BTreeMap<JoinId, Join>, held: Option<Handle>) -> Stitched {
        let joins: Vec<_> = joins.iter().map(|(&id, &join)| (id, join)).collect();
        let pin = |scene: &mut Scene, pinned: bool| {
            if let Some(Handle { element, point }) = held {
                scene
                    .pin(element, point, pinned)
                    .expect("the point was just moved");
            }
        };
        let mut scene = self.edited.clone();
        pin(&mut scene, true);
        let mut stitched = scene.stitched_at(&joins, &self.old.tolerance);
        pin(&mut stitched.scene, false);
        stitched.written = self.edited.clone();
        stitched
    }

    fn attempt(&self, touched: &BTreeSet<ElementId>, attempt: Attempt) -> Stitched {
        let joins_of = |&id: &ElementId| self.edited.joins_of(id);
        let mut region = touched.clone();
        let mut joins: BTreeMap<JoinId, Join> = BTreeMap::new();
        let mut rings = 0;
        loop {
            for (id, join) in region.iter().flat_map(joins_of) {
                joins.entry(id).or_insert_with(|| {
                    let kept = attempt.keeps_connections.then(|| self.as_it_was(id, join));
                    kept.flatten().unwrap_or(*join)
                });
            }
            let stitched = self.stitch(&joins, attempt.held);
            let moved = stitched
                .scene
                .elements()
                .differences(self.edited.elements());
            let is_disturbed = |(id, join): (JoinId, &Join)| {
                !joins.contains_key(&id)
                    && join.method != Method::Check
                    && !holds(join, stitched.scene.pair(join.borders), &self.old.tolerance)
            };
            if !moved.iter().flat_map(joins_of).any(is_disturbed) {
                return stitched;
            }
            // The region grows by more rings each time, so that a far-reaching edit takes few
            // rounds.
            region.extend(moved);
            for _ in 0..rings {
                let seams = region.iter().flat_map(joins_of);
                let ring: Vec<_> = seams.flat_map(|(_, join)| join.patches()).collect();
                region.extend(ring);
            }
            rings = 2 * rings + 1;
        }
    }

    /// The patches of a refusal's seams, as they were.
    fn blamed(&self, refusal: &Refusal) -> impl Iterator<Item = ElementId> {
        let joins = self.old.scene.joins();
        refusal
            .joins
            .iter()
            .flat_map(move |&id| joins[id].patches())
    }

    /// The edited scene, stitched. Its refusals include the old ones that the edit did not reach.
    pub fn run(&self, mut touched: BTreeSet<ElementId>) -> Stitched {
        // A refused seam gets another try whenever one that was refused with it is touched.
        let is_reached = |refusal: &&Refusal| {
            refusal.joins.is_empty() || self.blamed(refusal).any(|id| touched.contains(&id))
        };
        let (retried, standing): (Vec<_>, Vec<_>) = self.old.refusals.iter().partition(is_reached);
        touched.extend(retried.into_iter().flat_map(|refusal| self.blamed(refusal)));

        let mut attempt = Attempt {
            keeps_connections: true,
            held: self
                .dragged
                .filter(|handle| self.edited.is_stitched(handle.element, handle.point)),
        };
        let mut stitched = self.attempt(&touched, attempt);
        while !stitched.refusals.is_empty() && attempt.keeps_connections {
            // Let go of the point first, and then of the connections.
            attempt.keeps_connections = attempt.held.take().is_some();
            stitched = self.attempt(&touched, attempt);
        }

        let fresh = std::mem::take(&mut stitched.refusals);
        let is_refused_again = |id: &JoinId| fresh.iter().any(|refusal| refusal.joins.contains(id));
        let standing = standing
            .into_iter()
            .filter(|old| !old.joins.iter().any(is_refused_again));
        stitched.refusals = standing.chain(&fresh).cloned().collect();
        stitched
    }
}
