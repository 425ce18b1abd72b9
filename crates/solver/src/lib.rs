//! The decision procedures: simplify, split, search, build the model.
//!
//! Invariant: `Sat` is returned only after the evaluator has confirmed the model on the original
//! assertions, and a search that was cut ends in `Unknown`.

mod answer;
mod arena;
mod audit;
mod axioms;
mod component;
mod cores;
mod equality;
mod expr;
mod ground;
mod lemma;
mod partition;
mod preprocess;
mod procedures;
mod query;
mod rewrite;
mod round;
mod rules;
mod schedule;
mod search;
mod semantics;
mod session;
mod statistics;
mod trace;
mod translate;
mod tuning;
mod valuation;
mod words;

use sigmastar_base::{Budget, Stop};
use sigmastar_formula::{Evaluator, Model, Term, Terms, Value, Var};

pub use answer::{Answer, Reason};
use arena::Arena;
pub use audit::Audit;
use cores::Cores;
use expr::Exprs;
use rules::Rules;
pub use session::{Query, Session};
use statistics::Statistics;
use translate::Translator;

/// Decides queries. It keeps compiled regexes and their automata from one query to the next,
/// but no term, so the arena may be truncated between queries.
#[derive(Default)]
pub struct Solver {
    arena: Arena,
    rules: Rules,
    statistics: Statistics,
    eager: bool,
}

impl Solver {
    /// A solver for tests, which asks every procedure for lemmas before it looks for a model. So a
    /// wrong lemma shows on small formulas, which would otherwise be solved without it. Its sessions
    /// repair small models too.
    pub fn eager() -> Self {
        Solver { eager: true, ..Solver::default() }
    }

    /// The name and statement of every rewrite rule and lemma schema, and whether it is optional.
    pub fn rules() -> impl Iterator<Item = (&'static str, &'static str, bool)> {
        Rules::table()
    }

    /// Does without the rule called `name`. False if no optional rule has that name.
    pub fn switch_off(&mut self, name: &str) -> bool {
        self.rules.switch_off(name) || self.arena.switch_off(name)
    }

    /// Decides the conjunction of `assertions`.
    pub fn check(&mut self, terms: &Terms, assertions: &[Term], budget: &Budget) -> Answer {
        // Where evaluating meets a limit, solving may not.
        if let Ok(Some(model)) = ground::model(terms, assertions, budget) {
            self.statistics.queries += 1;
            return Answer::Sat(model.into());
        }
        self.answer(terms, assertions, None, budget).0
    }

    /// As [`Solver::check`], and then evaluates every use of a rule under each of `assignments`,
    /// and under the model if there is one. The audit does not charge `budget`.
    pub fn check_audited(
        &mut self,
        terms: &Terms,
        assertions: &[Term],
        assignments: &[Model],
        budget: &Budget,
    ) -> (Answer, Audit) {
        self.answer(terms, assertions, Some(assignments), budget)
    }

    fn answer(
        &mut self,
        terms: &Terms,
        assertions: &[Term],
        audited: Option<&[Model]>,
        budget: &Budget,
    ) -> (Answer, Audit) {
        self.statistics.queries += 1;
        let audit_budget = Budget::unlimited();
        let mut exprs = Exprs::new(self.arena.for_query(), &mut self.rules, budget);
        (exprs.eager, exprs.steps) = (self.eager, audited.map(|_| Vec::new()));
        let mut translator = Translator::new(terms, assertions);
        let answer =
            query::decide(&mut exprs, &mut translator, assertions, &[], &mut self.statistics);
        let confirmed = answer.and_then(|answer| match &answer {
            Answer::Sat(model) if !satisfies(terms, model, assertions, budget)? => {
                Ok(Answer::Unknown(Reason::ModelRejected))
            }
            _ => Ok(answer),
        });
        let answer = confirmed.unwrap_or_else(|stop| Answer::Unknown(stop.into()));
        let audit = audited.map(|assignments| {
            let model = if let Answer::Sat(model) = &answer { Some(&**model) } else { None };
            audit::audit(&mut exprs, &translator, assignments.iter().chain(model), &audit_budget)
        });
        (answer, audit.unwrap_or_default())
    }

    /// Decides `assertions` where some variables have `fixed` values. A model is not confirmed yet.
    fn decide(
        &mut self,
        terms: &Terms,
        assertions: &[Term],
        fixed: &[(Var, Value)],
        budget: &Budget,
    ) -> Result<Answer, Stop> {
        let mut exprs = Exprs::new(self.arena.for_query(), &mut self.rules, budget);
        let mut translator = Translator::new(terms, assertions);
        query::decide(&mut exprs, &mut translator, assertions, fixed, &mut self.statistics)
    }

    /// Given that `background` and `tracked` together are unsatisfiable, the ascending indices of
    /// members of `tracked` that suffice for it.
    pub fn core(
        &mut self,
        terms: &Terms,
        background: &[Term],
        tracked: &[Term],
        budget: &Budget,
    ) -> Vec<usize> {
        let mut core = (0..tracked.len()).collect();
        let mut exprs = Exprs::new(self.arena.for_query(), &mut self.rules, budget);
        let mut cores = Cores { terms, background, tracked, statistics: &mut self.statistics };
        // A limit only ends the shrinking early.
        let _ = cores.shrink(&mut exprs, &mut core);
        core
    }

    /// Named counters, summed over all queries. A rule that was never used is left out.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        [self.statistics.named(&self.rules), self.arena.counts()].concat()
    }
}

fn satisfies(
    terms: &Terms,
    model: &Model,
    assertions: &[Term],
    budget: &Budget,
) -> Result<bool, Stop> {
    let mut evaluator = Evaluator::new(terms, model, budget);
    assertions.iter().try_fold(true, |all, &assertion| Ok(all && evaluator.holds(assertion)?))
}
