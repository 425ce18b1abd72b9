//! Extending the last model to new variables, while the old ones keep their values.
//!
//! A variable that is only defined is evaluated and not solved for. Its value then shares its long
//! parts with those that it is made of, so a chain of appends stays linear in time and memory.
//!
//! Invariant: the model is left as it was, unless the evaluator confirms the extension.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use sigmastar_base::Stop;
use sigmastar_formula::{Evaluator, Node, Op, Term, Var};

use super::{Changes, Work, exchange};
use crate::answer::Answer;

impl Work<'_> {
    pub(super) fn extend_model(&mut self, broken: &[usize]) -> Result<Option<Answer>, Stop> {
        let positions = Vec::from_iter(self.session.confirmed..self.session.stack.len());
        let (mut definitions, mut roots, mut variables) = (Vec::new(), Vec::new(), Vec::new());
        let mut constrained = FxHashSet::default();
        for (root, position) in
            self.session.stack.terms(&positions).into_iter().zip(positions).rev()
        {
            match self.definition(root, position).filter(|it| !constrained.contains(&it.0.term())) {
                Some(definition) => definitions.push(definition),
                None => {
                    variables.extend(self.variables(&[root], &mut constrained)?);
                    roots.push(root);
                }
            }
        }
        definitions.reverse();
        roots.reverse();
        let (old, new): (Vec<Var>, Vec<Var>) = variables.iter().partition(|&&var| self.is_old(var));
        let mut changes = Changes::new();
        if !new.is_empty() {
            let fixed = self.values(old.into_iter())?;
            let Answer::Sat(found) = self.solver.decide(self.terms, &roots, &fixed, self.budget)?
            else {
                return Ok(None);
            };
            changes.extend(new.into_iter().map(|var| (var, found.get(var).cloned())));
        }
        self.evaluate_definitions(&definitions, &mut changes)?;
        Ok((!changes.is_empty() && self.adopt(changes, broken)?.is_empty()).then(|| self.confirm()))
    }

    /// The variable that `root` brings and equates with a term, and that term.
    fn definition(&self, root: Term, position: usize) -> Option<(Var, Term)> {
        let Node::App(Op::Eq, &[a, b]) = self.terms.node(root) else { return None };
        [(a, b), (b, a)].into_iter().find_map(|(name, value)| match self.terms.node(name) {
            Node::Var(var) if self.session.stack.first_use(var) == position => Some((var, value)),
            _ => None,
        })
    }

    /// Adds to `changes` the values that `definitions` have under them, in turn.
    fn evaluate_definitions(
        &mut self,
        definitions: &[(Var, Term)],
        changes: &mut Changes,
    ) -> Result<(), Stop> {
        let model = Arc::make_mut(&mut self.session.model);
        exchange(model, changes);
        let evaluated = definitions.iter().try_for_each(|&(var, term)| {
            let value = Evaluator::new(self.terms, model, self.budget).eval(term)?;
            changes.push((var, model.replace(var, Some(value))));
            Ok(())
        });
        exchange(model, changes);
        evaluated
    }
}
