//! Sections, comparisons and reports, as the library's users see them.

use super::model::Model;
use super::opening::Opening;
use super::piecewise::Piecewise;
use super::shape::{need_crease, unfit};
use crate::compare;
use crate::error::Error;
use crate::formats::{self, Document, PolygonMesh, UNSOUND};
use crate::geometry::{Pieces, Plane};
use crate::model::{self, Requirement};
use crate::report::{Report, Verdict};
use crate::scene::Units;
use crate::text::excerpt;
use std::path::Path;
use std::sync::Arc;

/// All that one plane holds of a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Section {
    /// Its equation.
    pub plane: String,
    /// They lie on the surfaces, and not on a mesh.
    pub curves: Vec<Piecewise>,
    /// Of them all.
    pub length: f64,
    /// Within them and outside their holes, unless one is open.
    pub area: Option<f64>,
}

/// The sections of a model by some planes.
pub struct Cut<'a> {
    model: &'a Model,
    planes: Vec<Plane>,
    sections: Vec<model::Section>,
}

impl Cut<'_> {
    /// One for each plane.
    pub fn sections(&self) -> Result<Vec<Section>, Error> {
        let section = |own: &model::Section| {
            let splines = own.contours.iter().map(|contour| contour.path.to_spline());
            let curves = splines.map(|spline| Pieces::of_spline(&spline).map(Piecewise));
            Ok(Section {
                plane: own.plane.to_string(),
                curves: curves.collect::<Result<_, _>>().map_err(unfit)?,
                length: own.length(),
                area: own.area(),
            })
        };
        self.sections.iter().map(section).collect()
    }

    /// Which may be wrong, and which planes miss the model.
    pub fn warnings(&self) -> Vec<String> {
        let model = self.model.for_meshing();
        model.warnings_of_cut(&self.planes, &self.sections)
    }

    /// Writes their curves as `.svg`, `.igs`, `.step` or `.toml`, and returns any warnings.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        self.model.need_room(path.as_ref())?;
        formats::export_sections(self.model.for_meshing(), &self.sections, path.as_ref())
    }
}

impl Model {
    /// Cuts it with some planes, such as `x=10` or `x+2y=5`. With a distance, it is also cut by the
    /// parallel planes at that spacing, as far as it reaches.
    pub fn cut(&self, planes: &[impl AsRef<str>], every: Option<f64>) -> Result<Cut<'_>, Error> {
        let plane = |text: &str| {
            let fault = |help| Error::new(format!("`{}` is no plane", excerpt(text)), help);
            text.parse().map_err(fault)
        };
        let planes = planes.iter().map(|text| plane(text.as_ref()));
        let planes = planes.collect::<Result<Vec<Plane>, _>>()?;
        self.need_faces("cut")?;
        Ok(Cut {
            model: self,
            sections: self.for_meshing().cut(&planes, every)?,
            planes,
        })
    }

    /// Writes one HTML file with the verdict of [`Self::check`], pictures and tables, whether that
    /// verdict is good or bad. Returns any warnings.
    pub fn report(
        &self,
        path: impl AsRef<Path>,
        title: &str,
        requirement: &Requirement,
    ) -> Result<Vec<String>, Error> {
        let path = path.as_ref();
        Report::need_html(path)?;
        need_crease(requirement.within)?;
        let mut model = self.measured().clone();
        let outcome = self.document.check(&mut model, requirement);
        let verdict = Verdict {
            asked: requirement.demands(&model.scene),
            outcome: &outcome,
        };
        let mut report = Report::new(title, verdict, &self.document.warnings);
        report.model(&model);
        self.need_room(path)?;
        Ok(Vec::from_iter(report.save(path)?))
    }
}

/// Surfaces or triangles, to be compared with others.
#[derive(Clone, Debug)]
pub struct Specimen {
    document: Document,
    own: compare::Specimen,
}

/// How far apart two specimens are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The greatest distance of a point of either from the other.
    pub max: f64,
    /// The mean, over the areas of both.
    pub mean: f64,
    /// The greatest from the first to the second, and back.
    pub each_way: [f64; 2],
    /// Where it is greatest.
    pub position: [f64; 3],
    /// The face there, unless both are meshes.
    pub face: Option<String>,
    /// Those of the first, or if it has none those of the second.
    pub units: Option<Units>,
}

impl Specimen {
    /// Reads a file of surfaces, or a mesh in STL, OBJ or PLY.
    pub fn open(path: impl AsRef<Path>, opening: &Opening) -> Result<Self, Error> {
        let (document, own) = compare::Specimen::open(path.as_ref(), &opening.policy()?)?;
        opening.progress.verdict()?;
        Ok(Self { document, own })
    }

    /// The surfaces of a model.
    pub fn of_model(model: &Model) -> Result<Self, Error> {
        model.need_faces("compare")?;
        Ok(Self {
            document: model.document.clone(),
            own: compare::Specimen::Surfaces(Arc::new(model.for_meshing().clone())),
        })
    }

    /// Triangles, by the indices of their corners.
    pub fn of_triangles(positions: &[[f64; 3]], triangles: &[[u32; 3]]) -> Result<Self, Error> {
        let mesh = PolygonMesh {
            positions: bytemuck::cast_slice(positions).into(),
            triangles: triangles.into(),
            units: None,
        };
        let is_corner = |&index: &u32| (index as usize) < positions.len();
        if !(mesh.is_sound() && triangles.as_flattened().iter().all(is_corner)) {
            let help = "give finite positions, and triangles of indices into those";
            return Err(Error::new(UNSOUND, help));
        }
        Ok(Self {
            document: Document::default(),
            own: compare::Specimen::Polygons(mesh.into()),
        })
    }

    /// What was left out or changed in reading it.
    pub fn warnings(&self) -> &[String] {
        &self.document.warnings
    }

    /// Measures both ways, as `seamline compare` does. With a limit, it is an error of kind
    /// [`Continuity`](crate::ErrorKind) if they are further apart, or if either was read incompletely.
    pub fn compare(&self, other: &Self, limit: Option<f64>) -> Result<Comparison, Error> {
        Error::need_positive("limit", limit)?;
        let found = compare::Comparison::new([self.own.clone(), other.own.clone()], false)?;
        if let Some(limit) = limit {
            found.verdict(limit)?;
            self.document.need_complete()?;
            other.document.need_complete()?;
        }
        let worst = found.worst_way();
        Ok(Comparison {
            max: found.max(),
            mean: found.mean(),
            each_way: found.ways.each_ref().map(|way| way.max()),
            position: found.ways[worst].worst.position.into(),
            face: found.face(worst).map(String::from),
            units: found.units(),
        })
    }
}
