//! The SMT-LIB solver behind `Solver`, `solve` and `classify`.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sigmastar::{Answer, Canceller, Error, Reason};

use crate::term::Term;
use crate::value::{dictionary, object};
use crate::{errors, work};

/// The status, the model if `sat`, and the reason if `unknown`.
type Outcome<'py> = (String, Option<Bound<'py, PyDict>>, Option<String>);
/// The fields of `Classification`, in order.
type Theory = (String, bool, Vec<&'static str>, usize, &'static str, &'static str);

thread_local! {
    /// The address of the solver whose lock this thread holds, and would await for ever.
    static BUSY: Cell<usize> = const { Cell::new(0) };
}

/// Restores `BUSY`, also after a panic.
struct Busy(usize);

impl Drop for Busy {
    fn drop(&mut self) {
        BUSY.set(self.0);
    }
}

/// Threads that share one take turns. Its lock is never awaited with the GIL held.
#[pyclass(frozen, module = "sigmastar._native")]
pub(crate) struct Solver {
    inner: Mutex<sigmastar::Solver>,
    canceller: Canceller,
    /// Whether `cancel` was called during the last check.
    cancelled: AtomicBool,
}

impl Solver {
    fn with<T>(
        &self,
        method: impl FnOnce(&mut sigmastar::Solver) -> Result<T, Error>,
    ) -> PyResult<T> {
        let address = std::ptr::from_ref(self).addr();
        if BUSY.get() == address {
            return Err(PyRuntimeError::new_err(
                "a signal handler cannot use the solver that it interrupts",
            ));
        }
        let mut solver = self.inner.lock().unwrap_or_else(PoisonError::into_inner);
        let _outer = Busy(BUSY.replace(address));
        method(&mut solver).map_err(errors::from_solver)
    }

    fn call<T: Send>(
        &self,
        py: Python<'_>,
        method: impl FnOnce(&mut sigmastar::Solver) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        py.detach(|| self.with(method))
    }

    fn call_within<T: Send>(
        &self,
        py: Python<'_>,
        timeout: Option<f64>,
        method: impl FnOnce(&mut sigmastar::Solver) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let limit = work::time_limit(timeout)?;
        self.call(py, |solver| within(solver, limit, method))
    }

    /// Runs `method` so that Ctrl-C ends it.
    fn interruptible<T: Send>(
        &self,
        py: Python<'_>,
        timeout: Option<f64>,
        method: impl FnOnce(&mut sigmastar::Solver) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let (limit, canceller) = (work::time_limit(timeout)?, self.canceller.clone());
        let run = || self.with(|solver| within(solver, limit, method));
        work::interruptible(py, move || canceller.cancel(), run)?
    }
}

fn within<T>(
    solver: &mut sigmastar::Solver,
    limit: Option<Duration>,
    method: impl FnOnce(&mut sigmastar::Solver) -> T,
) -> T {
    solver.set_timeout(limit);
    let result = method(solver);
    solver.set_timeout(None);
    result
}

#[pymethods]
impl Solver {
    #[new]
    fn new(memory: Option<usize>, certify: bool) -> Self {
        let mut solver = sigmastar::Solver::new();
        solver.set_memory_limit(memory.map(|megabytes| megabytes.saturating_mul(1 << 20)));
        solver.set_certify(certify);
        solver.set_observer(work::listen);
        Self { canceller: solver.canceller(), inner: Mutex::new(solver), cancelled: false.into() }
    }

    /// Returns the warnings.
    fn read(&self, py: Python<'_>, script: &[u8]) -> PyResult<Vec<String>> {
        self.call(py, |solver| solver.read(script).map(|()| solver.warnings().to_vec()))
    }

    fn add(&self, py: Python<'_>, formula: Term, name: Option<&str>) -> PyResult<()> {
        self.call(py, |solver| match name {
            Some(name) => solver.assert_named(name, &formula.0),
            None => solver.assert(&formula.0),
        })
    }

    fn aim(&self, py: Python<'_>, term: Term, maximise: bool) -> PyResult<()> {
        self.call(py, |solver| match maximise {
            true => solver.maximize(&term.0),
            false => solver.minimize(&term.0),
        })
    }

    /// Asserts each formula in a scope of its own, up to the first that is refused.
    fn stack(&self, py: Python<'_>, formulas: Vec<Term>) -> PyResult<()> {
        self.call(py, |solver| {
            formulas.iter().try_for_each(|formula| {
                solver.push();
                solver.assert(&formula.0).inspect_err(|_| _ = solver.pop())
            })
        })
    }

    fn push(&self, py: Python<'_>) -> PyResult<()> {
        self.call(py, |solver| {
            solver.push();
            Ok(())
        })
    }

    fn pop(&self, py: Python<'_>, levels: usize) -> PyResult<()> {
        self.call(py, |solver| solver.pop_levels(levels))
    }

    fn scopes(&self, py: Python<'_>) -> PyResult<usize> {
        self.call(py, |solver| Ok(solver.scopes()))
    }

    fn reset(&self, py: Python<'_>) -> PyResult<()> {
        self.call(py, |solver| {
            solver.reset();
            Ok(())
        })
    }

    /// Ends the check that is running, if one is.
    fn cancel(&self) {
        self.cancelled.store(true, Ordering::SeqCst);
        self.canceller.cancel();
    }

    fn check<'py>(
        &self,
        py: Python<'py>,
        timeout: Option<f64>,
        assumptions: Vec<Term>,
        with_model: bool,
    ) -> PyResult<Outcome<'py>> {
        let assumptions = Vec::from_iter(assumptions.into_iter().map(|term| term.0));
        let (answer, model, reason) = self.interruptible(py, timeout, |solver| {
            self.cancelled.store(false, Ordering::SeqCst);
            let is_meant = || work::is_interrupted() || self.cancelled.load(Ordering::SeqCst);
            // A cancellation that came too late for an earlier check is not meant for this one.
            let mut answer = solver.check_assuming(&assumptions)?;
            while answer == Answer::Unknown(Reason::Cancelled) && !is_meant() {
                answer = solver.check_assuming(&assumptions)?;
            }
            solver.set_timeout(None);
            let model = (with_model && answer == Answer::Sat).then(|| solver.model());
            Ok((answer, model.transpose()?, solver.reason_unknown()))
        })?;
        Ok((answer.to_string(), model.map(|model| dictionary(py, model)).transpose()?, reason))
    }

    fn model<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        dictionary(py, self.call(py, |solver| solver.model())?)
    }

    fn value<'py>(
        &self,
        py: Python<'py>,
        term: Term,
        timeout: Option<f64>,
    ) -> PyResult<Bound<'py, PyAny>> {
        object(py, self.call_within(py, timeout, |solver| solver.value(&term.0))?)
    }

    fn unsat_assumptions(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<Vec<usize>> {
        self.call_within(py, timeout, sigmastar::Solver::unsat_assumptions)
    }

    fn unsat_core(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<Vec<String>> {
        self.call_within(py, timeout, sigmastar::Solver::unsat_core)
    }

    fn certificate(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<String> {
        self.interruptible(py, timeout, |solver| match solver.certificate() {
            Err(Error::Stopped(Reason::Cancelled)) if !work::is_interrupted() => {
                solver.certificate()
            }
            certificate => certificate,
        })
    }

    fn verify(&self, py: Python<'_>, certificate: &[u8], timeout: Option<f64>) -> PyResult<()> {
        self.call_within(py, timeout, |solver| solver.verify(certificate))
    }

    fn verify_script(
        &self,
        py: Python<'_>,
        script: &[u8],
        certificates: &[u8],
        timeout: Option<f64>,
    ) -> PyResult<Vec<usize>> {
        self.call_within(py, timeout, |solver| solver.verify_script(script, certificates))
    }

    fn classify(&self, py: Python<'_>) -> PyResult<Theory> {
        let c = self.call(py, |solver| solver.classify())?;
        Ok((
            c.theory,
            c.word_equations,
            c.extended_functions,
            c.complement_depth,
            c.status,
            c.source,
        ))
    }
}
