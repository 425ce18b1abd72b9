//! Everyday regexes as languages, and questions about them.
//!
//! A pattern in one of five dialects becomes a tree (`syntax`), loses its look-around (`look`,
//! `marked`), and is kept as an extended regex (`expr`). Each question loads what it needs into
//! the regex engine, over an alphabet of its own (`space`).
//!
//! Invariant: a pattern gets exactly the language that its engine documents, or is refused.

mod alphabet;
mod count;
pub mod draw;
mod error;
mod expr;
mod language;
mod look;
mod marked;
mod minimal;
mod nfa;
pub mod print;
mod readable;
pub mod rules;
mod sanitize;
mod set;
mod smt;
mod space;
mod syntax;
mod unicode;
mod utf16;
mod warning;
mod words;

pub use error::{Error, ErrorKind, PatternError};
pub use language::{Language, Reads, SmtRegex};
pub use readable::quoted;
pub use sanitize::{Leak, find_leak};
pub use smt::{Smt, ecma_to_smt, to_smt};
pub use syntax::{Dialect, Options};
pub use warning::{Warning, text_warnings, warnings};
