//! Making words longer by repeating columns of digits.
//!
//! All variables are read together, the least significant digit first. Where the carry of every
//! constraint and the states of every word are the same at two columns, the columns between them
//! can be repeated. A *segment* is the columns from one end of a word to the next.
//!
//! Invariant: in a solution no repeated column holds a digit of a length, so the lengths stay what
//! they are. Words that were pumped in any other way are only a new candidate.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;
use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::{IBig, Stop, Text, UBig};

use super::Solution;
use super::cell::Cell;
use super::search::{Candidate, Point, Search, is_zero};
use crate::row::{digit_of, digits_of};

/// The most columns that are added to a segment of a new candidate.
const MAX_WRITTEN: usize = 1 << 12;
/// A segment that needs more gets this many turns beyond the digits of its length, to be pumped in.
const SPARE_TURNS: usize = 24;

/// A cycle, and how many more times it is written.
type Repeat = (Range<usize>, UBig);

/// What pumping `words` towards the lengths of `point` gives.
pub(super) enum Pumped {
    Solution(Solution),
    /// Longer words, which may or may not meet the constraints.
    Words(Vec<Vec<u8>>),
    Nothing,
}

fn divides(columns: &Int) -> impl Fn(usize) -> bool + Copy {
    |len| columns.mod_floor(&len.into()).is_zero()
}

/// The columns of a candidate.
pub(super) struct Run<'w> {
    search: &'w Search<'w>,
    candidate: &'w Candidate,
    /// The values that the columns were last read with.
    values: BTreeMap<Var, Int>,
    /// In ascending order. The first is empty if a word is.
    segments: Vec<Range<usize>>,
    /// By column: a number for the states of the words, and one for those with the carries.
    states: Vec<usize>,
    carries: Vec<usize>,
    /// The column from which each length has no digit: those of the numerals, then of the sets.
    ends: Vec<usize>,
}

impl<'w> Run<'w> {
    pub fn new(search: &'w Search, candidate: &'w Candidate) -> Self {
        let mut stops: Vec<usize> = candidate.words.digits.iter().map(Vec::len).collect();
        stops.sort_unstable();
        stops.dedup();
        let segments = [0].iter().chain(&stops).zip(&stops).map(|(&from, &to)| from..to).collect();
        let (values, states, carries, ends) = Default::default();
        Run { search, candidate, values, segments, states, carries, ends }
    }

    /// A point at which the lengths of the candidate's words are within reach: all, or else those of
    /// as many of the shortest words as can be. With it comes the number of their segments.
    pub fn plan(&mut self) -> Result<Option<(Point, usize)>, Stop> {
        let Run { search, candidate, .. } = *self;
        self.read(&candidate.point)?;
        let (mut sums, mut added, mut best) = (Vec::new(), Linear::default(), None);
        for (count, segment) in (1..).zip(&self.segments) {
            if let Some(cycle) = self.likely_cycle(segment, |_| true) {
                let turns = Linear::var(search.fresh());
                added.add_scaled(&turns, &cycle.len().into());
                sums.push(-&turns);
            }
            for at in self.ending_at(segment.end) {
                sums.extend(is_zero(&search.numerals[at].length - &added.plus(segment.end)));
            }
            let Some(point) = search.solve_with(&candidate.given, &sums)? else { break };
            best = Some((point, count));
        }
        Ok(best)
    }

    /// Pumps the first `count` segments to the lengths that `point` has.
    pub fn pump(&mut self, cell: &Cell, point: &Point, count: usize) -> Result<Pumped, Stop> {
        let (search, words) = (self.search, &self.candidate.words);
        let (mut missing, mut added) = (Vec::new(), Int::ZERO);
        for segment in self.segments.iter().take(count) {
            let last = self.ending_at(segment.end).next().expect("a segment ends with a word");
            let columns =
                point.value(&search.numerals[last].length) - &added - Int::from(segment.end);
            added += &columns;
            missing.extend(columns.is_positive().then_some((segment.clone(), columns)));
        }
        if missing.is_empty() {
            self.values = self.values_at(point);
        } else {
            self.read(point)?;
        }
        let exact = |(segment, columns): &(Range<usize>, Int)| {
            let free = segment.start.max(self.lengths_end())..segment.end;
            let cycle = cycle(&self.carries, &free, divides(columns))?;
            let turns = IBig::from(columns.div_floor(&cycle.len().into()));
            Some((cycle, UBig::try_from(turns).ok()?))
        };
        if count >= self.segments.len()
            && let Some(repeats) = missing.iter().map(exact).collect::<Option<Vec<Repeat>>>()
            && let Some(solution) = self.solution(cell, &repeats)?
        {
            return Ok(Pumped::Solution(solution));
        }
        let mut repeats = Vec::new();
        for (segment, columns) in &missing {
            let Some(cycle) = self.likely_cycle(segment, divides(columns)) else { break };
            let written = columns.to_usize().filter(|&columns| columns <= MAX_WRITTEN);
            let room = columns.bits().saturating_sub(segment.end).min(MAX_WRITTEN) / cycle.len()
                + SPARE_TURNS;
            repeats.push((
                cycle.clone(),
                written.map_or(room, |columns| columns / cycle.len()).into(),
            ));
            if written.is_none() {
                break;
            }
        }
        let longer =
            |word: &Vec<u8>| spell(search, word, &repeats).chars().filter_map(digit_of).collect();
        Ok(if repeats.is_empty() {
            Pumped::Nothing
        } else {
            Pumped::Words(words.digits.iter().map(longer).collect())
        })
    }

    fn values_at(&self, point: &Point) -> BTreeMap<Var, Int> {
        point.0.clone().into_iter().chain(self.candidate.words.values.0.clone()).collect()
    }

    /// Finds the states and carries of each column, with the other variables as in `point`.
    fn read(&mut self, point: &Point) -> Result<(), Stop> {
        let Run { search, candidate: Candidate { words, sums, .. }, .. } = *self;
        self.values = self.values_at(point);
        let base = Int::from(search.system.base);
        let columns = self.segments.last().map_or(0, |last| last.end);
        let mut digits = BTreeMap::new();
        for (&var, value) in &self.values {
            search.budget.spend(columns + value.bits())?;
            digits.insert(var, digits_of(value, search.system.base));
        }
        let sets = search.system.length_sets.iter().map(|set| &set.length);
        let end = |length: &Linear| {
            let own = length.terms().iter().filter_map(|term| digits.get(&term.0));
            own.map(|digits| digits.len() - 1).max().unwrap_or(0)
        };
        self.ends = search.numerals.iter().map(|n| &n.length).chain(sets).map(end).collect();
        (self.states, self.carries) = Default::default();
        let terms = |sum: &'_ Linear| -> Vec<(&[u8], Int)> {
            let known =
                sum.terms().iter().filter_map(|(var, c)| Some((&digits.get(var)?[..], c.clone())));
            known.collect()
        };
        let rows: Vec<_> = sums.iter().map(terms).collect();
        let mut carries: Vec<Int> = sums.iter().map(|sum| sum.offset().clone()).collect();
        let mut states: Vec<_> = search.numerals.iter().map(|n| n.digits.initial.clone()).collect();
        let (mut of_states, mut of_carries) = (FxHashMap::default(), FxHashMap::default());
        for column in 0..=columns {
            search.budget.spend(carries.iter().map(|carry| 4 + carry.bits() / 64).sum())?;
            let class = *of_states.entry(states.clone()).or_insert(column);
            self.states.push(class);
            self.carries.push(*of_carries.entry((class, carries.clone())).or_insert(column));
            for (carry, row) in carries.iter_mut().zip(&rows) {
                let weights = row
                    .iter()
                    .map(|(digits, c)| c * Int::from(digits[column.min(digits.len() - 1)]));
                *carry = (weights.sum::<Int>() + &*carry).div_ceil(&base);
            }
            for (at, word) in words.digits.iter().enumerate() {
                states[at] = match word.len().checked_sub(column + 1) {
                    Some(place) => search.numerals[at].digits.step(&states[at], word[place]),
                    None => Vec::new(),
                };
            }
        }
        Ok(())
    }

    fn ending_at(&self, column: usize) -> impl Iterator<Item = usize> {
        (0..self.candidate.words.digits.len())
            .filter(move |&at| self.candidate.words.digits[at].len() == column)
    }

    /// The column from which no length has a digit.
    fn lengths_end(&self) -> usize {
        self.ends.iter().copied().max().unwrap_or(0)
    }

    /// The cycle of `segment` that is most likely to keep the constraints true.
    fn likely_cycle(
        &self,
        segment: &Range<usize>,
        fits: impl Fn(usize) -> bool + Copy,
    ) -> Option<Range<usize>> {
        let lower = (0..self.candidate.words.digits.len())
            .filter(|&at| self.candidate.words.digits[at].len() <= segment.end);
        let starts = [self.lengths_end(), lower.map(|at| self.ends[at]).max().unwrap_or(0)];
        let beyond =
            |start: usize| cycle(&self.carries, &(segment.start.max(start)..segment.end), fits);
        starts.into_iter().find_map(beyond).or_else(|| cycle(&self.states, segment, fits))
    }

    /// All variables, pumped in step; `None` if that breaks a shift, of which carries say nothing.
    fn solution(&self, cell: &Cell, repeats: &[Repeat]) -> Result<Option<Solution>, Stop> {
        let search = self.search;
        let words =
            self.candidate.words.digits.iter().map(|word| spell(search, word, repeats)).collect();
        let mut solution = Solution { words, values: BTreeMap::new() };
        for (&var, value) in &self.values {
            let mut pumped = Some(value.clone());
            for (cycle, turns) in repeats.iter().rev() {
                pumped = pumped.and_then(|value| repeat(search, value, cycle, turns));
                search.budget.spend(pumped.as_ref().map_or(0, Int::bits) / 8)?;
            }
            solution.values.insert(var, pumped);
        }
        let holds = |at: usize| {
            let (shift, power) =
                (&search.system.shifts[at], search.numerals[search.power_of(at)].value);
            let [shifted, head, power] =
                [&shift.shifted, &shift.head, &power.into()].map(|sum| solution.value(sum));
            Some(shifted? == head? * power?)
        };
        let fits =
            (0..cell.heads.len()).all(|at| cell.is_linear(search, at) || holds(at) == Some(true));
        Ok(fits.then_some(solution))
    }
}

/// The shortest cycle of `classes` within `columns` whose length `fits`.
fn cycle(
    classes: &[usize],
    columns: &Range<usize>,
    fits: impl Fn(usize) -> bool,
) -> Option<Range<usize>> {
    let mut last = FxHashMap::default();
    let cycles = (columns.start..=columns.end)
        .filter_map(|column| Some(last.insert(classes[column], column)?..column));
    cycles.filter(|cycle| fits(cycle.len())).min_by_key(Range::len)
}

/// `value`, with the digits in the columns `cycle` written `turns` more times.
fn repeat(search: &Search, value: Int, cycle: &Range<usize>, turns: &UBig) -> Option<Int> {
    let (weight, period) = (search.power(cycle.start), search.power(cycle.len()));
    let (high, low) = value.div_mod_floor(&weight);
    if high.is_zero() || high == Int::MINUS_ONE {
        return Some(value);
    }
    let added = usize::try_from(turns * UBig::from(cycle.len())).ok();
    let shift = search.power(added.filter(|&added| added <= Solution::MAX_DIGITS)?);
    let copies = high.mod_floor(&period) * (&shift - Int::ONE).div_floor(&(period - Int::ONE));
    Some((high * shift + copies) * weight + low)
}

/// `word`, with each cycle that lies within it written as many more times as it says.
fn spell(search: &Search, word: &[u8], repeats: &[Repeat]) -> Text {
    let letters = |columns: Range<usize>| -> Vec<u32> {
        super::spell(
            &word[word.len() - columns.end..word.len() - columns.start],
            search.system.base,
        )
    };
    let (mut text, mut top) = (Text::new(), word.len());
    for (cycle, turns) in repeats.iter().rev().filter(|repeat| repeat.0.end <= word.len()) {
        text.push(&letters(cycle.start..top));
        text.push_power(&letters(cycle.clone()), turns.clone());
        top = cycle.start;
    }
    text.push(&letters(0..top));
    text
}
