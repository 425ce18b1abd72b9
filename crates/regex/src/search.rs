//! The walk through the lazy automaton, in search of an accepting state.
//!
//! Invariant: a state is dropped only if it is known to be empty or an admitted state accepts all
//! its words. So when the frontier runs out, every state seen is empty, and is marked so.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;
use sigmastar_base::{Budget, Stop, Text};

use crate::antichain::Antichain;
use crate::tuning::ANTICHAIN_FROM;
use crate::{Class, Re, Regexes, Rule};

/// Which state of the frontier is taken next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    /// The one that looks nearest to acceptance; among equals, the newest.
    Greedy,
    /// The oldest, which finds a shortest word.
    BreadthFirst,
}

struct Visit {
    state: Re,
    parent: u32,
    class: Class,
}

impl Regexes {
    pub(crate) fn search(
        &mut self,
        root: Re,
        order: Order,
        budget: &Budget,
    ) -> Result<Option<Text>, Stop> {
        let mut visits = vec![Visit { state: root, parent: 0, class: Class::EMPTY }];
        let mut seen: FxHashSet<Re> = [root].into_iter().collect();
        let mut frontier = BinaryHeap::from([(Reverse(0), 0u32)]);
        let mut antichain = Antichain::default();
        while let Some((_, index)) = frontier.pop() {
            let state = visits[index as usize].state;
            if self.nullable(state) {
                return Ok(Some(self.spell(&visits, index)));
            }
            if order == Order::Greedy && self.facts(state).plain {
                let mut word = self.spell(&visits, index);
                self.push_shortest_plain(state, &mut word, budget)?;
                return Ok(Some(word));
            }
            for edge in self.edges(state, budget)?.iter() {
                if self.is_dead(edge.target) || !seen.insert(edge.target) {
                    continue;
                }
                budget.spend(4)?;
                if seen.len() > ANTICHAIN_FROM
                    && !antichain.admit(self, edge.target)
                    && self.applies(Rule::Subsumption)
                {
                    continue;
                }
                let rank = match order {
                    Order::Greedy => self.distance(edge.target),
                    Order::BreadthFirst => visits.len() as u64,
                };
                frontier.push((Reverse(rank), visits.len() as u32));
                visits.push(Visit { state: edge.target, parent: index, class: edge.class });
            }
        }
        for state in seen {
            self.entries[state.index()].dead = true;
        }
        Ok(None)
    }

    /// The work left, summed over the conjuncts so that progress in any of them counts.
    pub(crate) fn distance(&self, state: Re) -> u64 {
        self.conjuncts(&state).iter().fold(0, |sum, &c| sum.saturating_add(self.min_len(c)))
    }

    fn spell(&self, visits: &[Visit], mut index: u32) -> Text {
        let mut word = Vec::new();
        while index != 0 {
            let visit = &visits[index as usize];
            word.extend(self.classes.pick(visit.class));
            index = visit.parent;
        }
        word.reverse();
        word.into()
    }
}
