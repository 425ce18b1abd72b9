//! From a language of UTF-16 code units to the strings whose encodings it holds.

use sigmastar_base::{Budget, Stop, deep};

use crate::expr::{Expr, Kind};
use crate::nfa::Nfa;
use crate::set::Set;
use crate::space::Space;

pub(crate) fn units() -> Set {
    Set::range(0, 0xFFFF)
}

pub(crate) fn high_halves() -> Set {
    Set::range(0xD800, 0xDBFF)
}

pub(crate) fn low_halves() -> Set {
    Set::range(0xDC00, 0xDFFF)
}

/// Whether `expr` evidently never takes half a character, and so means the same either way.
fn keeps_whole(expr: &Expr, whole: &Set) -> bool {
    match expr.kind() {
        _ if expr.is_all() => true,
        Kind::Class(set) => set.is_subset(whole),
        Kind::Inter(_) | Kind::Not(_) | Kind::Nfa(_) => false,
        // A shared part would be visited once for each way to it.
        _ => expr.children().iter().all(|part| {
            (!part.is_shared() || part.children().len() < 2) && deep(|| keeps_whole(part, whole))
        }),
    }
}

/// The characters whose first unit is in `highs` and whose second is in `lows`.
fn pairs(highs: &Set, lows: &Set) -> Set {
    let code = |high: u32, low: u32| 0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00);
    if *lows == low_halves() {
        return Set::new(highs.ranges().iter().map(|r| (code(r.0, 0xDC00), code(r.1, 0xDFFF))));
    }
    let row = |high| lows.ranges().iter().map(move |r| (code(high, r.0), code(high, r.1)));
    Set::new(highs.chars().flat_map(row))
}

pub(crate) fn decode(expr: &Expr, budget: &Budget) -> Result<Expr, Stop> {
    let whole = units().minus(&Set::surrogates());
    if keeps_whole(expr, &whole) {
        return Ok(expr.clone());
    }
    // Decoding commutes with these, so a row of look-aheads is not multiplied out here.
    let parts = || expr.children().iter().map(|part| deep(|| decode(part, budget)));
    match expr.kind() {
        Kind::Inter(_) => return parts().collect::<Result<Vec<_>, _>>().map(Expr::inter),
        Kind::Not(body) => return Ok(deep(|| decode(body, budget))?.not()),
        _ => {}
    }
    let mut space = Space::new(&units(), &[expr], Vec::new(), budget)?;
    let nfa = Nfa::explore(space.load(expr)?, budget, |&re, edges| {
        for (letters, next) in space.edges(re)?.iter() {
            let first = space.chars(letters);
            edges.push((first.intersection(&whole), *next));
            let highs = first.intersection(&high_halves());
            if !highs.is_empty() {
                for (letters, last) in space.edges(*next)?.iter() {
                    let lows = space.chars(letters).intersection(&low_halves());
                    edges.push((pairs(&highs, &lows), *last));
                }
            }
        }
        edges.retain(|(set, _)| !set.is_empty());
        Ok(space.regexes.nullable(re))
    })?;
    Ok(nfa.into())
}
