//! The dialect of JavaScript. Without the `u` flag the lenient grammar of the standard's annex B
//! holds, and the characters of the tree are UTF-16 code units.

use super::atomic::EmptyRound;
use super::captures::Likeness;
use super::chars::{Member, Members, control_escape, is_in};
use super::groups::Target;
use super::parser::{Atom, Grammar, Parser};
use super::{Flags, Node, Parsed, Side};
use crate::set::{MAX_CHAR, Set};
use crate::unicode::{self, Folding, Shorthand};

const LINE_BREAKS: &str = "\n\n\r\r\u{2028}\u{2029}";
const STRING_PROPERTIES: &str = "Basic_Emoji Emoji_Keycap_Sequence RGI_Emoji RGI_Emoji_Flag_Sequence \
    RGI_Emoji_Modifier_Sequence RGI_Emoji_Tag_Sequence RGI_Emoji_ZWJ_Sequence";

/// What an escape's meaning depends on, wherever in the pattern it stands.
#[derive(Clone, Default)]
pub(super) struct Js {
    all_groups: u64,
    has_names: bool,
    unicode_escapes: bool,
    /// The second half of a character whose first half was the last thing read.
    low_surrogate: Option<u32>,
}

impl Js {
    fn scan(text: &str) -> Self {
        let (mut js, mut in_class, mut chars) = (Js::default(), false, text.chars());
        // A name may have `\u{..}` under any flags.
        let mut in_name = false;
        while let Some(c) = chars.next() {
            let next_is =
                |prefixes: &[&str]| prefixes.iter().any(|p| chars.as_str().starts_with(p));
            match c {
                '\\' => {
                    js.unicode_escapes |= !in_name && next_is(&["p{", "P{", "u{"]);
                    in_name |= !in_class && next_is(&["k<"]);
                    chars.next();
                }
                '>' => in_name = false,
                '[' | ']' => in_class = c == '[',
                '(' if !in_class => {
                    let named = next_is(&["?<"]) && !next_is(&["?<=", "?<!"]);
                    js.has_names |= named;
                    in_name = named;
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
    const EMPTY_ROUND: EmptyRound = EmptyRound::Fails;
    const FORGETS_CAPTURES: bool = true;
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
            '[' if p.flags.set_notation => return p.set_class(start).map(Atom::Repeatable),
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
                    if let Some(target) = p.target(c, start)? {
                        return Ok(p.reference(&target, start, Likeness::Folded(p.folding())));
                    }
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

    fn folding(&self) -> Folding {
        if self.flags.unicode { Folding::Simple } else { Folding::UpperCase }
    }

    pub(super) fn folded(&self, set: Set) -> Set {
        if self.flags.ignore_case { self.folding().close(&set) } else { set }
    }

    fn fold(&self, members: Members) -> Set {
        self.folded(members.into_set(|set| set))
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

    /// The group that the escape `\c` outside a class refers to, if it is a back-reference.
    fn target(&mut self, c: char, start: usize) -> Parsed<Option<Target>> {
        let after = self.at;
        if c == 'k' && self.dialect.has_names && self.eat("<") {
            return self.name(start).map(|name| Some(Target::Name(name)));
        } else if matches!(c, '1'..='9') {
            self.at -= 1;
            match self.number(10, 1, usize::MAX) {
                Some(n) if n <= self.dialect.all_groups => return Ok(Some(Target::Number(n))),
                _ => self.at = after,
            }
        }
        Ok(None)
    }

    /// The name that comes next and ends at `>`, with its escapes resolved.
    fn name(&mut self, start: usize) -> Parsed<String> {
        let (name_start, mut name) = (self.at, String::new());
        while name.is_empty() || !self.eat(">") {
            let c = match self.eat(r"\u") {
                true => self.unicode_escape(true).and_then(|code| char::from_u32(code as u32)),
                false => Some(self.next().ok_or_else(|| self.invalid(start, "missing >"))?),
            };
            let starts = |c: char| {
                "$_".contains(c) || c.is_ascii_alphabetic() || is_in(c, "bin", "ID_Start")
            };
            let goes_on = |c: char| c.is_ascii_digit() || is_in(c, "bin", "ID_Continue");
            let c = c.filter(|&c| starts(c) || !name.is_empty() && goes_on(c));
            name.push(c.ok_or_else(|| self.invalid(name_start, "bad group name"))?);
        }
        Ok(name)
    }

    pub(super) fn escape(&mut self, c: char, start: usize, in_class: bool) -> Parsed<Member> {
        if let Some((kind, negated)) = Shorthand::of(c) {
            return Ok(Member::Set(self.shorthand(kind).complement_if(negated)));
        }
        let strict = self.flags.unicode;
        let code = match c {
            'p' | 'P' if strict && self.eat("{") => {
                let set = self.property(start)?;
                // With `u` the complement is folded, and with `v` the folded set is complemented.
                let set = if self.flags.set_notation { self.folded(set) } else { set };
                return Ok(Member::Set(set.complement_if(c == 'P')));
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
            'u' => self.unicode_escape(strict),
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

    /// The rest of a `\u` escape. If `whole`, it can stand for a character of two code units.
    fn unicode_escape(&mut self, whole: bool) -> Option<u64> {
        if whole && self.eat("{") {
            let code = self.number(16, 1, usize::MAX)?;
            return (self.eat("}") && code <= MAX_CHAR.into()).then_some(code);
        }
        let unit = self.number(16, 4, 4)?;
        let after = self.at;
        if whole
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
        if self.flags.set_notation && STRING_PROPERTIES.split(' ').any(|name| name == query) {
            return Err(self.unsupported(start, "a property of strings is not supported"));
        }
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
            let look = self.undirected_look_body(start, side)?.look(side, negated);
            let after = self.at;
            if (side == Side::Behind || self.flags.unicode) && self.counts()?.is_some() {
                return Err(self.invalid(after, "nothing to repeat"));
            }
            self.at = after;
            return Ok(Atom::Built(look));
        } else if self.eat("<") {
            let name_start = self.at;
            let name = self.name(start)?;
            return self.named_capture(start, &name, name_start);
        }
        let letters = self.take_while(|c| "ims-".contains(c));
        let repeated = letters.char_indices().any(|(i, c)| letters[..i].contains(c));
        if repeated || letters == "-" || self.next() != Some(':') {
            return Err(self.invalid(start, "unknown kind of group"));
        }
        let (mut flags, minus) = (self.flags, letters.find('-').unwrap_or(letters.len()));
        letters.char_indices().for_each(|(i, letter)| flags.set(letter, i < minus));
        self.group(start, flags).map(Atom::Built)
    }
}
