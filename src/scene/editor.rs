//! Applies edits, restitches only what they reach, and keeps the history.

use super::{Edit, Scene, Snapshot};
use crate::stitch::{self, Connection, Join, Method, Refusal};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

type Reach = GeomWithData<Rectangle<[f64; 3]>, usize>;

pub struct Editor {
    present: Snapshot,
    past: Vec<Snapshot>,
    future: Vec<Snapshot>,
    /// The gesture whose steps replace one another in the history.
    gesture: Option<u64>,
    index: RTree<Reach>,
}

fn reach(snapshot: &Snapshot, element: usize) -> Reach {
    GeomWithData::new(
        Rectangle::from_aabb(snapshot.reach(element).envelope()),
        element,
    )
}

impl Editor {
    pub fn new(present: Snapshot) -> Self {
        let index = RTree::bulk_load(
            (0..present.parts.len())
                .map(|k| reach(&present, k))
                .collect(),
        );
        Self {
            present,
            past: Vec::new(),
            future: Vec::new(),
            gesture: None,
            index,
        }
    }

    pub fn snapshot(&self) -> &Snapshot {
        &self.present
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    /// Makes `next` the present, and returns what was.
    fn go_to(&mut self, next: Snapshot) -> Snapshot {
        for k in self
            .present
            .scene
            .elements
            .differences(&next.scene.elements)
        {
            if k < self.present.parts.len() {
                self.index.remove(&reach(&self.present, k));
            }
            if k < next.parts.len() {
                self.index.insert(reach(&next, k));
            }
        }
        std::mem::replace(&mut self.present, next)
    }

    pub fn undo(&mut self) {
        self.gesture = None;
        if let Some(earlier) = self.past.pop() {
            let undone = self.go_to(earlier);
            self.future.push(undone);
        }
    }

    pub fn redo(&mut self) {
        self.gesture = None;
        if let Some(later) = self.future.pop() {
            let left = self.go_to(later);
            self.past.push(left);
        }
    }

    /// Applies an edit. Each step of one `gesture`, such as a drag, starts from where the gesture began, and all
    /// are undone together. An edit that cannot be stitched is kept, with its refusals. One that makes no sense
    /// changes nothing.
    pub fn apply(&mut self, edit: &Edit, gesture: Option<u64>) -> Result<(), String> {
        let continues = gesture.is_some() && gesture == self.gesture;
        if continues {
            self.undo();
        }
        match self.result_of(edit) {
            Ok(next) => {
                self.gesture = gesture.filter(|_| next.is_some());
                if continues || next.is_some() {
                    self.future.clear();
                }
                if let Some(next) = next {
                    let left = self.go_to(next);
                    self.past.push(left);
                }
                Ok(())
            }
            Err(error) if continues => {
                self.redo();
                self.gesture = gesture;
                Err(error)
            }
            Err(error) => Err(error),
        }
    }

    fn result_of(&self, edit: &Edit) -> Result<Option<Snapshot>, String> {
        let (old, mut next) = (&self.present, self.present.clone());
        next.change(edit)?;
        let mut touched: BTreeSet<usize> = next
            .scene
            .elements
            .differences(&old.scene.elements)
            .into_iter()
            .collect();
        for k in next.scene.joins.differences(&old.scene.joins) {
            touched.extend(
                [old, &next]
                    .iter()
                    .filter_map(|s| s.scene.joins.get(k)?.as_ref())
                    .flat_map(Join::patches),
            );
        }
        if touched.is_empty() {
            return Ok(None);
        }
        // A refused seam gets another try whenever one that was refused with it is touched.
        let blamed = |refusal: &Refusal| -> Vec<usize> {
            refusal
                .joins
                .iter()
                .filter_map(|&k| old.scene.joins[k].as_ref())
                .flat_map(Join::patches)
                .collect()
        };
        let (retried, mut refusals): (Vec<_>, Vec<_>) = old
            .refusals
            .iter()
            .cloned()
            .partition(|r| r.joins.is_empty() || blamed(r).iter().any(|p| touched.contains(p)));
        touched.extend(retried.iter().flat_map(blamed));

        // A dragged point stays where it is put if the seams allow, and seams keep their scale and bend if they can.
        let dragged = if let Edit::Move { element, point, .. } = *edit {
            Some((element, point))
        } else {
            None
        };
        let dragged = dragged.filter(|&(element, point)| next.is_stitched(element, point));
        let mut result = restitch(old, &next, &touched, true, dragged);
        for (keep, hold) in [(true, None), (false, None)]
            .into_iter()
            .skip(usize::from(dragged.is_none()))
        {
            if !result.2.is_empty() {
                result = restitch(old, &next, &touched, keep, hold);
            }
        }
        let (scene, notes, refused) = result;
        refusals.retain(|refusal| {
            !refused
                .iter()
                .any(|new| new.joins.iter().any(|k| refusal.joins.contains(k)))
        });
        refusals.extend(refused);
        next.before = std::mem::replace(&mut next.scene, scene);
        (next.notes, next.refusals) = (Arc::new(notes), Arc::new(refusals));

        touched.extend(next.scene.elements.differences(&old.scene.elements));
        let moved = next.clone();
        let near = |k: usize| {
            let boxes = [old, &moved]
                .into_iter()
                .filter(|s| k < s.parts.len())
                .map(|s| s.reach(k).envelope());
            boxes
                .flat_map(|envelope| self.index.locate_in_envelope_intersecting(envelope))
                .map(|entry| entry.data)
                .collect()
        };
        next.refresh(&touched, near)
            .map_err(|error| error.to_string())?;
        Ok(Some(next))
    }
}

/// A seam with the scale, bend and skew that it had before the edit, if it held then and is itself unchanged.
fn as_it_was(old: &Snapshot, k: usize, join: &Join) -> Option<Join> {
    old.scene
        .joins
        .get(k)?
        .as_ref()
        .filter(|was| *was == join && !join.continuity.is_parametric())?;
    let pair = old.scene.pair(join.borders);
    let fit = Connection::fit(join, pair, true);
    let skew = fit.skew.map(|g| if g.abs() < 1e-9 { 0.0 } else { g });
    let stated = Join {
        scale: Some(fit.scale),
        bend: Some(fit.bend),
        skew: Some(skew),
        ..*join
    };
    stitch::holds(&stated, pair, &old.tolerance).then_some(stated)
}

/// Stitches the seams of the touched elements, then of ever more neighbours until none outside is disturbed.
fn restitch(
    old: &Snapshot,
    next: &Snapshot,
    touched: &BTreeSet<usize>,
    keep_connections: bool,
    hold: Option<(usize, usize)>,
) -> (Scene, Vec<String>, Vec<Refusal>) {
    let mut region = touched.clone();
    let mut joins: BTreeMap<usize, Join> = BTreeMap::new();
    let mut rings = 0;
    loop {
        for (k, join) in region.iter().flat_map(|&element| next.joins_of(element)) {
            joins.entry(k).or_insert_with(|| {
                keep_connections
                    .then(|| as_it_was(old, k, join))
                    .flatten()
                    .unwrap_or_else(|| join.clone())
            });
        }
        let mut scene = next.scene.clone();
        if let Some((element, point)) = hold {
            let pins = &mut scene.elements.edit(element).pins;
            pins.insert(pins.partition_point(|&pin| pin < point), point);
        }
        let (notes, refusals) = scene.stitch_joins(
            &joins.clone().into_iter().collect::<Vec<_>>(),
            &next.tolerance,
        );
        if let Some((element, point)) = hold {
            scene
                .elements
                .edit(element)
                .pins
                .retain(|&pin| pin != point);
        }
        let moved = scene.elements.differences(&next.scene.elements);
        let disturbed = |(k, join): (usize, &Join)| {
            !joins.contains_key(&k)
                && join.method != Method::Check
                && !stitch::holds(join, scene.pair(join.borders), &next.tolerance)
        };
        if !moved
            .iter()
            .any(|&element| next.joins_of(element).any(disturbed))
        {
            return (scene, notes, refusals);
        }
        // The region grows by more rings each time, so that a far-reaching edit takes few rounds.
        region.extend(moved);
        for _ in 0..rings {
            region.extend(
                region
                    .iter()
                    .flat_map(|&k| next.joins_of(k))
                    .flat_map(|(_, join)| join.patches())
                    .collect::<Vec<_>>(),
            );
        }
        rings = 2 * rings + 1;
    }
}
