//! From a graph whose edges are terms to one term, by eliminating its nodes.
//!
//! The node whose removal copies the least text goes first (Delgado and Morais, 2004). So a part of
//! the graph that is made of sequences and choices comes back as those, and nothing is copied.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::Refusal;
use super::term::{Id, Terms};

/// How deep a term may nest. It bounds the recursion that drops a tree.
pub(super) const MAX_DEPTH: usize = 1600;

/// Edges are in the order in which their choices are to be written.
#[derive(Default)]
pub(super) struct Graph {
    nodes: usize,
    edges: Vec<(usize, Id, usize)>,
}

impl Graph {
    pub fn with_nodes(nodes: usize) -> Self {
        Self { nodes, edges: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.nodes
    }

    pub fn node(&mut self) -> usize {
        self.nodes += 1;
        self.nodes - 1
    }

    pub fn edge(&mut self, from: usize, label: Id, to: usize) {
        self.edges.extend((label != Id::NEVER).then_some((from, label, to)));
    }

    /// The term of the paths from `start` to one of `ends`, unless its size passes `limit`.
    pub fn term(
        mut self,
        start: usize,
        ends: &[usize],
        terms: &mut Terms,
        limit: usize,
    ) -> Result<Id, Refusal> {
        let (source, sink) = (self.node(), self.node());
        self.edge(source, Id::EMPTY, start);
        ends.iter().for_each(|&end| self.edge(end, Id::EMPTY, sink));
        self.trim(sink);
        terms.budget.spend(4 * self.edges.len())?;

        let mut table = Table {
            out: vec![BTreeMap::new(); self.nodes],
            into: vec![BTreeSet::new(); self.nodes],
            terms,
            limit,
        };
        for (rank, &(from, label, to)) in self.edges.iter().enumerate() {
            table.add(from, (rank, label), to)?;
        }
        table.merge_twins(source)?;
        let mut weights: Vec<_> = (0..source).map(|node| table.weight(node)).collect();
        // Later nodes go first among equals, so that a tree is folded from its leaves.
        let mut queue: BTreeSet<_> = (0..source).map(|n| (weights[n], Reverse(n))).collect();
        while let Some((_, Reverse(node))) = queue.pop_first() {
            for near in table.eliminate(node)?.into_iter().filter(|&near| near < source) {
                queue.remove(&(weights[near], Reverse(near)));
                weights[near] = table.weight(near);
                queue.insert((weights[near], Reverse(near)));
            }
        }
        Ok(table.out[source].get(&sink).map_or(Id::NEVER, |edge| edge.1))
    }

    /// Drops the edges that do not lead to `sink`.
    fn trim(&mut self, sink: usize) {
        let mut sources = vec![Vec::new(); self.nodes];
        self.edges.iter().for_each(|&(from, _, to)| sources[to].push(from));
        let (mut live, mut todo) = (vec![false; self.nodes], vec![sink]);
        while let Some(node) = todo.pop() {
            if !std::mem::replace(&mut live[node], true) {
                todo.append(&mut sources[node]);
            }
        }
        self.edges.retain(|&(_, _, to)| live[to]);
    }
}

/// The place of an edge in the order of choices, and its label.
type Edge = (usize, Id);

/// A graph with at most one edge between two nodes.
struct Table<'t, 'a> {
    out: Vec<BTreeMap<usize, Edge>>,
    into: Vec<BTreeSet<usize>>,
    terms: &'t mut Terms<'a>,
    limit: usize,
}

impl Table<'_, '_> {
    fn add(&mut self, from: usize, mut edge: Edge, to: usize) -> Result<(), Refusal> {
        if let Some(&old) = self.out[from].get(&to) {
            let (first, second) = if old.0 <= edge.0 { (old, edge) } else { (edge, old) };
            edge = (first.0, self.terms.or(first.1, second.1));
        }
        self.out[from].insert(to, edge);
        self.into[to].insert(from);
        self.terms.charge()?;
        match self.terms.facts(edge.1) {
            facts if facts.size > self.limit => Err(Refusal::TooLong { limit: self.limit }),
            facts if facts.depth > MAX_DEPTH => Err(Refusal::TooDeep),
            _ => Ok(()),
        }
    }

    /// Makes one node of those before `end` that have the same edges out.
    fn merge_twins(&mut self, end: usize) -> Result<(), Refusal> {
        let mut known = FxHashMap::default();
        let mut todo = BTreeSet::from_iter(0..end);
        while let Some(node) = todo.pop_last() {
            let exits = |table: &Self, node: usize| {
                let exits = table.out[node].iter();
                let mut exits: Vec<_> =
                    exits.map(|(&to, edge)| ((to != node).then_some(to), edge.1)).collect();
                exits.sort_unstable();
                exits
            };
            let own = exits(self, node);
            self.terms.budget.spend(4 + 4 * own.len())?;
            let twin = known.get(&own).copied();
            // A twin whose edges have changed since is none.
            let Some(twin) =
                twin.filter(|&t| t != node && !own.is_empty() && exits(self, t) == own)
            else {
                known.insert(own, node);
                continue;
            };
            for to in std::mem::take(&mut self.out[node]).into_keys() {
                self.into[to].remove(&node);
            }
            for from in std::mem::take(&mut self.into[node]) {
                if let Some(edge) = self.out[from].remove(&node) {
                    self.add(from, edge, twin)?;
                    todo.extend((from < end).then_some(from));
                }
            }
        }
        Ok(())
    }

    /// The text that eliminating `node` adds.
    fn weight(&mut self, node: usize) -> u64 {
        let size = |edge: &Edge| self.terms.size(edge.1) as u64 + 1;
        let entries = self.into[node].iter().filter(|&&from| from != node);
        let entries: Vec<_> = entries.map(|&from| size(&self.out[from][&node])).collect();
        let exits = self.out[node].iter().filter(|(to, _)| **to != node);
        let exits: Vec<_> = exits.map(|(_, edge)| size(edge)).collect();
        let stay = self.out[node].get(&node).map_or(0, size);
        self.terms.owe(4 + entries.len() + exits.len());
        let copies = |of: u64, times: u64| of.saturating_mul(times.saturating_sub(1));
        let (ins, outs) = (entries.len() as u64, exits.len() as u64);
        copies(entries.iter().sum(), outs)
            .saturating_add(copies(exits.iter().sum(), ins))
            .saturating_add(copies(stay, ins * outs))
    }

    /// Returns the neighbours that `node` had.
    fn eliminate(&mut self, node: usize) -> Result<Vec<usize>, Refusal> {
        let mut exits = std::mem::take(&mut self.out[node]);
        let stay = exits.remove(&node).map_or(Id::EMPTY, |again| self.terms.star(again.1));
        let mut entries = std::mem::take(&mut self.into[node]);
        entries.remove(&node);
        exits.keys().for_each(|&to| _ = self.into[to].remove(&node));
        for &from in &entries {
            let Some((rank, entry)) = self.out[from].remove(&node) else { continue };
            let entry = self.terms.then(entry, stay);
            for (&to, exit) in &exits {
                let path = self.terms.then(entry, exit.1);
                self.add(from, (rank, path), to)?;
            }
        }
        Ok(entries.into_iter().chain(exits.into_keys()).collect())
    }
}
