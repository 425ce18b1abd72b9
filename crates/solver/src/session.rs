//! What outlives a query of a script: its assertions, its model and its cores.
//!
//! A query keeps the model where the new assertions hold under it, and otherwise tries to repair it
//! nearby (`repair`). What is left is decided afresh, but only in the components that fail. The first
//! query is decided as a lone one is, and nothing is indexed before there is a second.
//!
//! Invariant: the evaluator has found each of the first `confirmed` assertions true under the values
//! that `model` now gives its variables. Only variables on the stack have values.

mod cores;
mod extend;
mod repair;
mod stack;

use std::sync::Arc;

use rustc_hash::FxHashSet;
use sigmastar_base::{Budget, Stop};
use sigmastar_formula::{Evaluator, Model, Term, Terms, Value, Var};

use crate::Solver;
use crate::answer::{Answer, Reason};
use crate::tuning::{CATCH_UP_STEPS, RECHECK_STEPS, REPAIR_STEPS};
use cores::{Core, Cores};
use stack::Stack;

/// One query of a script.
#[derive(Clone, Copy)]
pub struct Query<'q> {
    /// The arena, which may have been truncated since the last query.
    pub terms: &'q Terms,
    /// The formulas of all open scopes.
    pub assertions: &'q [Term],
    /// How many of the assertions, from the first, have stood since the last query.
    pub unchanged: usize,
    /// Formulas for this query alone.
    pub assumptions: &'q [Term],
}

/// Decides the queries of one script, each with work in proportion to what has changed.
#[derive(Default)]
pub struct Session {
    stack: Stack,
    model: Arc<Model>,
    confirmed: usize,
    /// Whether `model` is that of a first query, whose assertions are not on the stack yet.
    is_inherited: bool,
    /// This many assertions, from the first, have no model. With the core that they may leave.
    refuted: Option<(usize, Option<Core>)>,
    cores: Cores,
    /// The assertions of the last query, without its assumptions.
    asserted: usize,
    /// The queries in a row that found standing assertions unconfirmed.
    lag: u64,
    /// The searches for a repair that have failed in a row, and how many are now left out.
    misses: u32,
    pause: u32,
    /// The most that it has taken to decide something afresh. A search for a repair gets half.
    afresh_steps: u64,
}

/// New values for some variables. `None` is the default of the sort.
type Changes = Vec<(Var, Option<Value>)>;

/// Makes `changes` to `model`, and leaves in them what undoes that. No variable may come twice.
fn exchange(model: &mut Model, changes: &mut Changes) {
    changes.iter_mut().for_each(|(var, value)| *value = model.replace(*var, value.take()));
}

impl Session {
    /// Decides `query`. It is cheapest once the answer to the last one has been dropped.
    pub fn check(&mut self, solver: &mut Solver, query: Query, budget: &Budget) -> Answer {
        let Query { terms, assertions, assumptions, .. } = query;
        let unchanged = query.unchanged.min(self.asserted).min(assertions.len());
        if unchanged == 0 {
            *self = Session { asserted: assertions.len(), ..Session::default() };
            let start = budget.spent();
            let answer = check_all(solver, query, budget);
            self.afresh_steps = budget.spent() - start;
            if let Answer::Sat(model) = &answer {
                (self.model, self.confirmed) = (model.clone(), assertions.len());
                self.is_inherited = true;
            }
            return answer;
        }
        let model = Arc::make_mut(&mut self.model);
        self.stack.truncate(unchanged, |var| drop(model.replace(var, None)));
        (self.confirmed, self.asserted) = (self.confirmed.min(unchanged), assertions.len());
        self.cores.truncate(unchanged);
        if let Some((_, Some(core))) = self.refuted.take_if(|refuted| refuted.0 > unchanged) {
            self.cores.add(core, &self.stack);
        }
        let mut work = Work { session: self, solver, terms, budget };
        let indexed = work.catch_up(&assertions[..unchanged]).and_then(|()| {
            let new = assertions[unchanged..].iter().chain(assumptions);
            new.into_iter().try_for_each(|&term| work.session.stack.push(terms, term, budget))
        });
        // The value of a `RegLan` constant is a term, which may hold variables and may be popped.
        if indexed.is_ok() && work.session.stack.names_language() {
            return check_all(solver, query, budget);
        }
        work.solver.statistics.queries += 1;
        indexed.and_then(|()| work.advance()).unwrap_or_else(|stop| Answer::Unknown(stop.into()))
    }
}

fn check_all(solver: &mut Solver, query: Query, budget: &Budget) -> Answer {
    match query.assumptions {
        [] => solver.check(query.terms, query.assertions, budget),
        assumed => solver.check(query.terms, &[query.assertions, assumed].concat(), budget),
    }
}

/// One query in progress.
struct Work<'w> {
    session: &'w mut Session,
    solver: &'w mut Solver,
    terms: &'w Terms,
    budget: &'w Budget,
}

impl Work<'_> {
    /// Indexes the `standing` assertions. If every query so far was refuted they have no model yet,
    /// and each query would pay for them again. So one is sought, ever more rarely and for longer.
    fn catch_up(&mut self, standing: &[Term]) -> Result<(), Stop> {
        let (session, terms, budget) = (&mut *self.session, self.terms, self.budget);
        let missing = &standing[session.stack.len()..];
        missing.iter().try_for_each(|&term| session.stack.push(terms, term, budget))?;
        if session.is_inherited {
            session.confirmed *= usize::from(!session.stack.names_language());
            let confirmed = &standing[..session.confirmed];
            let kept =
                session.stack.variables(terms, confirmed, &mut FxHashSet::default(), budget)?;
            let kept = FxHashSet::from_iter(kept);
            Arc::make_mut(&mut session.model).retain(|var| kept.contains(&var));
            session.is_inherited = false;
        }
        session.lag = if session.confirmed < standing.len() { session.lag + 1 } else { 0 };
        if session.lag.is_power_of_two() && !session.stack.names_language() {
            let size =
                session.stack.size_around(&Vec::from_iter(session.confirmed..standing.len()));
            let steps = size.saturating_mul(CATCH_UP_STEPS).saturating_mul(session.lag);
            if let Some(Answer::Sat(_)) = self.attempt(steps, |work| work.advance().map(Some))? {
                self.session.lag = 0;
            }
        }
        Ok(())
    }

    /// Decides the whole stack.
    fn advance(&mut self) -> Result<Answer, Stop> {
        if self.session.refuted.is_some() {
            return Ok(Answer::Unsat);
        }
        let new = Vec::from_iter(self.session.confirmed..self.session.stack.len());
        let steps = RECHECK_STEPS + REPAIR_STEPS * self.session.stack.size_around(&new);
        let broken =
            self.attempt(steps, |work| work.failing(new.clone()).map(Some))?.unwrap_or(new);
        if broken.is_empty() {
            self.solver.statistics.kept_models += 1;
            return Ok(self.confirm());
        }
        match self.repair(&broken)? {
            Some(answer) => Ok(answer),
            None => self.decide_components(&broken),
        }
    }

    /// Runs work that is not needed, and so may fail for want of steps or of memory.
    fn attempt<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Result<Option<T>, Stop>,
    ) -> Result<Option<T>, Stop> {
        let budget = self.budget;
        match budget.turn(steps, || work(self)) {
            // This fails again if the memory really is full.
            Err(Stop::Memory) => budget.spend(0).map(|()| None),
            result => result.map(Option::flatten),
        }
    }

    fn decide_components(&mut self, broken: &[usize]) -> Result<Answer, Stop> {
        let (Session { stack, afresh_steps, .. }, budget) = (&mut *self.session, self.budget);
        let members = stack.components(broken);
        let roots = stack.terms(&members);
        let start = budget.spent();
        let answer = self.solver.decide(self.terms, &roots, &[], budget);
        *afresh_steps = (budget.spent() - start).max(*afresh_steps);
        let found = match answer? {
            Answer::Sat(found) => found,
            Answer::Unsat => return Ok(self.refute(members, 0)),
            unknown => return Ok(unknown),
        };
        let variables = stack.variables(self.terms, &roots, &mut FxHashSet::default(), budget)?;
        let changes = variables.into_iter().map(|var| (var, found.get(var).cloned())).collect();
        // No other component sees the values that the operators leave unspecified.
        let mut tables = stack.has_unspecified(&members).then(|| Arc::unwrap_or_clone(found));
        let mut swap_tables = |session: &mut Session| {
            let model = Arc::make_mut(&mut session.model);
            tables.iter_mut().for_each(|other| model.swap_tables(other));
        };
        swap_tables(self.session);
        match self.adopt(changes, &members) {
            Ok(failing) if failing.is_empty() => Ok(self.confirm()),
            rejected => {
                swap_tables(self.session);
                rejected.map(|_| Answer::Unknown(Reason::ModelRejected))
            }
        }
    }

    /// Makes `changes` to the model, if then the `wanted` assertions hold and so do all that the
    /// changes can affect. Returns those that fail.
    fn adopt(&mut self, mut changes: Changes, wanted: &[usize]) -> Result<Vec<usize>, Stop> {
        let changed = changes.iter().map(|change| change.0);
        let mut affected = self.session.stack.users(changed, self.budget)?;
        affected.extend(wanted);
        exchange(Arc::make_mut(&mut self.session.model), &mut changes);
        let failing = self.failing(affected);
        if !failing.as_ref().is_ok_and(Vec::is_empty) {
            exchange(Arc::make_mut(&mut self.session.model), &mut changes);
        }
        failing
    }

    /// Those of `positions` that are false under the model, ascending.
    fn failing(&self, mut positions: Vec<usize>) -> Result<Vec<usize>, Stop> {
        positions.sort_unstable();
        positions.dedup();
        let mut evaluator = Evaluator::new(self.terms, &self.session.model, self.budget);
        let mut failing = Vec::new();
        for (term, position) in self.session.stack.terms(&positions).into_iter().zip(positions) {
            failing.extend((!evaluator.holds(term)?).then_some(position));
        }
        Ok(failing)
    }

    /// To be called once the evaluator has found all new and affected assertions true.
    fn confirm(&mut self) -> Answer {
        self.session.confirmed = self.session.stack.len();
        Answer::Sat(self.session.model.clone())
    }

    /// To be called once the assertions at `positions` and the first `premises` have been refuted.
    fn refute(&mut self, mut positions: Vec<usize>, premises: usize) -> Answer {
        positions.sort_unstable();
        let end = |positions: &[usize]| positions.last().map_or(0, |last| last + 1).max(premises);
        let (old, new) =
            positions.split_at(positions.partition_point(|&at| at < self.session.confirmed));
        let core = Core::new(self.terms, &self.session.stack, new, end(old));
        self.session.refuted = Some((end(&positions), core));
        Answer::Unsat
    }
}
