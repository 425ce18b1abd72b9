//! Running one script, from a file or a conversation.
//!
//! Invariant: whatever is due has been written before the session waits for input or solves.

pub mod hosted;
mod limits;
mod options;
mod output;
mod replies;
mod settings;
mod tuning;

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;

use sigmastar_base::{Budget, Stop};
use sigmastar_smtlib::{Command, ErrorKind, Labelled, Reader, print};

use self::hosted::Event;
pub use self::limits::Limits;
use self::options::Options;
use self::output::Output;
pub use self::settings::{Settings, megabytes};
pub use self::tuning::only_tunes;
use crate::engine::{Engine, answer_name};

/// A larger file is streamed rather than held in memory.
const MAX_WHOLE_FILE: u64 = 1 << 28;
/// The exit status of a Rust program that panicked.
const PANICKED: u8 = 101;

/// What a command gives back.
enum Reply {
    Success,
    Text(String),
    Unsupported,
}

/// The reply, or the message of an error.
type Outcome = Result<Reply, String>;

pub struct Session {
    settings: Settings,
    reader: Reader<'static>,
    engine: Engine,
    limits: Limits,
    options: Options,
    output: Output,
    /// The text of the last query's assumptions.
    assumed: Vec<String>,
    certificates: Option<File>,
    /// Whether a listener gets the certificate of each `unsat`.
    offers_certificates: bool,
    failed: bool,
    /// Whether an error has come since the last warning that `sat` leaves an assertion out.
    warns_of_drop: bool,
}

/// A reader for the file at `path`, which holds all of it if `budget` has the room.
pub fn open(path: &Path, budget: &Budget) -> io::Result<Reader<'static>> {
    let mut file = File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Err(io::Error::other("it is a folder; `sigmastar batch` solves the files in one"));
    }
    let fits = |len| (1..=MAX_WHOLE_FILE).contains(&len) && budget.reserve(len as usize).is_ok();
    if !metadata.is_file() || !fits(metadata.len()) {
        return Ok(Reader::streaming(file));
    }
    let mut bytes = vec![0; metadata.len() as usize];
    file.read_exact(&mut bytes)?;
    Ok(Reader::new(bytes))
}

impl Session {
    /// The certificates of `--certify` go to the file, if there is one.
    pub fn new(
        settings: Settings,
        limits: Limits,
        mut reader: Reader<'static>,
        certificates: Option<File>,
    ) -> Self {
        settings.dialect.into_iter().for_each(|dialect| reader.set_dialect(dialect));
        let mut engine = Engine::default();
        engine.certifies = settings.certify;
        Self {
            reader,
            engine,
            limits,
            options: Options::new(&settings),
            output: Output::default(),
            assumed: Vec::new(),
            certificates,
            offers_certificates: false,
            failed: false,
            warns_of_drop: false,
            settings,
        }
    }

    /// Runs the script to its end, and returns the exit status.
    pub fn converse(&mut self) -> io::Result<u8> {
        let on_terminal = !self.is_unattended() && io::stdin().is_terminal();
        loop {
            self.reader.interactive = on_terminal || self.options.print_success;
            if !self.reader.is_complete() {
                self.output.flush()?;
            }
            let command = self.engine.read(&mut self.reader, self.limits.reading());
            for warning in self.reader.take_warnings() {
                self.describe_warning(&warning);
                self.diagnose(&format!("warning: {warning}"))?;
            }
            match command {
                None => break,
                Some(Ok(Command::Exit)) => break self.reply(Ok(Reply::Success)),
                Some(Ok(Command::CheckSat(assumptions))) => self.check(assumptions)?,
                Some(Ok(command)) => {
                    let outcome = self.execute(command);
                    self.reply(outcome);
                }
                Some(Err(error)) => match error.kind {
                    ErrorKind::Stopped(Stop::Timeout) => self.time_out_reading(),
                    ErrorKind::Stopped(stop) if !self.reader.interactive => {
                        self.diagnose(&format!("warning: {error}"))?;
                        self.reader.skip_to_query(&mut self.engine.script, stop);
                    }
                    _ => self.report(&error),
                },
            }
        }
        if self.settings.statistics {
            let statistics = self.statistics();
            match self.settings.like_z3 {
                true => self.output.line(&statistics),
                false => self.output.diagnostic(&statistics)?,
            }
        }
        self.output.flush()?;
        Ok(if self.engine.panicked { PANICKED } else { self.failed.into() })
    }

    /// Whether the script was given whole, so that no client waits for a reply.
    fn is_unattended(&self) -> bool {
        self.settings.file.is_some() || self.output.listener.is_some()
    }

    /// The query in progress is `unknown`. Its commands are passed over, unless a later query
    /// with time of its own needs them or a client waits for their replies.
    fn time_out_reading(&mut self) {
        if !self.reader.interactive && (self.limits.is_over() || self.reader.at_last_query()) {
            self.reader.skip_to_query(&mut self.engine.script, Stop::Timeout);
        }
        self.limits.read_without_deadline();
    }

    fn check(&mut self, assumptions: Vec<Labelled>) -> io::Result<()> {
        self.output.flush()?;
        let terms;
        (terms, self.assumed) = assumptions.into_iter().map(|a| (a.term, a.text)).unzip();
        let answer = self.limits.query(|budget| answer_name(self.engine.check(terms, budget)));
        if let Some(file) = &mut self.certificates
            && let Some(Ok(text)) = self.engine.certificate(self.limits.reading())
        {
            // A closed pipe is a fault here, so its kind is not kept.
            let failed = |error| io::Error::other(format!("cannot write the certificate: {error}"));
            file.write_all(text.as_bytes()).map_err(failed)?;
        }
        self.output.line(answer);
        self.output.flush()?;
        if self.output.listener.is_some() {
            self.describe_query();
        }
        if self.settings.print_models && self.engine.model().is_some() {
            let model = self.model();
            self.reply(model);
        }
        // A client on a pipe may never drain standard error, so it is warned once for each error.
        let dropped = self.engine.script.dropped();
        let is_due = self.warns_of_drop || self.is_unattended();
        if self.engine.model().is_some() && dropped > 0 && is_due {
            self.warns_of_drop = false;
            let what = if dropped == 1 { "assertion" } else { "assertions" };
            self.diagnose(&format!("warning: this sat leaves out {dropped} invalid {what}"))?;
        }
        // A client on a pipe asks for the reason, and may never drain standard error.
        if self.is_unattended()
            && let Some(reason) = self.engine.reason_unknown()
        {
            self.diagnose(&format!("unknown: {reason}"))?;
        }
        Ok(())
    }

    fn execute(&mut self, command: Command) -> Outcome {
        match command {
            Command::Noted | Command::Changed | Command::Status(_) => Ok(Reply::Success),
            Command::Reset => {
                self.reset_options();
                Ok(Reply::Success)
            }
            Command::GetModel => self.model(),
            Command::GetObjectives => self.objectives(),
            Command::GetValue(terms) => self.values(&terms),
            Command::Eval(term) => self.eval(term),
            Command::Simplify(term) => self.simplify(term),
            Command::GetAssignment => self.assignment(),
            Command::GetAssertions => Ok(self.assertions()),
            Command::GetProof => self.proof(),
            Command::GetUnsatCore => self.core(true),
            Command::GetUnsatAssumptions => self.core(false),
            Command::GetInfo(name) => Ok(self.info(&name)),
            Command::GetOption(name) => Ok(self.get_option(&name)),
            Command::SetOption(name, value) => self.set_option(&name, &value),
            Command::Echo(text) if self.settings.like_z3 => Ok(Reply::Text(text)),
            Command::Echo(text) => Ok(Reply::Text(format!("\"{}\"", text.replace('"', "\"\"")))),
            Command::Unsupported => Ok(Reply::Unsupported),
            Command::CheckSat(_) | Command::Exit => unreachable!("the loop handles these"),
        }
    }

    fn reply(&mut self, outcome: Outcome) {
        match outcome {
            Ok(Reply::Success) if self.options.print_success => self.output.line("success"),
            Ok(Reply::Success) => {}
            Ok(Reply::Text(text)) => self.output.line(&text),
            Ok(Reply::Unsupported) => self.output.line("unsupported"),
            Err(message) => {
                let error = self.reader.error(message);
                self.report(&error);
            }
        }
    }

    fn report(&mut self, error: &sigmastar_smtlib::Error) {
        (self.failed, self.warns_of_drop) = (true, true);
        let sigmastar_smtlib::Error { line, column, ref message, .. } = *error;
        self.output.tell(Event::Problem { line, column, message, is_error: true });
        self.output.line(&format!("(error {})", literal(&error.to_string())));
    }

    /// A diagnostic is a comment, and is left out where a client would take it for a reply.
    fn diagnose(&mut self, message: &str) -> io::Result<()> {
        let in_the_way = self.options.print_success && self.output.channels_coincide();
        match self.settings.quiet || in_the_way {
            true => Ok(()),
            false => self.output.diagnostic(&format!("; {message}")),
        }
    }
}

/// `text` as a string literal.
fn literal(text: &str) -> String {
    let mut out = String::new();
    print::string(&mut out, text.chars().map(u32::from));
    out
}
