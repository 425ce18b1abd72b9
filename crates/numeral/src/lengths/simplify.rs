//! Makes a system smaller before the search, which solves its arithmetic many times.
//!
//! Invariant: the solutions are the same, once the aliases have their values.

use std::collections::{BTreeMap, BTreeSet};

use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::{Budget, Stop};

use super::{Solution, System};

/// What a solution of the smaller system lacks, and what it has too much.
pub(super) struct Aliases {
    /// Variables that are gone, each with the sum of one variable that it equals.
    equals: Vec<(Var, Linear)>,
    numerals: usize,
    /// All that there were, and the index from which the search takes its own.
    variables: Vec<Var>,
    first_unused: usize,
}

impl Aliases {
    pub fn restore(&self, mut solution: Solution) -> Solution {
        solution.words.truncate(self.numerals);
        solution.values.retain(|var, _| var.index() < self.first_unused);
        for &var in &self.variables {
            solution.values.entry(var).or_insert(Some(Int::ZERO));
        }
        for (var, sum) in self.equals.iter().rev() {
            solution.values.insert(*var, solution.value(sum));
        }
        solution
    }
}

/// Keeps the strongest constraint on each form, and removes the variables that only rename another.
pub(super) fn simplify(system: &mut System, budget: &Budget) -> Result<Aliases, Stop> {
    let (numerals, variables) = (system.numerals.len(), system.variables().collect());
    let counts = system.lengths().flat_map(Linear::terms).map(|term| term.0);
    let kept = BTreeSet::from_iter(counts.chain(system.numerals.iter().map(|n| n.value)));
    let mut equals = Vec::new();
    loop {
        budget.spend(8 * system.constraints.len())?;
        let mut offsets: BTreeMap<Linear, Int> = BTreeMap::new();
        for mut sum in system.constraints.drain(..) {
            sum.tighten();
            let offset = offsets.entry(sum.plus(-sum.offset())).or_insert(sum.offset().clone());
            *offset = sum.offset().max(offset).clone();
        }
        system.constraints = offsets.iter().map(|(form, offset)| form.plus(offset)).collect();
        let is_equation = |sum: &&Linear| {
            sum.terms().len() <= 2
                && offsets.get(&-&sum.plus(-sum.offset())) == Some(&-sum.offset())
        };
        let alias = system.constraints.iter().filter(is_equation).find_map(|sum| {
            let (var, _) = sum.terms().iter().find(|(var, c)| c.is_one() && !kept.contains(var))?;
            Some((*var, &Linear::var(*var) - sum))
        });
        let Some((var, sum)) = alias else { break };
        let shifts =
            system.shifts.iter_mut().flat_map(|s| [&mut s.shifted, &mut s.head, &mut s.tail]);
        system.constraints.iter_mut().chain(shifts).for_each(|other| other.substitute(var, &sum));
        equals.push((var, sum));
    }
    system.constraints.retain(|sum| sum.as_constant().is_none_or(Int::is_positive));
    Ok(Aliases { equals, numerals, variables, first_unused: system.first_unused() })
}
