//! The command line of `sigmastar re`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, Command, value_parser};
use sigmastar_pattern::Dialect;

use crate::cli::flags::{memory_option, option, seconds_option, switch};

/// An option whose value is the user's text, which may start with a hyphen.
pub(super) fn text(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    option(name, value, help).allow_hyphen_values(true)
}

pub(super) fn pattern(name: &'static str) -> Arg {
    Arg::new(name).required(true).help("A pattern; put -- before one that starts with a hyphen")
}

pub(super) fn filters() -> [Arg; 4] {
    [
        text("and", "P", "Only strings that P matches too").action(ArgAction::Append),
        text("not", "P", "Only strings that P does not match").action(ArgAction::Append),
        option("min-len", "N", "Only strings of at least N characters")
            .value_parser(value_parser!(u32)),
        option("max-len", "N", "Only strings of at most N characters")
            .value_parser(value_parser!(u32)),
    ]
}

fn python_minor(text: &str) -> Result<u8, &'static str> {
    let minor = text.strip_prefix("3.").and_then(|minor| minor.parse().ok());
    minor.filter(|minor| (10..=14).contains(minor)).ok_or("expected 3.10 to 3.14")
}

pub(super) fn dialect(name: &'static str, help: &'static str) -> Arg {
    let dialects = PossibleValuesParser::new(Dialect::ALL.map(Dialect::name));
    option(name, "NAME", help).value_parser(dialects.try_map(|name| name.parse::<Dialect>()))
}

/// What tells the two patterns of a comparison apart.
fn sides() -> [Arg; 4] {
    [
        dialect("dialect-a", "The dialect of A, in place of --dialect"),
        dialect("dialect-b", "The dialect of B, in place of --dialect"),
        option("flags-a", "LETTERS", "The flags of A, in place of --flags"),
        option("flags-b", "LETTERS", "The flags of B, in place of --flags"),
    ]
}

fn shared_options() -> [Arg; 7] {
    [
        dialect("dialect", "Whose syntax and meaning the patterns have")
            .default_value(Dialect::default().name()),
        option("flags", "LETTERS", "Flags for every pattern, such as imsx"),
        switch("search", "Let a pattern match anywhere in a string, not only all of it"),
        option("python-version", "3.N", "The Python that --dialect python follows [default: 3.11]")
            .value_parser(python_minor),
        switch("json", "Print one JSON object"),
        seconds_option("timeout", "Answer unknown after this long"),
        memory_option(),
    ]
    .map(|arg| arg.global(true).help_heading("Options of every question"))
}

pub(crate) fn command() -> Command {
    let certify = switch("certify", "Say that no such string exists only once the checker agrees");
    let pair = |name, about| {
        Command::new(name)
            .about(about)
            .args([pattern("A"), pattern("B"), certify.clone()])
            .args(sides())
    };
    let single = |name, about| Command::new(name).about(about).arg(pattern("P"));
    let example =
        single("example", "Does anything match P? Prints matches, shortest first").args([
            Arg::new("n")
                .short('n')
                .value_name("N")
                .help("Print N distinct matches, or all if there are fewer")
                .value_parser(value_parser!(u32).range(1..)),
            switch("random", "Draw the matches at random"),
            option("seed", "S", "The seed of --random [default: 0]")
                .value_parser(value_parser!(u64))
                .requires("random"),
        ]);
    let sanitize = Command::new("sanitize")
        .about("Once every match of P is removed, is the output always free of F?")
        .args([
            text("remove", "P", "The pattern whose matches the sanitiser removes").required(true),
            text("forbid", "F", "The pattern that must match nowhere in the output").required(true),
            text("with", "TEXT", "Replace each match by this literal text"),
        ]);
    let by_length = switch("by-length", "Print the count of each length");
    Command::new("re")
        .about("Answer questions about everyday regexes")
        .after_help("Exit status: 0 for yes, 1 for no, 2 for an error, 3 for unknown.")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .args(shared_options())
        .subcommands([
            example.args(filters()),
            pair("subset", "Does B match all that A matches?"),
            pair("equiv", "Do A and B match the same strings?"),
            pair("overlap", "Does a string match both A and B?"),
            sanitize,
            single("count", "How many strings match P?").arg(by_length).args(filters()),
            single("smt", "Print P as an SMT-LIB regex"),
            super::print::command(),
            super::rules::command(),
        ])
}
