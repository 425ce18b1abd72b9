//! A few characters that stand for all.
//!
//! Characters that no reader tells apart form a minterm. Mapping each to another of its minterm
//! keeps memberships, equations and replacements. A disequation needs two characters to stay apart,
//! and `m` such pairs can be coloured with `k` colours if `m < k(k + 1)/2`.
//!
//! Invariant: if the network has a solution, it has one of the same lengths over these characters.

use sigmastar_base::Stop;
use sigmastar_regex::Class;

use super::network::{Network, Task};
use crate::expr::Exprs;

pub fn alphabet(exprs: &mut Exprs, network: &Network) -> Result<Vec<u32>, Stop> {
    let (budget, regexes) = (exprs.budget, &mut *exprs.regexes);
    let (mut named, mut languages, mut disequations) = (Vec::new(), Vec::new(), 0);
    for reader in &network.readers {
        named.extend(reader.sides.iter().flatten().filter_map(|&c| u32::try_from(c).ok()));
        match &reader.task {
            Task::Member(re) => languages.push(*re),
            Task::Write(_, Some(rule)) => {
                languages.push(rule.pattern);
                named.extend(rule.with.iter());
                let moved = regexes.as_class(rule.pattern).filter(|_| rule.shift != 0);
                for (lo, hi) in moved.iter().flat_map(|&class| regexes.classes.ranges(class)) {
                    named.extend((lo..=hi).flat_map(|c| [c, rule.substitute(c)[0]]));
                }
            }
            Task::Distinct => disequations += 1,
            _ => {}
        }
    }
    named.sort_unstable();
    named.dedup();
    let singles = regexes.classes.from_ranges(named.iter().map(|&c| (c, c)));
    let mut minterms = vec![regexes.classes.not(singles)];
    let mut seen = rustc_hash::FxHashSet::<Class>::default();
    for re in languages {
        for &(class, _) in regexes.unfold(re, budget)?.edges.iter().flatten() {
            if seen.insert(class) {
                budget.spend(2 * minterms.len())?;
                let classes = &mut regexes.classes;
                let halves =
                    |&whole: &Class| [classes.and(whole, class), classes.minus(whole, class)];
                minterms =
                    minterms.iter().flat_map(halves).filter(|half| !half.is_empty()).collect();
            }
        }
    }
    let colours = (1..).find(|k| disequations < k * (k + 1) / 2).unwrap_or(1);
    // Readable characters come first, and so go into models.
    let mut letters = Vec::new();
    for mut minterm in minterms {
        for _ in 0..colours {
            let Some(letter) = regexes.classes.pick(minterm) else { break };
            let picked = regexes.classes.range(letter, letter);
            minterm = regexes.classes.minus(minterm, picked);
            letters.push(letter);
        }
    }
    letters.extend(named);
    Ok(letters)
}
