//! The clause arena, its watches, and unit propagation.
//!
//! Invariant: a clause is watched by its first two literals, and one of them is not false, or not
//! yet propagated, unless the clause is satisfied. So no conflict goes unseen.

use std::cmp::Reverse;

use crate::Lit;
use crate::trail::{Reason, Trail};

/// A clause's header is its length, its glue (0 if it is not learnt), and where the last search for
/// a watch ended. Going on from there keeps a long clause from taking quadratic time (Gent).
const HEADER: usize = 3;
/// Learnt clauses that span no more levels than this are never removed.
const CORE_GLUE: u32 = 2;

/// The place of a clause in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClauseId(u32);

#[derive(Clone, Copy, Debug)]
struct Watch {
    clause: ClauseId,
    /// A literal of the clause. While it is true the clause needs no visit.
    blocker: Lit,
}

#[derive(Debug, Default)]
pub(crate) struct Clauses {
    arena: Vec<Lit>,
    /// By literal: the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    removable: usize,
}

impl Clauses {
    pub fn add_var(&mut self) {
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    /// How many clauses [`reduce`](Self::reduce) could remove.
    pub fn removable(&self) -> usize {
        self.removable
    }

    #[inline]
    pub fn lits(&self, id: ClauseId) -> &[Lit] {
        let at = id.0 as usize;
        &self.arena[at + HEADER..][..self.arena[at].index()]
    }

    fn glue(&self, id: ClauseId) -> u32 {
        self.arena[id.0 as usize + 1].0
    }

    /// Stores a clause of two or more literals.
    pub fn attach(&mut self, lits: &[Lit], glue: u32) -> ClauseId {
        let clause = ClauseId(self.arena.len() as u32);
        self.arena.extend([Lit(lits.len() as u32), Lit(glue), Lit(2)]);
        self.arena.extend_from_slice(lits);
        self.watches[lits[0].index()].push(Watch { clause, blocker: lits[1] });
        self.watches[lits[1].index()].push(Watch { clause, blocker: lits[0] });
        self.removable += usize::from(glue > CORE_GLUE);
        clause
    }

    /// Propagates to a fixpoint or a false clause, and adds the work done to `steps`.
    pub fn propagate(&mut self, trail: &mut Trail, steps: &mut usize) -> Option<ClauseId> {
        while let Some(&lit) = trail.lits.get(trail.propagated) {
            trail.propagated += 1;
            *steps += 1 + self.watches[(!lit).index()].len() / 2;
            if let Some(conflict) = self.visit(!lit, trail) {
                return Some(conflict);
            }
        }
        None
    }

    fn visit(&mut self, falsified: Lit, trail: &mut Trail) -> Option<ClauseId> {
        let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
        let mut conflict = None;
        watches.retain_mut(|watch| {
            if trail.value(watch.blocker) == Some(true) || conflict.is_some() {
                return true;
            }
            let at = watch.clause.0 as usize;
            let len = self.arena[at].index();
            let (header, lits) = self.arena[at..][..HEADER + len].split_at_mut(HEADER);
            if lits[0] == falsified {
                lits.swap(0, 1);
            }
            watch.blocker = lits[0];
            if trail.value(lits[0]) == Some(true) {
                return true;
            }
            let mut candidates = (header[2].index()..len).chain(2..header[2].index());
            if let Some(other) = candidates.find(|&i| trail.value(lits[i]) != Some(false)) {
                header[2] = Lit(other as u32);
                lits.swap(1, other);
                self.watches[lits[1].index()].push(*watch);
                return false;
            }
            match trail.value(lits[0]) {
                None => trail.assign(lits[0], Reason::Clause(watch.clause)),
                Some(_) => conflict = Some(watch.clause),
            }
            true
        });
        self.watches[falsified.index()] = watches;
        conflict
    }

    /// Removes the worse half of the removable learnt clauses. This renumbers all clauses, so it
    /// is for level 0, where no reason is read.
    pub fn reduce(&mut self) {
        let mut ids = Vec::new();
        let mut at = 0;
        while at < self.arena.len() {
            ids.push(ClauseId(at as u32));
            at += HEADER + self.arena[at].index();
        }
        ids.sort_unstable_by_key(|&id| (self.glue(id), Reverse(id)));
        ids.truncate(ids.len() - self.removable / 2);
        ids.sort_unstable();

        let mut kept = Self { watches: std::mem::take(&mut self.watches), ..Self::default() };
        kept.watches.iter_mut().for_each(Vec::clear);
        for id in ids {
            kept.attach(self.lits(id), self.glue(id));
        }
        *self = kept;
    }
}
