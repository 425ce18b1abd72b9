//! The divisors of the values that products keep coming back to. A factor of such a product skips
//! from one divisor to the next, where tangents would try each number in between.
//!
//! Invariant: a list has all divisors of its number, the negative ones too, in ascending order.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Budget, Stop};

use super::{Equation, Lemmas};
use crate::rules::Schema;
use crate::tuning::MAX_FACTORED;

#[derive(Default)]
pub struct Divisors {
    /// The value that each product had when it last was wrong.
    values: FxHashMap<Linear, Int>,
    lists: FxHashMap<i64, Vec<i64>>,
}

impl Divisors {
    /// Excludes the gap between two divisors that a factor lies in.
    pub fn skip_gaps(&mut self, equation: &Equation, lemmas: &mut Lemmas) -> Result<(), Stop> {
        let Lemmas { exprs, round, advice } = lemmas;
        let value = round.value(&equation.product);
        let stays =
            self.values.insert(equation.product.clone(), value.clone()).as_ref() == Some(&value);
        let Some(size @ 1..=MAX_FACTORED) = value.abs().to_i64().filter(|_| stays) else {
            return Ok(());
        };
        let list = match self.lists.entry(size) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(divisors(size, exprs.budget)?),
        };
        let premise = exprs.is_zero(equation.product.plus(-value));
        for factor in &equation.factors {
            let own = round.value(factor);
            if let Err(next) = list.binary_search_by(|&divisor| Int::from(divisor).cmp(&own)) {
                let below = list[..next].last().map(|&divisor| exprs.at_most(factor, divisor));
                let above = list.get(next).map(|&divisor| exprs.at_least(factor, divisor));
                let sides = Vec::from_iter(below.into_iter().chain(above));
                advice.add(Schema::ProductDivisors, [premise], sides);
            }
        }
        Ok(())
    }
}

/// By trial division.
fn divisors(mut rest: i64, budget: &Budget) -> Result<Vec<i64>, Stop> {
    let (mut list, mut trial) = (vec![-1, 1], 2);
    while rest > 1 {
        budget.spend(1)?;
        let prime = if trial * trial > rest { rest } else { trial };
        let lower = list.len();
        while rest % prime == 0 {
            budget.spend(lower)?;
            rest /= prime;
            list.extend(Vec::from_iter(list[list.len() - lower..].iter().map(|it| it * prime)));
        }
        trial += 1 + trial % 2;
    }
    list.sort_unstable();
    Ok(list)
}
