//! Models: their verdicts, figures, meshes, pictures and files.

use crate::arrays::table;
use crate::pieces::Pieces;
use crate::scene::{Scene, parsed};
use crate::work::{briefly, raised, run};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use seamline::{Continuity, Density, Error, Fairing, MeshLimits, Picture, Requirement};
use std::path::PathBuf;

pub type Record<'py> = Bound<'py, PyDict>;

const MEASURING: &str = "measuring seams";

/// A point that cannot be changed.
pub fn tuple(point: [f64; 3]) -> (f64, f64, f64) {
    point.into()
}

/// The keywords of `Model.check`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct CheckKeys {
    require: Option<String>,
    within: Option<f64>,
    free_form: bool,
    closed: bool,
}

impl CheckKeys {
    fn requirement(&self) -> PyResult<Requirement> {
        let mut requirement = Requirement::default();
        requirement.level = parsed(self.require.as_deref())?;
        requirement.within = self.within;
        (requirement.free_form, requirement.closed) = (self.free_form, self.closed);
        Ok(requirement)
    }
}

/// Those of `Model.mesh`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct MeshKeys {
    tolerance: Option<f64>,
    max_turn: Option<f64>,
    max_edge: Option<f64>,
    grid: Option<usize>,
}

impl MeshKeys {
    fn density(&self) -> Density {
        let mut limits = MeshLimits::default();
        (limits.tolerance, limits.max_turn) = (self.tolerance, self.max_turn);
        limits.max_edge = self.max_edge;
        self.grid.map_or(Density::Within(limits), Density::Grid)
    }
}

/// Those of `Model.render`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct PictureKeys {
    mode: String,
    size: [u32; 2],
    camera: Option<[f64; 2]>,
    range: Option<[f64; 2]>,
    background: String,
    ortho: bool,
    net: bool,
    wireframe: bool,
    clean: bool,
}

#[pyclass(frozen, module = "seamline._core")]
pub struct Model(pub seamline::Model);

impl Model {
    pub fn work<T: Send + 'static>(
        &self,
        py: Python<'_>,
        stage: &str,
        job: impl FnOnce(&seamline::Model) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let model = self.0.clone();
        run(py, stage, move |progress| {
            job(&model.with_progress(progress))
        })
    }
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn smooth(py: Python<'_>, cage: PathBuf, crease: Option<f64>) -> PyResult<Self> {
        run(py, "smoothing", move |progress| {
            seamline::Model::smooth_with(cage, crease, progress).map(Self)
        })
    }

    fn scene(&self) -> PyResult<Scene> {
        briefly(|| Ok(Scene(self.0.scene())))
    }

    /// What the step that made it has to say.
    fn history<'py>(&self, py: Python<'py>) -> PyResult<Record<'py>> {
        let moved = self.0.moved().iter();
        let moved = moved.map(|own| (&own.name, own.distance, own.points[0], own.points[1]));
        Ok(record!(py, {
            notes: self.0.notes(),
            warnings: self.0.warnings(),
            moved: Vec::from_iter(moved),
        }))
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        self.work(py, MEASURING, |model| Ok(model.summary()))
    }

    fn check(&self, py: Python<'_>, keys: CheckKeys) -> PyResult<()> {
        let requirement = keys.requirement()?;
        self.work(py, MEASURING, move |model| model.check(&requirement))
    }

    fn seams<'py>(&self, py: Python<'py>, keys: CheckKeys) -> PyResult<Vec<Record<'py>>> {
        let requirement = keys.requirement()?;
        let seams = self.work(py, MEASURING, move |model| model.face_seams(&requirement))?;
        let level = |level: Option<Continuity>| level.map_or("none", Continuity::word);
        let record = |seam: seamline::Seam| {
            Ok(record!(py, {
                a: seam.a,
                b: seam.b,
                geometric: level(seam.geometric),
                parametric: level(seam.parametric),
                gap: seam.gap,
                angle: seam.angle,
                curvature: seam.curvature,
                required: seam.required.map(Continuity::word),
                ok: seam.passes,
                length: seam.length,
                position: tuple(seam.position),
                faces: <(_, _)>::from(seam.faces),
                inner: seam.inner,
            }))
        };
        seams.into_iter().map(record).collect()
    }

    fn faces<'py>(&self, py: Python<'py>) -> PyResult<Vec<Record<'py>>> {
        let boundary = self.work(py, MEASURING, |model| Ok(model.boundary()))?;
        let record = |face: seamline::Face| {
            Ok(record!(py, {
                name: face.name,
                surface: face.surface,
                is_trimmed: face.is_trimmed,
                is_flipped: face.is_flipped,
                colour: face.colour.map(<(_, _, _, _)>::from),
            }))
        };
        boundary.faces.into_iter().map(record).collect()
    }

    fn open_edges(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.work(py, MEASURING, |model| Ok(model.open_edges()))
    }

    fn crossings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Record<'py>>> {
        let all = self.work(py, "looking for crossings", |model| {
            model.crossings().map(Vec::from)
        })?;
        let record = |own: seamline::Crossing| {
            Ok(record!(py, {position: tuple(own.position()), faces: <(_, _)>::from(own.faces)}))
        };
        all.into_iter().map(record).collect()
    }

    fn area(&self, py: Python<'_>) -> PyResult<f64> {
        self.work(py, "measuring", |model| Ok(model.area()))
    }

    fn volume(&self, py: Python<'_>) -> PyResult<Option<f64>> {
        self.work(py, MEASURING, |model| Ok(model.volume()))
    }

    /// The centroid, and then the two corners of the bounds.
    fn extent(&self, py: Python<'_>) -> PyResult<Option<[[f64; 3]; 3]>> {
        let extent = self.work(py, MEASURING, |model| Ok(model.extent()))?;
        Ok(extent.map(|own| [own.centroid, own.bounds[0], own.bounds[1]]))
    }

    fn fairness(&self, py: Python<'_>) -> PyResult<[f64; 2]> {
        self.work(py, "measuring", |model| Ok(model.fairness()))
    }

    fn pieces(&self, py: Python<'_>, name: String) -> PyResult<Pieces> {
        self.work(py, MEASURING, move |model| model.pieces(&name).map(Pieces))
    }

    /// With neither way asked for, it is the usual one.
    fn fair(&self, py: Python<'_>, by_points: Option<bool>, limit: Option<f64>) -> PyResult<Self> {
        self.work(py, "fairing", move |model| {
            let fairing = match by_points {
                Some(true) => Fairing::Points(limit),
                Some(false) => Fairing::Shape,
                None => model.usual_fairing(),
            };
            model.fair(fairing).map(Self)
        })
    }

    fn resized(&self, py: Python<'_>, scale: f64, units: Option<&str>) -> PyResult<Self> {
        let units = parsed(units)?;
        self.work(py, "scaling", move |model| {
            model.resized(scale, units).map(Self)
        })
    }

    fn sections<'py>(
        &self,
        py: Python<'py>,
        planes: Vec<String>,
        every: Option<f64>,
        path: Option<PathBuf>,
    ) -> PyResult<(Vec<Record<'py>>, Vec<String>)> {
        let (sections, warnings) = self.work(py, "cutting", move |model| {
            let cut = model.cut(&planes, every)?;
            let of_file = path.map_or(Ok(Vec::new()), |path| cut.write(path))?;
            Ok((cut.sections()?, [cut.warnings(), of_file].concat()))
        })?;
        let record = |own: seamline::Section| {
            Ok(record!(py, {
                plane: own.plane,
                length: own.length,
                area: own.area,
                curves: Vec::from_iter(own.curves.into_iter().map(Pieces)),
            }))
        };
        let records: PyResult<_> = sections.into_iter().map(record).collect();
        Ok((records?, warnings))
    }

    fn mesh<'py>(&self, py: Python<'py>, keys: MeshKeys) -> PyResult<Record<'py>> {
        let (lists, [is_closed, is_complete], warnings) =
            self.work(py, "meshing", move |model| {
                let mesh = model.mesh(keys.density())?;
                let triangles = mesh.triangles().map(|corners| corners.map(i64::from));
                let lists = rayon::join(
                    || (Vec::from_iter(mesh.positions()), Vec::from_iter(triangles)),
                    || Vec::from_iter(mesh.normals()),
                );
                Ok((
                    lists,
                    [mesh.is_closed(), mesh.is_complete()],
                    mesh.warnings(),
                ))
            })?;
        let ((vertices, faces), normals) = lists;
        Ok(record!(py, {
            vertices: table(py, vertices)?,
            faces: table(py, faces)?,
            normals: table(py, normals)?,
            is_closed: is_closed,
            is_complete: is_complete,
            warnings: warnings,
        }))
    }

    fn export(&self, py: Python<'_>, path: PathBuf, keys: MeshKeys) -> PyResult<Vec<String>> {
        self.work(py, "writing", move |model| {
            model.export(path, keys.density())
        })
    }

    fn render(&self, py: Python<'_>, path: PathBuf, keys: PictureKeys) -> PyResult<()> {
        let mut picture = Picture::default();
        picture.mode = keys.mode.parse().map_err(raised)?;
        picture.background = keys.background.parse().map_err(raised)?;
        (picture.size, picture.camera, picture.range) = (keys.size, keys.camera, keys.range);
        (picture.ortho, picture.net) = (keys.ortho, keys.net);
        (picture.wireframe, picture.clean) = (keys.wireframe, keys.clean);
        self.work(py, "drawing", move |model| model.render(path, &picture))
    }

    fn report(
        &self,
        py: Python<'_>,
        path: PathBuf,
        title: String,
        keys: CheckKeys,
    ) -> PyResult<Vec<String>> {
        let requirement = keys.requirement()?;
        self.work(py, "writing the report", move |model| {
            model.report(path, &title, &requirement)
        })
    }
}
