//! A process that judges what it is sent. Requests and replies are JSON, one a line.
//!
//! Invariant: a second thread watches the clock and the resident size, and ends the process as soon
//! as either is overrun.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{process, thread};

use serde::{Deserialize, Serialize};
use sigmastar_difftest::{Finding, Judge, Limits, Peer, Report, Trial, Verdict, Watch};

use crate::Options;

const WATCH_EVERY: Duration = Duration::from_millis(20);
/// The memory that a quicker trial leaves behind is not worth a system call.
const QUICK: Duration = Duration::from_millis(5);

#[derive(Serialize, Deserialize)]
pub enum Request {
    /// Examine the case of each seed, with a reply for each.
    Examine(Vec<u64>),
    /// Judge this trial alone.
    Judge(Trial),
}

#[derive(Serialize, Deserialize)]
pub struct Reply {
    pub report: Report,
    /// What shows the finding.
    pub trial: Option<Trial>,
    pub time: Duration,
    /// Whether the process ends after this reply.
    pub last: bool,
}

pub fn serve(options: &Options) -> io::Result<()> {
    show_each_panic_once();
    let (watch, memory) = (Watch::default(), (options.memory as usize) << 20);
    let limits = Limits {
        steps: options.within_ms.map_or(options.steps, |_| u64::MAX),
        time: Some(Duration::from_millis(options.within_ms.unwrap_or(options.timeout_ms))),
        memory: Some(memory),
        watch: Some(watch.clone()),
    };
    let names = if options.no_peers { &[][..] } else { &["z3", "cvc5"] };
    let start = |&name| Peer::start(&options.python, name, Duration::from_millis(options.peer_ms));
    let mut judge = Judge {
        limits,
        peers: names.iter().map(start).collect::<Result<_, _>>()?,
        models: options.models,
        ways_out: options.within_ms.map_or(options.ways_out, |_| 0),
        assignments: options.within_ms.map_or(options.assignments, |_| 0),
        timed: options.within_ms.is_some(),
        certify: options.within_ms.is_none() && !options.no_certify,
        ask_all: options.both,
        seek_missed: options.missed,
    };
    let watched = watch.clone();
    thread::spawn(move || guard(&watched, memory));
    let answer = |work: &mut dyn FnMut() -> io::Result<(Report, Option<Trial>)>| {
        let start = Instant::now();
        let (report, trial) = watch.during(work)?;
        let time = start.elapsed();
        // The allocator keeps what was freed, and the next query would be charged for it.
        send(&Reply { report, trial, time, last: time > QUICK && resident() > memory / 2 })
    };
    for line in io::stdin().lines() {
        match serde_json::from_str(&line?)? {
            Request::Judge(trial) => answer(&mut || Ok((judge.judge(&trial)?, None)))?,
            Request::Examine(seeds) => {
                for seed in seeds {
                    // Each peer goes first on half of the formulas of each profile.
                    let z3_first = fastrand::Rng::with_seed(!seed).bool();
                    judge.peers.sort_by_key(|peer| (peer.name == "z3") != z3_first);
                    answer(&mut || judge.examine(Trial::generate(options.profile_at(seed), seed)))?;
                }
            }
        }
    }
    Ok(())
}

fn guard(watch: &Watch, memory: usize) {
    loop {
        thread::sleep(WATCH_EVERY);
        // Holding the output keeps the other thread from replying to the same request.
        let _output = io::stdout().lock();
        if let Some((note, trial)) = watch.overrun(Instant::now(), resident(), memory) {
            let report = Report::new(Verdict::Unknown, Some(Finding::Overrun), note);
            _ = send(&Reply { report, trial, time: Duration::ZERO, last: true });
            process::exit(2);
        }
    }
}

fn send(reply: &Reply) -> io::Result<()> {
    let mut output = io::stdout().lock();
    output.write_all((serde_json::to_string(reply)? + "\n").as_bytes())?;
    if reply.last {
        process::exit(0);
    }
    Ok(())
}

fn resident() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

/// Shrinking repeats a panic hundreds of times.
fn show_each_panic_once() {
    let places = Mutex::new(BTreeSet::new());
    let show = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |info| {
        if places.lock().is_ok_and(|mut seen| seen.insert(info.location().map(|l| l.to_string()))) {
            show(info);
        }
    }));
}
