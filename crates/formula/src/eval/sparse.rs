//! Integers with too many digits to write out, such as the value of a numeral that is a long power.
//!
//! `n` copies of a word of `k` digits have the value `word · (10^(kn) - 1) / (10^k - 1)`. So the value
//! of a compressed numeral is a short sum of powers of ten, over a small denominator. Sums, products,
//! signs and remainders need no more than that.
//!
//! Invariant: the denominator is positive and divides the sum, and no coefficient is 0.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use sigmastar_base::ops::{BitTest, Gcd, RemEuclid, UnsignedAbs};
use sigmastar_base::{Budget, IBig, Stop, Text, UBig};

use super::{MAX_INT_BITS, words};

#[derive(Clone)]
pub struct Sparse {
    /// The coefficient of each power of ten.
    terms: BTreeMap<UBig, IBig>,
    denominator: IBig,
}

impl From<IBig> for Sparse {
    fn from(value: IBig) -> Self {
        let mut sparse = Sparse { terms: BTreeMap::new(), denominator: IBig::ONE };
        sparse.add_term(UBig::ZERO, value);
        sparse
    }
}

impl Sparse {
    /// The decimal value of `text`, if it holds only digits.
    pub fn numeral(text: &Text, budget: &Budget) -> Result<Option<Sparse>, Stop> {
        let (mut value, mut place) = (Sparse::from(IBig::ZERO), UBig::ZERO);
        for run in text.runs().iter().rev() {
            let Some(word) = words::numeral(&run.word[..].into(), 10, budget)? else {
                return Ok(None);
            };
            let (end, mut copies) =
                (&place + &run.count * run.word.len(), Sparse::from(IBig::ZERO));
            if run.count.is_one() {
                copies.add_term(place, word.into());
            } else {
                copies.denominator = IBig::from(10).pow(run.word.len()) - IBig::ONE;
                copies.add_term(end.clone(), word.clone().into());
                copies.add_term(place, -IBig::from(word));
            }
            (value, place) = (value.plus(&copies, budget)?, end);
        }
        Ok(Some(value))
    }

    fn add_term(&mut self, exponent: UBig, coefficient: IBig) {
        let sum = self.terms.remove(&exponent).unwrap_or_default() + coefficient;
        self.terms.extend((!sum.is_zero()).then_some((exponent, sum)));
    }

    fn bits(&self) -> usize {
        let terms = self.terms.iter().map(|term| 64 + term.0.bit_len() + term.1.bit_len());
        terms.sum::<usize>() + self.denominator.bit_len()
    }

    pub fn negated(mut self) -> Sparse {
        self.terms.values_mut().for_each(|coefficient| *coefficient = -&*coefficient);
        self
    }

    pub fn plus(&self, other: &Sparse, budget: &Budget) -> Result<Sparse, Stop> {
        budget.spend((self.bits() + other.bits()) / 16)?;
        let denominator =
            &self.denominator / (&self.denominator).gcd(&other.denominator) * &other.denominator;
        let mut sum = Sparse { terms: BTreeMap::new(), denominator };
        for part in [self, other] {
            let factor = &sum.denominator / &part.denominator;
            part.terms.iter().for_each(|term| sum.add_term(term.0.clone(), term.1 * &factor));
        }
        Ok(sum)
    }

    pub fn times(&self, other: &Sparse, budget: &Budget) -> Result<Sparse, Stop> {
        let bits =
            (self.bits() + other.bits()).saturating_mul(self.terms.len().min(other.terms.len()));
        if bits > MAX_INT_BITS {
            return Err(Stop::Memory);
        }
        let denominator = &self.denominator * &other.denominator;
        let mut product = Sparse { terms: BTreeMap::new(), denominator };
        for (exponent, coefficient) in &self.terms {
            budget.spend(other.bits() / 16)?;
            other
                .terms
                .iter()
                .for_each(|term| product.add_term(exponent + term.0, coefficient * term.1));
        }
        Ok(product)
    }

    /// The Euclidean quotient and remainder. `divisor` is not 0.
    pub fn divided(&self, divisor: &IBig, budget: &Budget) -> Result<(Sparse, IBig), Stop> {
        let modulus = IBig::from(divisor.unsigned_abs()) * &self.denominator;
        let mut rest = IBig::ZERO;
        for (exponent, coefficient) in &self.terms {
            let mut power = IBig::ONE;
            for bit in (0..exponent.bit_len()).rev() {
                budget.spend(1 + modulus.bit_len() / 16)?;
                power = &power * &power * if exponent.bit(bit) { 10 } else { 1 } % &modulus;
            }
            rest += coefficient * power;
        }
        let rest = IBig::from(rest.rem_euclid(&modulus)) / &self.denominator;
        let exact = Sparse { denominator: modulus, ..self.plus(&(-&rest).into(), budget)? };
        Ok((if *divisor < IBig::ZERO { exact.negated() } else { exact }, rest))
    }

    /// The sum from the highest power down, or else the part of it that is followed by a gap of more
    /// than `reach` digits, with `false`.
    fn gather(&self, reach: usize, budget: &Budget) -> Result<(IBig, bool), Stop> {
        let (mut sum, mut place) = (IBig::ZERO, &UBig::ZERO);
        for (exponent, coefficient) in self.terms.iter().rev().chain([(&UBig::ZERO, &IBig::ZERO)]) {
            if !sum.is_zero() {
                let gap = usize::try_from(place - exponent).ok().filter(|&gap| gap <= reach);
                let Some(gap) = gap else { return Ok((sum, false)) };
                if sum.bit_len() + 3 * gap > MAX_INT_BITS {
                    return Err(Stop::Memory);
                }
                budget.spend(gap + sum.bit_len() / 64)?;
                sum *= IBig::from(10).pow(gap);
            }
            (sum, place) = (sum + coefficient, exponent);
        }
        Ok((sum, true))
    }

    /// How it compares with 0. All that follows a gap wider than the coefficients is too small to matter.
    pub fn sign(&self, budget: &Budget) -> Result<Ordering, Stop> {
        let widest = self.terms.values().map(BitTest::bit_len).max().unwrap_or(0);
        Ok(self.gather(widest + usize::BITS as usize, budget)?.0.cmp(&IBig::ZERO))
    }

    pub fn written_out(&self, budget: &Budget) -> Result<IBig, Stop> {
        match self.gather(MAX_INT_BITS, budget)? {
            (sum, true) => Ok(sum / &self.denominator),
            _ => Err(Stop::Memory),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use sigmastar_base::ops::DivEuclid;

    use super::*;

    /// Counts beyond what `Text` writes out, so that the runs stay powers.
    fn numeral() -> impl Strategy<Value = Text> {
        let run = ("[019]{1,3}", prop_oneof![1..3usize, 260..263usize]);
        prop::collection::vec(run, 0..4).prop_map(|runs| {
            let mut text = Text::new();
            for (word, count) in runs {
                text.push_power(&word.chars().map(u32::from).collect::<Vec<_>>(), count.into());
            }
            text
        })
    }

    proptest! {
        #[test]
        fn agrees_with_integers_that_are_written_out(a in numeral(), b in numeral(), k in -99..99i32) {
            let budget = &Budget::unlimited();
            let [x, y] = [&a, &b].map(|text| IBig::from(words::numeral(text, 10, budget).unwrap().unwrap()));
            let [a, b] = [&a, &b].map(|text| Sparse::numeral(text, budget).unwrap().unwrap());
            let product = a.times(&b, budget).unwrap();
            prop_assert_eq!(product.written_out(budget).unwrap(), &x * &y);
            let difference = a.plus(&b.negated(), budget).unwrap().plus(&IBig::from(k).into(), budget).unwrap();
            let (expected, divisor) = (x - y + k, IBig::from(k | 1));
            prop_assert_eq!(difference.sign(budget).unwrap(), expected.cmp(&IBig::ZERO));
            let (quotient, rest) = difference.divided(&divisor, budget).unwrap();
            prop_assert_eq!(quotient.written_out(budget).unwrap(), (&expected).div_euclid(&divisor));
            prop_assert_eq!(rest, IBig::from(expected.rem_euclid(divisor)));
        }
    }

    #[test]
    fn a_run_of_nines_is_one_less_than_a_power() {
        let (budget, count) = (&Budget::unlimited(), UBig::from(10u8).pow(40));
        let (mut nines, mut power) = (Text::new(), Text::from("1"));
        nines.push_power(&['9' as u32; 2], count.clone());
        power.push_power(&['0' as u32], count * 2u8);
        let [nines, power] =
            [nines, power].map(|text| Sparse::numeral(&text, budget).unwrap().unwrap());
        assert_eq!(power.written_out(budget), Err(Stop::Memory));
        let difference = power.plus(&nines.negated(), budget).unwrap();
        assert_eq!(difference.written_out(budget), Ok(IBig::ONE));
    }
}
