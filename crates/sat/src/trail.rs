//! The assignment, in the order in which it was made.
//!
//! Invariant: levels never fall along the trail, and a reason holds only literals that were false
//! before the literal that it implies. Reasons at level 0 do not outlive a reduction.

use crate::clauses::{ClauseId, Clauses};
use crate::{Lit, Var};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Reason {
    Decision,
    /// The implied literal is the clause's first.
    Clause(ClauseId),
    /// A range of `Trail::explanations`.
    Theory(u32, u32),
}

#[derive(Debug, Default)]
pub(crate) struct Trail {
    pub lits: Vec<Lit>,
    /// How many of `lits` unit propagation has visited.
    pub propagated: usize,
    /// How many of `lits` the theory has accepted.
    pub handed_over: usize,
    /// By literal.
    values: Vec<Option<bool>>,
    /// By variable: level and reason.
    origins: Vec<(u32, Reason)>,
    /// The lengths of `lits` and `explanations` when each level was opened.
    marks: Vec<(usize, usize)>,
    explanations: Vec<Lit>,
}

impl Trail {
    pub fn add_var(&mut self) -> Var {
        self.values.extend([None, None]);
        self.origins.push((0, Reason::Decision));
        Var::from_index(self.origins.len() - 1)
    }

    pub fn is_total(&self) -> bool {
        self.lits.len() == self.origins.len()
    }

    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.index()]
    }

    pub fn level(&self) -> usize {
        self.marks.len()
    }

    #[inline]
    pub fn level_of(&self, lit: Lit) -> usize {
        self.origins[lit.var().index()].0 as usize
    }

    /// The false literals that forced the variable of `lit`; `None` for a decision.
    #[inline]
    pub fn antecedents<'a>(&'a self, lit: Lit, clauses: &'a Clauses) -> Option<&'a [Lit]> {
        match self.origins[lit.var().index()].1 {
            Reason::Decision => None,
            Reason::Clause(id) => Some(&clauses.lits(id)[1..]),
            Reason::Theory(start, end) => Some(&self.explanations[start as usize..end as usize]),
        }
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert_eq!(self.value(lit), None);
        self.values[lit.index()] = Some(true);
        self.values[(!lit).index()] = Some(false);
        self.origins[lit.var().index()] = (self.level() as u32, reason);
        self.lits.push(lit);
    }

    /// Assigns `lit`, which the true literals `reasons` imply.
    pub fn assign_implied(&mut self, lit: Lit, reasons: &[Lit]) {
        let start = self.explanations.len() as u32;
        self.explanations.extend(reasons.iter().map(|&reason| !reason));
        self.assign(lit, Reason::Theory(start, self.explanations.len() as u32));
    }

    pub fn push_level(&mut self) {
        self.marks.push((self.lits.len(), self.explanations.len()));
    }

    /// Keeps `level` levels, which must be fewer than are open.
    pub fn backtrack(&mut self, level: usize, mut unassigned: impl FnMut(Lit)) {
        let (kept, explanations) = self.marks[level];
        for lit in self.lits.drain(kept..) {
            self.values[lit.index()] = None;
            self.values[(!lit).index()] = None;
            unassigned(lit);
        }
        self.marks.truncate(level);
        self.explanations.truncate(explanations);
        self.propagated = self.propagated.min(kept);
        self.handed_over = self.handed_over.min(kept);
    }
}
