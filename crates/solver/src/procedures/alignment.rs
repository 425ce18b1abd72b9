//! Alignment: the literals of a round under the lengths that arithmetic chose. It is the procedure
//! that builds models, and with `words::memberships` the one for the paper's A_slc and A_elc.
//!
//! A clash gives a lemma that excludes all lengths which align in the same way, or that names the
//! lengths which a language really has.
//!
//! Invariant: when it has no model, the advice holds a lemma that the assignment violates.

mod pigeonhole;
mod witness;

use sigmastar_base::Stop;

use super::{Effort, Procedure};
use crate::expr::Exprs;
use crate::lemma::Advice;
use crate::round::{Fact, Round};
use crate::rules::Schema;
use crate::words::{Conflict, Failure, Mode, Problem, minimise, valuation};

pub struct Alignment;

impl Procedure for Alignment {
    const SCHEMAS: &[Schema] = &[
        Schema::Regular,
        Schema::Lengths,
        Schema::Alignment,
        Schema::Digits,
        Schema::Pigeonhole,
        Schema::DistinctMismatch,
        Schema::DistinctCases,
        Schema::SameNumeral,
        Schema::AvoidInstance,
        Schema::ReplaceInstance,
        Schema::UnfoldWord,
        Schema::UnfoldRegex,
    ];

    fn applies(&self, _: &Exprs, _: &Round) -> bool {
        true
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        _: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        // Numerals come last, or a clash of their digits would be blamed on each value in turn.
        let plain = round.positions_of(|fact| !is_numeral(fact));
        let mut result = Problem::solve(exprs, round, &plain, Mode::Model);
        if result.is_ok() && plain.len() < round.literals.len() {
            result = Problem::solve(exprs, round, &round.positions_of(|_| true), Mode::Model);
        }
        match result {
            Ok(solved) => {
                let words = witness::words(exprs, round, solved, advice)?;
                advice.model = words.map(|words| valuation(exprs, round, words));
                Ok(())
            }
            Err(Failure::Stopped(stop)) => Err(stop),
            Err(Failure::Conflicts(conflicts)) => learn(exprs, round, conflicts, advice),
        }
    }
}

fn is_numeral(fact: &Fact) -> bool {
    matches!(fact, Fact::Numeral { .. })
}

fn learn(
    exprs: &mut Exprs,
    round: &Round,
    conflicts: Vec<Conflict>,
    advice: &mut Advice,
) -> Result<(), Stop> {
    // A length must bind in a subset of the literals too, though what pinned it is left out.
    let pinned = Problem::pinned_terms(exprs, round)?;
    let round = &Round { pinned: &pinned, ..*round };
    for conflict in conflicts {
        let conflict = minimise(exprs, round, conflict)?;
        let schema = if !conflict.depends_on_lengths() {
            Schema::Regular
        } else if conflict.literals.iter().any(|&index| is_numeral(&round.literals[index].fact)) {
            Schema::Digits
        } else if conflict.conditions.is_empty() {
            Schema::Lengths
        } else {
            Schema::Alignment
        };
        advice.lemmas.push(conflict.lemma(exprs, round, schema)?);
    }
    Ok(())
}
