//! Assumptions that steer the search: hints from the procedures, and a bound that keeps it fair.
//!
//! Where lemmas can go on for ever, the search alternates between free rounds and exhausting all
//! assignments up to a size, which then doubles. So it reaches every model in time.
//!
//! Invariant: a refutation that uses one of these assumptions is never taken for `unsat`.

use sigmastar_arith::{Int, Linear};
use sigmastar_base::Stop;
use sigmastar_formula::Sort;
use sigmastar_sat::Lit;

use super::encode::Encoder;
use crate::expr::{Exprs, Fun, Id, Node, total};
use crate::tuning::{FIRST_BOUND, FREE_ROUNDS, HINT_ROUNDS};

#[derive(Default)]
pub struct Steering {
    /// The hint, and the round in which it lapses.
    hint: Option<(Lit, u64)>,
    /// The bound in force, and the round in which it began.
    bound: Option<(Lit, u64)>,
    size: Int,
    free_until: u64,
}

impl Steering {
    pub fn hint(&mut self, hint: Lit, round: u64) {
        self.hint = Some((hint, round + HINT_ROUNDS));
    }

    pub fn has_hint(&self) -> bool {
        self.hint.is_some()
    }

    /// What to assume in this round.
    pub fn assumption(&mut self, round: u64) -> Option<Lit> {
        self.hint = self.hint.filter(|hint| round < hint.1);
        self.hint.or(self.bound).map(|assumed| assumed.0)
    }

    /// The current assumption has no model, or is a hint that took too long.
    pub fn refuted(&mut self, round: u64) {
        if self.hint.take().is_none()
            && let Some((_, began)) = self.bound.take()
        {
            // A bound that lengths alone refute has cost nothing, and earns no pause.
            self.free_until =
                if round == began { round } else { round + FREE_ROUNDS.max(round - began) };
        }
    }

    /// Starts a bounded phase over the variables among `members`, if it is time for one.
    pub fn keep_fair(
        &mut self,
        exprs: &mut Exprs,
        encoder: &mut Encoder,
        members: &[Id],
        round: u64,
    ) -> Result<(), Stop> {
        if self.bound.is_some() || round < self.free_until.max(FIRST_BOUND) {
            return Ok(());
        }
        let size = &(&self.size + &self.size) + &Int::from(2);
        let (mut lens, mut limits): (Vec<Linear>, _) = (Vec::new(), Vec::new());
        for &id in members {
            match (exprs.node(id), exprs.sort(id)) {
                (Node::Var(_), Sort::String) => lens.push(exprs.len(id)),
                (Node::Var(_), Sort::Int) => {
                    limits.push(exprs.between(&id.as_sum(), -&size, size.clone()))
                }
                // Arithmetic alone may not bound an output by its input.
                (Node::App(Fun::Replace { .. }, _), _) => {
                    let len = exprs.len(id);
                    limits.push(exprs.at_most(&len, &size * &size));
                }
                _ => {}
            }
        }
        limits.push(exprs.at_most(&total(&lens), size.clone()));
        let small = exprs.and(&limits);
        self.bound = Some((encoder.lit(exprs, small)?, round));
        self.size = size;
        Ok(())
    }
}
