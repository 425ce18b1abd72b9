//! Sorts, hash-consed terms, and the evaluator that defines what each operator means.

mod eval;
mod model;
mod op;
mod signature;
mod term;

pub use eval::Evaluator;
pub use model::{Model, Value};
pub use op::{Op, Sort};
pub use signature::SortError;
pub use term::{Mark, Node, Term, Terms, Var};
