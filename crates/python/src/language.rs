//! The set of strings behind a `Regex`.

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use sigmastar_base::{Budget, Interrupt, Stop};
use sigmastar_pattern::draw::Automaton;
use sigmastar_pattern::print::{self, Refusal, Target};
use sigmastar_pattern::{self as pattern, Error, Options, Reads};

use crate::{errors, work};

pyo3::import_exception!(sigmastar._errors, TooLargeError);

pub(crate) fn answer<T: Send, E: Into<Error>>(
    py: Python<'_>,
    timeout: Option<f64>,
    question: impl FnOnce(&Budget) -> Result<T, E> + Send,
) -> PyResult<T> {
    let interrupt = Interrupt::default();
    let mut budget = sigmastar::default_budget(None).with_interrupt(interrupt.clone());
    if let Some(limit) = work::time_limit(timeout)? {
        budget = budget.with_timeout(limit);
    }
    let budget = budget.with_observer(work::listen);
    let outcome = work::interruptible(
        py,
        move || interrupt.raise(),
        move || question(&budget).map_err(E::into),
    )?;
    outcome.map_err(errors::from_pattern)
}

/// Like [`answer`], for a pattern or a picture.
fn written(
    py: Python<'_>,
    timeout: Option<f64>,
    write: impl FnOnce(&Budget) -> Result<String, Refusal> + Send,
) -> PyResult<String> {
    let outcome = answer(py, timeout, |budget| match write(budget) {
        Err(Refusal::Stop(stop)) => Err(stop),
        other => Ok(other),
    })?;
    outcome.map_err(|refusal| match refusal {
        Refusal::Unproved => PyRuntimeError::new_err(refusal.to_string()),
        _ => TooLargeError::new_err(refusal.to_string()),
    })
}

#[pyclass(frozen, module = "sigmastar._native")]
pub(crate) struct Language(pub pattern::Language);

#[pymethods]
impl Language {
    #[new]
    fn new(
        py: Python<'_>,
        text: &str,
        dialect: &str,
        flags: String,
        search: bool,
        python_minor: u8,
    ) -> PyResult<Self> {
        let dialect = dialect.parse().map_err(PyValueError::new_err)?;
        let options = Options { dialect, flags, search, python_minor };
        answer(py, None, |budget| pattern::Language::new(text, &options, budget)).map(Self)
    }

    fn combine(&self, operator: char, other: &Self) -> PyResult<Self> {
        Ok(Self(match operator {
            '&' => self.0.and(&other.0),
            '|' => self.0.or(&other.0),
            '-' => self.0.minus(&other.0),
            '^' => self.0.xor(&other.0),
            '+' => self.0.then(&other.0),
            _ => return Err(PyValueError::new_err(format!("unknown operator {operator}"))),
        }))
    }

    fn complement(&self) -> Self {
        Self(self.0.complement())
    }

    fn contains(&self, py: Python<'_>, text: &str) -> PyResult<bool> {
        answer(py, None, |budget| self.0.contains(text, budget))
    }

    /// The term of sort `RegLan`, and how it reads a character above U+FFFF.
    fn smt_regex(&self, py: Python<'_>) -> PyResult<(String, &'static str)> {
        let regex = answer(py, None, |budget| self.0.smt_regex(budget))?;
        let reads = match regex.reads {
            Reads::CodePoints => "code points",
            Reads::AnyPair => "any pair",
            Reads::CodeUnits => "code units",
        };
        Ok((regex.term, reads))
    }

    fn pattern(
        &self,
        py: Python<'_>,
        target: (String, bool, u8, bool, Option<usize>),
        timeout: Option<f64>,
    ) -> PyResult<String> {
        let (dialect, search, python_minor, unicode, max_size) = target;
        let dialect = dialect.parse().map_err(PyValueError::new_err)?;
        let target = Target { dialect, search, python_minor, unicode, max_size };
        written(py, timeout, |budget| Ok(print::pattern(&self.0, &target, budget)?.text))
    }

    fn svg(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<String> {
        written(py, timeout, |budget| Ok(Automaton::new(&self.0, budget)?.svg(budget)?))
    }

    fn dot(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<String> {
        written(py, timeout, |budget| Ok(Automaton::new(&self.0, budget)?.dot()))
    }

    fn is_empty(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<bool> {
        answer(py, timeout, |budget| self.0.is_empty(budget))
    }

    fn examples(
        &self,
        py: Python<'_>,
        count: usize,
        seed: Option<u64>,
        timeout: Option<f64>,
    ) -> PyResult<Vec<String>> {
        answer(py, timeout, |budget| {
            let mut found = Vec::new();
            match seed {
                Some(seed) => self.0.samples(count, seed, None, budget, &mut found)?,
                None => self.0.examples(count, budget, &mut found)?,
            }
            Ok::<_, Stop>(found)
        })
    }

    fn count<'py>(
        &self,
        py: Python<'py>,
        length: Option<u32>,
        timeout: Option<f64>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let counted = self.0.of_length(length.unwrap_or(0), length);
        let count = answer(py, timeout, |budget| counted.count(budget))?;
        count.map(|count| work::big_integer(py, &count)).transpose()
    }
}
