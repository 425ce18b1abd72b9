//! What the parsers of commands, sorts and terms share: tokens, literals and the budget.

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, IBig, MAX_SMT_CHAR, UBig};
use sigmastar_formula::{Term, Terms};

use crate::error::{Fault, Parsed, invalid, stopped, unsupported};
use crate::lexer::{Lexer, Token, quote};
use crate::literal::{self, Dialect, decode_text};
use crate::names::uses_legacy_names;
use crate::script::Script;
use crate::term::Frame;

/// Tokens between two looks at the budget. A short command is read even when the time is up.
const POLL_TOKENS: usize = 1024;
/// A longer numeral would take seconds to convert.
const MAX_DIGITS: usize = 1_000_000;

/// What is known of the script's dialect.
#[derive(Debug, Default)]
pub struct Spelling {
    /// Chosen by the user, or `Legacy` once an old name was seen.
    pub dialect: Option<Dialect>,
    pub chosen: bool,
    /// The input at hand holds no old name before this offset.
    pub searched_to: usize,
    /// Whether a literal was read the standard way for want of an old name.
    pub guessed: bool,
    pub windows_lines: bool,
}

/// What outlives one command.
#[derive(Debug, Default)]
pub struct State {
    pub spelling: Spelling,
    /// Each warning is given once. These are the ones not yet collected, with their offsets.
    pub warnings: Vec<(usize, &'static str)>,
    warned: Vec<&'static str>,
    tokens: usize,
    pub frames: Vec<Frame>,
    pub operands: Vec<Term>,
    word: Vec<u32>,
}

impl State {
    /// For text that is known to be in the standard's spelling.
    pub fn standard() -> Self {
        let spelling =
            Spelling { dialect: Some(Dialect::Standard), chosen: true, ..Spelling::default() };
        Self { spelling, ..Self::default() }
    }
}

/// Reads one command.
pub struct Parser<'a> {
    pub lexer: Lexer<'a>,
    pub script: &'a mut Script,
    pub state: &'a mut State,
    pub budget: &'a Budget,
    /// The names of the `let`s whose bindings are being read.
    pub binders: Vec<&'a [u8]>,
    /// The `:named` terms of this command, with the offsets of their names.
    pub named: Vec<(usize, &'a [u8], Term)>,
    /// The variables that this command's quantifiers bind.
    pub skolems: Vec<Term>,
    /// The applications of defined functions expanded in this command, and the work they took.
    pub expansions: FxHashMap<(usize, Vec<Term>), Term>,
    pub expanded: usize,
    /// The datatypes from this one on may be named without their parameters.
    pub implicit_from: usize,
}

impl<'a> Parser<'a> {
    pub fn new(
        lexer: Lexer<'a>,
        script: &'a mut Script,
        state: &'a mut State,
        budget: &'a Budget,
    ) -> Self {
        let (binders, named, skolems, expansions) = Default::default();
        Self {
            lexer,
            script,
            state,
            budget,
            binders,
            named,
            skolems,
            expansions,
            expanded: 0,
            implicit_from: usize::MAX,
        }
    }

    /// The next token. The loop over terms inlines the lexer; everything else calls this.
    #[inline(never)]
    pub fn token(&mut self) -> Parsed<Token<'a>> {
        self.lexer.next()
    }

    pub fn peek(&mut self) -> Parsed<Token<'a>> {
        let before = self.lexer.clone();
        let token = self.token();
        self.lexer = before;
        token
    }

    /// Takes the next token if it is `)`.
    pub fn closes(&mut self) -> Parsed<bool> {
        Ok(self.peek()? == Token::Close && self.token()? == Token::Close)
    }

    /// Reads items up to and including a closing bracket.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.closes()? {
            self.spend(1)?;
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// The error for having just read `found`.
    #[cold]
    pub fn expected(&self, what: &str, found: Token<'_>) -> Box<Fault> {
        let is_colour = self.lexer.input.get(self.lexer.start.wrapping_sub(1)) == Some(&0x1B);
        let hint = if is_colour { "; the input holds a terminal's colour codes" } else { "" };
        invalid(self.lexer.start, format!("expected {what}, found {}{hint}", found.describe()))
    }

    pub fn expect(&mut self, wanted: Token<'_>) -> Parsed<()> {
        match self.token()? {
            token if token == wanted => Ok(()),
            token => Err(self.expected(&wanted.describe(), token)),
        }
    }

    pub fn symbol(&mut self) -> Parsed<&'a [u8]> {
        match self.token()? {
            Token::Symbol(name) => Ok(name),
            token => Err(self.expected("a name", token)),
        }
    }

    pub fn keyword(&mut self) -> Parsed<&'a [u8]> {
        match self.token()? {
            Token::Keyword(name) => Ok(name),
            token => Err(self.expected("a keyword, which starts with ':'", token)),
        }
    }

    pub fn numeral(&mut self) -> Parsed<IBig> {
        match self.token()? {
            Token::Number(digits) => self.integer(digits),
            token => Err(self.expected("a numeral", token)),
        }
    }

    /// The value of the token just read.
    pub fn integer(&self, digits: &[u8]) -> Parsed<IBig> {
        let at = self.lexer.start;
        if !digits.iter().all(u8::is_ascii_digit) {
            let decimal = digits.iter().all(|&byte| byte == b'.' || byte.is_ascii_digit());
            return Err(match quote(digits) {
                text if decimal => unsupported(at, format!("{text}: the sort Real {NOT_OURS}")),
                text => invalid(at, format!("{text} is neither a numeral nor a name")),
            });
        }
        match digits.len() {
            ..=19 => Ok(digits.iter().fold(0, |n, digit| n * 10 + u64::from(digit - b'0')).into()),
            20..=MAX_DIGITS => match UBig::from_str_radix(&decode_text(digits), 10) {
                Ok(value) => Ok(value.into()),
                Err(error) => Err(invalid(at, error)),
            },
            _ => Err(unsupported(at, format!("a numeral may have at most {MAX_DIGITS} digits"))),
        }
    }

    /// Skips tokens up to and including the `)` that closes the bracket now open.
    pub fn skip_rest(&mut self) -> Parsed<()> {
        let mut depth = 1usize;
        while depth > 0 {
            match self.token()? {
                Token::Open => depth += 1,
                Token::Close => depth -= 1,
                Token::End => return Err(self.expected("')'", Token::End)),
                _ => {}
            }
        }
        Ok(())
    }

    /// Accounts for `tokens` of input.
    #[inline]
    pub fn spend(&mut self, tokens: usize) -> Parsed<()> {
        self.state.tokens += tokens;
        if self.state.tokens < POLL_TOKENS { Ok(()) } else { self.poll() }
    }

    #[cold]
    fn poll(&mut self) -> Parsed<()> {
        let (at, tokens) = (self.lexer.start, std::mem::take(&mut self.state.tokens));
        if self.script.terms.size().saturating_add(tokens) > Terms::MAX_SIZE {
            return Err(unsupported(at, "the script holds more than 2^31 terms and characters"));
        }
        // A character takes four bytes, first as it is decoded and then in the arena.
        let room = self.budget.reserve(tokens.saturating_mul(8));
        room.and_then(|()| self.budget.spend(tokens)).map_err(|stop| {
            // Or else a stream of short commands would fill the memory between two looks.
            self.state.tokens = POLL_TOKENS;
            stopped(at, stop)
        })
    }

    fn warn(&mut self, message: &'static str) {
        if !self.state.warned.contains(&message) {
            self.state.warned.push(message);
            self.state.warnings.push((self.lexer.start, message));
        }
    }

    /// Notes that the script is written the old way.
    pub fn saw_legacy_name(&mut self) {
        let spelling = &mut self.state.spelling;
        if spelling.dialect.is_none() {
            spelling.dialect = Some(Dialect::Legacy);
            if spelling.guessed {
                self.warn(
                    "this name is SMT-LIB 2.5, but backslashes before it were read as in 2.6; \
                     choose one with --smtlib-version",
                );
            }
        }
    }

    /// The dialect for the literal just read. An old name later in the input counts too.
    fn dialect(&mut self, text: &[u8]) -> Dialect {
        let (input, from) = (self.lexer.input, self.lexer.end);
        if self.state.spelling.dialect.is_none() && literal::depends_on_dialect(text) {
            let searched = std::mem::replace(&mut self.state.spelling.searched_to, input.len());
            if searched < input.len() && uses_legacy_names(input, from) {
                self.saw_legacy_name();
            }
            self.state.spelling.guessed = true;
        }
        self.state.spelling.dialect.unwrap_or(Dialect::Standard)
    }

    /// The literal that comes next, if one does. It is a pattern, whose backslashes are its own
    /// in either dialect.
    pub fn pattern_literal(&mut self) -> Parsed<Option<Term>> {
        let token @ (Token::Literal(text) | Token::Raw(text)) = self.peek()? else {
            return Ok(None);
        };
        self.token()?;
        self.spend(text.len())?;
        let mut word = Vec::new();
        let windows_lines = self.state.spelling.windows_lines || self.lexer.saw_return;
        match token {
            Token::Raw(_) => word.extend(decode_text(text).chars().map(u32::from)),
            _ => {
                _ = literal::decode(text, Dialect::Standard, windows_lines, &mut word)
                    .map_err(|message| invalid(self.lexer.start, message))?
            }
        }
        if word.iter().any(|&code| code > MAX_SMT_CHAR) {
            return Err(invalid(self.lexer.start, "this pattern holds a character beyond U+2FFFF"));
        }
        Ok(Some(self.script.terms.string(&word)))
    }

    /// The string constant that the literal just read denotes.
    pub fn string(&mut self, text: &[u8]) -> Parsed<Term> {
        self.spend(text.len())?;
        self.state.word.clear();
        if text.iter().all(|&byte| matches!(byte, b' '..=b'~') && byte != b'\\' && byte != b'"') {
            self.state.word.extend(text.iter().map(|&byte| u32::from(byte)));
            return Ok(self.script.terms.string(&self.state.word));
        }
        let dialect = self.dialect(text);
        let windows_lines = self.state.spelling.windows_lines || self.lexer.saw_return;
        let doubts = literal::decode(text, dialect, windows_lines, &mut self.state.word)
            .map_err(|message| invalid(self.lexer.start, message))?;
        if doubts.hex_escape && !self.state.spelling.chosen {
            self.warn(
                "\\x is no escape in SMT-LIB 2.6, so \\x41 is four characters; write \\u{41}, \
                 or pass --smtlib-version 2.5",
            );
        }
        if doubts.code_page {
            self.warn("this literal is not UTF-8, and was read as Windows-1252");
        }
        Ok(self.script.terms.string(&self.state.word))
    }
}

/// The end of a message about a sort outside the logic.
pub const NOT_OURS: &str =
    "is not supported; the sorts are Bool, Int, String, RegLan, BitVec, Array and declared ones";
