//! Sorts, hash-consed terms, and the evaluator that defines what each operator means.

mod eval;
mod model;
mod op;
mod signature;
mod sorts;
mod structure;
mod term;
mod theory;

pub use eval::Evaluator;
pub use model::{Model, Value};
pub use op::{Op, Sort};
pub use signature::SortError;
pub use sorts::{Constructor, Size, SortId, SortKind, Sorts};
pub use structure::{Table, Tree, Universe};
pub use term::{Mark, Node, Term, Terms, Var};
pub use theory::{MAX_WIDTH, Recursion, Theory};
