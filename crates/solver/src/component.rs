//! Splitting facts into independent problems.
//!
//! Invariant: models of the components together are a model of all the facts.

use rustc_hash::FxHashSet;
use sigmastar_base::Stop;
use sigmastar_formula::Sort;

use crate::expr::{Exprs, Fun, Id, Node};
use crate::partition::Partition;

/// Facts that share variables with each other and with no others.
#[derive(Clone, Default)]
pub struct Component {
    pub facts: Vec<Id>,
    pub variables: Vec<Id>,
    /// Every expression that occurs in the facts, but for constants.
    pub members: Vec<Id>,
}

/// The components of `facts`, the smallest first.
pub fn components(exprs: &Exprs, facts: &[Id]) -> Result<Vec<Component>, Stop> {
    let mut partition = Partition::new(facts.len());
    let mut owners = vec![None; exprs.size()];
    let mut members = Vec::new();
    // Division by zero is one unknown function, which all its uses share like a variable.
    let mut divides_by_zero = None;
    for (fact, &root) in facts.iter().enumerate() {
        let mut stack = vec![root];
        while let Some(id) = stack.pop() {
            exprs.budget.spend(1)?;
            let children = exprs.children(id);
            if let Some(owner) = owners[id.index()] {
                partition.join(fact, owner);
            } else if exprs.is_var(id) || !children.is_empty() {
                owners[id.index()] = Some(fact);
                members.push((id, fact));
                stack.extend(children);
                if let Node::App(Fun::ByZero { .. }, _) = exprs.node(id) {
                    partition.join(fact, *divides_by_zero.get_or_insert(fact));
                }
            }
        }
    }
    let mut components: Vec<Component> = facts.iter().map(|_| Component::default()).collect();
    for (index, &fact) in facts.iter().enumerate() {
        components[partition.leader(index)].facts.push(fact);
    }
    for (id, fact) in members {
        let component = &mut components[partition.leader(fact)];
        component.members.push(id);
        component.variables.extend(exprs.is_var(id).then_some(id));
    }
    components.retain(|component| !component.facts.is_empty());
    components.sort_by_key(|component| component.members.len());
    Ok(components)
}

impl Component {
    /// All of `facts`, whether they share variables or not.
    pub fn of(exprs: &Exprs, facts: Vec<Id>) -> Result<Component, Stop> {
        let mut whole = Component::default();
        for part in components(exprs, &facts)? {
            whole.variables.extend(part.variables);
            whole.members.extend(part.members);
        }
        Ok(Component { facts, ..whole })
    }

    /// Adds the expressions in `roots` that are not yet `known` to the members.
    pub fn absorb(
        &mut self,
        exprs: &Exprs,
        mut roots: Vec<Id>,
        known: &mut FxHashSet<Id>,
    ) -> Result<(), Stop> {
        while let Some(id) = roots.pop() {
            exprs.budget.spend(1)?;
            if !exprs.is_constant(id) && known.insert(id) {
                self.members.push(id);
                self.variables.extend(exprs.is_var(id).then_some(id));
                roots.extend(exprs.children(id));
            }
        }
        Ok(())
    }

    pub fn uses(&self, exprs: &Exprs, wanted: fn(Fun) -> bool) -> bool {
        self.members.iter().any(|&id| exprs.app(id).is_some_and(|app| wanted(app.0)))
    }

    /// Its one variable, if it has just one and that is a string.
    pub fn only_string(&self, exprs: &Exprs) -> Option<Id> {
        match self.variables[..] {
            [var] if exprs.sort(var) == Sort::String => Some(var),
            _ => None,
        }
    }
}
