//! The command without a subcommand: a session on a file or on standard input.

use std::fmt::Display;
use std::fs::File;
use std::io;
use std::path::Path;

use sigmastar_smtlib::Reader;

use super::{complain, exit_status};
use crate::session::{Limits, Session, Settings, open};

/// Runs the script, and returns the exit status.
pub fn run(settings: Settings) -> u8 {
    let limits = Limits::new(&settings);
    let reader = match &settings.file {
        None => Reader::streaming(io::stdin()),
        Some(path) => match open(path, limits.reading()) {
            Ok(reader) => reader,
            Err(error) => {
                complain(format_args!("cannot read {}: {error}", path.display()));
                return 1;
            }
        },
    };
    let create = |path| create(path, settings.file.as_deref());
    let certificates = match settings.certificate.as_deref().map(create).transpose() {
        Ok(file) => file,
        Err(message) => {
            complain(message);
            return 1;
        }
    };
    let mut session = Session::new(settings, limits, reader, certificates);
    let status = exit_status(session.converse());
    // Freeing a large formula takes longer than the system needs to take the pages back.
    std::mem::forget(session);
    status
}

/// The file for the certificates, emptied so that none from an earlier run is left.
fn create(path: &Path, script: Option<&Path>) -> Result<File, String> {
    let failed = |cause: &dyn Display| format!("cannot write to {}: {cause}", path.display());
    let own = path.canonicalize().ok();
    if own.is_some() && own == script.and_then(|script| script.canonicalize().ok()) {
        return Err(failed(&"it is the script"));
    }
    if own.is_some() && path.extension().is_some_and(|extension| extension == "smt2") {
        return Err(failed(&"it is a script; the order is --certificate OUT FILE"));
    }
    File::create(path).map_err(|error| failed(&error))
}
