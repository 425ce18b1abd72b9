//! Explicit automata, as a source of expressions and as their unfolding.
//!
//! Invariant: every edge of an [`Nfa`] leads to one of its states.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop};

use crate::arena::Node;
use crate::{Class, Edge, Re, Regexes};

/// A nondeterministic automaton without ε-edges, whose states are numbered from 0.
#[derive(Clone, Debug, Default)]
pub struct Nfa {
    /// Where a word may start.
    pub initial: Vec<u32>,
    /// For each state, whether a word may end there.
    pub accepting: Vec<bool>,
    /// For each state, the edges that leave it.
    pub edges: Vec<Vec<(Class, u32)>>,
}

impl Nfa {
    /// The automaton of the mirrored words.
    pub fn reversed(&self) -> Nfa {
        let states = 0..self.edges.len() as u32;
        let mut reversed = Nfa {
            initial: states.clone().filter(|&state| self.accepting[state as usize]).collect(),
            accepting: vec![false; self.edges.len()],
            edges: vec![Vec::new(); self.edges.len()],
        };
        self.initial.iter().for_each(|&state| reversed.accepting[state as usize] = true);
        for (source, edges) in states.zip(&self.edges) {
            for &(class, target) in edges {
                reversed.edges[target as usize].push((class, source));
            }
        }
        reversed
    }

    /// Removes the edges into states from which no word is accepted.
    pub fn trim(&mut self) {
        let backward = self.reversed();
        let mut live = self.accepting.clone();
        let mut stack = backward.initial;
        while let Some(state) = stack.pop() {
            for &(_, source) in &backward.edges[state as usize] {
                if !std::mem::replace(&mut live[source as usize], true) {
                    stack.push(source);
                }
            }
        }
        self.edges.iter_mut().for_each(|edges| edges.retain(|edge| live[edge.1 as usize]));
    }
}

/// An automaton, with what is known of its words.
pub(crate) struct Explicit {
    pub nfa: Nfa,
    pub alphabet: Class,
    /// For each state, a bound on the length of its words; empty if there is none.
    pub longest: Vec<u32>,
}

impl Regexes {
    /// The expression for the words that `nfa` accepts.
    pub fn automaton(&mut self, nfa: Nfa) -> Re {
        self.explicit(Explicit { nfa, alphabet: self.classes.all(), longest: Vec::new() })
    }

    pub(crate) fn explicit(&mut self, explicit: Explicit) -> Re {
        let (nfa, explicit) = (self.nfas.len() as u32, Arc::new(explicit));
        self.nfas.push(explicit.clone());
        let states =
            explicit.nfa.initial.iter().map(|&state| self.intern(Node::State { nfa, state }));
        let states: Vec<Re> = states.collect();
        self.union(&states)
    }

    /// The whole automaton of `re`, trimmed. Its states are numbered breadth first.
    pub fn unfold(&mut self, re: Re, budget: &Budget) -> Result<Nfa, Stop> {
        self.unfold_part(re, usize::MAX, budget)
    }

    /// As [`Regexes::unfold`], but the states after the first `limit` get no edges.
    pub(crate) fn unfold_part(
        &mut self,
        re: Re,
        limit: usize,
        budget: &Budget,
    ) -> Result<Nfa, Stop> {
        let mut states = vec![re];
        let mut numbers: FxHashMap<Re, u32> = [(re, 0)].into_iter().collect();
        let mut nfa = Nfa { initial: vec![0], ..Nfa::default() };
        while let Some(&state) = states.get(nfa.edges.len()) {
            let mut edges = Vec::new();
            if nfa.edges.len() < limit && !self.is_dead(state) {
                for edge in self.edges(state, budget)?.iter() {
                    let number = numbers.entry(edge.target).or_insert_with(|| {
                        states.push(edge.target);
                        states.len() as u32 - 1
                    });
                    edges.push((edge.class, *number));
                }
            }
            budget.spend(4 + edges.len())?;
            nfa.accepting.push(self.nullable(state));
            nfa.edges.push(edges);
        }
        nfa.trim();
        Ok(nfa)
    }

    pub(crate) fn state_edges(&mut self, nfa: u32, state: u32) -> Vec<Edge> {
        let automaton = self.nfas[nfa as usize].clone();
        let edges = automaton.nfa.edges[state as usize].iter().filter(|edge| !edge.0.is_empty());
        edges
            .map(|&(class, state)| Edge { class, target: self.intern(Node::State { nfa, state }) })
            .collect()
    }
}
