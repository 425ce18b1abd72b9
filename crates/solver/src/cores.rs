//! Unsatisfiable cores.
//!
//! The search runs with the tracked assertions as assumptions, and its final conflict names those
//! that took part. Then members are dropped for as long as a bounded effort still refutes the rest.
//!
//! Invariant: a member is dropped only after a refutation without it, so a limit can make the
//! core larger but never wrong.

use sigmastar_base::Stop;
use sigmastar_formula::{Term, Terms};

use crate::answer::Answer;
use crate::component::Component;
use crate::expr::Exprs;
use crate::query::decide;
use crate::schedule::{Refinement, Verdict};
use crate::statistics::Statistics;
use crate::translate::{Translator, language_definitions};
use crate::tuning::CORE_STEPS;

pub struct Cores<'q> {
    pub terms: &'q Terms,
    pub background: &'q [Term],
    pub tracked: &'q [Term],
    pub statistics: &'q mut Statistics,
}

impl Cores<'_> {
    /// Shrinks `core`, the positions of tracked assertions that are known to be unsatisfiable.
    pub fn shrink(&mut self, exprs: &mut Exprs, core: &mut Vec<usize>) -> Result<(), Stop> {
        let (budget, start) = (exprs.budget, exprs.budget.spent());
        self.refutes(exprs, core)?;
        let steps = CORE_STEPS + 4 * (budget.spent() - start);
        if let Some(Some(used)) = budget.turn(steps, || self.final_conflict(exprs))? {
            *core = used;
        }
        // Halves first, so that few attempts suffice when most members are idle.
        let mut width = core.len();
        while width > 0 {
            let mut start = 0;
            while start < core.len() {
                let rest = [&core[..start], &core[core.len().min(start + width)..]].concat();
                match budget.turn(steps, || self.refutes(exprs, &rest))? {
                    Some(true) => *core = rest,
                    _ => start += width,
                }
            }
            width /= 2;
        }
        Ok(())
    }

    fn refutes(&mut self, exprs: &mut Exprs, members: &[usize]) -> Result<bool, Stop> {
        let chosen = members.iter().map(|&index| self.tracked[index]);
        let assertions: Vec<Term> = self.background.iter().copied().chain(chosen).collect();
        let mut scratch = Exprs::new(exprs.regexes, exprs.rules, exprs.budget);
        let mut translator = Translator::new(self.terms, &assertions);
        let answer = decide(&mut scratch, &mut translator, &assertions, &[], self.statistics)?;
        Ok(matches!(answer, Answer::Unsat))
    }

    fn final_conflict(&mut self, exprs: &mut Exprs) -> Result<Option<Vec<usize>>, Stop> {
        let assertions = [self.tracked, self.background].concat();
        let facts = Translator::new(self.terms, &assertions).translate_all(exprs, &assertions)?;
        let assumptions = facts[..self.tracked.len()].to_vec();
        let whole = Component::of(exprs, facts)?;
        let Verdict::Unsat(mut used) =
            Refinement::new(exprs, whole, assumptions).run(exprs, self.statistics)?
        else {
            return Ok(None);
        };
        // The definitions of languages were substituted, so the conflict does not name them.
        let defines =
            |&index: &usize| !language_definitions(self.terms, self.tracked[index]).is_empty();
        used.extend((0..self.tracked.len()).filter(defines));
        used.sort_unstable();
        used.dedup();
        Ok(Some(used))
    }
}
