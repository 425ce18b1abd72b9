//! The languages of numerals.
//!
//! Invariant: a word has a value exactly if it is in `numerals`; all others have -1.

use sigmastar_arith::Int;
use sigmastar_regex::{Re, UNBOUNDED};

use super::{Exprs, numeral_digits};

pub const ZERO: u32 = b'0' as u32;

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
