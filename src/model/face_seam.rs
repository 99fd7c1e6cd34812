//! Seams as a user sees them: between faces, whatever spans those are made of.

use super::along::Along;
use super::results::Model;
use super::seam::Seam;
use crate::continuity::{Continuity, Measurement, Peak, Reading};
use crate::scene::{Item, Line, Scene};
use crate::topology::{Border, Contact};
use std::collections::{BTreeSet, HashMap, HashSet};

/// A line counts as wholly met if less than this share of one span is missing.
const WHOLLY: f64 = 1e-9;

/// All the seams between two lines, or the one along a joint.
#[derive(Clone, Debug)]
pub struct FaceSeam {
    /// For a knot line, the same line twice. A joint is on none.
    pub lines: Option<[Line; 2]>,
    /// The worst of its seams, with the worst of each figure over all of them.
    pub worst: Seam<Along>,
    /// Each of its seams.
    pieces: Vec<Along>,
    /// How many spans' worth of each line it takes.
    met: [f64; 2],
}

/// The higher of two peaks. A figure that is missing anywhere is missing.
fn higher(a: Option<Peak>, b: Option<Peak>) -> Option<Peak> {
    a.zip(b).map(|(a, b)| if b.value > a.value { b } else { a })
}

fn worse(a: &Measurement, b: &Measurement) -> Measurement {
    let order = |level: &Option<Continuity>| level.map(Continuity::order);
    Measurement {
        gap: if b.gap.value > a.gap.value {
            b.gap
        } else {
            a.gap
        },
        angle: higher(a.angle, b.angle),
        curvature: higher(a.curvature, b.curvature),
        smoothness: a.smoothness.min(b.smoothness),
        parametric: std::cmp::min_by_key(a.parametric, b.parametric, order),
    }
}

/// What the seams of one [`FaceSeam`] have in common. Seams of which different levels are required
/// stay apart, so that each has one verdict.
#[derive(PartialEq, Eq, Hash)]
struct Group {
    /// The lower first.
    lines: [Line; 2],
    required: Option<Continuity>,
}

fn lines(scene: &Scene, contact: &Contact) -> [Line; 2] {
    contact.borders.map(|border| scene.line_of(border))
}

/// `None` between two plain patches, where a seam stands alone.
fn group(scene: &Scene, contact: &Contact, required: Option<Continuity>) -> Option<Group> {
    let [a, b] = lines(scene, contact);
    let has_spans = [a, b]
        .iter()
        .any(|line| matches!(line.item, Item::Spline(_)));
    has_spans.then(|| Group {
        lines: [a.min(b), a.max(b)],
        required,
    })
}

impl FaceSeam {
    fn of(seam: &Seam<Along>, scene: &Scene) -> Self {
        Self {
            lines: seam.contact.contact().map(|contact| lines(scene, contact)),
            worst: seam.clone(),
            pieces: Vec::new(),
            met: [0.0; 2],
        }
    }

    fn include(&mut self, seam: &Seam<Along>, scene: &Scene) {
        self.pieces.push(seam.contact);
        let Some(contact) = seam.contact.contact() else {
            return;
        };
        let lines = lines(scene, contact);
        let measured = worse(&self.worst.measured, &seam.measured);
        if seam.badness() < self.worst.badness() {
            self.worst = seam.clone();
        }
        self.worst.measured = measured;
        for which in 0..2 {
            let [from, to] = contact.rising(which);
            let own = if Some(lines) == self.lines {
                which
            } else {
                1 - which
            };
            self.met[own] += to - from;
        }
    }

    /// Those of its two edges.
    pub fn names(&self, scene: &Scene) -> [String; 2] {
        let of_lines = self
            .lines
            .map(|lines| lines.map(|line| scene.line_name(line)));
        of_lines.unwrap_or_else(|| self.worst.contact.names(scene))
    }

    /// `hood.v1 – wing.v0`, or `hood at u = 0.25`.
    pub fn name(&self, scene: &Scene) -> String {
        let [a, b] = self.names(scene);
        if a == b { a } else { format!("{a} – {b}") }
    }

    /// Whether one face's side runs on past it, as at a T-junction.
    pub fn is_partial(&self, scene: &Scene) -> bool {
        let runs_on = |(line, met): (&Line, f64)| {
            met < scene.span_counts(line.item)[line.across.other()] as f64 - WHOLLY
        };
        match self.lines {
            Some(lines) => !self.worst.is_inner && lines.iter().zip(self.met).any(runs_on),
            None => self.worst.contact.is_partial(scene),
        }
    }

    /// Its length, which between curves is zero.
    pub fn length(&self, scene: &Scene) -> f64 {
        self.pieces.iter().map(|piece| piece.length(scene)).sum()
    }

    /// About so many readings, along all of it.
    pub fn readings(&self, model: &Model, cells: usize) -> Vec<Reading> {
        let each = cells.div_ceil(self.pieces.len());
        let pieces = self.pieces.iter();
        pieces
            .flat_map(|piece| piece.readings(&model.scene, &model.tolerance, each))
            .collect()
    }
}

impl Model {
    /// The worst seam of each of [`Self::face_seams`] that is between sides, in no order. This is
    /// quick enough for every frame of the viewer.
    pub fn worst_of_each(&self) -> Vec<&Seam> {
        let mut alone = Vec::new();
        let mut worst: HashMap<Group, &Seam> = HashMap::new();
        for seam in self.seams() {
            let Some(group) = group(&self.scene, &seam.contact, seam.required) else {
                alone.push(seam);
                continue;
            };
            let known = worst.entry(group).or_insert(seam);
            *known = std::cmp::min_by_key(*known, seam, |seam| seam.badness());
        }
        alone.extend(worst.into_values());
        alone
    }

    /// The borders of the seams whose faces meet, anywhere along the same two lines, at a crease of
    /// more than some degrees. Each is there in both orders.
    pub fn sharper_than(&self, degrees: f64) -> HashSet<[Border; 2]> {
        let is_sharp = |seam: &Seam| seam.is_sharper_than(degrees);
        let lines =
            |seam: &Seam| group(&self.scene, &seam.contact, seam.required).map(|group| group.lines);
        let sharp: HashSet<_> = self
            .seams()
            .filter(|seam| is_sharp(seam))
            .filter_map(lines)
            .collect();
        let is_meant = |seam: &&Seam| {
            is_sharp(seam) || lines(seam).is_some_and(|lines| sharp.contains(&lines))
        };
        let borders = self
            .seams()
            .filter(is_meant)
            .map(|seam| seam.contact.borders);
        borders.flat_map(|[a, b]| [[a, b], [b, a]]).collect()
    }

    /// The whole seam that one between two spans, or along a joint, is a part of.
    pub fn face_seam(&self, along: &Along) -> Option<FaceSeam> {
        let scene = &self.scene;
        let seams = match along {
            Along::Joint(joint) => {
                let found = self
                    .joints
                    .seams
                    .iter()
                    .filter(|seam| seam.contact == *joint);
                Vec::from_iter(found.map(|seam| seam.with(*along)))
            }
            Along::Sides(contact) => {
                let own = self
                    .seams_between(contact.borders)
                    .find(|seam| seam.contact == *contact)?;
                let key = group(scene, contact, own.required);
                let items = along.items(scene);
                let spans =
                    BTreeSet::from_iter(items.iter().flat_map(|item| scene.elements_of(item)));
                let near = spans
                    .into_iter()
                    .flat_map(|&span| &self.derived[span].seams);
                let is_part = |seam: &&Seam| {
                    seam.contact == *contact
                        || (key.is_some() && group(scene, &seam.contact, seam.required) == key)
                };
                near.filter(is_part)
                    .map(|seam| seam.with(Along::Sides(seam.contact)))
                    .collect()
            }
        };
        let mut whole = FaceSeam::of(seams.first()?, scene);
        seams.iter().for_each(|seam| whole.include(seam, scene));
        Some(whole)
    }

    /// The seams between faces, and the knot lines inside them, with the worst first.
    pub fn face_seams(&self) -> Vec<FaceSeam> {
        let mut all: Vec<FaceSeam> = Vec::new();
        let mut places = HashMap::new();
        for seam in self.worst_first() {
            let place = match seam
                .contact
                .contact()
                .and_then(|contact| group(&self.scene, contact, seam.required))
            {
                Some(group) => *places.entry(group).or_insert(all.len()),
                None => all.len(),
            };
            if place == all.len() {
                all.push(FaceSeam::of(&seam, &self.scene));
            }
            all[place].include(&seam, &self.scene);
        }
        all
    }
}
