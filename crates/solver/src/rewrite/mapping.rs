//! Functions that keep the length of a string: a change of case, and reversal.
//!
//! Invariant: their argument is a single part, and no window is taken of their result if it can
//! be taken of the argument.

use sigmastar_arith::Linear;

use super::Rule;
use crate::expr::{Args, Exprs, Fun, Id};
use crate::rules::Rewrite;

impl Exprs<'_> {
    /// `Case` or `Reverse` of `string`.
    pub fn mapped(&mut self, fun: Fun, string: Id) -> Id {
        const RULES: &[Rule<1>] = &[
            (Rewrite::MapConcat, of_concat),
            (Rewrite::MapTwice, twice),
            (Rewrite::ReverseShort, short),
        ];
        self.rewrite(fun, [string], RULES)
    }
}

fn of_concat(exprs: &mut Exprs, fun: Fun, [string]: [Id; 1]) -> Option<Id> {
    exprs.app(string).filter(|app| app.0 == Fun::Concat)?;
    let mut parts: Args = exprs.parts(string).iter().map(|&part| exprs.mapped(fun, part)).collect();
    if fun == Fun::Reverse {
        parts.reverse();
    }
    Some(exprs.concat(&parts))
}

fn twice(exprs: &mut Exprs, fun: Fun, [string]: [Id; 1]) -> Option<Id> {
    match (fun, exprs.app(string)?) {
        (Fun::Reverse, (Fun::Reverse, &[inner])) => Some(inner),
        (Fun::Case { .. }, (Fun::Case { .. }, &[inner])) => Some(exprs.mapped(fun, inner)),
        (Fun::Reverse, (case @ Fun::Case { .. }, &[inner])) => {
            let reversed = exprs.mapped(fun, inner);
            Some(exprs.mapped(case, reversed))
        }
        _ => None,
    }
}

fn short(exprs: &mut Exprs, fun: Fun, [string]: [Id; 1]) -> Option<Id> {
    let len = exprs.len(string);
    (fun == Fun::Reverse && exprs.entails_le(&len, &Linear::constant(1))).then_some(string)
}

pub(super) fn window(exprs: &mut Exprs, _: Fun, [whole, offset, count]: [Id; 3]) -> Option<Id> {
    match exprs.app(whole)? {
        (fun @ Fun::Case { .. }, &[inner]) => {
            let window = exprs.window(inner, offset, count);
            Some(exprs.mapped(fun, window))
        }
        (Fun::Reverse, &[inner]) if exprs.linear(count) == Linear::constant(1) => {
            let mirrored = (&exprs.len(inner) - &exprs.linear(offset)).plus(-1);
            Some(exprs.substr(inner, mirrored, Linear::constant(1)))
        }
        _ => None,
    }
}

pub(super) fn code(exprs: &mut Exprs, _: Fun, [string]: [Id; 1]) -> Option<Id> {
    let code = match exprs.app(string)? {
        (Fun::Case { upper }, &[inner]) => {
            let ((lo, hi, shift), code) = (Fun::case_shift(upper), exprs.code(inner));
            let moves = exprs.between(&code, lo, hi);
            exprs.ite_sum(moves, code.plus(shift), code)
        }
        (Fun::Reverse, &[inner]) => exprs.code(inner),
        _ => return None,
    };
    Some(exprs.sum(code))
}

/// For `Equal` and `Contains`: reverses both sides, if that leaves fewer reversals.
pub(super) fn mirrored(exprs: &mut Exprs, fun: Fun, sides: [Id; 2]) -> Option<Id> {
    let weight = |exprs: &Exprs, sides: [Id; 2]| -> usize {
        let parts = sides.into_iter().flat_map(|side| exprs.parts(side));
        let inner = |&part: &Id| exprs.args(part, Fun::Reverse).map(|[inner]| inner);
        parts.map(|part| std::iter::successors(inner(&part), inner).count()).sum()
    };
    let before = Some(weight(exprs, sides)).filter(|&before| before > 0)?;
    let sides = sides.map(|side| exprs.mapped(Fun::Reverse, side));
    (weight(exprs, sides) < before).then(|| exprs.apply(fun, &sides))
}

pub(super) fn member(exprs: &mut Exprs, _: Fun, [string, language]: [Id; 2]) -> Option<Id> {
    let ([inner], re) = (exprs.args(string, Fun::Reverse)?, exprs.as_language(language)?);
    let reversed = exprs.regexes.reverse(re, exprs.budget).ok()?;
    Some(exprs.member_of(inner, reversed))
}
