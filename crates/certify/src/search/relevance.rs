//! The part of a proposal that the roots need.
//!
//! Invariant: any assignment that agrees on the relevant literals satisfies the roots, and the
//! definitions of the terms in those literals.

use rustc_hash::FxHashSet;
use sigmastar_checker::{Checked, Fun, Id};
use sigmastar_formula::Sort;

use super::Search;

#[derive(Default)]
pub struct Relevant {
    /// True atoms and negated atoms.
    pub literals: Vec<Id>,
    /// The applications in them, at any depth.
    pub terms: Vec<Id>,
    /// The outermost of those whose meaning has not been added.
    pub undefined: Vec<Id>,
}

impl Search<'_> {
    pub(super) fn relevant(&self) -> Checked<Relevant> {
        let exprs = self.exprs;
        let (mut relevant, mut seen) = (Relevant::default(), FxHashSet::default());
        let mut stack: Vec<Id> = self.roots.iter().rev().copied().collect();
        // A disjunction waits, since one of its cases may turn out to be needed anyway.
        let mut disjunctions: Vec<&[Id]> = Vec::new();
        let holds = |formula: Id| self.truth(formula) == Some(true);
        let signed = |formula: Id| formula.negated_if(!holds(formula));
        loop {
            exprs.budget.spend(1)?;
            let Some(id) = stack.pop() else {
                let Some(members) = disjunctions.pop() else { break };
                exprs.budget.spend(members.len())?;
                let cases = members.iter().map(|&member| !member).filter(|&case| holds(case));
                stack.extend(cases.min_by_key(|&case| (!seen.contains(&case), self.cost(case))));
                continue;
            };
            if !seen.insert(id) || exprs.shape(id).plain {
                continue;
            }
            let is_formula = exprs.sort(id) == Sort::Bool;
            match exprs.app(id.atom()) {
                Some((Fun::And, members)) if id.is_negated() => disjunctions.push(members),
                Some((Fun::And, members)) => stack.extend(members),
                Some((Fun::Iff, &[a, b])) => stack.extend([signed(a), signed(b)]),
                Some((Fun::Ite, &[c, a, b])) if is_formula => {
                    stack.extend([signed(c), signed(if holds(c) { a } else { b })]);
                }
                Some((fun, args)) => {
                    relevant.literals.extend(is_formula.then_some(id));
                    let terms = self.to_define(id, fun, args)?;
                    if is_formula || terms.is_empty() {
                        stack.extend(args);
                    }
                    for term in terms {
                        match self.definitions.get(&term) {
                            Some(&definition) => stack.push(definition),
                            None => relevant.undefined.push(term),
                        }
                    }
                }
                None if is_formula => {}
                None => stack.extend(exprs.children(id)),
            }
            // A mismatch is defined on demand, and never as a term of a literal.
            stack.extend(
                self.mismatch_of(id)?.and_then(|term| self.definitions.get(&term).map(|_| term)),
            );
        }
        relevant.terms = self.applications(&relevant.literals)?;
        Ok(relevant)
    }

    /// For a disequation, the term for the place where its sides differ.
    pub fn mismatch_of(&self, literal: Id) -> Checked<Option<Id>> {
        let sides = self.exprs.args(!literal, Fun::Equal);
        sides.map(|sides| self.exprs.apply(Fun::Mismatch, sides)).transpose()
    }

    /// Cases that ask little of the strings come first.
    fn cost(&self, case: Id) -> u8 {
        match self.exprs.app(case.atom()) {
            None => 0,
            Some((Fun::AtMostZero, _)) => 1,
            _ => 2,
        }
    }

    /// The terms whose definitions together say what `id` means. `Take` and `Drop` are defined
    /// only where no other definition places them.
    fn to_define(&self, id: Id, fun: Fun, args: &[Id]) -> Checked<Vec<Id>> {
        use Fun::*;
        let exprs = self.exprs;
        let mut terms = match (fun, args) {
            (Contains, _) if id.is_negated() => return Ok(Vec::new()),
            (Contains | Before | After, &[_, p]) => {
                vec![exprs.apply(Take, &[p, exprs.sub(exprs.len(p)?, exprs.int(1)?)?])?]
            }
            (IndexOf, &[s, _, i]) => vec![exprs.apply(Drop, &[s, i])?],
            (Mismatch, &[a, b]) => vec![exprs.apply(Take, &[a, id])?, exprs.apply(Take, &[b, id])?],
            (Ite | Div | Mod | Code | Value(_) | FromCode | FromInt | Less, _)
            | (Substr | Replace | ReplaceAll | ReplaceRe | ReplaceReAll, _) => Vec::new(),
            _ => return Ok(Vec::new()),
        };
        terms.retain(|&term| matches!(exprs.app(term), Some((Take | Drop, _))));
        terms.push(id.atom());
        Ok(terms)
    }

    /// The applications of ordered functions in `literals`, arguments first.
    fn applications(&self, literals: &[Id]) -> Checked<Vec<Id>> {
        let exprs = self.exprs;
        let (mut stack, mut seen) = (literals.to_vec(), FxHashSet::default());
        let mut terms = Vec::new();
        while let Some(id) = stack.pop() {
            exprs.budget.spend(1)?;
            if seen.insert(id) && !exprs.shape(id).plain && exprs.args(id, Fun::Ite).is_none() {
                terms.extend(exprs.app(id).filter(|app| app.0.is_ordered()).map(|_| id));
                stack.extend(exprs.children(id));
            }
        }
        terms.sort_unstable();
        Ok(terms)
    }
}
