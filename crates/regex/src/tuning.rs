//! The engine's tuning constants.
//!
//! Invariant: they change how long an answer takes, and never the answer.

use crate::{LengthStrategy, Strategy};

// Turns.

/// The quarters of a turn that `strategy` gets, where loops make so many `rounds`.
pub const fn share(strategy: Strategy, rounds: u64) -> u64 {
    match strategy {
        Strategy::Search | Strategy::Narrowing => 4,
        Strategy::Mirror => 3,
        Strategy::Composition | Strategy::Counters => counting_share(rounds),
        Strategy::Superstring | Strategy::Letters | Strategy::Lengths | Strategy::Refinement => 2,
        Strategy::Rounds | Strategy::Tracking => 2,
        Strategy::Inclusion | Strategy::Widening => 1,
    }
}

/// The turns that `strategy` gets in a round.
pub const fn length_share(strategy: LengthStrategy, rounds: u64) -> u64 {
    match strategy {
        LengthStrategy::Narrowing | LengthStrategy::Pumping => 4,
        LengthStrategy::Composition | LengthStrategy::Counters => counting_share(rounds),
        LengthStrategy::Rounds => 2,
        LengthStrategy::Descent | LengthStrategy::Superstring | LengthStrategy::Lasso => 1,
    }
}

/// A strategy that does not unroll loops gets most of the steps where the others have little hope.
pub const fn counting_share(rounds: u64) -> u64 {
    if rounds < 1000 { 2 } else { 16 }
}

/// The steps of the first turn of a search for any word. Each round takes four times the last.
pub const FIRST_TURN: u64 = 8_000;
/// The same, for a word of a given length.
pub const FIRST_LENGTH_TURN: u64 = 4_000;
/// A turn of `n` steps unfolds as many states as `n` divided by the first, and goes as deep as `n`
/// divided by the second.
pub const STEPS_PER_STATE: u64 = 256;
pub const STEPS_PER_LETTER: u64 = 32;
/// Up to this length a direct search is tried before the length set.
pub const SHORT: u64 = 64;
/// A longer word is not written out to be matched against a conjunct.
pub const MAX_MATCHED: u32 = 1 << 20;

// Expressions and their automata.

/// A longer concatenation becomes one factor of the next, as a loop of one round. Otherwise sharing
/// could expand exponentially.
pub const MAX_COPIED: usize = 256;
/// An intersection of this many members gets subsets, rather than more than `MAX_CHOICES` edges.
pub const MANY_MEMBERS: usize = 6;
pub const MAX_CHOICES: usize = 256;
/// States seen before subsumption starts. Most searches end sooner, and would only pay for it.
pub const ANTICHAIN_FROM: usize = 32;
/// Sets kept per tuple. Beyond this they are mostly incomparable, and comparing is wasted.
pub const ANTICHAIN_WIDTH: usize = 48;

// Counts and lengths.

/// Counts from here on are worth turning into arithmetic rather than into states.
pub const LARGE_COUNT: u64 = 24;
/// The most cases into which the counts of an intersection are split.
pub const MAX_CASES: usize = 32;
/// The most loops of one case that become counters.
pub const MAX_COUNTERS: usize = 16;
/// The most progressions that a sum of length sets may produce.
pub const MAX_PROGRESSIONS: usize = 512;
/// In a sum of more progressions, single lengths at equal distances become one.
pub const FEW_PROGRESSIONS: usize = 8;
/// With no more members than this per residue before the gaps of a star's lengths end, they are
/// listed one by one, which lets neighbours merge into runs.
pub const LISTED_PER_RESIDUE: u8 = 4;
/// The most classes whose numbers of occurrences are compared.
pub const COUNTED_CLASSES: usize = 64;
/// The most multiplicities and leaves of a flow. Each becomes a term of the caller's arithmetic.
pub const MAX_FLOW_PARTS: usize = 48;

// Conjuncts that may match anywhere in the word.

/// The product of fewer is searched easily.
pub const MANY_FLOATING: usize = 4;
/// Overlaps are found naively, so longer words are left out.
pub const MAX_OVERLAPPED: u64 = 256;

/// A minimal deterministic automaton of more states than this replaces an expression only if it has
/// at most `MAX_DETERMINISED_GROWTH` times as many as that has.
pub const SMALL_AUTOMATON: usize = 32;
pub const MAX_DETERMINISED_GROWTH: usize = 4;
