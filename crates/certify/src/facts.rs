//! What one round knows, and why. Only the inferences behind a lemma ever reach the proof.
//!
//! Invariant: a known formula is supposed, or is all that is left of the clause of an inference
//! once the negations of earlier known formulas are struck out.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_checker::{Checked, Clause, Fault, Id, Kernel, Rule, Step};

use crate::proof::{Proof, Ref, infer};

/// The position of an inference.
pub type Inference = usize;

pub struct Facts<'a> {
    kernel: &'a Kernel<'a>,
    /// `None` for a formula that is supposed.
    origins: FxHashMap<Id, Option<Inference>>,
    /// Each step with its clause, and the part of that which was not struck out.
    inferences: Vec<((Step, Clause), Vec<Id>)>,
}

impl<'a> Facts<'a> {
    pub fn new(kernel: &'a Kernel<'a>) -> Self {
        Facts { kernel, origins: FxHashMap::from_iter([(Id::TRUE, None)]), inferences: Vec::new() }
    }

    pub fn knows(&self, formula: Id) -> bool {
        self.origins.contains_key(&formula)
    }

    pub fn suppose(&mut self, formula: Id) {
        self.origins.entry(formula).or_insert(None);
    }

    /// The inference that made `formula` known, unless it is supposed.
    pub fn origin(&self, formula: Id) -> Option<Inference> {
        *self.origins.get(&formula)?
    }

    pub fn infer(&mut self, rule: Rule, lists: &[&[Id]]) -> Checked<Inference> {
        self.kernel.exprs.budget.spend(16)?;
        let (step, clause) = infer(self.kernel, rule, lists)?;
        let open = clause.iter().copied().filter(|&formula| !self.knows(!formula)).collect();
        self.inferences.push(((step, clause), open));
        Ok(self.inferences.len() - 1)
    }

    /// The formulas of which `inference` says that one holds.
    pub fn cases(&self, inference: Inference) -> &[Id] {
        &self.inferences[inference].1
    }

    /// Takes a step whose premises are known, and returns its conclusion, which may be `false`.
    pub fn derive(&mut self, rule: Rule, lists: &[&[Id]]) -> Checked<Id> {
        let inference = self.infer(rule, lists)?;
        let conclusion = match *self.cases(inference) {
            [] => Id::FALSE,
            [only] => only,
            [Id::TRUE, ..] => Id::TRUE,
            _ => return Err(Fault::Invalid("a step whose premises are not known")),
        };
        self.origins.entry(conclusion).or_insert(Some(inference));
        Ok(conclusion)
    }

    /// The step which says that the supposed formulas behind `last` imply one of its cases.
    pub fn lemma(&self, last: Inference, proof: &mut Proof) -> Ref {
        let (mut cone, mut seen, mut next) = (vec![last], FxHashSet::default(), 0);
        let mut lemma = self.cases(last).to_vec();
        while let Some(&inference) = cone.get(next) {
            let ((_, clause), open) = &self.inferences[inference];
            for &struck in clause.iter().filter(|formula| open.binary_search(formula).is_err()) {
                match self.origin(!struck) {
                    _ if !seen.insert(struck) => {}
                    Some(earlier) => cone.push(earlier),
                    None => lemma.push(struck),
                }
            }
            next += 1;
        }
        cone.sort_unstable();
        let hints = cone.iter().map(|&i| proof.push(self.inferences[i].0.clone())).collect();
        proof.rup(lemma, hints)
    }
}
