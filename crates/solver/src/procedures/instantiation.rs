//! Functions that no other procedure knows: products of unknowns, division by zero, and regexes or
//! replacements that hold variables.
//!
//! Each becomes a known one once its parameters are constants. So a wrong guess is answered with
//! the lemma "at these parameters it is that", which is fair: any model is found given time.
//!
//! Invariant: the lemmas hold whatever the values they were made from.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{Stop, Text};
use sigmastar_formula::Sort;

use super::{Effort, Procedure};
use crate::axioms::{no_later, round_of_loop, unfolding};
use crate::expr::{Args, Exprs, Fun, Id};
use crate::lemma::Advice;
use crate::rewrite::Substitution;
use crate::round::Round;
use crate::rules::Schema;
use crate::valuation::{Valuation, Value};

pub struct Instantiation;

impl Procedure for Instantiation {
    const SCHEMAS: &[Schema] = &[
        Schema::Instance,
        Schema::MatchInstance,
        Schema::UnfoldWord,
        Schema::UnfoldRegex,
        Schema::UnfoldLoop,
        Schema::UnfoldReverse,
        Schema::Congruence,
    ];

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
        choose_languages(exprs, round, &mut model, advice)?;
        if !model.satisfies(exprs, &round.component.facts)? {
            let mut opaque = round.opaque.iter();
            return opaque
                .try_for_each(|&term| instantiate(exprs, round, term, &mut model, advice));
        }
        advice.model = Some(model);
        Ok(())
    }
}

/// Gives each `RegLan` variable just the words that the round puts into it. A string that is to stay
/// outside must then differ from those.
fn choose_languages(
    exprs: &mut Exprs,
    round: &Round,
    model: &mut Valuation,
    advice: &mut Advice,
) -> Result<(), Stop> {
    let is_direct = |&atom: &Id| {
        let [string, language] = exprs.args(atom, Fun::Member)?;
        exprs.is_var(language).then(|| (!round.holds(exprs, atom), atom, string, language))
    };
    let mut memberships: Vec<_> = round.opaque.iter().filter_map(is_direct).collect();
    memberships.sort_unstable();
    let mut members = FxHashMap::<Id, Vec<(Text, Id, Id)>>::default();
    for (is_outside, atom, string, language) in memberships {
        let (word, own) = (model.text(exprs, string)?, members.entry(language).or_default());
        exprs.budget.spend(4 + own.len())?;
        match own.iter().find(|member| member.0 == word) {
            Some(&(_, inside, other)) if is_outside => {
                advice.add(Schema::Congruence, [inside, exprs.equal(string, other)], [atom]);
            }
            None if !is_outside => own.push((word, atom, string)),
            _ => {}
        }
    }
    for (language, members) in members {
        model
            .assigned
            .insert(language, Value::Words(members.into_iter().map(|member| member.0).collect()));
    }
    Ok(())
}

fn instantiate(
    exprs: &mut Exprs,
    round: &Round,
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
        Some(Fun::Member) => {
            if round.holds(exprs, term) && !valuation.holds(exprs, term)? {
                advice.lemmas.extend(
                    [false, true].into_iter().filter_map(|last| round_of_loop(exprs, term, last)),
                );
            }
            instance(exprs, term, &args[1..], valuation, advice)
        }
        Some(Fun::FirstMatch) => {
            let start = valuation.constant(exprs, term)?;
            let start = exprs.linear(start);
            if !start.offset().is_negative()
                && let Some((matches, bound)) = no_later(exprs, term, &start)
            {
                advice.add(Schema::MatchInstance, [matches], [bound]);
            }
            Ok(())
        }
        Some(Fun::Reverse) => {
            advice.lemmas.extend(unfolding(exprs, term));
            instance(exprs, term, &args, valuation, advice)
        }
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
