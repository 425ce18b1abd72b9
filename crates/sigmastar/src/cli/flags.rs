//! The flags for running one script: our own, and those of Z3 and cvc5.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use sigmastar_smtlib::Dialect;

use crate::session::{Settings, megabytes, only_tunes};

const OTHER_SOLVERS: &str = "\
Flags of Z3:   -in -smt2 -model -st -T:SECONDS -t:MS -memory:MB -v:N -nw -version KEY=VALUE
Flags of cvc5: --lang --incremental --produce-models --tlimit --tlimit-per --strings-exp ...";

/// Flags of cvc5 that are ignored, besides those that only tune it.
const IGNORED_SWITCHES: [&str; 1] = ["no-incremental"];
const IGNORED_OPTIONS: [&str; 4] = ["seed", "random-seed", "force-logic", "verbosity"];

pub fn is_plain_file(arg: &OsStr) -> bool {
    !arg.as_encoded_bytes().starts_with(b"-") && parameter(arg).is_none()
}

/// The parts of Z3's `KEY=VALUE`, unless `arg` names a file.
fn parameter(arg: &OsStr) -> Option<(&str, &str)> {
    let (key, value) = arg.to_str()?.split_once('=')?;
    let is_key = key.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
    let is_file = || value.ends_with(".smt2") || Path::new(arg).exists();
    (is_key && !key.starts_with('-') && !is_file()).then_some((key, value))
}

/// Whether `flag` is `--name`, `--no-name` or `--name=value` for an option that only tunes cvc5.
fn is_tuning_flag(flag: &str) -> bool {
    let Some(name) = flag.split('=').next().and_then(|flag| flag.strip_prefix("--")) else {
        return false;
    };
    !IGNORED_OPTIONS.contains(&name) && only_tunes(name.strip_prefix("no-").unwrap_or(name))
}

/// Whether `arg`, after such a flag, is its value and not the script.
fn is_value(arg: &OsStr) -> bool {
    let is_word = |text: &str| text.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    let is_value = |text: &str| is_word(text) || text.parse::<f64>().is_ok();
    is_plain_file(arg) && arg.to_str().is_some_and(is_value) && !Path::new(arg).exists()
}

/// `args` with the flags of Z3 turned into ours, and whether there were any. Those that only tune
/// cvc5 are left out.
pub fn respell(args: &[OsString]) -> (Vec<OsString>, bool) {
    let (flags, files) = args.split_at(args.iter().position(|a| a == "--").unwrap_or(args.len()));
    let (mut respelled, mut like_z3) = (Vec::new(), false);
    let mut flags = flags.iter().peekable();
    while let Some(arg) = flags.next() {
        let text = arg.to_str().unwrap_or("");
        if is_tuning_flag(text) {
            flags.next_if(|next| !text.contains('=') && is_value(next));
            continue;
        }
        let (key, value) = parameter(arg).or(text.split_once(':')).unwrap_or((text, ""));
        let flag = match (key, value) {
            ("-in" | "-smt2" | "-v", _) => None,
            ("-model", _) | ("dump_models", "true") => Some("--model".into()),
            ("-st", _) | ("stats", "true") => Some("--stats".into()),
            ("-nw", _) | ("warning", "false") => Some("--quiet".into()),
            ("-version", _) => Some("--version".into()),
            ("-?", _) => Some("--help".into()),
            ("smtlib2_compliant", "true") => Some("--print-success".into()),
            ("-T", _) => Some(format!("--total-timeout={value}")),
            ("-t" | "timeout" | "smt.timeout", _) if key != text => {
                Some(format!("--tlimit-per={value}"))
            }
            ("-memory" | "memory_max_size", _) if key != text => Some(format!("--memory={value}")),
            _ if parameter(arg).is_some() => None,
            _ => {
                respelled.push(arg.clone());
                continue;
            }
        };
        like_z3 = true;
        respelled.extend(flag.map(OsString::from));
    }
    respelled.extend_from_slice(files);
    (respelled, like_z3)
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let (number, unit) = match text.strip_suffix("ms") {
        Some(number) => (number, 0.001),
        None => (text.strip_suffix('s').unwrap_or(text), 1.0),
    };
    let parsed = number.parse().ok().and_then(|n: f64| Duration::try_from_secs_f64(n * unit).ok());
    parsed.ok_or("expected seconds, such as 5 or 0.25")
}

fn milliseconds(text: &str) -> Result<Duration, &'static str> {
    text.parse().map(Duration::from_millis).map_err(|_| "expected milliseconds, such as 5000")
}

pub fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).help(help).action(ArgAction::SetTrue)
}

pub fn option(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).help(help)
}

pub fn seconds_option(name: &'static str, help: &'static str) -> Arg {
    option(name, "SECONDS", help).value_parser(seconds)
}

pub fn memory_option() -> Arg {
    option("memory", "MB", "Memory limit [default: half of the machine's]")
        .value_parser(value_parser!(usize))
}

pub fn certify_switch() -> Arg {
    switch("certify", "Answer unsat only once the checker has accepted a certificate")
}

pub fn dialect_option() -> Arg {
    let help = "How to read backslashes in literals [default: 2.5 if the script uses old names]";
    option("smtlib-version", "VERSION", help)
        .value_parser(PossibleValuesParser::new(["2.5", "2.6", "2.7"]))
}

/// A limit of zero is none, as it is for Z3 and cvc5.
pub fn time_limit(matches: &ArgMatches, name: &str) -> Option<Duration> {
    matches.get_one::<Duration>(name).copied().filter(|limit| !limit.is_zero())
}

pub fn memory_limit(matches: &ArgMatches) -> Option<usize> {
    matches.get_one("memory").copied().and_then(megabytes)
}

pub fn dialect(matches: &ArgMatches) -> Option<Dialect> {
    let version = matches.get_one::<String>("smtlib-version")?;
    Some(if version == "2.5" { Dialect::Legacy } else { Dialect::Standard })
}

pub fn command() -> Command {
    let languages = ["auto", "smt", "smtlib", "smt2", "smtlib2", "smt2.5", "smt2.6", "smtlib2.6"];
    let hidden = [
        option("lang", "", "").short('L').alias("input-language").value_parser(languages),
        option("output-lang", "", "").value_parser(languages),
        option("tlimit", "MS", "").value_parser(milliseconds),
        option("tlimit-per", "MS", "").value_parser(milliseconds),
        switch("incremental", "").short('i'),
        switch("print-success", ""),
        switch("m", "").short('m').long(None),
    ];
    let ignored = IGNORED_SWITCHES.map(|name| switch(name, "")).into_iter();
    let ignored = ignored.chain(IGNORED_OPTIONS.map(|name| option(name, "VALUE", "")));
    Command::new("sigmastar")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Solve string constraints written in SMT-LIB")
        .after_help(OTHER_SOLVERS)
        .args_override_self(true)
        .args([
            Arg::new("FILE")
                .help("The script; without it, or with -, standard input")
                .value_parser(value_parser!(PathBuf)),
            seconds_option("timeout", "Time limit for each query"),
            seconds_option("total-timeout", "Time limit for all queries together"),
            memory_option(),
            switch("model", "Print the model after each sat").alias("dump-models"),
            certify_switch(),
            option("certificate", "OUT", "As --certify, and write the certificates to OUT")
                .value_parser(value_parser!(PathBuf)),
            switch("stats", "Print statistics at the end"),
            dialect_option(),
            switch("quiet", "Print no warnings").short('q'),
        ])
        .args(hidden.into_iter().chain(ignored).map(|arg| arg.hide(true)))
}

pub fn settings(matches: &ArgMatches, like_z3: bool) -> Settings {
    let least = |names: [&str; 2]| names.iter().filter_map(|name| time_limit(matches, name)).min();
    let old_language = matches.get_one::<String>("lang").is_some_and(|name| name == "smt2.5");
    let print_success = matches.get_flag("print-success");
    Settings {
        file: matches.get_one::<PathBuf>("FILE").filter(|path| *path != Path::new("-")).cloned(),
        timeout: least(["timeout", "tlimit-per"]),
        total_timeout: least(["total-timeout", "tlimit"]),
        memory: memory_limit(matches),
        dialect: dialect(matches).or(old_language.then_some(Dialect::Legacy)),
        certify: matches.get_flag("certify") || matches.contains_id("certificate"),
        certificate: matches.get_one("certificate").cloned(),
        print_models: matches.get_flag("model"),
        print_success,
        statistics: matches.get_flag("stats"),
        quiet: matches.get_flag("quiet"),
        like_z3: like_z3 && !print_success,
    }
}
