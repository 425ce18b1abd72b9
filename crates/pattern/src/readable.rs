//! Which characters a person reads best, and how a string is shown safely.

use std::fmt::Write;
use std::sync::LazyLock;

use crate::set::Set;
use crate::unicode;

/// Printable ASCII, from the best characters down.
const ASCII_TIERS: [(u8, u8); 8] = [
    (b'a', b'z'),
    (b'0', b'9'),
    (b'A', b'Z'),
    (b'!', b'/'),
    (b':', b'@'),
    (b'[', b'`'),
    (b'{', b'~'),
    (b' ', b' '),
];

/// The characters that take room of their own and do nothing else to a terminal.
static VISIBLE: LazyLock<Set> = LazyLock::new(|| {
    unicode::categories("L N P S").minus(&unicode::known("bin", "Default_Ignorable_Code_Point"))
});

/// The other characters, from the best down. Old ones come first, because every font has them and
/// every engine classifies them alike.
static OTHER_TIERS: LazyLock<[Set; 4]> = LazyLock::new(|| {
    let old = unicode::known("age", "6.0").minus(&printable());
    let (visible, blank) = (VISIBLE.intersection(&old), Set::of_pairs("\t\n\r\r"));
    let invisible = old.minus(&visible).minus(&blank);
    [visible, blank, invisible, old.union(&printable()).complement()]
});

pub(crate) fn printable() -> Set {
    Set::range(0x20, 0x7E)
}

pub(crate) fn is_visible(c: char) -> bool {
    matches!(c, ' '..='~') || !c.is_ascii() && VISIBLE.contains(c.into())
}

/// The ranges of `set` from the most readable down, each after the number of its tier.
pub(crate) fn ranked(set: &Set) -> impl Iterator<Item = (usize, u32, u32)> {
    let ascii = ASCII_TIERS.iter().enumerate().flat_map(move |(tier, &(first, last))| {
        let ranges = set.ranges().iter().take_while(move |range| range.0 <= last.into());
        ranges.map(move |range| (tier, range.0.max(first.into()), range.1.min(last.into())))
    });
    let others = (0..4).flat_map(move |tier| {
        let ranges = OTHER_TIERS[tier].overlaps(set);
        ranges.map(move |(first, last)| (ASCII_TIERS.len() + tier, first, last))
    });
    ascii.filter(|(_, first, last)| first <= last).chain(others)
}

/// The most readable member of `set`, which is not empty, after its tier. Marks rank last.
pub(crate) fn best(set: &Set) -> (usize, u32) {
    ranked(set).next().map_or((usize::MAX, set.ranges()[0].0), |(tier, first, _)| (tier, first))
}

/// `text` as a JSON string in which every character that is not plainly visible is an escape.
pub fn quoted(text: &str) -> String {
    let mut out = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' | '\n' | '\r' | '\t' => out.extend(c.escape_default()),
            _ if is_visible(c) => out.push(c),
            _ => {
                c.encode_utf16(&mut [0; 2]).iter().for_each(|unit| _ = write!(out, "\\u{unit:04x}"))
            }
        }
    }
    out + "\""
}
