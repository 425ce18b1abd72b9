//! Counting: a string needs room for all that it is known to hold.
//!
//! Arithmetic starts from the least lengths, at which it can be far harder to show that nothing
//! fits than to count.
//!
//! Invariant: each bound holds for every placement of what is counted.

use std::collections::BTreeMap;

use sigmastar_base::Stop;

use super::{Effort, Procedure};
use crate::expr::{Exprs, Fun, Id};
use crate::lemma::Advice;
use crate::round::{Fact, Round};
use crate::rules::Schema;

/// A concatenation has room for the factors that it must contain.
pub struct Superstring;

impl Procedure for Superstring {
    const SCHEMAS: &[Schema] = &[Schema::Superstring];

    fn applies(&self, _: &Exprs, round: &Round) -> bool {
        !round.pinned.is_empty() && round.has(|fact| matches!(fact, Fact::Member(..)))
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        _: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let mut memberships = round.open_memberships(exprs);
        // A variable has all of them in its own language, where they give a smaller conflict.
        memberships.retain(|&(string, re, _)| {
            matches!(exprs.app(string), Some((Fun::Concat, _)))
                && exprs.regexes.as_containing(re).is_some()
        });
        for group in memberships.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
            let all = exprs.regexes.inter(&Vec::from_iter(group.iter().map(|member| member.1)));
            let (least, len) = (exprs.regexes.least_len(all, exprs.budget)?, exprs.len(group[0].0));
            if least > exprs.regexes.min_len(all) && round.value(&len) < least.into() {
                let premises: Vec<Id> = group.iter().map(|member| member.2).collect();
                advice.add(Schema::Superstring, premises, [exprs.at_least(&len, least)]);
            }
        }
        Ok(())
    }
}

/// A string has room for all the letters of the words that windows into it are equal to.
pub struct WindowLetters;

impl Procedure for WindowLetters {
    const SCHEMAS: &[Schema] = &[Schema::WindowLetters];

    fn applies(&self, _: &Exprs, round: &Round) -> bool {
        round.has(|fact| matches!(fact, Fact::Equal(..)))
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        _: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        // For each string and letter, the most occurrences in one window, and the literal that says so.
        let mut needs: BTreeMap<Id, BTreeMap<u32, (usize, Id)>> = BTreeMap::new();
        for literal in round.literals {
            let Fact::Equal(a, b) = literal.fact else { continue };
            for (window, word) in [(a, b), (b, a)] {
                let (Some([whole, _, _]), Some(word)) =
                    (exprs.args(window, Fun::Substr), exprs.as_word(word))
                else {
                    continue;
                };
                exprs.budget.spend(8 + word.len())?;
                let mut letters = word.to_vec();
                letters.sort_unstable();
                for run in letters.chunk_by(|c, d| c == d) {
                    let need =
                        needs.entry(whole).or_default().entry(run[0]).or_insert((0, Id::TRUE));
                    *need = (run.len(), literal.prop).max(*need);
                }
            }
        }
        for (whole, needs) in needs {
            let (len, needed) =
                (exprs.len(whole), needs.values().map(|need| need.0).sum::<usize>());
            if round.value(&len) < needed.into() {
                let premises: Vec<Id> = needs.values().map(|need| need.1).collect();
                advice.add(Schema::WindowLetters, premises, [exprs.at_least(&len, needed)]);
            }
        }
        Ok(())
    }
}
