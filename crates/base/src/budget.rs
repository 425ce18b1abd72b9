//! The limits of one query: time, memory, interruption, and turns counted in steps.
//!
//! Invariant: a loop that can run long calls [`Budget::spend`] and passes its error up, so a
//! search that was cut can never be taken for one that found nothing. Turns count steps and not
//! time, which keeps the answer independent of the clock.

use std::cell::Cell;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::platform::{Instant, resident};

/// Steps between two looks at the clock. A step is roughly 10 to 100 ns of work.
const POLL_STEPS: u64 = 4096;
/// Reading the resident size is a system call, so it waits until the room that was left could be
/// used up at this speed, within these bounds.
const BYTES_PER_MICROSECOND: usize = 8 << 10;
const MEMORY_POLL: RangeInclusive<Duration> =
    Duration::from_micros(500)..=Duration::from_millis(10);
/// A query that ends sooner never reads it.
const FIRST_MEMORY_POLL: Duration = Duration::from_millis(4);

/// Why work ended before it had a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    /// The deadline passed.
    #[error("timeout")]
    Timeout,
    /// The process holds more memory than allowed, or a value is too large to write out.
    #[error("memout")]
    Memory,
    /// Another thread or a signal asked to stop.
    #[error("interrupted")]
    Interrupted,
    /// The steps of a [`Budget::turn`] are spent. That call catches it.
    #[error("out of steps")]
    TurnOver,
    /// The evaluator has met a quantifier that finitely many cases do not settle.
    #[error("a quantifier that cannot be evaluated")]
    Undecided,
}

/// A flag that stops the budgets that watch it. Clones share the flag.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Asks the work to stop.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets later work run again.
    pub fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether a stop is asked for.
    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl From<Arc<AtomicBool>> for Interrupt {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

/// The lesser of two limits on the resident size.
#[derive(Clone, Copy, Debug, Default)]
struct MemoryLimit {
    fixed: Option<usize>,
    lazy: Option<fn() -> usize>,
}

impl MemoryLimit {
    fn is_set(self) -> bool {
        self.fixed.is_some() || self.lazy.is_some()
    }

    /// The bytes that are left.
    fn room(self) -> Result<usize, Stop> {
        let limit = self.fixed.into_iter().chain(self.lazy.map(|bytes| bytes())).min();
        limit.map_or(Ok(usize::MAX), |limit| limit.checked_sub(resident()).ok_or(Stop::Memory))
    }
}

/// The limits of one query, and the steps spent so far.
#[derive(Debug)]
pub struct Budget {
    deadline: Option<Instant>,
    memory: MemoryLimit,
    interrupt: Option<Interrupt>,
    spent: Cell<u64>,
    /// Never beyond `turn_end`, so that `spend` needs one comparison.
    next_poll: Cell<u64>,
    turn_end: Cell<u64>,
    next_memory_poll: Cell<Option<Instant>>,
    observer: Option<fn(u64)>,
}

impl Budget {
    /// A budget that never runs out.
    pub fn unlimited() -> Self {
        Self {
            deadline: None,
            memory: MemoryLimit::default(),
            interrupt: None,
            spent: Cell::new(0),
            next_poll: Cell::new(0),
            turn_end: Cell::new(u64::MAX),
            next_memory_poll: Cell::new(None),
            observer: None,
        }
    }

    /// Stops `limit` from now.
    #[must_use]
    pub fn with_timeout(mut self, limit: Duration) -> Self {
        self.deadline = Instant::now().checked_add(limit);
        self
    }

    /// Stops when the resident size of the whole process passes `bytes`.
    #[must_use]
    pub fn with_memory(mut self, bytes: usize) -> Self {
        self.memory.fixed = Some(bytes);
        self
    }

    /// Beside [`Budget::with_memory`], a limit that is costly to find. A short query never calls
    /// `bytes`.
    #[must_use]
    pub fn with_memory_from(mut self, bytes: fn() -> usize) -> Self {
        self.memory.lazy = Some(bytes);
        self
    }

    /// Stops when `interrupt` is raised.
    #[must_use]
    pub fn with_interrupt(mut self, interrupt: Interrupt) -> Self {
        self.interrupt = Some(interrupt);
        self
    }

    /// Tells `observer` the steps spent at each look at the limits, so that a test can see what
    /// happens between two.
    #[must_use]
    pub fn with_observer(mut self, observer: fn(u64)) -> Self {
        self.observer = Some(observer);
        self
    }

    /// The steps spent so far.
    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// Accounts for `steps` of work, and fails if a limit is reached.
    #[inline]
    pub fn spend(&self, steps: usize) -> Result<(), Stop> {
        let spent = self.spent.get().saturating_add(steps as u64);
        self.spent.set(spent);
        if spent < self.next_poll.get() { Ok(()) } else { self.poll() }
    }

    /// Fails if allocating `bytes` more would pass the memory limit. Call it before one large
    /// allocation, which polling would notice too late.
    pub fn reserve(&self, bytes: usize) -> Result<(), Stop> {
        if bytes >= 1 << 20 && bytes > self.memory.room()? { Err(Stop::Memory) } else { Ok(()) }
    }

    /// Runs `work` for at most `steps`; `None` if it needed more. Turns nest.
    pub fn turn<T>(
        &self,
        steps: u64,
        work: impl FnOnce() -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outer = self.turn_end.get();
        let end = outer.min(self.spent().saturating_add(steps));
        self.turn_end.set(end);
        self.next_poll.set(self.next_poll.get().min(end));
        let result = work();
        self.turn_end.set(outer);
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Stop::TurnOver) if self.spent() < outer => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    #[cold]
    fn poll(&self) -> Result<(), Stop> {
        self.observer.inspect(|observer| observer(self.spent()));
        if self.interrupt.as_ref().is_some_and(Interrupt::is_raised) {
            return Err(Stop::Interrupted);
        }
        if self.deadline.is_some() || self.memory.is_set() {
            let now = Instant::now();
            if self.deadline.is_some_and(|deadline| now >= deadline) {
                return Err(Stop::Timeout);
            }
            self.poll_memory(now)?;
        }
        if self.spent() >= self.turn_end.get() {
            return Err(Stop::TurnOver);
        }
        let next = self.spent().saturating_add(POLL_STEPS);
        self.next_poll.set(next.min(self.turn_end.get()));
        Ok(())
    }

    fn poll_memory(&self, now: Instant) -> Result<(), Stop> {
        let wait = match self.next_memory_poll.get() {
            None => FIRST_MEMORY_POLL,
            Some(next) if now < next => return Ok(()),
            Some(_) => Duration::from_micros((self.memory.room()? / BYTES_PER_MICROSECOND) as u64)
                .clamp(*MEMORY_POLL.start(), *MEMORY_POLL.end()),
        };
        self.next_memory_poll.set(Some(now + wait));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spin(budget: &Budget) -> Result<(), Stop> {
        loop {
            budget.spend(1)?;
        }
    }

    #[test]
    fn a_turn_ends_and_work_goes_on() {
        let budget = Budget::unlimited();
        assert_eq!(budget.turn(100, || spin(&budget)), Ok(None));
        assert_eq!(budget.spent(), 100);
        assert_eq!(budget.spend(1), Ok(()));
    }

    #[test]
    fn an_inner_turn_does_not_swallow_the_end_of_the_outer() {
        let budget = Budget::unlimited();
        let nested = budget.turn(10, || budget.turn(100, || spin(&budget)));
        assert_eq!(nested, Ok(None));
    }

    #[test]
    fn each_limit_names_itself() {
        let timed = Budget::unlimited().with_timeout(Duration::ZERO);
        assert_eq!(spin(&timed), Err(Stop::Timeout));
        assert_eq!(spin(&Budget::unlimited().with_memory(1)), Err(Stop::Memory));
        assert_eq!(spin(&Budget::unlimited().with_memory_from(|| 1)), Err(Stop::Memory));
        let interrupt = Interrupt::default();
        interrupt.raise();
        let watched = Budget::unlimited().with_interrupt(interrupt);
        assert_eq!(spin(&watched), Err(Stop::Interrupted));
    }
}
