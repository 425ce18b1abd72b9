//! What a literal or a recursive function means, asserted only once a round needs it.
//!
//! Invariant: whatever exists by an expansion is named by a total Skolem function.

use sigmastar_arith::Linear;
use sigmastar_regex::Re;

use super::definitions::first_occurrence;
use crate::expr::{Args, Exprs, Fun, Id};
use crate::lemma::Lemma;
use crate::rules::Schema;

/// What the literal `prop` means, if the procedures do not take it as it is. With `positions`, an
/// occurrence of a word gets a position rather than a regex.
pub fn expansion(exprs: &mut Exprs, prop: Id, positions: bool) -> Option<(Schema, Id)> {
    let (atom, positive) = exprs.unsigned(prop);
    Some(match (exprs.app(atom)?.0, positive, &exprs.children(atom)[..]) {
        (Fun::Contains, true, &[haystack, needle]) if exprs.as_word(needle).is_some() => {
            let wanted = positions && exprs.rules.lemmas.is_on(Schema::ContainsFirst);
            (Schema::ContainsFirst, wanted.then(|| first_occurrence(exprs, haystack, needle))?)
        }
        (Fun::Contains, true, &[haystack, needle]) => {
            let (all, sought) = (exprs.language(Re::ALL), exprs.raw(Fun::ToRe, &[needle]));
            let [before, after] =
                [0, 2].map(|index| exprs.raw(Fun::Piece(index), &[haystack, all, sought, all]));
            let parts = [before, needle, after];
            let cut = exprs.concat(&parts);
            (Schema::ContainsSomewhere, exprs.equal(haystack, cut))
        }
        (Fun::Less, true, &[a, b]) => {
            let index = exprs.raw(Fun::Mismatch, &[a, b]).as_sum();
            let [head_a, head_b] =
                [a, b].map(|side| exprs.substr(side, Linear::default(), index.clone()));
            let [code_a, code_b] = [a, b].map(|side| code_at(exprs, side, &index));
            let len = exprs.len(a);
            let parts =
                [exprs.le(&index, &len), exprs.equal(head_a, head_b), exprs.lt(&code_a, &code_b)];
            (Schema::LessMismatch, exprs.and(&parts))
        }
        (Fun::Less, false, &[a, b]) => {
            let options = [exprs.equal(a, b), exprs.less(b, a)];
            (Schema::LessTotal, exprs.or(&options))
        }
        (Fun::Member, true, &[string, language]) => {
            let (Fun::ReConcat, factors) = exprs.app(language)? else { return None };
            let (args, mut pieces, mut parts) =
                ([&[string], factors].concat(), Args::new(), Args::new());
            for (index, &factor) in (0..).zip(&args[1..]) {
                let piece = exprs
                    .as_singleton(factor)
                    .unwrap_or_else(|| exprs.raw(Fun::Piece(index), &args));
                parts.push(exprs.member(piece, factor));
                pieces.push(piece);
            }
            let cut = exprs.concat(&pieces);
            parts.push(exprs.equal(string, cut));
            (Schema::MemberPieces, exprs.and(&parts))
        }
        _ => return None,
    })
}

/// What it takes for `a` and `b` to differ.
pub fn difference(exprs: &mut Exprs, a: Id, b: Id) -> Id {
    let (len_a, len_b, one) = (exprs.len(a), exprs.len(b), Linear::constant(1));
    let index = match exprs.entails_le(&len_a, &one) || exprs.entails_le(&len_b, &one) {
        true => Linear::default(),
        false => exprs.raw(Fun::Mismatch, &[a, b]).as_sum(),
    };
    let [code_a, code_b] = [a, b].map(|side| code_at(exprs, side, &index));
    let alike = [exprs.eq(&len_a, &len_b), exprs.eq(&code_a, &code_b)];
    let alike = exprs.and(&alike);
    exprs.not(alike)
}

fn code_at(exprs: &mut Exprs, string: Id, index: &Linear) -> Linear {
    let letter = exprs.substr(string, index.clone(), Linear::constant(1));
    exprs.code(letter)
}

/// One step of the recursion that defines a reversal, or a replacement whose pattern allows one.
pub fn unfolding(exprs: &mut Exprs, output: Id) -> Option<Lemma> {
    let holds =
        |schema, step| Some(Lemma { schema, premises: Vec::new(), conclusions: vec![step] });
    if let Some([input]) = exprs.args(output, Fun::Reverse) {
        return Some(reversal(exprs, output, input));
    }
    let (Fun::Replace { all }, &[input, pattern, with]) = exprs.app(output)? else { return None };
    let go_on = |exprs: &mut Exprs, rest: Id| {
        if all { exprs.replace(rest, pattern, with, all) } else { rest }
    };
    let is = |exprs: &mut Exprs, value: Id| exprs.raw(Fun::Equal, &[output, value]);
    let unchanged = is(exprs, input);
    if let Some(needle) = exprs.as_singleton(pattern).filter(|_| all) {
        let (after, len) = (exprs.after(input, needle), exprs.len(needle));
        let rest = go_on(exprs, after);
        let replaced = exprs.replace_once(input, needle, with, Some(rest));
        let (proper, replaced) = (exprs.at_least(&len, 1), is(exprs, replaced));
        return holds(Schema::UnfoldWord, exprs.ite(proper, replaced, unchanged));
    }
    let re = exprs.as_language(pattern).filter(|&re| all || !exprs.regexes.nullable(re))?;
    let re = exprs.regexes.non_empty(re);
    // Either no match is left, or a shortest one starts the input, or its first character stays.
    let regexes = &mut *exprs.regexes;
    let [somewhere, at_start, shortest] =
        [regexes.containing(re), regexes.concat(re, Re::ALL), regexes.prefix_free(re)];
    let (somewhere, at_start) =
        (exprs.member_of(input, somewhere), exprs.member_of(input, at_start));
    let [matching, any, anything] = [shortest, Re::ANY, Re::ALL].map(|re| exprs.language(re));
    let args = [input, exprs.ite(at_start, matching, any), anything];
    let [head, rest] = [0, 1].map(|index| exprs.raw(Fun::Piece(index), &args));
    let cut = exprs.concat(&[head, rest]);
    let cut = exprs.equal(input, cut);
    let rests = [go_on(exprs, rest), exprs.replace(rest, pattern, with, all)];
    let [matched, copied] =
        [(shortest, with, rests[0]), (Re::ANY, head, rests[1])].map(|(re, first, rest)| {
            let value = exprs.concat(&[first, rest]);
            let parts = [cut, exprs.member_of(head, re), is(exprs, value)];
            exprs.and(&parts)
        });
    let step = exprs.ite(at_start, matched, copied);
    holds(Schema::UnfoldRegex, exprs.ite(somewhere, step, unchanged))
}

/// Both ends change places at once, so that a palindrome meets itself.
fn reversal(exprs: &mut Exprs, output: Id, input: Id) -> Lemma {
    let (len, one) = (exprs.len(input), Linear::constant(1));
    let [first, middle, last] =
        [(Linear::default(), one.clone()), (one.clone(), len.plus(-2)), (len.plus(-1), one)]
            .map(|(offset, count)| exprs.substr(input, offset, count));
    let turned = [last, exprs.mapped(Fun::Reverse, middle), first];
    let (long, turned) = (exprs.at_least(&len, 2), exprs.concat(&turned));
    let [turned, same] = [turned, input].map(|value| exprs.raw(Fun::Equal, &[output, value]));
    Lemma {
        schema: Schema::UnfoldReverse,
        premises: Vec::new(),
        conclusions: vec![exprs.ite(long, turned, same)],
    }
}
