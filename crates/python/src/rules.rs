//! The list behind `check_rules` and `rule_overlaps`.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use sigmastar_base::{Interrupt, Stop};
use sigmastar_pattern::Options;
use sigmastar_pattern::rules::{self, Overlap, Rule, Verdict};

use crate::language::{Language, answer};
use crate::work;

#[derive(FromPyObject)]
enum Source<'py> {
    Language(Bound<'py, Language>),
    /// The arguments of a `Language`.
    Pattern(String, String, String, bool, u8),
}

/// The status, the witness, the rules that hide it, and the reason for unknown.
type Row = (&'static str, Option<String>, Vec<usize>, Option<String>);

#[pyclass(frozen, module = "sigmastar._native")]
struct Rules(Vec<Rule>);

#[pymethods]
impl Rules {
    #[new]
    fn new(rules: Vec<Source<'_>>, prefix: bool) -> PyResult<Self> {
        let rule = |source| match source {
            Source::Language(language) => Ok(Rule::Language(language.get().0.clone())),
            Source::Pattern(text, dialect, flags, search, python_minor) => {
                let dialect = dialect.parse().map_err(PyValueError::new_err)?;
                let options = Options { dialect, flags, search, python_minor };
                Ok(match prefix {
                    true => Rule::Prefix { text, options },
                    false => Rule::Pattern { text, options },
                })
            }
        };
        rules.into_iter().map(rule).collect::<PyResult<_>>().map(Self)
    }

    /// An exception from `progress` ends the work, and is raised.
    fn check(
        &self,
        py: Python<'_>,
        timeout: Option<f64>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Vec<Row>> {
        let interrupt = Interrupt::default();
        let budget = sigmastar::default_budget(None).with_interrupt(interrupt.clone());
        let budget = work::time_limit(timeout)?.into_iter().fold(budget, |b, t| b.with_timeout(t));
        let (budget, signalled) = (budget.with_observer(work::listen), interrupt.clone());
        let check = move || {
            let (mut done, mut outcome) = (0, Ok(()));
            let verdicts = rules::check(&self.0, &budget, &mut |_, _| {
                done += 1;
                if let Some(progress) = progress.as_ref().filter(|_| !interrupt.is_raised()) {
                    outcome =
                        Python::attach(|py| progress.call1(py, (done, self.0.len())).map(drop));
                    outcome.is_err().then(|| interrupt.raise());
                }
            });
            outcome.map(|()| verdicts.into_iter().map(row).collect())
        };
        work::interruptible(py, move || signalled.raise(), check)?
    }

    fn overlaps(
        &self,
        py: Python<'_>,
        timeout: Option<f64>,
    ) -> PyResult<Vec<(usize, usize, String)>> {
        answer(py, timeout, |budget| {
            let mut pairs = Vec::new();
            let mut found = |pair: Overlap| pairs.push((pair.earlier, pair.later, pair.witness));
            rules::overlaps(&self.0, budget, &mut found, &mut || ())?;
            pairs.sort_unstable();
            Ok::<_, Stop>(pairs)
        })
    }
}

fn row(verdict: Verdict) -> Row {
    let status = verdict.status();
    match verdict {
        Verdict::Live(witness) => (status, Some(witness), Vec::new(), None),
        Verdict::Dead(hiders) => (status, None, hiders, None),
        Verdict::Unknown(doubt) => {
            (status, None, Vec::new(), Some(doubt.describe(|rule| format!("rule {rule}"))))
        }
    }
}

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Rules>()
}
