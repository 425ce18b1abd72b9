//! What can go wrong in a command.

use sigmastar_base::Stop;

/// Why a command had no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// It is not SMT-LIB: bad syntax, an unknown name, a wrong sort.
    Invalid,
    /// It may be SMT-LIB, but lies outside the logic or past a fixed limit.
    Unsupported,
    /// The budget ran out while it was read.
    Stopped(Stop),
    /// The input could not be read.
    Io,
}

/// A fault in a script, and its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line} column {column}: {message}")]
pub struct Error {
    /// From 1.
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
    /// Which kind of fault.
    pub kind: ErrorKind,
    /// What is wrong, with a hint where there is one.
    pub message: String,
}

/// An [`Error`] whose place is still a byte offset.
#[derive(Debug)]
pub(crate) struct Fault {
    pub at: usize,
    pub kind: ErrorKind,
    pub message: String,
}

/// Boxed, so that the results of the hot functions stay small.
pub(crate) type Parsed<T> = Result<T, Box<Fault>>;

#[cold]
pub(crate) fn invalid(at: usize, message: impl ToString) -> Box<Fault> {
    Box::new(Fault { at, kind: ErrorKind::Invalid, message: message.to_string() })
}

#[cold]
pub(crate) fn unsupported(at: usize, message: impl ToString) -> Box<Fault> {
    Box::new(Fault { at, kind: ErrorKind::Unsupported, message: message.to_string() })
}

#[cold]
pub(crate) fn stopped(at: usize, stop: Stop) -> Box<Fault> {
    let message = format!("{stop} while reading this command");
    Box::new(Fault { at, kind: ErrorKind::Stopped(stop), message })
}
