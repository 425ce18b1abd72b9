//! What one model of the abstraction says of the terms of the other theories.
//!
//! Invariant: it has a value for each of its terms, and for each of their arguments.

use rustc_hash::FxHashMap;
use sigmastar_base::Stop;
use sigmastar_formula::{Evaluator, Model, Sort, Term, Terms, Value};

use crate::lower::Abstraction;

/// The terms of one sort that have one value.
pub type Class = (Sort, Value);

pub struct Round {
    /// The opaque terms that matter in the model, oldest first.
    pub terms: Vec<Term>,
    /// The quantifiers, each with the truth value that it was given.
    pub quantifiers: Vec<(Term, bool)>,
    values: FxHashMap<Term, Value>,
}

impl Round {
    pub fn of(
        abstraction: &Abstraction,
        relevant: Vec<Term>,
        model: &Model,
    ) -> Result<Round, Stop> {
        let (terms, mut values) = (&abstraction.terms, FxHashMap::default());
        let mut evaluator = Evaluator::new(terms, model, abstraction.budget);
        for &term in &relevant {
            for &term in terms.args(term).iter().chain([&term]) {
                // A declared function is never compared, so it is a class of its own.
                let value = match terms.sorts.is_function(terms.sort(term)) {
                    true => Value::Int(term.index().into()),
                    false => evaluator.eval(abstraction.image(term))?,
                };
                values.insert(term, value);
            }
        }
        let truth = |&term: &Term| Ok((term, evaluator.holds(abstraction.image(term))?));
        let quantifiers = abstraction.quantifiers.iter().map(truth).collect::<Result<_, Stop>>()?;
        Ok(Round { terms: relevant, quantifiers, values })
    }

    pub fn value(&self, term: Term) -> &Value {
        &self.values[&term]
    }

    pub fn values(&self, terms: &[Term]) -> Vec<Value> {
        terms.iter().map(|&term| self.value(term).clone()).collect()
    }

    pub fn class(&self, terms: &Terms, term: Term) -> Class {
        (terms.sort(term), self.value(term).clone())
    }

    /// The applications of `op`, by the class of their first argument.
    pub fn by_subject(
        &self,
        terms: &Terms,
        op: sigmastar_formula::Theory,
    ) -> FxHashMap<Class, Vec<Term>> {
        let mut groups = FxHashMap::<Class, Vec<Term>>::default();
        for &term in &self.terms {
            if let Some((_, args)) = terms.theory(term).filter(|app| app.0 == op) {
                groups.entry(self.class(terms, args[0])).or_default().push(term);
            }
        }
        groups
    }
}
