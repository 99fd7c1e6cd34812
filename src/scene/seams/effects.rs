//! Tells what stitching did to a scene.

use crate::continuity::{Figure, Measurement, Smoothness, Tolerance};
use crate::error::{Error, Remedy};
use crate::scene::contents::Scene;
use crate::scene::entities::item::Item;
use crate::stitch::{Departure, Elements, JoinId, Refusal, farthest};
use crate::text::counted;
use crate::topology::{Contact, ElementId, Patches};
use glam::DVec3;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// Warnings of one kind past this many are counted and not listed.
const MOST_WARNINGS: usize = 8;
/// A seam that keeps its level has still got worse if its gap or its crease grew by this factor,
/// and by its tolerance besides.
const MUCH_WORSE: f64 = 1.5;

/// A scene before and after stitching.
#[derive(Clone, Debug)]
pub struct Stitched {
    pub written: Scene,
    pub scene: Scene,
    /// Changes other than moved points.
    pub notes: Vec<String>,
    pub refusals: Vec<Refusal>,
}

/// How far stitching moved the control points.
#[derive(Clone, Copy, Debug, Default)]
pub struct Movement {
    /// How many moved at all.
    pub points: usize,
    pub farthest: f64,
}

impl Movement {
    /// This and another together.
    pub fn and(self, other: Self) -> Self {
        Self {
            points: self.points + other.points,
            farthest: self.farthest.max(other.farthest),
        }
    }
}

/// Of how far each point moved.
impl FromIterator<f64> for Movement {
    fn from_iter<Distances: IntoIterator<Item = f64>>(distances: Distances) -> Self {
        let each = distances.into_iter().map(|farthest| Self {
            points: usize::from(farthest > 0.0),
            farthest,
        });
        each.fold(Self::default(), Self::and)
    }
}

fn abridged(mut warnings: Vec<String>) -> Vec<String> {
    let more = warnings.len().saturating_sub(MOST_WARNINGS);
    warnings.truncate(MOST_WARNINGS);
    warnings.extend((more > 0).then(|| format!("… and {more} more of that kind")));
    warnings
}

/// Says which items have other degrees than they had.
pub fn notes_of_raising(scene: &Scene, before: &Elements) -> Vec<String> {
    let mut raised = scene.elements.changes(before);
    raised.retain(|&id| {
        !scene.elements[id].generated && scene.patch(id).degrees() != before.patch(id).degrees()
    });
    let items: BTreeSet<_> = raised.into_iter().map(|id| scene.item_of(id)).collect();
    let note = |item: &Item| {
        let patch = scene.patch(scene.elements_of(item)[0]);
        let kind = match (item, patch.weights()) {
            (Item::Spline(_), _) => "a B-spline",
            (_, Some(_)) => "rational Bézier",
            (_, None) => "Bézier",
        };
        let name = scene.name_of(*item);
        match patch.degrees() {
            [m, 0] => format!("{name} is now {kind} of degree {m}"),
            [m, n] => format!("{name} is now {kind} of degree {m} × {n}"),
        }
    };
    abridged(items.iter().map(note).collect())
}

/// An element's control points, raised to `degrees` if stitching elevated it to those.
pub fn points_at_degrees(scene: &Scene, id: ElementId, [m, n]: [usize; 2]) -> Vec<DVec3> {
    let patch = scene.patch(id);
    if patch.degrees() == [m, n] {
        return patch.points().to_vec();
    }
    patch.bezier_form().raised([m, n]).positions().collect()
}

/// Warnings of those contacts that are worse here than `before`.
pub fn worsenings(
    scene: &Scene,
    before: &Scene,
    contacts: &[Contact],
    tolerance: &Tolerance,
) -> Vec<String> {
    let warning = |contact: &Contact| scene.worsening(before, contact, tolerance);
    abridged(contacts.par_iter().filter_map(warning).collect())
}

impl Scene {
    /// A warning if a contact is worse here than `before`, and is not refused for that.
    fn worsening(&self, before: &Self, contact: &Contact, tolerance: &Tolerance) -> Option<String> {
        let measured = |scene: &Self| scene.measure(contact, tolerance);
        let declared = self.join_between(contact.borders);
        contact.refitted(self.pair(contact.borders))?;
        let after = measured(self);
        if after.smoothness == Smoothness::G2
            || (declared.is_some() && self.patch(contact.borders[0].patch).is_curve())
        {
            return None;
        }
        let before = measured(before);
        let figure = after.smoothness.limiting_figure();
        let value = |measured: &Measurement| measured.value(figure).unwrap_or(0.0);
        let has_grown = after.smoothness == before.smoothness
            && figure != Figure::Curvature
            && value(&after) > MUCH_WORSE * value(&before) + tolerance.limit(figure);
        let (standing, mend) = match declared {
            None if after.smoothness < before.smoothness || has_grown => {
                ("is not declared, and", "Declare it")
            }
            Some((_, join))
                if after.smoothness < before.smoothness && after.reaches(join.continuity) =>
            {
                ("meets its level, but", "Declare it at that level")
            }
            _ => return None,
        };
        Some(format!(
            "the seam {} {standing} got worse: it was {} and is now {}, with {}. {mend} to keep it",
            self.seam_name(contact.borders),
            before.smoothness.name(),
            after.smoothness.name(),
            self.describe_figure(&after, figure)
        ))
    }
}

/// An error if any of a scene's seams was refused.
pub fn refusal_verdict(scene: &Scene, refusals: &[Refusal]) -> Result<(), Error> {
    scene.recipe_verdict()?;
    if refusals.is_empty() {
        return Ok(());
    }
    let edges = |&id: &JoinId| {
        scene.joins[id]
            .borders
            .map(|border| scene.edge_name(border))
    };
    let refused = refusals.iter().flat_map(|refusal| &refusal.joins);
    let seams: Vec<_> = refused.map(edges).collect();
    let message = format!("{} cannot be stitched", counted(seams.len(), "seam"));
    let causes = refusals
        .iter()
        .map(|refusal| format!("  {}", refusal.message));
    let error = Error::continuity(&message, seams).with_evidence(abridged(causes.collect()));
    if refusals.iter().any(|refusal| refusal.needs_elevating) {
        return Err(error.with_remedy(Remedy::Elevate));
    }
    Err(error)
}

impl Stitched {
    /// For each changed element, how far each of its points moved. An elevated patch is compared
    /// with the written one at the same degree.
    pub fn movements(&self) -> Vec<(ElementId, Vec<f64>)> {
        let distances = |id: ElementId| {
            let [before, after] = [self.written.patch(id), self.scene.patch(id)];
            let is_elevated = before.degrees() != after.degrees();
            let noise = if is_elevated { before.noise() } else { 0.0 };
            let old = points_at_degrees(&self.written, id, after.degrees());
            let distances = old.iter().zip(after.points()).map(|(a, b)| a.distance(*b));
            distances
                .map(|far| if far > noise { far } else { 0.0 })
                .collect()
        };
        let changed = self.scene.elements.changes(&self.written.elements);
        changed
            .into_iter()
            .filter(|&id| !self.scene.elements[id].generated)
            .map(|id| (id, distances(id)))
            .collect()
    }

    /// How many points moved, and how far.
    pub fn moved(&self) -> Movement {
        self.movements()
            .into_iter()
            .flat_map(|(_, distances)| distances)
            .collect()
    }

    /// The farthest that the stitched surface lies from the written one.
    pub fn surface_moved(&self) -> f64 {
        farthest(&self.written.elements, &self.scene.elements)
    }

    /// The same, of each face or curve that has changed.
    pub fn items_moved(&self) -> BTreeMap<Item, f64> {
        let departure = Departure::new(&self.written.elements, &self.scene.elements);
        let mut moved = BTreeMap::<Item, f64>::new();
        for (id, distance) in departure.each() {
            let most = moved.entry(self.scene.item_of(id)).or_default();
            *most = most.max(distance);
        }
        moved
    }

    /// A warning if a point of an element moved further than that is wide.
    fn far_movement(&self, id: ElementId, distances: &[f64]) -> Option<String> {
        let farthest = distances.iter().copied().fold(0.0, f64::max);
        let width = self.written.patch(id).bounds().diagonal();
        let name = &self.scene.elements[id].name;
        (farthest > width).then(|| {
            format!(
                "a point of {name} moved {}, further than {name} is wide ({}). \
                 Method \"nearest\" moves less",
                self.scene.length(farthest),
                self.scene.length(width)
            )
        })
    }

    /// What stitching did that the user did not ask for.
    pub fn warnings(&self) -> Vec<String> {
        let changed = self.scene.elements.changes(&self.written.elements);
        if changed.is_empty() {
            return Vec::new();
        }
        let tolerance = self.written.tolerance();
        let has_changed = |id: &ElementId| changed.binary_search(id).is_ok();
        let mut contacts = self.written.sew(&tolerance).contacts;
        contacts.retain(|contact| contact.patches().iter().any(has_changed));
        let worse = worsenings(&self.scene, &self.written, &contacts, &tolerance);
        let movements = self.movements().into_iter();
        let far = movements.filter_map(|(id, distances)| self.far_movement(id, &distances));
        [worse, abridged(far.collect())].concat()
    }

    /// An error if any seam was refused.
    pub fn verdict(&self) -> Result<(), Error> {
        refusal_verdict(&self.scene, &self.refusals)
    }
}
