//! Connectives, `ite` and equality at any sort.
//!
//! Invariant: disjunction is a negated `And`, whose members are sorted and distinct; `Not` never
//! stands directly under `Not` or `Iff`, nor as the condition of an `Ite`.

use sigmastar_formula::Sort;

use super::{Args, Exprs, Fun, Id};

/// A larger conjunction stays nested, or a chain of shared ones would take quadratic space.
const MAX_INLINED: usize = 16;

impl Exprs<'_> {
    pub fn not(&mut self, prop: Id) -> Id {
        match (prop, self.args(prop, Fun::Not)) {
            (Id::TRUE, _) => Id::FALSE,
            (Id::FALSE, _) => Id::TRUE,
            (_, Some([inner])) => inner,
            _ => self.raw(Fun::Not, &[prop]),
        }
    }

    /// `prop` or its negation.
    pub fn signed(&mut self, prop: Id, positive: bool) -> Id {
        if positive { prop } else { self.not(prop) }
    }

    /// `prop` without its negation, and whether it had none.
    pub fn unsigned(&self, prop: Id) -> (Id, bool) {
        self.args(prop, Fun::Not).map_or((prop, true), |[inner]| (inner, false))
    }

    pub fn and(&mut self, props: &[Id]) -> Id {
        let mut flat = Args::new();
        for &prop in props {
            match (prop, self.app(prop)) {
                (Id::FALSE, _) => return Id::FALSE,
                (Id::TRUE, _) => {}
                (_, Some((Fun::And, inner))) if inner.len() <= MAX_INLINED => {
                    flat.extend_from_slice(inner)
                }
                _ => flat.push(prop),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        let contradicted = |&prop: &Id| {
            self.args(prop, Fun::Not).is_some_and(|[p]| flat.binary_search(&p).is_ok())
        };
        match flat[..] {
            [] => Id::TRUE,
            [only] => only,
            _ if flat.iter().any(contradicted) => Id::FALSE,
            _ => self.raw(Fun::And, &flat),
        }
    }

    pub fn or(&mut self, props: &[Id]) -> Id {
        let negated: Args = props.iter().map(|&prop| self.not(prop)).collect();
        let none = self.and(&negated);
        self.not(none)
    }

    /// `prop` as a clause.
    pub fn disjuncts(&mut self, prop: Id) -> Vec<Id> {
        match self.unsigned(prop) {
            (atom, false) if matches!(self.app(atom), Some((Fun::And, _))) => {
                self.children(atom).into_iter().map(|member| self.not(member)).collect()
            }
            _ => vec![prop],
        }
    }

    pub fn implies(&mut self, premise: Id, conclusion: Id) -> Id {
        let unless = self.not(premise);
        self.or(&[unless, conclusion])
    }

    pub fn iff(&mut self, a: Id, b: Id) -> Id {
        let ((a, a_sign), (b, b_sign)) = (self.unsigned(a), self.unsigned(b));
        let same = match (a.min(b), a.max(b)) {
            _ if a == b => Id::TRUE,
            (Id::TRUE, other) => other,
            (Id::FALSE, other) => self.not(other),
            (low, high) => self.raw(Fun::Iff, &[low, high]),
        };
        self.signed(same, a_sign == b_sign)
    }

    pub fn ite(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        let (condition, positive) = self.unsigned(condition);
        let (then, otherwise) = if positive { (then, otherwise) } else { (otherwise, then) };
        // ite(c, ite(c, a, _), ite(c, _, b)) = ite(c, a, b)
        let branch = |id: Id, index: usize| match self.args::<3>(id, Fun::Ite) {
            Some(inner) if inner[0] == condition => inner[index],
            _ if id == condition => Id::from(index == 1),
            _ => id,
        };
        match (condition, branch(then, 1), branch(otherwise, 2)) {
            (Id::TRUE, then, _) => then,
            (Id::FALSE, _, otherwise) => otherwise,
            (_, then, otherwise) if then == otherwise => then,
            (_, Id::TRUE, other) => self.or(&[condition, other]),
            (_, other, Id::FALSE) => self.and(&[condition, other]),
            (_, other, Id::TRUE) => self.implies(condition, other),
            (_, Id::FALSE, other) => {
                let unless = self.not(condition);
                self.and(&[unless, other])
            }
            (_, then, otherwise) => self.raw(Fun::Ite, &[condition, then, otherwise]),
        }
    }

    /// Equality of two expressions of one sort.
    pub fn same(&mut self, a: Id, b: Id) -> Id {
        match self.sort(a) {
            _ if a == b => Id::TRUE,
            Sort::Bool => self.iff(a, b),
            Sort::Int => self.eq(&self.linear(a), &self.linear(b)),
            Sort::String => self.equal(a, b),
            Sort::RegLan => self.same_language(a, b),
        }
    }
}
