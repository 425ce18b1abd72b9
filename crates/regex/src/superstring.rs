//! Many words that must all occur in a short one: the shortest common superstring.
//!
//! The automaton has a state for each subset of the words. Their overlaps bound the length from
//! below, and greedy merging comes close to that from above.
//!
//! Invariant: no word of an [`Overlaps`] is a factor of another, so in any superstring they start
//! and end in the same order, and each shares at most its overlap with the one before.

use std::cmp::Reverse;

use sigmastar_base::{Budget, Stop};

use crate::boolean::Members;
use crate::tuning::{MANY_FLOATING, MAX_OVERLAPPED};
use crate::{Re, Regexes};

struct Overlaps {
    words: Vec<Vec<u32>>,
    /// The characters shared, the word before and the word after; the most shared first.
    pairs: Vec<(usize, usize, usize)>,
}

impl Overlaps {
    fn new(mut all: Vec<Vec<u32>>, budget: &Budget) -> Result<Self, Stop> {
        all.sort_by_key(|word| Reverse(word.len()));
        let mut words: Vec<Vec<u32>> = Vec::new();
        for word in all {
            budget.spend(words.len() * (1 + word.len() / 8))?;
            if !words.iter().any(|longer| longer.windows(word.len()).any(|part| *part == word)) {
                words.push(word);
            }
        }
        let mut pairs = Vec::new();
        for (before, first) in words.iter().enumerate() {
            budget.spend(words.len() * (1 + first.len() / 8))?;
            for (after, second) in words.iter().enumerate() {
                let mut proper = (1..first.len().min(second.len())).rev();
                let shared = proper.find(|&len| first.ends_with(&second[..len]));
                pairs.extend(shared.map(|shared| (shared, before, after)));
            }
        }
        pairs.sort_unstable_by_key(|&pair| Reverse(pair));
        Ok(Overlaps { words, pairs })
    }

    /// Greedily, for each word: what it shares with the next one, and which that is.
    fn links(&self, cycles: bool) -> Vec<Option<(usize, usize)>> {
        let count = self.words.len();
        let (mut next, mut follows) = (vec![None; count], vec![false; count]);
        // For each end of a chain, its other end.
        let mut far: Vec<usize> = (0..count).collect();
        for &(shared, before, after) in &self.pairs {
            if next[before].is_none() && !follows[after] && (cycles || far[before] != after) {
                (next[before], follows[after]) = (Some((shared, after)), true);
                let (first, last) = (far[before], far[after]);
                (far[first], far[last]) = (last, first);
            }
        }
        next
    }

    /// No superstring is shorter. On overlaps the greedy cycle cover is an optimal one (Blum et al.,
    /// "Linear approximation of shortest superstrings"), and a superstring closes to a cycle.
    fn least_len(&self) -> usize {
        let in_cycles: usize = self.links(true).iter().flatten().map(|link| link.0).sum();
        // That lets a word overlap itself, which this count does not.
        let mut best = vec![0; self.words.len()];
        for &(shared, _, after) in self.pairs.iter().filter(|pair| pair.1 != pair.2) {
            best[after] = best[after].max(shared);
        }
        self.words.iter().map(Vec::len).sum::<usize>() - in_cycles.min(best.iter().sum())
    }

    /// Fewer and longer words, in which all of these occur.
    fn merged(&self) -> Vec<Vec<u32>> {
        let next = self.links(false);
        let mut is_first = vec![true; next.len()];
        next.iter().flatten().for_each(|link| is_first[link.1] = false);
        let chain = |first: usize| {
            let links = std::iter::successors(Some((0, first)), |link| next[link.1]);
            links.flat_map(|(shared, word)| &self.words[word][shared..]).copied().collect()
        };
        (0..next.len()).filter(|&word| is_first[word]).map(chain).collect()
    }
}

impl Regexes {
    /// No word of `re` is shorter. Unlike [`Regexes::min_len`], it adds up the required factors.
    pub fn least_len(&mut self, re: Re, budget: &Budget) -> Result<u64, Stop> {
        let conjuncts = Members::from_slice(self.conjuncts(&re));
        let words: Vec<_> = conjuncts.iter().filter_map(|&c| self.required_word(c)).collect();
        let least =
            if words.len() < MANY_FLOATING { 0 } else { Overlaps::new(words, budget)?.least_len() };
        Ok(self.min_len(re).max(least as u64))
    }

    /// Conjuncts that imply `conjuncts`: the words that they require are made to overlap.
    pub(crate) fn overlapped(
        &mut self,
        conjuncts: &[Re],
        budget: &Budget,
    ) -> Result<Vec<Re>, Stop> {
        let (mut words, mut merged) = (Vec::new(), Vec::new());
        for &conjunct in conjuncts {
            match self.required_word(conjunct) {
                Some(word) => words.push(word),
                None => merged.push(conjunct),
            }
        }
        for word in Overlaps::new(words, budget)?.merged() {
            let word = self.word(&word);
            merged.push(self.containing(word));
        }
        Ok(merged)
    }

    fn required_word(&mut self, conjunct: Re) -> Option<Vec<u32>> {
        if !(1..=MAX_OVERLAPPED).contains(&self.min_len(conjunct)) {
            return None;
        }
        self.as_containing(conjunct).and_then(|factor| self.as_word(factor))
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::search::Order;

    #[test]
    fn the_shortest_superstring_lies_between_the_bounds() {
        let (budget, mut tight) = (&Budget::unlimited(), 0);
        for seed in 0..600 {
            let (mut rng, mut regexes) = (Rng::with_seed(seed), Regexes::new(0x2FFFF));
            let (count, letters) = (rng.usize(4..7), rng.u32(2..5));
            let mut conjunct = |_| {
                let word: Vec<u32> = (0..rng.usize(1..6)).map(|_| rng.u32(..letters)).collect();
                let word = regexes.word(&word);
                regexes.containing(word)
            };
            let conjuncts: Vec<Re> = (0..count).map(&mut conjunct).collect();
            let re = regexes.inter(&conjuncts);
            let shortest = regexes.search(re, Order::BreadthFirst, budget).unwrap().unwrap();
            let (shortest, least) = (shortest.chars().count(), regexes.least_len(re, budget));
            assert!(least.unwrap() <= shortest as u64, "seed {seed}");
            tight += usize::from(least == Ok(shortest as u64));

            let merged = regexes.overlapped(&conjuncts, budget).unwrap();
            let row: Vec<u32> =
                merged.iter().flat_map(|&part| regexes.required_word(part).unwrap()).collect();
            assert_eq!(regexes.matches(re, &row, budget), Ok(true), "seed {seed}");
            assert!(row.len() <= 2 * shortest, "seed {seed}");
        }
        assert!(tight > 100, "{tight}");
    }
}
