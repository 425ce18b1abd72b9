//! The steps taken so far, each with its clause.
//!
//! Invariant: a hint is the position of an earlier step.

use sigmastar_checker::{Checked, Clause, Id, Kernel, Rule, Step};

/// The position of a step.
pub type Ref = usize;

pub struct Proof<'a> {
    pub kernel: &'a Kernel<'a>,
    pub steps: Vec<(Step, Clause)>,
}

/// A step of a rule that needs no hints, and its clause.
pub fn infer(kernel: &Kernel, rule: Rule, lists: &[&[Id]]) -> Checked<(Step, Clause)> {
    let step =
        Step { rule, lists: lists.iter().map(|list| list.to_vec()).collect(), hints: vec![] };
    let clause = kernel.take(&step, |_| None)?;
    Ok((step, clause))
}

impl Proof<'_> {
    pub fn take(&mut self, rule: Rule, lists: &[&[Id]]) -> Checked<Ref> {
        Ok(self.push(infer(self.kernel, rule, lists)?))
    }

    pub fn push(&mut self, step: (Step, Clause)) -> Ref {
        self.steps.push(step);
        self.steps.len() - 1
    }

    /// A step that yields the clause that it is given. Most are never used, so it is not checked.
    fn claim(&mut self, rule: Rule, mut clause: Clause, hints: Vec<Ref>) -> Ref {
        let step = Step { rule, lists: vec![clause.clone()], hints };
        clause.retain(|&formula| formula != Id::FALSE);
        clause.sort_unstable();
        clause.dedup();
        self.push((step, clause))
    }

    pub fn tautology(&mut self, clause: Clause) -> Ref {
        self.claim(Rule::Tautology, clause, Vec::new())
    }

    /// `clause`, by unit propagation over `hints`.
    pub fn rup(&mut self, clause: Clause, hints: Vec<Ref>) -> Ref {
        match hints[..] {
            [only] if self.clause(only).iter().all(|formula| clause.contains(formula)) => only,
            _ => self.claim(Rule::Rup, clause, hints),
        }
    }

    pub fn clause(&self, step: Ref) -> &[Id] {
        &self.steps[step].1
    }

    /// The steps that `last` rests on, itself included, in order.
    pub fn cone(&self, last: Ref) -> Vec<Ref> {
        let mut needed = vec![false; last + 1];
        needed[last] = true;
        for step in (0..=last).rev() {
            if needed[step] {
                self.steps[step].0.hints.iter().for_each(|&hint| needed[hint] = true);
            }
        }
        (0..=last).filter(|&step| needed[step]).collect()
    }
}
