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
mod automata;
mod cell;
mod factor;
mod leap;
mod nearest;
mod pump;
mod search;
mod simplify;
mod split;

use std::collections::BTreeMap;
use std::sync::Arc;

use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::{Budget, Stop, Text, UBig};
use sigmastar_regex::Progression;

pub use agenda::Decision;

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
    pub digits: Arc<DigitAutomaton>,
    /// What else it has to pass.
    pub filters: Vec<Filter>,
}

/// A language that is kept apart, as its product with the others, or its complement, may be large.
#[derive(Clone, Debug)]
pub struct Filter {
    /// Its words.
    pub digits: Arc<DigitAutomaton>,
    /// Whether the words that pass are the others.
    pub negated: bool,
}

/// A sum that lies in one of some progressions.
#[derive(Clone, Debug)]
pub struct LengthSet {
    /// The sum.
    pub length: Linear,
    /// The progressions.
    pub parts: Vec<Progression>,
}

/// The least progression that holds all `parts`, as constraints on `length` and a new variable.
fn hull(length: &Linear, parts: &[Progression], turns: Var) -> Vec<Linear> {
    let Some(start) = parts.iter().map(Progression::start).min() else {
        return vec![Linear::constant(1)];
    };
    let step = parts.iter().fold(Int::ZERO, |step, part| {
        let step = step.gcd(&(part.start() - start).into());
        if part.last() == Some(part.start()) { step } else { step.gcd(&int(part.step())) }
    });
    let lasts: Option<Vec<&UBig>> = parts.iter().map(Progression::last).collect();
    let mut sums = vec![(-length).plus(int(start))];
    sums.extend(lasts.into_iter().flatten().max().map(|last| length.plus(-int(last))));
    if step > Int::ONE {
        sums.extend(search::is_zero(length - &Linear::var(turns).scaled(&step).plus(int(start))));
    }
    sums
}

/// The greatest member of `parts` up to `length`, and the least from there on.
fn neighbours(parts: &[Progression], length: &Int) -> [Option<Int>; 2] {
    let below = parts.iter().filter_map(|part| {
        let most = part.last().map(int).into_iter().fold(length.clone(), Int::min);
        let room = &most - int(part.start());
        (!room.is_negative()).then(|| most - room.mod_floor(&int(part.step())))
    });
    let above = parts.iter().filter_map(|part| {
        let least = int(part.start()).max(length.clone());
        let next = (int(part.start()) - &least).mod_floor(&int(part.step())) + least;
        part.last().is_none_or(|last| next <= int(last)).then_some(next)
    });
    [below.max(), above.min()]
}

/// The letters of `digits`.
fn spell<'d>(digits: impl IntoIterator<Item = &'d u8>, base: u32) -> Vec<u32> {
    digits
        .into_iter()
        .filter_map(|&digit| char::from_digit(digit.into(), base))
        .map(u32::from)
        .collect()
}

fn int(natural: &UBig) -> Int {
    natural.clone().into()
}

/// `shifted = head * base^by`, as for the first part of a concatenation. `head` and `by` are natural.
#[derive(Clone, Debug, PartialEq, Eq)]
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

/// Numerals, and constraints on their values and lengths. The indices of its variables should have
/// few gaps.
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
    /// The index from which on no variable occurs.
    fn first_unused(&self) -> usize {
        self.variables().map(|var| var.index() + 1).max().unwrap_or(0)
    }

    /// The sums that count digits or characters.
    fn lengths(&self) -> impl Iterator<Item = &Linear> {
        let sets = self.length_sets.iter().map(|set| &set.length);
        let exponents = self.shifts.iter().map(|shift| &shift.by);
        self.numerals.iter().map(|numeral| &numeral.length).chain(sets).chain(exponents)
    }

    fn variables(&self) -> impl Iterator<Item = Var> {
        let shifts = self.shifts.iter().flat_map(|s| [&s.shifted, &s.head, &s.tail]);
        let sums = self.constraints.iter().chain(self.lengths()).chain(shifts);
        let terms = sums.flat_map(Linear::terms);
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
    pub const MAX_DIGITS: usize = 1 << 18;

    /// Whether a shorter one is worth a search.
    fn is_vast(&self) -> bool {
        self.values.values().any(Option::is_none)
            || self.words.iter().any(|word| *word.len() > Self::MAX_DIGITS.into())
    }

    /// The value of `sum`, unless that of one of its variables is too large.
    pub fn value(&self, sum: &Linear) -> Option<Int> {
        let known = |var| self.values.get(&var).cloned().unwrap_or(Some(Int::ZERO));
        given(sum, known).as_constant().cloned()
    }
}

/// A solution, or that there is none.
pub type Answer = Option<Solution>;

/// Decides `system` in one go. Panics if its base is out of range.
pub fn decide(system: &System, budget: &Budget) -> Result<Answer, Stop> {
    let mut decision = Decision::new(system.clone(), budget)?;
    loop {
        if let Some(answer) = decision.run(u64::MAX, budget)? {
            return Ok(answer);
        }
    }
}
