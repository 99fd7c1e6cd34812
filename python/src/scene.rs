//! Scenes: reading, changing and stitching them.

use crate::model::Model;
use crate::pieces::Pieces;
use crate::work::{briefly, raised, run};
use pyo3::prelude::*;
use seamline::{Error, Opening, Progress, Selection, Stitching};
use std::path::PathBuf;
use std::str::FromStr;

/// The choice that a word names, if there is one.
pub fn parsed<T: FromStr<Err = Error>>(word: Option<&str>) -> PyResult<Option<T>> {
    word.map(str::parse).transpose().map_err(raised)
}

/// The keywords of `seamline.open`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct OpenKeys {
    untrim: bool,
    hidden: bool,
    only: Vec<String>,
    gap: Option<f64>,
    angle: Option<f64>,
    curvature: Option<f64>,
}

impl OpenKeys {
    fn opening(self, progress: &Progress) -> Opening {
        let mut opening = Opening::default();
        (opening.untrim, opening.hidden, opening.only) = (self.untrim, self.hidden, self.only);
        (opening.gap, opening.angle, opening.curvature) = (self.gap, self.angle, self.curvature);
        opening.progress = progress.clone();
        opening
    }
}

/// Those of `Scene.stitch`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct StitchKeys {
    all: Option<String>,
    within: Option<f64>,
    free_form: bool,
    method: Option<String>,
    elevate: bool,
    limit: Option<f64>,
    partial: bool,
    hold: Vec<String>,
    seams: Vec<[String; 2]>,
}

#[pyclass(module = "seamline._core")]
pub struct Scene(pub seamline::Scene);

impl Scene {
    /// Does some work on a copy.
    fn work<T: Send + 'static>(
        this: &Bound<'_, Self>,
        stage: &str,
        job: impl FnOnce(seamline::Scene) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let scene = this.borrow().0.clone();
        run(this.py(), stage, move |progress| {
            job(scene.with_progress(progress))
        })
    }
}

#[pymethods]
impl Scene {
    #[new]
    fn new() -> Self {
        Self(seamline::Scene::new())
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf, keys: OpenKeys) -> PyResult<Self> {
        let open = |progress: &Progress| seamline::Scene::open_with(path, &keys.opening(progress));
        run(py, "reading", open).map(Self)
    }

    #[staticmethod]
    fn parse(py: Python<'_>, content: Vec<u8>, name: PathBuf) -> PyResult<Self> {
        run(py, "reading", |_| seamline::Scene::parse(content, name)).map(Self)
    }

    #[staticmethod]
    fn example(py: Python<'_>, name: String) -> PyResult<Self> {
        run(py, "reading", move |_| seamline::Scene::example(&name)).map(Self)
    }

    #[staticmethod]
    fn examples() -> Vec<&'static str> {
        seamline::Scene::examples().collect()
    }

    #[staticmethod]
    fn restore(py: Python<'_>, snapshot: Vec<u8>) -> PyResult<Self> {
        run(py, "reading", move |_| seamline::Scene::restore(&snapshot)).map(Self)
    }

    fn snapshot(this: &Bound<'_, Self>) -> PyResult<Vec<u8>> {
        Self::work(this, "writing", |scene| Ok(scene.snapshot()))
    }

    fn copy(&self) -> Self {
        Self(self.0.clone())
    }

    fn save(this: &Bound<'_, Self>, path: PathBuf) -> PyResult<()> {
        Self::work(this, "writing", |scene| scene.save(path))
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().into()
    }

    fn is_complete(&self) -> bool {
        self.0.is_complete()
    }

    fn has_parts(&self) -> bool {
        self.0.has_parts()
    }

    fn names(&self) -> Vec<&str> {
        self.0.names().collect()
    }

    fn has(&self, name: &str) -> bool {
        self.0.contains(name)
    }

    fn units(&self) -> Option<&'static str> {
        self.0.units().map(|units| units.word())
    }

    fn set_units(&mut self, units: Option<&str>) -> PyResult<()> {
        self.0.set_units(parsed(units)?);
        Ok(())
    }

    fn pieces(&self, name: &str) -> PyResult<Pieces> {
        briefly(|| self.0.pieces(name)).map(Pieces)
    }

    fn add(&mut self, name: &str, pieces: &Pieces) -> PyResult<()> {
        briefly(|| self.0.add_pieces(name, &pieces.0))
    }

    fn pin(&mut self, name: &str, index: [usize; 2], pinned: bool) -> PyResult<()> {
        briefly(|| self.0.pin(self.0.id(name)?, index, pinned))
    }

    /// With one curve or patch in the place of another.
    fn replaced(this: &Bound<'_, Self>, name: String, pieces: &Pieces) -> PyResult<Self> {
        let (curve, patch) = (pieces.0.curves().next(), pieces.0.patches().next());
        Self::work(this, "building", move |mut scene| {
            let id = scene.id(&name)?;
            curve.map_or(Ok(()), |own| scene.replace_curve(id, own))?;
            patch.map_or(Ok(()), |own| scene.replace_patch(id, own))?;
            Ok(Self(scene))
        })
    }

    fn without(this: &Bound<'_, Self>, name: String) -> PyResult<Self> {
        Self::work(this, "building", move |mut scene| {
            scene.remove_named(&name).map(|()| Self(scene))
        })
    }

    fn with_tables(this: &Bound<'_, Self>, tables: String) -> PyResult<Self> {
        Self::work(this, "building", move |mut scene| {
            scene.add_tables(&tables).map(|()| Self(scene))
        })
    }

    fn stitch(this: &Bound<'_, Self>, keys: StitchKeys) -> PyResult<Model> {
        let (mut stitching, mut selection) = (Stitching::default(), Selection::default());
        stitching.all = parsed(keys.all.as_deref())?;
        stitching.method = parsed(keys.method.as_deref())?;
        (stitching.within, stitching.free_form) = (keys.within, keys.free_form);
        (stitching.elevate, stitching.limit) = (keys.elevate, keys.limit);
        stitching.partial = keys.partial;
        (selection.hold, selection.seams) = (keys.hold, keys.seams);
        Self::work(this, "stitching", move |scene| {
            scene.stitch_within(&stitching, &selection).map(Model)
        })
    }

    fn measure(&self) -> PyResult<Model> {
        briefly(|| Ok(Model(self.0.measure())))
    }
}
