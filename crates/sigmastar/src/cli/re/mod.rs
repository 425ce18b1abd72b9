//! `sigmastar re`: questions about everyday regexes.

mod args;
mod print;
mod progress;
mod questions;
mod report;
mod rules;
mod warnings;

use std::ffi::OsString;
use std::io::{self, Write};

pub(crate) use args::command;
use report::{Answer, Report};
use sigmastar_pattern::Error;

const ERROR: u8 = 2;

/// Runs the arguments that follow the word `re`, and returns the exit status.
pub(crate) fn run(args: &[OsString]) -> u8 {
    let words = [OsString::from("sigmastar re")].into_iter().chain(args.iter().cloned());
    let matches = match command().try_get_matches_from(words) {
        Ok(matches) => matches,
        Err(error) if error.use_stderr() => return complain(&error.render().to_string()),
        Err(help) => return finish(help.print(), 0),
    };
    let Some((question, matches)) = matches.subcommand() else { return ERROR };
    let mut report = Report::default();
    let outcome = questions::ask(question, matches, &mut report);
    report.warnings.print();
    match outcome {
        Ok(()) => {}
        Err(Error::Stop(stop)) => report.give_up(stop),
        Err(Error::Pattern(error)) => return complain(&format!("error: {error}")),
    }
    if let Some(error) = &report.error {
        return complain(&format!("error: {error}"));
    }
    let status = match report.answer {
        Answer::Yes => 0,
        Answer::No => 1,
        Answer::Unknown => 3,
    };
    finish(report.print(matches.get_flag("json")), status)
}

/// A reader that has gone away changes nothing about the answer.
fn finish(printed: io::Result<()>, status: u8) -> u8 {
    match printed {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            complain(&format!("error: cannot write the answer: {error}"))
        }
        _ => status,
    }
}

/// Prints a message, which may quote an argument, without raw control characters.
fn complain(message: &str) -> u8 {
    let shown = |c: char| match c.is_control() && c != '\n' {
        true => c.escape_default().collect(),
        false => c.to_string(),
    };
    _ = writeln!(io::stderr(), "{}", message.trim_end().chars().map(shown).collect::<String>());
    ERROR
}
