//! Tasks that take turns, so that when the budget runs out only the hard ones are left.

use sigmastar_base::{Budget, Stop};

/// The steps that each task gets in the first pass. Each further pass gives four times as many.
pub(super) const FIRST_TURN: u64 = 2_000_000;

/// Calls `work` on each task until it says that the task is done. `open` keeps the others.
pub(super) fn take_turns<T>(
    open: &mut Vec<T>,
    budget: &Budget,
    mut work: impl FnMut(&T) -> Result<bool, Stop>,
) -> Result<(), Stop> {
    let (mut steps, mut outcome) = (FIRST_TURN, Ok(None));
    while !open.is_empty() && outcome.is_ok() {
        open.retain(|task| {
            outcome = outcome.and_then(|_| budget.turn(steps, || work(task)));
            outcome != Ok(Some(true))
        });
        steps = steps.saturating_mul(4);
    }
    outcome.map(drop)
}
