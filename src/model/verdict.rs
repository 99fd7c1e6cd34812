//! What a model's seams come to, in words.

use super::along::Along;
use super::closure::Rim;
use super::face_seam::FaceSeam;
use super::results::Model;
use super::seam::Seam;
use crate::cage::FOLDED;
use crate::continuity::{Continuity, Figure, Measurement, Smoothness};
use crate::error::{Error, Remedy};
use crate::scene::{Scene, is_blend_end, refusal_verdict};
use crate::text::{counted, printable};
use std::collections::HashSet;

/// An error lists this many failing seams, and counts the rest.
const MOST_LISTED: usize = 8;

impl<C> Seam<C> {
    /// Its verdict in words.
    pub fn describe(&self, scene: &Scene) -> String {
        let smoothness = self.measured.smoothness;
        let limit = || scene.describe_figure(&self.measured, smoothness.limiting_figure());
        let state = match smoothness {
            Smoothness::Apart => format!("apart, with {}", limit()),
            Smoothness::G0 => format!("touching, with {}", limit()),
            Smoothness::G1 => format!("tangent, with {}", limit()),
            Smoothness::G2 => "curvature continuous".into(),
        };
        match self.required {
            None => state,
            Some(level) if self.passes() => format!("meets {level}: {state}"),
            Some(level) if smoothness >= level.smoothness() => {
                let order = self.measured.parametric.map_or(0, Continuity::order) + 1;
                format!(
                    "FAILS {level}: derivative {order} differs across the seam, although {state}"
                )
            }
            Some(level) => format!("FAILS {level}: {state}"),
        }
    }
}

impl FaceSeam {
    /// Those of a table of seams.
    pub const HEADINGS: [&str; 6] = ["seam", "level", "gap", "angle", "curvature", "verdict"];

    /// Its row of that table.
    pub fn row(&self, model: &Model) -> [String; 6] {
        let (scene, measured) = (&model.scene, &self.worst.measured);
        let mut name = printable(&self.name(scene));
        if self.is_partial(scene) {
            name += " (T-junction)";
        }
        let level = match measured.smoothness.level().zip(measured.parametric) {
            Some((geometric, parametric)) => format!("{geometric} {parametric}"),
            None => "none".into(),
        };
        let [gap, angle, curvature] = Figure::ALL.map(|figure| model.figure_text(measured, figure));
        let mut verdict = self.worst.describe(scene);
        if measured.smoothness < Smoothness::G2 {
            verdict += &format!(" at {}", model.describe_point(measured.worst().position));
        }
        [name, level, gap, angle, curvature, verdict]
    }
}

/// `52 seams (32 G2, 20 G1)`.
fn count_levels(levels: Vec<Smoothness>, noun: &str) -> Option<String> {
    let count = |level: Smoothness| {
        let count = levels.iter().filter(|&&other| other == level).count();
        (count > 0).then(|| format!("{count} {}", level.name()))
    };
    let counts: Vec<_> = Smoothness::ALL
        .into_iter()
        .rev()
        .filter_map(count)
        .collect();
    (!levels.is_empty()).then(|| format!("{} ({})", counted(levels.len(), noun), counts.join(", ")))
}

impl Model {
    /// One figure of a seam, with its unit. Rounding error is written as zero.
    pub fn figure_text(&self, measured: &Measurement, figure: Figure) -> String {
        let text = |value| {
            self.scene
                .quantity(figure, self.tolerance.denoised(figure, value))
        };
        measured.value(figure).map_or("undefined".into(), text)
    }

    /// `15 seams (15 G1)`, and the like of the knot lines if there are any.
    pub fn tally(&self) -> String {
        let seams = self.worst_of_each();
        let of_kind = |is_inner: bool| {
            let of_sides = seams
                .iter()
                .map(|seam| (seam.is_inner, seam.measured.smoothness));
            let of_joints = self
                .joints
                .seams
                .iter()
                .map(|seam| (seam.is_inner, seam.measured.smoothness));
            of_sides
                .chain(of_joints)
                .filter(|&(own, _)| own == is_inner)
                .map(|(_, level)| level)
                .collect()
        };
        let between = count_levels(of_kind(false), "seam").unwrap_or("no seams".into());
        match count_levels(of_kind(true), "knot line") {
            Some(within) => format!("{between}, {within}"),
            None => between,
        }
    }

    /// An error that names the seams which miss their level, if any do.
    pub fn levels_met(&self) -> Result<(), Error> {
        let joints_pass = self.joints.seams.iter().all(Seam::passes);
        if joints_pass && self.seams().all(Seam::passes) {
            return Ok(());
        }
        let scene = &self.scene;
        let mut failing = self.face_seams();
        failing.retain(|seam| !seam.worst.passes());
        let line = |seam: &FaceSeam| {
            let junction = if seam.worst.contact.is_partial(scene) {
                " (a T-junction)"
            } else {
                ""
            };
            format!(
                "  {} {}{junction}",
                seam.name(scene),
                seam.worst.describe(scene)
            )
        };
        let edges = |seam: Seam<Along>| seam.contact.names(scene);
        let spans = self
            .worst_first()
            .into_iter()
            .take_while(|seam| !seam.passes());
        let message = format!(
            "the required level is not met at {}",
            counted(failing.len(), "seam")
        );
        let error = Error::continuity(&message, spans.map(edges).collect())
            .with_evidence(failing.iter().take(MOST_LISTED).map(line));
        let is_of_blend = |seam: &Seam| is_blend_end(scene, &seam.contact);
        let mut short = self.seams().filter(|seam| !seam.passes());
        let is_asked = |seam: &FaceSeam| {
            seam.worst.required == scene.asked_between(seam.worst.contact.items(scene))
        };
        let is_of_cage = |seam: &Seam| {
            scene.is_in_cage(&seam.contact) && scene.asked_at(&seam.contact) == seam.required
        };
        Err(
            if joints_pass && self.seams().filter(|seam| !seam.passes()).all(is_of_cage) {
                self.in_terms_of_cage(Error::continuity(&message, error.place().seams.clone()))
            } else if failing.iter().all(is_asked) {
                error.with_help("a recipe can be no smoother than the faces that it meets are with each other: stitch those, or ask it for a lower level")
            } else if joints_pass && short.all(is_of_blend) {
                error.with_help(
                "a blend can only be as smooth as its source is at that edge: move the source's shape parameter \
                 off the end of its range, part its repeated rows, or ask the blend for a lower level",
            )
            } else if joints_pass {
                error
                    .with_help(
                        "declare these with a method other than check, or ask for a lower level",
                    )
                    .with_remedy(Remedy::StitchSeams)
            } else {
                error.with_help("stitch them, with leave to elevate; or say which creases are meant, or ask for a lower level").with_remedy(Remedy::MendTrimmed)
            },
        )
    }

    /// An error about seams, with the places of the worst: the user of a cage has never seen its patches.
    pub fn in_terms_of_cage(&self, error: Error) -> Error {
        let scene = &self.scene;
        let line = |seam: &Seam| {
            let place = seam.measured.worst().position.to_array();
            let [x, y, z] = place.map(|each| scene.coordinate(each, &self.tolerance));
            let name = scene.seam_name(seam.contact.borders);
            format!("  at ({x}, {y}, {z}), {name} {}", seam.describe(scene))
        };
        let mut failing = Vec::from_iter(self.seams().filter(|seam| self.fails(seam)));
        failing.sort_by_key(|seam| seam.badness());
        let error = error.with_evidence(failing.into_iter().take(MOST_LISTED).map(line));
        error.with_help(FOLDED)
    }

    /// An error if there are several open faces, or only curves, and no two of them meet. A level
    /// that is asked of all seams would then hold for want of any.
    pub fn has_seams(&self) -> Result<(), Error> {
        let scene = &self.scene;
        let of_curves = scene.patch_count() == 0;
        let is_between_two = |seam: &Seam| {
            let [a, b] = seam.contact.patches().map(|id| scene.item_of(id));
            a != b && scene.is_curve(a) == of_curves
        };
        let open = self
            .rims(Rim::Free)
            .map(|(instance, each)| instance.items[each.face]);
        let (count, noun) = if of_curves {
            (scene.products().count(), "curve")
        } else {
            (HashSet::<_>::from_iter(open).len(), "open face")
        };
        if count < 2
            || self.seams().any(is_between_two)
            || self.joints.seams.iter().any(|seam| !seam.is_inner)
        {
            return Ok(());
        }
        let message = format!(
            "no seam was found among {}, so no level is shown to hold",
            counted(count, noun)
        );
        Err(Error::continuity(&message, Vec::new())
            .with_help("move the edges together, declare the seams, or widen the gap tolerance")
            .with_remedy(Remedy::WidenGap))
    }

    /// An error if any seam was refused, or misses its level.
    pub fn verdict(&self) -> Result<(), Error> {
        refusal_verdict(&self.scene, &self.refusals)?;
        self.levels_met()
    }
}
