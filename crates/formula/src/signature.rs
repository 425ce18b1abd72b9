//! Which arguments each operator takes, and the sort of its result.

use crate::{Op, Sort, Term, Terms};

/// Why an operator cannot be applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SortError {
    /// Too few or too many arguments.
    #[error("{op} takes {}{expected} argument{}, not {found}",
        if *.or_more { "at least " } else { "" }, if *.expected == 1 { "" } else { "s" })]
    Arity {
        /// The operator.
        op: Op,
        /// How many it takes.
        expected: usize,
        /// Whether it takes more as well.
        or_more: bool,
        /// How many it was given.
        found: usize,
    },
    /// An argument of the wrong sort.
    #[error("argument {} of {op} must be {expected}, not {found}", .index + 1)]
    Argument {
        /// The operator.
        op: Op,
        /// The argument's position, from 0.
        index: usize,
        /// The sort that it must have.
        expected: Sort,
        /// The sort that it has.
        found: Sort,
    },
    /// Arguments or indices of the wrong kind for an operator beyond strings.
    #[error("the arguments or indices do not fit {op}")]
    Unfit {
        /// The operator.
        op: Op,
    },
}

impl Op {
    /// Whether brackets between this operator's arguments make no difference.
    pub fn is_associative(self) -> bool {
        use Op::*;
        matches!(self, And | Or | Xor | Add | Mul | Concat | ReConcat | ReUnion | ReInter)
    }
}

/// The sort of `op` applied to `args`.
#[inline]
pub(crate) fn result_sort(terms: &Terms, op: Op, args: &[Term]) -> Result<Sort, SortError> {
    use Op::*;
    use Sort::{Bool, Int, RegLan, String};

    let found = args.len();
    let check = |index: usize, expected: Sort| match terms.sort(args[index]) {
        found if found == expected => Ok(()),
        found => Err(SortError::Argument { op, index, expected, found }),
    };
    let fixed = |sorts: &[Sort], result: Sort| {
        if found != sorts.len() {
            return Err(SortError::Arity { op, expected: sorts.len(), or_more: false, found });
        }
        sorts.iter().enumerate().try_for_each(|(index, &sort)| check(index, sort))?;
        Ok(result)
    };
    let many = |sort: Sort, result: Sort| {
        let expected = if op.is_associative() { 1 } else { 2 };
        if found < expected {
            return Err(SortError::Arity { op, expected, or_more: true, found });
        }
        (0..found).try_for_each(|index| check(index, sort))?;
        Ok(result)
    };
    let sort_at = |index: usize| args.get(index).map_or(Bool, |&arg| terms.sort(arg));

    match op {
        Not => fixed(&[Bool], Bool),
        And | Or | Xor | Implies => many(Bool, Bool),
        Eq | Distinct => many(sort_at(0), Bool),
        Ite => fixed(&[Bool, sort_at(1), sort_at(1)], sort_at(1)),
        Neg | Abs => fixed(&[Int], Int),
        Add | Sub | Mul | Div => many(Int, Int),
        Mod => fixed(&[Int, Int], Int),
        Le | Lt | Ge | Gt => many(Int, Bool),
        Concat => many(String, String),
        Len | ToCode | ToInt => fixed(&[String], Int),
        StrLt | StrLe => many(String, Bool),
        ToLower | ToUpper | Rev => fixed(&[String], String),
        At | Nth => fixed(&[String, Int], String),
        Substr => fixed(&[String, Int, Int], String),
        PrefixOf | SuffixOf | Contains => fixed(&[String, String], Bool),
        IndexOf => fixed(&[String, String, Int], Int),
        IndexOfRe => fixed(&[String, RegLan, Int], Int),
        LastIndexOf => fixed(&[String, String], Int),
        Replace | ReplaceAll => fixed(&[String, String, String], String),
        ReplaceRe | ReplaceReAll => fixed(&[String, RegLan, String], String),
        IsDigit => fixed(&[String], Bool),
        FromCode | FromInt => fixed(&[Int], String),
        NumStr => fixed(&[Int, String], Bool),
        InRe => fixed(&[String, RegLan], Bool),
        ToRe => fixed(&[String], RegLan),
        ReNone | ReAll | ReAllChar => fixed(&[], RegLan),
        ReConcat | ReUnion | ReInter | ReDiff => many(RegLan, RegLan),
        ReStar | RePlus | ReOpt | ReComp => fixed(&[RegLan], RegLan),
        ReRange => fixed(&[String, String], RegLan),
        ReLoop => fixed(&[RegLan, Int, Int][..found.clamp(2, 3)], RegLan),
        Theory(_) => Err(SortError::Unfit { op }),
    }
}
