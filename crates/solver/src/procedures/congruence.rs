//! Congruence: equal arguments give equal results, for every function.
//!
//! Strings are equal if the round's equations make them so, and integers if they have one value.
//! Where the results then disagree, Ackermann's lemma for that pair says so. The thorough form
//! also takes strings for equal that alignment spells alike.
//!
//! Invariant: a lemma names the equalities that it needs, so it holds however they were guessed.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::Stop;
use sigmastar_formula::Sort;

use super::{Effort, Procedure};
use crate::equality::Closure;
use crate::expr::{Exprs, Fun, Id};
use crate::lemma::Advice;
use crate::round::{Fact, Round};
use crate::rules::Schema;
use crate::words::{Failure, Mode, Problem, Reason, symbols};

pub struct Congruence;

impl Procedure for Congruence {
    const SCHEMAS: &[Schema] = &[Schema::Congruence];

    fn applies(&self, exprs: &Exprs, round: &Round) -> bool {
        let mut funs = round.applications.iter().filter_map(|&id| exprs.app(id)).map(|app| app.0);
        let mut seen = FxHashSet::default();
        round.applications.len() > 1 && funs.any(|fun| !seen.insert(fun))
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        effort: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let (mut equal, mut apart) = (Vec::new(), Vec::new());
        for literal in round.literals {
            match literal.fact {
                Fact::Equal(a, b) => equal.push([a, b]),
                Fact::Distinct(a, b) => apart.push([a, b]),
                _ => {}
            }
        }
        if effort.thorough {
            equal.extend(Failure::ignore_conflicts(spelt_alike(exprs, round))?.unwrap_or_default());
        }
        let terms = [round.applications, apart.as_flattened()].concat();
        let mut closure = Closure::of(exprs, round, &terms, &equal)?;

        let (mut wanted, mut by_class) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for pair in closure.congruent_pairs() {
            match effort.thorough && exprs.sort(pair[0]) == Sort::String {
                false if !disagree(exprs, round, pair) => {
                    by_class.entry(closure.class(pair[0])).or_default().push(pair)
                }
                _ => wanted.push(pair),
            }
        }
        // The equality of two terms may rest on any pair in their class.
        let mut needed: Vec<[Id; 2]> = apart;
        loop {
            for [a, b] in needed.drain(..) {
                if closure.are_equal(a, b) {
                    wanted.extend(by_class.remove(&closure.class(a)).unwrap_or_default());
                }
            }
            let Some([a, b]) = wanted.pop() else { return Ok(()) };
            needed = closure.equal_arguments(exprs, round, [a, b])?;
            if exprs.app(a).is_some_and(|app| app.0.is_interpreted()) {
                let premises: Vec<Id> = needed.iter().map(|&[a, b]| exprs.same(a, b)).collect();
                advice.add(Schema::Congruence, premises, [exprs.same(a, b)]);
            }
        }
    }
}

/// Whether two results that must be equal plainly are not, or no other procedure would make them so.
fn disagree(exprs: &mut Exprs, round: &Round, [a, b]: [Id; 2]) -> bool {
    match exprs.sort(a) {
        Sort::Bool => round.holds(exprs, a) != round.holds(exprs, b),
        Sort::Int => round.value(&a.as_sum()) != round.value(&b.as_sum()),
        Sort::String => match exprs.app(a) {
            Some((Fun::Replace { .. } | Fun::Case { .. } | Fun::Reverse, _)) => true,
            Some((fun, _)) if fun.is_interpreted() => {
                round.value(&exprs.len(a)) != round.value(&exprs.len(b))
            }
            _ => false,
        },
        Sort::RegLan | Sort::Other(_) => false,
    }
}

/// Pairs among the applications and their arguments that are the same once the equations are solved.
fn spelt_alike(exprs: &mut Exprs, round: &Round) -> Result<Vec<[Id; 2]>, Failure> {
    let equations = round.positions_of(|fact| matches!(fact, Fact::Equal(..)));
    let Problem { mut system, equations, .. } =
        Problem::substituted(exprs, round, &equations, Mode::Model)?;
    equations.into_iter().try_for_each(|equation| system.align(exprs, equation))?;
    let (mut first, mut pairs) = (FxHashMap::default(), Vec::new());
    for &application in round.applications {
        for string in exprs.children(application).into_iter().chain([application]) {
            if exprs.sort(string) != Sort::String {
                continue;
            }
            let tokens = system.tokens(exprs, round, string);
            let mut tokens = system.expand(exprs, &tokens, &mut { Reason::NONE })?;
            tokens.retain(|&token| !system.size(token).is_zero());
            let spelling = symbols(exprs, &tokens);
            exprs.budget.spend(8 + spelling.len() / 8)?;
            pairs.push([*first.entry(spelling).or_insert(string), string]);
        }
    }
    Ok(pairs)
}
