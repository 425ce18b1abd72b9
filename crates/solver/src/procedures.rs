//! The decision procedures, and the one interface through which `schedule` runs them.
//!
//! `regular` decides a whole component as one regex, and `characters` gives one a second form. Each
//! of the others looks at one round of the search, and none calls another.
//!
//! Invariant: a procedure may be cut at any step. What it has added to the advice by then holds.

mod alignment;
pub mod characters;
mod congruence;
mod counting;
mod inclusion;
mod instantiation;
mod nielsen;
mod numerals;
mod occurrences;
mod order;
mod parikh;
mod periodicity;
mod positions;
mod products;
mod provenance;
pub mod regular;
mod relaxation;
mod sizing;
mod sorting;
mod transduction;
mod unrolling;

use sigmastar_base::Stop;

use crate::expr::Exprs;
use crate::lemma::Advice;
use crate::round::Round;
use crate::rules::Schema;
pub use alignment::Alignment;
pub use congruence::Congruence;
pub use counting::{Superstring, WindowLetters};
pub use inclusion::Inclusion;
pub use instantiation::Instantiation;
pub use nielsen::Nielsen;
pub use numerals::{NumeralPairs, Numerals};
pub use occurrences::Occurrences;
pub use order::Order;
pub use parikh::Parikh;
pub use periodicity::Periodicity;
pub use positions::Positions;
pub use products::Products;
pub use provenance::Provenance;
pub use relaxation::Relaxation;
pub use sizing::{Longer, Shorter};
pub use sorting::Sorting;
pub use transduction::Transduction;
pub use unrolling::Unrolling;

/// How hard a procedure is to try.
#[derive(Clone, Copy)]
pub struct Effort {
    /// It is cut after these. It may share them out among its own attempts.
    pub steps: u64,
    /// Whether to use its costlier form, if it has one.
    pub thorough: bool,
}

impl Effort {
    pub const UNLIMITED: Effort = Effort::steps(u64::MAX);
    pub const THOROUGH: Effort = Effort { steps: u64::MAX, thorough: true };

    pub const fn steps(steps: u64) -> Effort {
        Effort { steps, thorough: false }
    }
}

/// A way to answer a proposal of the search. Its state lasts for one search, and no lemma depends
/// on that state.
pub trait Procedure {
    /// The schemas of its lemmas. If it has some and all are switched off, it is not run.
    const SCHEMAS: &[Schema];

    /// Whether the round has literals that it can use.
    fn applies(&self, exprs: &Exprs, round: &Round) -> bool;

    /// Adds a model, lemmas, a hint or nothing to `advice`.
    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        effort: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop>;
}
