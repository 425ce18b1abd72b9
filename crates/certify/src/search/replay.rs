//! From the journal of the SAT core to steps, for the clauses that the refutation uses.
//!
//! Invariant: a hint that was neither given nor derived before is a lemma of the arithmetic.

use rustc_hash::FxHashMap;
use sigmastar_arith::Linear;
use sigmastar_checker::{Checked, Fault, Id};
use sigmastar_sat::Lit;

use super::Search;
use super::linear::{Elimination, as_term};
use crate::proof::Ref;

fn sorted(clause: &[Lit]) -> Vec<Lit> {
    let mut clause = clause.to_vec();
    clause.sort_unstable();
    clause.dedup();
    clause
}

impl Search<'_> {
    /// The step that yields the empty clause.
    pub(super) fn replay(&mut self) -> Checked<Ref> {
        let sat = std::mem::take(&mut self.sat);
        let derivations = sat.derivations();
        let mut first: FxHashMap<Vec<Lit>, usize> = FxHashMap::default();
        for (index, derivation) in derivations.iter().enumerate() {
            first.entry(sorted(&derivation.clause)).or_insert(index);
        }
        let &last = first.get(&Vec::new()).ok_or(Fault::Invalid("an empty journal"))?;
        let mut needed = vec![false; last + 1];
        needed[last] = true;
        for index in (0..=last).rev() {
            for hint in
                derivations[index].hints.iter().filter(|_| needed[index]).collect::<Vec<_>>()
            {
                self.exprs.budget.spend(hint.len())?;
                let hint = sorted(hint);
                if let Some(&earlier) = first.get(&hint).filter(|&&earlier| earlier < index) {
                    needed[earlier] |= !self.given.contains_key(&hint);
                }
            }
        }
        let mut step = 0;
        for derivation in (0..=last).filter(|&index| needed[index]).map(|i| &derivations[i]) {
            let hints = derivation.hints.iter().map(|hint| self.step_of(sorted(hint)));
            let hints = hints.collect::<Checked<_>>()?;
            let clause = derivation.clause.iter().map(|&lit| self.formula(lit));
            step = self.proof.rup(clause.collect::<Checked<_>>()?, hints);
            self.given.entry(sorted(&derivation.clause)).or_insert(step);
        }
        Ok(step)
    }

    fn step_of(&mut self, clause: Vec<Lit>) -> Checked<Ref> {
        if let Some(&step) = self.given.get(&clause) {
            return Ok(step);
        }
        let bounds = clause.iter().map(|&lit| self.bound(!lit)).collect::<Checked<Vec<_>>>()?;
        let step = Elimination::refute(&mut self.proof, &self.atoms, bounds)?;
        self.given.insert(clause, step);
        Ok(step)
    }

    fn bound(&self, lit: Lit) -> Checked<Linear> {
        self.arith.constraint(lit).ok_or(Fault::Invalid("a clause without a step"))
    }

    /// The formula of `lit`, which may be a branch that the arithmetic made.
    fn formula(&self, lit: Lit) -> Checked<Id> {
        match self.formulas.get(&lit) {
            Some(&formula) => Ok(formula),
            None => self.exprs.at_most(as_term(self.exprs, &self.atoms, &self.bound(lit)?)?, 0),
        }
    }
}
