//! The user's model and its edits, and the one path from it to stitched, measured, meshed results.

mod chunks;
mod edit;
mod editor;
pub mod gallery;
mod generate;
mod live;
mod model;
mod stitched;
#[cfg(test)]
mod tests;

pub use chunks::{CHUNK, Chunk, Chunks};
pub use edit::Edit;
pub use editor::Editor;
pub use generate::{Generator, Recipe};
pub use live::{Part, Snapshot};
pub use model::{Model, tally};
pub use stitched::Stitched;

use crate::error::Error;
use crate::geometry::{Bounds, Patch};
use crate::keyword;
use crate::seam::{Border, Tolerance};
use crate::stitch::{Element, Join};
use crate::text::counted;
use crate::text::figure;
use glam::DVec3;

pub const MAX_PATCHES: usize = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Units {
    Millimetre,
    Centimetre,
    Metre,
    Inch,
}

impl Units {
    pub const ALL: [Self; 4] = [Self::Millimetre, Self::Centimetre, Self::Metre, Self::Inch];

    pub fn keyword(self) -> &'static str {
        ["mm", "cm", "m", "in"][self as usize]
    }
}

/// A coordinate axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    X,
    Y,
    Z,
}

impl Direction {
    pub const ALL: [Self; 3] = [Self::X, Self::Y, Self::Z];

    pub fn keyword(self) -> &'static str {
        ["x", "y", "z"][self as usize]
    }

    pub fn vector(self) -> DVec3 {
        DVec3::AXES[self as usize]
    }
}

/// Patches, curves and the seams asked of them. Copies are cheap.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub title: Option<String>,
    pub units: Option<Units>,
    pub up: Option<Direction>,
    /// The limits of gap, angle and curvature deviation that the scene states.
    pub limits: [Option<f64>; 3],
    /// Generated patches among them.
    pub elements: Chunks<Element>,
    pub generators: std::sync::Arc<Vec<Generator>>,
    /// A removed seam leaves a hole, so that the others keep their numbers.
    pub joins: Chunks<Option<Join>>,
}

impl Scene {
    pub fn patch(&self, index: usize) -> &Patch {
        &self.elements[index].patch
    }

    pub fn pair(&self, borders: [Border; 2]) -> [&Patch; 2] {
        borders.map(|side| self.patch(side.patch))
    }

    pub fn edge_name(&self, side: Border) -> String {
        self.elements[side.patch].edge_name(side.side)
    }

    pub fn seam_name(&self, [a, b]: [Border; 2]) -> String {
        format!("{} – {}", self.edge_name(a), self.edge_name(b))
    }

    pub fn declared(&self) -> impl Iterator<Item = (usize, &Join)> {
        self.joins
            .iter()
            .enumerate()
            .filter_map(|(k, join)| Some((k, join.as_ref()?)))
    }

    pub fn patch_count(&self) -> usize {
        self.elements
            .iter()
            .filter(|element| !element.patch.is_curve())
            .count()
    }

    /// The patch or curve of this name, if the parameters are a place on it.
    pub fn locate(&self, name: &str, u: f64, v: Option<f64>) -> Result<&Patch, Error> {
        let Some(Element { patch, .. }) = self.elements.iter().find(|element| element.name == name)
        else {
            let names = self.elements.iter().map(|element| element.name.as_str());
            let guess = keyword::nearest(name, names.clone())
                .map_or(String::new(), |near| format!("did you mean `{near}`? "));
            let more = if self.elements.len() > 6 { ", …" } else { "" };
            let help = format!(
                "{guess}The names are {}{more}",
                names.take(6).collect::<Vec<_>>().join(", ")
            );
            return Err(Error::new(
                format!("no patch or curve is named `{name}`"),
                help,
            ));
        };
        if let Some(t) = [u].into_iter().chain(v).find(|t| !(0.0..=1.0).contains(t)) {
            return Err(Error::new(
                format!("parameter {t} is outside its range [0, 1]"),
                "give a number from 0 to 1",
            ));
        }
        match (patch.is_curve(), v) {
            (true, Some(_)) => Err(Error::new(
                format!("{name} is a curve, which has one parameter"),
                "leave out V",
            )),
            (false, None) => Err(Error::new(
                format!("{name} is a patch, which has two parameters"),
                "give V after U",
            )),
            _ => Ok(patch),
        }
    }

    /// Whether a curve only serves to generate a surface.
    pub fn is_construction(&self, index: usize) -> bool {
        self.patch(index).is_curve()
            && self
                .generators
                .iter()
                .any(|generator| generator.recipe.curves().contains(&index))
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(
            self.elements
                .iter()
                .flat_map(|element| element.patch.points().iter().copied()),
        )
    }

    pub fn tolerance(&self) -> Tolerance {
        let plain = Tolerance::for_size(self.bounds().diagonal());
        let [gap, angle, curvature] =
            [0, 1, 2].map(|k| self.limits[k].unwrap_or(plain.limits()[k]));
        Tolerance {
            gap,
            angle,
            curvature,
            ..plain
        }
    }

    /// A length with the scene's units, if it has any.
    pub fn length(&self, value: f64) -> String {
        self.units.map_or_else(
            || figure(value),
            |units| format!("{} {}", figure(value), units.keyword()),
        )
    }

    /// A coordinate to a ten-thousandth of the model's size, however far the model is from the origin.
    pub fn coordinate(&self, value: f64, tolerance: &Tolerance) -> String {
        let text = format!(
            "{value:.*}",
            (4.0 - tolerance.size.log10().floor()).clamp(1.0, 40.0) as usize
        );
        let text = text.trim_end_matches('0').trim_end_matches('.');
        if text == "-0" {
            "0".into()
        } else {
            text.into()
        }
    }

    /// `4 patches, 1 curve`.
    pub fn contents(&self) -> String {
        let counts = [
            (self.patch_count(), "patch"),
            (self.elements.len() - self.patch_count(), "curve"),
        ];
        counts
            .into_iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, noun)| counted(count, noun))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The scene with every length multiplied by `factor`.
    pub fn scaled(&self, factor: f64) -> Self {
        let mut scene = self.clone();
        scene.limits[0] = self.limits[0].map(|gap| gap * factor);
        (0..self.elements.len()).for_each(|k| {
            scene
                .elements
                .edit(k)
                .patch
                .points_mut()
                .iter_mut()
                .for_each(|p| *p *= factor)
        });
        scene
    }
}
