//! The two solvers, wired together as a caller would.

use sigmastar_arith::{Arith, Bound, Int, Linear, Var};
use sigmastar_base::{Budget, Stop};
use sigmastar_sat::{Lit, Outcome, Solver};

pub struct Smt {
    pub sat: Solver,
    pub arith: Arith,
    truth: Lit,
}

impl Smt {
    pub fn new() -> Self {
        let mut sat = Solver::default();
        let truth = Lit::new(sat.new_var(), true);
        sat.add_clause(&[truth]);
        Self { sat, arith: Arith::default(), truth }
    }

    /// The literal for `sum <= 0`.
    pub fn lit(&mut self, sum: &Linear) -> Lit {
        match self.arith.at_most_zero(sum, &mut self.sat) {
            Bound::Always(holds) => Lit::new(self.truth.var(), holds),
            Bound::Lit(lit) => lit,
        }
    }

    /// Asserts that one of the sums is at most 0, or that one of the literals holds.
    pub fn any(&mut self, sums: &[Linear], lits: &[Lit]) {
        let clause: Vec<Lit> = sums.iter().map(|sum| self.lit(sum)).collect();
        self.sat.add_clause(&[&clause, lits].concat());
    }

    pub fn solve(&mut self, assumptions: &[Lit], budget: &Budget) -> Result<Outcome, Stop> {
        loop {
            let outcome = self.sat.solve(assumptions, &mut self.arith, budget)?;
            if outcome != Outcome::Sat || self.arith.make_integral(&mut self.sat, budget)? {
                return Ok(outcome);
            }
        }
    }

    /// Whether the values make every atom as true as the SAT solver says.
    pub fn is_consistent(&self) -> bool {
        (0..self.sat.var_count()).all(|index| {
            let lit = Lit::new(sigmastar_sat::Var::from_index(index), true);
            let holds =
                |sum: Linear| self.sat.value(lit) == Some(!self.arith.eval(&sum).is_positive());
            self.arith.constraint(lit).is_none_or(holds)
        })
    }
}

pub fn sum(terms: &[(i64, Var)], offset: impl Into<Int>) -> Linear {
    Linear::from_terms(terms.iter().map(|&(factor, var)| (var, factor.into())), offset)
}
