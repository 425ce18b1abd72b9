//! Sparse linear sums.
//!
//! Invariant: terms are sorted by variable, and no coefficient is 0.

use std::fmt;
use std::ops::{Add, Neg, Sub};

use smallvec::{SmallVec, smallvec};

use crate::Int;

/// An integer variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

impl Var {
    /// The variable's number. It rises with each new variable, but has gaps: an
    /// [`Arith`](crate::Arith) numbers its linear forms in the same sequence.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The variable with this [`index`](Self::index).
    #[inline]
    pub fn from_index(index: usize) -> Self {
        Self(index as u32)
    }
}

type Terms = SmallVec<[(Var, Int); 2]>;

/// A sum of multiples of variables, and a constant.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Linear {
    terms: Terms,
    offset: Int,
}

impl Linear {
    /// The sum without variables.
    pub fn constant(value: impl Into<Int>) -> Self {
        Self { terms: Terms::new(), offset: value.into() }
    }

    /// The sum `var`.
    pub fn var(var: Var) -> Self {
        Self { terms: smallvec![(var, Int::ONE)], offset: Int::ZERO }
    }

    /// The sum of `terms`, in any order and with repeats, and `offset`. For a long sum this is
    /// quicker than adding term by term.
    pub fn from_terms(terms: impl IntoIterator<Item = (Var, Int)>, offset: impl Into<Int>) -> Self {
        let mut terms: Terms = terms.into_iter().collect();
        terms.sort_unstable_by_key(|term| term.0);
        terms.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 += &later.1;
            }
            same
        });
        terms.retain(|term| !term.1.is_zero());
        Self { terms, offset: offset.into() }
    }

    /// The variables, in order, with their coefficients.
    #[inline]
    pub fn terms(&self) -> &[(Var, Int)] {
        &self.terms
    }

    /// The constant term.
    #[inline]
    pub fn offset(&self) -> &Int {
        &self.offset
    }

    /// The value, if there is no variable.
    pub fn as_constant(&self) -> Option<&Int> {
        self.terms.is_empty().then_some(&self.offset)
    }

    /// The coefficient of `var`, if it occurs.
    #[inline]
    pub fn coefficient(&self, var: Var) -> Option<&Int> {
        Some(&self.terms[self.position(var)?].1)
    }

    /// Takes out the term of `var`, and returns its coefficient.
    pub fn remove(&mut self, var: Var) -> Option<Int> {
        Some(self.terms.remove(self.position(var)?).1)
    }

    /// Puts `value`, which may mention `var`, in the place of `var`.
    pub fn substitute(&mut self, var: Var, value: &Self) {
        if let Some(coefficient) = self.remove(var) {
            self.add_scaled(value, &coefficient);
        }
    }

    /// Adds `factor * other`.
    pub fn add_scaled(&mut self, other: &Self, factor: &Int) {
        if factor.is_zero() {
            return;
        }
        self.offset += &other.offset * factor;
        let added = other.terms.iter().map(|(var, coefficient)| (*var, coefficient * factor));
        if self.terms.last().zip(other.terms.first()).is_none_or(|(last, first)| last.0 < first.0) {
            self.terms.extend(added);
            return;
        }
        let merged = Terms::with_capacity(self.terms.len().max(other.terms.len()));
        let mut own = std::mem::replace(&mut self.terms, merged).into_iter().peekable();
        for (var, mut coefficient) in added {
            while let Some(term) = own.next_if(|term| term.0 < var) {
                self.terms.push(term);
            }
            if let Some(term) = own.next_if(|term| term.0 == var) {
                coefficient += term.1;
            }
            if !coefficient.is_zero() {
                self.terms.push((var, coefficient));
            }
        }
        self.terms.extend(own);
    }

    /// `factor * self`.
    #[must_use]
    pub fn scaled(&self, factor: &Int) -> Self {
        let mut scaled = Self::default();
        scaled.add_scaled(self, factor);
        scaled
    }

    /// `self + constant`.
    #[must_use]
    pub fn plus(&self, constant: impl Into<Int>) -> Self {
        Self { terms: self.terms.clone(), offset: &self.offset + constant.into() }
    }

    /// The sum's value, given that of each variable.
    pub fn eval(&self, value: impl Fn(Var) -> Int) -> Int {
        self.terms.iter().map(|(var, factor)| value(*var) * factor).sum::<Int>() + &self.offset
    }

    /// The greatest common divisor of the coefficients; 0 if there is none.
    pub fn content(&self) -> Int {
        let mut gcd = Int::ZERO;
        for (_, coefficient) in &self.terms {
            gcd = gcd.gcd(coefficient);
            if gcd.is_one() {
                break;
            }
        }
        gcd
    }

    /// Divides by the [`content`](Self::content), rounding the constant up. This keeps the integer
    /// solutions of `self <= 0`.
    pub fn tighten(&mut self) {
        let gcd = self.content();
        if gcd > Int::ONE {
            self.terms.iter_mut().for_each(|term| term.1 = term.1.div_floor(&gcd));
            self.offset = self.offset.div_ceil(&gcd);
        }
    }

    /// Takes out the constant term.
    pub(crate) fn take_offset(&mut self) -> Int {
        std::mem::take(&mut self.offset)
    }

    #[inline]
    fn position(&self, var: Var) -> Option<usize> {
        self.terms.binary_search_by_key(&var, |term| term.0).ok()
    }
}

impl From<Var> for Linear {
    fn from(var: Var) -> Self {
        Self::var(var)
    }
}

impl Add for &Linear {
    type Output = Linear;

    fn add(self, other: Self) -> Linear {
        let mut sum = self.clone();
        sum.add_scaled(other, &Int::ONE);
        sum
    }
}

impl Sub for &Linear {
    type Output = Linear;

    fn sub(self, other: Self) -> Linear {
        let mut difference = self.clone();
        difference.add_scaled(other, &Int::MINUS_ONE);
        difference
    }
}

impl Neg for &Linear {
    type Output = Linear;

    fn neg(self) -> Linear {
        self.scaled(&Int::MINUS_ONE)
    }
}

impl fmt::Debug for Linear {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (var, coefficient) in &self.terms {
            write!(f, "{coefficient}*x{} + ", var.0)?;
        }
        write!(f, "{}", self.offset)
    }
}
