//! The definitions of functions, which the search asserts for every term that it encodes.
//!
//! Invariant: the guards of a definition cover all that the length of its term leaves open.

use sigmastar_arith::Linear;

use super::indices::{first_match, last_index};
use super::{Axiom, Case};
use crate::expr::{Exprs, Fun, Id};
use crate::rules::Schema;

/// The definition of `term`. Its equations are raw: the rewriter, knowing `term`, would drop them.
pub fn definition(exprs: &mut Exprs, term: Id) -> Option<Axiom> {
    let (fun, _) = exprs.app(term)?;
    let is = |exprs: &mut Exprs, value: Id| exprs.raw(Fun::Equal, &[term, value]);
    Some(match (fun, &exprs.children(term)[..]) {
        (Fun::Name, &[named]) => (Schema::DefineName, vec![(Id::TRUE, is(exprs, named))]),
        (Fun::Ite, &[condition, then, otherwise]) => {
            let (then, otherwise) = (is(exprs, then), is(exprs, otherwise));
            (Schema::DefineIte, either(exprs, condition, then, otherwise))
        }
        (Fun::Substr, &[whole, offset, _]) => {
            (Schema::DefineSubstr, substr(exprs, term, whole, offset))
        }
        (Fun::Before | Fun::After, &[haystack, needle]) => {
            let (found, split) =
                (exprs.contains(haystack, needle), first_occurrence(exprs, haystack, needle));
            let absent = is(exprs, if fun == Fun::Before { haystack } else { Id::EPSILON });
            (Schema::DefineSplit, either(exprs, found, split, absent))
        }
        (Fun::Replace { all: false }, &[input, pattern, with])
            if is_reduced_replace(exprs, term) =>
        {
            let needle = exprs.as_singleton(pattern).unwrap_or(Id::EPSILON);
            let replaced = exprs.replace_once(input, needle, with, None);
            (Schema::DefineReplace, vec![(Id::TRUE, is(exprs, replaced))])
        }
        (Fun::LastIndex, &[haystack, needle]) => {
            (Schema::DefineLastIndex, last_index(exprs, term, haystack, needle))
        }
        (Fun::FirstMatch, &[string, language]) => {
            (Schema::DefineFirstMatch, first_match(exprs, term, string, language))
        }
        (Fun::FromCode, &[code]) => {
            let len = exprs.len(term);
            let own = exprs.raw(Fun::Code, &[term]);
            (Schema::DefineFromCode, vec![(exprs.at_least(&len, 1), exprs.same(own, code))])
        }
        (Fun::FromInt, &[number]) => {
            let (natural, own) =
                (exprs.at_least(&exprs.linear(number), 0), exprs.raw(Fun::Value(10), &[term]));
            let canonical = exprs.canonical_numerals(10);
            let written = [exprs.member_of(term, canonical), exprs.same(own, number)];
            let (written, empty) = (exprs.and(&written), is(exprs, Id::EPSILON));
            (Schema::DefineFromInt, either(exprs, natural, written, empty))
        }
        (Fun::Code, &[string]) => {
            let len = exprs.len(string);
            let single = exprs.between(&len, 1, 1);
            (Schema::DefineCode, natural_if(exprs, term, single))
        }
        (Fun::Value(base), &[string]) => {
            let numerals = exprs.numerals(base);
            let numeral = exprs.member_of(string, numerals);
            (Schema::DefineValue, natural_if(exprs, term, numeral))
        }
        (Fun::Product, _) => {
            let excess = &term.as_sum() - exprs.normal_form(term)?;
            (Schema::DefineProduct, vec![(Id::TRUE, exprs.is_zero(excess))])
        }
        (Fun::Div, &[dividend, divisor]) => {
            let divisor = exprs.linear(divisor);
            let rest = &exprs.linear(dividend) - &exprs.product(term.as_sum(), divisor.clone());
            let (size, by_zero) = (exprs.abs(divisor.clone()), exprs.is_zero(divisor));
            let bounds = [exprs.at_least(&rest, 0), exprs.lt(&rest, &size)];
            (Schema::DefineDiv, vec![(exprs.not(by_zero), exprs.and(&bounds))])
        }
        _ => return None,
    })
}

/// Whether `term` replaces the first occurrence of a word, which a definition covers.
pub fn is_reduced_replace(exprs: &mut Exprs, term: Id) -> bool {
    let args = exprs.args(term, Fun::Replace { all: false });
    args.is_some_and(|[_, pattern, _]| exprs.as_singleton(pattern).is_some())
}

pub(super) fn either(exprs: &mut Exprs, condition: Id, then: Id, otherwise: Id) -> Vec<Case> {
    vec![(condition, then), (exprs.not(condition), otherwise)]
}

fn natural_if(exprs: &mut Exprs, atom: Id, condition: Id) -> Vec<Case> {
    let natural = exprs.at_least(&atom.as_sum(), 0);
    let undefined = exprs.not(natural);
    either(exprs, condition, natural, undefined)
}

/// The length says all about an empty window. Any other cuts `whole` in three.
fn substr(exprs: &mut Exprs, window: Id, whole: Id, offset: Id) -> Vec<Case> {
    let (len, offset) = (exprs.len(window), exprs.linear(offset));
    let left = &exprs.len(whole) - &offset;
    // A window that is meant to reach the end does, unless it is empty.
    let to_end =
        exprs.args(window, Fun::Substr).is_some_and(|[_, _, count]| exprs.linear(count) == left);
    let beyond = if to_end { Linear::default() } else { &left - &len };
    let [prefix, suffix] = [(Fun::Prefix, &offset), (Fun::Suffix, &beyond)].map(|(side, count)| {
        if *count == Linear::default() {
            return Id::EPSILON;
        }
        let count = exprs.sum(count.clone());
        exprs.raw(side, &[whole, count])
    });
    let (cut, skipped) = (exprs.concat(&[prefix, window, suffix]), exprs.len(prefix));
    let parts = [exprs.raw(Fun::Equal, &[whole, cut]), exprs.eq(&skipped, &offset)];
    vec![(exprs.at_least(&len, 1), exprs.and(&parts))]
}

/// `haystack = before·needle·after`, and no occurrence starts within `before`.
pub(super) fn first_occurrence(exprs: &mut Exprs, haystack: Id, needle: Id) -> Id {
    let [before, after] =
        [Fun::Before, Fun::After].map(|side| exprs.raw(side, &[haystack, needle]));
    let cut = exprs.concat(&[before, needle, after]);
    let len = exprs.len(needle);
    let stem = exprs.substr(needle, Linear::default(), len.plus(-1));
    let earlier = exprs.concat(&[before, stem]);
    let (earlier, skipped) = (exprs.contains(earlier, needle), exprs.len(before));
    let (proper, first, at_start) =
        (exprs.at_least(&len, 1), exprs.not(earlier), exprs.at_most(&skipped, 0));
    let parts = [exprs.raw(Fun::Equal, &[haystack, cut]), exprs.ite(proper, first, at_start)];
    exprs.and(&parts)
}
