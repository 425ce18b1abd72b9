//! The languages of a tape as automata over digits.
//!
//! A product or a complement may be too large to write out. Then as many conjuncts as stay small
//! together become one automaton, and each of the others a filter.
//!
//! Invariant: the automaton and the filters together accept exactly the digit strings in all the
//! languages. The sets of lengths may allow more.

use std::sync::Arc;

use sigmastar_base::Stop;
use sigmastar_numeral::DigitAutomaton;
use sigmastar_numeral::lengths::Filter;
use sigmastar_regex::{Class, Lengths, Re};

use crate::expr::{Exprs, ZERO};
use crate::tuning::DIGIT_PRODUCT_STEPS;

#[derive(Clone)]
pub struct Digits {
    pub automaton: Arc<DigitAutomaton>,
    pub filters: Vec<Filter>,
    /// Each holds the length of every word.
    pub lengths: Vec<Arc<Lengths>>,
}

impl Digits {
    pub fn of(exprs: &mut Exprs, base: u32, languages: &[Re]) -> Result<Digits, Stop> {
        let digit = exprs.digits(0, base - 1);
        let any = exprs.regexes.star(digit);
        let whole = exprs.regexes.inter(&[languages, &[any]].concat());
        let (mut small, mut large) = (whole, Vec::new());
        let mut automaton = match within(exprs, whole, DIGIT_PRODUCT_STEPS)? {
            Some(automaton) => automaton,
            None => {
                let mut automaton = unfold(exprs, any)?;
                small = any;
                for conjunct in exprs.regexes.conjuncts(&whole).to_vec() {
                    let both = exprs.regexes.inter(&[small, conjunct]);
                    match within(exprs, both, DIGIT_PRODUCT_STEPS)? {
                        Some(product) => (small, automaton) = (both, product),
                        None => large.push(conjunct),
                    }
                }
                automaton
            }
        };
        let (mut filters, mut required) = (Vec::new(), vec![small]);
        // One that is large by itself needs no product.
        let first =
            large.iter().position(|&re| small == any && exprs.regexes.as_complement(re).is_none());
        if let Some(conjunct) = first.map(|at| large.remove(at)) {
            let words = exprs.regexes.inter(&[conjunct, any]);
            automaton = unfold(exprs, words)?;
            required.push(conjunct);
        }
        for conjunct in large {
            let inner = exprs.regexes.as_complement(conjunct);
            let words = exprs.regexes.inter(&[inner.unwrap_or(conjunct), any]);
            filters.push(Filter { digits: unfold(exprs, words)?.into(), negated: inner.is_some() });
            required.extend(inner.is_none().then_some(conjunct));
        }
        let (budget, mut lengths) = (exprs.budget, Vec::new());
        for words in required {
            lengths.extend(
                budget.turn(2 * DIGIT_PRODUCT_STEPS, || exprs.regexes.lengths(words, budget))?,
            );
        }
        Ok(Digits { automaton: automaton.into(), filters, lengths })
    }
}

fn unfold(exprs: &mut Exprs, words: Re) -> Result<DigitAutomaton, Stop> {
    let mut steps = 4 * DIGIT_PRODUCT_STEPS;
    loop {
        if let Some(automaton) = within(exprs, words, steps)? {
            return Ok(automaton);
        }
        steps = steps.saturating_mul(4);
    }
}

/// The automaton of `words`, if `steps` unfold it from one of its ends. Under a complement, either
/// end may be exponentially better.
fn within(exprs: &mut Exprs, words: Re, steps: u64) -> Result<Option<DigitAutomaton>, Stop> {
    let (budget, regexes) = (exprs.budget, &mut *exprs.regexes);
    let mut nfa = budget.turn(steps, || {
        let mirror = regexes.reverse(words, budget)?;
        regexes.unfold(mirror, budget)
    })?;
    if nfa.is_none() {
        nfa = budget.turn(steps, || regexes.unfold(words, budget))?.map(|nfa| nfa.reversed());
    }
    let mask = |&(class, target): &(Class, u32)| ((class.ascii() >> ZERO) as u16 & 0x3FF, target);
    Ok(nfa.map(|nfa| DigitAutomaton {
        edges: nfa.edges.iter().map(|edges| edges.iter().map(mask).collect()).collect(),
        initial: nfa.initial,
        accepting: nfa.accepting,
    }))
}
