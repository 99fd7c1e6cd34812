//! Gathers the patches of another program's file into a scene: limits, names, and what was left out.

use super::Document;
use crate::geometry::{BSpline, Patch, PatchError};
use crate::scene::{MAX_PATCHES, Scene};
use crate::stitch::Element;
use crate::text::counted;
use glam::DVec2;
use std::collections::{HashMap, HashSet};

/// Splitting a B-spline multiplies its points, so a small file could otherwise ask for gigabytes.
const MAX_SPLIT_POINTS: usize = 16_000_000;

pub const LIMIT_HELP: &str =
    "check the degrees and numbers of this patch; a larger model must be split into several files";

#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    #[error(transparent)]
    Patch(#[from] PatchError),
    #[error("the file is past the limit of 200,000 patches")]
    TooManyPatches,
    #[error("the B-splines would split into more than the limit of 16 million control points")]
    TooManyPoints,
}

#[derive(Default)]
pub struct Import {
    patches: Vec<(Option<String>, Patch)>,
    split_points: usize,
    /// How many of what, and what was done about it.
    omissions: Vec<(usize, &'static str, &'static str)>,
    pub warnings: Vec<String>,
}

/// Points listed with u fastest, in the order of a patch.
pub fn transposed<T: Copy>(points: &[T], [m, n]: [usize; 2]) -> Vec<T> {
    (0..=m)
        .flat_map(|i| (0..=n).map(move |j| points[j * (m + 1) + i]))
        .collect()
}

/// Whether a trim loop, given by its control points, only runs round the border of `domain`.
pub fn traces_border(points: &[DVec2], domain: [[f64; 2]; 2]) -> bool {
    let unit = |p: &DVec2| {
        DVec2::from_array([0, 1].map(|k| (p[k] - domain[k][0]) / (domain[k][1] - domain[k][0])))
    };
    let sides = points
        .iter()
        .map(unit)
        .zip(points.iter().cycle().skip(1).map(unit));
    let area: f64 = sides.map(|(a, b)| a.perp_dot(b) / 2.0).sum();
    (area.abs() - 1.0).abs() < 1e-4
        && points
            .iter()
            .map(unit)
            .all(|p| ((p - 0.5).abs().max_element() - 0.5).abs() < 1e-4)
}

impl Import {
    pub fn count(&self) -> usize {
        self.patches.len()
    }

    pub fn add(
        &mut self,
        name: Option<&str>,
        patch: Result<Patch, PatchError>,
    ) -> Result<(), ImportError> {
        if self.patches.len() == MAX_PATCHES {
            return Err(ImportError::TooManyPatches);
        }
        let name = name
            .map(str::trim)
            .filter(|name| !name.is_empty())
            .map(|name| name.chars().take(256).collect());
        self.patches.push((name, patch?));
        Ok(())
    }

    /// Adds each span of a B-spline.
    pub fn add_spline(&mut self, name: Option<&str>, spline: BSpline) -> Result<(), ImportError> {
        let [m, n] = spline.degrees();
        let spans: usize = spline.span_counts().iter().product();
        self.split_points += spans.min(MAX_PATCHES) * (m + 1) * (n + 1);
        if self.patches.len() + spans > MAX_PATCHES {
            return Err(ImportError::TooManyPatches);
        } else if self.split_points > MAX_SPLIT_POINTS {
            return Err(ImportError::TooManyPoints);
        }
        spline
            .spans()
            .try_for_each(|span| self.add(name, span.to_patch()))
    }

    /// Counts one more `what` that was `treated`, as in "left out".
    pub fn omit(&mut self, what: &'static str, treated: &'static str) {
        match self
            .omissions
            .iter_mut()
            .find(|entry| (entry.1, entry.2) == (what, treated))
        {
            Some(entry) => entry.0 += 1,
            None => self.omissions.push((1, what, treated)),
        }
    }

    /// A name that several patches share is numbered; patches with none are `patch-1`, `patch-2`, … in file order.
    pub fn finish(mut self) -> Document {
        let mut sharing: HashMap<String, (usize, usize)> = HashMap::new();
        self.patches
            .iter()
            .filter_map(|(name, _)| name.clone())
            .for_each(|name| sharing.entry(name).or_default().0 += 1);
        let mut taken: HashSet<String> = sharing
            .iter()
            .filter(|(_, count)| count.0 == 1)
            .map(|(name, _)| name.clone())
            .collect();
        // Numbers in file order can only clash with a name from the file.
        let nameless = sharing.is_empty();
        let elements = self
            .patches
            .into_iter()
            .enumerate()
            .map(|(k, (name, patch))| {
                let mut unnamed = (0, k);
                let stem = name.unwrap_or_default();
                let (count, number) = sharing.get_mut(&stem).unwrap_or(&mut unnamed);
                let stem = if *count > 0 {
                    stem
                } else if patch.is_curve() {
                    "curve".into()
                } else {
                    "patch".into()
                };
                let numbered = std::iter::repeat_with(|| {
                    *number += 1;
                    format!("{stem}-{number}")
                });
                let name = numbered
                    .take_while(|_| *count != 1)
                    .find(|name| nameless || taken.insert(name.clone()))
                    .unwrap_or(stem);
                Element::new(name, patch)
            });
        let scene = Scene {
            elements: elements.collect(),
            ..Scene::default()
        };
        self.warnings.extend(
            self.omissions
                .iter()
                .map(|(count, what, treated)| format!("{} {treated}", counted(*count, what))),
        );
        Document {
            scene,
            warnings: self.warnings,
            ..Document::default()
        }
    }
}
