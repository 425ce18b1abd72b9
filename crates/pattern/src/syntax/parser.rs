//! What PCRE, Python, JavaScript and Go share: alternatives of sequences of quantified atoms.

use sigmastar_base::deep;

use super::atomic::{self, EmptyRound};
use super::chars::Member;
use super::draft::{Allowance, Draft, Rounds, Slots};
use super::groups::Groups;
use super::{Flags, Node, Parsed, Side};
use crate::error::{ErrorKind, PatternError};

/// Twice the limit of PCRE2 and of the `regex` crate. It bounds the recursion that drops a tree.
const MAX_NESTING: usize = 500;

pub(super) enum Atom {
    Repeatable(Node),
    /// A group or a reference, which is repeatable too.
    Built(Draft),
    /// An assertion and then a repeatable one.
    Two(Node, Node),
    /// An anchor or the like, after which a quantifier is an error.
    Fixed(Node),
    /// A setting, after which a quantifier belongs to the atom before.
    Nothing,
}

/// What tells one dialect from another.
pub(super) trait Grammar: Clone {
    /// The largest count in braces.
    const MAX_COUNT: u64;
    /// Whether `{,n}` is a quantifier.
    const OPEN_MINIMUM: bool;
    /// Whether `{,}` is one too.
    const BARE_COMMA: bool = false;
    /// Whether a count may start with a needless zero.
    const PADDED_COUNTS: bool = true;
    /// Whether each round of a possessive repetition is atomic too, and not only the whole.
    const POSSESSIVE_ROUNDS: bool = false;
    const EMPTY_ROUND: EmptyRound;
    /// Whether each round of a loop unsets the groups in it, and an unset group counts as empty.
    const FORGETS_CAPTURES: bool = false;
    /// Whether groups in different alternatives may share a name.
    const NAMES_PER_ALTERNATIVE: bool = false;

    /// Whether `(?>..)` and `*+` are known, and not errors.
    fn has_atomic_groups(&self) -> bool {
        false
    }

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
    pub groups: Groups,
    pub allowance: Allowance,
    depth: usize,
}

impl<'a, G: Grammar> Parser<'a, G> {
    pub fn new(text: &'a str, flags: Flags, dialect: G) -> Self {
        let (groups, allowance) = (Groups::default(), Allowance::for_pattern(text));
        Self { text, at: 0, flags, dialect, groups, allowance, depth: 0 }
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

    /// The range of a class that was read from `start` to here.
    pub fn range(&self, start: usize, first: Member, last: Member) -> Parsed<(u32, u32)> {
        match (first, last) {
            (Member::Char(first), Member::Char(last)) if first <= last => Ok((first, last)),
            (Member::Char(_), Member::Char(_)) => Err(self.invalid(start, "range out of order")),
            _ => Err(self.invalid(start, "a class cannot be the end of a range")),
        }
    }

    /// Reads the pattern from here to its end.
    pub fn whole(&mut self) -> Parsed<Draft> {
        let root = Draft::alt(self.alternatives(false)?);
        let start = self.at;
        if self.eat(")") { Err(self.invalid(start, "unmatched )")) } else { Ok(root) }
    }

    /// Reads the inside of the group or class that opens at `start`.
    pub fn nested<T>(
        &mut self,
        start: usize,
        read: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(self.unsupported(start, &format!("groups nest over {MAX_NESTING} deep")));
        }
        self.depth += 1;
        let inside = deep(|| read(self));
        self.depth -= 1;
        inside
    }

    /// The rest of the group that opens at `start`, read under `flags`.
    pub fn group(&mut self, start: usize, flags: Flags) -> Parsed<Draft> {
        self.choices(start, flags, false).map(Draft::alt)
    }

    /// The same as a list of alternatives. With `reset`, they all number their groups alike.
    pub fn choices(&mut self, start: usize, flags: Flags, reset: bool) -> Parsed<Vec<Draft>> {
        let outer = std::mem::replace(&mut self.flags, flags);
        let choices = self.nested(start, |p| p.alternatives(reset))?;
        self.flags = outer;
        if self.eat(")") {
            return Ok(choices);
        }
        Err(PatternError::new(ErrorKind::Invalid, "missing )", self.text, start..start + 1))
    }

    pub fn atomic_group(&mut self, start: usize) -> Parsed<Atom> {
        let body = self.group(start, self.flags)?;
        self.atomic(&body, start).map(Atom::Built)
    }

    /// Makes `body` atomic. A refusal points at the text from `start` to here.
    pub fn atomic(&mut self, body: &Draft, start: usize) -> Parsed<Draft> {
        if self.groups.is_provisional() {
            return Ok(body.clone());
        }
        let settled = atomic::settle(body, G::EMPTY_ROUND, &mut self.allowance);
        settled.map_err(|why| self.unsupported(start, why))
    }

    /// The body of a look-around in a dialect that does not read a look-behind from the left.
    pub fn undirected_look_body(&mut self, start: usize, side: Side) -> Parsed<Draft> {
        let Groups { captures, readers, .. } = self.groups;
        let body = self.group(start, self.flags)?;
        if side == Side::Behind && self.groups.captures > captures && self.groups.readers > readers
        {
            let why = "a look-behind with both a capture and a reference is not supported";
            return Err(self.unsupported(start, why));
        }
        Ok(body)
    }

    /// After `(?`: which look-around opens here, and whether it is negated.
    pub fn look_opening(&mut self) -> Option<(Side, bool)> {
        let side = if self.rest().starts_with('<') { Side::Behind } else { Side::Ahead };
        let signs = if side == Side::Behind { ["<=", "<!"] } else { ["=", "!"] };
        signs.iter().position(|sign| self.eat(sign)).map(|i| (side, i == 1))
    }

    fn alternatives(&mut self, reset: bool) -> Parsed<Vec<Draft>> {
        let (outer_names, mut set_aside) = (self.groups.names_in_sight.len(), Vec::new());
        let (first_number, mut last_number) = (self.groups.count, 0);
        let mut choices = vec![self.sequence()?];
        while self.eat("|") {
            if G::NAMES_PER_ALTERNATIVE {
                set_aside.extend(self.groups.names_in_sight.drain(outer_names..));
            }
            if reset {
                last_number = last_number.max(self.groups.count);
                self.groups.count = first_number;
            }
            choices.push(self.sequence()?);
        }
        self.groups.names_in_sight.extend(set_aside);
        self.groups.count = last_number.max(self.groups.count);
        Ok(choices)
    }

    fn sequence(&mut self) -> Parsed<Draft> {
        let (mut parts, mut repeatable, sequence_start) = (Vec::new(), false, self.at);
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
            match atom {
                Atom::Repeatable(node) | Atom::Fixed(node) => parts.push(node.into()),
                Atom::Built(draft) => parts.push(draft),
                Atom::Two(first, second) => parts.extend([first.into(), second.into()]),
                Atom::Nothing => {}
            }
        }
        self.join_imitations(parts, sequence_start).map(Draft::concat)
    }

    fn repeat(
        &mut self,
        mut body: Draft,
        (min, max): (u32, Option<u32>),
        start: usize,
    ) -> Parsed<Draft> {
        let span = start..self.at;
        G::skip_before_greed(self)?;
        let open = !self.dialect.quoting();
        if open && self.dialect.has_atomic_groups() && self.eat("+") {
            if G::POSSESSIVE_ROUNDS {
                // There `re` can keep what a failed alternative has captured.
                if body.writes != body.overwrites {
                    let why =
                        "a reference to an optional group in a possessive loop is not supported";
                    return Err(self.unsupported(start, why));
                }
                body = self.atomic(&body, start)?;
            }
            return self.atomic(&body.repeat(Rounds { min, max, greedy: true, span }), start);
        }
        if G::FORGETS_CAPTURES && body.writes != 0 && max != Some(1) {
            let slots = (0..Slots::BITS as usize).filter(|slot| body.writes >> slot & 1 == 1);
            body = Draft::concat(slots.map(|slot| Draft::assign(slot, None)).chain([body.clone()]));
        }
        let greedy = (open && self.eat("?")) == self.flags.ungreedy;
        Ok(body.repeat(Rounds { min, max, greedy, span }))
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
