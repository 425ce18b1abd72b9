//! What the functions and predicates beyond equations and memberships mean, in terms of those.
//!
//! Invariant: every model of the formula satisfies these definitions, and a model of the
//! definitions gives each function its true value.

use sigmastar_arith::Linear;
use sigmastar_regex::{Re, UNBOUNDED};

use crate::expr::{Args, Exprs, Fun, Id};

/// Where the guard holds, so does the consequence.
pub type Case = (Id, Id);

/// The definition of `term`. Its equations are raw: the rewriter, knowing `term`, would drop them.
pub fn definition(exprs: &mut Exprs, term: Id) -> Vec<Case> {
    let Some((fun, _)) = exprs.app(term) else { return Vec::new() };
    let is = |exprs: &mut Exprs, value: Id| exprs.raw(Fun::Equal, &[term, value]);
    match (fun, &exprs.children(term)[..]) {
        (Fun::Name, &[named]) => vec![(Id::TRUE, is(exprs, named))],
        (Fun::Ite, &[condition, then, otherwise]) => {
            let (then, otherwise) = (is(exprs, then), is(exprs, otherwise));
            either(exprs, condition, then, otherwise)
        }
        (Fun::Substr, &[whole, offset, _]) => substr(exprs, term, whole, offset),
        (Fun::Before | Fun::After, &[haystack, needle]) => {
            let (found, split) =
                (exprs.contains(haystack, needle), first_occurrence(exprs, haystack, needle));
            let absent = is(exprs, if fun == Fun::Before { haystack } else { Id::EPSILON });
            either(exprs, found, split, absent)
        }
        (Fun::Replace { all: false }, &[input, pattern, with])
            if is_reduced_replace(exprs, term) =>
        {
            let needle = exprs.as_singleton(pattern).unwrap_or(Id::EPSILON);
            let replaced = exprs.replace_once(input, needle, with, None);
            vec![(Id::TRUE, is(exprs, replaced))]
        }
        (Fun::FromCode, &[code]) => {
            let len = exprs.len(term);
            let own = exprs.raw(Fun::Code, &[term]);
            vec![(exprs.at_least(&len, 1), exprs.same(own, code))]
        }
        (Fun::FromInt, &[number]) => {
            let (natural, own) =
                (exprs.at_least(&exprs.linear(number), 0), exprs.raw(Fun::Value(10), &[term]));
            let canonical = exprs.canonical_numerals(10);
            let written = [exprs.member_of(term, canonical), exprs.same(own, number)];
            let (written, empty) = (exprs.and(&written), is(exprs, Id::EPSILON));
            either(exprs, natural, written, empty)
        }
        (Fun::Code, &[string]) => {
            let len = exprs.len(string);
            let single = exprs.between(&len, 1, 1);
            natural_if(exprs, term, single)
        }
        (Fun::Value(base), &[string]) => {
            let numerals = exprs.numerals(base);
            let numeral = exprs.member_of(string, numerals);
            natural_if(exprs, term, numeral)
        }
        (Fun::Div, &[dividend, divisor]) => {
            let divisor = exprs.linear(divisor);
            let rest = &exprs.linear(dividend) - &exprs.product(term.as_sum(), divisor.clone());
            let (size, by_zero) = (exprs.abs(divisor.clone()), exprs.is_zero(divisor));
            let bounds = [exprs.at_least(&rest, 0), exprs.lt(&rest, &size)];
            vec![(exprs.not(by_zero), exprs.and(&bounds))]
        }
        _ => Vec::new(),
    }
}

/// Whether `term` replaces the first occurrence of a word, which a definition covers.
pub fn is_reduced_replace(exprs: &mut Exprs, term: Id) -> bool {
    let args = exprs.args(term, Fun::Replace { all: false });
    args.is_some_and(|[_, pattern, _]| exprs.as_singleton(pattern).is_some())
}

fn either(exprs: &mut Exprs, condition: Id, then: Id, otherwise: Id) -> Vec<Case> {
    vec![(condition, then), (exprs.not(condition), otherwise)]
}

fn natural_if(exprs: &mut Exprs, atom: Id, condition: Id) -> Vec<Case> {
    let natural = exprs.at_least(&atom.as_sum(), 0);
    let undefined = exprs.not(natural);
    either(exprs, condition, natural, undefined)
}

/// The length says all about an empty window. Any other cuts `whole` in three.
fn substr(exprs: &mut Exprs, window: Id, whole: Id, offset: Id) -> Vec<Case> {
    let (len, offset) = (exprs.len(window), exprs.linear(offset));
    let left = &exprs.len(whole) - &offset;
    // A window that is meant to reach the end does, unless it is empty.
    let to_end =
        exprs.args(window, Fun::Substr).is_some_and(|[_, _, count]| exprs.linear(count) == left);
    let beyond = if to_end { Linear::default() } else { &left - &len };
    let [prefix, suffix] = [(Fun::Prefix, &offset), (Fun::Suffix, &beyond)].map(|(side, count)| {
        if *count == Linear::default() {
            return Id::EPSILON;
        }
        let count = exprs.sum(count.clone());
        exprs.raw(side, &[whole, count])
    });
    let (cut, skipped) = (exprs.concat(&[prefix, window, suffix]), exprs.len(prefix));
    let parts = [exprs.raw(Fun::Equal, &[whole, cut]), exprs.eq(&skipped, &offset)];
    vec![(exprs.at_least(&len, 1), exprs.and(&parts))]
}

/// `haystack = before·needle·after`, and no occurrence starts within `before`.
pub fn first_occurrence(exprs: &mut Exprs, haystack: Id, needle: Id) -> Id {
    let [before, after] =
        [Fun::Before, Fun::After].map(|side| exprs.raw(side, &[haystack, needle]));
    let cut = exprs.concat(&[before, needle, after]);
    let len = exprs.len(needle);
    let stem = exprs.substr(needle, Linear::default(), len.plus(-1));
    let earlier = exprs.concat(&[before, stem]);
    let (earlier, skipped) = (exprs.contains(earlier, needle), exprs.len(before));
    let (proper, first, at_start) =
        (exprs.at_least(&len, 1), exprs.not(earlier), exprs.at_most(&skipped, 0));
    let parts = [exprs.raw(Fun::Equal, &[haystack, cut]), exprs.ite(proper, first, at_start)];
    exprs.and(&parts)
}

/// Arithmetic that follows from `id` being true or being what it is. It prunes the search, and
/// no model needs to be checked against it.
pub fn length_facts(exprs: &mut Exprs, id: Id) -> Vec<Case> {
    let Some((fun, _)) = exprs.app(id) else { return Vec::new() };
    match (fun, &exprs.children(id)[..]) {
        (Fun::Equal, &[a, b]) => {
            let excess = &exprs.len(a) - &exprs.len(b);
            vec![(id, exprs.at_most(&excess, 0)), (id, exprs.at_least(&excess, 0))]
        }
        (Fun::Contains, &[haystack, needle]) => {
            let (room, needed) = (exprs.len(haystack), exprs.len(needle));
            vec![(id, exprs.le(&needed, &room)), (exprs.not(id), exprs.at_least(&needed, 1))]
        }
        // Ranks give the order its transitivity, which positions would find only case by case.
        (Fun::Less, &[a, b]) => {
            let [a, b] = [a, b].map(|side| exprs.raw(Fun::Rank, &[side]).as_sum());
            vec![(id, exprs.lt(&a, &b)), (exprs.not(id), exprs.le(&b, &a))]
        }
        (Fun::Member, &[string, language]) => {
            let Some(inside) = exprs.as_language(language) else { return Vec::new() };
            let (len, outside) = (exprs.len(string), exprs.regexes.not(inside));
            let mut facts = Vec::new();
            for (guard, re) in [(id, inside), (exprs.not(id), outside)] {
                let (min, max) = (exprs.regexes.min_len(re), exprs.regexes.max_len(re));
                facts.push((guard, exprs.at_least(&len, min)));
                facts.extend((max != UNBOUNDED).then(|| (guard, exprs.at_most(&len, max))));
            }
            facts
        }
        (Fun::Replace { all }, &[input, pattern, with]) => {
            replacement_lengths(exprs, id, [input, pattern, with], all)
        }
        (Fun::Product, &[a, b]) => {
            let [a, b, product] = [a, b, id].map(|id| exprs.linear(id));
            let mut facts = Vec::new();
            for (a, b, product) in [
                (&a, &b, &product),
                (&-&a, &-&b, &product),
                (&-&a, &b, &-&product),
                (&a, &-&b, &-&product),
            ] {
                // (a - 1)(b - 1) >= 0 in each quadrant.
                let positive = [exprs.at_least(a, 1), exprs.at_least(b, 1)];
                facts.push((exprs.and(&positive), exprs.le(&(a + b).plus(-1), product)));
            }
            let zero = exprs.is_zero(product);
            facts.extend([a, b].map(|factor| (exprs.is_zero(factor), zero)));
            facts
        }
        _ => Vec::new(),
    }
}

/// Each of `n` matches takes characters from the input and gives `with` to the output.
fn replacement_lengths(
    exprs: &mut Exprs,
    output: Id,
    [input, pattern, with]: [Id; 3],
    all: bool,
) -> Vec<Case> {
    let Some(rule) = exprs.replacement(pattern, with, all) else { return Vec::new() };
    let matches = exprs.raw(Fun::Index, &[output]).as_sum();
    let (min, max) =
        (exprs.regexes.min_len(rule.pattern).max(all.into()), exprs.regexes.max_len(rule.pattern));
    let input = exprs.len(input);
    let taken = &(&input + &matches.scaled(&rule.with.len().into())) - &exprs.len(output);
    let mut facts = vec![exprs.le(&matches.scaled(&min.into()), &taken), exprs.le(&taken, &input)];
    facts.extend((max != UNBOUNDED).then(|| exprs.le(&taken, &matches.scaled(&max.into()))));
    facts.extend((!all).then(|| exprs.at_most(&matches, 1)));
    facts.into_iter().map(|fact| (Id::TRUE, fact)).collect()
}

/// What the literal `prop` means, if the theory does not take it as it is. With `positional`, an
/// occurrence of a word gets a position rather than a regex.
pub fn expansion(exprs: &mut Exprs, prop: Id, positional: bool) -> Option<Id> {
    let (atom, positive) = exprs.unsigned(prop);
    let skolem = |exprs: &mut Exprs, index: usize| exprs.raw(Fun::Skolem(index as u32), &[atom]);
    Some(match (exprs.app(atom)?.0, positive, &exprs.children(atom)[..]) {
        (Fun::Contains, true, &[haystack, needle]) if exprs.as_word(needle).is_some() => {
            positional.then(|| first_occurrence(exprs, haystack, needle))?
        }
        (Fun::Contains, true, &[haystack, needle]) => {
            let parts = [skolem(exprs, 0), needle, skolem(exprs, 1)];
            let cut = exprs.concat(&parts);
            exprs.equal(haystack, cut)
        }
        (Fun::Less, true, &[a, b]) => {
            let index = exprs.raw(Fun::Index, &[atom]).as_sum();
            let [head_a, head_b] =
                [a, b].map(|side| exprs.substr(side, Linear::default(), index.clone()));
            let [code_a, code_b] = [a, b].map(|side| code_at(exprs, side, &index));
            let len = exprs.len(a);
            let parts =
                [exprs.le(&index, &len), exprs.equal(head_a, head_b), exprs.lt(&code_a, &code_b)];
            exprs.and(&parts)
        }
        (Fun::Less, false, &[a, b]) => {
            let options = [exprs.equal(a, b), exprs.less(b, a)];
            exprs.or(&options)
        }
        (Fun::Member, true, &[string, language]) => {
            let (Fun::ReConcat, factors) = exprs.app(language)? else { return None };
            let (mut pieces, mut parts) = (Args::new(), Args::new());
            for (index, factor) in Args::from_slice(factors).into_iter().enumerate() {
                let piece = exprs.as_singleton(factor).unwrap_or_else(|| skolem(exprs, index));
                parts.push(exprs.member(piece, factor));
                pieces.push(piece);
            }
            let cut = exprs.concat(&pieces);
            parts.push(exprs.equal(string, cut));
            exprs.and(&parts)
        }
        _ => return None,
    })
}

/// What it takes for the equation `atom` between `a` and `b` to be false.
pub fn difference(exprs: &mut Exprs, atom: Id, a: Id, b: Id) -> Id {
    let (len_a, len_b, one) = (exprs.len(a), exprs.len(b), Linear::constant(1));
    let index = match exprs.entails_le(&len_a, &one) || exprs.entails_le(&len_b, &one) {
        true => Linear::default(),
        false => exprs.raw(Fun::Index, &[atom]).as_sum(),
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

/// One step of the recursion that defines a replacement, where its pattern allows one.
pub fn unfolding(exprs: &mut Exprs, output: Id) -> Option<Id> {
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
        return Some(exprs.ite(proper, replaced, unchanged));
    }
    let re = exprs.as_language(pattern)?;
    let re = exprs.regexes.non_empty(re);
    // Either no match is left, or a shortest one starts the input, or its first character stays.
    let [head, rest] = [0, 1].map(|index| exprs.raw(Fun::Skolem(index), &[output]));
    let regexes = &mut *exprs.regexes;
    let [somewhere, at_start, shortest] =
        [regexes.containing(re), regexes.concat(re, Re::ALL), regexes.prefix_free(re)];
    let cut = exprs.concat(&[head, rest]);
    let cut = exprs.equal(input, cut);
    let rests = [go_on(exprs, rest), exprs.replace(rest, pattern, with, all)];
    let [matched, copied] =
        [(shortest, with, rests[0]), (Re::ANY, head, rests[1])].map(|(re, first, rest)| {
            let value = exprs.concat(&[first, rest]);
            let parts = [cut, exprs.member_of(head, re), is(exprs, value)];
            exprs.and(&parts)
        });
    let (somewhere, at_start) =
        (exprs.member_of(input, somewhere), exprs.member_of(input, at_start));
    let step = exprs.ite(at_start, matched, copied);
    Some(exprs.ite(somewhere, step, unchanged))
}
