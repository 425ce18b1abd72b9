//! The public interface. No type of an inner crate or of a dependency shows in it.

mod answer;
mod solver;
mod term;
mod value;

pub use answer::{Answer, Classification, Error, Reason};
pub use solver::{Canceller, Solver};
pub use term::{Sort, Term};
pub use value::{Integer, Value, Word};
