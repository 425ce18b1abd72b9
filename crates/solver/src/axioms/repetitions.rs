//! Membership in a regex over unknowns: its lengths, and one round of a loop.
//!
//! Invariant: a language with a complement, a range or a `RegLan` constant in it gets no bounds.

use sigmastar_arith::Linear;
use sigmastar_base::deep;
use sigmastar_regex::{Re, UNBOUNDED};

use crate::expr::{Exprs, Fun, Id, total};
use crate::lemma::Lemma;
use crate::rules::Schema;

/// Bounds on the lengths of the words of `language`.
pub fn length_range(exprs: &mut Exprs, language: Id) -> Option<(Linear, Option<Linear>)> {
    exprs.budget.spend(4).ok()?;
    if let Some(re) = exprs.as_language(language) {
        let (min, max) = (exprs.regexes.min_len(re), exprs.regexes.max_len(re));
        return Some((Linear::constant(min), (max != UNBOUNDED).then(|| Linear::constant(max))));
    }
    let (fun, args) = (exprs.app(language)?.0, exprs.children(language));
    if fun == Fun::ToRe {
        return Some((exprs.len(args[0]), Some(exprs.len(args[0]))));
    }
    matches!(fun, Fun::ReConcat | Fun::ReUnion | Fun::ReLoop(..)).then_some(())?;
    let ranges = args.iter().map(|&arg| deep(|| length_range(exprs, arg)));
    let (mins, maxes): (Vec<_>, Vec<_>) = ranges.collect::<Option<Vec<_>>>()?.into_iter().unzip();
    let maxes: Option<Vec<Linear>> = maxes.into_iter().collect();
    let mut extreme = |sums: Vec<Linear>, least: bool| {
        sums.into_iter().reduce(|a, b| {
            let first = if least { exprs.le(&a, &b) } else { exprs.le(&b, &a) };
            exprs.ite_sum(first, a, b)
        })
    };
    Some(match fun {
        Fun::ReLoop(lo, hi) => {
            let max = maxes.filter(|_| hi != UNBOUNDED).map(|max| max[0].scaled(&hi.into()));
            (mins[0].scaled(&lo.into()), max)
        }
        Fun::ReUnion => (extreme(mins, true)?, maxes.and_then(|maxes| extreme(maxes, false))),
        _ => (total(&mins), maxes.map(|maxes| total(&maxes))),
    })
}

/// What membership in `language` says of the length. A power is a multiple of its base long.
pub fn member_lengths(exprs: &mut Exprs, string: Id, language: Id) -> Option<Id> {
    let ((min, max), len) = (length_range(exprs, language)?, exprs.len(string));
    let mut facts = vec![exprs.le(&min, &len)];
    facts.extend(max.map(|max| exprs.le(&len, &max)));
    if let Some((Fun::ReLoop(..), &[body])) = exprs.app(language)
        && let Some((unit, _)) =
            length_range(exprs, body).filter(|range| Some(&range.0) == range.1.as_ref())
    {
        let rounds = exprs.quotient(len.clone(), unit.clone());
        let whole = exprs.product(rounds, unit);
        facts.push(exprs.eq(&len, &whole));
    }
    Some(exprs.and(&facts))
}

/// A word of a loop is empty, or has a round that is not at one end. `last` says at which.
pub fn round_of_loop(exprs: &mut Exprs, atom: Id, last: bool) -> Option<Lemma> {
    let [string, language] = exprs.args(atom, Fun::Member)?;
    let (Fun::ReLoop(lo, hi @ 1..), &[body]) = exprs.app(language)? else { return None };
    // What is left after a round goes on at the same end, or the lemmas would double each time.
    if let Some((Fun::Piece(at), args)) = exprs.app(string)
        && (at == 1) == last
        && args[1 + at as usize] == language
    {
        return None;
    }
    let fewer = Fun::ReLoop(lo.saturating_sub(1), if hi == UNBOUNDED { hi } else { hi - 1 });
    let more = exprs.regexes.repeat(Re::ANY, 1, UNBOUNDED);
    let more = exprs.language(more);
    let mut languages = [exprs.apply(Fun::ReInter, &[body, more]), exprs.apply(fewer, &[body])];
    languages.rotate_left(last.into());
    let mut pieces =
        [0, 1].map(|at| exprs.raw(Fun::Piece(at), &[string, languages[0], languages[1]]));
    let (round, rest) = (usize::from(last), usize::from(!last));
    pieces[round] = exprs.as_singleton(body).unwrap_or(pieces[round]);
    let (cut, width, len) = (exprs.concat(&pieces), exprs.len(pieces[round]), exprs.len(string));
    let parts = [
        exprs.equal(string, cut),
        exprs.at_least(&width, 1),
        exprs.member(pieces[round], body),
        exprs.member(pieces[rest], languages[rest]),
    ];
    let conclusions = vec![exprs.at_most(&len, 0), exprs.and(&parts)];
    Some(Lemma { schema: Schema::UnfoldLoop, premises: vec![atom], conclusions })
}
