//! What each function means, in terms of equations, memberships and arithmetic.

use sigmastar_base::{IBig, MAX_SMT_CHAR};
use sigmastar_formula::Sort;

use super::{Clause, Lists};
use crate::{Checked, Exprs, Fault, Fun, Id, UNBOUNDED};

/// `define (t)`: the formula that stands beside the function of `t` below.
pub fn define(e: &Exprs, lists: Lists) -> Checked<Clause> {
    let t = lists[0][0];
    let is = |value: Id| e.same(t, value);
    let is_int = |value: i32| e.same(t, e.int(value)?);
    let has_len = |string: Id, len: Id| e.same(e.len(string)?, len);
    let formula = match e.app(t).ok_or(Fault::Invalid("the term has no definition"))? {
        // ite(c, t = a, t = b)
        (Fun::Ite, &[c, a, b]) if e.sort(t) != Sort::Bool => e.ite(c, is(a)?, is(b)?)?,
        // b = 0 ∨ (a = b·div(a, b) + mod(a, b) ∧ 0 ≤ mod(a, b) < abs(b))
        (Fun::Div | Fun::Mod, args @ &[a, b]) => {
            let (quotient, rest) = (e.apply(Fun::Div, args)?, e.apply(Fun::Mod, args)?);
            let exact = e.same(a, e.add(e.mul(b, quotient)?, rest)?)?;
            let euclid = e.and(&[exact, e.at_least(rest, 0)?, !e.le(e.abs(b)?, rest)?])?;
            e.or(&[e.same(b, e.int(0)?)?, euclid])?
        }
        // ite(|s| = 1, 0 ≤ t ≤ 0x2FFFF, t = -1)
        (Fun::Code, &[s]) => e.ite(has_len(s, e.int(1)?)?, is_code(e, t)?, is_int(-1)?)?,
        // ite(s is a numeral, t ≥ 0, t = -1)
        (Fun::Value(base), &[s]) => {
            let numeral = e.member(s, e.numerals_from(base, &IBig::ZERO)?)?;
            e.ite(numeral, e.at_least(t, 0)?, is_int(-1)?)?
        }
        // ite(0 ≤ n ≤ 0x2FFFF, to_code(t) = n, t = "")
        (Fun::FromCode, &[n]) => {
            e.ite(is_code(e, n)?, e.same(e.apply(Fun::Code, &[t])?, n)?, is(Id::EMPTY)?)?
        }
        // ite(n ≥ 0, to_int(t) = n ∧ t ∈ 0|[1-9][0-9]*, t = "")
        (Fun::FromInt, &[n]) => {
            let positive = e.cat(e.digits(1, 9)?, e.repeat(e.digits(0, 9)?, 0, UNBOUNDED)?)?;
            let canonical = e.member(t, e.union(&[e.digits(0, 0)?, positive])?)?;
            let written = e.and(&[canonical, e.same(e.apply(Fun::Value(10), &[t])?, n)?])?;
            e.ite(e.at_least(n, 0)?, written, is(Id::EMPTY)?)?
        }
        // s = take(s, n)·drop(s, n) ∧ (0 ≤ n ≤ |s| → |take(s, n)| = n)
        (Fun::Take | Fun::Drop, args @ &[s, n]) => {
            let (taken, left) = (e.apply(Fun::Take, args)?, e.apply(Fun::Drop, args)?);
            let counted = e.or(&[!is_within(e, n, s)?, has_len(taken, n)?])?;
            e.and(&[e.same(s, e.concat(&[taken, left])?)?, counted])?
        }
        // ite(0 ≤ i < |s| ∧ n > 0, s = take(s, i)·t·drop(s, i + n) ∧ |take(s, i)| = i
        //     ∧ ite(i + n ≤ |s|, |t| = n, drop(s, i + n) = ""), t = "")
        (Fun::Substr, &[s, i, n]) => {
            let (len, end) = (e.len(s)?, e.add(i, n)?);
            let (skipped, left) = (e.apply(Fun::Take, &[s, i])?, e.apply(Fun::Drop, &[s, end])?);
            let size = e.ite(e.le(end, len)?, has_len(t, n)?, e.same(left, Id::EMPTY)?)?;
            let cut = [e.same(s, e.concat(&[skipped, t, left])?)?, has_len(skipped, i)?, size];
            let inside = [e.at_least(i, 0)?, !e.le(len, i)?, e.at_least(n, 1)?];
            e.ite(e.and(&inside)?, e.and(&cut)?, is(Id::EMPTY)?)?
        }
        // contains(s, p) → s = before(s, p)·p·after(s, p) ∧ ite(p = "", before(s, p) = "",
        //     ¬contains(before(s, p)·take(p, |p| - 1), p))
        (Fun::Before | Fun::After | Fun::Contains, args @ &[s, p]) => {
            let (before, after) = (e.apply(Fun::Before, args)?, e.apply(Fun::After, args)?);
            let stem = e.apply(Fun::Take, &[p, e.sub(e.len(p)?, e.int(1)?)?])?;
            let earlier = e.contains(e.concat(&[before, stem])?, p)?;
            let first = e.ite(e.same(p, Id::EMPTY)?, e.same(before, Id::EMPTY)?, !earlier)?;
            let cut = e.same(s, e.concat(&[before, p, after])?)?;
            e.or(&[!e.contains(s, p)?, e.and(&[cut, first])?])?
        }
        // With r = drop(s, i): ite(0 ≤ i ≤ |s| ∧ contains(r, p), t = i + |before(r, p)|, t = -1)
        (Fun::IndexOf, &[s, p, i]) => {
            let rest = e.apply(Fun::Drop, &[s, i])?;
            let index = e.add(i, e.len(e.apply(Fun::Before, &[rest, p])?)?)?;
            e.ite(e.and(&[is_within(e, i, s)?, e.contains(rest, p)?])?, is(index)?, is_int(-1)?)?
        }
        // ite(contains(s, p), t = before(s, p)·w·after(s, p), t = s)
        (Fun::Replace, &[s, p, w]) => {
            let (before, after) = (e.apply(Fun::Before, &[s, p])?, e.apply(Fun::After, &[s, p])?);
            e.ite(e.contains(s, p)?, is(e.concat(&[before, w, after])?)?, is(s)?)?
        }
        // ite(contains(s, p) ∧ p ≠ "", t = before(s, p)·w·replace_all(after(s, p), p, w), t = s)
        //     ∧ (|w| ≤ |p| → |t| ≤ |s|) ∧ (|p| ≤ |w| → |s| ≤ |t|) ∧ (p = w → t = s)
        (Fun::ReplaceAll, &[s, p, w]) => {
            let found = e.and(&[e.contains(s, p)?, !e.same(p, Id::EMPTY)?])?;
            let rest = e.apply(Fun::ReplaceAll, &[e.apply(Fun::After, &[s, p])?, p, w])?;
            let replaced = e.concat(&[e.apply(Fun::Before, &[s, p])?, w, rest])?;
            let fits = |a: Id, b: Id| e.le(e.len(a)?, e.len(b)?);
            e.and(&[
                e.ite(found, is(replaced)?, is(s)?)?,
                e.or(&[!fits(w, p)?, fits(t, s)?])?,
                e.or(&[!fits(p, w)?, fits(s, t)?])?,
                e.or(&[!e.same(p, w)?, is(s)?])?,
            ])?
        }
        // s ∈ Σ*·r·Σ* ∨ t = s
        (Fun::ReplaceRe | Fun::ReplaceReAll, &[s, r, _]) => {
            e.or(&[e.member(s, e.cats(&[Id::ALL, r, Id::ALL])?)?, is(s)?])?
        }
        // With m = mismatch(a, b): t = (to_code(at(a, m)) < to_code(at(b, m)))
        (Fun::Less, args @ &[a, b]) => {
            let m = e.apply(Fun::Mismatch, args)?;
            is(!e.le(code_at(e, b, m)?, code_at(e, a, m)?)?)?
        }
        // 0 ≤ t ≤ |a| ∧ t ≤ |b| ∧ take(a, t) = take(b, t)
        //     ∧ (to_code(at(a, t)) = to_code(at(b, t)) → t = |a| ∧ t = |b|)
        (Fun::Mismatch, &[a, b]) => {
            let shared = e.same(e.apply(Fun::Take, &[a, t])?, e.apply(Fun::Take, &[b, t])?)?;
            let ended = e.and(&[has_len(a, t)?, has_len(b, t)?])?;
            let longest = e.or(&[!e.same(code_at(e, a, t)?, code_at(e, b, t)?)?, ended])?;
            e.and(&[is_within(e, t, a)?, is_within(e, t, b)?, shared, longest])?
        }
        _ => return Err(Fault::Invalid("the term has no definition")),
    };
    Ok(vec![formula])
}

/// `0 ≤ n ≤ |string|`.
fn is_within(e: &Exprs, n: Id, string: Id) -> Checked<Id> {
    e.and(&[e.at_least(n, 0)?, e.le(n, e.len(string)?)?])
}

fn is_code(e: &Exprs, n: Id) -> Checked<Id> {
    e.and(&[e.at_least(n, 0)?, e.at_most(n, MAX_SMT_CHAR)?])
}

fn code_at(e: &Exprs, string: Id, index: Id) -> Checked<Id> {
    e.apply(Fun::Code, &[e.apply(Fun::Substr, &[string, index, e.int(1)?])?])
}
