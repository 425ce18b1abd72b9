//! The sorts and operators of QF_SLIA, with the paper's `numstr`.

/// The sort of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// Truth values.
    Bool,
    /// Integers of any size.
    Int,
    /// Words over the code points up to U+2FFFF.
    String,
    /// Regular languages.
    RegLan,
}

/// An operator, with the meaning, argument order and associativity that SMT-LIB gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "most are the standard's operators of the same name")]
pub enum Op {
    Not,
    And,
    Or,
    Xor,
    Implies,
    Eq,
    Distinct,
    Ite,

    Neg,
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Abs,
    Le,
    Lt,
    Ge,
    Gt,

    Concat,
    Len,
    StrLt,
    StrLe,
    At,
    Substr,
    PrefixOf,
    SuffixOf,
    Contains,
    /// Always with three arguments.
    IndexOf,
    Replace,
    ReplaceAll,
    ReplaceRe,
    ReplaceReAll,
    IsDigit,
    ToCode,
    FromCode,
    ToInt,
    FromInt,
    /// `(numstr n s)`: `s` is in `(0|1)*` and `n` is its binary value.
    NumStr,

    InRe,
    ToRe,
    ReNone,
    ReAll,
    ReAllChar,
    ReConcat,
    ReUnion,
    ReInter,
    ReDiff,
    ReStar,
    RePlus,
    ReOpt,
    ReComp,
    ReRange,
    /// Arguments `r, lo` or `r, lo, hi`; the counts are non-negative integer constants.
    ReLoop,
}
