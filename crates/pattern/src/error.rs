//! Why a pattern is not taken, and where.

use std::fmt;
use std::ops::Range;

use sigmastar_base::Stop;
use unicode_width::UnicodeWidthStr;

use crate::readable::is_visible;

/// Characters of the pattern that a message shows on each side of the fault.
const CONTEXT: usize = 60;

/// Why a question about a pattern has no answer.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The pattern is refused.
    #[error(transparent)]
    Pattern(#[from] PatternError),
    /// The budget ran out.
    #[error(transparent)]
    Stop(#[from] Stop),
}

/// Whose fault it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The dialect's own engine rejects the pattern.
    Invalid,
    /// The construct is not regular, or cannot be modelled exactly.
    Unsupported,
}

/// A pattern that is refused. It displays as the cause, then the pattern with carets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PatternError {
    /// Whose fault it is.
    pub kind: ErrorKind,
    /// The cause.
    pub message: String,
    /// The whole pattern.
    pub pattern: String,
    /// The bytes of the pattern that are at fault.
    pub span: Range<usize>,
}

impl PatternError {
    pub(crate) fn new(kind: ErrorKind, message: &str, pattern: &str, span: Range<usize>) -> Self {
        Self { kind, message: message.to_owned(), pattern: pattern.to_owned(), span }
    }

    /// The number of characters before the fault.
    pub fn position(&self) -> usize {
        self.pattern[..self.span.start].chars().count()
    }
}

/// At most `CONTEXT` characters of `text`, from its end or its start, safe for a terminal.
fn excerpt(text: &str, from_end: bool) -> String {
    let excess = text.chars().count().saturating_sub(CONTEXT);
    let kept = text.chars().skip(if from_end { excess } else { 0 }).take(CONTEXT);
    match (excess, from_end) {
        (0, _) => shown(kept),
        (_, true) => format!("...{}", shown(kept)),
        (_, false) => format!("{}...", shown(kept)),
    }
}

fn shown(chars: impl Iterator<Item = char>) -> String {
    chars
        .map(|c| if is_visible(c) { c.to_string() } else { c.escape_default().collect() })
        .collect()
}

impl fmt::Display for PatternError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let before = excerpt(&self.pattern[..self.span.start], true);
        let fault = excerpt(&self.pattern[self.span.clone()], false);
        let after = excerpt(&self.pattern[self.span.end..], false);
        writeln!(f, "{} at position {}", shown(self.message.chars()), self.position())?;
        writeln!(f, "  {before}{fault}{after}")?;
        write!(f, "  {}{}", " ".repeat(before.width()), "^".repeat(fault.width().max(1)))
    }
}

impl std::error::Error for PatternError {}
