//! Where the characters of a string come from, if a replacement or a regex over unknowns makes it.
//!
//! An instance speaks for one value of the unknowns. These lemmas speak for all: how long the string
//! is, and which of the needles and classes that the round names can appear in it.
//!
//! Invariant: there are finitely many for a round, as none names a new needle or class.

use sigmastar_arith::Linear;
use sigmastar_base::Stop;
use sigmastar_regex::{Class, Re, UNBOUNDED};

use super::{Effort, Procedure};
use crate::axioms::{length_range, member_lengths};
use crate::expr::{Exprs, Fun, Id};
use crate::lemma::Advice;
use crate::round::{Fact, Round};
use crate::rules::Schema;
use crate::tuning::MAX_TRACED;

pub struct Provenance;

impl Procedure for Provenance {
    const SCHEMAS: &[Schema] = &[
        Schema::PowerLengths,
        Schema::OutputChange,
        Schema::OutputFactor,
        Schema::OutputKeeps,
        Schema::OutputLetters,
    ];

    fn applies(&self, exprs: &Exprs, round: &Round) -> bool {
        let mut funs = round.opaque.iter().filter_map(|&term| exprs.app(term)).map(|app| app.0);
        funs.any(|fun| matches!(fun, Fun::Replace { .. } | Fun::Member | Fun::Reverse))
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        _: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let (needles, classes) = named(exprs, round)?;
        for &term in round.opaque {
            exprs.budget.spend(64 * (1 + needles.len() + classes.len()))?;
            match (exprs.app(term).map(|app| app.0), &exprs.children(term)[..]) {
                (Some(Fun::Replace { all }), &[input, pattern, with]) => {
                    let replace = Replace { output: term, input, pattern, with, all };
                    replace.change(exprs, advice);
                    needles.iter().for_each(|&needle| replace.factor(exprs, needle, advice));
                    for &class in &classes {
                        let kept =
                            sources(exprs, pattern).map(|taken| [&taken[..], &[term]].concat());
                        letters(exprs, class, None, &[input, with], term, advice);
                        kept.inspect(|kept| letters(exprs, class, None, kept, input, advice));
                    }
                }
                (Some(Fun::Reverse), &[input]) => {
                    for &class in &classes {
                        letters(exprs, class, None, &[input], term, advice);
                        letters(exprs, class, None, &[term], input, advice);
                    }
                }
                (Some(Fun::Member), &[string, language]) if round.holds(exprs, term) => {
                    let lengths = member_lengths(exprs, string, language);
                    lengths.inspect(|&lengths| advice.add(Schema::PowerLengths, [term], [lengths]));
                    let Some(sources) = sources(exprs, language) else { continue };
                    for &class in &classes {
                        letters(exprs, class, Some(term), &sources, string, advice);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// The needles that the facts search for, and the classes that they keep some string within.
fn named(exprs: &mut Exprs, round: &Round) -> Result<(Vec<Id>, Vec<Class>), Stop> {
    let (mut needles, mut classes) = (Vec::new(), Vec::new());
    for &id in &round.component.members {
        exprs.budget.spend(1)?;
        needles.extend(exprs.args(id, Fun::Contains).map(|[_, needle]| needle));
    }
    for literal in round.stated().0 {
        let Fact::Member(_, re) = literal.fact else { continue };
        let regexes = &mut *exprs.regexes;
        for re in [re, regexes.not(re)] {
            let sought = regexes.as_containing(re).and_then(|inner| regexes.as_class(inner));
            classes.push(
                sought.map(|c| regexes.classes.not(c)).unwrap_or_else(|| regexes.alphabet(re)),
            );
        }
    }
    classes.retain(|&class| class != exprs.regexes.classes.all() && !class.is_empty());
    Ok((first_few(needles), first_few(classes)))
}

fn first_few<T: PartialEq>(all: Vec<T>) -> Vec<T> {
    let mut few = Vec::new();
    for item in all {
        if few.len() < MAX_TRACED && !few.contains(&item) {
            few.push(item);
        }
    }
    few
}

/// The strings and constant languages that the words of `language` are put together from.
fn sources(exprs: &Exprs, language: Id) -> Option<Vec<Id>> {
    let (mut found, mut stack) = (Vec::new(), vec![language]);
    while let Some(id) = stack.pop() {
        exprs.budget.spend(1).ok()?;
        match exprs.app(id) {
            Some((Fun::ToRe, &[string])) => found.push(string),
            Some((Fun::ReConcat | Fun::ReUnion | Fun::ReInter | Fun::ReLoop(..), args)) => {
                stack.extend(args)
            }
            _ => found.push(exprs.as_language(id).map(|_| id)?),
        }
    }
    Some(found)
}

/// Under `guard`, `string` keeps within `class` if all its `sources` do.
fn letters(
    exprs: &mut Exprs,
    class: Class,
    guard: Option<Id>,
    sources: &[Id],
    string: Id,
    advice: &mut Advice,
) {
    let letter = exprs.regexes.class(class);
    let (words, mut premises) = (exprs.regexes.star(letter), Vec::from_iter(guard));
    for &source in sources {
        match exprs.as_language(source).map(|re| exprs.regexes.alphabet(re)) {
            Some(own) if exprs.regexes.classes.minus(own, class).is_empty() => {}
            Some(_) => return,
            None => premises.push(exprs.member_of(source, words)),
        }
    }
    if !premises.contains(&Id::FALSE) {
        advice.add(Schema::OutputLetters, premises, [exprs.member_of(string, words)]);
    }
}

struct Replace {
    output: Id,
    input: Id,
    pattern: Id,
    with: Id,
    all: bool,
}

impl Replace {
    /// That `string` holds something to replace.
    fn has_match(&self, exprs: &mut Exprs, string: Id) -> Id {
        let (all, more) = (exprs.language(Re::ALL), exprs.regexes.repeat(Re::ANY, 1, UNBOUNDED));
        if let Some(needle) = exprs.as_singleton(self.pattern) {
            let len = exprs.len(needle);
            let both = [exprs.contains(string, needle), exprs.at_least(&len, u8::from(self.all))];
            return exprs.and(&both);
        }
        let matches = if self.all { exprs.language(more) } else { all };
        let matches = exprs.apply(Fun::ReInter, &[self.pattern, matches]);
        let somewhere = exprs.apply(Fun::ReConcat, &[all, matches, all]);
        exprs.member(string, somewhere)
    }

    /// Without a match nothing changes. Each match changes the length in the same direction.
    fn change(&self, exprs: &mut Exprs, advice: &mut Advice) {
        let found = self.has_match(exprs, self.input);
        let (absent, same) = (exprs.not(found), exprs.raw(Fun::Equal, &[self.output, self.input]));
        advice.add(Schema::OutputChange, [absent], [same]);
        advice.add(Schema::OutputChange, [found], [exprs.contains(self.output, self.with)]);
        let (gain, given) =
            (&exprs.len(self.output) - &exprs.len(self.input), exprs.len(self.with));
        let Some((least, most)) = length_range(exprs, self.pattern) else { return };
        let shrinking = (&least - &given, -&gain);
        for (each, total) in most.map(|most| (&given - &most, gain)).into_iter().chain([shrinking])
        {
            let premises = [found, exprs.le(&Linear::default(), &each)];
            advice.add(Schema::OutputChange, premises, [exprs.le(&each, &total)]);
        }
    }

    /// An occurrence in the output was copied, or lies in the substitute, or touches an end of it.
    /// A character of the input is copied, unless a match may hold it.
    fn factor(&self, exprs: &mut Exprs, needle: Id, advice: &mut Advice) {
        let (width, given) = (exprs.len(needle), exprs.len(self.with));
        let [read, written, brought] =
            [self.input, self.output, self.with].map(|s| exprs.contains(s, needle));
        // A first replacement lets later matches pass.
        let stopped = if self.all { self.has_match(exprs, needle) } else { Id::FALSE };
        let copied = [read, exprs.not(stopped)];
        let mut touches = vec![exprs.at_most(&given, 0)];
        for offset in [Linear::default(), given.plus(-1)] {
            let end = exprs.substr(self.with, offset, Linear::constant(1));
            touches.push(exprs.contains(needle, end));
        }
        let touching = [exprs.at_least(&width, 2), exprs.or(&touches)];
        advice.add(
            Schema::OutputFactor,
            [written],
            [exprs.and(&copied), brought, exprs.and(&touching)],
        );
        if let Some(sought) = exprs.as_singleton(self.pattern) {
            let premises = [exprs.at_most(&width, 1), read];
            advice.add(Schema::OutputKeeps, premises, [exprs.contains(sought, needle), written]);
        }
    }
}
