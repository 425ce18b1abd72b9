//! Linear constraints over the values and the lengths of numerals: the theories A_sln and A_eln.
//!
//! The automaton can read a length as a number, and can see where a word ends, but cannot compare
//! the two. It can check that they agree on a *predicate*: a bound on a length or on a difference
//! of two, a residue, or that the number has far fewer digits than the word. So the search is over
//! *cells*, in each of which some predicates are settled. Words of a cell either fit some
//! lengths, at once or when `pump`ed, or `split` finds the simplest predicate that tells them apart.
//!
//! A refutation is finite. A length has few digits beside a word of that length, so the run between
//! two ends of words has a long part that reads no digit of a length up to the later end. The
//! lengths of that part are a union of progressions, with a threshold and a period. From the lowest
//! such part up, each can be pumped to the length that it should have. So words that agree with
//! their lengths on all predicates up to some size prove that there is a solution, and without one
//! no larger predicate is ever chosen. The idea is that of Draghici, Haase and Manea (STACS 2024),
//! and of Starchak (LICS 2025). A [`Shift`] by an unbounded count can make the search endless.

mod agenda;
mod cell;
mod pump;
mod search;
mod split;

use std::collections::BTreeMap;

use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::{Budget, Stop, Text};

use crate::DigitAutomaton;
use crate::row::given;

/// A numeral. Leading zeros are allowed, and the empty word is 0.
#[derive(Clone, Debug)]
pub struct Numeral {
    /// Its value. No other numeral has this variable, and no length mentions it.
    pub value: Var,
    /// The number of its digits.
    pub length: Linear,
    /// The words that it may be.
    pub digits: DigitAutomaton,
}

/// The numbers `start`, `start + step`, and so on.
#[derive(Clone, Debug)]
pub struct Progression {
    /// The least.
    pub start: Int,
    /// Positive.
    pub step: Int,
    /// None lies above this.
    pub last: Option<Int>,
}

/// A sum that lies in one of some progressions.
#[derive(Clone, Debug)]
pub struct LengthSet {
    /// The sum.
    pub length: Linear,
    /// The progressions.
    pub parts: Vec<Progression>,
}

/// `shifted = head * base^by`, as for the first part of a concatenation. `head` and `by` are natural.
#[derive(Clone, Debug)]
pub struct Shift {
    /// The product.
    pub shifted: Linear,
    /// The factor.
    pub head: Linear,
    /// The exponent, which mentions no value.
    pub by: Linear,
    /// The value of the second part, which is below `base^by`.
    pub tail: Linear,
}

/// Numerals, and constraints on their values and lengths.
#[derive(Clone, Debug, Default)]
pub struct System {
    /// From 2 to 16.
    pub base: u32,
    /// The numerals.
    pub numerals: Vec<Numeral>,
    /// Each is `sum <= 0`. A variable that is no value is any integer.
    pub constraints: Vec<Linear>,
    /// What is known of lengths, also of words that are no numerals.
    pub length_sets: Vec<LengthSet>,
    /// Products with powers of the base.
    pub shifts: Vec<Shift>,
}

impl System {
    fn variables(&self) -> impl Iterator<Item = Var> {
        let sets = self.length_sets.iter().map(|set| &set.length);
        let lengths = self.numerals.iter().map(|numeral| &numeral.length).chain(sets);
        let shifts = self.shifts.iter().flat_map(|s| [&s.shifted, &s.head, &s.by, &s.tail]);
        let terms = self.constraints.iter().chain(lengths).chain(shifts).flat_map(Linear::terms);
        terms.map(|term| term.0).chain(self.numerals.iter().map(|numeral| numeral.value))
    }
}

/// What meets a [`System`].
#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// The word of each numeral.
    pub words: Vec<Text>,
    /// The value of each variable, or `None` if it has more than [`Solution::MAX_DIGITS`] digits.
    pub values: BTreeMap<Var, Option<Int>>,
}

impl Solution {
    /// Only a word that was pumped is this long, and its value is then not computed.
    pub const MAX_DIGITS: usize = 1 << 16;

    fn is_vast(&self) -> bool {
        self.values.values().any(Option::is_none)
    }

    /// The value of `sum`, unless that of one of its variables is too large.
    pub fn value(&self, sum: &Linear) -> Option<Int> {
        let known = |var| self.values.get(&var).cloned().unwrap_or(Some(Int::ZERO));
        given(sum, known).as_constant().cloned()
    }
}

/// Decides `system`; `None` if it has no solution. Panics if its base is out of range.
pub fn decide(system: &System, budget: &Budget) -> Result<Option<Solution>, Stop> {
    let first_unused = system.variables().map(|var| var.index() + 1).max().unwrap_or(0);
    let mut solution = agenda::run(&search::Search::new(system, first_unused, budget))?;
    if let Some(solution) = &mut solution {
        solution.words.truncate(system.numerals.len());
        solution.values.retain(|var, _| var.index() < first_unused);
    }
    Ok(solution)
}
