//! What the dialects share about characters, classes and line breaks.

use super::parser::{Grammar, Parser};
use super::{Flags, Node, Parsed, Side};
use crate::set::Set;
use crate::unicode;

/// One side of a range in a class, or what an escape stands for.
pub(super) enum Member {
    Char(u32),
    Set(Set),
}

/// The members of a class, with the characters apart from the named sets, since most dialects fold
/// the case of the former only.
#[derive(Default)]
pub(super) struct Members {
    pub ranges: Vec<(u32, u32)>,
    pub named: Set,
}

impl Members {
    pub fn add(&mut self, member: Member) {
        match member {
            Member::Char(c) => self.ranges.push((c, c)),
            Member::Set(set) => self.named = self.named.union(&set),
        }
    }

    pub fn into_set(self, fold: impl FnOnce(Set) -> Set) -> Set {
        fold(Set::new(self.ranges)).union(&self.named)
    }
}

impl From<Member> for Members {
    fn from(member: Member) -> Self {
        let mut members = Self::default();
        members.add(member);
        members
    }
}

impl<G: Grammar> Parser<'_, G> {
    /// The rest of a class that a first `]` does not close. `add` reads a member or a range.
    pub fn bracketed(
        &mut self,
        fold: impl FnOnce(&Self, Set) -> Set,
        add: impl Fn(&mut Self, &mut Members) -> Parsed<()>,
    ) -> Parsed<Set> {
        let (negated, mut members) = (self.eat("^"), Members::default());
        loop {
            add(self, &mut members)?;
            if self.eat("]") {
                return Ok(members.into_set(|set| fold(self, set)).complement_if(negated));
            }
        }
    }
}

/// The control character that `\c` stands for in every dialect.
pub(super) fn control_escape(c: char) -> Option<u32> {
    match c {
        't' => Some(0x09),
        'n' => Some(0x0A),
        'f' => Some(0x0C),
        'r' => Some(0x0D),
        _ => None,
    }
}

/// The `.` of the dialects whose only line break is `\n`.
pub(super) fn dot(flags: Flags) -> Set {
    if flags.dot_all { Set::all() } else { Set::one('\n').complement() }
}

/// Their `$`.
pub(super) fn dollar(flags: Flags) -> Node {
    if flags.multiline {
        Node::line_edge(Side::Ahead, &Set::one('\n'))
    } else {
        Node::end_or_final_newline()
    }
}

/// Whether `c` lies beyond ASCII and has a Unicode property, as the rules for names ask.
pub(super) fn is_in(c: char, kind: &str, name: &str) -> bool {
    !c.is_ascii() && unicode::known(kind, name).contains(c.into())
}
