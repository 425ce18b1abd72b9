//! What paths count, as linear arithmetic over how often each edge is taken.
//!
//! Invariant: the reduced graph has a path for just the totals that the graph has one for.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::{Budget, Stop};
use sigmastar_regex::{Stretch, Walk};
use smallvec::SmallVec;

use crate::expr::{Exprs, Id, Interval};

/// Counters, each with its change.
pub type Counts = SmallVec<[(u32, i32); 2]>;
type Edge = Stretch<Counts>;

/// Sorts by counter, and adds up the changes of each.
pub fn normalise(counts: &mut Counts) {
    counts.sort_unstable();
    counts.dedup_by(|later, first| {
        first.1 += if later.0 == first.0 { later.1 } else { 0 };
        later.0 == first.0
    });
    counts.retain(|count| count.1 != 0);
}

/// Drops the edges that lead nowhere or repeat another, and the states that can be bridged without
/// more edges.
pub fn reduce(mut edges: Vec<Edge>, budget: &Budget) -> Result<Vec<Edge>, Stop> {
    let mut sources = FxHashMap::<usize, Vec<usize>>::default();
    for edge in &edges {
        budget.spend(2)?;
        sources.entry(edge.to).or_default().push(edge.from);
    }
    let (mut live, mut stack) = (FxHashSet::default(), vec![Walk::GOAL]);
    while let Some(state) = stack.pop() {
        live.insert(state);
        stack.extend(sources.remove(&state).unwrap_or_default());
    }
    edges.retain(|edge| live.contains(&edge.to));
    loop {
        let mut seen = FxHashSet::default();
        for edge in std::mem::take(&mut edges) {
            budget.spend(8 + edge.counts.len())?;
            let is_idle = edge.from == edge.to && edge.counts.is_empty();
            if !is_idle && seen.insert((edge.from, edge.to, edge.counts.clone())) {
                edges.push(edge);
            }
        }
        let bridges = bridges(&edges, budget)?;
        if bridges.is_empty() {
            return Ok(edges);
        }
        let mut gone = FxHashSet::default();
        for [ins, outs] in bridges {
            for (&first, &second) in ins.iter().flat_map(|i| outs.iter().map(move |o| (i, o))) {
                let (mut edge, second) = (edges[first].clone(), &edges[second]);
                budget.spend(4 + (edge.word.len() + second.word.len()) / 4)?;
                edge.to = second.to;
                edge.word.extend_from_slice(&second.word);
                edge.counts.extend_from_slice(&second.counts);
                normalise(&mut edge.counts);
                edges.push(edge);
            }
            gone.extend(ins.into_iter().chain(outs));
        }
        let kept = edges.into_iter().enumerate().filter(|edge| !gone.contains(&edge.0));
        edges = kept.map(|edge| edge.1).collect();
    }
}

/// The edges into and out of some states that are worth bridging, no two of them neighbours.
fn bridges(edges: &[Edge], budget: &Budget) -> Result<Vec<[Vec<usize>; 2]>, Stop> {
    let mut around = BTreeMap::<usize, [Vec<usize>; 2]>::new();
    for (index, edge) in edges.iter().enumerate() {
        budget.spend(8)?;
        around.entry(edge.to).or_default()[0].push(index);
        around.entry(edge.from).or_default()[1].push(index);
    }
    let (mut fixed, mut bridges) = (FxHashSet::from_iter([Walk::START, Walk::GOAL]), Vec::new());
    for (state, [ins, outs]) in around {
        if !fixed.contains(&state)
            && ins.len() * outs.len() <= ins.len() + outs.len()
            && ins.iter().all(|&edge| edges[edge].from != state)
        {
            fixed.extend(ins.iter().map(|&edge| edges[edge].from));
            fixed.extend(outs.iter().map(|&edge| edges[edge].to));
            bridges.push([ins, outs]);
        }
    }
    Ok(bridges)
}

/// A path whose `lengths`, by counter, meet the `bounds`, and whose other counters end at 0. Its
/// values are those of the atoms of these sums.
pub fn path<'s>(
    exprs: &Exprs,
    edges: &[Edge],
    lengths: &[(u32, Linear)],
    bounds: impl Iterator<Item = &'s Linear>,
) -> Result<Option<Walk>, Stop> {
    let mut totals = BTreeMap::<u32, Vec<(Var, Int)>>::new();
    for (index, edge) in edges.iter().enumerate() {
        exprs.budget.spend(1 + edge.counts.len())?;
        for &(counter, change) in &edge.counts {
            totals.entry(counter).or_default().push((Var::from_index(index), change.into()));
        }
    }
    let mut atoms = Vec::new();
    // The variables of the atoms follow those of the edges.
    let moved = |atom: Var| Var::from_index(edges.len() + atom.index());
    let mut lift = |sum: &Linear| {
        atoms.extend(sum.terms().iter().map(|term| term.0));
        Linear::from_terms(sum.terms().iter().map(|t| (moved(t.0), t.1.clone())), sum.offset())
    };
    let mut sums: Vec<Linear> = bounds.map(&mut lift).collect();
    let mut zeros = Vec::new();
    for (counter, len) in lengths {
        zeros.push(&Linear::from_terms(totals.remove(counter).unwrap_or_default(), 0) - &lift(len));
    }
    zeros.extend(totals.into_values().map(|terms| Linear::from_terms(terms, 0)));
    sums.extend(zeros.into_iter().flat_map(|zero| [-&zero, zero]));
    atoms.sort_unstable();
    atoms.dedup();
    for &atom in &atoms {
        let Interval { min, max } = exprs.interval(&Id::of_atom(atom).as_sum());
        sums.extend(min.map(|min| (-&Linear::var(moved(atom))).plus(min)));
        sums.extend(max.map(|max| Linear::var(moved(atom)).plus(-max)));
    }
    Ok(Walk::find(edges, sums, exprs.budget)?.map(|Walk { word, mut values }| {
        let values = atoms.into_iter().filter_map(|a| Some((a, values.remove(&moved(a))?)));
        Walk { word, values: values.collect() }
    }))
}
