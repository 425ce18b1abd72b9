//! When to run the procedures that ignore the chosen lengths.
//!
//! They can refute infinitely many alignments at once, but most problems do not need them.
//!
//! Invariant: this only schedules work; no lemma depends on it.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use sigmastar_base::Stop;

use super::conflict::Failure;
use super::solve::{Mode, Problem};
use super::{ATTEMPT_STEPS, Round, letters, nielsen, period};
use crate::expr::{Exprs, Id};
use crate::lemma::{Advice, Kind};

/// Failed rounds over the same literals before letters are counted for cyclic equations.
const FEW_FAILURES: u64 = 4;
/// Failed rounds over the same literals before every procedure is tried.
pub const MANY_FAILURES: u64 = 64;

#[derive(Default)]
pub struct Beyond {
    /// For each set of literals, by its hash, the rounds in which it failed.
    failures: FxHashMap<u64, u64>,
    nielsen_steps: u64,
    hints: FxHashSet<Id>,
    counted: letters::Counted,
}

impl Beyond {
    /// Notes a failure, and acts each time those of this set of literals have grown fourfold.
    pub fn after_failure(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let key = round.literals.iter().fold(0u64, |sum, literal| {
            sum.wrapping_add(FxBuildHasher.hash_one((literal.prop, 1u8)).wrapping_pow(2))
        });
        let failures = self.failures.entry(key).or_default();
        *failures += 1;
        let failures = *failures;
        let is_due = failures.is_power_of_two() && failures.trailing_zeros().is_multiple_of(2);
        // Where positions decide, the literals change with every round and a first try is wasted.
        if round.positional && round.number.is_power_of_two()
            || is_due && (failures > 1 || !round.positional)
        {
            self.look(exprs, round, failures, advice)?;
        }
        Ok(())
    }

    /// Runs the procedures that this many failures call for.
    pub fn look(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        failures: u64,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let (budget, steps) = (exprs.budget, ATTEMPT_STEPS.saturating_mul(failures));
        let (everything, mode): (Vec<usize>, _) =
            ((0..round.literals.len()).collect(), Mode::AnyLengths);
        if let Some(Some(conflict)) =
            budget.turn(steps, || Problem::refute(exprs, round, &everything, mode))?
        {
            advice.add(Kind::Regular, conflict.minimise(exprs, round)?.clause(exprs, round)?);
            return Ok(());
        }
        let substituted = Problem::substituted(exprs, round, &everything, mode);
        let Some(mut problem) = Failure::ignore_conflicts(substituted)? else { return Ok(()) };
        let (cyclic, stuck) = (problem.is_cyclic(), failures >= MANY_FAILURES);
        advice.endless |= cyclic;
        period::periods(exprs, round, &problem, advice)?;
        letters::room_for_windows(exprs, round, advice)?;
        if cyclic || (!round.positional && (problem.constraints.is_empty() || stuck)) {
            // Memberships make the graph much larger, and most equations need no second attempt.
            if failures < FEW_FAILURES {
                problem.constraints.clear();
            }
            // It gets as many steps as all else has had, so that neither side can waste much.
            let start = budget.spent();
            let steps = (start - self.nielsen_steps).min(8 * steps).max(8 * ATTEMPT_STEPS);
            budget.turn(4 * steps, || {
                nielsen::explore(exprs, round, &mut problem, steps, &mut self.hints, advice)
            })?;
            self.nielsen_steps += budget.spent() - start;
        }
        // Replacements bring new literals with every round, so their failures never add up.
        let replacing = !problem.transductions.is_empty() && round.number >= FEW_FAILURES;
        if replacing || stuck || (cyclic && failures >= FEW_FAILURES) {
            self.counted.count_letters(exprs, round, advice)?;
        }
        Ok(())
    }
}
