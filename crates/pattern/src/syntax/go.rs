//! The dialect of Go's `regexp`, which is that of RE2 but for `\C`. It has no look-around and no
//! back-references, and knows Unicode 15.0.

use std::sync::OnceLock;

use sigmastar_base::deep;

use super::atomic::EmptyRound;
use super::chars::{Member, Members, control_escape, dot};
use super::parser::{Atom, Grammar, Parser};
use super::{Flags, GO_MAX_COUNT, Node, Parsed, Side};
use crate::set::{MAX_CHAR, Set};
use crate::unicode::{self, Folding, Shorthand, alike};

/// Characters of Unicode 15.0 that only later versions make equal to another when case is ignored.
const FOLDED_LATER: &str = "\u{390}\u{390}\u{3B0}\u{3B0}\u{1FD3}\u{1FD3}\u{1FE3}\u{1FE3}ﬅﬆ";
/// The one character whose category has changed since, from `Mn` to `Mc`.
const ONCE_NONSPACING: char = '\u{1171E}';

#[derive(Clone)]
struct Go {
    /// Between `\Q` and `\E`.
    quoting: bool,
    /// Where the last `:]` stands, beyond which no POSIX class need be looked for.
    last_posix_end: usize,
}

pub(super) fn parse(text: &str, flags: Flags) -> Parsed<Node> {
    let go = Go { quoting: false, last_posix_end: text.rfind(":]").unwrap_or(0) };
    let root = Parser::new(text, flags, go).pattern()?;
    check_copies(&root, GO_MAX_COUNT, text).map(|()| root)
}

/// The limit on a count holds for the product of nested ones too. This is how many are `left`.
fn check_copies(node: &Node, mut left: u32, text: &str) -> Parsed<()> {
    if let Node::Repeat(repeat) = node {
        let copies = repeat.max.unwrap_or(repeat.min.max(1));
        left = left.checked_div(copies).unwrap_or(GO_MAX_COUNT);
        if left == 0 {
            let message = format!("nested counts multiply to over {}", Go::MAX_COUNT);
            let kind = crate::ErrorKind::Invalid;
            return Err(crate::PatternError::new(kind, &message, text, repeat.span.clone()));
        }
    }
    node.children().iter().try_for_each(|child| deep(|| check_copies(child, left, text)))
}

fn assigned() -> &'static Set {
    static ASSIGNED: OnceLock<Set> = OnceLock::new();
    ASSIGNED.get_or_init(|| unicode::known("age", "15.0").minus(&unicode::categories("Cn")))
}

/// The members of `\p{query}`.
fn property(query: &str) -> Option<Set> {
    let category = |name| unicode::find(&["gc"], |_, other| alike(other, name));
    let script = || unicode::find(&["sc"], |i, name| i == 0 && alike(name, query));
    let among = |names: [&str; 2]| names.iter().any(|name| alike(name, query));
    let set = match category(query).or_else(script) {
        Some(set) if among(["C", "Other"]) || among(["Cn", "Unassigned"]) => {
            return Some(set.union(&assigned().complement()));
        }
        Some(set) if among(["Mn", "Nonspacing_Mark"]) => set.union(&Set::one(ONCE_NONSPACING)),
        Some(set) if among(["Mc", "Spacing_Mark"]) => set.minus(&Set::one(ONCE_NONSPACING)),
        Some(set) => set,
        None if alike(query, "Any") => return Some(Set::all()),
        None if alike(query, "Assigned") => Set::all(),
        None if alike(query, "ASCII") => Set::range(0, 0x7F),
        None => return None,
    };
    Some(set.intersection(assigned())).filter(|set| !set.is_empty())
}

impl Grammar for Go {
    const MAX_COUNT: u64 = GO_MAX_COUNT as u64;
    const OPEN_MINIMUM: bool = false;
    const PADDED_COUNTS: bool = false;
    const EMPTY_ROUND: EmptyRound = EmptyRound::Leaves;

    fn quoting(&self) -> bool {
        self.quoting
    }

    fn atom(p: &mut Parser<Self>, c: char, start: usize) -> Parsed<Atom> {
        Ok(Atom::Repeatable(match c {
            _ if p.dialect.quoting => {
                p.dialect.quoting = !p.eat(r"\E");
                Node::Class(p.fold(Set::one(c)))
            }
            '(' => return p.open_group(start),
            '^' | '$' => {
                let side = if c == '^' { Side::Behind } else { Side::Ahead };
                Node::line_edge(side, &Set::of_pairs(if p.flags.multiline { "\n\n" } else { "" }))
            }
            '.' => Node::Class(dot(p.flags)),
            '[' => Node::Class(p.class(start)?),
            '\\' => match p.escaped(start)? {
                'A' => Node::text_edge(Side::Behind),
                'z' => Node::text_edge(Side::Ahead),
                c @ ('b' | 'B') => Node::word_boundary(&Shorthand::Word.ascii(), c == 'B'),
                'Q' => {
                    p.dialect.quoting = !p.eat(r"\E");
                    return Ok(Atom::Nothing);
                }
                c => Node::Class(Members::from(p.escape(c, start)?).into_set(|set| p.fold(set))),
            },
            _ => Node::Class(p.fold(Set::one(c))),
        }))
    }
}

impl Parser<'_, Go> {
    fn fold(&self, set: Set) -> Set {
        if !self.flags.ignore_case {
            return set;
        }
        let known = set.intersection(assigned()).minus(&Set::of_pairs(FOLDED_LATER));
        Folding::Simple.close(&known).intersection(assigned()).union(&set)
    }

    /// A named set is folded before it is negated.
    fn named(&self, set: Set, negated: bool) -> Member {
        Member::Set(self.fold(set).complement_if(negated))
    }

    fn escape(&mut self, c: char, start: usize) -> Parsed<Member> {
        let code = match (c, Shorthand::of(c)) {
            (_, Some((kind, negated))) => {
                return Ok(self.named(kind.ascii().minus(&Set::one('\x0B')), negated));
            }
            ('p' | 'P', _) => return self.property(c == 'P', start),
            ('a', _) => Some(0x07),
            ('v', _) => Some(0x0B),
            ('x', _) if self.eat("{") => {
                let code = self.number(16, 1, usize::MAX);
                code.filter(|&code| self.eat("}") && code <= MAX_CHAR.into())
            }
            ('x', _) => self.number(16, 2, 2),
            ('0'..='9', _) => {
                self.at -= 1;
                let code = self.number(8, if c == '0' { 1 } else { 2 }, 3);
                if code.is_none() {
                    self.at += 1;
                    return Err(self.invalid(start, "Go has no back-references"));
                }
                code
            }
            _ if c.is_ascii_alphabetic() => control_escape(c).map(u64::from),
            _ => c.is_ascii().then_some(c.into()),
        };
        code.map(|code| Member::Char(code as u32)).ok_or_else(|| self.invalid(start, "bad escape"))
    }

    fn property(&mut self, negated: bool, start: usize) -> Parsed<Member> {
        let (inverted, query) = self.property_name(start)?;
        let set = property(query).ok_or_else(|| self.invalid(start, "unknown Unicode property"))?;
        Ok(self.named(set, negated != inverted))
    }

    fn member(&mut self, class_start: usize) -> Parsed<Member> {
        let start = self.at;
        match self.in_class(class_start)? {
            '\\' => self.escaped(start).and_then(|c| self.escape(c, start)),
            c => Ok(Member::Char(c.into())),
        }
    }

    /// The `[:name:]` that comes next, if one does. Its end may lie anywhere in the pattern.
    fn posix_class(&mut self) -> Parsed<Option<Member>> {
        let start = self.at;
        let inside = self.rest().strip_prefix("[:").filter(|_| start < self.dialect.last_posix_end);
        let Some((name, _)) = inside.and_then(|rest| rest.split_once(":]")) else {
            return Ok(None);
        };
        self.at += name.len() + "[::]".len();
        let set = unicode::posix(name.strip_prefix('^').unwrap_or(name));
        let set = set.ok_or_else(|| self.invalid(start, "unknown POSIX class"))?;
        Ok(Some(self.named(set, name.starts_with('^'))))
    }

    fn class(&mut self, start: usize) -> Parsed<Set> {
        self.bracketed(Self::fold, |p, members| {
            let member_start = p.at;
            let first = p.posix_class()?.map_or_else(|| p.member(start), Ok)?;
            if matches!(first, Member::Char(_)) && !p.rest().starts_with("-]") && p.eat("-") {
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
            return self.capture(start);
        } else if self.look_opening().is_some() {
            return Err(self.invalid(start, "Go has no look-around"));
        } else if self.eat("P<") || self.eat("<") {
            let name_start = self.at;
            let name = self.until('>', start)?;
            if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
                return Err(self.invalid(name_start, "bad group name"));
            }
            return self.capture(start);
        }
        let mut flags = self.flags;
        self.take_while(|c| "imsU".contains(c)).chars().for_each(|letter| flags.set(letter, true));
        let off = self.eat("-").then(|| self.take_while(|c| "imsU".contains(c)));
        off.unwrap_or("").chars().for_each(|letter| flags.set(letter, false));
        match self.next().filter(|_| off != Some("")) {
            Some(':') => self.group(start, flags).map(Atom::Built),
            Some(')') => {
                self.flags = flags;
                Ok(Atom::Nothing)
            }
            _ => Err(self.invalid(start, "unknown kind of group")),
        }
    }
}
