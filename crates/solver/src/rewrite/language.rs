//! Regular languages and membership.
//!
//! Invariant: a language that mentions no variable is one `Language` node, compiled by the regex
//! engine. Membership in any other is taken apart as far as Boolean structure goes.

use sigmastar_arith::Linear;
use sigmastar_regex::{Re, UNBOUNDED};

use super::{Rule, mapping};
use crate::expr::{Args, Exprs, Fun, Id};
use crate::rules::Rewrite;

impl Exprs<'_> {
    pub fn member_of(&mut self, string: Id, re: Re) -> Id {
        let language = self.language(re);
        self.member(string, language)
    }

    pub fn member(&mut self, string: Id, language: Id) -> Id {
        const RULES: &[Rule<2>] = &[
            (Rewrite::MemberTrivial, trivial),
            (Rewrite::MemberWord, word),
            (Rewrite::MemberReverse, mapping::member),
            (Rewrite::MemberCounted, counted),
            (Rewrite::MemberBoolean, boolean),
            (Rewrite::MemberRange, range),
            (Rewrite::MemberRounds, rounds),
            (Rewrite::MemberPattern, pattern),
        ];
        self.rewrite(Fun::Member, [string, language], RULES)
    }

    /// Whether the counts of the loop `rounds` are in order, and allow the length of `string`.
    pub fn fits_rounds(&mut self, string: Id, rounds: Id) -> Id {
        let (args, len) = (self.children(rounds), self.len(string));
        let body = self.as_language(args[0]).unwrap_or(Re::ALL);
        let (min, max) = (self.regexes.min_len(body), self.regexes.max_len(body));
        let least = self.linear(args[1]);
        let mut all = vec![self.le(&least.scaled(&min.into()), &len)];
        if let Some(most) = args.get(2).map(|&most| self.linear(most)) {
            all.extend([self.at_least(&most, 0), self.le(&least, &most)]);
            let options = match max {
                UNBOUNDED => vec![self.at_least(&most, 1), self.at_most(&len, 0)],
                _ => vec![self.le(&len, &most.scaled(&max.into()))],
            };
            all.push(self.or(&options));
        }
        self.and(&all)
    }

    pub fn same_language(&mut self, a: Id, b: Id) -> Id {
        const RULES: &[Rule<2>] =
            &[(Rewrite::SameLanguage, |_, _, [a, b]| (a == b).then_some(Id::TRUE))];
        self.rewrite(Fun::SameLanguage, [a.min(b), a.max(b)], RULES)
    }
}

fn trivial(exprs: &mut Exprs, _: Fun, [_, language]: [Id; 2]) -> Option<Id> {
    let re = exprs.as_language(language)?;
    (re == Re::EMPTY || re == Re::ALL).then(|| Id::from(re == Re::ALL))
}

fn word(exprs: &mut Exprs, _: Fun, [string, language]: [Id; 2]) -> Option<Id> {
    exprs.as_singleton(language).map(|other| exprs.equal(string, other))
}

/// Letters are a matter of each part, and a count is one of arithmetic.
fn counted(exprs: &mut Exprs, _: Fun, [string, language]: [Id; 2]) -> Option<Id> {
    let parts = exprs.parts(string);
    parts.iter().filter(|&&part| exprs.as_word(part).is_none()).nth(1)?;
    let (letter, [min, step, max]) = exprs.regexes.as_counted(exprs.as_language(language)?)?;
    let (letters, len) = (exprs.regexes.star(letter), exprs.len(string));
    let mut all: Args = parts.iter().map(|&part| exprs.member_of(part, letters)).collect();
    let residue = exprs.remainder(&len, Linear::constant(step));
    all.extend([exprs.at_least(&len, min), exprs.is_zero(residue)]);
    all.extend((max != UNBOUNDED).then(|| exprs.at_most(&len, max)));
    Some(exprs.and(&all))
}

fn boolean(exprs: &mut Exprs, _: Fun, [string, language]: [Id; 2]) -> Option<Id> {
    let (fun @ (Fun::ReUnion | Fun::ReInter | Fun::ReNot | Fun::Ite), _) = exprs.app(language)?
    else {
        return None;
    };
    exprs.budget.spend(8).ok()?;
    let args = exprs.children(language);
    let operands = &args[usize::from(fun == Fun::Ite)..];
    let members: Args = operands.iter().map(|&operand| exprs.member(string, operand)).collect();
    Some(match fun {
        Fun::ReUnion => exprs.or(&members),
        Fun::ReInter => exprs.and(&members),
        Fun::ReNot => exprs.not(members[0]),
        _ => exprs.ite(args[0], members[0], members[1]),
    })
}

fn range(exprs: &mut Exprs, _: Fun, [string, language]: [Id; 2]) -> Option<Id> {
    let [lo, hi] = exprs.args(language, Fun::Range)?;
    let [lo, code, hi] = [lo, string, hi].map(|string| exprs.code(string));
    let ordered = [exprs.at_least(&lo, 0), exprs.le(&lo, &code), exprs.le(&code, &hi)];
    Some(exprs.and(&ordered))
}

fn rounds(exprs: &mut Exprs, _: Fun, [string, language]: [Id; 2]) -> Option<Id> {
    let (Fun::ReRounds, args) = exprs.app(language)? else { return None };
    let body = exprs.as_language(args[0])?;
    let width = exprs.regexes.min_len(body);
    if width == 0 || width == UNBOUNDED || width != exprs.regexes.max_len(body) {
        return None;
    }
    let star = exprs.regexes.star(body);
    let both = [exprs.member_of(string, star), exprs.fits_rounds(string, language)];
    Some(exprs.and(&both))
}

fn pattern(exprs: &mut Exprs, _: Fun, [string, language]: [Id; 2]) -> Option<Id> {
    let (Fun::ReConcat, _) = exprs.app(language)? else { return None };
    let (args, all) = (exprs.children(language), exprs.language(Re::ALL));
    let (open_start, open_end) = (args[0] == all, args[args.len() - 1] == all);
    let middle = &args[usize::from(open_start)..args.len() - usize::from(open_end)];
    let strings: Option<Args> = middle.iter().map(|&part| exprs.as_singleton(part)).collect();
    let middle = exprs.concat(&strings?);
    Some(match (open_start, open_end) {
        (false, false) => exprs.equal(string, middle),
        (true, true) => exprs.contains(string, middle),
        _ => exprs.affix_of(middle, string, open_start),
    })
}
