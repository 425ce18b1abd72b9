//! Connectives, `ite` and equality at any sort.
//!
//! Invariant: disjunction is a negated `And`, whose members are sorted and distinct; `Not` never
//! stands directly under `Not` or `Iff`, nor as the condition of an `Ite`.

use sigmastar_formula::Sort;

use super::Rule;
use crate::expr::{Args, Exprs, Fun, Id};
use crate::rules::Rewrite;
use crate::tuning::MAX_INLINED_CONJUNCTS;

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
        let result = self.flat_and(props);
        if self.app(result) == Some((Fun::And, props)) {
            return result;
        }
        self.rewrote(Rewrite::And, Fun::And, props, result)
    }

    fn flat_and(&mut self, props: &[Id]) -> Id {
        let mut flat = Args::new();
        for &prop in props {
            match (prop, self.app(prop)) {
                (Id::FALSE, _) => return Id::FALSE,
                (Id::TRUE, _) => {}
                (_, Some((Fun::And, inner))) if inner.len() <= MAX_INLINED_CONJUNCTS => {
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
        self.rewrite(Fun::Iff, [a.min(b), a.max(b)], &[(Rewrite::Iff, iff)])
    }

    pub fn ite(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        const RULES: &[Rule<3>] = &[
            (Rewrite::Ite, ite),
            (Rewrite::IteNested, ite_nested),
            (Rewrite::IteConnective, ite_connective),
        ];
        self.rewrite(Fun::Ite, [condition, then, otherwise], RULES)
    }

    /// Equality of two expressions of one sort.
    pub fn same(&mut self, a: Id, b: Id) -> Id {
        match self.sort(a) {
            Sort::Bool => self.iff(a, b),
            Sort::Int => self.eq(&self.linear(a), &self.linear(b)),
            Sort::String => self.equal(a, b),
            Sort::RegLan | Sort::Other(_) => self.same_language(a, b),
        }
    }
}

fn iff(exprs: &mut Exprs, _: Fun, [a, b]: [Id; 2]) -> Option<Id> {
    let ((a, a_sign), (b, b_sign)) = (exprs.unsigned(a), exprs.unsigned(b));
    let same = match (a.min(b), a.max(b)) {
        _ if a == b => Id::TRUE,
        (Id::TRUE, other) => other,
        (Id::FALSE, other) => exprs.not(other),
        _ if a_sign && b_sign => return None,
        (low, high) => exprs.raw(Fun::Iff, &[low, high]),
    };
    Some(exprs.signed(same, a_sign == b_sign))
}

fn ite(exprs: &mut Exprs, _: Fun, [condition, then, otherwise]: [Id; 3]) -> Option<Id> {
    match exprs.unsigned(condition) {
        (Id::TRUE, _) => Some(then),
        (Id::FALSE, _) => Some(otherwise),
        (opposite, false) => Some(exprs.ite(opposite, otherwise, then)),
        _ => (then == otherwise).then_some(then),
    }
}

fn ite_nested(exprs: &mut Exprs, _: Fun, [condition, then, otherwise]: [Id; 3]) -> Option<Id> {
    let branch = |id: Id, index: usize| match exprs.args::<3>(id, Fun::Ite) {
        Some(inner) if inner[0] == condition => inner[index],
        _ if id == condition => Id::from(index == 1),
        _ => id,
    };
    let branches = (branch(then, 1), branch(otherwise, 2));
    (branches != (then, otherwise)).then(|| exprs.ite(condition, branches.0, branches.1))
}

fn ite_connective(exprs: &mut Exprs, _: Fun, [condition, then, otherwise]: [Id; 3]) -> Option<Id> {
    Some(match (then, otherwise) {
        (Id::TRUE, other) => exprs.or(&[condition, other]),
        (other, Id::FALSE) => exprs.and(&[condition, other]),
        (other, Id::TRUE) => exprs.implies(condition, other),
        (Id::FALSE, other) => {
            let unless = exprs.not(condition);
            exprs.and(&[unless, other])
        }
        _ => return None,
    })
}
