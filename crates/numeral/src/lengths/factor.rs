//! One automaton of a numeral, prepared for reading a word from its most significant digit down.
//!
//! A word is some zeros and then some digits. The zeros may be too many to write out, as the sets of
//! states that accept after them repeat.
//!
//! Invariant: `layers` and `paddings` are exact as far as they go.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sigmastar_arith::Int;
use sigmastar_base::{Budget, Stop};

use crate::DigitAutomaton;

/// A wider range of counts of zeros is taken to have no end.
const MAX_RANGE: usize = 1 << 12;

/// A set of states.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Bits(Vec<u64>);

impl Bits {
    fn of(states: usize, members: impl IntoIterator<Item = u32>) -> Self {
        let mut bits = Bits(vec![0; states.div_ceil(64)]);
        members.into_iter().for_each(|state| _ = bits.insert(state));
        bits
    }

    fn has(&self, state: u32) -> bool {
        self.0[state as usize / 64] >> (state % 64) & 1 == 1
    }

    /// Says whether `state` is new.
    fn insert(&mut self, state: u32) -> bool {
        let is_new = !self.has(state);
        self.0[state as usize / 64] |= 1 << (state % 64);
        is_new
    }

    fn members(&self) -> impl Iterator<Item = u32> {
        let rest = |bits: &u64| Some(bits & (bits - 1)).filter(|&rest| rest != 0);
        (0u32..).zip(&self.0).filter(|word| *word.1 != 0).flat_map(move |(at, &bits)| {
            std::iter::successors(Some(bits), rest).map(move |bits| 64 * at + bits.trailing_zeros())
        })
    }
}

/// How many zeros come before the digits: from `least` to `most`, if there is an end.
#[derive(Clone, Default)]
pub(super) struct Zeros {
    pub least: Int,
    pub most: Option<Int>,
}

impl Zeros {
    pub fn exactly(count: Int) -> Self {
        Zeros { most: Some(count.clone()), least: count }
    }

    pub fn is_exact(&self) -> bool {
        self.most.as_ref() == Some(&self.least)
    }
}

pub(super) struct Factor {
    pub automaton: Arc<DigitAutomaton>,
    pub negated: bool,
    /// By state: the edges that lead to it.
    sources: Vec<Vec<(u16, u32)>>,
    /// By number of digits: the states that they can lead to. The last is empty if there is no more.
    layers: Vec<Bits>,
    /// By number of zeros: the states that accept after them.
    paddings: Vec<Bits>,
    numbers: FxHashMap<Bits, usize>,
    /// Which of `paddings` follows the last, once that is known.
    cycle: Option<usize>,
    /// The states that accept after any number of zeros.
    padded: Bits,
}

impl Factor {
    pub fn new(automaton: Arc<DigitAutomaton>, negated: bool) -> Self {
        let DigitAutomaton { edges: sources, initial: accepting, .. } = automaton.reversed();
        let first = Bits::of(sources.len(), automaton.initial.iter().copied());
        let last = Bits::of(sources.len(), accepting);
        let mut factor = Factor {
            automaton,
            negated,
            sources,
            layers: vec![first],
            paddings: vec![last.clone()],
            numbers: FxHashMap::from_iter([(last.clone(), 0)]),
            cycle: None,
            padded: last.clone(),
        };
        factor.padded = factor.before_zeros(last);
        factor
    }

    fn before_zero(&self, state: u32) -> impl Iterator<Item = u32> {
        self.sources[state as usize].iter().filter(|edge| edge.0 & 1 == 1).map(|edge| edge.1)
    }

    /// The states from which any number of zeros leads into `states`.
    fn before_zeros(&self, mut states: Bits) -> Bits {
        let mut stack = Vec::from_iter(states.members());
        while let Some(state) = stack.pop() {
            stack.extend(self.before_zero(state).filter(|&from| states.insert(from)));
        }
        states
    }

    /// The position among `paddings` of `count` zeros.
    fn padding(&mut self, count: &Int, budget: &Budget) -> Result<usize, Stop> {
        loop {
            let known = self.paddings.len();
            if let Some(count) = count.to_usize().filter(|&count| count < known) {
                return Ok(count);
            } else if let Some(start) = self.cycle {
                let place = (count - Int::from(start)).mod_floor(&(known - start).into());
                return Ok(start + place.to_usize().expect("it is below the period"));
            }
            let last = &self.paddings[known - 1];
            budget.spend(4 + last.0.len() / 2 + last.members().count() / 4)?;
            let next = last.members().flat_map(|state| self.before_zero(state));
            let next = Bits::of(self.sources.len(), next);
            match *self.numbers.entry(next.clone()).or_insert(known) {
                earlier if earlier < known => self.cycle = Some(earlier),
                _ => self.paddings.push(next),
            }
        }
    }

    /// The states that accept after `zeros`, and for a wide range maybe more.
    fn ends(&mut self, zeros: &Zeros, budget: &Budget) -> Result<Bits, Stop> {
        let first = self.padding(&zeros.least, budget)?;
        let mut ends = self.paddings[first].clone();
        let width = zeros.most.as_ref().and_then(|most| (most - &zeros.least).to_usize());
        let Some(width) = width.filter(|&width| width <= MAX_RANGE) else {
            if first == 0 {
                return Ok(self.padded.clone());
            }
            budget.spend(self.sources.len() / 4)?;
            return Ok(self.before_zeros(ends));
        };
        budget.spend(width * (1 + ends.0.len() / 16))?;
        for more in 1..=width {
            let next = self.padding(&(&zeros.least + Int::from(more)), budget)?;
            ends.0.iter_mut().zip(&self.paddings[next].0).for_each(|(all, more)| *all |= more);
        }
        Ok(ends)
    }

    /// The states that `width` digits can lead to, and that accept after `zeros`.
    pub fn top(&mut self, width: usize, zeros: &Zeros, budget: &Budget) -> Result<Vec<u32>, Stop> {
        // What some count of zeros excludes, another may allow.
        if self.negated && !zeros.is_exact() {
            return Ok(Vec::new());
        }
        while let Some(last) = self.layers.last().filter(|_| self.layers.len() <= width) {
            let count = last.members().count();
            if count == 0 {
                return Ok(Vec::new());
            }
            budget.spend(2 + last.0.len() / 4 + count / 4)?;
            let edges = last.members().flat_map(|state| &self.automaton.edges[state as usize]);
            self.layers.push(Bits::of(self.sources.len(), edges.map(|edge| edge.1)));
        }
        let mut ends = self.ends(zeros, budget)?;
        budget.spend(4 + ends.0.len() / 4)?;
        ends.0.iter_mut().zip(&self.layers[width].0).for_each(|(ends, layer)| *ends &= layer);
        Ok(ends.members().collect())
    }

    /// Whether it is known that no run has `width` digits or more.
    pub fn ends_below(&self, width: usize) -> bool {
        self.layers.len() <= width + 1
            && self.layers.last().is_some_and(|last| last.members().next().is_none())
    }

    /// The counts of zeros around `count` before which it rejects `digits`, if `count` is one.
    pub fn rejecting(
        &mut self,
        digits: &[u8],
        count: &Int,
        budget: &Budget,
    ) -> Result<Option<Zeros>, Stop> {
        let states =
            self.automaton.read(self.automaton.initial.clone(), digits.iter().copied(), budget)?;
        let meets = |ends: &Bits| states.iter().any(|&state| ends.has(state));
        let beyond = self.ends(&Zeros { least: count.clone(), most: None }, budget)?;
        let mut rejects = |count: &Int| -> Result<bool, Stop> {
            budget.spend(1 + states.len() / 8)?;
            let at = self.padding(count, budget)?;
            Ok(!meets(&self.paddings[at]))
        };
        if !rejects(count)? {
            return Ok(None);
        }
        let (mut least, mut most) = (count.clone(), meets(&beyond).then(|| count.clone()));
        while let Some(most) = &mut most
            && rejects(&(&*most + Int::ONE))?
        {
            *most += Int::ONE;
        }
        if most.is_none() {
            // The whole cycle rejects, if the count lies in it.
            least = least.min(self.paddings.len().into());
        }
        while least.is_positive() {
            budget.spend(1 + states.len() / 8)?;
            let at = self.padding(&(&least - Int::ONE), budget)?;
            if meets(&self.paddings[at]) {
                break;
            }
            least -= Int::ONE;
        }
        Ok(Some(Zeros { least, most }))
    }

    /// The edges into `states` from those that lie `column` digits from the start.
    pub fn edges<'s>(
        &'s self,
        states: &'s [u32],
        column: usize,
    ) -> impl Iterator<Item = &'s (u16, u32)> {
        let edges = states.iter().flat_map(|&state| &self.sources[state as usize]);
        edges.filter(move |edge| self.layers[column].has(edge.1))
    }

    /// The states at `column` from which `digit` leads into `states`, in ascending order.
    pub fn before(&self, states: &[u32], column: usize, digit: u8) -> Vec<u32> {
        let taken = self.edges(states, column).filter(|edge| edge.0 >> digit & 1 == 1);
        let before = taken.map(|edge| edge.1);
        if states.len() > self.sources.len() / 256 + 8 {
            return Bits::of(self.sources.len(), before).members().collect();
        }
        let mut before = Vec::from_iter(before);
        before.sort_unstable();
        before.dedup();
        before
    }
}
