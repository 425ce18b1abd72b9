//! Parts of a string: `substr`, and the split at the first occurrence of a needle.
//!
//! `indexof` and `replace` are written with `Before` and `After`, and a `substr` that cuts at such
//! an index becomes one of the two. So all that a program does with one separator shares one split.
//!
//! Invariant: a rule that needs an inequality between lengths fires only if intervals entail it.

use sigmastar_arith::Linear;

use super::{Rule, mapping};
use crate::expr::{Exprs, Fun, Id, find};
use crate::rules::Rewrite;

const SPLIT_RULES: &[Rule<2>] = &[
    (Rewrite::SplitAtStart, split_at_start),
    (Rewrite::SplitInWord, split_in_word),
    (Rewrite::SplitAbsent, split_absent),
];

impl Exprs<'_> {
    pub fn substr(&mut self, whole: Id, offset: Linear, count: Linear) -> Id {
        let (offset, count) = (self.sum(offset), self.sum(count));
        self.window(whole, offset, count)
    }

    pub(super) fn window(&mut self, whole: Id, offset: Id, count: Id) -> Id {
        const RULES: &[Rule<3>] = &[
            (Rewrite::SubstrEmpty, empty),
            (Rewrite::SubstrToEnd, to_end),
            (Rewrite::SubstrSplit, at_split),
            (Rewrite::SubstrConcat, of_concat),
            (Rewrite::SubstrSubstr, of_substr),
            (Rewrite::SubstrMap, mapping::window),
        ];
        self.rewrite(Fun::Substr, [whole, offset, count], RULES)
    }

    pub fn before(&mut self, haystack: Id, needle: Id) -> Id {
        self.rewrite(Fun::Before, [haystack, needle], SPLIT_RULES)
    }

    pub fn after(&mut self, haystack: Id, needle: Id) -> Id {
        self.rewrite(Fun::After, [haystack, needle], SPLIT_RULES)
    }

    pub fn index_of_match(&mut self, string: Id, language: Id, from: Linear) -> Linear {
        let len = self.len(string);
        let rest = self.substr(string, from.clone(), &len - &from);
        let skipped = self.apply(Fun::FirstMatch, &[rest, language]);
        let skipped = self.linear(skipped);
        let found = [self.at_least(&from, 0), self.le(&from, &len), self.at_least(&skipped, 0)];
        let found = self.and(&found);
        self.ite_sum(found, &from + &skipped, Linear::constant(-1))
    }

    pub fn index_of(&mut self, haystack: Id, needle: Id, from: Linear) -> Linear {
        let len = self.len(haystack);
        let rest = self.substr(haystack, from.clone(), &len - &from);
        let found = [self.at_least(&from, 0), self.le(&from, &len), self.contains(rest, needle)];
        let (found, skipped) = (self.and(&found), self.before(rest, needle));
        let index = &from + &self.len(skipped);
        self.ite_sum(found, index, Linear::constant(-1))
    }
}

/// Whether a window always reaches the end of `whole`, unless it is empty.
fn reaches_end(exprs: &mut Exprs, [whole, offset, count]: [Id; 3]) -> bool {
    let (len, count) = (exprs.len(whole), exprs.linear(count));
    exprs.entails_le(&(&len - &exprs.linear(offset)), &count) || exprs.entails_le(&len, &count)
}

fn empty(exprs: &mut Exprs, _: Fun, [whole, offset, count]: [Id; 3]) -> Option<Id> {
    let (len, offset) = (exprs.len(whole), exprs.linear(offset));
    let is_empty = whole == Id::EPSILON
        || exprs.entails_le(&exprs.linear(count), &Linear::default())
        || exprs.entails_le(&offset, &Linear::constant(-1))
        || exprs.entails_le(&len, &offset);
    is_empty.then_some(Id::EPSILON)
}

fn to_end(exprs: &mut Exprs, _: Fun, args @ [whole, offset, count]: [Id; 3]) -> Option<Id> {
    reaches_end(exprs, args).then_some(())?;
    let (offset, count) = (exprs.linear(offset), exprs.linear(count));
    if offset == Linear::default() {
        return Some(whole);
    }
    // A single character keeps its count, which says more than "to the end" does.
    let left = &exprs.len(whole) - &offset;
    (count != left && count != Linear::constant(1)).then(|| exprs.substr(whole, offset, left))
}

fn at_split(exprs: &mut Exprs, _: Fun, args @ [whole, offset, count]: [Id; 3]) -> Option<Id> {
    let split = |sum: &Linear| {
        sum.terms().iter().find_map(|term| {
            let [before] = exprs.args(Id::of_atom(term.0), Fun::Len)?;
            let [haystack, needle] = exprs.args(before, Fun::Before)?;
            (haystack == whole).then_some((before, needle))
        })
    };
    let (offset, count) = (exprs.linear(offset), exprs.linear(count));
    if offset == Linear::default() {
        let (before, _) = split(&count)?;
        return (count == exprs.len(before)).then_some(before);
    }
    let (before, needle) = split(&offset)?;
    let end = &exprs.len(before) + &exprs.len(needle);
    (offset == end && reaches_end(exprs, args)).then(|| exprs.after(whole, needle))
}

fn of_concat(exprs: &mut Exprs, _: Fun, [whole, offset, count]: [Id; 3]) -> Option<Id> {
    let parts = exprs.parts(whole);
    let [first, .., last] = parts[..] else { return None };
    exprs.budget.spend(parts.len()).ok()?;
    let (offset, count) = (exprs.linear(offset), exprs.linear(count));
    let (first_len, others) = (exprs.len(first), &parts[1..]);
    // A constant position in a row of choices says more to `characters` than a sum of their lengths.
    let blurs = exprs.args::<3>(first, Fun::Ite).is_some()
        && offset.as_constant().is_some()
        && first_len.as_constant().is_none();
    if !blurs && exprs.entails_le(&first_len, &offset) {
        let rest = exprs.concat(others);
        return Some(exprs.substr(rest, &offset - &first_len, count));
    }
    if offset == Linear::default() && exprs.entails_le(&first_len, &count) {
        let rest = exprs.concat(others);
        let rest = exprs.substr(rest, offset, &count - &first_len);
        return Some(exprs.concat(&[first, rest]));
    }
    let kept_len = &exprs.len(whole) - &exprs.len(last);
    exprs.entails_le(&(&offset + &count), &kept_len).then(|| {
        let kept = exprs.concat(&parts[..parts.len() - 1]);
        exprs.substr(kept, offset, count)
    })
}

fn of_substr(exprs: &mut Exprs, _: Fun, args @ [whole, offset, count]: [Id; 3]) -> Option<Id> {
    let [source, start, width] = exprs.args(whole, Fun::Substr)?;
    let [start, width, offset, count] = [start, width, offset, count].map(|id| exprs.linear(id));
    if [&start, &offset].iter().any(|sum| !exprs.entails_le(&Linear::default(), sum)) {
        return None;
    }
    let (left, source_len) = (&width - &offset, exprs.len(source));
    let count = if reaches_end(exprs, args) || exprs.entails_le(&left, &count) {
        left
    } else if exprs.entails_le(&count, &left) || &start + &width == source_len {
        count
    } else {
        return None;
    };
    Some(exprs.substr(source, &start + &offset, count))
}

fn split_at_start(exprs: &mut Exprs, side: Fun, [haystack, needle]: [Id; 2]) -> Option<Id> {
    let parts = exprs.parts(haystack);
    let rest = parts.strip_prefix(&exprs.parts(needle)[..])?;
    Some(if side == Fun::Before { Id::EPSILON } else { exprs.concat(rest) })
}

fn split_in_word(exprs: &mut Exprs, side: Fun, [haystack, needle]: [Id; 2]) -> Option<Id> {
    let mut parts = exprs.parts(haystack);
    let (word, sought) = (exprs.as_word(*parts.first()?)?.clone(), exprs.as_word(needle)?.clone());
    let start = find(&word, &sought)?;
    if side == Fun::Before {
        return Some(exprs.word(&word[..start]));
    }
    parts[0] = exprs.word(&word[start + sought.len()..]);
    Some(exprs.concat(&parts))
}

fn split_absent(exprs: &mut Exprs, side: Fun, [haystack, needle]: [Id; 2]) -> Option<Id> {
    (haystack == Id::EPSILON || exprs.contains(haystack, needle) == Id::FALSE)
        .then_some(if side == Fun::Before { haystack } else { Id::EPSILON })
}
