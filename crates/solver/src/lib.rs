//! The decision procedures: simplify, split, search, build the model.

use sigmastar_base::{Budget, Stop};
use sigmastar_formula::{Model, Term, Terms};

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
pub struct Solver {}

impl Solver {
    /// Decides the conjunction of `assertions`.
    pub fn check(&mut self, _terms: &Terms, _assertions: &[Term], _budget: &Budget) -> Answer {
        Answer::Unknown(Reason::Incomplete("no procedure yet"))
    }

    /// Given that `background` and `tracked` together are unsatisfiable, the ascending indices of
    /// members of `tracked` that suffice for it.
    pub fn core(
        &mut self,
        _terms: &Terms,
        _background: &[Term],
        tracked: &[Term],
        _budget: &Budget,
    ) -> Vec<usize> {
        (0..tracked.len()).collect()
    }

    /// Named counters, summed over all queries.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        Vec::new()
    }
}
