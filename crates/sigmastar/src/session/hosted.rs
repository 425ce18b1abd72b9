//! A session whose caller is a program with no standard streams, such as the web page.
//!
//! Invariant: the host is told more than the command prints, but the replies are the same.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use sigmastar_base::Budget;
use sigmastar_smtlib::Reader;
use sigmastar_smtlib::print::{PrintError, Values};

use super::{Limits, Session, Settings};
use crate::Classification;
use crate::engine::answer_name;

/// Naming the theory is an extra, so it must not take long.
const CLASSIFYING_TIME: Duration = Duration::from_millis(200);

/// What happens in a session. Those after an `Answer` are about its query.
#[derive(Debug)]
#[allow(missing_docs)]
pub enum Event<'a> {
    /// Lines for standard output or standard error.
    Output(&'a str),
    /// An error or a warning, which also comes as output. The place counts from 1.
    Problem {
        line: usize,
        column: usize,
        message: &'a str,
        is_error: bool,
    },
    /// The reason is that of an `unknown`.
    Answer {
        line: usize,
        answer: &'static str,
        reason: Option<String>,
    },
    Theory(Classification),
    /// Names with their values, or why those cannot be written.
    Model(Result<Vec<(String, String)>, String>),
    /// One that the checker has accepted, or why there is none.
    Certificate(Result<&'a str, String>),
}

pub(super) type Listener = Rc<RefCell<dyn FnMut(Event<'_>)>>;

/// The limits of each query.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Allowance {
    pub time: Duration,
    pub bytes: usize,
}

/// Runs `script` as the command runs a file. If `certifies`, each `unsat` is followed by a search
/// for its certificate, which has a time limit of its own and leaves the answer as it is.
pub fn run(
    script: String,
    allowance: Allowance,
    certifies: bool,
    listener: impl FnMut(Event<'_>) + 'static,
) {
    let (timeout, memory) = (Some(allowance.time), Some(allowance.bytes));
    let settings = Settings { timeout, memory, ..Settings::default() };
    let limits = Limits::new(&settings);
    let mut session = Session::new(settings, limits, Reader::new(script.into_bytes()), None);
    session.output.listener = Some(Rc::new(RefCell::new(listener)));
    session.offers_certificates = certifies;
    if let Err(error) = session.converse() {
        session.output.tell(Event::Output(&format!("{error}\n")));
    }
}

impl Session {
    /// Tells the listener all about the query that has just been answered.
    pub(super) fn describe_query(&mut self) {
        let Some(answer) = self.engine.verdict().map(answer_name) else { return };
        let line = self.reader.error(String::new()).line;
        self.output.tell(Event::Answer { line, answer, reason: self.engine.reason_unknown() });
        let budget = Budget::unlimited().with_timeout(CLASSIFYING_TIME);
        if let Ok(profile) = self.engine.profile(&budget) {
            self.output.tell(Event::Theory(Classification::new(&profile)));
        }
        if let Some(model) = self.engine.model() {
            let script = &self.engine.script;
            let rows: Result<_, PrintError> = self.limits.follow_up(|budget| {
                let mut values = Values::new(&script.terms, model, budget);
                let row = |(name, constant)| {
                    let mut value = String::new();
                    values.value(&mut value, constant).map(|()| (format!("{name}"), value))
                };
                script.constants().map(row).collect()
            });
            self.output.tell(Event::Model(rows.map_err(|error| error.to_string())));
        }
        if self.offers_certificates {
            self.limits.follow_up(|budget| {
                if let Some(found) = self.engine.certificate(budget) {
                    self.output.tell(Event::Certificate(found.map_err(|why| why.to_string())));
                }
            });
        }
    }

    /// Tells the listener of a warning of the reader, which opens with its place.
    pub(super) fn describe_warning(&self, warning: &str) {
        let problem = || {
            let (place, message) = warning.strip_prefix("line ")?.split_once(": ")?;
            let (line, column) = place.split_once(" column ")?;
            let (line, column) = (line.parse().ok()?, column.parse().ok()?);
            Some(Event::Problem { line, column, message, is_error: false })
        };
        problem().into_iter().for_each(|event| self.output.tell(event));
    }
}
