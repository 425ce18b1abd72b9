//! What the procedures tell the search.
//!
//! Invariant: a lemma holds under every assignment. A hint need not hold; it is only ever
//! assumed, and dropped when refuted.

use crate::expr::{Exprs, Id};
use crate::rules::Schema;
use crate::valuation::Valuation;

/// Where all premises hold, one of the conclusions does.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Lemma {
    pub schema: Schema,
    pub premises: Vec<Id>,
    pub conclusions: Vec<Id>,
}

impl Lemma {
    /// Premises come first, as the first true member is taken to justify a clause.
    pub fn clause(&self, exprs: &mut Exprs) -> Vec<Id> {
        let denied = self.premises.iter().map(|&premise| exprs.not(premise));
        denied.chain(self.conclusions.iter().copied()).filter(|&prop| prop != Id::FALSE).collect()
    }
}

/// All that the procedures have to say in one round: a model, lemmas, a hint, or nothing.
#[derive(Default)]
pub struct Advice {
    pub model: Option<Valuation>,
    pub lemmas: Vec<Lemma>,
    /// A formula that is likely to lead to a model.
    pub hint: Option<Id>,
    /// Values for some variables, as equations, under which the facts may be easy to satisfy.
    pub guess: Vec<Id>,
    /// Set once the lemmas may go on for ever, so that the search must take care to be fair.
    pub endless: bool,
    /// Set by a procedure that shares its steps out, when a share was too small.
    pub cut: bool,
}

impl Advice {
    pub fn add(
        &mut self,
        schema: Schema,
        premises: impl Into<Vec<Id>>,
        conclusions: impl Into<Vec<Id>>,
    ) {
        let (premises, conclusions) = (premises.into(), conclusions.into());
        self.lemmas.push(Lemma { schema, premises, conclusions });
    }
}
