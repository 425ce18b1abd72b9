//! What a refuted query leaves behind: the standing assertions exclude those that were popped.
//!
//! A later repair starts from that, so a script that asks one step further each time, as an induction
//! does, pays for one step.
//!
//! Invariant: a core is kept only while the assertions that refute it stand. It has a copy of its
//! terms, since the arena drops those of a closed scope.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use sigmastar_base::Stop;
use sigmastar_formula::{Node, Term, Terms, Var};

use super::stack::Stack;
use crate::expr::{Exprs, Id};
use crate::rewrite::Substitution;
use crate::translate::Translator;
use crate::tuning::{CORES_PER_VARIABLE, MAX_KEPT_CORE};

/// Formulas that have no model together with the first `premises` assertions.
pub struct Core {
    pub premises: usize,
    terms: Terms,
    /// Each with the position that it was asserted at.
    formulas: Vec<(usize, Term)>,
    /// Each variable of the script, and its copy.
    variables: Vec<(Var, Term)>,
}

impl Core {
    /// Copies the assertions at `positions`, if they are small.
    pub fn new(terms: &Terms, stack: &Stack, positions: &[usize], premises: usize) -> Option<Core> {
        let roots = stack.terms(positions);
        let (mut copy, mut copies, mut variables) =
            (Terms::new(), FxHashMap::default(), Vec::new());
        for term in terms.subterms(&roots) {
            let new = match terms.node(term) {
                _ if copy.size() > MAX_KEPT_CORE => return None,
                Node::Bool(value) => copy.bool(value),
                Node::Int(value) => copy.int(value.clone()),
                Node::String(word) => copy.string(word),
                Node::Var(var) => {
                    variables.push((var, copy.fresh_var(terms.sort(term)).term()));
                    variables[variables.len() - 1].1
                }
                Node::App(op, args) => {
                    copy.app(op, &Vec::from_iter(args.iter().map(|arg| copies[arg]))).ok()?
                }
            };
            copies.insert(term, new);
        }
        let formulas =
            positions.iter().copied().zip(roots.iter().map(|root| copies[root])).collect();
        Some(Core { premises, terms: copy, formulas, variables })
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.variables.iter().map(|pair| pair.0)
    }

    /// That one of its formulas is false, over the variables of `script`.
    pub fn clause(&self, exprs: &mut Exprs, script: &mut Translator) -> Result<Id, Stop> {
        let (mut own, mut renaming) = (Translator::new(&self.terms, &[]), Substitution::default());
        for &(var, copy) in &self.variables {
            let copy = own.translate_all(exprs, &[copy])?[0];
            renaming.define(copy, script.translate_all(exprs, &[var.term()])?[0]);
        }
        let formulas = Vec::from_iter(self.formulas.iter().map(|pair| pair.1));
        let formulas = own.translate_all(exprs, &formulas)?;
        let all = exprs.and(&formulas);
        let all = renaming.apply(exprs, all)?;
        Ok(exprs.not(all))
    }
}

/// The latest cores, each under its youngest variable.
#[derive(Default)]
pub struct Cores {
    by_variable: FxHashMap<Var, Vec<Core>>,
    /// The premises of each, with that variable.
    by_premises: BTreeSet<(usize, Var)>,
}

impl Cores {
    pub fn of(&self, var: Var) -> &[Core] {
        self.by_variable.get(&var).map_or(&[], Vec::as_slice)
    }

    /// Keeps those formulas of `core` that have just left `stack`, if all else of it is still there.
    pub fn add(&mut self, mut core: Core, stack: &Stack) {
        let standing = core.formulas.partition_point(|formula| formula.0 < stack.len());
        let last = core.formulas.drain(..standing).map(|formula| formula.0);
        let last = last.chain(core.variables.iter().map(|pair| stack.first_use(pair.0))).max();
        core.premises = core.premises.max(last.map_or(0, |last| last.saturating_add(1)));
        let used = core.terms.subterms(&Vec::from_iter(core.formulas.iter().map(|pair| pair.1)));
        core.variables.retain(|pair| used.binary_search(&pair.1).is_ok());
        let youngest = core.variables().max_by_key(|&var| stack.first_use(var));
        if let Some(var) = youngest.filter(|_| core.premises <= stack.len()) {
            self.by_premises.insert((core.premises, var));
            let cores = self.by_variable.entry(var).or_default();
            cores.drain(..cores.len().saturating_sub(CORES_PER_VARIABLE - 1));
            cores.push(core);
        }
    }

    /// Drops those that need more than `len` assertions.
    pub fn truncate(&mut self, len: usize) {
        while let Some(&(_, var)) = self.by_premises.last().filter(|last| last.0 > len) {
            self.by_premises.pop_last();
            self.by_variable.entry(var).or_default().retain(|core| core.premises <= len);
        }
    }
}
