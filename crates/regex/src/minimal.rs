//! Minimal deterministic automata, as one name for all expressions of a language.
//!
//! The states of an expression are made to be found lazily, and many of them may accept the same
//! words. A search that chooses among states repeats its work for every such copy.
//!
//! Invariant: the result has the words of the expression, and two results that are automata have
//! the same words only if they are the same.

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop};

use crate::automaton::Explicit;
use crate::tuning::{MAX_DETERMINISED_GROWTH, SMALL_AUTOMATON};
use crate::{Class, Nfa, Re, Regexes};

/// Whether a state accepts, and the characters that lead it into each state or block.
type Signature = (bool, Vec<(Class, u32)>);

#[derive(Default)]
pub(crate) struct Minimal {
    /// The result for each expression, and the steps that were allowed for it if it is no automaton.
    known: FxHashMap<Re, (Re, u64)>,
    automata: FxHashMap<Vec<Signature>, Re>,
}

impl Regexes {
    /// The minimal deterministic automaton of `re`. It is `re` itself if that takes more than `steps`
    /// to find, or has many more states.
    pub fn minimal(&mut self, re: Re, steps: u64, budget: &Budget) -> Result<Re, Stop> {
        budget.spend(1)?;
        match self.minimal.known.get(&re) {
            Some(&(known, tried)) if tried >= steps => return Ok(known),
            _ if [Re::EMPTY, Re::EPSILON, Re::ALL].contains(&re) => return Ok(re),
            _ => {}
        }
        let found = budget.turn(steps, || {
            let automaton = self.deterministic(re, budget)?;
            let states = self.merge_equivalent(&automaton, budget)?;
            let few = states.len() / MAX_DETERMINISED_GROWTH;
            if states.len() > SMALL_AUTOMATON
                && self.unfold_part(re, few, budget)?.edges.len() <= few
            {
                return Ok(re);
            }
            Ok(self.named(states))
        })?;
        let result = found.map_or((re, steps), |found| (found, u64::MAX));
        self.minimal.known.extend([(re, result), (result.0, result)]);
        Ok(result.0)
    }

    /// The subset automaton, trimmed.
    fn deterministic(&mut self, re: Re, budget: &Budget) -> Result<Nfa, Stop> {
        let (mut states, mut numbers) = (vec![re], FxHashMap::from_iter([(re, 0)]));
        let mut automaton = Nfa { initial: vec![0], ..Nfa::default() };
        while let Some(&state) = states.get(automaton.edges.len()) {
            let branches = self.branches(state, budget)?.into_iter().map(|branch| {
                let number = numbers.entry(branch.target).or_insert_with(|| {
                    states.push(branch.target);
                    states.len() as u32 - 1
                });
                (branch.class, *number)
            });
            automaton.edges.push(branches.collect());
            automaton.accepting.push(self.nullable(state));
        }
        automaton.trim();
        Ok(automaton)
    }

    fn signature(&mut self, automaton: &Nfa, blocks: &[u32], state: usize) -> Signature {
        let edges = automaton.edges[state].iter().map(|&(class, to)| (class, blocks[to as usize]));
        let mut edges = Vec::from_iter(edges);
        edges.sort_unstable_by_key(|edge| edge.1);
        edges.dedup_by(|next, kept| {
            (next.1 == kept.1).then(|| kept.0 = self.classes.or(kept.0, next.0)).is_some()
        });
        edges.sort_unstable();
        (automaton.accepting[state], edges)
    }

    /// Moore's refinement, which looks again only at the states before one that has moved. The
    /// result is numbered breadth first.
    fn merge_equivalent(
        &mut self,
        automaton: &Nfa,
        budget: &Budget,
    ) -> Result<Vec<Signature>, Stop> {
        let (count, backward) = (automaton.edges.len(), automaton.reversed());
        let (mut blocks, mut sizes) = (vec![0; count], vec![count]);
        let mut affected = Vec::from_iter(0..count);
        while !affected.is_empty() {
            let mut signed = Vec::new();
            for state in affected.drain(..) {
                budget.spend(2 + automaton.edges[state].len() + backward.edges[state].len())?;
                signed.push((blocks[state], self.signature(automaton, &blocks, state), state));
            }
            signed.sort_unstable();
            for block in signed.chunk_by(|a, b| a.0 == b.0) {
                let mut parts = Vec::from_iter(block.chunk_by(|a, b| a.1 == b.1));
                // The states that are not affected keep the block, or else the largest part does.
                if block.len() == sizes[block[0].0 as usize] {
                    parts.sort_by_key(|part| part.len());
                    parts.pop();
                }
                for part in parts {
                    for &(_, _, state) in part {
                        blocks[state] = sizes.len() as u32;
                        affected.extend(backward.edges[state].iter().map(|edge| edge.1 as usize));
                    }
                    sizes[part[0].0 as usize] -= part.len();
                    sizes.push(part.len());
                }
            }
            affected.sort_unstable();
            affected.dedup();
        }
        let mut members = vec![0; sizes.len()];
        (0..count).for_each(|state| members[blocks[state] as usize] = state);
        let (mut order, mut numbers) = (vec![blocks[0]], FxHashMap::from_iter([(blocks[0], 0)]));
        let mut states = Vec::new();
        while let Some(&block) = order.get(states.len()) {
            let mut state = self.signature(automaton, &blocks, members[block as usize]);
            for (_, target) in &mut state.1 {
                *target = *numbers.entry(*target).or_insert_with(|| {
                    order.push(*target);
                    order.len() as u32 - 1
                });
            }
            states.push(state);
        }
        Ok(states)
    }

    fn named(&mut self, states: Vec<Signature>) -> Re {
        match &states[..] {
            [(false, _)] => return Re::EMPTY,
            [(true, edges)] if edges.is_empty() => return Re::EPSILON,
            [(true, edges)] => {
                let letter = self.class(edges[0].0);
                return self.star(letter);
            }
            _ => {}
        }
        if let Some(&known) = self.minimal.automata.get(&states) {
            return known;
        }
        let labels = states.iter().flat_map(|state| &state.1);
        let alphabet = labels.fold(Class::EMPTY, |all, edge| self.classes.or(all, edge.0));
        let (accepting, edges) = states.iter().cloned().unzip();
        let nfa = Nfa { initial: vec![0], accepting, edges };
        let re = self.explicit(Explicit { nfa, alphabet, longest: Vec::new() });
        self.minimal.automata.insert(states, re);
        re
    }
}
