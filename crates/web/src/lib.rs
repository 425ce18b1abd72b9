//! The engine of the web page: a request in JSON comes in, and events in JSON go out as they happen.
//!
//! `web/src/engine/protocol.ts` gives the type of each. On other targets this crate is empty.

#![cfg(target_family = "wasm")]

mod abi;
mod compare;
mod inspect;
mod patterns;
mod rules;
mod sanitize;
mod script;

use std::time::Duration;

use serde::Deserialize;
use sigmastar_base::Budget;

#[derive(Deserialize)]
struct Request {
    limits: Limits,
    task: Task,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Task {
    Compare(compare::Pair),
    Inspect(inspect::Task),
    Rules(rules::Task),
    Sanitize(sanitize::Task),
    Script(script::Task),
}

/// They hold for each step of a task, so a hard step does not cost the later ones their answer.
#[derive(Clone, Copy, Deserialize)]
struct Limits {
    seconds: u32,
    megabytes: usize,
}

impl Limits {
    fn time(self) -> Duration {
        Duration::from_secs(self.seconds.into())
    }

    fn bytes(self) -> usize {
        self.megabytes.saturating_mul(1 << 20)
    }

    fn budget(self) -> Budget {
        Budget::unlimited().with_timeout(self.time()).with_memory(self.bytes())
    }
}

fn answer(request: &[u8]) -> serde_json::Result<()> {
    let Request { limits, task } = serde_json::from_slice(request)?;
    // A script can lift the budget's limit, but not this one. It leaves room for a table to double.
    abi::cap_memory(limits.bytes().saturating_mul(3));
    match task {
        Task::Compare(pair) => compare::run(&pair, limits),
        Task::Inspect(task) => inspect::run(&task, limits),
        Task::Rules(task) => rules::run(&task, limits),
        Task::Sanitize(task) => sanitize::run(&task, limits),
        Task::Script(task) => script::run(task, limits),
    }
    Ok(())
}
