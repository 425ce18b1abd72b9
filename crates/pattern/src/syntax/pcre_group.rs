//! The groups of PCRE, its verbs, and its ways to refer to a group.

use super::captures::Likeness;
use super::chars::is_in;
use super::draft::Draft;
use super::groups::Target;
use super::parser::{Atom, Grammar, Parser};
use super::pcre::Pcre;
use super::{Node, Parsed, Side};
use crate::unicode::Folding;

/// The most characters that a look-behind of varying width may take.
const MAX_VARIABLE_LOOK_BEHIND: u64 = 255;
const MAX_NAME_BYTES: usize = 128;
const MAX_MARK_BYTES: usize = 255;

/// The names after `(*` that PCRE knows, but that are not modelled.
const REFUSED_VERBS: [&str; 5] = ["ACCEPT", "COMMIT", "PRUNE", "SKIP", "THEN"];
const REFUSED_GROUPS: &str = "napla naplb non_atomic_positive_lookahead \
    non_atomic_positive_lookbehind sr asr script_run atomic_script_run scs scan_substring";

impl<'a> Parser<'a, Pcre> {
    pub(super) fn open_group(&mut self, start: usize) -> Parsed<Atom> {
        if let Some((side, negated)) = self.any_look_opening() {
            return Ok(Atom::Built(self.look_body(start, side)?.look(side, negated)));
        } else if self.eat("?>") || self.eat("*atomic:") {
            return self.atomic_group(start);
        } else if self.eat("*") {
            return self.verb(start);
        } else if !self.eat("?") {
            return match self.flags.no_auto_capture {
                true => self.group(start, self.flags).map(Atom::Built),
                false => self.capture(start),
            };
        }
        if let Some(target) = self.group_number(start)? {
            self.closing(")", start)?;
            self.call(&target, start)
        } else if self.eat("R") {
            self.closing(")", start)?;
            self.call(&Target::Number(0), start)
        } else if self.eat("&") || self.eat("P>") {
            let target = self.name_until(")", start)?;
            self.call(&Target::Name(target.into()), start)
        } else if self.eat("P=") {
            let target = self.name_until(")", start)?;
            Ok(self.back_reference(&Target::Name(target.into()), start))
        } else if self.eat("*") || self.eat("<*") || self.eat("C") || self.eat("[") {
            Err(self.unsupported(start, "this kind of group is not supported"))
        } else if let Some(close) = self.eat("P<").then_some(">").or_else(|| self.name_opening()) {
            let name_start = self.at;
            let name = self.name_until(close, name_start)?;
            self.named_capture(start, name, name_start)
        } else if self.eat("(") {
            self.condition(start)
        } else if self.eat("|") {
            self.choices(start, self.flags, true).map(|all| Atom::Built(Draft::alt(all)))
        } else {
            self.flag_group(start)
        }
    }

    /// After `(`: which look-around opens here, by sign or by name, and whether it is negated.
    fn any_look_opening(&mut self) -> Option<(Side, bool)> {
        let kinds = [
            (["?=", "*pla:", "*positive_lookahead:"], Side::Ahead, false),
            (["?!", "*nla:", "*negative_lookahead:"], Side::Ahead, true),
            (["?<=", "*plb:", "*positive_lookbehind:"], Side::Behind, false),
            (["?<!", "*nlb:", "*negative_lookbehind:"], Side::Behind, true),
        ];
        let found = kinds.into_iter().find(|(openings, ..)| openings.iter().any(|o| self.eat(o)));
        found.map(|(_, side, negated)| (side, negated))
    }

    fn look_body(&mut self, start: usize, side: Side) -> Parsed<Draft> {
        let branches = self.choices(start, self.flags, false)?;
        let varies = branches.iter().any(|branch| branch.width.0 != branch.width.1);
        let body = Draft::alt(branches);
        let too_wide = varies && body.width.1 > MAX_VARIABLE_LOOK_BEHIND;
        if side == Side::Behind && too_wide && !self.groups.is_provisional() {
            return Err(self.invalid(start, "a look-behind that varies may take 255 characters"));
        } else if side == Side::Behind && body.one_armed {
            // PCRE steps back by the width of that branch, whether or not the condition holds.
            let why = "a conditional group in a look-behind is supported only with two branches";
            return Err(self.unsupported(start, why));
        }
        Ok(body)
    }

    fn closing(&mut self, close: &str, start: usize) -> Parsed<()> {
        if close == "}" {
            Pcre::skip_padding(self);
        }
        if self.eat(close) { Ok(()) } else { Err(self.invalid(start, &format!("missing {close}"))) }
    }

    /// Passes a `<` or a `'`, and returns what closes it.
    fn name_opening(&mut self) -> Option<&'static str> {
        self.eat("<").then_some(">").or_else(|| self.eat("'").then_some("'"))
    }

    fn name_until(&mut self, close: &str, start: usize) -> Parsed<&'a str> {
        let is_digit = |c: char| c.is_ascii_digit() || is_in(c, "gc", "Nd");
        let name = self.take_while(|c| {
            c == '_' || c.is_ascii_alphabetic() || is_in(c, "gc", "L") || is_digit(c)
        });
        let well_formed = name.starts_with(|c| !is_digit(c)) && name.len() <= MAX_NAME_BYTES;
        let closed = self.closing(close, start);
        if well_formed && (closed.is_ok() || self.peek().is_none()) {
            return closed.map(|()| name);
        } else if closed.is_err() {
            self.next();
        }
        Err(self.invalid(start, "bad group name"))
    }

    /// The number that comes next, if one does. With a sign, it counts from here.
    fn group_number(&mut self, start: usize) -> Parsed<Option<Target>> {
        let (before, here) = (self.at, self.groups.count as u64);
        let (forward, backward) =
            if self.eat("+") { (true, false) } else { (false, self.eat("-")) };
        let number = match self.number(10, 1, usize::MAX) {
            None => {
                self.at = before;
                return Ok(None);
            }
            Some(n) if n == 0 && (forward || backward) || backward && n > here => {
                return Err(self.invalid(start, "there is no such group"));
            }
            Some(n) if forward => here.saturating_add(n),
            Some(n) if backward => here + 1 - n,
            Some(n) => n,
        };
        Ok(Some(Target::Number(number)))
    }

    pub(super) fn back_reference(&mut self, target: &Target, start: usize) -> Atom {
        self.reference(target, start, Likeness::Folded(Folding::Simple))
    }

    /// What follows `\g`, or `\k`, which takes names only.
    pub(super) fn reference_escape(&mut self, letter: char, start: usize) -> Parsed<Atom> {
        let close = self.eat("{").then_some("}").or_else(|| self.name_opening());
        if close == Some("}") {
            Pcre::skip_padding(self);
        }
        let number = if letter == 'g' { self.group_number(start)? } else { None };
        let target = match (number, close) {
            (Some(number), _) => self.closing(close.unwrap_or(""), start).map(|()| number)?,
            (None, Some(close)) => Target::Name(self.name_until(close, start)?.into()),
            (None, None) => return Err(self.invalid(start, "bad escape")),
        };
        match (letter, close) {
            ('g', Some(">" | "'")) => self.call(&target, start),
            _ => Ok(self.back_reference(&target, start)),
        }
    }

    /// The rest of a group that opens with `(?(`.
    fn condition(&mut self, start: usize) -> Parsed<Atom> {
        let conditions = if let Some((side, negated)) = self.any_look_opening() {
            let body = self.look_body(start, side)?;
            [negated, !negated].map(|negated| body.look(side, negated))
        } else if self.eat("DEFINE)") {
            return match self.choices(start, self.flags, false)?.len() {
                1 => Ok(Atom::Repeatable(Node::empty())),
                _ => Err(self.invalid(start, "DEFINE has one branch")),
            };
        } else if let Some(target) = self.group_number(start)? {
            self.closing(")", start)?;
            self.tests(&target, start)
        } else if let Some(close) = self.name_opening() {
            let target = Target::Name(self.name_until(close, start)?.into());
            self.closing(")", start)?;
            self.tests(&target, start)
        } else {
            let after_r = self.rest().strip_prefix('R').unwrap_or("");
            if after_r.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with([')', '&'])
                || ["VERSION=", "VERSION>", "?C"].iter().any(|opening| self.eat(opening))
            {
                return Err(self.unsupported(start, "this kind of condition is not supported"));
            }
            let target = Target::Name(self.name_until(")", start)?.into());
            self.tests(&target, start)
        };
        self.conditional(start, conditions)
    }

    fn verb(&mut self, start: usize) -> Parsed<Atom> {
        let name = self.take_while(|c| c.is_ascii_alphanumeric() || c == '_');
        let argument = match self.next() {
            Some(':') if REFUSED_GROUPS.split(' ').any(|known| known == name) => {
                return Err(self.unsupported(start, "this kind of group is not supported"));
            }
            Some(':') => self.until(')', start)?,
            Some(')') if !name.is_empty() => "",
            _ if name.is_empty() => return Err(self.invalid(start, "nothing to repeat")),
            _ => return Err(self.invalid(start, "unknown verb")),
        };
        match name {
            _ if argument.len() > MAX_MARK_BYTES => {
                Err(self.invalid(start, "the name is too long"))
            }
            "F" | "FAIL" => Ok(Atom::Fixed(Node::empty().look(Side::Ahead, true))),
            "" | "MARK" if argument.is_empty() => Err(self.invalid(start, "a mark needs a name")),
            // Only `(*SKIP:name)` would make a mark change what matches.
            "" | "MARK" => Ok(Atom::Fixed(Node::empty())),
            _ if REFUSED_VERBS.contains(&name) => {
                Err(self.unsupported(start, "this verb is not supported"))
            }
            _ => Err(self.invalid(start, "unknown verb")),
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
            Some(':') => self.group(start, flags).map(Atom::Built),
            Some(')') => {
                self.flags = flags;
                Ok(Atom::Fixed(Node::empty()))
            }
            Some('a' | 'r') => Err(self.unsupported(start, "the flags a and r are not supported")),
            _ => Err(self.invalid(start, "unknown kind of group")),
        }
    }
}
