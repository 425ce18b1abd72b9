//! `sigmastar batch`: solving many scripts, each under its own time limit.

mod record;
mod results;
mod summary;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{ArgMatches, Command, value_parser};
use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop};
use sigmastar_smtlib::{self as smtlib, ErrorKind, Reader};

use self::record::Record;
use self::results::{Format, Results};
use super::files::{self, Input, printable};
use super::{complain, flags};
use crate::engine::{Engine, Survey, answer_name};
use crate::memory;

pub fn command() -> Command {
    Command::new("batch")
        .about("Solve many scripts on all cores, and check the answers against :status")
        .args(files::arguments())
        .args([
            flags::seconds_option("timeout", "Time limit for each file; 0 is none")
                .default_value("10"),
            flags::memory_option(),
            flags::certify_switch(),
            flags::option(
                "output",
                "FILE",
                "Write the results here: CSV if it ends in .csv, else JSON lines",
            )
            .short('o')
            .value_parser(value_parser!(PathBuf)),
            flags::switch("json", "Write the results as JSON lines"),
            flags::switch("csv", "Write the results as CSV").conflicts_with("json"),
            flags::switch("resume", "Skip the files that the output already has")
                .requires("output"),
        ])
}

pub fn run(matches: &ArgMatches) -> io::Result<u8> {
    let output = matches.get_one::<PathBuf>("output").map(PathBuf::as_path);
    let is_csv = |path: &Path| path.extension().is_some_and(|e| e.eq_ignore_ascii_case("csv"));
    let format = match (matches.get_flag("json"), matches.get_flag("csv")) {
        (true, _) => Some(Format::Json),
        (_, true) => Some(Format::Csv),
        _ => output.map(|path| if is_csv(path) { Format::Csv } else { Format::Json }),
    };
    let mut inputs = files::find(matches)?;
    let (mut results, earlier) = Results::open(output, format, matches.get_flag("resume"))?;
    let mut records = take_finished(&mut inputs, earlier);

    let mut jobs = files::jobs(matches).min(inputs.len());
    while !inputs.is_empty() {
        // The memory limit is the process's, so a file that met it is tried again on its own.
        let mut crowded = vec![false; inputs.len()];
        files::for_each(
            &inputs,
            jobs,
            |input| solve(input, matches),
            |index, record, bar| {
                crowded[index] = jobs > 1 && record.reason.starts_with(&Stop::Memory.to_string());
                if crowded[index] {
                    return Ok(());
                }
                bar.suspend(|| {
                    record.complaint().into_iter().for_each(|line| complain(printable(&line)));
                    results.write(&record)
                })?;
                records.push(record);
                Ok(())
            },
        )?;
        inputs =
            inputs.into_iter().zip(crowded).filter_map(|(i, again)| again.then_some(i)).collect();
        jobs = 1;
    }

    if output.is_none() && format.is_some() {
        summary::write(&mut io::stderr(), &records)?;
    } else {
        summary::write(&mut io::stdout(), &records)?;
    }
    Ok(records.iter().any(|record| record.complaint().is_some()).into())
}

/// Moves the inputs that have a record out of `inputs`, however their paths were spelled then.
fn take_finished(inputs: &mut Vec<Input>, earlier: Vec<Record>) -> Vec<Record> {
    if earlier.is_empty() {
        return earlier;
    }
    let key = |name: &str| {
        std::fs::canonicalize(name).unwrap_or_else(|_| name.trim_start_matches("./").into())
    };
    let earlier: FxHashMap<PathBuf, Record> =
        earlier.into_iter().map(|r| (key(&r.file), r)).collect();
    let mut finished = Vec::new();
    inputs.retain(|input| {
        let record = earlier.get(&key(&input.name()));
        finished.extend(record.cloned());
        record.is_none()
    });
    finished
}

fn solve(input: &Input, matches: &ArgMatches) -> Record {
    let (started, mut record) =
        (Instant::now(), Record { file: input.name(), ..Record::default() });
    let (time, memory) = (flags::time_limit(matches, "timeout"), flags::memory_limit(matches));
    // The schedule goes by the steps spent, so each query counts its own, as it does outside a batch.
    let rest = || {
        let left = time.map(|time| time.saturating_sub(started.elapsed()));
        left.into_iter().fold(memory::budget(memory), Budget::with_timeout)
    };
    let budget = rest();
    let mut engine = Engine::default();
    engine.certifies = matches.get_flag("certify");
    let work =
        || run_script(engine, &mut input.open(matches, &budget)?, &budget, rest, &mut record);
    let outcome = catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err("internal error".into()));
    if let Err(error) = outcome {
        record.add_query("error", None);
        record.error = error;
    }
    record.seconds = started.elapsed().as_micros() as f64 / 1e6;
    record
}

/// Answers the script's queries, up to its first error.
fn run_script(
    mut engine: Engine,
    reader: &mut Reader<'_>,
    budget: &Budget,
    query_budget: impl Fn() -> Budget,
    record: &mut Record,
) -> Result<(), String> {
    let (mut survey, mut status) = (Survey::default(), None);
    loop {
        match engine.read(reader, budget) {
            None | Some(Ok(smtlib::Command::Exit)) => break,
            Some(Ok(smtlib::Command::Status(stated))) => status = Some(stated),
            Some(Ok(command)) => {
                if survey.observe(&engine.script, Some(&command), budget).is_ok()
                    && let smtlib::Command::CheckSat(_) = command
                {
                    record.theory = survey.profile.theory.to_string();
                    record.word_equations = survey.profile.theory.word_equations;
                }
                let smtlib::Command::CheckSat(assumed) = command else { continue };
                let answer =
                    engine.check(assumed.iter().map(|a| a.term).collect(), &query_budget());
                record.add_query(answer_name(answer), status.take());
                if record.reason.is_empty() {
                    record.reason = engine.reason_unknown().unwrap_or_default();
                }
            }
            Some(Err(error)) => {
                let ErrorKind::Stopped(stop) = error.kind else { return Err(error.to_string()) };
                record.add_query("unknown", status);
                record.reason = stop.to_string();
                break;
            }
        }
    }
    if engine.panicked {
        return Err("internal error".into());
    }
    if record.answer.is_empty() { Err("the script has no check-sat".into()) } else { Ok(()) }
}
