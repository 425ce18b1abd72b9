//! A walk through a graph whose counts of edges meet linear constraints.
//!
//! By Euler, such counts belong to a walk if they balance at every state and their edges hang
//! together. Balance is linear. A part that lies apart is either entered or avoided, which is a branch.
//!
//! Invariant: every walk with the right counts meets the constraints of some open branch.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear, Var, solve_conjunction};
use sigmastar_base::{Budget, IBig, Stop, Text};

use crate::tour::{Leg, tour};

/// An edge of the graph, with what a walk reads on it and what the caller counts.
#[derive(Clone)]
pub struct Stretch<C> {
    /// The state that it leaves.
    pub from: usize,
    /// The state that it enters.
    pub to: usize,
    /// What it reads.
    pub word: Vec<u32>,
    /// What it counts.
    pub counts: C,
}

/// A walk from [`Walk::START`] to [`Walk::GOAL`].
#[derive(Clone)]
pub struct Walk {
    /// What it reads.
    pub word: Text,
    /// The value of each variable of the constraints.
    pub values: BTreeMap<Var, Int>,
}

impl Walk {
    /// The state in which it starts.
    pub const START: usize = 0;
    /// The state in which it ends.
    pub const GOAL: usize = usize::MAX;

    /// A walk that makes each of `sums` at most 0. The first variables say how often it takes each
    /// stretch, and the others are free.
    pub fn find<C>(
        stretches: &[Stretch<C>],
        sums: Vec<Linear>,
        budget: &Budget,
    ) -> Result<Option<Walk>, Stop> {
        let total = |wanted: &dyn Fn(&Stretch<C>) -> bool| {
            let indices = (0..stretches.len()).filter(|&index| wanted(&stretches[index]));
            Linear::from_terms(indices.map(|index| (Var::from_index(index), Int::ONE)), 0)
        };
        let mut constraints = balance(stretches);
        constraints.extend(sums);
        // Each branch keeps so many of the constraints, and adds one.
        let mut branches = vec![(constraints.len(), Linear::constant(0))];
        while let Some((kept, added)) = branches.pop() {
            budget.spend(8 * (kept + stretches.len()))?;
            constraints.truncate(kept);
            constraints.push(added);
            let Some(values) = solve_conjunction(&constraints, budget)? else { continue };
            let mut legs = Vec::new();
            for (var, times) in values.iter().filter(|value| value.1.is_positive()) {
                let Some(&Stretch { from, to, ref word, .. }) = stretches.get(var.index()) else {
                    break;
                };
                let times = IBig::from(times).into_parts().1;
                legs.push(Leg { from, to, word: word[..].into(), times });
            }
            let reached = reachable(&legs, Walk::START);
            let Some(stray) = legs.iter().find(|leg| !reached.contains(&leg.from)) else {
                let word = tour(legs, Walk::START, Walk::GOAL, budget)?;
                return Ok(Some(Walk { word, values }));
            };
            let part = reachable(&legs, stray.from);
            let enters = total(&|edge| !part.contains(&edge.from) && part.contains(&edge.to));
            branches.push((kept + 1, total(&|edge| part.contains(&edge.from))));
            branches.push((kept + 1, (-&enters).plus(1)));
        }
        Ok(None)
    }
}

/// Sums that are at most 0 if no stretch is taken less than never, and each state is left as often
/// as it is entered.
fn balance<C>(stretches: &[Stretch<C>]) -> Vec<Linear> {
    let mut surplus = BTreeMap::from([(Walk::START, Vec::new()), (Walk::GOAL, Vec::new())]);
    let mut constraints = Vec::new();
    for (index, stretch) in stretches.iter().enumerate() {
        let times = Var::from_index(index);
        constraints.push(-&Linear::var(times));
        surplus.entry(stretch.to).or_default().push((times, Int::ONE));
        surplus.entry(stretch.from).or_default().push((times, -Int::ONE));
    }
    // The surpluses add up to 0, so if none is positive then all are 0.
    let outside = |state| i64::from(state == Walk::START) - i64::from(state == Walk::GOAL);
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
