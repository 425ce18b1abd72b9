//! A script and its solver: what the command line and the library have in common.
//!
//! Invariant: a verdict is kept only while the assertions that it is about are unchanged.

use std::borrow::Cow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use sigmastar_base::{Budget, Stop};
use sigmastar_certify::{Failure, Query};
use sigmastar_formula::{Model, Term};
use sigmastar_fragment::{Decidability, Profile, classify};
use sigmastar_smtlib::{Command, ErrorKind, Reader, Script};
use sigmastar_solver::{Answer, Reason, Session, Solver};
use sigmastar_theories::{Goal, Theories};

/// Naming the theory comes after the time limit, so it must not take long.
const EXPLANATION_TIME: Duration = Duration::from_millis(20);
const PARTIAL: Reason = Reason::Incomplete("an assertion could not be read");
const UNBOUNDED: Reason = Reason::Incomplete("an objective has no bound");
const PANICKED: Reason = Reason::Incomplete("internal error");

pub const UNCERTIFIED: Reason = Reason::Incomplete("no certificate");

/// The parts of the last query that suffice for `unsat`.
#[derive(Clone, Debug)]
pub struct Core {
    /// The names of assertions.
    pub names: Vec<String>,
    /// Positions among the assumptions.
    pub assumptions: Vec<usize>,
}

pub struct Engine {
    pub script: Script,
    /// Whether the solver has panicked, which is a bug in it.
    pub panicked: bool,
    /// Whether `unsat` needs a certificate that the checker has accepted.
    pub certifies: bool,
    /// Whether `sat` needs a best model, as it does where nothing can tell that there is none.
    pub needs_optimum: bool,
    /// How many checks there have been.
    pub queries: usize,
    solver: Solver,
    session: Session,
    theories: Theories,
    /// How many assertions have stood since the session's last query.
    unchanged: usize,
    verdict: Option<Answer>,
    assumptions: Vec<Term>,
    core: Option<Core>,
    certificate: Option<Result<String, Failure>>,
}

impl Default for Engine {
    fn default() -> Self {
        let (solver, session, theories, verdict, assumptions, core, certificate) =
            Default::default();
        Engine {
            script: crate::patterns::script(),
            panicked: false,
            certifies: false,
            needs_optimum: false,
            queries: 0,
            solver,
            session,
            theories,
            unchanged: 0,
            verdict,
            assumptions,
            core,
            certificate,
        }
    }
}

impl Engine {
    /// To be called after each change to the assertions.
    pub fn forget(&mut self) {
        self.unchanged = self.unchanged.min(self.script.assertions().len());
        (self.verdict, self.core, self.certificate) = (None, None, None);
        self.assumptions.clear();
    }

    /// Reads one command, and forgets the verdict if that changed the assertions.
    pub fn read(
        &mut self,
        reader: &mut Reader<'_>,
        budget: &Budget,
    ) -> Option<Result<Command, sigmastar_smtlib::Error>> {
        let command = reader.next(&mut self.script, budget);
        if let Some(Ok(Command::Changed | Command::Reset)) = command {
            self.forget();
        }
        command
    }

    pub fn check(&mut self, assumptions: Vec<Term>, budget: &Budget) -> &Answer {
        (self.assumptions, self.core, self.certificate) = (assumptions, None, None);
        (self.verdict, self.queries) = (None, self.queries + 1);
        let solve = || {
            let (terms, assertions) = (&self.script.terms, self.script.assertions());
            let objectives = self.script.objectives.iter();
            let goals =
                Vec::from_iter(objectives.map(|it| Goal { term: it.term, maximise: it.maximise }));
            if self.is_mixed() || !goals.is_empty() {
                let formulas = formulas(&self.script, &self.assumptions);
                return self.theories.check(&mut self.solver, terms, &formulas, &goals, budget);
            }
            let unchanged = std::mem::replace(&mut self.unchanged, assertions.len());
            let query = sigmastar_solver::Query {
                terms,
                assertions,
                unchanged,
                assumptions: &self.assumptions,
            };
            self.session.check(&mut self.solver, query, budget)
        };
        let mut answer = match budget.spend(0).map(|()| catch_unwind(AssertUnwindSafe(solve))) {
            Ok(Ok(Answer::Sat(model))) => match self.script.loss() {
                None if self.needs_optimum && self.unbounded().is_some() => {
                    Answer::Unknown(UNBOUNDED)
                }
                None => Answer::Sat(model),
                Some(ErrorKind::Stopped(stop)) => Answer::Unknown(stop.into()),
                Some(_) => Answer::Unknown(PARTIAL),
            },
            Ok(Ok(answer)) => answer,
            Ok(Err(_)) => Answer::Unknown(PANICKED),
            Err(stop) => Answer::Unknown(stop.into()),
        };
        if self.certifies && matches!(answer, Answer::Unsat) {
            answer = match catch_unwind(AssertUnwindSafe(|| self.certify(budget).err())) {
                Ok(None) => Answer::Unsat,
                Ok(Some(Failure::Stopped(stop, _))) => Answer::Unknown(stop.into()),
                Ok(Some(_)) => Answer::Unknown(UNCERTIFIED),
                Err(_) => Answer::Unknown(PANICKED),
            };
        }
        // The caches may be half updated, or be what fills the memory.
        if let Answer::Unknown(reason @ (PANICKED | Reason::Stopped(Stop::Memory))) = answer {
            self.panicked |= reason == PANICKED;
            (self.solver, self.session) = Default::default();
        }
        self.verdict.insert(answer)
    }

    /// The first objective that the last query has shown to have no bound.
    pub fn unbounded(&self) -> Option<usize> {
        self.theories.unbounded.filter(|_| !self.script.objectives.is_empty())
    }

    /// Whether the last query holds a theory beyond strings.
    fn is_mixed(&self) -> bool {
        [self.script.assertions(), &self.assumptions]
            .iter()
            .any(|part| self.script.terms.are_mixed(part))
    }

    fn certify(&mut self, budget: &Budget) -> Result<&str, Failure> {
        if self.is_mixed() {
            self.certificate = Some(Err(Failure::Stuck("a theory beyond strings")));
        } else if !matches!(self.certificate, Some(Ok(_))) {
            let (script, formulas) = (&self.script, formulas(&self.script, &self.assumptions));
            let core = |conjuncts: &[Term]| self.solver.core(&script.terms, &[], conjuncts, budget);
            let query = Query { script, formulas: &formulas };
            self.certificate = Some(sigmastar_certify::certify(query, self.queries, budget, core));
        }
        self.certificate.as_ref().expect("it has been set").as_deref().map_err(|failure| *failure)
    }

    /// The certificate, if the verdict is `unsat`. It is made now if the check made none.
    pub fn certificate(&mut self, budget: &Budget) -> Option<Result<&str, Failure>> {
        matches!(self.verdict, Some(Answer::Unsat)).then(|| self.certify(budget))
    }

    /// Checks a certificate against the assertions and the last assumptions.
    pub fn verify(&self, text: &[u8], budget: &Budget) -> Result<(), sigmastar_checker::Refusal> {
        let formulas = formulas(&self.script, &self.assumptions);
        sigmastar_checker::check(Query { script: &self.script, formulas: &formulas }, text, budget)
    }

    pub fn verdict(&self) -> Option<&Answer> {
        self.verdict.as_ref()
    }

    pub fn model(&self) -> Option<&Model> {
        match &self.verdict {
            Some(Answer::Sat(model)) => Some(model),
            _ => None,
        }
    }

    /// The core, if the verdict is `unsat`.
    pub fn core(&mut self, budget: &Budget) -> Option<&Core> {
        if self.core.is_none() && matches!(self.verdict, Some(Answer::Unsat)) {
            let (assertions, labels) = (self.script.assertions(), self.script.labels());
            let unnamed = |&index: &usize| labels.binary_search_by_key(&index, |l| l.0).is_err();
            let background: Vec<Term> =
                (0..assertions.len()).filter(unnamed).map(|index| assertions[index]).collect();
            let named = labels.iter().map(|label| assertions[label.0]);
            let tracked: Vec<Term> = named.chain(self.assumptions.iter().copied()).collect();
            let (terms, is_mixed) = (&self.script.terms, self.is_mixed());
            let core = match is_mixed {
                true => {
                    self.theories.core(&mut self.solver, terms, [&background, &tracked], budget)
                }
                false => self.solver.core(terms, &background, &tracked, budget),
            };
            let (names, assumed) = core.split_at(core.partition_point(|&i| i < labels.len()));
            self.core = Some(Core {
                names: names.iter().map(|&index| labels[index].1.clone()).collect(),
                assumptions: assumed.iter().map(|&index| index - labels.len()).collect(),
            });
        }
        self.core.as_ref()
    }

    /// What the assertions and the last assumptions use.
    pub fn profile(&self, budget: &Budget) -> Result<Profile, Stop> {
        classify(&self.script.terms, &formulas(&self.script, &self.assumptions), budget)
    }

    /// Why the verdict is `unknown`, with the theory if nobody can decide that.
    pub fn reason_unknown(&self) -> Option<String> {
        let Some(Answer::Unknown(reason)) = &self.verdict else { return None };
        if let Some(Err(failure)) = self.certificate {
            return Some(failure.to_string());
        }
        let profile = self.profile(&Budget::unlimited().with_timeout(EXPLANATION_TIME)).ok();
        let hard = profile.filter(|profile| {
            let known = if profile.extended_functions.is_empty() {
                profile.status()
            } else {
                profile.theory.status()
            };
            matches!(known.decidability, Decidability::Open | Decidability::Undecidable)
        });
        Some(match hard.map(|profile| profile.theory) {
            None => reason.to_string(),
            Some(theory) => {
                let with = if theory.word_equations { " with word equations" } else { "" };
                let known = match theory.status().decidability {
                    Decidability::Open => "whose decidability is open",
                    _ => "which is undecidable",
                };
                format!("{reason}; the formula lies in {theory}{with}, {known}")
            }
        })
    }

    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        [self.solver.statistics(), self.theories.statistics()].concat()
    }
}

/// The assertions, and then the assumptions.
fn formulas<'s>(script: &'s Script, assumptions: &[Term]) -> Cow<'s, [Term]> {
    match assumptions {
        [] => script.assertions().into(),
        _ => [script.assertions(), assumptions].concat().into(),
    }
}

/// The word that `check-sat` prints.
pub fn answer_name(answer: &Answer) -> &'static str {
    match answer {
        Answer::Sat(_) => "sat",
        Answer::Unsat => "unsat",
        Answer::Unknown(_) => "unknown",
    }
}

/// Gathers what all the queries of a script use, looking at each assertion once.
#[derive(Default)]
pub struct Survey {
    pub profile: Profile,
    /// How many of the present assertions are in the profile.
    seen: usize,
}

impl Survey {
    /// To be called after each command, and with `None` at the end.
    pub fn observe(
        &mut self,
        script: &Script,
        command: Option<&Command>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.seen = self.seen.min(script.assertions().len());
        let assumptions = match command {
            Some(Command::CheckSat(assumptions)) => &assumptions[..],
            None | Some(Command::Exit) => &[],
            _ => return Ok(()),
        };
        let mut formulas = script.assertions()[self.seen..].to_vec();
        formulas.extend(assumptions.iter().map(|assumption| assumption.term));
        self.seen = script.assertions().len();
        classify(&script.terms, &formulas, budget).map(|profile| self.profile.merge(profile))
    }
}
