//! Words, concatenation, length, replacement and the conversions to and from numbers.
//!
//! Invariant: the length of every string expression is a sum, and a new `Len` atom is made only
//! where the arguments do not determine it.

use std::sync::Arc;

use sigmastar_arith::{Int, Linear};
use sigmastar_base::{IBig, MAX_SMT_CHAR, UBig, deep};
use sigmastar_formula::Sort;
use sigmastar_regex::{Re, Replacement, UNBOUNDED};

use super::{Args, Exprs, Fun, Id, Node, total};

/// A longer concatenation is named rather than copied into another, and a longer word is not
/// joined with its neighbours. Otherwise sharing could expand exponentially.
const MAX_INLINED_PARTS: usize = 128;
const MAX_JOINED_WORD: usize = 1 << 22;

const ZERO: u32 = b'0' as u32;

/// The offset of the first occurrence of `needle`, by Knuth, Morris and Pratt.
pub fn find<T: PartialEq>(haystack: &[T], needle: &[T]) -> Option<usize> {
    if needle.is_empty() || needle.len() > haystack.len() {
        return needle.is_empty().then_some(0);
    }
    let mut borders = vec![0; needle.len()];
    let advance = |borders: &[usize], mut matched: usize, next: &T| {
        while matched > 0 && needle[matched] != *next {
            matched = borders[matched - 1];
        }
        matched + usize::from(needle[matched] == *next)
    };
    for index in 1..needle.len() {
        borders[index] = advance(&borders, borders[index - 1], &needle[index]);
    }
    let mut matched = 0;
    let end = haystack.iter().position(|next| {
        matched = advance(&borders, matched, next);
        matched == needle.len()
    })?;
    Some(end + 1 - needle.len())
}

/// The digits of the natural number `value`; none for zero.
pub fn numeral_digits(value: &Int, base: u32) -> Vec<u32> {
    let text = IBig::from(value).in_radix(base as _).to_string();
    text.trim_start_matches('0').chars().map(u32::from).collect()
}

/// What `Fun::Value` gives for `word`.
fn numeral_value(word: &[u32], base: u32) -> Int {
    if word.is_empty() && base == 2 {
        return Int::ZERO;
    }
    let digit = |&c: &u32| char::from_u32(c).filter(|c| c.is_digit(base));
    let digits: Option<String> = word.iter().map(digit).collect();
    digits
        .and_then(|digits| UBig::from_str_radix(&digits, base).ok())
        .map_or(Int::from(-1), Int::from)
}

impl Exprs<'_> {
    pub fn word(&mut self, word: &[u32]) -> Id {
        self.intern(Node::Word(word.into()), Sort::String)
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

    pub fn concat(&mut self, strings: &[Id]) -> Id {
        let strings: Args = strings.iter().copied().filter(|&id| id != Id::EPSILON).collect();
        if let [only] = strings[..] {
            return only;
        }
        let (mut flat, mut letters) = (Args::new(), Vec::new());
        for id in strings {
            let mut parts = self.parts(id);
            if parts.len() > MAX_INLINED_PARTS {
                parts = Args::from_slice(&[self.name(id)]);
            }
            for part in parts {
                match self.as_word(part) {
                    Some(word) if letters.len() + word.len() <= MAX_JOINED_WORD => {
                        letters.extend_from_slice(word)
                    }
                    _ => {
                        self.flush(&mut letters, &mut flat);
                        flat.push(part);
                    }
                }
            }
        }
        self.flush(&mut letters, &mut flat);
        match flat[..] {
            [] => Id::EPSILON,
            [only] => only,
            _ => self.raw(Fun::Concat, &flat),
        }
    }

    fn flush(&mut self, letters: &mut Vec<u32>, parts: &mut Args) {
        if !letters.is_empty() {
            // Only counts the work: the caller's next poll reports a limit.
            let _ = self.budget.spend(letters.len() / 8);
            parts.push(self.word(letters));
            letters.clear();
        }
    }

    /// `string` as a single part.
    pub fn name(&mut self, string: Id) -> Id {
        match self.app(string) {
            Some((Fun::Concat, _)) => self.raw(Fun::Name, &[string]),
            _ => string,
        }
    }

    pub fn len(&mut self, string: Id) -> Linear {
        if let Some(word) = self.as_word(string) {
            return Linear::constant(word.len());
        }
        if let Some(known) = self.lens.get(&string) {
            return known.clone();
        }
        let len = deep(|| self.derive_len(string));
        self.lens.insert(string, len.clone());
        len
    }

    fn derive_len(&mut self, string: Id) -> Linear {
        let (fun, args) = (self.app(string).map(|app| app.0), self.children(string));
        let len = match (fun, &args[..]) {
            (Some(Fun::Concat), _) => {
                return total(&args.iter().map(|&part| self.len(part)).collect::<Vec<_>>());
            }
            (Some(Fun::Prefix | Fun::Suffix), &[_, count]) => return self.linear(count),
            (Some(Fun::Ite), &[condition, then, otherwise]) => {
                let (then, otherwise) = (self.len(then), self.len(otherwise));
                self.ite_sum(condition, then, otherwise)
            }
            (Some(Fun::Substr), &[whole, offset, count]) => self.substr_len(whole, offset, count),
            (Some(Fun::FromCode), &[code]) => {
                let valid = self.between(&self.linear(code), 0, MAX_SMT_CHAR);
                self.ite_sum(valid, Linear::constant(1), Linear::default())
            }
            _ => self.raw(Fun::Len, &[string]).as_sum(),
        };
        self.note_natural(&len);
        len
    }

    /// `str.replace_re`, or `str.replace_re_all`.
    pub fn replace(&mut self, input: Id, pattern: Id, with: Id, all: bool) -> Id {
        let rule = self.replacement(pattern, with, all);
        if let (Some(rule), Some(word)) = (&rule, self.as_word(input).cloned())
            && let Ok(output) = self.regexes.replace(rule, &word, self.budget)
        {
            return self.word(&output);
        }
        let language = self.as_language(pattern);
        // A first match that is empty lies at the very start.
        if !all && language.is_some_and(|re| self.regexes.nullable(re)) {
            return self.concat(&[with, input]);
        }
        if matches!(language, Some(Re::EMPTY | Re::EPSILON)) || (all && input == Id::EPSILON) {
            return input;
        }
        match self.as_singleton(pattern) {
            Some(needle) if needle == with => input,
            Some(needle) if !all && rule.is_none() => self.replace_once(input, needle, with, None),
            _ => self.raw(Fun::Replace { all }, &[input, pattern, with]),
        }
    }

    /// The transducer of a replacement whose pattern and substitute are constant.
    pub fn replacement(&self, pattern: Id, with: Id, all: bool) -> Option<Replacement> {
        Some(Replacement {
            pattern: self.as_language(pattern)?,
            with: self.as_word(with)?.clone(),
            all,
        })
    }

    /// Replaces the first `needle`. What follows it stays, unless `rest` takes its place.
    pub fn replace_once(&mut self, input: Id, needle: Id, with: Id, rest: Option<Id>) -> Id {
        let found = self.contains(input, needle);
        let rest = rest.unwrap_or_else(|| self.after(input, needle));
        let parts = [self.before(input, needle), with, rest];
        let replaced = self.concat(&parts);
        self.ite(found, replaced, input)
    }

    pub fn code(&mut self, string: Id) -> Linear {
        if let Some(word) = self.as_word(string) {
            return if let [c] = word[..] { Linear::constant(c) } else { Linear::constant(-1) };
        }
        // to_code(from_code(n)) is n where that is a character.
        if let Some([code]) = self.args(string, Fun::FromCode) {
            let valid = self.between(&self.linear(code), 0, MAX_SMT_CHAR);
            return self.ite_sum(valid, self.linear(code), Linear::constant(-1));
        }
        let string = self.name(string);
        self.raw(Fun::Code, &[string]).as_sum()
    }

    pub fn char_of(&mut self, code: Id) -> Id {
        match self.as_int(code).map(Int::to_u64) {
            Some(Some(c)) if c <= MAX_SMT_CHAR.into() => self.word(&[c as u32]),
            Some(_) => Id::EPSILON,
            None => self.raw(Fun::FromCode, &[code]),
        }
    }

    pub fn value(&mut self, string: Id, base: u32) -> Linear {
        if let Some(word) = self.as_word(string) {
            return Linear::constant(numeral_value(word, base));
        }
        // to_int(from_int(n)) is n where that is not negative.
        if let (Some([number]), 10) = (self.args(string, Fun::FromInt), base) {
            let natural = self.at_least(&self.linear(number), 0);
            return self.ite_sum(natural, self.linear(number), Linear::constant(-1));
        }
        self.raw(Fun::Value(base), &[string]).as_sum()
    }

    pub fn numeral_of(&mut self, number: Id) -> Id {
        match self.as_int(number) {
            Some(value) if value.is_negative() => Id::EPSILON,
            Some(value) if value.is_zero() => self.word(&[ZERO]),
            Some(value) => self.word(&numeral_digits(value, 10)),
            None => self.raw(Fun::FromInt, &[number]),
        }
    }

    /// The one-character words for the digits from `lo` to `hi`.
    pub fn digits(&mut self, lo: u32, hi: u32) -> Re {
        self.regexes.range(ZERO + lo, ZERO + hi)
    }

    /// The words that have a value in `base`.
    pub fn numerals(&mut self, base: u32) -> Re {
        let digit = self.digits(0, base - 1);
        self.regexes.repeat(digit, u64::from(base != 2), UNBOUNDED)
    }

    /// The numerals without a leading zero, and "0".
    pub fn canonical_numerals(&mut self, base: u32) -> Re {
        let (zero, first, digit) =
            (self.digits(0, 0), self.digits(1, base - 1), self.digits(0, base - 1));
        let rest = self.regexes.star(digit);
        let positive = self.regexes.concat(first, rest);
        self.regexes.union(&[zero, positive])
    }
}
