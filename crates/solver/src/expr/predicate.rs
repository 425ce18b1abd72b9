//! Predicates on strings: equality, containment, prefixes and order.
//!
//! Invariant: an equation has no common prefix or suffix, and a predicate with a constant side is
//! a membership, except for equations and `Contains` of a constant needle.

use sigmastar_arith::Linear;
use sigmastar_base::{Stop, deep};
use sigmastar_regex::{Parts, Re, UNBOUNDED};

use super::{Args, Exprs, Fun, Id, find};

impl Exprs<'_> {
    pub fn equal(&mut self, a: Id, b: Id) -> Id {
        if a == b || self.same_pipeline(a, b) {
            return Id::TRUE;
        }
        let (mut left, mut right) = (self.parts(a), self.parts(b));
        if self.cancel(&mut left, &mut right, false).is_some()
            || self.cancel(&mut left, &mut right, true).is_some()
        {
            return Id::FALSE;
        }
        let (a, b) = (self.concat(&left), self.concat(&right));
        let excess = &self.len(a) - &self.len(b);
        if a == Id::EPSILON || b == Id::EPSILON {
            return self.at_most_zero(if a == Id::EPSILON { -&excess } else { excess });
        }
        let one = Linear::constant(1);
        if self.entails_le(&one, &excess) || self.entails_le(&one, &-&excess) {
            return Id::FALSE;
        }
        let special = self.equal_to_word(a, b).or_else(|| self.equal_to_word(b, a));
        let special = special
            .or_else(|| self.conjugate(&left, &right).or_else(|| self.conjugate(&right, &left)));
        special.unwrap_or_else(|| self.raw(Fun::Equal, &[a.min(b), a.max(b)]))
    }

    /// `w·x = x·v`, for words of one length: `x` is in `w*·u` for some `w = u·t` with `v = t·u`.
    fn conjugate(&mut self, left: &[Id], right: &[Id]) -> Option<Id> {
        let ((&w, x), (&v, also_x)) = (left.split_first()?, right.split_last()?);
        let (w, v) = (self.as_word(w)?.clone(), self.as_word(v)?.clone());
        if x != also_x || w.len() != v.len() {
            return None;
        }
        // The turns that lead from `w` to `v` lie one primitive root of `w` apart.
        let twice = [&w[..], &w[..]].concat();
        let Some(turn) = find(&twice, &v) else { return Some(Id::FALSE) };
        let root = 1 + find(&twice[1..], &w)?;
        let [root, rest] = [root, turn].map(|len| self.regexes.word(&w[..len]));
        let (x, roots) = (self.concat(x), self.regexes.star(root));
        let language = self.regexes.concat(roots, rest);
        Some(self.member_of(x, language))
    }

    fn equal_to_word(&mut self, string: Id, word: Id) -> Option<Id> {
        let letters = self.as_word(word)?.clone();
        let (fun, args) = (self.app(string)?.0, self.children(string));
        match (fun, &args[..]) {
            // ite(c, a, b) = w, where a branch is a word.
            (Fun::Ite, &[condition, then, otherwise]) => {
                self.as_word(then).or(self.as_word(otherwise))?;
                let [then, otherwise] =
                    [then, otherwise].map(|branch| deep(|| self.equal(branch, word)));
                Some(self.ite(condition, then, otherwise))
            }
            // from_int(n) = w, or from_code(n) = w, for a non-empty w.
            (Fun::FromInt, &[number]) => {
                let value = self.value(word, 10);
                let value = self.sum(value);
                Some(if self.numeral_of(value) == word {
                    self.same(number, value)
                } else {
                    Id::FALSE
                })
            }
            (Fun::FromCode, &[code]) if letters.len() == 1 => {
                Some(self.eq(&self.linear(code), &Linear::constant(letters[0])))
            }
            _ => None,
        }
    }

    /// Removes what both sides start with, or end with. Returns the two characters that then
    /// face each other, if there are such.
    fn cancel(&mut self, left: &mut Args, right: &mut Args, from_end: bool) -> Option<(u32, u32)> {
        let flip = |parts: &mut Args| {
            if !from_end {
                parts.reverse();
            }
        };
        flip(left);
        flip(right);
        let mut clash = None;
        while let (Some(&a), Some(&b)) = (left.last(), right.last()) {
            if a == b {
                left.pop();
                right.pop();
                continue;
            }
            let (Some(u), Some(v)) = (self.as_word(a).cloned(), self.as_word(b).cloned()) else {
                break;
            };
            let nth = |word: &[u32], n: usize| word[if from_end { word.len() - 1 - n } else { n }];
            let shared = u.len().min(v.len());
            clash = (0..shared).map(|n| (nth(&u, n), nth(&v, n))).find(|(c, d)| c != d);
            if clash.is_some() {
                break;
            }
            for (parts, word) in [(&mut *left, u), (&mut *right, v)] {
                parts.pop();
                if word.len() > shared {
                    parts.push(self.word(if from_end {
                        &word[..word.len() - shared]
                    } else {
                        &word[shared..]
                    }));
                }
            }
        }
        flip(left);
        flip(right);
        clash
    }

    pub fn contains(&mut self, haystack: Id, needle: Id) -> Id {
        let (outer, inner) = (self.parts(haystack), self.parts(needle));
        if find(&outer, &inner).is_some() || self.is_slice_of(needle, haystack) {
            return Id::TRUE;
        }
        if let Some(sought) = self.as_word(needle) {
            let mut words = outer.iter().filter_map(|&part| self.as_word(part));
            if words.any(|word| find(word, sought).is_some()) {
                return Id::TRUE;
            }
            if self.as_word(haystack).is_some() {
                return Id::FALSE;
            }
            // One character lies within one part.
            if sought.len() == 1 && outer.len() > 1 {
                let within: Args = outer.iter().map(|&part| self.contains(part, needle)).collect();
                return self.or(&within);
            }
        }
        // A needle that is no shorter must be the whole haystack.
        let (room, needed) = (self.len(haystack), self.len(needle));
        if self.entails_le(&room, &needed) {
            return self.equal(haystack, needle);
        }
        if let Some(word) = self.as_word(haystack).cloned()
            && let Ok(factors) = self.parts_of(&word, Parts::Factors)
        {
            return self.member_of(needle, factors);
        }
        self.raw(Fun::Contains, &[haystack, needle])
    }

    fn is_slice_of(&self, mut slice: Id, whole: Id) -> bool {
        while let Some((Fun::Substr | Fun::Before | Fun::After, args)) = self.app(slice) {
            slice = args[0];
            if slice == whole {
                return true;
            }
        }
        false
    }

    /// `str.prefixof`, or `str.suffixof` if `from_end`.
    pub fn affix_of(&mut self, affix: Id, string: Id, from_end: bool) -> Id {
        let (mut left, mut right) = (self.parts(affix), self.parts(string));
        if self.cancel(&mut left, &mut right, from_end).is_some() {
            return Id::FALSE;
        }
        let (affix, string) = (self.concat(&left), self.concat(&right));
        if let Some(word) = self.as_word(affix).cloned() {
            let word = self.regexes.word(&word);
            let language =
                self.regexes.concat_all(&if from_end { [Re::ALL, word] } else { [word, Re::ALL] });
            return self.member_of(string, language);
        }
        if let Some(word) = self.as_word(string).cloned()
            && let Ok(affixes) =
                self.parts_of(&word, if from_end { Parts::Suffixes } else { Parts::Prefixes })
        {
            return self.member_of(affix, affixes);
        }
        // prefixof(x, w·x·v) says that x has the period w.
        let (word, rest) = if from_end { right.split_last() } else { right.split_first() }
            .unwrap_or((&Id::EPSILON, &[]));
        if let Some(period) = self.as_word(*word).cloned()
            && if from_end { rest.ends_with(&left) } else { rest.starts_with(&left) }
            && let Ok(periodic) = self.periodic(&period, from_end)
        {
            return self.member_of(affix, periodic);
        }
        let count = self.len(affix);
        let offset = if from_end { &self.len(string) - &count } else { Linear::default() };
        let end = self.substr(string, offset, count);
        self.equal(affix, end)
    }

    /// `str.<`.
    pub fn less(&mut self, a: Id, b: Id) -> Id {
        let (mut left, mut right) = (self.parts(a), self.parts(b));
        if let Some((c, d)) = self.cancel(&mut left, &mut right, false) {
            return Id::from(c < d);
        }
        let (a, b) = (self.concat(&left), self.concat(&right));
        if let Some(word) = self.as_word(b).cloned()
            && let Ok(smaller) = self.words_below(&word, Re::EMPTY)
        {
            return self.member_of(a, smaller);
        }
        if let Some(word) = self.as_word(a).cloned()
            && let Ok(not_larger) = self.words_below(&word, Re::EPSILON)
        {
            let not_larger = self.member_of(b, not_larger);
            return self.not(not_larger);
        }
        self.raw(Fun::Less, &[a, b])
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
