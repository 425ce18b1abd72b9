//! The exact lengths of an automaton, in polynomial time, with a path to pump for each.
//!
//! Take states on cycles of length `c` as pivots. The accepting paths through a pivot have
//! exactly the lengths `m + k·c`, where `m` is the shortest such path of each residue modulo `c`.
//! Remove the pivots and repeat. The paths that remain are listed length by length.
//!
//! Invariant: every accepting path either avoids all removed states or has its length in a lasso.

use num_integer::Integer;
use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{Budget, Stop, Text, UBig};

use super::{End, Lengths, Progression};
use crate::{Class, Classes, Nfa};

const ROOT: u32 = u32::MAX;

/// States on cycles of one length, each with the last step of its cycle.
type Pivots = FxHashMap<u32, u32>;

/// The end of a path, as a node in a tree of paths.
#[derive(Clone, Copy)]
struct Step {
    parent: u32,
    state: u32,
    class: Class,
}

struct Lasso {
    lengths: Progression,
    end: u32,
    /// The step at which the path meets its pivot, and the end of the cycle through the pivot.
    cycle: Option<(u32, u32)>,
}

#[derive(Default)]
pub(crate) struct Lassos {
    steps: Vec<Step>,
    lassos: Vec<Lasso>,
}

impl Lassos {
    /// `nfa` is trimmed, starts in state 0 and numbers its states breadth first.
    pub fn of(nfa: &Nfa, budget: &Budget) -> Result<Lassos, Stop> {
        let mut lassos = Lassos::default();
        let mut present = vec![true; nfa.edges.len()];
        let stride = stride(nfa);
        let mut horizon = u64::MAX;
        while let Some((period, pivots)) = lassos.pivots(nfa, &present, budget)? {
            let found = lassos.lassos.len();
            lassos.through(nfa, &present, period, &pivots, budget)?;
            let new = &lassos.lassos[found..];
            if new.len() as u64 * stride == period {
                // Every possible residue is reached, so only shorter lengths can be missing.
                let longest = new.iter().map(|lasso| lasso.lengths.start()).max();
                horizon = longest.map_or(0, |len| len.try_into().unwrap_or(u64::MAX));
                break;
            }
            pivots.keys().for_each(|&pivot| present[pivot as usize] = false);
        }
        lassos.list(nfa, &present, horizon, budget)?;
        Ok(lassos)
    }

    pub fn lengths(&self, budget: &Budget) -> Result<Lengths, Stop> {
        Lengths::of(self.lassos.iter().map(|lasso| lasso.lengths.clone()).collect(), budget)
    }

    pub fn word(&self, len: &UBig, classes: &Classes) -> Option<Text> {
        let lasso = self.lassos.iter().find(|lasso| lasso.lengths.contains(len))?;
        let spell = |end: u32| {
            let path = std::iter::successors(Some(self.steps[end as usize]), |step| {
                self.steps.get(step.parent as usize).copied()
            });
            let mut word: Vec<u32> = path.filter_map(|step| classes.pick(step.class)).collect();
            word.reverse();
            word
        };
        let path = spell(lasso.end);
        let Some((pivot, cycle)) = lasso.cycle else { return Some(path.into()) };
        let (cycle, stem) = (spell(cycle), spell(pivot).len());
        let mut text = Text::from(&path[..stem]);
        text.push_power(&cycle, (len - path.len()) / cycle.len());
        text.push(&path[stem..]);
        Some(text)
    }

    fn step(&mut self, parent: u32, (class, state): (Class, u32)) -> u32 {
        self.steps.push(Step { parent, state, class });
        self.steps.len() as u32 - 1
    }

    /// A cycle length, and states with a cycle of that length.
    fn pivots(
        &mut self,
        nfa: &Nfa,
        present: &[bool],
        budget: &Budget,
    ) -> Result<Option<(u64, Pivots)>, Stop> {
        let mut best: Option<(u64, Pivots)> = None;
        let mut heads = cycle_heads(nfa, present, budget)?;
        heads.sort_by_key(|&head| nfa.edges[head as usize].iter().all(|edge| edge.1 != head));
        for head in heads {
            let limit = best.as_ref().map_or(u64::MAX, |best| best.0);
            let Some((period, end)) = self.shortest_cycle(nfa, present, head, limit, budget)?
            else {
                continue;
            };
            if period < limit {
                best = None;
            }
            best.get_or_insert_with(|| (period, FxHashMap::default())).1.insert(head, end);
        }
        Ok(best)
    }

    /// The length and last step of a shortest cycle through `head`, if it is at most `limit`.
    fn shortest_cycle(
        &mut self,
        nfa: &Nfa,
        present: &[bool],
        head: u32,
        limit: u64,
        budget: &Budget,
    ) -> Result<Option<(u64, u32)>, Stop> {
        let start = self.steps.len();
        let mut layer = vec![self.step(ROOT, (Class::EMPTY, head))];
        let mut seen = FxHashSet::default();
        for len in 1..=limit {
            for at in std::mem::take(&mut layer) {
                let edges = &nfa.edges[self.steps[at as usize].state as usize];
                budget.spend(1 + edges.len())?;
                if let Some(&edge) = edges.iter().find(|edge| edge.1 == head) {
                    return Ok(Some((len, self.step(at, edge))));
                }
                for &edge in edges {
                    if len < limit && present[edge.1 as usize] && seen.insert(edge.1) {
                        layer.push(self.step(at, edge));
                    }
                }
            }
            if layer.is_empty() {
                break;
            }
        }
        self.steps.truncate(start);
        Ok(None)
    }

    /// Adds a lasso for each residue of the accepting paths through a pivot.
    fn through(
        &mut self,
        nfa: &Nfa,
        present: &[bool],
        period: u64,
        pivots: &Pivots,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let root = self.step(ROOT, (Class::EMPTY, 0));
        let mut layer = vec![(root, pivots.get(&0).map(|&cycle| (root, cycle)))];
        let (mut seen, mut residues) = (FxHashSet::default(), FxHashSet::default());
        let mut len = 0;
        while !layer.is_empty() {
            for (at, cycle) in std::mem::take(&mut layer) {
                let state = self.steps[at as usize].state as usize;
                if cycle.is_some() && nfa.accepting[state] && residues.insert(len % period) {
                    let lengths = Progression::new(len, period, End::Never);
                    self.lassos.push(Lasso { lengths, end: at, cycle });
                }
                budget.spend(2 + 2 * nfa.edges[state].len())?;
                for &edge in nfa.edges[state].iter().filter(|edge| present[edge.1 as usize]) {
                    let met = cycle.is_some() || pivots.contains_key(&edge.1);
                    if seen.insert((edge.1, (len + 1) % period, met)) {
                        let next = self.step(at, edge);
                        layer.push((
                            next,
                            cycle.or(pivots.get(&edge.1).map(|&cycle| (next, cycle))),
                        ));
                    }
                }
            }
            len += 1;
        }
        Ok(())
    }

    /// Adds the accepting paths shorter than `horizon`, one for each length.
    fn list(
        &mut self,
        nfa: &Nfa,
        present: &[bool],
        horizon: u64,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut layer = Vec::from_iter(present[0].then(|| self.step(ROOT, (Class::EMPTY, 0))));
        let mut reached_at = vec![0; nfa.edges.len()];
        let mut len = 0;
        while !layer.is_empty() && len < horizon {
            let accepts = |&&at: &&u32| nfa.accepting[self.steps[at as usize].state as usize];
            if let Some(&end) = layer.iter().find(accepts) {
                self.lassos.push(Lasso { lengths: Progression::point(len), end, cycle: None });
            }
            len += 1;
            for at in std::mem::take(&mut layer) {
                let edges = &nfa.edges[self.steps[at as usize].state as usize];
                budget.spend(1 + edges.len())?;
                for &edge in edges.iter().filter(|edge| present[edge.1 as usize]) {
                    if std::mem::replace(&mut reached_at[edge.1 as usize], len) != len {
                        layer.push(self.step(at, edge));
                    }
                }
            }
        }
        Ok(())
    }
}

/// The greatest common divisor of the differences between accepted lengths.
fn stride(nfa: &Nfa) -> u64 {
    let mut depths = vec![None; nfa.edges.len()];
    depths[0] = Some(0u64);
    let (mut stride, mut shortest) = (0u64, None);
    for (state, edges) in nfa.edges.iter().enumerate() {
        let Some(depth) = depths[state] else { continue };
        if nfa.accepting[state] {
            stride = stride.gcd(&depth.abs_diff(*shortest.get_or_insert(depth)));
        }
        for edge in edges {
            stride =
                stride.gcd(&depths[edge.1 as usize].get_or_insert(depth + 1).abs_diff(depth + 1));
        }
    }
    stride
}

/// The targets of the back edges of a depth-first walk. Every cycle in reach holds one.
fn cycle_heads(nfa: &Nfa, present: &[bool], budget: &Budget) -> Result<Vec<u32>, Stop> {
    let (mut entered, mut open) = (vec![false; present.len()], vec![false; present.len()]);
    let mut heads = Vec::new();
    let mut stack = Vec::from_iter(present[0].then_some((0, 0)));
    while let Some((state, next)) = stack.pop() {
        budget.spend(1)?;
        entered[state] = true;
        open[state] = next < nfa.edges[state].len();
        let Some(&(_, target)) = nfa.edges[state].get(next) else { continue };
        stack.push((state, next + 1));
        if open[target as usize] {
            heads.push(target);
        } else if present[target as usize] && !entered[target as usize] {
            stack.push((target as usize, 0));
        }
    }
    heads.sort_unstable();
    heads.dedup();
    Ok(heads)
}
