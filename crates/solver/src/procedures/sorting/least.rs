//! The least word of a language from a given word on, among those up to a length.
//!
//! Invariant: a letter is taken only if a word of the language ends within the room that is left.

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop, deep};
use sigmastar_regex::{Re, Regexes};

pub struct Least<'l> {
    pub regexes: &'l mut Regexes,
    budget: &'l Budget,
    /// Whether a state accepts a word of at most a length.
    ends: FxHashMap<(Re, usize), bool>,
}

impl<'l> Least<'l> {
    pub fn new(regexes: &'l mut Regexes, budget: &'l Budget) -> Self {
        Least { regexes, budget, ends: FxHashMap::default() }
    }

    /// The first word of `re` after `floor`, or from it on, that has at most `max_len` letters.
    pub fn word(
        &mut self,
        re: Re,
        floor: &[u32],
        is_strict: bool,
        max_len: usize,
    ) -> Result<Option<Vec<u32>>, Stop> {
        let mut states = vec![re];
        for &letter in floor.iter().take(max_len) {
            states.push(self.regexes.derive(states[states.len() - 1], letter, self.budget)?);
        }
        if !is_strict && states.get(floor.len()).is_some_and(|&end| self.regexes.nullable(end)) {
            return Ok(Some(floor.to_vec()));
        }
        // The later a word leaves the floor, the smaller it is.
        for (shared, mut state) in states.into_iter().enumerate().rev() {
            let mut word = floor[..shared].to_vec();
            let mut min = floor.get(shared).map_or(0, |letter| letter + 1);
            while let Some(letter) = self.letter(state, min, max_len - word.len())? {
                word.push(letter);
                (state, min) = (self.regexes.derive(state, letter, self.budget)?, 0);
                if self.regexes.nullable(state) {
                    return Ok(Some(word));
                }
            }
        }
        Ok(None)
    }

    /// The least letter from `min` on that starts a word of `state` with at most `room` letters.
    fn letter(&mut self, state: Re, min: u32, room: usize) -> Result<Option<u32>, Stop> {
        let Some(room) = room.checked_sub(1) else { return Ok(None) };
        let mut least = None;
        for edge in self.regexes.edges(state, self.budget)?.iter() {
            self.budget.spend(8)?;
            let mut ranges = self.regexes.classes.ranges(edge.class).into_iter();
            let first = ranges.find(|range| range.1 >= min).map(|range| range.0.max(min));
            if first.is_some_and(|first| least.is_none_or(|least| first < least))
                && self.ends_within(edge.target, room)?
            {
                least = first;
            }
        }
        Ok(least)
    }

    fn ends_within(&mut self, state: Re, room: usize) -> Result<bool, Stop> {
        if room == 0 || self.regexes.nullable(state) || self.regexes.min_len(state) > room as u64 {
            return Ok(self.regexes.nullable(state));
        }
        if let Some(&known) = self.ends.get(&(state, room)) {
            return Ok(known);
        }
        let mut ends = false;
        for edge in self.regexes.edges(state, self.budget)?.iter() {
            ends = ends || deep(|| self.ends_within(edge.target, room - 1))?;
        }
        self.ends.insert((state, room), ends);
        Ok(ends)
    }
}
