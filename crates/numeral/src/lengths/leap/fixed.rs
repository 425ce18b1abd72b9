//! The automaton, under the lengths that arithmetic proposes.
//!
//! With lengths as constants it reads values only, and numerals that share nothing but a length part.
//! It finds the words that agree on all digits, where leaps would get one digit at a time.
//!
//! Invariant: the problem holds for each solution of the system that has these lengths.

use std::collections::BTreeSet;

use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::{Budget, Stop};

use super::MAX_WIDTH;
use super::clauses::Clauses;
use crate::lengths::System;
use crate::lengths::automata::Automata;
use crate::lengths::search::is_zero;
use crate::row::given;
use crate::{Outcome, Problem, Tape};

/// The variables of lengths, but for those that bear on nothing except their own numeral.
pub(super) fn tied_lengths(system: &System) -> BTreeSet<Var> {
    let vars = |sum: &'_ Linear| Vec::from_iter(sum.terms().iter().map(|term| term.0));
    let sums =
        system.constraints.iter().chain(system.lengths()).filter(|sum| sum.terms().len() > 1);
    let exponents = system.shifts.iter().map(|shift| &shift.by);
    let mut shared = BTreeSet::from_iter(sums.chain(exponents).flat_map(vars));
    let mut own = BTreeSet::new();
    for length in system.numerals.iter().map(|numeral| &numeral.length) {
        let is_plain = |var: Var| *length == Linear::var(var);
        shared.extend(vars(length).into_iter().filter(|&var| !is_plain(var) || !own.insert(var)));
    }
    system.lengths().flat_map(vars).filter(|var| shared.contains(var)).collect()
}

/// The system with the present values of the `tied` variables, unless a word would be too long.
pub(super) fn problem(
    system: &System,
    automata: &Automata,
    tied: &BTreeSet<Var>,
    clauses: &Clauses,
) -> Option<Problem> {
    let known = |var| tied.contains(&var).then(|| clauses.value(&Linear::var(var)));
    let small = |len: &Int| len.to_u64().filter(|&len| len <= MAX_WIDTH as u64);
    let mut sums = system.constraints.clone();
    for shift in &system.shifts {
        let power = Int::from(system.base).pow(small(&clauses.value(&shift.by))? as usize);
        sums.extend(is_zero(&shift.shifted - &shift.head.scaled(&power)));
        sums.push(shift.tail.plus(Int::ONE - power));
    }
    let constraints = Vec::from_iter(sums.iter().map(|sum| given(sum, known)));
    let mut tapes = Vec::new();
    for (numeral, digits) in system.numerals.iter().zip(&automata.digits) {
        let length = given(&numeral.length, known);
        let (mut min_len, mut max_len) = (0, None);
        if let Some(len) = length.as_constant() {
            (min_len, max_len) = (small(len)?, small(len));
        } else {
            for sum in &constraints {
                min_len = (&length + sum).as_constant().and_then(small).unwrap_or(min_len);
                max_len = (&length - sum).as_constant().and_then(small).or(max_len);
            }
        }
        let digits = digits.as_ref().clone();
        tapes.push(Tape { value: numeral.value, digits, min_len, max_len });
    }
    Some(Problem { base: system.base, tapes, constraints, length_gaps: Vec::new() })
}

/// Those of the `tied` variables whose values a refutation needs. Each attempt to do without one
/// gets `steps`.
pub(super) fn needed(
    system: &System,
    automata: &Automata,
    tied: &BTreeSet<Var>,
    clauses: &Clauses,
    steps: u64,
    budget: &Budget,
) -> Result<BTreeSet<Var>, Stop> {
    let mut needed = tied.clone();
    let is_exponent =
        |var: Var| system.shifts.iter().any(|shift| shift.by.coefficient(var).is_some());
    for &var in tied.iter().filter(|&&var| !is_exponent(var)) {
        needed.remove(&var);
        let refute = || {
            problem(system, automata, &needed, clauses)
                .map(|p| crate::solve(&p, budget))
                .transpose()
        };
        if budget.turn(steps, refute)?.flatten() != Some(Outcome::Unsat) {
            needed.insert(var);
        }
    }
    Ok(needed)
}
