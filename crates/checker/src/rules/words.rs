//! Word equations.

use super::{Clause, Lists, implies};
use crate::{Checked, Exprs, Fault, Fun, Id, UNBOUNDED, require};

/// `length (s t)`: `s = t → |s| = |t|`.
pub fn length(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    measure(exprs, lists[0][0], lists[0][1], None)
}

/// `count (s t c)`: `s = t → count(s, c) = count(t, c)`.
pub fn count(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    measure(exprs, lists[0][0], lists[0][1], Some(lists[0][2]))
}

fn measure(exprs: &Exprs, s: Id, t: Id, letter: Option<Id>) -> Checked<Clause> {
    implies(&[exprs.same(s, t)?], exprs.same(exprs.measure(s, letter)?, exprs.measure(t, letter)?)?)
}

/// `letters (s) (c…)`: `count(s, c) + … ≤ |s|`, if the characters `c` ascend.
pub fn letters(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    let (s, letters) = (lists[0][0], &lists[1]);
    let counts = letters.iter().map(|&c| Ok((exprs.measure(s, Some(c))?, 1.into())));
    let total = exprs.combine(&counts.collect::<Checked<Vec<_>>>()?, 0)?;
    let ascend = letters.is_sorted_by(|&a, &b| exprs.as_word(a) < exprs.as_word(b));
    require(ascend, "the characters do not ascend")?;
    Ok(vec![exprs.le(total, exprs.len(s)?)?])
}

/// `same-code (s t)`: `to_code(s) = to_code(t) ∧ to_code(s) ≥ 0 → s = t`.
pub fn same_code(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    let (s, t) = (lists[0][0], lists[0][1]);
    let (a, b) = (exprs.apply(Fun::Code, &[s])?, exprs.apply(Fun::Code, &[t])?);
    implies(&[exprs.same(a, b)?, exprs.at_least(a, 0)?], exprs.same(s, t)?)
}

/// `period (x w u v)`: `x·u = w·x·v →` `x` is a prefix of a power of the constant `w ≠ ""`.
pub fn period(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    let [x, w, u, v] = [0, 1, 2, 3].map(|index| lists[0][index]);
    let overlap = exprs.same(exprs.concat(&[x, u])?, exprs.concat(&[w, x, v])?)?;
    implies(&[overlap], exprs.member(x, periodic(exprs, w, false)?)?)
}

/// `period-mirror (x w u v)`: `u·x = v·x·w →` `x` is a suffix of a power of the constant `w ≠ ""`.
pub fn period_mirror(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    let [x, w, u, v] = [0, 1, 2, 3].map(|index| lists[0][index]);
    let overlap = exprs.same(exprs.concat(&[u, x])?, exprs.concat(&[v, x, w])?)?;
    implies(&[overlap], exprs.member(x, exprs.mirror(periodic(exprs, w, true)?)?)?)
}

/// `w*` and then a prefix of `w`, which is read backwards if `reversed`.
fn periodic(exprs: &Exprs, w: Id, reversed: bool) -> Checked<Id> {
    let word = exprs.as_word(w).filter(|word| !word.is_empty());
    let mut word =
        word.ok_or(Fault::Invalid("the period is not a constant, or is empty"))?.to_vec();
    if reversed {
        word.reverse();
    }
    let powers = exprs.repeat(exprs.to_re(exprs.word(&word)?)?, 0, UNBOUNDED)?;
    exprs.cat(powers, exprs.prefixes(&word)?[word.len()])
}

fn equation(exprs: &Exprs, lists: Lists) -> Checked<Id> {
    exprs.same(exprs.concat(&lists[0])?, exprs.concat(&lists[1])?)
}

/// `align (s u) (t v)`: `s·u = t·v ∧ |s| = |t| → s = t ∧ u = v`.
pub fn align(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    let ((s, u), (t, v)) = ((lists[0][0], lists[0][1]), (lists[1][0], lists[1][1]));
    let premises = [equation(exprs, lists)?, exprs.same(exprs.len(s)?, exprs.len(t)?)?];
    implies(&premises, exprs.and(&[exprs.same(s, t)?, exprs.same(u, v)?])?)
}

/// `prefix (s u) (t v)`: `s·u = t·v ∧ |t| ≤ |s| → s = t·drop(s, |t|)`.
pub fn prefix(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    let (s, t) = (lists[0][0], lists[1][0]);
    let rest = exprs.apply(Fun::Drop, &[s, exprs.len(t)?])?;
    let premises = [equation(exprs, lists)?, exprs.le(exprs.len(t)?, exprs.len(s)?)?];
    implies(&premises, exprs.same(s, exprs.concat(&[t, rest])?)?)
}
