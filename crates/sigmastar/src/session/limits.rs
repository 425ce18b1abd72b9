//! The clocks, the memory limit and Ctrl-C, turned into budgets.
//!
//! A query's clock starts when its turn comes: in a file after the query before it, so that
//! reading counts, and in a conversation at `check-sat`, so that waiting does not.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sigmastar_base::{Budget, Instant};

use super::Settings;
use crate::memory;

/// Ctrl-C ends the work in hand, and the program when there is none.
struct CtrlC {
    pressed: Arc<AtomicBool>,
    idle: Arc<AtomicBool>,
}

impl CtrlC {
    fn install() -> Self {
        let (pressed, idle): (Arc<AtomicBool>, Arc<AtomicBool>) = Default::default();
        // Without the handlers Ctrl-C ends the program, which is no reason to refuse the query.
        #[cfg(not(target_family = "wasm"))]
        {
            use signal_hook::{consts::SIGINT, flag};
            _ = flag::register_conditional_default(SIGINT, idle.clone());
            _ = flag::register(SIGINT, pressed.clone());
        }
        Self { pressed, idle }
    }
}

pub struct Limits {
    pub started: Instant,
    timeout: Option<Duration>,
    memory: Option<usize>,
    total_deadline: Option<Instant>,
    /// When the present query's turn came, if reading counts.
    turn: Option<Instant>,
    reading: Budget,
    ctrl_c: Option<CtrlC>,
}

impl Limits {
    pub fn new(settings: &Settings) -> Self {
        let started = Instant::now();
        let is_file = |path: &std::path::PathBuf| settings.timeout.is_some() && path.is_file();
        let mut limits = Self {
            started,
            timeout: settings.timeout,
            memory: settings.memory,
            total_deadline: settings.total_timeout.and_then(|limit| started.checked_add(limit)),
            turn: settings.file.as_ref().is_some_and(is_file).then_some(started),
            reading: Budget::unlimited(),
            ctrl_c: None,
        };
        limits.next_turn();
        limits
    }

    pub fn timeout(&self) -> Option<Duration> {
        self.timeout
    }

    pub fn memory(&self) -> Option<usize> {
        self.memory
    }

    pub fn set(&mut self, timeout: Option<Duration>, memory: Option<usize>) {
        (self.timeout, self.memory) = (timeout, memory);
        self.next_turn();
    }

    /// Whether the limit on all queries together has passed.
    pub fn is_over(&self) -> bool {
        self.total_deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn reading(&self) -> &Budget {
        &self.reading
    }

    /// Lets reading reach the next query, which will find its time gone.
    pub fn read_without_deadline(&mut self) {
        self.reading = memory::budget(self.memory);
    }

    /// Runs a query, and starts the next one's turn.
    pub fn query<T>(&mut self, work: impl FnOnce(&Budget) -> T) -> T {
        self.run(self.turn.unwrap_or_else(Instant::now), work)
    }

    /// Runs the work for a model or a core, which has a time limit of its own.
    pub fn follow_up<T>(&mut self, work: impl FnOnce(&Budget) -> T) -> T {
        self.run(Instant::now(), work)
    }

    fn run<T>(&mut self, start: Instant, work: impl FnOnce(&Budget) -> T) -> T {
        let budget = self.budget(Some(start));
        let ctrl_c = self.ctrl_c.get_or_insert_with(CtrlC::install);
        ctrl_c.pressed.store(false, Ordering::Relaxed);
        ctrl_c.idle.store(false, Ordering::Relaxed);
        let result = work(&budget.with_interrupt(ctrl_c.pressed.clone().into()));
        ctrl_c.idle.store(true, Ordering::Relaxed);
        self.next_turn();
        result
    }

    fn next_turn(&mut self) {
        self.turn = self.turn.map(|_| Instant::now());
        self.reading = self.budget(self.turn);
    }

    fn budget(&self, start: Option<Instant>) -> Budget {
        let own = start.zip(self.timeout).and_then(|(start, limit)| start.checked_add(limit));
        let deadline = own.into_iter().chain(self.total_deadline).min();
        let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        left.into_iter().fold(memory::budget(self.memory), Budget::with_timeout)
    }
}
