//! Long work without the GIL, and with an ear for Ctrl-C.
//!
//! Python runs its signal handlers only when its main thread asks for that. So the work stays on
//! the caller's thread, and its budget calls [`listen`], which asks now and then.

use std::cell::RefCell;
use std::fmt::LowerHex;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyInt;

/// Asking takes the GIL, for which it may have to wait.
const SIGNAL_POLL: Duration = Duration::from_millis(40);
/// A thread of Python may have a much smaller stack than the solver expects.
const LEAST_STACK: usize = 1 << 20;

struct Listener {
    cancel: Box<dyn Fn()>,
    next: Instant,
    raised: Option<PyErr>,
}

thread_local! {
    static LISTENER: RefCell<Option<Listener>> = const { RefCell::new(None) };
}

/// The observer for the budget of [`interruptible`] work.
pub(crate) fn listen(_: u64) {
    // A handler may start work of its own, so the listener is away while it runs.
    let Some(mut listener) = LISTENER.take() else { return };
    if listener.raised.is_none() && Instant::now() >= listener.next {
        listener.raised = Python::try_attach(|py| py.check_signals().err()).flatten();
        listener.next = Instant::now() + SIGNAL_POLL;
    }
    if listener.raised.is_some() {
        (listener.cancel)();
    }
    LISTENER.set(Some(listener));
}

/// Whether a signal handler has raised during the present work.
pub(crate) fn is_interrupted() -> bool {
    LISTENER.with_borrow(|listener| listener.as_ref().is_some_and(|it| it.raised.is_some()))
}

/// Runs `work`. If a signal handler raises meanwhile, calls `cancel`, and raises that at the end.
pub(crate) fn interruptible<T: Send>(
    py: Python<'_>,
    cancel: impl Fn() + Send + 'static,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    py.detach(|| {
        let next = Instant::now() + SIGNAL_POLL;
        LISTENER.set(Some(Listener { cancel: Box::new(cancel), next, raised: None }));
        let result = stacker::maybe_grow(LEAST_STACK, 8 * LEAST_STACK, work);
        LISTENER.take().and_then(|listener| listener.raised).map_or(Ok(result), Err)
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
