//! The characters of PCRE: escapes, bracketed classes, POSIX classes and Unicode properties.

use super::Parsed;
use super::chars::{Member, Members, control_escape};
use super::parser::{Grammar, Parser};
use super::pcre::Pcre;
use crate::set::Set;
use crate::unicode::{self, Folding, Shorthand, alike, categories};

pub(super) const VERTICAL_SPACE: &str = "\n\r\u{85}\u{85}\u{2028}\u{2029}";

fn horizontal_space() -> Set {
    categories("Zs").union(&Set::of_pairs("\t\t\u{180E}\u{180E}"))
}

fn unicode_shorthand(kind: Shorthand) -> Set {
    match kind {
        Shorthand::Digit => categories("Nd"),
        Shorthand::Space => horizontal_space().union(&Set::of_pairs(VERTICAL_SPACE)),
        Shorthand::Word => categories("L N Mn Pc"),
    }
}

/// A POSIX class under `(*UCP)`, where it differs from the ASCII one.
fn unicode_posix(name: &str) -> Option<Set> {
    let isolates = Set::of_pairs("\u{61C}\u{61C}\u{2066}\u{2069}");
    Some(match name {
        "alnum" => categories("L N"),
        "alpha" => categories("L"),
        "blank" => horizontal_space(),
        "cntrl" => categories("Cc"),
        "digit" => unicode_shorthand(Shorthand::Digit),
        "graph" => categories("L M N P S Cf").minus(&isolates).minus(&Set::one('\u{180E}')),
        "lower" => categories("Ll"),
        "print" => categories("L M N P S Cf Zs").minus(&isolates),
        "punct" => categories("P").union(&unicode::posix(name)?),
        "space" => unicode_shorthand(Shorthand::Space),
        "upper" => categories("Lu"),
        "word" => unicode_shorthand(Shorthand::Word),
        "xdigit" => Set::of_pairs("09AFaf０９ＡＦａｆ"),
        _ => return None,
    })
}

impl<'a> Parser<'a, Pcre> {
    pub(super) fn fold(&self, set: Set) -> Set {
        if self.flags.ignore_case { Folding::Simple.close(&set) } else { set }
    }

    pub(super) fn shorthand(&self, kind: Shorthand) -> Set {
        if self.flags.unicode { unicode_shorthand(kind) } else { kind.ascii() }
    }

    /// The escapes that mean the same inside a class and outside.
    pub(super) fn escape(&mut self, c: char, start: usize) -> Parsed<Member> {
        let named = match (c, Shorthand::of(c)) {
            (_, Some((kind, _))) => self.shorthand(kind),
            ('h' | 'H', _) => horizontal_space(),
            ('v' | 'V', _) => Set::of_pairs(VERTICAL_SPACE),
            ('p' | 'P', _) => self.property(start)?,
            _ => {
                let code = self.code(c).and_then(|code| char::from_u32(code.try_into().ok()?));
                return Ok(Member::Char(
                    code.ok_or_else(|| self.invalid(start, "bad escape"))?.into(),
                ));
            }
        };
        Ok(Member::Set(named.complement_if(c.is_ascii_uppercase())))
    }

    fn code(&mut self, c: char) -> Option<u64> {
        match c {
            'a' => Some(0x07),
            'b' => Some(0x08),
            'e' => Some(0x1B),
            'c' => {
                let letter = self.next().filter(|c| matches!(c, ' '..='~'))?;
                Some(u64::from(letter.to_ascii_uppercase()) ^ 0x40)
            }
            'x' if self.eat("{") => self.braced_number(16),
            'x' => self.number(16, 1, 2),
            'o' if self.eat("{") => self.braced_number(8),
            'N' if self.has_code_point() => {
                self.take_while(|c| c != '+');
                self.next();
                self.peek().filter(char::is_ascii_hexdigit).and_then(|_| self.braced_number(16))
            }
            '0'..='7' => {
                self.at -= 1;
                self.number(8, 1, 3)
            }
            // Outside a class these two are references, and do not come here.
            'g' | 'k' => Some(c.into()),
            _ if c.is_ascii_alphabetic() => control_escape(c).map(u64::from),
            _ => Some(c.into()),
        }
    }

    /// After `\N`: whether a `{U+..}` follows.
    pub(super) fn has_code_point(&self) -> bool {
        let inside = self.rest().strip_prefix('{');
        inside.is_some_and(|inside| inside.trim_start_matches([' ', '\t']).starts_with("U+"))
    }

    fn braced_number(&mut self, radix: u32) -> Option<u64> {
        Pcre::skip_padding(self);
        let value = self.number(radix, 1, usize::MAX)?;
        Pcre::skip_padding(self);
        self.eat("}").then_some(value)
    }

    fn property(&mut self, start: usize) -> Parsed<Set> {
        let (negated, query) = self.property_name(start)?;
        let among = |name: &str, names: &[&str]| names.iter().any(|other| alike(name, other));
        let set = match query.split_once([':', '=']) {
            Some((kind, value)) if among(kind, &["sc", "script"]) => {
                unicode::find(&["sc"], |_, name| alike(name, value))
            }
            Some((kind, value)) if among(kind, &["scx", "scriptextensions"]) => script(value),
            Some(_) => None,
            None if among(query, &["L&"]) => Some(categories("LC")),
            None if self.flags.ignore_case && among(query, &["Lu", "Ll", "Lt"]) => {
                Some(categories("LC"))
            }
            None if among(query, &["Xan"]) => Some(categories("L N")),
            None if among(query, &["Xsp", "Xps"]) => Some(unicode_shorthand(Shorthand::Space)),
            None if among(query, &["Xwd"]) => Some(unicode_shorthand(Shorthand::Word)),
            None if among(query, &["Xuc"]) => Some(Set::of_pairs("$$@@``\u{A0}\u{10FFFF}")),
            // Of the general categories PCRE knows the short names only.
            None => unicode::find(&["gc"], |i, name| i == 1 && alike(name, query))
                .or_else(|| unicode::find(&["bin", "more"], |_, name| alike(name, query)))
                .or_else(|| script(query)),
        };
        let set = set.ok_or_else(|| self.unsupported(start, "unknown Unicode property"))?;
        Ok(set.complement_if(negated))
    }

    /// After a `[`: what stands between the marks of `[:name:]`, `[.name.]` or `[=name=]`.
    fn posix_name(&self) -> Option<&'a str> {
        let rest = self.rest().as_bytes();
        let mark = *rest.first().filter(|mark| b":.=".contains(mark))?;
        let mut at = 1;
        loop {
            match *rest.get(at..at + 2)? {
                [b'\\', b']' | b'\\'] => at += 2,
                [last, b']'] if last == mark => return Some(&self.rest()[1..at]),
                [b']', _] => return None,
                [b'[', next] if next == mark => return None,
                _ => at += 1,
            }
        }
    }

    fn posix_class(&mut self, name: &str, start: usize) -> Parsed<Set> {
        let colon = self.peek() == Some(':');
        self.at += name.len() + "::]".len();
        let (negated, name) = name.strip_prefix('^').map_or((false, name), |rest| (true, rest));
        let caseless = self.flags.ignore_case && matches!(name, "lower" | "upper");
        let wide = if self.flags.unicode { unicode_posix(name) } else { None };
        let set = wide.or_else(|| unicode::posix(if caseless { "alpha" } else { name }));
        let set = set.filter(|_| colon);
        Ok(set.ok_or_else(|| self.invalid(start, "unknown POSIX class"))?.complement_if(negated))
    }

    fn skip_in_class(&mut self) {
        self.skip_quote_marks();
        while !self.dialect.quoting
            && self.flags.extended_classes
            && (self.eat(" ") || self.eat("\t"))
        {
            self.skip_quote_marks();
        }
    }

    /// Passes `sign` if it comes next and is not quoted.
    fn eat_in_class(&mut self, sign: &str) -> bool {
        self.skip_in_class();
        !self.dialect.quoting && self.eat(sign)
    }

    fn member(&mut self, class_start: usize) -> Parsed<Member> {
        self.skip_in_class();
        let start = self.at;
        let c = self.in_class(class_start)?;
        match (c, (c == '[').then(|| self.posix_name()).flatten()) {
            _ if self.dialect.quoting => Ok(Member::Char(c.into())),
            (_, Some(name)) => self.posix_class(name, start).map(Member::Set),
            ('\\', _) => self.escaped(start).and_then(|c| self.escape(c, start)),
            _ => Ok(Member::Char(c.into())),
        }
    }

    pub(super) fn class(&mut self, start: usize) -> Parsed<Set> {
        if let Some(name) = self.posix_name() {
            self.at += name.len() + "::]".len();
            return Err(self.invalid(start, "a POSIX class must stand inside a class"));
        }
        let negated = self.eat_in_class("^");
        let mut members = Members::default();
        loop {
            let member_start = self.at;
            let first = self.member(start)?;
            if !self.eat_in_class("-") {
                members.add(first);
            } else if self.eat_in_class("]") {
                members.add(first);
                members.add(Member::Char('-'.into()));
                break;
            } else {
                let last = self.member(start)?;
                members.ranges.push(self.range(member_start, first, last)?);
            }
            if self.eat_in_class("]") {
                break;
            }
        }
        Ok(members.into_set(|set| self.fold(set)).complement_if(negated))
    }
}

/// The characters that have the script as their own or among their extensions.
fn script(query: &str) -> Option<Set> {
    let find = |kind| unicode::find(&[kind], |_, name| alike(name, query));
    Some(find("sc")?.union(&find("scx")?))
}
