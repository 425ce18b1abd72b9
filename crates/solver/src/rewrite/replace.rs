//! Replacements, whose pattern is always a language.
//!
//! Invariant: a first replacement of a string stays a `Replace` only if it is a transducer.

use sigmastar_regex::Re;

use super::Rule;
use crate::expr::{Args, Exprs, Fun, Id};
use crate::rules::Rewrite;

const ALL: Fun = Fun::Replace { all: true };

impl Exprs<'_> {
    /// `str.replace_re`, or `str.replace_re_all`.
    pub fn replace(&mut self, input: Id, pattern: Id, with: Id, all: bool) -> Id {
        const RULES: &[Rule<3>] = &[
            (Rewrite::ReplaceNullable, nullable),
            (Rewrite::ReplaceNothing, nothing),
            (Rewrite::ReplaceChars, chars),
            (Rewrite::ReplaceSame, same),
            (Rewrite::ReplaceSplit, split),
        ];
        self.rewrite(Fun::Replace { all }, [input, pattern, with], RULES)
    }

    /// Replaces the first `needle`. What follows it stays, unless `rest` takes its place.
    pub fn replace_once(&mut self, input: Id, needle: Id, with: Id, rest: Option<Id>) -> Id {
        let found = self.contains(input, needle);
        let rest = rest.unwrap_or_else(|| self.after(input, needle));
        let parts = [self.before(input, needle), with, rest];
        let replaced = self.concat(&parts);
        self.ite(found, replaced, input)
    }
}

fn nullable(exprs: &mut Exprs, fun: Fun, [input, pattern, with]: [Id; 3]) -> Option<Id> {
    let re = exprs.as_language(pattern)?;
    (fun != ALL && exprs.regexes.nullable(re)).then(|| exprs.concat(&[with, input]))
}

fn nothing(exprs: &mut Exprs, fun: Fun, [input, pattern, _]: [Id; 3]) -> Option<Id> {
    let re = exprs.as_language(pattern);
    let only_empty_matches = re == Some(Re::EPSILON) || input == Id::EPSILON;
    (re == Some(Re::EMPTY) || (fun == ALL && only_empty_matches)).then_some(input)
}

fn chars(exprs: &mut Exprs, fun: Fun, [input, pattern, with]: [Id; 3]) -> Option<Id> {
    let (parts, re) = (exprs.parts(input), exprs.as_language(pattern)?);
    (fun == ALL && parts.len() > 1 && exprs.regexes.max_len(re) == 1).then(|| {
        let parts: Args =
            parts.iter().map(|&part| exprs.replace(part, pattern, with, true)).collect();
        exprs.concat(&parts)
    })
}

fn same(exprs: &mut Exprs, _: Fun, [input, pattern, with]: [Id; 3]) -> Option<Id> {
    (exprs.as_singleton(pattern)? == with).then_some(input)
}

fn split(exprs: &mut Exprs, fun: Fun, [input, pattern, with]: [Id; 3]) -> Option<Id> {
    let needle = exprs.as_singleton(pattern)?;
    (fun != ALL && exprs.replacement(pattern, with, false).is_none())
        .then(|| exprs.replace_once(input, needle, with, None))
}
