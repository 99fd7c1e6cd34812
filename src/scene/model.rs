//! A scene with all its seams found and measured, and its pieces oriented.

use super::Scene;
use crate::error::{Error, Remedy};
use crate::mesh::{Density, MeshError, Surfaces, Tessellation};
use crate::seam::{self, Border, Contact, Continuity, Measurement, Seam, Shell, Tolerance};
use crate::stitch::{Join, Method};
use crate::text::figure;
use rayon::prelude::*;
use std::collections::HashMap;

#[derive(Clone, Debug)]
pub struct Model {
    pub scene: Scene,
    pub tolerance: Tolerance,
    pub seams: Vec<Seam>,
    /// Which patches face the other way than their own `Su × Sv`.
    pub flips: Vec<bool>,
    pub shells: Vec<Shell>,
    pub open_edges: Vec<Border>,
    pub collapsed_edges: Vec<Border>,
    /// Edges where three or more patches meet.
    pub branching_edges: Vec<Border>,
}

impl Scene {
    /// Measures the declared seams, and those of the `found` contacts that are not declared.
    pub fn measure_seams(
        &self,
        found: Vec<Contact>,
        declared: &[(usize, &Join)],
        tolerance: &Tolerance,
    ) -> Vec<Seam> {
        let by_sides: HashMap<_, _> = declared
            .iter()
            .enumerate()
            .flat_map(|(k, (_, join))| [(join.borders, k), ([join.borders[1], join.borders[0]], k)])
            .collect();
        let mut contacts = Vec::new();
        let mut met_in_part = vec![false; declared.len()];
        for contact in found {
            match by_sides.get(&contact.borders).map(|&k| (k, declared[k])) {
                None => contacts.push((contact, None)),
                // A checked seam may be a T-junction. Any other is between whole edges.
                Some((k, entry)) if contact.is_partial() && entry.1.method == Method::Check => {
                    met_in_part[k] = true;
                    contacts.push((
                        if contact.borders == entry.1.borders {
                            contact
                        } else {
                            contact.swapped()
                        },
                        Some(entry),
                    ));
                }
                Some(_) => {}
            }
        }
        let whole = declared.par_iter().zip(met_in_part).filter(|(_, met)| !met);
        (whole
            .map(|(&entry, _)| (entry.1.contact(self.pair(entry.1.borders)), Some(entry)))
            .chain(contacts))
        .map(|(contact, entry)| Seam {
            contact,
            measured: seam::measure(self.pair(contact.borders), contact, tolerance),
            required: entry.map(|(_, join)| join.continuity),
            declared: entry.map(|(k, _)| k),
        })
        .collect()
    }

    /// Figure 0 (gap), 1 (angle) or 2 (curvature deviation) as a phrase.
    pub fn describe_figure(&self, measured: &Measurement, which: usize) -> String {
        match (which, measured.peaks()[which]) {
            (0, Some(gap)) => format!("a gap of {}", self.length(gap.value)),
            (1, Some(angle)) if angle.value > 179.0 => {
                format!("a fold back of {} degrees", figure(angle.value))
            }
            (1, Some(angle)) => format!("a crease of {} degrees", figure(angle.value)),
            (1, None) => "no tangent plane to compare".into(),
            (_, Some(jump)) => format!("a curvature jump of {}%", figure(100.0 * jump.value)),
            (_, None) => "no finite curvature to compare".into(),
        }
    }

    /// A seam's verdict in words.
    pub fn describe(&self, seam: &Seam) -> String {
        let measured = &seam.measured;
        let state = match measured.geometric.map(Continuity::order) {
            None => format!("apart, with {}", self.describe_figure(measured, 0)),
            Some(0) => format!("touching, with {}", self.describe_figure(measured, 1)),
            Some(1) => format!("tangent, with {}", self.describe_figure(measured, 2)),
            Some(_) => "curvature continuous".into(),
        };
        match seam.required {
            None => state,
            Some(level) if seam.passes() => format!("meets {level}: {state}"),
            Some(level)
                if measured
                    .geometric
                    .is_some_and(|reached| reached.order() >= level.order().min(2)) =>
            {
                let order = measured.parametric.map_or(0, Continuity::order) + 1;
                format!(
                    "FAILS {level}: derivative {order} differs across the seam, although {state}"
                )
            }
            Some(level) => format!("FAILS {level}: {state}"),
        }
    }
}

/// `52 seams (32 G2, 20 G1)`.
pub fn tally<'a>(seams: impl Iterator<Item = &'a Seam>) -> String {
    let mut counts = [0; 4];
    seams.for_each(|seam| counts[seam.measured.rank()] += 1);
    let levels = counts
        .iter()
        .zip(["apart", "G0", "G1", "G2"])
        .rev()
        .filter(|(count, _)| **count > 0);
    let levels: Vec<_> = levels
        .map(|(count, name)| format!("{count} {name}"))
        .collect();
    if levels.is_empty() {
        "no seams".into()
    } else {
        format!(
            "{} ({})",
            crate::text::counted(counts.iter().sum(), "seam"),
            levels.join(", ")
        )
    }
}

impl Seam {
    /// Sorts the worst first: failures, then by level, then by the figure that holds the seam at that level.
    pub fn badness(&self) -> impl Ord + use<> {
        let rank = self.measured.rank();
        let value = self.measured.peaks()[rank.min(2)].map_or(f64::INFINITY, |peak| peak.value);
        (
            self.passes(),
            rank,
            std::cmp::Reverse((value as f32).to_bits()),
        )
    }
}

impl From<MeshError> for Error {
    fn from(error: MeshError) -> Self {
        Self::new(
            error.to_string(),
            "give a larger tolerance, or a smaller grid",
        )
        .with_remedy(Remedy::CoarserMesh)
    }
}

impl Model {
    pub fn new(scene: Scene) -> Self {
        let tolerance = scene.tolerance();
        let found = scene.contacts_among(0..scene.elements.len(), &tolerance);
        let seams = scene.measure_seams(found, &scene.declared().collect::<Vec<_>>(), &tolerance);
        let patches: Vec<_> = scene
            .elements
            .iter()
            .map(|element| &element.patch)
            .collect();
        let contacts: Vec<_> = seams.iter().map(|seam| seam.contact).collect();
        let coverage = seam::Coverage::new(patches.len(), &contacts);
        let (flips, shells) = seam::orient(&patches, &contacts, &coverage, &tolerance);
        let surfaces = patches
            .iter()
            .enumerate()
            .filter(|(_, patch)| !patch.is_curve());
        let sides = surfaces.flat_map(|(patch, _)| {
            crate::geometry::Side::ALL.map(|edge| Border { patch, side: edge })
        });
        let (collapsed_edges, others): (Vec<_>, Vec<_>) =
            sides.partition(|side| patches[side.patch].is_collapsed(side.side, tolerance.gap));
        let open_edges = others
            .iter()
            .copied()
            .filter(|&side| !coverage.is_covered(side))
            .collect();
        let branching_edges = others
            .into_iter()
            .filter(|&side| coverage.is_branching(side))
            .collect();
        Self {
            scene,
            tolerance,
            seams,
            flips,
            shells,
            open_edges,
            collapsed_edges,
            branching_edges,
        }
    }

    /// Requires a level of every seam that the scene does not declare.
    pub fn require(&mut self, level: Continuity) {
        self.seams
            .iter_mut()
            .for_each(|seam| seam.required = seam.required.or(Some(level)));
    }

    pub fn worst_first(&self) -> Vec<&Seam> {
        let mut seams: Vec<_> = self.seams.iter().collect();
        seams.sort_by_cached_key(|seam| seam.badness());
        seams
    }

    /// An error that names the seams which miss their level, if any do.
    pub fn verdict(&self) -> Result<(), Error> {
        let failing: Vec<_> = self
            .worst_first()
            .into_iter()
            .take_while(|seam| !seam.passes())
            .collect();
        if failing.is_empty() {
            return Ok(());
        }
        let line = |seam: &&Seam| {
            let junction = if seam.contact.is_partial() {
                " (a T-junction, which is checked and not stitched)"
            } else {
                ""
            };
            format!(
                "  {} {}{junction}",
                self.scene.seam_name(seam.contact.borders),
                self.scene.describe(seam)
            )
        };
        let head = format!(
            "the required level is not met at {}",
            crate::text::counted(failing.len(), "seam")
        );
        let edges = |seam: &&Seam| {
            seam.contact
                .borders
                .map(|border| self.scene.edge_name(border))
        };
        Err(
            Error::continuity(&head, failing.iter().map(edges).collect())
                .with_evidence(failing.iter().take(8).map(line))
                .with_help(
                    "declare these seams with a method other than check, or ask for a lower level",
                )
                .with_remedy(Remedy::StitchSeams),
        )
    }

    pub fn surfaces(&self) -> Surfaces<'_> {
        Surfaces {
            patches: self
                .scene
                .elements
                .iter()
                .map(|element| &element.patch)
                .collect(),
            flips: self.flips.clone(),
            seams: self.seams.iter().collect(),
            tolerance: self.tolerance,
        }
    }

    pub fn tessellate(&self, density: Density) -> Result<Tessellation, MeshError> {
        self.surfaces().tessellate(density, &[])
    }
}
