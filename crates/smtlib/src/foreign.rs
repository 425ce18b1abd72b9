//! What Z3, cvc5, OSTRICH or Z3-Noodler accepts and we do not. It must not pass for a typing
//! error, or the assertion that holds it would be dropped and a wrong `sat` could follow.

use sigmastar_formula::{Op, Sort, SortError};

/// Names by theory. One that ends in `*` stands for all that start so.
const FUNCTIONS: &[(&str, &str)] = &[
    (
        "real arithmetic",
        "/ /_total /0 to_real to_int is_int pi euler real.* root-obj sqrt exp sin cos tan csc sec \
         cot sinh cosh tanh asin acos atan asinh acosh atanh arcsin arccos arctan arccsc arcsec \
         arccot atan2 arctan2 complex.* str.to_real str.from_real",
    ),
    ("non-linear arithmetic", "^ ^0 ** div0 mod0 rem0 int.pow2 int.log2 int.ispow2 iand piand"),
    ("arrays", "const map default as-array array-ext eqrange choice"),
    (
        "bit-vectors",
        "bv* bit0 bit1 bit2bool mkbv str.from_ubv \
         str.from_sbv char.to_bv char.from_bv char.bit",
    ),
    (
        "floating point",
        "fp fp.* to_fp to_fp_* to_ieee_bv RNE RNA RTP RTN RTZ roundNearest* roundToward* NaN +oo \
         -oo +zero -zero",
    ),
    ("sequences", "seq.*"),
    ("sets", "set.* bag bag.* rel.* table.* union intersection complement setminus subset"),
    ("datatypes", "is update update-field tuple tuple.* nullable.* nil cons insert _size"),
    ("finite fields", "ff.*"),
    ("separation logic", "sep sep.* pto wand"),
    (
        "relations",
        "partial-order linear-order piecewise-linear-order tree-order transitive-closure",
    ),
    (
        "another solver's extensions",
        "@* re.derivative re.of.pred re.case_insensitive re.from_automaton re.begin-anchor \
         re.end-anchor re.capture re.reference re.loop? re.charrange str.match str.extract \
         str.replace_cg str.replace_cg_all str.replace_re_longest str.replace_re_longest_all \
         str.at_right str.trim str.delete str.char_count str.char str.cons str.head str.head_code \
         str.tail str.from_char str.from.char str.is-digit str.unit str.last_indexof char.code \
         char.from-int eps witness fmf.card case-def recfun-num-rounds",
    ),
];

const SORTS: &str = "Real Array BitVec FloatingPoint Float16 Float32 Float64 Float128 RoundingMode \
    Seq Set FiniteSet Bag List Tuple UnitTuple Table Relation Nullable FiniteField RegEx Char Nat \
    StringSequence Proof";

/// Commands that assert or declare, so that a later answer would depend on them.
const COMMANDS: &str = "declare-sort-parameter declare-type-var \
    declare-codatatype declare-codatatypes declare-heap declare-pool declare-rel \
    declare-map declare-oracle-fun define assert-soft assert-not \
    rule query block-model block-model-values include";

/// Commands that only ask for something, or steer a search.
const QUESTIONS: &str = "help help-tactic help-simplifier display echo-tactic apply labels \
    declare-tactic declare-simplifier set-simplifier set-initial-value prefer reset-preferences \
    get-consequences get-proof-graph get-user-tactics get-interpolant \
    get-interpolants get-interpolant-next get-abduct get-abduct-next get-qe get-qe-disjunct \
    get-difficulty get-learned-literals get-timeout-core get-timeout-core-assuming \
    get-unsat-core-lemmas get-model-domain-elements model-add model-del";

fn lists(names: &str, name: &[u8]) -> bool {
    names.split(' ').any(|known| match known.strip_suffix('*').filter(|start| *start != "*") {
        Some(start) => name.starts_with(start.as_bytes()),
        None => name == known.as_bytes(),
    })
}

/// The theory outside the logic that a function called `name` belongs to.
pub fn theory(name: &[u8]) -> Option<&'static str> {
    FUNCTIONS.iter().find(|(_, names)| lists(names, name)).map(|&(theory, _)| theory)
}

pub fn is_sort(name: &[u8]) -> bool {
    lists(SORTS, name)
}

pub fn is_command(name: &[u8]) -> bool {
    lists(COMMANDS, name)
}

pub fn is_question(name: &[u8]) -> bool {
    lists(QUESTIONS, name)
}

/// Whether Z3 reads an application that the standard finds ill sorted.
pub fn is_tolerated(error: SortError) -> bool {
    use Op::*;
    match error {
        // It takes a truth value for 0 or 1.
        SortError::Argument { expected: Sort::Int, found: Sort::Bool, .. } => true,
        SortError::Argument { op, expected: Sort::Bool, found: Sort::Int, index } => {
            matches!((op, index), (Eq | Distinct, _) | (Ite, 2))
        }
        // It checks neither the body of `re.^` nor the arguments of `re.all`.
        SortError::Argument { op, index, .. } => (op, index) == (ReLoop, 0),
        SortError::Unfit { .. } => false,
        SortError::Arity { op: ReAll, .. } => true,
        SortError::Arity { op: Le | Lt | Ge | Gt | Div | ReDiff, found, .. } => found == 1,
        SortError::Arity { op, found, .. } => op == Mod && found > 0,
    }
}
