//! From the text of a pattern to a tree that means the same in every dialect.
//!
//! Invariant: flags, shorthands and case folding are resolved into sets, and every anchor into
//! look-around. Atomic groups and references to groups are spelled out with the same means. So
//! nothing after this module knows a dialect's syntax.

mod atomic;
mod captures;
mod chars;
mod draft;
mod go;
mod groups;
mod js;
mod js_set;
mod lead;
mod parser;
mod pcre;
mod pcre_class;
mod pcre_group;
mod python;
mod rust;
mod tree;
mod widen;

use std::ops::Range;
use std::str::FromStr;

use crate::error::{ErrorKind, PatternError};
pub(crate) use tree::{Look, Node, Repeat, Side};

/// The greatest count in braces that Go takes, and the greatest product of nested ones.
pub(crate) const GO_MAX_COUNT: u32 = 1000;
/// The greatest count in braces that PCRE takes.
pub(crate) const PCRE_MAX_COUNT: u32 = 65535;

/// A regex engine, whose syntax and meaning a pattern follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// PCRE2 10.46 in UTF mode.
    #[default]
    Pcre,
    /// Python's `re`, on `str`.
    Python,
    /// ECMAScript 2025 with its annex for browsers.
    Js,
    /// The `regex` crate.
    Rust,
    /// Go's `regexp`, as of Go 1.26, whose syntax is that of RE2.
    Go,
}

impl Dialect {
    /// Every dialect.
    pub const ALL: [Dialect; 5] = [Self::Pcre, Self::Python, Self::Js, Self::Rust, Self::Go];

    /// The name that users type.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pcre => "pcre",
            Self::Python => "python",
            Self::Js => "js",
            Self::Rust => "rust",
            Self::Go => "go",
        }
    }

    fn flag_letters(self) -> &'static str {
        match self {
            Self::Pcre => "imsxnuJU",
            Self::Python => "imsxau",
            Self::Js => "imsuvgd",
            Self::Rust => "imsxuRU",
            Self::Go => "imsU",
        }
    }
}

impl FromStr for Dialect {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|dialect| dialect.name() == name);
        found
            .ok_or_else(|| format!("unknown dialect {name:?}: choose pcre, python, js, rust or go"))
    }
}

/// How to read a pattern.
#[derive(Clone, Debug)]
pub struct Options {
    /// Whose syntax and meaning hold.
    pub dialect: Dialect,
    /// The dialect's flag letters, such as `im`.
    pub flags: String,
    /// Whether a match may lie anywhere in the string, and need not be all of it.
    pub search: bool,
    /// The `n` of Python 3.n, which fixes that dialect's Unicode version and its `\B` and `\z`.
    pub python_minor: u8,
}

impl From<Dialect> for Options {
    fn from(dialect: Dialect) -> Self {
        Self { dialect, flags: String::new(), search: false, python_minor: 11 }
    }
}

/// The flags in force at one place of a pattern.
#[derive(Clone, Copy, Default)]
struct Flags {
    ignore_case: bool,
    multiline: bool,
    dot_all: bool,
    extended: bool,
    /// PCRE's `xx`: white space is ignored in classes too.
    extended_classes: bool,
    /// Python's `a`, and Rust's `-u`.
    ascii: bool,
    /// PCRE's `UCP`, and JavaScript's `u`.
    unicode: bool,
    /// JavaScript's `v`, which implies `unicode`.
    set_notation: bool,
    ungreedy: bool,
    duplicate_names: bool,
    no_auto_capture: bool,
    crlf: bool,
    /// No flag of a dialect: references are widened, and not spelled out.
    widens: bool,
}

impl Flags {
    /// The caller has checked that its dialect has the flag.
    fn set(&mut self, letter: char, on: bool) {
        match letter {
            'i' => self.ignore_case = on,
            'm' => self.multiline = on,
            's' => self.dot_all = on,
            'x' => self.extended = on,
            'a' => (self.ascii, self.unicode) = (on, !on),
            'u' => (self.ascii, self.unicode) = (!on, on),
            'v' => (self.set_notation, self.unicode) = (on, on),
            'U' => self.ungreedy = on,
            'J' => self.duplicate_names = on,
            'n' => self.no_auto_capture = on,
            'R' => self.crlf = on,
            _ => {}
        }
    }

    fn read(options: &Options) -> Parsed<Flags> {
        let (mut flags, known) = (Flags::default(), options.dialect.flag_letters());
        for (at, letter) in options.flags.char_indices() {
            let message = if !known.contains(letter) {
                format!("unknown flag (those of {} are {known})", options.dialect.name())
            } else if letter == 'v' && options.flags.contains('u') {
                "the flags u and v exclude each other".to_owned()
            } else {
                flags.set(letter, true);
                continue;
            };
            let span: Range<usize> = at..at + letter.len_utf8();
            return Err(PatternError::new(ErrorKind::Invalid, &message, &options.flags, span));
        }
        Ok(flags)
    }
}

type Parsed<T> = Result<T, PatternError>;

/// A pattern that has been read.
pub(crate) struct Syntax {
    pub root: Node,
    /// Whether its characters are UTF-16 code units, as in JavaScript without the `u` flag.
    pub code_units: bool,
}

pub(crate) fn parse(text: &str, options: &Options) -> Parsed<Syntax> {
    parse_with(text, options, Flags::read(options)?)
}

/// A pattern that matches wherever `text` does, although its back-references are not regular.
pub(crate) fn parse_widened(text: &str, options: &Options) -> Parsed<Syntax> {
    parse_with(text, options, Flags { widens: true, ..Flags::read(options)? })
}

fn parse_with(text: &str, options: &Options, mut flags: Flags) -> Parsed<Syntax> {
    let root = match options.dialect {
        Dialect::Pcre => pcre::parse(text, flags),
        Dialect::Python => python::parse(text, flags, options.python_minor),
        Dialect::Rust => rust::parse(text, flags),
        Dialect::Go => go::parse(text, flags),
        Dialect::Js => {
            flags.unicode |= assumes_unicode(text, options);
            js::parse(text, flags)
        }
    }?;
    Ok(Syntax { root, code_units: options.dialect == Dialect::Js && !flags.unicode })
}

/// Whether the pattern is read with JavaScript's `u` flag although the options lack it.
pub(crate) fn assumes_unicode(text: &str, options: &Options) -> bool {
    options.dialect == Dialect::Js && !options.flags.contains(['u', 'v']) && js::needs_unicode(text)
}

/// A pattern of JavaScript with exactly these flags: none is inferred.
pub(crate) fn parse_ecma(text: &str, flags: &str) -> Parsed<Node> {
    js::parse(text, Flags::read(&Options { flags: flags.into(), ..Dialect::Js.into() })?)
}
