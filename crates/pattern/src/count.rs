//! Counting strings. Each string has one path in the deterministic automaton, so count paths.

use std::collections::BTreeMap;

use sigmastar_base::ops::BitTest;
use sigmastar_base::{Stop, UBig};
use sigmastar_regex::Re;

use crate::nfa::Nfa;
use crate::space::Space;

/// The length of the longest string (0 if there is none), or `None` if there is no longest.
pub(crate) fn longest(space: &mut Space, re: Re) -> Result<Option<u64>, Stop> {
    let nfa = Nfa::explore(re, space.budget, |&re, edges| {
        edges.extend(space.edges(re)?.iter().map(|&(_, next)| ((), next)));
        Ok(space.regexes.nullable(re))
    })?;
    Ok(nfa.longest())
}

/// Reports the number of strings of each length, from 0 until `max` or until no path goes on.
pub(crate) fn by_length(
    space: &mut Space,
    re: Re,
    max: u64,
    mut report: impl FnMut(UBig),
) -> Result<(), Stop> {
    let mut paths = BTreeMap::from([(re, UBig::ONE)]);
    for left in (0..=max).rev() {
        report(paths.iter().filter(|(re, _)| space.regexes.nullable(**re)).map(|(_, n)| n).sum());
        for (re, count) in std::mem::take(&mut paths) {
            for (letters, next) in space.branches(re)?.iter() {
                if space.regexes.min_len(*next) < left {
                    space.budget.spend(2 + count.bit_len() / 512)?;
                    *paths.entry(*next).or_default() += &count * space.chars(letters).len();
                }
            }
        }
        if paths.is_empty() {
            break;
        }
    }
    Ok(())
}
