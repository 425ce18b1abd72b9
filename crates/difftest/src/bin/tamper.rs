//! Offers the checker certificates for queries that have models.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use sigmastar_difftest::{Limits, Profile, Tampering, Verdict, generate};

/// Tampers with refuted scripts and their certificates. The exit status is 1 if one is accepted.
#[derive(Parser)]
struct Options {
    /// The scripts [default: random formulas]
    files: Vec<PathBuf>,
    /// Stop after this many attempts
    #[arg(long, short = 'n', default_value_t = 100_000)]
    count: u64,
    /// The first seed
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The budget for each query, certificate and check
    #[arg(long, default_value_t = 200_000)]
    steps: u64,
}

fn main() -> std::io::Result<ExitCode> {
    let (options, mut tampering) = (Options::parse(), Tampering::default());
    let limits = Limits { memory: Some(1 << 30), ..Limits::steps(options.steps) };
    let mut failed = false;
    for (index, seed) in (options.seed..).enumerate() {
        let script = match options.files.get(index) {
            _ if tampering.attempts() >= options.count => break,
            Some(file) => std::fs::read(file)?,
            None if options.files.is_empty() => {
                let case = generate(Profile::ALL[seed as usize % Profile::ALL.len()], seed);
                case.build().map_err(std::io::Error::other)?.script(Verdict::Unknown).into()
            }
            None => break,
        };
        tampering.attack(&script, &limits, seed);
        for fault in tampering.faults.drain(..) {
            failed = true;
            println!("; seed {seed}\n{}\n{fault}", String::from_utf8_lossy(&script));
        }
    }
    let Tampering { weakened, changed, altered, searched, .. } = tampering;
    println!("{weakened} weakened, {changed} changed, {altered} altered, {searched} searched anew");
    Ok(if failed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
