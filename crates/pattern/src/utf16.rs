//! Languages of UTF-16 code units, which JavaScript without the `u` flag speaks of.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use sigmastar_base::deep;

use crate::expr::{Expr, Kind};
use crate::nfa::{Nfa, State};
use crate::set::{MAX_CHAR, Set};

pub(crate) fn units() -> Set {
    Set::range(0, 0xFFFF)
}

pub(crate) fn high_halves() -> Set {
    Set::range(0xD800, 0xDBFF)
}

pub(crate) fn low_halves() -> Set {
    Set::range(0xDC00, 0xDFFF)
}

/// The characters of `text`, as code units or as code points.
pub(crate) fn codes(text: &str, code_units: bool) -> Vec<u32> {
    match code_units {
        true => text.encode_utf16().map(u32::from).collect(),
        false => text.chars().map(u32::from).collect(),
    }
}

/// Code points or code units as a string. Half a character becomes U+FFFD.
pub(crate) fn text(codes: impl IntoIterator<Item = u32>) -> String {
    let mut units = Vec::new();
    for code in codes {
        match char::from_u32(code) {
            Some(c) => units.extend_from_slice(c.encode_utf16(&mut [0; 2])),
            None => units.push(code as u16),
        }
    }
    String::from_utf16_lossy(&units)
}

/// The words of `expr` that hold no half character.
pub(crate) fn well_formed(expr: &Expr) -> Expr {
    let pair = Expr::concat([high_halves(), low_halves()].map(Expr::class));
    let one = Expr::union([Expr::class(single_units(&Set::all())), pair]);
    Expr::inter([expr.clone(), one.repeat(0, None)])
}

/// The encodings of the strings of `expr`, a language of code points.
pub(crate) fn encode(expr: &Expr) -> Expr {
    encode_shared(expr, &mut FxHashMap::default())
}

pub(crate) fn single_units(set: &Set) -> Set {
    set.intersection(&units()).minus(&Set::surrogates())
}

/// The members of `set` that take two units, as products of first and of second halves.
pub(crate) fn pairs(set: &Set) -> Vec<(Set, Set)> {
    let mut rows = BTreeMap::<u32, Vec<_>>::new();
    for (first, last) in set.overlaps(&Set::range(0x10000, MAX_CHAR)) {
        for row in first >> 10..=last >> 10 {
            let low = |c: u32| 0xDC00 + c.clamp(row << 10, row << 10 | 0x3FF) % 0x400;
            rows.entry(0xD800 + row - 0x40).or_default().push((low(first), low(last)));
        }
    }
    let mut products = BTreeMap::<_, Vec<_>>::new();
    rows.into_iter().for_each(|(high, lows)| products.entry(lows).or_default().push((high, high)));
    products.into_iter().map(|(lows, highs)| (Set::new(highs), Set::new(lows))).collect()
}

fn encode_shared(expr: &Expr, done: &mut FxHashMap<usize, Expr>) -> Expr {
    if let Some(encoded) = done.get(&expr.id()) {
        return encoded.clone();
    }
    let parts = expr.children().iter().map(|part| deep(|| encode_shared(part, done)));
    let encoded = match expr.kind() {
        Kind::Class(set) => {
            let two = pairs(set)
                .into_iter()
                .map(|(high, low)| Expr::concat([high, low].map(Expr::class)));
            Expr::union(two.chain([Expr::class(single_units(set))]))
        }
        Kind::Concat(_) => Expr::concat(parts),
        Kind::Union(_) => Expr::union(parts),
        Kind::Inter(_) => Expr::inter(parts),
        Kind::Not(_) => well_formed(&Expr::concat(parts).not()),
        Kind::Repeat(_, min, max) => Expr::concat(parts).repeat(*min, *max),
        Kind::Nfa(nfa) => encode_nfa(nfa).into(),
    };
    done.insert(expr.id(), encoded.clone());
    encoded
}

fn encode_nfa(nfa: &Nfa) -> Nfa {
    let (mut states, mut halfway, mut known) = (Vec::new(), Vec::new(), FxHashMap::default());
    for state in &nfa.states {
        let mut edges = Vec::new();
        for (set, target) in &state.edges {
            edges.push((single_units(set), *target));
            for (high, low) in known.entry(set).or_insert_with(|| pairs(set)).iter().cloned() {
                edges.push((high, nfa.states.len() + halfway.len()));
                halfway.push(State { accepts: false, edges: vec![(low, *target)] });
            }
        }
        states.push(State { accepts: state.accepts, edges });
    }
    states.extend(halfway);
    Nfa { states }
}
