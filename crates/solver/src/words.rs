//! Systems of word equations and memberships: what the procedures for words have in common.
//!
//! With lengths fixed, equations align their sides in one way only, and what remains is a set of
//! memberships. Either those have a solution, or the steps that led to the clash are a conflict.
//!
//! Invariant: all that is derived carries its reason, the literals and conditions that it rests on.

mod conflict;
mod levi;
mod memberships;
mod minimise;
mod model;
mod problem;
mod shape;
mod system;

pub use conflict::{Conflict, Escape, Failure, Reason};
pub use levi::Equation;
pub use memberships::{Constraint, Languages, Source, natural};
pub use minimise::minimise;
pub use model::{spell, spell_variables, valuation};
pub use problem::{Exclusion, Mode, Problem, Solved, Transduction};
pub use shape::Shape;
pub use system::{Chars, System, Token, constant, language, symbols, vars};
