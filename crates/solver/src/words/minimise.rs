//! Making a conflict small, by solving again without some of its literals.
//!
//! Invariant: the result is the conflict given, or one that solving has found among fewer literals.

use sigmastar_base::Stop;

use super::conflict::Conflict;
use super::problem::{Mode, Problem};
use crate::expr::Exprs;
use crate::round::Round;
use crate::tuning::ATTEMPT_STEPS;

/// A conflict among fewer of the literals. With fewer equations there is less to align, so
/// its conditions are fewer too.
pub fn minimise(
    exprs: &mut Exprs,
    round: &Round,
    mut conflict: Conflict,
) -> Result<Conflict, Stop> {
    let budget = exprs.budget;
    let mut needed = Vec::new();
    let mut width = conflict.literals.len() / 2;
    let shrink = || {
        while conflict.literals.len() > 2 {
            let open: Vec<usize> =
                conflict.literals.iter().copied().filter(|index| !needed.contains(index)).collect();
            width = width.min(open.len().div_ceil(2));
            let Some(dropped) = open.get(..width).filter(|_| width > 0) else { break };
            let rest: Vec<usize> = conflict
                .literals
                .iter()
                .copied()
                .filter(|index| dropped.binary_search(index).is_err())
                .collect();
            let mode = if conflict.depends_on_lengths() { Mode::Model } else { Mode::AnyLengths };
            match budget
                .turn(ATTEMPT_STEPS, || Problem::refute(exprs, round, &rest, mode))?
                .flatten()
            {
                Some(smaller) => conflict = smaller,
                None if width == 1 => {
                    needed.push(open[0]);
                    width = open.len() / 4 + 1;
                }
                None => width /= 2,
            }
        }
        Ok(())
    };
    budget.turn(8 * ATTEMPT_STEPS, shrink)?;
    Ok(conflict)
}
