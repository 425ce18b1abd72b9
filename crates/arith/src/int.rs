//! Integers of any size that cost little more than an `i64` while they fit one.
//!
//! Invariant: a value that fits an `i64` is stored as one, so equality and hashing are structural.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use sigmastar_base::ops::{BitTest, Gcd};
use sigmastar_base::{IBig, UBig};

use self::Repr::{Big, Small};

/// An exact integer.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Box<IBig>),
}

impl Int {
    /// 0.
    pub const ZERO: Self = Self(Small(0));
    /// 1.
    pub const ONE: Self = Self(Small(1));
    /// -1.
    pub const MINUS_ONE: Self = Self(Small(-1));

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0))
    }

    /// Whether this is 1.
    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1))
    }

    /// Whether this is 1 or -1.
    #[inline]
    pub fn is_unit(&self) -> bool {
        matches!(self.0, Small(1 | -1))
    }

    /// Whether this is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Small(value) => *value < 0,
            Big(value) => **value < IBig::ZERO,
        }
    }

    /// Whether this is above 0.
    #[inline]
    pub fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// This to the power `exponent`.
    #[must_use]
    pub fn pow(&self, exponent: usize) -> Self {
        let small = self.to_i64().zip(u32::try_from(exponent).ok());
        match small.and_then(|(base, exponent)| base.checked_pow(exponent)) {
            Some(power) => power.into(),
            None => IBig::from(self).pow(exponent).into(),
        }
    }

    /// The quotient, rounded down. Panics if `divisor` is 0.
    #[inline]
    #[must_use]
    pub fn div_floor(&self, divisor: &Self) -> Self {
        if divisor.is_one() { self.clone() } else { self.div_mod_floor(divisor).0 }
    }

    /// The quotient, rounded up. Panics if `divisor` is 0.
    #[inline]
    #[must_use]
    pub fn div_ceil(&self, divisor: &Self) -> Self {
        -(-self).div_floor(divisor)
    }

    /// The remainder of [`div_floor`](Self::div_floor), which has the sign of `divisor`.
    #[inline]
    #[must_use]
    pub fn mod_floor(&self, divisor: &Self) -> Self {
        self.div_mod_floor(divisor).1
    }

    /// [`div_floor`](Self::div_floor) and [`mod_floor`](Self::mod_floor) at once.
    #[inline]
    pub fn div_mod_floor(&self, divisor: &Self) -> (Self, Self) {
        let quotient = self.combine(divisor, i64::checked_div, |a, b| a / b);
        let remainder = self - &quotient * divisor;
        if remainder.is_zero() || remainder.is_negative() == divisor.is_negative() {
            (quotient, remainder)
        } else {
            (quotient - Self::ONE, remainder + divisor)
        }
    }

    /// The greatest common divisor, which is never negative. That of 0 and 0 is 0.
    #[must_use]
    pub fn gcd(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Small(0), _) => other.abs(),
            (Small(a), Small(b)) => a.unsigned_abs().gcd(b.unsigned_abs()).into(),
            _ => IBig::from(self).gcd(IBig::from(other)).into(),
        }
    }

    /// The number of binary digits, to within one for a negative value.
    #[inline]
    pub fn bits(&self) -> usize {
        match &self.0 {
            Small(value) => (u64::BITS - value.unsigned_abs().leading_zeros()) as usize,
            Big(value) => value.bit_len(),
        }
    }

    /// The value, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Small(value) => Some(value),
            Big(_) => None,
        }
    }

    /// The value, if it fits.
    #[inline]
    pub fn to_u64(&self) -> Option<u64> {
        match &self.0 {
            Small(value) => u64::try_from(*value).ok(),
            Big(value) => u64::try_from(&**value).ok(),
        }
    }

    /// The value, if it fits.
    #[inline]
    pub fn to_usize(&self) -> Option<usize> {
        usize::try_from(self.to_u64()?).ok()
    }

    #[inline]
    fn combine(
        &self,
        other: &Self,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        big: fn(IBig, IBig) -> IBig,
    ) -> Self {
        if let (Small(a), Small(b)) = (&self.0, &other.0)
            && let Some(value) = small(*a, *b)
        {
            return Self(Small(value));
        }
        self.combine_big(other, big)
    }

    #[cold]
    fn combine_big(&self, other: &Self, big: fn(IBig, IBig) -> IBig) -> Self {
        big(self.into(), other.into()).into()
    }
}

impl Default for Int {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => a.cmp(b),
            (Big(a), Big(b)) => a.cmp(b),
            (Big(a), Small(_)) => (**a).cmp(&IBig::ZERO),
            (Small(_), Big(b)) => IBig::ZERO.cmp(b),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Small(value) => fmt::Display::fmt(value, f),
            Big(value) => fmt::Display::fmt(value, f),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

macro_rules! from_primitive {
    ($($source:ty)*) => {$(
        impl From<$source> for Int {
            #[inline]
            fn from(value: $source) -> Self {
                Self(i64::try_from(value).map_or_else(|_| Big(Box::new(value.into())), Small))
            }
        }
    )*};
}
from_primitive!(i32 i64 u8 u32 u64 usize);

impl From<IBig> for Int {
    fn from(value: IBig) -> Self {
        Self(i64::try_from(&value).map_or_else(|_| Big(Box::new(value)), Small))
    }
}

impl From<&IBig> for Int {
    fn from(value: &IBig) -> Self {
        value.clone().into()
    }
}

impl From<UBig> for Int {
    fn from(value: UBig) -> Self {
        IBig::from(value).into()
    }
}

impl From<&Int> for Int {
    #[inline]
    fn from(value: &Int) -> Self {
        value.clone()
    }
}

impl From<&Int> for IBig {
    fn from(value: &Int) -> Self {
        match &value.0 {
            Small(value) => (*value).into(),
            Big(value) => (**value).clone(),
        }
    }
}

impl From<Int> for IBig {
    fn from(value: Int) -> Self {
        match value.0 {
            Small(value) => value.into(),
            Big(value) => *value,
        }
    }
}

macro_rules! operator {
    ($op:ident $method:ident, $assign_op:ident $assign:ident, $checked:ident) => {
        operator!($op $method $checked: Int, Int; Int, &Int; &Int, Int; &Int, &Int);
        operator!($assign_op $assign $method = Int, &Int);
    };
    ($op:ident $method:ident $checked:ident: $($left:ty, $right:ty);*) => {$(
        impl $op<$right> for $left {
            type Output = Int;

            #[inline]
            fn $method(self, other: $right) -> Int {
                Int::combine(&self, &other, i64::$checked, $op::$method)
            }
        }
    )*};
    ($assign_op:ident $assign:ident $method:ident = $($right:ty),*) => {$(
        impl $assign_op<$right> for Int {
            #[inline]
            fn $assign(&mut self, other: $right) {
                *self = (&*self).$method(other);
            }
        }
    )*};
}
operator!(Add add, AddAssign add_assign, checked_add);
operator!(Sub sub, SubAssign sub_assign, checked_sub);
operator!(Mul mul, MulAssign mul_assign, checked_mul);

impl Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        Int::ZERO - self
    }
}

impl Neg for Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        -&self
    }
}

impl std::iter::Sum for Int {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_i128_at_the_edges_of_i64() {
        let (min, max) = (i128::from(i64::MIN), i128::from(i64::MAX));
        let edges = [min - 1, min, min + 1, -6, -1, 0, 1, 4, 1 << 32, max, max + 1, max + 7];
        let int = |value: i128| Int::from(IBig::from(value));
        for (a, b) in edges.iter().flat_map(|&a| edges.map(|b| (a, b))) {
            let (x, y) = (int(a), int(b));
            assert_eq!([&x + &y, &x - &y, &x * &y, -&x], [a + b, a - b, a * b, -a].map(int));
            assert_eq!((x.cmp(&y), x.pow(2)), (a.cmp(&b), int(a * a)));
            assert_eq!(x.to_u64(), u64::try_from(a).ok());
            if b != 0 {
                let floor = (a * b.signum()).div_euclid(b.abs());
                assert_eq!(x.div_mod_floor(&y), (int(floor), int(a - floor * b)));
                assert_eq!(x.div_ceil(&y), int(floor + i128::from(a % b != 0)));
                assert_eq!(x.gcd(&y), y.gcd(&x.mod_floor(&y)));
            } else {
                assert_eq!(x.gcd(&y), int(a.abs()));
            }
        }
    }
}
