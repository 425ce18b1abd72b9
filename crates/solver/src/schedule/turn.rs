//! Running one procedure on one round.
//!
//! Invariant: the advice keeps only lemmas that are switched on and new to the search.

use sigmastar_base::{Stop, deep};

use super::Verdict;
use crate::expr::Exprs;
use crate::lemma::Advice;
use crate::procedures::{Effort, Procedure};
use crate::query;
use crate::round::Round;
use crate::rules::Schema;
use crate::search::Search;
use crate::statistics::Statistics;

/// What came of running a procedure.
#[derive(PartialEq)]
pub enum Outcome {
    Nothing,
    /// It has a new lemma or a hint.
    Advised,
    /// Its steps ran out.
    Cut,
}

/// One round, as the procedures get it.
pub struct Turn<'t, 'a> {
    pub exprs: &'t mut Exprs<'a>,
    pub round: &'t Round<'t>,
    pub search: &'t Search,
    pub advice: &'t mut Advice,
}

impl Turn<'_, '_> {
    pub fn run<P: Procedure>(
        &mut self,
        procedure: &mut P,
        effort: Effort,
    ) -> Result<Outcome, Stop> {
        let Turn { exprs, round, search, advice } = self;
        let is_off = |&schema: &Schema| !exprs.rules.lemmas.is_on(schema);
        if !P::SCHEMAS.is_empty() && P::SCHEMAS.iter().all(is_off)
            || !procedure.applies(exprs, round)
        {
            return Ok(Outcome::Nothing);
        }
        let (budget, earlier, hint) =
            (exprs.budget, std::mem::take(&mut advice.lemmas), advice.hint);
        let ended = budget.turn(effort.steps, || procedure.run(exprs, round, effort, advice));
        debug_assert!(advice.lemmas.iter().all(|lemma| P::SCHEMAS.contains(&lemma.schema)));
        advice.lemmas.retain(|new| exprs.rules.lemmas.is_on(new.schema) && !search.knows(new));
        let advised = !advice.lemmas.is_empty() || advice.hint != hint;
        advice.lemmas.splice(..0, earlier);
        Ok(match ended? {
            _ if advised => Outcome::Advised,
            Some(()) => Outcome::Nothing,
            None => Outcome::Cut,
        })
    }

    pub fn advises(
        &mut self,
        procedure: &mut impl Procedure,
        effort: Effort,
    ) -> Result<bool, Stop> {
        Ok(self.run(procedure, effort)? == Outcome::Advised)
    }

    /// Solves the facts under the guess, if there is one. Returns whether that gives a model.
    pub fn follow_guess(&mut self, steps: u64) -> Result<bool, Stop> {
        let (budget, mut facts) = (self.exprs.budget, std::mem::take(&mut self.advice.guess));
        if !facts.is_empty() && self.advice.model.is_none() {
            facts.extend(&self.round.component.facts);
            let solve = || deep(|| query::solve(self.exprs, &facts, &mut Statistics::default()));
            if let Some(Verdict::Sat(model)) = budget.turn(steps, solve)? {
                self.advice.model = Some(model);
            }
        }
        Ok(self.advice.model.is_some())
    }

    pub fn has_lemma(&self, schema: Schema) -> bool {
        self.advice.lemmas.iter().any(|lemma| lemma.schema == schema)
    }
}
