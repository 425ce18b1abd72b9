//! The last occurrence of a needle, and the first match of a regex.
//!
//! Invariant: an index is -1 exactly if there is nothing to find.

use sigmastar_arith::Linear;
use sigmastar_regex::Re;

use super::Case;
use super::definitions::either;
use crate::expr::{Exprs, Fun, Id};

pub fn last_index(exprs: &mut Exprs, index: Id, haystack: Id, needle: Id) -> Vec<Case> {
    let (index, len, width) = (index.as_sum(), exprs.len(haystack), exprs.len(needle));
    let window = exprs.substr(haystack, index.clone(), width.clone());
    let rest = from(exprs, haystack, index.plus(1));
    let (proper, again) = (exprs.at_least(&width, 1), exprs.contains(rest, needle));
    let (last, at_end) = (exprs.not(again), exprs.eq(&index, &len));
    let found = [exprs.equal(window, needle), exprs.ite(proper, last, at_end)];
    let exists = exprs.contains(haystack, needle);
    found_if(exprs, exists, &index, &found)
}

/// An earlier match that overlaps this one is left to [`no_later`].
pub fn first_match(exprs: &mut Exprs, index: Id, string: Id, language: Id) -> Vec<Case> {
    let (index, all, len) = (index.as_sum(), exprs.language(Re::ALL), exprs.len(string));
    let somewhere = exprs.apply(Fun::ReConcat, &[all, language, all]);
    let least = exprs.as_language(language).map_or(0, |re| exprs.regexes.min_len(re));
    let head = exprs.substr(string, Linear::default(), index.plus(least).plus(-1));
    let earlier = [exprs.at_least(&index, 1), exprs.member(head, somewhere)];
    let earlier = exprs.and(&earlier);
    let found =
        [exprs.le(&index, &len), matches_at(exprs, string, language, &index), exprs.not(earlier)];
    let exists = exprs.member(string, somewhere);
    found_if(exprs, exists, &index, &found)
}

/// That a match starts at `start`, and that the first one, at `index`, then is no later.
pub fn no_later(exprs: &mut Exprs, index: Id, start: &Linear) -> Option<Case> {
    let [string, language] = exprs.args(index, Fun::FirstMatch)?;
    Some((matches_at(exprs, string, language, start), exprs.le(&index.as_sum(), start)))
}

fn matches_at(exprs: &mut Exprs, string: Id, language: Id, start: &Linear) -> Id {
    let (rest, all) = (from(exprs, string, start.clone()), exprs.language(Re::ALL));
    let at_start = exprs.apply(Fun::ReConcat, &[language, all]);
    exprs.member(rest, at_start)
}

fn from(exprs: &mut Exprs, string: Id, start: Linear) -> Id {
    let left = &exprs.len(string) - &start;
    exprs.substr(string, start, left)
}

fn found_if(exprs: &mut Exprs, exists: Id, index: &Linear, found: &[Id]) -> Vec<Case> {
    let natural = exprs.at_least(index, 0);
    let (found, absent) = (exprs.and(&[found, &[natural]].concat()), exprs.not(natural));
    either(exprs, exists, found, absent)
}
