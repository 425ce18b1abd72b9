//! The result for one file.

use serde::{Deserialize, Serialize};
use sigmastar_smtlib::Status;

/// A row of the results. A script with several queries has a word for each in `answer` and
/// `expected`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Record {
    pub file: String,
    /// `sat`, `unsat`, `unknown` or `error`.
    pub answer: String,
    /// By `:status`; `unknown` where there is none.
    pub expected: String,
    pub wrong: bool,
    pub theory: String,
    pub word_equations: bool,
    pub reason: String,
    pub error: String,
    pub seconds: f64,
}

impl Record {
    pub const COLUMNS: &str =
        "file,answer,expected,wrong,theory,word_equations,reason,error,seconds";

    pub fn add_query(&mut self, answer: &str, status: Option<Status>) {
        let expected = match status {
            Some(Status::Sat) => "sat",
            Some(Status::Unsat) => "unsat",
            Some(Status::Unknown) | None => "unknown",
        };
        self.wrong |= matches!((answer, expected), ("sat", "unsat") | ("unsat", "sat"));
        let gap = if self.answer.is_empty() { "" } else { " " };
        self.answer.extend([gap, answer]);
        self.expected.extend([gap, expected]);
    }

    /// What the user must hear about this file.
    pub fn complaint(&self) -> Option<String> {
        let Self { file, answer, expected, error, .. } = self;
        if self.wrong {
            return Some(format!("{file}: the answer is {answer}, but :status says {expected}"));
        }
        (!error.is_empty()).then(|| format!("{file}: {error}"))
    }
}
