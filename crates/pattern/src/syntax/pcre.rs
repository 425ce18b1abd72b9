//! The dialect of PCRE2 10.46 in UTF mode, with `\n` as the newline: settings and anchors.

use super::atomic::EmptyRound;
use super::chars::{Members, dollar, dot};
use super::groups::Target;
use super::parser::{Atom, Grammar, Parser};
use super::pcre_class::VERTICAL_SPACE;
use super::{Flags, Node, Parsed, Side};
use crate::set::Set;
use crate::unicode::Shorthand;

/// Settings at the start of a pattern that leave its language as it is.
const IDLE_SETTINGS: [&str; 8] = [
    "(*UTF)",
    "(*UTF8)",
    "(*LF)",
    "(*BSR_UNICODE)",
    "(*NO_JIT)",
    "(*NO_START_OPT)",
    "(*NO_AUTO_POSSESS)",
    "(*NO_DOTSTAR_ANCHOR)",
];

/// An engine's limits are not modelled, so these are idle too.
const LIMITS: [&str; 4] =
    ["(*LIMIT_DEPTH=", "(*LIMIT_HEAP=", "(*LIMIT_MATCH=", "(*LIMIT_RECURSION="];
const REFUSED_SETTINGS: &str = "(*CR) (*CRLF) (*ANY) (*ANYCRLF) (*NUL) (*BSR_ANYCRLF) (*NOTEMPTY) \
    (*NOTEMPTY_ATSTART) (*CASELESS_RESTRICT) (*TURKISH_CASING)";

#[derive(Clone)]
pub(super) struct Pcre {
    /// Between `\Q` and `\E`.
    pub quoting: bool,
}

pub(super) fn parse(text: &str, flags: Flags) -> Parsed<Node> {
    let mut p = Parser::new(text, flags, Pcre { quoting: false });
    loop {
        let start = p.at;
        if p.eat("(*UCP)") {
            p.flags.unicode = true;
        } else if LIMITS.iter().any(|limit| p.eat(limit)) {
            if p.number(10, 1, usize::MAX).is_none() || !p.eat(")") {
                return Err(p.invalid(start, "a limit must be a number"));
            }
        } else if REFUSED_SETTINGS.split(' ').any(|setting| p.eat(setting)) {
            return Err(p.unsupported(start, "this setting is not supported"));
        } else if !IDLE_SETTINGS.iter().any(|setting| p.eat(setting)) {
            return p.pattern();
        }
    }
}

impl Grammar for Pcre {
    const MAX_COUNT: u64 = super::PCRE_MAX_COUNT as u64;
    const OPEN_MINIMUM: bool = true;
    const EMPTY_ROUND: EmptyRound = EmptyRound::LeavesEndlessLoop;

    fn has_atomic_groups(&self) -> bool {
        true
    }

    fn quoting(&self) -> bool {
        self.quoting
    }

    fn skip(p: &mut Parser<Self>) -> Parsed<()> {
        let blank = |c| " \t\n\r\x0B\x0C\u{85}\u{200E}\u{200F}\u{2028}\u{2029}".contains(c);
        loop {
            p.skip_quote_marks();
            let start = p.at;
            if p.dialect.quoting {
                return Ok(());
            } else if p.eat("(?#") {
                p.until(')', start)?;
            } else if p.flags.extended && p.eat("#") {
                p.take_while(|c| c != '\n');
            } else if !p.flags.extended || p.take_while(blank).is_empty() {
                return Ok(());
            }
        }
    }

    fn skip_padding(p: &mut Parser<Self>) {
        p.take_while(|c| c == ' ' || c == '\t');
    }

    fn skip_before_greed(p: &mut Parser<Self>) -> Parsed<()> {
        Self::skip(p)
    }

    fn atom(p: &mut Parser<Self>, c: char, start: usize) -> Parsed<Atom> {
        let set = match c {
            _ if p.dialect.quoting => p.fold(Set::one(c)),
            '(' => return p.open_group(start),
            '^' => return Ok(Atom::Fixed(p.circumflex())),
            '$' => return Ok(Atom::Fixed(dollar(p.flags))),
            '.' => dot(p.flags),
            '[' if p.eat("[:<:]]") => return Ok(p.word_edge(Side::Ahead)),
            '[' if p.eat("[:>:]]") => return Ok(p.word_edge(Side::Behind)),
            '[' => p.class(start)?,
            '\\' => return p.escaped(start).and_then(|c| p.escaped_atom(c, start)),
            _ => p.fold(Set::one(c)),
        };
        Ok(Atom::Repeatable(Node::Class(set)))
    }
}

impl Parser<'_, Pcre> {
    pub(super) fn skip_quote_marks(&mut self) {
        loop {
            if self.eat(r"\E") {
                self.dialect.quoting = false;
            } else if !self.dialect.quoting && self.eat(r"\Q") {
                self.dialect.quoting = true;
            } else {
                return;
            }
        }
    }

    /// `[[:<:]]` or `[[:>:]]`. PCRE writes each as two assertions, and a quantifier takes the second.
    fn word_edge(&self, side: Side) -> Atom {
        let word = self.shorthand(Shorthand::Word);
        Atom::Two(Node::word_boundary(&word, false), Node::neighbour(side, false, &word))
    }

    /// No line starts after a final newline.
    fn circumflex(&self) -> Node {
        let start = Node::text_edge(Side::Behind);
        if !self.flags.multiline {
            return start;
        }
        let inner =
            [Node::char('\n').look(Side::Behind, false), Node::any().look(Side::Ahead, false)];
        Node::alt([start, Node::concat(inner)])
    }

    fn escaped_atom(&mut self, c: char, start: usize) -> Parsed<Atom> {
        Ok(match c {
            'A' => Atom::Fixed(Node::text_edge(Side::Behind)),
            'z' => Atom::Fixed(Node::text_edge(Side::Ahead)),
            'Z' => Atom::Fixed(Node::end_or_final_newline()),
            'b' | 'B' => {
                Atom::Fixed(Node::word_boundary(&self.shorthand(Shorthand::Word), c == 'B'))
            }
            'N' if !self.has_code_point() => {
                let after = self.at;
                if self.peek() == Some('{') && self.counts()?.is_none() {
                    return Err(self.invalid(start, "PCRE has no character names"));
                }
                self.at = after;
                Atom::Repeatable(Node::Class(Set::one('\n').complement()))
            }
            // It is atomic: it never takes the `\r` alone out of `\r\n`.
            'R' => Atom::Repeatable(Node::alt([
                Node::concat([Node::char('\r'), Node::char('\n')]),
                Node::concat([Node::char('\r'), Node::char('\n').look(Side::Ahead, true)]),
                Node::Class(Set::of_pairs(VERTICAL_SPACE).minus(&Set::one('\r'))),
            ])),
            'g' | 'k' => self.reference_escape(c, start)?,
            'C' | 'G' | 'K' | 'X' => {
                return Err(self.unsupported(start, &format!(r"\{c} is not supported")));
            }
            _ => {
                if matches!(c, '1'..='9') {
                    self.at -= 1;
                    let group = self.number(10, 1, usize::MAX).unwrap_or(0);
                    if c >= '8' || group <= self.groups.count.max(9) as u64 {
                        return Ok(self.back_reference(&Target::Number(group), start));
                    }
                    self.at = start + 2;
                }
                let members = Members::from(self.escape(c, start)?);
                Atom::Repeatable(Node::Class(members.into_set(|set| self.fold(set))))
            }
        })
    }
}
