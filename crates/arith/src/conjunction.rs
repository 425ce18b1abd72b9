//! One conjunction, solved from scratch, for callers that have no search of their own.

use std::collections::BTreeMap;

use sigmastar_base::{Budget, Stop};
use sigmastar_sat::{Outcome, Solver};

use crate::{Arith, Bound, Int, Linear, Var};

/// Integer values, for the variables that occur, that make every sum at most 0.
pub fn solve_conjunction(
    sums: &[Linear],
    budget: &Budget,
) -> Result<Option<BTreeMap<Var, Int>>, Stop> {
    let (mut sat, mut arith) = (Solver::default(), Arith::default());
    let mut names = BTreeMap::new();
    for sum in sums {
        let mut rename = |var| *names.entry(var).or_insert_with(|| arith.new_var());
        let terms = sum.terms().iter().map(|(var, c)| (rename(*var), c.clone()));
        let renamed = Linear::from_terms(terms, sum.offset());
        match arith.at_most_zero(&renamed, &mut sat) {
            Bound::Always(true) => {}
            Bound::Always(false) => return Ok(None),
            Bound::Lit(lit) => sat.add_clause(&[lit]),
        }
    }
    while sat.solve(&[], &mut arith, budget)? == Outcome::Sat {
        if arith.make_integral(&mut sat, budget)? {
            return Ok(Some(
                names.into_iter().map(|(var, name)| (var, arith.value(name))).collect(),
            ));
        }
    }
    Ok(None)
}
