//! Constant words, and strings as sequences of parts.
//!
//! Invariant: no part of a concatenation is empty or a concatenation itself.

use std::sync::Arc;

use sigmastar_arith::Int;
use sigmastar_base::{IBig, Stop};
use sigmastar_formula::Sort;
use sigmastar_regex::{Parts, Re, Replacement};

use super::{Args, Exprs, Fun, Id, Node};
use crate::tuning::MAX_WRITTEN;

/// The offset of the first occurrence of `needle`.
pub fn find<T: PartialEq>(haystack: &[T], needle: &[T]) -> Option<usize> {
    if needle.is_empty() || needle.len() > haystack.len() {
        return needle.is_empty().then_some(0);
    }
    occurrences(haystack, needle).next()
}

/// The offsets of all occurrences of the non-empty `needle`, by Knuth, Morris and Pratt.
pub fn occurrences<T: PartialEq>(haystack: &[T], needle: &[T]) -> impl Iterator<Item = usize> {
    let mut borders = vec![0; needle.len()];
    let advance = move |borders: &[usize], mut matched: usize, next: &T| {
        while matched > 0 && needle.get(matched) != Some(next) {
            matched = borders[matched - 1];
        }
        matched + usize::from(needle[matched] == *next)
    };
    for index in 1..needle.len() {
        borders[index] = advance(&borders, borders[index - 1], &needle[index]);
    }
    let mut matched = 0;
    haystack.iter().zip(1..).filter_map(move |(next, end)| {
        matched = advance(&borders, matched, next);
        (matched == needle.len()).then(|| end - matched)
    })
}

/// The digits of the natural number `value`; none for zero.
pub fn numeral_digits(value: &Int, base: u32) -> Vec<u32> {
    let text = IBig::from(value).in_radix(base as _).to_string();
    text.trim_start_matches('0').chars().map(u32::from).collect()
}

impl Exprs<'_> {
    pub fn word(&mut self, word: &[u32]) -> Id {
        self.intern(Node::Word(word.into()), Sort::String)
    }

    /// `sum` as the length of a string less a natural number.
    pub fn length_less(&self, sum: Id) -> Option<(Id, usize)> {
        let sum = self.linear(sum);
        let [(var, factor)] = sum.terms() else { return None };
        let [string] = self.args(Id::of_atom(*var), Fun::Len).filter(|_| factor.is_one())?;
        Some((string, (-sum.offset()).to_usize()?))
    }

    pub fn as_word(&self, id: Id) -> Option<&Arc<[u32]>> {
        match self.node(id) {
            Node::Word(word) => Some(word),
            _ => None,
        }
    }

    /// The non-empty parts whose concatenation `id` is.
    pub fn parts(&self, id: Id) -> Args {
        match self.app(id) {
            Some((Fun::Concat, parts)) => parts.into(),
            _ if id == Id::EPSILON => Args::new(),
            _ => Args::from_slice(&[id]),
        }
    }

    /// `string` as a single part.
    pub fn name(&mut self, string: Id) -> Id {
        if !matches!(self.app(string), Some((Fun::Concat, _))) {
            return string;
        }
        let name = self.raw(Fun::Name, &[string]);
        self.written_sizes.insert(name, self.written_size(string));
        name
    }

    /// The number of characters and variables in `string` once its names are expanded.
    fn written_size(&self, string: Id) -> u64 {
        let size = |part: &Id| match self.as_word(*part) {
            Some(word) => word.len() as u64,
            None => self.written_sizes.get(part).copied().unwrap_or(1),
        };
        self.parts(string).iter().map(size).fold(0, u64::saturating_add)
    }

    /// Whether sharing has made `string` too long to write out.
    pub fn is_vast(&self, string: Id) -> bool {
        self.written_size(string) > MAX_WRITTEN
    }

    /// The transducer of a replacement whose pattern and substitute are constant.
    pub fn replacement(&self, pattern: Id, with: Id, all: bool) -> Option<Replacement> {
        Some(Replacement {
            pattern: self.as_language(pattern)?,
            with: self.as_word(with)?.clone(),
            all,
            shift: 0,
        })
    }

    /// The input and the transducer that make `string`, if a transducer does.
    pub fn transducer(&mut self, string: Id) -> Option<(Id, Replacement)> {
        match self.app(string)? {
            (Fun::Replace { all }, &[input, pattern, with]) => {
                Some((input, self.replacement(pattern, with, all)?))
            }
            (Fun::Case { upper }, &[input]) => {
                let (lo, hi, shift) = Fun::case_shift(upper);
                let pattern = self.regexes.range(lo, hi);
                Some((input, Replacement { pattern, with: [].into(), all: true, shift }))
            }
            _ => None,
        }
    }

    /// The one string of a language that is written as one.
    pub fn as_singleton(&mut self, language: Id) -> Option<Id> {
        if let Some([string]) = self.args(language, Fun::ToRe) {
            return Some(string);
        }
        let word = self.regexes.as_word(self.as_language(language)?)?;
        Some(self.word(&word))
    }

    /// The prefixes, suffixes or factors of `word`.
    pub fn parts_of(&mut self, word: &[u32], parts: Parts) -> Result<Re, Stop> {
        let key = (self.word(word), parts);
        if let Some(&known) = self.word_parts.get(&key) {
            return Ok(known);
        }
        let re = self.regexes.parts_of(word, parts, self.budget)?;
        self.word_parts.insert(key, re);
        Ok(re)
    }

    /// The prefixes of `period` repeated for ever, or if `mirrored` its suffixes.
    pub fn periodic(&mut self, period: &[u32], mirrored: bool) -> Result<Re, Stop> {
        let part =
            self.parts_of(period, if mirrored { Parts::Suffixes } else { Parts::Prefixes })?;
        let once = self.regexes.word(period);
        let whole = self.regexes.star(once);
        Ok(self.regexes.concat_all(&if mirrored { [part, whole] } else { [whole, part] }))
    }
}
