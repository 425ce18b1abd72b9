//! The best model for some objectives: steps that double, and then halve.
//!
//! Invariant: a model is returned as the best only after a better one has been refuted.

use sigmastar_base::ops::BitTest;
use sigmastar_base::{IBig, Stop};
use sigmastar_formula::{Evaluator, Model, Op, Term, Value};
use sigmastar_solver::{Answer, Reason};

use crate::Search;
use crate::tuning::MAX_STEP_BITS;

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
    for goal in goals {
        let cost =
            if goal.maximise { search.abstraction.app(Op::Neg, &[goal.term]) } else { goal.term };
        let at_most = |search: &mut Search, bound: &IBig| {
            let bound = search.abstraction.terms.int(bound.clone());
            search.abstraction.app(Op::Le, &[cost, bound])
        };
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
                Answer::Sat(model) => (reached, best) = (value(search, &model, cost)?, model),
                Answer::Unsat => refuted = Some(bound),
                unknown => return Ok(unknown),
            }
            step <<= usize::from(refuted.is_none());
        }
        kept.push(at_most(search, &reached));
    }
    Ok(Answer::Sat(best))
}

fn value(search: &Search, model: &Model, term: Term) -> Result<IBig, Stop> {
    match Evaluator::new(&search.abstraction.terms, model, search.abstraction.budget).eval(term)? {
        Value::Int(value) => Ok(value),
        _ => Err(Stop::Undecided),
    }
}
