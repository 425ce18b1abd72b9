//! The input as bytes in an ASCII-compatible encoding, and lines and columns in it.
//!
//! Invariant: a stream is read only when the bytes at hand hold no whole command, so a client
//! that waits for an answer is never waited for.

use std::borrow::Cow;
use std::io::{self, Read};

use crate::lexer::BYTE_ORDER_MARK;

const CHUNK: usize = 1 << 15;
/// Enough bytes to tell the encodings apart, and fewer than any command has.
const SIGNATURE: usize = 4;

/// A decoder of UTF-16 or UTF-32.
struct Wide {
    width: usize,
    big_endian: bool,
    /// An unfinished character.
    pending: Vec<u8>,
}

impl Wide {
    /// By the byte-order mark, or else by the zero bytes of a first character that is ASCII.
    fn detect(start: &[u8]) -> Option<Self> {
        let (width, big_endian) = match start {
            [0xFF, 0xFE, 0, 0, ..] | [1..=127, 0, 0, 0, ..] => (4, false),
            [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=127, ..] => (4, true),
            [0xFF, 0xFE, ..] | [1..=127, 0, ..] => (2, false),
            [0xFE, 0xFF, ..] | [0, 1..=127, ..] => (2, true),
            _ => return None,
        };
        Some(Self { width, big_endian, pending: Vec::new() })
    }

    fn decode(&mut self, bytes: &[u8], utf8: &mut Vec<u8>) {
        /// Neither UTF-8 nor Windows-1252, so a literal that holds it is refused.
        const INVALID: u8 = 0x81;
        self.pending.extend_from_slice(bytes);
        let unit = |bytes: &[u8]| match self.big_endian {
            true => bytes.iter().fold(0, |code, &byte| code << 8 | u32::from(byte)),
            false => bytes.iter().rfold(0, |code, &byte| code << 8 | u32::from(byte)),
        };
        let mut units = self.pending.chunks_exact(self.width).map(unit).peekable();
        let mut used = 0;
        while let Some(mut code) = units.next() {
            if (0xD800..0xDC00).contains(&code) {
                let Some(&low) = units.peek() else { break };
                if units.next_if(|low| (0xDC00..0xE000).contains(low)).is_some() {
                    code = 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
                    used += self.width;
                }
            }
            used += self.width;
            match char::from_u32(code) {
                Some(character) => utf8.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                None => utf8.push(INVALID),
            }
        }
        self.pending.drain(..used);
    }
}

/// A whole file as text, and whether it had to be taken for Windows-1252.
pub fn decode_file(bytes: Vec<u8>) -> (String, bool) {
    let source = Source::new(bytes.into(), None);
    let text = crate::literal::decode_text(&source.bytes[source.next..]);
    let guessed = matches!(text, Cow::Owned(_));
    (text.into_owned(), guessed)
}

#[derive(Clone, Copy)]
struct Position {
    offset: usize,
    line: usize,
    column: usize,
    after_return: bool,
}

pub struct Source<'a> {
    pub bytes: Cow<'a, [u8]>,
    /// Where the next command starts.
    pub next: usize,
    /// `None` once everything is in `bytes`.
    stream: Option<Box<dyn Read + 'a>>,
    chunk: Vec<u8>,
    detected: bool,
    wide: Option<Wide>,
    /// The place of `bytes[0]`, and the last place asked for.
    origin: Position,
    cursor: Position,
}

impl<'a> Source<'a> {
    pub fn new(bytes: Cow<'a, [u8]>, stream: Option<Box<dyn Read + 'a>>) -> Self {
        let origin = Position { offset: 0, line: 1, column: 1, after_return: false };
        let (chunk, cursor) = (Vec::new(), origin);
        let mut source =
            Self { bytes, next: 0, stream, chunk, detected: false, wide: None, origin, cursor };
        if source.is_complete() {
            source.detect_encoding();
        }
        source
    }

    /// Whether no more bytes will come.
    pub fn is_complete(&self) -> bool {
        self.stream.is_none()
    }

    /// Whether `bytes` can be read as commands yet.
    pub fn is_ready(&self) -> bool {
        self.detected
    }

    fn detect_encoding(&mut self) {
        self.detected = true;
        self.wide = Wide::detect(&self.bytes);
        if let Some(wide) = &mut self.wide {
            let raw = std::mem::take(&mut self.bytes);
            wide.decode(&raw, self.bytes.to_mut());
        }
        if self.bytes.starts_with(BYTE_ORDER_MARK) {
            self.next = BYTE_ORDER_MARK.len();
            self.origin.offset = self.next;
            self.cursor = self.origin;
        }
    }

    /// Drops the commands already read, and waits for more input.
    pub fn fill(&mut self) -> io::Result<()> {
        self.locate(self.next);
        self.cursor.offset = 0;
        self.origin = self.cursor;
        self.bytes.to_mut().drain(..std::mem::take(&mut self.next));

        let Some(mut stream) = self.stream.take() else { return Ok(()) };
        self.chunk.resize(CHUNK, 0);
        let len = loop {
            match stream.read(&mut self.chunk) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        self.stream = (len > 0).then_some(stream);
        match &mut self.wide {
            Some(wide) => wide.decode(&self.chunk[..len], self.bytes.to_mut()),
            None => self.bytes.to_mut().extend_from_slice(&self.chunk[..len]),
        }
        if !self.detected && (len == 0 || self.bytes.len() >= SIGNATURE) {
            self.detect_encoding();
        }
        Ok(())
    }

    /// Gives up the rest of the input.
    pub fn close(&mut self) {
        (self.stream, self.next) = (None, self.bytes.len());
    }

    /// The line and column of `bytes[offset]`, counted on from the last place asked for.
    pub fn locate(&mut self, offset: usize) -> (usize, usize) {
        let offset = offset.max(self.origin.offset);
        let mut place = if offset < self.cursor.offset { self.origin } else { self.cursor };
        let passed = &self.bytes[place.offset..offset];
        let follows_return =
            |at: usize| at.checked_sub(1).map_or(place.after_return, |at| passed[at] == b'\r');
        let mut line_start = 0;
        for at in memchr::memchr2_iter(b'\n', b'\r', passed) {
            place.line += usize::from(passed[at] == b'\r' || !follows_return(at));
            (place.column, line_start) = (1, at + 1);
        }
        let starts_character = |byte: &&u8| !matches!(byte, 0x80..0xC0);
        place.column += passed[line_start..].iter().filter(starts_character).count();
        place.after_return = follows_return(passed.len());
        self.cursor = Position { offset, ..place };
        (place.line, place.column)
    }
}
