//! Numerals: the procedure for the paper's A_sn, A_en, A_sln and A_eln, and the refinement beyond.
//!
//! When the values that arithmetic chose have no numerals, the crate `numeral` decides the
//! arithmetic together with the digit languages. It refutes the literals, or finds a model, or else
//! values and lengths that go to the search as a hint. Each [`View`] takes more of the round as given than the one
//! before, and is tried when that has led nowhere.
//!
//! Invariant: a lemma comes only from a relaxation of the round's literals.

mod decisions;
mod digits;
mod groups;
mod idle;
mod solved;
mod tapes;

use rustc_hash::FxHashSet;
use sigmastar_arith::Int;
use sigmastar_base::Stop;
use sigmastar_regex::Re;

use super::{Effort, Procedure};
use crate::axioms::{numeral_order, same_numeral};
use crate::expr::{Exprs, Fun, Id, numeral_digits};
use crate::lemma::Advice;
use crate::round::{Fact, Round};
use crate::rules::Schema;
use crate::tuning::MAX_TANGENT_DIGITS;
use crate::words::Failure;
use decisions::Decisions;
use groups::Finding;
use tapes::{Tapes, View};

/// A converted string: its term, the atom for its value, the base, and the literal.
type Numeral = (Id, Id, u32, usize);

fn numerals<'r>(round: &'r Round) -> impl Iterator<Item = Numeral> + 'r {
    round.literals.iter().enumerate().filter_map(|(index, literal)| match literal.fact {
        Fact::Numeral { string, value, base } => Some((string, value, base, index)),
        _ => None,
    })
}

/// Ties the values of numerals that are compared as text, which the views of the next round show.
pub struct NumeralPairs;

impl Procedure for NumeralPairs {
    const SCHEMAS: &[Schema] = &[Schema::SameNumeral, Schema::NumeralOrder];

    fn applies(&self, _: &Exprs, round: &Round) -> bool {
        numerals(round).next().is_some()
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        _: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        advice.endless = true;
        for literal in round.literals {
            if let Fact::Distinct(a, b) = literal.fact {
                advice.lemmas.extend(same_numeral(exprs, round, a, b));
            }
        }
        for &atom in round.applications {
            if let Some([a, b]) = exprs.args(atom, Fun::Less) {
                advice.lemmas.extend(numeral_order(exprs, round, atom, a, b));
            }
        }
        Ok(())
    }
}

#[derive(Default)]
pub struct Numerals {
    /// The hints given so far.
    tried: FxHashSet<Id>,
    decisions: Decisions,
    /// For each round that was cut since the last repetition, that its literals do not all hold.
    postponed: Vec<Id>,
}

impl Procedure for Numerals {
    const SCHEMAS: &[Schema] = &[Schema::Numerals, Schema::DigitBound, Schema::Magnitude];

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
        let mut bases: Vec<u32> = numerals(round).map(|numeral| numeral.2).collect();
        bases.sort_unstable();
        bases.dedup();
        // One share is kept for reading the views, and for the hint after a cut.
        let steps = effort.steps / ((View::ALL.len() + 1) * bases.len()) as u64;
        if let [base] = bases[..]
            && !exprs.eager
            && self.alone(exprs, round, base, steps * View::ALL.len() as u64, advice)?
        {
            return Ok(());
        }
        self.postponed.clear();
        bases.into_iter().try_for_each(|base| self.in_base(exprs, round, base, steps, advice))
    }
}

impl Numerals {
    /// Whether it is at work on literals that it decides without any other procedure.
    pub fn is_busy(&self) -> bool {
        !self.postponed.is_empty()
    }

    /// Works on the stated literals, if the first view decides them: what lemmas add would only make
    /// them another problem in each round. Returns whether that has led anywhere.
    fn alone(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        base: u32,
        steps: u64,
        advice: &mut Advice,
    ) -> Result<bool, Stop> {
        let (budget, (literals, bounds)) = (exprs.budget, round.stated());
        let round = &Round { literals, bounds, ..*round };
        let read = || Failure::ignore_conflicts(Tapes::of(exprs, round, base, View::Free));
        let tapes = budget.turn(steps / 4, read)?.flatten();
        let Some(tapes) = tapes.filter(|tapes| tapes.is_whole && tapes.is_last) else {
            return Ok(false);
        };
        let decide = || groups::decide(exprs, round, &mut self.decisions, tapes, steps / 2);
        match budget.turn(steps, decide)? {
            Some(Finding::Lemma(lemma)) => advice.lemmas.push(lemma),
            Some(Finding::Solved(mut solved)) => {
                advice.model = solved.model(exprs, round)?;
                return Ok(advice.model.is_some());
            }
            // Other literals may be easier. When there are none left, each set gets another turn.
            Some(Finding::Open) | None => {
                let other = other_literals(exprs, round);
                if self.postponed.contains(&other) {
                    self.postponed.clear();
                }
                self.postponed.push(other);
                advice.cut = true;
            }
        }
        advice.hint = self.is_busy().then(|| exprs.and(&self.postponed));
        Ok(true)
    }

    /// Tries the views in turn, each with `steps`, until one has a lemma, a model or a new hint.
    fn in_base(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        base: u32,
        steps: u64,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let budget = exprs.budget;
        for view in View::ALL {
            let read = || Failure::ignore_conflicts(Tapes::of(exprs, round, base, view));
            let tapes = budget.turn(steps, read)?.flatten();
            let Some(tapes) = tapes.filter(|tapes| tapes.is_new) else { continue };
            if view == View::Free {
                let own = numerals(round).filter(|numeral| numeral.2 == base);
                own.for_each(|numeral| bounds_as_digits(exprs, round, numeral, advice));
            }
            // The last view gets the steps of those that would follow.
            let is_last = tapes.is_last;
            let steps =
                if is_last { steps * (View::ALL.len() as u64 - view as u64) } else { steps };
            let decide = || groups::decide(exprs, round, &mut self.decisions, tapes, steps / 2);
            match budget.turn(steps, decide)? {
                Some(Finding::Lemma(lemma)) if view != View::OneBranch => {
                    advice.lemmas.push(lemma);
                    break;
                }
                Some(Finding::Lemma(_)) => {}
                Some(Finding::Solved(mut solved)) => {
                    advice.model = solved.model(exprs, round)?;
                    if advice.model.is_some() {
                        break;
                    }
                    if let Some(hint) =
                        solved.hint(exprs, round).filter(|&hint| self.tried.insert(hint))
                    {
                        advice.hint = Some(hint);
                        break;
                    }
                }
                Some(Finding::Open) | None => advice.cut = true,
            }
            if view == View::Free {
                numerals(round).for_each(|numeral| magnitude(exprs, round, numeral, advice));
            }
            if is_last && advice.cut {
                break;
            }
        }
        if advice.cut && advice.hint.is_none() {
            advice.hint =
                Some(other_literals(exprs, round)).filter(|&hint| self.tried.insert(hint));
        }
        Ok(())
    }
}

/// That the literals and bounds of `round` do not all hold.
fn other_literals(exprs: &mut Exprs, round: &Round) -> Id {
    let literals = round.literals.iter().map(|literal| literal.prop);
    let props: Vec<Id> = literals.chain(round.bounds.iter().map(|bound| bound.0)).collect();
    let these = exprs.and(&props);
    exprs.not(these)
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
    if digits > MAX_TANGENT_DIGITS || round.value(&len) <= digits.into() {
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
