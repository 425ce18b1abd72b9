//! The ways to build a term.
//!
//! Invariant: the rules of a decidable profile cannot leave its theory, however they are nested,
//! as long as a case keeps to one base: `numstr`, or `str.to_int` and `str.from_int`.

use sigmastar_formula::{Op, Sort};

/// A set of features. A rule is in a profile that has all the rule's features.
pub(crate) type Features = u16;

pub(crate) const BASIC: Features = 0;
pub(crate) const ARITHMETIC: Features = 1;
pub(crate) const LENGTH: Features = 1 << 1;
pub(crate) const CONCAT: Features = 1 << 2;
pub(crate) const EQUATIONS: Features = 1 << 3;
pub(crate) const FUNCTIONS: Features = 1 << 4;
pub(crate) const NUMBERS: Features = 1 << 5;
pub(crate) const CONVERSIONS: Features = 1 << 6;
/// Products and quotients of variables, regexes with variables, and the peers' own functions.
pub(crate) const WILD: Features = 1 << 7;
/// `str.from_int` where a variable could stand for it.
pub(crate) const DECIMALS: Features = 1 << 8;

pub(crate) fn includes(language: Features, features: Features) -> bool {
    language & features == features
}

/// What may stand in one place.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Arg {
    Any(Sort),
    /// No more arguments, or seldom one of this sort.
    Maybe(Sort),
    StringVar,
    /// `str.from_int` of any integer.
    Decimal,
    /// A constant word.
    Word,
    /// A constant word that is nearly always one character.
    Letter,
    /// A small constant other than 0.
    Factor,
    /// A count of a loop.
    Count,
}

pub(crate) struct Rule {
    pub op: Op,
    pub sort: Sort,
    pub args: &'static [Arg],
    pub weight: u32,
    pub features: Features,
}

const B: Arg = Arg::Any(Sort::Bool);
const I: Arg = Arg::Any(Sort::Int);
const S: Arg = Arg::Any(Sort::String);
const R: Arg = Arg::Any(Sort::RegLan);

macro_rules! rules {
    ($($sort:ident { $($weight:literal $op:ident $args:tt $features:expr;)* })*) => {
        pub(crate) const RULES: &[Rule] = {
            use Arg::*;
            use Sort::*;
            &[$($(Rule { op: Op::$op, sort: $sort, args: &$args, weight: $weight, features: $features },)*)*]
        };
    };
}

rules! {
    Bool {
        12 Not [B] BASIC;
        3 And [B, B, Maybe(Bool)] BASIC;
        6 Or [B, B, Maybe(Bool)] BASIC;
        1 Xor [B, B, Maybe(Bool)] BASIC;
        2 Implies [B, B, Maybe(Bool)] BASIC;
        1 Eq [B, B, Maybe(Bool)] BASIC;
        1 Distinct [B, B] BASIC;
        1 Ite [B, B, B] BASIC;
        24 InRe [StringVar, R] BASIC;
        2 InRe [S, R] BASIC;
        2 Eq [StringVar, Word] BASIC;
        1 Distinct [Word, StringVar] BASIC;
        1 Eq [R, R] BASIC;
        1 Distinct [R, R] BASIC;
        16 InRe [S, R] CONCAT;
        12 Eq [I, I, Maybe(Int)] ARITHMETIC;
        2 Distinct [I, I, Maybe(Int)] ARITHMETIC;
        3 Le [I, I, Maybe(Int)] ARITHMETIC;
        3 Lt [I, I, Maybe(Int)] ARITHMETIC;
        3 Ge [I, I, Maybe(Int)] ARITHMETIC;
        3 Gt [I, I, Maybe(Int)] ARITHMETIC;
        40 Eq [S, S, Maybe(String)] EQUATIONS;
        10 Eq [StringVar, S] EQUATIONS;
        8 Distinct [S, S, Maybe(String)] EQUATIONS;
        7 PrefixOf [S, S] FUNCTIONS;
        7 SuffixOf [S, S] FUNCTIONS;
        14 Contains [S, S] FUNCTIONS;
        4 StrLt [S, S, Maybe(String)] FUNCTIONS;
        4 StrLe [S, S, Maybe(String)] FUNCTIONS;
        14 NumStr [I, StringVar] NUMBERS;
        3 NumStr [I, S] CONVERSIONS;
        6 InRe [Decimal, R] DECIMALS;
        4 Eq [StringVar, Decimal] DECIMALS;
        4 IsDigit [S] CONVERSIONS;
    }
    Int {
        1 Neg [I] ARITHMETIC;
        6 Add [I, I, Maybe(Int)] ARITHMETIC;
        3 Sub [I, I, Maybe(Int)] ARITHMETIC;
        3 Mul [Factor, I] ARITHMETIC;
        1 Mul [I, Factor] ARITHMETIC;
        1 Div [I, Factor] ARITHMETIC;
        3 Mod [I, Factor] ARITHMETIC;
        1 Abs [I] ARITHMETIC;
        1 Ite [B, I, I] ARITHMETIC;
        16 Len [StringVar] LENGTH;
        6 Len [S] LENGTH;
        14 IndexOf [S, S, I] FUNCTIONS;
        16 ToInt [StringVar] NUMBERS;
        6 ToInt [S] CONVERSIONS;
        4 Len [Decimal] DECIMALS;
        6 ToCode [S] CONVERSIONS;
        2 Mul [I, I, Maybe(Int)] WILD;
        1 Div [I, I, Maybe(Int)] WILD;
        1 Mod [I, I] WILD;
        2 LastIndexOf [S, S] WILD;
        2 IndexOfRe [S, R, I] WILD;
    }
    String {
        14 Concat [S, S, Maybe(String)] CONCAT;
        6 Concat [S, S, S, Maybe(String)] CONCAT;
        1 Ite [B, S, S] EQUATIONS;
        5 At [S, I] FUNCTIONS;
        9 Substr [S, I, I] FUNCTIONS;
        4 Replace [S, S, S] FUNCTIONS;
        3 Replace [S, Word, S] FUNCTIONS;
        1 ReplaceAll [S, S, S] FUNCTIONS;
        3 ReplaceAll [S, Word, Word] FUNCTIONS;
        2 ReplaceRe [S, R, S] FUNCTIONS;
        1 ReplaceReAll [S, R, S] FUNCTIONS;
        2 ReplaceReAll [S, R, Word] FUNCTIONS;
        8 FromInt [I] CONVERSIONS;
        3 FromCode [I] CONVERSIONS;
        1 ToLower [S] WILD;
        2 ToUpper [S] WILD;
        2 Rev [S] WILD;
    }
    RegLan {
        24 ToRe [Word] BASIC;
        8 ReRange [Letter, Letter] BASIC;
        1 ReNone [] BASIC;
        4 ReAll [] BASIC;
        5 ReAllChar [] BASIC;
        20 ReConcat [R, R, Maybe(RegLan)] BASIC;
        12 ReUnion [R, R, Maybe(RegLan)] BASIC;
        3 ReInter [R, R, Maybe(RegLan)] BASIC;
        3 ReDiff [R, R, Maybe(RegLan)] BASIC;
        14 ReStar [R] BASIC;
        6 RePlus [R] BASIC;
        3 ReOpt [R] BASIC;
        6 ReComp [R] BASIC;
        7 ReLoop [R, Count, Count] BASIC;
        1 ReLoop [R, Count] BASIC;
        3 ToRe [S] WILD;
        1 ReRange [S, S] WILD;
        1 Ite [B, R, R] WILD;
    }
}
