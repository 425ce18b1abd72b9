//! Regexes over unknowns, with each unknown read as one more letter.
//!
//! Putting words for the new letters is a homomorphism, so it keeps an inclusion between regexes
//! without complement. That refutes a negated membership for all values of the unknowns. And two
//! strings that are both powers of one letter are equal if their lengths are.
//!
//! Invariant: the new letters lie in an arena of their own, beyond each character of a constant.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{MAX_SMT_CHAR, Stop, deep};
use sigmastar_regex::{Re, Regexes};

use super::{Effort, Procedure};
use crate::expr::{Exprs, Fun, Id};
use crate::lemma::Advice;
use crate::round::{Fact, Round};
use crate::rules::Schema;

#[derive(Default)]
pub struct Inclusion {
    /// The sets of literals that it has been through.
    tried: FxHashSet<Vec<Id>>,
}

impl Procedure for Inclusion {
    const SCHEMAS: &[Schema] = &[Schema::Inclusion, Schema::SamePower];

    fn applies(&self, exprs: &Exprs, round: &Round) -> bool {
        round.opaque.iter().any(|&term| exprs.args::<2>(term, Fun::Member).is_some())
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        _: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let (mut known, mut denied, mut apart) = (Vec::new(), Vec::new(), Vec::new());
        for &atom in round.opaque {
            if let Some([string, language]) = exprs.args(atom, Fun::Member) {
                let list = if round.holds(exprs, atom) { &mut known } else { &mut denied };
                list.push((atom, string, language));
            }
        }
        for literal in round.stated().0 {
            match literal.fact {
                Fact::Member(string, re) => known.push((literal.prop, string, exprs.language(re))),
                Fact::Equal(a, b) => known.extend(
                    [(a, b), (b, a)].map(|(a, b)| (literal.prop, a, exprs.raw(Fun::ToRe, &[b]))),
                ),
                Fact::Distinct(a, b) => apart.push((literal.prop, a, b)),
                _ => {}
            }
        }
        let key: Vec<Id> = known
            .iter()
            .chain([&(Id::TRUE, Id::TRUE, Id::TRUE)])
            .chain(&denied)
            .chain(&apart)
            .map(|entry| entry.0)
            .collect();
        exprs.budget.spend(8 * key.len())?;
        if self.tried.contains(&key) {
            return Ok(());
        }
        let mut letters = Letters::new(&known);
        for (atom, string, language) in denied {
            let Some(outer) = letters.language(exprs, language)? else { continue };
            if let Some(premises) = letters.includes(exprs, outer, string)? {
                advice.add(Schema::Inclusion, premises, [atom]);
            }
        }
        let bases = known.iter().filter_map(|entry| match exprs.app(entry.2)? {
            (Fun::ReLoop(..), &[body]) => exprs.args::<1>(body, Fun::ToRe).map(|_| body),
            _ => None,
        });
        for base in bases.collect::<FxHashSet<Id>>() {
            let Some(base) = letters.language(exprs, base)? else { continue };
            let powers = letters.regexes.star(base);
            for &(prop, a, b) in &apart {
                let Some(first) = letters.includes(exprs, powers, a)? else { continue };
                let Some(second) = letters.includes(exprs, powers, b)? else { continue };
                let (a, b) = (exprs.len(a), exprs.len(b));
                advice.add(
                    Schema::SamePower,
                    [first, second, vec![prop, exprs.eq(&a, &b)]].concat(),
                    [],
                );
            }
        }
        self.tried.insert(key);
        Ok(())
    }
}

struct Letters {
    regexes: Regexes,
    /// For each string, the languages that it is in, each with the formula that says so.
    known: FxHashMap<Id, Vec<(Id, Id)>>,
    languages: FxHashMap<Id, Option<Re>>,
}

impl Letters {
    fn new(memberships: &[(Id, Id, Id)]) -> Self {
        let mut known = FxHashMap::<Id, Vec<_>>::default();
        for &(prop, string, language) in memberships {
            known.entry(string).or_default().push((prop, language));
        }
        Letters { regexes: Regexes::new(u32::MAX / 2), known, languages: FxHashMap::default() }
    }

    /// Premises under which `string` is in `outer`, if there are such. Each part is read as it is
    /// spelt, or as one of its languages.
    fn includes(
        &mut self,
        exprs: &mut Exprs,
        outer: Re,
        string: Id,
    ) -> Result<Option<Vec<Id>>, Stop> {
        let mut open = vec![(Re::EPSILON, vec![string], Vec::new())];
        while let Some((tail, mut rest, used)) = open.pop() {
            exprs.budget.spend(16 + rest.len() + used.len())?;
            let Some(last) = rest.pop() else {
                if self.regexes.is_subset(tail, outer, exprs.budget)? {
                    return Ok(Some(used));
                }
                continue;
            };
            match exprs.app(last) {
                Some((Fun::Concat, parts)) => {
                    open.push((tail, [&rest, parts].concat(), used.clone()))
                }
                _ => {
                    let own = self.spelt(exprs, last);
                    open.push((self.regexes.concat(own, tail), rest.clone(), used.clone()));
                }
            }
            for (prop, language) in self.known.get(&last).cloned().unwrap_or_default() {
                let used = [&used[..], &[prop]].concat();
                match exprs.args(language, Fun::ToRe) {
                    // Each equation is followed once, and only from a single part.
                    Some(_)
                        if used[..used.len() - 1].contains(&prop)
                            || exprs.parts(last).len() > 1 => {}
                    Some([other]) => open.push((tail, [&rest[..], &[other]].concat(), used)),
                    None => {
                        if let Some(own) = self.language(exprs, language)? {
                            open.push((self.regexes.concat(own, tail), rest.clone(), used));
                        }
                    }
                }
            }
        }
        Ok(None)
    }

    fn spelt(&mut self, exprs: &Exprs, string: Id) -> Re {
        let letters = exprs.parts(string).into_iter().flat_map(|part| match exprs.as_word(part) {
            Some(word) => word.to_vec(),
            None => vec![MAX_SMT_CHAR + 1 + part.index() as u32],
        });
        self.regexes.word(&letters.collect::<Vec<_>>())
    }

    /// A regex that the homomorphism takes to exactly `language`.
    fn language(&mut self, exprs: &mut Exprs, language: Id) -> Result<Option<Re>, Stop> {
        if let Some(&known) = self.languages.get(&language) {
            return Ok(known);
        }
        exprs.budget.spend(8)?;
        let re = match (exprs.as_language(language), exprs.app(language)) {
            (Some(re), _) => Some(self.constant(exprs, re)?),
            (_, Some((Fun::ToRe, &[string]))) => Some(self.spelt(exprs, string)),
            (_, Some((fun @ (Fun::ReConcat | Fun::ReUnion | Fun::ReLoop(..)), _))) => {
                let args = exprs
                    .children(language)
                    .into_iter()
                    .map(|arg| deep(|| self.language(exprs, arg)));
                args.collect::<Result<Option<Vec<Re>>, Stop>>()?.map(|args| match fun {
                    Fun::ReLoop(lo, hi) => self.regexes.repeat(args[0], lo, hi),
                    Fun::ReUnion => self.regexes.union(&args),
                    _ => self.regexes.concat_all(&args),
                })
            }
            _ => None,
        };
        self.languages.insert(language, re);
        Ok(re)
    }

    fn constant(&mut self, exprs: &mut Exprs, re: Re) -> Result<Re, Stop> {
        if re == Re::ALL {
            return Ok(re);
        }
        let mut nfa = exprs.regexes.unfold(re, exprs.budget)?;
        for (class, _) in nfa.edges.iter_mut().flatten() {
            *class = self.regexes.classes.from_ranges(exprs.regexes.classes.ranges(*class));
        }
        Ok(self.regexes.automaton(nfa))
    }
}
