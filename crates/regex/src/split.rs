//! Cutting a membership at a boundary: `u·v` is in `r` exactly if `u` leads from `r` to some
//! state that accepts `v`.
//!
//! Invariant: [`Targets`] yields each such state once, and explores no more than it must.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use sigmastar_base::{Budget, Stop};

use crate::arena::{Node, WordId};
use crate::{Re, Regexes};

impl Regexes {
    /// The words that lead from the state `from` to the state `to`. If `to` accepts nothing, some
    /// of them may be missing.
    pub fn reach(&mut self, from: Re, to: Re) -> Re {
        match from {
            Re::ALL | Re::EPSILON if from == to => from,
            Re::ALL | Re::EPSILON | Re::EMPTY => Re::EMPTY,
            _ if to == Re::EPSILON && self.facts(from).plain && self.len_stride(from) == 0 => from,
            _ => self.intern(Node::Reach { from, to }),
        }
    }

    /// The words `w` such that `re` accepts `w·suffix`.
    pub fn quotient(&mut self, re: Re, suffix: &[u32], budget: &Budget) -> Result<Re, Stop> {
        if suffix.is_empty() {
            return Ok(re);
        }
        if let Some(word) = self.as_word(re) {
            return Ok(word.strip_suffix(suffix).map_or(Re::EMPTY, |stem| self.word(stem)));
        }
        let suffix = self.intern_word(suffix);
        self.quotient_by(re, suffix, budget)
    }

    /// For each offset, whether a word of `re` leads from there to an offset among `ends`.
    pub fn starts(
        &mut self,
        re: Re,
        word: &[u32],
        ends: &[bool],
        budget: &Budget,
    ) -> Result<Vec<bool>, Stop> {
        let mirror = self.reverse(re, budget)?;
        let (mut starts, mut state) = (vec![false; ends.len()], Re::EMPTY);
        budget.spend(ends.len() / 16)?;
        for offset in (0..ends.len()).rev() {
            if ends[offset] && state != Re::ALL {
                let members = self.alternatives(&state).len() + self.alternatives(&mirror).len();
                budget.spend(members)?;
                state = self.union(&[state, mirror]);
            }
            starts[offset] = self.nullable(state);
            if offset > 0 && state != Re::EMPTY && state != Re::ALL {
                state = self.derive(state, word[offset - 1], budget)?;
            }
        }
        Ok(starts)
    }

    /// Cuts `word` into one piece for each of `parts`, if their concatenation accepts it.
    pub fn cut<'w>(
        &mut self,
        word: &'w [u32],
        parts: &[Re],
        budget: &Budget,
    ) -> Result<Option<Vec<&'w [u32]>>, Stop> {
        // Depth first over part, state and offset; each entry also knows where its parts began.
        let Some(&first) = parts.first() else { return Ok(word.is_empty().then(Vec::new)) };
        let (mut stack, mut seen, mut starts) =
            (vec![(0, first, 0, 0)], FxHashSet::default(), Vec::new());
        while let Some((part, state, offset, start)) = stack.pop() {
            budget.spend(2)?;
            starts.truncate(part);
            starts.push(start);
            if state == Re::EMPTY || !seen.insert((part, state, offset)) {
                continue;
            }
            if let Some(&c) = word.get(offset) {
                stack.push((part, self.derive(state, c, budget)?, offset + 1, start));
            }
            match parts.get(part + 1) {
                _ if !self.nullable(state) => {}
                Some(&next) => stack.push((part + 1, next, offset, offset)),
                None if offset == word.len() => {
                    starts.push(offset);
                    return Ok(Some(
                        starts.windows(2).map(|ends| &word[ends[0]..ends[1]]).collect(),
                    ));
                }
                None => {}
            }
        }
        Ok(None)
    }

    pub(crate) fn quotient_by(
        &mut self,
        re: Re,
        suffix: WordId,
        budget: &Budget,
    ) -> Result<Re, Stop> {
        if re == Re::ALL || re == Re::EMPTY {
            return Ok(re);
        }
        // Quotients commute with complement, and this keeps the subsets visible to antichains.
        if let Node::Not(inner) = *self.node(re) {
            let inside = self.quotient_by(inner, suffix, budget)?;
            return Ok(self.not(inside));
        }
        let nullable = self.matches(re, &self.chars(suffix).clone(), budget)?;
        Ok(self.intern(Node::Quotient { re, suffix, nullable }))
    }
}

/// The states that the words of a language lead to from one state, nearest first.
pub struct Targets {
    queue: VecDeque<(Re, Re)>,
    seen: FxHashSet<(Re, Re)>,
    yielded: FxHashSet<Re>,
}

impl Targets {
    /// Starts at the state `from`, reading words of `language`.
    pub fn new(from: Re, language: Re) -> Self {
        Targets {
            queue: [(from, language)].into(),
            seen: [(from, language)].into_iter().collect(),
            yielded: FxHashSet::default(),
        }
    }

    /// The next state, or `None` when there are no more. After an error it must not be used.
    pub fn next(&mut self, regexes: &mut Regexes, budget: &Budget) -> Result<Option<Re>, Stop> {
        while let Some((state, rest)) = self.queue.pop_front() {
            let (steps, reads) = (regexes.edges(state, budget)?, regexes.edges(rest, budget)?);
            for step in steps.iter() {
                budget.spend(1 + reads.len())?;
                for read in reads.iter() {
                    let pair = (step.target, read.target);
                    if !regexes.classes.and(step.class, read.class).is_empty()
                        && !regexes.is_dead(step.target)
                        && self.seen.insert(pair)
                    {
                        self.queue.push_back(pair);
                    }
                }
            }
            if regexes.nullable(rest) && self.yielded.insert(state) {
                return Ok(Some(state));
            }
        }
        Ok(None)
    }
}
