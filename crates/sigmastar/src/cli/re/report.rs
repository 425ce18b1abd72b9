//! An answer, for people and as JSON.
//!
//! Invariant: a string from a pattern's language is printed only through `quoted`.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use sigmastar_pattern::quoted;

use super::warnings::Warnings;

#[derive(Clone, Copy, Default)]
pub(super) enum Answer {
    Yes,
    No,
    #[default]
    Unknown,
}

#[derive(Default)]
pub(super) struct Report {
    pub answer: Answer,
    pub witnesses: Vec<String>,
    /// What people read. With none, they read the witnesses.
    pub lines: Vec<String>,
    /// Further members of the JSON object, with their values in JSON.
    pub fields: Vec<(&'static str, String)>,
    pub warnings: Warnings,
    /// For standard error.
    pub note: Option<String>,
    /// What went wrong outside the patterns, as with a file. It is printed instead of the answer.
    pub error: Option<String>,
}

impl Report {
    pub fn decide(&mut self, yes: bool) {
        self.answer = if yes { Answer::Yes } else { Answer::No };
    }

    pub fn field(&mut self, name: &'static str, text: &str) {
        self.fields.push((name, quoted(text)));
    }

    /// Witnesses that were found stay.
    pub fn give_up(&mut self, reason: impl Display) {
        self.answer = Answer::Unknown;
        self.field("reason", &reason.to_string());
        let why = format!("unknown: {reason}");
        if self.witnesses.is_empty() { self.lines.push(why) } else { self.note = Some(why) }
    }

    pub fn print(&self, json: bool) -> io::Result<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        let mut witnesses = self.witnesses.iter().map(|witness| quoted(witness));
        if json {
            let answer = match self.answer {
                Answer::Yes => "yes",
                Answer::No => "no",
                Answer::Unknown => "unknown",
            };
            let witnesses = witnesses.collect::<Vec<_>>().join(", ");
            write!(out, r#"{{"answer": "{answer}", "witnesses": [{witnesses}]"#)?;
            self.fields
                .iter()
                .try_for_each(|(name, value)| write!(out, r#", "{name}": {value}"#))?;
            self.warnings
                .json()
                .iter()
                .try_for_each(|list| write!(out, r#", "warnings": {list}"#))?;
            writeln!(out, "}}")?;
        } else if self.lines.is_empty() {
            witnesses.try_for_each(|witness| writeln!(out, "{witness}"))?;
        } else {
            self.lines.iter().try_for_each(|line| writeln!(out, "{line}"))?;
        }
        out.flush()?;
        self.note.iter().try_for_each(|note| writeln!(io::stderr(), "{note}"))
    }
}
