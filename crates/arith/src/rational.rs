//! Exact fractions, quick when they are integers.
//!
//! Invariant: the denominator is positive and shares no factor with the numerator.

use std::cmp::Ordering;

use crate::Int;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rational {
    numerator: Int,
    denominator: Int,
}

impl Rational {
    pub const ZERO: Self = Self { numerator: Int::ZERO, denominator: Int::ONE };

    #[inline]
    fn new(numerator: Int, denominator: Int) -> Self {
        if denominator.is_one() {
            return numerator.into();
        }
        let gcd = numerator.gcd(&denominator);
        let gcd = if denominator.is_negative() { -gcd } else { gcd };
        Self { numerator: numerator.div_floor(&gcd), denominator: denominator.div_floor(&gcd) }
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        self.denominator.is_one()
    }

    pub fn is_positive(&self) -> bool {
        self.numerator.is_positive()
    }

    pub fn floor(&self) -> Int {
        self.numerator.div_floor(&self.denominator)
    }

    /// The nearest integer; a half goes down.
    pub fn round(&self) -> Int {
        let (floor, rest) = self.numerator.div_mod_floor(&self.denominator);
        if &rest + &rest > self.denominator { floor + Int::ONE } else { floor }
    }

    /// Adds `factor * other`.
    #[inline]
    pub fn add_scaled(&mut self, other: &Self, factor: &Int) {
        if other.is_integer() {
            self.numerator += &other.numerator * factor * &self.denominator;
        } else {
            let added = &other.numerator * factor * &self.denominator;
            let numerator = &self.numerator * &other.denominator + added;
            *self = Self::new(numerator, &self.denominator * &other.denominator);
        }
    }

    /// `self * numerator / denominator`.
    #[inline]
    pub fn scaled(&self, numerator: &Int, denominator: &Int) -> Self {
        Self::new(&self.numerator * numerator, &self.denominator * denominator)
    }

    /// `target - self`.
    #[inline]
    pub fn distance_to(&self, target: impl Into<Self>) -> Self {
        let mut distance = target.into();
        distance.add_scaled(self, &Int::MINUS_ONE);
        distance
    }

    #[inline]
    pub fn compare(&self, other: &Int) -> Ordering {
        if self.is_integer() {
            self.numerator.cmp(other)
        } else {
            self.numerator.cmp(&(other * &self.denominator))
        }
    }
}

impl From<Int> for Rational {
    #[inline]
    fn from(numerator: Int) -> Self {
        Self { numerator, denominator: Int::ONE }
    }
}
