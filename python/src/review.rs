//! The comparing of models, meshes and files.

use crate::arrays::triples;
use crate::model::{Model, Record, tuple};
use crate::work::{raised, run};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use seamline::Opening;
use std::path::PathBuf;

#[pyclass(frozen, module = "seamline._core")]
pub struct Specimen(seamline::Specimen);

#[pymethods]
impl Specimen {
    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        run(py, "reading", |progress| {
            let mut opening = Opening::default();
            opening.progress = progress.clone();
            seamline::Specimen::open(path, &opening).map(Self)
        })
    }

    #[staticmethod]
    fn of_model(py: Python<'_>, model: &Model) -> PyResult<Self> {
        model.work(py, "measuring", |own| {
            seamline::Specimen::of_model(own).map(Self)
        })
    }

    #[staticmethod]
    fn of_triangles(
        vertices: PyReadonlyArray2<'_, f64>,
        faces: PyReadonlyArray2<'_, u32>,
    ) -> PyResult<Self> {
        seamline::Specimen::of_triangles(&triples(&vertices)?, &triples(&faces)?)
            .map(Self)
            .map_err(raised)
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().into()
    }

    fn compare<'py>(
        &self,
        py: Python<'py>,
        other: &Self,
        limit: Option<f64>,
    ) -> PyResult<Record<'py>> {
        let [own, other] = [self, other].map(|specimen| specimen.0.clone());
        let found = run(py, "comparing", move |_| own.compare(&other, limit))?;
        Ok(record!(py, {
            max: found.max,
            mean: found.mean,
            a_to_b: found.each_way[0],
            b_to_a: found.each_way[1],
            position: tuple(found.position),
            face: found.face,
            units: found.units.map(|units| units.word()),
        }))
    }
}
