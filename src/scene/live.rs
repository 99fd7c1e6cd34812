//! All that the viewer shows of a scene, kept up to date one neighbourhood at a time.

use super::{Chunks, Model, Scene, Stitched};
use crate::error::Error;
use crate::geometry::Bounds;
use crate::mesh::{Density, PatchMesh, Surfaces};
use crate::seam::{Border, Seam, Tolerance};
use crate::stitch::{Join, Refusal};
use std::collections::BTreeSet;
use std::sync::Arc;

/// What is derived for one patch or curve.
#[derive(Clone, Debug, Default)]
pub struct Part {
    pub flip: bool,
    pub piece: Arc<PatchMesh>,
    /// The seams whose side a is here.
    pub seams: Vec<Seam>,
    /// The edges, in the order of `Side::ALL`, that no seam covers and that are not collapsed.
    pub open: [bool; 4],
    /// The declared seams that touch it.
    pub joins: Vec<usize>,
}

/// One state of a scene with its results. Copies share all that they have in common.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub scene: Scene,
    /// The same scene before its last stitching.
    pub before: Scene,
    pub parts: Chunks<Part>,
    /// Fixed when the scene is opened, so that an edit changes no verdict far from it.
    pub tolerance: Tolerance,
    pub density: Density,
    pub notes: Arc<Vec<String>>,
    pub refusals: Arc<Vec<Refusal>>,
}

impl Snapshot {
    pub fn new(stitched: Stitched, model: Model, density: Density) -> Result<Self, Error> {
        let pieces = if model.scene.elements.is_empty() {
            Vec::new()
        } else {
            model.tessellate(density)?.pieces
        };
        let mut parts: Vec<_> = pieces
            .into_iter()
            .zip(&model.flips)
            .map(|(piece, &flip)| Part {
                flip,
                piece: Arc::new(piece),
                ..Part::default()
            })
            .collect();
        model
            .open_edges
            .iter()
            .for_each(|side| parts[side.patch].open[side.side as usize] = true);
        model
            .seams
            .into_iter()
            .for_each(|seam| parts[seam.contact.borders[0].patch].seams.push(seam));
        for (k, join) in model.scene.declared() {
            join.patches().for_each(|patch| parts[patch].joins.push(k));
        }
        Ok(Self {
            scene: model.scene,
            before: stitched.written,
            parts: parts.into_iter().collect(),
            tolerance: model.tolerance,
            density,
            notes: Arc::new(stitched.notes),
            refusals: Arc::new(stitched.refusals),
        })
    }

    pub fn of(stitched: Stitched, density: Density) -> Result<Self, Error> {
        let model = Model::new(stitched.scene.clone());
        Self::new(stitched, model, density)
    }

    pub fn seams(&self) -> impl Iterator<Item = &Seam> {
        self.parts.iter().flat_map(|part| &part.seams)
    }

    /// The declared seams that touch an element.
    pub fn joins_of(&self, element: usize) -> impl Iterator<Item = (usize, &Join)> {
        self.parts[element]
            .joins
            .iter()
            .filter_map(|&k| Some((k, self.scene.joins[k].as_ref()?)))
    }

    /// Whether a seam misses its level, or was refused.
    pub fn fails(&self, seam: &Seam) -> bool {
        !seam.passes()
            || self
                .refusals
                .iter()
                .any(|refusal| seam.declared.is_some_and(|k| refusal.joins.contains(&k)))
    }

    /// The box within which an element can have seams.
    pub fn reach(&self, element: usize) -> Bounds {
        let bounds = self.scene.patch(element).bounds();
        bounds.grown(0.05 * bounds.diagonal())
    }

    /// Finds, measures and meshes again round the `changed` elements. `near` gives the elements whose reach meets
    /// that of another, now or before the change.
    ///
    /// A neighbour's border vertices change with the patch, and depend in turn on that neighbour's neighbours. So
    /// the first ring is rebuilt, within a second ring that is only read.
    pub fn refresh(
        &mut self,
        changed: &BTreeSet<usize>,
        near: impl Fn(usize) -> Vec<usize>,
    ) -> Result<(), Error> {
        let widen = |set: &BTreeSet<usize>| -> BTreeSet<usize> {
            let joined = |k: usize| {
                self.joins_of(k)
                    .flat_map(|(_, join)| join.patches())
                    .collect::<Vec<_>>()
            };
            set.iter()
                .flat_map(|&k| [vec![k], near(k), joined(k)].concat())
                .collect()
        };
        let inner = widen(changed);
        let members: Vec<usize> = widen(&inner).into_iter().collect();
        let touches =
            |borders: [Border; 2]| borders.iter().any(|side| changed.contains(&side.patch));

        let mut found = self
            .scene
            .contacts_among(inner.iter().copied(), &self.tolerance);
        found.retain(|contact| touches(contact.borders));
        let mut declared: Vec<_> = changed.iter().flat_map(|&k| self.joins_of(k)).collect();
        declared.sort_by_key(|(k, _)| *k);
        declared.dedup_by_key(|(k, _)| *k);
        let fresh = self.scene.measure_seams(found, &declared, &self.tolerance);
        inner.iter().for_each(|&k| {
            self.parts
                .edit(k)
                .seams
                .retain(|seam| !touches(seam.contact.borders))
        });
        fresh.into_iter().for_each(|seam| {
            self.parts
                .edit(seam.contact.borders[0].patch)
                .seams
                .push(seam)
        });

        let local = |patch: usize| members.partition_point(|&m| m < patch);
        let seams: Vec<_> = (members.iter().flat_map(|&k| &self.parts[k].seams))
            .filter(|seam| {
                members
                    .binary_search(&seam.contact.borders[1].patch)
                    .is_ok()
            })
            .map(|seam| Seam {
                contact: seam.contact.renumbered(local),
                ..seam.clone()
            })
            .collect();
        let surfaces = Surfaces {
            patches: members.iter().map(|&k| self.scene.patch(k)).collect(),
            flips: members.iter().map(|&k| self.parts[k].flip).collect(),
            seams: seams.iter().collect(),
            tolerance: self.tolerance,
        };
        let known: Vec<_> = members
            .iter()
            .map(|k| (!changed.contains(k)).then(|| &self.parts[*k].piece.cuts))
            .collect();
        let pieces = surfaces.tessellate(self.density, &known)?.pieces;
        let coverage = crate::seam::Coverage::new(
            members.len(),
            &seams.iter().map(|seam| seam.contact).collect::<Vec<_>>(),
        );
        for (&k, piece) in members
            .iter()
            .zip(pieces)
            .filter(|(k, _)| inner.contains(k))
        {
            let (patch, part) = (self.scene.patch(k), self.parts.edit(k));
            part.piece = Arc::new(piece);
            part.open = crate::geometry::Side::ALL.map(|edge| {
                !patch.is_curve()
                    && !patch.is_collapsed(edge, self.tolerance.gap)
                    && !coverage.is_covered(Border {
                        patch: local(k),
                        side: edge,
                    })
            });
        }
        Ok(())
    }
}
