//! One automaton for each numeral, which takes in a filter only once a word has failed that.
//!
//! Invariant: with the filters that are left, each accepts the words of its numeral.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop, Text, UBig};

use super::{Filter, System};
use crate::DigitAutomaton;
use crate::row::digit_of;

/// The positions of a numeral and of one of its filters.
pub(super) type Failed = (usize, usize);

pub(super) struct Automata {
    /// By numeral.
    pub digits: Vec<Arc<DigitAutomaton>>,
    left: Vec<Failed>,
}

/// Whether `word` passes. The copies in a long power are read only until the states repeat.
fn passes(Filter { digits, negated }: &Filter, word: &Text, budget: &Budget) -> Result<bool, Stop> {
    let mut states = digits.initial.clone();
    for run in word.runs().iter().rev() {
        let (mut left, mut seen) = (run.count.clone(), FxHashMap::<_, UBig>::default());
        while !left.is_zero() {
            if let Some(earlier) = seen.insert(states.clone(), left.clone()) {
                left %= earlier - &left;
                seen.clear();
                continue;
            }
            let copy = run.word.iter().rev().copied().filter_map(digit_of);
            (states, left) = (digits.read(states, copy, budget)?, left - 1u8);
        }
    }
    Ok(digits.can_end(&states) != *negated)
}

impl Automata {
    pub fn new(system: &System) -> Self {
        let numerals = system.numerals.iter();
        let left = (0..)
            .zip(numerals.clone())
            .flat_map(|(at, n)| (0..n.filters.len()).map(move |f| (at, f)));
        Automata {
            digits: numerals.map(|numeral| numeral.digits.clone()).collect(),
            left: left.collect(),
        }
    }

    /// A filter that is left, and that one of `words` fails.
    pub fn failed(
        &self,
        system: &System,
        words: &[Text],
        budget: &Budget,
    ) -> Result<Option<Failed>, Stop> {
        for &(at, filter) in &self.left {
            if !passes(&system.numerals[at].filters[filter], &words[at], budget)? {
                return Ok(Some((at, filter)));
            }
        }
        Ok(None)
    }

    /// A complement is built from the last digit up, or else `downwards`.
    pub fn take_in(
        &mut self,
        system: &System,
        failed: Failed,
        downwards: bool,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (ours, Filter { digits, negated }) =
            (&mut self.digits[failed.0], &system.numerals[failed.0].filters[failed.1]);
        *ours = Arc::new(match negated {
            true => ours.product(&digits.complement(system.base, downwards, budget)?, budget)?,
            false => ours.product(digits, budget)?,
        });
        self.left.retain(|&other| other != failed);
        Ok(())
    }
}
