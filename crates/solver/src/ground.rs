//! Queries that only define variables from very long constants, and then check them.
//!
//! The solver would hold each intermediate word several times over. Evaluating holds it once.
//!
//! Invariant: a model is returned only after the evaluator has confirmed each assertion under it.

use sigmastar_base::{Budget, Stop};
use sigmastar_formula::{Evaluator, Model, Node, Op, Sort, Term, Terms};

use crate::tuning::{CHARACTERS_PER_TERM, LONG_STRING};

/// The model that the definitions among `assertions` give in their order, if it is one.
pub fn model(terms: &Terms, assertions: &[Term], budget: &Budget) -> Result<Option<Model>, Stop> {
    if terms.size() < LONG_STRING.max(CHARACTERS_PER_TERM * terms.len()) {
        return Ok(None);
    }
    let (mut model, mut variables) = (Model::default(), terms.subterms(assertions));
    variables.retain(|&term| matches!(terms.node(term), Node::Var(_)));
    let is_equation = |&&term: &&Term| matches!(terms.node(term), Node::App(Op::Eq, _));
    if assertions.iter().filter(is_equation).count() < variables.len() {
        return Ok(None);
    }
    for &assertion in assertions {
        let Node::App(Op::Eq, &[a, b]) = terms.node(assertion) else { continue };
        let defined =
            [(a, b), (b, a)].into_iter().find_map(|(name, value)| match terms.node(name) {
                Node::Var(var) if model.get(var).is_none() && terms.sort(name) != Sort::RegLan => {
                    Some((var, value))
                }
                _ => None,
            });
        if let Some((var, value)) = defined {
            let value = Evaluator::new(terms, &model, budget).eval(value)?;
            model.set(var, value);
        }
    }
    // An evaluator for each assertion lets go of the words that it has made.
    for &assertion in assertions {
        if !Evaluator::new(terms, &model, budget).holds(assertion)? {
            return Ok(None);
        }
    }
    Ok(Some(model))
}
