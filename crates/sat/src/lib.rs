//! A small CDCL solver for many short solves, each after a few more clauses.
//!
//! It knows nothing of what atoms mean: a [`Theory`] follows the trail and answers with implied
//! literals and conflicts.

mod clauses;
mod journal;
mod lazy;
mod lit;
mod order;
mod solver;
mod theory;
mod trail;

pub use journal::Derivation;
pub use lit::{Lit, Var};
pub use solver::{Outcome, Solver};
pub use theory::{Implications, NoTheory, Theory};
