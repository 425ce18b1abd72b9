//! A path that starts given numbers of rounds, as a walk whose edges count them.
//!
//! Invariant: the stretches have a walk for each count of rounds that the graph has a path for.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::{Budget, Stop, Text, UBig};

use super::product::{Counters, Graph, Transition};
use crate::Walk;
use crate::length::End;

const START: usize = Walk::START;
/// The state behind the accepting ones.
const GOAL: usize = Walk::GOAL;

/// A path on which no edge but the last starts a round.
type Stretch = crate::Stretch<Counters>;

/// The word of an accepting path on which each counter stays within its `bounds`.
pub fn word(graph: &Graph, bounds: &[&(UBig, End)], budget: &Budget) -> Result<Option<Text>, Stop> {
    let edges = edges(graph, budget)?;
    let stretches = stretches(graph, edges.len(), budget)?.unwrap_or(edges);
    let mut constraints = Vec::new();
    for (counter, (lo, hi)) in bounds.iter().enumerate() {
        let starts = (0..stretches.len()).filter(|&at| stretches[at].counts >> counter & 1 == 1);
        let rounds = Linear::from_terms(starts.map(|at| (Var::from_index(at), Int::ONE)), 0);
        constraints.push((-&rounds).plus(lo.clone()));
        constraints.extend(hi.get().map(|hi| rounds.plus(-Int::from(hi.clone()))));
    }
    Ok(Walk::find(&stretches, constraints, budget)?.map(|walk| walk.word))
}

/// Each edge as a stretch of its own.
fn edges(graph: &Graph, budget: &Budget) -> Result<Vec<Stretch>, Stop> {
    let mut edges = Vec::new();
    for (from, transitions) in graph.transitions.iter().enumerate() {
        budget.spend(1 + 2 * transitions.len())?;
        let own = |step: &Transition| Stretch {
            from,
            to: step.to,
            counts: step.starts,
            word: vec![step.letter],
        };
        edges.extend(transitions.iter().map(own));
        if graph.accepting[from] {
            edges.push(Stretch { from, to: GOAL, counts: 0, word: Vec::new() });
        }
    }
    Ok(edges)
}

/// A shortest stretch of each kind that ends by starting a round or at the goal, unless they are
/// more than `most`. Only their ends are states for the arithmetic.
fn stretches(graph: &Graph, most: usize, budget: &Budget) -> Result<Option<Vec<Stretch>>, Stop> {
    let (mut stretches, mut sources) = (Vec::new(), vec![START]);
    let mut known = FxHashSet::from_iter([START, GOAL]);
    while let Some(from) = sources.pop() {
        let mut queue = VecDeque::from([(from, Vec::new())]);
        let mut seen = FxHashSet::from_iter([(from, 0)]);
        while let Some((state, word)) = queue.pop_front() {
            if graph.accepting[state] && seen.insert((GOAL, 0)) {
                stretches.push(Stretch { from, to: GOAL, counts: 0, word: word.clone() });
            }
            budget.spend(1 + graph.transitions[state].len())?;
            for step in
                graph.transitions[state].iter().filter(|step| seen.insert((step.to, step.starts)))
            {
                budget.spend(2 + word.len() / 16)?;
                let word = [&word[..], &[step.letter]].concat();
                if step.starts == 0 {
                    queue.push_back((step.to, word));
                } else {
                    stretches.push(Stretch { from, to: step.to, counts: step.starts, word });
                    sources.extend(known.insert(step.to).then_some(step.to));
                }
            }
        }
        if stretches.len() > most {
            return Ok(None);
        }
    }
    Ok(Some(stretches))
}
