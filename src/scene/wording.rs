//! Lengths, figures and counts of a scene, in words.

use super::contents::Scene;
use super::entities::item::Item;
use crate::continuity::{FOLDED_BACK, Figure, Measurement, Tolerance};
use crate::text::{counted, figure};
use glam::DVec3;

impl Scene {
    /// A length with the scene's units, if it has any.
    pub fn length(&self, value: f64) -> String {
        figure(value) + &self.unit("")
    }

    /// What follows a number of the scene's units to some power, if it has any.
    pub fn unit(&self, power: &str) -> String {
        self.units.map_or(String::new(), |units| {
            format!(" {}{power}", units.keyword())
        })
    }

    /// A coordinate to a ten-thousandth of the model's size, however far that is from the origin.
    pub fn coordinate(&self, value: f64, tolerance: &Tolerance) -> String {
        let decimals = (4.0 - tolerance.size.log10().floor()).clamp(1.0, 40.0) as usize;
        let text = format!("{value:.decimals$}");
        match text.trim_end_matches('0').trim_end_matches('.') {
            "-0" => "0".into(),
            short => short.into(),
        }
    }

    /// `(1, 2, 3)`.
    pub fn describe_point(&self, point: DVec3, tolerance: &Tolerance) -> String {
        format!(
            "({})",
            point
                .to_array()
                .map(|x| self.coordinate(x, tolerance))
                .join(", ")
        )
    }

    /// A value of a figure, with its unit.
    pub fn quantity(&self, which: Figure, value: f64) -> String {
        match which {
            Figure::Gap => self.length(value),
            Figure::Angle => figure(value) + "°",
            Figure::Curvature => figure(100.0 * value) + "%",
        }
    }

    /// One figure of a seam, as a phrase.
    pub fn describe_figure(&self, measured: &Measurement, which: Figure) -> String {
        match (which, measured.value(which)) {
            (Figure::Gap, _) => format!("a gap of {}", self.length(measured.gap.value)),
            (Figure::Angle, Some(angle)) => {
                let what = if angle > FOLDED_BACK {
                    "a fold back"
                } else {
                    "a crease"
                };
                format!("{what} of {} degrees", figure(angle))
            }
            (Figure::Angle, None) => "no tangent plane to compare".into(),
            (Figure::Curvature, Some(jump)) => {
                format!("a curvature jump of {}", self.quantity(which, jump))
            }
            (Figure::Curvature, None) => "no finite curvature to compare".into(),
        }
    }

    /// `4 patches, 1 curve`, or with B-splines `2 faces (36 patches)`.
    pub fn contents(&self) -> String {
        let curves = self.items().filter(|&item| self.is_curve(item)).count();
        let is_covered = |item: &Item| self.is_covered(self.elements_of(item)[0]);
        let faces = self.items().filter(|item| !is_covered(item)).count() - curves;
        let patches = counted(self.patch_count(), "patch");
        let surfaces = if !self.trimmed().is_empty() {
            let parts = Some(self.instances().len()).filter(|&count| count > 1);
            let parts = parts.map_or(String::new(), |count| format!(" in {count} parts"));
            format!(
                "{} ({} trimmed){parts}",
                counted(faces, "face"),
                self.trimmed().len()
            )
        } else if faces == self.patch_count() {
            patches
        } else {
            format!("{} ({patches})", counted(faces, "face"))
        };
        match (faces, curves) {
            (_, 0) => surfaces,
            (0, _) => counted(curves, "curve"),
            _ => format!("{surfaces}, {}", counted(curves, "curve")),
        }
    }
}
