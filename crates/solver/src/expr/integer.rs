//! Integer sums, their comparisons, and the intervals that decide many of those at once.
//!
//! Invariant: an atom's interval holds under every assignment. The encoder asserts it, because
//! the comparisons that would say so are rewritten to `true` here.

use sigmastar_arith::{Int, Linear};
use sigmastar_base::ops::BitTest;
use sigmastar_base::{IBig, MAX_SMT_CHAR, Stop, deep};
use sigmastar_formula::Sort;

use super::{Exprs, Fun, Id, Node};

/// One multiplication of larger factors would overrun a time limit.
const MAX_FACTOR_BITS: usize = 1 << 21;

/// Bounds on an integer; `None` for no bound.
#[derive(Clone, Debug, Default)]
pub struct Interval {
    pub min: Option<Int>,
    pub max: Option<Int>,
}

impl Interval {
    /// The interval of `sum`, given those of its atoms.
    pub fn of_sum(sum: &Linear, mut of_atom: impl FnMut(Id) -> Interval) -> Interval {
        let (mut min, mut max) = (Some(sum.offset().clone()), Some(sum.offset().clone()));
        for (var, factor) in sum.terms() {
            let atom = of_atom(Id::of_atom(*var));
            let (low, high) =
                if factor.is_positive() { (atom.min, atom.max) } else { (atom.max, atom.min) };
            min = min.zip(low).map(|(min, low)| &min + &(&low * factor));
            max = max.zip(high).map(|(max, high)| &max + &(&high * factor));
            if min.is_none() && max.is_none() {
                break;
            }
        }
        Interval { min, max }
    }
}

impl Exprs<'_> {
    /// An integer expression as a sum.
    pub fn linear(&self, id: Id) -> Linear {
        match self.node(id) {
            Node::Sum(sum) => sum.clone(),
            _ => id.as_sum(),
        }
    }

    /// A sum as an expression.
    pub fn sum(&mut self, sum: Linear) -> Id {
        match sum.terms() {
            [(var, factor)] if *factor == Int::ONE && sum.offset().is_zero() => Id::of_atom(*var),
            _ => self.intern(Node::Sum(sum), Sort::Int),
        }
    }

    pub fn as_int(&self, id: Id) -> Option<&Int> {
        match self.node(id) {
            Node::Sum(sum) => sum.as_constant(),
            _ => None,
        }
    }

    pub fn interval(&self, sum: &Linear) -> Interval {
        Interval::of_sum(sum, |atom| self.intervals.get(&atom).cloned().unwrap_or_default())
    }

    /// Whether the intervals show that `a <= b` always holds.
    pub fn entails_le(&self, a: &Linear, b: &Linear) -> bool {
        self.interval(&(a - b)).max.is_some_and(|max| !max.is_positive())
    }

    pub(super) fn atom_interval(&self, fun: Fun, args: &[Id]) -> Interval {
        let from = |min: i64| Interval { min: Some(min.into()), max: None };
        match fun {
            Fun::Len | Fun::Count(_) | Fun::Index | Fun::Rank => from(0),
            Fun::Value(_) => from(-1),
            Fun::Product if args[0] == args[1] => from(0),
            Fun::Code => Interval { max: Some(MAX_SMT_CHAR.into()), ..from(-1) },
            Fun::Ite => {
                let [a, b] = [args[1], args[2]].map(|branch| self.interval(&self.linear(branch)));
                Interval {
                    min: a.min.zip(b.min).map(|(a, b)| a.min(b)),
                    max: a.max.zip(b.max).map(|(a, b)| a.max(b)),
                }
            }
            _ => Interval::default(),
        }
    }

    /// Records that `sum`, which the caller knows never to be negative, is not.
    pub(super) fn note_natural(&mut self, sum: &Linear) {
        if let [(var, _)] = sum.terms()
            && *sum == Linear::var(*var)
            && let Some(interval) = self.intervals.get_mut(&Id::of_atom(*var))
        {
            interval.min = interval.min.take().max(Some(Int::ZERO));
        }
    }

    pub fn le(&mut self, a: &Linear, b: &Linear) -> Id {
        self.at_most_zero(a - b)
    }

    pub fn lt(&mut self, a: &Linear, b: &Linear) -> Id {
        self.at_most_zero((a - b).plus(1))
    }

    pub fn eq(&mut self, a: &Linear, b: &Linear) -> Id {
        self.is_zero(a - b)
    }

    pub fn at_least(&mut self, sum: &Linear, min: impl Into<Int>) -> Id {
        self.le(&Linear::constant(min), sum)
    }

    pub fn at_most(&mut self, sum: &Linear, max: impl Into<Int>) -> Id {
        self.le(sum, &Linear::constant(max))
    }

    pub fn between(&mut self, sum: &Linear, min: impl Into<Int>, max: impl Into<Int>) -> Id {
        let bounds = [self.at_least(sum, min), self.at_most(sum, max)];
        self.and(&bounds)
    }

    /// Stored with coprime coefficients, the first of them positive.
    pub fn at_most_zero(&mut self, sum: Linear) -> Id {
        let Interval { min, max } = self.interval(&sum);
        if max.is_some_and(|max| !max.is_positive()) {
            return Id::TRUE;
        }
        if min.is_some_and(|min| min.is_positive()) {
            return Id::FALSE;
        }
        if let Some(lifted) = self.lift_ite(&sum, Self::at_most_zero) {
            return lifted;
        }
        let positive = sum.terms()[0].1.is_positive();
        let sum = if positive { sum } else { (-&sum).plus(1) };
        let divisor = content(&sum);
        let offset = -(-sum.offset()).div_floor(&divisor);
        let sum = self.sum(divided(sum, &divisor, offset));
        let atom = self.raw(Fun::AtMostZero, &[sum]);
        self.signed(atom, positive)
    }

    pub fn is_zero(&mut self, sum: Linear) -> Id {
        // A sum that cannot pass zero is zero when it reaches it.
        let Interval { min, max } = self.interval(&sum);
        if let Some(min) = min.filter(|min| !min.is_negative()) {
            return if min.is_zero() { self.at_most_zero(sum) } else { Id::FALSE };
        }
        if let Some(max) = max.filter(|max| !max.is_positive()) {
            return if max.is_zero() { self.at_most_zero(-&sum) } else { Id::FALSE };
        }
        if let Some(lifted) = self.lift_ite(&sum, Self::is_zero) {
            return lifted;
        }
        let sum = if sum.terms()[0].1.is_positive() { sum } else { -&sum };
        let divisor = content(&sum);
        if !sum.offset().mod_floor(&divisor).is_zero() {
            return Id::FALSE;
        }
        let offset = sum.offset().div_floor(&divisor);
        let sum = self.sum(divided(sum, &divisor, offset));
        self.raw(Fun::IsZero, &[sum])
    }

    /// `compare(ite(c, a, b))` = `ite(c, compare(a), compare(b))`, if a branch is constant.
    fn lift_ite(&mut self, sum: &Linear, compare: fn(&mut Self, Linear) -> Id) -> Option<Id> {
        let [(var, factor)] = sum.terms() else { return None };
        let [condition, then, otherwise] = self.args(Id::of_atom(*var), Fun::Ite)?;
        self.as_int(then).or(self.as_int(otherwise))?;
        self.budget.spend(8).ok()?;
        let [then, otherwise] = [then, otherwise].map(|branch| {
            let branch = self.linear(branch).scaled(factor).plus(sum.offset().clone());
            deep(|| compare(self, branch))
        });
        Some(self.ite(condition, then, otherwise))
    }

    pub fn ite_sum(&mut self, condition: Id, then: Linear, otherwise: Linear) -> Linear {
        let (then, otherwise) = (self.sum(then), self.sum(otherwise));
        let chosen = self.ite(condition, then, otherwise);
        self.linear(chosen)
    }

    pub fn abs(&mut self, sum: Linear) -> Linear {
        let (natural, negated) = (self.at_least(&sum, 0), -&sum);
        let abs = self.ite_sum(natural, sum, negated);
        self.note_natural(&abs);
        abs
    }

    pub fn product(&mut self, a: Linear, b: Linear) -> Linear {
        match (a.as_constant(), b.as_constant()) {
            (Some(factor), _) => b.scaled(factor),
            (_, Some(factor)) => a.scaled(factor),
            _ => {
                let (a, b) = (self.sum(a), self.sum(b));
                self.raw(Fun::Product, &[a.min(b), a.max(b)]).as_sum()
            }
        }
    }

    /// As `product`, but refuses constants that repeated squaring has made enormous.
    pub fn checked_product(&mut self, a: Linear, b: Linear) -> Result<Linear, Stop> {
        let bits = |sum: &Linear| {
            sum.offset().to_i64().map_or_else(|| IBig::from(sum.offset()).bit_len(), |_| 64)
        };
        if bits(&a).min(bits(&b)) > MAX_FACTOR_BITS {
            Err(Stop::Memory)
        } else {
            Ok(self.product(a, b))
        }
    }

    /// The Euclidean quotient, arbitrary where `divisor` is zero.
    pub fn quotient(&mut self, dividend: Linear, divisor: Linear) -> Linear {
        match divisor.as_constant() {
            Some(by) if by.is_zero() => return Linear::default(),
            Some(by) if by.is_negative() => return -&self.quotient(dividend, -&divisor),
            // (k·a + c) div k = a + c div k
            Some(by) if content(&dividend).mod_floor(by).is_zero() => {
                let offset = dividend.offset().div_floor(by);
                return divided(dividend, by, offset);
            }
            _ => {}
        }
        let args = [self.sum(dividend), self.sum(divisor)];
        self.raw(Fun::Div, &args).as_sum()
    }

    /// The Euclidean remainder, arbitrary where `divisor` is zero.
    pub fn remainder(&mut self, dividend: &Linear, divisor: Linear) -> Linear {
        let quotient = self.quotient(dividend.clone(), divisor.clone());
        dividend - &self.product(quotient, divisor)
    }

    /// SMT-LIB's `div`, or its `mod`.
    pub fn divide(&mut self, dividend: Linear, divisor: Linear, remainder: bool) -> Linear {
        let by_zero = self.is_zero(divisor.clone());
        let proper = match remainder {
            true => self.remainder(&dividend, divisor),
            false => self.quotient(dividend.clone(), divisor),
        };
        if by_zero == Id::FALSE {
            return proper;
        }
        let dividend = self.sum(dividend);
        let open = self.raw(Fun::ByZero { remainder }, &[dividend]).as_sum();
        self.ite_sum(by_zero, open, proper)
    }
}

/// The greatest common divisor of the coefficients.
fn content(sum: &Linear) -> Int {
    sum.terms().iter().fold(Int::ZERO, |gcd, term| gcd.gcd(&term.1))
}

/// `sum` with its coefficients divided exactly, and a new offset.
fn divided(sum: Linear, divisor: &Int, offset: Int) -> Linear {
    if *divisor == Int::ONE {
        return sum;
    }
    let mut result = Linear::constant(offset);
    for (var, factor) in sum.terms() {
        result.add_scaled(&Linear::var(*var), &factor.div_floor(divisor));
    }
    result
}

/// The sum of `parts`, added pairwise so that many of them take near-linear time.
pub fn total(parts: &[Linear]) -> Linear {
    match parts {
        [] => Linear::default(),
        [only] => only.clone(),
        _ => {
            let (left, right) = parts.split_at(parts.len() / 2);
            &total(left) + &total(right)
        }
    }
}
