//! The `difftest` command: many random formulas, against Z3 and cvc5.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{fs, io, thread};

use clap::Parser;
use sigmastar_difftest::{Case, Finding, Judge, Peer, Profile, Report, Verdict, generate};

const PROGRESS_EVERY: Duration = Duration::from_secs(15);

/// Compares sigmastar with exhaustive search, Z3 and cvc5 on random formulas.
///
/// The exit status is 1 if there is a fault, and 2 if the run itself fails.
#[derive(Parser)]
struct Options {
    /// How many formulas to run
    #[arg(long, short = 'n', default_value_t = 10_000)]
    count: u64,
    /// The seed of the first formula; each next one adds 1
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Profiles to take in turn, separated by commas [default: all]
    #[arg(long, value_delimiter = ',')]
    profile: Vec<Profile>,
    /// A Python that has run `pip install z3-solver cvc5`
    #[arg(long, default_value = "python3")]
    python: PathBuf,
    /// Use exhaustive search only
    #[arg(long)]
    no_peers: bool,
    /// Ask both peers, even when the first agrees
    #[arg(long)]
    both: bool,
    /// Also save formulas that sigmastar leaves unknown and an oracle solves
    #[arg(long)]
    missed: bool,
    /// The folder for shrunk formulas
    #[arg(long, default_value = "target/difftest")]
    out: PathBuf,
    /// How many findings of each kind to shrink and save
    #[arg(long, default_value_t = 20)]
    keep: u64,
    /// Worker threads [default: one per core]
    #[arg(long, short)]
    jobs: Option<std::num::NonZeroUsize>,
    /// The solver's budget for a formula; decidable profiles get 50 times as much
    #[arg(long, default_value_t = 1_000_000)]
    steps: u64,
    /// How many assignments exhaustive search tries
    #[arg(long, default_value_t = 100)]
    models: usize,
    /// A peer's time for a query, in milliseconds
    #[arg(long, default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..))]
    peer_ms: u64,
    /// Print the formulas and solve nothing
    #[arg(long)]
    show: bool,
}

impl Options {
    fn case(&self, seed: u64) -> Case {
        let profiles = if self.profile.is_empty() { &Profile::ALL[..] } else { &self.profile };
        generate(profiles[(seed % profiles.len() as u64) as usize], seed)
    }
}

#[derive(Default)]
struct Tally {
    started: u64,
    running: BTreeSet<u64>,
    aborted: bool,
    /// By profile: sat, unsat, unknown, and the answers that a peer confirmed.
    answers: BTreeMap<Profile, [u64; 4]>,
    findings: BTreeMap<Finding, u64>,
}

impl Tally {
    fn next_seed(&mut self, options: &Options) -> Option<u64> {
        let seed = options.seed.wrapping_add(self.started);
        (self.started < options.count && !self.aborted).then(|| {
            self.started += 1;
            self.running.insert(seed);
            seed
        })
    }

    /// Counts a report, and returns how many had its finding before.
    fn record(&mut self, profile: Profile, report: &Report) -> Option<u64> {
        let row = self.answers.entry(profile).or_default();
        row[report.answer as usize] += 1;
        row[3] += u64::from(report.answer != Verdict::Unknown && report.status == report.answer);
        let count = self.findings.entry(report.finding?).or_default();
        Some(std::mem::replace(count, *count + 1))
    }

    fn faults(&self) -> u64 {
        self.findings.iter().filter(|entry| entry.0.is_fault()).map(|entry| entry.1).sum()
    }

    fn print(&self, elapsed: Duration) {
        println!("{:12}{:>9}{:>9}{:>9}{:>11}", "profile", "sat", "unsat", "unknown", "confirmed");
        for (profile, [sat, unsat, unknown, confirmed]) in &self.answers {
            println!("{:12}{sat:9}{unsat:9}{unknown:9}{confirmed:11}", name(*profile));
        }
        self.findings.iter().for_each(|(finding, count)| println!("{}: {count}", finding.name()));
        println!("{} formulas in {elapsed:.1?}, {} faults", self.started, self.faults());
    }
}

fn name(profile: Profile) -> String {
    format!("{profile:?}").to_lowercase()
}

fn work(options: &Options, tally: &Mutex<Tally>) -> io::Result<()> {
    let tally = || tally.lock().expect("no worker panics with the lock");
    let mut judge = Judge::alone(options.steps, options.models);
    (judge.ask_all, judge.seek_missed) = (options.both, options.missed);
    for name in if options.no_peers { &[][..] } else { &["z3", "cvc5"] } {
        judge.peers.push(Peer::start(
            &options.python,
            name,
            Duration::from_millis(options.peer_ms),
        )?);
    }
    loop {
        let Some(seed) = tally().next_seed(options) else { return Ok(()) };
        // Each peer goes first on half of the formulas of each profile.
        let z3_first = fastrand::Rng::with_seed(!seed).bool();
        judge.peers.sort_by_key(|peer| (peer.name == "z3") != z3_first);
        let case = options.case(seed);
        let report = judge.judge(&case)?;
        let earlier = tally().record(case.profile, &report);
        if let Some(finding) = report.finding.filter(|_| earlier < Some(options.keep)) {
            let path =
                options.out.join(format!("{}-{}-{seed}.smt2", finding.name(), name(case.profile)));
            let script = judge.minimal_script(case, report);
            fs::create_dir_all(&options.out).and_then(|()| fs::write(&path, &script)).map_err(
                |e| io::Error::other(format!("cannot write {}: {e}\n{script}", path.display())),
            )?;
            println!("{}", path.display());
        }
        tally().running.remove(&seed);
    }
}

/// Runs the workers. Progress names the running seeds, which shows one that hangs.
fn run(options: &Options, tally: &Mutex<Tally>) -> io::Result<()> {
    let lock = || tally.lock().expect("no worker panics with the lock");
    let jobs = options.jobs.or(thread::available_parallelism().ok()).map_or(1, usize::from);
    let worker = || work(options, tally).inspect_err(|_| lock().aborted = true);
    thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs).map(|_| scope.spawn(worker)).collect();
        let mut reported = Instant::now();
        while !workers.iter().all(|worker| worker.is_finished()) {
            thread::sleep(Duration::from_millis(50));
            if reported.elapsed() > PROGRESS_EVERY {
                reported = Instant::now();
                let tally = lock();
                let (started, faults) = (tally.started, tally.faults());
                eprintln!("{started} formulas, {faults} faults, at seeds {:?}", tally.running);
            }
        }
        let crashed = |_| Err(io::Error::other("a worker panicked outside the solver"));
        workers.into_iter().try_for_each(|worker| worker.join().unwrap_or_else(crashed))
    })
}

fn main() -> ExitCode {
    let options = Options::parse();
    if options.show {
        for seed in (0..options.count).map(|offset| options.seed.wrapping_add(offset)) {
            let case = options.case(seed);
            let script = case.build().expect("cases are well sorted").script(Verdict::Unknown);
            println!("; seed {seed}, profile {}\n{script}(reset)", name(case.profile));
        }
        return ExitCode::SUCCESS;
    }
    // Shrinking repeats a panic hundreds of times, so each place is shown once.
    let places = Mutex::new(BTreeSet::new());
    let show = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |info| {
        if places.lock().is_ok_and(|mut seen| seen.insert(info.location().map(|l| l.to_string()))) {
            show(info);
        }
    }));
    let (tally, start) = (Mutex::default(), Instant::now());
    if let Err(error) = run(&options, &tally) {
        eprintln!("difftest: {error}");
        return ExitCode::from(2);
    }
    let tally = tally.into_inner().expect("no worker panics with the lock");
    tally.print(start.elapsed());
    ExitCode::from(u8::from(tally.faults() > 0))
}
