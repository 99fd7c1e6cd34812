//! The commands that change a scene.

use super::{Part, Snapshot};
use crate::basis::{Basis, Family};
use crate::geometry::{Axis, MAX_COORDINATE, Patch, Side, steps};
use crate::seam::{Border, BoundaryJet, Continuity};
use crate::stitch::tie::{self, BasisSlot};
use crate::stitch::{Element, Join, Method};
use glam::DVec3;
use std::collections::{BTreeSet, VecDeque};

#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    /// Sets shape parameter `index` of each basis, and of those that seams tie to them.
    Shape {
        slots: Vec<BasisSlot>,
        index: usize,
        value: f64,
    },
    Family {
        element: usize,
        axis: Axis,
        family: Family,
    },
    Move {
        element: usize,
        point: usize,
        to: DVec3,
    },
    Pin {
        element: usize,
        point: usize,
        pinned: bool,
    },
    /// Declares a seam, or replaces the one between the same edges.
    Join(Join),
    Unjoin([Border; 2]),
    /// Adds a patch or curve that continues an open edge, and the seam to it.
    Grow {
        side: Border,
        continuity: Continuity,
    },
}

impl Snapshot {
    /// The bases that one seam ties directly to `slot`, and whether each runs the other way.
    pub fn partners(&self, slot: BasisSlot) -> Vec<(BasisSlot, bool)> {
        let links = self
            .joins_of(slot.patch)
            .flat_map(|(_, join)| tie::links(join, self.scene.pair(join.borders)));
        let partners = links.filter_map(|link| {
            Some((
                link.slots[1 - link.slots.iter().position(|s| *s == slot)?],
                link.reversed,
            ))
        });
        let alike = |other: BasisSlot| {
            let [a, b] = [slot, other].map(|s| self.basis(s));
            other != slot && a.family() == b.family() && a.degree() == b.degree()
        };
        partners.filter(|&(other, _)| alike(other)).collect()
    }

    pub fn basis(&self, slot: BasisSlot) -> &Basis {
        self.scene.patch(slot.patch).basis(slot.axis, slot.row)
    }

    /// Whether a declared seam may move a control point.
    pub fn is_stitched(&self, element: usize, point: usize) -> bool {
        let moves = |join: &Join| {
            let mut borders = join
                .method
                .moving_sides()
                .filter(|&side| join.borders[side].patch == element);
            borders.any(|side| {
                join.points(side, self.scene.patch(element))
                    .any(|k| k == point)
            })
        };
        !self.scene.elements[element].is_pinned(point)
            && self.joins_of(element).any(|(_, join)| moves(join))
    }

    fn editable(&self, element: usize) -> Result<&Element, String> {
        match self.scene.elements.get(element) {
            Some(found) if found.generated => {
                Err(format!("{} is made from curves: edit those", found.name))
            }
            Some(found) => Ok(found),
            None => Err("that patch is no longer in the scene".into()),
        }
    }

    fn side_exists(&self, side: Border) -> Result<(), String> {
        let exists = self
            .scene
            .elements
            .get(side.patch)
            .is_some_and(|element| element.patch.sides().contains(&side.side));
        if exists {
            Ok(())
        } else {
            Err("that edge is no longer in the scene".into())
        }
    }

    fn set_shape(&mut self, slots: &[BasisSlot], index: usize, value: f64) -> Result<(), String> {
        let mut settled = BTreeSet::new();
        for &first in slots {
            if first.row >= self.editable(first.patch)?.patch.bases(first.axis).len() {
                return Err("that row is no longer in the patch".into());
            }
            let mut queue =
                VecDeque::from([(first, self.basis(first).with_parameter(index, value))]);
            while let Some((slot, basis)) = queue.pop_front() {
                if self.scene.elements[slot.patch].generated || !settled.insert(slot) {
                    continue;
                }
                let partners = self.partners(slot).into_iter();
                queue.extend(partners.filter_map(|(other, reversed)| {
                    Some((other, tie::transfer(&basis, self.basis(other), reversed)?))
                }));
                if basis != *self.basis(slot) {
                    self.scene
                        .elements
                        .edit(slot.patch)
                        .patch
                        .set_shape(slot.axis, slot.row, basis);
                }
            }
        }
        Ok(())
    }

    fn join_between(&self, borders: [Border; 2]) -> Option<usize> {
        self.joins_of(borders[0].patch)
            .find(|(_, join)| join.joins(borders))
            .map(|(k, _)| k)
    }

    fn declare(&mut self, join: Join) -> Result<(), String> {
        join.borders
            .into_iter()
            .try_for_each(|side| self.side_exists(side))?;
        join.validate(self.scene.pair(join.borders))
            .map_err(|(_, fault, mend)| format!("{fault}: {mend}"))?;
        match self.join_between(join.borders) {
            Some(k) if self.scene.joins[k].as_ref() == Some(&join) => {}
            Some(k) => *self.scene.joins.edit(k) = Some(join),
            None => {
                join.patches()
                    .for_each(|patch| self.parts.edit(patch).joins.push(self.scene.joins.len()));
                self.scene.joins.push(Some(join));
            }
        }
        Ok(())
    }

    fn grow(&mut self, side: Border, continuity: Continuity) -> Result<(), String> {
        self.side_exists(side)?;
        let parent = &self.scene.elements[side.patch];
        if !parent.patch.is_curve() && !self.parts[side.patch].open[side.side as usize] {
            return Err(format!(
                "{} is not an open edge",
                self.scene.edge_name(side)
            ));
        }
        let stem = parent
            .name
            .trim_end_matches(|c: char| c.is_ascii_digit())
            .trim_end_matches('-');
        let taken = |name: &String| {
            self.scene
                .elements
                .iter()
                .any(|element| element.name == *name)
                || self.scene.generators.iter().any(|g| g.name == *name)
        };
        let name = (2..)
            .map(|k| format!("{stem}-{k}"))
            .find(|name| !taken(name))
            .unwrap_or_default();
        let child = Border {
            patch: self.scene.elements.len(),
            side: Side::new(side.side.across(), !side.side.is_far()),
        };
        let patch = continuation(&parent.patch, side.side, continuity)
            .map_err(|error| error.to_string())?;
        self.scene.elements.push(Element::new(name, patch));
        self.parts.push(Part {
            flip: self.parts[side.patch].flip,
            ..Part::default()
        });
        self.declare(Join::new([side, child], continuity, Method::Follow))
    }

    /// Changes the scene, and nothing derived from it.
    pub(super) fn change(&mut self, edit: &Edit) -> Result<(), String> {
        match *edit {
            Edit::Shape {
                ref slots,
                index,
                value,
            } => return self.set_shape(slots, index, value),
            Edit::Join(ref join) => return self.declare(join.clone()),
            Edit::Grow { side, continuity } => return self.grow(side, continuity),
            Edit::Family {
                element,
                axis,
                family,
            } => {
                let patch = &self.editable(element)?.patch;
                let changed = patch
                    .with_family(axis, family)
                    .map_err(|error| error.to_string())?;
                if changed != *patch {
                    self.scene.elements.edit(element).patch = changed;
                }
            }
            Edit::Move { element, point, to } => {
                let from = *self
                    .editable(element)?
                    .patch
                    .points()
                    .get(point)
                    .ok_or("that point is no longer in the patch")?;
                if !to.is_finite() || to.abs().max_element() > MAX_COORDINATE {
                    return Err("a coordinate must be a finite number".into());
                }
                // A pole moves as one point.
                let patch = self.scene.patch(element);
                let poles = Side::ALL
                    .into_iter()
                    .filter(|&edge| patch.is_collapsed(edge, self.tolerance.gap));
                let pole = poles
                    .map(|edge| patch.row(edge, 0))
                    .find(|row| row.clone().any(|k| k == point));
                for k in pole
                    .into_iter()
                    .flatten()
                    .chain([point])
                    .filter(|_| to != from)
                    .collect::<Vec<_>>()
                {
                    self.scene.elements.edit(element).patch.points_mut()[k] = to;
                }
            }
            Edit::Pin {
                element,
                point,
                pinned,
            } => {
                let found = self.editable(element)?;
                match found.pins.binary_search(&point) {
                    Ok(at) if !pinned => drop(self.scene.elements.edit(element).pins.remove(at)),
                    Err(at) if pinned && point < found.patch.points().len() => {
                        self.scene.elements.edit(element).pins.insert(at, point)
                    }
                    _ => {}
                }
            }
            Edit::Unjoin(borders) => {
                self.side_exists(borders[0])?;
                let k = self
                    .join_between(borders)
                    .ok_or("no seam is declared between those edges")?;
                *self.scene.joins.edit(k) = None;
                borders.into_iter().for_each(|side| {
                    self.parts
                        .edit(side.patch)
                        .joins
                        .retain(|&other| other != k)
                });
            }
        }
        Ok(())
    }
}

/// A patch with the same functions along `edge`, which leaves it along its tangent and is about as wide.
fn continuation(
    parent: &Patch,
    edge: Side,
    level: Continuity,
) -> Result<Patch, crate::geometry::PatchError> {
    let (across, along) = (edge.across(), edge.along());
    let rim = BoundaryJet::new(parent, edge);
    let derivatives = steps(4).map(|s| rim.at(s).derivatives);
    let speed = derivatives.clone().map(|d| d[0].length()).sum::<f64>() / 5.0;
    // With equal derivatives the child slows as its parent does, and needs rows enough not to turn back.
    let slowing = derivatives
        .map(|d| d[1].dot(d[0]) / d[0].length_squared())
        .fold(0.0, f64::max);
    let degree = if level.is_parametric() && level.order() > 1 {
        (2.0 * slowing).min(12.0) as usize + 2
    } else {
        0
    };
    let is_plain = level.is_parametric() && !parent.basis(across, 0).is_polynomial();
    let family = if is_plain {
        Family::Bezier
    } else {
        parent.families()[across as usize]
    };
    let crossing = Basis::plain(family, (level.order() + 1).max(degree).max(3))?;
    let [u, v] = across.order(
        crossing.clone(),
        parent.basis(along, parent.line(edge, 0)).clone(),
    );
    let count = (u.degree() + 1) * (v.degree() + 1);
    let mut child = Patch::new(u, v, vec![DVec3::ZERO; count])?;
    let rows = [0, 1, parent.degree(across)].map(|depth| {
        parent
            .row(edge, depth)
            .map(|k| parent.points()[k])
            .collect::<Vec<_>>()
    });
    let mean = |other: usize| {
        rows[0]
            .iter()
            .zip(&rows[other])
            .map(|(a, b)| a.distance(*b))
            .sum::<f64>()
    };
    let length = if level.is_parametric() {
        speed * rows[0].len() as f64
    } else {
        (0.8 * mean(2)).max(mean(1))
    };
    let stride = length / mean(1).max(f64::MIN_POSITIVE) / crossing.degree() as f64;
    let mut weights = vec![1.0; count];
    for depth in 0..=crossing.degree() {
        let targets = child.row(Side::new(across, !edge.is_far()), depth);
        for (place, (target, source)) in targets.zip(parent.row(edge, 0)).enumerate() {
            child.points_mut()[target] = rows[0][place]
                + (rows[0][place] - rows[1][place]) * (stride.min(1e6) * depth as f64);
            weights[target] = parent.weight(source);
        }
    }
    if parent.weights().is_some() {
        child.with_weights(weights)
    } else {
        Ok(child)
    }
}
