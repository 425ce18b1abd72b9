//! Symbolic partial derivatives: the edges of the lazy automaton.
//!
//! Invariant: the non-empty words of an expression are exactly those of `class · target` over
//! its edges. The edges of an expression never change once computed, which `Node::Reach` needs.
//!
//! Positive parts step by Antimirov's partial derivatives and stay nondeterministic. Under a
//! complement the classes are refined into minterms and the targets of each become one subset.

use std::sync::Arc;

use sigmastar_base::{Budget, Stop, deep};

use crate::arena::Node;
use crate::boolean::Members;
use crate::tuning::{MANY_MEMBERS, MAX_CHOICES};
use crate::{Class, Re, Regexes, UNBOUNDED};

/// A step of the automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    /// The characters that take it; never empty.
    pub class: Class,
    /// What must match the rest of the word.
    pub target: Re,
}

impl Regexes {
    /// The edges that leave `re`. Their classes may overlap; their targets are distinct.
    #[inline]
    pub fn edges(&mut self, re: Re, budget: &Budget) -> Result<Arc<[Edge]>, Stop> {
        let edges = match &self.entries[re.index()].edges {
            Some(edges) => edges.clone(),
            None => deep(|| self.cache_edges(re, budget))?,
        };
        budget.spend(1 + edges.len())?;
        Ok(edges)
    }

    /// The edges of the deterministic automaton: classes are disjoint and targets distinct.
    pub fn branches(&mut self, re: Re, budget: &Budget) -> Result<Vec<Edge>, Stop> {
        let mut branches = self.minterms(re, budget)?;
        self.merge_targets(&mut branches);
        Ok(branches)
    }

    /// The words `w` such that `re` accepts `c·w`.
    pub fn derive(&mut self, re: Re, c: u32, budget: &Budget) -> Result<Re, Stop> {
        budget.spend(1)?;
        if let Some(&known) = self.derivatives.get(&(re, c)) {
            return Ok(known);
        }
        let edges = self.edges(re, budget)?;
        let taken = edges.iter().filter(|edge| self.classes.contains(edge.class, c));
        let targets: Members = taken.map(|edge| edge.target).collect();
        let derivative = self.union(&targets);
        self.derivatives.insert((re, c), derivative);
        Ok(derivative)
    }

    /// The words `w` such that `re` accepts `prefix·w`.
    pub fn derive_word(
        &mut self,
        mut re: Re,
        mut prefix: &[u32],
        budget: &Budget,
    ) -> Result<Re, Stop> {
        while let [c, rest @ ..] = prefix
            && re != Re::EMPTY
            && re != Re::ALL
        {
            // A literal is compared at once, so that a long one makes no state per character.
            let (head, tail) = self.uncons(re);
            let Node::Word(span) = *self.node(head) else {
                (re, prefix) = (self.derive(re, *c, budget)?, rest);
                continue;
            };
            let literal = self.letters(span);
            let shared = literal.len().min(prefix.len());
            budget.spend(1 + shared / 16)?;
            if literal[..shared] != prefix[..shared] {
                return Ok(Re::EMPTY);
            }
            let head = self.spelt(span.skip(shared));
            (re, prefix) = (self.concat(head, tail), &prefix[shared..]);
        }
        Ok(re)
    }

    /// Whether `re` accepts `word`.
    pub fn matches(&mut self, re: Re, word: &[u32], budget: &Budget) -> Result<bool, Stop> {
        if !self.facts(re).admits(word.len() as u64) {
            return Ok(false);
        }
        let rest = self.derive_word(re, word, budget)?;
        Ok(self.nullable(rest))
    }

    fn cache_edges(&mut self, re: Re, budget: &Budget) -> Result<Arc<[Edge]>, Stop> {
        let mut edges = self.compute_edges(re, budget)?;
        budget.spend(4 + 4 * edges.len())?;
        self.merge_targets(&mut edges);
        let edges = Arc::<[Edge]>::from(edges);
        self.entries[re.index()].edges = Some(edges.clone());
        Ok(edges)
    }

    fn compute_edges(&mut self, re: Re, budget: &Budget) -> Result<Vec<Edge>, Stop> {
        Ok(match self.node(re).clone() {
            Node::Empty | Node::Epsilon => Vec::new(),
            Node::Class(class) => vec![Edge { class, target: Re::EPSILON }],
            Node::Word(span) => {
                let (c, target) = (self.letters(span)[0], self.spelt(span.skip(1)));
                vec![Edge { class: self.classes.range(c, c), target }]
            }
            Node::Concat(head, tail) => {
                let mut edges = self.map_edges(head, budget, |r, t| Ok(r.concat(t, tail)))?;
                if self.nullable(head) {
                    edges.extend_from_slice(&self.edges(tail, budget)?);
                }
                edges
            }
            Node::Loop { body, lo, hi } => {
                let hi = if hi == UNBOUNDED { hi } else { hi - 1 };
                let rest = self.repeat(body, lo.saturating_sub(1), hi);
                self.map_edges(body, budget, |r, t| Ok(r.concat(t, rest)))?
            }
            Node::Union(members) => {
                let mut edges = Vec::new();
                for &member in members.iter() {
                    edges.extend_from_slice(&self.edges(member, budget)?);
                }
                edges
            }
            Node::Inter(members) => self.product(&members, budget)?,
            Node::Not(inner) => {
                let mut edges = self.minterms(inner, budget)?;
                edges.iter_mut().for_each(|edge| edge.target = self.not(edge.target));
                edges
            }
            Node::Reach { from, to } => self.map_edges(from, budget, |r, t| Ok(r.reach(t, to)))?,
            Node::Quotient { re, suffix, .. } => {
                self.map_edges(re, budget, |r, t| r.quotient_by(t, suffix, budget))?
            }
            Node::Preimage { rule, output } => self.preimage_edges(rule, output, budget)?,
            Node::State { nfa, state } => self.state_edges(nfa, state),
        })
    }

    pub(crate) fn map_edges(
        &mut self,
        re: Re,
        budget: &Budget,
        mut map: impl FnMut(&mut Self, Re) -> Result<Re, Stop>,
    ) -> Result<Vec<Edge>, Stop> {
        let edges = self.edges(re, budget)?;
        edges
            .iter()
            .map(|edge| Ok(Edge { class: edge.class, target: map(self, edge.target)? }))
            .collect()
    }

    /// The edges of an intersection.
    fn product(&mut self, members: &[Re], budget: &Budget) -> Result<Vec<Edge>, Stop> {
        let factors = members.iter().map(|&member| self.edges(member, budget));
        let factors = factors.collect::<Result<_, _>>()?;
        let limit = if members.len() < MANY_MEMBERS { usize::MAX } else { MAX_CHOICES };
        if let Some(edges) = self.choices(factors, limit, budget)? {
            return Ok(edges);
        }
        // The choices of many members multiply, and subsets leave each member just one.
        let factors = members.iter().map(|&member| self.branches(member, budget).map(Arc::from));
        let factors = factors.collect::<Result<_, _>>()?;
        Ok(self.choices(factors, usize::MAX, budget)?.unwrap_or_default())
    }

    /// One edge for each choice of overlapping edges, one from every factor; `None` beyond `limit`.
    fn choices(
        &mut self,
        mut factors: Vec<Arc<[Edge]>>,
        limit: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<Edge>>, Stop> {
        factors.sort_by_key(|edges| edges.len());
        // Depth first over the factors: the next edge to try in each, and the class so far.
        let mut frames = vec![(0, self.classes.all())];
        let mut targets = Members::from_elem(Re::EMPTY, factors.len());
        let mut edges = Vec::new();
        while let Some(depth) = frames.len().checked_sub(1) {
            let (next, so_far) = frames[depth];
            let Some(edge) = factors[depth].get(next) else {
                budget.spend(1 + next / 4)?;
                frames.pop();
                continue;
            };
            frames[depth].0 += 1;
            let class = self.classes.and(so_far, edge.class);
            if class.is_empty() || self.is_dead(edge.target) {
                continue;
            }
            targets[depth] = edge.target;
            if depth + 1 < factors.len() {
                frames.push((0, class));
            } else if edges.len() == limit {
                return Ok(None);
            } else {
                budget.spend(2 + targets.len())?;
                edges.push(Edge { class, target: self.inter(&targets) });
            }
        }
        Ok(Some(edges))
    }

    /// A partition of the alphabet, each block with the union of the targets that it leads to.
    fn minterms(&mut self, re: Re, budget: &Budget) -> Result<Vec<Edge>, Stop> {
        let mut edges = Vec::new();
        for member in Members::from_slice(self.alternatives(&re)) {
            edges.extend_from_slice(&self.edges(member, budget)?);
        }
        self.partition(self.classes.all(), edges, budget)
    }

    /// A partition of `within`, each block with the union of the targets that `edges` give it.
    pub(crate) fn partition(
        &mut self,
        within: Class,
        mut edges: Vec<Edge>,
        budget: &Budget,
    ) -> Result<Vec<Edge>, Stop> {
        edges.sort_unstable_by_key(|edge| edge.class);
        let mut blocks = vec![(within, Members::new())];
        for group in edges.chunk_by(|a, b| a.class == b.class) {
            budget.spend(blocks.len())?;
            for index in 0..blocks.len() {
                let block = blocks[index].0;
                let inside = self.classes.and(block, group[0].class);
                if inside.is_empty() {
                    continue;
                }
                if inside != block {
                    blocks.push((self.classes.minus(block, inside), blocks[index].1.clone()));
                    blocks[index].0 = inside;
                }
                blocks[index].1.extend(group.iter().map(|edge| edge.target));
            }
        }
        let subset = |(class, targets): (Class, Members)| {
            budget.spend(2 + 2 * targets.len())?;
            Ok(Edge { class, target: self.union(&targets) })
        };
        blocks.into_iter().map(subset).collect()
    }

    fn merge_targets(&mut self, edges: &mut Vec<Edge>) {
        edges.retain(|edge| edge.target != Re::EMPTY);
        edges.sort_unstable_by_key(|edge| edge.target);
        edges.dedup_by(|next, kept| {
            let same = next.target == kept.target;
            if same {
                kept.class = self.classes.or(kept.class, next.class);
            }
            same
        });
    }
}
