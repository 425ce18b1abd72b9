//! What PCRE, Python, JavaScript and Go share: alternatives of sequences of quantified atoms.

use std::sync::Arc;

use sigmastar_base::deep;

use super::{Flags, Node, Parsed, Repeat, Side};
use crate::error::{ErrorKind, PatternError};
use crate::set::Set;

/// Twice the limit of PCRE2 and of the `regex` crate. It bounds the recursion that drops a tree.
const MAX_NESTING: usize = 500;

pub(super) enum Atom {
    Repeatable(Node),
    /// An anchor or the like, after which a quantifier is an error.
    Fixed(Node),
    /// A setting, after which a quantifier belongs to the atom before.
    Nothing,
}

/// One side of a range in a class, or what an escape stands for.
pub(super) enum Member {
    Char(u32),
    Set(Set),
}

/// What tells one dialect from another.
pub(super) trait Grammar: Sized {
    /// The largest count in braces.
    const MAX_COUNT: u64;
    /// Whether `{,n}` is a quantifier.
    const OPEN_MINIMUM: bool;
    /// Whether `{,}` is one too.
    const BARE_COMMA: bool = false;
    /// Whether a count may start with a needless zero.
    const PADDED_COUNTS: bool = true;
    /// Whether `*+` is a quantifier, and not an error.
    const POSSESSIVE: bool;
    /// Whether groups in different alternatives may share a name.
    const NAMES_PER_ALTERNATIVE: bool = false;

    /// Passes what means nothing: comments, and white space in extended mode.
    fn skip(_: &mut Parser<Self>) -> Parsed<()> {
        Ok(())
    }

    /// Reads the atom that starts with `c`, which is consumed and lies at `start`.
    fn atom(p: &mut Parser<Self>, c: char, start: usize) -> Parsed<Atom>;

    /// Whether the next character stands for itself whatever it is.
    fn quoting(&self) -> bool {
        false
    }

    /// Passes what may pad the numbers in braces.
    fn skip_padding(_: &mut Parser<Self>) {}

    /// Passes what may stand between a quantifier and its `?` or `+`.
    fn skip_before_greed(_: &mut Parser<Self>) -> Parsed<()> {
        Ok(())
    }
}

pub(super) struct Parser<'a, G> {
    pub text: &'a str,
    /// The byte to read next.
    pub at: usize,
    pub flags: Flags,
    pub dialect: G,
    pub depth: usize,
    /// The capturing groups opened so far.
    pub groups: u64,
    names: Vec<&'a str>,
}

impl<'a, G: Grammar> Parser<'a, G> {
    pub fn new(text: &'a str, flags: Flags, dialect: G) -> Self {
        Self { text, at: 0, flags, dialect, depth: 0, groups: 0, names: Vec::new() }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn next(&mut self) -> Option<char> {
        self.peek().inspect(|c| self.at += c.len_utf8())
    }

    pub fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    pub fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let len = rest.find(|c| !test(c)).unwrap_or(rest.len());
        self.at += len;
        &rest[..len]
    }

    /// The text before the next `close`, which is passed too.
    pub fn until(&mut self, close: char, start: usize) -> Parsed<&'a str> {
        let inside = self.take_while(|c| c != close);
        self.next().map(|_| inside).ok_or_else(|| self.invalid(start, &format!("missing {close}")))
    }

    /// Reads `least` to `most` digits, or nothing. The value saturates.
    pub fn number(&mut self, radix: u32, least: usize, most: usize) -> Option<u64> {
        let digits = self.rest().chars().take(most).map_while(|c| c.to_digit(radix));
        let (len, value) = digits.fold((0, 0u64), |(len, value), digit| {
            (len + 1, value.saturating_mul(radix.into()).saturating_add(digit.into()))
        });
        (len >= least).then(|| {
            self.at += len;
            value
        })
    }

    /// The character after the backslash at `start`.
    pub fn escaped(&mut self, start: usize) -> Parsed<char> {
        self.next().ok_or_else(|| self.invalid(start, "the pattern ends in a backslash"))
    }

    /// After the `\p` at `start`: whether a `^` negates the name, and the name.
    pub fn property_name(&mut self, start: usize) -> Parsed<(bool, &'a str)> {
        let from = self.at;
        let query = match self.next() {
            Some('{') => self.until('}', start)?.trim_start(),
            _ => &self.text[from..self.at],
        };
        Ok(query.strip_prefix('^').map_or((false, query), |rest| (true, rest)))
    }

    /// The next character of the class that opens at `start`.
    pub fn in_class(&mut self, start: usize) -> Parsed<char> {
        let span = start..start + 1;
        self.next()
            .ok_or_else(|| PatternError::new(ErrorKind::Invalid, "missing ]", self.text, span))
    }

    /// An error of syntax from `start` to here.
    pub fn invalid(&self, start: usize, message: &str) -> PatternError {
        PatternError::new(ErrorKind::Invalid, message, self.text, start..self.at)
    }

    /// The refusal of what stands from `start` to here.
    pub fn unsupported(&self, start: usize, message: &str) -> PatternError {
        PatternError::new(ErrorKind::Unsupported, message, self.text, start..self.at)
    }

    pub fn back_reference(&self, start: usize) -> PatternError {
        self.unsupported(start, "a back-reference is not regular")
    }

    pub fn atomic_group(&self, start: usize) -> PatternError {
        self.unsupported(start, "an atomic group is not supported")
    }

    pub fn conditional(&self, start: usize) -> PatternError {
        self.unsupported(start, "a conditional group is not supported")
    }

    /// The range of a class that was read from `start` to here.
    pub fn range(&self, start: usize, first: Member, last: Member) -> Parsed<(u32, u32)> {
        match (first, last) {
            (Member::Char(first), Member::Char(last)) if first <= last => Ok((first, last)),
            (Member::Char(_), Member::Char(_)) => Err(self.invalid(start, "range out of order")),
            _ => Err(self.invalid(start, "a class cannot be the end of a range")),
        }
    }

    pub fn pattern(mut self) -> Parsed<Node> {
        let root = self.alternatives()?;
        let start = self.at;
        if self.eat(")") { Err(self.invalid(start, "unmatched )")) } else { Ok(root) }
    }

    /// The rest of the group that opens at `start`, read under `flags`.
    pub fn group(&mut self, start: usize, flags: Flags) -> Parsed<Node> {
        if self.depth == MAX_NESTING {
            return Err(self.unsupported(start, &format!("groups nest over {MAX_NESTING} deep")));
        }
        let outer = std::mem::replace(&mut self.flags, flags);
        self.depth += 1;
        let body = deep(|| self.alternatives())?;
        self.depth -= 1;
        self.flags = outer;
        if self.eat(")") {
            return Ok(body);
        }
        Err(PatternError::new(ErrorKind::Invalid, "missing )", self.text, start..start + 1))
    }

    pub fn capture(&mut self, start: usize) -> Parsed<Atom> {
        self.groups += 1;
        self.group(start, self.flags).map(Atom::Repeatable)
    }

    /// A group whose name comes next and ends at `close`. `extra` may stand in it besides letters,
    /// digits and underscores.
    pub fn named_capture(&mut self, start: usize, close: char, extra: &str) -> Parsed<Atom> {
        let name_start = self.at;
        let name = self.until(close, start)?;
        let fits = |c: char| c.is_alphanumeric() || c == '_' || extra.contains(c);
        if !name.chars().all(fits) || name.chars().next().is_none_or(char::is_numeric) {
            return Err(self.invalid(name_start, "bad group name"));
        }
        if self.names.contains(&name) && !self.flags.duplicate_names {
            return Err(self.invalid(name_start, "two groups have this name"));
        }
        self.names.push(name);
        self.capture(start)
    }

    /// After `(?`: which look-around opens here, and whether it is negated.
    pub fn look_opening(&mut self) -> Option<(Side, bool)> {
        let side = if self.rest().starts_with('<') { Side::Behind } else { Side::Ahead };
        let signs = if side == Side::Behind { ["<=", "<!"] } else { ["=", "!"] };
        signs.iter().position(|sign| self.eat(sign)).map(|i| (side, i == 1))
    }

    fn alternatives(&mut self) -> Parsed<Node> {
        let (outer_names, mut set_aside) = (self.names.len(), Vec::new());
        let mut choices = vec![self.sequence()?];
        while self.eat("|") {
            if G::NAMES_PER_ALTERNATIVE {
                set_aside.extend(self.names.drain(outer_names..));
            }
            choices.push(self.sequence()?);
        }
        self.names.extend(set_aside);
        Ok(Node::alt(choices))
    }

    fn sequence(&mut self) -> Parsed<Node> {
        let (mut parts, mut repeatable) = (Vec::new(), false);
        loop {
            G::skip(self)?;
            let start = self.at;
            if !self.dialect.quoting() {
                if matches!(self.peek(), Some('|' | ')')) {
                    break;
                }
                if let Some(counts) = self.counts()? {
                    let body = parts.pop().filter(|_| repeatable);
                    let body = body.ok_or_else(|| self.invalid(start, "nothing to repeat"))?;
                    parts.push(self.repeat(body, counts, start)?);
                    repeatable = false;
                    continue;
                }
            }
            let Some(c) = self.next() else { break };
            let atom = G::atom(self, c, start)?;
            repeatable = !matches!(atom, Atom::Fixed(_));
            if let Atom::Repeatable(node) | Atom::Fixed(node) = atom {
                parts.push(node);
            }
        }
        Ok(Node::concat(parts))
    }

    fn repeat(&mut self, body: Node, (min, max): (u32, Option<u32>), start: usize) -> Parsed<Node> {
        let end = self.at;
        G::skip_before_greed(self)?;
        let open = !self.dialect.quoting();
        if open && G::POSSESSIVE && self.eat("+") {
            return Err(self.unsupported(start, "a possessive quantifier is not supported"));
        }
        let greedy = (open && self.eat("?")) == self.flags.ungreedy;
        Ok(Node::Repeat(Arc::new(Repeat { body, min, max, greedy, span: start..end })))
    }

    /// The bounds of the quantifier that comes next, if one does.
    pub fn counts(&mut self) -> Parsed<Option<(u32, Option<u32>)>> {
        let start = self.at;
        let counts = match self.next() {
            Some('*') => Some((0, None)),
            Some('+') => Some((1, None)),
            Some('?') => Some((0, Some(1))),
            Some('{') => self.braces(),
            _ => None,
        };
        match counts {
            None => {
                self.at = start;
                Ok(None)
            }
            Some((min, max)) if max.unwrap_or(min).max(min) > G::MAX_COUNT => {
                Err(self.invalid(start, &format!("a count is over {}", G::MAX_COUNT)))
            }
            Some((min, Some(max))) if min > max => Err(self.invalid(start, "counts out of order")),
            Some((min, max)) => Ok(Some((min as u32, max.map(|max| max as u32)))),
        }
    }

    fn braces(&mut self) -> Option<(u64, Option<u64>)> {
        let count = |p: &mut Self| {
            G::skip_padding(p);
            let most = if G::PADDED_COUNTS || p.peek() != Some('0') { usize::MAX } else { 1 };
            let value = p.number(10, 1, most);
            G::skip_padding(p);
            value
        };
        let min = count(self);
        let comma = self.eat(",");
        let max = if comma { count(self) } else { min };
        let open = G::OPEN_MINIMUM && (max.is_some() || comma && G::BARE_COMMA);
        ((min.is_some() || open) && self.eat("}")).then_some((min.unwrap_or(0), max))
    }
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
