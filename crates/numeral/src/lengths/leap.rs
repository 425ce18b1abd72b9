//! A search in which arithmetic leads, and leaps over the gaps between the values of words.
//!
//! Arithmetic proposes a value and a length for each numeral. Where they are no word, a lemma
//! excludes the whole gap around them, and the search *dives*: it assumes a word nearby, and lets the
//! rest adapt. That settles the high digits first, and costs the same whatever the constants and
//! however many numerals there are. The automaton is the opposite, so the two take turns. This one
//! assumes that values have few enough digits to write out, and may leap for ever.
//!
//! Invariant: every clause holds in each solution of the system. All that is guessed is an assumption.

mod clauses;
mod fixed;
mod tape;

use std::collections::BTreeSet;

use fastrand::Rng;
use rustc_hash::FxHashMap;
use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::{Budget, Stop, Text};
use sigmastar_sat::Lit;

use super::automata::Automata;
use super::search::is_zero;
use super::{Answer, Shift, Solution, System, hull, neighbours, spell};
use crate::Outcome;
use crate::row::value_of;
use clauses::{Clauses, at_least, at_most, differs, outside};
use tape::{Tape, Tools};

/// The bound on lengths and on the digits of values at first, and at last. Only a length whose word
/// need not be written out goes beyond, up to so many bits.
const FIRST_WIDTH: usize = 1 << 4;
const MAX_WIDTH: usize = 1 << 13;
const MAX_LENGTH_BITS: usize = 1 << 10;
/// The dives after which all bounds are first doubled. That number then doubles too.
const FIRST_DIVES: u64 = 16;
/// A dive starts again after so many assumptions have failed.
const FAILURES: u32 = 3;
/// Steps for the first round. After a round that was cut, the next ones get twice as many.
const ROUND_STEPS: u64 = 200_000;
const ROUND_STEPS_PER_EDGE: u64 = 64;
/// Steps before the automaton is first asked with fixed lengths, and for each first attempt.
const FIXED_AFTER: u64 = 30_000;
const FIXED_STEPS: u64 = 60_000;

#[derive(Clone, Copy, PartialEq)]
enum Capped {
    /// The digits of a value.
    Value,
    /// The length of this numeral, or an exponent.
    Written(Option<usize>),
    /// The same where zeros can fill the word, or it is no numeral.
    Length(Option<usize>),
}

/// The assumption that a sum is small.
struct Cap {
    sum: Linear,
    kind: Capped,
    most: Int,
    lit: Option<Lit>,
}

pub(super) struct Leap {
    base: u32,
    clauses: Clauses,
    tapes: Vec<Tape>,
    /// By shift: a variable for its power of the base.
    powers: Vec<Linear>,
    caps: Vec<Cap>,
    /// For each word that is assumed, the literals that say so.
    dive: Vec<Vec<Lit>>,
    failures: u32,
    dives: u64,
    rng: Rng,
    round_steps: u64,
    /// The variables that are fixed for the automaton, and for each of their values the steps that
    /// it gets next: none once it has answered.
    tied: BTreeSet<Var>,
    attempts: FxHashMap<Vec<Int>, u64>,
    automata: Automata,
    /// Set once no solution is left under the last caps.
    is_over: bool,
    /// All steps, and those of the automaton among them.
    spent: u64,
    fixed_steps: u64,
}

impl Leap {
    pub fn new(system: &System, budget: &Budget) -> Result<Self, Stop> {
        let mut leap = Leap {
            base: system.base,
            clauses: Clauses::new(system.first_unused()),
            tapes: Vec::new(),
            powers: Vec::new(),
            caps: Vec::new(),
            dive: Vec::new(),
            failures: 0,
            dives: 0,
            rng: Rng::with_seed(0),
            round_steps: ROUND_STEPS,
            tied: fixed::tied_lengths(system),
            attempts: FxHashMap::default(),
            automata: Automata::new(system),
            is_over: false,
            spent: 0,
            fixed_steps: 0,
        };
        let mut facts = system.constraints.clone();
        for shift in &system.shifts {
            let power = Linear::var(leap.clauses.fresh());
            facts.extend([-&shift.head, -&shift.by, &shift.head - &shift.shifted]);
            facts.push((&shift.tail - &power).plus(1));
            leap.powers.push(power);
            leap.add_cap(shift.by.clone(), Capped::Written(None));
        }
        for (at, numeral) in system.numerals.iter().enumerate() {
            let filters = numeral.filters.iter().map(|filter| filter.digits.size());
            let size = numeral.digits.size() + filters.sum::<usize>();
            budget.spend(3 * size)?;
            leap.round_steps += ROUND_STEPS_PER_EDGE * size as u64;
            let tape = Tape::new(numeral, system.base);
            facts.extend([-&tape.value, -&tape.length]);
            let kind = if tape.is_fillable { Capped::Length } else { Capped::Written };
            leap.tapes.push(tape);
            leap.add_cap(numeral.length.clone(), kind(Some(at)));
            leap.add_cap(numeral.value.into(), Capped::Value);
        }
        for set in &system.length_sets {
            facts.extend(hull(&set.length, &set.parts, leap.clauses.fresh()));
            if leap.caps.iter().all(|cap| cap.sum != set.length) {
                leap.add_cap(set.length.clone(), Capped::Length(None));
            }
        }
        budget.spend(20 * facts.len())?;
        facts.into_iter().for_each(|fact| leap.clauses.add([fact]));
        Ok(leap)
    }

    /// Whether it can go on, and has had fewer than `steps`.
    pub fn is_behind(&self, steps: u64) -> bool {
        !self.is_over && self.spent < steps
    }

    /// Makes one proposal, and learns from it.
    pub fn round(&mut self, system: &System, budget: &Budget) -> Result<Option<Answer>, Stop> {
        let start = budget.spent();
        let found = budget.turn(self.round_steps, || self.propose(system, budget));
        self.spent += budget.spent() - start;
        let found = found?;
        if found.is_none() {
            self.round_steps = self.round_steps.saturating_mul(2);
            self.dive.clear();
        }
        Ok(found.flatten())
    }

    fn propose(&mut self, system: &System, budget: &Budget) -> Result<Option<Answer>, Stop> {
        let caps = self.caps.iter().filter_map(|cap| cap.lit);
        let assumed: Vec<Lit> = caps.chain(self.dive.iter().flatten().copied()).collect();
        if let Some(core) = self.clauses.solve(&assumed, budget)? {
            self.retreat(&core);
            let is_refuted = core.is_empty() || (self.is_over && self.is_refuted(budget)?);
            return Ok(is_refuted.then_some(None));
        }
        if !self.check_length_sets(system, budget)? {
            return Ok(None);
        }
        let shifts_hold = self.check_shifts(system, budget)?;
        let tools = &mut Tools { clauses: &mut self.clauses, rng: &mut self.rng, budget };
        let (mut words, mut broken) = (Vec::new(), Vec::new());
        for (at, (tape, numeral)) in self.tapes.iter_mut().zip(&system.numerals).enumerate() {
            match tape.check(numeral, tools)? {
                Some(word) => words.push(word),
                None => broken.push(at),
            }
        }
        if broken.is_empty() && shifts_hold {
            let value = |var| (var, Some(self.clauses.value(&Linear::var(var))));
            return Ok(Some(Some(Solution {
                words,
                values: system.variables().map(value).collect(),
            })));
        }
        if !self.fix_lengths(system, budget)? {
            self.assume_word(&broken, budget)?;
        }
        Ok(None)
    }

    /// Whether the clauses need no cap to have no solution.
    fn is_refuted(&mut self, budget: &Budget) -> Result<bool, Stop> {
        self.tapes.iter().for_each(|tape| tape.add_tangent(&mut self.clauses, 4 * FIRST_WIDTH));
        Ok(self.clauses.solve(&[], budget)?.is_some())
    }

    /// Assumes a word for one of the `broken` numerals. The smallest has the least choice.
    fn assume_word(&mut self, broken: &[usize], budget: &Budget) -> Result<(), Stop> {
        let chosen = match self.rng.bool() {
            true => broken.iter().min_by_key(|&&at| self.clauses.value(&self.tapes[at].value)),
            false => self.rng.choice(broken),
        };
        let Some(&at) = chosen else { return Ok(()) };
        let tools = &mut Tools { clauses: &mut self.clauses, rng: &mut self.rng, budget };
        if let Some(sums) = self.tapes[at].word_nearby(tools)? {
            self.assume(&sums);
        }
        Ok(())
    }

    fn assume(&mut self, sums: &[Linear]) {
        self.dive.push(sums.iter().filter_map(|sum| self.clauses.lit(sum)).collect());
    }

    /// Asks the automaton for words of the proposed lengths, in a third of the steps. Returns whether
    /// it has some, which are then assumed.
    fn fix_lengths(&mut self, system: &System, budget: &Budget) -> Result<bool, Stop> {
        if self.tied.is_empty() || FIXED_AFTER + 3 * self.fixed_steps > self.spent {
            return Ok(false);
        }
        let tied = Vec::from_iter(self.tied.iter().copied().map(Linear::var));
        let lengths = Vec::from_iter(tied.iter().map(|len| self.clauses.value(len)));
        let next = self.attempts.entry(lengths.clone()).or_insert(FIXED_STEPS);
        let steps = std::mem::replace(next, next.saturating_mul(4));
        if steps == 0 {
            return Ok(false);
        }
        let Some(problem) = fixed::problem(system, &self.automata, &self.tied, &self.clauses)
        else {
            return Ok(false);
        };
        let size: usize = problem.tapes.iter().map(|tape| tape.digits.size()).sum();
        let (start, steps) =
            (budget.spent(), steps.saturating_add(20 * size as u64 + self.spent / 16));
        let outcome = budget.turn(steps, || {
            let outcome = crate::solve(&problem, budget)?;
            let Outcome::Sat(words) = &outcome else { return Ok(Some(outcome)) };
            let words = Vec::from_iter(words.iter().map(|word| Text::from(spell(word, self.base))));
            let Some(failed) = self.automata.failed(system, &words, budget)? else {
                return Ok(Some(outcome));
            };
            self.automata.take_in(system, failed, self.rng.bool(), budget).map(|()| None)
        });
        self.fixed_steps += budget.spent() - start;
        let fixed = tied.iter().zip(&lengths);
        match outcome?.flatten() {
            None => Ok(false),
            Some(Outcome::Unsat) => {
                let (steps, start) = (2 * (budget.spent() - start), budget.spent());
                let needed =
                    fixed::needed(system, &self.automata, &self.tied, &self.clauses, steps, budget);
                self.fixed_steps += budget.spent() - start;
                let needed = needed?.into_iter().map(Linear::var);
                let others = needed.flat_map(|var| differs(&var, &self.clauses.value(&var)));
                self.clauses.add(Vec::from_iter(others));
                Ok(false)
            }
            Some(Outcome::Sat(words)) => {
                self.attempts.insert(lengths.clone(), 0);
                self.dive.clear();
                self.assume(&Vec::from_iter(
                    fixed.flat_map(|(var, len)| is_zero(at_most(var, len))),
                ));
                for (at, word) in words.iter().enumerate() {
                    self.assume(&self.tapes[at].is(value_of(word, self.base), word.len().into()));
                }
                let longest = words.iter().map(Vec::len).max().unwrap_or(0);
                while self.raise_caps(|cap| cap.most < longest.into()) {}
                Ok(true)
            }
        }
    }

    /// Gives up an assumption of `core`: a word if there is one, and else the caps.
    fn retreat(&mut self, core: &[Lit]) {
        let is_cap = |lit: &Lit| self.caps.iter().any(|cap| cap.lit == Some(*lit));
        let is_blamed = |cap: &Cap| cap.lit.is_some_and(|lit| core.contains(&lit));
        if core.iter().all(is_cap) {
            self.is_over = !self.raise_caps(is_blamed) && !self.square_caps(is_blamed);
            return self.dive.clear();
        }
        // A word may have more digits than the proposal that it is near to.
        if self.raise_caps(|cap| cap.kind == Capped::Value && is_blamed(cap)) {
            return;
        }
        self.dive.pop();
        self.failures += 1;
        if self.failures >= FAILURES {
            (self.failures, self.dives) = (0, self.dives + 1);
            self.dive.clear();
            if self.dives >= FIRST_DIVES && self.dives.is_power_of_two() {
                self.raise_caps(|_| true);
            }
        }
    }

    fn add_cap(&mut self, sum: Linear, kind: Capped) {
        let least = sum.as_constant().cloned().unwrap_or_default();
        self.is_over |= matches!(kind, Capped::Written(_)) && least > MAX_WIDTH.into();
        self.caps.push(Cap { sum, kind, most: Int::ZERO, lit: None });
        self.set_cap(self.caps.len() - 1, FIRST_WIDTH.into());
    }

    /// Doubles those of the chosen that are below the greatest width. Returns whether there was one.
    fn raise_caps(&mut self, chosen: impl Fn(&Cap) -> bool) -> bool {
        self.change_caps(|cap| {
            (cap.most < MAX_WIDTH.into() && chosen(cap)).then(|| &cap.most + &cap.most)
        })
    }

    /// The same for lengths that need not be written out.
    fn square_caps(&mut self, chosen: impl Fn(&Cap) -> bool) -> bool {
        self.change_caps(|cap| {
            let can_rise =
                matches!(cap.kind, Capped::Length(_)) && cap.most.bits() < MAX_LENGTH_BITS;
            (can_rise && chosen(cap)).then(|| cap.most.pow(2))
        })
    }

    fn change_caps(&mut self, new: impl Fn(&Cap) -> Option<Int>) -> bool {
        let changes =
            Vec::from_iter((0..).zip(&self.caps).filter_map(|(at, cap)| Some((at, new(cap)?))));
        let changed = !changes.is_empty();
        changes.into_iter().for_each(|(at, most)| self.set_cap(at, most));
        changed
    }

    fn set_cap(&mut self, at: usize, most: Int) {
        let (cap, width) = (&mut self.caps[at], most.to_usize().filter(|&most| most <= MAX_WIDTH));
        let bound = match (cap.kind, width) {
            (Capped::Value, Some(width)) => Int::from(self.base).pow(width) - Int::ONE,
            _ => most.clone(),
        };
        (cap.lit, cap.most) = (self.clauses.lit(&at_most(&cap.sum, bound)), most);
        if let (Capped::Written(Some(at)) | Capped::Length(Some(at)), Some(width)) =
            (cap.kind, width)
        {
            self.tapes[at].add_width(&mut self.clauses, width);
            self.tapes[at].add_growth(&mut self.clauses, width);
        }
    }

    /// Whether each length is in its set. If not, the gap that it lies in is excluded.
    fn check_length_sets(&mut self, system: &System, budget: &Budget) -> Result<bool, Stop> {
        let mut hold = true;
        for set in &system.length_sets {
            budget.spend(4 * set.parts.len())?;
            let now = self.clauses.value(&set.length);
            let ends = neighbours(&set.parts, &now);
            if ends[0] != Some(now) {
                self.clauses.add(outside(&set.length, ends));
                hold = false;
            }
        }
        Ok(hold)
    }

    /// Whether each product is right. If not, it is bounded by each of the proposed factors.
    fn check_shifts(&mut self, system: &System, budget: &Budget) -> Result<bool, Stop> {
        let mut hold = true;
        for (Shift { shifted, head, by, .. }, power) in system.shifts.iter().zip(&self.powers) {
            let exponent = self.clauses.value(by).to_usize().expect("it is natural, and capped");
            budget.spend(100 + 4 * exponent)?;
            let (weight, factor) = (Int::from(self.base).pow(exponent), self.clauses.value(head));
            let [less, more] = [at_most(by, exponent).plus(1), at_least(by, exponent + 1)];
            let [lower, higher] = [at_most(head, &factor).plus(1), at_least(head, &factor).plus(1)];
            let cases = [
                ([&less, &more], at_most(power, &weight)),
                ([&less, &more], shifted - &head.scaled(&weight)),
                ([&lower, &higher], shifted - &power.scaled(&factor)),
            ];
            for (others, excess) in cases {
                for (other, sum) in others.into_iter().zip(is_zero(excess)) {
                    if self.clauses.value(&sum).is_positive() {
                        self.clauses.add([other.clone(), sum]);
                        hold = false;
                    }
                }
            }
        }
        Ok(hold)
    }
}
