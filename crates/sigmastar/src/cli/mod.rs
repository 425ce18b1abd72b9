//! The command line. Exit status: 0, 1 after an error in the input, 2 for bad usage.

mod batch;
mod classify;
mod files;
mod flags;
mod re;
mod script;
mod verify;

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, Write};

use clap::{Arg, ArgMatches, Command, value_parser};
use clap_complete::Shell;

use crate::session::Settings;

/// Runs the command with the arguments after the program's name, and returns its exit status.
/// It may leave memory unfreed and a handler for Ctrl-C installed, so the process should end next.
pub fn main(args: Vec<OsString>) -> u8 {
    let Some((first, rest)) = args.split_first() else { return script::run(Default::default()) };
    match first.to_str() {
        Some("batch") => parse(batch::command(), rest, |args| exit_status(batch::run(args))),
        Some("classify") => {
            parse(classify::command(), rest, |args| exit_status(classify::run(args)))
        }
        Some("verify") => parse(verify::command(), rest, verify::run),
        Some("re") => re::run(rest),
        Some("completions") => parse(completions_command(), rest, completions),
        // Most queries take less time than building the parser of flags.
        _ if rest.is_empty() && flags::is_plain_file(first) => {
            script::run(Settings { file: Some(first.into()), ..Default::default() })
        }
        _ => {
            let (args, like_z3) = flags::respell(&args);
            parse(command(), &args, |matches| script::run(flags::settings(matches, like_z3)))
        }
    }
}

fn command() -> Command {
    flags::command()
        .args_conflicts_with_subcommands(true)
        .disable_help_subcommand(true)
        .subcommands([
            batch::command(),
            classify::command(),
            re::command(),
            verify::command(),
            completions_command(),
        ])
}

/// Parses `args` for `command`, and runs `then` unless that printed help or an error.
fn parse(command: Command, args: &[OsString], then: impl FnOnce(&ArgMatches) -> u8) -> u8 {
    let name = match command.get_name() {
        "sigmastar" => "sigmastar".into(),
        subcommand => format!("sigmastar {subcommand}"),
    };
    match command.bin_name(name).no_binary_name(true).try_get_matches_from(args) {
        Ok(matches) => then(&matches),
        Err(error) => {
            _ = error.print();
            if error.use_stderr() { 2 } else { 0 }
        }
    }
}

fn completions_command() -> Command {
    Command::new("completions")
        .about("Print a completion script for a shell")
        .arg(Arg::new("SHELL").required(true).value_parser(value_parser!(Shell)))
}

fn completions(matches: &ArgMatches) -> u8 {
    let mut script = Vec::new();
    if let Some(&shell) = matches.get_one::<Shell>("SHELL") {
        clap_complete::generate(shell, &mut command(), "sigmastar", &mut script);
    }
    exit_status(io::stdout().write_all(&script).map(|()| 0))
}

/// Writes a line on standard error, which may be closed.
fn complain(message: impl Display) {
    _ = writeln!(io::stderr(), "sigmastar: {message}");
}

/// A reader that has closed the pipe wants no more, which is no fault.
fn exit_status(result: io::Result<u8>) -> u8 {
    match result {
        Ok(status) => status,
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => 0,
        Err(error) => {
            complain(error);
            1
        }
    }
}
