//! `sigmastar re print`: a language as a pattern without look-around, or as a picture.

use std::path::PathBuf;

use clap::{Command, value_parser};
use sigmastar_pattern::draw::Automaton;
use sigmastar_pattern::print::{self, Refusal, Target};
use sigmastar_pattern::{Error, Language};

use super::args::{dialect, filters, pattern};
use super::questions::Query;
use super::report::Report;
use crate::cli::flags::{option, switch};

pub(super) fn command() -> Command {
    let size = "Refuse a pattern of over N characters [default: 20000, or 4 times the input]";
    Command::new("print")
        .about("Print a pattern without look-around that matches the same strings as P")
        .args([
            pattern("P"),
            dialect("to", "The dialect to print [default: that of P]").value_name("DIALECT"),
            switch("unicode", "Print JavaScript for the u flag, even if it can do without"),
            option("max-size", "N", size).value_parser(value_parser!(usize)),
            option("svg", "FILE", "Draw the minimal automaton into FILE; - is standard output")
                .value_parser(value_parser!(PathBuf)),
            switch("dot", "Print the minimal automaton for Graphviz, and not the pattern"),
        ])
        .args(filters())
}

pub(super) fn ask(query: &Query, report: &mut Report) -> Result<(), Error> {
    let language = query.filtered()?;
    match answer(query, &language, report) {
        Ok(()) => report.decide(true),
        Err(Refusal::Stop(stop)) => return Err(stop.into()),
        Err(refusal) => report.error = Some(explained(&refusal)),
    }
    Ok(())
}

fn explained(refusal: &Refusal) -> String {
    let hint = match refusal {
        Refusal::TooLong { .. } | Refusal::TooHard => {
            "\n  --max-size raises the limit; conditions that are checked one by one stay short"
        }
        Refusal::Halves { .. } => " (--flags u)",
        _ => "",
    };
    format!("{refusal}{hint}")
}

fn answer(query: &Query, language: &Language, report: &mut Report) -> Result<(), Refusal> {
    let (file, dot) = (query.args.get_one::<PathBuf>("svg"), query.args.get_flag("dot"));
    if file.is_some() || dot {
        let automaton = Automaton::new(language, &query.budget)?;
        report.fields.push(("states", automaton.states().to_string()));
        if dot {
            show(report, "dot", &automaton.dot());
        }
        if let Some(file) = file {
            let svg = automaton.svg(&query.budget)?;
            if file.as_os_str() == "-" {
                show(report, "svg", &svg);
            } else if let Err(error) = std::fs::write(file, svg) {
                report.error = Some(format!("cannot write {}: {error}", file.display()));
                return Ok(());
            }
        }
    }
    // A picture on standard output stands alone there.
    if !report.lines.is_empty() && !query.args.get_flag("json") {
        return Ok(());
    }
    let mut target = Target::from(&query.options);
    target.dialect = query.args.get_one("to").copied().unwrap_or(target.dialect);
    target.unicode |= query.args.get_flag("unicode");
    target.max_size = query.args.get_one("max-size").copied();
    match print::pattern(language, &target, &query.budget) {
        Ok(printed) => {
            show(report, "pattern", &printed.text);
            report.field("flags", printed.flags);
            if printed.text == print::NOTHING {
                report.note = Some("note: no string matches".into());
            } else if !printed.flags.is_empty() {
                report.note = Some("note: the pattern needs the u flag".into());
            }
        }
        // A small automaton can have a long pattern, and the picture is there all the same.
        Err(refusal) if (file.is_some() || dot) && !matches!(refusal, Refusal::Stop(_)) => {
            report.note = Some(format!("note: only the picture is made: {}", explained(&refusal)));
        }
        Err(refusal) => return Err(refusal),
    }
    Ok(())
}

fn show(report: &mut Report, name: &'static str, text: &str) {
    report.field(name, text);
    report.lines.push(text.strip_suffix('\n').unwrap_or(text).to_owned());
}
