//! Top-level simplification: definitions are substituted, and asserted atoms count as true within
//! the other assertions.
//!
//! Invariant: any model of the remaining facts extends to one of the assertions, by evaluating
//! the eliminated definitions from last to first.

mod common;

use rustc_hash::FxHashMap;
use sigmastar_arith::{Int, Linear};
use sigmastar_base::Stop;

use crate::expr::{Exprs, Fun, Id};
use crate::rewrite::Substitution;
use crate::rules::Schema;
use crate::tuning::{MAX_PASSES, MAX_SUBSTITUTED_SUM};

pub struct Simplified {
    /// No fact is a conjunction or a constant.
    pub facts: Vec<Id>,
    /// Variables that no fact mentions any more, each with its value.
    pub eliminated: Vec<(Id, Id)>,
}

/// `None` if the assertions simplify to false.
pub fn simplify(exprs: &mut Exprs, assertions: &[Id]) -> Result<Option<Simplified>, Stop> {
    let Some(mut facts) = conjuncts(exprs, assertions)? else { return Ok(None) };
    let mut eliminated = Vec::new();
    let passes = if exprs.rules.lemmas.is_on(Schema::Substitution) { MAX_PASSES } else { 0 };
    for _ in 0..passes {
        let mut substitution = Substitution::default();
        let defined = collect_definitions(exprs, &facts, &mut substitution);
        let mut rewritten = Vec::with_capacity(facts.len());
        for &fact in &facts {
            let (atom, positive) = exprs.unsigned(fact);
            if !exprs.is_var(atom) {
                let atom = substitution.apply_below(exprs, atom)?;
                rewritten.push(exprs.signed(atom, positive));
            }
        }
        for var in defined {
            let value = substitution.apply(exprs, var)?;
            if value != var {
                eliminated.push((var, value));
            }
        }
        if rewritten == facts {
            break;
        }
        let all = exprs.steps.is_some().then(|| exprs.raw(Fun::And, &rewritten));
        exprs.note_lemma(Schema::Substitution, &facts, all.as_slice());
        let Some(next) = conjuncts(exprs, &rewritten)? else { return Ok(None) };
        facts = next;
    }
    Ok(Some(Simplified { facts, eliminated }))
}

/// The distinct conjuncts of `props`, and what all cases of one have in common. `None` if one is
/// false or the negation of another.
fn conjuncts(exprs: &mut Exprs, props: &[Id]) -> Result<Option<Vec<Id>>, Stop> {
    let (mut facts, mut signs) = (Vec::new(), FxHashMap::default());
    let mut stack: Vec<Id> = props.iter().rev().copied().collect();
    while let Some(prop) = stack.pop() {
        let (atom, positive) = exprs.unsigned(prop);
        match (signs.insert(atom, positive), exprs.app(prop)) {
            _ if prop == Id::FALSE => return Ok(None),
            (Some(earlier), _) if earlier != positive => return Ok(None),
            (Some(_), _) => {}
            (None, Some((Fun::And, members))) => stack.extend(members.iter().rev()),
            (None, _) => {
                facts.extend((prop != Id::TRUE).then_some(prop));
                stack.extend(common::consequences(exprs, prop)?);
            }
        }
    }
    Ok(Some(facts))
}

/// Fills `substitution`, and returns the variables that it defines.
fn collect_definitions(
    exprs: &mut Exprs,
    facts: &[Id],
    substitution: &mut Substitution,
) -> Vec<Id> {
    let mut definitions = Vec::new();
    for &fact in facts {
        let (atom, positive) = exprs.unsigned(fact);
        if exprs.is_var(atom) {
            definitions.push((atom, positive.into()));
        } else {
            substitution.define(atom, positive.into());
            if let Some([sum]) = exprs.args(atom, Fun::AtMostZero) {
                substitution.bound(&exprs.linear(sum), positive);
            }
            definitions.extend(emptied(exprs, fact).into_iter().map(|var| (var, Id::EPSILON)));
        }
    }
    let mut defined = Vec::new();
    let mut define = |substitution: &mut Substitution, (var, value)| {
        if substitution.define(var, value) {
            defined.push(var);
        }
    };
    definitions.into_iter().for_each(|definition| define(substitution, definition));
    // Constants first: they simplify most, and cannot close a cycle.
    for constants_only in [true, false] {
        for &fact in facts {
            if let Some(definition) = solve_for_variable(exprs, fact, substitution, constants_only)
            {
                define(substitution, definition);
            }
        }
    }
    defined
}

/// The string variables that `fact` forces to be empty.
fn emptied(exprs: &Exprs, fact: Id) -> Vec<Id> {
    let Some([sum]) = exprs.args(fact, Fun::AtMostZero) else { return Vec::new() };
    let sum = exprs.linear(sum);
    if exprs.interval(&sum).min != Some(Int::ZERO) {
        return Vec::new();
    }
    let lens = sum.terms().iter().filter_map(|term| exprs.args(Id::of_atom(term.0), Fun::Len));
    lens.map(|[string]| string).filter(|&string| exprs.is_var(string)).collect()
}

/// `fact` as the value of a variable that has no definition yet.
fn solve_for_variable(
    exprs: &mut Exprs,
    fact: Id,
    taken: &Substitution,
    constants_only: bool,
) -> Option<(Id, Id)> {
    let (atom, positive) = exprs.unsigned(fact);
    let free = |id: Id| exprs.is_var(id) && taken.definition(id).is_none();
    match exprs.app(atom)? {
        (fun @ (Fun::Equal | Fun::Iff), &[a, b]) if positive || fun == Fun::Iff => {
            let usable = |&(var, value): &(Id, Id)| {
                free(var)
                    && taken.definition(value) != Some(var)
                    && if constants_only {
                        exprs.as_word(value).is_some()
                    } else {
                        !exprs.parts(value).contains(&var)
                    }
            };
            let (var, value) = [(b, a), (a, b)].into_iter().find(usable)?;
            Some((var, exprs.signed(value, positive)))
        }
        (Fun::IsZero, &[sum]) if positive => {
            let sum = exprs.linear(sum);
            if (sum.terms().len() == 1) != constants_only || sum.terms().len() > MAX_SUBSTITUTED_SUM
            {
                return None;
            }
            let mut terms = sum.terms().iter().rev();
            let (var, factor) =
                terms.find(|term| free(Id::of_atom(term.0)) && term.1.abs() == Int::ONE)?;
            let value = &Linear::var(*var) - &sum.scaled(factor);
            Some((Id::of_atom(*var), exprs.sum(value)))
        }
        _ => None,
    }
}
