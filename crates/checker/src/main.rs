//! The checker as a program of its own.

use std::io::Write;
use std::process::ExitCode;
use std::time::Duration;

use sigmastar_base::Budget;
use sigmastar_smtlib::Reader;

const USAGE: &str = "usage: sigmastar-check FILE CERTIFICATE [SECONDS [MEGABYTES]]";
const DEFAULT_MEGABYTES: u64 = 4096;

fn main() -> ExitCode {
    let args: Vec<_> = std::env::args_os().skip(1).collect();
    let limits = args.iter().skip(2).map(|arg| arg.to_str()?.parse().ok());
    let (Some(limits), 2..=4) = (limits.collect::<Option<Vec<u64>>>(), args.len()) else {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    };
    let megabytes = usize::try_from(*limits.get(1).unwrap_or(&DEFAULT_MEGABYTES));
    let mut budget =
        Budget::unlimited().with_memory(megabytes.unwrap_or(usize::MAX).saturating_mul(1 << 20));
    if let Some(&seconds) = limits.first() {
        budget = budget.with_timeout(Duration::from_secs(seconds));
    }
    let read = |index: usize| {
        sigmastar_checker::load(args[index].as_ref(), &budget)
            .map_err(|e| format!("cannot read {}: {e}", args[index].display()))
    };
    let refuted = read(0).and_then(|script| {
        let warn = |error: &_| eprintln!("warning: {}: {error}", args[0].display());
        sigmastar_checker::verify(&mut Reader::new(script), &read(1)?, &budget, warn)
            .map_err(|refusal| format!("{}: {refusal}", args[1].display()))
    });
    match refuted {
        Ok(numbers) => {
            // The status is the verdict, even if nobody reads the output.
            numbers.iter().for_each(|n| _ = writeln!(std::io::stdout(), "query {n}: refuted"));
            ExitCode::SUCCESS
        }
        Err(message) => {
            eprintln!("sigmastar-check: {message}");
            ExitCode::FAILURE
        }
    }
}
