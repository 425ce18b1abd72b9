//! Whether two chains of `str.replace_all` on one string are the same function, as an encoder and
//! its decoder should be.
//!
//! Each stage is a transducer that holds back a prefix of its pattern. Both chains read the same
//! input, and what one has written ahead of the other is the lead. If they agree on all inputs, the
//! held prefixes determine the lead, so there are finitely many states.
//!
//! Invariant: `true` is returned only after every state has been seen to agree at the end of input.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use sigmastar_base::{Budget, Stop};

use crate::expr::{Exprs, Fun, Id};
use crate::tuning::PIPELINE_STEPS;

/// It stands for the characters of no pattern, which every stage copies.
const OTHER: u32 = u32::MAX;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Stage {
    pattern: Arc<[u32]>,
    with: Arc<[u32]>,
    held: Vec<u32>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Pipeline {
    /// In the order in which they are applied.
    stages: Vec<Stage>,
    /// What it has written and the other has not.
    lead: Vec<u32>,
}

/// `true`, if both sides are chains of replacements that always give the same word.
pub(super) fn equal(exprs: &mut Exprs, _: Fun, sides: [Id; 2]) -> Option<Id> {
    let ([(a, left), (b, right)], budget) = (sides.map(|side| exprs.pipeline(side)), exprs.budget);
    let same = a == b && budget.turn(PIPELINE_STEPS, || agree([left, right], budget)).ok()??;
    same.then_some(Id::TRUE)
}

impl Exprs<'_> {
    /// The replacements of words that make `string`, and their first input.
    fn pipeline(&mut self, mut string: Id) -> (Id, Pipeline) {
        let mut stages = Vec::new();
        while let Some([input, pattern, with]) = self.args(string, Fun::Replace { all: true })
            && let Some(rule) = self.replacement(pattern, with, true)
            && let Some(pattern) = self.regexes.as_word(rule.pattern)
            && !pattern.is_empty()
        {
            stages.push(Stage { pattern: pattern.into(), with: rule.with, held: Vec::new() });
            string = input;
        }
        stages.reverse();
        (string, Pipeline { stages, lead: Vec::new() })
    }
}

fn agree(start: [Pipeline; 2], budget: &Budget) -> Result<bool, Stop> {
    let stages = start.iter().flat_map(|pipeline| &pipeline.stages);
    let mut letters: Vec<u32> = stages.flat_map(|stage| stage.pattern.iter().copied()).collect();
    letters.push(OTHER);
    letters.sort_unstable();
    letters.dedup();
    let (mut stack, mut seen) = (vec![start], FxHashSet::default());
    while let Some(state) = stack.pop() {
        if !seen.insert(state.clone()) {
            continue;
        }
        if advance(&state, None, budget)?.iter().any(|side| !side.lead.is_empty()) {
            return Ok(false);
        }
        for &letter in &letters {
            stack.push(advance(&state, Some(letter), budget)?);
        }
    }
    Ok(true)
}

/// Both chains after one more character, or after the end of input.
fn advance(
    state: &[Pipeline; 2],
    input: Option<u32>,
    budget: &Budget,
) -> Result<[Pipeline; 2], Stop> {
    let mut next = state.clone();
    for side in &mut next {
        let mut word = Vec::from_iter(input);
        for stage in &mut side.stages {
            budget.spend(8 + stage.pattern.len() + stage.with.len())?;
            word = stage.read(&word, budget)?;
            if input.is_none() {
                word.append(&mut stage.held);
            }
        }
        side.lead.append(&mut word);
    }
    let shared = next[0].lead.iter().zip(&next[1].lead).take_while(|(a, b)| a == b).count();
    next.iter_mut().for_each(|side| drop(side.lead.drain(..shared)));
    Ok(next)
}

impl Stage {
    /// What the stage writes on reading `word`.
    fn read(&mut self, word: &[u32], budget: &Budget) -> Result<Vec<u32>, Stop> {
        let mut written = Vec::new();
        for &c in word {
            budget.spend(self.pattern.len() + self.with.len())?;
            self.held.push(c);
            if self.held[..] == self.pattern[..] {
                self.held.clear();
                written.extend_from_slice(&self.with);
            }
            while !self.pattern.starts_with(&self.held) {
                written.push(self.held.remove(0));
            }
        }
        Ok(written)
    }
}
