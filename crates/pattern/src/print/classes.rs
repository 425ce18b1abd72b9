//! How a set of characters is written: as the input had it, or with the names that make it short.
//!
//! No table says what a name means. Each is given to the target's own parser, so Python's `\w` is
//! written `\w` only where that is the same set.

use std::cell::OnceCell;
use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{Budget, Stop};

use super::style::Style;
use super::units::splits_astral;
use crate::Dialect;
use crate::readable::is_visible;
use crate::set::Set;

/// The pattern that no string matches.
pub const NOTHING: &str = r"[^\s\S]";

const SHORTHANDS: [&str; 6] = [r"\w", r"\d", r"\s", r"\W", r"\D", r"\S"];
const CATEGORIES: &str =
    "L N M P S Z C Lu Ll Lt Lm Lo Nd Nl No Mn Mc Me Pc Pd Ps Pe Pi Pf Po Zs Cn";
/// The Unicode versions of the Pythons before 3.14, whose `\d` and `\w` lack later characters.
const AGES: [&str; 4] = ["13.0", "14.0", "15.0", "15.1"];
/// A set of fewer ranges beyond ASCII is written without properties that the input does not have.
const MANY_RANGES: usize = 7;

/// A text, and the set that it stands for.
type Name = (String, Set);

pub(super) struct Classes {
    style: Style,
    /// Where case is ignored, those for the sets that do not ignore it.
    case_sensitive: Option<Box<Classes>>,
    /// The characters beyond ASCII that the input has as they are.
    typed: FxHashSet<char>,
    /// What stands for a whole set.
    atoms: FxHashMap<Set, String>,
    /// What may stand between brackets.
    members: Vec<Name>,
    properties: OnceCell<Vec<Name>>,
}

impl Classes {
    /// `inputs` are patterns of any dialect, whose ways of writing a class are tried first.
    pub fn new(style: Style, inputs: &[&str], budget: &Budget) -> Result<Self, Stop> {
        let (mut atoms, mut members, mut seen) =
            (FxHashMap::default(), Vec::new(), FxHashSet::default());
        let found = inputs.iter().flat_map(|input| spellings(input));
        for text in ["."].into_iter().chain(found).chain(SHORTHANDS).filter(|&t| seen.insert(t)) {
            budget.spend(64 + text.len())?;
            // Python warns of these, and one day reads them as operators.
            let odd = ["[[", "--", "&&", "||", "~~"].iter().any(|pair| text.contains(pair));
            // Over bytes, Rust rejects a complement even within a class of ASCII.
            let negates = style.is_over_bytes()
                && ["^", r"\W", r"\D", r"\S"].iter().any(|n| text.contains(n));
            if odd && style.dialect() == Dialect::Python || negates || !text.chars().all(is_visible)
            {
                continue;
            }
            let is_posix = text.starts_with("[:") && text.ends_with(":]");
            let member =
                (is_posix || text.starts_with('\\')).then(|| style.set(&format!("[{text}]")));
            members.extend(
                member.flatten().filter(|set| set.len() > 8).map(|set| (text.to_owned(), set)),
            );
            if let Some(set) = style.set(text).filter(|set| !is_posix && set.single().is_none())
                && !(splits_astral(&set) && style.hides_flag(text))
            {
                atoms.entry(set).or_insert_with(|| text.to_owned());
            }
        }
        let typed = inputs.iter().flat_map(|input| input.chars());
        let typed = typed.filter(|&c| !c.is_ascii() && is_visible(c)).collect();
        let case_sensitive = match style.has('i') {
            true => Some(Box::new(Self::new(style.case_sensitive(), inputs, budget)?)),
            false => None,
        };
        Ok(Self { style, case_sensitive, typed, atoms, members, properties: OnceCell::new() })
    }

    fn properties(&self) -> &[Name] {
        self.properties.get_or_init(|| {
            let braceless = !matches!(self.style.dialect(), Dialect::Js);
            let names = CATEGORIES.split(' ').flat_map(|name| {
                ['p', 'P'].map(|p| match name.len() == 1 && braceless {
                    true => format!(r"\{p}{name}"),
                    false => format!(r"\{p}{{{name}}}"),
                })
            });
            let mut texts: Vec<_> = names.collect();
            for age in AGES.into_iter().filter(|_| self.style.dialect() == Dialect::Rust) {
                for body in [r"\d", r"^\d", r"\pL\pN_", r"^\pL\pN_", r"\pL\pN"] {
                    texts.push(format!(r"[{body}&&\p{{age={age}}}]"));
                }
            }
            texts
                .into_iter()
                .filter_map(|text| self.style.set(&text).map(|set| (text, set)))
                .collect()
        })
    }

    /// An atom that matches one character of `set`.
    pub fn atom(&self, set: &Set, budget: &Budget) -> Result<String, Stop> {
        let text = self.plain(set, budget)?;
        match &self.case_sensitive {
            Some(exact) if self.style.set(&text).as_ref() != Some(set) => {
                Ok(format!("(?-i:{})", exact.plain(set, budget)?))
            }
            _ => Ok(text),
        }
    }

    fn plain(&self, set: &Set, budget: &Budget) -> Result<String, Stop> {
        let others = self.style.universe.minus(set);
        if let Some(c) = self.needed(set).single() {
            return Ok(self.character(c, false));
        } else if let Some(text) = self.atoms.get(set) {
            return Ok(text.clone());
        } else if others.is_empty() || set.is_empty() {
            return Ok(if set.is_empty() { NOTHING } else { r"[\s\S]" }.to_owned());
        }
        let many = is_intricate(set);
        let names: Vec<_> =
            self.members.iter().chain(if many { self.properties() } else { &[] }).collect();
        if let Some((text, _)) =
            names.iter().find(|(text, named)| named == set && !text.starts_with("[:"))
        {
            return Ok(text.clone());
        }
        let listed = format!("[{}]", self.inside(set, &names, budget)?);
        // `[^\W_]` is shorter than `[A-Za-z0-9]`, but a riddle.
        if is_ascii(set) {
            return Ok(listed);
        }
        let negated = format!("[^{}]", self.inside(&others, &names, budget)?);
        Ok(if negated.len() < listed.len() { negated } else { listed })
    }

    /// The members of `set` that must be written. Where case is ignored, others come with them.
    fn needed(&self, set: &Set) -> Set {
        if !self.style.has('i') {
            return set.clone();
        }
        let short = set.ranges().iter().filter(|(first, last)| last - first < 64);
        let cased = short.flat_map(|&(first, last)| first..=last).filter(|&code| {
            let lower = match char::from_u32(code) {
                Some('ſ') => Some('s'),
                Some('İ') | None => None,
                Some(c) => c.to_lowercase().next(),
            };
            lower.is_some_and(|lower| u32::from(lower) != code && set.contains(lower.into()))
        });
        set.minus(&Set::new(cased.map(|code| (code, code))))
    }

    /// What stands between the brackets. The name that saves most is taken, while one saves more
    /// than `\d` does over `0-9`.
    fn inside(&self, set: &Set, names: &[&Name], budget: &Budget) -> Result<String, Stop> {
        let mut names: Vec<_> = names.iter().filter(|(_, named)| named.is_subset(set)).collect();
        let (mut text, mut rest) = (String::new(), self.needed(set));
        let cost = |rest: &Set| {
            let end = |c: u32| if c < 0x7F { 1 } else { 7 };
            let spans = spans(rest, set).into_iter();
            spans
                .map(|(first, last)| end(first) + if first == last { 0 } else { 1 + end(last) })
                .sum::<usize>()
        };
        loop {
            budget.spend((1 + names.len()) * (1 + set.ranges().len()))?;
            let costs = names.iter().map(|(text, named)| text.len() + cost(&rest.minus(named)));
            match costs.enumerate().min_by_key(|&(_, cost)| cost) {
                Some((best, least)) if least + 1 < cost(&rest) => {
                    let (name, named) = names.remove(best);
                    text += name;
                    rest = rest.minus(named);
                }
                _ => return Ok(text + &self.ranges(&rest, set)),
            }
        }
    }

    /// Ranges that cover `needed` and stay within `allowed`. Letters come first, then digits.
    fn ranges(&self, needed: &Set, allowed: &Set) -> String {
        let mut pieces: Vec<_> = spans(needed, allowed).into_iter().flat_map(apart).collect();
        pieces.sort_by_key(|&(first, _)| match char::from_u32(first) {
            Some('A'..='Z' | 'a'..='z') => 0,
            Some('0'..='9') => 1,
            _ => 2,
        });
        let mut text = String::new();
        for (first, last) in pieces {
            let is_word = char::from_u32(first).is_some_and(|c| c.is_alphanumeric());
            if last - first < if is_word { 2 } else { 3 } {
                (first..=last).for_each(|c| text += &self.character(c, true));
            } else {
                _ = write!(text, "{}-{}", self.character(first, true), self.character(last, true));
            }
        }
        text
    }

    fn character(&self, code: u32, in_class: bool) -> String {
        let dialect = self.style.dialect();
        let special = if in_class { r"\[]^-" } else { r"\.^$|?*+()[]{}" };
        match (char::from_u32(code), dialect) {
            (Some('/'), Dialect::Js) if !in_class => r"\/".to_owned(),
            (Some(c), _) if special.contains(c) => format!(r"\{c}"),
            (Some(c @ ' '..='~'), _) => c.to_string(),
            (Some(c @ ('\t' | '\n' | '\r')), _) => c.escape_default().to_string(),
            (_, Dialect::Js) if code > 0xFFFF => format!(r"\u{{{code:X}}}"),
            (Some(c), _) if self.typed.contains(&c) || matches!(c, 'İ' | 'ı' | 'ſ') => {
                c.to_string()
            }
            _ if code <= 0xFF => format!(r"\x{code:02X}"),
            (_, Dialect::Js | Dialect::Python | Dialect::Rust) if code <= 0xFFFF => {
                format!(r"\u{code:04X}")
            }
            (_, Dialect::Python) => format!(r"\U{code:08X}"),
            _ => format!(r"\x{{{code:X}}}"),
        }
    }
}

pub(super) fn is_ascii(set: &Set) -> bool {
    set.ranges().last().is_none_or(|range| range.1 < 0x80)
}

/// Whether `set` is too much to write by its ranges alone.
pub(super) fn is_intricate(set: &Set) -> bool {
    set.ranges().iter().filter(|range| range.0 >= 0x80).nth(MANY_RANGES - 1).is_some()
}

/// One range for all of `needed` within each range of `allowed`. Those on both sides of the
/// surrogates become one, unless surrogates are characters here.
fn spans(needed: &Set, allowed: &Set) -> Vec<(u32, u32)> {
    let (mut spans, mut home) = (Vec::<(u32, u32)>::new(), usize::MAX);
    for &(first, last) in needed.ranges() {
        let within = allowed.ranges().partition_point(|range| range.1 < first);
        match spans.last_mut() {
            Some(span) if within == home && first > 0x7F => span.1 = last,
            Some(span) if (span.1, first) == (0xD7FF, 0xE000) && last > 0xFFFF => span.1 = last,
            _ => spans.push((first, last)),
        }
        home = within;
    }
    spans
}

/// A range like `--9`, which is digits or letters and a little more, as its parts.
fn apart((first, last): (u32, u32)) -> Vec<(u32, u32)> {
    for (low, high) in [(0x30, 0x39), (0x41, 0x5A), (0x61, 0x7A)] {
        if (low - 3..=low).contains(&first) && (high..=high + 3).contains(&last) {
            let parts = [(first, low - 1), (low, high), (high + 1, last)];
            return parts.into_iter().filter(|(first, last)| first <= last).collect();
        }
    }
    vec![(first, last)]
}

/// What looks like a class in `pattern`, or like a name in one. A wrong guess does no harm.
fn spellings(pattern: &str) -> Vec<&str> {
    let (mut found, mut open, mut at) = (Vec::new(), None, 0);
    while let Some(c) = pattern[at..].chars().next() {
        let rest = &pattern[at..];
        let through = |close: &str| {
            rest.char_indices()
                .take(64)
                .find(|&(i, _)| rest[i..].starts_with(close))
                .map(|(i, _)| i + close.len())
        };
        let first = |count| rest.chars().take(count).map(char::len_utf8).sum();
        let len = match c {
            '\\' if rest[1..].starts_with("p{") || rest[1..].starts_with("P{") => through("}"),
            '\\' if rest[1..].starts_with(['p', 'P']) => Some(first(3)),
            '\\' => Some(first(2)),
            '[' if open.is_some() && rest.starts_with("[:") => through(":]"),
            _ => None,
        };
        match (c, open) {
            _ if len.is_some() => found.extend(len.map(|len| &rest[..len])),
            ('[', None) => open = Some(at),
            (']', Some(start)) if !matches!(&pattern[start..at], "[" | "[^") => {
                found.push(&pattern[start..=at]);
                open = None;
            }
            _ => {}
        }
        at += len.unwrap_or(c.len_utf8());
    }
    found
}
