//! The prefixes, suffixes or factors of one word, as a deterministic automaton of linear size.
//!
//! Suffixes and factors come from the suffix automaton, built online as by Blumer et al.
//!
//! Invariant: the words that reach a state all end at the same offsets of the word.

use sigmastar_base::{Budget, Stop};
use smallvec::SmallVec;

use crate::automaton::Explicit;
use crate::{Nfa, Re, Regexes};

/// Which parts of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Parts {
    /// Those that start it.
    Prefixes,
    /// Those that end it.
    Suffixes,
    /// All.
    Factors,
}

#[derive(Clone, Default)]
struct State {
    /// Characters, ascending, with their targets.
    edges: SmallVec<[(u32, u32); 2]>,
    /// The length of the longest word that reaches it.
    depth: u32,
    /// The first offset at which those words end.
    first_end: u32,
    /// The state of their longest suffix that ends at more offsets.
    link: Option<u32>,
}

impl State {
    fn position(&self, c: u32) -> Result<usize, usize> {
        self.edges.binary_search_by_key(&c, |edge| edge.0)
    }
}

impl Regexes {
    /// The language of these `parts` of `word`.
    pub fn parts_of(&mut self, word: &[u32], parts: Parts, budget: &Budget) -> Result<Re, Stop> {
        let (mut states, mut last) = (vec![State::default()], 0);
        for (&c, depth) in word.iter().zip(1..) {
            budget.spend(4)?;
            let new = states.len();
            states.push(State { depth, first_end: depth, ..State::default() });
            if parts == Parts::Prefixes {
                states[last].edges.push((c, new as u32));
            } else {
                states[new].link = Some(extend(&mut states, last, c));
            }
            last = new;
        }
        let mut accepting = vec![parts != Parts::Suffixes; states.len()];
        let suffixes = std::iter::successors(Some(last as u32), |&s| states[s as usize].link);
        suffixes.for_each(|state| accepting[state as usize] = true);
        let mut edges = Vec::with_capacity(states.len());
        for state in &states {
            budget.spend(1 + state.edges.len())?;
            edges.push(state.edges.iter().map(|&(c, to)| (self.classes.range(c, c), to)).collect());
        }
        let whole = self.word(word);
        let alphabet = self.alphabet(whole);
        let longest = states.iter().map(|state| word.len() as u32 - state.first_end).collect();
        Ok(self.explicit(Explicit {
            nfa: Nfa { initial: vec![0], accepting, edges },
            alphabet,
            longest,
        }))
    }
}

/// Leads the suffixes of the state `last` by `c` to the newest state, and returns its link.
fn extend(states: &mut Vec<State>, last: usize, c: u32) -> u32 {
    let (new, mut from) = (states.len() as u32 - 1, last);
    let known = loop {
        match states[from].position(c) {
            Ok(index) => break states[from].edges[index].1,
            Err(index) => states[from].edges.insert(index, (c, new)),
        }
        let Some(link) = states[from].link else { return 0 };
        from = link as usize;
    };
    let depth = states[from].depth + 1;
    if states[known as usize].depth == depth {
        return known;
    }
    // Only the shorter words of `known` end here too, so they get a state of their own.
    let copy = states.len() as u32;
    states.push(State { depth, ..states[known as usize].clone() });
    states[known as usize].link = Some(copy);
    let mut next = Some(from as u32);
    while let Some(state) = next.map(|state| &mut states[state as usize])
        && let Ok(index) = state.position(c)
        && state.edges[index].1 == known
    {
        state.edges[index].1 = copy;
        next = state.link;
    }
    copy
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_automata_accept_just_the_parts() {
        let budget = &Budget::unlimited();
        let binary = |marked: u32| (0..marked.ilog2()).map(|bit| marked >> bit & 1).collect();
        let words: Vec<Vec<u32>> = (1..256).map(binary).collect();
        for word in &words {
            let mut regexes = Regexes::new(0x2FFFF);
            let languages = [Parts::Prefixes, Parts::Suffixes, Parts::Factors]
                .map(|parts| regexes.parts_of(word, parts, budget).unwrap());
            for part in &words {
                let occurs = (0..=word.len()).any(|start| word[start..].starts_with(part));
                assert_eq!(
                    languages.map(|re| regexes.matches(re, part, budget).unwrap()),
                    [word.starts_with(part), word.ends_with(part), occurs],
                    "{part:?} of {word:?}"
                );
                for re in languages {
                    let rest = regexes.derive_word(re, part, budget).unwrap();
                    let lengths = regexes.lengths(rest, budget).unwrap();
                    let max = u128::from(regexes.max_len(rest));
                    assert!(lengths.parts().iter().all(|part| *part.last().unwrap() <= max.into()));
                }
            }
        }
    }
}
