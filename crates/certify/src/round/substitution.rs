//! Bindings, and the normal forms that they give.
//!
//! Invariant: the equation of each binding is known. No substitution enters the arguments of a
//! string function, so it makes no atom that lacks a definition or a length.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::deep;
use sigmastar_checker::{Checked, Depth, Fun, Id, Node, Rule};
use sigmastar_formula::Sort;

use super::{Flow, Round};

impl Round<'_, '_> {
    /// The outermost keys of `map` that a shallow substitution finds in `term`.
    pub(super) fn keys_in(&self, term: Id, map: &FxHashMap<Id, Id>) -> Checked<Vec<Id>> {
        let (mut keys, mut stack, mut seen) = (Vec::new(), vec![term], FxHashSet::default());
        while let Some(id) = stack.pop().filter(|_| !map.is_empty()) {
            self.exprs.budget.spend(1)?;
            if map.contains_key(&id) {
                keys.push(id);
            } else if self.exprs.enters(id, Depth::Shallow) {
                // Only regexes and formulas can share enough to matter.
                let is_flat = matches!(self.exprs.sort(id), Sort::String) || id == term;
                if is_flat || seen.insert(id) {
                    stack.extend(self.exprs.children(id));
                }
            }
        }
        keys.sort_unstable();
        keys.dedup();
        Ok(keys)
    }

    /// Binds `atom` to the normal `image`, if it is an atom that does not occur in that.
    pub(super) fn bind(&mut self, atom: Id, image: Id) -> Checked<bool> {
        let exprs = self.exprs;
        let is_free = match exprs.node(atom) {
            Node::Word(_) | Node::App(Fun::Concat, _) => false,
            _ if exprs.sort(atom) == Sort::String => !exprs.parts(&image).contains(&atom),
            Node::Var(_) | Node::App(Fun::Ite, _) => {
                self.keys_in(image, &FxHashMap::from_iter([(atom, atom)]))?.is_empty()
            }
            _ => false,
        };
        if is_free {
            self.bindings.insert(atom, image);
        }
        Ok(is_free)
    }

    /// The bound atoms in `term`, each followed by its normal form.
    fn pairs(&mut self, term: Id) -> Flow<Vec<Id>> {
        let mut pairs = Vec::new();
        for atom in self.keys_in(term, &self.bindings)? {
            let mut image = self.bindings[&atom];
            let inner = deep(|| self.pairs(image))?;
            if !inner.is_empty() {
                self.derive(Rule::RewriteParts, &[&[self.exprs.same(atom, image)?], &inner])?;
                image = self.replace(image, &inner)?;
                self.bindings.insert(atom, image);
            }
            pairs.extend([atom, image]);
        }
        Ok(pairs)
    }

    pub(super) fn replace(&self, term: Id, pairs: &[Id]) -> Checked<Id> {
        let mut images = pairs.chunks(2).map(|pair| (pair[0], pair[1])).collect();
        self.exprs.substitute(term, &mut images, Depth::Shallow)
    }

    /// `term` without bound atoms.
    pub(super) fn normal(&mut self, term: Id) -> Flow<Id> {
        let pairs = self.pairs(term)?;
        Ok(if pairs.is_empty() { term } else { self.replace(term, &pairs)? })
    }

    /// Derives the normal form of a known formula.
    pub(super) fn normalise(&mut self, formula: Id) -> Flow<Id> {
        let pairs = self.pairs(formula)?;
        if pairs.is_empty() {
            return Ok(formula);
        }
        self.derive(Rule::RewriteParts, &[&[formula], &pairs])
    }

    /// Derives `formula`, whose normal form is known.
    pub(super) fn establish(&mut self, formula: Id) -> Flow {
        if !self.facts.knows(formula) {
            let pairs = self.pairs(formula)?;
            self.derive(Rule::RewriteParts, &[&[!formula], &pairs])?;
        }
        Ok(())
    }

    /// The atoms in the strings of the equations and constraints, in ascending order.
    pub(super) fn atoms(&self) -> Checked<Vec<Id>> {
        let (exprs, mut atoms) = (self.exprs, Vec::new());
        for &formula in self.equations.iter().chain(&self.constraints) {
            let subject = exprs.language(formula)?.map(|language| language.0);
            let mut strings = exprs.children(formula);
            strings.extend(subject);
            for string in strings {
                let string = exprs.args(string, Fun::ToRe).map_or(string, |args| args[0]);
                if exprs.sort(string) == Sort::String {
                    atoms.extend(
                        exprs.parts(&string).iter().filter(|&&p| exprs.as_word(p).is_none()),
                    );
                }
            }
        }
        exprs.budget.spend(atoms.len())?;
        atoms.sort_unstable();
        atoms.dedup();
        Ok(atoms)
    }
}
