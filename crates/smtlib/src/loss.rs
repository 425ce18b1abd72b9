//! What a script lacks after a command has failed.
//!
//! Invariant: a later use of anything that another solver would have taken from the command is
//! unsupported, not invalid, and never gets the meaning of an operator of the same name.

use crate::lexer::{Lexer, Token};
use crate::names::is_built_in;
use crate::script::Meaning;
use crate::{ErrorKind, Script};

/// What the script lacks if the command being read fails.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Lost<'a> {
    Nothing,
    Assertion,
    Name(&'a [u8]),
    /// A second meaning of a name, which Z3 and cvc5 tell from the first by its sorts.
    Overload(&'a [u8]),
    Sort(&'a [u8]),
    /// All that a command of another theory brings. Its names are among the first so many
    /// parts after the command's own.
    Foreign(usize),
}

/// The symbols in the first `parts` parts of `command` after its name.
fn symbols(command: &[u8], mut parts: usize) -> impl Iterator<Item = &[u8]> {
    let (mut lexer, mut depth) = (Lexer::new(command, 0), 0usize);
    _ = (lexer.next(), lexer.next());
    let tokens = std::iter::from_fn(move || {
        let token = lexer.next().ok().filter(|&token| token != Token::End && parts > 0)?;
        depth += usize::from(token == Token::Open);
        depth = depth.saturating_sub(usize::from(token == Token::Close));
        parts -= usize::from(depth == 0);
        Some(token)
    });
    tokens.filter_map(|token| if let Token::Symbol(name) = token { Some(name) } else { None })
}

impl Script {
    fn refuse(&mut self, name: &[u8]) {
        self.symbols.bind(name, Meaning::Refused);
        self.hides_operator |= is_built_in(name);
    }
}

impl Lost<'_> {
    /// Records the loss of `command`, and gives the kind of its fault. An invalid command is no
    /// part of the script, so nothing is missing.
    pub fn record(self, mut kind: ErrorKind, command: &[u8], script: &mut Script) -> ErrorKind {
        let is_doubtful = |name| script.doubtful.get(name).is_some();
        if kind == ErrorKind::Invalid
            && script.doubtful.len() > 0
            && !matches!(self, Lost::Overload(_))
            && symbols(command, usize::MAX).any(is_doubtful)
        {
            kind = ErrorKind::Unsupported;
        }
        match self {
            Lost::Overload(name) => script.doubtful.bind(name, ()),
            Lost::Assertion if kind == ErrorKind::Invalid => script.dropped += 1,
            _ if kind == ErrorKind::Invalid => {}
            Lost::Nothing => {}
            Lost::Assertion => script.loss = Some(kind),
            Lost::Name(name) => script.refuse(name),
            Lost::Sort(name) => script.doubtful.bind(name, ()),
            Lost::Foreign(parts) => {
                // Its other names are not tracked, so any later assertion may be lost.
                script.loss = Some(kind);
                for name in symbols(command, parts).filter(|name| is_built_in(name)) {
                    if script.symbols.get(name).is_none() {
                        script.refuse(name);
                    }
                }
            }
        }
        kind
    }
}
