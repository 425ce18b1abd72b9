//! `sigmastar._native`, the private half of the Python package in python/sigmastar.

mod errors;
mod language;
mod rules;
mod solver;
mod term;
mod value;
mod work;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the command line, and returns its exit status.
#[pyfunction(name = "main")]
fn command_line(py: Python<'_>, args: Vec<OsString>) -> u8 {
    py.detach(|| {
        let status = sigmastar::cli::main(args);
        // Rust's runtime would do this at the end of `main`.
        _ = std::io::Write::flush(&mut std::io::stdout());
        status
    })
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(command_line, module)?)?;
    rules::register(module)?;
    module.add_class::<term::Sort>()?;
    module.add_class::<term::Term>()?;
    module.add_class::<solver::Solver>()?;
    module.add_class::<language::Language>()
}
