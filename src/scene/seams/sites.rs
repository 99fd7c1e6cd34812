//! Which seams a scene has, and how the stitcher finds them.

use crate::continuity::{Measurement, Tolerance, remeasure};
use crate::scene::contents::Scene;
use crate::scene::entities::item::Item;
use crate::stitch::{Join, JoinId, Method, Site};
use crate::topology::{Contact, ElementId, Patches};
use std::collections::{HashMap, HashSet};
use std::sync::RwLock;

/// Rough edges whose ends miss each other by less than this share are meant to meet whole.
const ROUGH_ENDS: f64 = 0.05;

/// Whether a declared seam is between the stretches of a contact, and not between whole sides.
fn is_junction(scene: &Scene, join: &Join, contact: &Contact, tolerance: &Tolerance) -> bool {
    let is_nearly_whole = |which: usize| {
        let [from, to] = contact.rising(which);
        from.max(1.0 - to) < ROUGH_ENDS
    };
    let is_joined = || scene.measure(contact, tolerance).is_joined();
    contact.is_partial()
        && join.may_be_partial()
        && (join.method == Method::Check || !(0..2).all(is_nearly_whole) || is_joined())
}

impl Scene {
    /// The `declared` seams, and those of the `found` contacts that are not declared, in the order
    /// of their borders.
    pub fn sites(
        &self,
        found: Vec<Contact>,
        declared: impl Iterator<Item = JoinId>,
        tolerance: &Tolerance,
    ) -> Vec<Site> {
        let mut sites = Vec::with_capacity(found.len());
        let mut met_in_part = HashSet::new();
        for contact in found {
            match self.join_between(contact.borders) {
                None => sites.push(Site {
                    contact,
                    declared: None,
                }),
                Some((id, join)) if is_junction(self, join, &contact, tolerance) => {
                    met_in_part.insert(id);
                    let is_in_order = contact.borders == join.borders;
                    sites.push(Site {
                        contact: if is_in_order {
                            contact
                        } else {
                            contact.swapped()
                        },
                        declared: Some(id),
                    });
                }
                Some(_) => {}
            }
        }
        for id in declared.filter(|id| !met_in_part.contains(id)) {
            let join = &self.joins()[id];
            sites.push(Site {
                contact: join.contact(self.pair(join.borders)),
                declared: Some(id),
            });
        }
        sites.sort_by_key(|site| site.contact.borders);
        sites
    }

    /// How well the patches meet along a contact, which may have been found before they moved.
    pub fn measure(&self, contact: &Contact, tolerance: &Tolerance) -> Measurement {
        remeasure(self.pair(contact.borders), contact, tolerance)
    }

    /// Whether a contact is between two spans of one B-spline.
    pub fn is_knot_line(&self, contact: &Contact) -> bool {
        let [a, b] = contact.patches().map(|id| self.item_of(id));
        a == b && matches!(a, Item::Spline(_))
    }
}

type ContactsAt<'a> = dyn Fn(ElementId) -> Vec<Contact> + Sync + 'a;

/// A scene, with a way to find the contacts of any one element.
pub struct Sewn<'a> {
    pub(in crate::scene) scene: &'a Scene,
    pub(in crate::scene) tolerance: Tolerance,
    contacts_at: &'a ContactsAt<'a>,
    /// The stitcher asks for each element's sites many times.
    known: RwLock<HashMap<ElementId, Vec<Site>>>,
}

impl<'a> Sewn<'a> {
    /// Nothing is found until it is asked for.
    pub fn new(scene: &'a Scene, tolerance: Tolerance, contacts_at: &'a ContactsAt<'a>) -> Self {
        Self {
            scene,
            tolerance,
            contacts_at,
            known: RwLock::default(),
        }
    }

    /// Every seam of an element, declared or found.
    pub(in crate::scene) fn sites_at(&self, id: ElementId) -> Vec<Site> {
        if let Some(sites) = self
            .known
            .read()
            .ok()
            .and_then(|known| known.get(&id).cloned())
        {
            return sites;
        }
        let declared = self.scene.joins_of(id).map(|(id, _)| id);
        let sites = self
            .scene
            .sites((self.contacts_at)(id), declared, &self.tolerance);
        if let Ok(mut known) = self.known.write() {
            known.insert(id, sites.clone());
        }
        sites
    }
}
