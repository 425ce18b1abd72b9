//! Lazy variables: atoms that are decided only when a clause needs it.
//!
//! A theory's lemmas bring many atoms, and its own model already gives each a value. Deciding them
//! all after every backjump would take most of the time, so their clauses are checked instead.
//! Only in a hard solve are those of recent conflicts decided like any other.
//!
//! Invariant: every added clause that has a lazy variable is listed here. Learnt clauses follow
//! from the added ones, and need no check.

use crate::trail::Trail;
use crate::{Lit, Theory, Var};

#[derive(Debug, Default)]
pub(crate) struct Lazy {
    flags: Vec<bool>,
    /// The literal that last satisfied a clause comes first.
    clauses: Vec<Box<[Lit]>>,
    /// The clause at which the last check stopped.
    next: usize,
}

impl Lazy {
    pub fn set(&mut self, var: Var, lazy: bool) {
        if lazy && self.flags.len() <= var.index() {
            self.flags.resize(var.index() + 1, false);
        }
        self.flags.get_mut(var.index()).into_iter().for_each(|flag| *flag = lazy);
    }

    #[inline]
    pub fn has(&self, var: Var) -> bool {
        self.flags.get(var.index()) == Some(&true)
    }

    pub fn note(&mut self, clause: &[Lit]) {
        if clause.iter().any(|lit| self.has(lit.var())) {
            self.clauses.push(clause.into());
        }
    }

    /// A clause that is false if each unassigned variable takes the theory's phase.
    pub fn violated(
        &mut self,
        trail: &Trail,
        theory: &mut impl Theory,
        steps: &mut usize,
    ) -> Option<&[Lit]> {
        let mut holds = |lit: &Lit| {
            trail.value(*lit).unwrap_or_else(|| theory.phase(lit.var()) == Some(lit.is_positive()))
        };
        for _ in 0..self.clauses.len() {
            let clause = &mut self.clauses[self.next];
            let Some(at) = clause.iter().position(&mut holds) else {
                return Some(&self.clauses[self.next]);
            };
            clause.swap(0, at);
            *steps += 1 + at;
            self.next = (self.next + 1) % self.clauses.len();
        }
        None
    }
}
