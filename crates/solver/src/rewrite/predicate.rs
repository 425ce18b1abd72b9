//! Containment, prefixes, suffixes and order.
//!
//! Invariant: a predicate with a constant side is a membership, except for `Contains` of a
//! constant needle.

use sigmastar_arith::Linear;
use sigmastar_base::Stop;
use sigmastar_regex::{Parts, Re, UNBOUNDED};

use super::{Rule, mapping};
use crate::expr::{Args, Exprs, Fun, Id, find};
use crate::rules::Rewrite;

const SUFFIX: Fun = Fun::Affix { suffix: true };

impl Exprs<'_> {
    pub fn contains(&mut self, haystack: Id, needle: Id) -> Id {
        const RULES: &[Rule<2>] = &[
            (Rewrite::ContainsPart, contains_part),
            (Rewrite::ContainsSlice, contains_slice),
            (Rewrite::Mirror, mapping::mirrored),
            (Rewrite::ContainsChar, contains_char),
            (Rewrite::ContainsWhole, contains_whole),
            (Rewrite::ContainsFactor, contains_factor),
        ];
        self.rewrite(Fun::Contains, [haystack, needle], RULES)
    }

    /// `str.prefixof`, or `str.suffixof`.
    pub fn affix_of(&mut self, affix: Id, string: Id, suffix: bool) -> Id {
        const RULES: &[Rule<2>] = &[
            (Rewrite::AffixCancel, cancelled),
            (Rewrite::AffixWord, affix_word),
            (Rewrite::AffixOfWord, affix_of_word),
            (Rewrite::AffixPeriod, affix_period),
            (Rewrite::AffixWindow, affix_window),
        ];
        self.rewrite(Fun::Affix { suffix }, [affix, string], RULES)
    }

    /// `str.<`.
    pub fn less(&mut self, a: Id, b: Id) -> Id {
        const RULES: &[Rule<2>] =
            &[(Rewrite::LessCancel, cancelled), (Rewrite::LessWord, less_word)];
        self.rewrite(Fun::Less, [a, b], RULES)
    }

    /// The words that sort before `word`, and `word` followed by `at_end`.
    fn words_below(&mut self, word: &[u32], at_end: Re) -> Result<Re, Stop> {
        word.iter().rev().try_fold(at_end, |rest, &c| {
            self.budget.spend(16)?;
            let regexes = &mut *self.regexes;
            let lower = c.checked_sub(1).map_or(Re::EMPTY, |below| regexes.range(0, below));
            let (same, anything) = (regexes.char(c), regexes.repeat(Re::ANY, 0, UNBOUNDED));
            let choices =
                [Re::EPSILON, regexes.concat(lower, anything), regexes.concat(same, rest)];
            Ok(regexes.union(&choices))
        })
    }
}

fn contains_part(exprs: &mut Exprs, _: Fun, [haystack, needle]: [Id; 2]) -> Option<Id> {
    let outer = exprs.parts(haystack);
    let within_word = |sought| {
        outer.iter().filter_map(|&part| exprs.as_word(part)).any(|w| find(w, sought).is_some())
    };
    let is_part = find(&outer, &exprs.parts(needle)).is_some();
    (is_part || exprs.as_word(needle).is_some_and(|sought| within_word(sought))).then_some(Id::TRUE)
}

fn contains_slice(exprs: &mut Exprs, _: Fun, [haystack, mut slice]: [Id; 2]) -> Option<Id> {
    while let Some((Fun::Substr | Fun::Before | Fun::After, args)) = exprs.app(slice) {
        exprs.budget.spend(1).ok()?;
        slice = args[0];
        if slice == haystack {
            return Some(Id::TRUE);
        }
    }
    None
}

fn contains_char(exprs: &mut Exprs, _: Fun, [haystack, needle]: [Id; 2]) -> Option<Id> {
    let parts = exprs.parts(haystack);
    (exprs.as_word(needle)?.len() == 1 && parts.len() > 1).then(|| {
        let within: Args = parts.iter().map(|&part| exprs.contains(part, needle)).collect();
        exprs.or(&within)
    })
}

fn contains_whole(exprs: &mut Exprs, _: Fun, [haystack, needle]: [Id; 2]) -> Option<Id> {
    let (room, needed) = (exprs.len(haystack), exprs.len(needle));
    exprs.entails_le(&room, &needed).then(|| exprs.equal(haystack, needle))
}

fn contains_factor(exprs: &mut Exprs, _: Fun, [haystack, needle]: [Id; 2]) -> Option<Id> {
    let word = exprs.as_word(haystack)?.clone();
    let factors = exprs.parts_of(&word, Parts::Factors).ok()?;
    Some(exprs.member_of(needle, factors))
}

/// For `Affix` and `Less`.
fn cancelled(exprs: &mut Exprs, fun: Fun, sides: [Id; 2]) -> Option<Id> {
    let [mut left, mut right] = sides.map(|side| exprs.parts(side));
    let size = left.len() + right.len();
    if let Some((c, d)) = exprs.cancel(&mut left, &mut right, fun == SUFFIX) {
        return Some(Id::from(fun == Fun::Less && c < d));
    }
    (left.len() + right.len() < size).then(|| {
        let sides = [exprs.concat(&left), exprs.concat(&right)];
        exprs.apply(fun, &sides)
    })
}

fn affix_word(exprs: &mut Exprs, fun: Fun, [affix, string]: [Id; 2]) -> Option<Id> {
    let word = exprs.as_word(affix)?.clone();
    let word = exprs.regexes.word(&word);
    let factors = if fun == SUFFIX { [Re::ALL, word] } else { [word, Re::ALL] };
    let language = exprs.regexes.concat_all(&factors);
    Some(exprs.member_of(string, language))
}

fn affix_of_word(exprs: &mut Exprs, fun: Fun, [affix, string]: [Id; 2]) -> Option<Id> {
    let word = exprs.as_word(string)?.clone();
    let parts = if fun == SUFFIX { Parts::Suffixes } else { Parts::Prefixes };
    let affixes = exprs.parts_of(&word, parts).ok()?;
    Some(exprs.member_of(affix, affixes))
}

fn affix_period(exprs: &mut Exprs, fun: Fun, [affix, string]: [Id; 2]) -> Option<Id> {
    let (own, parts, mirrored) = (exprs.parts(affix), exprs.parts(string), fun == SUFFIX);
    let (&word, rest) = if mirrored { parts.split_last() } else { parts.split_first() }?;
    let recurs = if mirrored { rest.ends_with(&own) } else { rest.starts_with(&own) };
    let period = exprs.as_word(word).filter(|_| recurs)?.clone();
    let periodic = exprs.periodic(&period, mirrored).ok()?;
    Some(exprs.member_of(affix, periodic))
}

fn affix_window(exprs: &mut Exprs, fun: Fun, [affix, string]: [Id; 2]) -> Option<Id> {
    let count = exprs.len(affix);
    let offset = if fun == SUFFIX { &exprs.len(string) - &count } else { Linear::default() };
    let end = exprs.substr(string, offset, count);
    Some(exprs.equal(affix, end))
}

fn less_word(exprs: &mut Exprs, _: Fun, [a, b]: [Id; 2]) -> Option<Id> {
    if let Some(word) = exprs.as_word(b).cloned() {
        let smaller = exprs.words_below(&word, Re::EMPTY).ok()?;
        exprs.thresholds.insert(smaller, (b, false));
        return Some(exprs.member_of(a, smaller));
    }
    let word = exprs.as_word(a)?.clone();
    let not_larger = exprs.words_below(&word, Re::EPSILON).ok()?;
    exprs.thresholds.insert(not_larger, (a, true));
    let not_larger = exprs.member_of(b, not_larger);
    Some(exprs.not(not_larger))
}
