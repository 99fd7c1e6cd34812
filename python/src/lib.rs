//! `seamline._core`: the library's public types, with arguments and results that Python can pass.
//!
//! The package beside it gives them their Python names, defaults and documents. `_core.pyi` has the signatures.

#![forbid(unsafe_code)]

/// A dictionary with some names for its keys.
macro_rules! record {
    ($py:expr, { $($key:ident: $value:expr),* $(,)? }) => {{
        let record = pyo3::types::PyDict::new($py);
        $(record.set_item(pyo3::intern!($py, stringify!($key)), $value)?;)*
        record
    }};
}

mod arrays;
mod model;
mod pieces;
mod review;
mod scene;
mod work;

/// The same allocator as the command's, for the same speed.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use super::model::Model;
    #[pymodule_export]
    use super::pieces::{Pieces, basis, fit, read_points, shape_ranges};
    #[pymodule_export]
    use super::review::Specimen;
    #[pymodule_export]
    use super::scene::Scene;
    #[pymodule_export]
    use super::work::set_threads;
    use pyo3::prelude::*;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command(py: Python<'_>, words: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| seamline::run_command(words))
    }
}
