//! Random formulas, and the oracles that the solver's answers on them are held against:
//! exhaustive search through the evaluator, Z3 and cvc5. See docs/testing.md.

mod case;
mod exhaust;
mod generate;
mod grammar;
mod judge;
mod peer;
mod plant;
mod script;
mod shrink;

pub use case::{Built, Case, Expr};
pub use exhaust::find_model;
pub use generate::generate;
pub use grammar::Profile;
pub use judge::{Finding, Judge, Report, Verdict};
pub use peer::Peer;
pub use shrink::shrink;
