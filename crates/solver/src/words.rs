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
mod conflict;
mod distinct;
mod letters;
mod memberships;
mod nielsen;
mod numerals;
mod period;
mod positions;
mod solve;
mod system;

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Stop, Text};
use sigmastar_regex::{Re, Replacement, UNBOUNDED};

use crate::expr::{Exprs, Id};
use crate::lemma::{Advice, Kind};
use conflict::{Conflict, Failure};
use solve::{Mode, Problem};

/// Steps for a procedure that may help but is not needed. They grow with each further attempt.
const ATTEMPT_STEPS: u64 = 30_000;
/// Failed rounds before Nielsen transformations are tried on acyclic equations with memberships.
const NIELSEN_ROUND: u64 = 64;
/// Failed rounds over the same literals before letters are counted.
const LETTER_COUNT_ROUND: u64 = 4;

/// Steps after which a round is given up for other lengths. They grow fourfold each time, and
/// after `MAX_STALLS` times there is no limit.
const FIRST_STALL: u64 = 500_000;
const MAX_STALLS: u32 = 4;
/// Characters that a string is then offered for each of its memberships.
const SPARE_ROOM: usize = 16;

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
    /// For each set of literals, by its hash, the rounds in which it failed.
    failures: FxHashMap<u64, u64>,
    /// The rounds that were given up.
    stalls: u32,
    /// The steps that Nielsen transformations have taken.
    nielsen_steps: u64,
    hints: FxHashSet<Id>,
    counted: letters::Counted,
}

impl Words {
    /// Words for the string terms that satisfy the literals of `round`.
    pub fn check(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        advice: &mut Advice,
    ) -> Result<Option<FxHashMap<Id, Text>>, Stop> {
        if round.positional && positions::find_clashes(exprs, round, advice)? {
            if round.number >= LETTER_COUNT_ROUND && round.number.is_power_of_two() {
                letters::room_for_windows(exprs, round, advice)?;
            }
            return self.look_beyond_lengths(exprs, round, advice).map(|()| None);
        }
        if self.stalls < MAX_STALLS && !round.pinned.is_empty() {
            let (budget, steps) = (exprs.budget, FIRST_STALL << (2 * self.stalls));
            if let Some(words) = budget.turn(steps, || self.solve(exprs, round, advice))? {
                return Ok(words);
            }
            self.stalls += 1;
            self.look_beyond_lengths(exprs, round, advice)?;
            advice.hint = advice.hint.or_else(|| more_room(exprs, round));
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
                    self.look_beyond_lengths(exprs, round, advice)?;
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

    /// Runs the procedures that ignore the chosen lengths, each time the failures of this set of
    /// literals have grown fourfold.
    fn look_beyond_lengths(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let key = round.literals.iter().fold(0u64, |sum, literal| {
            sum.wrapping_add(FxBuildHasher.hash_one((literal.prop, 1u8)).wrapping_pow(2))
        });
        let failures = self.failures.entry(key).or_default();
        *failures += 1;
        let failures = *failures;
        if !failures.is_power_of_two() || !failures.trailing_zeros().is_multiple_of(2) {
            return Ok(());
        }
        // Where positions decide, the literals change with every round and a first try is wasted.
        if round.positional && failures == 1 && !round.number.is_power_of_two() {
            return Ok(());
        }
        let (budget, steps) = (exprs.budget, ATTEMPT_STEPS * failures);
        let everything: Vec<usize> = (0..round.literals.len()).collect();
        if let Some(Some(conflict)) =
            budget.turn(steps, || Problem::refute(exprs, round, &everything, Mode::AnyLengths))?
        {
            advice.add(Kind::Regular, conflict.minimise(exprs, round)?.clause(exprs, round)?);
            return Ok(());
        }
        let Some(mut problem) = Failure::ignore_conflicts(Problem::substituted(
            exprs,
            round,
            &everything,
            Mode::AnyLengths,
        ))?
        else {
            return Ok(());
        };
        let cyclic = problem.is_cyclic();
        advice.endless |= cyclic;
        period::periods(exprs, round, &problem, advice)?;
        if cyclic
            || (!round.positional && (problem.constraints.is_empty() || failures >= NIELSEN_ROUND))
        {
            // Memberships make the graph much larger, and most equations need no second attempt.
            if failures == 1 {
                problem.constraints.clear();
            }
            // It gets as many steps as all else has had, so that neither side can waste much.
            let start = budget.spent();
            let steps = (start - self.nielsen_steps).min(8 * steps).max(8 * ATTEMPT_STEPS);
            budget.turn(4 * steps, || {
                nielsen::explore(exprs, round, &mut problem, steps, &mut self.hints, advice)
            })?;
            self.nielsen_steps += budget.spent() - start;
        }
        // Replacements bring new literals with every round, so their failures never add up.
        let replacing = !problem.transductions.is_empty() && round.number >= LETTER_COUNT_ROUND;
        if replacing || failures >= LETTER_COUNT_ROUND * if cyclic { 1 } else { 16 } {
            self.counted.count_letters(exprs, round, advice)?;
        }
        Ok(())
    }
}

/// The hint that strings with memberships be much longer. Arithmetic starts from the least lengths,
/// at which it can be far harder to show that nothing fits than to find words where there is room.
fn more_room(exprs: &mut Exprs, round: &Round) -> Option<Id> {
    let open = round.literals.iter().filter_map(|literal| match literal.fact {
        Fact::Member(string, re) if exprs.regexes.max_len(re) == UNBOUNDED => Some(string),
        _ => None,
    });
    let mut strings: Vec<Id> = open.collect();
    strings.sort_unstable();
    let most = strings.chunk_by(|a, b| a == b).max_by_key(|run| run.len())?;
    let (len, spare) = (exprs.len(most[0]), Int::from(SPARE_ROOM * most.len()));
    let now = (round.value)(&len);
    Some(exprs.at_least(&len, &(&now + &now) + &spare))
}
