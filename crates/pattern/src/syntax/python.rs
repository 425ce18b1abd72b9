//! The dialect of Python's `re`, for `str` patterns.

use std::sync::OnceLock;

use super::atomic::EmptyRound;
use super::captures::Likeness;
use super::chars::{Member, Members, control_escape, dollar, dot, is_in};
use super::groups::Target;
use super::parser::{Atom, Grammar, Parser};
use super::{Flags, Node, Parsed, Side};
use crate::set::{MAX_CHAR, Set};
use crate::unicode::{self, Folding, Shorthand};

/// The Unicode versions of Python 3.10 to 3.14.
const UNICODE_VERSIONS: [&str; 5] = ["13.0", "14.0", "15.0", "15.1", "16.0"];

/// The sets that depend on the Unicode version.
struct Tables {
    assigned: Set,
    digit: Set,
    word: Set,
}

#[derive(Clone)]
struct Python {
    minor: u8,
    /// Where the last group of global flags ends, or a comment after it. Only there may one follow.
    prologue_end: usize,
}

pub(super) fn parse(text: &str, flags: Flags, minor: u8) -> Parsed<Node> {
    Parser::new(text, flags, Python { minor, prologue_end: 0 }).pattern()
}

impl Grammar for Python {
    const MAX_COUNT: u64 = u32::MAX as u64 - 1;
    const OPEN_MINIMUM: bool = true;
    const BARE_COMMA: bool = true;
    // The manual equates `x{2}+` with `(?>x{2})`, but `re` never returns into an earlier round.
    const POSSESSIVE_ROUNDS: bool = true;
    const EMPTY_ROUND: EmptyRound = EmptyRound::Leaves;

    fn has_atomic_groups(&self) -> bool {
        self.minor >= 11
    }

    fn skip(p: &mut Parser<Self>) -> Parsed<()> {
        loop {
            let start = p.at;
            if p.eat("(?#") {
                if !p.pass_comment(')') {
                    return Err(p.invalid(start, "missing )"));
                }
            } else if p.flags.extended && p.eat("#") {
                p.pass_comment('\n');
            } else if !p.flags.extended
                || p.take_while(|c| " \t\n\r\x0B\x0C".contains(c)).is_empty()
            {
                return Ok(());
            }
            if p.dialect.prologue_end == start {
                p.dialect.prologue_end = p.at;
            }
        }
    }

    fn atom(p: &mut Parser<Self>, c: char, start: usize) -> Parsed<Atom> {
        let set = match c {
            '(' => return p.open_group(start),
            '^' if p.flags.multiline => {
                return Ok(Atom::Fixed(Node::line_edge(Side::Behind, &Set::one('\n'))));
            }
            '^' => return Ok(Atom::Fixed(Node::text_edge(Side::Behind))),
            '$' => return Ok(Atom::Fixed(dollar(p.flags))),
            '.' => dot(p.flags),
            '[' => p.class(start)?,
            '\\' => {
                let c = p.escaped(start)?;
                if let Some(anchor) = p.anchor(c) {
                    return Ok(Atom::Fixed(anchor));
                } else if let Some(number) = p.group_number(c) {
                    return p.back_reference(&Target::Number(number), start);
                }
                Members::from(p.escape(c, start, false)?).into_set(|set| p.fold(set))
            }
            _ => p.fold(Set::one(c)),
        };
        Ok(Atom::Repeatable(Node::Class(set)))
    }
}

impl Parser<'_, Python> {
    /// Passes a comment up to `close`, which a backslash escapes. False if the pattern ends first.
    fn pass_comment(&mut self, close: char) -> bool {
        while let Some(c) = self.next() {
            if c == close {
                return true;
            } else if c == '\\' {
                self.next();
            }
        }
        false
    }

    fn tables(&self) -> &'static Tables {
        static TABLES: [OnceLock<Tables>; 5] = [const { OnceLock::new() }; 5];
        let index = usize::from(self.dialect.minor.clamp(10, 14) - 10);
        TABLES[index].get_or_init(|| {
            let assigned = unicode::known("age", UNICODE_VERSIONS[index]);
            let digit = unicode::categories("Nd").intersection(&assigned);
            let word = unicode::categories("L N").intersection(&assigned).union(&Set::one('_'));
            Tables { assigned, digit, word }
        })
    }

    fn shorthand(&self, kind: Shorthand) -> Set {
        match kind {
            _ if self.flags.ascii => kind.ascii(),
            Shorthand::Digit => self.tables().digit.clone(),
            Shorthand::Word => self.tables().word.clone(),
            Shorthand::Space => unicode::known("bin", "White_Space").union(&Set::range(0x1C, 0x1F)),
        }
    }

    fn fold(&self, set: Set) -> Set {
        if !self.flags.ignore_case {
            return set;
        } else if self.flags.ascii {
            return Folding::Ascii.close(&set);
        }
        // Python compares lower cases and then upper cases, which joins the Turkish i's to ours.
        let eyes = Set::of_pairs("IIiiİı");
        let set = if set.intersection(&eyes).is_empty() { set } else { set.union(&eyes) };
        let assigned = &self.tables().assigned;
        Folding::Simple.close(&set.intersection(assigned)).intersection(assigned).union(&set)
    }

    fn anchor(&self, c: char) -> Option<Node> {
        let boundary = |negated| Node::word_boundary(&self.shorthand(Shorthand::Word), negated);
        let modern = self.dialect.minor >= 14;
        Some(match c {
            'A' => Node::text_edge(Side::Behind),
            'Z' => Node::text_edge(Side::Ahead),
            'z' if modern => Node::text_edge(Side::Ahead),
            'b' => boundary(false),
            'B' if modern => boundary(true),
            // Before 3.14, the empty string has no `\B`.
            'B' => {
                let sides = [Side::Behind, Side::Ahead].map(|side| Node::any().look(side, false));
                Node::concat([boundary(true), Node::alt(sides)])
            }
            _ => return None,
        })
    }

    /// The group that the escape `\c` outside a class refers to, unless it is an octal code.
    fn group_number(&mut self, c: char) -> Option<u64> {
        let first = c.to_digit(10).filter(|&digit| digit > 0)?;
        let after = self.at;
        let is_octal = first < 8 && self.number(8, 2, 2).is_some();
        self.at = after - usize::from(!is_octal);
        if is_octal { None } else { self.number(10, 1, 2) }
    }

    fn back_reference(&mut self, target: &Target, start: usize) -> Parsed<Atom> {
        if !self.groups.has_seen(target) || self.groups.is_open(target) {
            return Err(self.invalid(start, "a reference must come after its group"));
        }
        let likeness = match self.flags.ascii {
            true => Likeness::Folded(Folding::Ascii),
            false => Likeness::LowerCase(self.tables().assigned.clone()),
        };
        Ok(self.reference(target, start, likeness))
    }

    /// The identifier that comes next and ends at `close`.
    fn name_until(&mut self, close: char, start: usize) -> Parsed<String> {
        let name_start = self.at;
        let name = self.until(close, start)?;
        let starts = |c: char| c == '_' || c.is_ascii_alphabetic() || is_in(c, "bin", "XID_Start");
        let goes_on =
            |c: char| c == '_' || c.is_ascii_alphanumeric() || is_in(c, "bin", "XID_Continue");
        if name.starts_with(starts) && name.chars().all(goes_on) {
            return Ok(name.to_owned());
        }
        Err(self.invalid(name_start, "bad group name"))
    }

    /// The rest of a group that opens with `(?(`.
    fn condition(&mut self, start: usize) -> Parsed<Atom> {
        let target = match self.number(10, 1, usize::MAX) {
            Some(number) if self.eat(")") => Target::Number(number),
            Some(_) => return Err(self.invalid(start, "bad group name")),
            None => Target::Name(self.name_until(')', start)?),
        };
        if matches!(target, Target::Name(_)) && !self.groups.has_seen(&target) {
            return Err(self.invalid(start, "a reference must come after its group"));
        } else if self.groups.is_open(&target) {
            return Err(self.unsupported(start, "a condition inside its group is not supported"));
        }
        let tests = self.tests(&target, start);
        self.conditional(start, tests)
    }

    fn escape(&mut self, c: char, start: usize, in_class: bool) -> Parsed<Member> {
        if let Some((kind, negated)) = Shorthand::of(c) {
            return Ok(Member::Set(self.shorthand(kind).complement_if(negated)));
        }
        let code = match c {
            'a' => Some(0x07),
            'b' => Some(0x08),
            'v' => Some(0x0B),
            'x' => self.number(16, 2, 2),
            'u' => self.number(16, 4, 4),
            'U' => self.number(16, 8, 8).filter(|&code| code <= MAX_CHAR.into()),
            'N' if self.eat("{") => {
                self.until('}', start)?;
                let message = r"a character name is not supported: write the character, or \uXXXX";
                return Err(self.unsupported(start, message));
            }
            '0'..='9' => {
                self.at -= 1;
                let least = if in_class || c == '0' { 1 } else { 3 };
                self.number(8, least, 3).filter(|&code| code <= 0xFF)
            }
            _ if c.is_ascii_alphabetic() => control_escape(c).map(u64::from),
            _ => Some(c.into()),
        };
        code.map(|code| Member::Char(code as u32)).ok_or_else(|| self.invalid(start, "bad escape"))
    }

    fn member(&mut self, class_start: usize) -> Parsed<Member> {
        let start = self.at;
        match self.in_class(class_start)? {
            '\\' => self.escaped(start).and_then(|c| self.escape(c, start, true)),
            c => Ok(Member::Char(c.into())),
        }
    }

    fn class(&mut self, start: usize) -> Parsed<Set> {
        self.bracketed(Self::fold, |p, members| {
            let member_start = p.at;
            let first = p.member(start)?;
            if !p.rest().starts_with("-]") && p.eat("-") {
                let last = p.member(start)?;
                members.ranges.push(p.range(member_start, first, last)?);
            } else {
                members.add(first);
            }
            Ok(())
        })
    }

    fn open_group(&mut self, start: usize) -> Parsed<Atom> {
        if !self.eat("?") {
            self.capture(start)
        } else if let Some((side, negated)) = self.look_opening() {
            let body = self.undirected_look_body(start, side)?;
            let (least, most) = body.width;
            if side == Side::Behind && least != most {
                return Err(self.invalid(start, "a look-behind must have a fixed width"));
            }
            Ok(Atom::Built(body.look(side, negated)))
        } else if self.eat("P<") {
            let name_start = self.at;
            let name = self.name_until('>', start)?;
            self.named_capture(start, &name, name_start)
        } else if self.eat("P=") {
            let name = self.name_until(')', start)?;
            self.back_reference(&Target::Name(name), start)
        } else if self.dialect.has_atomic_groups() && self.eat(">") {
            self.atomic_group(start)
        } else if self.eat("(") {
            self.condition(start)
        } else {
            self.flag_group(start)
        }
    }

    fn flag_group(&mut self, start: usize) -> Parsed<Atom> {
        let on = self.take_while(|c| "imsxau".contains(c));
        let off = self.eat("-").then(|| self.take_while(|c| "imsx".contains(c)));
        let clash = off.is_some_and(|off| off.is_empty() || off.contains(|c| on.contains(c)));
        if clash || on.contains('a') && on.contains('u') {
            return Err(self.invalid(start, "bad inline flags"));
        }
        let mut flags = self.flags;
        on.chars().for_each(|letter| flags.set(letter, true));
        off.unwrap_or("").chars().for_each(|letter| flags.set(letter, false));
        match self.next() {
            Some(':') => self.group(start, flags).map(Atom::Built),
            Some(')') if !on.is_empty() && off.is_none() => {
                if self.dialect.prologue_end != start {
                    return Err(self.invalid(start, "global flags must start the pattern"));
                }
                (self.flags, self.dialect.prologue_end) = (flags, self.at);
                Ok(Atom::Fixed(Node::empty()))
            }
            _ => Err(self.invalid(start, "unknown kind of group")),
        }
    }
}
