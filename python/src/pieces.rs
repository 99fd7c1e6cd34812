//! Bases, curves and surfaces, and their fitting.

use crate::arrays::{Table, table, tabulate, triples};
use crate::work::{raised, run};
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArrayDyn};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use seamline::{Axis, Basis, Curve, Error, Fitting, Patch, Piecewise, Samples};
use std::path::PathBuf;

type Parameters<'py> = PyReadonlyArray1<'py, f64>;

/// What stands for a value that does not exist.
const NONE: [f64; 3] = [f64::NAN; 3];

fn shaped_basis(family: &str, degree: usize, shape: Option<Vec<f64>>) -> Result<Basis, Error> {
    let plain = Basis::new(family.parse()?, degree)?;
    shape
        .iter()
        .try_fold(plain, |own, values| own.with_shape(values))
}

#[pyfunction]
pub fn basis<'py>(
    family: &str,
    degree: usize,
    shape: Option<Vec<f64>>,
    order: usize,
    ts: Parameters<'py>,
) -> PyResult<Table<'py>> {
    let basis = shaped_basis(family, degree, shape).map_err(raised)?;
    let (py, ts) = (ts.py(), ts.as_slice()?);
    tabulate(py, [ts.len(), degree + 1], |k| basis.values(ts[k], order))
}

#[pyfunction]
pub fn shape_ranges(family: &str, degree: usize) -> PyResult<Vec<(f64, f64)>> {
    let ranges = shaped_basis(family, degree, None).map_err(raised)?.ranges();
    Ok(ranges.into_iter().map(|own| own.into_inner()).collect())
}

/// One curve or patch, or several.
#[pyclass(frozen, module = "seamline._core")]
pub struct Pieces(pub Piecewise);

#[pymethods]
impl Pieces {
    #[staticmethod]
    fn curve(
        family: &str,
        points: Vec<[f64; 3]>,
        shape: Option<Vec<f64>>,
        weights: Option<Vec<f64>>,
    ) -> PyResult<Self> {
        let make = || {
            let mut curve = Curve::new(family.parse()?, &points)?;
            if let Some(values) = shape {
                curve = curve.with_shape(&values)?;
            }
            weights
                .iter()
                .try_fold(curve, |own, all| own.with_weights(all))
        };
        Ok(Self(make().map_err(raised)?.into()))
    }

    #[staticmethod]
    fn patch(
        families: [String; 2],
        rows: Vec<Vec<[f64; 3]>>,
        shapes: [Option<Vec<f64>>; 2],
        weights: Option<Vec<Vec<f64>>>,
    ) -> PyResult<Self> {
        let make = || {
            let mut patch = Patch::mixed([families[0].parse()?, families[1].parse()?], &rows)?;
            for (axis, shape) in [Axis::U, Axis::V].into_iter().zip(shapes) {
                if let Some(values) = shape {
                    patch = patch.with_shape(axis, &values)?;
                }
            }
            weights
                .iter()
                .try_fold(patch, |own, all| own.with_weights(all))
        };
        Ok(Self(make().map_err(raised)?.into()))
    }

    #[staticmethod]
    fn joined(breaks: [Vec<f64>; 2], pieces: Vec<PyRef<'_, Self>>) -> PyResult<Self> {
        let pieces = pieces.iter().map(|own| own.0.clone()).collect();
        Piecewise::new(breaks, pieces).map(Self).map_err(raised)
    }

    #[getter]
    fn is_curve(&self) -> bool {
        self.0.is_curve()
    }

    #[getter]
    fn breaks(&self) -> (&[f64], &[f64]) {
        (self.0.breaks(Axis::U), self.0.breaks(Axis::V))
    }

    /// The arguments that make each piece.
    fn definitions<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let curves = self.0.curves().map(|own| {
            Ok(record!(py, {
                points: own.points(),
                family: own.family().word(),
                shape: own.shape(),
                weights: own.weights(),
            }))
        });
        let patches = self.0.patches().map(|own| {
            Ok(record!(py, {
                points: own.points(),
                family: <(_, _)>::from(own.families().map(|family| family.word())),
                shape_u: own.shape(Axis::U),
                shape_v: own.shape(Axis::V),
                weights: own.weights(),
            }))
        });
        curves.chain(patches).collect()
    }

    /// NumPy makes `out`, since it asks the system for larger pages.
    fn positions(
        &self,
        us: Parameters<'_>,
        vs: Parameters<'_>,
        is_grid: bool,
        mut out: PyReadwriteArrayDyn<'_, f64>,
    ) -> PyResult<()> {
        let (py, us, vs) = (us.py(), us.as_slice()?, vs.as_slice()?);
        let out = out.as_slice_mut()?.as_chunks_mut().0;
        let fill = if is_grid {
            Piecewise::grid
        } else {
            Piecewise::positions
        };
        py.detach(|| fill(&self.0, us, vs, out)).map_err(raised)
    }

    fn derivatives<'py>(
        &self,
        orders: [usize; 2],
        us: Parameters<'py>,
        vs: Parameters<'py>,
    ) -> PyResult<Table<'py>> {
        let (py, us, vs) = (us.py(), us.as_slice()?, vs.as_slice()?);
        tabulate(py, [us.len().min(vs.len()), 3], |k| {
            self.0.derivative(orders, us[k], vs[k])
        })
    }

    /// In each row, the normal, and then the Gaussian, mean, greater and lesser curvatures.
    fn surface_frames<'py>(
        &self,
        us: Parameters<'py>,
        vs: Parameters<'py>,
    ) -> PyResult<Table<'py>> {
        let (py, us, vs) = (us.py(), us.as_slice()?, vs.as_slice()?);
        tabulate(py, [us.len().min(vs.len()), 7], |k| {
            let at = self.0.point(us[k], vs[k])?;
            let curvatures = at.curvature.map_or([f64::NAN; 4], |own| {
                [own.gaussian, own.mean, own.principal[0], own.principal[1]]
            });
            Ok(at.normal.unwrap_or(NONE).into_iter().chain(curvatures))
        })
    }

    /// In each row, the tangent and then the curvature.
    fn curve_frames<'py>(&self, ts: Parameters<'py>) -> PyResult<Table<'py>> {
        let (py, ts) = (ts.py(), ts.as_slice()?);
        tabulate(py, [ts.len(), 4], |k| {
            let at = self.0.curve_point(ts[k])?;
            let [x, y, z] = at.tangent.unwrap_or(NONE);
            Ok([x, y, z, at.curvature.unwrap_or(f64::NAN)])
        })
    }
}

#[pyfunction]
pub fn read_points(py: Python<'_>, path: PathBuf) -> PyResult<Bound<'_, PyDict>> {
    let samples = run(py, "reading", move |_| Samples::open(path))?;
    Ok(record!(py, {
        points: table(py, samples.points)?,
        parameters: samples.parameters,
        warnings: samples.warnings,
    }))
}

#[pyfunction]
pub fn fit<'py>(
    points: PyReadonlyArray2<'py, f64>,
    parameters: Vec<Parameters<'py>>,
    columns: Option<usize>,
    family: &str,
    degrees: Vec<usize>,
    limit: Option<f64>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, mut samples) = (points.py(), Samples::new(triples(&points)?));
    samples.columns = columns;
    for list in parameters {
        samples.parameters.push(list.as_slice()?.into());
    }
    let mut fitting = Fitting::new(family.parse().map_err(raised)?, degrees);
    fitting.limit = limit;
    let fit = run(py, "fitting", move |progress| {
        fitting.progress = progress.clone();
        samples.fit(&fitting)
    })?;
    Ok(record!(py, {
        pieces: Pieces(fit.pieces),
        parameters: table(py, fit.parameters)?,
        distances: PyArray1::from_vec(py, fit.distances),
        warnings: fit.warnings,
    }))
}
