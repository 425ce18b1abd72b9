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

use super::{Effort, Procedure};
use crate::axioms::same_numeral;
use crate::expr::{Exprs, Fun, Id, numeral_digits};
use crate::lemma::Advice;
use crate::round::{Fact, Round};
use crate::rules::Schema;
use crate::tuning::MAX_EXPONENT;
use crate::words::Failure;
use tapes::{Finding, Tapes, View};

/// A converted string: its term, the atom for its value, the base, and the literal.
type Numeral = (Id, Id, u32, usize);

fn numerals<'r>(round: &'r Round) -> impl Iterator<Item = Numeral> + 'r {
    round.literals.iter().enumerate().filter_map(|(index, literal)| match literal.fact {
        Fact::Numeral { string, value, base } => Some((string, value, base, index)),
        _ => None,
    })
}

#[derive(Default)]
pub struct Numerals {
    /// The hints given so far.
    tried: FxHashSet<Id>,
}

impl Procedure for Numerals {
    const SCHEMAS: &[Schema] =
        &[Schema::Numerals, Schema::DigitBound, Schema::Magnitude, Schema::SameNumeral];

    fn applies(&self, _: &Exprs, round: &Round) -> bool {
        numerals(round).next().is_some()
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        effort: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        advice.endless = true;
        // Four views in each of two bases share the steps.
        let (budget, steps) = (exprs.budget, effort.steps / 8);
        let mut bases: Vec<u32> = numerals(round).map(|numeral| numeral.2).collect();
        bases.sort_unstable();
        bases.dedup();
        for literal in round.literals {
            if let Fact::Distinct(a, b) = literal.fact {
                advice.lemmas.extend(same_numeral(exprs, round, a, b));
            }
        }
        numerals(round).for_each(|numeral| bounds_as_digits(exprs, round, numeral, advice));
        for base in bases {
            for view in [View::FreeLengths, View::FixedTails, View::FixedLengths, View::OneBranch] {
                let decide = || Failure::ignore_conflicts(Tapes::decide(exprs, round, base, view));
                match budget.turn(steps, decide)?.flatten() {
                    Some(Finding::Lemma(lemma)) => {
                        advice.lemmas.push(lemma);
                        break;
                    }
                    Some(Finding::Hint(hint)) if self.tried.insert(hint) => {
                        advice.hint = Some(hint);
                        break;
                    }
                    _ if view != View::FreeLengths => {}
                    _ => {
                        numerals(round).for_each(|numeral| magnitude(exprs, round, numeral, advice))
                    }
                }
            }
        }
        Ok(())
    }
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
        let premises = [exprs.at_least(&value.as_sum(), 0), *prop];
        advice.add(Schema::DigitBound, premises, [exprs.member_of(string, digits)]);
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
    let digits = numeral_digits(&round.value(&value), base).len();
    if digits >= MAX_EXPONENT || round.value(&len) <= digits.into() {
        return;
    }
    let (least, zero, digit) =
        (Int::from(base).pow(digits), exprs.digits(0, 0), exprs.digits(0, base - 1));
    let beyond = len.plus(-(digits as i64) - 1);
    let tangent = beyond.scaled(&(&least * &Int::from(base - 1))).plus(least);
    let padded = exprs.regexes.concat_all(&[zero, digit, Re::ALL]);
    let premises = [exprs.at_least(&value, 0), exprs.at_least(&beyond, 0), exprs.at_least(&len, 2)];
    let conclusions = [exprs.le(&tangent, &value), exprs.member_of(string, padded)];
    advice.add(Schema::Magnitude, premises, conclusions);
}
