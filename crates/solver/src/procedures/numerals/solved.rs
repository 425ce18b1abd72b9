//! What comes of a view that has a solution: a model if the view is whole, and else a hint.
//!
//! Invariant: the model never needs the value of a numeral, which may be too large to write out.

use rustc_hash::FxHashMap;
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Stop, Text};
use sigmastar_numeral::lengths::Solution;

use super::numerals;
use super::tapes::Tapes;
use crate::expr::{Exprs, Id};
use crate::round::{Assignment, Round};
use crate::valuation::Valuation;
use crate::words::{Token, natural, spell_variables, valuation};

pub struct Solved {
    pub tapes: Tapes,
    /// The values of the atoms that are tied to numerals.
    pub values: Solution,
    /// By the variable of a tape.
    pub words: FxHashMap<Id, Text>,
}

/// The round's assignment, with other values for some atoms.
struct Amended<'a>(&'a Solution, &'a Round<'a>);

impl Assignment for Amended<'_> {
    fn value(&self, sum: &Linear) -> Int {
        sum.eval(|var| match self.0.values.get(&var) {
            Some(value) => value.clone().unwrap_or_default(),
            None => self.1.value(&Linear::var(var)),
        })
    }

    fn holds(&self, exprs: &Exprs, prop: Id) -> bool {
        self.1.holds(exprs, prop)
    }
}

impl Solved {
    pub fn model(&mut self, exprs: &mut Exprs, round: &Round) -> Result<Option<Valuation>, Stop> {
        let is_vast = |&var: &Id| self.values.value(&var.as_sum()).is_none();
        if !self.tapes.is_whole || round.component.variables.iter().any(is_vast) {
            return Ok(None);
        }
        let round = &Round { assignment: &Amended(&self.values, round), ..*round };
        let (Tapes { system, tapes, languages, pinned, .. }, budget) =
            (&mut self.tapes, exprs.budget);
        let mut words = Vec::new();
        for (var, &language) in languages.iter().enumerate() {
            let (variable, regexes) = (&system.variables[var], &mut *exprs.regexes);
            let word = match tapes.iter().find(|tape| tape.0 == [Token::Var(var)]) {
                Some(tape) => self.words.get(&tape.1).cloned(),
                None if !system.is_free(var) => Some(Text::new()),
                None if pinned[var] => regexes.word_of_length(
                    language,
                    &natural(&round.value(&variable.len)),
                    budget,
                )?,
                None => regexes.witness(language, budget)?,
            };
            let Some(word) = word else { return Ok(None) };
            words.push(word);
        }
        let words = spell_variables(exprs, system, &words)?;
        Ok(Some(valuation(exprs, round, words)))
    }

    /// That each numeral has its value and each tape its length, unless a value is too large.
    pub fn hint(&self, exprs: &mut Exprs, round: &Round) -> Option<Id> {
        let values = numerals(round).map(|numeral| numeral.1.as_sum());
        let lengths = self.tapes.tapes.iter().map(|tape| self.tapes.system.len(&tape.0));
        let equal = |sum: Linear| Some(exprs.eq(&sum, &Linear::constant(self.values.value(&sum)?)));
        let is_known =
            |sum: &Linear| sum.terms().iter().all(|term| self.values.values.contains_key(&term.0));
        let parts: Vec<Id> =
            values.chain(lengths).filter(is_known).map(equal).collect::<Option<_>>()?;
        Some(exprs.and(&parts))
    }
}
