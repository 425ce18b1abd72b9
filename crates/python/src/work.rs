//! Long work without the GIL, and with an ear for Ctrl-C.
//!
//! Python runs its signal handlers only when its main thread asks for that. So the work goes to
//! another thread, and the caller's keeps asking.

use std::fmt::LowerHex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyInt;

const SIGNAL_POLL: Duration = Duration::from_millis(20);
const STACK: usize = 8 << 20;

/// Runs `work`. If a signal handler raises meanwhile, calls `cancel`, waits, and raises that.
pub(crate) fn interruptible<T: Send>(
    py: Python<'_>,
    cancel: impl Fn() + Sync,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    py.detach(|| {
        thread::scope(|scope| {
            // The channel closes when the worker ends, also by a panic.
            let (running, watch) = mpsc::channel::<()>();
            let worker = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || {
                let _running = running;
                work()
            })?;
            let mut raised = None;
            while watch.recv_timeout(SIGNAL_POLL) == Err(RecvTimeoutError::Timeout) {
                raised = raised.or_else(|| Python::try_attach(|py| py.check_signals().err())?);
                if raised.is_some() {
                    cancel();
                }
            }
            let result = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            raised.map_or(Ok(result), Err)
        })
    })
}

/// A `timeout` argument in seconds. One too long to represent is none.
pub(crate) fn time_limit(seconds: Option<f64>) -> PyResult<Option<Duration>> {
    match seconds {
        Some(seconds) if seconds.is_nan() || seconds < 0.0 => {
            Err(PyValueError::new_err("timeout must be a number of seconds, at least 0"))
        }
        _ => Ok(seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())),
    }
}

/// A Python `int`, by way of hexadecimal, since Python limits the length of decimal numerals.
pub(crate) fn big_integer<'py>(
    py: Python<'py>,
    value: &impl LowerHex,
) -> PyResult<Bound<'py, PyAny>> {
    py.get_type::<PyInt>().call1((format!("{value:x}"), 16))
}
