//! A path that starts given numbers of rounds, from how often it takes each edge.
//!
//! By Euler, such numbers belong to a path if they balance at every state and their edges hang
//! together. Balance is linear. A part that lies apart is either entered or avoided, which is a branch.
//!
//! Invariant: every path with the right counts meets the constraints of some open branch.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear, Var, solve_conjunction};
use sigmastar_base::{Budget, IBig, Stop, Text, UBig};

use super::product::{Counters, Graph, Transition};
use crate::length::End;
use crate::tour::{Leg, tour};

const START: usize = 0;
/// The state behind the accepting ones.
const GOAL: usize = usize::MAX;

/// A path on which no edge but the last starts a round.
struct Stretch {
    from: usize,
    to: usize,
    starts: Counters,
    word: Vec<u32>,
}

/// The word of an accepting path on which each counter stays within its `bounds`.
pub fn word(graph: &Graph, bounds: &[&(UBig, End)], budget: &Budget) -> Result<Option<Text>, Stop> {
    let edges = edges(graph, budget)?;
    let stretches = stretches(graph, edges.len(), budget)?.unwrap_or(edges);
    let total = |wanted: &dyn Fn(&Stretch) -> bool| {
        let indices = (0..stretches.len()).filter(|&index| wanted(&stretches[index]));
        Linear::from_terms(indices.map(|index| (Var::from_index(index), Int::ONE)), 0)
    };
    let mut constraints = balance(&stretches);
    for (counter, (lo, hi)) in bounds.iter().enumerate() {
        let rounds = total(&|stretch| stretch.starts >> counter & 1 == 1);
        constraints.push((-&rounds).plus(lo.clone()));
        constraints.extend(hi.get().map(|hi| rounds.plus(-Int::from(hi.clone()))));
    }
    // Each branch keeps so many of the constraints, and adds one.
    let mut branches = vec![(constraints.len(), Linear::constant(0))];
    while let Some((kept, added)) = branches.pop() {
        budget.spend(8 * (kept + stretches.len()))?;
        constraints.truncate(kept);
        constraints.push(added);
        let Some(values) = solve_conjunction(&constraints, budget)? else { continue };
        let mut legs = Vec::new();
        for (var, times) in values.into_iter().filter(|value| value.1.is_positive()) {
            let Stretch { from, to, ref word, .. } = stretches[var.index()];
            let times = IBig::from(times).into_parts().1;
            legs.push(Leg { from, to, word: word[..].into(), times });
        }
        let reached = reachable(&legs, START);
        let Some(stray) = legs.iter().find(|leg| !reached.contains(&leg.from)) else {
            return tour(legs, START, GOAL, budget).map(Some);
        };
        let part = reachable(&legs, stray.from);
        let enters = total(&|stretch| !part.contains(&stretch.from) && part.contains(&stretch.to));
        branches.push((kept + 1, total(&|stretch| part.contains(&stretch.from))));
        branches.push((kept + 1, (-&enters).plus(1)));
    }
    Ok(None)
}

/// Sums that are at most 0 if no stretch is taken less than never, and each state is left as often
/// as it is entered.
fn balance(stretches: &[Stretch]) -> Vec<Linear> {
    let mut surplus = BTreeMap::from([(START, Vec::new()), (GOAL, Vec::new())]);
    let mut constraints = Vec::new();
    for (index, stretch) in stretches.iter().enumerate() {
        let times = Var::from_index(index);
        constraints.push(-&Linear::var(times));
        surplus.entry(stretch.to).or_default().push((times, Int::ONE));
        surplus.entry(stretch.from).or_default().push((times, -Int::ONE));
    }
    // The surpluses add up to 0, so if none is positive then all are 0.
    let outside = |state| i64::from(state == START) - i64::from(state == GOAL);
    constraints.extend(
        surplus.into_iter().map(|(state, terms)| Linear::from_terms(terms, outside(state))),
    );
    constraints
}

fn reachable(legs: &[Leg<usize>], from: usize) -> FxHashSet<usize> {
    let mut targets = FxHashMap::<usize, Vec<usize>>::default();
    legs.iter().for_each(|leg| targets.entry(leg.from).or_default().push(leg.to));
    let (mut reached, mut stack) = (FxHashSet::default(), vec![from]);
    while let Some(state) = stack.pop() {
        reached.insert(state);
        stack.extend(targets.remove(&state).unwrap_or_default());
    }
    reached
}

/// Each edge as a stretch of its own.
fn edges(graph: &Graph, budget: &Budget) -> Result<Vec<Stretch>, Stop> {
    let mut edges = Vec::new();
    for (from, transitions) in graph.transitions.iter().enumerate() {
        budget.spend(1 + 2 * transitions.len())?;
        let own = |step: &Transition| Stretch {
            from,
            to: step.to,
            starts: step.starts,
            word: vec![step.letter],
        };
        edges.extend(transitions.iter().map(own));
        if graph.accepting[from] {
            edges.push(Stretch { from, to: GOAL, starts: 0, word: Vec::new() });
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
                stretches.push(Stretch { from, to: GOAL, starts: 0, word: word.clone() });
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
                    stretches.push(Stretch { from, to: step.to, starts: step.starts, word });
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
