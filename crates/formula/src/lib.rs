//! Sorts, hash-consed terms, and the evaluator that defines what each operator means.

mod model;
mod op;
mod term;

pub use model::{Model, Value};
pub use op::{Op, Sort};
pub use term::{Node, Term, Terms, Var};
