//! Clauses over linear constraints, and integers that meet them.
//!
//! Invariant: the variables of the system keep their indices.

use sigmastar_arith::{Arith, Bound, Int, Linear, Var};
use sigmastar_base::{Budget, Stop};
use sigmastar_sat::{Lit, Outcome, Solver};

pub(super) fn at_most(sum: &Linear, most: impl Into<Int>) -> Linear {
    sum.plus(-most.into())
}

pub(super) fn at_least(sum: &Linear, least: impl Into<Int>) -> Linear {
    (-sum).plus(least)
}

/// One of these holds unless `sum` lies strictly between two numbers, of which either may be missing.
pub(super) fn outside(
    sum: &Linear,
    [below, above]: [Option<Int>; 2],
) -> impl Iterator<Item = Linear> + use<> {
    [below.map(|end| at_most(sum, end)), above.map(|end| at_least(sum, end))].into_iter().flatten()
}

/// One of these holds unless `sum` is `value`.
pub(super) fn differs(sum: &Linear, value: &Int) -> impl Iterator<Item = Linear> + use<> {
    outside(sum, [Some(value - Int::ONE), Some(value + Int::ONE)])
}

pub(super) struct Clauses {
    sat: Solver,
    arith: Arith,
}

impl Clauses {
    pub fn new(variables: usize) -> Self {
        let mut arith = Arith::default();
        (0..variables).for_each(|_| _ = arith.new_var());
        Clauses { sat: Solver::default(), arith }
    }

    pub fn fresh(&mut self) -> Var {
        self.arith.new_var()
    }

    /// One of `sums` is at most 0.
    pub fn add(&mut self, sums: impl IntoIterator<Item = Linear>) {
        let mut lits = Vec::new();
        for sum in sums {
            match self.bound(&sum) {
                Bound::Always(true) => return,
                Bound::Always(false) => {}
                Bound::Lit(lit) => lits.push(lit),
            }
        }
        self.sat.add_clause(&lits);
    }

    /// The literal for `sum <= 0`, unless the sum is constant.
    pub fn lit(&mut self, sum: &Linear) -> Option<Lit> {
        if let Bound::Lit(lit) = self.bound(sum) { Some(lit) } else { None }
    }

    /// A new atom is lazy, as few of the many gaps matter at any one point.
    fn bound(&mut self, sum: &Linear) -> Bound {
        let known = self.sat.var_count();
        let bound = self.arith.at_most_zero(sum, &mut self.sat);
        if let Bound::Lit(lit) = bound
            && self.sat.var_count() > known
        {
            self.sat.set_lazy(lit.var(), true);
        }
        bound
    }

    /// Finds values, or else returns those of the `assumed` that leave none.
    pub fn solve(&mut self, assumed: &[Lit], budget: &Budget) -> Result<Option<Vec<Lit>>, Stop> {
        loop {
            budget.spend(100)?;
            if let Outcome::Unsat(core) = self.sat.solve(assumed, &mut self.arith, budget)? {
                return Ok(Some(core));
            }
            if self.arith.make_integral(&mut self.sat, budget)?
                && self.sat.is_satisfied(&mut self.arith)
            {
                return Ok(None);
            }
        }
    }

    pub fn value(&self, sum: &Linear) -> Int {
        self.arith.eval(sum)
    }
}
