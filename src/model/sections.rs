//! The sections of a model by planes. A part is meshed once for all the planes and all its places.

use super::results::Model;
use crate::error::Error;
use crate::geometry::{Bounds, Plane};
use crate::mesh::section::{Contour, contours, touches};
use crate::mesh::{Density, MeshLimits};
use crate::scene::{Instance, Scene};
use crate::text::{figure, listed};
use crate::topology::FaceId;
use rayon::prelude::*;
use std::collections::BTreeSet;

/// The triangles that say where to look are within this share of the model's size, and turn by no more degrees
/// than this. Their fineness decides how long a section takes, and not how right it is.
const TOLERANCE: f64 = 2e-3;
const TURN: f64 = 35.0;
const MOST_PLANES: f64 = 10_000.0;
/// A warning names this many faces.
const MOST_NAMED: usize = 6;

/// All that one plane holds of a model.
#[derive(Clone, Debug)]
pub struct Section {
    pub plane: Plane,
    pub contours: Vec<Contour>,
    /// The faces on the plane whose loops or surfaces may cross themselves.
    doubtful: Vec<String>,
}

impl Section {
    /// Of all its curves.
    pub fn length(&self) -> f64 {
        self.contours
            .iter()
            .fold(0.0, |sum, contour| sum + contour.path.true_length())
    }

    /// Within its curves and outside their holes, unless one is open.
    pub fn area(&self) -> Option<f64> {
        self.contours
            .iter()
            .try_fold(0.0, |sum, contour| Some(sum + contour.area?))
    }

    /// A warning, if it passes faces that no mesh agrees with.
    pub fn warning(&self) -> Option<String> {
        let names = listed(self.doubtful.iter().cloned(), MOST_NAMED);
        (!self.doubtful.is_empty()).then(|| format!("the section at {} may be wrong in {names}, whose loops or surfaces may cross themselves", self.plane))
    }
}

impl Model {
    /// The section of each instance of one part by each plane, with the number of that.
    fn cut_part(
        &self,
        places: &[&Instance],
        planes: &[Plane],
    ) -> Result<Vec<(usize, Section)>, Error> {
        let brep = &places[0].part.brep;
        let cuts = places
            .iter()
            .flat_map(|&instance| (0..planes.len()).map(move |number| (instance, number)));
        let cuts = Vec::from_iter(cuts)
            .into_par_iter()
            .filter_map(|(instance, number)| {
                let (plane, size) = (
                    planes[number].before(&instance.transform),
                    self.tolerance.size / instance.scale(),
                );
                let faces = Vec::<FaceId>::from_iter(
                    brep.faces
                        .ids()
                        .filter(|&face| touches(&plane, &brep.faces[face], size)),
                );
                (!faces.is_empty()).then_some((instance, number, faces))
            });
        let cuts: Vec<_> = cuts.collect();
        let touched = BTreeSet::from_iter(cuts.iter().flat_map(|(.., faces)| faces).copied());
        let limits = MeshLimits {
            tolerance: Some(TOLERANCE * self.tolerance.size),
            max_turn: Some(TURN),
            max_edge: None,
        };
        let stock = self.stock_of(places[0], &touched, Density::Within(limits))?;
        let section = |(instance, number, faces): (&Instance, usize, Vec<FaceId>)| {
            let (plane, scale) = (planes[number], instance.scale());
            let own = contours(
                &stock,
                &faces,
                plane.before(&instance.transform),
                self.tolerance.size / scale,
            );
            let placed = |contour: Contour| {
                Some(Contour {
                    path: contour.path.transformed(&instance.transform)?,
                    area: contour.area.map(|area| area * scale * scale),
                    ..contour
                })
            };
            let faulty = stock.faulty().filter(|face| faces.contains(face));
            let section = Section {
                plane,
                contours: own.into_iter().filter_map(placed).collect(),
                doubtful: faulty
                    .map(|face| self.scene.name_of(instance.items[face]).into())
                    .collect(),
            };
            (number, section)
        };
        Ok(cuts.into_par_iter().map(section).collect())
    }

    /// A section for each plane. One that misses the model has no curve.
    pub fn sections(&self, planes: &[Plane]) -> Result<Vec<Section>, Error> {
        let parts = self.parts();
        let each: Result<Vec<_>, Error> = parts
            .par_iter()
            .map(|places| self.cut_part(places, planes))
            .collect();
        let mut all = Vec::from_iter(planes.iter().map(|&plane| Section {
            plane,
            contours: Vec::new(),
            doubtful: Vec::new(),
        }));
        for (number, section) in each?.into_iter().flatten() {
            all[number].contours.extend(section.contours);
            all[number].doubtful.extend(section.doubtful);
        }
        Ok(all)
    }

    /// The same for one plane.
    pub fn section(&self, plane: Plane) -> Result<Section, Error> {
        Ok(self.sections(&[plane])?.swap_remove(0))
    }

    /// The sections that have curves, by every plane that is a whole number of steps from one of some.
    pub fn stacks(&self, planes: &[Plane], step: f64) -> Result<Vec<Section>, Error> {
        let spans = self.scene.surfaces().map(|(_, patch)| patch.bounds());
        let bounds = Bounds::of(spans.flat_map(|own| [own.min, own.max])).grown(self.tolerance.gap);
        let mut all: Vec<Plane> = Vec::new();
        for plane in planes {
            let [low, high] = plane.heights(bounds).map(|height| height / step);
            if high - low > MOST_PLANES {
                let message = format!(
                    "a step of {} is past the limit of 10,000 planes",
                    self.scene.length(step)
                );
                return Err(Error::new(
                    message,
                    format!(
                        "give a step of over {}",
                        figure(step * (high - low) / MOST_PLANES)
                    ),
                ));
            }
            let count = (high.floor() - low.ceil() + 1.0) as usize;
            all.extend(
                (0..count)
                    .map(|k| plane.at_level((low.ceil() + k as f64).mul_add(step, plane.level))),
            );
        }
        let mut sections = self.sections(&all)?;
        sections.retain(|section| !section.contours.is_empty());
        Ok(sections)
    }

    /// The section by each of some planes, or with a step their stacks.
    pub fn cut(&self, planes: &[Plane], step: Option<f64>) -> Result<Vec<Section>, Error> {
        Error::need_positive("step between planes", step)?;
        match step {
            Some(step) => self.stacks(planes, step),
            None => self.sections(planes),
        }
    }

    /// What may be wrong in the sections of a cut, and which of its planes have no curve.
    pub fn warnings_of_cut(&self, planes: &[Plane], sections: &[Section]) -> Vec<String> {
        let mut warnings = Vec::from_iter(sections.iter().filter_map(Section::warning));
        let empty = sections.iter().filter(|own| own.contours.is_empty());
        let missing = match sections {
            [] => Vec::from_iter(planes.iter().map(ToString::to_string)),
            _ => empty.map(|section| section.plane.to_string()).collect(),
        };
        if !missing.is_empty()
            && let Some(survey) = self.survey()
        {
            let [.., (_, bounds)] = self.describe_properties(&survey.whole);
            warnings.push(format!(
                "no curve is cut at {}; the model reaches from {bounds}",
                missing.join(", ")
            ));
        }
        warnings
    }

    /// A scene of the curves of some sections, in this model's units. They are `section-2-1` and so on.
    pub fn curves_of(&self, sections: &[Section]) -> Result<Scene, Error> {
        let mut scene = Scene::default();
        (scene.units, scene.up) = (self.scene.units, self.scene.up);
        for (section, number) in sections.iter().zip(1..) {
            for (contour, own) in section.contours.iter().zip(1..) {
                scene.add_b_spline(format!("section-{number}-{own}"), contour.path.to_spline())?;
            }
        }
        Ok(scene)
    }
}
