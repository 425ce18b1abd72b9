//! The constraints that the automaton checks: ranges and congruences of linear forms.

use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::IBig;
use sigmastar_base::ops::ExtendedGcd;

/// What is asked of a row's sum.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    /// `sum <= 0`.
    AtMost,
    /// `-width <= sum <= 0`.
    Within(Int),
    /// The sum is a multiple of this.
    Multiple(Int),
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
            Test::AtMost => !sum.is_positive(),
            Test::Within(width) => !sum.is_positive() && !(sum + width).is_negative(),
            Test::Multiple(modulus) => sum.mod_floor(modulus).is_zero(),
        }
    }

    /// The sums that are at most 0 when a range holds; none for a congruence.
    pub fn inequalities(&self) -> Vec<Linear> {
        match &self.test {
            Test::AtMost => vec![self.sum.clone()],
            Test::Within(width) => vec![self.sum.clone(), -&self.sum.plus(width)],
            Test::Multiple(_) => Vec::new(),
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
