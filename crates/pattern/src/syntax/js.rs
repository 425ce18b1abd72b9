//! The dialect of JavaScript. Without the `u` flag the lenient grammar of the standard's annex B
//! holds, and the characters of the tree are UTF-16 code units.

use super::parser::{Atom, Grammar, Member, Members, Parser, control_escape};
use super::{Flags, Node, Parsed, Side};
use crate::set::{MAX_CHAR, Set};
use crate::unicode::{self, Folding, Shorthand};

const LINE_BREAKS: &str = "\n\n\r\r\u{2028}\u{2029}";

/// What an escape's meaning depends on, wherever in the pattern it stands.
#[derive(Default)]
struct Js {
    all_groups: u64,
    has_names: bool,
    unicode_escapes: bool,
    /// The second half of a character whose first half was the last thing read.
    low_surrogate: Option<u32>,
}

impl Js {
    fn scan(text: &str) -> Self {
        let (mut js, mut in_class, mut chars) = (Js::default(), false, text.chars());
        while let Some(c) = chars.next() {
            let next_is =
                |prefixes: &[&str]| prefixes.iter().any(|p| chars.as_str().starts_with(p));
            match c {
                '\\' => {
                    js.unicode_escapes |= next_is(&["p{", "P{", "u{"]);
                    chars.next();
                }
                '[' | ']' => in_class = c == '[',
                '(' if !in_class => {
                    let named = next_is(&["?<"]) && !next_is(&["?<=", "?<!"]);
                    js.has_names |= named;
                    js.all_groups += u64::from(named || !next_is(&["?"]));
                }
                _ => {}
            }
        }
        js
    }
}

/// Whether the pattern has `\p{..}` or `\u{..}`, which nobody writes without meaning the `u` flag.
pub(super) fn needs_unicode(text: &str) -> bool {
    Js::scan(text).unicode_escapes
}

pub(super) fn parse(text: &str, flags: Flags) -> Parsed<Node> {
    Parser::new(text, flags, Js::scan(text)).pattern()
}

impl Grammar for Js {
    const MAX_COUNT: u64 = u32::MAX as u64;
    const OPEN_MINIMUM: bool = false;
    const POSSESSIVE: bool = false;
    const NAMES_PER_ALTERNATIVE: bool = true;

    fn quoting(&self) -> bool {
        self.low_surrogate.is_some()
    }

    fn atom(p: &mut Parser<Self>, c: char, start: usize) -> Parsed<Atom> {
        let set = match c {
            '(' => return p.open_group(start),
            '^' | '$' => {
                let side = if c == '^' { Side::Behind } else { Side::Ahead };
                let breaks = Set::of_pairs(if p.flags.multiline { LINE_BREAKS } else { "" });
                return Ok(Atom::Fixed(Node::line_edge(side, &breaks)));
            }
            '.' => Set::of_pairs(if p.flags.dot_all { "" } else { LINE_BREAKS }).complement(),
            '[' => p.class(start)?,
            ']' | '{' | '}' if p.flags.unicode => {
                return Err(p.invalid(start, "with the u flag this needs a backslash"));
            }
            '\\' => match p.escaped(start)? {
                c @ ('b' | 'B') => {
                    let word = p.shorthand(Shorthand::Word);
                    return Ok(Atom::Fixed(Node::word_boundary(&word, c == 'B')));
                }
                c => {
                    p.refuse_reference(c, start)?;
                    let members = Members::from(p.escape(c, start, false)?);
                    p.fold(members)
                }
            },
            _ => {
                let literal = p.literal(c);
                p.fold(literal.into())
            }
        };
        Ok(Atom::Repeatable(Node::Class(set)))
    }
}

impl Parser<'_, Js> {
    /// The character `c`, just read. One of two code units is read twice, a half each time.
    fn literal(&mut self, c: char) -> Member {
        if let Some(low) = self.dialect.low_surrogate.take() {
            return Member::Char(low);
        }
        match *c.encode_utf16(&mut [0; 2]) {
            [high, low] if !self.flags.unicode => {
                self.at -= c.len_utf8();
                self.dialect.low_surrogate = Some(low.into());
                Member::Char(high.into())
            }
            _ => Member::Char(c.into()),
        }
    }

    fn fold(&self, members: Members) -> Set {
        let set = members.into_set(|set| set);
        match (self.flags.ignore_case, self.flags.unicode) {
            (false, _) => set,
            (true, true) => Folding::Simple.close(&set),
            (true, false) => Folding::UpperCase.close(&set),
        }
    }

    fn shorthand(&self, kind: Shorthand) -> Set {
        match kind {
            Shorthand::Digit => kind.ascii(),
            Shorthand::Word => self.fold(Member::Set(kind.ascii()).into()),
            Shorthand::Space => {
                unicode::categories("Z").union(&Set::of_pairs("\t\r\u{FEFF}\u{FEFF}"))
            }
        }
    }

    /// Fails if the escape `\c` outside a class is a back-reference.
    fn refuse_reference(&mut self, c: char, start: usize) -> Parsed<()> {
        let after = self.at;
        if c == 'k' && self.dialect.has_names && self.eat("<") {
            self.until('>', start)?;
            return Err(self.back_reference(start));
        } else if matches!(c, '1'..='9') {
            self.at -= 1;
            if self.number(10, 1, usize::MAX) <= Some(self.dialect.all_groups) {
                return Err(self.back_reference(start));
            }
            self.at = after;
        }
        Ok(())
    }

    fn escape(&mut self, c: char, start: usize, in_class: bool) -> Parsed<Member> {
        if let Some((kind, negated)) = Shorthand::of(c) {
            return Ok(Member::Set(self.shorthand(kind).complement_if(negated)));
        }
        let strict = self.flags.unicode;
        let code = match c {
            'p' | 'P' if strict && self.eat("{") => {
                return Ok(Member::Set(self.property(start)?.complement_if(c == 'P')));
            }
            'b' => Some(0x08),
            'v' => Some(0x0B),
            'c' => {
                let lenient = |c: char| in_class && !strict && (c.is_ascii_digit() || c == '_');
                if self.peek().is_some_and(|c| c.is_ascii_alphabetic() || lenient(c)) {
                    self.next().map(|c| u64::from(c) % 32)
                } else if strict {
                    None
                } else {
                    self.at -= 1;
                    Some('\\'.into())
                }
            }
            'x' => self.number(16, 2, 2),
            'u' => self.unicode_escape(),
            '0' if !self.peek().is_some_and(|c| c.is_ascii_digit()) => Some(0),
            '0'..='7' if !strict => {
                self.at -= 1;
                self.number(8, 1, if c < '4' { 3 } else { 2 })
            }
            _ => control_escape(c).map(u64::from),
        };
        let stands_for_itself = match strict {
            true => r"^$\.*+?()[]{}|/".contains(c) || in_class && c == '-',
            false => c != 'k' || !self.dialect.has_names,
        };
        match code {
            Some(code) => Ok(Member::Char(code as u32)),
            None if stands_for_itself => Ok(self.literal(c)),
            None => Err(self.invalid(start, "bad escape")),
        }
    }

    fn unicode_escape(&mut self) -> Option<u64> {
        if self.flags.unicode && self.eat("{") {
            let code = self.number(16, 1, usize::MAX)?;
            return (self.eat("}") && code <= MAX_CHAR.into()).then_some(code);
        }
        let unit = self.number(16, 4, 4)?;
        let after = self.at;
        if self.flags.unicode
            && (0xD800..0xDC00).contains(&unit)
            && self.eat(r"\u")
            && let Some(low @ 0xDC00..0xE000) = self.number(16, 4, 4)
        {
            return Some(0x10000 + ((unit - 0xD800) << 10) + (low - 0xDC00));
        }
        self.at = after;
        Some(unit)
    }

    fn property(&mut self, start: usize) -> Parsed<Set> {
        let query = self.until('}', start)?;
        let (kinds, value): (&[&str], _) = match query.split_once('=') {
            None => (&["gc", "bin"], query),
            Some(("General_Category" | "gc", value)) => (&["gc"], value),
            Some(("Script" | "sc", value)) => (&["sc"], value),
            Some(("Script_Extensions" | "scx", value)) => (&["scx"], value),
            Some(_) => (&[], query),
        };
        unicode::find(kinds, |_, name| name == value)
            .ok_or_else(|| self.unsupported(start, "unknown Unicode property"))
    }

    fn member(&mut self, class_start: usize) -> Parsed<Member> {
        let start = self.at;
        match self.in_class(class_start)? {
            '\\' => self.escaped(start).and_then(|c| self.escape(c, start, true)),
            c => Ok(self.literal(c)),
        }
    }

    fn class(&mut self, start: usize) -> Parsed<Set> {
        let negated = self.eat("^");
        let mut members = Members::default();
        while !self.eat("]") {
            let member_start = self.at;
            let first = self.member(start)?;
            if self.rest().starts_with("-]") || !self.eat("-") {
                members.add(first);
                continue;
            }
            let last = self.member(start)?;
            if self.flags.unicode || matches!((&first, &last), (Member::Char(_), Member::Char(_))) {
                members.ranges.push(self.range(member_start, first, last)?);
            } else {
                [first, Member::Char('-'.into()), last].into_iter().for_each(|m| members.add(m));
            }
        }
        Ok(self.fold(members).complement_if(negated))
    }

    fn open_group(&mut self, start: usize) -> Parsed<Atom> {
        if !self.eat("?") {
            return self.capture(start);
        } else if let Some((side, negated)) = self.look_opening() {
            let look = self.group(start, self.flags)?.look(side, negated);
            let repeatable = side == Side::Ahead && !self.flags.unicode;
            return Ok(if repeatable { Atom::Repeatable(look) } else { Atom::Fixed(look) });
        } else if self.eat("<") {
            return self.named_capture(start, '>', "$");
        }
        let letters = self.take_while(|c| "ims-".contains(c));
        let repeated = letters.char_indices().any(|(i, c)| letters[..i].contains(c));
        if repeated || letters == "-" || self.next() != Some(':') {
            return Err(self.invalid(start, "unknown kind of group"));
        }
        let (mut flags, minus) = (self.flags, letters.find('-').unwrap_or(letters.len()));
        letters.char_indices().for_each(|(i, letter)| flags.set(letter, i < minus));
        self.group(start, flags).map(Atom::Repeatable)
    }
}
