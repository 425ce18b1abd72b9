//! Questions about regexes, answered on the checker's own derivatives, since a step lists states.
//!
//! Invariant: a question that was cut is asked again only with at least twice the effort.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_checker::{Checked, Exprs, Fault, Fun, Id};

use crate::tuning::{COVER_CANDIDATES, REGEX_STEPS};
use crate::turn;

/// Why a language is empty: the arguments of `empty` or `empty-mirror`.
pub struct Closure {
    pub mirrored: bool,
    pub states: Vec<Id>,
    pub pairs: Vec<Id>,
}

#[derive(Clone)]
pub enum Emptiness {
    Word(Rc<[u32]>),
    Empty(Rc<Closure>),
}

/// Whether each layer accepts. After the last, they repeat from `start`.
pub struct Layers {
    pub start: usize,
    pub accepts: Vec<bool>,
}

/// An answer, or the effort that did not suffice.
type Memo<T> = FxHashMap<Id, Result<T, u64>>;

pub struct Automata<'a> {
    exprs: &'a Exprs<'a>,
    effort: Effort,
    emptiness: Memo<Emptiness>,
    layers: Memo<Rc<Layers>>,
}

struct Effort {
    steps: u64,
    /// What the budget had spent when the search began.
    start: u64,
    /// Whether a question of this round was cut.
    cut: bool,
}

impl Effort {
    fn ask<T: Clone>(
        &mut self,
        memo: &mut Memo<T>,
        regex: Id,
        work: impl FnOnce(u64) -> Checked<Option<T>>,
    ) -> Checked<Option<T>> {
        let answer = match memo.get(&regex) {
            Some(Err(tried)) if self.steps < 2 * tried => Err(*tried),
            Some(Ok(answer)) => return Ok(Some(answer.clone())),
            _ => work(self.steps)?.ok_or(self.steps),
        };
        self.cut |= answer.is_err();
        memo.insert(regex, answer.clone());
        Ok(answer.ok())
    }
}

impl<'a> Automata<'a> {
    pub fn new(exprs: &'a Exprs<'a>) -> Self {
        let effort = Effort { steps: REGEX_STEPS, start: exprs.budget.spent(), cut: false };
        Automata { exprs, effort, emptiness: Memo::default(), layers: Memo::default() }
    }

    pub fn start_round(&mut self) {
        let share = (self.exprs.budget.spent() - self.effort.start) / 32;
        (self.effort.steps, self.effort.cut) = (self.effort.steps.max(share), false);
    }

    /// Raises the effort, if a question of this round needed more and `limit` allows it.
    pub fn try_harder(&mut self, limit: u64) -> bool {
        self.effort.steps *= 4;
        self.effort.cut && self.effort.steps < limit
    }

    /// Whether a plain regex is empty; `None` if that takes too long.
    pub fn emptiness(&mut self, regex: Id) -> Checked<Option<Emptiness>> {
        let exprs = self.exprs;
        self.effort.ask(&mut self.emptiness, regex, |steps| {
            if let Some(answer) = turn(exprs.budget, steps, || explore(exprs, regex, false))? {
                return Ok(Some(answer));
            }
            match turn(exprs.budget, steps / 2, || explore(exprs, exprs.mirror(regex)?, true)) {
                Err(Fault::Invalid(_)) => Ok(None),
                answer => answer,
            }
        })
    }

    /// The layers of a plain regex; `None` if it takes too long for them to repeat.
    pub fn layers(&mut self, regex: Id) -> Checked<Option<Rc<Layers>>> {
        let exprs = self.exprs;
        let unroll = || {
            let (mut seen, mut accepts) = (FxHashMap::default(), Vec::new());
            let mut layer = exprs.members(Fun::Union, &regex).to_vec();
            loop {
                exprs.budget.spend(1 + layer.len())?;
                if let Some(&start) = seen.get(&layer) {
                    return Ok(Rc::new(Layers { start, accepts }));
                }
                accepts.push(layer.iter().any(|&state| exprs.shape(state).nullable));
                let next = exprs.successors(&layer)?;
                seen.insert(std::mem::replace(&mut layer, next), accepts.len() - 1);
            }
        };
        self.effort.ask(&mut self.layers, regex, |steps| turn(exprs.budget, steps, unroll))
    }

    /// All states of a plain regex; `None` if there are too many.
    pub fn states(&mut self, regex: Id) -> Checked<Option<Vec<Id>>> {
        let exprs = self.exprs;
        let states = turn(exprs.budget, self.effort.steps, || {
            let mut states = exprs.members(Fun::Union, &regex).to_vec();
            let (mut seen, mut done) = (FxHashSet::from_iter(states.iter().copied()), 0);
            while done < states.len() {
                let next = exprs.successors(&states[done..])?;
                done = states.len();
                states.extend(next.into_iter().filter(|&state| seen.insert(state)));
            }
            Ok(states)
        })?;
        self.effort.cut |= states.is_none();
        Ok(states)
    }
}

/// Best-first search for a word. A state that only subtracts more than an earlier one is covered.
fn explore(exprs: &Exprs, regex: Id, mirrored: bool) -> Checked<Emptiness> {
    // Each state that was reached, with the entry before it and the character between them.
    let mut reached: Vec<(Id, Option<(usize, u32)>)> = Vec::new();
    let (mut seen, mut queue) = (FxHashSet::default(), BinaryHeap::new());
    let mut alike: FxHashMap<Vec<Id>, Vec<Id>> = FxHashMap::default();
    let mut closure = Closure { mirrored, states: Vec::new(), pairs: Vec::new() };
    let mut edges = vec![(regex, None)];
    loop {
        for (target, from) in edges.drain(..) {
            exprs.budget.spend(1)?;
            for &state in exprs.members(Fun::Union, &target).iter().filter(|&&s| seen.insert(s)) {
                let shape = exprs.shape(state);
                queue.push(Reverse((!shape.nullable, shape.min, reached.len())));
                reached.push((state, from));
            }
        }
        let Some(Reverse((rejects, _, entry))) = queue.pop() else {
            return Ok(Emptiness::Empty(Rc::new(closure)));
        };
        let state = reached[entry].0;
        if !rejects {
            let path = std::iter::successors(reached[entry].1, |&(before, _)| reached[before].1);
            let mut word: Vec<u32> = path.map(|edge| edge.1).collect();
            if !mirrored {
                word.reverse();
            }
            return Ok(Emptiness::Word(word.into()));
        }
        let members = exprs.members(Fun::Inter, &state);
        let is_positive = |member: &Id| exprs.args(*member, Fun::Comp).is_none();
        if !members.iter().all(is_positive) {
            let earlier = alike.entry(members.iter().copied().filter(is_positive).collect());
            let earlier = earlier.or_default();
            exprs.budget.spend(earlier.len())?;
            let covers = |wide: &&Id| {
                exprs.members(Fun::Inter, wide).iter().all(|m| members.binary_search(m).is_ok())
            };
            if let Some(&wide) = earlier.iter().find(covers) {
                closure.pairs.extend([state, wide]);
                continue;
            }
            earlier.extend((earlier.len() < COVER_CANDIDATES).then_some(state));
        }
        closure.states.push(state);
        edges.extend(exprs.derivatives(state)?.iter().map(|&(c, next)| (next, Some((entry, c)))));
    }
}
