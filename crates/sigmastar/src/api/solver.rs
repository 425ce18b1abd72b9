//! The incremental solver.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use sigmastar_base::{Budget, Interrupt};
use sigmastar_certify::Failure;
use sigmastar_formula::{self as formula, Evaluator};
use sigmastar_smtlib::print::{PrintError, Values};
use sigmastar_smtlib::{Command, Reader};

use super::answer::{answer, refused, script_error, stopped};
use super::import::Import;
use super::structure::sorted;
use crate::engine::Engine;
use crate::{Answer, Classification, Error, Reason, Term, Value, memory};

/// Stops a [`Solver`]'s check from another thread.
#[derive(Clone, Debug)]
pub struct Canceller(Interrupt);

impl Canceller {
    /// Ends the check that is running, or else the next one, with [`Reason::Cancelled`]. The
    /// checks after that run as usual.
    pub fn cancel(&self) {
        self.0.raise();
    }
}

/// A stack of assertions, and the means to decide them. It is [`Send`].
#[derive(Default)]
pub struct Solver {
    engine: Engine,
    timeout: Option<Duration>,
    memory: Option<usize>,
    interrupt: Interrupt,
    observer: Option<fn(u64)>,
    warnings: Vec<String>,
}

impl Solver {
    /// A solver with no assertion, no time limit, and the default memory limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Limits the time of each later check, and of each call that computes a value or a core.
    pub fn set_timeout(&mut self, limit: Option<Duration>) {
        self.timeout = limit;
    }

    /// Limits the resident size of the whole process, in bytes. `None` is half of what the
    /// machine has.
    pub fn set_memory_limit(&mut self, bytes: Option<usize>) {
        self.memory = bytes;
    }

    /// Makes later checks answer `Unsat` only once the checker has accepted a certificate, and
    /// otherwise `Unknown`.
    pub fn set_certify(&mut self, certify: bool) {
        self.engine.certifies = certify;
    }

    /// A handle that stops this solver's checks.
    pub fn canceller(&self) -> Canceller {
        Canceller(self.interrupt.clone())
    }

    /// For the Python package: `observer` is called often while work that can be cancelled runs.
    #[doc(hidden)]
    pub fn set_observer(&mut self, observer: fn(u64)) {
        self.observer = Some(observer);
    }

    fn cancellable_budget(&self) -> Budget {
        let budget = self.budget().with_interrupt(self.interrupt.clone());
        self.observer.into_iter().fold(budget, Budget::with_observer)
    }

    fn budget(&self) -> Budget {
        self.timeout.into_iter().fold(memory::budget(self.memory), Budget::with_timeout)
    }

    /// Carries out the declarations, definitions, assertions, `push` and `pop` of an SMT-LIB
    /// script, and ignores its other commands. After an error, the commands before it stand.
    pub fn read(&mut self, script: impl AsRef<[u8]>) -> Result<(), Error> {
        self.execute(script.as_ref(), false).map(drop)
    }

    /// Like [`Solver::read`], but also answers each `check-sat` and `check-sat-assuming`.
    ///
    /// ```
    /// use sigmastar::{Answer, Solver};
    ///
    /// let script = "(declare-const p Bool) (assert p) (check-sat) (check-sat-assuming ((not p)))";
    /// assert_eq!(Solver::new().run(script)?, [Answer::Sat, Answer::Unsat]);
    /// # Ok::<(), sigmastar::Error>(())
    /// ```
    pub fn run(&mut self, script: impl AsRef<[u8]>) -> Result<Vec<Answer>, Error> {
        self.execute(script.as_ref(), true)
    }

    fn execute(&mut self, script: &[u8], answers_queries: bool) -> Result<Vec<Answer>, Error> {
        let (mut reader, budget) = (Reader::new(script), memory::budget(self.memory));
        let mut answers = Vec::new();
        let result = loop {
            match self.engine.read(&mut reader, &budget) {
                None | Some(Ok(Command::Exit)) => break Ok(answers),
                Some(Err(error)) => break Err(script_error(error)),
                Some(Ok(Command::CheckSat(assumed))) if answers_queries => {
                    answers.push(self.decide(assumed.iter().map(|a| a.term).collect()));
                }
                Some(Ok(_)) => {}
            }
        };
        self.warnings = reader.take_warnings();
        result
    }

    /// What the last script held that may have been meant otherwise, such as `\x41`.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Adds a formula.
    pub fn assert(&mut self, formula: &Term) -> Result<(), Error> {
        self.add(formula, None)
    }

    /// Adds a formula that [`Solver::unsat_core`] may list by `name`.
    pub fn assert_named(&mut self, name: &str, formula: &Term) -> Result<(), Error> {
        self.add(formula, Some(name.into()))
    }

    fn add(&mut self, formula: &Term, label: Option<String>) -> Result<(), Error> {
        let budget = memory::budget(self.memory);
        let formula =
            self.engine.script.attempt(|s| Import::new(s, true, &budget).formula(formula))?;
        self.engine.script.assert(formula, label);
        self.engine.forget();
        Ok(())
    }

    /// Makes later checks give a model in which `term`, an integer or a bit-vector without sign, is
    /// least. An earlier objective goes first, and each ends with its scope.
    ///
    /// ```
    /// use sigmastar::{Answer, Solver, Term};
    ///
    /// let mut solver = Solver::new();
    /// solver.read(r#"(declare-const x String) (assert (> (str.to_int x) 999))"#)?;
    /// solver.minimize(&Term::text("(str.len x)"))?;
    /// solver.maximize(&Term::text("(str.to_int x)"))?;
    /// assert_eq!(solver.check(), Answer::Sat);
    /// assert_eq!(solver.value(&Term::text("x"))?.to_text().as_deref(), Some("9999"));
    /// # Ok::<(), sigmastar::Error>(())
    /// ```
    pub fn minimize(&mut self, term: &Term) -> Result<(), Error> {
        self.aim(term, false)
    }

    /// As [`Solver::minimize`], for the greatest. If there is none, the answer is `Unknown`.
    pub fn maximize(&mut self, term: &Term) -> Result<(), Error> {
        self.aim(term, true)
    }

    fn aim(&mut self, term: &Term, maximise: bool) -> Result<(), Error> {
        let budget = memory::budget(self.memory);
        self.engine.script.attempt(|script| {
            let root = Import::new(script, true, &budget).root(term)?;
            script.aim(root, format!("{term:?}"), maximise).map_err(|it| Error::Term(it.into()))
        })?;
        self.engine.forget();
        Ok(())
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.engine.script.push(1);
    }

    /// Drops the assertions and declarations made since the matching [`Solver::push`].
    pub fn pop(&mut self) -> Result<(), Error> {
        self.pop_levels(1)
    }

    /// Closes `levels` scopes, or none if fewer are open.
    pub fn pop_levels(&mut self, levels: usize) -> Result<(), Error> {
        self.engine.script.pop(levels).then(|| self.engine.forget()).ok_or(Error::NoScope)
    }

    /// The number of open scopes.
    pub fn scopes(&self) -> usize {
        self.engine.script.depth()
    }

    /// Drops all scopes, assertions and declarations. The limits and settings stay.
    pub fn reset(&mut self) {
        let certifies = self.engine.certifies;
        self.engine = Engine::default();
        self.engine.certifies = certifies;
    }

    /// Decides whether the assertions have a model.
    pub fn check(&mut self) -> Answer {
        self.decide(Vec::new())
    }

    /// Decides whether the assertions and `assumptions` together have a model.
    pub fn check_assuming(&mut self, assumptions: &[Term]) -> Result<Answer, Error> {
        let budget = self.budget();
        let assumptions = self.engine.script.attempt(|script| {
            let mut import = Import::new(script, true, &budget);
            assumptions.iter().map(|assumption| import.formula(assumption)).collect()
        })?;
        Ok(self.decide(assumptions))
    }

    fn decide(&mut self, assumptions: Vec<formula::Term>) -> Answer {
        let budget = self.cancellable_budget();
        self.engine.needs_optimum = true;
        let answer = answer(self.engine.check(assumptions, &budget));
        self.interrupt.clear();
        answer
    }

    /// Why the last check answered `unknown`, in words, with the theory if it is open or
    /// undecidable.
    pub fn reason_unknown(&self) -> Option<String> {
        self.engine.reason_unknown()
    }

    /// The value of `term` in the model.
    pub fn value(&mut self, term: &Term) -> Result<Value, Error> {
        let (extent, budget) = (self.engine.script.extent(), self.budget());
        let term = Import::new(&mut self.engine.script, false, &budget).root(term);
        let values = term.and_then(|term| self.values([term]));
        self.engine.script.truncate(extent);
        Ok(values?.remove(0))
    }

    /// The name and value of each declared constant and function, oldest first.
    pub fn model(&self) -> Result<Vec<(String, Value)>, Error> {
        let script = &self.engine.script;
        let values = self.values(script.constants().map(|(_, term)| term))?;
        Ok(script.constants().map(|(name, _)| name.into()).zip(values).collect())
    }

    fn values(&self, roots: impl IntoIterator<Item = formula::Term>) -> Result<Vec<Value>, Error> {
        let (terms, budget) = (&self.engine.script.terms, self.budget());
        let model = self.engine.model().ok_or(Error::NoModel)?;
        let mut evaluator = Evaluator::new(terms, model, &budget);
        let sorts = Arc::new(terms.sorts.clone());
        let value = |root| {
            if terms.sort(root) != formula::Sort::RegLan {
                let value = evaluator.eval(root).map_err(stopped)?;
                return Ok(sorted(&value, terms.sort(root), &sorts));
            }
            let mut text = String::new();
            match Values::new(terms, model, &budget).value(&mut text, root) {
                Ok(()) => Ok(Value::RegLan(text)),
                Err(PrintError::Stopped(stop)) => Err(stopped(stop)),
                Err(PrintError::TooLong(_)) => Err(Error::Stopped(Reason::Memory)),
            }
        };
        roots.into_iter().map(value).collect()
    }

    /// The names of assertions that contradict each other, given the unnamed ones and the
    /// assumptions.
    ///
    /// ```
    /// use sigmastar::{Answer, Solver, Sort, Term};
    ///
    /// let is = |name, text: &str| Term::apply("=", [Term::var(name, Sort::String), text.into()]);
    /// let mut solver = Solver::new();
    /// solver.assert_named("first", &is("x", "a"))?;
    /// solver.assert_named("aside", &is("y", "b"))?;
    /// solver.assert_named("second", &is("x", "c"))?;
    /// assert_eq!(solver.check(), Answer::Unsat);
    /// assert_eq!(solver.unsat_core()?, ["first", "second"]);
    /// # Ok::<(), sigmastar::Error>(())
    /// ```
    pub fn unsat_core(&mut self) -> Result<Vec<String>, Error> {
        let budget = self.budget();
        Ok(self.engine.core(&budget).ok_or(Error::NoCore)?.names.clone())
    }

    /// The positions of the last check's assumptions that the contradiction needs.
    pub fn unsat_assumptions(&mut self) -> Result<Vec<usize>, Error> {
        let budget = self.budget();
        Ok(self.engine.core(&budget).ok_or(Error::NoCore)?.assumptions.clone())
    }

    /// After `Unsat`, a certificate that the checker has accepted. It is made now, unless
    /// [`Solver::set_certify`] had the check make it.
    ///
    /// ```
    /// use sigmastar::{Answer, Solver};
    ///
    /// let script = r#"(declare-const x String) (assert (= (str.++ x "a") (str.++ "b" x))) (check-sat)"#;
    /// let mut solver = Solver::new();
    /// assert_eq!(solver.run(script)?, [Answer::Unsat]);
    /// let certificate = solver.certificate()?;
    /// assert_eq!(Solver::new().verify_script(script, &certificate)?, [1]);
    /// # Ok::<(), sigmastar::Error>(())
    /// ```
    pub fn certificate(&mut self) -> Result<String, Error> {
        let budget = self.cancellable_budget();
        let certificate = match self.engine.certificate(&budget) {
            Some(Ok(text)) => Ok(text.to_owned()),
            Some(Err(Failure::Stopped(stop, _))) => Err(stopped(stop)),
            Some(Err(failure)) => Err(Error::NoCertificate(failure.to_string())),
            None => Err(Error::NoCertificate(
                "the present assertions were not found unsatisfiable".into(),
            )),
        };
        self.interrupt.clear();
        certificate
    }

    /// Checks that `certificate` refutes the assertions, with the assumptions of the last check
    /// if nothing has changed since. Nothing is solved.
    pub fn verify(&self, certificate: impl AsRef<[u8]>) -> Result<(), Error> {
        self.engine.verify(certificate.as_ref(), &self.budget()).map_err(refused)
    }

    /// Checks `certificates` against the queries of `script` that they name, and returns the
    /// numbers of those queries, from 1. Of this solver, only the limits are used.
    pub fn verify_script(
        &self,
        script: impl AsRef<[u8]>,
        certificates: impl AsRef<[u8]>,
    ) -> Result<Vec<usize>, Error> {
        let (mut reader, mut fault) = (Reader::new(script.as_ref()), None);
        let note = |error: &sigmastar_smtlib::Error| _ = fault.get_or_insert_with(|| error.clone());
        let refuted =
            sigmastar_checker::verify(&mut reader, certificates.as_ref(), &self.budget(), note);
        fault.map_or(refuted.map_err(refused), |error| Err(script_error(error)))
    }

    /// The theory that the assertions lie in. Nothing is solved.
    pub fn classify(&self) -> Result<Classification, Error> {
        Ok(Classification::new(&self.engine.profile(&self.budget()).map_err(stopped)?))
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let script = &self.engine.script;
        f.debug_struct("Solver")
            .field("assertions", &script.assertions().len())
            .field("scopes", &script.depth())
            .finish_non_exhaustive()
    }
}
