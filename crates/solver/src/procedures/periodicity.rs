//! A variable that overlaps itself is periodic.
//!
//! Invariant: the period is a constant, so the lemma holds for all lengths at once.

use sigmastar_base::Stop;

use super::{Effort, Procedure};
use crate::expr::Exprs;
use crate::lemma::Advice;
use crate::round::{Fact, Round};
use crate::rules::Schema;
use crate::words::{Problem, Token, constant};

/// From `x·u = w·x·v` with a constant `w`, that `x` is a prefix of `w·w·w…`; likewise mirrored.
pub struct Periodicity;

impl Procedure for Periodicity {
    const SCHEMAS: &[Schema] = &[Schema::Period];

    fn applies(&self, _: &Exprs, round: &Round) -> bool {
        round.has(|fact| matches!(fact, Fact::Equal(..)))
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        _: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let Some(problem) = Problem::without_lengths(exprs, round)? else { return Ok(()) };
        for equation in &problem.equations {
            for (side, mirrored) in [(0, false), (1, false), (0, true), (1, true)] {
                let (own, other) = (&equation.sides[side], &equation.sides[1 - side]);
                let is_var = |token: &Token| token.var().is_some();
                let (end, copy) = match mirrored {
                    false => (own.first(), other.iter().position(is_var)),
                    true => (own.last(), other.iter().rposition(is_var)),
                };
                let (Some(&Token::Var(var)), Some(copy)) = (end, copy) else { continue };
                let period =
                    constant(exprs, if mirrored { &other[copy + 1..] } else { &other[..copy] });
                let (Some(period), Some(term)) = (period, problem.system.variables[var].term)
                else {
                    continue;
                };
                if other[copy] == Token::Var(var) && !period.is_empty() {
                    let periodic = exprs.periodic(&period, mirrored)?;
                    let conflict = problem.system.reasons.conflict(equation.reason, Vec::new());
                    let mut lemma = conflict.lemma(exprs, round, Schema::Period)?;
                    lemma.conclusions.push(exprs.member_of(term, periodic));
                    advice.lemmas.push(lemma);
                }
            }
        }
        Ok(())
    }
}
