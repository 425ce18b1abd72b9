//! The constraints that the automaton checks: ranges and congruences of linear forms, and gaps.

use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::ops::ExtendedGcd;
use sigmastar_base::{IBig, UBig};

/// What is asked of a row's sum.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    /// `sum <= 0`.
    AtMost,
    /// `-width <= sum <= 0`.
    Within(Int),
    /// The sum is a multiple of this.
    Multiple(Int),
    /// `sum <= 0`, where the sum is a difference of two tapes, which stand for their lengths.
    Gap,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    pub sum: Linear,
    pub test: Test,
}

impl Row {
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.sum.terms().iter().map(|term| term.0)
    }

    pub fn holds(&self, value: impl Fn(Var) -> Int) -> bool {
        let sum = self.sum.eval(value);
        match &self.test {
            Test::AtMost | Test::Gap => !sum.is_positive(),
            Test::Within(width) => !sum.is_positive() && !(sum + width).is_negative(),
            Test::Multiple(modulus) => sum.mod_floor(modulus).is_zero(),
        }
    }

    /// The sums that are at most 0 when a range holds; none for any other row.
    pub fn inequalities(&self) -> Vec<Linear> {
        match &self.test {
            Test::AtMost => vec![self.sum.clone()],
            Test::Within(width) => vec![self.sum.clone(), -&self.sum.plus(width)],
            Test::Multiple(_) | Test::Gap => Vec::new(),
        }
    }

    /// The largest magnitude among the coefficients.
    pub fn steepest(&self) -> Int {
        self.sum.terms().iter().map(|term| term.1.abs()).max().unwrap_or_default()
    }

    /// `sum ≡ 0 (mod modulus)`, with the least modulus, small coefficients, and a first
    /// coefficient of 1 where a unit can make it so.
    pub fn congruence(sum: &Linear, modulus: &Int) -> Self {
        let common = modulus.gcd(&sum.content()).gcd(sum.offset());
        let modulus = modulus.div_floor(&common);
        let first = sum.terms().first().map(|term| term.1.div_floor(&common));
        let unit = first.and_then(|first| inverse(&first, &modulus)).unwrap_or(Int::ONE);
        let reduce = |value: &Int| {
            let rest = (value.div_floor(&common) * &unit).mod_floor(&modulus);
            if &rest + &rest > modulus { rest - &modulus } else { rest }
        };
        let terms = sum.terms().iter().map(|(var, coefficient)| (*var, reduce(coefficient)));
        Self { sum: Linear::from_terms(terms, reduce(sum.offset())), test: Test::Multiple(modulus) }
    }

    /// One congruence for two over the same variables, by the Chinese remainder theorem.
    pub fn merge(&self, other: &Self) -> Option<Self> {
        let (Test::Multiple(m), Test::Multiple(n)) = (&self.test, &other.test) else { return None };
        (m.gcd(n).is_one() && self.vars().eq(other.vars()))
            .then(|| Self::congruence(&(&self.sum.scaled(n) + &other.sum.scaled(m)), &(m * n)))
    }
}

/// The inverse of `value` modulo the positive `modulus`.
pub(crate) fn inverse(value: &Int, modulus: &Int) -> Option<Int> {
    let (gcd, factor, _) = IBig::from(value).gcd_ext(IBig::from(modulus));
    gcd.is_one().then(|| Int::from(factor).mod_floor(modulus))
}

/// `sum`, with the values of the variables that are `known`.
pub(crate) fn given(sum: &Linear, known: impl Fn(Var) -> Option<Int>) -> Linear {
    let open = sum.terms().iter().filter(|term| known(term.0).is_none());
    Linear::from_terms(open.cloned(), sum.eval(|var| known(var).unwrap_or_default()))
}

/// The value of `digits`, of which the most significant comes first.
pub(crate) fn value_of<'d>(digits: impl IntoIterator<Item = &'d u8>, base: u32) -> Int {
    let digits = digits.into_iter().filter_map(|&digit| char::from_digit(digit.into(), base));
    let text: String = ['0'].into_iter().chain(digits).collect();
    Int::from(UBig::from_str_radix(&text, base).expect("they are digits"))
}

/// The digits of `value` in radix complement, the least significant first. The last one repeats.
pub(crate) fn digits_of(value: &Int, base: u32) -> Vec<u8> {
    let (natural, flip) =
        if value.is_negative() { (-value - Int::ONE, base - 1) } else { (value.clone(), 0) };
    let text = IBig::from(natural).in_radix(base as _).to_string();
    let digits =
        text.trim_start_matches('0').chars().rev().filter_map(|digit| digit.to_digit(base));
    digits.chain([0]).map(|digit| digit.abs_diff(flip) as u8).collect()
}

/// The digit that `letter` stands for.
pub(crate) fn digit_of(letter: u32) -> Option<u8> {
    char::from_u32(letter)?.to_digit(16).map(|digit| digit as u8)
}
