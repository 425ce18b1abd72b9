//! Decides linear constraints over the values of numerals that come from regular languages, by
//! the synchronous multi-tape automaton of the paper's Theorem 4. There is no cap on digits.
//!
//! The way of a problem: `project` removes the integer variables that have no tape; `refine` picks
//! the constraints that matter; `machine` makes them one automaton, and `search` explores it.
//! [`lengths`] builds on that to decide constraints over values and lengths together.

mod align;
mod automaton;
pub mod lengths;
mod machine;
mod project;
mod refine;
mod row;
mod search;
mod track;

use sigmastar_arith::{Linear, Var};
use sigmastar_base::{Budget, Stop};

pub use automaton::DigitAutomaton;
use row::{Row, Test};

/// A longer minimum length is first left out, as a refutation may not need to walk that far.
const LONG: u64 = 256;

/// A numeral. Leading zeros are allowed, and the empty word is 0.
#[derive(Clone, Debug)]
pub struct Tape {
    /// The numeral's value. No other tape has this variable.
    pub value: Var,
    /// The words that it may be.
    pub digits: DigitAutomaton,
    /// The fewest digits.
    pub min_len: u64,
    /// The most digits.
    pub max_len: Option<u64>,
}

/// Numerals, and constraints on their values.
#[derive(Clone, Debug)]
pub struct Problem {
    /// From 2 to 16.
    pub base: u32,
    /// The numerals.
    pub tapes: Vec<Tape>,
    /// Each is `sum <= 0`. A variable without a tape is any integer.
    pub constraints: Vec<Linear>,
    /// Bounds on the differences between lengths.
    pub length_gaps: Vec<LengthGap>,
}

/// One tape has at most `most` more digits than another.
#[derive(Clone, Copy, Debug)]
pub struct LengthGap {
    /// A position among the tapes.
    pub longer: usize,
    /// Likewise.
    pub shorter: usize,
    /// It may be negative. The cost grows with its size.
    pub most: i64,
}

/// The answer to a [`Problem`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Each tape's digits, the most significant first. They are short, but not always shortest.
    Sat(Vec<Vec<u8>>),
    /// There are no such numerals, of any length.
    Unsat,
}

/// Decides `problem`. Panics if its base is out of range.
pub fn solve(problem: &Problem, budget: &Budget) -> Result<Outcome, Stop> {
    assert!((2..=16).contains(&problem.base), "the base must be from 2 to 16");
    let Some(mut rows) = project::project(problem, budget)? else { return Ok(Outcome::Unsat) };
    rows.extend(problem.length_gaps.iter().map(|gap| {
        let [longer, shorter] =
            [gap.longer, gap.shorter].map(|at| Linear::var(problem.tapes[at].value));
        Row { sum: (&longer - &shorter).plus(-gap.most), test: Test::Gap }
    }));
    if problem.tapes.iter().any(|tape| tape.min_len > LONG) {
        let mut relaxed = problem.clone();
        relaxed.tapes.iter_mut().for_each(|tape| tape.min_len = tape.min_len.min(1));
        if refine::solve(&relaxed, rows.clone(), budget)?.is_none() {
            return Ok(Outcome::Unsat);
        }
    }
    Ok(refine::solve(problem, rows, budget)?.map_or(Outcome::Unsat, Outcome::Sat))
}
