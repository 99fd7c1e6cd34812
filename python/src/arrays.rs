//! Between NumPy's arrays and the library's lists.

use crate::work::raised;
use numpy::{Element, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2};
use pyo3::prelude::*;
use seamline::Error;

/// Between so many rows, the interpreter may stop the work.
const AT_ONCE: usize = 1 << 16;

/// An array that a function returns.
pub type Table<'py, T = f64> = Bound<'py, PyArray2<T>>;

/// An array of some rows, with no copy made.
pub fn table<T: Element, const N: usize>(
    py: Python<'_>,
    rows: Vec<[T; N]>,
) -> PyResult<Table<'_, T>> {
    let shape = [rows.len(), N];
    PyArray1::from_vec(py, rows.into_flattened()).reshape(shape)
}

/// The rows of an array with three columns.
pub fn triples<T: Element + Copy>(array: &PyReadonlyArray2<'_, T>) -> PyResult<Vec<[T; 3]>> {
    Ok(array.as_slice()?.as_chunks().0.into())
}

/// An array with so many rows and columns, each row made from its index.
pub fn tabulate<Row: IntoIterator<Item = f64>>(
    py: Python<'_>,
    [count, width]: [usize; 2],
    row: impl Fn(usize) -> Result<Row, Error> + Sync,
) -> PyResult<Table<'_>> {
    let mut values = Vec::new();
    for start in (0..count).step_by(AT_ONCE) {
        let mut rows = start..count.min(start + AT_ONCE);
        py.detach(|| rows.try_for_each(|k| row(k).map(|own| values.extend(own))))
            .map_err(raised)?;
        py.check_signals()?;
    }
    PyArray1::from_vec(py, values).reshape([count, width])
}
