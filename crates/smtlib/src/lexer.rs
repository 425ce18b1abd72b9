//! Tokens, as slices of the input, and the boundaries of commands.

use memchr::{memchr, memchr2};

use crate::error::{Parsed, invalid};
use crate::literal::decode_text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Open,
    Close,
    /// Without its bars, if it had any.
    Symbol(&'a [u8]),
    /// With its colon.
    Keyword(&'a [u8]),
    /// Anything that starts with a digit or `#`.
    Number(&'a [u8]),
    /// What stands between the quotes.
    Literal(&'a [u8]),
    /// What stands between the single quotes that OSTRICH allows around a pattern.
    Raw(&'a [u8]),
    End,
}

impl Token<'_> {
    /// The token as a message names it.
    pub fn describe(self) -> String {
        match self {
            Token::Open => "'('".into(),
            Token::Close => "')'".into(),
            Token::Symbol(text) | Token::Keyword(text) | Token::Number(text) => quote(text),
            Token::Literal(_) | Token::Raw(_) => "a string literal".into(),
            Token::End => "the end of the input".into(),
        }
    }
}

/// A name in quotes for a message, cut if it is long.
pub fn quote(name: &[u8]) -> String {
    const SHOWN: usize = 80;
    let more = if name.len() > SHOWN { "..." } else { "" };
    format!("'{}{more}'", decode_text(&name[..name.len().min(SHOWN)]))
}

/// Control characters count as space, which covers form feeds and a final Ctrl-Z.
fn is_space(byte: u8) -> bool {
    byte <= b' '
}

/// Whether a single quote after `before` opens a literal. Elsewhere it is part of a name.
fn awaits_pattern(before: &[u8]) -> bool {
    let name = before.trim_ascii_end();
    let name = name.strip_suffix(b"_flags").unwrap_or(name);
    name.ends_with(b"re.from_ecma2020") && before.last().is_some_and(|&byte| is_space(byte))
}

static ENDS_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < table.len() {
        table[byte] = matches!(byte as u8, 0..=b' ' | b'(' | b')' | b'"' | b';' | b'|');
        byte += 1;
    }
    table
};

/// Files joined end to end have byte-order marks in the middle.
pub const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

#[derive(Clone, Debug)]
pub struct Lexer<'a> {
    pub input: &'a [u8],
    /// Where the last token starts.
    pub start: usize,
    /// Where it ends.
    pub end: usize,
    /// Whether a line between tokens has ended in a carriage return.
    pub saw_return: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(input: &'a [u8], at: usize) -> Self {
        Self { input, start: at, end: at, saw_return: false }
    }

    #[inline(always)]
    pub fn next(&mut self) -> Parsed<Token<'a>> {
        let input = self.input;
        let mut at = self.end;
        loop {
            let Some(&first) = input.get(at) else {
                (self.start, self.end) = (at, at);
                return Ok(Token::End);
            };
            if is_space(first) {
                self.saw_return |= first == b'\r';
                at += 1;
                continue;
            }
            (self.start, self.end) = (at, at + 1);
            return match first {
                b'(' => Ok(Token::Open),
                b')' => Ok(Token::Close),
                b'"' => self.literal(),
                b'|' => self.up_to(first, "quoted symbol").map(Token::Symbol),
                b'\'' if awaits_pattern(&input[..at]) => {
                    self.up_to(first, "pattern").map(Token::Raw)
                }
                b';' => {
                    at = memchr2(b'\n', b'\r', &input[at..]).map_or(input.len(), |n| at + n);
                    continue;
                }
                0xEF if input[at..].starts_with(BYTE_ORDER_MARK) => {
                    at += BYTE_ORDER_MARK.len();
                    continue;
                }
                _ => {
                    let rest = &input[at..];
                    let len = rest.iter().position(|&byte| ENDS_WORD[usize::from(byte)]);
                    let word = &rest[..len.unwrap_or(rest.len())];
                    self.end = at + word.len();
                    Ok(match first {
                        b'0'..=b'9' | b'#' => Token::Number(word),
                        b':' => Token::Keyword(word),
                        _ => Token::Symbol(word),
                    })
                }
            };
        }
    }

    fn literal(&mut self) -> Parsed<Token<'a>> {
        loop {
            let Some(len) = self.input[self.end..].iter().position(|&byte| byte == b'"') else {
                let message = "this string literal never ends; a quote inside one is written twice";
                return Err(invalid(self.start, message));
            };
            self.end += len + 1;
            if self.input.get(self.end) != Some(&b'"') {
                return Ok(Token::Literal(&self.input[self.start + 1..self.end - 1]));
            }
            self.end += 1;
        }
    }

    fn up_to(&mut self, closer: u8, what: &str) -> Parsed<&'a [u8]> {
        let len = memchr(closer, &self.input[self.end..])
            .ok_or_else(|| invalid(self.start, format!("this {what} never ends")))?;
        self.end += len + 1;
        Ok(&self.input[self.start + 1..self.end - 1])
    }
}

/// Finds where a command ends, in input that arrives in pieces. Text outside any bracket counts
/// as one command up to the end of its line or the next bracket.
#[derive(Clone, Copy, Debug, Default)]
pub struct Framer {
    /// The bytes looked at so far.
    scanned: usize,
    depth: usize,
    /// The byte that opened the current literal, quoted symbol or comment.
    inside: Option<u8>,
    /// Where text outside any bracket starts.
    stray: Option<usize>,
}

impl Framer {
    /// The length of the command that `input` starts with, once all of it is there.
    pub fn advance(&mut self, input: &[u8]) -> Option<usize> {
        while let Some(&byte) = input.get(self.scanned) {
            let ends_line = matches!(byte, b'\n' | b'\r');
            if self.stray.is_some() && (ends_line || byte == b'(' && self.inside.is_none()) {
                return Some(self.scanned);
            }
            self.scanned += 1;
            match (self.inside, byte) {
                (Some(b';'), _) if ends_line => self.inside = None,
                (Some(opener @ (b'"' | b'|' | b'\'')), _) if byte == opener => self.inside = None,
                (Some(_), _) => {}
                (None, b'(') => self.depth += 1,
                (None, b')') if self.depth == 1 => return Some(self.scanned),
                (None, b')') if self.depth > 1 => self.depth -= 1,
                (None, b';') => self.inside = Some(byte),
                (None, b'"' | b'|') if self.depth > 0 => self.inside = Some(byte),
                (None, b'\'') if self.depth > 0 && awaits_pattern(&input[..self.scanned - 1]) => {
                    self.inside = Some(byte);
                }
                (None, _) if self.depth > 0 || is_space(byte) => {}
                (None, _) => {
                    let start = self.stray.unwrap_or(self.scanned - 1);
                    self.stray = (input[start..self.scanned] != *BYTE_ORDER_MARK).then_some(start);
                }
            }
        }
        None
    }

    /// Goes on in input that starts where the last one ended.
    pub fn restart(&mut self) {
        (self.scanned, self.stray) = (0, self.stray.map(|_| 0));
    }
}
