//! Unicode properties and case folding, from the tables that build.rs writes.
//!
//! Line `i` of `NAMES` holds a property's kind and names, and `SPANS[i]` its slice of `RANGES`.

use crate::set::Set;

include!(concat!(env!("OUT_DIR"), "/tables.rs"));

/// The first property of one of `kinds` whose names, the long one first, `accept` takes.
pub(crate) fn find(kinds: &[&str], accept: impl Fn(usize, &str) -> bool) -> Option<Set> {
    kinds.iter().find_map(|kind| {
        let (_, &(start, end)) = NAMES.lines().zip(&SPANS).find(|(line, _)| {
            let names = line.strip_prefix(kind).and_then(|rest| rest.strip_prefix(' '));
            names.is_some_and(|names| names.split(' ').enumerate().any(|(i, n)| accept(i, n)))
        })?;
        Some(Set::new(RANGES[start as usize..end as usize].iter().copied()))
    })
}

/// Whether two names are equal but for case, spaces, hyphens and underscores.
pub(crate) fn alike(a: &str, b: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes().filter(|b| !b" \t_-".contains(b)).map(|b| b.to_ascii_lowercase())
    }
    letters(a).eq(letters(b))
}

/// A property that the tables are known to hold.
pub(crate) fn known(kind: &str, name: &str) -> Set {
    find(&[kind], |_, other| other == name).expect("build.rs tabulates this property")
}

/// The union of general categories, such as `"L Nd"`.
pub(crate) fn categories(names: &str) -> Set {
    names.split(' ').fold(Set::default(), |all, name| all.union(&known("gc", name)))
}

/// The ASCII members of a POSIX class.
pub(crate) fn posix(name: &str) -> Option<Set> {
    Some(Set::of_pairs(match name {
        "alnum" => "09AZaz",
        "alpha" => "AZaz",
        "ascii" => "\0\x7F",
        "blank" => "\t\t  ",
        "cntrl" => "\0\x1F\x7F\x7F",
        "digit" => "09",
        "graph" => "!~",
        "lower" => "az",
        "print" => " ~",
        "punct" => "!/:@[`{~",
        "space" => "\t\r  ",
        "upper" => "AZ",
        "word" => "09AZ__az",
        "xdigit" => "09AFaf",
        _ => return None,
    }))
}

/// The sets behind `\d`, `\s` and `\w`.
#[derive(Clone, Copy)]
pub(crate) enum Shorthand {
    Digit,
    Space,
    Word,
}

impl Shorthand {
    /// The shorthand that `\c` names, and whether it is negated.
    pub fn of(c: char) -> Option<(Self, bool)> {
        let kind = match c.to_ascii_lowercase() {
            'd' => Self::Digit,
            's' => Self::Space,
            'w' => Self::Word,
            _ => return None,
        };
        Some((kind, c.is_ascii_uppercase()))
    }

    pub fn ascii(self) -> Set {
        Set::of_pairs(match self {
            Self::Digit => "09",
            Self::Space => "\t\r  ",
            Self::Word => "09AZ__az",
        })
    }
}

/// Which characters are equal when case is ignored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Folding {
    Ascii,
    /// Unicode's simple case folding.
    Simple,
    /// Equal upper cases, as in JavaScript without the `u` flag.
    UpperCase,
}

impl Folding {
    /// `set` with every character that equals one of its members.
    pub fn close(self, set: &Set) -> Set {
        let pairs = match self {
            Self::Ascii | Self::Simple => &FOLDING_PAIRS[..],
            Self::UpperCase => &UPPER_CASE_PAIRS[..],
        };
        let partners = set.ranges().iter().flat_map(|&(first, last)| {
            let from = pairs.partition_point(|pair| pair.0 < first);
            pairs[from..].iter().take_while(move |pair| pair.0 <= last)
        });
        let counts = |pair: &&(u32, u32)| !matches!(self, Self::Ascii) || pair.0.max(pair.1) < 128;
        set.union(&Set::new(partners.filter(counts).map(|pair| (pair.1, pair.1))))
    }
}
