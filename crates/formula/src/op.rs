//! The sorts and operators of QF_SLIA, with the paper's `numstr` and the functions of other solvers
//! that are no abbreviations.

use std::fmt;

use crate::{SortId, Theory};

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
    /// One of the arena's table of sorts.
    Other(SortId),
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
    /// Of cvc5. Only the letters of ASCII change.
    ToLower,
    /// Of cvc5. Only the letters of ASCII change.
    ToUpper,
    /// Of cvc5.
    Rev,
    /// Of cvc5: `(str.indexof_re s r i)` is where the leftmost match from `i` on starts, or -1.
    IndexOfRe,
    /// Of Z3: where the last occurrence starts, or -1. That of the empty word is at the end.
    LastIndexOf,
    /// Of Z3: the character at a position, as a string of length one. Outside the string it is an
    /// unspecified function of both arguments.
    Nth,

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
    /// Arguments `r, lo` or `r, lo, hi`; any natural number of rounds between the two counts.
    ReLoop,

    Theory(Theory),
}

macro_rules! names {
    ($($op:ident $name:literal,)*) => {
        impl Op {
            /// Every operator of strings and integers.
            pub const ALL: &[Op] = &[$(Op::$op),*];

            /// The name in SMT-LIB.
            pub fn name(self) -> &'static str {
                let name: &[u8] = match self {
                    $(Op::$op => $name,)*
                    Op::Theory(op) => return op.name(),
                };
                str::from_utf8(name).expect("the names are ASCII")
            }

            /// The operator that SMT-LIB calls `name`; `-` is [`Op::Sub`].
            #[inline]
            #[allow(unreachable_patterns, reason = "two operators are called `-`")]
            pub fn from_name(name: &[u8]) -> Option<Op> {
                match name {
                    $($name => Some(Op::$op),)*
                    _ => None,
                }
            }
        }
    };
}

names! {
    Not b"not",
    And b"and",
    Or b"or",
    Xor b"xor",
    Implies b"=>",
    Eq b"=",
    Distinct b"distinct",
    Ite b"ite",
    Sub b"-",
    Neg b"-",
    Add b"+",
    Mul b"*",
    Div b"div",
    Mod b"mod",
    Abs b"abs",
    Le b"<=",
    Lt b"<",
    Ge b">=",
    Gt b">",
    Concat b"str.++",
    Len b"str.len",
    StrLt b"str.<",
    StrLe b"str.<=",
    At b"str.at",
    Substr b"str.substr",
    PrefixOf b"str.prefixof",
    SuffixOf b"str.suffixof",
    Contains b"str.contains",
    IndexOf b"str.indexof",
    Replace b"str.replace",
    ReplaceAll b"str.replace_all",
    ReplaceRe b"str.replace_re",
    ReplaceReAll b"str.replace_re_all",
    IsDigit b"str.is_digit",
    ToCode b"str.to_code",
    FromCode b"str.from_code",
    ToInt b"str.to_int",
    FromInt b"str.from_int",
    NumStr b"numstr",
    InRe b"str.in_re",
    ToRe b"str.to_re",
    ReNone b"re.none",
    ReAll b"re.all",
    ReAllChar b"re.allchar",
    ReConcat b"re.++",
    ReUnion b"re.union",
    ReInter b"re.inter",
    ReDiff b"re.diff",
    ReStar b"re.*",
    RePlus b"re.+",
    ReOpt b"re.opt",
    ReComp b"re.comp",
    ReRange b"re.range",
    ReLoop b"re.loop",
    ToLower b"str.to_lower",
    ToUpper b"str.to_upper",
    Rev b"str.rev",
    IndexOfRe b"str.indexof_re",
    LastIndexOf b"seq.last_indexof",
    Nth b"seq.nth",
}

impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Sort::Other(_) => f.write_str("a sort beyond strings"),
            _ => fmt::Debug::fmt(self, f),
        }
    }
}
