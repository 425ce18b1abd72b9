//! The `difftest` command: many random formulas, against Z3 and cvc5.
//!
//! Invariant: the solver runs only in worker processes, so a query that crashes or runs away is a
//! finding like any other, and the run goes on.

mod options;
mod supervisor;
mod tally;
mod worker;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use sigmastar_difftest::{Report, Trial, Verdict};

use options::Options;

fn show(options: &Options) -> io::Result<()> {
    for seed in (0..options.count).map(|offset| options.seed.wrapping_add(offset)) {
        let profile = options.profile_at(seed);
        let report = Report::new(Verdict::Unknown, None, format!("seed {seed}, profile {profile}"));
        writeln!(io::stdout(), "{}(reset)", Trial::generate(profile, seed).script(&report))?;
    }
    Ok(())
}

fn main() -> ExitCode {
    let options = Options::parse();
    let faults = if options.worker {
        worker::serve(&options).map(|()| 0)
    } else if options.show {
        show(&options).map(|()| 0)
    } else {
        supervisor::run(&options)
    };
    match faults {
        Ok(faults) => ExitCode::from(u8::from(faults > 0)),
        Err(error) => {
            eprintln!("difftest: {error}");
            ExitCode::from(2)
        }
    }
}
