//! Integers are linear sums over atoms, and every comparison is `sum <= 0`.
//!
//! Invariant: in a comparison the coefficients have no common factor, and the first is positive.

use std::borrow::Cow;

use sigmastar_base::ops::{BitTest, DivEuclid, Gcd, RemEuclid, UnsignedAbs};
use sigmastar_base::{IBig, Stop, UBig};
use sigmastar_formula::Sort;

use super::{Exprs, Fun, Id, Node};
use crate::Checked;

/// Repeated squaring outgrows any memory, and one operation cannot be interrupted.
const MAX_BITS: usize = 1 << 20;

/// A sum of multiples of atoms, and a constant. In a term, the atoms ascend and no factor is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sum {
    /// Each atom with its factor.
    pub terms: Vec<(Id, IBig)>,
    /// The constant.
    pub offset: IBig,
}

impl Exprs<'_> {
    /// A constant.
    pub fn int(&self, value: impl Into<IBig>) -> Checked<Id> {
        self.sum(Sum { terms: Vec::new(), offset: self.times(&value.into(), &IBig::ONE)? })
    }

    /// The value of a constant.
    pub fn as_int(&self, id: Id) -> Option<&IBig> {
        match self.node(id) {
            Node::Sum(sum) if sum.terms.is_empty() => Some(&sum.offset),
            _ => None,
        }
    }

    /// An integer term as a sum.
    pub fn linear(&self, id: Id) -> Cow<'_, Sum> {
        match self.node(id) {
            Node::Sum(sum) => Cow::Borrowed(sum),
            _ => Cow::Owned(Sum { terms: vec![(id, IBig::ONE)], offset: IBig::ZERO }),
        }
    }

    /// `offset` plus each of the integer `terms` times its factor.
    pub fn combine(&self, terms: &[(Id, IBig)], offset: impl Into<IBig>) -> Checked<Id> {
        self.sum(self.collect(terms, offset.into())?)
    }

    /// `a + b`.
    pub fn add(&self, a: Id, b: Id) -> Checked<Id> {
        self.combine(&[(a, IBig::ONE), (b, IBig::ONE)], 0)
    }

    /// `a - b`.
    pub fn sub(&self, a: Id, b: Id) -> Checked<Id> {
        self.combine(&[(a, IBig::ONE), (b, IBig::NEG_ONE)], 0)
    }

    fn collect(&self, terms: &[(Id, IBig)], offset: IBig) -> Checked<Sum> {
        let mut total = Sum { terms: Vec::new(), offset };
        for (id, factor) in terms {
            let sum = self.linear(*id);
            total.offset += self.times(&sum.offset, factor)?;
            for (atom, own) in &sum.terms {
                total.terms.push((*atom, self.times(own, factor)?));
            }
        }
        total.terms.sort_unstable_by_key(|term| term.0);
        total.terms.dedup_by(|later, kept| {
            later.0 == kept.0 && {
                kept.1 += &later.1;
                true
            }
        });
        total.terms.retain(|term| !term.1.is_zero());
        Ok(total)
    }

    fn times(&self, a: &IBig, b: &IBig) -> Checked<IBig> {
        let bits = a.bit_len() + b.bit_len();
        if bits > MAX_BITS {
            return Err(Stop::Memory.into());
        }
        self.budget.spend(1 + bits / 16)?;
        Ok(a * b)
    }

    fn sum(&self, sum: Sum) -> Checked<Id> {
        match &sum.terms[..] {
            [(atom, factor)] if factor.is_one() && sum.offset.is_zero() => Ok(*atom),
            _ => self.intern(Node::Sum(sum), Sort::Int),
        }
    }

    /// Whether the normal form knows that `atom` is never negative.
    pub fn is_natural(&self, atom: Id) -> bool {
        matches!(self.app(atom), Some((Fun::Len | Fun::Count, _)))
    }

    /// `a <= b`.
    pub fn le(&self, a: Id, b: Id) -> Checked<Id> {
        self.compare(self.collect(&[(a, IBig::ONE), (b, IBig::NEG_ONE)], IBig::ZERO)?)
    }

    /// `a <= bound`.
    pub fn at_most(&self, a: Id, bound: impl Into<IBig>) -> Checked<Id> {
        self.compare(self.collect(&[(a, IBig::ONE)], -bound.into())?)
    }

    /// `a >= bound`.
    pub fn at_least(&self, a: Id, bound: impl Into<IBig>) -> Checked<Id> {
        Ok(!self.at_most(a, bound.into() - IBig::ONE)?)
    }

    /// `sum <= 0`, divided by the common factor and rounded.
    fn compare(&self, mut sum: Sum) -> Checked<Id> {
        let holds = sum.offset <= IBig::ZERO;
        if sum.terms.iter().all(|(atom, c)| self.is_natural(*atom) && (*c < IBig::ZERO) == holds) {
            return Ok(holds.into());
        }
        let negated = sum.terms[0].1 < IBig::ZERO;
        if negated {
            sum.terms.iter_mut().for_each(|term| term.1 = -&term.1);
            sum.offset = IBig::ONE - sum.offset;
        }
        let mut gcd = UBig::ZERO;
        for (_, factor) in &sum.terms {
            self.budget.spend(factor.bit_len() / 16)?;
            gcd = gcd.gcd(factor.unsigned_abs());
        }
        if !gcd.is_one() {
            let gcd = IBig::from(gcd);
            sum.terms.iter_mut().for_each(|term| term.1 /= &gcd);
            sum.offset = -(-sum.offset).div_euclid(gcd);
        }
        Ok(self.raw(Fun::AtMostZero, &[self.sum(sum)?])?.negated_if(negated))
    }

    /// `a * b`.
    pub fn mul(&self, a: Id, b: Id) -> Checked<Id> {
        match (self.as_int(a), self.as_int(b)) {
            (Some(factor), _) => self.combine(&[(b, factor.clone())], 0),
            (_, Some(factor)) => self.combine(&[(a, factor.clone())], 0),
            _ => self.raw(Fun::Mul, &[a.min(b), a.max(b)]),
        }
    }

    /// `div` or `mod`. By 0, each is some function of the dividend, and stays as it is.
    pub(super) fn divide(&self, fun: Fun, a: Id, b: Id) -> Checked<Id> {
        match (self.as_int(a), self.as_int(b)) {
            (_, Some(d)) if d.is_one() => {
                if fun == Fun::Div {
                    Ok(a)
                } else {
                    self.int(0)
                }
            }
            (Some(n), Some(d)) if !d.is_zero() => {
                self.budget.spend(n.bit_len() / 16)?;
                self.int(if fun == Fun::Div { n.div_euclid(d) } else { n.rem_euclid(d).into() })
            }
            _ => self.raw(fun, &[a, b]),
        }
    }

    /// `abs`.
    pub fn abs(&self, a: Id) -> Checked<Id> {
        self.ite(self.at_least(a, 0)?, a, self.sub(self.int(0)?, a)?)
    }
}
