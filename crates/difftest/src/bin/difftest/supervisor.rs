//! Hands seeds to the workers, replaces a worker that ends, and shrinks and saves the findings.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use sigmastar_difftest::{Finding, Report, Trial, Verdict, minimal_script};

use crate::Options;
use crate::tally::Tally;
use crate::worker::{Reply, Request};

const PROGRESS_EVERY: Duration = Duration::from_secs(15);
/// The seeds of one request.
const BATCH: u64 = 50;

/// A worker process, which is started when there is work for it.
#[derive(Default)]
struct Worker(Option<(Child, BufReader<ChildStdout>)>);

impl Worker {
    fn send(&mut self, request: &Request) -> io::Result<()> {
        if self.0.is_none() {
            let mut child = Command::new(env::current_exe()?)
                .args(env::args_os().skip(1))
                .arg("--worker")
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()?;
            let output = BufReader::new(child.stdout.take().expect("it is piped"));
            self.0 = Some((child, output));
        }
        let input = self.0.as_mut().and_then(|(child, _)| child.stdin.as_mut());
        let line = serde_json::to_string(request)? + "\n";
        // If the worker has ended, `receive` says why.
        _ = input.expect("it is piped").write_all(line.as_bytes());
        Ok(())
    }

    /// The next reply to the last request. A crash counts as one.
    fn receive(&mut self) -> io::Result<Reply> {
        let (child, output) = self.0.as_mut().expect("a request was sent");
        let mut line = String::new();
        let reply = if output.read_line(&mut line)? > 0 {
            serde_json::from_str(&line)?
        } else {
            let status = child.wait()?;
            if status.code() == Some(2) {
                return Err(io::Error::other("a worker could not go on"));
            }
            let note = format!("the process ended with {status}");
            let report = Report::new(Verdict::Unknown, Some(Finding::Panic), note);
            Reply { report, trial: None, time: Duration::ZERO, last: true }
        };
        if reply.last {
            *self = Self::default();
        }
        Ok(reply)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some((mut child, output)) = self.0.take() {
            // A worker ends when either pipe is closed, and `wait` closes its input.
            drop(output);
            _ = child.wait();
        }
    }
}

#[derive(Default)]
struct Progress {
    handed_out: u64,
    aborted: bool,
    tally: Tally,
}

struct Supervisor<'o> {
    options: &'o Options,
    progress: Mutex<Progress>,
}

impl Supervisor<'_> {
    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().expect("no thread panics with the lock")
    }

    fn next_seeds(&self) -> Vec<u64> {
        let mut progress = self.progress();
        let first = progress.handed_out;
        if !progress.aborted {
            progress.handed_out = self.options.count.min(first.saturating_add(BATCH));
        }
        (first..progress.handed_out).map(|offset| self.options.seed.wrapping_add(offset)).collect()
    }

    /// Keeps one worker busy until the seeds run out.
    fn drive(&self) -> io::Result<()> {
        let mut worker = Worker::default();
        let mut seeds = self.next_seeds();
        while !seeds.is_empty() {
            worker.send(&Request::Examine(seeds.clone()))?;
            let mut kept = Vec::new();
            while !seeds.is_empty() && worker.0.is_some() {
                let (seed, reply) = (seeds.remove(0), worker.receive()?);
                let profile = self.options.profile_at(seed);
                let earlier = self.progress().tally.record(profile, &reply.report, reply.time);
                if earlier.is_some_and(|earlier| earlier < self.options.keep) {
                    kept.push((seed, reply));
                }
            }
            kept.into_iter().try_for_each(|(seed, reply)| self.save(&mut worker, seed, reply))?;
            if seeds.is_empty() {
                seeds = self.next_seeds();
            }
        }
        Ok(())
    }

    fn save(&self, worker: &mut Worker, seed: u64, reply: Reply) -> io::Result<()> {
        let (options, profile) = (self.options, self.options.profile_at(seed));
        let kind = reply.report.finding.map_or("", Finding::name);
        let script = match reply.trial {
            // The generator's own evaluation ran away, and would do so here too.
            None if reply.report.finding == Some(Finding::Overrun) => {
                format!("; {}, in making the formula\n", reply.report.notes.concat())
            }
            trial => {
                let trial = trial.unwrap_or_else(|| Trial::generate(profile, seed));
                let start = Instant::now();
                minimal_script(trial, reply.report, |candidate| {
                    (start.elapsed().as_secs() < options.shrink_seconds).then_some(())?;
                    worker.send(&Request::Judge(candidate.clone())).ok()?;
                    worker.receive().ok().map(|reply| reply.report)
                })
            }
        };
        let path = options.out.join(format!("{kind}-{profile}-{seed}.smt2"));
        fs::create_dir_all(&options.out).and_then(|()| fs::write(&path, &script)).map_err(|e| {
            io::Error::other(format!("cannot write {}: {e}\n{script}", path.display()))
        })?;
        println!("{}", path.display());
        Ok(())
    }
}

/// Runs all seeds, prints the counts, and returns the number of faults.
pub fn run(options: &Options) -> io::Result<u64> {
    let (supervisor, start) = (Supervisor { options, progress: Mutex::default() }, Instant::now());
    let jobs = options.jobs.or(thread::available_parallelism().ok()).map_or(1, usize::from);
    let drive = || supervisor.drive().inspect_err(|_| supervisor.progress().aborted = true);
    thread::scope(|scope| {
        let drivers: Vec<_> = (0..jobs).map(|_| scope.spawn(drive)).collect();
        let mut reported = Instant::now();
        while !drivers.iter().all(|driver| driver.is_finished()) {
            thread::sleep(Duration::from_millis(50));
            if reported.elapsed() > PROGRESS_EVERY {
                reported = Instant::now();
                let tally = &supervisor.progress().tally;
                eprintln!("{} formulas, {} faults", tally.formulas, tally.faults());
            }
        }
        let crashed = |_| Err(io::Error::other("the supervisor panicked"));
        drivers.into_iter().try_for_each(|driver| driver.join().unwrap_or_else(crashed))
    })?;
    let tally = &supervisor.progress().tally;
    tally.print(start.elapsed());
    Ok(tally.faults())
}
