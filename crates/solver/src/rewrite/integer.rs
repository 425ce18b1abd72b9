//! Comparisons, products and quotients of sums.
//!
//! These rules take sums rather than expressions, since lemmas make many that are never stored.
//!
//! Invariant: a comparison is stored with coprime coefficients, the first of them positive.

use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Stop, deep};

use crate::expr::{Exprs, Fun, Id, Interval};
use crate::rules::Rewrite;
use crate::semantics::check_factors;

impl Exprs<'_> {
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

    pub fn at_most_zero(&mut self, sum: Linear) -> Id {
        self.compare(Fun::AtMostZero, &sum)
    }

    pub fn is_zero(&mut self, sum: Linear) -> Id {
        self.compare(Fun::IsZero, &sum)
    }

    fn compare(&mut self, fun: Fun, sum: &Linear) -> Id {
        let (rule, result) = if let Some(value) = sum.as_constant() {
            (
                Rewrite::Evaluate,
                (value.is_zero() || fun != Fun::IsZero && value.is_negative()).into(),
            )
        } else if let Some(result) = self.compare_interval(fun, sum) {
            (Rewrite::CompareInterval, result)
        } else if let Some(result) = self.compare_ite(fun, sum) {
            (Rewrite::CompareIte, result)
        } else {
            (Rewrite::Comparison, self.comparison(fun, sum))
        };
        self.note_rewrite(rule, |exprs| (exprs.raw_of_sums(fun, &[sum]), result));
        result
    }

    fn compare_interval(&mut self, fun: Fun, sum: &Linear) -> Option<Id> {
        self.is_on(Rewrite::CompareInterval).then_some(())?;
        let Interval { min, max } = self.interval(sum);
        let (min, max) =
            (min.filter(|min| !min.is_negative()), max.filter(|max| !max.is_positive()));
        Some(match (fun, min, max) {
            (_, Some(min), _) if min.is_positive() => Id::FALSE,
            (Fun::AtMostZero, _, Some(_)) => Id::TRUE,
            // A sum that cannot pass zero is zero when it reaches it.
            (Fun::IsZero, Some(_), _) => self.compare(Fun::AtMostZero, sum),
            (Fun::IsZero, _, Some(max)) if max.is_zero() => self.at_most_zero(-sum),
            (Fun::IsZero, _, Some(_)) => Id::FALSE,
            _ => return None,
        })
    }

    fn compare_ite(&mut self, fun: Fun, sum: &Linear) -> Option<Id> {
        let [(var, factor)] = sum.terms() else { return None };
        let [condition, then, otherwise] = self.args(Id::of_atom(*var), Fun::Ite)?;
        self.as_int(then).or(self.as_int(otherwise)).filter(|_| self.is_on(Rewrite::CompareIte))?;
        self.budget.spend(8).ok()?;
        let [then, otherwise] = [then, otherwise].map(|branch| {
            let branch = self.linear(branch).scaled(factor).plus(sum.offset().clone());
            deep(|| self.compare(fun, &branch))
        });
        Some(self.ite(condition, then, otherwise))
    }

    fn comparison(&mut self, fun: Fun, sum: &Linear) -> Id {
        let (is_equation, positive) = (fun == Fun::IsZero, sum.terms()[0].1.is_positive());
        let sum = if positive { sum.clone() } else { (-sum).plus(u32::from(!is_equation)) };
        let divisor = content(&sum);
        if is_equation && !sum.offset().mod_floor(&divisor).is_zero() {
            return Id::FALSE;
        }
        let offset = -(-sum.offset()).div_floor(&divisor);
        let sum = self.sum(divided(sum, &divisor, offset));
        let atom = self.raw(fun, &[sum]);
        self.signed(atom, positive || is_equation)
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
        let scaled = match (a.as_constant(), b.as_constant()) {
            (Some(factor), _) => b.scaled(factor),
            (_, Some(factor)) => a.scaled(factor),
            _ => return self.product_of_unknowns(a, b),
        };
        self.rewrote_sum(Rewrite::ProductLinear, Fun::Product, [&a, &b], scaled)
    }

    fn product_of_unknowns(&mut self, a: Linear, b: Linear) -> Linear {
        let is_monomial = |sum: &Linear| match sum.terms() {
            [(var, _)] => sum.offset().is_zero() && self.normal_form(Id::of_atom(*var)).is_none(),
            _ => false,
        };
        if is_monomial(&a)
            && is_monomial(&b)
            && let Some(monomial) = self.distribute(&a, &b)
        {
            return self.rewrote_sum(Rewrite::ProductMonomial, Fun::Product, [&a, &b], monomial);
        }
        let (a, b) = (self.sum(a), self.sum(b));
        self.factored(a, b).as_sum()
    }

    fn rewrote_sum(&mut self, rule: Rewrite, fun: Fun, args: [&Linear; 2], sum: Linear) -> Linear {
        self.note_rewrite(rule, |exprs| (exprs.raw_of_sums(fun, &args), exprs.sum(sum.clone())));
        sum
    }

    /// As `product`, but refuses constants that repeated squaring has made enormous.
    pub fn checked_product(&mut self, a: Linear, b: Linear) -> Result<Linear, Stop> {
        check_factors(a.offset(), b.offset()).map(|()| self.product(a, b))
    }

    /// The Euclidean quotient; 0 where `divisor` is 0.
    pub fn quotient(&mut self, dividend: Linear, divisor: Linear) -> Linear {
        let exact = if dividend.terms().is_empty() { Rewrite::Evaluate } else { Rewrite::DivExact };
        let (rule, result) = match divisor.as_constant() {
            Some(by) if by.is_zero() => (Rewrite::DivSign, Linear::default()),
            Some(by) if by.is_negative() => {
                (Rewrite::DivSign, -&self.quotient(dividend.clone(), -&divisor))
            }
            Some(by) if self.is_on(exact) && content(&dividend).mod_floor(by).is_zero() => {
                (exact, divided(dividend.clone(), by, dividend.offset().div_floor(by)))
            }
            _ => return self.raw_of_sums(Fun::Div, &[&dividend, &divisor]).as_sum(),
        };
        self.rewrote_sum(rule, Fun::Div, [&dividend, &divisor], result)
    }

    /// The Euclidean remainder; `dividend` where `divisor` is 0.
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
