//! Each question, from its arguments to its report.

use std::cell::RefCell;

use clap::ArgMatches;
use sigmastar_base::{Budget, Stop, UBig};
use sigmastar_pattern::{
    Dialect, Error, Language, Options, find_leak, quoted, text_warnings, to_smt, warnings,
};
use sigmastar_smtlib::{Reader, Script};

use super::report::Report;
use super::warnings::Warnings;
use crate::cli::flags;
use crate::memory;

/// How far beyond the shortest string `count --by-length` lists an infinite language.
const LISTED_LENGTHS: u64 = 20;
/// Steps that may go into a language that only the warnings need.
const INSPECTION_STEPS: u64 = 200_000;

pub(super) struct Query<'a> {
    pub args: &'a ArgMatches,
    pub options: Options,
    pub budget: Budget,
    pub warnings: RefCell<Warnings>,
}

pub(super) fn ask(question: &str, args: &ArgMatches, report: &mut Report) -> Result<(), Error> {
    let mut options =
        Options::from(args.get_one::<Dialect>("dialect").copied().unwrap_or_default());
    options.flags = args.get_one("flags").cloned().unwrap_or_default();
    options.search = args.get_flag("search");
    options.python_minor = args.get_one("python-version").copied().unwrap_or(options.python_minor);
    let budget = memory::budget(flags::memory_limit(args));
    let budget = flags::time_limit(args, "timeout").into_iter().fold(budget, Budget::with_timeout);
    let query = Query { args, options, budget, warnings: RefCell::default() };
    let outcome = match question {
        "example" => query.example(report),
        "sanitize" => query.sanitize(report),
        "count" => query.count(report),
        "smt" => query.smt(report),
        "print" => super::print::ask(&query, report),
        "rules" => super::rules::ask(&query, report),
        _ => query.compare(question, report),
    };
    report.warnings = query.warnings.into_inner();
    outcome
}

impl Query<'_> {
    pub fn text(&self, name: &str) -> &str {
        self.args.get_one::<String>(name).map_or("", String::as_str)
    }

    fn length(&self, name: &str) -> Option<u32> {
        self.args.get_one(name).copied()
    }

    /// The strings of a pattern, which the warnings call `name`.
    fn operand(&self, name: &str, pattern: &str, options: &Options) -> Result<Language, Error> {
        // These may explain a refusal, so they come first.
        self.warnings.borrow_mut().add(name, text_warnings(pattern, options));
        let language = Language::new(pattern, options, &self.budget)?;
        self.warnings.borrow_mut().add(name, warnings(pattern, options, &language, &self.budget)?);
        Ok(language)
    }

    /// Gathers the warnings about a pattern whose language the question does not need.
    fn inspect(&self, name: &str, pattern: &str, search: bool) -> Result<(), Stop> {
        let options = Options { search, ..self.options.clone() };
        let inspection = || match self.operand(name, pattern, &options) {
            Err(Error::Stop(stop)) => Err(stop),
            _ => Ok(()),
        };
        self.budget.turn(INSPECTION_STEPS, inspection).map(drop)
    }

    /// One pattern of a comparison, given the names of its own options.
    fn side(&self, name: &str, dialect: &str, flags: &str) -> Result<Language, Error> {
        let options = Options {
            dialect: self.args.get_one(dialect).copied().unwrap_or(self.options.dialect),
            flags: self.args.get_one(flags).unwrap_or(&self.options.flags).clone(),
            ..self.options
        };
        self.operand(name, self.text(name), &options)
    }

    /// The strings that match `P` and pass the filters.
    pub fn filtered(&self) -> Result<Language, Error> {
        let mut language = self.operand("P", self.text("P"), &self.options)?;
        for (option, keeps) in [("and", true), ("not", false)] {
            for pattern in self.args.get_many::<String>(option).into_iter().flatten() {
                let name = format!("--{option} {}", quoted(pattern));
                let filter = self.operand(&name, pattern, &self.options)?;
                language = if keeps { language.and(&filter) } else { language.minus(&filter) };
            }
        }
        Ok(language.of_length(self.length("min-len").unwrap_or(0), self.length("max-len")))
    }

    fn example(&self, report: &mut Report) -> Result<(), Error> {
        let (language, found) = (self.filtered()?, &mut report.witnesses);
        let count = self.args.get_one::<u32>("n").map_or(1, |&count| count as usize);
        if self.args.get_flag("random") {
            let seed = self.args.get_one("seed").copied().unwrap_or(0);
            language.samples(count, seed, self.length("max-len"), &self.budget, found)?;
        } else {
            language.examples(count, &self.budget, found)?;
        }
        report.decide(!report.witnesses.is_empty());
        report.note = report.witnesses.is_empty().then(|| "no: nothing matches".to_owned());
        Ok(())
    }

    fn compare(&self, question: &str, report: &mut Report) -> Result<(), Error> {
        let (a, b) =
            (self.side("A", "dialect-a", "flags-a")?, self.side("B", "dialect-b", "flags-b")?);
        let (evidence, without) = match question {
            "subset" => (a.minus(&b), "yes: B matches all that A matches"),
            "equiv" => (a.xor(&b), "yes: A and B match the same strings"),
            _ => (a.and(&b), "no: no string matches both"),
        };
        let witness = evidence.shortest(&self.budget)?;
        if witness.is_none() && self.args.get_flag("certify") {
            if let Err(reason) = self.certify_empty(&evidence)? {
                report.give_up(reason);
                return Ok(());
            }
            report.fields.push(("certified", "true".into()));
        }
        let line = match &witness {
            None => without.to_owned(),
            Some(witness) if question == "overlap" => {
                format!("yes: both match {}", quoted(witness))
            }
            Some(witness) => {
                let side = if question == "subset" || a.contains(witness, &self.budget)? {
                    "A"
                } else {
                    "B"
                };
                report.field("side", side);
                format!("no: only {side} matches {}", quoted(witness))
            }
        };
        report.decide(witness.is_some() == (question == "overlap"));
        report.witnesses.extend(witness);
        report.lines.push(line);
        Ok(())
    }

    /// Has the checker confirm that `language` is empty, or says why it has not.
    fn certify_empty(&self, language: &Language) -> Result<Result<(), String>, Error> {
        let (text, mut script) = (language.emptiness_script(&self.budget)?, Script::default());
        if let Err(error) = Reader::new(text.as_bytes()).read_all(&mut script, &self.budget) {
            return Ok(Err(error.message));
        }
        let query = sigmastar_certify::Query { script: &script, formulas: script.assertions() };
        let certificate = sigmastar_certify::certify(query, 1, &self.budget, |_| vec![0]);
        Ok(certificate.map(drop).map_err(|failure| failure.to_string()))
    }

    fn sanitize(&self, report: &mut Report) -> Result<(), Error> {
        let [remove, with, forbid] = ["remove", "with", "forbid"].map(|name| self.text(name));
        self.inspect("--remove", remove, true)?;
        self.inspect("--forbid", forbid, true)?;
        let leak = find_leak(remove, with, forbid, &self.options, &self.budget)?;
        report.decide(leak.is_none());
        let Some(leak) = leak else {
            report.lines.push("yes: no output holds a forbidden match".to_owned());
            return Ok(());
        };
        report.lines.push(format!(
            "no: the input {} becomes {}",
            quoted(&leak.input),
            quoted(&leak.output)
        ));
        report.note = (!leak.shortest).then(|| "note: a shorter input may leak too".to_owned());
        report.fields.push(("shortest", leak.shortest.to_string()));
        report.witnesses = vec![leak.input, leak.output];
        Ok(())
    }

    fn count(&self, report: &mut Report) -> Result<(), Error> {
        let language = self.filtered()?;
        let total = language.count(&self.budget)?;
        let shown = total.as_ref().map_or("infinite".to_owned(), UBig::to_string);
        if self.args.get_flag("by-length") {
            // An infinite language is listed from its shortest string on.
            let max = match (&total, language.shortest(&self.budget)?) {
                (None, Some(first)) => first.chars().count() as u64 + LISTED_LENGTHS,
                _ => language.longest(&self.budget)?.unwrap_or(0),
            };
            let counts = language.count_by_length(max, &self.budget)?;
            let rows = || counts.iter().enumerate().filter(|(_, count)| !count.is_zero());
            let members: Vec<_> =
                rows().map(|(len, count)| format!(r#""{len}": "{count}""#)).collect();
            report.fields.push(("by_length", format!("{{{}}}", members.join(", "))));
            report.lines.extend(rows().map(|(len, count)| format!("{len}\t{count}")));
            report.lines.push(format!("all\t{shown}"));
        } else {
            report.lines.push(shown.clone());
        }
        report.field("count", &shown);
        report.decide(total != Some(UBig::ZERO));
        Ok(())
    }

    fn smt(&self, report: &mut Report) -> Result<(), Error> {
        self.inspect("P", self.text("P"), self.options.search)?;
        let smt = to_smt(self.text("P"), &self.options, &self.budget)?;
        let warning =
            "warning: SMT-LIB ends at U+2FFFF, so matches with later characters are left out";
        report.note = smt.clipped.then(|| warning.to_owned());
        report.field("smt", &smt.term);
        report.lines.push(smt.term);
        report.decide(true);
        Ok(())
    }
}
