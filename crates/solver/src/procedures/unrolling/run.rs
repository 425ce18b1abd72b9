//! The runs of an automaton through slots: one that accepts, or all of them, none of which may.
//!
//! Invariant: the one run may pass a gap by any path, and all runs end there.

use sigmastar_base::{Budget, Stop};
use sigmastar_regex::{Classes, Nfa};
use sigmastar_sat::Lit;

use super::clauses::{Clauses, Halt, Layer, occupied};
use super::slots::Row;
use crate::tuning::MAX_GAP_STATES;

fn targets(automaton: &Nfa, classes: &Classes, state: usize, c: u32) -> Vec<u32> {
    let taken = automaton.edges[state].iter().filter(|edge| classes.contains(edge.0, c));
    taken.map(|edge| edge.1).collect()
}

pub struct Run<'r> {
    automaton: &'r Nfa,
    /// Whether every run is followed.
    every: bool,
    /// Where each state leads by each letter.
    steps: Vec<Vec<Vec<u32>>>,
    /// By some letter.
    successors: Vec<Vec<u32>>,
    /// By a non-empty word. Not known of a large automaton, whose run then ends at a gap.
    descendants: Option<Vec<Vec<u32>>>,
}

impl<'r> Run<'r> {
    pub fn new(
        automaton: &'r Nfa,
        every: bool,
        classes: &Classes,
        characters: &[u32],
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let (mut steps, mut successors) = (Vec::new(), Vec::<Vec<u32>>::new());
        for (state, edges) in automaton.edges.iter().enumerate() {
            budget.spend(characters.len() * (1 + edges.len()))?;
            steps.push(characters.iter().map(|&c| targets(automaton, classes, state, c)).collect());
            successors.push(edges.iter().map(|edge| edge.1).collect());
        }
        let below = |state: usize| {
            let (mut seen, mut stack) = (vec![false; successors.len()], successors[state].clone());
            while let Some(next) = stack.pop() {
                if !std::mem::replace(&mut seen[next as usize], true) {
                    stack.extend(&successors[next as usize]);
                }
            }
            budget.spend(seen.len() / 4)?;
            Ok((0..seen.len() as u32).filter(|&state| seen[state as usize]).collect())
        };
        let is_small = !every && successors.len() <= MAX_GAP_STATES;
        let descendants = is_small.then(|| (0..successors.len()).map(below).collect());
        Ok(Run { descendants: descendants.transpose()?, automaton, every, steps, successors })
    }

    /// Where all `premises` hold, the runs go on to `states`.
    fn go(
        &self,
        clauses: &mut Clauses,
        premises: &[Lit],
        states: &[u32],
        layer: &mut Layer,
    ) -> Result<(), Halt> {
        match self.every {
            true => states.iter().try_for_each(|&state| clauses.lead(premises, &[state], layer)),
            false => clauses.lead(premises, states, layer),
        }
    }

    pub fn start(&self, clauses: &mut Clauses, guard: Lit) -> Result<Layer, Halt> {
        let mut layer = clauses.layer(self.steps.len())?;
        self.go(clauses, &[guard], &self.automaton.initial, &mut layer)?;
        Ok(layer)
    }

    pub fn finish(&self, clauses: &mut Clauses, layer: &Layer) -> Result<(), Halt> {
        let is_wrong = |end: &(u32, Lit)| self.automaton.accepting[end.0 as usize] == self.every;
        occupied(layer).filter(is_wrong).try_for_each(|(_, lit)| clauses.add(&[!lit]))
    }

    pub fn over_character(
        &self,
        clauses: &mut Clauses,
        classes: &Classes,
        c: u32,
        layer: &Layer,
    ) -> Result<Layer, Halt> {
        let mut next = clauses.layer(layer.len())?;
        for (state, lit) in occupied(layer) {
            self.go(
                clauses,
                &[lit],
                &targets(self.automaton, classes, state as usize, c),
                &mut next,
            )?;
        }
        Ok(next)
    }

    /// The layer after `row`, from the one before it.
    pub fn through(
        &self,
        clauses: &mut Clauses,
        row: &Row,
        mut layer: Layer,
    ) -> Result<Layer, Halt> {
        let mut after = clauses.layer(layer.len())?;
        for (at, slot) in row.slots.iter().enumerate() {
            // Fewer states can be reached before the gap, so it comes late.
            if at == row.slots.len() * 3 / 4 {
                layer = self.over_gap(clauses, row.overflows, &layer)?;
            }
            let mut next = clauses.layer(layer.len())?;
            for (state, lit) in occupied(&layer) {
                let successors = &self.successors[state as usize];
                clauses.lead(&[lit, !slot.filled], &[state], &mut after)?;
                if !self.every {
                    clauses.lead(&[lit, slot.filled], successors, &mut next)?;
                }
                for (targets, &letter) in self.steps[state as usize].iter().zip(&slot.letters) {
                    if self.every || targets.len() < successors.len() {
                        self.go(clauses, &[lit, letter], targets, &mut next)?;
                    }
                }
            }
            layer = next;
        }
        occupied(&layer).try_for_each(|(state, lit)| clauses.lead(&[lit], &[state], &mut after))?;
        Ok(after)
    }

    fn over_gap(&self, clauses: &mut Clauses, gap: Lit, layer: &Layer) -> Result<Layer, Halt> {
        let mut next = clauses.layer(layer.len())?;
        for (state, lit) in occupied(layer) {
            clauses.lead(&[lit, !gap], &[state], &mut next)?;
            if let Some(descendants) = &self.descendants {
                clauses.lead(&[lit, gap], &descendants[state as usize], &mut next)?;
            }
        }
        Ok(next)
    }
}
