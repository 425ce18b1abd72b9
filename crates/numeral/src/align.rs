//! Delays tracks, so that digits of equal weight are read together.
//!
//! In `x = base^k * a + b`, reading `a` in step with `x` would keep `k` of its digits in the carry.
//! Starting it `k` steps late turns it into `a' = base^k * a`, whose coefficient is 1.

use std::collections::BTreeMap;

use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::{Budget, Stop};

use crate::row::{Row, Test};

/// Each variable's delay, and the rows over the delayed variables.
pub(crate) fn align(
    base: &Int,
    rows: &[&Row],
    budget: &Budget,
) -> Result<(BTreeMap<Var, u64>, Vec<Row>), Stop> {
    let mut powers = Vec::new();
    for row in rows {
        let terms = row.sum.terms().iter();
        let row = terms.map(|(var, c)| Ok((*var, valuation(c, base, budget)?)));
        powers.push(row.collect::<Result<Vec<_>, Stop>>()?);
    }
    // Around a cycle the delays may not fit every row. Tight rows go first, as each of their
    // carries is a state of its own.
    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.retain(|&at| !matches!(rows[at].test, Test::Multiple(_)));
    order.sort_by_key(|&at| rows[at].test == Test::AtMost);
    // For each variable: its group so far, and its delay.
    let mut placed: BTreeMap<Var, (Var, i64)> =
        rows.iter().flat_map(|row| row.vars()).map(|var| (var, (var, 0))).collect();
    for pair in order.iter().flat_map(|&at| powers[at].windows(2)) {
        budget.spend(placed.len())?;
        let ((kept, anchor), (moved, delay)) = (placed[&pair[0].0], placed[&pair[1].0]);
        let change = (anchor - pair[0].1) - (delay - pair[1].1);
        for place in placed.values_mut().filter(|place| place.0 == moved && moved != kept) {
            *place = (kept, place.1 + change);
        }
    }
    let earliest = placed.values().map(|place| place.1).min().unwrap_or(0);
    let delay = |var: Var| placed[&var].1 - earliest;

    let rows = rows.iter().zip(&powers).map(|(row, powers)| {
        let lift = powers.iter().map(|&(var, power)| delay(var) - power).fold(0, i64::max);
        let scale = base.pow(lift as usize);
        let delayed =
            |(var, c): &(Var, Int)| (*var, (c * &scale).div_floor(&base.pow(delay(*var) as usize)));
        let sum =
            Linear::from_terms(row.sum.terms().iter().map(delayed), row.sum.offset() * &scale);
        let test = match &row.test {
            Test::Within(width) => Test::Within(width * &scale),
            Test::Multiple(modulus) => Test::Multiple(modulus * &scale),
            other => other.clone(),
        };
        Row { sum, test }
    });
    Ok((placed.keys().map(|&var| (var, delay(var) as u64)).collect(), rows.collect()))
}

/// How often `base` divides `value`, which is not 0.
fn valuation(value: &Int, base: &Int, budget: &Budget) -> Result<i64, Stop> {
    let (mut value, mut power) = (value.clone(), 0);
    loop {
        budget.spend(1 + value.bits() / 256)?;
        let (quotient, remainder) = value.div_mod_floor(base);
        if !remainder.is_zero() {
            return Ok(power);
        }
        (value, power) = (quotient, power + 1);
    }
}
