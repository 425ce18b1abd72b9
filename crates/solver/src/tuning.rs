//! Every constant that trades one cost for another. Steps are those of the budget.
//!
//! Invariant: a value here changes how soon an answer comes, never which one.

// Between queries.

/// A query starts with a new regex arena once the old one holds this many expressions.
pub const MAX_KEPT_REGEXES: usize = 200_000;
/// Steps to evaluate the new assertions of a script under its last model, beyond those of a repair.
pub const RECHECK_STEPS: u64 = 200_000;
/// Steps to repair that model, for each term of the components that would else be decided afresh.
pub const REPAIR_STEPS: u64 = 200;
/// Steps for each term to find a model of assertions that so far were only part of refuted queries.
pub const CATCH_UP_STEPS: u64 = 1_000;
/// Each repair in a row that fails halves those steps, at most this often. From the third to that
/// many, each also doubles the queries that try none.
pub const MAX_HALVINGS: u32 = 4;
pub const MAX_MISSES: u32 = 8;
/// A repair gives up at half of its components, if that is more assertions than this. So few get no
/// repair at all, while deciding afresh takes at most those steps.
pub const FEW_ASSERTIONS: usize = 16;
pub const CHEAP_STEPS: u64 = 50_000;
/// From this model on, a repair takes in a quarter more assertions each time, whether they fail or
/// not. It passes over the variables that are in more terms than this.
pub const PATIENT_MODELS: usize = 8;
pub const MAX_FOLLOWED_DEGREE: usize = 8;
/// The cores that a script keeps for each variable, and the size of the largest.
pub const CORES_PER_VARIABLE: usize = 4;
pub const MAX_KEPT_CORE: usize = 512;
/// Steps to refute a smaller core, beyond a multiple of what the refutation of the whole took.
pub const CORE_STEPS: u64 = 2_000_000;
/// Steps to evaluate one use of a rule in an audit, and all of them under one assignment.
pub const AUDIT_STEPS: [u64; 2] = [20_000, 2_000_000];
/// With more characters in its constants than this for each term, a query is first just evaluated.
pub const CHARACTERS_PER_TERM: usize = 256;

// Rewriting.

/// A larger conjunction stays nested, or a chain of shared ones would take quadratic space.
pub const MAX_INLINED_CONJUNCTS: usize = 16;
/// A longer concatenation is named rather than copied into another, and a longer word is not
/// joined with its neighbours. Otherwise sharing could expand exponentially.
pub const MAX_INLINED_PARTS: usize = 128;
pub const MAX_JOINED_WORD: usize = 1 << 22;
/// A string of more characters and variables than this is too long for the search to write out.
pub const MAX_WRITTEN: u64 = 1 << 28;
/// One multiplication of larger factors would overrun a time limit.
pub const MAX_FACTOR_BITS: usize = 1 << 21;
/// A product of a higher degree, or of sums with more pairs of terms, is not multiplied out.
pub const MAX_DEGREE: usize = 10;
pub const MAX_MONOMIALS: usize = 256;
/// Fewer distinct integers are put in every order quickly.
pub const MANY_DISTINCT: usize = 5;

// Preprocessing.

/// Each pass takes linear time. A longer chain of consequences is left to the search.
pub const MAX_PASSES: usize = 32;
/// A longer sum is not substituted, or a chain of them would take quadratic space.
pub const MAX_SUBSTITUTED_SUM: usize = 64;
/// The most `ite` atoms of one sum that are split into cases to make it a language.
pub const MAX_ITE_SPLITS: u32 = 6;

// The schedule.

/// Steps for the first turn of each component and form. They grow fourfold.
pub const FIRST_TURN: u64 = 100_000;
/// Steps for work that may help but is not needed. They grow with each further attempt.
pub const ATTEMPT_STEPS: u64 = 30_000;
/// The rounds in which an eager solver runs every procedure.
pub const EAGER_ROUNDS: u64 = 3;
/// Steps after which alignment is given up for other lengths. They grow fourfold each time, and
/// after `MAX_STALLS` times there is no limit.
pub const FIRST_STALL: u64 = 500_000;
pub const MAX_STALLS: u32 = 4;
/// How often a proposal too large to write out is given up for a shorter one.
pub const MAX_OVERSIZED: u32 = 8;
/// Failed rounds over the same literals before the thorough form of a procedure is worth its cost.
pub const FEW_FAILURES: u64 = 4;
/// Failed rounds over the same literals before every procedure is tried.
pub const MANY_FAILURES: u64 = 64;
/// Steps to follow characters. Beyond them the words are long, and alignment, which moves whole
/// runs, is faster.
pub const POSITION_STEPS: u64 = 400_000;
/// The same for each round so far, in a formula without positions.
pub const POSITION_STEPS_PER_ROUND: u64 = 8_000;
/// Steps for the first run of the procedure for numerals. After a cut with no hint it waits until the
/// rest of the search has had one in `NUMERAL_SHARE` of the steps that the run took.
pub const NUMERAL_STEPS: u64 = 2_000_000;
pub const NUMERAL_SHARE: u64 = 8;
/// Steps to write out the product of a numeral's languages. Beyond them they are kept apart.
pub const DIGIT_PRODUCT_STEPS: u64 = 50_000;
/// A longer value gets no lemma that links it to its length: so steep a bound makes integers hard to find.
pub const MAX_TANGENT_DIGITS: usize = 32;
/// A vast numeral whose value is free is first tried as zeros and then so many digits, in so many steps.
pub const PADDED_DIGITS: [u64; 3] = [12, 64, 512];
pub const PADDED_STEPS: u64 = 2_000_000;
/// The groups of numerals whose decisions a search keeps, finished or not.
pub const KEPT_DECISIONS: usize = 32;

// Steering the search.

/// The least steps in which a hint may show its worth.
pub const HINT_STEPS: u64 = 200_000;
/// Rounds after which a hint that has led to no model is given up.
pub const HINT_ROUNDS: u64 = 24;
/// From this round on the search takes care to be fair, whatever the procedures say.
pub const MANY_ROUNDS: u64 = 128;
/// The round of the first bounded phase.
pub const FIRST_BOUND: u64 = 4;
/// The least number of free rounds between two bounded phases.
pub const FREE_ROUNDS: u64 = 16;
/// A proposal with a longer string is first tried with `SHORT_STRING` characters instead.
pub const LONG_STRING: usize = 1 << 16;
pub const SHORT_STRING: usize = 16;
/// Characters that a hint offers a string for each of its memberships.
pub const SPARE_ROOM: usize = 16;
/// A string this many times as long as they would be in a row is slow for another reason.
pub const AMPLE_ROOM: u64 = 8;

// Alignment and memberships.

/// A conflict with more conditions than this for each atom names the present values instead.
pub const MAX_CONDITIONS_PER_ATOM: usize = 8;
/// The tokens after a boundary that are tried against its state at once.
pub const LOOK_AHEAD: usize = 32;
/// Shorter words are left to the search over states, whose lemmas name exact lengths.
pub const LONG_LITERAL: usize = 64;
/// The most pairs of a token and an offset that are held to match a long word.
pub const MAX_MARKS: usize = 1 << 26;
/// A language that is costlier to run backwards marks offsets as if it held all words.
pub const STEPS_PER_OFFSET: u64 = 16;
/// Words tried for one variable, beyond one for each exclusion that it must satisfy.
pub const SPARE_TRIES: usize = 4;
/// Rounds in which the pigeonhole principle alone answers violated disequations.
pub const COUNTING_ROUNDS: u64 = 8;
/// A scarce string has fewer words than this, of no more characters than that.
pub const FEW_WORDS: usize = 33;
pub const SCARCE_LENGTH: u64 = 256;

/// Steps for a group of memberships before its automata are made minimal, and for each of those.
pub const PLAIN_BRANCHING_STEPS: u64 = 100_000;
pub const MINIMAL_STEPS: u64 = 200_000;
/// The memberships of a group that are also tried in pairs.
pub const MAX_PAIRED: usize = 10;

// Unrolling.

/// The steps of a query before its first turn.
pub const UNROLLING_AFTER: u64 = 400_000;
/// It gets one step for this many of the others': in a formula with memberships and no positions,
/// where it helps most, and in any other.
pub const UNROLLING_SHARES: [u64; 2] = [2, 8];
/// The slots of a string at first, without and with equations, whose cost is their square.
pub const FIRST_SLOTS: [usize; 2] = [12, 6];
pub const MAX_SLOTS: usize = 400;
/// Steps to write out the automaton of one membership.
pub const AUTOMATON_STEPS: u64 = 200_000;
/// A membership with more states is split into conjuncts, or unrolled as its complement if that has
/// fewer. The complement gets these steps for each state.
pub const FEW_STATES: usize = 64;
pub const STEPS_PER_STATE: u64 = 100;
/// The most literals in the clauses of one attempt.
pub const MAX_UNROLLED: usize = 1_500_000;
/// Up to this many letters of a slot exclude each other in pairs.
pub const FEW_LETTERS: usize = 8;
/// A gap costs the square of the number of states.
pub const MAX_GAP_STATES: usize = 256;

// Order.

/// The round in which words are first sorted, and each time its number has doubled. With the steps
/// for each round so far, which a search under the guessed words gets too.
pub const SORTING_ROUND: u64 = 8;
pub const SORTING_STEPS: u64 = 100_000;
/// For each round so far, a sorted word may be this much longer than the shortest of its language.
pub const SORTING_SLACK: u64 = 2;
pub const MAX_SORTED_LENGTH: u64 = 512;

// Characters.

/// Making the form with codes gets this many times the steps of a turn, as a cut loses all of it.
pub const CONVERSION_TURNS: u64 = 16;
/// A string that may be longer is left to the procedures for words.
pub const MAX_CELLS: usize = 256;
/// Up to this code, the quotient of a code by a constant is a table of constants.
pub const DIVIDED_CODES: i64 = 255;

// Products.

/// Steps to look for lemmas in one round, and how many are enough.
pub const PRODUCT_STEPS: u64 = 400_000;
pub const MAX_PRODUCT_LEMMAS: usize = 16;
/// The bounds of one sum that are multiplied by those of others.
pub const MAX_SIDES: usize = 8;
/// The largest value of a product whose divisors are listed, and the steps that a wrong model gets.
pub const MAX_FACTORED: i64 = 1 << 50;
pub const FACTORING_STEPS: u64 = 20_000_000;
/// After this many wrong models, a power of two, equations are multiplied to a higher degree.
pub const DEGREE_ROUND: u64 = 4;
/// The monomials that lemmas may bring.
pub const MAX_HELPERS: usize = 32;
/// Tangents at larger values would only lead to larger ones still.
pub const MAX_TANGENT_BITS: usize = 128;
/// After this many wrong models, a power of two, factors are split by their residues modulo a number
/// up to that.
pub const RESIDUE_ROUND: u64 = 8;
pub const MAX_MODULUS: u64 = 16;
/// For an equation that suggests none. Squares have few residues modulo it.
pub const USUAL_MODULUS: u64 = 8;

// Transduction.

/// The steps of a search before its first turn.
pub const TRANSDUCTION_AFTER: u64 = 100_000;
/// It gets one step for so many of the others', and so many for one once pre-images have failed.
pub const TRANSDUCTION_SHARE: u64 = 4;
/// The characters that may wait at a reader in the first attempt, and in the last.
pub const FIRST_BACKLOG: usize = 4;
pub const MAX_BACKLOG: usize = 1 << 12;
/// So many of them count as one where an equation dictates how they are worked off.
pub const FORCED_DISCOUNT: usize = 8;
/// Arithmetic would not get through a graph that keeps more edges.
pub const MAX_COUNTED_EDGES: usize = 3_000;
/// The longest factors that an equation counts.
pub const MAX_GRAM: usize = 12;
/// The strings that are compared with each other, and the lead that one may have.
pub const MAX_COMPARED_OUTPUTS: usize = 16;
pub const OUTPUT_BACKLOG: usize = 64;

// The other procedures.

/// More lemmas about positions in one round cost more in arithmetic than they save in rounds.
pub const MAX_POSITION_LEMMAS: usize = 16;
/// Each letter counted costs the simplex one more copy of the length constraints.
pub const MAX_LETTERS: usize = 6;
/// The families of solutions that Nielsen transformations look for at least, and the steps that
/// earn one more.
pub const NIELSEN_FAMILIES: usize = 4;
pub const STEPS_PER_FAMILY: u64 = 250_000;
/// The families in a hint, for each that is looked for.
pub const HINTED_FAMILIES: usize = 4;
/// Systems visited after the first solution, in search of loops and further families.
pub const VISITS_PER_FAMILY: usize = 300;
/// The most digits for which a power of the base is written into a lemma or a constraint.
pub const MAX_EXPONENT: usize = 4096;
/// The needles, and the classes, that are followed through a replacement or a regex over unknowns.
pub const MAX_TRACED: usize = 8;
