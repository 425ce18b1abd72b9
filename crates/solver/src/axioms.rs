//! What the core functions and predicates mean, in terms of equations, memberships and arithmetic.
//!
//! Invariant: each axiom holds under every assignment, and together the definitions and
//! expansions leave each function no value but its true one.

mod definitions;
mod expansions;
mod indices;
mod lengths;
mod numerals;
mod repetitions;

use crate::expr::Id;
use crate::rules::Schema;
pub use definitions::{definition, is_reduced_replace};
pub use expansions::{difference, expansion, unfolding};
pub use indices::no_later;
pub use lengths::{length_facts, matches};
pub use numerals::{numeral_order, same_numeral};
pub use repetitions::{length_range, member_lengths, round_of_loop};

/// Where the guard holds, so does the consequence.
pub type Case = (Id, Id);

/// The cases that one schema has for a term.
pub type Axiom = (Schema, Vec<Case>);
