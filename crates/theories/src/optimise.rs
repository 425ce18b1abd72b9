//! The best model for some objectives: steps that double, and then halve.
//!
//! Invariant: a model is returned as the best only after a better one has been refuted, or once
//! [`rays`] has shown that there is no best.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use sigmastar_base::ops::BitTest;
use sigmastar_base::{IBig, Stop};
use sigmastar_formula::{Evaluator, Model, Node, Op, Term, Value};
use sigmastar_solver::{Answer, Reason};

use crate::tuning::{MAX_STEP_BITS, RAY_BITS, RAY_STEPS, SHORT_LENGTHS, SHORTENING_STEPS};
use crate::{Search, rays, settled};

/// An integer term that is to be as small or as large as can be.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// The term.
    pub term: Term,
    /// Whether it is to be large.
    pub maximise: bool,
}

pub(crate) fn best(search: &mut Search, goals: &[Goal]) -> Result<Answer, Stop> {
    let mut best = match search.decide(&[])? {
        Answer::Sat(model) => model,
        other => return Ok(other),
    };
    let mut kept = Vec::new();
    for (index, goal) in goals.iter().enumerate() {
        let cost =
            if goal.maximise { search.abstraction.app(Op::Neg, &[goal.term]) } else { goal.term };
        let at_most = |search: &mut Search, bound: &IBig| {
            let bound = search.abstraction.terms.int(bound.clone());
            search.abstraction.app(Op::Le, &[cost, bound])
        };
        let first = best.clone();
        // Nothing costs as little as `refuted`.
        let (mut reached, mut refuted, mut step) = (value(search, &best, cost)?, None, IBig::ONE);
        while refuted != Some(&reached - 1) {
            if step.bit_len() > MAX_STEP_BITS {
                return Ok(Answer::Unknown(Reason::Incomplete(
                    "an objective seems to have no bound",
                )));
            }
            let bound = refuted
                .as_ref()
                .map_or_else(|| &reached - &step, |refuted| (refuted + &reached) >> 1);
            let better = at_most(search, &bound);
            match search.decide(&[&kept[..], &[better]].concat())? {
                Answer::Sat(model) => {
                    reached = value(search, &model, cost)?;
                    let before = std::mem::replace(&mut best, model);
                    if refuted.is_none() && RAY_BITS.contains(&step.bit_len()) {
                        let budget = search.abstraction.budget;
                        let prove = || rays::falls_for_ever(search, &kept, cost, [&before, &best]);
                        if settled(budget, budget.spent().saturating_add(RAY_STEPS), prove)?
                            == Some(true)
                        {
                            *search.unbounded = Some(index);
                            return Ok(Answer::Sat(first));
                        }
                    }
                }
                Answer::Unsat => refuted = Some(bound),
                unknown => return Ok(unknown),
            }
            step <<= usize::from(refuted.is_none());
        }
        kept.push(at_most(search, &reached));
    }
    if search.abstraction.slices.are_split() {
        // The model in hand stands, whatever ends this.
        let budget = search.abstraction.budget;
        let steps = budget.spent().saturating_mul(2).saturating_add(SHORTENING_STEPS);
        _ = budget.turn(steps, || shorten(search, kept, &mut best));
    }
    Ok(Answer::Sat(best))
}

/// A search by bits sets a high bit of a length as readily as a low one, which nobody wants printed.
fn shorten(search: &mut Search, mut kept: Vec<Term>, best: &mut Arc<Model>) -> Result<(), Stop> {
    let terms = &search.abstraction.terms;
    let mut lengths = terms.subterms(&search.formulas);
    lengths.retain(|&term| matches!(terms.node(term), Node::App(Op::Len, _)));
    let mut tried = FxHashSet::default();
    loop {
        let mut evaluator =
            Evaluator::new(&search.abstraction.terms, best, search.abstraction.budget);
        let mut all =
            SHORT_LENGTHS.iter().flat_map(|&most| lengths.iter().map(move |&it| (it, most)));
        let is_long = |&(len, most): &(Term, usize)| {
            matches!(evaluator.eval(len), Ok(Value::Int(found)) if found > most.into())
                && tried.insert((len, most))
        };
        let Some((len, most)) = all.find(is_long) else { return Ok(()) };
        let most = search.abstraction.terms.int(most);
        kept.push(search.abstraction.app(Op::Le, &[len, most]));
        match search.decide(&kept)? {
            Answer::Sat(model) => *best = model,
            Answer::Unsat => _ = kept.pop(),
            Answer::Unknown(_) => return Ok(()),
        }
    }
}

fn value(search: &Search, model: &Model, term: Term) -> Result<IBig, Stop> {
    match Evaluator::new(&search.abstraction.terms, model, search.abstraction.budget).eval(term)? {
        Value::Int(value) => Ok(value),
        _ => Err(Stop::Undecided),
    }
}
