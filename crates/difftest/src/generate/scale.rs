//! The constants of the profiles that strain a representation: counts, words, integers, characters.
//!
//! Large constants that have nothing to do with each other give formulas that are trivial. So each
//! one leaves a landmark, and later constants are drawn from around the landmarks.

use sigmastar_base::MAX_SMT_CHAR;
use sigmastar_formula::{Op, Sort};

use super::{Generator, pick};
use crate::case::{holds, int, regex};
use crate::grammar::{CONCAT, Features, LENGTH, RULES, includes};
use crate::{Expr, Profile};

const COUNTS: &[i128] = &[8, 17, 32, 64, 100, 256, 1000, 5000, 1 << 16, 1_000_000, 1_000_000_000];
const BOUNDARIES: &[i128] = &[1 << 31, 1 << 31, 1 << 32, 1 << 62, 1 << 63, 1 << 63, 1 << 64];
const WORD_LENGTHS: &[usize] = &[15, 16, 31, 32, 33, 63, 64, 65, 100, 255, 256, 257, 1000];
/// The ends of ASCII, of Latin-1, of the surrogates and of the planes, and two digits that are none.
const CHARACTERS: &[u32] = &[
    0,
    0x7F,
    0x80,
    0xE9,
    0xFF,
    0x100,
    0x661,
    0xD7FF,
    0xD800,
    0xDFFF,
    0xE000,
    0xFF11,
    0xFFFF,
    0x10000,
    0x1F600,
    MAX_SMT_CHAR - 1,
    MAX_SMT_CHAR,
];

impl Generator {
    /// Fits the alphabet and the rules to the profile.
    pub(super) fn scale(&mut self) {
        match self.profile {
            Profile::Unicode => {
                self.alphabet.truncate(self.rng.usize(..2));
                let first = self.rng.usize(..CHARACTERS.len() - 1);
                self.alphabet.extend(&CHARACTERS[first..first + 2]);
                if self.rng.bool() {
                    self.alphabet.push(pick(&mut self.rng, CHARACTERS));
                }
                self.landmarks.extend(self.alphabet.iter().map(|&code| i128::from(code)));
            }
            Profile::Counts => {
                let loops = RULES.iter().filter(|rule| rule.op == Op::ReLoop);
                self.rules.extend(loops.cycle().take(6));
            }
            _ => {}
        }
    }

    /// Now and then, an integer of the profile's own kind.
    pub(super) fn scaled_int(&mut self) -> Option<i128> {
        if self.profile == Profile::Constants {
            return (self.rng.u8(..3) == 0).then(|| self.boundary());
        }
        (!self.landmarks.is_empty() && self.rng.u8(..3) == 0).then(|| self.near_landmark())
    }

    /// Now and then, a word of the profile's own kind.
    pub(super) fn scaled_word(&mut self) -> Option<Vec<u32>> {
        match self.profile {
            Profile::Literals if self.rng.u8(..3) == 0 => Some(self.long_word()),
            Profile::Constants if self.alphabet.contains(&'0'.into()) && self.rng.u8(..8) == 0 => {
                Some(self.boundary().abs().to_string().chars().map(u32::from).collect())
            }
            _ => None,
        }
    }

    fn near_landmark(&mut self) -> i128 {
        pick(&mut self.rng, &self.landmarks) + pick(&mut self.rng, &[-2, -1, -1, 0, 0, 0, 1, 1])
    }

    pub(super) fn boundary(&mut self) -> i128 {
        if self.landmarks.is_empty() || self.rng.u8(..4) == 0 {
            self.landmarks.push(pick(&mut self.rng, BOUNDARIES));
        }
        self.near_landmark() * pick(&mut self.rng, &[1, 1, 1, -1])
    }

    pub(super) fn large_count(&mut self) -> i128 {
        if self.landmarks.is_empty() || self.rng.bool() {
            let sizes = if self.rng.u8(..6) == 0 { BOUNDARIES } else { COUNTS };
            self.landmarks.push(pick(&mut self.rng, sizes));
        }
        self.near_landmark().max(0)
    }

    /// A new word, periodic or not, or a part of an earlier one; sometimes with one letter changed.
    fn long_word(&mut self) -> Vec<u32> {
        let mut word = match self.rng.choice(&self.long_words) {
            Some(earlier) if self.rng.u8(..4) > 0 => {
                let cut = self.rng.usize(..=earlier.len() / 2);
                match self.rng.u8(..4) {
                    0 => earlier.clone(),
                    1 => earlier[cut..].to_vec(),
                    2 => earlier[..earlier.len() - cut].to_vec(),
                    _ => [&earlier[cut..], &earlier[..cut]].concat(),
                }
            }
            _ => {
                let len = pick(&mut self.rng, WORD_LENGTHS);
                let period = pick(&mut self.rng, &[1, 2, 3, 7, len]);
                self.letters(period).into_iter().cycle().take(len).collect()
            }
        };
        if self.rng.u8(..4) == 0 {
            let at = self.rng.usize(..word.len());
            word[at] = pick(&mut self.rng, &self.alphabet);
        }
        self.landmarks.push(word.len() as i128);
        self.long_words.push(word.clone());
        word
    }

    /// Loops within loops, and a length near the product of their counts.
    pub(super) fn nested_counts(&mut self, language: Features) -> Vec<Expr> {
        let (mut body, mut product) = (self.term(Sort::RegLan, 1), 1_i128);
        for _ in 0..self.rng.usize(1..=3) {
            let high = if self.rng.u8(..4) == 0 { self.rng.i128(2..6) } else { self.large_count() };
            let low = pick(&mut self.rng, &[0, 1, high / 2, high - 1, high]).max(0);
            body = regex(Op::ReLoop, [body, Expr::Int(low), Expr::Int(high)]);
            product = product.saturating_mul(high).min(1 << 100);
            if self.rng.u8(..3) == 0 {
                let mut parts = [body, self.leaf(Sort::RegLan)];
                self.rng.shuffle(&mut parts);
                body =
                    regex(pick(&mut self.rng, &[Op::ReConcat, Op::ReConcat, Op::ReUnion]), parts);
            }
        }
        self.landmarks.push(product);
        let several = includes(language, CONCAT) && self.rng.u8(..4) == 0;
        let subject = if several { self.shuffled() } else { self.string_var() };
        let mut facts = vec![holds(Op::InRe, [subject.clone(), body])];
        if includes(language, LENGTH) {
            let sides = [int(Op::Len, [subject]), Expr::Int(self.near_landmark())];
            facts.push(holds(pick(&mut self.rng, &[Op::Eq, Op::Eq, Op::Ge, Op::Le]), sides));
        }
        facts
    }
}
