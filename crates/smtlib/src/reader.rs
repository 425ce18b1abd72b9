//! The loop over commands.
//!
//! Invariant: a command that fails has no effect, and reading goes on after its closing bracket.

use std::borrow::Cow;
use std::io::Read;

use memchr::memmem;
use sigmastar_base::{Budget, Stop};

use crate::error::{Fault, Parsed, stopped};
use crate::lexer::{Framer, Lexer, Token};
use crate::literal::depends_on_dialect;
use crate::loss::Lost;
use crate::parser::{Parser, State};
use crate::source::Source;
use crate::{Command, Dialect, Error, ErrorKind, Script};

/// Reads the commands of a script.
pub struct Reader<'a> {
    source: Source<'a>,
    state: State,
    /// Whether someone may wait for the reply to any command, and not just to those that print.
    pub interactive: bool,
    /// Why the declarations and assertions before the next query are passed over, if they are.
    skipping: Option<Stop>,
    /// How far past the next command's start the stream has been read ahead.
    ahead: usize,
    /// Whether the next command did not fit in memory, and has been reported.
    oversized: bool,
    /// Where the last command starts.
    last: usize,
    warnings: Vec<String>,
}

impl<'a> Reader<'a> {
    /// Reads a whole script, in UTF-8, UTF-16 or UTF-32.
    pub fn new(script: impl Into<Cow<'a, [u8]>>) -> Self {
        Self::from_source(Source::new(script.into(), None))
    }

    /// Reads a script as it arrives.
    pub fn streaming(input: impl Read + 'a) -> Self {
        Self::from_source(Source::new(Cow::Borrowed(&[]), Some(Box::new(input))))
    }

    fn from_source(source: Source<'a>) -> Self {
        let (state, warnings, interactive, oversized) = Default::default();
        Self { source, state, interactive, skipping: None, ahead: 0, oversized, last: 0, warnings }
    }

    /// Fixes the dialect. Otherwise it is the old one if the script uses an old name.
    pub fn set_dialect(&mut self, dialect: Dialect) {
        (self.state.spelling.dialect, self.state.spelling.chosen) = (Some(dialect), true);
    }

    /// Whether the rest of the input is at hand, so that [`Reader::next`] will not wait.
    pub fn is_complete(&self) -> bool {
        self.source.is_complete()
    }

    /// The warnings since the last call, each with its place.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// An error at the start of the command last read.
    pub fn error(&mut self, message: String) -> Error {
        let mut lexer = Lexer::new(&self.source.bytes, self.last);
        let at = lexer.next().map_or(self.last, |_| lexer.start);
        self.place(Fault { at, kind: ErrorKind::Invalid, message })
    }

    /// Reads one command, and applies it to `script` if it concerns that. `None` at the end.
    /// A command that the time limit cut short stays unread.
    pub fn next(&mut self, script: &mut Script, budget: &Budget) -> Option<Result<Command, Error>> {
        match self.read(script, budget) {
            Ok(command) => command.map(Ok),
            Err(fault) => Some(Err(self.place(*fault))),
        }
    }

    /// Reads all that is left into `script`, up to the first error, and ignores the queries.
    pub fn read_all(&mut self, script: &mut Script, budget: &Budget) -> Result<(), Error> {
        while !matches!(self.next(script, budget).transpose()?, None | Some(Command::Exit)) {}
        Ok(())
    }

    /// Whether the rest of the input is at hand and holds at most one query.
    pub fn at_last_query(&self) -> bool {
        let rest = &self.source.bytes[self.source.next..];
        self.is_complete() && memmem::find_iter(rest, b"check-sat").nth(1).is_none()
    }

    /// Passes over the declarations and assertions before the next query, as lost to `stop`.
    pub fn skip_to_query(&mut self, script: &mut Script, stop: Stop) {
        /// Matching the brackets of more than this would itself overrun a time limit.
        const FAR: usize = 1 << 22;
        self.skipping = Some(stop);
        let rest = &self.source.bytes[self.source.next..];
        if self.is_complete()
            && stop == Stop::Timeout
            && let Some(at @ FAR..) = memmem::find(rest, b"(check-sat")
        {
            self.source.next += at;
            script.loss = Some(ErrorKind::Stopped(stop));
        }
    }

    fn place(&mut self, fault: Fault) -> Error {
        let (line, column) = self.source.locate(fault.at);
        Error { line, column, kind: fault.kind, message: fault.message }
    }

    fn read(&mut self, script: &mut Script, budget: &Budget) -> Parsed<Option<Command>> {
        if std::mem::take(&mut self.oversized) {
            self.discard_command().inspect_err(|_| self.source.close())?;
        }
        if !self.is_complete() || self.skipping.is_some() {
            self.await_command(script, budget).map_err(|fault| self.give_up(fault, script))?;
        }
        let (input, start, extent) = (&self.source.bytes[..], self.source.next, script.extent());
        let mut lost = Lost::Nothing;
        let mut parser = Parser::new(Lexer::new(input, start), script, &mut self.state, budget);
        let mut result = parser.command(&mut lost);
        let Lexer { mut end, saw_return, .. } = parser.lexer;
        if let Err(fault) = &mut result {
            let script = parser.script;
            script.truncate(extent);
            if fault.kind != ErrorKind::Stopped(Stop::Timeout) {
                end = start + command_len(&input[start..]);
                fault.kind = lost.record(fault.kind, &input[start..end], script);
            } else {
                end = start;
            }
        }
        self.state.spelling.windows_lines |= saw_return;
        self.last = start;
        self.advance(end - start);
        if matches!(result, Ok(Some(Command::Reset))) && !self.state.spelling.chosen {
            self.state.spelling.dialect = None;
        }
        for (at, message) in std::mem::take(&mut self.state.warnings) {
            let (line, column) = self.source.locate(at);
            self.warnings.push(format!("line {line} column {column}: {message}"));
        }
        result
    }

    fn advance(&mut self, len: usize) {
        self.source.next += len;
        self.ahead = self.ahead.saturating_sub(len);
    }

    /// After the next command could not be had: passes over it if `script` can stand the loss, and
    /// else ends the input.
    fn give_up(&mut self, mut fault: Box<Fault>, script: &mut Script) -> Box<Fault> {
        if matches!(fault.kind, ErrorKind::Stopped(_)) && builds_terms(self.name_at(0)) {
            (self.oversized, script.loss) = (true, Some(fault.kind));
        } else {
            fault.kind = ErrorKind::Io;
            self.source.close();
        }
        fault
    }

    /// Reads past the next command without holding it.
    fn discard_command(&mut self) -> Parsed<()> {
        let mut framer = Framer::default();
        loop {
            let rest = &self.source.bytes[self.source.next..];
            let end = framer.advance(rest);
            self.advance(end.unwrap_or(rest.len()));
            if end.is_some() || self.is_complete() {
                self.source.bytes.to_mut().shrink_to_fit();
                return Ok(());
            }
            framer.restart();
            self.fill()?;
        }
    }

    /// Waits until the next command is at hand.
    fn await_command(&mut self, script: &mut Script, budget: &Budget) -> Parsed<()> {
        let mut len = self.await_frame(0, budget)?;
        while let Some(stop) = self.skipping.filter(|_| builds_terms(self.name_at(0))) {
            script.loss = Some(ErrorKind::Stopped(stop));
            self.advance(len);
            len = self.await_frame(0, budget)?;
        }
        self.skipping = self.skipping.filter(|_| !self.name_at(0).starts_with(b"check-sat"));

        // Whether a backslash is an escape may show only in a later command. Nobody waits for a
        // reply before the next command that prints, so the stream can be read up to that one.
        let command = &self.source.bytes[self.source.next..][..len];
        let undecided = self.state.spelling.dialect.is_none() && self.ahead == 0;
        if undecided && !self.interactive && depends_on_dialect(command) {
            while len > 0 && is_silent(self.name_at(self.ahead)) {
                self.ahead += len;
                len = match self.await_frame(self.ahead, budget) {
                    // That command is dealt with when its turn comes.
                    Err(fault) if matches!(fault.kind, ErrorKind::Stopped(_)) => break,
                    len => len?,
                };
            }
        }
        Ok(())
    }

    /// The length of the command that starts `offset` bytes after the next one does.
    fn await_frame(&mut self, offset: usize, budget: &Budget) -> Parsed<usize> {
        let mut framer = Framer::default();
        loop {
            let rest = &self.source.bytes[self.source.next + offset..];
            if let Some(len) = self.source.is_ready().then(|| framer.advance(rest)).flatten() {
                return Ok(len);
            }
            if self.is_complete() {
                return Ok(rest.len());
            }
            let at = self.source.next;
            budget.reserve(rest.len()).map_err(|stop| stopped(at, stop))?;
            self.fill()?;
        }
    }

    fn fill(&mut self) -> Parsed<()> {
        (self.last, self.state.spelling.searched_to) = (0, 0);
        self.source.fill().map_err(|error| {
            let message = format!("cannot read the input: {error}");
            Box::new(Fault { at: self.source.bytes.len(), kind: ErrorKind::Io, message })
        })
    }

    /// The name of the command that starts `offset` bytes after the next one does.
    fn name_at(&self, offset: usize) -> &[u8] {
        let mut lexer = Lexer::new(&self.source.bytes, self.source.next + offset);
        match (lexer.next(), lexer.next()) {
            (Ok(Token::Open), Ok(Token::Symbol(name))) => name,
            _ => &[],
        }
    }
}

fn command_len(input: &[u8]) -> usize {
    Framer::default().advance(input).unwrap_or(input.len())
}

fn builds_terms(command: &[u8]) -> bool {
    command == b"assert" || command.starts_with(b"declare-") || command.starts_with(b"define-")
}

/// Whether the command prints nothing when it succeeds, and changes nothing about that.
fn is_silent(command: &[u8]) -> bool {
    builds_terms(command) || matches!(command, b"push" | b"pop" | b"set-info" | b"set-logic")
}
