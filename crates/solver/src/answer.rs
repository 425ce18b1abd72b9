//! What a query comes to.

use std::sync::Arc;

use sigmastar_base::Stop;
use sigmastar_formula::Model;

/// The answer to a query.
#[derive(Clone, Debug)]
pub enum Answer {
    /// The evaluator has confirmed this model on the assertions.
    Sat(Arc<Model>),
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
