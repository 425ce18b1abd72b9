//! Polynomials in normal form: sums of monomials, each a product of atoms in ascending order.
//!
//! A product of sums stays an atom, since its factors tell its sign, and has its normal form beside it.
//!
//! Invariant: a monomial has one id, and no factor of it is a monomial.

use rustc_hash::FxHashMap;
use sigmastar_arith::Linear;

use super::{Args, Exprs, Fun, Id, total};
use crate::tuning::{MAX_DEGREE, MAX_MONOMIALS};

#[derive(Default)]
pub struct Polynomials {
    factors: FxHashMap<Id, Args>,
    normal_forms: FxHashMap<Id, Linear>,
}

impl Exprs<'_> {
    /// The factors of a monomial, ascending. Any other atom is its own.
    pub fn factors(&self, atom: Id) -> Args {
        self.polynomials.factors.get(&atom).cloned().unwrap_or_else(|| Args::from_slice(&[atom]))
    }

    /// The factors of the product of two atoms, ascending.
    pub fn joint_factors(&self, a: Id, b: Id) -> Args {
        let mut factors = self.factors(a);
        factors.extend(self.factors(b));
        factors.sort_unstable();
        factors
    }

    /// The product of one or more ascending `factors`.
    pub fn monomial(&mut self, factors: &[Id]) -> Id {
        (1..factors.len()).fold(factors[0], |head, last| {
            let id = self.raw(Fun::Product, &[head.min(factors[last]), head.max(factors[last])]);
            self.polynomials.factors.entry(id).or_insert_with(|| factors[..=last].into());
            id
        })
    }

    /// The normal form of a product of sums, unless it is too large.
    pub fn normal_form(&self, product: Id) -> Option<&Linear> {
        self.polynomials.normal_forms.get(&product)
    }

    /// `a·b` as an atom of its own.
    pub fn factored(&mut self, a: Id, b: Id) -> Id {
        let product = self.raw(Fun::Product, &[a.min(b), a.max(b)]);
        if self.normal_form(product).is_none()
            && let Some(form) = self.distribute(&self.linear(a), &self.linear(b))
            && form != product.as_sum()
        {
            self.polynomials.normal_forms.insert(product, form);
        }
        product
    }

    /// `sum` with each product of sums in normal form.
    pub fn expanded(&self, sum: &Linear) -> Linear {
        let terms = sum.terms().iter().map(|(var, factor)| {
            self.normal_form(Id::of_atom(*var)).unwrap_or(&Linear::var(*var)).scaled(factor)
        });
        total(&Vec::from_iter(terms)).plus(sum.offset().clone())
    }

    /// The normal form of `a·b`, unless it is too large.
    pub fn distribute(&mut self, a: &Linear, b: &Linear) -> Option<Linear> {
        let (a, b) = (self.expanded(a), self.expanded(b));
        let size = a.terms().len().saturating_mul(b.terms().len());
        (size <= MAX_MONOMIALS).then(|| self.budget.spend(16 * size).ok())??;
        let mut parts = vec![a.scaled(b.offset()), b.plus(-b.offset()).scaled(a.offset())];
        for (left, k) in a.terms() {
            for (right, l) in b.terms() {
                let factors = self.joint_factors(Id::of_atom(*left), Id::of_atom(*right));
                (factors.len() <= MAX_DEGREE).then_some(())?;
                parts.push(self.monomial(&factors).as_sum().scaled(&(k * l)));
            }
        }
        Some(total(&parts))
    }
}
