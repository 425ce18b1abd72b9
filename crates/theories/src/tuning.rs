//! Every constant that trades one cost for another. Steps are those of the budget.
//!
//! Invariant: a value here changes whether and how soon an answer comes, never which one.

/// The least steps to evaluate the assertions under a lifted model, and one quantifier.
pub const CONFIRMATION_STEPS: u64 = 5_000_000;
/// Steps to refute a core without one of its members.
pub const CORE_STEPS: u64 = 20_000_000;
/// The oldest folded calls, which are unfolded whether or not a model reaches them.
pub const FEW_CALLS: usize = 2;
/// Models that a quantifier refutes before the neighbours of its instances are taken along.
pub const SINGLE_POINTS: usize = 8;
/// How often the successors that come with a counterexample double.
pub const MAX_DOUBLINGS: usize = 10;
/// Rounds whose instances come from matching alone, after which a quantifier is given up.
pub const MAX_BLIND_ROUNDS: usize = 24;
/// Words that refute one quantifier before the next count as such instances, if they may never end.
pub const MAX_WORDS: usize = 256;
/// The instances of one quantifier in one round.
pub const MAX_INSTANCES: usize = 32;
/// The tuples of terms that are looked at for those.
pub const MAX_TUPLES: usize = 4096;
/// An objective that still improves by a step of this many bits is given up.
pub const MAX_STEP_BITS: usize = 256;
/// The bits of the steps after which a proof is tried that the objective has no bound.
pub const RAY_BITS: [usize; 6] = [10, 11, 16, 32, 64, 128];
/// The least steps for one such proof.
pub const RAY_STEPS: u64 = 1_000_000;
/// Steps for the first try of each reading of a product of vectors.
pub const READING_STEPS: u64 = 400_000;
/// The bounds that are tried on a length, once a search by bits has made it greater.
pub const SHORT_LENGTHS: [usize; 2] = [1 << 8, 1 << 16];
/// The least steps for those tries together.
pub const SHORTENING_STEPS: u64 = 1_000_000;
/// Rounds in which the triggers of quantifiers give instances before any model is lifted.
pub const MAX_GENERATIONS: usize = 4;
/// Models that a quantifier over positions refutes before it is instantiated at landmarks.
pub const LANDMARK_FAILURES: usize = 3;
/// The most characters in a row of windows. Its automaton may have a state for each set of them.
pub const MAX_ROW: usize = 16;
/// The cases of a counterexample that become memberships.
pub const MAX_CASES: usize = 32;
/// The greatest modulus by whose remainders a position is split.
pub const MAX_PERIOD: i64 = 16;
/// The most machine words in the numbers of a linear form. A larger term is not taken apart.
pub const MAX_FORM: usize = 64;
