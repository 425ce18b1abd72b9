//! Rust's errors as the exceptions that python/sigmastar/_errors.py defines.

use pyo3::exceptions::{PyKeyboardInterrupt, PyMemoryError, PyTimeoutError};
use pyo3::{PyErr, import_exception};
use sigmastar::Reason;
use sigmastar_base::Stop;
use sigmastar_pattern::{Error, ErrorKind};

import_exception!(sigmastar._errors, CertificateError);
import_exception!(sigmastar._errors, PatternError);
import_exception!(sigmastar._errors, ScriptError);
import_exception!(sigmastar._errors, TermError);
import_exception!(sigmastar._errors, UnsupportedPatternError);

mod base {
    pyo3::import_exception!(sigmastar._errors, Error);
}

fn from_stop(stop: Stop) -> PyErr {
    match stop {
        Stop::Memory => PyMemoryError::new_err("the answer needs too much memory"),
        Stop::Interrupted => PyKeyboardInterrupt::new_err(()),
        Stop::Timeout | Stop::TurnOver | Stop::Undecided => {
            PyTimeoutError::new_err("no answer within the timeout")
        }
    }
}

pub(crate) fn from_solver(error: sigmastar::Error) -> PyErr {
    match error {
        sigmastar::Error::Script { line, column, .. } => {
            ScriptError::new_err((error.to_string(), line, column))
        }
        sigmastar::Error::Refused { line, step, message, .. } => {
            CertificateError::new_err((message, line, step))
        }
        sigmastar::Error::Term(message) => TermError::new_err(message),
        sigmastar::Error::Stopped(Reason::Memory) => from_stop(Stop::Memory),
        sigmastar::Error::Stopped(Reason::Timeout) => from_stop(Stop::Timeout),
        _ => base::Error::new_err(error.to_string()),
    }
}

pub(crate) fn from_pattern(error: Error) -> PyErr {
    match error {
        Error::Pattern(error) => {
            let args = (error.to_string(), error.pattern.clone(), error.position());
            match error.kind {
                ErrorKind::Invalid => PatternError::new_err(args),
                ErrorKind::Unsupported => UnsupportedPatternError::new_err(args),
            }
        }
        Error::Stop(stop) => from_stop(stop),
    }
}
