//! Connectives, `ite`, and equality at every sort.

use sigmastar_formula::Sort;

use super::{Args, Exprs, Fun, Id};
use crate::Checked;

impl Exprs<'_> {
    /// The conjunction of a set of formulas. Nested ones stay nested.
    pub fn and(&self, formulas: &[Id]) -> Checked<Id> {
        self.charge(formulas.len())?;
        let mut members: Args = formulas.iter().copied().filter(|&f| f != Id::TRUE).collect();
        members.sort_unstable();
        members.dedup();
        match members[..] {
            [] => Ok(Id::TRUE),
            [Id::FALSE, ..] => Ok(Id::FALSE),
            [only] => Ok(only),
            _ if members.windows(2).any(|pair| pair[0] == !pair[1]) => Ok(Id::FALSE),
            _ => self.raw(Fun::And, &members),
        }
    }

    /// The negated conjunction of the negations.
    pub fn or(&self, formulas: &[Id]) -> Checked<Id> {
        Ok(!self.and(&formulas.iter().map(|&formula| !formula).collect::<Args>())?)
    }

    /// `ite` at any sort.
    pub fn ite(&self, condition: Id, then: Id, otherwise: Id) -> Checked<Id> {
        match condition {
            _ if condition.is_negated() => self.ite(!condition, otherwise, then),
            _ if condition == Id::TRUE || then == otherwise => Ok(then),
            _ if then.atom() == Id::TRUE && otherwise == !then => self.same(condition, then),
            _ => self.raw(Fun::Ite, &[condition, then, otherwise]),
        }
    }

    /// `=` on two terms of one sort.
    pub fn same(&self, a: Id, b: Id) -> Checked<Id> {
        let (low, high) = (a.min(b), a.max(b));
        match self.sort(a) {
            _ if a == b => Ok(Id::TRUE),
            Sort::Int => self.and(&[self.le(a, b)?, self.le(b, a)?]),
            Sort::String => self.equal(a, b),
            Sort::RegLan => self.raw(Fun::SameLanguage, &[low, high]),
            Sort::Other(_) => Err(crate::Fault::Invalid("ill-sorted")),
            Sort::Bool if a == !b => Ok(Id::FALSE),
            Sort::Bool if low.atom() == Id::TRUE => Ok(high.negated_if(low == Id::FALSE)),
            Sort::Bool => {
                let iff = self.raw(Fun::Iff, &[low.atom(), high.atom()])?;
                Ok(iff.negated_if(a.is_negated() != b.is_negated()))
            }
        }
    }
}
