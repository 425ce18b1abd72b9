//! The checker of certificates. `docs/certificates.md` specifies what it accepts.
//!
//! A certificate is a list of steps. Each applies a [`Rule`] to terms and yields a clause that
//! follows from the query's formulas; the last must yield the empty clause.
//!
//! Invariant: nothing here comes from the solver, takes a step on trust, or searches.

mod expr;
mod language;
mod read;
mod rules;
mod translate;
mod verify;

use sigmastar_base::Stop;

pub use expr::{Depth, Exprs, Fun, Id, Node, Shape, Sum, Symbol, UNBOUNDED};
pub use read::{OWN_FUNCTIONS, VERSION};
pub use rules::{Clause, Kernel, Rule, Step};
pub use translate::Query;
pub use verify::{Refusal, check, load, verify, verify_into};

/// Why a term cannot be built, or a step does not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// A limit was reached.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// What is wrong.
    #[error("{0}")]
    Invalid(&'static str),
}

/// The result of building a term or taking a step.
pub type Checked<T> = Result<T, Fault>;

fn require(condition: bool, otherwise: &'static str) -> Checked<()> {
    if condition { Ok(()) } else { Err(Fault::Invalid(otherwise)) }
}
