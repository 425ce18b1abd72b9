//! The classes of JavaScript with the `v` flag: nested, with `&&` and `--`, and holding strings.
//!
//! Invariant: when case is ignored, every operand is folded before an operator sees it.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::chars::Member;
use super::js::Js;
use super::parser::Parser;
use super::{Node, Parsed};
use crate::set::Set;

/// These need a backslash.
const SYNTAX: &str = "()[]{}/-|";
/// These may have one.
const PUNCTUATORS: &str = "&-!#%,:;<=>@`~";
/// These are reserved when doubled.
const DOUBLED: &str = "&!#$%*+,.:;<=>?@^`~";

#[derive(Default)]
struct Contents {
    chars: Set,
    /// The members of other lengths, each by the least of the characters that are alike.
    strings: BTreeSet<Vec<u32>>,
    /// Whether the syntax allows for strings. If so, it cannot be negated, even if none is left.
    may_have_strings: bool,
}

impl From<Set> for Contents {
    fn from(chars: Set) -> Self {
        Self { chars, ..Self::default() }
    }
}

impl Parser<'_, Js> {
    /// The rest of the class that opens at `start`. Longer members are tried first.
    pub(super) fn set_class(&mut self, start: usize) -> Parsed<Node> {
        let Contents { chars, strings, .. } = self.nested_class(start)?;
        let spelled = |string: &Vec<u32>| {
            Node::concat(Vec::from_iter(
                string.iter().map(|&c| Node::Class(self.folded(Set::one(c)))),
            ))
        };
        let mut members =
            Vec::from_iter(strings.iter().map(|string| (string.len(), spelled(string))));
        members
            .extend((strings.is_empty() || !chars.is_empty()).then_some((1, Node::Class(chars))));
        members.sort_by_key(|&(len, _)| Reverse(len));
        Ok(Node::alt(Vec::from_iter(members.into_iter().map(|(_, node)| node))))
    }

    fn nested_class(&mut self, start: usize) -> Parsed<Contents> {
        let negated = self.eat("^");
        let contents = self.nested(start, |p| p.contents(start))?;
        if negated && contents.may_have_strings {
            return Err(self.invalid(start, "a class with strings cannot be negated"));
        }
        Ok(Contents { chars: contents.chars.complement_if(negated), ..contents })
    }

    fn contents(&mut self, start: usize) -> Parsed<Contents> {
        let (mut all, mut ranges, mut is_first) = (Contents::default(), Vec::new(), true);
        while !self.eat("]") {
            let member_start = self.at;
            let (mut operand, single) = self.operand(start)?;
            if let Some(operator) = ["&&", "--"].into_iter().find(|o| self.rest().starts_with(o)) {
                if is_first {
                    return self.operations(operand, operator, start);
                }
                return Err(self.mixed_operators());
            } else if let Some(first) = single.filter(|_| self.eat("-")) {
                let last = self.operand(start)?.1.map_or(Member::Set(Set::default()), Member::Char);
                let (first, last) = self.range(member_start, Member::Char(first), last)?;
                operand.chars = self.folded(Set::range(first, last));
            }
            ranges.extend(operand.chars.ranges());
            if all.strings.len() < operand.strings.len() {
                std::mem::swap(&mut all.strings, &mut operand.strings);
            }
            all.strings.extend(operand.strings);
            all.may_have_strings |= operand.may_have_strings;
            is_first = false;
        }
        Ok(Contents { chars: Set::new(ranges), ..all })
    }

    fn operations(&mut self, mut left: Contents, operator: &str, start: usize) -> Parsed<Contents> {
        let meets = operator == "&&";
        while !self.eat("]") {
            if self.peek().is_some() && (!self.eat(operator) || meets && self.peek() == Some('&')) {
                return Err(self.mixed_operators());
            }
            let right = self.operand(start)?.0;
            left.chars = left.chars.intersection(&right.chars.complement_if(!meets));
            if meets {
                left.strings.retain(|string| right.strings.contains(string));
            } else {
                right.strings.iter().for_each(|string| _ = left.strings.remove(string));
            }
            left.may_have_strings &= !meets || right.may_have_strings;
        }
        Ok(left)
    }

    fn mixed_operators(&mut self) -> crate::PatternError {
        let start = self.at;
        self.next();
        self.invalid(start, "each operand of && and -- must be one character or class")
    }

    /// An operand, and the character that it is if it can be the end of a range.
    fn operand(&mut self, class_start: usize) -> Parsed<(Contents, Option<u32>)> {
        let start = self.at;
        if self.eat("[") {
            return Ok((self.nested_class(start)?, None));
        } else if self.eat(r"\q{") {
            return Ok((self.strings(class_start)?, None));
        }
        Ok(match self.set_member(class_start)? {
            Member::Char(c) => (self.folded(Set::one(c)).into(), Some(c)),
            Member::Set(set) => (self.folded(set).into(), None),
        })
    }

    fn set_member(&mut self, class_start: usize) -> Parsed<Member> {
        let start = self.at;
        match self.in_class(class_start)? {
            '\\' => match self.escaped(start)? {
                c if PUNCTUATORS.contains(c) => Ok(Member::Char(c.into())),
                c => self.escape(c, start, true),
            },
            c if SYNTAX.contains(c) || DOUBLED.contains(c) && self.peek() == Some(c) => {
                Err(self.invalid(start, "with the v flag this needs a backslash"))
            }
            c => Ok(Member::Char(c.into())),
        }
    }

    /// The rest of a `\q{..}`.
    fn strings(&mut self, class_start: usize) -> Parsed<Contents> {
        let (mut strings, mut chars, mut string) = (BTreeSet::new(), Vec::new(), Vec::new());
        loop {
            let (start, ends) = (self.at, self.eat("}"));
            if !ends && !self.eat("|") {
                let Member::Char(c) = self.set_member(class_start)? else {
                    return Err(self.invalid(start, "a string cannot hold a class"));
                };
                string.push(self.folded(Set::one(c)).ranges()[0].0);
                continue;
            }
            match std::mem::take(&mut string) {
                one if one.len() == 1 => chars.push((one[0], one[0])),
                other => _ = strings.insert(other),
            }
            if ends {
                let may_have_strings = !strings.is_empty();
                return Ok(Contents {
                    chars: self.folded(Set::new(chars)),
                    strings,
                    may_have_strings,
                });
            }
        }
    }
}
