//! What string atoms and replacements say in linear arithmetic.
//!
//! Invariant: these only prune the search, so no model needs to be checked against them.

use sigmastar_arith::Linear;
use sigmastar_regex::{Replacement, UNBOUNDED};

use super::{Axiom, Case};
use crate::expr::{Exprs, Fun, Id};
use crate::rules::Schema;

/// What follows from `id` being true, or being what it is.
pub fn length_facts(exprs: &mut Exprs, id: Id) -> Option<Axiom> {
    Some(match (exprs.app(id)?.0, &exprs.children(id)[..]) {
        (Fun::Equal, &[a, b]) => {
            let excess = &exprs.len(a) - &exprs.len(b);
            (
                Schema::EqualLengths,
                vec![(id, exprs.at_most(&excess, 0)), (id, exprs.at_least(&excess, 0))],
            )
        }
        (Fun::Contains, &[haystack, needle]) => {
            let (room, needed) = (exprs.len(haystack), exprs.len(needle));
            (
                Schema::ContainsLengths,
                vec![(id, exprs.le(&needed, &room)), (exprs.not(id), exprs.at_least(&needed, 1))],
            )
        }
        // Ranks give the order its transitivity, which positions would find only case by case.
        (Fun::Less, &[a, b]) => {
            let [a, b] = [a, b].map(|side| exprs.raw(Fun::Rank, &[side]).as_sum());
            (Schema::LessRanks, vec![(id, exprs.lt(&a, &b)), (exprs.not(id), exprs.le(&b, &a))])
        }
        (Fun::Member, &[string, language])
            if matches!(exprs.app(language), Some((Fun::ReRounds, _))) =>
        {
            (Schema::RoundsLengths, vec![(id, exprs.fits_rounds(string, language))])
        }
        (Fun::Member, &[string, language]) => {
            let inside = exprs.as_language(language)?;
            let (len, outside) = (exprs.len(string), exprs.regexes.not(inside));
            let mut facts = Vec::new();
            for (guard, re) in [(id, inside), (exprs.not(id), outside)] {
                let (min, max) = (exprs.regexes.min_len(re), exprs.regexes.max_len(re));
                facts.push((guard, exprs.at_least(&len, min)));
                facts.extend((max != UNBOUNDED).then(|| (guard, exprs.at_most(&len, max))));
            }
            (Schema::MemberLengths, facts)
        }
        (Fun::Replace { all }, &[input, pattern, with]) => {
            let rule = exprs.replacement(pattern, with, all)?;
            (Schema::ReplaceLengths, replacement_lengths(exprs, input, id, &rule))
        }
        _ => return None,
    })
}

/// How many matches `rule` replaces in `input`.
pub fn matches(exprs: &mut Exprs, input: Id, rule: &Replacement) -> Linear {
    let pattern = exprs.language(rule.pattern);
    exprs.raw(Fun::Matches { all: rule.all }, &[input, pattern]).as_sum()
}

fn replacement_lengths(exprs: &mut Exprs, input: Id, output: Id, rule: &Replacement) -> Vec<Case> {
    let (matches, all) = (matches(exprs, input, rule), rule.all);
    let (min, max) =
        (exprs.regexes.min_len(rule.pattern).max(all.into()), exprs.regexes.max_len(rule.pattern));
    let input = exprs.len(input);
    let taken = &(&input + &matches.scaled(&rule.with.len().into())) - &exprs.len(output);
    let mut facts = vec![exprs.le(&matches.scaled(&min.into()), &taken), exprs.le(&taken, &input)];
    facts.extend((max != UNBOUNDED).then(|| exprs.le(&taken, &matches.scaled(&max.into()))));
    facts.extend((!all).then(|| exprs.at_most(&matches, 1)));
    facts.into_iter().map(|fact| (Id::TRUE, fact)).collect()
}
