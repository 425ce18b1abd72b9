//! `sigmastar classify`: the theory of each script, and the paper's Figure 1 for many.

mod chart;
mod tally;

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::{ArgMatches, Command, value_parser};
use serde_json::json;
use sigmastar_fragment::Profile;
use sigmastar_smtlib as smtlib;

use self::tally::Tally;
use super::files::{self, Input, printable};
use super::{complain, flags};
use crate::engine::Survey;
use crate::{Classification, memory};

pub fn command() -> Command {
    Command::new("classify")
        .about("Name the theory of each script, and what is known of it, without solving")
        .args(files::arguments())
        .arg(flags::switch("json", "Print one JSON object for each file"))
        .arg(
            flags::option("svg", "FILE", "Draw the distribution of theories")
                .value_parser(value_parser!(PathBuf)),
        )
}

pub fn run(matches: &ArgMatches) -> io::Result<u8> {
    let (inputs, as_json) = (files::find(matches)?, matches.get_flag("json"));
    let (mut out, mut tally) = (BufWriter::new(io::stdout()), Tally::default());
    // Results wait here for their turn, so the output does not depend on the threads.
    let (mut early, mut due) = (BTreeMap::new(), 0);
    let work = |input: &Input| profile(input, matches);
    files::for_each(&inputs, files::jobs(matches), work, |index, result, bar| {
        early.insert(index, result);
        while let Some(result) = early.remove(&due) {
            let name = inputs[due].name();
            due += 1;
            tally.add(result.as_ref().ok());
            match result {
                _ if as_json => writeln!(out, "{}", to_json(&name, &result))?,
                Err(error) => bar.suspend(|| complain(printable(&format!("{name}: {error}")))),
                Ok(profile) if inputs.len() == 1 => describe(&mut out, &name, &profile)?,
                Ok(_) => {}
            }
        }
        Ok(())
    })?;
    if !as_json && inputs.len() > 1 {
        tally.write_table(&mut out)?;
    }
    out.flush()?;
    if let Some(path) = matches.get_one::<PathBuf>("svg") {
        std::fs::write(path, chart::draw(&tally)).map_err(|error| {
            io::Error::other(format!("cannot write {}: {error}", path.display()))
        })?;
    }
    Ok((tally.unreadable > 0).into())
}

fn profile(input: &Input, matches: &ArgMatches) -> Result<Profile, String> {
    let budget = memory::budget(None);
    let mut reader = input.open(matches, &budget)?;
    let (mut script, mut survey) = (crate::patterns::script(), Survey::default());
    loop {
        let command = reader.next(&mut script, &budget).transpose().map_err(|e| e.to_string())?;
        survey.observe(&script, command.as_ref(), &budget).map_err(|stop| stop.to_string())?;
        if matches!(command, None | Some(smtlib::Command::Exit)) {
            return Ok(survey.profile);
        }
    }
}

fn to_json(name: &str, result: &Result<Profile, String>) -> serde_json::Value {
    match result.as_ref().map(Classification::new) {
        Ok(class) => json!({
            "file": name,
            "theory": class.theory,
            "word_equations": class.word_equations,
            "extended_functions": class.extended_functions,
            "complement_depth": class.complement_depth,
            "status": class.status,
            "source": class.source,
        }),
        Err(error) => json!({ "file": name, "error": error }),
    }
}

fn describe(out: &mut impl Write, name: &str, profile: &Profile) -> io::Result<()> {
    let class = Classification::new(profile);
    let functions = class.extended_functions.join(", ");
    let bound =
        if class.complement_depth > 1 { " (the lower bound of Theorem 3 applies)" } else { "" };
    writeln!(out, "{}", printable(name))?;
    writeln!(out, "  theory              {}", class.theory)?;
    writeln!(out, "  word equations      {}", if class.word_equations { "yes" } else { "no" })?;
    writeln!(
        out,
        "  extended functions  {}",
        if functions.is_empty() { "none" } else { &functions }
    )?;
    writeln!(out, "  complement depth    {}{bound}", class.complement_depth)?;
    writeln!(out, "  status              {}", profile.status())
}
