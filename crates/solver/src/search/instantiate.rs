//! Functions that no theory knows: products of unknowns, division by zero, and regexes or
//! replacements that hold variables.
//!
//! Each becomes a known one once its parameters are constants. So a wrong guess is answered with
//! the lemma "at these parameters it is that", which is fair: any model is found given time.
//!
//! Invariant: the lemmas hold whatever the values they were made from.

use rustc_hash::FxHashSet;
use sigmastar_base::Stop;
use sigmastar_formula::Sort;

use super::define::unfolding;
use crate::expr::{Args, Exprs, Fun, Id, Substitution};
use crate::lemma::{Advice, Kind};
use crate::valuation::Valuation;

pub fn instantiate(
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
            if let Some(step) = unfolding(exprs, term) {
                advice.add(Kind::Expansion, [step]);
            }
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
    let (mut clause, mut substitution) = (Vec::new(), Substitution::default());
    for leaf in leaves(exprs, parameters) {
        let value = valuation.constant(exprs, leaf)?;
        let same = exprs.same(leaf, value);
        clause.push(exprs.not(same));
        substitution.define(leaf, value);
    }
    let mut args = Args::new();
    for arg in exprs.children(term) {
        args.push(if parameters.contains(&arg) { substitution.apply(exprs, arg)? } else { arg });
    }
    let known = exprs.with_children(term, &args);
    if known != term {
        clause.push(match exprs.sort(term) {
            Sort::String => exprs.raw(Fun::Equal, &[term, known]),
            _ => exprs.same(term, known),
        });
        advice.add(Kind::Instance, clause);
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
