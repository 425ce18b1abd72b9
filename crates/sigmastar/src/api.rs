//! The public interface. No type of an inner crate or of a dependency shows in it.

mod answer;
mod import;
mod solver;
mod sort;
mod structure;
mod term;
mod value;

pub use answer::{Answer, Classification, Error, Reason};
pub use solver::{Canceller, Solver};
pub use sort::{AnySort, Sort};
pub use structure::{Table, Tree};
pub use term::Term;
pub use value::{Integer, Value, Word};
