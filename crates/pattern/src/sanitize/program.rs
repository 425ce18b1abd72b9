//! Patterns as numbered operations.
//!
//! Invariant: equal parts get one number, also across patterns, so a thread of the forbidden
//! pattern can be recognised among those of the removed one. A part is numbered after its children.

use std::hash::Hash;
use std::ops::{Index, Range};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{Budget, Stop, deep};

use crate::set::Set;
use crate::syntax::{Node, Side};

/// Distinct values, numbered as they come.
pub(super) struct Table<T> {
    values: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { values: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Table<T> {
    /// The number of `value`, and whether it is new.
    pub fn add(&mut self, value: T) -> (u32, bool) {
        let next = self.values.len() as u32;
        let number = *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            next
        });
        (number, number == next)
    }
}

impl<T> Index<u32> for Table<T> {
    type Output = T;

    fn index(&self, number: u32) -> &T {
        &self.values[number as usize]
    }
}

pub(super) type OpId = u32;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Class(Set),
    Concat(Rc<[OpId]>),
    Alt(Rc<[OpId]>),
    Loop(Loop),
    Ahead { body: OpId, negated: bool },
    Behind { body: OpId, negated: bool },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Loop {
    pub body: OpId,
    pub min: u32,
    pub max: Option<u32>,
    pub greedy: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    /// No match is shorter.
    pub least: u32,
    /// It matches only at the start of the text.
    pub anchored: bool,
    /// It may match something that is not empty. Never wrongly false.
    consumes: bool,
    /// It may try an empty match before a longer one. Never wrongly false.
    prefers_empty: bool,
}

#[derive(Default)]
pub(super) struct Program {
    pub ops: Table<Op>,
    facts: Vec<Facts>,
    /// The quantifier of an unbounded loop whose body may try an empty match first.
    pub eager_empty_loop: Option<Range<usize>>,
}

impl Program {
    pub fn add(&mut self, root: &Node, budget: &Budget) -> Result<OpId, Stop> {
        self.compile(root, &mut FxHashMap::default(), budget)
    }

    /// `known` goes by the address of a node, as trees share their parts.
    fn compile(
        &mut self,
        node: &Node,
        known: &mut FxHashMap<*const Node, OpId>,
        budget: &Budget,
    ) -> Result<OpId, Stop> {
        if let Some(&id) = known.get(&(node as *const Node)) {
            return Ok(id);
        }
        budget.spend(4)?;
        let parts = node.children().iter().map(|part| deep(|| self.compile(part, known, budget)));
        let parts: Rc<[OpId]> = parts.collect::<Result<_, _>>()?;
        let op = match node {
            Node::Class(set) => Op::Class(set.clone()),
            Node::Concat(_) => Op::Concat(parts),
            Node::Alt(_) => Op::Alt(parts),
            Node::Repeat(it) => {
                if it.max.is_none() && self.facts[parts[0] as usize].prefers_empty {
                    self.eager_empty_loop.get_or_insert(it.span.clone());
                }
                // What consumes nothing does the same in every round.
                let (min, max) = match self.facts(parts[0]).consumes {
                    true => (it.min, it.max),
                    false => (it.min.min(1), Some(it.max.map_or(1, |max| max.min(1)))),
                };
                Op::Loop(Loop { body: parts[0], min, max, greedy: it.greedy })
            }
            Node::Look(look) => match look.side {
                Side::Ahead => Op::Ahead { body: parts[0], negated: look.negated },
                Side::Behind => Op::Behind { body: parts[0], negated: look.negated },
            },
        };
        let id = self.op(op);
        known.insert(node, id);
        Ok(id)
    }

    pub fn op(&mut self, op: Op) -> OpId {
        let (id, new) = self.ops.add(op);
        if new {
            self.facts.push(self.work_out(&self.ops[id]));
        }
        id
    }

    fn work_out(&self, op: &Op) -> Facts {
        let all = |parts: &[OpId]| parts.iter().map(|&part| self.facts(part)).collect::<Vec<_>>();
        let (least, anchored, prefers_empty) = match *op {
            Op::Class(_) => (1, false, false),
            Op::Concat(ref parts) => {
                let parts = all(parts);
                let least = parts.iter().fold(0u32, |sum, part| sum.saturating_add(part.least));
                (least, parts.iter().any(|p| p.anchored), parts.iter().any(|p| p.prefers_empty))
            }
            Op::Alt(ref choices) => {
                let choices = all(choices);
                let least = choices.iter().map(|choice| choice.least).min().unwrap_or(u32::MAX);
                let early = choices.iter().rev().skip(1).any(|choice| choice.least == 0);
                let inside = choices.iter().any(|choice| choice.prefers_empty);
                (least, choices.iter().all(|choice| choice.anchored), early || inside)
            }
            Op::Loop(Loop { body, min, max, greedy }) => {
                let body = self.facts(body);
                let eager = body.prefers_empty || !greedy && max != Some(min);
                (body.least.saturating_mul(min), body.anchored && min > 0, eager)
            }
            Op::Ahead { body, negated } => (0, !negated && self.facts(body).anchored, false),
            Op::Behind { body, negated } => {
                (0, negated && matches!(&self.ops[body], Op::Class(set) if set.is_all()), false)
            }
        };
        let consumes = match *op {
            Op::Class(_) => true,
            Op::Concat(ref parts) | Op::Alt(ref parts) => all(parts).iter().any(|p| p.consumes),
            Op::Loop(Loop { body, .. }) => self.facts(body).consumes,
            Op::Ahead { .. } | Op::Behind { .. } => false,
        };
        Facts { least, anchored, consumes, prefers_empty: prefers_empty && least == 0 }
    }

    pub fn facts(&self, op: OpId) -> Facts {
        self.facts[op as usize]
    }

    pub fn sets(&self) -> impl Iterator<Item = &Set> {
        self.ops
            .values
            .iter()
            .filter_map(|op| if let Op::Class(set) = op { Some(set) } else { None })
    }

    /// The bodies of the look-behinds in `root`, in ascending order.
    pub fn look_behinds(&self, root: OpId) -> Vec<OpId> {
        let (mut todo, mut seen, mut bodies) = (vec![root], FxHashSet::default(), Vec::new());
        while let Some(op) = todo.pop() {
            match self.ops[op] {
                _ if !seen.insert(op) => {}
                Op::Class(_) => {}
                Op::Concat(ref parts) | Op::Alt(ref parts) => todo.extend(parts.iter()),
                Op::Loop(Loop { body, .. }) | Op::Ahead { body, .. } => todo.push(body),
                Op::Behind { body, .. } => {
                    [&mut todo, &mut bodies].into_iter().for_each(|l| l.push(body))
                }
            }
        }
        bodies.sort_unstable();
        bodies.dedup();
        bodies
    }
}
