//! The theory of words: a conjunction of string literals, under the lengths that arithmetic chose.
//!
//! With lengths fixed, equations align their sides in one way only, and what remains is a set of
//! memberships. Either those have a solution, or the steps that led to the clash give a lemma that
//! excludes all lengths which align in the same way. Procedures that ignore lengths join in when
//! the rounds go on, as they can refute infinitely many alignments at once.
//!
//! Invariant: when no words are returned, the advice holds a lemma that the assignment violates.

mod align;
mod assign;
mod beyond;
mod conflict;
mod distinct;
mod letters;
mod memberships;
mod nielsen;
mod numerals;
mod period;
mod positions;
mod room;
mod solve;
mod system;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Stop, Text};
use sigmastar_regex::{Re, Replacement};

use crate::expr::{Exprs, Id};
use crate::lemma::{Advice, Kind};
use beyond::{Beyond, MANY_FAILURES};
use conflict::{Conflict, Failure};
use solve::{Mode, Problem};

/// Steps for a procedure that may help but is not needed. They grow with each further attempt.
const ATTEMPT_STEPS: u64 = 30_000;
/// The rounds in which an eager solver runs every procedure.
const EAGER_ROUNDS: u64 = 3;
/// Steps after which a round is given up for other lengths. They grow fourfold each time, and
/// after `MAX_STALLS` times there is no limit.
const FIRST_STALL: u64 = 500_000;
const MAX_STALLS: u32 = 4;

/// What a literal says of strings.
#[derive(Clone, Debug)]
pub enum Fact {
    Equal(Id, Id),
    Distinct(Id, Id),
    Member(Id, Re),
    /// The haystack does not contain the needle.
    Avoid(Id, Id),
    /// The string is the one character with this code.
    Code {
        string: Id,
        code: Id,
    },
    /// The string is a numeral with this value.
    Numeral {
        string: Id,
        value: Id,
        base: u32,
    },
    Replace {
        input: Id,
        output: Id,
        rule: Replacement,
    },
}

#[derive(Clone, Debug)]
pub struct Literal {
    /// The formula, true in this round, that asserts the fact.
    pub prop: Id,
    pub fact: Fact,
}

/// The assignment that the search proposes.
pub struct Round<'r> {
    pub number: u64,
    pub literals: &'r [Literal],
    /// The strings whose lengths matter to arithmetic.
    pub pinned: &'r FxHashSet<Id>,
    /// The arithmetic that holds, if the formula has numerals.
    pub bounds: &'r [(Id, Linear)],
    /// Whether the formula speaks of positions within strings.
    pub positional: bool,
    pub value: &'r dyn Fn(&Linear) -> Int,
}

/// What earlier rounds have tried. It only schedules work; no lemma depends on it.
#[derive(Default)]
pub struct Words {
    beyond: Beyond,
    /// The rounds that were given up.
    stalls: u32,
    /// Those that numerals have given.
    hints: FxHashSet<Id>,
}

impl Words {
    /// Words for the string terms that satisfy the literals of `round`.
    pub fn check(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        advice: &mut Advice,
    ) -> Result<Option<FxHashMap<Id, Text>>, Stop> {
        if exprs.eager && round.number <= EAGER_ROUNDS {
            self.beyond.look(exprs, round, MANY_FAILURES, advice)?;
            numerals::refine(exprs, round, &mut self.hints, advice)?;
            positions::find_clashes(exprs, round, advice)?;
            // An empty hint asks for another round, with or without lemmas.
            advice.hint = Some(Id::TRUE);
            return Ok(None);
        }
        if !round.pinned.is_empty() && room::lacks_room(exprs, round, advice)? {
            return Ok(None);
        }
        if round.positional && positions::find_clashes(exprs, round, advice)? {
            return self.beyond.after_failure(exprs, round, advice).map(|()| None);
        }
        if self.stalls < MAX_STALLS && !round.pinned.is_empty() {
            let (budget, steps) = (exprs.budget, FIRST_STALL << (2 * self.stalls));
            if let Some(words) = budget.turn(steps, || self.solve(exprs, round, advice))? {
                return Ok(words);
            }
            self.stalls += 1;
            self.beyond.after_failure(exprs, round, advice)?;
            advice.hint = advice.hint.or_else(|| room::more_room(exprs, round));
            if advice.hint.is_some() {
                return Ok(None);
            }
        }
        self.solve(exprs, round, advice)
    }

    fn solve(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        advice: &mut Advice,
    ) -> Result<Option<FxHashMap<Id, Text>>, Stop> {
        // Numerals come last, or a clash of their digits would be blamed on each value in turn.
        let is_numeral = |index: usize| matches!(round.literals[index].fact, Fact::Numeral { .. });
        let everything: Vec<usize> = (0..round.literals.len()).collect();
        let plain: Vec<usize> =
            everything.iter().copied().filter(|&index| !is_numeral(index)).collect();
        let mut result = Problem::solve(exprs, round, &plain, Mode::Model);
        if result.is_ok() && plain.len() < everything.len() {
            result = Problem::solve(exprs, round, &everything, Mode::Model);
        }
        match result {
            Ok(solved) => {
                if let Some(words) = assign::assign(exprs, round, solved, advice)? {
                    return Ok(Some(words));
                }
            }
            Err(Failure::Stopped(stop)) => return Err(stop),
            Err(Failure::Conflicts(conflicts)) => {
                if self.learn(exprs, round, conflicts, advice)? {
                    self.beyond.after_failure(exprs, round, advice)?;
                }
            }
        }
        Ok(None)
    }

    /// Turns conflicts into lemmas. Returns whether other lengths might avoid them all.
    fn learn(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        conflicts: Vec<Conflict>,
        advice: &mut Advice,
    ) -> Result<bool, Stop> {
        let (mut avoidable, mut numeric, mut aligned) = (true, false, false);
        // A length must bind in a subset of the literals too, though what pinned it is left out.
        let pinned = Problem::pinned_terms(exprs, round)?;
        let round = &Round { pinned: &pinned, ..*round };
        for conflict in conflicts {
            let conflict = conflict.minimise(exprs, round)?;
            aligned |= !conflict.conditions.is_empty();
            avoidable &= conflict.depends_on_lengths();
            numeric |= conflict
                .literals
                .iter()
                .any(|&index| matches!(round.literals[index].fact, Fact::Numeral { .. }));
            let kind = if conflict.depends_on_lengths() { Kind::Lengths } else { Kind::Regular };
            advice.add(kind, conflict.clause(exprs, round)?);
        }
        if aligned && avoidable && !round.positional {
            positions::find_clashes(exprs, round, advice)?;
        }
        if numeric && avoidable {
            numerals::refine(exprs, round, &mut self.hints, advice)?;
        }
        Ok(avoidable)
    }
}
