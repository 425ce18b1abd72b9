//! A limit holds only if little happens between two looks at it. Work is counted in steps and in
//! allocations, so no result depends on the clock.

use std::alloc::System;
use std::sync::Mutex;

use sigmastar_base::Budget;
use sigmastar_difftest::{Profile, generate};
use sigmastar_solver::Solver;
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

const CASES: u64 = 1500;
const STEPS: u64 = 1_000_000;
/// What may happen between two polls. Beside these bytes, all that is held may double.
const ALLOWED: Work = Work { steps: 100_000, allocations: 100_000, bytes: 8 << 20 };

#[derive(Clone, Copy, Debug)]
struct Work {
    steps: u64,
    allocations: usize,
    bytes: usize,
}

struct Meter {
    /// The totals at the last poll, and the bytes held then.
    last: (Work, usize),
    excess: Option<Work>,
}

/// The counters are those of the process, so this file has one test.
static METER: Mutex<Meter> = Mutex::new(Meter { last: (ALLOWED, 0), excess: None });

fn totals(steps: u64) -> (Work, usize) {
    let stats = ALLOCATOR.stats();
    let (allocations, bytes) = (stats.allocations + stats.reallocations, stats.bytes_allocated);
    (Work { steps, allocations, bytes }, bytes - stats.bytes_deallocated)
}

fn observe(steps: u64) {
    let mut meter = METER.lock().unwrap();
    let ((before, held), now) = (meter.last, totals(steps));
    let gap = Work {
        steps: now.0.steps - before.steps,
        allocations: now.0.allocations - before.allocations,
        bytes: now.0.bytes - before.bytes,
    };
    if gap.steps > ALLOWED.steps
        || gap.allocations > ALLOWED.allocations
        || gap.bytes > ALLOWED.bytes + 2 * held
    {
        meter.excess.get_or_insert(gap);
    }
    meter.last = now;
}

/// The first stretch of `work` that does too much without a poll.
fn excess<T>(work: impl FnOnce(&Budget) -> T) -> Option<Work> {
    let budget = Budget::unlimited().with_observer(observe);
    *METER.lock().unwrap() = Meter { last: totals(0), excess: None };
    _ = budget.turn(STEPS, || Ok(work(&budget)));
    observe(budget.spent());
    METER.lock().unwrap().excess
}

#[test]
fn work_and_allocation_between_two_polls_are_bounded() {
    let uncharged = |_: &Budget| std::hint::black_box(vec![1u8; 64 << 20]);
    assert!(excess(uncharged).is_some(), "the meter sees nothing");
    let mut faults = Vec::new();
    for profile in [Profile::Counts, Profile::Literals, Profile::Constants, Profile::Everything] {
        for seed in 0..CASES {
            let built = generate(profile, seed).build().unwrap();
            let check =
                |budget: &_| Solver::default().check(&built.terms, &built.assertions, budget);
            faults.extend(excess(check).map(|gap| format!("{profile}, seed {seed}: {gap:?}")));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
