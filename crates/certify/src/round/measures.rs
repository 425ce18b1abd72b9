//! Lengths, codes and values against languages, and strings that have few values.
//!
//! Invariant: a proposed number is excluded together with the widest range around it that the
//! language lacks.

use sigmastar_base::IBig;
use sigmastar_checker::{Checked, Fun, Id, Rule};

use super::regular::Finding;
use super::{Flow, Round};
use crate::tuning::{FEW_WORDS, MAX_REGULAR_LENGTH};

impl Round<'_, '_> {
    /// Ends the round if a string cannot have its proposed code or value.
    pub(super) fn check_measures(&mut self) -> Flow<bool> {
        let (exprs, groups) = (self.exprs, self.groups()?);
        for &term in &self.relevant.terms {
            let Some((Fun::Code | Fun::Value(_), &[string])) = exprs.app(term) else { continue };
            let subject = self.normal(string)?;
            let mut formulas = self.about(subject, &groups);
            self.search.topic = "the values of numerals";
            self.check_measure(term, subject, &formulas)?;
            for &part in exprs.parts(&subject) {
                formulas.extend(self.pin_length(part)?);
            }
            self.check_measure(term, subject, &formulas)?;
        }
        Ok(false)
    }

    /// Supposes the two bounds that fix the length of `atom`, if they have small languages.
    fn pin_length(&mut self, atom: Id) -> Flow<Vec<Id>> {
        let (len, value) = (self.exprs.len(atom)?, self.length(atom)?);
        if value > MAX_REGULAR_LENGTH.into() {
            return Ok(Vec::new());
        }
        let mut bounds =
            vec![self.exprs.at_least(len, value.clone())?, self.exprs.at_most(len, value)?];
        bounds.retain(|&bound| bound != Id::TRUE);
        bounds.iter().try_for_each(|&bound| self.suppose(bound))?;
        Ok(bounds)
    }

    /// Ends the round if `formulas` keep `term`, a measure of `subject`, from its proposed value.
    pub(super) fn check_measure(&mut self, term: Id, subject: Id, formulas: &[Id]) -> Flow {
        let (exprs, normal) = (self.exprs, self.normal(term)?);
        let Some(value) = self.value(term).filter(|_| exprs.app(normal).is_some()) else {
            return Ok(());
        };
        let bounds = |term: Id, ends: &[Option<IBig>; 2]| {
            let lower = ends[0].clone().map(|lo| exprs.at_least(term, lo));
            let upper = ends[1].clone().map(|hi| exprs.at_most(term, hi));
            let bounds = lower.into_iter().chain(upper).filter(|bound| *bound != Ok(Id::TRUE));
            bounds.collect::<Checked<Vec<Id>>>()
        };
        let mut is_lacking = |ends: &[Option<IBig>; 2]| {
            let own = bounds(normal, ends)?;
            for &bound in &own {
                if exprs.language(bound)?.is_none() {
                    return Ok(false);
                }
            }
            Checked::Ok(matches!(
                self.examine(subject, &[formulas, &own].concat())?,
                Finding::Empty(..)
            ))
        };
        let mut ends = [Some(value.clone()), Some(value.clone())];
        if !is_lacking(&ends)? {
            return Ok(());
        }
        for (side, sign) in [(0, IBig::NEG_ONE), (1, IBig::ONE)] {
            ends[side] = None;
            if is_lacking(&ends)? {
                continue;
            }
            let distance = farthest(&value, |distance| {
                ends[side] = Some(&value + &sign * distance);
                is_lacking(&ends)
            })?;
            ends[side] = Some(&value + &sign * distance);
        }
        let mut formulas = formulas.to_vec();
        for bound in bounds(term, &ends)? {
            self.suppose(bound)?;
            formulas.push(self.normalise(bound)?);
        }
        self.refute(subject, &formulas)
    }

    /// Binds a string that has few values of its proposed length to the one that the proposal has
    /// chosen. False if there is no such string.
    pub(super) fn enumerate(&mut self) -> Flow<bool> {
        let (exprs, groups) = (self.exprs, self.groups()?);
        for atom in self.atoms()? {
            let Some(own) = groups.get(&atom) else { continue };
            let mut formulas = [&own[..], &self.pin_length(atom)?].concat();
            for _ in 0..=FEW_WORDS {
                match self.examine(atom, &formulas)? {
                    Finding::Word(word) => formulas.push(!exprs.same(atom, exprs.word(&word)?)?),
                    Finding::Empty(used, closure) if self.handled.insert((Rule::Empty, atom)) => {
                        self.search.topic = "strings with few values";
                        let lists = [&[atom][..], &used, &closure.states, &closure.pairs];
                        let inference = self.facts.infer(closure.rule(), &lists)?;
                        self.choose(inference)?;
                        return self.end_if_learnt().map(|()| true);
                    }
                    _ => break,
                }
            }
        }
        Ok(false)
    }
}

/// The greatest distance that is `allowed`, as 0 is, up to a cap that follows the size of `near`.
fn farthest(near: &IBig, mut allowed: impl FnMut(&IBig) -> Checked<bool>) -> Checked<IBig> {
    let cap = (near * near + IBig::ONE) << 128;
    let (mut good, mut bad) = (IBig::ZERO, IBig::ONE);
    while allowed(&bad)? {
        if bad > cap {
            return Ok(bad);
        }
        (good, bad) = (bad.clone(), bad << 2);
    }
    while &good + IBig::ONE < bad {
        let middle: IBig = (&good + &bad) >> 1;
        *if allowed(&middle)? { &mut good } else { &mut bad } = middle.clone();
    }
    Ok(good)
}
