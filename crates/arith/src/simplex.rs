//! The general simplex of Dutertre and de Moura: it moves the point into the bounds, or finds
//! bounds that contradict each other over the rationals.
//!
//! Invariant: a variable outside its bounds is touched in the point or waits in `broken`.
//! Backtracking only widens bounds, so it needs no work here.

mod ripple;
mod tableau;

use std::cmp::Reverse;
use std::collections::BTreeSet;

use sigmastar_base::{Budget, Stop};
use sigmastar_sat::Lit;

use self::tableau::{Role, Tableau, denominator};
use crate::bounds::{Bounds, Side};
use crate::point::Point;
use crate::rational::Rational;
use crate::{Int, Linear, Var};

/// A check follows Bland's rule, which cannot cycle, after this many pivots and one per variable.
const FREE_PIVOTS: usize = 50;
/// A pivot whose row and column have more entries than this is worth trying to avoid.
const COSTLY_PIVOT: usize = 16;

#[derive(Debug, Default)]
pub(crate) struct Simplex {
    pub bounds: Bounds,
    pub point: Point,
    /// Whether variables that are fixed for ever stay in the rows, and so in the conflicts.
    pub never_freezes: bool,
    tableau: Tableau,
    /// Basic variables that were seen outside their bounds.
    broken: BTreeSet<Var>,
    /// The pivoting to be done before the next ripple, to pay for one that did not settle all.
    ripple_debt: usize,
}

impl Simplex {
    pub fn add_var(&mut self, natural: bool) -> Var {
        self.bounds.add_var(natural);
        self.tableau.add_var(Role::Nonbasic);
        self.point.add_var(None)
    }

    pub fn add_form(&mut self, form: Linear) -> Var {
        self.bounds.add_var(false);
        self.tableau.add_var(Role::Basic);
        self.point.add_var(Some(form))
    }

    /// The bound that the value of `var` breaks.
    #[inline]
    pub fn breach(&self, var: Var) -> Option<Side> {
        self.bounds.broken(var, self.point.value(var))
    }

    /// Meets all bounds, or returns a conflict and goes back to the last point that met them.
    pub fn check(&mut self, budget: &Budget) -> Result<Option<Vec<Lit>>, Stop> {
        let mut free_pivots = FREE_PIVOTS + self.point.len();
        loop {
            budget.spend(self.triage())?;
            let Some(&basic) = self.broken.first() else {
                self.point.commit();
                return Ok(None);
            };
            let Some(side) = self.breach(basic).filter(|_| self.is_basic(basic)) else {
                self.broken.pop_first();
                continue;
            };
            let row = self.tableau.row(basic, self.point.form(basic));
            let bland = free_pivots == 0;
            free_pivots = free_pivots.saturating_sub(1);
            let conflict = match self.entering(basic, side, &row, bland) {
                None => Some(self.explain(&row, side)),
                Some(entering) if !bland && self.should_ripple(&row, entering) => {
                    self.ripple(budget)?
                }
                Some(entering) => {
                    let work = self.pivot(basic, side, entering, row);
                    self.ripple_debt = self.ripple_debt.saturating_sub(work);
                    budget.spend(work)?;
                    None
                }
            };
            if conflict.is_some() {
                self.point.restore();
                return Ok(conflict);
            }
        }
    }

    fn is_basic(&self, var: Var) -> bool {
        self.tableau.role(var) == Role::Basic
    }

    fn should_ripple(&self, row: &Linear, entering: Var) -> bool {
        let cost = row.terms().len() + self.tableau.column(entering).len();
        self.ripple_debt == 0 && cost > COSTLY_PIVOT
    }

    /// Compares the touched variables with their bounds, and moves the nonbasic ones inside.
    fn triage(&mut self) -> usize {
        let mut work = 1;
        while let Some(var) = self.point.pop_touched() {
            work += 1;
            match (self.tableau.role(var), self.breach(var)) {
                (Role::Basic, Some(_)) => drop(self.broken.insert(var)),
                (Role::Nonbasic, breach) => {
                    if let Some(side) = breach {
                        work += self.update(var, &self.gap(var, side));
                    }
                    if !self.never_freezes
                        && self.bounds.are_permanent()
                        && self.bounds.is_fixed(var)
                    {
                        self.tableau.freeze(var);
                    }
                }
                (_, breach) => debug_assert_eq!(breach, None, "a frozen variable moved"),
            }
        }
        work
    }

    /// What takes `var` to its bound.
    fn gap(&self, var: Var, side: Side) -> Rational {
        self.point.value(var).distance_to(self.bounds.limit(var, side).value.clone())
    }

    /// Whether `var` is within its bounds after `delta` is added.
    fn has_room(&self, var: Var, delta: &Rational) -> bool {
        let mut value = self.point.value(var).clone();
        value.add_scaled(delta, &Int::ONE);
        self.bounds.broken(var, &value).is_none()
    }

    /// Adds `delta` to a nonbasic variable, keeping the other nonbasic ones still.
    fn update(&mut self, var: Var, delta: &Rational) -> usize {
        let mut work = if self.point.is_form(var) { 0 } else { self.point.shift(var, delta) };
        for &basic in self.tableau.column(var) {
            let row = self.tableau.stored(basic);
            let change = delta.scaled(&-denominator(row, var), &denominator(row, basic));
            work += self.point.shift(basic, &change);
        }
        work
    }

    /// A variable that can take `basic` towards the bound that it breaks. The best one stays
    /// within its own bounds, keeps integers whole, and disturbs few others.
    fn entering(&self, basic: Var, side: Side, row: &Linear, bland: bool) -> Option<Var> {
        let mut candidates = row.terms().iter().filter(|(var, coefficient)| {
            let towards = (!side).times(coefficient);
            *var != basic && !self.bounds.blocks(*var, towards, self.point.value(*var))
        });
        if bland {
            return candidates.next().map(|term| term.0);
        }
        let (gap, scale) = (self.gap(basic, side), denominator(row, basic));
        let best = candidates.min_by_key(|(var, coefficient)| {
            let delta = gap.scaled(&scale, coefficient);
            let reach = self.tableau.column(*var).len() + self.point.uses(*var).len();
            (!self.has_room(*var, &delta), !delta.is_integer(), reach, Reverse(*var))
        });
        best.map(|term| term.0)
    }

    fn pivot(&mut self, leaving: Var, side: Side, entering: Var, row: Linear) -> usize {
        let coefficient = -denominator(&row, entering);
        let delta = self.gap(leaving, side).scaled(&denominator(&row, leaving), &coefficient);
        let work = self.update(entering, &delta);
        work + self.tableau.pivot(leaving, entering, row, !self.point.is_form(entering))
    }

    /// The bounds that keep the basic variable of `row` from its bound on `side`, and that bound.
    fn explain(&self, row: &Linear, side: Side) -> Vec<Lit> {
        let limits = row.terms().iter().map(|(var, c)| self.bounds.limit(*var, (!side).times(c)));
        limits.filter_map(|limit| limit.reason).collect()
    }
}
