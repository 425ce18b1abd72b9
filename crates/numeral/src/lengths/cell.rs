//! A cell: the solutions in which some predicates have given truth values.
//!
//! Invariant: each solution in a cell meets its `arithmetic`, and its words meet its `relaxation`.
//! The first says each predicate of the lengths as numbers, and the second also of the words.

use std::collections::BTreeMap;
use std::ops::Range;

use sigmastar_arith::{Int, Linear};
use sigmastar_base::Stop;

use super::hull;
use super::search::{Search, Words, is_zero};
use crate::{DigitAutomaton, LengthGap, Problem, Tape};

/// A higher power of the base is left out of the bounds of a shift, as it multiplies the carries.
const MAX_BOUNDING_EXPONENT: i64 = 3;
/// The words have to meet a larger bound only once they are found not to fit it by pumping.
const MAX_STATED: u64 = 32;
/// No word of a probe is longer. Its bound is the first of these that arithmetic allows, twice over.
const MAX_PROBED: u64 = 1 << 13;
const PROBED: [i64; 3] = [1 << 6, 1 << 9, 1 << 12];
const FIRST_LONG: i64 = 10;
/// Steps to show by arithmetic alone that a cell is empty.
const PRUNING_STEPS: u64 = 100_000;

/// What a cell can bound. The numbers are positions among the numerals.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Form {
    Length(usize),
    /// The first length less the second.
    Gap(usize, usize),
}

impl Form {
    pub fn all(numerals: usize) -> impl Iterator<Item = Form> {
        let gaps = (0..numerals).flat_map(|a| (0..a).map(move |b| Form::Gap(a, b)));
        (0..numerals).map(Form::Length).chain(gaps)
    }

    pub fn sum(self, search: &Search) -> Linear {
        match self {
            Form::Length(a) => search.numerals[a].length.clone(),
            Form::Gap(a, b) => &search.numerals[a].length - &search.numerals[b].length,
        }
    }

    /// The small bounds that single constraints put on it.
    fn stated_bounds(self, search: &Search) -> Bounds<i64> {
        let (sum, mut bounds) = (self.sum(search), Bounds::default());
        let within =
            |sum: Linear, limit| sum.as_constant()?.to_i64().filter(|k| k.unsigned_abs() <= limit);
        let reach = if let Form::Length(_) = self { MAX_PROBED } else { MAX_STATED };
        if let Form::Length(_) = self {
            bounds.raise(0);
        }
        for constraint in search.system.constraints.iter().chain([&Linear::default()]) {
            if constraint.terms().len() == sum.terms().len() {
                within(&sum - constraint, reach).into_iter().for_each(|max| bounds.lower(max));
                within(&sum + constraint, MAX_STATED).into_iter().for_each(|min| bounds.raise(min));
            }
        }
        bounds
    }

    pub fn of(self, words: &Words) -> i64 {
        match self {
            Form::Length(a) => words.digits[a].len() as i64,
            Form::Gap(a, b) => words.digits[a].len() as i64 - words.digits[b].len() as i64,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Bounds<T> {
    pub min: Option<T>,
    pub max: Option<T>,
}

impl<T: Clone + Ord + Into<Int>> Bounds<T> {
    pub fn raise(&mut self, min: T) {
        self.min = self.min.take().max(Some(min));
    }

    pub fn lower(&mut self, max: T) {
        self.max = self.max.take().into_iter().chain([max]).min();
    }

    fn fixed(&self) -> Option<&T> {
        self.min.as_ref().filter(|_| self.min == self.max)
    }

    fn constraints(&self, sum: &Linear) -> impl Iterator<Item = Linear> + use<T> {
        let min = self.min.clone().map(|min| (-sum).plus(min));
        min.into_iter().chain(self.max.clone().map(|max| sum.plus(-max.into())))
    }
}

/// What else is settled of one length.
#[derive(Clone)]
pub(super) struct Settled {
    pub modulus: u64,
    pub residue: u64,
    /// Whether the word has to be as much longer than the digits of its length as `spare` says.
    pub measured: bool,
}

#[derive(Clone)]
pub(super) struct Cell {
    pub bounds: BTreeMap<Form, Bounds<i64>>,
    /// By numeral.
    pub settled: Vec<Settled>,
    /// By length set: the progressions that are left.
    pub parts: Vec<Range<usize>>,
    /// By shift: bounds on its head, and how often they were split.
    pub heads: Vec<(Bounds<Int>, u64)>,
}

impl Cell {
    /// The cell of all solutions, unless arithmetic shows that there is none.
    pub fn root(search: &Search) -> Result<Option<Cell>, Stop> {
        let forms = Form::all(search.numerals.len());
        let bounds = forms.map(|form| (form, form.stated_bounds(search))).collect();
        let heads = search.system.shifts.iter().map(|shift| {
            let max = shift.head.as_constant().cloned();
            (Bounds { min: Some(max.clone().unwrap_or_default()), max }, 0)
        });
        let mut root = Cell {
            bounds,
            settled: vec![
                Settled { modulus: 1, residue: 0, measured: false };
                search.numerals.len()
            ],
            parts: search.system.length_sets.iter().map(|set| 0..set.parts.len()).collect(),
            heads: heads.collect(),
        };
        // Words that have to be long anyway start long enough to have cycles.
        for at in 0..search.numerals.len() {
            if !root.with(Form::Length(at), 0, FIRST_LONG - 1).is_possible(search)? {
                root.bounds.entry(Form::Length(at)).or_default().raise(FIRST_LONG);
            }
        }
        // A shift by a count that arithmetic fixes is linear.
        for shift in 0..search.system.shifts.len() {
            let sums = root.arithmetic(search);
            let Some(point) = search.solve(&sums)? else { return Ok(None) };
            let power = &search.numerals[search.power_of(shift)];
            let now = point.value(&power.length);
            let excess = power.length.plus(-&now);
            if let Some(now) = now.to_i64().filter(|&now| now.unsigned_abs() <= MAX_STATED)
                && search.solve_with(&sums, &[excess.plus(1)])?.is_none()
                && search.solve_with(&sums, &[(-&excess).plus(1)])?.is_none()
            {
                root = root.with(Form::Length(search.power_of(shift)), now, now);
            }
        }
        Ok(root.is_possible(search)?.then_some(root))
    }

    /// The part in which each length is small, unless it cannot be.
    pub fn short_part(&self, search: &Search) -> Result<Cell, Stop> {
        let mut part = self.clone();
        for form in (0..self.settled.len()).map(Form::Length) {
            for max in PROBED {
                if part.with(form, 0, max).is_possible(search)? {
                    part = part.with(form, 0, 2 * max);
                    break;
                }
            }
        }
        Ok(part)
    }

    /// The part in which as many lengths as arithmetic allows are those of `words`.
    pub fn part_like(&self, search: &Search, words: &Words) -> Result<Cell, Stop> {
        let mut part = self.clone();
        for form in (0..self.settled.len()).map(Form::Length) {
            let fixed = part.with(form, form.of(words), form.of(words));
            if fixed.is_possible(search)? {
                part = fixed;
            }
        }
        Ok(part)
    }

    fn with(&self, form: Form, min: i64, max: i64) -> Cell {
        let mut part = self.clone();
        let bounds = part.bounds.entry(form).or_default();
        bounds.raise(min);
        bounds.lower(max);
        part
    }

    pub fn min_len(&self, numeral: usize) -> u64 {
        self.bounds[&Form::Length(numeral)].min.unwrap_or(0).unsigned_abs()
    }

    /// Whether the lengths of `words` have the cell's bounds and residues.
    pub fn admits(&self, words: &Words) -> bool {
        let within = |(form, bounds): (&Form, &Bounds<i64>)| {
            (bounds.min.unwrap_or(i64::MIN)..=bounds.max.unwrap_or(i64::MAX))
                .contains(&form.of(words))
        };
        let mut lengths = self.settled.iter().zip(&words.digits);
        self.bounds.iter().all(within)
            && lengths.all(|(settled, word)| word.len() as u64 % settled.modulus == settled.residue)
    }

    /// The system's constraints and the cell's, each as `sum <= 0`.
    pub fn arithmetic(&self, search: &Search) -> Vec<Linear> {
        let mut sums = search.system.constraints.clone();
        sums.extend(
            self.bounds.iter().flat_map(|(form, bounds)| bounds.constraints(&form.sum(search))),
        );
        for (numeral, settled) in search.numerals.iter().zip(&self.settled) {
            sums.push(-&Linear::var(numeral.value));
            if settled.modulus > 1 {
                let multiple = Linear::var(search.fresh()).scaled(&settled.modulus.into());
                sums.extend(is_zero(&numeral.length - &multiple.plus(settled.residue)));
            }
        }
        for (set, left) in search.system.length_sets.iter().zip(&self.parts) {
            sums.extend(hull(&set.length, &set.parts[left.clone()], search.fresh()));
        }
        (0..self.heads.len()).for_each(|shift| self.add_shift(search, shift, &mut sums));
        sums
    }

    /// Whether arithmetic allows the cell, given what lengths say of values: `k` digits stay below
    /// `base^k`, and `k` significant ones lie above each tangent of `base^(k - 1)`.
    pub fn is_possible(&self, search: &Search) -> Result<bool, Stop> {
        let mut sums = self.arithmetic(search);
        for (at, numeral) in search.numerals.iter().enumerate() {
            let (value, max) = (Linear::var(numeral.value), self.bounds[&Form::Length(at)].max);
            let max = max.map(i64::unsigned_abs).filter(|&max| max <= MAX_PROBED);
            sums.extend(max.map(|max| value.plus(Int::ONE - search.power(max as usize))));
            if let Some(padding) = search.padding[at]
                && let Some(exponent) = self.min_len(at).min(MAX_STATED).checked_sub(padding + 1)
            {
                let beyond = numeral.length.plus(-Int::from(padding + 1 + exponent));
                let tangent = beyond.scaled(&(search.system.base - 1).into()).plus(1);
                sums.push(&tangent.scaled(&search.power(exponent as usize)) - &value);
            }
        }
        // This only saves work, and steep coefficients can make it slow.
        let point = search.budget.turn(PRUNING_STEPS, || search.solve(&sums))?;
        Ok(point.is_none_or(|point| point.is_some()))
    }

    /// Whether the arithmetic says all of `shift`, as one of its factors is fixed.
    pub fn is_linear(&self, search: &Search, shift: usize) -> bool {
        self.heads[shift].0.fixed().is_some()
            || self.bounds[&Form::Length(search.power_of(shift))].fixed().is_some()
    }

    /// What the bounds on its two factors say of a product.
    fn add_shift(&self, search: &Search, at: usize, sums: &mut Vec<Linear>) {
        let (shift, head) = (&search.system.shifts[at], &self.heads[at].0);
        let power = Linear::var(search.numerals[search.power_of(at)].value);
        let digits = self.bounds[&Form::Length(search.power_of(at))];
        let weight = |digits: i64| search.power((digits - 1).max(0) as usize);
        sums.extend(head.constraints(&shift.head));
        sums.push((&shift.tail - &power).plus(1));
        if let Some(&digits) = digits.fixed() {
            return sums.extend(is_zero(&shift.shifted - &shift.head.scaled(&weight(digits))));
        }
        sums.extend(head.min.iter().map(|min| &power.scaled(min) - &shift.shifted));
        sums.extend(head.max.iter().map(|max| &shift.shifted - &power.scaled(max)));
        if head.fixed().is_none() {
            let least = weight(digits.min.unwrap_or(0).min(MAX_BOUNDING_EXPONENT + 1));
            sums.push(&shift.head.scaled(&least) - &shift.shifted);
            sums.extend(is_zero(&shift.shifted - &Linear::var(search.fresh()).scaled(&least)));
            // Casting out nines.
            let nines = Linear::var(search.fresh()).scaled(&(search.system.base - 1).into());
            sums.extend(is_zero(&(&shift.shifted - &shift.head) - &nines));
            let most = digits.max.filter(|&max| max <= MAX_BOUNDING_EXPONENT + 1).map(weight);
            sums.extend(most.map(|most| &shift.shifted - &shift.head.scaled(&most)));
        }
    }

    /// That each measured length has few enough digits beside its word among `words`.
    pub fn magnitudes(&self, search: &Search, words: &Words) -> Vec<Linear> {
        let bound = |at: usize| {
            let digits = words.digits[at].len() - spare(search, self.min_len(at)) as usize;
            search.numerals[at].length.plus(Int::ONE - search.power(digits))
        };
        (0..self.settled.len()).filter(|&at| self.settled[at].measured).map(bound).collect()
    }

    /// The cell as a problem for the automaton. Its first tapes are the numerals.
    pub fn relaxation(&self, search: &Search) -> Result<Problem, Stop> {
        let (base, constraints) = (search.system.base, self.arithmetic(search));
        let mut problem = Problem { base, tapes: Vec::new(), constraints, length_gaps: Vec::new() };
        for (at, (numeral, settled)) in search.numerals.iter().zip(&self.settled).enumerate() {
            search.budget.spend(numeral.digits.size().saturating_mul(settled.modulus as usize))?;
            problem.tapes.push(Tape {
                value: numeral.value,
                digits: with_residue(
                    &numeral.digits,
                    settled.modulus as u32,
                    settled.residue as u32,
                ),
                min_len: self.min_len(at),
                max_len: self.bounds[&Form::Length(at)].max.map(i64::unsigned_abs),
            });
        }
        for (&form, bounds) in &self.bounds {
            let Form::Gap(a, b) = form else { continue };
            let gaps = [(a, b, bounds.max), (b, a, bounds.min.map(|min| -min))];
            let gap = |(longer, shorter, most): (_, _, Option<i64>)| {
                most.map(|most| LengthGap { longer, shorter, most })
            };
            problem.length_gaps.extend(gaps.into_iter().filter_map(gap));
        }
        // A measured length lies below a power of the base, which ends well before its word does.
        for at in (0..self.settled.len()).filter(|&at| self.settled[at].measured) {
            let (value, most) = (search.fresh(), 1 - spare(search, self.min_len(at)) as i64);
            problem.constraints.push((&search.numerals[at].length - &value.into()).plus(1));
            problem.length_gaps.push(LengthGap { longer: problem.tapes.len(), shorter: at, most });
            problem.tapes.push(Tape {
                value,
                digits: DigitAutomaton::powers(),
                min_len: 0,
                max_len: None,
            });
        }
        Ok(problem)
    }
}

/// By how much a number from `least` on exceeds the count of its digits, at least.
pub(super) fn spare(search: &Search, least: u64) -> u64 {
    least - least.checked_ilog(search.system.base.into()).map_or(0, |log| u64::from(log) + 1)
}

/// The words of `digits` whose length leaves `residue`.
fn with_residue(digits: &DigitAutomaton, modulus: u32, residue: u32) -> DigitAutomaton {
    let initial = digits.initial.iter().map(|state| state * modulus).collect();
    let mut product = DigitAutomaton { initial, ..DigitAutomaton::default() };
    for (edges, &accepting) in digits.edges.iter().zip(&digits.accepting) {
        for count in 0..modulus {
            let step = |&(digits, to): &(u16, u32)| (digits, to * modulus + (count + 1) % modulus);
            product.edges.push(edges.iter().map(step).collect());
            product.accepting.push(accepting && count == residue);
        }
    }
    product
}
