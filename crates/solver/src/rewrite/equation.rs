//! Equations between strings.
//!
//! Invariant: the sides of an equation are ordered, and have no common prefix or suffix.

use sigmastar_arith::Linear;

use super::{Rule, mapping};
use crate::expr::{Args, Exprs, Fun, Id, find};
use crate::rules::Rewrite;

impl Exprs<'_> {
    pub fn equal(&mut self, a: Id, b: Id) -> Id {
        const RULES: &[Rule<2>] = &[
            (Rewrite::EqualSame, |_, _, [a, b]| (a == b).then_some(Id::TRUE)),
            (Rewrite::EqualCancel, cancelled),
            (Rewrite::EqualEmpty, empty),
            (Rewrite::EqualLengths, lengths),
            (Rewrite::Mirror, mapping::mirrored),
            (Rewrite::EqualIte, ite),
            (Rewrite::EqualFromInt, from_int),
            (Rewrite::EqualFromCode, from_code),
            (Rewrite::EqualConjugate, |exprs, _, [a, b]| {
                conjugate(exprs, a, b).or_else(|| conjugate(exprs, b, a))
            }),
        ];
        self.rewrite(Fun::Equal, [a.min(b), a.max(b)], RULES)
    }

    /// Removes what both sides start with, or end with. Returns the two characters that then
    /// face each other, if there are such.
    pub(super) fn cancel(
        &mut self,
        left: &mut Args,
        right: &mut Args,
        from_end: bool,
    ) -> Option<(u32, u32)> {
        let flip = |parts: &mut Args| {
            if !from_end {
                parts.reverse();
            }
        };
        flip(left);
        flip(right);
        let mut clash = None;
        while let (Some(&a), Some(&b)) = (left.last(), right.last()) {
            if a == b {
                left.pop();
                right.pop();
                continue;
            }
            let (Some(u), Some(v)) = (self.as_word(a).cloned(), self.as_word(b).cloned()) else {
                break;
            };
            let nth = |word: &[u32], n: usize| word[if from_end { word.len() - 1 - n } else { n }];
            let shared = u.len().min(v.len());
            clash = (0..shared).map(|n| (nth(&u, n), nth(&v, n))).find(|(c, d)| c != d);
            if clash.is_some() {
                break;
            }
            for (parts, word) in [(&mut *left, u), (&mut *right, v)] {
                parts.pop();
                if word.len() > shared {
                    parts.push(self.word(if from_end {
                        &word[..word.len() - shared]
                    } else {
                        &word[shared..]
                    }));
                }
            }
        }
        flip(left);
        flip(right);
        clash
    }
}

fn cancelled(exprs: &mut Exprs, _: Fun, sides: [Id; 2]) -> Option<Id> {
    let [mut left, mut right] = sides.map(|side| exprs.parts(side));
    let size = left.len() + right.len();
    if [false, true].into_iter().any(|end| exprs.cancel(&mut left, &mut right, end).is_some()) {
        return Some(Id::FALSE);
    }
    (left.len() + right.len() < size).then(|| {
        let (a, b) = (exprs.concat(&left), exprs.concat(&right));
        exprs.equal(a, b)
    })
}

fn empty(exprs: &mut Exprs, _: Fun, [a, b]: [Id; 2]) -> Option<Id> {
    let len = (a == Id::EPSILON).then(|| exprs.len(b))?;
    Some(exprs.at_most_zero(len))
}

fn lengths(exprs: &mut Exprs, _: Fun, [a, b]: [Id; 2]) -> Option<Id> {
    let excess = &exprs.len(a) - &exprs.len(b);
    let excess = exprs.interval(&excess);
    let differ = excess.min.is_some_and(|min| min.is_positive())
        || excess.max.is_some_and(|max| max.is_negative());
    differ.then_some(Id::FALSE)
}

/// The arguments of the side that applies `fun`, if the other side is a non-empty word.
fn facing_word<const N: usize>(exprs: &Exprs, fun: Fun, [a, b]: [Id; 2]) -> Option<([Id; N], Id)> {
    let (string, word) = if exprs.as_word(a).is_some() { (b, a) } else { (a, b) };
    exprs.as_word(word).filter(|word| !word.is_empty())?;
    Some((exprs.args(string, fun)?, word))
}

fn ite(exprs: &mut Exprs, _: Fun, sides: [Id; 2]) -> Option<Id> {
    let ([condition, then, otherwise], word) = facing_word(exprs, Fun::Ite, sides)?;
    exprs.as_word(then).or(exprs.as_word(otherwise))?;
    exprs.budget.spend(8).ok()?;
    let [then, otherwise] = [then, otherwise].map(|branch| exprs.equal(branch, word));
    Some(exprs.ite(condition, then, otherwise))
}

fn from_int(exprs: &mut Exprs, _: Fun, sides: [Id; 2]) -> Option<Id> {
    let ([number], word) = facing_word(exprs, Fun::FromInt, sides)?;
    let value = exprs.apply(Fun::Value(10), &[word]);
    let is_canonical = exprs.apply(Fun::FromInt, &[value]) == word;
    Some(if is_canonical { exprs.same(number, value) } else { Id::FALSE })
}

fn from_code(exprs: &mut Exprs, _: Fun, sides: [Id; 2]) -> Option<Id> {
    let ([code], word) = facing_word(exprs, Fun::FromCode, sides)?;
    let [c] = exprs.as_word(word)?[..] else { return None };
    Some(exprs.eq(&exprs.linear(code), &Linear::constant(c)))
}

fn conjugate(exprs: &mut Exprs, left: Id, right: Id) -> Option<Id> {
    let ((Fun::Concat, left), (Fun::Concat, right)) = (exprs.app(left)?, exprs.app(right)?) else {
        return None;
    };
    let ((&w, x), (&v, also_x)) = (left.split_first()?, right.split_last()?);
    let (w, v) = (exprs.as_word(w)?.clone(), exprs.as_word(v)?.clone());
    let x = (x == also_x && w.len() == v.len()).then(|| Args::from_slice(x))?;
    // The turns that lead from `w` to `v` lie one primitive root of `w` apart.
    let twice = [&w[..], &w[..]].concat();
    let Some(turn) = find(&twice, &v) else { return Some(Id::FALSE) };
    let root = 1 + find(&twice[1..], &w)?;
    let [root, rest] = [root, turn].map(|len| exprs.regexes.word(&w[..len]));
    let (x, roots) = (exprs.concat(&x), exprs.regexes.star(root));
    let language = exprs.regexes.concat(roots, rest);
    Some(exprs.member_of(x, language))
}
