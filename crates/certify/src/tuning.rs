//! The constants that decide how effort is shared. Efforts are steps of the budget.

/// The first attempt at the whole query, before the solver is asked for a core.
pub const FIRST_STEPS: u64 = 500_000;
/// For finding that core.
pub const CORE_STEPS: u64 = 20_000_000;
/// Turns grow fourfold until one is this long. Then the search gives up.
pub const LAST_STEPS: u64 = 400_000_000;
/// The least effort for one question about a regex. It grows with the steps spent.
pub const REGEX_STEPS: u64 = 30_000;
/// How many earlier states a new one is compared with, to find one that covers it.
pub const COVER_CANDIDATES: usize = 64;
/// A string with at most this many possible values is split by cases.
pub const FEW_WORDS: usize = 12;
/// After this many rounds of aligning, letters are counted too.
pub const ROUNDS_BEFORE_COUNTING: u64 = 30;
/// The most splits of equations in one round.
pub const MAX_SPLITS: usize = 2_000;
/// A greater length is not written into a regex.
pub const MAX_REGULAR_LENGTH: u64 = 1 << 16;
/// A longer constant gets a name in the certificate, so that it is written once.
pub const MAX_INLINE_WORD: usize = 12;
