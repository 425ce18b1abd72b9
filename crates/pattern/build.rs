//! Rewrites the Unicode tables of `regex-syntax` as flat arrays.
//!
//! The originals are slices of slices. Each of their thousands of pointers is a relocation that
//! every start of the program would pay for, also where it reads no pattern.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};
use unicode_script::UnicodeScript;

type Ranges = Vec<(u32, u32)>;

/// The members of `\p{query}`, if `regex-syntax` knows it.
fn members(query: &str) -> Option<Ranges> {
    Some(match regex_syntax::parse(&format!(r"\p{{{query}}}")).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => {
            class.iter().map(|range| (range.start().into(), range.end().into())).collect()
        }
        HirKind::Literal(bytes) => {
            str::from_utf8(&bytes.0).ok()?.chars().map(|c| (c.into(), c.into())).collect()
        }
        _ => Vec::new(),
    })
}

fn chars(query: &str) -> impl Iterator<Item = char> + use<> {
    let ranges = members(query).expect("a standard property");
    ranges.into_iter().flat_map(|(first, last)| first..=last).filter_map(char::from_u32)
}

/// Each property as its kind and names, with its members.
fn properties() -> Vec<(String, Ranges)> {
    let mut all = Vec::new();
    for line in include_str!("properties.txt").lines().filter(|line| !line.starts_with('#')) {
        let ranges = match line.split(' ').collect::<Vec<_>>()[..] {
            ["gc", "Surrogate", ..] => Some(vec![(0xD800, 0xDFFF)]),
            ["bin" | "more", name, ..] => members(name),
            [kind, name, ..] => members(&format!("{kind}={name}")),
            _ => None,
        };
        all.push((line.to_owned(), ranges.unwrap_or_else(|| panic!("no property `{line}`"))));
    }
    let scripts = chars("L").chain(chars("M")).chain(chars("So")).map(|c| c.script());
    let scripts: BTreeSet<_> = scripts.map(|s| (s.full_name(), s.short_name())).collect();
    for (long, short) in scripts {
        for kind in ["sc", "scx"] {
            let ranges = members(&format!("{kind}={long}"));
            all.extend(ranges.map(|ranges| (format!("{kind} {long} {short}"), ranges)));
        }
    }
    for (major, minor) in (1..30).flat_map(|major| (0..4).map(move |minor| (major, minor))) {
        let ranges = members(&format!("age={major}.{minor}"));
        all.extend(ranges.map(|ranges| (format!("age {major}.{minor} V{major}_{minor}"), ranges)));
    }
    all
}

/// The ordered pairs of characters that simple case folding makes equal.
fn folding_pairs() -> BTreeSet<(char, char)> {
    let mut pairs = BTreeSet::new();
    for c in chars("Changes_When_Casemapped") {
        let mut orbit = ClassUnicode::new([ClassUnicodeRange::new(c, c)]);
        orbit.case_fold_simple();
        let others = orbit.iter().flat_map(|range| range.start()..=range.end());
        pairs.extend(others.filter(|&other| other != c).map(|other| (c, other)));
    }
    pairs
}

/// The same for JavaScript without the `u` flag, which compares upper cases, unless the upper case
/// is several code units or leads into ASCII from outside.
fn upper_case_pairs() -> BTreeSet<(char, char)> {
    let canonical = |c: char| match c.to_uppercase().collect::<Vec<_>>()[..] {
        [upper] if c.is_ascii() || !upper.is_ascii() => upper,
        _ => c,
    };
    let same = |&(a, b): &(char, char)| a.len_utf16() == 1 && canonical(a) == canonical(b);
    folding_pairs().into_iter().filter(same).collect()
}

fn table(out: &mut String, name: &str, pairs: impl IntoIterator<Item = (u32, u32)>) {
    let pairs: Ranges = pairs.into_iter().collect();
    writeln!(out, "static {name}: [(u32, u32); {}] = {pairs:?};", pairs.len()).unwrap();
}

fn main() {
    let (mut names, mut spans, mut ranges) = (String::new(), Vec::new(), Ranges::new());
    let all = properties();
    for (i, (line, own)) in all.iter().enumerate() {
        writeln!(names, "{line}").unwrap();
        if let Some(twin) = all[..i].iter().position(|(_, earlier)| earlier == own) {
            spans.push(spans[twin]);
        } else {
            spans.push((ranges.len() as u32, (ranges.len() + own.len()) as u32));
            ranges.extend(own);
        }
    }
    let mut out = format!("const NAMES: &str = {names:?};\n");
    table(&mut out, "SPANS", spans);
    table(&mut out, "RANGES", ranges);
    let codes = |(a, b): (char, char)| (a.into(), b.into());
    table(&mut out, "FOLDING_PAIRS", folding_pairs().into_iter().map(codes));
    table(&mut out, "UPPER_CASE_PAIRS", upper_case_pairs().into_iter().map(codes));
    let folder = std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    std::fs::write(Path::new(&folder).join("tables.rs"), out).expect("OUT_DIR is writable");
    println!("cargo::rerun-if-changed=properties.txt");
}
