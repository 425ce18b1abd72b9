//! The tightest asserted bounds of each variable, undone level by level.
//!
//! Invariant: a variable's lower bound is never above its upper one.

use std::cmp::Ordering;
use std::ops::Not;

use sigmastar_sat::Lit;

use crate::rational::Rational;
use crate::{Int, Linear, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    /// Where a variable goes to take its multiple by `coefficient` to this side.
    #[inline]
    pub fn times(self, coefficient: &Int) -> Self {
        if coefficient.is_negative() { !self } else { self }
    }

    /// How a value beyond a bound of this side compares with it.
    #[inline]
    pub fn beyond(self) -> Ordering {
        match self {
            Self::Lower => Ordering::Less,
            Self::Upper => Ordering::Greater,
        }
    }

    /// The `sum <= 0` that says `bound` bounds `form` on this side.
    pub fn constraint(self, form: &Linear, bound: &Int) -> Linear {
        match self {
            Self::Lower => (-form).plus(bound),
            Self::Upper => form.plus(-bound),
        }
    }

    /// Reads `sum <= 0`, where `sum` has a variable, as a bound on a form in normal form: no
    /// constant, no common factor, and a positive first coefficient.
    pub fn normalize(mut sum: Linear) -> (Linear, Self, Int) {
        sum.tighten();
        let offset = sum.take_offset();
        if sum.terms()[0].1.is_positive() {
            (sum, Self::Upper, -offset)
        } else {
            (-&sum, Self::Lower, offset)
        }
    }
}

impl Not for Side {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Limit {
    pub value: Int,
    /// `None` for the 0 below a natural number.
    pub reason: Option<Lit>,
}

#[derive(Debug, Default)]
pub(crate) struct Bounds {
    limits: Vec<[Option<Limit>; 2]>,
    replaced: Vec<(Var, Side, Option<Limit>)>,
    marks: Vec<usize>,
}

impl Bounds {
    pub fn add_var(&mut self, natural: bool) {
        self.limits.push([natural.then_some(Limit { value: Int::ZERO, reason: None }), None]);
    }

    #[inline]
    pub fn get(&self, var: Var, side: Side) -> Option<&Limit> {
        self.limits[var.index()][side as usize].as_ref()
    }

    /// The bound that is known to exist.
    pub fn limit(&self, var: Var, side: Side) -> &Limit {
        self.get(var, side).expect("a bound that is reached exists")
    }

    pub fn is_fixed(&self, var: Var) -> bool {
        matches!(&self.limits[var.index()], [Some(lower), Some(upper)] if lower.value == upper.value)
    }

    /// Whether `value` would be a tighter bound than the present one.
    #[inline]
    pub fn improves(&self, var: Var, side: Side, value: &Int) -> bool {
        self.get(var, side).is_none_or(|limit| limit.value.cmp(value) == side.beyond())
    }

    /// The bound that `value` breaks.
    #[inline]
    pub fn broken(&self, var: Var, value: &Rational) -> Option<Side> {
        Side::BOTH.into_iter().find(|&side| {
            self.get(var, side).is_some_and(|limit| value.compare(&limit.value) == side.beyond())
        })
    }

    /// Whether `value` is at or beyond the bound.
    #[inline]
    pub fn blocks(&self, var: Var, side: Side, value: &Rational) -> bool {
        self.get(var, side).is_some_and(|limit| value.compare(&limit.value) != (!side).beyond())
    }

    pub fn set(&mut self, var: Var, side: Side, limit: Limit) {
        let old = self.limits[var.index()][side as usize].replace(limit);
        if !self.are_permanent() {
            self.replaced.push((var, side, old));
        }
    }

    /// Whether no level is open.
    pub fn are_permanent(&self) -> bool {
        self.marks.is_empty()
    }

    pub fn push_level(&mut self) {
        self.marks.push(self.replaced.len());
    }

    pub fn backtrack(&mut self, level: usize) {
        let Some(&mark) = self.marks.get(level) else { return };
        self.marks.truncate(level);
        for (var, side, old) in self.replaced.drain(mark..).rev() {
            self.limits[var.index()][side as usize] = old;
        }
    }
}
