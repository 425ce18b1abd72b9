//! One group of memberships that share variables.
//!
//! Most groups are decided at once. In the others, branching would repeat itself over states that
//! accept the same words, and over constraints that have no part in the clash. So their automata are
//! made minimal, and each constraint and each pair takes turns with the whole.
//!
//! Invariant: the turns of the whole group grow, and only it can succeed.

use sigmastar_arith::Int;
use sigmastar_base::Stop;

use super::branching::Branching;
use super::{Constraint, Languages, Source, natural};
use crate::expr::Exprs;
use crate::partition::Partition;
use crate::tuning::{ATTEMPT_STEPS, MAX_PAIRED, MINIMAL_STEPS, PLAIN_BRANCHING_STEPS};
use crate::words::conflict::{Conflict, Escape, Reason};
use crate::words::system::System;

/// The constraints in groups that share no variable. Within one, fixed constraints come first.
pub fn groups(mut constraints: Vec<Constraint>, variables: usize) -> Vec<Vec<Constraint>> {
    constraints.sort_by_key(|constraint| match constraint.source {
        Source::Fixed(_) => (0, constraint.vars().count()),
        Source::Image(_) => (1, 0),
        Source::Preimage(..) => (2, 0),
    });
    let mut partition = Partition::new(variables + constraints.len());
    for (index, constraint) in constraints.iter().enumerate() {
        constraint.vars().for_each(|var| partition.join(var, variables + index));
    }
    partition.group(constraints.into_iter().zip(variables..))
}

impl Languages {
    /// Chooses languages for the variables of `group`, or says why there are none.
    pub(super) fn solve_group(
        &mut self,
        exprs: &mut Exprs,
        system: &mut System,
        mut group: Vec<Constraint>,
    ) -> Result<Option<Conflict>, Stop> {
        let budget = exprs.budget;
        let fixed = group.iter().take_while(|c| matches!(c.source, Source::Fixed(_))).count();
        let mut steps = if fixed == 0 { u64::MAX } else { PLAIN_BRANCHING_STEPS };
        if !exprs.eager
            && let Some(verdict) = budget.turn(steps, || self.branch(exprs, system, &group))?
        {
            return Ok(verdict);
        }
        for constraint in &mut group[..fixed] {
            if let Some(conflict) = self.simplify(exprs, system, constraint)? {
                return Ok(Some(conflict));
            }
        }
        let mut parts = parts(&group[..fixed]);
        parts.retain(|part| part.len() < group.len());
        while !parts.is_empty() {
            let share = steps.saturating_mul(2) / parts.len() as u64;
            for part in std::mem::take(&mut parts) {
                match budget.turn(share, || self.branch(exprs, system, &part))? {
                    Some(Some(conflict)) => return Ok(Some(conflict)),
                    Some(None) => {}
                    None => parts.push(part),
                }
            }
            steps = steps.saturating_mul(3);
            if let Some(verdict) = budget.turn(steps, || self.branch(exprs, system, &group))? {
                return Ok(verdict);
            }
        }
        self.branch(exprs, system, &group)
    }

    /// Makes the automata of `constraint` and of its variables minimal. The conflict is that the
    /// language has no word as long as the tokens are.
    fn simplify(
        &mut self,
        exprs: &mut Exprs,
        system: &System,
        constraint: &mut Constraint,
    ) -> Result<Option<Conflict>, Stop> {
        let (regexes, budget) = (&mut *exprs.regexes, exprs.budget);
        for var in constraint.vars() {
            self.own[var].0 = regexes.minimal(self.own[var].0, MINIMAL_STEPS, budget)?;
        }
        let Source::Fixed(re) = constraint.source else { return Ok(None) };
        let re = regexes.minimal(re, MINIMAL_STEPS, budget)?;
        constraint.source = Source::Fixed(re);
        let size = natural(&constraint.tokens.iter().map(|&t| system.size(t)).sum::<Int>());
        let word = budget.turn(ATTEMPT_STEPS, || regexes.word_of_length(re, &size, budget))?;
        let other = Escape::Length(system.len(&constraint.tokens), vec![re]);
        let is_pinned = constraint.vars().all(|var| system.variables[var].pinned);
        let fails = is_pinned && matches!(word, Some(None));
        Ok(fails.then(|| system.reasons.conflict(constraint.reason, vec![other])))
    }

    fn branch(
        &mut self,
        exprs: &mut Exprs,
        system: &mut System,
        constraints: &[Constraint],
    ) -> Result<Option<Conflict>, Stop> {
        // An earlier attempt may have left its choices.
        constraints.iter().flat_map(Constraint::vars).for_each(|v| self.chosen[v] = self.own[v].0);
        let mut search = Branching::new(exprs, system, self, constraints);
        if search.start(0)? {
            return Ok(None);
        }
        let (reached, escapes) = (constraints[..=search.deepest].iter(), search.escapes());
        let reasons = reached.flat_map(|c| c.vars().map(|var| self.own[var].1).chain([c.reason]));
        let reason = reasons.fold(Reason::NONE, |all, next| system.reasons.both(all, next));
        Ok(Some(system.reasons.conflict(reason, escapes)))
    }
}

/// Each constraint alone, then each pair with a common variable.
fn parts(constraints: &[Constraint]) -> Vec<Vec<Constraint>> {
    let mut parts = Vec::from_iter(constraints.iter().map(|alone| vec![alone.clone()]));
    for (index, second) in constraints.iter().enumerate().take(MAX_PAIRED) {
        let own = rustc_hash::FxHashSet::from_iter(second.vars());
        let linked = constraints[..index].iter().filter(|c| c.vars().any(|var| own.contains(&var)));
        parts.extend(linked.map(|first| vec![first.clone(), second.clone()]));
    }
    parts
}
