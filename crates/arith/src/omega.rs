//! Pugh's Omega test, with explanations and models: a decision procedure for conjunctions of
//! linear inequalities over the integers.
//!
//! Equalities are solved by unimodular changes of variables, which makes the gcd test a matter of
//! normalising. Other variables go by Fourier-Motzkin elimination. Where that is inexact, a
//! solution lies over the dark shadow or on one of finitely many planes close to a bound.
//!
//! Invariant: each constraint follows from its reasons and the hypotheses of the enclosing cases,
//! and a split's conflict joins those of cases that cover all solutions.

mod system;
mod why;

use sigmastar_base::{Budget, Stop, deep};
use sigmastar_sat::Lit;

use self::system::{Constraint, System};
use self::why::{Reasons, Why};
use crate::rational::Rational;
use crate::{Int, Linear, Var};

/// The steps that adding an inequality costs, beside one for each term.
const ADD_STEPS: usize = 8;

/// A value for each variable, or the literals of constraints that have no solution.
pub(crate) type Answer = Result<Vec<Int>, Vec<Lit>>;

/// Solves the constraints `sum <= 0`, staying close to the point `near` where there is a choice.
pub(crate) fn solve(
    constraints: Vec<(Linear, Option<Lit>)>,
    near: Vec<Rational>,
    budget: &Budget,
) -> Result<Answer, Stop> {
    let mut omega = Omega { reasons: Reasons::default(), budget };
    let constraints: Vec<Constraint> = constraints
        .into_iter()
        .map(|(sum, lit)| Constraint { sum, why: omega.reasons.of(lit) })
        .collect();
    match omega.solve_with(&System::new(near.len()), &near, constraints) {
        Ok(values) => Ok(Ok(values)),
        Err(Failure::Conflict(why)) => Ok(Err(omega.reasons.lits(why))),
        Err(Failure::Stop(stop)) => Err(stop),
    }
}

enum Failure {
    Conflict(Why),
    Stop(Stop),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// How to get the value of a variable from those of the variables that outlived it.
enum Step {
    /// The sum may mention the variable itself, in its later meaning.
    Define(Var, Linear),
    Choose(Elimination),
}

/// A variable, and the inequalities that were taken out with it.
struct Elimination {
    var: Var,
    near: Int,
    lower: Vec<Constraint>,
    upper: Vec<Constraint>,
}

impl Elimination {
    fn new(system: &mut System, var: Var, near: &[Rational]) -> Self {
        let is_lower = |c: &Constraint| c.sum.coefficient(var).is_some_and(Int::is_negative);
        let (lower, upper) = system.take(var).into_iter().partition(is_lower);
        Self { var, near: near[var.index()].round(), lower, upper }
    }

    fn slope(&self, constraint: &Constraint) -> Int {
        constraint.sum.coefficient(self.var).map_or(Int::ZERO, Int::abs)
    }

    /// Gives the variable its best value, if there is room for one.
    fn choose(&self, values: &mut [Int]) -> bool {
        values[self.var.index()] = Int::ZERO;
        let rest = |c: &Constraint| c.sum.eval(|var| values[var.index()].clone());
        let least = self.lower.iter().map(|c| rest(c).div_ceil(&self.slope(c))).max();
        let most = self.upper.iter().map(|c| (-rest(c)).div_floor(&self.slope(c))).min();
        let value = least.iter().fold(&self.near, Ord::max);
        let value = most.iter().fold(value, Ord::min);
        values[self.var.index()] = value.clone();
        least.as_ref().is_none_or(|least| least <= value)
    }

    /// The bounds of one side, each with the number of planes next to it that hold the solutions
    /// outside the dark shadow.
    fn splinters(&self) -> Vec<(Constraint, Int)> {
        let planes = |side: &[Constraint], opposite: &[Constraint]| -> Vec<(Constraint, Int)> {
            let steepest = opposite.iter().map(|c| self.slope(c)).max().unwrap_or(Int::ONE);
            let count = |slope: Int| (&slope * &steepest - slope).div_floor(&steepest);
            side.iter().map(|c| (c.clone(), count(self.slope(c)))).collect()
        };
        let sides = (planes(&self.lower, &self.upper), planes(&self.upper, &self.lower));
        std::cmp::min_by_key(sides.0, sides.1, |side| total(side))
    }
}

fn total(splinters: &[(Constraint, Int)]) -> Int {
    splinters.iter().map(|splinter| splinter.1.clone()).sum()
}

struct Omega<'a> {
    reasons: Reasons,
    budget: &'a Budget,
}

impl Omega<'_> {
    fn add(&mut self, system: &mut System, constraint: Constraint) -> Result<(), Failure> {
        self.budget.spend(ADD_STEPS + constraint.sum.terms().len())?;
        system.add(constraint, &mut self.reasons).map_err(Failure::Conflict)
    }

    fn solve_with(
        &mut self,
        system: &System,
        near: &[Rational],
        more: impl IntoIterator<Item = Constraint>,
    ) -> Result<Vec<Int>, Failure> {
        self.budget.spend(system.size())?;
        let mut system = system.clone();
        more.into_iter().try_for_each(|constraint| self.add(&mut system, constraint))?;
        deep(|| self.solve(system, near.to_vec()))
    }

    fn solve(&mut self, mut system: System, mut near: Vec<Rational>) -> Result<Vec<Int>, Failure> {
        let mut steps = Vec::new();
        let mut values = loop {
            if let Some(equality) = system.take_equality(&mut self.reasons) {
                self.solve_equality(&mut system, equality, &mut near, &mut steps)?;
                continue;
            }
            match system.cheapest() {
                None => break near.iter().map(Rational::round).collect(),
                Some((var, false)) => break self.split(system, var, &near)?,
                Some((var, true)) => {
                    let elimination = Elimination::new(&mut system, var, &near);
                    for constraint in self.shadow(&elimination, false)? {
                        self.add(&mut system, constraint)?;
                    }
                    steps.push(Step::Choose(elimination));
                }
            }
        };
        for step in steps.iter().rev() {
            match step {
                Step::Define(var, sum) => {
                    values[var.index()] = sum.eval(|v| values[v.index()].clone())
                }
                Step::Choose(elimination) => {
                    let fits = elimination.choose(&mut values);
                    debug_assert!(fits, "the shadow was exact");
                }
            }
        }
        Ok(values)
    }

    /// Runs Euclid's algorithm on the coefficients until one is a unit, and substitutes that.
    fn solve_equality(
        &mut self,
        system: &mut System,
        mut equality: Constraint,
        near: &mut [Rational],
        steps: &mut Vec<Step>,
    ) -> Result<(), Failure> {
        loop {
            let terms = equality.sum.terms();
            let (var, pivot) = terms
                .iter()
                .min_by_key(|(var, coefficient)| (coefficient.abs(), system.occurrences(*var)))
                .expect("a row has a variable")
                .clone();
            let (mut value, mut why) = (Linear::var(var), Why::default());
            if pivot.is_unit() {
                value.add_scaled(&equality.sum, &-&pivot);
                why = equality.why;
            } else {
                let quotient =
                    |c: &Int| Rational::from(c.clone()).scaled(&Int::ONE, &pivot).round();
                let others = terms.iter().filter(|term| term.0 != var);
                let shear = Linear::from_terms(others.map(|(other, c)| (*other, quotient(c))), 0);
                for (other, factor) in shear.terms() {
                    let other = near[other.index()].clone();
                    near[var.index()].add_scaled(&other, factor);
                }
                value = &value - &shear;
                equality.sum.substitute(var, &value);
            }
            for mut constraint in system.take(var) {
                constraint.sum.substitute(var, &value);
                constraint.why = self.reasons.union(constraint.why, why);
                self.add(system, constraint)?;
            }
            steps.push(Step::Define(var, value));
            if pivot.is_unit() {
                return Ok(());
            }
        }
    }

    /// What the bounds of a variable say of the others: that a real lies between them, or, in the
    /// dark shadow, that they are so far apart that an integer must.
    fn shadow(&mut self, of: &Elimination, dark: bool) -> Result<Vec<Constraint>, Stop> {
        let mut shadow = Vec::new();
        for (lower, upper) in of.lower.iter().flat_map(|l| of.upper.iter().map(move |u| (l, u))) {
            self.budget.spend(lower.sum.terms().len() + upper.sum.terms().len())?;
            let (a, b) = (of.slope(lower), of.slope(upper));
            let mut sum = lower.sum.scaled(&b);
            sum.add_scaled(&upper.sum, &a);
            if dark {
                sum = sum.plus((a - Int::ONE) * (b - Int::ONE));
            }
            shadow.push(Constraint { sum, why: self.reasons.union(lower.why, upper.why) });
        }
        Ok(shadow)
    }

    /// Solves a system from which `var` cannot be eliminated exactly.
    fn split(&mut self, system: System, var: Var, near: &[Rational]) -> Result<Vec<Int>, Failure> {
        let mut rest = system.clone();
        let elimination = Elimination::new(&mut rest, var, near);
        let real = self.shadow(&elimination, false)?;
        let mut values = self.solve_with(&rest, near, real)?;
        if elimination.choose(&mut values) {
            return Ok(values);
        }

        let mut planes = elimination.splinters();
        let narrow = system.narrowest(&mut self.reasons).filter(|range| range.1 <= total(&planes));
        let mut conflict = Why::default();
        if narrow.as_ref().is_none_or(|range| range.1 > Int::from(2)) {
            let dark = self.shadow(&elimination, true)?;
            match self.solve_with(&rest, near, dark) {
                Ok(mut values) => {
                    let fits = elimination.choose(&mut values);
                    debug_assert!(fits, "the dark shadow leaves room");
                    return Ok(values);
                }
                Err(Failure::Conflict(why)) => conflict = why,
                stop => return stop,
            }
        }
        if let Some(range) = narrow {
            conflict = range.0.why;
            planes = vec![range];
        }
        for (Constraint { mut sum, why }, mut count) in planes {
            while count.is_positive() {
                let plane = [-&sum, sum.clone()].map(|sum| Constraint { sum, why });
                match self.solve_with(&system, near, plane) {
                    Err(Failure::Conflict(why)) => conflict = self.reasons.union(conflict, why),
                    done => return done,
                }
                sum = sum.plus(1);
                count -= Int::ONE;
            }
        }
        Err(Failure::Conflict(conflict))
    }
}
