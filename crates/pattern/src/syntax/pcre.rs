//! The dialect of PCRE2 10.46 in UTF mode, with `\n` as the newline: groups, anchors and verbs.

use super::parser::{Atom, Grammar, Members, Parser, dollar, dot};
use super::pcre_class::VERTICAL_SPACE;
use super::{Flags, Node, Parsed, Side};
use crate::set::Set;
use crate::unicode::Shorthand;

/// The most characters that a look-behind of varying width may take.
const MAX_VARIABLE_LOOK_BEHIND: u64 = 255;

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

pub(super) struct Pcre {
    /// Between `\Q` and `\E`.
    pub quoting: bool,
}

pub(super) fn parse(text: &str, flags: Flags) -> Parsed<Node> {
    let mut p = Parser::new(text, flags, Pcre { quoting: false });
    loop {
        if p.eat("(*UCP)") {
            p.flags.unicode = true;
        } else if !IDLE_SETTINGS.iter().any(|setting| p.eat(setting)) {
            return p.pattern();
        }
    }
}

impl Grammar for Pcre {
    const MAX_COUNT: u64 = 65535;
    const OPEN_MINIMUM: bool = true;
    const POSSESSIVE: bool = true;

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
            '[' if p.rest().starts_with("[:<:]]") || p.rest().starts_with("[:>:]]") => {
                let opens = p.rest().starts_with("[:<");
                p.at += "[:<:]]".len();
                return Ok(Atom::Fixed(Node::between(
                    &p.shorthand(Shorthand::Word),
                    !opens,
                    opens,
                )));
            }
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
            'N' if !self.rest().starts_with("{U+") => {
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
            'g' if matches!(self.peek(), Some('<' | '\'')) => return Err(self.recursion(start)),
            'g' | 'k' => return Err(self.back_reference(start)),
            'C' | 'G' | 'K' | 'X' => {
                return Err(self.unsupported(start, &format!(r"\{c} is not supported")));
            }
            _ => {
                if matches!(c, '1'..='9') {
                    self.at -= 1;
                    let group = self.number(10, 1, usize::MAX);
                    if c >= '8' || group <= Some(self.groups.max(9)) {
                        return Err(self.back_reference(start));
                    }
                    self.at = start + 2;
                }
                let members = Members::from(self.escape(c, start)?);
                Atom::Repeatable(Node::Class(members.into_set(|set| self.fold(set))))
            }
        })
    }

    fn recursion(&self, start: usize) -> crate::PatternError {
        self.unsupported(start, "recursion is not regular")
    }

    fn open_group(&mut self, start: usize) -> Parsed<Atom> {
        if self.eat("*") {
            return self.verb(start);
        } else if !self.eat("?") {
            return match self.flags.no_auto_capture {
                true => self.group(start, self.flags).map(Atom::Repeatable),
                false => self.capture(start),
            };
        } else if let Some((side, negated)) = self.look_opening() {
            return self.look(start, side, negated);
        }
        let relative = self.rest().trim_start_matches(['+', '-']);
        if relative.starts_with(|c: char| c.is_ascii_digit() || c == 'R' || c == '&')
            || self.eat("P>")
        {
            self.until(')', start)?;
            Err(self.recursion(start))
        } else if self.eat("P=") {
            self.until(')', start)?;
            Err(self.back_reference(start))
        } else if self.eat("*") || self.eat("<*") || self.eat("C") || self.eat("[") {
            Err(self.unsupported(start, "this kind of group is not supported"))
        } else if self.eat("P<") || self.eat("<") {
            self.named_capture(start, '>', "")
        } else if self.eat("'") {
            self.named_capture(start, '\'', "")
        } else if self.eat(">") {
            Err(self.atomic_group(start))
        } else if self.eat("(") {
            Err(self.conditional(start))
        } else if self.eat("|") {
            // Its alternatives number their groups alike, so they may name them alike.
            self.group(start, Flags { duplicate_names: true, ..self.flags }).map(Atom::Repeatable)
        } else {
            self.flag_group(start)
        }
    }

    fn look(&mut self, start: usize, side: Side, negated: bool) -> Parsed<Atom> {
        let body = self.group(start, self.flags)?;
        let branches = if let Node::Alt(all) = &body { all } else { std::slice::from_ref(&body) };
        let too_wide = |(least, most)| least != most && most > MAX_VARIABLE_LOOK_BEHIND;
        if side == Side::Behind && branches.iter().map(Node::width).any(too_wide) {
            return Err(self.invalid(start, "a look-behind that varies may take 255 characters"));
        }
        Ok(Atom::Repeatable(body.look(side, negated)))
    }

    fn verb(&mut self, start: usize) -> Parsed<Atom> {
        let name = self.take_while(|c| c.is_ascii_alphabetic() || c == '_');
        match (name, self.next()) {
            ("F" | "FAIL", Some(')')) => Ok(Atom::Fixed(Node::empty().look(Side::Ahead, true))),
            ("pla" | "positive_lookahead", Some(':')) => self.look(start, Side::Ahead, false),
            ("nla" | "negative_lookahead", Some(':')) => self.look(start, Side::Ahead, true),
            ("plb" | "positive_lookbehind", Some(':')) => self.look(start, Side::Behind, false),
            ("nlb" | "negative_lookbehind", Some(':')) => self.look(start, Side::Behind, true),
            ("atomic", _) => Err(self.atomic_group(start)),
            ("", _) => Err(self.invalid(start, "nothing to repeat")),
            _ => Err(self.unsupported(start, "this verb is not supported")),
        }
    }

    fn flag_group(&mut self, start: usize) -> Parsed<Atom> {
        let mut flags = self.flags;
        let reset = self.eat("^");
        let on = self.take_while(|c| "imsxnJU".contains(c));
        let off =
            if !reset && self.eat("-") { self.take_while(|c| "imsxnJU".contains(c)) } else { "" };
        for (letters, value) in
            [(if reset { "imsxn" } else { "" }, false), (on, true), (off, false)]
        {
            letters.chars().for_each(|letter| flags.set(letter, value));
            if letters.contains('x') {
                flags.extended_classes = value && letters.contains("xx");
            }
        }
        match self.next() {
            Some(':') => self.group(start, flags).map(Atom::Repeatable),
            Some(')') => {
                self.flags = flags;
                Ok(Atom::Fixed(Node::empty()))
            }
            Some('a' | 'r') => Err(self.unsupported(start, "the flags a and r are not supported")),
            _ => Err(self.invalid(start, "unknown kind of group")),
        }
    }
}
