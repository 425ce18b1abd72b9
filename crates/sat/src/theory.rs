//! The interface between the search and what its atoms mean.
//!
//! Invariant: a literal is handed over at the decision level where it was assigned, because no
//! level is opened before the theory has accepted the whole trail. So a theory that undoes its
//! work level by level forgets exactly what the solver forgets.

use sigmastar_base::{Budget, Stop};

use crate::{Lit, Var};

/// Follows the trail of one [`Solver`](crate::Solver), across all its solves.
pub trait Theory {
    /// Called at each fixpoint of unit propagation, and at least once in a solve that ends `Sat`,
    /// with the literals assigned since the last call, in trail order.
    ///
    /// Pushes implied literals, or returns a conflict: true literals that cannot hold together.
    /// A conflict may be empty or lie wholly below the current level; the current level is always
    /// undone after it. After an `Err`, the same literals are handed over again.
    fn propagate(
        &mut self,
        assigned: &[Lit],
        implied: &mut Implications,
        budget: &Budget,
    ) -> Result<Option<Vec<Lit>>, Stop>;

    /// Opens a decision level.
    fn push_level(&mut self);

    /// Keeps `level` decision levels, and the literals handed over in them.
    fn backtrack(&mut self, level: usize);

    /// The value to decide `var` to, in place of its saved phase.
    fn phase(&mut self, var: Var) -> Option<bool>;
}

/// The literals that a theory derived, each with its reasons.
#[derive(Debug, Default)]
pub struct Implications {
    /// Each literal, with where its reasons end.
    lits: Vec<(Lit, usize)>,
    reasons: Vec<Lit>,
}

impl Implications {
    /// Records that the true literals `reasons` imply `lit`, which may be assigned already.
    pub fn push(&mut self, lit: Lit, reasons: &[Lit]) {
        self.reasons.extend_from_slice(reasons);
        self.lits.push((lit, self.reasons.len()));
    }

    /// How many literals were pushed in this call of the theory.
    pub fn count(&self) -> usize {
        self.lits.len()
    }

    pub(crate) fn clear(&mut self) {
        self.lits.clear();
        self.reasons.clear();
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Lit, &[Lit])> {
        let mut start = 0;
        self.lits
            .iter()
            .map(move |&(lit, end)| (lit, &self.reasons[std::mem::replace(&mut start, end)..end]))
    }
}

/// The theory of plain propositional logic.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoTheory;

impl Theory for NoTheory {
    fn propagate(
        &mut self,
        _: &[Lit],
        _: &mut Implications,
        _: &Budget,
    ) -> Result<Option<Vec<Lit>>, Stop> {
        Ok(None)
    }

    fn push_level(&mut self) {}

    fn backtrack(&mut self, _: usize) {}

    fn phase(&mut self, _: Var) -> Option<bool> {
        None
    }
}
