//! What the solver may spend on a query, and the watch that sees whether it keeps to that.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sigmastar_base::Budget;

use crate::Trial;

/// In a decidable profile, a query gets this many times the steps and the time.
const PATIENCE: u32 = 50;
/// How long a query may go on after its time limit.
const GRACE: Duration = Duration::from_secs(1);
/// The multiple of the memory limit that is an overrun. A table that doubles stays below it.
const MEMORY_MARGIN: usize = 3;
/// How long the oracles may take between two queries.
const STALL: Duration = Duration::from_secs(30);

/// The limits of each query. With steps alone, no result depends on the machine.
#[derive(Clone, Debug)]
pub struct Limits {
    /// Steps of the budget.
    pub steps: u64,
    /// Time on the clock.
    pub time: Option<Duration>,
    /// The resident size of the process, in bytes.
    pub memory: Option<usize>,
    /// It is told what is running.
    pub watch: Option<Watch>,
}

impl Limits {
    /// No limit but `steps`.
    pub fn steps(steps: u64) -> Self {
        Self { steps, time: None, memory: None, watch: None }
    }

    /// The limits of a query that must be decided.
    pub(crate) fn patient(&self) -> Self {
        Self {
            steps: self.steps.saturating_mul(PATIENCE.into()),
            time: self.time.map(|time| time.saturating_mul(PATIENCE)),
            ..self.clone()
        }
    }

    /// Tells the watch what the next queries belong to.
    pub(crate) fn announce(&self, trial: &Trial) {
        if let Some(watch) = &self.watch {
            watch.state().trial = Some(trial.clone());
        }
    }

    /// Runs `work` with a budget of these limits. An error is the message of a panic.
    pub fn run<T>(&self, work: impl FnOnce(&Budget) -> T) -> Result<T, String> {
        let budget = self.time.into_iter().fold(Budget::unlimited(), Budget::with_timeout);
        let budget = self.memory.into_iter().fold(budget, Budget::with_memory);
        let turn = || budget.turn(self.steps, || Ok(work(&budget)));
        self.watched(turn).map(|result| result.ok().flatten().expect("the work returns no error"))
    }

    /// Runs `work`, which has been given the limits on time and memory in some other way.
    pub(crate) fn watched<T>(&self, work: impl FnOnce() -> T) -> Result<T, String> {
        let enter = |phase| self.watch.iter().for_each(|watch| watch.enter(phase));
        enter(Phase::Solver(self.time));
        let result = catch_unwind(AssertUnwindSafe(work));
        enter(Phase::Oracles);
        result.map_err(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("?").into()
        })
    }
}

#[derive(Clone, Copy, Debug)]
enum Phase {
    Idle,
    /// With its time limit.
    Solver(Option<Duration>),
    Oracles,
}

#[derive(Debug)]
struct State {
    phase: Phase,
    since: Instant,
    trial: Option<Trial>,
}

/// What one thread is running, for another thread to look at. Clones share it.
#[derive(Clone, Debug)]
pub struct Watch(Arc<Mutex<State>>);

impl Default for Watch {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(State { phase: Phase::Idle, since: Instant::now(), trial: None })))
    }
}

impl Watch {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn enter(&self, phase: Phase) {
        let mut state = self.state();
        (state.phase, state.since) = (phase, Instant::now());
    }

    /// Runs `work` under the watch. At other times nothing is an overrun.
    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        self.state().trial = None;
        self.enter(Phase::Oracles);
        let result = work();
        self.enter(Phase::Idle);
        result
    }

    /// Which limit is overrun at `now`, with `resident` bytes held and `memory` allowed, and on what.
    pub fn overrun(
        &self,
        now: Instant,
        resident: usize,
        memory: usize,
    ) -> Option<(String, Option<Trial>)> {
        let state = self.state();
        let (who, limit) = match state.phase {
            Phase::Idle => return None,
            Phase::Solver(limit) => ("sigmastar", limit),
            Phase::Oracles => ("evaluator or peer", Some(STALL)),
        };
        let elapsed = now.saturating_duration_since(state.since);
        let what = match limit {
            _ if resident / MEMORY_MARGIN > memory => {
                format!("holds {} MB under a limit of {} MB", resident >> 20, memory >> 20)
            }
            Some(limit) if elapsed > limit.saturating_add(GRACE) => {
                format!("still runs after {elapsed:.1?} under a limit of {limit:?}")
            }
            _ => return None,
        };
        Some((format!("{who}: {what}"), state.trial.clone()))
    }
}
