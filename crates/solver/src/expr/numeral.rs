//! Conversions between strings and numbers, and the languages of numerals.
//!
//! Invariant: a word has a value exactly if it is in `numerals`; all others have -1.

use sigmastar_arith::{Int, Linear};
use sigmastar_base::{IBig, MAX_SMT_CHAR, UBig};
use sigmastar_regex::{Re, UNBOUNDED};

use super::{Exprs, Fun, Id};

const ZERO: u32 = b'0' as u32;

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
    /// The strings of digits whose value is at most `max`.
    pub fn numerals_up_to(&mut self, max: &Int, base: u32) -> Re {
        if max.is_negative() {
            return Re::EMPTY;
        }
        let (digits, any) = (numeral_digits(max, base), self.digits(0, base - 1));
        let mut same_width = Re::EPSILON;
        for (width, &c) in (0..).zip(digits.iter().rev()) {
            let regexes = &mut *self.regexes;
            let (smaller, same) = (regexes.range(b'0'.into(), c - 1), regexes.char(c));
            let rest = regexes.repeat(any, width, width);
            let choices = [regexes.concat(smaller, rest), regexes.concat(same, same_width)];
            same_width = regexes.union(&choices);
        }
        let zero = self.digits(0, 0);
        let regexes = &mut *self.regexes;
        let shorter = regexes.repeat(any, 0, digits.len().saturating_sub(1) as u64);
        let (padding, unpadded) = (regexes.star(zero), regexes.union(&[shorter, same_width]));
        regexes.concat(padding, unpadded)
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
        // Leading zeros change nothing, unless they are all there is.
        let mut parts = self.parts(string);
        if let Some(word) = self.as_word(parts[0]).filter(|word| word[0] == ZERO).cloned() {
            parts[0] = self.word(&word[word.iter().take_while(|&&c| c == ZERO).count()..]);
            let rest = self.concat(&parts);
            let (len, value) = (self.len(rest), self.value(rest, base));
            let empty = self.at_most(&len, 0);
            return self.ite_sum(empty, Linear::default(), value);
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
