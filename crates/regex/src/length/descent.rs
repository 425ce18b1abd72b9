//! Depth-first search for a word of one given length.
//!
//! Invariant: a pair of a state and a remaining length is entered at most once.

use rustc_hash::FxHashSet;
use sigmastar_base::{Budget, Stop, Text};

use crate::{Class, Re, Regexes};

impl Regexes {
    pub(super) fn descend(
        &mut self,
        re: Re,
        len: u64,
        budget: &Budget,
    ) -> Result<Option<Text>, Stop> {
        let mut entered = FxHashSet::default();
        let mut path = Vec::new();
        // Each entry is a state, its depth, and the class that leads to it.
        let mut stack = vec![(re, 0, Class::EMPTY)];
        while let Some((state, depth, class)) = stack.pop() {
            path.truncate(depth as usize);
            path.push(class);
            if depth == len {
                let word: Vec<u32> = path.iter().filter_map(|&c| self.classes.pick(c)).collect();
                return Ok(Some(word.into()));
            }
            let (left, siblings) = (len - depth - 1, stack.len());
            for edge in self.edges(state, budget)?.iter() {
                let fits = match left {
                    0 => self.nullable(edge.target),
                    _ => self.facts(edge.target).admits(left) && !self.is_dead(edge.target),
                };
                if fits && entered.insert((edge.target, left)) {
                    stack.push((edge.target, depth + 1, edge.class));
                }
            }
            budget.spend(2 * (stack.len() - siblings))?;
            stack[siblings..].sort_by_key(|entry| std::cmp::Reverse(self.distance(entry.0)));
        }
        Ok(None)
    }
}
