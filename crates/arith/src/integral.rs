//! From a rational point within the bounds to an integer one.
//!
//! A fractional variable is first rounded. If that breaks bounds, they join a small system around
//! it, which the Omega test solves near the current point; and so on until nothing breaks. A
//! system that takes too long gives way to some rounds of branch and bound, and then gets twice
//! the time. The Omega test adds no atom and its cost has a bound that no branch raises, so
//! branching stops at some point, and the whole ends on unbounded problems too.
//!
//! Invariant: the point stays within all bounds, and an integer value never becomes fractional.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{Budget, Stop};
use sigmastar_sat::{Lit, Solver};

use crate::bounds::Side;
use crate::simplex::Simplex;
use crate::{Arith, Linear, Var, omega};

/// The steps of the first Omega turn: a fixed part and a part for each variable.
const TURN_STEPS: (u64, u64) = (20_000, 200);
/// What a branch is reckoned to cost: a fixed part, and a part for each Boolean variable.
const BRANCH_STEPS: (u64, u64) = (500, 20);
/// A system grows by just the broken bounds for this many rounds. Then it doubles, so that a long
/// chain takes few rounds.
const FRUGAL_ROUNDS: usize = 4;

/// Whose turn it is.
#[derive(Debug, Default)]
pub(crate) struct Schedule {
    timeouts: u32,
    /// The steps left for branching, which gets as many as the turn that was too short.
    credit: u64,
}

impl Arith {
    /// Call it after `Outcome::Sat`. True if all values are integers now. Otherwise it has added a
    /// clause or an atom to `sat`, which must solve again. Repeating the two ends on every problem.
    pub fn make_integral(&mut self, sat: &mut Solver, budget: &Budget) -> Result<bool, Stop> {
        budget.spend(self.simplex.point.len() / 16)?;
        for var in (0..self.simplex.point.len()).map(Var::from_index) {
            if self.simplex.point.value(var).is_integer() || self.simplex.point.is_form(var) {
                continue;
            }
            if self.schedule.credit == 0 {
                let steps = TURN_STEPS.0 + TURN_STEPS.1 * self.simplex.point.len() as u64;
                let steps = steps.saturating_mul(2u64.saturating_pow(self.schedule.timeouts));
                match budget.turn(steps, || repair(&mut self.simplex, var, budget))? {
                    Some(None) => continue,
                    Some(Some(conflict)) => {
                        sat.add_clause(&conflict.iter().map(|&lit| !lit).collect::<Vec<_>>());
                        return Ok(false);
                    }
                    None => self.schedule.timeouts += 1,
                }
                self.schedule.credit = steps;
            }
            let cost = BRANCH_STEPS.0 + BRANCH_STEPS.1 * sat.var_count() as u64;
            self.schedule.credit = self.schedule.credit.saturating_sub(cost);
            self.branch(sat);
            return Ok(false);
        }
        Ok(true)
    }

    /// Splits the fractional variable with the narrowest range, or else the fewest atoms.
    fn branch(&mut self, sat: &mut Solver) {
        let Simplex { bounds, point, .. } = &self.simplex;
        let vars = (0..point.len()).map(Var::from_index);
        let fractional = vars.filter(|&var| !point.value(var).is_integer() && !point.is_form(var));
        let best = fractional.min_by_key(|&var| {
            let range = bounds.get(var, Side::Lower).zip(bounds.get(var, Side::Upper));
            let width = range.map(|(lower, upper)| &upper.value - &lower.value);
            (width.is_none(), width, self.atoms.count(var))
        });
        if let Some(var) = best {
            let split = self.atoms.intern(var, Side::Upper, point.value(var).floor(), sat);
            sat.set_lazy(split.var(), false);
        }
    }
}

/// Gives `seed` an integer value, or returns bounds that no integers meet.
fn repair(simplex: &mut Simplex, seed: Var, budget: &Budget) -> Result<Option<Vec<Lit>>, Stop> {
    let mut region = Region::default();
    region.add(simplex, seed);
    let mut round = 0;
    loop {
        let values = match region.solve(simplex, budget)? {
            Ok(values) => values,
            Err(conflict) => return Ok(Some(conflict)),
        };
        let mut work = 0;
        let mut broken = Vec::new();
        for (&var, value) in region.vars.iter().zip(values) {
            work += simplex.point.set(var, value.into());
        }
        while let Some(var) = simplex.point.pop_touched() {
            broken.extend(simplex.breach(var).map(|_| var));
        }
        if broken.is_empty() {
            simplex.point.commit();
            return Ok(None);
        }
        simplex.point.restore();
        budget.spend(work)?;

        let doubled = 2 * region.bounded.len();
        broken.into_iter().for_each(|form| region.add(simplex, form));
        round += 1;
        if round > FRUGAL_ROUNDS {
            region.grow(simplex, doubled);
        }
    }
}

/// The part of the problem that a repair looks at.
#[derive(Default)]
struct Region {
    /// The variables that may move, and the place of each in this list.
    vars: Vec<Var>,
    places: FxHashMap<Var, Var>,
    /// The variables and forms whose bounds are heeded.
    bounded: Vec<Var>,
    known: FxHashSet<Var>,
    /// How many of `vars` have all their forms in the region.
    expanded: usize,
}

impl Region {
    fn add(&mut self, simplex: &Simplex, var: Var) {
        if !self.known.insert(var) {
            return;
        }
        self.bounded.push(var);
        if simplex.point.is_form(var) {
            simplex.point.form(var).terms().iter().for_each(|term| self.add(simplex, term.0));
        } else {
            self.places.insert(var, Var::from_index(self.vars.len()));
            self.vars.push(var);
        }
    }

    fn grow(&mut self, simplex: &Simplex, size: usize) {
        while self.bounded.len() < size
            && let Some(&var) = self.vars.get(self.expanded)
        {
            self.expanded += 1;
            if !simplex.bounds.is_fixed(var) {
                simplex.point.uses(var).iter().for_each(|term| self.add(simplex, term.0));
            }
        }
    }

    fn solve(&self, simplex: &Simplex, budget: &Budget) -> Result<omega::Answer, Stop> {
        let mut constraints = Vec::new();
        for &var in &self.bounded {
            let terms = simplex.point.form(var).terms().iter();
            let form = Linear::from_terms(terms.map(|(var, c)| (self.places[var], c.clone())), 0);
            for side in Side::BOTH {
                if let Some(limit) = simplex.bounds.get(var, side) {
                    constraints.push((side.constraint(&form, &limit.value), limit.reason));
                }
            }
        }
        let near = self.vars.iter().map(|&var| simplex.point.value(var).clone()).collect();
        omega::solve(constraints, near, budget)
    }
}
