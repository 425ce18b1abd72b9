//! The regular relaxation: each side of an equation lies in the language of the other, and no
//! length binds. A clash there refutes all alignments at once.
//!
//! Invariant: the relaxation has every solution that the literals have.

use sigmastar_base::Stop;

use super::{Effort, Procedure};
use crate::expr::Exprs;
use crate::lemma::Advice;
use crate::round::Round;
use crate::rules::Schema;
use crate::words::{Mode, Problem, minimise};

pub struct Relaxation;

impl Procedure for Relaxation {
    const SCHEMAS: &[Schema] = &[Schema::Regular];

    fn applies(&self, _: &Exprs, round: &Round) -> bool {
        !round.literals.is_empty()
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        effort: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        // Most of the steps are kept for making a conflict small.
        let (budget, everything) = (exprs.budget, round.positions_of(|_| true));
        let refute = || Problem::refute(exprs, round, &everything, Mode::AnyLengths);
        if let Some(conflict) = budget.turn(effort.steps / 16, refute)?.flatten() {
            let conflict = minimise(exprs, round, conflict)?;
            advice.lemmas.push(conflict.lemma(exprs, round, Schema::Regular)?);
        }
        Ok(())
    }
}
