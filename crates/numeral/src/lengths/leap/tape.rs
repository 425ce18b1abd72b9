//! What arithmetic learns of one numeral, when the value and the length that it proposes are no word.
//!
//! Invariant: each lemma holds for all words, and some lemma excludes the proposal.

use fastrand::Rng;
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Budget, IBig, Stop, Text, UBig};

use super::MAX_WIDTH;
use super::clauses::{Clauses, at_least, at_most, differs, outside};
use crate::lengths::factor::Zeros;
use crate::lengths::nearest::{Dictionary, Goal, Wanted, Way};
use crate::lengths::search::is_zero;
use crate::lengths::{Numeral, spell};
use crate::row::{digits_of, value_of};

/// So many lengths beyond the proposed one are looked at for the next value or length.
const LOOK_AHEAD: usize = 32;
/// The proposals that are no word before the last digits get lemmas, which make arithmetic harder.
const ENDINGS_AFTER: u32 = 6;
/// The last digits are as many as have at most so many values, and stay below this.
const MAX_ENDINGS: usize = 24;
const MAX_MODULUS: u64 = 1 << 14;

pub(super) struct Tape {
    pub value: Linear,
    pub length: Linear,
    /// The most leading zeros that it can have, unless it `is_fillable` and its value is 0.
    padding: Option<usize>,
    /// Whether words of any length may have small values.
    pub is_fillable: bool,
    base: u32,
    words: Dictionary,
    failures: u32,
}

/// What a lemma is made with.
pub(super) struct Tools<'t> {
    pub clauses: &'t mut Clauses,
    pub rng: &'t mut Rng,
    pub budget: &'t Budget,
}

impl Tape {
    pub fn new(numeral: &Numeral, base: u32) -> Self {
        let words = Dictionary::new(numeral, base);
        let padding = words.most_leading_zeros();
        let is_fillable = padding.is_none();
        let padding = padding.or_else(|| words.most_zeros_before_a_value()).map(|n| n as usize);
        let (value, length) = (numeral.value.into(), numeral.length.clone());
        Tape { value, length, padding, is_fillable, base, words, failures: 0 }
    }

    fn power(&self, exponent: usize) -> Int {
        Int::from(self.base).pow(exponent)
    }

    /// The proposed length, and the significant digits of the proposed value, the lowest first.
    fn proposal(&self, tools: &Tools) -> Result<(Int, Vec<u8>), Stop> {
        let value = tools.clauses.value(&self.value);
        tools.budget.spend(100 + 2 * value.bits())?;
        let mut digits = digits_of(&value, self.base);
        digits.pop();
        Ok((tools.clauses.value(&self.length), digits))
    }

    /// The lemma that a word of at most `digits` has a value below `base^digits`.
    pub fn add_width(&self, clauses: &mut Clauses, digits: usize) {
        let most = self.power(digits) - Int::ONE;
        clauses.add([at_least(&self.length, digits + 1), at_most(&self.value, most)]);
    }

    /// The word that is proposed, if there is one.
    pub fn check(&mut self, numeral: &Numeral, tools: &mut Tools) -> Result<Option<Text>, Stop> {
        let (len, digits) = self.proposal(tools)?;
        let (now, zeros) = (tools.clauses.value(&self.value), &len - Int::from(digits.len()));
        let Ok(count) = UBig::try_from(IBig::from(&zeros)) else {
            self.add_width(tools.clauses, len.to_usize().expect("it is below the digits"));
            self.add_width(tools.clauses, digits.len() - 1);
            return Ok(None);
        };
        if let Some(padding) = self.padding.filter(|&padding| zeros > padding.into())
            && !(self.is_fillable && now.is_zero())
        {
            self.add_growth(tools.clauses, digits.len() + padding + 1);
            self.add_growth(
                tools.clauses,
                len.to_usize().unwrap_or(usize::MAX).min(MAX_WIDTH + padding + 1),
            );
            return Ok(None);
        }
        let ends = self.neighbours(&len, &digits, tools)?;
        if ends[1].as_ref() == Some(&now) {
            let mut word = Text::new();
            word.push_power(&spell(&[0], self.base), count);
            word.push(&spell(digits.iter().rev(), self.base));
            return Ok(Some(word));
        }
        if ends == [None, None] {
            self.add_length_gap(&len, tools)?;
        }
        tools.clauses.add(differs(&self.length, &len).chain(outside(&self.value, ends)));
        let above = self.value_above(&digits, tools)?;
        if above.as_ref() != Some(&now) {
            let below = self.value_below(&digits, tools)?;
            tools.clauses.add(outside(&self.value, [below, above]));
        } else if let Some(zeros) = self.words.rejecting(&digits, &zeros, tools.budget)? {
            self.add_padded_gap(&zeros, &digits, tools)?;
        }
        if self.failures == ENDINGS_AFTER {
            self.add_endings(numeral, tools)?;
        }
        self.failures += 1;
        Ok(None)
    }

    /// A word of `len` or more lies above the power that its padding leaves.
    pub fn add_growth(&self, clauses: &mut Clauses, len: usize) {
        if let Some(exponent) = self.padding.and_then(|zeros| len.checked_sub(zeros + 1)) {
            let cases =
                [at_most(&self.length, len - 1), at_least(&self.value, self.power(exponent))];
            clauses.add(cases.into_iter().chain(self.unless_zero()));
        }
    }

    fn unless_zero(&self) -> Option<Linear> {
        self.is_fillable.then(|| self.value.clone())
    }

    /// Every word lies above the tangent of that bound at `exponent`. It is steep, which can make
    /// integers hard to find.
    pub fn add_tangent(&self, clauses: &mut Clauses, exponent: usize) {
        if let Some(padding) = self.padding {
            let beyond = at_most(&self.length, padding + 1 + exponent);
            let tangent = beyond.scaled(&(self.base - 1).into()).plus(1);
            let above = &tangent.scaled(&self.power(exponent)) - &self.value;
            clauses.add(self.unless_zero().into_iter().chain([above]));
        }
    }

    /// Between these two, no word of `len` has a value. The second is that of `digits` only if they
    /// are such a word.
    fn neighbours(
        &mut self,
        len: &Int,
        digits: &[u8],
        tools: &mut Tools,
    ) -> Result<[Option<Int>; 2], Stop> {
        let whole = len.to_usize().filter(|&len| len <= MAX_WIDTH + LOOK_AHEAD);
        let width = whole.unwrap_or(usize::MAX).min(digits.len() + LOOK_AHEAD);
        let zeros = Zeros::exactly(len - Int::from(width));
        let wanted =
            Wanted { zeros: &zeros, len: width, bound: digits, way: Way::Up, goal: Goal::Gap };
        let mut above = self.nearest(wanted, tools)?;
        if above == Some(tools.clauses.value(&self.value)) {
            return Ok([None, above]);
        }
        if above.is_none() && zeros.least.is_positive() {
            above = match whole {
                Some(len) => self
                    .nearest(Wanted { zeros: &Zeros::exactly(Int::ZERO), len, ..wanted }, tools)?,
                None => Some(self.power(width)),
            };
        }
        Ok([self.nearest(Wanted { way: Way::Down, ..wanted }, tools)?, above])
    }

    /// Excludes the lengths around `len`, which no word has.
    fn add_length_gap(&mut self, len: &Int, tools: &mut Tools) -> Result<(), Stop> {
        let Some(len) = len.to_usize() else { return Ok(()) };
        let (mut least, mut beyond) = (len, len + 1);
        while least > 0 && !self.words.may_have_length(least - 1, tools.budget)? {
            least -= 1;
        }
        while beyond < 2 * len + LOOK_AHEAD && !self.words.may_have_length(beyond, tools.budget)? {
            beyond += 1;
        }
        let above = (!self.words.ends_below(beyond)).then(|| beyond.into());
        tools.clauses.add(outside(&self.length, [least.checked_sub(1).map(Int::from), above]));
        Ok(())
    }

    /// Excludes the values around `digits` for all lengths that put `zeros` before as many digits.
    fn add_padded_gap(
        &mut self,
        zeros: &Zeros,
        digits: &[u8],
        tools: &mut Tools,
    ) -> Result<(), Stop> {
        let wanted =
            Wanted { zeros, len: digits.len(), bound: digits, way: Way::Up, goal: Goal::Gap };
        let above = self.nearest(wanted, tools)?.or(Some(self.power(digits.len())));
        let below = self.nearest(Wanted { way: Way::Down, ..wanted }, tools)?;
        let shorter = &zeros.least + Int::from(digits.len()) - Int::ONE;
        let longer = zeros.most.as_ref().map(|most| most + Int::from(digits.len() + 1));
        let other = outside(&self.length, [Some(shorter), longer]);
        tools.clauses.add(other.chain(outside(&self.value, [below, above])));
        Ok(())
    }

    /// Says which last digits the value can have, if those are few.
    fn add_endings(&self, numeral: &Numeral, tools: &mut Tools) -> Result<(), Stop> {
        let (endings, modulus) =
            numeral.digits.endings(self.base, MAX_MODULUS, MAX_ENDINGS, tools.budget)?;
        if 2 * endings.len() as u64 > modulus {
            return Ok(());
        }
        let rest = &self.value - &Linear::var(tools.clauses.fresh()).scaled(&modulus.into());
        let ends = || endings.iter().map(|&ending| Some(Int::from(ending)));
        for (below, above) in [None].into_iter().chain(ends()).zip(ends().chain([None])) {
            tools.clauses.add(outside(&rest, [below, above]));
        }
        Ok(())
    }

    /// No word of any length has a value from that of `digits` up to below the result.
    fn value_above(&mut self, digits: &[u8], tools: &mut Tools) -> Result<Option<Int>, Stop> {
        let (most, zeros) = (2 * digits.len() + LOOK_AHEAD, &Zeros::default());
        for len in digits.len()..=most {
            let mut least = vec![0; len.saturating_sub(1)];
            least.push(1);
            let bound = if len == digits.len() { digits } else { &least };
            let found =
                self.nearest(Wanted { zeros, len, bound, way: Way::Up, goal: Goal::Gap }, tools)?;
            if found.is_some() || self.words.ends_below(len) {
                return Ok(found);
            }
        }
        Ok(Some(self.power(most)))
    }

    /// The same downwards.
    fn value_below(&mut self, digits: &[u8], tools: &mut Tools) -> Result<Option<Int>, Stop> {
        let (greatest, zeros) = (vec![self.base as u8 - 1; digits.len()], &Zeros::default());
        for len in (0..=digits.len()).rev() {
            let bound = if len == digits.len() { digits } else { &greatest };
            let wanted = Wanted { zeros, len, bound, way: Way::Down, goal: Goal::Gap };
            // A value that starts with a zero may lie below a shorter word.
            let found = self.words.nearest(wanted, tools.rng, tools.budget)?;
            if let Some(word) = found.filter(|word| word.first() != Some(&0)) {
                return Ok(Some(value_of(&word, self.base)));
            }
        }
        Ok(None)
    }

    /// The constraints for a word near the proposal. It is drawn at random, so that each dive is another.
    pub fn word_nearby(&mut self, tools: &mut Tools) -> Result<Option<Vec<Linear>>, Stop> {
        let (len, digits) = self.proposal(tools)?;
        let (mut len, rng) = (len.max(digits.len().into()), &mut *tools.rng);
        if rng.u8(..4) == 0 {
            len += Int::from(rng.usize(1..=3));
        }
        let narrow = len.to_usize().unwrap_or(usize::MAX).min(digits.len() + LOOK_AHEAD);
        let whole = len.to_usize().filter(|&len| narrow < len && len <= MAX_WIDTH);
        let random = match rng.u8(..4) {
            0 => rng.usize(..=digits.len()),
            1 => rng.usize(..=narrow.min(8)),
            _ => 0,
        };
        let ways = if rng.bool() { [Way::Up, Way::Down] } else { [Way::Down, Way::Up] };
        for (width, way) in [narrow].into_iter().chain(whole).flat_map(|w| ways.map(|way| (w, way)))
        {
            let zeros = &Zeros::exactly(&len - Int::from(width));
            let goal = Goal::Word { random, hasty: tools.rng.u8(..4) > 0 };
            if let Some(value) =
                self.nearest(Wanted { zeros, len: width, bound: &digits, way, goal }, tools)?
            {
                // Where zeros can fill a word, its value may fit the length that arithmetic then needs.
                return Ok(Some(match self.padding.is_none() && tools.rng.u8(..3) == 0 {
                    true => is_zero(at_most(&self.value, value)).into(),
                    false => self.is(value, len),
                }));
            }
        }
        Ok(None)
    }

    /// The constraints that give it this value and length.
    pub fn is(&self, value: Int, len: Int) -> Vec<Linear> {
        [at_most(&self.value, value), at_most(&self.length, len)].map(is_zero).concat()
    }

    fn nearest(&mut self, wanted: Wanted, tools: &mut Tools) -> Result<Option<Int>, Stop> {
        let word = self.words.nearest(wanted, tools.rng, tools.budget)?;
        Ok(word.map(|word| value_of(&word, self.base)))
    }
}
