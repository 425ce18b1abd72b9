//! Numerals: the procedure for the paper's A_sn and A_en, and the refinement beyond them.
//!
//! When the values that arithmetic chose have no numerals, the multi-tape automaton decides the
//! arithmetic together with the digit languages. It refutes the literals, or finds values that go to
//! the search as a hint. Each [`View`] takes more of the round as given than the one before, and
//! is tried when the hint of that has failed.
//!
//! Invariant: a lemma comes only from a relaxation of the round's literals.

mod tapes;

use rustc_hash::FxHashSet;
use sigmastar_arith::Int;
use sigmastar_base::Stop;
use sigmastar_regex::Re;

use super::conflict::Failure;
use super::{ATTEMPT_STEPS, Fact, Round};
use crate::expr::{Exprs, Fun, Id, numeral_digits};
use crate::lemma::{Advice, Kind};
use tapes::{Finding, Tapes, View};

/// The most digits for which a power of the base is written into a lemma or a constraint.
const MAX_EXPONENT: usize = 4096;

/// A converted string: its term, the atom for its value, the base, and the literal.
type Numeral = (Id, Id, u32, usize);

fn numerals<'r>(round: &'r Round) -> impl Iterator<Item = Numeral> + 'r {
    round.literals.iter().enumerate().filter_map(|(index, literal)| match literal.fact {
        Fact::Numeral { string, value, base } => Some((string, value, base, index)),
        _ => None,
    })
}

pub fn refine(
    exprs: &mut Exprs,
    round: &Round,
    tried: &mut FxHashSet<Id>,
    advice: &mut Advice,
) -> Result<(), Stop> {
    advice.endless = true;
    let (budget, steps) =
        (exprs.budget, ATTEMPT_STEPS.saturating_mul(round.number.saturating_pow(2) + 32));
    let mut bases: Vec<u32> = numerals(round).map(|numeral| numeral.2).collect();
    bases.sort_unstable();
    bases.dedup();
    for literal in round.literals {
        if let Fact::Distinct(a, b) = literal.fact {
            same_numeral(exprs, round, a, b, advice);
        }
    }
    numerals(round).for_each(|numeral| bounds_as_digits(exprs, round, numeral, advice));
    for base in bases {
        for view in [View::FreeLengths, View::FixedTails, View::FixedLengths, View::OneBranch] {
            let decide = || Failure::ignore_conflicts(Tapes::decide(exprs, round, base, view));
            match budget.turn(steps, decide)?.flatten() {
                Some(Finding::Lemma(clause)) => {
                    advice.add(Kind::Numerals, clause);
                    break;
                }
                Some(Finding::Hint(hint)) if tried.insert(hint) => {
                    advice.hint = Some(hint);
                    break;
                }
                _ if view != View::FreeLengths => {}
                _ => numerals(round).for_each(|numeral| magnitude(exprs, round, numeral, advice)),
            }
        }
    }
    Ok(())
}

/// A constant bound on a value is a language of digits, which other memberships can clash with.
fn bounds_as_digits(
    exprs: &mut Exprs,
    round: &Round,
    (string, value, base, _): Numeral,
    advice: &mut Advice,
) {
    let written = exprs.args(string, Fun::FromInt).filter(|_| base == 10);
    let number = written.map_or(value.as_sum(), |[number]| exprs.linear(number));
    for (prop, sum) in round.bounds {
        let (max, min) = (&number - sum, &number + sum);
        let digits = match (max.as_constant(), min.as_constant()) {
            (Some(max), _) => exprs.numerals_up_to(max, base),
            (_, Some(min)) if min.is_positive() => {
                let smaller = exprs.numerals_up_to(&(min - &Int::ONE), base);
                exprs.regexes.not(smaller)
            }
            _ => continue,
        };
        let clause =
            [exprs.at_most(&value.as_sum(), -1), exprs.not(*prop), exprs.member_of(string, digits)];
        advice.add(Kind::Magnitude, clause);
    }
}

/// Links value and length around their current values: `k` digits stay below `base^k`, and without
/// a leading zero the value lies above each tangent of `base^(len - 1)`.
fn magnitude(
    exprs: &mut Exprs,
    round: &Round,
    (string, value, base, _): Numeral,
    advice: &mut Advice,
) {
    let (len, value) = (exprs.len(string), value.as_sum());
    let digits = numeral_digits(&(round.value)(&value), base).len();
    if digits >= MAX_EXPONENT || (round.value)(&len) <= digits.into() {
        return;
    }
    let (least, zero, digit) =
        (Int::from(base).pow(digits), exprs.digits(0, 0), exprs.digits(0, base - 1));
    let beyond = len.plus(-(digits as i64) - 1);
    let tangent = beyond.scaled(&(&least * &Int::from(base - 1))).plus(least);
    let padded = exprs.regexes.concat_all(&[zero, digit, Re::ALL]);
    let mut clause = vec![
        exprs.at_most(&value, -1),
        exprs.at_most(&beyond, -1),
        exprs.at_most(&len, 1),
        exprs.le(&tangent, &value),
    ];
    clause.push(exprs.member_of(string, padded));
    advice.add(Kind::Magnitude, clause);
}

/// If `a` and `b` are numerals of one value, they differ only where one has more leading zeros.
pub fn same_numeral(exprs: &mut Exprs, round: &Round, a: Id, b: Id, advice: &mut Advice) {
    let of = |string: Id| numerals(round).find(|numeral| numeral.0 == string);
    let (Some((_, value_a, base, _)), Some((_, value_b, other_base, _))) = (of(a), of(b)) else {
        return;
    };
    if base != other_base {
        return;
    }
    let (zero, same_value) = (exprs.digits(0, 0), exprs.same(value_a, value_b));
    let zero_first = exprs.regexes.concat(zero, Re::ALL);
    let mut clause =
        vec![exprs.at_most(&value_a.as_sum(), -1), exprs.not(same_value), exprs.equal(a, b)];
    for (longer, shorter) in [(a, b), (b, a)] {
        let (long, short) = (exprs.len(longer), exprs.len(shorter));
        let padded = [exprs.lt(&short, &long), exprs.member_of(longer, zero_first)];
        clause.push(exprs.and(&padded));
    }
    advice.add(Kind::SameNumeral, clause);
}
