//! Removes the free variables, those without a tape, wherever that is exact.
//!
//! Invariant: each step keeps the set of tape values that extend to a solution, and no congruence
//! mentions a free variable. What cannot be removed is left to signed tracks, and its real shadow
//! is added, which refutes without them.

use std::collections::{BTreeMap, BTreeSet};

use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::{Budget, Stop};

use crate::Problem;
use crate::row::{Row, Test};

/// A projection may make this many inequalities even if it removes fewer.
const MAX_SHADOW: usize = 16;

enum Halt {
    Unsat,
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// The rows that are left, or `None` if the constraints contradict each other.
pub(crate) fn project(problem: &Problem, budget: &Budget) -> Result<Option<Vec<Row>>, Stop> {
    let mut system = System {
        taped: problem.tapes.iter().map(|tape| tape.value).collect(),
        offsets: BTreeMap::new(),
        uses: BTreeMap::new(),
        equalities: Vec::new(),
        pending: BTreeSet::new(),
        congruences: Vec::new(),
        exact: true,
        budget,
    };
    match system.rows(problem) {
        Ok(rows) => Ok(Some(rows)),
        Err(Halt::Unsat) => Ok(None),
        Err(Halt::Stop(stop)) => Err(stop),
    }
}

struct System<'a> {
    taped: BTreeSet<Var>,
    /// The inequalities `form + offset <= 0`, where the form has no constant or common factor.
    offsets: BTreeMap<Linear, Int>,
    uses: BTreeMap<Var, BTreeSet<Linear>>,
    /// Sums that were found to be 0. They are still in `offsets`, unless they were rewritten.
    equalities: Vec<Linear>,
    /// Free variables whose inequalities changed since projection was last tried.
    pending: BTreeSet<Var>,
    congruences: Vec<Row>,
    /// Without this, a step may add tape values that extend to no solution.
    exact: bool,
    budget: &'a Budget,
}

fn form_of(sum: &Linear) -> Linear {
    sum.plus(-sum.offset())
}

fn slope(sum: &Linear, var: Var) -> Int {
    sum.coefficient(var).cloned().unwrap_or_default()
}

impl System<'_> {
    fn rows(&mut self, problem: &Problem) -> Result<Vec<Row>, Halt> {
        self.reduce(&problem.constraints)?;
        let mut rows = self.to_rows(problem.base);
        self.pending = rows.iter().flat_map(Row::vars).filter(|&var| self.is_free(var)).collect();
        if !self.pending.is_empty() {
            self.exact = false;
            self.reduce(&[])?;
            let mut shadow = self.to_rows(problem.base);
            self.budget.spend(rows.len() * shadow.len())?;
            shadow.retain(|row| !rows.contains(row));
            rows.append(&mut shadow);
        }
        Ok(rows)
    }

    fn reduce(&mut self, constraints: &[Linear]) -> Result<(), Halt> {
        constraints.iter().try_for_each(|sum| self.add(sum.clone()))?;
        loop {
            if let Some(sum) = self.equalities.pop() {
                if self.contains(&sum) && self.contains(&-&sum) {
                    self.solve_equality(sum)?;
                }
            } else if let Some(var) = self.pending.pop_first() {
                self.try_projecting(var)?;
            } else {
                return Ok(());
            }
        }
    }

    fn contains(&self, sum: &Linear) -> bool {
        self.offsets.get(&form_of(sum)) == Some(sum.offset())
    }

    fn is_free(&self, var: Var) -> bool {
        !self.taped.contains(&var)
    }

    fn add(&mut self, mut sum: Linear) -> Result<(), Halt> {
        self.budget.spend(20 + 4 * sum.terms().len())?;
        sum.tighten();
        // Tape values are never negative, so the constant alone may settle it.
        let holds = !sum.offset().is_positive();
        if sum.terms().iter().all(|(var, c)| !self.is_free(*var) && c.is_negative() == holds) {
            return if holds { Ok(()) } else { Err(Halt::Unsat) };
        }
        let form = form_of(&sum);
        if self.offsets.get(&form).is_some_and(|old| old >= sum.offset()) {
            return Ok(());
        }
        match self.offsets.get(&-&form).map(|opposite| opposite + sum.offset()) {
            Some(excess) if excess.is_positive() => return Err(Halt::Unsat),
            Some(excess) if excess.is_zero() => self.equalities.push(sum.clone()),
            _ => {}
        }
        for &(var, _) in form.terms() {
            self.uses.entry(var).or_default().insert(form.clone());
            if self.is_free(var) {
                self.pending.insert(var);
            }
        }
        self.offsets.insert(form, sum.offset().clone());
        Ok(())
    }

    fn mentioning(&self, var: Var) -> Vec<Linear> {
        self.uses
            .get(&var)
            .into_iter()
            .flatten()
            .map(|form| form.plus(&self.offsets[form]))
            .collect()
    }

    /// Removes and returns the inequalities that mention `var`.
    fn take(&mut self, var: Var) -> Vec<Linear> {
        let sums = self.mentioning(var);
        for form in sums.iter().map(form_of) {
            self.offsets.remove(&form);
            for &(other, _) in form.terms() {
                self.uses.entry(other).or_default().remove(&form);
                if other != var && self.is_free(other) {
                    self.pending.insert(other);
                }
            }
        }
        sums
    }

    /// Uses `equality` to cancel `var` in every inequality.
    fn cancel(&mut self, var: Var, equality: &Linear) -> Result<(), Halt> {
        let pivot = slope(equality, var);
        let equality = if pivot.is_negative() { equality.clone() } else { -equality };
        for sum in self.take(var) {
            let mut cancelled = sum.scaled(&pivot.abs());
            cancelled.add_scaled(&equality, &slope(&sum, var));
            self.add(cancelled)?;
        }
        Ok(())
    }

    fn solve_equality(&mut self, mut equality: Linear) -> Result<(), Halt> {
        loop {
            let mut free: Vec<(Var, Int)> =
                equality.terms().iter().filter(|term| self.is_free(term.0)).cloned().collect();
            free.sort_by_key(|(var, c)| (c.abs(), self.uses.get(var).map(BTreeSet::len)));
            let Some(((var, pivot), others)) = free.split_first() else {
                return self.spread_constant(&equality);
            };
            if others.is_empty() || pivot.is_unit() {
                self.cancel(*var, &equality)?;
                equality.remove(*var);
                return self.add_congruence(Row::congruence(&equality, &pivot.abs()));
            }
            // A step of Euclid's algorithm, as a change of the free variables.
            let shear = others.iter().map(|(other, c)| (*other, -c.div_floor(pivot)));
            let value = Linear::from_terms(shear.chain([(*var, Int::ONE)]), 0);
            equality.substitute(*var, &value);
            for mut sum in self.take(*var) {
                sum.substitute(*var, &value);
                self.add(sum)?;
            }
        }
    }

    /// If `equality` gives a tape a constant value, puts that in the other inequalities.
    fn spread_constant(&mut self, equality: &Linear) -> Result<(), Halt> {
        if let [(var, _)] = equality.terms()
            && self.uses[var].iter().any(|form| form.terms().len() > 1)
        {
            self.cancel(*var, equality)?;
            self.add(equality.clone())?;
            self.add(-equality)?;
        }
        Ok(())
    }

    fn add_congruence(&mut self, mut row: Row) -> Result<(), Halt> {
        if let Some(constant) = row.sum.as_constant() {
            return if constant.is_zero() { Ok(()) } else { Err(Halt::Unsat) };
        }
        self.budget.spend(self.congruences.len())?;
        self.congruences.retain(|other| row.merge(other).map(|merged| row = merged).is_none());
        self.congruences.push(row);
        Ok(())
    }

    /// Fourier-Motzkin elimination, if the real shadow is small and equals the dark one.
    fn try_projecting(&mut self, var: Var) -> Result<(), Halt> {
        let (lower, upper): (Vec<_>, Vec<_>) =
            self.mentioning(var).into_iter().partition(|sum| slope(sum, var).is_negative());
        self.budget.spend(4 * (1 + lower.len() + upper.len()))?;
        if lower.len() * upper.len() > MAX_SHADOW.max(lower.len() + upper.len()) {
            if !self.exact {
                self.take(var);
            }
            return Ok(());
        }
        let mut shadow = Vec::new();
        for (lower, upper) in lower.iter().flat_map(|l| upper.iter().map(move |u| (l, u))) {
            let (a, b) = (-slope(lower, var), slope(upper, var));
            let mut real = &lower.scaled(&b) + &upper.scaled(&a);
            let mut dark = real.plus((a - Int::ONE) * (b - Int::ONE));
            real.tighten();
            dark.tighten();
            if self.exact && real != dark && dark.as_constant().is_none_or(Int::is_positive) {
                return Ok(());
            }
            shadow.push(real);
        }
        self.take(var);
        shadow.into_iter().try_for_each(|sum| self.add(sum))
    }

    /// Opposite bounds make one row if they are so close that a digit can fall between them.
    /// Otherwise they stay apart, where the search can use dominance on each.
    fn to_rows(&self, base: u32) -> Vec<Row> {
        let mut rows = self.congruences.clone();
        for (form, offset) in &self.offsets {
            let mut row = Row { sum: form.plus(offset), test: Test::AtMost };
            let width = self.offsets.get(&-form).map(|opposite| -(opposite + offset));
            if let Some(width) = width.filter(|width| *width < row.steepest() * Int::from(base)) {
                if form.terms()[0].1.is_negative() {
                    continue;
                }
                row.test = Test::Within(width);
            }
            rows.push(row);
        }
        rows
    }
}
