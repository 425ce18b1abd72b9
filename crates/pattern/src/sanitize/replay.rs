//! The replacement, run on one text straight from the tree, to confirm a leak.
//!
//! For a node and a place it lists where matches end, in the order in which a backtracking engine
//! meets them. Invariant: each list is made once and has no repeats, so the work is polynomial.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{Budget, Stop, deep};

use super::Habits;
use crate::syntax::{Node, Repeat, Side};

pub(super) struct Replay<'a> {
    text: &'a [u32],
    habits: Habits,
    budget: &'a Budget,
    known: FxHashMap<(*const Node, usize), Rc<[usize]>>,
}

impl<'a> Replay<'a> {
    pub fn new(text: &'a [u32], habits: Habits, budget: &'a Budget) -> Self {
        Self { text, habits, budget, known: FxHashMap::default() }
    }

    /// Whether `root`, which needs `least` characters, matches anywhere. A leak has little text to
    /// spare, so the places are tried from both ends inwards.
    pub fn finds(mut self, root: &Node, least: usize) -> Result<bool, Stop> {
        let mut places = 0..(self.text.len() + 1).saturating_sub(least);
        while let Some(first) = places.next() {
            for at in [first].into_iter().chain(places.next_back()) {
                if !self.ends(root, at)?.is_empty() {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The text with each match of `root` replaced.
    pub fn replace(mut self, root: &Node, with: &[u32]) -> Result<Vec<u32>, Stop> {
        let (mut output, mut at, mut previous) = (Vec::new(), 0, None);
        while at <= self.text.len() {
            let ends = self.ends(root, at)?;
            let mut end = ends.first().copied();
            if end == Some(at) {
                if !(self.habits.is_automaton && previous == Some(at)) {
                    output.extend(with);
                }
                end = ends.get(1).copied().filter(|_| self.habits.retries);
            }
            match end {
                Some(_) => output.extend(with),
                None => output.extend(self.text.get(at)),
            }
            (at, previous) = (end.unwrap_or(at + 1), end);
        }
        Ok(output)
    }

    fn ends(&mut self, node: &Node, at: usize) -> Result<Rc<[usize]>, Stop> {
        if let Some(known) = self.known.get(&(node as *const Node, at)) {
            self.budget.spend(1 + known.len() / 4)?;
            return Ok(known.clone());
        }
        let ends: Rc<[usize]> = deep(|| self.work_out(node, at))?.into();
        self.budget.spend(4 + ends.len())?;
        if !matches!(node, Node::Class(_)) {
            self.known.insert((node, at), ends.clone());
        }
        Ok(ends)
    }

    fn work_out(&mut self, node: &Node, at: usize) -> Result<Vec<usize>, Stop> {
        Ok(match node {
            Node::Class(set) => {
                Vec::from_iter(self.text.get(at).filter(|&&c| set.contains(c)).map(|_| at + 1))
            }
            Node::Concat(parts) => {
                let mut ends = vec![at];
                for part in parts.iter() {
                    ends = self.in_order(ends.into_iter().map(|from| (part, from)))?;
                }
                ends
            }
            Node::Alt(choices) => self.in_order(choices.iter().map(|choice| (choice, at)))?,
            Node::Repeat(repeat) => self.rounds(repeat, at)?,
            Node::Look(look) => {
                let holds = match look.side {
                    Side::Ahead => !self.ends(&look.body, at)?.is_empty(),
                    Side::Behind => {
                        let reach = if matches!(look.body, Node::Class(_)) { 1 } else { at };
                        let starts = at.saturating_sub(reach)..=at;
                        self.in_order(starts.map(|from| (&look.body, from)))?.contains(&at)
                    }
                };
                Vec::from_iter((holds != look.negated).then_some(at))
            }
        })
    }

    fn in_order<'n>(
        &mut self,
        tries: impl Iterator<Item = (&'n Node, usize)>,
    ) -> Result<Vec<usize>, Stop> {
        let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
        for (node, from) in tries {
            all.extend(self.ends(node, from)?.iter().filter(|&&end| seen.insert(end)));
        }
        Ok(all)
    }

    fn rounds(&mut self, repeat: &Repeat, start: usize) -> Result<Vec<usize>, Stop> {
        let Repeat { ref body, min, max, greedy, .. } = *repeat;
        // A place with the rounds done so far, or with none for the way out of the loop.
        let mut stack = vec![(start, Some(0u32))];
        let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some((at, done)) = stack.pop() {
            self.budget.spend(2)?;
            if !seen.insert((at, done)) {
                continue;
            }
            let Some(done) = done else {
                all.push(at);
                continue;
            };
            let exit = (done >= min).then_some((at, None));
            stack.extend(exit.filter(|_| greedy));
            if max.is_none_or(|max| done < max) {
                let next = Some(done.saturating_add(1).min(max.unwrap_or(min)));
                let ends = self.ends(body, at)?;
                for &end in ends.iter().rev() {
                    if *ends == [at] {
                        // All further rounds would be as empty.
                        stack.push((at, None));
                    } else if end != at || !self.habits.watches(done, min, max) {
                        stack.push((end, next));
                    } else if !self.habits.rejects_empty_round {
                        stack.push((end, None));
                    }
                }
            }
            stack.extend(exit.filter(|_| !greedy));
        }
        Ok(all)
    }
}
