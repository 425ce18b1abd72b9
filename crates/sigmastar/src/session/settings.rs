//! What the caller of a session asks for.

use std::path::PathBuf;
use std::time::Duration;

use sigmastar_smtlib::Dialect;

/// What the flags ask for.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// `None` for standard input.
    pub file: Option<PathBuf>,
    pub timeout: Option<Duration>,
    pub total_timeout: Option<Duration>,
    pub memory: Option<usize>,
    pub dialect: Option<Dialect>,
    pub certify: bool,
    /// Where the certificates go.
    pub certificate: Option<PathBuf>,
    pub print_models: bool,
    pub print_success: bool,
    pub statistics: bool,
    pub quiet: bool,
    /// Z3 prints `echo` without quotes, and statistics on standard output.
    pub like_z3: bool,
}

pub fn megabytes(count: usize) -> Option<usize> {
    (count > 0).then(|| count.saturating_mul(1 << 20))
}
