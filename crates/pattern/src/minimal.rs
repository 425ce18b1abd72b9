//! The minimal deterministic automaton of a language, with sets of characters on its edges.
//!
//! Invariant: states are numbered breadth first, and there is none from which nothing is accepted,
//! unless it is the start.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop};

use crate::expr::Expr;
use crate::nfa::Nfa;
use crate::set::Set;
use crate::space::Space;
use crate::utf16;

/// The automaton of the strings of `expr`, or of their mirror images. `None` if more than `most`
/// states are met on the way.
pub(crate) fn automaton(
    expr: &Expr,
    code_units: bool,
    backwards: bool,
    most: usize,
    budget: &Budget,
) -> Result<Option<Nfa>, Stop> {
    let (universe, expr) = match code_units {
        true => (utf16::units(), utf16::well_formed(expr)),
        false => (Set::scalars(), expr.clone()),
    };
    let mut space = Space::new(&universe, &[&expr], Vec::new(), budget)?;
    let mut start = space.load(&expr)?;
    if backwards {
        start = space.regexes.reverse(start, budget)?;
    }
    let mut states = 0;
    let subsets = Nfa::explore(start, budget, |&re, edges| {
        states += 1;
        if states <= most {
            edges.extend_from_slice(&space.branches(re)?);
        }
        Ok(space.regexes.nullable(re))
    })?;
    if states > most {
        return Ok(None);
    }
    space.spell_out(minimised(&subsets, budget)?).map(Some)
}

/// The edges of a state into each block.
fn signature(dfa: &Nfa, blocks: &[usize], state: usize) -> Vec<(Set, usize)> {
    let mut edges = BTreeMap::<usize, Set>::new();
    for (set, to) in &dfa.states[state].edges {
        edges.entry(blocks[*to]).and_modify(|all| *all = all.union(set)).or_insert(set.clone());
    }
    edges.into_iter().map(|(block, set)| (set, block)).collect()
}

/// Splits blocks of states until the members of each have the same edges. A block is looked at again
/// only when a successor of a member has moved, and its largest part stays.
pub(crate) fn minimised(dfa: &Nfa, budget: &Budget) -> Result<Nfa, Stop> {
    let count = dfa.states.len();
    let mut sources = vec![Vec::new(); count];
    for (from, state) in dfa.states.iter().enumerate() {
        state.edges.iter().for_each(|edge| sources[edge.1].push(from));
    }
    let (mut blocks, mut sizes) = (vec![0; count], vec![count]);
    let mut doubtful = BTreeMap::from([(0, Vec::from_iter(0..count))]);
    while let Some((block, mut members)) = doubtful.pop_first() {
        members.sort_unstable();
        members.dedup();
        let mut parts = FxHashMap::<_, Vec<_>>::default();
        for &state in &members {
            budget.spend(4 + 4 * dfa.states[state].edges.len() + sources[state].len())?;
            let key = (dfa.states[state].accepts, signature(dfa, &blocks, state));
            parts.entry(key).or_default().push(state);
        }
        let mut parts: Vec<_> = parts.into_values().collect();
        parts.sort_unstable_by_key(|part| (part.len(), part[0]));
        if members.len() == sizes[block] {
            parts.pop();
        }
        for part in &parts {
            part.iter().for_each(|&state| blocks[state] = sizes.len());
            sizes[block] -= part.len();
            sizes.push(part.len());
        }
        for &source in parts.iter().flatten().flat_map(|&state| &sources[state]) {
            doubtful.entry(blocks[source]).or_default().push(source);
        }
    }
    let mut member = vec![0; sizes.len()];
    (0..count).for_each(|state| member[blocks[state]] = state);
    Nfa::explore(blocks[0], budget, |&block, edges| {
        edges.extend(signature(dfa, &blocks, member[block]));
        edges.sort_by_key(|(set, _)| set.ranges()[0]);
        Ok(dfa.states[member[block]].accepts)
    })
}

/// The automaton over characters for one over code units. `join` gives the characters that two
/// edges in a row spell.
pub(crate) fn join_halves(
    dfa: &Nfa,
    budget: &Budget,
    join: impl Fn(&Set, &Set) -> Set,
) -> Result<Nfa, Stop> {
    let mut known = FxHashMap::default();
    let joined = Nfa::explore(0, budget, |&state, edges| {
        for (first, halfway) in &dfa.states[state].edges {
            edges.push((utf16::single_units(first), *halfway));
            if first.overlaps(&Set::surrogates()).next().is_some() {
                for (second, to) in &dfa.states[*halfway].edges {
                    budget.spend(16)?;
                    let both = known.entry((first, second)).or_insert_with(|| join(first, second));
                    edges.push((both.clone(), *to));
                }
            }
        }
        edges.retain(|(set, _)| !set.is_empty());
        Ok(dfa.states[state].accepts)
    })?;
    minimised(&joined, budget)
}
