//! An Euler trail through a multigraph with huge multiplicities, as a compressed word.
//!
//! The trail is a simple path and a few simple cycles, each of which is a power.
//!
//! Invariant: each leg is taken just as often as it says.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop, Text, UBig, deep};

/// An edge, with its word and its multiplicity.
pub(crate) struct Leg<S> {
    pub from: S,
    pub to: S,
    pub word: Text,
    pub times: UBig,
}

struct Tour<'t, S> {
    legs: Vec<Leg<S>>,
    /// The legs that leave each state.
    leaving: FxHashMap<S, Vec<usize>>,
    /// The legs of each cycle, and how often it is still to be taken.
    cycles: Vec<(Vec<usize>, UBig)>,
    /// The cycles through each state, with the position of the leg that leaves it.
    through: FxHashMap<S, Vec<(usize, usize)>>,
    budget: &'t Budget,
}

/// The word of a trail from `start` to `end` over all `legs`, which must have one.
pub(crate) fn tour<S: Copy + Eq + Hash>(
    legs: Vec<Leg<S>>,
    start: S,
    end: S,
    budget: &Budget,
) -> Result<Text, Stop> {
    let (leaving, cycles, through) = Default::default();
    let mut tour = Tour { legs, leaving, cycles, through, budget };
    for (index, leg) in tour.legs.iter().enumerate() {
        tour.leaving.entry(leg.from).or_default().push(index);
    }
    let path = tour.walk(start, Some(end))?;
    path.iter().for_each(|&leg| tour.legs[leg].times -= 1u8);
    // What is left enters each state as often as it leaves it, so a walk ends only where it began.
    for leg in 0..tour.legs.len() {
        tour.walk(tour.legs[leg].from, None)?;
    }
    let mut text = Text::new();
    tour.take_cycles(start, &mut text)?;
    tour.follow(&path, &mut text)?;
    Ok(text)
}

impl<S: Copy + Eq + Hash> Tour<'_, S> {
    /// A simple path to `end`, or as far as legs are left. The cycles on the way are taken out.
    fn walk(&mut self, mut state: S, end: Option<S>) -> Result<Vec<usize>, Stop> {
        let (mut path, mut positions) = (Vec::new(), FxHashMap::default());
        while Some(state) != end {
            self.budget.spend(4)?;
            if let Some(&position) = positions.get(&state) {
                let cycle: Vec<usize> = path.split_off(position);
                let times = cycle
                    .iter()
                    .map(|&leg| &self.legs[leg].times)
                    .min()
                    .cloned()
                    .unwrap_or_default();
                for (position, &leg) in cycle.iter().enumerate() {
                    let leg = &mut self.legs[leg];
                    leg.times -= &times;
                    positions.remove(&leg.from);
                    self.through.entry(leg.from).or_default().push((self.cycles.len(), position));
                }
                self.cycles.push((cycle, times));
            }
            let leaving = self.leaving.entry(state).or_default();
            while leaving.pop_if(|leg| self.legs[*leg].times.is_zero()).is_some() {}
            let Some(&leg) = leaving.last() else { break };
            positions.insert(state, path.len());
            path.push(leg);
            state = self.legs[leg].to;
        }
        Ok(path)
    }

    fn follow(&mut self, legs: &[usize], text: &mut Text) -> Result<(), Stop> {
        for &leg in legs {
            text.extend(&self.legs[leg].word, self.budget)?;
            deep(|| self.take_cycles(self.legs[leg].to, text))?;
        }
        Ok(())
    }

    /// Each cycle through `state`. Its last turn takes the cycles that hang on its other states.
    fn take_cycles(&mut self, state: S, text: &mut Text) -> Result<(), Stop> {
        for (cycle, position) in self.through.remove(&state).unwrap_or_default() {
            let (mut legs, times) = std::mem::take(&mut self.cycles[cycle]);
            if times.is_zero() {
                continue;
            }
            legs.rotate_left(position);
            let mut once = Text::new();
            legs.iter().try_for_each(|&leg| once.extend(&self.legs[leg].word, self.budget))?;
            if legs.len() == 1 {
                text.extend(&once.repeat(times, self.budget)?, self.budget)?;
            } else {
                text.extend(&once.repeat(times - 1u8, self.budget)?, self.budget)?;
                self.follow(&legs, text)?;
            }
        }
        Ok(())
    }
}
