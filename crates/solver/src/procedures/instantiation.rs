//! Functions that no other procedure knows: products of unknowns, division by zero, and regexes or
//! replacements that hold variables.
//!
//! Each becomes a known one once its parameters are constants. So a wrong guess is answered with
//! the lemma "at these parameters it is that", which is fair: any model is found given time.
//!
//! Invariant: the lemmas hold whatever the values they were made from.

use rustc_hash::FxHashSet;
use sigmastar_base::Stop;
use sigmastar_formula::Sort;

use super::{Effort, Procedure};
use crate::axioms::unfolding;
use crate::expr::{Args, Exprs, Fun, Id};
use crate::lemma::Advice;
use crate::rewrite::Substitution;
use crate::round::Round;
use crate::rules::Schema;
use crate::valuation::Valuation;

pub struct Instantiation;

impl Procedure for Instantiation {
    const SCHEMAS: &[Schema] = &[Schema::Instance, Schema::UnfoldWord, Schema::UnfoldRegex];

    fn applies(&self, _: &Exprs, round: &Round) -> bool {
        !round.opaque.is_empty()
    }

    /// Leaves the model in `advice` only if it satisfies the facts.
    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        _: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let Some(mut model) = advice.model.take() else { return Ok(()) };
        if !model.satisfies(exprs, &round.component.facts)? {
            let mut opaque = round.opaque.iter();
            return opaque.try_for_each(|&term| instantiate(exprs, term, &mut model, advice));
        }
        advice.model = Some(model);
        Ok(())
    }
}

fn instantiate(
    exprs: &mut Exprs,
    term: Id,
    valuation: &mut Valuation,
    advice: &mut Advice,
) -> Result<(), Stop> {
    advice.endless = true;
    let args = exprs.children(term);
    match exprs.app(term).map(|app| app.0) {
        Some(Fun::Product) => {
            instance(exprs, term, &args[..1], valuation, advice)?;
            instance(exprs, term, &args[1..], valuation, advice)
        }
        Some(Fun::Member) => instance(exprs, term, &args[1..], valuation, advice),
        Some(Fun::Replace { .. }) => {
            advice.lemmas.extend(unfolding(exprs, term));
            instance(exprs, term, &args[1..], valuation, advice)
        }
        _ => instance(exprs, term, &args, valuation, advice),
    }
}

fn instance(
    exprs: &mut Exprs,
    term: Id,
    parameters: &[Id],
    valuation: &mut Valuation,
    advice: &mut Advice,
) -> Result<(), Stop> {
    let (mut premises, mut substitution) = (Vec::new(), Substitution::default());
    for leaf in leaves(exprs, parameters) {
        let value = valuation.constant(exprs, leaf)?;
        premises.push(exprs.same(leaf, value));
        substitution.define(leaf, value);
    }
    let mut args = Args::new();
    for arg in exprs.children(term) {
        args.push(if parameters.contains(&arg) { substitution.apply(exprs, arg)? } else { arg });
    }
    let known = exprs.with_children(term, &args);
    if known != term {
        let same = match exprs.sort(term) {
            Sort::String => exprs.raw(Fun::Equal, &[term, known]),
            _ => exprs.same(term, known),
        };
        advice.add(Schema::Instance, premises, [same]);
    }
    Ok(())
}

/// The strings, integers and conditions that `parameters` are, or that are built into languages.
fn leaves(exprs: &Exprs, parameters: &[Id]) -> Vec<Id> {
    let (mut leaves, mut stack, mut seen) = (Vec::new(), parameters.to_vec(), FxHashSet::default());
    while let Some(id) = stack.pop() {
        match exprs.sort(id) {
            _ if !seen.insert(id) => {}
            Sort::RegLan => stack.extend(exprs.children(id)),
            _ => leaves.push(id),
        }
    }
    leaves
}
