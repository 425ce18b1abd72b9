//! `sigmastar verify`: checking certificates against a script. Nothing is solved.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Arg, ArgMatches, Command, value_parser};
use sigmastar_base::Budget;

use super::files::printable;
use super::{complain, flags};
use crate::{memory, session};

pub fn command() -> Command {
    let path =
        |name, help| Arg::new(name).help(help).required(true).value_parser(value_parser!(PathBuf));
    Command::new("verify")
        .about("Check a certificate of unsat against its script")
        .after_help("Exit status: 0 if it refutes the queries that it names, else 1.")
        .args([
            path("FILE", "The script"),
            path("CERTIFICATE", "What --certificate or get-proof wrote"),
            flags::seconds_option("timeout", "Refuse the certificate after this long"),
            flags::memory_option(),
            flags::dialect_option(),
        ])
}

pub fn run(matches: &ArgMatches) -> u8 {
    match refuted_queries(matches) {
        Ok(numbers) => {
            // The status is the verdict, even if nobody reads the output.
            numbers.iter().for_each(|number| _ = writeln!(io::stdout(), "query {number}: refuted"));
            0
        }
        Err(message) => {
            complain(printable(&message));
            1
        }
    }
}

fn refuted_queries(matches: &ArgMatches) -> Result<Vec<usize>, String> {
    let path = |name| matches.get_one::<PathBuf>(name).map_or(Path::new(""), PathBuf::as_path);
    let (file, certificate) = (path("FILE"), path("CERTIFICATE"));
    let unreadable = |path: &Path, error| format!("cannot read {}: {error}", path.display());
    let budget = memory::budget(flags::memory_limit(matches));
    let budget =
        flags::time_limit(matches, "timeout").into_iter().fold(budget, Budget::with_timeout);
    let mut reader = session::open(file, &budget).map_err(|error| unreadable(file, error))?;
    flags::dialect(matches).into_iter().for_each(|dialect| reader.set_dialect(dialect));
    let text = sigmastar_checker::load(certificate, &budget);
    let text = text.map_err(|error| unreadable(certificate, error))?;
    let warn = |error: &_| complain(printable(&format!("warning: {}: {error}", file.display())));
    sigmastar_checker::verify_into(crate::patterns::script(), &mut reader, &text, &budget, warn)
        .map_err(|refusal| format!("{}: {refusal}", certificate.display()))
}
