//! Repairing the last model near the assertions that it breaks.
//!
//! First the old variables keep their values (`extend`). Then a search
//! starts from the broken assertions alone, and prefers the old value of each variable. It takes in
//! each assertion that one of its models breaks, until none does or those that it has are refuted.
//!
//! Invariant: `unsat` rests on assertions alone, never on an old value.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;
use sigmastar_base::Stop;
use sigmastar_formula::{Evaluator, Term, Value, Var};

use super::{Session, Work};
use crate::Solver;
use crate::answer::Answer;
use crate::component::Component;
use crate::expr::Exprs;
use crate::query::equations;
use crate::schedule::{Refinement, Verdict};
use crate::translate::Translator;
use crate::tuning::{
    CHEAP_STEPS, FEW_ASSERTIONS, MAX_FOLLOWED_DEGREE, MAX_HALVINGS, MAX_MISSES, PATIENT_MODELS,
    REPAIR_STEPS,
};

impl Work<'_> {
    /// The answer, if it can be had for less than the components of `broken` would cost.
    pub(super) fn repair(&mut self, broken: &[usize]) -> Result<Option<Answer>, Stop> {
        let Session { stack, confirmed, misses, afresh_steps, .. } = &*self.session;
        let is_cheap = stack.count_around(broken) <= FEW_ASSERTIONS && *afresh_steps <= CHEAP_STEPS;
        if (is_cheap && !self.solver.eager)
            || broken.iter().all(|&position| stack.first_around(position) >= *confirmed)
        {
            return Ok(None);
        }
        let steps = (REPAIR_STEPS * stack.size_around(broken)) >> MAX_HALVINGS.min(*misses);
        let worth = if self.solver.eager { steps } else { steps.min(afresh_steps / 2) };
        let answer = match self.attempt(steps, |work| work.extend_model(broken))? {
            None => self.search_unless_paused(worth, broken)?,
            extended => extended,
        };
        self.solver.statistics.repaired_queries += u64::from(answer.is_some());
        Ok(answer)
    }

    fn search_unless_paused(
        &mut self,
        steps: u64,
        broken: &[usize],
    ) -> Result<Option<Answer>, Stop> {
        if let Some(shorter) = self.session.pause.checked_sub(1) {
            self.session.pause = shorter;
            return Ok(None);
        }
        // The search borrows parts of the solver, and needs the rest of this work beside them.
        let mut solver = std::mem::take(self.solver);
        let found = self.attempt(steps, |work| work.search_nearby(&mut solver, broken));
        *self.solver = solver;
        let (answer, session) = (found?, &mut *self.session);
        session.misses = if answer.is_some() { 0 } else { MAX_MISSES.min(session.misses + 1) };
        session.pause = (1 << session.misses) / 8;
        Ok(answer)
    }

    pub(super) fn variables(
        &self,
        roots: &[Term],
        seen: &mut FxHashSet<Term>,
    ) -> Result<Vec<Var>, Stop> {
        self.session.stack.variables(self.terms, roots, seen, self.budget)
    }

    /// Whether a confirmed assertion has `var`.
    pub(super) fn is_old(&self, var: Var) -> bool {
        self.session.stack.first_use(var) < self.session.confirmed
    }

    pub(super) fn values(
        &self,
        variables: impl Iterator<Item = Var>,
    ) -> Result<Vec<(Var, Value)>, Stop> {
        let mut evaluator = Evaluator::new(self.terms, &self.session.model, self.budget);
        variables.map(|var| Ok((var, evaluator.eval(var.term())?))).collect()
    }

    fn search_nearby(
        &mut self,
        solver: &mut Solver,
        broken: &[usize],
    ) -> Result<Option<Answer>, Stop> {
        let exprs = &mut Exprs::new(solver.arena.for_query(), &mut solver.rules, self.budget);
        let mut translator = Translator::new(self.terms, &[]);
        let mut search = Refinement::new(exprs, Component::default(), Vec::new());
        let (mut region, mut values, mut premises) = (Region::default(), Vec::new(), 0);
        let mut failing = broken.to_vec();
        let most = FEW_ASSERTIONS.max(self.session.stack.count_around(broken) / 2);
        for models in 0.. {
            let known = region.assertions.len();
            self.take_in(&mut region, failing)?;
            if models >= PATIENT_MODELS {
                self.spread(&mut region, known + known / 4)?;
            }
            // Deciding all of it afresh is cheaper, since that substitutes definitions.
            if models > 0 && region.assertions.len() > most {
                break;
            }
            let Session { stack, cores, .. } = &*self.session;
            let mut facts =
                translator.translate_all(exprs, &stack.terms(&region.assertions[known..]))?;
            let mut next = values.len();
            while let Some(&var) = region.variables.get(next) {
                for core in cores.of(var) {
                    facts.push(core.clause(exprs, &mut translator)?);
                    region
                        .variables
                        .extend(core.variables().filter(|it| region.seen.insert(it.term())));
                    premises = premises.max(core.premises);
                    solver.statistics.reused_cores += 1;
                }
                next += 1;
            }
            let new = self.values(region.variables[values.len()..].iter().copied())?;
            let mut old = Vec::from_iter(new.iter().filter(|entry| self.is_old(entry.0)).cloned());
            // A variable in many terms is the last to give up its value.
            old.sort_by_key(|entry| Reverse(stack.degree(entry.0)));
            let preferred = equations(exprs, &mut translator, &old)?;
            values.extend(new);
            search.extend(exprs, facts, preferred)?;
            let found = match search.run(exprs, &mut solver.statistics)? {
                Verdict::Sat(valuation) => translator.model(exprs, &valuation),
                Verdict::Unsat(_) => return Ok(Some(self.refute(region.assertions, premises))),
                Verdict::Incomplete(_) => break,
            };
            self.budget.spend(4 * values.len())?;
            let changes = values.iter().filter_map(|(var, old)| {
                found.get(*var).filter(|&new| new != old).map(|new| (*var, Some(new.clone())))
            });
            failing = self.adopt(changes.collect(), broken)?;
            if failing.is_empty() {
                return Ok(Some(self.confirm()));
            }
            // The search has its own idea of what is unspecified, which the model does not take over.
            if failing.iter().any(|position| region.taken.contains(position)) {
                break;
            }
        }
        Ok(None)
    }

    fn take_in(&self, region: &mut Region, mut positions: Vec<usize>) -> Result<(), Stop> {
        positions.retain(|&position| region.taken.insert(position));
        let roots = self.session.stack.terms(&positions);
        region.variables.extend(self.variables(&roots, &mut region.seen)?);
        region.assertions.extend(positions);
        Ok(())
    }

    /// Takes in neighbours until there are `wanted` assertions. A change that runs down a chain
    /// would otherwise need a model for each link.
    fn spread(&self, region: &mut Region, wanted: usize) -> Result<(), Stop> {
        while region.assertions.len() < wanted
            && let Some(&var) = region.variables.get(region.followed)
        {
            region.followed += 1;
            if self.session.stack.degree(var) <= MAX_FOLLOWED_DEGREE {
                self.take_in(region, self.session.stack.users([var].into_iter(), self.budget)?)?;
            }
        }
        Ok(())
    }
}

/// The part of the stack that a repair has taken in.
#[derive(Default)]
struct Region {
    assertions: Vec<usize>,
    taken: FxHashSet<usize>,
    variables: Vec<Var>,
    seen: FxHashSet<Term>,
    /// How many of the variables have had all their assertions taken in, or been passed over.
    followed: usize,
}
