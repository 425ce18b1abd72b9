//! The product of chains whose counts are left open.
//!
//! Invariant: the paths from state 0 to an accepting state are the ways to match a word in every
//! chain, and every edge lies on one. Empty rounds are left out: a body that has them needs none.

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop};

use super::{Chain, Factor, counts};
use crate::{Class, Re, Regexes};

/// A set of counters, which are numbered through all chains.
pub type Counters = u64;

#[derive(Clone, Copy)]
pub struct Transition {
    pub letter: u32,
    pub to: usize,
    /// The counters of which it starts a round.
    pub starts: Counters,
}

#[derive(Default)]
pub struct Graph {
    pub transitions: Vec<Vec<Transition>>,
    pub accepting: Vec<bool>,
}

/// The position of a factor, and what is left of it or of its present round.
type Place = (usize, Re);

fn entry(chain: &[Factor], index: usize) -> Option<Place> {
    let factor = chain.get(index)?;
    Some((index, if factor.count.is_some() { Re::EPSILON } else { factor.body }))
}

/// Where a chain goes from one place.
#[derive(Default)]
struct Moves {
    edges: Vec<(Class, Place, Counters)>,
    may_end: bool,
}

impl Regexes {
    pub(super) fn counter_product(
        &mut self,
        chains: &[Chain],
        budget: &Budget,
    ) -> Result<Graph, Stop> {
        let start: Vec<_> =
            chains.iter().map(|c| entry(c, 0).unwrap_or((0, Re::EPSILON))).collect();
        let mut numbers = FxHashMap::from_iter([(start.clone(), 0)]);
        let (mut states, mut graph) = (vec![start], Graph::default());
        while let Some(state) = states.get(graph.transitions.len()).cloned() {
            let mut choices = vec![(self.classes.all(), Vec::new(), 0)];
            let (mut accepting, mut counters) = (true, 0);
            for (chain, place) in chains.iter().zip(state) {
                let moves = self.moves(chain, place, budget)?;
                for (so_far, places, starts) in std::mem::take(&mut choices) {
                    for &(class, to, own) in &moves.edges {
                        budget.spend(2)?;
                        let class = self.classes.and(so_far, class);
                        if !class.is_empty() {
                            let places = [&places[..], &[to]].concat();
                            choices.push((class, places, starts | own << counters));
                        }
                    }
                }
                accepting &= moves.may_end;
                counters += counts(chain).count();
            }
            let mut transitions = Vec::new();
            for (class, places, starts) in choices {
                budget.spend(4)?;
                let to = *numbers.entry(places).or_insert_with_key(|places| {
                    states.push(places.clone());
                    states.len() - 1
                });
                transitions.extend(self.classes.pick(class).map(|letter| Transition {
                    letter,
                    to,
                    starts,
                }));
            }
            graph.transitions.push(transitions);
            graph.accepting.push(accepting);
        }
        graph.trim(budget)?;
        Ok(graph)
    }

    fn moves(&mut self, chain: &[Factor], from: Place, budget: &Budget) -> Result<Moves, Stop> {
        let (mut edges, mut place) = (Vec::new(), Some(from));
        while let Some((index, rest)) = place {
            let mut take = |regexes: &mut Self, re: Re, starts: Counters| {
                let own = regexes.edges(re, budget)?;
                edges.extend(own.iter().map(|edge| (edge.class, (index, edge.target), starts)));
                Ok(())
            };
            take(self, rest, 0)?;
            if !self.nullable(rest) {
                return Ok(Moves { edges, may_end: false });
            }
            if let Some(Factor { body, count: Some(_) }) = chain.get(index) {
                budget.spend(index / 8)?;
                take(self, *body, 1 << counts(&chain[..index]).count())?;
            }
            place = entry(chain, index + 1);
        }
        Ok(Moves { edges, may_end: true })
    }

    /// True only if all ways to match a word start their rounds at the same characters.
    pub(super) fn determines_counts(
        &mut self,
        chain: &Chain,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let twice = self.counter_product(&[chain.clone(), chain.clone()], budget)?;
        let counters = counts(chain).count();
        let agrees = |step: &Transition| step.starts >> counters == step.starts % (1 << counters);
        Ok(twice.transitions.iter().flatten().all(agrees))
    }
}

impl Graph {
    fn trim(&mut self, budget: &Budget) -> Result<(), Stop> {
        let mut sources = vec![Vec::new(); self.transitions.len()];
        for (from, transitions) in self.transitions.iter().enumerate() {
            budget.spend(1 + transitions.len())?;
            transitions.iter().for_each(|step| sources[step.to].push(from));
        }
        let mut live = self.accepting.clone();
        let mut stack = Vec::from_iter((0..live.len()).filter(|&state| live[state]));
        while let Some(state) = stack.pop() {
            budget.spend(1)?;
            let is_new = |&&from: &&usize| !std::mem::replace(&mut live[from], true);
            stack.extend(sources[state].iter().filter(is_new));
        }
        self.transitions
            .iter_mut()
            .for_each(|transitions| transitions.retain(|step| live[step.to]));
        Ok(())
    }
}
