//! What a solver says: answers, errors and the theory of a formula.

use std::fmt;

use sigmastar_base::Stop;
use sigmastar_checker::{Fault, Refusal};
use sigmastar_fragment::Profile;
use sigmastar_smtlib::ErrorKind;
use sigmastar_solver as inner;

use crate::engine::UNCERTIFIED;

/// The answer to a query. It prints as `sat`, `unsat` or `unknown`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// There is a model, and it was checked against the assertions.
    Sat,
    /// There is no model.
    Unsat,
    /// Neither was shown. [`Solver::reason_unknown`](crate::Solver::reason_unknown) says more.
    Unknown(Reason),
}

/// Why work ended without a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    /// The time limit passed.
    #[error("timeout")]
    Timeout,
    /// The memory limit was reached, or a value is too large to write out.
    #[error("memout")]
    Memory,
    /// A [`Canceller`](crate::Canceller) asked to stop.
    #[error("cancelled")]
    Cancelled,
    /// No procedure decides the formula.
    #[error("incomplete")]
    Incomplete,
    /// The solver found no model, but neither a certificate that there is none.
    #[error("uncertified")]
    Uncertified,
}

/// Why a call failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// SMT-LIB text that is faulty, or lies outside the logic.
    #[error("line {line} column {column}: {message}")]
    #[non_exhaustive]
    Script {
        /// From 1.
        line: usize,
        /// In characters, from 1.
        column: usize,
        /// What is wrong.
        message: String,
    },
    /// A [`Term`](crate::Term) with an unknown operator, a wrong sort or a bad constant.
    #[error("{0}")]
    Term(String),
    /// There is no scope to pop.
    #[error("there is no scope to pop")]
    NoScope,
    /// The last check did not answer `sat`, or the assertions have changed since.
    #[error("there is no model: the present assertions were not found satisfiable")]
    NoModel,
    /// The last check did not answer `unsat`, or the assertions have changed since.
    #[error("there is no core: the present assertions were not found unsatisfiable")]
    NoCore,
    /// The last check did not answer `unsat`, or no certificate was found. The text says which.
    #[error("there is no certificate: {0}")]
    NoCertificate(String),
    /// A certificate does not refute its query.
    #[error("{message}")]
    #[non_exhaustive]
    Refused {
        /// The line of the certificate, from 1.
        line: usize,
        /// The number of the step that fails, if it is a step.
        step: Option<usize>,
        /// The place and the cause.
        message: String,
    },
    /// A limit was reached.
    #[error(transparent)]
    Stopped(Reason),
}

// These are functions rather than `From`, which would make the inner types public.

pub(super) fn answer(answer: &inner::Answer) -> Answer {
    match answer {
        inner::Answer::Sat(_) => Answer::Sat,
        inner::Answer::Unsat => Answer::Unsat,
        inner::Answer::Unknown(inner::Reason::Stopped(stop)) => Answer::Unknown(reason(*stop)),
        inner::Answer::Unknown(UNCERTIFIED) => Answer::Unknown(Reason::Uncertified),
        inner::Answer::Unknown(_) => Answer::Unknown(Reason::Incomplete),
    }
}

fn reason(stop: Stop) -> Reason {
    match stop {
        Stop::Timeout => Reason::Timeout,
        Stop::Memory => Reason::Memory,
        Stop::Interrupted => Reason::Cancelled,
        Stop::TurnOver | Stop::Undecided => Reason::Incomplete,
    }
}

pub(super) fn stopped(stop: Stop) -> Error {
    Error::Stopped(reason(stop))
}

pub(super) fn refused(refusal: Refusal) -> Error {
    let (line, step) = (refusal.line, refusal.step.map(|step| step.0));
    match refusal.fault {
        Fault::Stopped(stop) => stopped(stop),
        Fault::Invalid(_) => Error::Refused { line, step, message: refusal.to_string() },
    }
}

pub(super) fn script_error(error: sigmastar_smtlib::Error) -> Error {
    match error.kind {
        ErrorKind::Stopped(stop) => stopped(stop),
        _ => Error::Script { line: error.line, column: error.column, message: error.message },
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Answer::Sat => "sat",
            Answer::Unsat => "unsat",
            Answer::Unknown(_) => "unknown",
        })
    }
}

/// The theory that a formula lies in, as `sigmastar classify` reports it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Classification {
    /// Such as `A_sl`.
    pub theory: String,
    /// Whether an `=` or `distinct` between strings occurs.
    pub word_equations: bool,
    /// The operators that no theory has, sorted.
    pub extended_functions: Vec<&'static str>,
    /// The deepest nesting of complements.
    pub complement_depth: usize,
    /// `PSPACE-complete`, `decidable`, `open`, `undecidable` or `unclassified`.
    pub status: &'static str,
    /// The ground for the status, such as `Theorem 1`.
    pub source: &'static str,
}

impl Classification {
    pub(crate) fn new(profile: &Profile) -> Self {
        Self {
            theory: profile.theory.to_string(),
            word_equations: profile.theory.word_equations,
            extended_functions: profile.extended_functions.iter().copied().collect(),
            complement_depth: profile.complement_depth,
            status: profile.status().decidability.name(),
            source: profile.status().source,
        }
    }
}
