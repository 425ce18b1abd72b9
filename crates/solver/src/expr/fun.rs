//! The functions of the core language.
//!
//! Invariant: each is total. So is each Skolem function, which names one definite witness where
//! there is any, and has a default where there is none.

use sigmastar_formula::Sort;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fun {
    Not,
    And,
    Iff,
    /// Of any sort.
    Ite,
    AtMostZero,
    IsZero,
    /// Of two strings.
    Equal,
    /// `(string, language)`.
    Member,
    /// `(haystack, needle)`.
    Contains,
    /// `(affix, string)`. It is always rewritten.
    Affix {
        suffix: bool,
    },
    /// Strict lexicographic order.
    Less,
    SameLanguage,

    Len,
    /// Euclidean quotient; 0 if the divisor is 0.
    Div,
    /// Of two sums, neither constant; see `polynomial`.
    Product,
    /// What the assignment says of `div` or `mod` of its argument by zero.
    ByZero {
        remainder: bool,
    },
    Code,
    /// The value of a numeral in this base, or -1. Only in base 2 is the empty word a numeral.
    Value(u32),
    /// How often this character occurs.
    Count(u32),
    /// The length of the longest common prefix of two strings.
    Mismatch,
    /// `(haystack, needle)`: where the last occurrence starts, or -1.
    LastIndex,
    /// `(string, language)`: where the first match starts, or -1.
    FirstMatch,
    /// `(string, language)`: how many matches a replacement replaces.
    Matches {
        all: bool,
    },
    /// `(string, language)`: how often its first parse uses this part of the language's flow; 0
    /// if it has no parse.
    Uses(u32),
    /// How many of the query's ranked strings, the arguments of this function, sort before this one.
    Rank,

    /// Of two parts or more, none a `Concat` or empty.
    Concat,
    /// `(string, offset, count)`.
    Substr,
    /// `(haystack, needle)`: what precedes the first occurrence, or all if there is none.
    Before,
    /// `(haystack, needle)`: what follows the first occurrence, or nothing if there is none.
    After,
    /// `(string, n)`: its first `n` characters, padded with NUL if it has fewer; none if `n < 0`.
    Prefix,
    /// `(string, n)`: its last `n` characters, likewise.
    Suffix,
    /// `(string, language, …)`: this piece of its first cut into a word of each language; empty
    /// if it has no such cut.
    Piece(u32),
    /// Its argument, as one opaque part.
    Name,
    FromInt,
    FromCode,
    /// Its argument with each ASCII letter in this case.
    Case {
        upper: bool,
    },
    Reverse,
    /// `(string, language, replacement)`.
    Replace {
        all: bool,
    },

    ToRe,
    Range,
    ReConcat,
    ReUnion,
    ReInter,
    ReNot,
    ReLoop(u64, u64),
    /// `(language, least)` or `(language, least, most)`: a loop whose counts are terms.
    ReRounds,
}

impl Fun {
    /// The sort of its result; none for `Ite`, which has that of its branches.
    pub fn sort(self) -> Option<Sort> {
        use Fun::*;
        Some(match self {
            Ite => return None,
            Not | And | Iff | AtMostZero | IsZero | Equal | Member | Contains | Less => Sort::Bool,
            Affix { .. } | SameLanguage => Sort::Bool,
            Len | Div | Product | ByZero { .. } | Code | Value(_) => Sort::Int,
            Count(_) | Mismatch | Matches { .. } | Uses(_) | Rank => Sort::Int,
            LastIndex | FirstMatch => Sort::Int,
            Case { .. } | Reverse => Sort::String,
            Concat | Substr | Before | After | Prefix | Suffix | Piece(_) | Name => Sort::String,
            FromInt | FromCode | Replace { .. } => Sort::String,
            ToRe | Range | ReConcat | ReUnion | ReInter | ReNot | ReLoop(..) => Sort::RegLan,
            ReRounds => Sort::RegLan,
        })
    }

    /// Whether it is one of the user's functions that equations, memberships and sums do not cover.
    pub fn is_interpreted(self) -> bool {
        use Fun::*;
        self.is_positional()
            || matches!(
                self,
                Member | Contains | SameLanguage | Replace { .. } | FromInt | FromCode
            )
            || matches!(self, Div | Product | ByZero { .. } | Code | Value(_))
            || matches!(self, Case { .. } | Reverse)
    }

    /// The first and last character that `Case` moves, and how far.
    pub fn case_shift(upper: bool) -> (u32, u32, i32) {
        if upper { (0x61, 0x7A, -0x20) } else { (0x41, 0x5A, 0x20) }
    }

    /// Whether a procedure for it reads the bounds of a round.
    pub fn needs_bounds(self) -> bool {
        matches!(self, Fun::Value(_) | Fun::FromInt | Fun::Replace { .. } | Fun::Case { .. })
    }

    /// Whether its definition speaks of positions within a string.
    pub fn is_positional(self) -> bool {
        matches!(self, Fun::Substr | Fun::Before | Fun::After | Fun::Less)
            || matches!(self, Fun::LastIndex | Fun::FirstMatch)
    }
}
