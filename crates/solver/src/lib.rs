//! The decision procedures: simplify, split, search, build the model.
//!
//! Invariant: `Sat` is returned only after the evaluator has confirmed the model on the original
//! assertions, and a search that was cut ends in `Unknown`.

mod cores;
mod expr;
mod lemma;
mod partition;
mod query;
mod regularise;
mod search;
mod simplify;
mod statistics;
mod trace;
mod translate;
mod valuation;
mod words;

use sigmastar_base::{Budget, MAX_SMT_CHAR, Stop};
use sigmastar_formula::{Evaluator, Model, Term, Terms};
use sigmastar_regex::Regexes;

use cores::Cores;
use expr::Exprs;
use statistics::Statistics;

/// A query starts with a new regex arena once the old one holds this many expressions, which
/// bounds the memory of a long session.
const MAX_KEPT_REGEXES: usize = 200_000;

/// The answer to a query.
#[derive(Clone, Debug)]
pub enum Answer {
    /// The evaluator has confirmed this model on the assertions.
    Sat(Model),
    /// There is no model.
    Unsat,
    /// Neither was shown.
    Unknown(Reason),
}

/// Why a query has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Reason {
    /// A limit was reached.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The formula holds something that no procedure decides.
    #[error("incomplete: {0}")]
    Incomplete(&'static str),
    /// The evaluator rejected the model that the search found, which is a bug in the search.
    #[error("internal error: the model was rejected")]
    ModelRejected,
}

/// Decides queries. It keeps compiled regexes and their automata from one query to the next,
/// but no term, so the arena may be truncated between queries.
#[derive(Default)]
pub struct Solver {
    regexes: Option<Regexes>,
    statistics: Statistics,
    eager: bool,
}

impl Solver {
    /// A solver for tests, which asks every procedure for lemmas before it looks for a model. So a
    /// wrong lemma shows on small formulas, which would otherwise be solved without it.
    pub fn eager() -> Self {
        Solver { eager: true, ..Solver::default() }
    }

    /// Decides the conjunction of `assertions`.
    pub fn check(&mut self, terms: &Terms, assertions: &[Term], budget: &Budget) -> Answer {
        self.statistics.queries += 1;
        let mut exprs = Exprs::new(arena(&mut self.regexes), budget);
        exprs.eager = self.eager;
        let answer = query::decide(&mut exprs, terms, assertions, &mut self.statistics);
        let confirmed = answer.and_then(|answer| match &answer {
            Answer::Sat(model) if !satisfies(terms, model, assertions, budget)? => {
                Ok(Answer::Unknown(Reason::ModelRejected))
            }
            _ => Ok(answer),
        });
        confirmed.unwrap_or_else(|stop| Answer::Unknown(stop.into()))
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
        let mut exprs = Exprs::new(arena(&mut self.regexes), budget);
        let mut cores = Cores { terms, background, tracked, statistics: &mut self.statistics };
        // A limit only ends the shrinking early.
        let _ = cores.shrink(&mut exprs, &mut core);
        core
    }

    /// Named counters, summed over all queries.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        self.statistics.named()
    }
}

fn arena(kept: &mut Option<Regexes>) -> &mut Regexes {
    kept.take_if(|regexes| regexes.size() > MAX_KEPT_REGEXES);
    kept.get_or_insert_with(|| Regexes::new(MAX_SMT_CHAR))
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
