//! Congruence, and the place where two strings differ.
//!
//! Invariant: no conclusion has an application that the literals lack.

use rustc_hash::FxHashMap;
use sigmastar_checker::{Checked, Fun, Id, Rule};
use sigmastar_formula::Sort;

use super::{Flow, Round};

/// When two integer arguments count as equal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Integers {
    /// They are the same term.
    Same,
    /// Literals that are true say so.
    Equated,
    /// Their proposed values agree.
    Proposed,
}

impl Round<'_, '_> {
    /// Equates applications that have equal arguments, with each other or with their value. False if
    /// nothing is new.
    pub(super) fn evaluate(&mut self, integers: Integers) -> Flow<bool> {
        let by_value = integers != Integers::Same;
        let (exprs, mut any) = (self.exprs, false);
        let mut earlier: FxHashMap<(Fun, Vec<Id>), Id> = FxHashMap::default();
        for &term in &self.relevant.terms {
            let Some((fun, args)) = exprs.app(term) else { continue };
            if matches!(fun, Fun::Div | Fun::Mod) && !by_value {
                continue;
            }
            let mut key = Vec::new();
            for &arg in args {
                let is_number = exprs.sort(arg) == Sort::Int;
                key.push(match (by_value && is_number).then(|| self.value(arg)).flatten() {
                    Some(value) => exprs.int(value)?,
                    None if is_number => arg,
                    None => self.normal(arg)?,
                });
            }
            let is_constant = |&arg: &Id| {
                exprs.as_word(arg).is_some()
                    || exprs.as_int(arg).is_some()
                    || exprs.shape(arg).plain
            };
            let by_zero = matches!(fun, Fun::Div | Fun::Mod) && key[1] == exprs.int(0)?;
            let (other, new) = if key.iter().all(is_constant) && !by_zero {
                (exprs.apply(fun, &key)?, key)
            } else {
                let other = *earlier.entry((fun, key)).or_insert(term);
                (other, exprs.children(other).to_vec())
            };
            let agree = match exprs.sort(term) {
                _ if other == term => true,
                Sort::Int => self.holds(exprs.same(term, other)?) == Some(true),
                _ => self.normal(term)? == self.normal(other)?,
            };
            if agree || (integers == Integers::Equated && !self.are_equated(args, &new)?) {
                continue;
            }
            for (&old, &new) in args.iter().zip(&new) {
                match exprs.sort(old) {
                    Sort::Int => self.suppose(exprs.same(old, new)?)?,
                    _ => self.establish(exprs.same(old, new)?)?,
                }
            }
            any |= self.conclude(Rule::Congruence, &[&[term], &new])?;
        }
        Ok(any || (integers == Integers::Proposed && self.join_codes()?))
    }

    /// Whether the integers among the arguments `old` are known to equal those among `new`.
    fn are_equated(&self, old: &[Id], new: &[Id]) -> Checked<bool> {
        for (&old, &new) in old.iter().zip(new).filter(|pair| self.exprs.sort(*pair.0) == Sort::Int)
        {
            if ![self.exprs.le(old, new)?, self.exprs.le(new, old)?]
                .iter()
                .all(|&f| self.facts.knows(f))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Equates the strings whose proposed codes are the same character.
    fn join_codes(&mut self) -> Flow<bool> {
        let (exprs, mut earlier, mut any) = (self.exprs, FxHashMap::default(), false);
        for &code in &self.relevant.terms {
            let (Some(&[string]), Some(value)) = (exprs.args(code, Fun::Code), self.value(code))
            else {
                continue;
            };
            let is_letter = exprs.at_least(code, 0)?;
            let (other_code, other) = *earlier.entry(value).or_insert((code, string));
            if self.holds(is_letter) == Some(true) && self.normal(string)? != self.normal(other)? {
                self.suppose(is_letter)?;
                self.suppose(exprs.same(code, other_code)?)?;
                any |= self.conclude(Rule::SameCode, &[&[string, other]])?;
            }
        }
        Ok(any)
    }

    /// Blames a function whose meaning the rules give only in part, should the search end here.
    pub(super) fn name_obstacle(&mut self) {
        let exprs = self.exprs;
        let sums =
            self.relevant.literals.iter().filter_map(|f| exprs.args(f.atom(), Fun::AtMostZero));
        let numbers =
            sums.flat_map(|sum| exprs.linear(sum[0]).into_owned().terms).map(|term| term.0);
        for term in numbers.chain(self.relevant.terms.iter().copied()) {
            match exprs.app(term) {
                Some((Fun::ReplaceRe | Fun::ReplaceReAll, _)) => {
                    self.search.topic = "str.replace_re"
                }
                Some((Fun::Mul, _)) => self.search.topic = "a product of variables",
                _ => {}
            }
        }
    }

    /// The last resort: says of each disequation whose sides are equally long where they differ.
    pub(super) fn locate_differences(&mut self) -> Flow {
        for &literal in &self.relevant.literals {
            if let Some(mismatch) = self.search.mismatch_of(literal)? {
                let sides = self.exprs.children(literal);
                let is_open = self.exprs.args(!self.normal(literal)?, Fun::Equal).is_some()
                    && self.exprs.language(self.normal(literal)?)?.is_none();
                if is_open && self.length(sides[0])? == self.length(sides[1])? {
                    self.search.topic = "the disequations";
                    self.search.define(mismatch)?;
                }
            }
        }
        Ok(())
    }
}
