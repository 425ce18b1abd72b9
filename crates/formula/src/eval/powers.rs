//! The derivative by a power of a word, in time that does not follow the exponent.
//!
//! The states after each copy of the word end in a cycle, which Brent's method finds. With counters
//! only the outline comes back, and the counts have moved. Then the cycle is run once more, on a
//! state `S(t)` whose counts move on as far for each unit of a parameter `t`. If that gives
//! `S(t + 1)`, all the cycles for which its assumptions hold are passed in one leap. Leaps have
//! cycles too, where loops are nested, and those are found in the same way.
//!
//! Invariant: a cycle that was seen is only a guess; a leap rests on the run with the parameter.

use sigmastar_base::{Run, Stop, Text, UBig, deep};

use super::counts::Scope;
use super::language::{Languages, Re};
use super::outline::Outline;

/// A leap must pass this many cycles, and this many copies, to be worth its proof.
const MIN_CYCLES: u8 = 4;
const MIN_COPIES: u8 = 16;
/// A union that grows beyond this may have counts with regular gaps.
const MANY_MEMBERS: usize = 24;
/// The most by which one look at such a union multiplies the stride, and the most that this gets.
const MAX_FACTOR: u64 = 32;
const MAX_STRIDE: u64 = 1024;

/// An earlier state, with which the next ones are compared.
struct Anchor {
    state: Re,
    outline: Outline,
    /// The copies that were left.
    left: UBig,
    /// How many states it has been compared with, and after how many it moves.
    age: u64,
    patience: u64,
}

/// The reading of one power.
struct Reading<'w> {
    word: &'w [u32],
    state: Re,
    left: UBig,
    /// One for single copies, one for leaps, one for leaps over leaps, and so on.
    anchors: Vec<Anchor>,
    /// The budget's steps at the start, and those spent since on guesses that failed.
    start: u64,
    wasted: u64,
}

impl Languages<'_> {
    /// Whether `text` is a word of `re`, by derivatives alone.
    pub(super) fn run(&mut self, mut re: Re, text: &Text) -> Result<bool, Stop> {
        self.stride = 1;
        for Run { word, count } in text.runs() {
            re = self.after_power(re, word, count.clone())?;
        }
        Ok(self.facts(re).nullable())
    }

    fn after_power(&mut self, state: Re, word: &[u32], left: UBig) -> Result<Re, Stop> {
        let start = self.budget.spent();
        let mut reading = Reading { word, state, left, anchors: Vec::new(), start, wasted: 0 };
        while !reading.left.is_zero() {
            for &code in word {
                if reading.state == Re::NONE || reading.state == Re::ALL {
                    return Ok(reading.state);
                }
                reading.state = self.step(reading.state, code)?;
            }
            reading.left -= 1u8;
            let mut level = 0;
            while reading.left >= MIN_COPIES.into() && self.look_back(&mut reading, level)? {
                level += 1;
                // The anchors of shorter cycles start afresh.
                reading.anchors[..level].iter_mut().for_each(|anchor| anchor.patience = 0);
            }
        }
        Ok(reading.state)
    }

    /// Compares the state with the anchor of `level`, and says whether that led to a leap.
    fn look_back(&mut self, reading: &mut Reading, level: usize) -> Result<bool, Stop> {
        let mut outline = self.outline(reading.state)?;
        let mut patience = 1;
        if let Some(anchor) = reading.anchors.get_mut(level).filter(|anchor| anchor.patience > 0) {
            let period = &anchor.left - &reading.left;
            if anchor.state == reading.state {
                reading.left %= period;
                return Ok(true);
            }
            let before = self.budget.spent();
            if anchor.outline.form == outline.form && 2 * reading.wasted <= before - reading.start {
                let scope = self.assumed.open();
                let cycle = Cycle { word: reading.word, period: &period, scope };
                let leap = self.leap(&cycle, &anchor.outline, &outline, &reading.left / &period)?;
                if let Some((state, cycles)) = leap {
                    self.assumed.close(scope, &(&cycles - 1u8));
                    reading.state = state;
                    reading.left -= cycles * period;
                    return Ok(true);
                }
                self.assumed.close(scope, &UBig::ZERO);
                reading.wasted += self.budget.spent() - before;
            }
            anchor.age += 1;
            if anchor.age < anchor.patience {
                return Ok(false);
            }
            patience = 2 * anchor.patience;
            let counters = outline.counts.len();
            if counters > MANY_MEMBERS && 2 * counters > 3 * anchor.outline.counts.len() {
                reading.state = self.with_best_stride(reading.state)?;
                outline = self.outline(reading.state)?;
            }
        }
        let anchor =
            Anchor { state: reading.state, outline, left: reading.left.clone(), age: 0, patience };
        match reading.anchors.get_mut(level) {
            Some(old) => *old = anchor,
            None => reading.anchors.push(anchor),
        }
        Ok(false)
    }

    /// The state after some more cycles, at most `most`, and how many they are.
    fn leap(
        &mut self,
        cycle: &Cycle,
        before: &Outline,
        now: &Outline,
        most: UBig,
    ) -> Result<Option<(Re, UBig)>, Stop> {
        let is_worth = |cycles: &UBig| {
            *cycles >= MIN_CYCLES.into() && cycles * cycle.period >= MIN_COPIES.into()
        };
        let (t, pairs) = (cycle.scope.parameter, now.counts.iter().zip(&before.counts));
        let moving: Option<Vec<_>> =
            pairs.map(|(now, before)| now.extrapolated(before, t)).collect();
        let Some(moving) = moving.filter(|_| is_worth(&most)) else { return Ok(None) };
        let state_at = |languages: &mut Self, value: &UBig, stays: bool| {
            languages.fill(now.form, &mut moving.iter().map(|counts| counts.at(t, value, stays)))
        };
        let start = state_at(self, &UBig::ZERO, true)?;
        if !is_worth(&self.assumed.values(cycle.scope, most.clone())) {
            return Ok(None);
        }
        let end = deep(|| self.after_power(start, cycle.word, cycle.period.clone()))?;
        // What the next state's own constructors assume must hold too, so they run before the count.
        let is_cycle = end == state_at(self, &UBig::ONE, true)?;
        let cycles = self.assumed.values(cycle.scope, most);
        if !is_cycle || !is_worth(&cycles) {
            return Ok(None);
        }
        Ok(Some((state_at(self, &cycles, false)?, cycles)))
    }

    /// Sets the stride under which the union `state` has far fewer members, if there is one.
    fn with_best_stride(&mut self, state: Re) -> Result<Re, Stop> {
        let (old, mut fewest) = (self.stride, self.alternatives(state).len() / 2);
        let mut best = (old, state);
        for stride in (2..=MAX_FACTOR).map(|factor| factor * old).take_while(|&s| s <= MAX_STRIDE) {
            self.stride = stride;
            let members = self.in_strands(state)?;
            if members.len() < fewest {
                (fewest, best) = (members.len(), (stride, self.or(&members)));
            }
        }
        self.stride = best.0;
        Ok(best.1)
    }
}

/// A guessed cycle of `period` copies of `word`, and the parameter that counts its turns.
struct Cycle<'c> {
    word: &'c [u32],
    period: &'c UBig,
    scope: Scope,
}
